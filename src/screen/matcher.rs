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
        .map_err(|error| format!("'{text}' is not a regex: {}", cause(&error)))
}

/// The last line of a regex's error, which says what is wrong.
pub fn cause(error: &regex::Error) -> String {
    let fault = error.to_string();
    let last_line = fault.lines().last().unwrap_or_default();
    last_line.trim_start_matches("error: ").into()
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
    /// One that keeps each CR, tab and last blank, and text that a CR goes back over. A login's steps may name them.
    pub fn as_sent() -> Self {
        Self {
            transcript: Transcript::as_sent(),
            ..Self::default()
        }
    }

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

    /// The line that has no end yet, with its blanks as far as the cursor.
    pub fn unfinished_line(&self) -> &str {
        &self.text[self.open_line..]
    }

    /// Takes the lines that have ended, each with its LF, for a reader who wants each of them once.
    pub fn take_ended_lines(&mut self) -> String {
        self.searched = 0;
        self.text
            .drain(..std::mem::take(&mut self.open_line))
            .collect()
    }

    /// The text up to the end of the first match.
    pub fn find(&mut self, pattern: &Regex) -> Option<&str> {
        let from = self
            .text
            .floor_char_boundary(self.searched.saturating_sub(REACH));
        self.searched = self.open_line;
        Some(&self.text[..pattern.find_at(&self.text, from)?.end()])
    }

    /// Drops the text up to the end of `words`, if they are there, so that they are found only once.
    pub fn pass(&mut self, words: &str) -> bool {
        let Some(start) = self.text.find(words) else {
            return false;
        };
        self.text = self.take_text().split_off(start + words.len());
        self.open_line = self.text.len();
        true
    }

    /// Takes all the text. The host can no longer edit the line that has not ended.
    pub fn take_text(&mut self) -> String {
        self.transcript.forget_line();
        self.open_line = 0;
        self.searched = 0;
        std::mem::take(&mut self.text)
    }

    /// Keeps the open line, and this many bytes before it.
    pub fn keep_last(&mut self, bytes: usize) {
        let old = self
            .text
            .floor_char_boundary(self.open_line.saturating_sub(bytes));
        self.text.drain(..old);
        self.open_line -= old;
        self.searched = self.searched.saturating_sub(old);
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

#[test]
fn words_are_passed_once_and_as_they_were_sent() {
    let text = "Namx\x08e: \r\n\x1b[1mPIN:\t\rCode: \x1b[9;1H.";
    for cut in 0..text.len() {
        let mut matcher = Matcher::as_sent();
        let mut steps = vec!["Code: .", "PIN:\t", "Name: \r\n"];
        for part in [&text[..cut], &text[cut..]] {
            matcher.feed(part, 80);
            while steps.pop_if(|words| matcher.pass(words)).is_some() {}
        }
        assert_eq!((steps.len(), matcher.text()), (0, ""), "{cut}");
    }
}
