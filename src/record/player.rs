//! A place in a recording, and the screen as it was there. It has no clock, and holds one piece of the file.

use std::time::Duration;

use super::cast::{Cast, Change, Piece};
use crate::screen::Screen;

/// The cells of one step, so that keys work during a long seek.
const BUDGET: usize = 2 << 20;
/// What reading costs, in cells, so that a step is bounded even over events that change no cell.
const COST_OF_A_PIECE: usize = 64;
const BYTES_PER_CELL: usize = 4;

pub struct Player {
    pub screen: Screen,
    pub speed: f64,
    pub is_paused: bool,
    cast: Cast,
    position: Duration,
    /// The piece that has been read but is not wholly shown, and how much of it is.
    next: Option<Piece>,
    shown: usize,
}

impl Player {
    pub fn new(cast: Cast, speed: f64) -> Self {
        Self {
            screen: Screen::new(cast.size, 0),
            speed,
            is_paused: false,
            cast,
            position: Duration::ZERO,
            next: None,
            shown: 0,
        }
    }

    pub fn position(&self) -> Duration {
        self.position
    }

    pub fn length(&self) -> Duration {
        self.cast.length
    }

    pub fn has_ended(&self) -> bool {
        self.next.is_none() && self.cast.has_ended()
    }

    pub fn pass(&mut self, real_time: Duration) {
        if !self.is_paused {
            self.seek(self.position + real_time.mul_f64(self.speed));
        }
    }

    /// A screen cannot be run backwards, so going back starts from the beginning.
    pub fn seek(&mut self, position: Duration) {
        if position < self.position {
            self.screen = Screen::new(self.cast.size, 0);
            self.cast.rewind();
            self.next = None;
            self.shown = 0;
        }
        self.position = position.min(self.length());
    }

    /// Shows a bounded amount of what is due. Returns whether more is.
    pub fn catch_up(&mut self) -> Result<bool, String> {
        let mut budget = BUDGET;

        loop {
            if self.next.is_none() {
                self.next = self.cast.next_piece()?;
            }
            let Some(piece) = self
                .next
                .as_ref()
                .filter(|piece| piece.time <= self.position)
            else {
                return Ok(false);
            };
            if budget == 0 {
                return Ok(true);
            }

            match &piece.change {
                Change::Resize(size) => {
                    self.screen.resize(*size);
                    budget =
                        budget.saturating_sub(usize::from(size.columns) * usize::from(size.rows));
                }
                Change::Output(text) => {
                    self.shown += self.screen.feed(&text[self.shown..], false, &mut budget);
                    self.screen.take_replies();
                    if self.shown < text.len() {
                        continue;
                    }
                }
                Change::Nothing => {}
            }

            budget = budget.saturating_sub(COST_OF_A_PIECE + self.shown / BYTES_PER_CELL);
            self.next = None;
            self.shown = 0;
        }
    }

    /// The real time until the next event, or the next second on the clock.
    pub fn next_change(&self) -> Option<Duration> {
        let time = self.next.as_ref().filter(|_| !self.is_paused)?.time;
        Some(
            time.saturating_sub(self.position)
                .min(Duration::from_secs(1))
                .div_f64(self.speed),
        )
    }
}

#[test]
fn it_plays_pauses_and_seeks_both_ways() {
    let second = Duration::from_secs(1);
    let recording = r#"{"version": 2, "width": 80, "height": 24}
        [1, "o", "a"]
        [2, "o", "b"]
        [3, "o", "c"]"#;
    let mut player = Player::new(Cast::from_bytes(recording).unwrap(), 2.0);
    let after = |player: &mut Player, real_time| {
        player.pass(real_time);
        assert!(!player.catch_up().unwrap());
        player.screen.text_before_cursor()
    };
    assert_eq!(after(&mut player, second), "ab");
    player.is_paused = true;
    assert_eq!(after(&mut player, second), "ab");
    player.seek(second);
    assert_eq!(after(&mut player, second), "a");
    player.seek(Duration::MAX);
    assert_eq!(
        (after(&mut player, second), player.has_ended()),
        ("abc".into(), true)
    );
}
