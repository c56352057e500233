//! The system's errors, in words.

use std::io;
use std::path::Path;

/// What went wrong with a file, in words.
pub fn fault(path: &Path, error: &io::Error) -> String {
    format!("{}: {}", path.display(), cause(error))
}

/// An error without the operating system's number.
pub fn cause(error: &io::Error) -> String {
    error
        .to_string()
        .split(" (os error")
        .next()
        .unwrap_or_default()
        .into()
}
