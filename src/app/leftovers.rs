//! Connections and files that have been closed, and still have something to write.

use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use crate::net::{Delivery, Link};
use crate::notice::{Notice, Word};
use crate::pacer::Pacer;
use crate::port::{Parting, PortNumber};
use crate::record::outlet::Outlet;
use crate::turns::Pace;

/// A closed connection is given up when its host takes nothing for this long, so that it is said within two seconds.
pub const PATIENCE: Duration = Duration::from_millis(1700);

struct ClosedLink {
    number: PortNumber,
    link: Link,
    parting: Parting,
    pacer: Pacer,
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
        if left == 0 || self.link.is_reset() == Some(true) || delivery.has_stood_for(PATIENCE, now)
        {
            return Pace::Done(left);
        }
        Pace::again_if(
            has_sent || has_read,
            self.pacer.busy_until(now).or(delivery.next_look(now)),
        )
    }

    fn loss(&self, bytes: usize) -> (PortNumber, Notice) {
        (
            self.number,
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
    files: Vec<(PortNumber, Outlet)>,
}

impl Leftovers {
    pub fn is_empty(&self) -> bool {
        self.links.is_empty() && self.files.is_empty()
    }

    pub fn add_link(&mut self, number: PortNumber, link: Link, parting: Parting) {
        if !parting.peer.is_empty() {
            self.links.push(ClosedLink {
                number,
                link,
                parting,
                pacer: Pacer::default(),
            });
        }
    }

    pub fn add_file(&mut self, number: PortNumber, outlet: Outlet) {
        self.files.push((number, outlet));
    }

    /// Writes what can be written, and adds to `losses` what never will be.
    pub fn advance<T>(
        &mut self,
        context: &mut Context<'_>,
        now: Instant,
        losses: &mut Vec<(PortNumber, Notice)>,
    ) -> Pace<T> {
        let mut pace = Pace::Wait(None);
        for mut closed in std::mem::take(&mut self.links) {
            let next = match closed.advance(context, now) {
                Pace::Done(bytes) => {
                    losses.extend((bytes > 0).then(|| closed.loss(bytes)));
                    continue;
                }
                Pace::Again => Pace::Again,
                Pace::Wait(time) => Pace::Wait(time),
            };
            pace = pace.or(next);
            self.links.push(closed);
        }

        for (number, mut outlet) in std::mem::take(&mut self.files) {
            match outlet.flush(now) {
                Ok(Delivery::Complete) => {}
                Ok(pending) => {
                    pace = pace.or(Pace::Wait(pending.next_look(now)));
                    self.files.push((number, outlet));
                }
                Err(fault) => {
                    losses.push((number, Word::Lost.saying(format!("the end of {fault}"))))
                }
            }
        }
        pace
    }

    pub fn give_up(&mut self, now: Instant, losses: &mut Vec<(PortNumber, Notice)>) {
        for mut closed in self.links.drain(..) {
            let bytes = closed.link.delivery(now).bytes() + closed.unsent();
            losses.extend((bytes > 0).then(|| closed.loss(bytes)));
        }
        for (number, outlet) in self.files.drain(..) {
            let text = format!(
                "{} did not take the last {} bytes",
                outlet.path().display(),
                outlet.backlog()
            );
            losses.push((number, Word::Lost.saying(text)));
        }
    }
}
