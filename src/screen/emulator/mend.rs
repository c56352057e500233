//! The control sequences that alacritty_terminal 0.26 lacks or gets wrong, done as xterm does them.

use std::ops::RangeInclusive;

use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::Line as Row;
use alacritty_terminal::term::TermMode;
use alacritty_terminal::vte::ansi::{Handler, NamedPrivateMode};

use super::Emulator;
use crate::screen::guard::count;

impl Emulator {
    /// Returns whether it has dealt with the sequence.
    pub(super) fn mend(&mut self, parameters: &str, last: char) -> bool {
        let point = self.term.grid().cursor.point;
        let row = point.line.0;
        let column = point.column.0;
        let lines = count(parameters).min(9999) as i32;
        let is_plain = parameters.bytes().all(|byte| byte.is_ascii_digit());

        match (last, parameters) {
            // alacritty lets the cursor pass the margins, and in origin mode adds the top one twice.
            ('A' | 'B' | 'E' | 'F' | 'e' | 'G' | '`', _) if is_plain => {
                let (top, bottom) = self.margins().into_inner();
                let up = (row - lines).max(if row >= top { top } else { 0 });
                let down = (row + lines).min(if row <= bottom { bottom } else { i32::MAX });
                let (row, column) = match last {
                    'A' => (up, column),
                    'F' => (up, 0),
                    'B' | 'e' => (down, column),
                    'E' => (down, 0),
                    _ => (row, count(parameters) - 1),
                };
                let origin = self.origin();
                self.term.goto(row - origin, column);
            }
            // alacritty erases left of the cursor when the count passes the end of the row.
            ('P', _) if is_plain => {
                self.cancel_wrap();
                self.term
                    .delete_chars(count(parameters).min(self.term.columns() - column));
            }
            // alacritty fails to erase the first row when the cursor is on the second.
            ('J', "1") if row == 1 => {
                self.term.grid_mut().reset_region(..Row(1));
                return false;
            }
            // alacritty leaves a wrap pending after a tab backwards.
            ('Z', _) => {
                self.cancel_wrap();
                return false;
            }
            // alacritty leaves the cursor's column alone (ECMA-48 8.3.32 and 8.3.67).
            ('L' | 'M', _) if is_plain => {
                if self.margins().contains(&row) {
                    self.term.carriage_return();
                }
                return false;
            }
            ('@' | 'X', _) if is_plain => {
                self.cancel_wrap();
                return false;
            }
            ('J' | 'K', _) if parameters.starts_with('?') => {
                self.erase_unprotected(&parameters[1..], last)
            }
            ('q', "1\"") => self.protect(true),
            ('q', "\"" | "0\"" | "2\"") => self.protect(false),
            ('p', "!") => self.soft_reset(),
            // DECSCL, the choice of VT100 or VT220, is also a reset.
            ('p', _) if parameters.ends_with('"') => self.soft_reset(),
            ('s', "") => self.save_cursor(),
            ('u', "") => self.restore_cursor(),
            _ => return self.report(parameters, last),
        }
        true
    }

    /// An escape sequence that is not a control sequence.
    pub(super) fn escape(&mut self, sequence: &str) {
        match &sequence[1..] {
            "c" => self.full_reset(),
            "7" => self.save_cursor(),
            "8" => self.restore_cursor(),
            "Z" => self.identify(),
            "#3" | "#4" | "#6" => self.set_row_size(true),
            "#5" => self.set_row_size(false),
            // DECALN also resets the margins and homes the cursor.
            "#8" => self.perform("\x1b[?6l\x1b[r\x1b#8"),
            "D" | "M" => {
                self.cancel_wrap();
                self.perform(sequence);
            }
            _ => self.perform(sequence),
        }
    }

    pub(super) fn perform(&mut self, sequences: &str) {
        self.parser.advance(&mut self.term, sequences.as_bytes());
        self.margins = None;
    }

    pub(super) fn cancel_wrap(&mut self) {
        self.term.grid_mut().cursor.input_needs_wrap = false;
    }

    pub(super) fn keeping_the_cursor<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        let cursor = &self.term.grid().cursor;
        let point = cursor.point;
        let needs_wrap = cursor.input_needs_wrap;

        let result = action(self);

        let cursor = &mut self.term.grid_mut().cursor;
        cursor.point = point;
        cursor.input_needs_wrap = needs_wrap;
        result
    }

    pub(super) fn origin(&mut self) -> i32 {
        if self.mode().contains(TermMode::ORIGIN) {
            *self.margins().start()
        } else {
            0
        }
    }

    /// The rows of the scrolling region. alacritty keeps them private, so they are found by trying
    /// how far the cursor can go in origin mode.
    fn margins(&mut self) -> RangeInclusive<i32> {
        let probe = |emulator: &mut Self| {
            let was_on = emulator.mode().contains(TermMode::ORIGIN);
            let term = &mut emulator.term;
            term.set_private_mode(NamedPrivateMode::Origin.into());
            let top = term.grid().cursor.point.line.0;
            term.goto(i16::MAX.into(), 0);
            if !was_on {
                term.unset_private_mode(NamedPrivateMode::Origin.into());
            }
            top..=term.grid().cursor.point.line.0
        };

        let margins = self
            .margins
            .take()
            .unwrap_or_else(|| self.keeping_the_cursor(probe));
        self.margins.insert(margins).clone()
    }
}
