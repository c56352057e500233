//! Jump scrolling. In a flood, most lines leave the screen before it is next drawn. Those that are only text and colour
//! go straight to the scrollback, and never become cells.

use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::Line as Row;
use alacritty_terminal::term::cell::Cell;
use alacritty_terminal::vte::ansi::Handler;

use super::{Emulator, pen};
use crate::screen::guard::{Piece, next_whole};
use crate::screen::line::NO_BACKGROUND;

#[derive(Debug, PartialEq, Eq)]
enum Part<'a> {
    Text(&'a str),
    /// The parameters of an SGR sequence.
    Colour(&'a str),
    LineEnd,
}

/// Takes the next part off the front of `input`. `None` for anything else.
#[inline(always)]
fn next_part<'a>(input: &mut &'a str, lf_ends_line: bool) -> Option<Part<'a>> {
    if let Some(rest) = input.strip_prefix("\r\n") {
        *input = rest;
        return Some(Part::LineEnd);
    }
    match next_whole(input)? {
        Piece::Control('\n') if lf_ends_line => Some(Part::LineEnd),
        Piece::Sequence(sequence) if sequence.is_colour() => Some(Part::Colour(sequence.csi()?.0)),
        Piece::Text(text) if text.is_ascii() => Some(Part::Text(text)),
        _ => None,
    }
}

/// The run of whole, simple lines at the start of `text`, each of which fits in one row and ends with no background.
pub fn simple_lines(text: &str, columns: usize, implicit_cr: bool) -> &str {
    let mut rest = text;
    let mut end = 0;
    let mut column = 0;
    let mut pen = Cell::default();
    while column <= columns
        && let Some(part) = next_part(&mut rest, implicit_cr || column == 0)
    {
        match part {
            Part::Text(run) => column += run.len(),
            Part::Colour(parameters) => pen::apply(&mut pen, parameters),
            // A background that is still on fills the next row.
            Part::LineEnd if pen.bg != NO_BACKGROUND => break,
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
                        Some(Part::Colour(parameters)) => {
                            pen::apply(&mut self.term.grid_mut().cursor.template, parameters)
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
