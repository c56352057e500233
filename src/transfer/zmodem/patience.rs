//! When to try again, and when to give up.

use std::time::{Duration, Instant};

// These three limits count from the last progress.
const MAX_SILENCE: Duration = Duration::from_secs(45);
/// As in rz.
const MAX_RETRIES: u32 = 20;
/// Ends a transfer with a host that talks without end. An 8 KiB block fits, at 600 bps.
const MAX_STANDSTILL: Duration = Duration::from_secs(180);
/// The wait once something hints at a loss. It lets what is still on its way arrive.
const SHORT_WAIT: Duration = Duration::from_secs(2);

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the host cancelled the transfer")]
    Cancelled,
    #[error("the host gave up")]
    GaveUp,
    #[error("the host stopped answering")]
    Silence,
    #[error("the data is damaged again and again")]
    Damage,
    #[error("the host sends nothing that ZMODEM can use")]
    Standstill,
    #[error("ZMODEM carries less than 4 GiB")]
    TooLarge,
    #[error("the host asked for data beyond the file's end")]
    BeyondEnd,
    #[error("the host asked to run a command here")]
    Command,
}

pub struct Patience {
    usual_wait: Duration,
    wait: Duration,
    since: Instant,
    progressed: Instant,
    silence: Duration,
    retries: u32,
}

impl Patience {
    pub fn new(wait: Duration, now: Instant) -> Self {
        Self {
            usual_wait: wait,
            wait,
            since: now,
            progressed: now,
            silence: Duration::ZERO,
            retries: 0,
        }
    }

    pub fn note_progress(&mut self, now: Instant) {
        *self = Self::new(self.usual_wait, now);
    }

    pub fn postpone(&mut self, now: Instant) {
        self.since = now;
    }

    pub fn shorten(&mut self, now: Instant) {
        self.wait = SHORT_WAIT;
        self.since = now;
    }

    pub fn retry(&mut self, now: Instant) -> Result<(), Fault> {
        self.wait = self.usual_wait;
        self.since = now;
        self.retries += 1;
        if self.retries > MAX_RETRIES {
            return Err(Fault::Damage);
        }
        Ok(())
    }

    pub fn deadline(&self) -> Instant {
        (self.since + self.wait).min(self.progressed + MAX_STANDSTILL)
    }

    /// Whether the wait is over, so that it is time to try again.
    pub fn has_run_out(&mut self, now: Instant) -> Result<bool, Fault> {
        if now < self.deadline() {
            return Ok(false);
        }
        if now >= self.progressed + MAX_STANDSTILL {
            return Err(Fault::Standstill);
        }

        self.silence += self.wait;
        if self.silence >= MAX_SILENCE {
            return Err(Fault::Silence);
        }
        Ok(true)
    }
}
