//! The served program, on its pseudo terminal.

use std::ffi::OsString;
use std::io;
use std::os::fd::OwnedFd;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use rustix::termios::{self, InputModes, LocalModes, OptionalActions, SpecialCodeIndex as Code};
use tokio::io::unix::{AsyncFd, AsyncFdReadyGuard};
use tokio::process::Child;

use super::rcte::Mode;
use crate::protocol::Command;
use crate::size::WindowSize;
use crate::system::limits;

/// How long a program has to obey SIGHUP.
const GRACE: Duration = Duration::from_secs(2);

pub struct Program {
    terminal: AsyncFd<OwnedFd>,
    pub child: Child,
    group: Option<Pid>,
}

impl Program {
    /// Of the program's arguments and environment, only `term` comes from the caller.
    pub fn start(
        words: &[OsString],
        term: &str,
        size: Option<WindowSize>,
        echoes: bool,
    ) -> io::Result<Self> {
        let (name, arguments) = words.split_first().ok_or(io::ErrorKind::InvalidInput)?;
        let (terminal, other_end) = pty_process::open().map_err(io::Error::other)?;
        #[allow(
            deprecated,
            reason = "it is unsound if the descriptor is closed, and this one is owned"
        )]
        let terminal = AsyncFd::new(OwnedFd::from(terminal))?;
        resize(&terminal, size.unwrap_or_default());

        // So that Backspace erases a whole character.
        let mut modes = termios::tcgetattr(&other_end)?;
        modes.input_modes |= InputModes::IUTF8;
        modes.local_modes.set(LocalModes::ECHO, echoes);
        termios::tcsetattr(&other_end, OptionalActions::Now, &modes)?;

        let command = pty_process::Command::new(name)
            .args(arguments)
            .env("TERM", term)
            .kill_on_drop(true);
        let child = command
            .env_remove("LINES")
            .env_remove("COLUMNS")
            .spawn(other_end)
            .map_err(io::Error::other)?;

        let group = child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?));
        if let Some(leader) = group {
            limits::restore_for(leader);
        }
        Ok(Self {
            terminal,
            child,
            group,
        })
    }

    pub fn poll_read(
        &self,
        context: &mut Context<'_>,
        buffer: &mut [u8],
    ) -> Poll<io::Result<usize>> {
        loop {
            let readiness = ready!(self.terminal.poll_read_ready(context))?;
            if let Some(result) = outcome(readiness, rustix::io::read(&self.terminal, &mut *buffer))
            {
                return Poll::Ready(result);
            }
        }
    }

    pub fn poll_write(&self, context: &mut Context<'_>, keys: &[u8]) -> Poll<io::Result<usize>> {
        loop {
            let readiness = ready!(self.terminal.poll_write_ready(context))?;
            if let Some(result) = outcome(readiness, rustix::io::write(&self.terminal, keys)) {
                return Poll::Ready(result);
            }
        }
    }

    pub fn resize(&self, size: WindowSize) {
        resize(&self.terminal, size);
    }

    pub fn mode(&self) -> Mode {
        let Ok(modes) = termios::tcgetattr(&self.terminal) else {
            return Mode::default();
        };
        // After `stty erase '#' kill @`, printable keys edit the line. A caller that gathered lines
        // would take them for text, so such a terminal counts as not reading lines.
        let edits_by_text = [Code::VERASE, Code::VKILL]
            .iter()
            .any(|&code| modes.special_codes[code].is_ascii_graphic());
        let has = |mode| modes.local_modes.contains(mode);
        Mode {
            reads_lines: has(LocalModes::ICANON) && !edits_by_text,
            echoes: has(LocalModes::ECHO),
        }
    }

    /// The key that does what `command` asks: the terminal's own, or the usual one before there is a terminal.
    pub fn key_for(program: Option<&Self>, command: Command) -> Option<u8> {
        let usual = crate::answers::usual_key(command)?;
        let code = match command {
            Command::InterruptProcess | Command::Break => Code::VINTR,
            Command::EraseCharacter => Code::VERASE,
            Command::EraseLine => Code::VKILL,
            Command::EndOfFile => Code::VEOF,
            Command::Suspend => Code::VSUSP,
            Command::Abort => Code::VQUIT,
            _ => return None,
        };
        let modes = program.and_then(|program| termios::tcgetattr(&program.terminal).ok());
        let key = modes.map_or(usual, |modes| modes.special_codes[code]);

        // A key that is turned off is 0 on Linux and 255 on macOS.
        let is_off = matches!(key, 0 | 255);
        (!is_off).then_some(key)
    }

    /// For when the terminal takes no keys, since the program is not reading.
    pub fn interrupt(&self) {
        let _ = termios::tcgetpgrp(&self.terminal)
            .and_then(|group| kill_process_group(group, Signal::INT));
    }

    /// Hangs up the terminal, kills what ignores that, and reaps the program.
    pub async fn end(mut self) {
        let groups = [termios::tcgetpgrp(&self.terminal).ok(), self.group];
        let signal = |signal| {
            for group in groups.into_iter().flatten() {
                let _ = kill_process_group(group, signal);
            }
        };

        signal(Signal::HUP);
        drop(self.terminal);
        if tokio::time::timeout(GRACE, self.child.wait())
            .await
            .is_err()
        {
            signal(Signal::KILL);
            let _ = self.child.wait().await;
        }
    }
}

/// `None` to wait again. A terminal that has hung up stays ready for ever, even when it is full, so that is an error.
/// pty-process's own reader and writer would spin on it.
fn outcome(
    mut readiness: AsyncFdReadyGuard<'_, OwnedFd>,
    result: rustix::io::Result<usize>,
) -> Option<io::Result<usize>> {
    let has_hung_up = readiness.ready().is_read_closed() || readiness.ready().is_write_closed();
    if result == Err(rustix::io::Errno::AGAIN) && !has_hung_up {
        readiness.clear_ready();
        return None;
    }
    Some(result.map_err(io::Error::from))
}

/// A dimension of 0 means that the caller does not know it (RFC 1073).
fn resize(terminal: &AsyncFd<OwnedFd>, size: WindowSize) {
    let or = |given, usual| if given == 0 { usual } else { given };
    let usual = WindowSize::default();
    let size = termios::Winsize {
        ws_row: or(size.rows, usual.rows),
        ws_col: or(size.columns, usual.columns),
        ws_xpixel: 0,
        ws_ypixel: 0,
    };
    let _ = termios::tcsetwinsize(terminal, size);
}
