//! Wrapping between words on the live screen. Text shows as it comes, and a word moves down once it proves too long.
//!
//! The cells that it leaves are marked as the emulator marks the one that a wide character leaves: as no part of the text.

use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::{Column, Line as Row, Point};
use alacritty_terminal::term::TermMode;
use alacritty_terminal::term::cell::{Cell, Flags};
use alacritty_terminal::vte::ansi::Handler;

use super::{Emulator, Extent, LONGEST_REWRAP};
use crate::screen::line::{Line, width};
use crate::screen::wrap;
use crate::size::WindowSize;

/// Ends a row whose text goes on in the next.
fn pad(cells: &mut [Cell]) {
    cells.fill(Cell {
        flags: Flags::LEADING_WIDE_CHAR_SPACER,
        ..Cell::default()
    });
    if let Some(last) = cells.last_mut() {
        last.flags |= Flags::WRAPLINE;
    }
}

/// The first row of the host's line that `row` is part of.
fn line_start(rows: &[Line], row: usize) -> usize {
    row - rows[..row].iter().rev().take_while(|it| it.wrapped).count()
}

/// The row and column that lie `cells` into the line with which `rows` starts.
fn locate(rows: &[Line], mut cells: usize) -> (usize, usize) {
    for (index, row) in rows.iter().enumerate() {
        let used = width(row.text());
        if cells < used || !row.wrapped || index + 1 == rows.len() {
            return (index, cells);
        }
        cells -= used;
    }
    (0, 0)
}

impl Emulator {
    fn copy_of_row(&self, row: Row) -> Line {
        let mut line = Line::default();
        line.copy_row(
            &self.term.grid()[row][..],
            self.modes.brightness(self.dialect),
        );
        line
    }

    /// For just before a narrow character is printed. If the row is full, its last word goes to the next.
    pub(super) fn carry_word(&mut self) {
        let cursor = &self.term.grid().cursor;
        let is_prose = self.mode().contains(TermMode::LINE_WRAP)
            && !self
                .mode()
                .intersects(TermMode::ALT_SCREEN | TermMode::INSERT)
            && !self.has_double_rows;
        if !cursor.input_needs_wrap || !is_prose {
            return;
        }
        let row = cursor.point.line;
        let full = self.copy_of_row(row);
        let ends_in_blank = width(full.text()) < self.term.columns();
        let Some(start) = wrap::last_word(&full).filter(|_| !ends_in_blank) else {
            return;
        };

        let cells = &mut self.term.grid_mut()[row][Column(start)..];
        let mut word = cells.to_vec();
        pad(cells);
        for cell in &mut word {
            cell.flags.remove(Flags::WRAPLINE);
        }

        self.term.carriage_return();
        self.term.linefeed();
        let grid = self.term.grid_mut();
        let (row, end) = (grid.cursor.point.line, Column(word.len()));
        grid[row][..end].clone_from_slice(&word);
        grid.cursor.point.column = end;
    }

    /// The rows down to the cursor or the last text. The cursor's has the blanks that lead up to it.
    fn rows_in_use(&self) -> Vec<Line> {
        let rows = 0..self.term.screen_lines();
        let mut rows: Vec<Line> = rows.map(|row| self.copy_of_row(row.into())).collect();
        let cursor_row = self.term.grid().cursor.point.line.0 as usize;
        let last_text = rows.iter().rposition(|row| !row.text().is_empty());
        rows.truncate(last_text.unwrap_or(0).max(cursor_row) + 1);

        let row = &mut rows[cursor_row];
        let blanks = self.cursor().column.saturating_sub(width(row.text()));
        if blanks > 0 {
            row.push_blanks(blanks);
        }
        rows
    }

    /// Takes the place of the emulator's own resize, which would cut words and take padding for text.
    pub(super) fn resize_prose(&mut self, size: WindowSize) {
        let (columns, height) = (usize::from(size.columns), usize::from(size.rows));
        let (old_columns, old_height) = (self.term.columns(), self.term.screen_lines());
        let live = self.rows_in_use();
        let was_full = live.len() == old_height;

        let wanted = height * columns.div_ceil(old_columns).min(8);
        let mut old = Vec::from(
            self.scrollback
                .take_newest(wanted, LONGEST_REWRAP / old_columns),
        );
        let old_top = old.len();
        old.extend(live);

        // The cursor keeps its place in its line.
        let cursor_row = old_top + self.term.grid().cursor.point.line.0 as usize;
        let cursor_line = line_start(&old, cursor_row);
        let cells_above: usize = old[cursor_line..cursor_row]
            .iter()
            .map(|row| width(row.text()))
            .sum();
        let cells = cells_above + self.cursor().column;

        let from_cursor = old.split_off(cursor_line);
        let from_top = old.split_off(line_start(&old, old_top.min(cursor_line)));
        let mut rows = Vec::new();
        let [_, top, cursor_line] = [old, from_top, from_cursor].map(|part| {
            let start = rows.len();
            wrap::reflow(part, columns, self.scrollback.keeps_words, &mut rows);
            start
        });
        let (down, column) = locate(&rows[cursor_line..], cells);
        let cursor_row = cursor_line + down;

        // A screen that was full stays full. Another takes back old lines only as it grows taller.
        let fitting_top = rows.len().saturating_sub(height);
        let kept_top = top.saturating_sub(height.saturating_sub(old_height));
        let top = if was_full {
            fitting_top
        } else {
            fitting_top.max(kept_top)
        };
        let top = top.min(cursor_row);

        let shown = rows.split_off(top);
        for row in rows {
            self.scrollback.push_with(|line| *line = row);
        }
        self.term.resize(Extent(size));
        self.refill(&shown, cursor_row - top, column);
    }

    fn refill(&mut self, rows: &[Line], cursor_row: usize, cursor_column: usize) {
        let grid = self.term.grid_mut();
        grid.clear_history();

        let blank = Line::default();
        for index in 0..grid.screen_lines() {
            let line = rows.get(index).unwrap_or(&blank);
            let cells = &mut grid[Row::from(index)][..];
            line.fill_row(cells);
            if line.wrapped
                && let Some(rest) = cells.get_mut(width(line.text())..)
            {
                pad(rest);
            }
        }

        let column = Column(cursor_column).min(grid.last_column());
        grid.cursor.point = Point::new(cursor_row.into(), column);
        grid.cursor.input_needs_wrap = cursor_column >= grid.columns();
        self.is_all_damaged = true;
    }
}
