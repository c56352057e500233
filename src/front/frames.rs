//! When the full screen is drawn: a key's effect at once, and a flood at most 60 times a second.

use std::time::{Duration, Instant};

pub const FRAME: Duration = Duration::from_micros(16_667);
/// Frames that may follow a key or a pause at once, for an answer that comes in several segments.
const PROMPT_FRAMES: u32 = 3;
/// How long a host's synchronized update may put off drawing.
const LONGEST_UPDATE: Duration = Duration::from_millis(150);
/// On a slow terminal, drawing takes no more than one part in this many of the time.
const DRAWING_SHARE: u32 = 4;

#[derive(Default)]
pub struct Frames {
    next: Option<Instant>,
    /// The bytes that had been received when a key was typed, until more have come.
    received_at_key: Option<u64>,
    update_began: Option<Instant>,
}

impl Frames {
    pub fn note_key(&mut self, received: u64) {
        self.next = None;
        self.received_at_key = Some(received);
    }

    /// The time until which a frame must wait, if that is later than `now`.
    pub fn delay(&mut self, received: u64, is_mid_update: bool, now: Instant) -> Option<Instant> {
        // What answers a key is drawn at once, however slow the frames before it were.
        if self
            .received_at_key
            .take_if(|before| *before != received)
            .is_some()
        {
            self.next = None;
        }
        self.update_began = is_mid_update.then(|| self.update_began.unwrap_or(now));

        let due = self
            .next
            .max(self.update_began.map(|began| began + LONGEST_UPDATE));
        due.filter(|&due| now < due)
    }

    pub fn note_drawn(&mut self, began: Instant, took: Duration) {
        let earliest = began.checked_sub(FRAME * PROMPT_FRAMES).unwrap_or(began);
        let last = self.next.map_or(earliest, |next| next.max(earliest));
        self.next = Some(last + FRAME.max(took * DRAWING_SHARE));
        self.update_began = None;
    }
}
