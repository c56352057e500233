//! Rebuilds lines as they appeared, for a log: overstrikes and in-line editing applied, and wrapped rows joined.

mod address;

use std::mem;

use unicode_width::UnicodeWidthChar;

use super::MAX_SIZE;
use super::charset::Charsets;
use super::guard::{self, Guard, Piece};
use super::text::changes_row;
use address::Address;

/// The start of a longer line is given out before its end has come, and can no longer be edited.
const MAX_LINE: usize = 16 << 10;

#[derive(Debug, Default)]
pub struct Transcript {
    guard: Guard,
    line: OpenLine,
    charsets: Charsets,
    address: Address,
    inserts: bool,
    is_as_sent: bool,
}

impl Transcript {
    /// One that edits only between a CR, LF or tab and the next. It gives these out, and adds and trims nothing.
    pub fn as_sent() -> Self {
        Self {
            is_as_sent: true,
            ..Self::default()
        }
    }

    /// Goes on as if the open line were empty.
    pub fn forget_line(&mut self) {
        self.line = OpenLine::default();
    }

    /// Gives `finished` each line with its LF. A very long one comes in parts.
    ///
    /// `columns` is the width of the screen, since a carriage return goes back only to the start of its row.
    pub fn feed(&mut self, mut text: &str, columns: usize, mut finished: impl FnMut(&str)) {
        let line = &mut self.line;
        let take = if self.is_as_sent {
            OpenLine::take_untrimmed
        } else {
            OpenLine::take
        };
        while let Some(piece) = self.guard.next(&mut text) {
            if let Some(column) = self.address.follow(&piece, line, columns) {
                line.go_to(column);
                continue;
            }

            if self.is_as_sent
                && let Piece::Control(end @ ('\r' | '\n' | '\t')) = piece
            {
                finished(&format!("{}{end}", take(line)));
                continue;
            }

            // In insert mode, text first makes room for itself.
            match piece {
                Piece::Ascii(run) if self.inserts => {
                    line.edit(&run.len().to_string(), '@', columns)
                }
                Piece::Char(c) if self.inserts && c.width() > Some(0) => {
                    line.edit(&c.width().unwrap_or(1).to_string(), '@', columns)
                }
                _ => {}
            }
            match piece {
                Piece::Ascii(run) => {
                    for c in run.chars() {
                        line.put(self.charsets.map(c));
                    }
                }
                Piece::Char(c) => line.put(self.charsets.map(c)),
                Piece::Control('\n') => {
                    let stays_in_line = line.change_row(1, columns);
                    if !stays_in_line {
                        finished(&take(line));
                    }
                }
                Piece::Control('\x0b' | '\x0c') => finished(&take(line)),
                Piece::Control('\r') => line.edit("", 'G', columns),
                Piece::Control('\x08') => line.go_to(line.column.saturating_sub(1)),
                Piece::Control('\t') => line.go_to(line.column + 8 - line.column % 8),
                Piece::Control(shift @ ('\x0e' | '\x0f')) => self.charsets.shift(shift),
                Piece::Sequence(sequence) if self.charsets.obey(sequence) => {}
                Piece::Sequence(sequence) => match (sequence.csi(), &sequence.0.as_bytes()[1..]) {
                    // A move up within a wrapped line. Any other move up ends the line, below.
                    (Some((count, 'A')), _) if line.move_up(guard::count(count), columns) => {}
                    (Some(("!", 'p')), _) => self.inserts = false,
                    (Some(("4", last @ ('h' | 'l'))), _) => self.inserts = last == 'h',
                    (Some(csi), _) if changes_row(csi) && !line.cells.is_empty() => {
                        finished(&take(line))
                    }
                    (Some((parameters, last)), _) => line.edit(parameters, last, columns),
                    (_, b"c") => self.inserts = false,
                    (_, b"D" | b"E") => finished(&take(line)),
                    (_, b"7") => line.saved_column = Some(line.column),
                    (_, b"8") => line.go_to(line.saved_column.unwrap_or(line.column)),
                    _ => {}
                },
                Piece::Control(_) | Piece::Title(_) => {}
            }
            let size = line.cells.len().max(line.column) + line.marks.len();
            if size >= MAX_LINE {
                finished(&line.take_start(columns));
            }
        }
    }

    /// The line that has no end yet, with its blanks as far as the cursor.
    pub fn unfinished(&self) -> String {
        let cells = &self.line.cells;
        let last_text = cells.iter().rposition(|&cell| cell != BLANK);
        let end = last_text.map_or(0, |last| last + 1).max(self.line.column);
        self.line.text_of(&cells[..end.min(cells.len())])
    }

    /// The last line, if it has no end yet. The next host starts with the usual characters.
    pub fn take_unfinished(&mut self) -> Option<String> {
        let mut line = mem::take(self).line;
        let is_begun = line.is_start_taken;
        let rest = line.take();
        (is_begun || rest != "\n").then_some(rest)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cell {
    /// With the place of its combining marks in [`OpenLine::marks`].
    Char(char, [u16; 2]),
    /// The right half of a wide character.
    Spacer,
}

const BLANK: Cell = Cell::Char(' ', [0; 2]);

#[derive(Debug, Default)]
struct OpenLine {
    cells: Vec<Cell>,
    marks: Vec<char>,
    column: usize,
    saved_column: Option<usize>,
    /// Whether the last thing done was to write a character. At the right margin, the cursor is then still on its row.
    has_just_written: bool,
    last_written: Option<char>,
    is_start_taken: bool,
}

impl OpenLine {
    fn put(&mut self, c: char) {
        let width = c.width().unwrap_or(1).min(2);
        if width == 0 {
            return self.add_mark(c);
        }

        let (start, end) = (self.column, self.column + width);
        self.cells.resize(self.cells.len().max(end), BLANK);

        // A wide character that loses one half loses the other.
        if start > 0 && self.cells[start] == Cell::Spacer {
            self.cells[start - 1] = BLANK;
        }
        if self.cells.get(end) == Some(&Cell::Spacer) {
            self.cells[end] = BLANK;
        }

        self.cells[start..end].copy_from_slice(&[Cell::Char(c, [0; 2]), Cell::Spacer][..width]);
        self.column = end;
        self.has_just_written = true;
        self.last_written = Some(c);
    }

    /// Puts a combining mark on the character before the cursor.
    fn add_mark(&mut self, mark: char) {
        let index = self.marks.len() as u16;
        let cursor = self.column.min(self.cells.len());
        let base = self.cells[..cursor]
            .iter_mut()
            .rfind(|cell| **cell != Cell::Spacer);

        if let Some(Cell::Char(_, [start, end])) = base {
            // A cell's marks are one run. If other marks have come since, the new one replaces them.
            if *end != index {
                *start = index;
            }
            *end = index + 1;
            self.marks.push(mark);
        }
    }

    fn go_to(&mut self, column: usize) {
        self.column = column;
        self.has_just_written = false;
    }

    fn row_start(&self, columns: usize) -> usize {
        self.column.saturating_sub(self.has_just_written.into()) / columns * columns
    }

    /// Moves among the rows of a wrapped line, as a shell does to edit it. Returns false if the line has no such row.
    fn change_row(&mut self, rows: isize, columns: usize) -> bool {
        let here = self.row_start(columns);
        let has_text_from =
            |&start: &usize| self.cells.iter().skip(start).any(|&cell| cell != BLANK);
        let there = here
            .checked_add_signed(rows * columns as isize)
            .filter(has_text_from);
        let Some(start) = there else {
            return false;
        };

        self.go_to(start + (self.column - here).min(columns - 1));
        true
    }

    fn move_up(&mut self, rows: usize, columns: usize) -> bool {
        self.change_row(-(rows.min(MAX_LINE) as isize), columns)
    }

    /// Applies a control sequence that acts within a row: erase (`K`, `J`, `X`), delete (`P`), insert (`@`),
    /// move (`C`, `D`, `G`) or repeat (`b`).
    fn edit(&mut self, parameters: &str, last: char, columns: usize) {
        let count = guard::count(parameters).min(MAX_SIZE.columns.into());
        let row_start = self.row_start(columns);
        let [row, at, end] =
            [row_start, self.column, self.column + count].map(|it| it.min(self.cells.len()));
        let row_end = row_start + columns;
        let has_row_below = row_end < self.cells.len();

        // A selective erase is taken for a plain one.
        match (last, parameters.trim_start_matches('?')) {
            ('K', "" | "0") if has_row_below => self.cells[at..row_end].fill(BLANK),
            ('P', _) if has_row_below => {
                self.cells[at..end.min(row_end)].fill(BLANK);
                self.cells[at..row_end].rotate_left(end.min(row_end) - at);
            }
            ('@', _) if has_row_below => {
                self.cells[at..row_end].rotate_right(end.min(row_end) - at);
                self.cells[at..end.min(row_end)].fill(BLANK);
            }
            ('K' | 'J', "" | "0") => self.cells.truncate(at),
            ('K', "1") => self.cells[row..end].fill(BLANK),
            ('K', _) => self.cells.truncate(row),
            ('C', _) => self.go_to(self.column + count),
            ('D', _) => self.go_to(self.column.saturating_sub(count).max(row_start)),
            ('G', _) => self.go_to(row_start + count - 1),
            ('X', _) => self.cells[at..end].fill(BLANK),
            ('P', _) => drop(self.cells.drain(at..end)),
            ('@', _) => drop(self.cells.splice(at..at, std::iter::repeat_n(BLANK, count))),
            ('b', _) => {
                if let Some(c) = self.last_written {
                    for _ in 0..count.min(columns) {
                        self.put(c);
                    }
                }
            }
            _ => {}
        }
    }

    fn text_of(&self, cells: &[Cell]) -> String {
        let mut text = String::with_capacity(cells.len() + 1);
        for &cell in cells {
            if let Cell::Char(c, [start, end]) = cell {
                text.push(c);
                text.extend(&self.marks[start.into()..end.into()]);
            }
        }
        text
    }

    fn take(&mut self) -> String {
        let mut text = self.text_of(&self.cells);
        *self = Self::default();
        text.truncate(text.trim_end().len());
        text + "\n"
    }

    fn take_untrimmed(&mut self) -> String {
        let line = mem::take(self);
        line.text_of(&line.cells)
    }

    /// Takes whole rows off the start, and leaves the last few for the host to edit.
    fn take_start(&mut self, columns: usize) -> String {
        self.cells.resize(self.cells.len().max(self.column), BLANK);
        // Half of the cells go, unless it is marks piled on a few of them that fill the line.
        let whole_rows = self.cells.len() / 2 / columns * columns;
        let taken = if self.cells.len() < MAX_LINE / 16 {
            self.cells.len()
        } else {
            whole_rows.max(columns)
        };

        let text = self.text_of(&self.cells[..taken]);
        self.cells.drain(..taken);
        self.column = self.column.saturating_sub(taken);
        self.saved_column = self.saved_column.map(|column| column.saturating_sub(taken));
        self.is_start_taken = true;

        let old_marks = mem::take(&mut self.marks);
        for cell in &mut self.cells {
            if let Cell::Char(_, place) = cell {
                let start = self.marks.len() as u16;
                self.marks
                    .extend(&old_marks[place[0].into()..place[1].into()]);
                *place = [start, self.marks.len() as u16];
            }
        }
        text
    }
}

#[test]
fn a_line_of_any_length_stays_whole_in_bounded_memory() {
    for word in ["0123456789 ", "語x", "e\u{301}"] {
        let line = word.repeat(40_000) + ".";
        let mut transcript = Transcript::default();
        let mut log = String::new();
        transcript.feed(&format!("{line}!\x08 \x08"), 80, |part| log += part);
        assert!(transcript.line.cells.len() + transcript.line.marks.len() < MAX_LINE);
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
    fn no_editing_leaves_a_control_in_a_line(text in "(abcdefg|語|[\r\n\t\x08]|\x1b[78E]|\x1b\\[[0-9]?[ACDGJKPX@bh]){0,40}") {
        Transcript::default().feed(&text, 5, |line| assert!(!line.trim_end().contains(char::is_control), "{line:?}"));
    }
}
