//! SGR, the sequence that chooses colours and style (ECMA-48 8.3.117).
//!
//! alacritty's own reading has no blinking, and takes 21 for the end of bold, where ECMA-48 and xterm have a double
//! underline. It would also keep an underline's colour, whose place in a cell holds a time.

use alacritty_terminal::term::cell::{Cell, Flags};
use alacritty_terminal::vte::ansi::{Color, Rgb};

use crate::screen::line::{BLINK, CELL_NAMES, NO_BACKGROUND, NO_FOREGROUND};

/// One of the parameters between semicolons.
struct Code<'a> {
    number: u16,
    /// What follows its first colon.
    details: Option<&'a [u8]>,
}

/// The parameters that have not been read. An empty one is a zero.
struct Codes<'a>(Option<&'a [u8]>);

impl<'a> Iterator for Codes<'a> {
    type Item = Code<'a>;

    #[inline]
    fn next(&mut self) -> Option<Code<'a>> {
        let (number, mut rest) = leading_number(self.0?);
        let mut details = None;
        if let [b':', after @ ..] = rest {
            let end = after.iter().position(|&byte| byte == b';');
            let (own, others) = after.split_at(end.unwrap_or(after.len()));
            details = Some(own);
            rest = others;
        }
        self.0 = rest.get(1..);
        Some(Code { number, details })
    }
}

#[inline]
fn leading_number(mut bytes: &[u8]) -> (u16, &[u8]) {
    let mut number: u32 = 0;
    while let [digit @ b'0'..=b'9', rest @ ..] = bytes {
        number = (number * 10 + u32::from(digit - b'0')).min(u16::MAX.into());
        bytes = rest;
    }
    (number as u16, bytes)
}

/// A sequence with a private mark or an intermediate is another command, and changes nothing.
pub(super) fn apply(pen: &mut Cell, parameters: &str) {
    let parameters = parameters.as_bytes();
    if !parameters.iter().all(|byte| (b'0'..=b';').contains(byte)) {
        return;
    }

    let mut codes = Codes(Some(parameters));
    while let Some(Code { number, details }) = codes.next() {
        match (number, details) {
            (38 | 48 | 58, _) => {
                let colour = match details {
                    Some(details) => colour_in_details(details),
                    None => colour(codes.by_ref().map(|code| code.number)),
                };
                match (number, colour) {
                    (38, Some(colour)) => pen.fg = colour,
                    (48, Some(colour)) => pen.bg = colour,
                    _ => {}
                }
            }
            // The detail chooses among kinds of underline, which are all drawn alike.
            (4, Some(kind)) => {
                let is_off = matches!(leading_number(kind), (0, []));
                pen.flags.set(Flags::UNDERLINE, !is_off);
            }
            (_, Some(_)) => {}
            (_, None) => apply_plain(pen, number),
        }
    }
}

#[inline]
fn apply_plain(pen: &mut Cell, code: u16) {
    let named = |index: u16| Color::Named(CELL_NAMES[usize::from(index)]);
    match code {
        0 => {
            pen.fg = NO_FOREGROUND;
            pen.bg = NO_BACKGROUND;
            pen.flags = Flags::empty();
        }
        1 => pen.flags.insert(Flags::BOLD),
        2 => pen.flags.insert(Flags::DIM),
        3 => pen.flags.insert(Flags::ITALIC),
        4 | 21 => pen.flags.insert(Flags::UNDERLINE),
        5 | 6 => pen.flags.insert(BLINK),
        7 => pen.flags.insert(Flags::INVERSE),
        8 => pen.flags.insert(Flags::HIDDEN),
        9 => pen.flags.insert(Flags::STRIKEOUT),
        22 => pen.flags.remove(Flags::BOLD | Flags::DIM),
        23 => pen.flags.remove(Flags::ITALIC),
        24 => pen.flags.remove(Flags::UNDERLINE),
        25 => pen.flags.remove(BLINK),
        27 => pen.flags.remove(Flags::INVERSE),
        28 => pen.flags.remove(Flags::HIDDEN),
        29 => pen.flags.remove(Flags::STRIKEOUT),
        30..=37 => pen.fg = named(code - 30),
        39 => pen.fg = NO_FOREGROUND,
        40..=47 => pen.bg = named(code - 40),
        49 => pen.bg = NO_BACKGROUND,
        90..=97 => pen.fg = named(code - 90 + 8),
        100..=107 => pen.bg = named(code - 100 + 8),
        _ => {}
    }
}

/// 5 and a place in the palette, or 2 and red, green and blue.
fn colour(mut numbers: impl Iterator<Item = u16>) -> Option<Color> {
    let mut next = || u8::try_from(numbers.next()?).ok();
    match next()? {
        2 => Some(Color::Spec(Rgb {
            r: next()?,
            g: next()?,
            b: next()?,
        })),
        5 => Some(Color::Indexed(next()?)),
        _ => None,
    }
}

/// ITU T.416 puts a colour space before the red, which many programs leave out.
fn colour_in_details(details: &[u8]) -> Option<Color> {
    let mut numbers = details
        .split(|&byte| byte == b':')
        .map(|digits| leading_number(digits).0);
    let has_space = numbers.clone().count() > 4;
    let kind = numbers.next();
    colour(kind.into_iter().chain(numbers.skip(has_space.into())))
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn the_pen_is_as_alacritty_has_it_but_for_blinking(
        parameters in "[>?]?((0|0?[1-9]|2[2-9]|[349][0-9]|10[0-9]|[345]8[;:][25]|4:[0-3]|256|99999)?[;;;;:]){0,9}[0-9]?",
    ) {
        use alacritty_terminal::event::VoidListener;
        use alacritty_terminal::term::{Config, Term};
        use alacritty_terminal::vte::ansi::Processor;

        let size = super::Extent(crate::size::WindowSize { columns: 2, rows: 1 });
        let mut term = Term::new(Config::default(), &size, VoidListener);
        let sequence = format!("\x1b[{parameters}m");
        Processor::<super::NeverBuffer>::new().advance(&mut term, sequence.as_bytes());
        let mut ours = Cell::default();
        apply(&mut ours, &parameters);

        let look = |pen: &Cell| {
            let is_underlined = pen.flags.intersects(Flags::ALL_UNDERLINES);
            (pen.fg, pen.bg, pen.flags - Flags::ALL_UNDERLINES - BLINK, is_underlined)
        };
        assert_eq!(look(&ours), look(&term.grid().cursor.template));
    }
}
