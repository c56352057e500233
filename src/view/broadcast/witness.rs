//! Tells from a host's text whether it has echoed a line.

use crate::screen::text::Stripper;

/// This much of a line, after a prompt, is its echo. A router scrolls a long line sideways, so all of it never shows.
const ENOUGH: usize = 16;
/// Longer than any prompt and the start of a line after it.
const MAX_ROW: usize = 1024;
/// What hosts echo for each key of a password.
const MASKS: [char; 3] = ['*', '•', '●'];
const COMMAND_PROMPT_ENDS: [char; 5] = ['#', '>', '$', '%', ']'];

/// The start of a typed line, as its echo would show it. It is in lower case, since some hosts echo in capitals.
#[derive(Debug, Default)]
pub struct Expected {
    prompt: String,
    text: String,
    /// After Tab or an editing key, the echo may be other than what was typed.
    is_edited: bool,
    /// The host's line on which it was begun, if no earlier line was waiting there.
    begun_on: Option<u64>,
}

impl Expected {
    pub fn add(&mut self, c: char) {
        self.is_edited |= c.is_control();
        if !self.is_edited && self.text.len() < ENOUGH {
            self.text.extend(c.to_lowercase());
        }
    }

    /// On the line where it was typed, the first key is enough.
    fn starts_in(&self, row: &str) -> bool {
        let Some(after_prompt) = row.strip_prefix(&self.prompt) else {
            return false;
        };
        let (shown, text) = (after_prompt.trim_start(), self.text.trim_start());
        let may_show_more = self.is_edited || self.text.len() >= ENOUGH;
        let agrees = text.starts_with(shown)
            || (may_show_more && !text.is_empty() && shown.starts_with(text));
        agrees && shown.contains(|c| !MASKS.contains(&c))
    }

    /// On a later line it must be there whole, after a prompt: a banner may hold the same word as a password.
    fn stands_in(&self, row: &str) -> bool {
        let text = self.text.trim();
        let follows_prompt = |(at, _): (usize, &str)| {
            let before = row[..at].trim_end();
            let ends_row = row[at..].trim_end() == text;
            let is_prompt =
                before.is_empty() || before == self.prompt || before.ends_with(COMMAND_PROMPT_ENDS);
            is_prompt && (ends_row || self.text.len() >= ENOUGH)
        };
        text.contains(|c| !MASKS.contains(&c)) && row.match_indices(text).any(follows_prompt)
    }
}

#[derive(Debug, Default)]
pub struct Witness {
    stripper: Stripper,
    /// The host's text since its last CR or LF, in lower case.
    row: String,
    line_number: u64,
    /// One row is the echo of one line only.
    is_row_used: bool,
}

impl Witness {
    /// For a line that is begun while none is awaited. `shown` is the host's line so far.
    pub fn expect_first(&mut self, shown: &str) -> Expected {
        *self = Self {
            row: shown.to_lowercase(),
            ..Self::default()
        };
        Expected {
            prompt: self.row.clone(),
            begun_on: Some(self.line_number),
            ..Expected::default()
        }
    }

    /// Calls `look` each time that the row has grown. It returns whether it found an echo there.
    pub fn hear(&mut self, text: &str, mut look: impl FnMut(&Self) -> bool) {
        let mut plain = String::new();
        self.stripper.strip(text, &mut plain);

        for part in plain.split_inclusive(['\r', '\n']) {
            let words = part.trim_end_matches(['\r', '\n']);
            if !words.is_empty() && !self.is_row_used && self.row.len() < MAX_ROW {
                self.row += &words.to_lowercase();
                self.is_row_used = look(self);
            }
            if words.len() < part.len() {
                self.row.clear();
            }
            if part.ends_with('\n') {
                self.line_number += 1;
                self.is_row_used = false;
            }
        }
    }

    /// Whether the host's present line is one that was found to be an echo.
    pub fn is_on_echo(&self) -> bool {
        self.is_row_used
    }

    pub fn shows(&self, line: &Expected) -> bool {
        let is_where_typed = line.begun_on == Some(self.line_number);
        (is_where_typed && line.starts_in(&self.row)) || line.stands_in(&self.row)
    }
}
