//! The VT220's selective erase, which spares the fixed parts of a form.
//!
//! A protected cell is one with a hyperlink. No host can make one, since control strings stop at the guard, and like
//! protection it outlasts SGR 0 and is saved with the cursor.

use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::{Column, Line as Row};
use alacritty_terminal::term::cell::{Cell, Hyperlink};

use super::Emulator;
use crate::screen::line::{is_double, set_double};

impl Emulator {
    /// DECSCA, for the text that follows.
    pub(super) fn protect(&mut self, is_on: bool) {
        let mark = is_on.then(|| Hyperlink::new(Some(""), String::new()));
        self.term.grid_mut().cursor.template.set_hyperlink(mark);
    }

    /// DECSED if `last` is `J`, and DECSEL if it is `K`. `part` is as for ED and EL.
    pub(super) fn erase_unprotected(&mut self, part: &str, last: char) {
        let grid = self.term.grid_mut();
        let columns = grid.columns();
        let row_start = grid.cursor.point.line.0 as usize * columns;
        let cursor = row_start + grid.cursor.point.column.0;
        let whole = match last {
            'J' => 0..grid.screen_lines() * columns,
            _ => row_start..row_start + columns,
        };
        let places = match part {
            "" | "0" => cursor..whole.end,
            "1" => whole.start..cursor + 1,
            "2" => whole,
            _ => return,
        };

        let blank = Cell::from(grid.cursor.template.bg);
        for place in places {
            let cell = &mut grid[Row::from(place / columns)][Column(place % columns)];
            if cell.hyperlink().is_none() {
                let was_double = is_double(cell);
                *cell = blank.clone();
                set_double(cell, was_double);
            }
        }
        self.cancel_wrap();
        self.is_all_damaged = true;
    }
}
