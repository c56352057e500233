//! When each event of a recording is played.

use std::time::Duration;

/// An event later than ten years is a fault in the file.
const MAX_SECONDS: f64 = 3.2e8;

#[derive(Default)]
pub struct Clock {
    /// Version 3 counts from the previous event, and version 2 from the start.
    counts_intervals: bool,
    longest_pause: Option<Duration>,
    recorded: Duration,
    played: Duration,
}

impl Clock {
    /// An `idle_time_limit` that is not a positive time is no limit.
    pub fn new(counts_intervals: bool, idle_time_limit: Option<f64>) -> Self {
        let limit = idle_time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Self {
            counts_intervals,
            longest_pause: limit.filter(|limit| !limit.is_zero()),
            ..Self::default()
        }
    }

    pub fn now(&self) -> Duration {
        self.played
    }

    /// Moves on to an event, and never back. Returns whether its time is a possible one.
    pub fn advance(&mut self, seconds: f64) -> bool {
        let origin = if self.counts_intervals {
            self.recorded
        } else {
            Duration::ZERO
        };
        if !(0.0..MAX_SECONDS - origin.as_secs_f64()).contains(&seconds) {
            return false;
        }

        let pause = (origin + Duration::from_secs_f64(seconds)).saturating_sub(self.recorded);
        self.recorded += pause;
        self.played += self.longest_pause.map_or(pause, |limit| pause.min(limit));
        true
    }
}
