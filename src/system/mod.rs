//! What differs from one operating system to another.

pub mod clipboard;
pub mod desktop;
pub mod error;
pub mod family;
pub mod files;
pub mod job;
pub mod limits;
pub mod local;
pub mod notifier;
pub mod signals;
pub mod socket;
pub mod tty;
