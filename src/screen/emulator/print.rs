//! Putting characters into cells.

use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::Column;
use alacritty_terminal::term::TermMode;
use alacritty_terminal::term::cell::{Cell, Flags};
use alacritty_terminal::vte::ansi::Handler;
use unicode_width::UnicodeWidthChar;

use super::Emulator;
use crate::screen::guard::Piece;
use crate::screen::{columns, right_half};

/// Unicode's stream-safe text allows 30; living scripts use fewer than 6.
pub(super) const MAX_MARKS: usize = 16;
/// Programs repeat within one line. A count past this is cut to the width of one.
const MAX_REPEAT: usize = 4096;

/// Whether a piece is text, or REP, which repeats text.
pub(super) fn prints(piece: &Piece<'_>) -> bool {
    match piece {
        Piece::Text(_) => true,
        Piece::Sequence(sequence) => matches!(sequence.csi(), Some((_, 'b'))),
        Piece::Control(_) | Piece::Title(_) => false,
    }
}

/// Whether writing over the cell concerns no other.
fn stands_alone(cell: &Cell) -> bool {
    !cell
        .flags
        .intersects(Flags::WIDE_CHAR | Flags::WIDE_CHAR_SPACER)
}

#[inline]
fn write(cell: &mut Cell, c: char, pen: &Cell, flags: Flags) {
    cell.c = c;
    cell.fg = pen.fg;
    cell.bg = pen.bg;
    cell.flags = pen.flags | flags;
    if cell.extra.is_some() || pen.extra.is_some() {
        cell.extra.clone_from(&pen.extra);
    }
}

impl Emulator {
    pub(super) fn print(&mut self, c: char) -> usize {
        let shown = self.charsets.map(c);
        if shown.width() == Some(0) {
            if self.marks_at_cursor() < MAX_MARKS {
                self.term.input(shown);
            }
        } else {
            if self.scrollback.keeps_words && shown.width() == Some(1) {
                self.carry_word();
            }
            self.last_printed = Some(c);
            if self.dialect.encoding.widens(c) {
                self.put_in_two_columns(shown);
            } else {
                self.put(shown);
            }
            self.collect_scrolled_rows();
        }
        if self.mode().contains(TermMode::INSERT) {
            self.term.columns()
        } else {
            4
        }
    }

    fn put(&mut self, c: char) {
        self.term.input(c);
        if self.dialect.is_pc && self.term.grid().cursor.input_needs_wrap {
            self.wrap();
        }
    }

    /// The user's terminal draws `c` in one column, so the second is a character of its own.
    fn put_in_two_columns(&mut self, c: char) {
        if self.term.grid().cursor.point.column == self.term.last_column() {
            self.wrap();
        }
        self.put(c);
        self.put(right_half(c));
    }

    /// Goes on in the next row, unless wrapping is off.
    pub(super) fn wrap(&mut self) {
        if self.mode().contains(TermMode::LINE_WRAP) {
            self.term
                .grid_mut()
                .cursor_cell()
                .flags
                .insert(Flags::WRAPLINE);
            self.term.carriage_return();
            self.term.linefeed();
        }
    }

    /// Counts on the cell where the emulator would put the next combining mark.
    fn marks_at_cursor(&self) -> usize {
        let cursor = &self.term.grid().cursor;
        let row = &self.term.grid()[cursor.point.line];
        let mut column = cursor
            .point
            .column
            .saturating_sub((!cursor.input_needs_wrap).into());
        if row[Column(column)].flags.contains(Flags::WIDE_CHAR_SPACER) {
            column = column.saturating_sub(1);
        }
        row[Column(column)].zerowidth().map_or(0, <[char]>::len)
    }

    /// Whether each character stands for itself, and replaces what is in its cell.
    pub(super) fn prints_plainly(&self) -> bool {
        self.charsets.is_plain() && !self.mode().contains(TermMode::INSERT)
    }

    /// The emulator takes the characters that wrap, combine or overwrite a wide one; the rest are copied into the row.
    pub(super) fn print_text(&mut self, mut text: &str) -> usize {
        let mut cost = 0;
        loop {
            if !text.is_empty() && self.prints_plainly() {
                cost += self.copy_into_row(&mut text);
            }

            let mut chars = text.chars();
            let Some(c) = chars.next() else {
                return cost;
            };
            text = chars.as_str();
            cost += self.print(c);
        }
    }

    /// Takes what it can off the front of `text`, short of the last column. Returns the cells written.
    fn copy_into_row(&mut self, text: &mut &str) -> usize {
        let encoding = self.dialect.encoding;
        let may_widen = encoding.is_east_asian();
        let grid = self.term.grid_mut();
        let (point, pen) = (grid.cursor.point, grid.cursor.template.clone());
        if grid.cursor.input_needs_wrap {
            return 0;
        }

        // No character has more cells than bytes.
        let end = (point.column + text.len()).min(grid.last_column());
        let cells = &mut grid[point.line][point.column..end];
        let mut written = 0;
        for (cell, byte) in cells.iter_mut().zip(text.bytes()) {
            if !byte.is_ascii() || !stands_alone(cell) {
                break;
            }
            write(cell, byte.into(), &pen, Flags::empty());
            written += 1;
        }

        let mut rest = text[written..].chars();
        loop {
            let mut after = rest.clone();
            let Some(c) = after.next() else { break };
            match (columns::of(c), &mut cells[written..]) {
                _ if may_widen && encoding.widens(c) => break,
                (1, [cell, ..]) if stands_alone(cell) => {
                    write(cell, c, &pen, Flags::empty());
                    written += 1;
                }
                (2, [left, right, ..]) if stands_alone(left) && stands_alone(right) => {
                    write(left, c, &pen, Flags::WIDE_CHAR);
                    write(right, ' ', &pen, Flags::WIDE_CHAR_SPACER);
                    written += 2;
                }
                _ => break,
            }
            rest = after;
        }

        grid.cursor.point.column += written;
        let (copied, rest) = text.split_at(text.len() - rest.as_str().len());
        self.last_printed = copied.chars().next_back().or(self.last_printed);
        *text = rest;
        written
    }

    pub(super) fn repeat(&mut self, count: usize) -> usize {
        let count = if count > MAX_REPEAT {
            self.term.columns()
        } else {
            count
        };
        match self.last_printed {
            Some(c) if self.has_double_rows => {
                (0..count).map(|_| self.print_among_double_rows(c)).sum()
            }
            Some(c) => self.print_text(&c.to_string().repeat(count)),
            None => 1,
        }
    }
}
