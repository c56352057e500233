//! Makes the rows that a simple line would leave in the emulator, with no cells.
//!
//! A simple line has only text, colour, tabs and the erasing of its row, and never writes over its own text. It has no
//! background on when it wraps or ends, since that would fill the next row.

use std::collections::VecDeque;
use std::mem;

use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::Column;
use alacritty_terminal::term::cell::Cell;
use alacritty_terminal::term::{Term, TermMode};
use alacritty_terminal::vte::ansi::Handler;

use super::print::MAX_MARKS;
use super::{Emulator, Replies, pen};
use crate::screen::encoding::Encoding;
use crate::screen::guard::{Piece, next_whole};
use crate::screen::line::{self, Brightness, Line, NO_BACKGROUND};
use crate::screen::{Stamp, columns};

pub(super) struct Composer {
    /// The rows that have been finished, the oldest first.
    pub rows: VecDeque<Line>,
    /// Lines whose memory can be used again.
    pub spare_rows: Vec<Line>,
    pub pen: Cell,
    pub last_printed: Option<char>,
    row: Line,
    /// The columns that the row's text takes.
    column: usize,
    /// Whether the cursor has gone back over that text.
    has_returned: bool,
    /// How many more combining marks the last character may take.
    room_for_marks: usize,
    rules: Rules,
}

/// What no simple line can change.
struct Rules {
    columns: usize,
    wraps: bool,
    lf_returns: bool,
    /// The encoding, if it gives some narrow characters two columns.
    widening: Option<Encoding>,
    brightness: Brightness,
    stamp: Option<Stamp>,
}

impl Composer {
    /// For an emulator whose cursor is at the start of an empty row.
    pub fn new(emulator: &Emulator, implicit_cr: bool) -> Self {
        let (mode, dialect) = (emulator.mode(), emulator.dialect);
        let wraps_otherwise = dialect.is_pc || emulator.scrollback.keeps_words;
        let rules = Rules {
            // On a PC, a line that fills its row takes two.
            columns: emulator.term.columns() - usize::from(dialect.is_pc),
            wraps: mode.contains(TermMode::LINE_WRAP) && !wraps_otherwise,
            lf_returns: implicit_cr || mode.contains(TermMode::LINE_FEED_NEW_LINE),
            widening: Some(dialect.encoding).filter(|encoding| encoding.is_east_asian()),
            brightness: emulator.modes.brightness(dialect),
            stamp: emulator.is_stamping.then_some(emulator.time),
        };
        Self {
            rows: VecDeque::new(),
            spare_rows: Vec::new(),
            pen: emulator.term.grid().cursor.template.clone(),
            last_printed: emulator.last_printed,
            row: Line::default(),
            column: 0,
            has_returned: false,
            room_for_marks: 0,
            rules,
        }
    }

    /// Adds the rows of the line that starts `text`, and returns what follows it. After `None`, which means that the
    /// line is not simple or has no end, the composer is of no more use. `term` is asked only for its tab stops.
    pub fn add_line<'a>(&mut self, mut text: &'a str, term: &mut Term<Replies>) -> Option<&'a str> {
        loop {
            match next_whole(&mut text)? {
                Piece::Text(run) if !self.has_returned => self.print(run)?,
                Piece::Sequence(sequence) => match sequence.csi()? {
                    (parameters, 'm') => pen::apply(&mut self.pen, parameters),
                    (_, _) if self.pen.bg != NO_BACKGROUND => return None,
                    ("" | "0" | "2", 'K') if self.has_returned => self.start_row(),
                    ("" | "0", 'K') => {}
                    _ => return None,
                },
                Piece::Control('\r') => self.has_returned = self.column > 0,
                Piece::Control('\t') if !self.has_returned => self.tab(term)?,
                Piece::Control('\n')
                    if self.rules.lf_returns || self.has_returned || self.column == 0 =>
                {
                    self.row.trim_blanks();
                    self.finish_row()?;
                    return Some(text);
                }
                _ => return None,
            }
        }
    }

    #[inline]
    fn print(&mut self, mut text: &str) -> Option<()> {
        let style = line::style(&self.pen, self.rules.brightness);
        loop {
            let (fitting, rest) = text.split_at(self.advance_over(text)?);
            if !fitting.is_empty() {
                self.row.push_text(fitting, style);
            }
            if rest.is_empty() {
                return Some(());
            }
            if !self.rules.wraps {
                return None;
            }

            self.row.wrapped = true;
            self.finish_row()?;
            text = rest;
        }
    }

    /// Moves the cursor over as much of `text` as fits in the row, and returns its length.
    #[inline]
    fn advance_over(&mut self, text: &str) -> Option<usize> {
        if text.is_ascii() {
            let length = text.len().min(self.rules.columns - self.column);
            if let Some(&last) = text.as_bytes()[..length].last() {
                self.last_printed = Some(last.into());
                self.room_for_marks = MAX_MARKS;
            }
            self.column += length;
            return Some(length);
        }

        for (offset, c) in text.char_indices() {
            let width = columns::of(c);
            if width == 0 && self.room_for_marks > 0 {
                self.room_for_marks -= 1;
            } else if !(1..=2).contains(&width)
                || self.rules.widening.is_some_and(|it| it.widens(c))
            {
                return None;
            } else if self.column + width > self.rules.columns {
                return Some(offset);
            } else {
                self.column += width;
                self.last_printed = Some(c);
                self.room_for_marks = MAX_MARKS;
            }
        }
        Some(text.len())
    }

    fn tab(&mut self, term: &mut Term<Replies>) -> Option<()> {
        if self.column >= term.last_column().0 {
            return None;
        }

        term.grid_mut().cursor.point.column = Column(self.column);
        term.move_forward_tabs(1);
        let stop = mem::take(&mut term.grid_mut().cursor.point.column).0;
        self.row.push_blanks(stop - self.column);
        self.column = stop;
        self.room_for_marks = 0;
        Some(())
    }

    fn start_row(&mut self) {
        self.row.clear();
        self.column = 0;
        self.has_returned = false;
        self.room_for_marks = 0;
    }

    fn finish_row(&mut self) -> Option<()> {
        if self.pen.bg != NO_BACKGROUND {
            return None;
        }

        self.row.stamp = self.rules.stamp.filter(|_| !self.row.text().is_empty());
        let next = self.spare_rows.pop().unwrap_or_default();
        self.rows.push_back(mem::replace(&mut self.row, next));
        self.start_row();
        Some(())
    }
}
