//! Job control, and the terminal's modes, which the shell changes while a job is stopped.

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

pub const CAN_STOP: bool = cfg!(unix);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Whom {
    Process,
    /// Also a script that started teletip, which its shell is waiting for.
    Job,
}

#[cfg(unix)]
mod unix {
    use std::io;

    use rustix::process::{self, Signal};
    use rustix::termios::{self, LocalModes, OptionalActions, Termios};

    use super::Whom;

    /// A job in the background is stopped if it reads the terminal or sets its modes.
    pub fn is_in_background() -> bool {
        termios::tcgetpgrp(io::stdin()).is_ok_and(|group| group != process::getpgrp())
    }

    /// Returns when the job is continued. It is not stopped if it leads its session, where no shell could continue it.
    pub fn stop(whom: Whom) -> io::Result<()> {
        if process::getsid(None)? == process::getpgrp() {
            return Ok(());
        }
        match whom {
            Whom::Process => Ok(process::kill_process(process::getpid(), Signal::STOP)?),
            Whom::Job => Ok(process::kill_current_process_group(Signal::STOP)?),
        }
    }

    pub struct Modes(Termios);

    impl Modes {
        pub fn read() -> io::Result<Self> {
            Ok(Self(termios::tcgetattr(io::stdin())?))
        }

        pub fn apply(&self) -> io::Result<()> {
            Ok(termios::tcsetattr(
                io::stdin(),
                OptionalActions::Now,
                &self.0,
            )?)
        }
    }

    pub fn set_echo(is_on: bool) -> io::Result<()> {
        let mut modes = Modes::read()?;
        modes.0.local_modes.set(LocalModes::ECHO, is_on);
        modes.apply()
    }
}

#[cfg(windows)]
mod windows {
    use std::io;

    pub use crate::system::windows::console::set_echo;

    pub fn is_in_background() -> bool {
        false
    }

    pub fn stop(_: super::Whom) -> io::Result<()> {
        Ok(())
    }

    /// Nothing else changes them, since no job is ever stopped.
    pub struct Modes;

    impl Modes {
        pub fn read() -> io::Result<Self> {
            Ok(Self)
        }

        pub fn apply(&self) -> io::Result<()> {
            Ok(())
        }
    }
}
