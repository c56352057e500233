//! The control sequences that alacritty_terminal 0.26 lacks or gets wrong, done as xterm does them.

use std::ops::RangeInclusive;

use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::Line as Row;
use alacritty_terminal::term::{Term, TermMode};
use alacritty_terminal::vte::ansi::{Handler, NamedPrivateMode, Processor};

use super::{Emulator, NeverBuffer, Replies};
use crate::screen::guard::count;
use crate::screen::line::BLINK;

/// DECSTR, the soft reset. Setting the margins homes the cursor, so that is put back afterwards.
const SOFT_RESET: &str =
    "\x1b[?1;6l\x1b[r\x1b[4l\x1b[?7;25h\x1b>\x1b[m\x1b(B\x1b)B\x1b*B\x1b+B\x0f\x1b7";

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
            ('P', _) if is_plain => self
                .term
                .delete_chars(count(parameters).min(self.term.columns() - column)),
            // alacritty fails to erase the first row when the cursor is on the second.
            ('J', "1") if row == 1 => {
                self.term.grid_mut().reset_region(..Row(1));
                return false;
            }
            // alacritty leaves a wrap pending after a tab backwards.
            ('Z', _) => {
                self.term.grid_mut().cursor.input_needs_wrap = false;
                return false;
            }
            ('n', "6" | "?6") => {
                let reply = format!(
                    "\x1b[{}{};{}R",
                    &parameters[..parameters.len() - 1],
                    row - self.origin() + 1,
                    column + 1
                );
                self.replies.0.borrow_mut().push_str(&reply);
            }
            ('p', "!") => self.soft_reset(),
            ('h', "?1048") => self.term.save_cursor_position(),
            ('l', "?1048") => self.term.restore_cursor_position(),
            ('h' | 'l', "?47" | "?1047") => self.perform(&format!("\x1b[?1049{last}")),
            ('l', "?6") => self.perform("\x1b[?6l\x1b[H"),
            _ => return false,
        }
        true
    }

    /// Applies an SGR (colour and style) sequence, and adds blinking, which alacritty ignores.
    pub(super) fn set_pen(
        term: &mut Term<Replies>,
        parser: &mut Processor<NeverBuffer>,
        sequence: &str,
    ) {
        parser.advance(term, sequence.as_bytes());
        let mut codes = sequence.as_bytes()[2..sequence.len() - 1]
            .split(|&byte| byte == b';')
            .map(|code| match code {
                [b'0', rest @ ..] => rest,
                _ => code,
            });

        let flags = &mut term.grid_mut().cursor.template.flags;
        while let Some(code) = codes.next() {
            match code {
                b"5" | b"6" => flags.insert(BLINK),
                b"" | b"0" | b"25" => flags.remove(BLINK),
                // Skip a colour's own numbers: one for the palette, or red, green and blue.
                b"38" | b"48" | b"58" => {
                    let is_rgb = codes.next() == Some(b"2");
                    codes.nth(if is_rgb { 2 } else { 0 });
                }
                [b'<'..=b'?', ..] => return,
                _ => {}
            }
        }
    }

    pub(super) fn perform(&mut self, sequences: &str) {
        self.parser.advance(&mut self.term, sequences.as_bytes());
        self.margins = None;
    }

    /// RIS, the full reset. The screen goes to the scrollback first, since a device that reboots
    /// sends RIS just after it has printed why.
    pub(super) fn full_reset(&mut self) {
        self.perform("\x1b[2J");
        self.collect_scrolled_rows();
        self.perform("\x1bc");
    }

    pub(super) fn soft_reset(&mut self) {
        self.keeping_the_cursor(|emulator| emulator.perform(SOFT_RESET));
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

    fn origin(&mut self) -> i32 {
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
