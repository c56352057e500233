//! The time of day at which text came.
//!
//! Each cell keeps its own as the colour of its underline, which is never drawn. So the time moves with the text,
//! however the emulator scrolls, shifts or wraps it.

use std::fmt;

use alacritty_terminal::term::cell::Cell;
use alacritty_terminal::vte::ansi::{Color, Rgb};
use jiff::civil::Time;

/// The hour, the minute and the second. It fits in the padding of a line, which so grows no larger.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp([u8; 3]);

impl Stamp {
    pub(super) fn of(cell: &Cell) -> Option<Self> {
        match cell.underline_color()? {
            Color::Spec(Rgb { r, g, b }) => Some(Self([r, g, b])),
            _ => None,
        }
    }

    pub(super) fn put_on(self, cell: &mut Cell) {
        let [r, g, b] = self.0;
        cell.set_underline_color(Some(Color::Spec(Rgb { r, g, b })));
    }

    pub(super) fn take_off(cell: &mut Cell) {
        if cell.extra.is_some() {
            cell.set_underline_color(None);
        }
    }
}

impl From<Time> for Stamp {
    fn from(time: Time) -> Self {
        Self([time.hour(), time.minute(), time.second()].map(i8::unsigned_abs))
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [hour, minute, second] = self.0;
        write!(formatter, "{hour:02}:{minute:02}:{second:02}")
    }
}
