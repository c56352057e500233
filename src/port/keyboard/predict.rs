//! Predictive echo. Guesses are keys that the host has not echoed yet, drawn over the screen at its cursor.
//!
//! As in mosh, each control key starts an epoch, whose guesses stay hidden until the host has echoed one of them.
//! A password follows an Enter and is never echoed, so none of it is ever shown.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use unicode_width::UnicodeWidthChar;

use crate::config::values::Predict;
use crate::screen::Screen;
use crate::screen::line::Point;

/// Guesses start above the first and stop below the second, so that they do not flicker near one threshold.
const SLOW: Duration = Duration::from_millis(60);
const FAST: Duration = Duration::from_millis(40);
/// How long a guess waits before any round trip is known, and the allowance on top of two once one is.
const FIRST_PATIENCE: Duration = Duration::from_secs(3);
const JITTER: Duration = Duration::from_millis(250);
const MAX_GUESSES: usize = 256;
/// What hosts echo for a password, besides punctuation. If the password has the same character, that echo proves nothing.
const MASKS: &str = "xXoO •●·";

#[derive(Debug)]
struct Guess {
    character: char,
    typed: Instant,
    epoch: u64,
    /// Typed before output of the host's own, so that what looks like its echo may be the start of a prompt.
    is_early: bool,
}

#[derive(Debug, Default)]
pub struct Predictor {
    guesses: VecDeque<Guess>,
    /// Where the first guess should appear.
    anchor: Point,
    epoch: u64,
    trusted_epoch: Option<u64>,
    round_trip: Option<Duration>,
    is_slow: bool,
}

impl Predictor {
    /// `None` is a key whose echo cannot be guessed.
    pub fn handle_key(&mut self, guess: Option<char>, screen: &Screen, now: Instant) {
        self.expire(now);
        if self.guesses.is_empty() && self.anchor != screen.cursor() {
            // The host has printed something of its own, which may be a prompt for a password.
            self.anchor = screen.cursor();
            self.trusted_epoch = None;
        }
        match guess.filter(|c| {
            c.width().is_some_and(|width| width > 0) && self.guesses.len() < MAX_GUESSES
        }) {
            Some(character) => self.guesses.push_back(Guess {
                character,
                typed: now,
                epoch: self.epoch,
                is_early: false,
            }),
            None => self.epoch += 1,
        }
    }

    /// Compares the guesses with what the host has just shown.
    pub fn check(&mut self, screen: &Screen, now: Instant) {
        self.expire(now);
        if self.guesses.is_empty() || screen.cursor() == self.anchor {
            return;
        }
        let (from, to) = (self.anchor, screen.cursor());
        self.anchor = to;
        let is_one_on = to
            == Point {
                column: from.column + 1,
                ..from
            };
        let echo = screen.behind_cursor().next().filter(|_| is_one_on);
        if let Some(guess) = self
            .guesses
            .pop_front_if(|guess| Some(guess.character) == echo)
        {
            return self.confirm(&guess, now);
        }
        let is_near = from < to && to.line.since(from.line).is_some_and(|lines| lines <= 1);
        let echo = if is_near {
            screen.text_in(&(from..to))
        } else {
            String::new()
        };
        // Blanks at the end of a row are not stored, so they are counted from the cursor.
        let before = screen.text_before_cursor();
        let start = if from.line == to.line { from.column } else { 0 };
        let blanks = (before.len() - before.trim_end().len()).min(to.column.saturating_sub(start));
        let echo: Vec<char> = echo
            .trim_end_matches(' ')
            .chars()
            .chain(std::iter::repeat_n(' ', blanks))
            .collect();
        if is_near
            && !echo.is_empty()
            && self
                .guesses
                .iter()
                .map(|guess| guess.character)
                .take(echo.len())
                .eq(echo.iter().copied())
        {
            for guess in self.guesses.drain(..echo.len()).collect::<Vec<_>>() {
                self.confirm(&guess, now);
            }
        } else {
            self.realign(from.line != to.line, &before);
        }
    }

    fn confirm(&mut self, guess: &Guess, now: Instant) {
        if guess.character.is_ascii_punctuation() || MASKS.contains(guess.character) {
            return;
        }
        let sample = now.duration_since(guess.typed);
        if !guess.is_early && self.round_trip.is_none_or(|usual| sample * 3 >= usual) {
            self.trusted_epoch = Some(guess.epoch);
        }
        // The smoothing of RFC 6298.
        let smoothed = self.round_trip.map_or(sample, |old| (old * 7 + sample) / 8);
        self.is_slow = smoothed > if self.is_slow { FAST } else { SLOW };
        self.round_trip = Some(smoothed);
    }

    /// After anything but the echo expected: hides the guesses, and drops those that the host has dealt with.
    fn realign(&mut self, on_new_line: bool, before_cursor: &str) {
        self.trusted_epoch = None;
        for guess in &mut self.guesses {
            guess.is_early = true;
        }
        if on_new_line {
            self.guesses.retain(|guess| guess.epoch == self.epoch);
        }
        let typed: Vec<char> = self.guesses.iter().map(|guess| guess.character).collect();
        let is_shown = |count: &usize| {
            before_cursor.ends_with(
                &typed[count.saturating_sub(3)..*count]
                    .iter()
                    .collect::<String>(),
            )
        };
        if let Some(count) = (1..=typed.len()).rev().find(is_shown) {
            self.guesses.drain(..count);
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        let patience = self
            .round_trip
            .map_or(FIRST_PATIENCE, |round_trip| round_trip * 2 + JITTER);
        self.guesses.front().map(|guess| guess.typed + patience)
    }

    pub fn expire(&mut self, now: Instant) {
        while self.deadline().is_some_and(|deadline| deadline <= now) {
            // The link may have slowed, so the round trip is measured afresh before a guess is given up.
            if self.round_trip.take().is_none() {
                self.guesses.pop_front();
            }
            self.trusted_epoch = None;
        }
    }

    pub fn clear(&mut self) {
        self.guesses.clear();
        self.trusted_epoch = None;
    }

    pub fn visible(&self, predict: Predict) -> String {
        let is_wanted = predict == Predict::Always || (predict == Predict::Auto && self.is_slow);
        let trusted = self
            .guesses
            .iter()
            .take_while(|guess| is_wanted && Some(guess.epoch) == self.trusted_epoch);
        trusted.map(|guess| guess.character).collect()
    }

    pub fn round_trip(&self) -> Option<Duration> {
        self.round_trip
    }
}
