//! Whether a host has taken what it was sent. A write only hands the bytes to our own system.

use std::time::{Duration, Instant};

/// A host that takes nothing for this long has stopped. A console at 1200 bps frees a 2 KiB window in 17 s.
pub const STALL: Duration = Duration::from_secs(30);
/// An acknowledgement wakes nobody, so it is looked for: soon at first, and less often while nothing moves.
const FIRST_LOOK: Duration = Duration::from_millis(2);
const LONGEST_LOOK: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Delivery {
    #[default]
    Complete,
    /// So many bytes are still to be taken, and `since` is when the host last took any.
    Pending { bytes: usize, since: Instant },
}

impl Delivery {
    pub fn bytes(self) -> usize {
        match self {
            Self::Complete => 0,
            Self::Pending { bytes, .. } => bytes,
        }
    }

    pub fn has_stood_for(self, patience: Duration, now: Instant) -> bool {
        matches!(self, Self::Pending { since, .. } if now >= since + patience)
    }

    pub fn has_stalled(self, now: Instant) -> bool {
        self.has_stood_for(STALL, now)
    }

    pub fn next_look(self, now: Instant) -> Option<Instant> {
        let Self::Pending { since, .. } = self else {
            return None;
        };
        Some(now + (now.duration_since(since) / 2).clamp(FIRST_LOOK, LONGEST_LOOK))
    }

    /// Two deliveries as one: the bytes of both, and the later of their times.
    pub fn and(self, other: Self) -> Self {
        match (self, other) {
            (
                Self::Pending { bytes, since },
                Self::Pending {
                    bytes: more,
                    since: other_since,
                },
            ) => Self::Pending {
                bytes: bytes + more,
                since: since.max(other_since),
            },
            (Self::Complete, either) | (either, Self::Complete) => either,
        }
    }
}
