//! Tells a cursor address that moves along the open line from one that starts another. Some hosts, such as HP's
//! ProCurve switches, send an address with each key that they echo.

use super::OpenLine;
use crate::screen::MAX_SIZE;
use crate::screen::guard::{Sequence, count};

#[derive(Debug, Default)]
pub struct Address {
    /// The row that the host last named, while the cursor is sure to be on it, and where in the line that row starts.
    row: Option<(usize, usize)>,
    /// The screen's column at which the line starts. A log leaves out the blanks before it.
    indent: usize,
}

impl Address {
    pub(super) fn follow_control(&mut self, control: char) {
        match control {
            '\n' | '\x0b' | '\x0c' => *self = Self::default(),
            '\r' => self.indent = 0,
            _ => {}
        }
    }

    /// If `sequence` is an address within `line`, returns its place there.
    pub(super) fn follow(
        &mut self,
        sequence: Sequence<'_>,
        line: &OpenLine,
        columns: usize,
    ) -> Option<usize> {
        match sequence.csi() {
            Some((parameters, 'H' | 'f')) => return self.go_to(parameters, line, columns),
            Some((_, 'A' | 'B' | 'E' | 'F' | 'd') | ("2", 'J')) => *self = Self::default(),
            None if matches!(&sequence.0[1..], "D" | "E" | "M" | "c") => *self = Self::default(),
            _ => {}
        }
        None
    }

    fn go_to(&mut self, parameters: &str, line: &OpenLine, columns: usize) -> Option<usize> {
        let (row, column) = parameters.split_once(';').unwrap_or((parameters, ""));
        let (row, column) = (count(row), count(column).min(MAX_SIZE.columns.into()) - 1);
        let row_start = line.column() / columns * columns;
        let place = column
            .checked_sub(self.indent)
            .map(|along| row_start + along);

        let is_same_row = match self.row {
            Some((known, start)) if start == row_start => known == row,
            // After a line feed or a wrap the screen may have scrolled, so only the column can tell.
            _ => place == Some(line.column()),
        };
        // From the left edge a host writes the row anew, and the log keeps both.
        if is_same_row && column > 0 && place.is_some() && !line.is_empty() {
            self.row = Some((row, row_start));
            return place;
        }

        self.row = Some((row, 0));
        self.indent = column;
        line.is_empty().then_some(0)
    }
}
