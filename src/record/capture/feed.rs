//! Gives one call of a capture to a port that watches it.

use std::time::{Duration, Instant};

use super::{End, Ends, What};
use crate::notice::Word;
use crate::port::{Port, Seen};

#[derive(Clone, Copy)]
pub struct Feed {
    pub ends: Ends,
    /// When the call began, by the capture's clock and by the port's.
    began: Duration,
    opened: Instant,
}

impl Feed {
    pub fn begin(port: &mut Port, ends: Ends, began: Duration, opened: Instant) -> Self {
        port.begin_watching(&ends.to_string(), opened);
        if ends.was_under_way {
            for end in End::BOTH {
                port.watch(Seen::Gap(end, None), opened);
            }
        }
        Self {
            ends,
            began,
            opened,
        }
    }

    pub fn give(&self, port: &mut Port, what: What, time: Duration) {
        let seen = match what {
            What::Begun(_) => return,
            What::Sent(from, bytes) => Seen::Bytes(from, bytes),
            What::Gap(from, length) => Seen::Gap(from, Some(length)),
            What::Closed(from) => Seen::Close(from),
            What::Reset(by) => {
                Seen::Over(Word::Closed.saying(format!("by the {by}, with a reset")))
            }
            // A port that has seen the call close takes no notice of this.
            What::Over => Seen::Over(Word::Note.saying("the capture has no more of this call")),
        };
        port.watch(seen, self.opened + time.saturating_sub(self.began));
    }
}
