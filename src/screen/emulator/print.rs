//! Putting characters into cells.

use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::Column;
use alacritty_terminal::term::TermMode;
use alacritty_terminal::term::cell::Flags;
use alacritty_terminal::vte::ansi::Handler;
use unicode_width::UnicodeWidthChar;

use super::Emulator;
use crate::screen::guard::Piece;
use crate::screen::right_half;

/// Unicode's stream-safe text allows 30; living scripts use fewer than 6.
const MAX_MARKS: usize = 16;
/// Programs repeat within one line. A count past this is cut to the width of one.
const MAX_REPEAT: usize = 4096;

/// Whether a piece is text, or REP, which repeats text.
pub(super) fn prints(piece: &Piece<'_>) -> bool {
    match piece {
        Piece::Ascii(_) | Piece::Char(_) => true,
        Piece::Sequence(sequence) => matches!(sequence.csi(), Some((_, 'b'))),
        Piece::Control(_) | Piece::Title(_) => false,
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

    pub(super) fn prints_plainly(&self) -> bool {
        self.charsets.is_ascii() && !self.mode().contains(TermMode::INSERT)
    }

    /// The emulator takes the characters that wrap or overwrite something special; the rest are copied into the row.
    pub(super) fn print_ascii(&mut self, mut run: &[u8]) -> usize {
        let is_plain = self.prints_plainly();
        let last = run.last().map(|&byte| byte.into());
        let mut cost = 0;
        while !run.is_empty() {
            let copied = if is_plain { self.copy_into_row(run) } else { 0 };
            run = &run[copied..];
            cost += copied;

            if let Some(&byte) = run.split_off_first() {
                cost += self.print(byte.into());
            }
        }

        self.last_printed = last;
        cost
    }

    fn copy_into_row(&mut self, run: &[u8]) -> usize {
        let grid = self.term.grid_mut();
        let (point, template) = (grid.cursor.point, grid.cursor.template.clone());
        if grid.cursor.input_needs_wrap || template.extra.is_some() {
            return 0;
        }

        let end = (point.column + run.len()).min(grid.last_column());
        let mut copied = 0;
        for (cell, &byte) in grid[point.line][point.column..end].iter_mut().zip(run) {
            let is_wide = cell
                .flags
                .intersects(Flags::WIDE_CHAR | Flags::WIDE_CHAR_SPACER);
            if is_wide || cell.extra.is_some() {
                break;
            }

            cell.c = byte.into();
            cell.fg = template.fg;
            cell.bg = template.bg;
            cell.flags = template.flags;
            copied += 1;
        }
        grid.cursor.point.column += copied;
        copied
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
            Some(c) if c.is_ascii() => self.print_ascii(&vec![c as u8; count]),
            Some(c) => (0..count).map(|_| self.print(c)).sum(),
            None => 1,
        }
    }
}
