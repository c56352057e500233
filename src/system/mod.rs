//! What differs from one operating system to another.

pub mod apart;
pub mod clipboard;
pub mod desktop;
pub mod error;
pub mod family;
pub mod files;
pub mod job;
pub mod keyboard;
pub mod limits;
pub mod local;
pub mod notifier;
pub mod shell;
pub mod signals;
pub mod socket;
pub mod tty;
#[cfg(windows)]
mod windows;
