//! This view's answer to the question of the tab in front, and the care that no key meant for a host gets into it.

use std::time::{Duration, Instant};

use crate::editor::LineEditor;
use crate::hub::{Tab, TabId};

/// Longer than the gaps within a line of typing, and than it takes to notice a pop-up.
const PAUSE: Duration = Duration::from_millis(1500);

#[derive(Default)]
pub struct Answering {
    pub editor: LineEditor,
    /// Whether the last key was dropped.
    pub has_refused: bool,
    front: Option<TabId>,
    /// The number of its question.
    question: Option<u64>,
    /// Whether the next key may be meant for something else: the last went to a host, or another tab came to the front unasked.
    is_wary: bool,
    quiet_since: Option<Instant>,
}

impl Answering {
    /// Notes which tab is in front. If that has changed, `is_chosen` tells whether it was by this view's own key or click.
    pub fn follow(&mut self, tab: &Tab, is_chosen: bool, now: Instant) {
        let has_moved = self
            .front
            .replace(tab.id())
            .is_some_and(|id| id != tab.id());
        if has_moved {
            self.is_wary = !is_chosen;
        }

        let question = tab.inquiry.question().map(|question| question.number);
        if has_moved || question != self.question {
            // The rest of an answer that was cut short is not the start of the next.
            self.is_wary |= !self.editor.take().is_empty() && !is_chosen;
            self.has_refused = false;
            self.question = question;
            self.quiet_since = Some(now);
        }
    }

    pub fn note_host_key(&mut self) {
        self.is_wary = true;
    }

    /// Whoever gives a command is not in the middle of a line.
    pub fn note_command(&mut self) {
        self.is_wary = false;
    }

    /// Whether a key that comes now is part of the answer.
    pub fn admits_key(&mut self, now: Instant) -> bool {
        let has_paused = self
            .quiet_since
            .replace(now)
            .is_some_and(|since| now >= since + PAUSE);
        self.is_wary &= !has_paused;
        self.has_refused = self.is_wary;
        !self.is_wary
    }
}
