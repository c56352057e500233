//! The terminal's size and raw mode, and writing to standard output.

use std::io;

use crossterm::terminal;

#[cfg(windows)]
pub use super::windows::console::{
    Sequences, enter_raw_mode, is_raw, known_variable, leave_raw_mode,
};
use crate::size::WindowSize;
#[cfg(unix)]
pub use unix::*;

#[cfg(unix)]
mod unix {
    pub use crossterm::terminal::{
        disable_raw_mode as leave_raw_mode, enable_raw_mode as enter_raw_mode,
        is_raw_mode_enabled as is_raw,
    };

    /// A terminal obeys escape sequences without being asked.
    pub struct Sequences;

    impl Sequences {
        pub fn enable() -> Self {
            Self
        }
    }

    /// Only the variables tell what a terminal can do.
    pub fn known_variable(_: &str) -> Option<&'static str> {
        None
    }
}

/// A serial terminal may report no size at all.
pub fn size() -> WindowSize {
    let size = terminal::size()
        .ok()
        .filter(|&(columns, rows)| columns > 0 && rows > 0);
    size.map(|(columns, rows)| WindowSize { columns, rows })
        .unwrap_or_default()
}

/// tmux and screen hold an Esc for a moment, and write it together with a key that follows in that time.
pub fn is_multiplexed() -> bool {
    let term = std::env::var("TERM").unwrap_or_default();
    let is_inside = ["TMUX", "STY"]
        .into_iter()
        .filter_map(std::env::var_os)
        .any(|value| !value.is_empty());
    is_inside || term.starts_with("tmux") || term.starts_with("screen")
}

/// In one write, which the line buffer of standard output would split.
pub fn write(bytes: &[u8]) -> io::Result<()> {
    #[cfg(unix)]
    {
        use rustix::event::{PollFd, PollFlags, poll};
        let (out, mut rest) = (io::stdout(), bytes);
        while !rest.is_empty() {
            match rustix::io::write(&out, rest) {
                Ok(length) => rest = &rest[length..],
                // Another program may have left the descriptor non-blocking.
                Err(rustix::io::Errno::AGAIN) => {
                    _ = poll(&mut [PollFd::new(&out, PollFlags::OUT)], None)
                }
                Err(rustix::io::Errno::INTR) => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }
    #[cfg(not(unix))]
    {
        use io::Write;
        io::stdout().write_all(bytes)?;
        io::stdout().flush()
    }
}
