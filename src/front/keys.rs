//! The terminal's events, read without ever blocking the event loop.

use std::io;
use std::task::{Context, Poll};
use std::time::Instant;

use crossterm::event::{self, Event};
use tokio::sync::mpsc;

use crate::input::Input;

/// The events of one turn.
const MAX_EVENTS: usize = 256;

pub enum Keys {
    /// On the event loop itself, which spares every key the waking of a second thread.
    #[cfg(unix)]
    Polled(polled::Polled),
    /// Where the terminal cannot be polled: on Windows, and on macOS through /dev/tty.
    Threaded(mpsc::Receiver<Event>),
}

impl Keys {
    pub fn new() -> io::Result<Self> {
        #[cfg(unix)]
        if let Ok(polled) = polled::Polled::new() {
            return Ok(Self::Polled(polled));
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
            #[cfg(unix)]
            Self::Polled(_) => polled::make_reads_return_at_once(),
            Self::Threaded(_) => Ok(()),
        }
    }

    /// A turn's events. `None` once the terminal has gone.
    pub fn poll(&mut self, context: &mut Context<'_>, now: Instant) -> Poll<Option<Vec<Input>>> {
        match self {
            #[cfg(unix)]
            Self::Polled(polled) => polled.poll(context, now).map(Result::ok),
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
            #[cfg(unix)]
            Self::Polled(polled) => polled.gives_up,
            Self::Threaded(_) => None,
        }
    }
}

#[cfg(unix)]
mod polled {
    use rustix::termios::{self, OptionalActions, SpecialCodeIndex};
    use tokio::io::Interest;
    use tokio::io::unix::AsyncFd;
    use tokio::signal::unix::{Signal, SignalKind, signal};

    use super::*;

    use crate::input::decode::Decoder;

    /// The bytes of one turn.
    const READ_SIZE: usize = 1024;

    pub struct Polled {
        input: AsyncFd<io::Stdin>,
        resizes: Signal,
        decoder: Decoder,
        pub gives_up: Option<Instant>,
    }

    /// Unlike O_NONBLOCK, this leaves output alone, and ends with raw mode.
    pub fn make_reads_return_at_once() -> io::Result<()> {
        let mut modes = termios::tcgetattr(io::stdin())?;
        modes.special_codes[SpecialCodeIndex::VMIN] = 0;
        Ok(termios::tcsetattr(
            io::stdin(),
            OptionalActions::Now,
            &modes,
        )?)
    }

    impl Polled {
        #[allow(
            deprecated,
            reason = "it is unsound if the descriptor is closed, and standard input never is"
        )]
        pub fn new() -> io::Result<Self> {
            let input = AsyncFd::with_interest(io::stdin(), Interest::READABLE)?;
            let resizes = signal(SignalKind::window_change())?;
            Ok(Self {
                input,
                resizes,
                decoder: Decoder::default(),
                gives_up: None,
            })
        }

        pub fn poll(
            &mut self,
            context: &mut Context<'_>,
            now: Instant,
        ) -> Poll<io::Result<Vec<Input>>> {
            let (mut events, mut buffer) = (Vec::new(), [0; READ_SIZE]);
            while self.resizes.poll_recv(context) == Poll::Ready(Some(())) {
                let size = crate::system::tty::size();
                events.push(Input::Event(Event::Resize(size.columns, size.rows)));
            }
            while let Poll::Ready(mut readiness) = self.input.poll_read_ready(context)? {
                let length = match rustix::io::read(readiness.get_inner(), &mut buffer) {
                    Ok(0) if readiness.ready().is_read_closed() => {
                        return Poll::Ready(Err(io::ErrorKind::UnexpectedEof.into()));
                    }
                    Err(rustix::io::Errno::AGAIN) => 0,
                    result => result?,
                };
                self.decoder.feed(&buffer[..length], &mut events);
                if std::mem::take(&mut self.decoder.was_meta_off) {
                    crate::front::meta::note_was_off();
                }
                self.gives_up = self.decoder.patience().map(|patience| now + patience);
                if length == READ_SIZE {
                    context.waker().wake_by_ref();
                    break;
                }
                readiness.clear_ready();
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
}
