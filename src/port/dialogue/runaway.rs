//! Tells a trigger that keeps firing on its own effect from one that is only busy.

use std::time::{Duration, Instant};

/// A firing this soon after the last may be the host's answer to it, even over a satellite link.
const ANSWER_TIME: Duration = Duration::from_secs(2);
/// More than a long run of questions or of pages needs.
const MAX_FIRINGS: u32 = 100;
/// A line that ends with what the trigger sent is far better evidence, so a few are enough.
const MAX_ECHOES: u32 = 5;

/// A run of firings, each soon after the one before.
#[derive(Clone, Debug, Default)]
pub(super) struct Streak {
    /// The times of its first firing and of its latest.
    span: Option<(Instant, Instant)>,
    firings: u32,
    echoes: u32,
    last_sent: String,
}

impl Streak {
    /// Notes a firing on `line` that `sends` this text. Returns whether it is one too many, which ends the streak.
    pub fn runs_away(&mut self, line: &str, sends: &str, now: Instant) -> bool {
        let began = match self.span {
            Some((began, latest)) if now < latest + ANSWER_TIME => began,
            _ => {
                *self = Self::default();
                now
            }
        };

        // Lines that came together with the first were written before anything had been sent.
        if now > began {
            let is_echo = !self.last_sent.is_empty() && line.trim_end().ends_with(&self.last_sent);
            self.firings += 1;
            self.echoes += u32::from(is_echo);
        }
        self.span = Some((began, now));
        self.last_sent = sends.trim().into();

        let is_runaway = self.firings >= MAX_FIRINGS || self.echoes >= MAX_ECHOES;
        if is_runaway {
            *self = Self::default();
        }
        is_runaway
    }

    /// What follows a key may be the user's effect, and not the trigger's.
    pub fn note_typing(&mut self) {
        self.firings = 0;
    }
}
