//! Notices a control string that does not end. Line noise can open one, and all text after it would be skipped.

use std::time::{Duration, Instant};

use super::guard::Guard;

/// Ample for a title at 300 bit/s, and for a picture over a network.
const PATIENCE: Duration = Duration::from_secs(4);
/// CAN, which ends a string for everything that reads the text.
pub const CANCEL: &str = "\x18";

#[derive(Debug, Default)]
pub struct StringWatch {
    guard: Guard,
    opened: Option<Instant>,
}

impl StringWatch {
    /// Any ESC ends a string, so only what follows the last one is read.
    pub fn observe(&mut self, mut text: &str, now: Instant) {
        if let Some(last) = memchr::memrchr(0x1b, text.as_bytes()) {
            text = &text[last..];
            self.opened = None;
        }

        while !self.guard.is_idle() || text.starts_with('\x1b') {
            if self.guard.next(&mut text).is_none() {
                break;
            }
        }

        let opened = self.opened.unwrap_or(now);
        self.opened = self.guard.is_in_string().then_some(opened);
    }

    /// When to give up on the string that is open.
    pub fn due(&self) -> Option<Instant> {
        self.opened.map(|opened| opened + PATIENCE)
    }
}
