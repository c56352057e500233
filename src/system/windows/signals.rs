//! The console's events that end a program. Each has the number of the Unix signal that it is like.

use std::io;
use std::task::{Context, Poll, Waker};

use tokio::signal::windows::{self, CtrlBreak, CtrlC, CtrlClose, CtrlShutdown};

use crate::system::signals::{Caught, HANG_UP};

const INTERRUPT: u8 = 2;
const QUIT: u8 = 3;
const TERMINATE: u8 = 15;

pub fn survive_file_size_limit() -> io::Result<()> {
    Ok(())
}

/// After a close, Windows leaves the program five seconds in which to end.
///
/// A shutdown is not promised to a program that has loaded user32.dll, as this one has.
pub struct Signals {
    close: CtrlClose,
    interrupt: CtrlC,
    quit: CtrlBreak,
    shutdown: CtrlShutdown,
}

impl Signals {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            close: windows::ctrl_close()?,
            interrupt: windows::ctrl_c()?,
            quit: windows::ctrl_break()?,
            shutdown: windows::ctrl_shutdown()?,
        })
    }

    pub fn catch_stops(&mut self) -> io::Result<()> {
        Ok(())
    }

    pub fn poll(&mut self, context: &mut Context<'_>) -> Option<Caught> {
        let events = [
            (self.close.poll_recv(context), HANG_UP),
            (self.interrupt.poll_recv(context), INTERRUPT),
            (self.quit.poll_recv(context), QUIT),
            (self.shutdown.poll_recv(context), TERMINATE),
        ];
        let (_, number) = events
            .into_iter()
            .find(|(event, _)| *event == Poll::Ready(Some(())))?;
        Some(Caught::End(number))
    }

    pub fn take(&mut self) -> Option<Caught> {
        self.poll(&mut Context::from_waker(Waker::noop()))
    }
}
