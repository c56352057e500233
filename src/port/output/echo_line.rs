//! The line that is being echoed here, apart from whatever the host has printed meanwhile: Rubin's ECHOBUF.

/// In bytes. The ECHO pane shows only the end of a line, and is at most 1,000 columns wide.
const MAX_KEPT: usize = 4096;
/// Enter, and the keys with which hosts drop a line: Ctrl-C and Ctrl-U.
const ENDS: [char; 4] = ['\r', '\n', '\x03', '\x15'];
const ERASES: [char; 2] = ['\x08', '\x7f'];

#[derive(Debug, Default)]
pub struct EchoLine(String);

impl EchoLine {
    /// The line without the keys at its end that are still `held`, which the pane shows anyway.
    pub fn before(&self, held: &str) -> &str {
        self.0.strip_suffix(held).unwrap_or_default()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn add(&mut self, echoed: &str) {
        for key in echoed.chars() {
            if ENDS.contains(&key) {
                self.0.clear();
            } else if ERASES.contains(&key) {
                self.0.pop();
            } else {
                self.0.push(key);
            }
        }

        let excess = self.0.len().saturating_sub(MAX_KEPT);
        if let Some(start) = (excess..self.0.len()).find(|&at| self.0.is_char_boundary(at)) {
            self.0.drain(..start);
        }
    }

    /// For a break of RCTE's, whose echo is left to the host. It may be part of a secret, so it
    /// counts only if it ends the line, erases, or parts two words.
    pub fn add_unechoed(&mut self, key: char) {
        let parts_words = key == ' ' && !self.0.is_empty();
        if parts_words || ENDS.contains(&key) || ERASES.contains(&key) {
            self.add(key.encode_utf8(&mut [0; 4]));
        }
    }
}

#[test]
fn only_the_end_of_a_long_line_is_kept() {
    let mut line = EchoLine::default();
    line.add(&"€".repeat(MAX_KEPT));
    line.add("end");
    assert!(line.before("").len() <= MAX_KEPT);
    assert!(line.before("").ends_with("€end"));
}
