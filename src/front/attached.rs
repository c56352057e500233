//! The session's end of an attached terminal.

use std::io;
use std::task::{Context, Poll};

use crossterm::event::Event;

use super::Exit;
use crate::control::message::{Manner, Order, RECEIPT_STEP, Report};
use crate::control::{Channel, Frame};
use crate::input::Input;
use crate::turns::Pace;

/// The reports of one turn.
const MAX_REPORTS: usize = 256;
/// The keys of a terminal that has left this much unread wait, since each could add to it.
const MAX_BACKLOG: usize = 1 << 20;

pub struct Attached {
    pub channel: Channel,
    /// The bytes that it has been sent and has not yet said that it has shown.
    in_flight: usize,
    manner: Option<Manner>,
    /// Whether the socket did not take all of the last turn's output.
    was_held_up: bool,
}

impl Attached {
    pub fn new(channel: Channel) -> Self {
        Self {
            channel,
            in_flight: 0,
            manner: None,
            was_held_up: false,
        }
    }

    /// Returns whether this has ended a hold-up, for which a frame may have been put off.
    pub fn flush(&mut self, context: &mut Context<'_>) -> io::Result<bool> {
        let is_held_up = self.channel.poll_flush(context)?.is_pending();
        Ok(std::mem::replace(&mut self.was_held_up, is_held_up) && !is_held_up)
    }

    pub fn poll_reports(
        &mut self,
        context: &mut Context<'_>,
        reads_keys: bool,
        mut handle: impl FnMut(Report),
    ) -> io::Result<Pace<Exit>> {
        self.flush(context)?;
        if !reads_keys || self.channel.backlog() > MAX_BACKLOG {
            return Ok(Pace::Wait(None));
        }

        for _ in 0..MAX_REPORTS {
            let report = match self.channel.poll_receive(context)? {
                Poll::Ready(Frame::Message(report)) => report,
                Poll::Ready(Frame::Drawing(_)) => return Err(io::ErrorKind::InvalidData.into()),
                Poll::Pending => return Ok(Pace::Wait(None)),
            };
            match report {
                Report::Shown(bytes) => self.in_flight = self.in_flight.saturating_sub(bytes),
                // Another program may have had the terminal.
                Report::Input(Input::Event(Event::Resize(..))) => self.manner = None,
                _ => {}
            }

            // A paste is paced between turns.
            let is_paste = matches!(report, Report::Input(Input::Paste(_)));
            handle(report);
            if is_paste {
                break;
            }
        }
        Ok(Pace::Again)
    }

    /// The socket would hold many frames of a flood, which a slow terminal would then show long after they were true.
    ///
    /// Its receipts come among its keys, so they count only while the session `reads_keys`.
    pub fn is_behind(&self, reads_keys: bool) -> bool {
        self.was_held_up || (reads_keys && self.in_flight >= 2 * RECEIPT_STEP)
    }

    pub fn show(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.in_flight += bytes.len();
            self.channel.send_drawing(bytes);
        }
    }

    pub fn pass_on(&mut self, order: Order) {
        if let Order::Adopt(manner) = order
            && self.manner.replace(manner) == Some(manner)
        {
            return;
        }
        self.channel.send(&order);
    }
}
