//! Rows of double size, which hold half as many characters. A grid of cells has no taller letters, so each half of a
//! double-height row is a double-width one.
//!
//! The mark is on a row's first cell, and so scrolls with it. Text takes this slower way only while a row has one.

use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::{Column, Line as Row};
use alacritty_terminal::term::TermMode;
use alacritty_terminal::term::cell::Cell;
use unicode_width::UnicodeWidthChar;

use super::Emulator;
use crate::screen::guard::Piece;
use crate::screen::line::{LineNumber, is_double, set_double};

impl Emulator {
    fn is_double(&self, row: Row) -> bool {
        is_double(&self.term.grid()[row][Column(0)])
    }

    pub fn is_double_line(&self, number: LineNumber) -> bool {
        match number.since(self.scrollback.end()) {
            Some(row) => row < self.term.screen_lines() && self.is_double(Row::from(row)),
            None => self
                .scrollback
                .get(number)
                .is_some_and(|line| line.is_double),
        }
    }

    fn cursor_row(&self) -> Row {
        self.term.grid().cursor.point.line
    }

    pub(super) fn look_for_double_rows(&mut self) {
        let mut rows = (0..self.term.screen_lines()).map(Row::from);
        self.has_double_rows = rows.any(|row| self.is_double(row));
    }

    /// DECDWL and DECDHL, or DECSWL. The right half of a row that doubles is lost, as on a VT100.
    pub(super) fn set_row_size(&mut self, is_double: bool) {
        let (row, half) = (self.cursor_row(), self.term.columns() / 2);
        let cells = &mut self.term.grid_mut()[row][..];
        for (column, cell) in cells.iter_mut().enumerate() {
            set_double(cell, is_double && column == 0);
        }

        if is_double {
            cells[half..].fill(Cell::default());
            self.has_double_rows = true;
            self.keep_cursor_in_row(false);
        }
    }

    /// Returns about how many cells were touched.
    pub(super) fn apply_among_double_rows(&mut self, piece: Piece<'_>, implicit_cr: bool) -> usize {
        let edits_row = match piece {
            Piece::Text(run) => return run.chars().map(|c| self.print_among_double_rows(c)).sum(),
            Piece::Sequence(sequence) => matches!(
                sequence.csi(),
                Some((_, 'K' | 'X' | 'P' | '@') | ("1", 'J'))
            ),
            Piece::Control(_) | Piece::Title(_) => false,
        };

        let stays_double = edits_row && self.is_double(self.cursor_row());
        let cost = self.apply_piece(piece, implicit_cr);
        if stays_double {
            self.set_row_size(true);
        }
        self.keep_cursor_in_row(false);
        self.look_for_double_rows();
        cost + self.term.screen_lines()
    }

    pub(super) fn print_among_double_rows(&mut self, c: char) -> usize {
        // The wrap comes first, to learn the size of the row that the character lands in.
        let is_mark = c.width() == Some(0);
        if self.term.grid().cursor.input_needs_wrap && !is_mark {
            self.wrap();
        }

        let row = self.cursor_row();
        let was_double = self.is_double(row);
        let cost = self.print(c);
        if was_double && self.mode().contains(TermMode::INSERT) {
            self.keeping_the_cursor(|emulator| emulator.set_row_size(true));
        } else if was_double {
            set_double(&mut self.term.grid_mut()[row][Column(0)], true);
        }
        self.keep_cursor_in_row(true);
        cost
    }

    fn keep_cursor_in_row(&mut self, has_printed: bool) {
        let half = self.term.columns() / 2;
        if self.is_double(self.cursor_row()) && self.term.grid().cursor.point.column >= half {
            let cursor = &mut self.term.grid_mut().cursor;
            cursor.point.column = Column(half - 1);
            cursor.input_needs_wrap = has_printed;
        }
    }
}
