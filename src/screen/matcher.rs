//! Looks for a pattern in a host's text as the screen has it: without escapes, however it was cut into segments, and
//! with or without a line end.

use regex::{Regex, RegexBuilder};

use super::transcript::Transcript;

/// How far before the newest text a match may begin.
const REACH: usize = 4096;

/// `^` and `$` match at each line. The error is the fault, in one line.
pub fn pattern(text: &str) -> Result<Regex, String> {
    RegexBuilder::new(text)
        .multi_line(true)
        .build()
        .map_err(|error| {
            let fault = error.to_string();
            let cause = fault
                .lines()
                .last()
                .unwrap_or_default()
                .trim_start_matches("error: ");
            format!("'{text}' is not a regex: {cause}")
        })
}

#[derive(Debug, Default)]
pub struct Matcher {
    transcript: Transcript,
    /// The lines that have ended, and then the one that has not.
    text: String,
    /// Where that last line begins.
    open_line: usize,
    /// Up to here, no match ends.
    searched: usize,
}

impl Matcher {
    /// `columns` is the width of the screen.
    pub fn feed(&mut self, text: &str, columns: usize) {
        self.text.truncate(self.open_line);
        self.transcript
            .feed(text, columns, |line| self.text += line);
        self.open_line = self.text.len();
        self.text += &self.transcript.unfinished();
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text up to the end of the first match.
    pub fn find(&mut self, pattern: &Regex) -> Option<&str> {
        let from = self
            .text
            .floor_char_boundary(self.searched.saturating_sub(REACH));
        self.searched = self.open_line;
        Some(&self.text[..pattern.find_at(&self.text, from)?.end()])
    }

    /// Drops the text that no later match can reach.
    pub fn forget_old_text(&mut self) {
        // A little more stays, so that the cut is not taken for the start of a line.
        let old = self
            .text
            .floor_char_boundary(self.searched.saturating_sub(2 * REACH));
        self.text.drain(..old);
        self.open_line -= old;
        self.searched -= old;
    }
}

#[test]
fn a_match_is_found_however_the_text_is_cut() {
    let text = "\x1b[1mup\x1b[m 3 dax\x08ys\r\nr1$ ";
    for cut in 0..text.len() {
        let (mut matcher, prompt) = (Matcher::default(), pattern(r"^r1\$ $").unwrap());
        matcher.feed(&text[..cut], 80);
        assert_eq!(matcher.find(&prompt), None);
        matcher.feed(&text[cut..], 80);
        assert_eq!(matcher.find(&prompt), Some("up 3 days\nr1$ "));
    }
}
