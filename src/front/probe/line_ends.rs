//! Watches the server's text for a CR that neither LF nor NUL follows.

use super::checks::Verdict;

/// How much of the text before a bare CR is quoted.
const CONTEXT: usize = 24;

#[derive(Default)]
pub struct LineEnds {
    recent: Vec<u8>,
    has_seen_good: bool,
    first_bare: Option<String>,
}

impl LineEnds {
    /// Text that was sent outside BINARY, with the NUL of each CR NUL.
    pub fn hear(&mut self, text: &[u8]) {
        for &byte in text {
            let is_after_cr = self.recent.last() == Some(&b'\r');
            if self.recent.len() == CONTEXT {
                self.recent.remove(0);
            }
            self.recent.push(byte);

            if is_after_cr && matches!(byte, b'\n' | 0) {
                self.has_seen_good = true;
            } else if is_after_cr && self.first_bare.is_none() {
                self.first_bare = Some(self.recent.escape_ascii().to_string());
            }
        }
    }

    /// What comes next does not follow on from what came before.
    pub fn interrupt(&mut self) {
        self.recent.clear();
    }

    pub fn verdict(&self) -> Verdict {
        match &self.first_bare {
            Some(text) => Verdict::fail(format!("it sent a bare CR, at the end of \"{text}\"")),
            None if self.has_seen_good => Verdict::pass("each CR that it sent had its LF or NUL"),
            None => Verdict::unknown("it sent no CR outside BINARY"),
        }
    }
}
