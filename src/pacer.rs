//! Lets characters through at the rate of a serial line.

use std::time::{Duration, Instant};

/// A start bit, eight data bits and a stop bit.
const BITS_PER_CHARACTER: u32 = 10;
/// How much of a late wake-up is made good. More would be a burst that a slow console could drop.
const CATCH_UP: Duration = Duration::from_millis(8);

pub fn character_time(bits_per_second: u32) -> Duration {
    Duration::from_secs(BITS_PER_CHARACTER.into()) / bits_per_second
}

#[derive(Debug, Default)]
pub struct Pacer {
    /// When the line is free for the next character.
    free_at: Option<Instant>,
}

impl Pacer {
    /// How many characters may pass now.
    pub fn allowance(&self, rate: Option<u32>, now: Instant) -> usize {
        match (now.checked_duration_since(self.start(now)), rate) {
            (None, _) => 0,
            (Some(_), None) => usize::MAX,
            (Some(owed), Some(rate)) => 1 + owed.div_duration_f64(character_time(rate)) as usize,
        }
    }

    pub fn spend(&mut self, characters: usize, rate: Option<u32>, now: Instant) {
        self.free_at = rate.map(|rate| self.start(now) + character_time(rate) * characters as u32);
    }

    pub fn pause_until(&mut self, time: Instant) {
        self.free_at = self.free_at.max(Some(time));
    }

    /// `None` if the line is free.
    pub fn busy_until(&self, now: Instant) -> Option<Instant> {
        self.free_at.filter(|&time| time > now)
    }

    fn start(&self, now: Instant) -> Instant {
        self.free_at
            .filter(|&time| time + CATCH_UP >= now)
            .unwrap_or(now)
    }
}
