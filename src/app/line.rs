//! One tab's way to its host: the call being made, the open link, and any transfer over it.

use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use super::answer;
use crate::config::keymap::Keymap;
use crate::config::rules::Answer;
use crate::net::{self, Delivery, Link};
use crate::notice::{Notice, Word};
use crate::port::{Connection, Dial, Listen, Opened, Port, ZmodemOffer};
use crate::serve::executive::{self, Desk};
use crate::system::error::cause;
use crate::transfer::{self, Activity, Start, Transfer};
use crate::workspace::Tab;

const PIPE_SIZE: usize = 64 << 10;
/// sz and rz repeat themselves while they wait. One message in this time is enough.
const OFFER_INTERVAL: Duration = Duration::from_secs(20);

/// Work under way. Dropping it is what cancels it.
type Pending<T> = Option<Pin<Box<dyn Future<Output = T>>>>;

fn finished<T>(pending: &mut Pending<T>, context: &mut Context<'_>) -> Option<T> {
    let Poll::Ready(result) = pending.as_mut()?.as_mut().poll(context) else {
        return None;
    };
    *pending = None;
    Some(result)
}

#[derive(Default)]
pub struct Circuit {
    pub has_failed: bool,
    link: Option<Link>,
    calling: Pending<Result<Link, Notice>>,
    listening: Pending<Result<(Link, SocketAddr), Notice>>,
    bound: Option<SocketAddr>,
    executive: Pending<()>,
    answer: Pending<Result<String, String>>,
    transfer: Option<Box<dyn Transfer>>,
    offered: Option<(ZmodemOffer, Instant)>,
}

impl Circuit {
    /// Returns the link, if one was open.
    pub fn hang_up(&mut self) -> Option<Link> {
        let kept = Self {
            has_failed: self.has_failed,
            transfer: self.transfer.take(),
            ..Self::default()
        };
        std::mem::replace(self, kept).link
    }

    pub fn delivery(&mut self, now: Instant) -> Delivery {
        self.link
            .as_mut()
            .map(|link| link.delivery(now))
            .unwrap_or_default()
    }

    pub fn connect(&mut self, dial: Option<Dial>, listen: Option<Listen>, port: &mut Port) {
        self.hang_up();
        self.has_failed = false;
        self.calling = dial.map(|dial| Box::pin(net::dial(dial)) as _);
        let Some(listen) = listen else { return };
        match net::bind(listen.address) {
            Ok((listener, address)) => {
                self.listening = Some(Box::pin(net::accept(listener, listen.only_from)));
                self.bound = Some(address);
                if self.calling.is_none() {
                    port.handle_listening(address);
                }
            }
            Err(notice) => self.fail(notice, port),
        }
    }

    pub fn connect_executive(&mut self, mut desk: Desk, port: &mut Port) {
        self.hang_up();
        port.handle_opened(Opened::Executive);
        desk.prediction_paused = port.session.prediction_paused.clone();
        let (ours, theirs) = tokio::io::duplex(PIPE_SIZE);
        self.link = Some(Link::stream(ours));
        self.executive = Some(Box::pin(executive::run(theirs, desk)));
    }

    /// One of the two ways to connect has failed. The other, if there is one, goes on.
    fn fail(&mut self, notice: Notice, port: &mut Port) {
        if self.calling.is_none() && self.listening.is_none() {
            self.has_failed = true;
            return port.handle_failed(notice);
        }
        port.outbox.messages.push(notice);
        self.bound
            .filter(|_| self.calling.is_none())
            .into_iter()
            .for_each(|address| port.handle_listening(address));
    }

    /// Returns whether a call of ours has got through.
    pub fn poll_call(&mut self, tab: &mut Tab, context: &mut Context<'_>) -> bool {
        let dialled = finished(&mut self.calling, context)
            .map(|result| result.map(|link| (link, Opened::Dialled)));
        let answered = |(link, from)| (link, Opened::Answered(from));
        let Some(result) =
            dialled.or_else(|| Some(finished(&mut self.listening, context)?.map(answered)))
        else {
            return false;
        };
        let port = &mut tab.port;
        port.outbox.changed = true;
        match (result, tab.listen_if_unanswered.take()) {
            (Ok((link, how)), _) => {
                self.hang_up();
                self.link = Some(link);
                port.handle_opened(how.clone());
                return how == Opened::Dialled;
            }
            (Err(notice), Some(listen)) => {
                port.outbox
                    .messages
                    .extend(Some(notice).filter(|notice| notice.word != Word::Refused));
                port.connection = Connection::Closed;
                port.listen(listen, false)
                    .unwrap_or_else(|notice| port.outbox.messages.push(notice));
            }
            (Err(notice), None) => {
                self.fail(notice, port);
                // What is left must be polled, to be woken by it.
                context.waker().wake_by_ref();
            }
        }
        false
    }

    /// Returns whether anything went.
    pub fn transmit(&mut self, port: &mut Port, context: &mut Context<'_>) -> bool {
        let link = self.link.as_mut().filter(|_| port.is_open());
        link.is_some_and(|link| link.send(context, || port.poll_transmit()))
    }

    pub fn is_flushed(&self) -> bool {
        self.link.as_ref().is_none_or(Link::is_flushed)
    }

    /// Sends, reads once, and lets the port and any transfer work. Returns whether another turn may find more to do.
    pub fn exchange(
        &mut self,
        port: &mut Port,
        buffer: &mut [u8],
        budget: usize,
        context: &mut Context<'_>,
        now: Instant,
    ) -> bool {
        self.transmit(port, context);
        let mut is_busy = false;
        finished(&mut self.executive, context);
        if let Some(answer) = finished(&mut self.answer, context) {
            port.handle_answer(answer);
        }
        if let Some(link) = self
            .link
            .as_mut()
            .filter(|_| port.is_open() && port.wants_data())
            && let Poll::Ready(result) = link.poll_read(context, buffer)
        {
            is_busy = true;
            match result {
                Ok(read) if read.length > 0 => {
                    port.handle_data(&buffer[..read.length], read.urgent)
                }
                result => {
                    self.has_failed = result.is_err();
                    port.handle_closed(result.err().map(|error| cause(&error).to_lowercase()));
                }
            }
        }
        let could_read = port.wants_data();
        is_busy |=
            port.advance(budget) | self.advance_transfer(port, now) | self.transmit(port, context);
        is_busy || (port.wants_data() && !could_read) || port.can_continue_paste()
    }

    fn advance_transfer(&mut self, port: &mut Port, now: Instant) -> bool {
        let Some(transfer) = &mut self.transfer else {
            return false;
        };
        let (progress, waiting) = (port.progress.clone(), port.outbox.raw.len());
        if let Some(link) = &mut self.link {
            transfer.handle_delivery(link.delivery(now), now);
        }
        let step = transfer.advance(port, now);
        if step == Activity::Finished {
            (self.transfer, self.offered, port.progress) = (None, None, None);
        }
        port.outbox.changed |= port.progress != progress;
        step != Activity::Waiting || port.outbox.raw.len() < waiting
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.transfer.as_ref()?.deadline()
    }

    pub fn start_transfer(&mut self, start: Start, port: &mut Port, now: Instant) {
        match transfer::start(start, port, now) {
            Ok(transfer) => {
                (self.transfer, port.progress) = (Some(transfer), Some("starting".into()))
            }
            Err(notice) => port.outbox.messages.push(notice),
        }
    }

    pub fn cancel_transfer(&mut self, port: &mut Port, now: Instant) {
        // One whose connection has closed finds that out when it has read what came before.
        if let Some(transfer) = self.transfer.as_mut().filter(|_| port.is_open()) {
            transfer.cancel(port, now);
        }
    }

    /// For when the program ends. A SEND FILE says that it was not finished.
    pub fn stop_transfer(&mut self, port: &mut Port, now: Instant) {
        self.cancel_transfer(port, now);
        self.advance_transfer(port, now);
    }

    pub fn handle_offer(
        &mut self,
        offer: ZmodemOffer,
        port: &mut Port,
        keymap: &Keymap,
        now: Instant,
    ) {
        if self
            .offered
            .is_none_or(|(last, time)| last != offer || now > time + OFFER_INTERVAL)
        {
            self.offered = Some((offer, now));
            let text = match offer {
                ZmodemOffer::Download => {
                    format!(
                        "the host offers files; DOWNLOAD ({}) takes them",
                        keymap.advice("download")
                    )
                }
                ZmodemOffer::Upload => {
                    format!(
                        "the host awaits a file; UPLOAD ({}) sends one",
                        keymap.advice("upload")
                    )
                }
            };
            port.say(
                Word::Zmodem,
                format!("{text}, and Ctrl-X five times declines"),
            );
        }
    }

    pub fn fetch_answer(&mut self, answer: Answer) {
        self.answer = Some(Box::pin(answer::fetch(answer)));
    }
}
