//! The line that has not ended, as cells that the host can still edit.

use std::mem;

use crate::screen::{MAX_SIZE, columns, guard};

/// The start of a longer line is given out before its end has come, and can no longer be edited.
pub const MAX_LINE: usize = 16 << 10;
/// The cells that stay allocated between lines.
const USUAL_LINE: usize = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cell {
    /// With the place of its combining marks in [`OpenLine::marks`].
    Char(char, [u16; 2]),
    /// The right half of a wide character.
    Spacer,
}

impl Cell {
    const fn of(c: char) -> Self {
        Self::Char(c, [0; 2])
    }
}

const BLANK: Cell = Cell::of(' ');

#[derive(Debug, Default)]
pub struct OpenLine {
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
    pub fn column(&self) -> usize {
        self.column
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub fn is_fresh(&self) -> bool {
        self.is_empty()
            && self.column == 0
            && self.saved_column.is_none()
            && self.last_written.is_none()
    }

    pub fn is_start_taken(&self) -> bool {
        self.is_start_taken
    }

    pub fn is_too_long(&self) -> bool {
        self.cells.len().max(self.column) + self.marks.len() >= MAX_LINE
    }

    pub fn save_column(&mut self) {
        self.saved_column = Some(self.column);
    }

    pub fn restore_column(&mut self) {
        self.go_to(self.saved_column.unwrap_or(self.column));
    }

    /// As putting each character, but quicker at the end of the line, where most text goes.
    #[inline]
    pub fn put_text(&mut self, mut text: &str) {
        while !text.is_empty() {
            if self.column == self.cells.len() {
                self.append(&mut text);
            }

            let mut chars = text.chars();
            if let Some(c) = chars.next() {
                self.put(c);
            }
            text = chars.as_str();
        }
    }

    /// Takes what comes before the first combining mark off the front of `text`.
    #[inline]
    fn append(&mut self, text: &mut &str) {
        let mut length = text.len();
        if text.is_ascii() {
            let cells = text.bytes().map(|byte| Cell::of(byte.into()));
            self.cells.extend(cells);
        } else {
            for (offset, c) in text.char_indices() {
                match columns::of(c) {
                    0 => {
                        length = offset;
                        break;
                    }
                    1 => self.cells.push(Cell::of(c)),
                    _ => self.cells.extend([Cell::of(c), Cell::Spacer]),
                }
            }
        }

        let (appended, rest) = text.split_at(length);
        if let Some(last) = appended.chars().next_back() {
            self.column = self.cells.len();
            self.has_just_written = true;
            self.last_written = Some(last);
        }
        *text = rest;
    }

    pub fn put(&mut self, c: char) {
        let width = columns::of(c).min(2);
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

        self.cells[start..end].copy_from_slice(&[Cell::of(c), Cell::Spacer][..width]);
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

    pub fn go_to(&mut self, column: usize) {
        self.column = column;
        self.has_just_written = false;
    }

    fn row_start(&self, columns: usize) -> usize {
        let column = self.column.saturating_sub(self.has_just_written.into());
        if column < columns {
            return 0;
        }
        column / columns * columns
    }

    pub fn carriage_return(&mut self, columns: usize) {
        self.go_to(self.row_start(columns));
    }

    /// Moves among the rows of a wrapped line, as a shell does to edit it. Returns false if the line has no such row.
    pub fn change_row(&mut self, rows: isize, columns: usize) -> bool {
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

    pub fn move_up(&mut self, rows: usize, columns: usize) -> bool {
        self.change_row(-(rows.min(MAX_LINE) as isize), columns)
    }

    /// Applies a control sequence that acts within a row: erase (`K`, `J`, `X`), delete (`P`), insert (`@`),
    /// move (`C`, `D`, `G`) or repeat (`b`).
    pub fn edit(&mut self, parameters: &str, last: char, columns: usize) {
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

    /// Appends the text of `cells`.
    fn spell(&self, cells: &[Cell], text: &mut String) {
        for &cell in cells {
            if let Cell::Char(c, [start, end]) = cell {
                text.push(c);
                if start != end {
                    text.extend(&self.marks[start.into()..end.into()]);
                }
            }
        }
    }

    /// The text, with its blanks as far as the cursor.
    pub fn text(&self) -> String {
        let last_text = self.cells.iter().rposition(|&cell| cell != BLANK);
        let end = last_text.map_or(0, |last| last + 1).max(self.column);
        let mut text = String::new();
        self.spell(&self.cells[..end.min(self.cells.len())], &mut text);
        text
    }

    /// Appends all of it to `text`, and starts the next line in the same memory.
    pub fn take(&mut self, text: &mut String) {
        self.spell(&self.cells, text);
        self.cells.clear();
        self.cells.shrink_to(USUAL_LINE);
        *self = Self {
            cells: mem::take(&mut self.cells),
            ..Self::default()
        };
    }

    /// Takes whole rows off the start, and leaves the last few for the host to edit.
    pub fn take_start(&mut self, columns: usize, text: &mut String) {
        self.cells.resize(self.cells.len().max(self.column), BLANK);
        // Half of the cells go, unless it is marks piled on a few of them that fill the line.
        let whole_rows = self.cells.len() / 2 / columns * columns;
        let taken = if self.cells.len() < MAX_LINE / 16 {
            self.cells.len()
        } else {
            whole_rows.max(columns)
        };

        self.spell(&self.cells[..taken], text);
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
    }
}
