//! The terminal's events, read without ever blocking the event loop.

use std::io;
use std::task::{Context, Poll};
use std::time::Instant;

use crossterm::event::{self, Event};
use tokio::sync::mpsc;

use super::meta;
use crate::input::Input;
use crate::input::decode::Decoder;
use crate::system::keyboard::{Arrival, Keyboard};
use crate::system::tty;

/// The events of one turn.
const MAX_EVENTS: usize = 256;

pub enum Keys {
    Decoded(Decoded),
    /// By crossterm, where the terminal cannot be polled: on macOS through /dev/tty.
    Threaded(mpsc::Receiver<Event>),
}

impl Keys {
    pub fn new() -> io::Result<Self> {
        if let Ok(keyboard) = Keyboard::new() {
            return Ok(Self::Decoded(Decoded {
                keyboard,
                decoder: Decoder::default(),
                gives_up: None,
            }));
        }
        let (sender, events) = mpsc::channel(MAX_EVENTS);
        let read =
            move || while event::read().is_ok_and(|event| sender.blocking_send(event).is_ok()) {};
        std::thread::Builder::new()
            .name("keys".into())
            .spawn(read)?;
        Ok(Self::Threaded(events))
    }

    /// crossterm's reader would take the keys after a report for a part of it.
    pub fn reads_reports(&self) -> bool {
        !matches!(self, Self::Threaded(_))
    }

    /// For when the terminal has been put in raw mode.
    pub fn prepare(&self) -> io::Result<()> {
        match self {
            Self::Decoded(decoded) => decoded.keyboard.prepare(),
            Self::Threaded(_) => Ok(()),
        }
    }

    /// A turn's events. `None` once the terminal has gone.
    pub fn poll(&mut self, context: &mut Context<'_>, now: Instant) -> Poll<Option<Vec<Input>>> {
        match self {
            Self::Decoded(decoded) => decoded.poll(context, now).map(Result::ok),
            Self::Threaded(receiver) => {
                let mut events = Vec::new();
                let count =
                    std::task::ready!(receiver.poll_recv_many(context, &mut events, MAX_EVENTS));
                context.waker().wake_by_ref();
                Poll::Ready((count > 0).then(|| events.into_iter().map(Input::Event).collect()))
            }
        }
    }

    /// When to poll again, even if nothing wakes the task.
    pub fn deadline(&self) -> Option<Instant> {
        match self {
            Self::Decoded(decoded) => decoded.gives_up,
            Self::Threaded(_) => None,
        }
    }
}

pub struct Decoded {
    keyboard: Keyboard,
    decoder: Decoder,
    gives_up: Option<Instant>,
}

impl Decoded {
    fn poll(&mut self, context: &mut Context<'_>, now: Instant) -> Poll<io::Result<Vec<Input>>> {
        let mut events = Vec::new();
        self.keyboard.poll(context, |arrival| match arrival {
            Arrival::Resize => {
                let size = tty::size();
                events.push(Input::Event(Event::Resize(size.columns, size.rows)));
            }
            Arrival::Bytes(bytes) => {
                self.decoder.feed(bytes, &mut events);
                self.gives_up = self.decoder.patience().map(|patience| now + patience);
            }
        })?;

        if std::mem::take(&mut self.decoder.was_meta_off) {
            meta::note_was_off();
        }
        if self.gives_up.take_if(|time| *time <= now).is_some() {
            self.decoder.give_up(&mut events);
        }
        if events.is_empty() {
            Poll::Pending
        } else {
            Poll::Ready(Ok(events))
        }
    }
}
