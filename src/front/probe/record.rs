//! What is remembered of the traffic: the exchange of one check, and the options of the whole probe.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use crate::protocol::{Frame, Side, TelnetOption, Verb};

/// More than any check needs with a server that neither floods nor loops.
pub const MAX_LINES: usize = 32;
const MAX_QUOTED: usize = 40;

/// One side of one option.
pub type Subject = (Side, TelnetOption);

/// Our request for it, such as `DO ECHO`.
pub fn request((side, option): Subject, enable: bool) -> Frame {
    Frame::Negotiation(Verb::about(side, enable), option)
}

#[derive(Default)]
pub struct Exchange {
    lines: Vec<String>,
    /// The start of the text in the last line, if that line is text.
    quoted: Vec<u8>,
    /// The first thing that the server has said about each subject.
    pub answers: BTreeMap<Subject, Verb>,
    pub has_text: bool,
    pub has_visible_text: bool,
}

impl Exchange {
    pub fn note(&mut self, line: impl Into<String>) {
        self.quoted.clear();
        match self.lines.len() {
            ..MAX_LINES => self.lines.push(line.into()),
            MAX_LINES => self.lines.push("and more".into()),
            _ => {}
        }
    }

    pub fn note_sent(&mut self, frame: &Frame) {
        self.note(format!("probe:  {}", describe(frame)));
    }

    pub fn note_received(&mut self, frame: &Frame) {
        self.note(format!("server: {}", describe(frame)));
        if let Frame::Negotiation(verb, option) = *frame {
            let subject = (verb.side().other(), option);
            self.answers.entry(subject).or_insert(verb);
        }
    }

    pub fn note_text(&mut self, text: &[u8]) {
        self.has_text = true;
        self.has_visible_text |= text.iter().any(u8::is_ascii_graphic);

        // A serial line's text comes a byte at a time, and would crowd out the commands.
        if !self.quoted.is_empty() {
            self.lines.pop();
        }
        let mut quoted = mem::take(&mut self.quoted);
        quoted.extend(text.iter().take(MAX_QUOTED + 1 - quoted.len()));

        let start = &quoted[..quoted.len().min(MAX_QUOTED)];
        let more = if start.len() < quoted.len() {
            "..."
        } else {
            ""
        };
        self.note(format!("server: \"{}\"{more}", start.escape_ascii()));
        if self.lines.len() <= MAX_LINES {
            self.quoted = quoted;
        }
    }

    pub fn forget_text(&mut self) {
        self.has_text = false;
        self.has_visible_text = false;
    }

    pub fn take_lines(&mut self) -> Vec<String> {
        mem::take(&mut self.lines)
    }
}

fn describe(frame: &Frame) -> String {
    let mut text = frame.to_string();
    if let Frame::Subnegotiation(_, payload) = frame {
        for byte in payload.iter().take(MAX_QUOTED / 4) {
            text += &format!(" {byte:02x}");
        }
    }
    text
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Yes,
    No,
    None,
}

#[derive(Debug, Default)]
pub struct Options {
    /// What the server itself proposed to turn on.
    pub proposed: BTreeSet<Subject>,
    /// What it said when we did.
    pub answers: BTreeMap<Subject, Answer>,
}

#[test]
fn text_that_comes_in_pieces_is_one_short_line() {
    let mut exchange = Exchange::default();
    for _ in 0..100 {
        exchange.note_text(b"a");
    }
    exchange.note("between");
    exchange.note_text(b"\x1b");

    let first = format!("server: \"{}\"...", "a".repeat(MAX_QUOTED));
    assert_eq!(
        exchange.take_lines(),
        [&first, "between", r#"server: "\x1b""#]
    );
}
