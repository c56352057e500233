//! A dead Backspace: the host shows it as `^?` or `^H`, or rings although there is a character to erase.

use crate::config::values::Backspace;

/// One may have been quoted with Ctrl-V.
const KEYS_IN_A_ROW: u8 = 2;
const BELL: char = '\x07';

/// What is known of the place before the host's cursor.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Behind {
    #[default]
    Unknown,
    /// A character has been sent.
    Sent,
    /// It was answered with one character.
    Echoed,
}

#[derive(Default)]
pub(super) struct Erasing {
    behind: Behind,
    /// The presses that the host has not answered.
    unanswered: u8,
    /// What follows the caret when the key is shown as a control character.
    letter: char,
    is_after_caret: bool,
    dead_keys: u8,
}

impl Erasing {
    pub fn note_sent(&mut self, text: &str, backspace: Backspace) {
        let (code, letter) = match backspace {
            Backspace::Del => ("\x7f", '?'),
            Backspace::Bs => ("\x08", 'H'),
        };
        if text == code {
            self.unanswered = self.unanswered.saturating_add(1);
            self.letter = letter;
            return;
        }

        *self = Self::default();
        if matches!(text.as_bytes(), [b' '..=b'~']) {
            self.behind = Behind::Sent;
        }
    }

    /// Returns whether the evidence is now enough.
    pub fn hear(&mut self, c: char) -> bool {
        if self.behind == Behind::Sent && !c.is_control() {
            self.behind = Behind::Echoed;
            return false;
        }
        if self.unanswered > 0 && c == '^' && !self.is_after_caret {
            self.is_after_caret = true;
            return false;
        }

        let is_shown = self.is_after_caret && c == self.letter;
        let is_refused = self.behind == Behind::Echoed && c == BELL;
        if self.unanswered == 0 || !(is_shown || is_refused) {
            self.behind = Behind::Unknown;
            self.is_after_caret = false;
            self.dead_keys = 0;
            // The echo of earlier keys may still be on its way. An erasure has a control character in it.
            if c.is_control() {
                self.unanswered = 0;
            }
            return false;
        }

        self.is_after_caret = false;
        self.unanswered -= 1;
        self.dead_keys = self.dead_keys.saturating_add(1);
        self.dead_keys >= KEYS_IN_A_ROW
    }
}
