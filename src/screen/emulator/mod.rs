//! alacritty_terminal, fed with the guard's pieces. Rows that scroll off are moved to our own scrollback at once.

pub mod jump;
mod mend;

use std::borrow::Cow;
use std::cell::RefCell;
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;
use std::time::Duration;

use alacritty_terminal::event::{Event, EventListener};
use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::{Column, Line as Row};
use alacritty_terminal::term::cell::Flags;
use alacritty_terminal::term::{Config, Term, TermDamage, TermMode};
use alacritty_terminal::vte::ansi::{
    CharsetIndex, CursorShape, CursorStyle, Handler, Processor, StandardCharset, Timeout,
};
use unicode_width::UnicodeWidthChar;

use super::guard::{self, Piece, Sequence};
use super::line::{Line, LineNumber, Point};
use super::scrollback::Scrollback;
use crate::size::WindowSize;

/// Unicode's stream-safe text allows 30; living scripts use fewer than 6.
const MAX_MARKS: usize = 16;
/// Programs repeat within one line. A count past this is cut to the width of one.
const MAX_REPEAT: usize = 4096;
/// The emulator's own history only holds what one operation pushes off the screen. A resize may push this much.
const STAGING_LINES: usize = 100_000;

/// A longer line may get a break in it when the width changes. As cells, this is 2.4 MB.
const LONGEST_REWRAP: usize = 100_000;

/// Which rows of the screen have changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Damage {
    Rows(Range<usize>),
    All,
}

#[derive(Clone, Default)]
struct Replies(Rc<RefCell<String>>);

impl EventListener for Replies {
    fn send_event(&self, event: Event) {
        if let Event::PtyWrite(reply) = event {
            self.0.borrow_mut().push_str(&reply);
        }
    }
}

/// Stops the parser from buffering a synchronized update. Drawing is put off instead.
#[derive(Default)]
struct NeverBuffer;

impl Timeout for NeverBuffer {
    fn set_timeout(&mut self, _: Duration) {}
    fn clear_timeout(&mut self) {}
    fn pending_timeout(&self) -> bool {
        false
    }
}

struct Extent(WindowSize);

impl Dimensions for Extent {
    fn total_lines(&self) -> usize {
        self.screen_lines()
    }
    fn screen_lines(&self) -> usize {
        self.0.rows.into()
    }
    fn columns(&self) -> usize {
        self.0.columns.into()
    }
}

pub struct Emulator {
    term: Term<Replies>,
    parser: Processor<NeverBuffer>,
    replies: Replies,
    last_printed: Option<char>,
    spare_rows_trimmed: bool,
    is_touched: bool,
    /// The rows of the scrolling region, until something may have changed them.
    margins: Option<RangeInclusive<i32>>,
    pub scrollback: Scrollback,
    pub mid_update: bool,
    /// As in MS-DOS's ANSI.SYS, bold is bright and clearing the screen homes the cursor.
    pub ansi_art: bool,
}

impl Emulator {
    pub fn new(size: WindowSize, scrollback: Scrollback) -> Self {
        // No sequence selects the hollow block, so it stands for the user's own shape.
        let default_cursor_style = CursorStyle {
            shape: CursorShape::HollowBlock,
            blinking: false,
        };
        let config = Config {
            scrolling_history: STAGING_LINES,
            default_cursor_style,
            ..Config::default()
        };
        let replies = Replies::default();
        Self {
            term: Term::new(config, &Extent(size), replies.clone()),
            parser: Processor::new(),
            replies,
            last_printed: None,
            spare_rows_trimmed: false,
            is_touched: true,
            margins: None,
            scrollback,
            mid_update: false,
            ansi_art: false,
        }
    }

    /// Returns about how many cells were touched.
    pub fn apply(&mut self, piece: Piece<'_>, implicit_cr: bool) -> usize {
        let cost = match piece {
            Piece::Ascii(run) => self.print_ascii(run.as_bytes()),
            Piece::Char(c) => self.print(c),
            Piece::Sequence(sequence) => self.sequence(sequence),
            Piece::Control('\r') => {
                self.term.carriage_return();
                1
            }
            Piece::Control('\n' | '\x0b' | '\x0c') => {
                if implicit_cr || self.mode().contains(TermMode::LINE_FEED_NEW_LINE) {
                    self.term.carriage_return();
                }
                self.term.linefeed();
                self.term.columns()
            }
            Piece::Control(c) => {
                self.parser.advance(&mut self.term, &[c as u8]);
                8
            }
            Piece::Title(_) => 1,
        };
        self.collect_scrolled_rows();
        cost
    }

    fn print(&mut self, c: char) -> usize {
        if c.width() == Some(0) {
            if self.marks_at_cursor() < MAX_MARKS {
                self.term.input(c);
            }
        } else {
            self.last_printed = Some(c);
            self.term.input(c);
            self.collect_scrolled_rows();
        }
        if self.mode().contains(TermMode::INSERT) {
            self.term.columns()
        } else {
            4
        }
    }

    /// Counts on the cell where the emulator would put the next combining mark.
    fn marks_at_cursor(&self) -> usize {
        let cursor = &self.term.grid().cursor;
        let row = &self.term.grid()[cursor.point.line];
        let mut column = cursor
            .point
            .column
            .saturating_sub((!cursor.input_needs_wrap).into());
        if row[Column(column)].flags.contains(Flags::WIDE_CHAR_SPACER) {
            column = column.saturating_sub(1);
        }
        row[Column(column)].zerowidth().map_or(0, <[char]>::len)
    }

    fn prints_plainly(&self) -> bool {
        let charsets = &self.term.grid().cursor.charsets;
        let sets = [
            CharsetIndex::G0,
            CharsetIndex::G1,
            CharsetIndex::G2,
            CharsetIndex::G3,
        ];
        !self.mode().contains(TermMode::INSERT)
            && sets
                .iter()
                .all(|&set| charsets[set] == StandardCharset::Ascii)
    }

    /// The emulator takes the characters that wrap or overwrite something special; the rest are copied into the row.
    fn print_ascii(&mut self, mut run: &[u8]) -> usize {
        let is_plain = self.prints_plainly();
        let last = run.last().map(|&byte| byte.into());
        let mut cost = 0;
        while !run.is_empty() {
            let copied = if is_plain { self.copy_into_row(run) } else { 0 };
            run = &run[copied..];
            cost += copied;

            if let Some(&byte) = run.split_off_first() {
                cost += self.print(byte.into());
            }
        }

        self.last_printed = last;
        cost
    }

    fn copy_into_row(&mut self, run: &[u8]) -> usize {
        let grid = self.term.grid_mut();
        let (point, template) = (grid.cursor.point, grid.cursor.template.clone());
        if grid.cursor.input_needs_wrap || template.extra.is_some() {
            return 0;
        }

        let end = (point.column + run.len()).min(grid.last_column());
        let mut copied = 0;
        for (cell, &byte) in grid[point.line][point.column..end].iter_mut().zip(run) {
            let is_wide = cell
                .flags
                .intersects(Flags::WIDE_CHAR | Flags::WIDE_CHAR_SPACER);
            if is_wide || cell.extra.is_some() {
                break;
            }

            cell.c = byte.into();
            cell.fg = template.fg;
            cell.bg = template.bg;
            cell.flags = template.flags;
            copied += 1;
        }
        grid.cursor.point.column += copied;
        copied
    }

    /// Returns about how many cells were touched.
    fn sequence(&mut self, sequence: Sequence<'_>) -> usize {
        let (columns, rows) = (self.term.columns(), self.term.screen_lines());
        let cost = match sequence.csi() {
            Some((_, 'm' | 'A'..='H' | 'f')) => sequence.0.len(),
            Some((parameters, 'b')) => return self.repeat(guard::count(parameters)),
            // Of the window operations only the size query is kept. That leaves out the title stack.
            Some((parameters, 't')) if parameters != "18" => return 1,
            // The emulator would loop for the whole count.
            Some((parameters, last @ ('I' | 'Z'))) if guard::count(parameters) > columns => {
                return self.sequence(Sequence(&format!("\x1b[{columns}{last}")));
            }
            Some((parameters, last @ ('h' | 'l'))) => {
                let is_synchronized_update = parameters
                    .strip_prefix('?')
                    .is_some_and(|modes| modes.split(';').any(|mode| mode == "2026"));
                if is_synchronized_update {
                    self.mid_update = last == 'h';
                }
                columns * rows * (1 + parameters.matches(';').count())
            }
            Some((_, 'K' | 'X' | 'P' | '@' | 'n' | 'c')) => columns,
            _ => columns * rows,
        };

        match sequence.csi() {
            Some((_, 'm')) => Self::set_pen(&mut self.term, &mut self.parser, sequence.0),
            Some((_, 'H' | 'K')) => self.parser.advance(&mut self.term, sequence.0.as_bytes()),
            Some((parameters, last)) if self.mend(parameters, last) => {}
            None if sequence.0 == "\x1bc" => self.full_reset(),
            Some((_, 'r' | 'h' | 'l')) | None => self.perform(sequence.0),
            Some(_) => self.parser.advance(&mut self.term, sequence.0.as_bytes()),
        }

        if self.ansi_art && sequence.0 == "\x1b[2J" {
            self.term.goto(0, 0);
        }
        cost
    }

    fn repeat(&mut self, count: usize) -> usize {
        let count = if count > MAX_REPEAT {
            self.term.columns()
        } else {
            count
        };
        match self.last_printed {
            Some(c) if c.is_ascii() => self.print_ascii(&vec![c as u8; count]),
            Some(c) => (0..count).map(|_| self.print(c)).sum(),
            None => 1,
        }
    }

    /// Moves the rows that have scrolled off into our own scrollback. Every operation ends with this.
    fn collect_scrolled_rows(&mut self) {
        self.is_touched = true;
        let grid = self.term.grid_mut();
        let scrolled = grid.history_size();
        if scrolled == 0 {
            return;
        }

        for age in (1..=scrolled).rev() {
            self.scrollback
                .push_with(|line| line.copy_row(&grid[Row(-(age as i32))][..], self.ansi_art));
        }

        if !self.spare_rows_trimmed {
            // The grid grows by a thousand rows at a time. One screenful is all that an operation can need.
            grid.update_history(grid.screen_lines());
            grid.initialize_all();
            grid.truncate();
            grid.update_history(STAGING_LINES);
            self.spare_rows_trimmed = true;
        }
        grid.clear_history();
    }

    /// The scrollback keeps its wrapping until [`rewrap`](Self::rewrap).
    pub fn resize(&mut self, size: WindowSize) {
        let is_alternate_screen = self.mode().contains(TermMode::ALT_SCREEN);
        if self.scrollback.is_wrapped_to(self.term.columns()) && !is_alternate_screen {
            self.lend_history(size);
        }
        if usize::from(size.columns) != self.term.columns() {
            self.scrollback.forget_width();
        }

        self.term.resize(Extent(size));
        self.spare_rows_trimmed = false;
        self.margins = None;
        self.collect_scrolled_rows();
    }

    pub fn rewrap(&mut self) {
        self.scrollback.reflow(self.term.columns());
    }

    /// Hands back as many lines as could fill a screen of `size`, so that a screen that grows is filled from them.
    fn lend_history(&mut self, size: WindowSize) {
        let (columns, grid) = (self.term.columns(), self.term.grid_mut());
        let wanted = usize::from(size.rows) * usize::from(size.columns).div_ceil(columns).min(8);
        let top_row = grid[Row(0)].clone();
        for line in self
            .scrollback
            .take_newest(wanted, LONGEST_REWRAP / columns)
        {
            line.fill_row(&mut grid[Row(0)][..]);
            grid.scroll_up(&(Row(0)..Row(1)), 1);
        }
        grid[Row(0)] = top_row;
    }

    pub fn reset_modes(&mut self) {
        if self.mode().contains(TermMode::ALT_SCREEN) {
            self.perform("\x1b[?1049l");
        }
        self.soft_reset();

        let tab_stops: String = (9..=self.term.columns())
            .step_by(8)
            .map(|column| format!("\x1b[{column}G\x1bH"))
            .collect();
        let modes = "\x1b[?1000;1002;1003;1005;1006;2004l\x1b[20l\x1b[0 q\x1b[3g";
        self.keeping_the_cursor(|emulator| emulator.perform(&[modes, &tab_stops].concat()));
        self.mid_update = false;
        self.collect_scrolled_rows();
    }

    pub fn take_replies(&mut self) -> String {
        self.replies.0.take()
    }

    pub fn take_damage(&mut self) -> Damage {
        // The emulator reports the cursor's row as damaged even when nothing has happened.
        if !std::mem::take(&mut self.is_touched) {
            return Damage::Rows(0..0);
        }

        let damage = match self.term.damage() {
            TermDamage::Full => Damage::All,
            TermDamage::Partial(lines) => {
                let rows = lines.map(|damaged| damaged.line..damaged.line + 1);
                Damage::Rows(
                    rows.reduce(|first, last| first.start..last.end)
                        .unwrap_or(0..0),
                )
            }
        };
        self.term.reset_damage();
        damage
    }

    pub fn mode(&self) -> TermMode {
        *self.term.mode()
    }

    pub fn cursor(&self) -> Point {
        let cursor = &self.term.grid().cursor;
        Point {
            line: self.scrollback.end().offset(cursor.point.line.0 as isize),
            column: cursor.point.column.0 + usize::from(cursor.input_needs_wrap),
        }
    }

    /// The characters left of the cursor, the nearest first.
    pub fn behind_cursor(&self) -> impl Iterator<Item = char> {
        let grid = self.term.grid();
        grid[grid.cursor.point.line][..Column(self.cursor().column)]
            .iter()
            .rev()
            .map(|cell| cell.c)
    }

    pub fn cursor_style(&self) -> CursorStyle {
        self.term.cursor_style()
    }

    pub fn line(&self, number: LineNumber) -> Option<Cow<'_, Line>> {
        let Some(row) = number.since(self.scrollback.end()) else {
            return self.scrollback.get(number).map(Cow::Borrowed);
        };
        (row < self.term.screen_lines()).then(|| {
            let mut line = Line::default();
            line.copy_row(&self.term.grid()[Row(row as i32)][..], self.ansi_art);
            Cow::Owned(line)
        })
    }
}
