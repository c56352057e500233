//! Connections and files that have been closed, and still have something to write.

use std::mem;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use crate::hub::TabId;
use crate::net::{Delivery, Link};
use crate::notice::{Notice, Word};
use crate::pacer::Pacer;
use crate::port::{Parting, PortNumber};
use crate::record::outlet::Outlet;
use crate::turns::Pace;

/// A closed connection is given up when its host takes nothing for this long, so that it is said within two seconds.
pub const PATIENCE: Duration = Duration::from_millis(1700);
/// How long a proxy's program has to pass on the last bytes, if the host does not close in turn.
const LINGER: Duration = Duration::from_secs(1);

/// The tab that something belonged to, which may have gone.
#[derive(Clone, Copy, Debug)]
pub struct Owner {
    pub id: TabId,
    pub number: PortNumber,
}

struct ClosedLink {
    owner: Owner,
    link: Link,
    parting: Parting,
    pacer: Pacer,
    linger_ends: Option<Instant>,
}

impl ClosedLink {
    fn unsent(&self) -> usize {
        self.parting
            .unsent
            .iter()
            .map(|transmit| transmit.bytes.len())
            .sum()
    }

    /// Ends with the number of bytes that the host did not take.
    fn advance(&mut self, context: &mut Context<'_>, now: Instant) -> Pace<usize> {
        let (unsent, pacer, rate) = (&mut self.parting.unsent, &mut self.pacer, self.parting.rate);
        let has_sent = self.link.send(context, || {
            let allowance = Some(pacer.allowance(rate, now)).filter(|&bytes| bytes > 0)?;
            let mut next = unsent.pop_front()?;
            if next.bytes.len() > allowance {
                let mut rest = next.clone();
                rest.bytes = next.bytes.split_off(allowance);
                next.urgent = false;
                unsent.push_front(rest);
            }
            pacer.spend(next.bytes.len(), rate, now);
            Some(next)
        });
        // A host that cannot write its answers stops reading.
        let read = self.link.poll_read(context, &mut [0; 16 << 10]);
        let has_read = matches!(read, Poll::Ready(Ok(ref read)) if read.length > 0);

        let delivery = self.link.delivery(now);
        let left = delivery.bytes() + self.unsent();
        let has_ended = read.is_ready() && !has_read;
        if left == 0 && !has_ended && self.link.dismiss_program(context) {
            let end = *self.linger_ends.get_or_insert(now + LINGER);
            if now < end {
                return Pace::again_if(has_read, Some(end));
            }
        }
        if left == 0 || self.link.is_reset() == Some(true) || delivery.has_stood_for(PATIENCE, now)
        {
            return Pace::Done(left);
        }
        Pace::again_if(
            has_sent || has_read,
            self.pacer.busy_until(now).or(delivery.next_look(now)),
        )
    }

    fn loss(&self, bytes: usize) -> (Owner, Notice) {
        (
            self.owner,
            Word::Lost.saying(format!(
                "{} did not take the last {bytes} bytes",
                self.parting.peer
            )),
        )
    }
}

#[derive(Default)]
pub struct Leftovers {
    links: Vec<ClosedLink>,
    files: Vec<(Owner, Outlet)>,
    /// What will never be written.
    losses: Vec<(Owner, Notice)>,
}

impl Leftovers {
    pub fn is_empty(&self) -> bool {
        self.links.is_empty() && self.files.is_empty()
    }

    pub fn add_link(&mut self, owner: Owner, link: Link, parting: Parting) {
        if !parting.peer.is_empty() {
            self.links.push(ClosedLink {
                owner,
                link,
                parting,
                pacer: Pacer::default(),
                linger_ends: None,
            });
        }
    }

    pub fn add_file(&mut self, owner: Owner, outlet: Outlet) {
        self.files.push((owner, outlet));
    }

    pub fn take_losses(&mut self) -> Vec<(Owner, Notice)> {
        mem::take(&mut self.losses)
    }

    /// Writes what can be written.
    pub fn advance<T>(&mut self, context: &mut Context<'_>, now: Instant) -> Pace<T> {
        let mut pace = Pace::Wait(None);
        for mut closed in mem::take(&mut self.links) {
            let next = match closed.advance(context, now) {
                Pace::Done(bytes) => {
                    self.count_lost(&closed, bytes);
                    continue;
                }
                Pace::Again => Pace::Again,
                Pace::Wait(time) => Pace::Wait(time),
            };
            pace = pace.or(next);
            self.links.push(closed);
        }

        for (owner, mut outlet) in mem::take(&mut self.files) {
            match outlet.flush(now) {
                Ok(Delivery::Complete) => {}
                Ok(pending) => {
                    pace = pace.or(Pace::Wait(pending.next_look(now)));
                    self.files.push((owner, outlet));
                }
                Err(fault) => self
                    .losses
                    .push((owner, Word::Lost.saying(format!("the end of {fault}")))),
            }
        }
        pace
    }

    fn count_lost(&mut self, closed: &ClosedLink, bytes: usize) {
        if bytes > 0 {
            self.losses.push(closed.loss(bytes));
        }
    }

    pub fn give_up(&mut self, now: Instant) {
        for mut closed in mem::take(&mut self.links) {
            let bytes = closed.link.delivery(now).bytes() + closed.unsent();
            self.count_lost(&closed, bytes);
        }
        for (owner, outlet) in self.files.drain(..) {
            let text = format!(
                "{} did not take the last {} bytes",
                outlet.path().display(),
                outlet.backlog()
            );
            self.losses.push((owner, Word::Lost.saying(text)));
        }
    }
}
