//! Jump scrolling. In a flood, most lines leave the screen before it is next drawn. Those that are only text and colour
//! go straight to the scrollback, and never become cells.

use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::Line as Row;
use alacritty_terminal::vte::ansi::Handler;

use super::Emulator;
use crate::screen::guard::{MAX_SEQUENCE, printable_prefix};
use crate::screen::line::NO_BACKGROUND;

#[derive(Debug, PartialEq, Eq)]
enum Part<'a> {
    Text(&'a str),
    /// A whole SGR sequence.
    Colour(&'a str),
    LineEnd,
}

/// Takes the next part off the front of `input`. `None` for anything else.
#[inline]
fn next_part<'a>(input: &mut &'a str, lf_ends_line: bool) -> Option<Part<'a>> {
    let (part, length) = match input.as_bytes() {
        [b'\r', b'\n', ..] => (Part::LineEnd, 2),
        [b'\n', ..] if lf_ends_line => (Part::LineEnd, 1),
        [0x1b, b'[', rest @ ..] => {
            let parameters = rest
                .iter()
                .take(MAX_SEQUENCE / 2)
                .take_while(|byte| (b'0'..=b';').contains(byte))
                .count();
            if rest.get(parameters) != Some(&b'm') {
                return None;
            }
            let length = "\x1b[".len() + parameters + "m".len();
            (Part::Colour(&input[..length]), length)
        }
        bytes => match printable_prefix(bytes) {
            0 => return None,
            run => (Part::Text(&input[..run]), run),
        },
    };
    *input = &input[length..];
    Some(part)
}

/// Whether an SGR sequence might turn a background on. That matters because a background that is
/// still on at the end of a line fills the next row.
fn may_set_background(sequence: &str) -> bool {
    let is_background = |code: &[u8]| {
        matches!(
            code,
            [b'4', b'0'..=b'8'] | [b'1', b'0', _] | [b'0', _, _, ..]
        )
    };
    sequence.as_bytes()[2..]
        .split(|byte| !byte.is_ascii_digit())
        .any(is_background)
}

/// The run of whole, simple lines at the start of `text`, each of which fits in one row and ends with no background.
pub fn simple_lines(text: &str, columns: usize, implicit_cr: bool) -> &str {
    let mut rest = text;
    let mut end = 0;
    let mut column = 0;
    let mut has_background = false;
    while column <= columns
        && let Some(part) = next_part(&mut rest, implicit_cr || column == 0)
    {
        match part {
            Part::Text(run) => column += run.len(),
            Part::Colour("\x1b[m" | "\x1b[0m" | "\x1b[49m") => has_background = false,
            Part::Colour(sequence) => has_background |= may_set_background(sequence),
            Part::LineEnd if has_background => break,
            Part::LineEnd => {
                end = text.len() - rest.len();
                column = 0;
            }
        }
    }
    &text[..end]
}

/// What comes before the last `count` lines, if anything does.
fn all_but_last(lines: &str, count: usize) -> Option<&str> {
    memchr::memrchr_iter(b'\n', lines.as_bytes())
        .nth(count)
        .map(|end| &lines[..=end])
}

impl Emulator {
    /// For just after a line feed that scrolled. Moves the screen to the scrollback, and after it all of the simple
    /// `lines` but those that will fill the screen again. Returns the bytes taken.
    pub fn jump(&mut self, lines: &str) -> usize {
        let above = self.term.screen_lines() - 1;
        let cursor = &self.term.grid().cursor;
        let is_at_foot = cursor.point.line == Row(above as i32)
            && cursor.point.column == 0
            && !cursor.input_needs_wrap;
        let can_jump = is_at_foot && cursor.template.bg == NO_BACKGROUND && self.prints_plainly();
        let Some(mut rest) = all_but_last(lines, above).filter(|_| can_jump) else {
            return 0;
        };

        let taken = rest.len();
        self.term.scroll_up(above);
        self.collect_scrolled_rows();

        let brightness = self.modes.brightness(self.dialect);
        while !rest.is_empty() {
            self.scrollback.push_with(|line| {
                line.clear();
                loop {
                    match next_part(&mut rest, true) {
                        Some(Part::Text(text)) => {
                            line.push_text(text, &self.term.grid().cursor.template, brightness);
                            self.last_printed = text.chars().next_back();
                        }
                        Some(Part::Colour(sequence)) => {
                            Self::set_pen(&mut self.term, &mut self.parser, sequence)
                        }
                        Some(Part::LineEnd) | None => break,
                    }
                }

                line.trim_blanks();
                if self.is_stamping && !line.text().is_empty() {
                    line.stamp = Some(self.time);
                }
            });
        }

        self.term.goto(0, 0);
        taken
    }
}
