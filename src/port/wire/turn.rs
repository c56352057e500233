//! Half duplex: whose turn it is, and how long the user's data waits for the host's Go Ahead (RFC 854).

use std::time::{Duration, Instant};

/// Longer than a host takes over a usual command, and short enough that the keyboard does not seem dead.
const PATIENCE: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Turn {
    /// The host's, but it is not known to send GA, so nothing waits for one.
    #[default]
    Unclaimed,
    Ours,
    Theirs,
    /// The host's, and data waits for it to end, until this time at most.
    Awaited(Instant),
    /// The host's, but what is queued goes all the same.
    Overridden,
}

impl Turn {
    /// We have sent GA.
    pub(super) fn pass(&mut self) {
        if *self == Self::Ours {
            *self = Self::Theirs;
        }
    }

    /// Whether the data that is queued must wait.
    pub(super) fn holds(&mut self, now: Instant) -> bool {
        match *self {
            Self::Theirs => *self = Self::Awaited(now + PATIENCE),
            // A host that has ceased to send GA should not delay every line.
            Self::Awaited(limit) if now >= limit => *self = Self::Unclaimed,
            _ => {}
        }
        matches!(self, Self::Awaited(_))
    }

    pub(super) fn override_wait(&mut self) {
        if matches!(self, Self::Theirs | Self::Awaited(_)) {
            *self = Self::Overridden;
        }
    }

    /// Nothing is queued any more, so the next line waits afresh.
    pub(super) fn end_wait(&mut self) {
        if matches!(self, Self::Awaited(_) | Self::Overridden) {
            *self = Self::Theirs;
        }
    }

    pub(super) fn due(self, now: Instant) -> Option<Instant> {
        match self {
            Self::Awaited(limit) if now < limit => Some(limit),
            _ => None,
        }
    }
}
