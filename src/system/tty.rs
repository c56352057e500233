//! The terminal's size, and writing to standard output.

use std::io;

use crossterm::terminal;

use crate::size::WindowSize;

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
