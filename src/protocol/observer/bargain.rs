//! One option on one side, as a third party sees it being negotiated.
//!
//! The Q method does not serve here: it is one end's, and assumes that this end keeps the rules.

use std::collections::VecDeque;
use std::time::Instant;

use super::End;
use crate::protocol::negotiation::{ANSWER_TIMEOUT, LOOP_PAUSE, LOOP_STEPS};
use crate::protocol::{OptionSide, QState, Queue};

/// Requests of one end that may be open at once. Hiding a password takes two.
const MAX_OPEN: usize = 8;

/// What a WILL, WONT, DO or DONT was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Request,
    /// Of the request that was made at this time, if that is known.
    Answer(Option<Instant>),
    /// A "yes" in answer to a "no".
    Contradiction,
    /// It says what is in force, or has been asked for, already.
    Repeat,
}

#[derive(Debug, Default)]
pub(super) struct Bargain {
    is_on: bool,
    is_refused: bool,
    is_overdue: bool,
    /// Who began the latest exchange.
    asker: Option<End>,
    /// The asker's requests that have no answer yet: whether each enables, and when it was made.
    open: VecDeque<(bool, Instant)>,
    /// How often the asker has repeated a request to enable. Each may be refused again, with no blame.
    repeats: u32,
    /// For each end, its latest step that was no answer, and how many have come in a row.
    bursts: [Option<(Instant, u32)>; 2],
}

impl Bargain {
    /// `is_mark` is for TIMING-MARK, which is never on, and whose every request is answered (RFC 860).
    pub fn hear(&mut self, from: End, enable: bool, is_mark: bool, now: Instant) -> Role {
        let is_asker = self.asker == Some(from);
        if !is_asker && let Some((wanted, asked)) = self.open.pop_front() {
            self.is_on = wanted && enable && !is_mark;
            self.is_refused = wanted && !enable;
            self.is_overdue = false;
            // A request for what is now in force gets no answer (RFC 854, rule 3b).
            if self
                .open
                .front()
                .is_some_and(|&(next, _)| next == self.is_on)
            {
                self.open.pop_front();
            }

            return match (wanted, enable) {
                (false, true) => Role::Contradiction,
                _ => Role::Answer(Some(asked)),
            };
        }
        if !is_asker && !enable && self.is_refused && self.repeats > 0 {
            self.repeats -= 1;
            return Role::Answer(None);
        }

        let expected = self.open.back().map_or(self.is_on, |&(wanted, _)| wanted);
        if enable == expected && !(is_mark && enable) {
            let is_pressing = enable && !self.open.is_empty();
            self.repeats = self.repeats.saturating_add(is_pressing.into());
            return Role::Repeat;
        }

        if !is_asker {
            self.repeats = 0;
        }
        if self.open.len() == MAX_OPEN {
            self.open.drain(..2);
        }
        self.asker = Some(from);
        self.is_refused = false;
        self.open.push_back((enable, now));
        Role::Request
    }

    /// Counts a step that was no answer. Returns whether it is the one that makes a loop.
    pub fn loops(&mut self, from: End, now: Instant) -> bool {
        let burst = &mut self.bursts[from as usize];
        let earlier = burst
            .filter(|&(last, _)| now.duration_since(last) < LOOP_PAUSE)
            .map_or(0, |(_, steps)| steps);
        *burst = Some((now, earlier.saturating_add(1)));
        earlier == LOOP_STEPS
    }

    /// Whether `end` may take the option to be on. A "no" from the other end may not have reached it yet.
    pub fn is_on_for(&self, end: End) -> bool {
        self.is_on && (self.open.is_empty() || self.asker != Some(end))
    }

    pub fn due(&self) -> Option<Instant> {
        let &(_, asked) = self.open.front().filter(|_| !self.is_overdue)?;
        Some(asked + ANSWER_TIMEOUT)
    }

    /// If a request has just become overdue, returns who made it and whether it enables.
    pub fn expire(&mut self, now: Instant) -> Option<(End, bool)> {
        self.due().filter(|&due| due <= now)?;
        self.is_overdue = true;
        Some((self.asker?, self.open.front()?.0))
    }

    /// The answers may have been in bytes that were not seen.
    pub fn forget_requests(&mut self) {
        self.open.clear();
    }

    /// In the words of the client's own table.
    pub fn state(&self) -> OptionSide {
        let queue = if self.open.len() > 1 {
            Queue::Opposite
        } else {
            Queue::Empty
        };
        let state = match self.open.front() {
            Some((true, _)) => QState::WantYes(queue),
            Some((false, _)) => QState::WantNo(queue),
            None if self.is_on => QState::Yes,
            None => QState::No,
        };

        OptionSide {
            state,
            asker: self.asker.map(End::side),
            refused: self.is_refused,
            unanswered: self.is_overdue,
        }
    }
}
