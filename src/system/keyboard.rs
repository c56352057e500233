//! The bytes that the terminal sends, and the changes of its size, without ever waiting.

#[cfg(windows)]
pub use super::windows::keyboard::{Keyboard, await_line};
#[cfg(unix)]
pub use unix::*;

pub enum Arrival<'a> {
    Bytes(&'a [u8]),
    Resize,
}

#[cfg(unix)]
mod unix {
    use std::io;
    use std::task::{Context, Poll};

    use rustix::termios::{self, OptionalActions, SpecialCodeIndex};
    use tokio::io::Interest;
    use tokio::io::unix::AsyncFd;
    use tokio::signal::unix::{Signal, SignalKind, signal};

    use super::Arrival;

    /// The bytes of one turn.
    const READ_SIZE: usize = 1024;

    /// It is read on the event loop itself, which spares every key the waking of a second thread.
    pub struct Keyboard {
        input: AsyncFd<io::Stdin>,
        resizes: Signal,
    }

    impl Keyboard {
        #[allow(
            deprecated,
            reason = "it is unsound if the descriptor is closed, and standard input never is"
        )]
        pub fn new() -> io::Result<Self> {
            Ok(Self {
                input: AsyncFd::with_interest(io::stdin(), Interest::READABLE)?,
                resizes: signal(SignalKind::window_change())?,
            })
        }

        /// Makes reads return at once. Unlike O_NONBLOCK, this leaves output alone, and ends with raw mode.
        pub fn prepare(&self) -> io::Result<()> {
            let mut modes = termios::tcgetattr(io::stdin())?;
            modes.special_codes[SpecialCodeIndex::VMIN] = 0;
            Ok(termios::tcsetattr(
                io::stdin(),
                OptionalActions::Now,
                &modes,
            )?)
        }

        /// Gives `handle` what has come, up to a turn's worth. It fails once the terminal has gone.
        pub fn poll(
            &mut self,
            context: &mut Context<'_>,
            mut handle: impl FnMut(Arrival<'_>),
        ) -> io::Result<()> {
            while self.resizes.poll_recv(context) == Poll::Ready(Some(())) {
                handle(Arrival::Resize);
            }

            let mut buffer = [0; READ_SIZE];
            while let Poll::Ready(mut readiness) = self.input.poll_read_ready(context)? {
                let length = match rustix::io::read(readiness.get_inner(), &mut buffer) {
                    Ok(0) if readiness.ready().is_read_closed() => {
                        return Err(io::ErrorKind::UnexpectedEof.into());
                    }
                    Err(rustix::io::Errno::AGAIN) => 0,
                    result => result?,
                };
                handle(Arrival::Bytes(&buffer[..length]));
                if length == READ_SIZE {
                    context.waker().wake_by_ref();
                    break;
                }
                readiness.clear_ready();
            }
            Ok(())
        }
    }

    /// A terminal decides about its echo at each key, so a read may start at any time.
    pub fn await_line() {}
}
