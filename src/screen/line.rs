//! A row as text and runs of style. The emulator's cells take 24 bytes each.

use std::mem;
use std::ops::{Add, Range, Sub};

use alacritty_terminal::term::cell::{Cell, Flags};
use alacritty_terminal::vte::ansi::{Color as CellColor, NamedColor, Rgb};
use ratatui::style::{Color, Modifier, Style};
use unicode_width::UnicodeWidthChar;

use super::{Stamp, columns};
use crate::colour::{self, NAMED};

pub(super) const NO_FOREGROUND: CellColor = CellColor::Named(NamedColor::Foreground);
pub(super) const NO_BACKGROUND: CellColor = CellColor::Named(NamedColor::Background);
/// The emulator has no flag for blinking, but it copies this unused bit along with its own flags.
pub(super) const BLINK: Flags = Flags::from_bits_retain(1 << 15);
const _: () = assert!(!Flags::all().intersects(BLINK));

/// The first cell of a double-size row has this as the colour of its underline, which no sequence can choose.
const DOUBLE_MARK: CellColor = CellColor::Named(NamedColor::Cursor);

pub(super) fn is_double(first: &Cell) -> bool {
    first.underline_color() == Some(DOUBLE_MARK)
}

pub(super) fn set_double(first: &mut Cell, is_on: bool) {
    if is_double(first) != is_on {
        first.set_underline_color(is_on.then_some(DOUBLE_MARK));
    }
}

/// Counts from the first line ever shown, so that it names the same line after scrolling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct LineNumber(usize);

impl LineNumber {
    pub fn offset(self, lines: isize) -> Self {
        Self(self.0.saturating_add_signed(lines))
    }

    /// `None` if `earlier` is in fact later.
    pub fn since(self, earlier: Self) -> Option<usize> {
        self.0.checked_sub(earlier.0)
    }
}

impl Add<usize> for LineNumber {
    type Output = Self;
    fn add(self, lines: usize) -> Self {
        Self(self.0 + lines)
    }
}

impl Sub<usize> for LineNumber {
    type Output = Self;
    fn sub(self, lines: usize) -> Self {
        Self(self.0.saturating_sub(lines))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub line: LineNumber,
    pub column: usize,
}

/// Cells taken, counted a character at a time as the emulator does.
pub fn width(text: &str) -> usize {
    if text.is_ascii() {
        text.len()
    } else {
        text.chars().filter_map(UnicodeWidthChar::width).sum()
    }
}

/// Which attributes choose the bright form of a colour, as they do on a PC.
#[derive(Clone, Copy, Default)]
pub(super) struct Brightness {
    /// For the text.
    pub by_bold: bool,
    /// For the background, which then does not blink.
    pub by_blink: bool,
}

/// One character with its combining marks.
pub struct Glyph<'a> {
    pub column: usize,
    pub width: usize,
    pub text: &'a str,
    pub style: Style,
}

#[derive(Clone, Debug, Default)]
pub struct Line {
    text: String,
    /// Each style, with the offset in `text` at which it starts. Text before the first is plain.
    runs: Vec<(u32, Style)>,
    /// Whether the text goes on in the next row.
    pub wrapped: bool,
    /// Whether each character is drawn twice as wide.
    pub is_double: bool,
    /// When its first character came, if times were being kept.
    pub(super) stamp: Option<Stamp>,
}

impl Line {
    /// Refills this line, keeping its allocations.
    pub(super) fn copy_row(&mut self, row: &[Cell], brightness: Brightness) {
        const SHOWS_ON_A_BLANK: Flags = Flags::INVERSE
            .union(Flags::ALL_UNDERLINES)
            .union(Flags::STRIKEOUT);

        self.clear();
        self.wrapped = row
            .last()
            .is_some_and(|cell| cell.flags.contains(Flags::WRAPLINE));

        self.is_double = row.first().is_some_and(is_double);

        let is_blank = |cell: &Cell| {
            cell.c <= ' '
                && cell.bg == NO_BACKGROUND
                && !cell
                    .flags
                    .intersects(SHOWS_ON_A_BLANK | Flags::WIDE_CHAR_SPACER)
                && cell.zerowidth().is_none_or(<[char]>::is_empty)
        };
        let used = if self.wrapped {
            row.len()
        } else {
            row.len() - row.iter().rev().take_while(|c| is_blank(c)).count()
        };
        self.text.reserve_exact(used);

        let mut pen = Look::of(&Cell::default());
        let mut cells = row[..used].iter();
        while let Some(cell) = cells.next() {
            if Look::of(cell) != pen {
                let is_padding = |cell: &Cell| cell.flags.contains(Flags::LEADING_WIDE_CHAR_SPACER);
                if is_padding(cell) && cells.clone().all(is_padding) {
                    break;
                }
                pen = Look::of(cell);
                self.set_style(style(cell, brightness));
            }

            if cell.c.is_ascii() {
                // The emulator leaves a tab in the cell where one began.
                self.text.push(cell.c.max(' '));
            } else if columns::of(cell.c) != 2 {
                self.text.push(cell.c);
            } else if cells
                .as_slice()
                .first()
                .is_some_and(|next| next.flags.contains(Flags::WIDE_CHAR_SPACER))
            {
                self.text.push(cell.c);
                cells.next();
            } else {
                // Its other half has been erased.
                self.text.push(' ');
            }
            if cell.extra.is_some() {
                self.text.extend(cell.zerowidth().into_iter().flatten());
                self.stamp = self.stamp.or_else(|| Stamp::of(cell));
            }
        }
    }

    /// The reverse of copying a row.
    pub(super) fn fill_row(&self, row: &mut [Cell]) {
        row.fill(Cell::default());
        let mut end = 0;
        for glyph in self.glyphs() {
            let Some([cell, spacer @ ..]) = row.get_mut(glyph.column..glyph.column + glyph.width)
            else {
                continue;
            };
            *cell = pen(glyph.style);
            if let Some(stamp) = self.stamp {
                stamp.put_on(cell);
            }
            if let Some(spacer) = spacer.first_mut() {
                *spacer = Cell {
                    flags: cell.flags | Flags::WIDE_CHAR_SPACER,
                    ..cell.clone()
                };
                cell.flags |= Flags::WIDE_CHAR;
            }

            let mut chars = glyph.text.chars();
            cell.c = chars.next().unwrap_or(' ');
            for mark in chars {
                cell.push_zerowidth(mark);
            }
            end = glyph.column + glyph.width;
        }
        if let Some(first) = row.first_mut() {
            set_double(first, self.is_double);
        }

        // A wrapped row may be one cell short, where a wide character did not fit. A shorter one is
        // not marked as wrapped, since its empty cells would be taken for blanks in the text.
        let is_short = end < row.len();
        let is_full = end + 1 >= row.len();
        if self.wrapped
            && is_full
            && let Some(last) = row.last_mut()
        {
            last.flags |= Flags::WRAPLINE;
            last.flags.set(Flags::LEADING_WIDE_CHAR_SPACER, is_short);
        }
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.runs.clear();
        self.wrapped = false;
        self.is_double = false;
        self.stamp = None;
    }

    #[inline]
    pub(super) fn push_text(&mut self, text: &str, style: Style) {
        self.set_style(style);
        self.text.push_str(text);
    }

    pub(super) fn push_blanks(&mut self, count: usize) {
        self.set_style(Style::new());
        self.text.extend(std::iter::repeat_n(' ', count));
    }

    /// Drops the blanks at the end that show nothing, as copying a row does.
    pub(super) fn trim_blanks(&mut self) {
        const SHOWS_ON_A_BLANK: Modifier = Modifier::REVERSED
            .union(Modifier::UNDERLINED)
            .union(Modifier::CROSSED_OUT);
        while self.text.ends_with(' ') {
            let (start, style) = self.runs.last().copied().unwrap_or_default();
            if style.bg.is_some() || style.add_modifier.intersects(SHOWS_ON_A_BLANK) {
                return;
            }
            self.text.pop();
            self.runs.pop_if(|_| start as usize == self.text.len());
        }
    }

    fn set_style(&mut self, style: Style) {
        if self.runs.last().map_or(Style::new(), |&(_, last)| last) != style {
            self.runs.push((self.text.len() as u32, style));
        }
    }

    pub(super) fn push(&mut self, glyph: &Glyph<'_>) {
        self.push_text(glyph.text, glyph.style);
    }

    pub(super) fn heap_size(&self) -> usize {
        self.text.capacity() + self.runs.capacity() * mem::size_of::<(u32, Style)>()
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn glyphs(&self) -> impl Iterator<Item = Glyph<'_>> {
        let mut at = 0;
        let mut column = 0;
        let mut style = Style::new();
        let mut runs = self.runs.iter().peekable();
        std::iter::from_fn(move || {
            let rest = &self.text[at..];
            let mut chars = rest.char_indices();
            let width = chars.next()?.1.width().unwrap_or(1);
            let length = chars
                .find(|(_, c)| c.width() != Some(0))
                .map_or(rest.len(), |(offset, _)| offset);
            while let Some(&(_, next)) = runs.next_if(|&&(start, _)| start as usize <= at) {
                style = next;
            }

            let glyph = Glyph {
                column,
                width,
                text: &rest[..length],
                style,
            };
            at += length;
            column += width;
            Some(glyph)
        })
    }

    /// Columns outside which the two lines look the same.
    pub fn changes_from(&self, old: &Self) -> Range<usize> {
        if self.is_double || old.is_double {
            return 0..usize::MAX;
        }

        let same_text = self
            .text
            .bytes()
            .zip(old.text.bytes())
            .take_while(|(new, old)| new == old)
            .count();
        let same_runs = self
            .runs
            .iter()
            .zip(&old.runs)
            .take_while(|(new, old)| new == old)
            .count();
        let restyled = [self, old]
            .into_iter()
            .filter_map(|line| line.runs.get(same_runs));
        let same = restyled
            .map(|&(start, _)| start as usize)
            .fold(same_text, usize::min);

        // A combining mark changes the character before it, which may be wide.
        let start = width(&self.text[..self.text.floor_char_boundary(same)]).saturating_sub(2);
        start..width(&self.text).max(width(&old.text))
    }

    /// The text of the glyphs that start in `columns`.
    pub fn slice(&self, columns: Range<usize>) -> &str {
        let offset = |column| {
            self.glyphs()
                .take_while(|glyph| glyph.column < column)
                .map(|glyph| glyph.text.len())
                .sum()
        };
        &self.text[offset(columns.start)..offset(columns.end.max(columns.start))]
    }
}

/// A cell's colours and style as plain numbers, which compare several times as fast as the emulator's own types.
#[derive(Clone, Copy, PartialEq)]
struct Look(u32, u32, Flags);

impl Look {
    #[inline(always)]
    fn of(cell: &Cell) -> Self {
        let number = |color: &CellColor| match color {
            CellColor::Named(name) => *name as u32,
            CellColor::Indexed(index) => u32::from_be_bytes([1, 0, 0, *index]),
            CellColor::Spec(rgb) => u32::from_be_bytes([2, rgb.r, rgb.g, rgb.b]),
        };
        Self(
            number(&cell.fg),
            number(&cell.bg),
            cell.flags - Flags::WIDE_CHAR,
        )
    }
}

const MODIFIERS: [(Flags, Modifier); 8] = [
    (BLINK, Modifier::SLOW_BLINK),
    (Flags::BOLD, Modifier::BOLD),
    (Flags::DIM, Modifier::DIM),
    (Flags::ITALIC, Modifier::ITALIC),
    (Flags::ALL_UNDERLINES, Modifier::UNDERLINED),
    (Flags::INVERSE, Modifier::REVERSED),
    (Flags::HIDDEN, Modifier::HIDDEN),
    (Flags::STRIKEOUT, Modifier::CROSSED_OUT),
];

/// The emulator's names for [`NAMED`].
pub(super) const CELL_NAMES: [NamedColor; 16] = {
    use NamedColor::*;
    [
        Black,
        Red,
        Green,
        Yellow,
        Blue,
        Magenta,
        Cyan,
        White,
        BrightBlack,
        BrightRed,
        BrightGreen,
        BrightYellow,
        BrightBlue,
        BrightMagenta,
        BrightCyan,
        BrightWhite,
    ]
};

fn pen(style: Style) -> Cell {
    let color = |color, usual| match color {
        Some(Color::Rgb(r, g, b)) => CellColor::Spec(Rgb { r, g, b }),
        Some(Color::Indexed(index)) => CellColor::Indexed(index),
        Some(named) => {
            colour::number(named).map_or(usual, |it| CellColor::Named(CELL_NAMES[usize::from(it)]))
        }
        None => usual,
    };
    let flags = MODIFIERS
        .iter()
        .filter(|(_, modifier)| style.add_modifier.contains(*modifier))
        .map(|&(flag, _)| flag);
    let blank = Cell::default();
    Cell {
        fg: color(style.fg, blank.fg),
        bg: color(style.bg, blank.bg),
        flags: flags.collect(),
        ..blank
    }
}

#[inline]
pub(super) fn style(cell: &Cell, brightness: Brightness) -> Style {
    let color = |color| match color {
        CellColor::Spec(rgb) => Some(Color::Rgb(rgb.r, rgb.g, rgb.b)),
        CellColor::Indexed(index) => Some(Color::Indexed(index)),
        CellColor::Named(name) => NAMED.get(name as usize).copied(),
    };
    let fg = match cell.fg {
        CellColor::Named(name) if brightness.by_bold && cell.flags.contains(Flags::BOLD) => {
            CellColor::Named(name.to_bright())
        }
        other => other,
    };

    let mut flags = cell.flags;
    let mut bg = cell.bg;
    if brightness.by_blink && flags.contains(BLINK) {
        flags.remove(BLINK);
        bg = match bg {
            NO_BACKGROUND => CellColor::Named(NamedColor::BrightBlack),
            CellColor::Named(name) => CellColor::Named(name.to_bright()),
            other => other,
        };
    }

    let known = if flags.is_empty() {
        &[][..]
    } else {
        &MODIFIERS
    };
    let modifiers = known
        .iter()
        .filter(|(flag, _)| flags.intersects(*flag))
        .map(|&(_, modifier)| modifier);
    Style {
        fg: color(fg),
        bg: color(bg),
        add_modifier: modifiers.collect(),
        ..Style::new()
    }
}
