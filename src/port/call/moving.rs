//! A call that its host is moving elsewhere (RFC 671), between the old connection and the new.

use std::time::{Duration, Instant};

use super::Listen;
use crate::config::HostEntry;

/// RFC 671 asks the active end to persist, since the passive one may not be listening yet.
const RETRIES: u32 = 3;
const RETRY_PAUSE: Duration = Duration::from_secs(1);
/// Longer than the user at the active end may take to accept.
pub(super) const LISTENING_PATIENCE: Duration = Duration::from_secs(120);

/// Where a call goes.
#[derive(Clone, Debug)]
pub enum Move {
    Call(HostEntry),
    Await(Listen),
}

#[derive(Debug)]
pub(super) struct Moving {
    retries_left: u32,
    /// When to dial again, or to stop listening.
    pub due: Option<Instant>,
}

impl Moving {
    pub fn new(to: &Move, now: Instant) -> Self {
        match to {
            Move::Call(_) => Self {
                retries_left: RETRIES,
                due: None,
            },
            Move::Await(_) => Self {
                retries_left: 0,
                due: Some(now + LISTENING_PATIENCE),
            },
        }
    }

    /// Returns whether there will be another attempt.
    pub fn retry(&mut self, now: Instant) -> bool {
        let Some(left) = self.retries_left.checked_sub(1) else {
            return false;
        };
        self.retries_left = left;
        self.due = Some(now + RETRY_PAUSE);
        true
    }
}
