//! alacritty_terminal, fed with the guard's pieces. Rows that scroll off are moved to our own scrollback at once.

mod compose;
mod double;
mod jump;
mod mend;
mod modes;
mod pen;
mod print;
mod protect;
mod report;
mod words;

use std::borrow::Cow;
use std::cell::RefCell;
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;
use std::time::Duration;

use alacritty_terminal::event::{Event, EventListener};
use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::{Column, Line as Row};
use alacritty_terminal::term::{Config, Term, TermDamage, TermMode};
use alacritty_terminal::vte::ansi::{
    CursorShape, CursorStyle, Handler, LineClearMode, Processor, Timeout,
};

use super::charset::Charsets;
use super::guard::{self, Piece, Sequence};
use super::line::{Line, LineNumber, Point};
use super::scrollback::Scrollback;
use super::{Dialect, Stamp};
use crate::size::WindowSize;
use modes::Modes;
pub use report::Model;

/// The emulator's own history only holds what one operation pushes off the screen. A resize may push this much.
const STAGING_LINES: usize = 100_000;

/// A longer line may get a break in it when the width changes. As cells, this is 2.4 MB.
const LONGEST_REWRAP: usize = 100_000;

/// A change of width wraps the whole scrollback anew, which is work enough for one turn.
const REWRAP_COST: usize = 1 << 20;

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
    /// Whether the whole screen has changed in a way that alacritty does not know of.
    is_all_damaged: bool,
    /// The size that the screen has unless the host chooses a width.
    window: WindowSize,
    charsets: Charsets,
    has_double_rows: bool,
    /// Whether rows may end in padding, which outlasts the setting that made it.
    pub has_wrapped_words: bool,
    /// The rows of the scrolling region, until something may have changed them.
    margins: Option<RangeInclusive<i32>>,
    pub scrollback: Scrollback,
    pub modes: Modes,
    pub model: Model,
    pub mid_update: bool,
    pub dialect: Dialect,
    /// Whether what is printed is stamped with `time`.
    pub is_stamping: bool,
    pub time: Stamp,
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
            is_all_damaged: false,
            window: size,
            charsets: Charsets::default(),
            has_double_rows: false,
            has_wrapped_words: false,
            modes: Modes::default(),
            model: Model::default(),
            margins: None,
            scrollback,
            mid_update: false,
            dialect: Dialect::default(),
            is_stamping: false,
            time: Stamp::default(),
        }
    }

    /// Returns about how many cells were touched.
    pub fn apply(&mut self, piece: Piece<'_>, implicit_cr: bool) -> usize {
        // The pen has the time only while it prints, so that a saved cursor never brings back an old one.
        let is_stamped = self.is_stamping && print::prints(&piece);
        if is_stamped {
            self.time.put_on(&mut self.term.grid_mut().cursor.template);
        }

        let cost = if self.has_double_rows {
            self.apply_among_double_rows(piece, implicit_cr)
        } else {
            self.apply_piece(piece, implicit_cr)
        };

        if is_stamped {
            Stamp::take_off(&mut self.term.grid_mut().cursor.template);
        }
        cost
    }

    fn apply_piece(&mut self, piece: Piece<'_>, implicit_cr: bool) -> usize {
        let cost = match piece {
            Piece::Text(text) => self.print_text(text),
            Piece::Sequence(sequence) => match sequence.csi() {
                Some((parameters, 'm')) => {
                    pen::apply(&mut self.term.grid_mut().cursor.template, parameters);
                    return sequence.0.len();
                }
                _ => self.sequence(sequence),
            },
            Piece::Control('\r') => {
                self.term.carriage_return();
                1
            }
            Piece::Control('\n' | '\x0b' | '\x0c') => {
                if implicit_cr || self.mode().contains(TermMode::LINE_FEED_NEW_LINE) {
                    self.term.carriage_return();
                }
                self.cancel_wrap();
                self.term.linefeed();
                self.term.columns()
            }
            Piece::Control(shift @ ('\x0e' | '\x0f')) => {
                self.charsets.shift(shift);
                1
            }
            // At the right margin alacritty would wrap.
            Piece::Control('\t') if self.term.grid().cursor.input_needs_wrap => 1,
            Piece::Control(c) => {
                self.parser.advance(&mut self.term, &[c as u8]);
                8
            }
            Piece::Title(_) => 1,
        };
        self.collect_scrolled_rows();
        cost
    }

    /// Returns about how many cells were touched.
    fn sequence(&mut self, sequence: Sequence<'_>) -> usize {
        let (columns, rows) = (self.term.columns(), self.term.screen_lines());
        let cost = match sequence.csi() {
            Some((_, 'A'..='H' | 'f')) => sequence.0.len(),
            Some((parameters, 'b')) => return self.repeat(guard::count(parameters)),
            // Of the window operations only the size query is kept. That leaves out the title stack.
            Some((parameters, 't')) if parameters != "18" => return 1,
            // The emulator would loop for the whole count.
            Some((parameters, last @ ('I' | 'Z'))) if guard::count(parameters) > columns => {
                return self.sequence(Sequence(&format!("\x1b[{columns}{last}")));
            }
            Some((parameters, 'h' | 'l')) => columns * rows * (1 + parameters.matches(';').count()),
            Some((_, 'K' | 'X' | 'P' | '@' | 'n' | 'c')) => columns,
            _ => columns * rows,
        };

        match sequence.csi() {
            Some(("" | "0", 'K')) => self.term.clear_line(LineClearMode::Right),
            Some((parameters, 'H' | 'K')) if !parameters.starts_with('?') => {
                self.parser.advance(&mut self.term, sequence.0.as_bytes())
            }
            _ if self.charsets.obey(sequence) => {}
            Some((parameters, last)) if self.mend(parameters, last) => {}
            Some((_, 'r' | 'h' | 'l')) => match sequence.private_modes() {
                Some((modes, is_on)) => {
                    for mode in modes {
                        self.set_private_mode(mode, is_on);
                    }
                }
                None => self.perform(sequence.0),
            },
            Some(_) => self.parser.advance(&mut self.term, sequence.0.as_bytes()),
            None => self.escape(sequence.0),
        }

        if self.dialect.is_ansi_art() && sequence.0 == "\x1b[2J" {
            self.term.goto(0, 0);
        }
        if self.term.columns() != columns {
            return cost + REWRAP_COST;
        }
        cost
    }

    /// Moves the rows that have scrolled off into our own scrollback. Every operation ends with this.
    #[inline]
    fn collect_scrolled_rows(&mut self) {
        self.is_touched = true;
        let scrolled = self.term.history_size();
        if scrolled > 0 {
            self.collect_rows(scrolled);
        }
    }

    fn collect_rows(&mut self, scrolled: usize) {
        let grid = self.term.grid_mut();
        let brightness = self.modes.brightness(self.dialect);
        for age in (1..=scrolled).rev() {
            self.scrollback
                .push_with(|line| line.copy_row(&grid[Row(-(age as i32))][..], brightness));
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
    pub fn resize(&mut self, window: WindowSize) {
        self.window = window;
        let size = self.size_in(window);
        let old_columns = self.term.columns();
        if self.has_wrapped_words && !self.is_alternate() {
            self.resize_prose(size);
        } else if self.scrollback.is_wrapped_to(old_columns) && !self.is_alternate() {
            self.lend_history(size);
        }
        if usize::from(size.columns) != old_columns {
            self.scrollback.forget_width();
        }

        self.term.resize(Extent(size));
        self.spare_rows_trimmed = false;
        self.margins = None;
        self.modes.handle_resize();
        self.collect_scrolled_rows();
        self.look_for_double_rows();
    }

    pub fn size_in(&self, window: WindowSize) -> WindowSize {
        WindowSize {
            columns: self.modes.columns.unwrap_or(window.columns),
            ..window
        }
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
            TermDamage::Partial(_) if self.is_all_damaged => Damage::All,
            TermDamage::Partial(lines) => {
                let rows = lines.map(|damaged| damaged.line..damaged.line + 1);
                Damage::Rows(
                    rows.reduce(|first, last| first.start..last.end)
                        .unwrap_or(0..0),
                )
            }
        };
        self.term.reset_damage();
        self.is_all_damaged = false;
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
            line.copy_row(
                &self.term.grid()[Row(row as i32)][..],
                self.modes.brightness(self.dialect),
            );
            Cow::Owned(line)
        })
    }
}
