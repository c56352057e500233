//! RECEIVED: the terminal emulator behind a small interface, its limits, and what it takes in and gives out.

mod charset;
mod columns;
mod dialect;
mod emulator;
pub mod encoding;
mod guard;
pub mod key;
pub mod line;
pub mod matcher;
pub mod mouse;
pub mod pc;
mod revision;
mod scrollback;
pub mod search;
mod stamp;
pub mod stray;
#[cfg(test)]
mod tests;
pub mod text;
pub mod transcript;
mod vt52;
#[cfg(test)]
mod vt_tests;
mod wrap;

use std::borrow::Cow;
use std::mem;

use alacritty_terminal::term::TermMode;
pub use alacritty_terminal::vte::ansi::{CursorShape, CursorStyle};

use crate::size::WindowSize;
pub use dialect::{Dialect, right_half};
use emulator::Emulator;
pub use emulator::{Damage, Model};
use guard::{Guard, Piece};
use line::{Line, LineNumber, Point};
pub use revision::Revision;
use revision::Revisions;
use scrollback::Scrollback;
pub use stamp::Stamp;

/// Larger than any display. It bounds the two grids at 24 MB.
pub const MAX_SIZE: WindowSize = WindowSize {
    columns: 1000,
    rows: 500,
};
/// A wide character needs two columns.
const MIN_SIZE: WindowSize = WindowSize {
    columns: 2,
    rows: 1,
};

/// The bytes of jumped lines that cost as much as one cell.
const JUMP_BYTES: usize = 2;
/// After a jump that came to nothing, this many bytes pass before the next try.
const JUMP_PAUSE: usize = 2048;

pub struct Screen {
    guard: Guard,
    emulator: Emulator,
    size: WindowSize,
    /// The emulator keeps its smallest size until text comes, so that an empty tab costs little.
    used: bool,
    title: String,
    bell: bool,
    revisions: Revisions,
}

impl Screen {
    pub fn new(size: WindowSize, scrollback_lines: usize) -> Self {
        let emulator = Emulator::new(MIN_SIZE, Scrollback::new(scrollback_lines));
        let mut screen = Self {
            guard: Guard::default(),
            emulator,
            size,
            used: false,
            title: String::new(),
            bell: false,
            revisions: Revisions::default(),
        };
        screen.resize(size);
        screen
    }

    /// Shows as much of `text` as `budget` pays for, at about one unit a cell written. Returns the bytes taken.
    pub fn feed(&mut self, text: &str, implicit_cr: bool, budget: &mut usize) -> usize {
        if !mem::replace(&mut self.used, true) {
            self.emulator.resize(self.size);
            self.emulator.rewrap();
        }
        let (mut rest, mut next_jump, mut owed) = (text, 0, 0);
        while (*budget > 0 || text.len() - rest.len() < owed)
            && let Some(piece) = self.guard.next(&mut rest)
        {
            let (is_line_end, top) = (
                piece == Piece::Control('\n'),
                self.emulator.scrollback.end(),
            );
            let cost = match piece {
                Piece::Title(title) => {
                    self.title = title;
                    1
                }
                Piece::Control('\x07') => {
                    self.bell = true;
                    1
                }
                piece => self.emulator.apply(piece, implicit_cr),
            };
            *budget = budget.saturating_sub(cost);
            let taken = text.len() - rest.len();
            if is_line_end && taken >= next_jump && self.live_top() > top && self.guard.is_plain() {
                let affordable =
                    &rest[..rest.floor_char_boundary(budget.saturating_mul(JUMP_BYTES))];
                let jump = self.emulator.jump(affordable, implicit_cr);
                rest = &rest[jump.taken..];
                *budget = budget.saturating_sub(jump.taken / JUMP_BYTES);
                next_jump = taken + jump.simple + 1;
                if jump.taken == 0 {
                    next_jump += JUMP_PAUSE;
                } else {
                    // The lines that stay on the screen follow at once, so that it is never seen half empty.
                    owed = taken + jump.simple;
                }
            }
        }
        text.len() - rest.len()
    }

    /// Shows local echo, which may come while the host is halfway through a sequence.
    pub fn interject(&mut self, text: &str) {
        let (hosts_guard, mut unlimited) = (mem::take(&mut self.guard), usize::MAX);
        self.feed(text, true, &mut unlimited);
        self.guard = hosts_guard;
    }

    /// Forgets a half-received sequence and the modes that the last host left on. The text stays.
    pub fn start_afresh(&mut self) {
        self.guard = Guard::default();
        self.title.clear();
        self.emulator.reset_modes();
    }

    /// The same in the middle of a call, where even a full-screen program's text stays.
    pub fn reset(&mut self) {
        self.emulator.keep_alternate_text();
        self.start_afresh();
    }

    /// The nearest size that a screen can have.
    pub fn possible(size: WindowSize) -> WindowSize {
        WindowSize {
            columns: size.columns.clamp(MIN_SIZE.columns, MAX_SIZE.columns),
            rows: size.rows.clamp(MIN_SIZE.rows, MAX_SIZE.rows),
        }
    }

    pub fn resize(&mut self, size: WindowSize) {
        self.resize_live_rows(size);
        self.rewrap();
    }

    /// Leaves the scrollback as it is wrapped, which spares the time for a screen that nobody sees.
    pub fn resize_live_rows(&mut self, size: WindowSize) {
        let size = Self::possible(size);
        if mem::replace(&mut self.size, size) != size && self.used {
            self.emulator.resize(size);
        }
    }

    pub fn rewrap(&mut self) {
        if self.used {
            self.emulator.rewrap();
        }
    }

    /// The first rows of the host's own lines, from the cursor's upwards. Unlike rows, these outlast a change of width.
    fn line_starts(&self) -> impl Iterator<Item = LineNumber> {
        let rows = (0..=self.cursor().line.since(self.first_line()).unwrap_or(0))
            .rev()
            .map(|row| self.first_line() + row);
        rows.filter(|&row| self.starts_line(row))
    }

    fn starts_line(&self, row: LineNumber) -> bool {
        row == self.first_line() || self.line(row - 1).is_none_or(|above| !above.wrapped)
    }

    /// How many of the host's lines lie below `row`, down to the cursor.
    pub fn depth_of(&self, row: LineNumber) -> usize {
        self.line_starts().take_while(|&start| start > row).count()
    }

    pub fn line_at(&self, depth: usize) -> LineNumber {
        self.line_starts().nth(depth).unwrap_or(self.first_line())
    }

    /// The size that it was given, unless the host has switched to 80 or 132 columns.
    pub fn size(&self) -> WindowSize {
        self.emulator.size_in(self.size)
    }

    pub fn configure(&mut self, scrollback_lines: usize, dialect: Dialect) {
        self.emulator.scrollback.set_limit(scrollback_lines);
        self.emulator.dialect = dialect;
    }

    pub fn dialect(&self) -> Dialect {
        self.emulator.dialect
    }

    /// Whether text is given the time at which it comes.
    pub fn set_stamping(&mut self, is_on: bool) {
        self.emulator.is_stamping = is_on;
    }

    /// Holds for new text, and for the old from the next change of width.
    pub fn set_word_wrap(&mut self, is_on: bool) {
        self.emulator.scrollback.keeps_words = is_on;
        self.emulator.has_wrapped_words |= is_on;
    }

    pub fn set_time(&mut self, time: Stamp) {
        self.emulator.time = time;
    }

    /// When the line that starts in a row came. A row that only continues a line has no time.
    pub fn stamp(&self, row: LineNumber) -> Option<Stamp> {
        self.line(row)?.stamp.filter(|_| self.starts_line(row))
    }

    pub fn set_model(&mut self, model: Model) {
        self.emulator.model = model;
    }

    pub fn is_used(&self) -> bool {
        self.used
    }

    pub fn is_inside_sequence(&self) -> bool {
        !self.guard.is_idle()
    }

    pub fn title(&self) -> &str {
        &self.title
    }

    pub fn take_bell(&mut self) -> bool {
        mem::take(&mut self.bell)
    }

    /// Answers to the host's queries.
    pub fn take_replies(&mut self) -> String {
        self.emulator.take_replies()
    }

    /// Names the screen as it is now, for a view that draws it. That also ends a synchronized update, which so cannot
    /// last for ever.
    pub fn revise(&mut self) -> Revision {
        self.emulator.mid_update = false;
        self.revisions.add(self.emulator.take_damage())
    }

    /// What has changed between an earlier revision and the last.
    pub fn damage_since(&self, drawn: Revision) -> Damage {
        self.revisions.since(drawn)
    }

    /// Whether the host has asked that nothing be drawn until it has finished.
    pub fn is_mid_update(&self) -> bool {
        self.emulator.mid_update
    }

    pub fn is_alternate(&self) -> bool {
        self.mode().contains(TermMode::ALT_SCREEN)
    }

    /// Whether the usual foreground and background have changed places.
    pub fn is_reversed(&self) -> bool {
        self.emulator.modes.is_reversed
    }

    /// Where `point` is drawn, which in a double-size row is twice as far along.
    pub fn spread(&self, point: Point) -> Point {
        let scale = 1 + usize::from(self.emulator.is_double_line(point.line));
        Point {
            column: point.column.saturating_mul(scale),
            ..point
        }
    }

    /// The point that is drawn at `place`: the reverse of [`Self::spread`].
    pub fn gather(&self, place: Point) -> Point {
        let scale = 1 + usize::from(self.emulator.is_double_line(place.line));
        Point {
            column: place.column / scale,
            ..place
        }
    }

    /// New-line mode, in which Enter sends CR and LF.
    pub fn wants_line_feed(&self) -> bool {
        self.mode().contains(TermMode::LINE_FEED_NEW_LINE)
    }

    /// A terminal type with no second screen still has its keypad set. So does zsh's prompt, which also brackets pastes.
    pub fn has_full_screen_program(&self) -> bool {
        self.is_alternate() || (self.wants_application_keypad() && !self.wants_bracketed_paste())
    }

    pub fn wants_bracketed_paste(&self) -> bool {
        self.mode().contains(TermMode::BRACKETED_PASTE)
    }

    pub fn wants_application_keypad(&self) -> bool {
        self.mode().contains(TermMode::APP_KEYPAD)
    }

    fn mode(&self) -> TermMode {
        self.emulator.mode()
    }

    /// Where the next character goes: one past the last column while a wrap is pending.
    pub fn cursor(&self) -> Point {
        self.emulator.cursor()
    }

    /// `None` while the host hides the cursor.
    pub fn cursor_style(&self) -> Option<CursorStyle> {
        self.mode()
            .contains(TermMode::SHOW_CURSOR)
            .then(|| self.emulator.cursor_style())
    }

    /// The cells left of the cursor, the nearest first.
    pub fn behind_cursor(&self) -> impl Iterator<Item = char> {
        self.emulator.behind_cursor()
    }

    pub fn text_before_cursor(&self) -> String {
        let cursor = self.cursor();
        let mut text = self
            .line(cursor.line)
            .map(|line| line.slice(0..cursor.column).to_owned())
            .unwrap_or_default();
        let blanks = cursor.column.saturating_sub(line::width(&text));
        text.extend(std::iter::repeat_n(' ', blanks));
        text
    }

    pub fn line(&self, number: LineNumber) -> Option<Cow<'_, Line>> {
        self.emulator.line(number)
    }

    pub fn first_line(&self) -> LineNumber {
        self.emulator.scrollback.start()
    }

    /// The top row of the live screen.
    pub fn live_top(&self) -> LineNumber {
        self.emulator.scrollback.end()
    }

    pub fn last_line(&self) -> LineNumber {
        self.live_top() + (usize::from(self.size.rows) - 1)
    }

    /// The top of a view of `height` rows that follows the output. One shorter than the screen follows the cursor.
    pub fn following_top(&self, height: usize) -> LineNumber {
        self.live_top()
            .max(self.cursor().line - height.saturating_sub(1))
    }
}
