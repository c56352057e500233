//! One tab's way to its host: the call being made, the open link, and any transfer over it.

use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use super::questions::Questions;
use super::relay::Relay;
use crate::config::keymap::Keymap;
use crate::config::rules::Answer;
use crate::hub::moves;
use crate::net::{self, Delivery, Link, answer};
use crate::notice::{Notice, Word};
use crate::port::{Dial, Listen, Move, Opened, Port, PortEvent, Trouble, ZmodemOffer};
use crate::serve::executive::{self, Desk};
use crate::system::error::cause;
use crate::transfer::{self, Activity, Start, Transfer};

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

/// The old connection is given up only if the address for the new one is free.
pub fn move_call(to: Move, port: &mut Port) {
    if !port.is_open() {
        return;
    }
    if let Move::Await(listen) = &to
        && let Err(notice) = net::bind(listen.address)
    {
        return moves::refuse(port, &format!("cannot {}", notice.text));
    }
    port.move_call(to);
}

#[derive(Default)]
pub struct Circuit {
    pub questions: Questions,
    link: Option<Link>,
    /// In the link's place, for a call through the tap.
    relay: Option<Box<Relay>>,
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

    pub fn connect(
        &mut self,
        dial: Option<Dial>,
        listen: Option<Listen>,
        port: &mut Port,
        is_attended: bool,
    ) {
        self.hang_up();
        self.calling =
            dial.map(|dial| Box::pin(net::dial(dial, self.questions.asker(is_attended))) as _);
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

    pub fn relay(&mut self, client: Link, dial: Dial, is_attended: bool) {
        let dialling = Box::pin(net::dial(dial, self.questions.asker(is_attended)));
        self.relay = Some(Box::new(Relay::new(client, dialling)));
    }

    pub fn connect_executive(&mut self, mut desk: Desk, port: &mut Port) {
        self.hang_up();
        port.handle_opened(&Opened::Executive);
        desk.prediction_paused = port.keyboard().prediction_switch();
        let (ours, theirs) = tokio::io::duplex(PIPE_SIZE);
        self.link = Some(Link::stream(ours));
        self.executive = Some(Box::pin(executive::run(theirs, desk)));
    }

    /// One of the two ways to connect has failed. The other, if there is one, goes on.
    fn fail(&mut self, notice: Notice, port: &mut Port) {
        if self.calling.is_none() && self.listening.is_none() {
            return port.handle_failed(notice);
        }
        port.emit(PortEvent::Notice(notice));
        if let Some(address) = self.bound.filter(|_| self.calling.is_none()) {
            port.handle_listening(address);
        }
    }

    /// Returns whether a call has got through or failed.
    pub fn poll_call(&mut self, port: &mut Port, context: &mut Context<'_>) -> bool {
        let result = if let Some(dialled) = finished(&mut self.calling, context) {
            dialled.map(|link| (link, Opened::Dialled))
        } else if let Some(answered) = finished(&mut self.listening, context) {
            answered.map(|(link, from)| (link, Opened::Answered(from)))
        } else {
            return false;
        };

        match result {
            Ok((link, how)) => {
                // A proxy_command may ask only after it has been taken to be through.
                let questions = std::mem::take(&mut self.questions);
                self.hang_up();
                if how == Opened::Dialled {
                    self.questions = questions;
                }
                self.link = Some(link);
                port.handle_opened(&how);
            }
            Err(notice) => self.fail(notice, port),
        }
        true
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
        finished(&mut self.executive, context);
        if let Some(answer) = finished(&mut self.answer, context) {
            port.handle_answer(answer);
        }
        let has_relayed = self
            .relay
            .as_mut()
            .is_some_and(|it| it.advance(port, context, now));
        self.relay.take_if(|relay| relay.is_over());
        let has_read = self.read(port, buffer, context) || has_relayed;

        let was_full = !port.wants_data();
        let has_more = port.advance(budget);
        let has_transferred = self.advance_transfer(port, now);
        let has_sent = self.transmit(port, context);

        let has_made_room = was_full && port.wants_data();
        has_read
            || has_more
            || has_transferred
            || has_sent
            || has_made_room
            || port.can_continue_paste()
    }

    /// Returns whether data or the connection's end has come.
    fn read(&mut self, port: &mut Port, buffer: &mut [u8], context: &mut Context<'_>) -> bool {
        let Some(link) = self.link.as_mut().filter(|_| port.is_open()) else {
            return false;
        };
        // A Synch must be noticed even while the text that it overtakes has stopped the reading.
        if port.output().has_text_to_show() && link.has_urgent_data() {
            port.handle_urgent();
        }
        if !port.wants_data() {
            return false;
        }

        match link.poll_read(context, buffer) {
            Poll::Pending => return false,
            Poll::Ready(Ok(read)) if read.length == 0 => port.handle_closed(None),
            Poll::Ready(Ok(read)) => port.handle_data(&buffer[..read.length], read.urgent),
            // These are not the system's words, but perhaps a proxy's.
            Poll::Ready(Err(error)) if error.kind() == std::io::ErrorKind::Other => {
                port.handle_closed(Some(error.to_string()))
            }
            Poll::Ready(Err(error)) => port.handle_closed(Some(cause(&error).to_lowercase())),
        }
        true
    }

    fn advance_transfer(&mut self, port: &mut Port, now: Instant) -> bool {
        let Some(transfer) = &mut self.transfer else {
            return false;
        };
        if let Some(link) = &mut self.link {
            transfer.handle_delivery(link.delivery(now), now);
        }

        let waiting = port.output().unclaimed().len();
        let activity = transfer.advance(port, now);
        if activity == Activity::Finished {
            self.transfer = None;
            self.offered = None;
            port.set_progress(None);
        }
        activity != Activity::Waiting || port.output().unclaimed().len() < waiting
    }

    pub fn deadline(&self) -> Option<Instant> {
        match &self.relay {
            Some(relay) => relay.deadline(),
            None => self.transfer.as_ref()?.deadline(),
        }
    }

    pub fn start_transfer(&mut self, start: Start, port: &mut Port, now: Instant) {
        let is_text = matches!(start, Start::SendText(_));
        match transfer::start(start, port, now) {
            Ok(transfer) => self.transfer = Some(transfer),
            Err(notice) => {
                port.set_progress(None);
                port.emit(PortEvent::Notice(notice));
                if !is_text {
                    port.emit(PortEvent::Trouble(Trouble::TransferFailed));
                }
            }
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

    /// Returns the message for it, unless it is a repeat.
    pub fn handle_offer(
        &mut self,
        offer: ZmodemOffer,
        keymap: &Keymap,
        now: Instant,
    ) -> Option<Notice> {
        let is_repeat = self
            .offered
            .is_some_and(|(last, time)| last == offer && now <= time + OFFER_INTERVAL);
        if is_repeat {
            return None;
        }
        self.offered = Some((offer, now));

        let text = match offer {
            ZmodemOffer::Download => format!(
                "the host offers files; DOWNLOAD ({}) takes them",
                keymap.advice("download")
            ),
            ZmodemOffer::Upload => format!(
                "the host awaits a file; UPLOAD ({}) sends one",
                keymap.advice("upload")
            ),
        };
        Some(Word::ZmodemOffer.saying(format!("{text}, and Ctrl-X five times declines")))
    }

    pub fn fetch_answer(&mut self, answer: Answer) {
        self.answer = Some(Box::pin(answer::fetch(answer)));
    }
}
