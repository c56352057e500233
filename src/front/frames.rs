//! When the full screen is drawn: a key's effect at once, and a flood at most 60 times a second.

use std::mem;
use std::time::{Duration, Instant};

pub const FRAME: Duration = Duration::from_micros(16_667);
/// Frames that may follow a key or a pause at once, for an answer that comes in several segments.
const PROMPT_FRAMES: u32 = 3;
/// How long a host's synchronized update may put off drawing.
const LONGEST_UPDATE: Duration = Duration::from_millis(150);
/// On a slow terminal, drawing takes no more than one part in this many of the time.
const DRAWING_SHARE: u32 = 4;

/// More than any echo or prompt: text that was on its way when the key was typed.
const FLOOD: u64 = 64 << 10;

/// How far the tab in front has got with its host's text.
#[derive(Clone, Copy)]
pub struct Intake {
    pub received_bytes: u64,
    pub has_text_to_show: bool,
}

#[derive(Default)]
pub struct Frames {
    next: Option<Instant>,
    /// The bytes that had been received when a key was typed, until more have come.
    received_at_key: Option<u64>,
    /// The same, until a flood that went on after the key has ended.
    received_at_interruption: Option<u64>,
    last_received: u64,
    update_began: Option<Instant>,
}

impl Frames {
    pub fn note_key(&mut self, received: u64) {
        self.next = None;
        self.received_at_key = Some(received);
        self.received_at_interruption = Some(received);
    }

    /// The time until which a frame must wait, if that is later than `now`.
    pub fn delay(&mut self, intake: Intake, is_mid_update: bool, now: Instant) -> Option<Instant> {
        let received = intake.received_bytes;
        let is_quiet =
            mem::replace(&mut self.last_received, received) == received && !intake.has_text_to_show;
        let is_answered = self
            .received_at_key
            .take_if(|before| *before != received)
            .is_some();
        let has_flood_ended = self
            .received_at_interruption
            .take_if(|before| is_quiet && received >= *before + FLOOD)
            .is_some();
        // What answers a key is drawn at once, however slow the frames before it were.
        if is_answered || has_flood_ended {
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

#[test]
fn the_end_of_a_flood_that_a_key_has_stopped_is_drawn_at_once() {
    let (mut frames, now) = (Frames::default(), Instant::now());
    frames.note_key(0);
    let mut is_drawn = |received_bytes, has_text_to_show| {
        let intake = Intake {
            received_bytes,
            has_text_to_show,
        };
        let is_due = frames.delay(intake, false, now).is_none();
        if is_due {
            frames.note_drawn(now, FRAME);
        }
        is_due
    };

    assert!(is_drawn(1, false), "the first answer");
    assert!(!is_drawn(1, false), "a pause after a short answer");
    assert!(!is_drawn(FLOOD, true), "the flood");
    assert!(!is_drawn(FLOOD, true), "its text that waits");
    assert!(is_drawn(FLOOD, false), "its end");
    assert!(!is_drawn(2 * FLOOD, false), "more, with no key");
    assert!(!is_drawn(2 * FLOOD, false), "the end of that");
}
