//! Keys that show twice: the host echoes without having said so.
//!
//! The evidence is a line that comes back whole, and is then answered. An echo service gives no answer.

/// One line may come back by chance.
const LINES_IN_A_ROW: u8 = 2;
/// In bytes. A menu may repeat the one key that was chosen.
const MIN_LINE: usize = 2;
const MAX_LINE: usize = 256;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Typing,
    /// Nothing is kept until the next Enter.
    Skipping,
    Entered,
    /// The line and its end have come back.
    Returned,
}

#[derive(Default)]
pub(super) struct Doubling {
    stage: Stage,
    /// Only what is on the screen already, and never a line at a prompt for a secret.
    line: String,
    /// The bytes of it that have come back.
    matched: usize,
    doubled_lines: u8,
}

impl Doubling {
    pub fn skip_line(&mut self) {
        self.restart(Stage::Skipping);
    }

    pub fn note_shown(&mut self, text: &str) {
        if matches!(self.stage, Stage::Entered | Stage::Returned) {
            *self = Self::default();
        }

        let text = text.trim_end_matches(['\r', '\n']);
        if self.line.len() + text.len() > MAX_LINE || text.contains(char::is_control) {
            self.skip_line();
        } else if self.stage == Stage::Typing {
            self.line += text;
        }
    }

    pub fn note_enter(&mut self) {
        if self.stage == Stage::Typing && self.line.len() >= MIN_LINE {
            self.stage = Stage::Entered;
        } else {
            self.restart(Stage::Typing);
        }
    }

    /// Returns whether the evidence is now enough.
    pub fn hear(&mut self, c: char) -> bool {
        if self.line.is_empty() {
            return false;
        }

        let awaited = self.line[self.matched..].chars().next();
        match (self.stage, awaited) {
            (_, Some(awaited)) if awaited == c => self.matched += c.len_utf8(),
            (Stage::Entered, None) if matches!(c, '\r' | '\n') => self.stage = Stage::Returned,
            (Stage::Returned, _) if c.is_whitespace() || c.is_control() => {}
            (Stage::Returned, _) => {
                self.restart(Stage::Typing);
                self.doubled_lines = self.doubled_lines.saturating_add(1);
                return self.doubled_lines >= LINES_IN_A_ROW;
            }
            (Stage::Entered, _) => *self = Self::default(),
            (Stage::Typing | Stage::Skipping, _) => {
                self.skip_line();
                self.doubled_lines = 0;
            }
        }
        false
    }

    fn restart(&mut self, stage: Stage) {
        self.stage = stage;
        self.line.clear();
        self.matched = 0;
    }
}
