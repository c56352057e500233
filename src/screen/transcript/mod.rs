//! Rebuilds lines as they appeared, for a log: overstrikes and in-line editing applied, and wrapped rows joined.

mod address;
mod open_line;

use std::mem;

use super::charset::Charsets;
use super::columns;
use super::guard::{self, Guard, Piece, Sequence};
use super::text::changes_row;
use address::Address;
use open_line::{MAX_LINE, OpenLine};

#[derive(Debug, Default)]
pub struct Transcript {
    guard: Guard,
    typist: Typist,
}

impl Transcript {
    /// One that edits only between a CR, LF or tab and the next. It gives these out, and adds and trims nothing.
    pub fn as_sent() -> Self {
        let mut transcript = Self::default();
        transcript.typist.is_as_sent = true;
        transcript
    }

    /// Goes on as if the open line were empty.
    pub fn forget_line(&mut self) {
        self.typist.line = OpenLine::default();
    }

    /// Gives `finished` each line with its LF. A very long one comes in parts.
    ///
    /// `columns` is the width of the screen, since a carriage return goes back only to the start of its row.
    pub fn feed(&mut self, mut text: &str, columns: usize, mut finished: impl FnMut(&str)) {
        let mut ended = String::new();
        let mut has_line_ended = true;
        loop {
            if has_line_ended && self.guard.is_plain() && self.typist.is_at_fresh_line() {
                while take_unedited_line(&mut text, &mut ended) {
                    self.typist.address = Address::default();
                    finished(&ended);
                }
            }

            let Some(piece) = self.guard.next(&mut text) else {
                return;
            };
            has_line_ended = piece == Piece::Control('\n');
            ended.clear();
            self.typist.obey(piece, columns, &mut ended);
            if self.typist.line.is_too_long() {
                self.typist.line.take_start(columns, &mut ended);
            }
            if !ended.is_empty() {
                finished(&ended);
            }
        }
    }

    /// The line that has no end yet, with its blanks as far as the cursor.
    pub fn unfinished(&self) -> String {
        self.typist.line.text()
    }

    /// The last line, if it has no end yet. The next host starts with the usual characters.
    pub fn take_unfinished(&mut self) -> Option<String> {
        let mut typist = Typist {
            line: mem::take(self).typist.line,
            ..Typist::default()
        };
        let is_begun = typist.line.is_start_taken();
        let mut rest = String::new();
        typist.end_line(&mut rest);
        (is_begun || rest != "\n").then_some(rest)
    }
}

/// Most lines come whole, and are only text and colour. They need no cells.
///
/// If `input` starts with one, takes it off, and puts it in `line`. If not, `line` is left with anything in it.
#[inline]
fn take_unedited_line(input: &mut &str, line: &mut String) -> bool {
    let mut rest = *input;
    line.clear();
    while let Some(piece) = guard::next_whole(&mut rest) {
        match piece {
            Piece::Text(text) if line.len() < MAX_LINE / 2 => line.push_str(text),
            Piece::Sequence(sequence) if sequence.is_colour() => {}
            Piece::Control('\r') if line.is_empty() || rest.starts_with(['\r', '\n']) => {}
            // A mark with nothing to sit on is not shown.
            Piece::Control('\n') if !line.starts_with(|c| columns::of(c) == 0) => {
                end_with_line_feed(line);
                *input = rest;
                return true;
            }
            _ => break,
        }
    }
    false
}

fn end_with_line_feed(line: &mut String) {
    line.truncate(line.trim_end().len());
    line.push('\n');
}

/// Does to the open line what a terminal would do to its screen.
#[derive(Debug, Default)]
struct Typist {
    line: OpenLine,
    charsets: Charsets,
    address: Address,
    inserts: bool,
    is_as_sent: bool,
}

impl Typist {
    /// Whether text would start a line, and stand for itself.
    fn is_at_fresh_line(&self) -> bool {
        self.line.is_fresh() && self.charsets.is_plain() && !self.inserts && !self.is_as_sent
    }

    /// A line that ends is put in `ended`, which must be empty.
    #[inline(always)]
    fn obey(&mut self, piece: Piece<'_>, columns: usize, ended: &mut String) {
        match piece {
            Piece::Text(text) => self.print(text, columns),
            Piece::Control(control) => self.control(control, columns, ended),
            // Colour is most of what comes besides text.
            Piece::Sequence(sequence) if sequence.is_colour() => {}
            Piece::Sequence(sequence) => self.sequence(sequence, columns, ended),
            Piece::Title(_) => {}
        }
    }

    #[inline]
    fn print(&mut self, text: &str, columns: usize) {
        if self.charsets.is_plain() && !self.inserts {
            return self.line.put_text(text);
        }

        // In insert mode, text first makes room for itself: all at once where that is easy to count.
        let is_ascii = text.is_ascii();
        if self.inserts && is_ascii {
            self.line.edit(&text.len().to_string(), '@', columns);
        }
        for c in text.chars() {
            if self.inserts && !is_ascii && columns::of(c) > 0 {
                self.line.edit(&columns::of(c).to_string(), '@', columns);
            }
            self.line.put(self.charsets.map(c));
        }
    }

    fn control(&mut self, control: char, columns: usize, ended: &mut String) {
        self.address.follow_control(control);
        let column = self.line.column();
        match control {
            '\r' | '\n' | '\t' if self.is_as_sent => {
                self.line.take(ended);
                ended.push(control);
            }
            '\n' if self.line.change_row(1, columns) => {}
            '\n' | '\x0b' | '\x0c' => self.end_line(ended),
            '\r' => self.line.carriage_return(columns),
            '\x08' => self.line.go_to(column.saturating_sub(1)),
            '\t' => self.line.go_to(column + 8 - column % 8),
            '\x0e' | '\x0f' => self.charsets.shift(control),
            _ => {}
        }
    }

    fn sequence(&mut self, sequence: Sequence<'_>, columns: usize, ended: &mut String) {
        if let Some(column) = self.address.follow(sequence, &self.line, columns) {
            return self.line.go_to(column);
        }
        if self.charsets.obey(sequence) {
            return;
        }

        match (sequence.csi(), &sequence.0.as_bytes()[1..]) {
            // A move up within a wrapped line. Any other move up ends the line, below.
            (Some((count, 'A')), _) if self.line.move_up(guard::count(count), columns) => {}
            (Some(("!", 'p')), _) | (_, b"c") => self.inserts = false,
            (Some(("4", last @ ('h' | 'l'))), _) => self.inserts = last == 'h',
            (Some(csi), _) if changes_row(csi) && !self.line.is_empty() => self.end_line(ended),
            (Some((parameters, last)), _) => self.line.edit(parameters, last, columns),
            (_, b"D" | b"E") => self.end_line(ended),
            (_, b"7") => self.line.save_column(),
            (_, b"8") => self.line.restore_column(),
            _ => {}
        }
    }

    fn end_line(&mut self, ended: &mut String) {
        self.line.take(ended);
        if !self.is_as_sent {
            end_with_line_feed(ended);
        }
    }
}

#[test]
fn a_line_of_any_length_stays_whole_in_bounded_memory() {
    for word in ["0123456789 ", "語x", "e\u{301}"] {
        let line = word.repeat(40_000) + ".";
        let mut transcript = Transcript::default();
        let mut log = String::new();
        transcript.feed(&format!("{line}!\x08 \x08"), 80, |part| log += part);
        assert!(!transcript.typist.line.is_too_long());
        log.extend(transcript.take_unfinished());
        assert!(log == line + "\n", "{word}");
    }
}

#[test]
fn lines_are_as_they_appeared() {
    for (text, line) in [
        ("\x1b[32mshw\x08 \x08ow\x1b[m", "show"),
        ("--More--\r\x1b[Kup", "up"),
        ("日本\x08\x08語", "日語"),
        ("日本\x08x\ry", "y  x"),
        (
            "e\u{301}\u{323}語\u{301}o\u{308}\x08u",
            "e\u{301}\u{323}語\u{301}u",
        ),
        ("\x1b(0lqk\x1b(Bq\x1b)0\x0ex\x0fx", "┌─┐q│x"),
        ("-\x1b[4b", "-----"),
        ("0123456789 \rabc", "0123456789abc"),
        ("0123456789\rx", "x123456789"),
        ("0123456789abc\r\x1b[m\rx", "0123456789xbc"),
        ("0123456789abc\x1b[A\r\x1b[@x\r\n9abc", "x0123456789abc"),
        (
            "0123456789abc\x1b[A\r\x1b[P\x1b[9Ca\r\nbc\x1b[K",
            "123456789abc",
        ),
        ("0123456789abc\x1b[A\rls\x1b[K\r\n\x1b[K\x1b[A\x1b[2C", "ls"),
        ("0123456789a\x08 \x08\x08 \x08", "012345678"),
        ("\x1b[9;3H# \x1b[9;5Ha\x1b[9;6Hx\x1b[9;6H\x1b[Kb", "# ab"),
        ("# \x1b[9;3Ha\x1b[9;4Hb", "# ab"),
        ("\x1b[?2l\x1bY( a\x1bFh\x1bGq\x1b<", "a→q"),
        ("\x1b(0\x1b[!pq", "q"),
        ("keepgone\x1b[4D\x1b[?K", "keep"),
        ("junk\r\x1b[Jok", "ok"),
        ("ab\x1b7XX\x1b8cd", "abcd"),
        ("abc\x1b[4h\x08\x08X", "aXbc"),
    ] {
        let mut lines = Vec::new();
        Transcript::default().feed(&format!("{text}\r\n"), 10, |line| {
            lines.push(line.to_owned())
        });
        assert_eq!(lines, [format!("{line}\n")], "{text:?}");
    }
}

#[test]
fn another_row_or_a_cleared_screen_starts_another_line() {
    for between in ["\x1b[2;2H", "\x1b[H\x1b[J", "\x1b[2J\x1b[1;3H"] {
        let mut log = String::new();
        Transcript::default().feed(&format!("\x1b[Ha{between}b\n"), 10, |line| log += line);
        assert_eq!(log, "a\nb\n", "{between:?}");
    }
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn lines_that_come_whole_are_as_those_that_come_by_the_character(
        text in "(abc| |語|é|\u{301}|\u{a0}|\r\n|\r\n|[\r\n\t\x08]|\x1b\\[(31m|[Kb]|4[hl]|2;3H|\\?2l)|\x1b[78<]|\x1b\\([0B]){0,40}",
    ) {
        let log_of = |pieces: Vec<&str>| {
            let (mut transcript, mut log) = (Transcript::default(), String::new());
            for piece in pieces {
                transcript.feed(piece, 50, |line| log += line);
            }
            log
        };
        assert_eq!(log_of(vec![&text]), log_of(text.split_inclusive(|_| true).collect()));
    }

    #[test]
    fn no_editing_leaves_a_control_in_a_line(text in "(abcdefg|語|[\r\n\t\x08]|\x1b[78E]|\x1b\\[[0-9]?[ACDGJKPX@bh]){0,40}") {
        Transcript::default().feed(&text, 5, |line| assert!(!line.trim_end().contains(char::is_control), "{line:?}"));
    }
}
