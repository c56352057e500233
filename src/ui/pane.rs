//! RECEIVED: one port's screen, and over it highlights, matches, the selection and text that is not sent yet.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Modifier, Style};
use regex::Regex;
use unicode_width::UnicodeWidthChar;

use super::{Cursor, gutter};
use crate::config::theme::Theme;
use crate::hub::Tab;
use crate::port::Port;
use crate::port::{EchoMode, TransmitMode};
use crate::screen::line::{Line, LineNumber, Point};
use crate::screen::text::printable;
use crate::screen::{CursorShape, Screen, right_half};
use crate::view::Sight;
use crate::view::overlay::{Browse, Overlay};

/// Where a screen's lines fall in a pane.
#[derive(Clone, Copy)]
pub struct Viewport {
    area: Rect,
    top: LineNumber,
}

impl Viewport {
    pub fn new(top: LineNumber, area: Rect) -> Self {
        Self { area, top }
    }

    fn position(self, point: Point) -> Option<Position> {
        let row = point
            .line
            .since(self.top)
            .filter(|&row| row < usize::from(self.area.height))?;
        let column = point
            .column
            .min(usize::from(self.area.width).checked_sub(1)?);
        Some(Position::new(
            self.area.x + column as u16,
            self.area.y + row as u16,
        ))
    }

    fn lines(self) -> Range<LineNumber> {
        self.top..self.top + self.area.height.into()
    }

    fn restyle(self, screen: &Screen, buffer: &mut Buffer, range: &Range<Point>, style: Style) {
        let range = screen.spread(range.start)..screen.spread(range.end);
        let columns = usize::from(self.area.width);
        for row in 0..self.area.height {
            let line = self.top + row.into();
            if (range.start.line..=range.end.line).contains(&line) {
                let start = if line == range.start.line {
                    range.start.column.min(columns)
                } else {
                    0
                };
                let end = if line == range.end.line {
                    range.end.column.clamp(start, columns)
                } else {
                    columns
                };
                buffer.set_style(
                    Rect::new(
                        self.area.x + start as u16,
                        self.area.y + row,
                        (end - start) as u16,
                        1,
                    ),
                    style,
                );
            }
        }
    }

    fn mark_matches(self, screen: &Screen, pattern: &Regex, buffer: &mut Buffer, style: Style) {
        for found in screen.matches(pattern, self.lines()) {
            self.restyle(screen, buffer, &found, style);
        }
    }

    pub(super) fn highlight(self, screen: &Screen, highlights: &[Highlight], buffer: &mut Buffer) {
        for (range, style) in highlights {
            self.restyle(screen, buffer, range, *style);
        }
    }

    /// FIND's matches, and the selection.
    fn mark_browsing(self, browse: &Browse, screen: &Screen, theme: &Theme, buffer: &mut Buffer) {
        if let Some(pattern) = &browse.pattern {
            self.mark_matches(screen, pattern, buffer, theme.found);
        }
        if let Some(found) = &browse.found {
            self.restyle(screen, buffer, found, theme.current);
        }
        if let Some(selection) = browse.selection() {
            self.restyle(screen, buffer, &selection, theme.selection);
        }
    }

    pub fn draw_rows(self, screen: &Screen, theme: &Theme, buffer: &mut Buffer, rows: Range<u16>) {
        for row in rows.start..rows.end.min(self.area.height) {
            if let Some(line) = screen.line(self.top + row.into()) {
                self.draw_line(&line, screen, theme, buffer, row, 0);
            }
        }
    }

    /// Leaves alone the columns before `from`.
    pub(super) fn draw_line(
        self,
        line: &Line,
        screen: &Screen,
        theme: &Theme,
        buffer: &mut Buffer,
        row: u16,
        from: usize,
    ) {
        let (y, width) = (self.area.y + row, usize::from(self.area.width));
        let has_pc_palette = screen.dialect().has_pc_palette;
        if has_pc_palette {
            let columns = width.min(screen.size().columns.into()).saturating_sub(from);
            let rest = Rect::new(self.area.x + from as u16, y, columns as u16, 1);
            buffer.set_style(rest, theme.pc_style(Style::new()));
        }
        if screen.is_reversed() {
            let rest = Rect::new(
                self.area.x + from as u16,
                y,
                width.saturating_sub(from) as u16,
                1,
            );
            buffer.set_style(rest, Modifier::REVERSED);
        }

        // Fitting a style to the theme takes some arithmetic, so it is done once for each run.
        let (mut asked, mut style) = (None, Style::new());
        let scale = 1 + usize::from(line.is_double);
        let glyphs = line.glyphs().skip_while(|glyph| glyph.column < from);
        for glyph in glyphs.take_while(|glyph| (glyph.column + glyph.width) * scale <= width) {
            if asked.replace(glyph.style) != Some(glyph.style) {
                style = if has_pc_palette {
                    theme.pc_style(glyph.style)
                } else {
                    theme.host_style(glyph.style)
                };
                if screen.is_reversed() {
                    style = on_reversed_screen(style);
                }
            }

            let x = self.area.x + (glyph.column * scale) as u16;
            if let Some(cell) = buffer.cell_mut((x, y)) {
                cell.set_symbol(glyph.text).set_style(style);
            }
            if line.is_double {
                let width = glyph.width as u16;
                let filler = glyph
                    .text
                    .parse()
                    .map_or(' ', right_half)
                    .to_string()
                    .repeat(glyph.width);
                buffer.set_stringn(x + width, y, filler, glyph.width, style);
            }
        }
    }

    pub fn cursor(self, screen: &Screen, point: Point) -> Option<Cursor> {
        let style =
            Some(screen.cursor_style()?).filter(|style| style.shape != CursorShape::HollowBlock);
        Some(Cursor {
            at: self.position(screen.spread(point))?,
            style,
        })
    }
}

/// Text that a `highlight` rule matches, and the rule's style.
pub type Highlight = (Range<Point>, Style);

/// Those that touch `lines`. A later one lies over an earlier.
pub fn highlights(port: &Port, lines: Range<LineNumber>) -> Vec<Highlight> {
    let mut highlights = Vec::new();
    for rule in &port.settings().highlight {
        let matches = port.screen().matches(&rule.pattern, lines.clone());
        highlights.extend(matches.into_iter().map(|range| (range, rule.style)));
    }
    highlights
}

/// Only the usual colours change places, so the host's own are swapped beforehand to come out as they were.
fn on_reversed_screen(style: Style) -> Style {
    let swapped = Style {
        fg: style.bg,
        bg: style.fg,
        ..style
    };
    if style.add_modifier.contains(Modifier::REVERSED) {
        swapped.remove_modifier(Modifier::REVERSED)
    } else {
        swapped
    }
}

/// Text that stands at the cursor but is not in the screen: a line being edited, or guesses at the host's echo.
pub struct Inline {
    before_cursor: String,
    after_cursor: String,
    style: Style,
}

pub fn inline(port: &Port) -> Option<Inline> {
    let is_editing = port.is_open()
        && port.modes().echo == EchoMode::Local
        && port.modes().transmit == TransmitMode::Line;
    match port
        .pending()
        .filter(|pending| is_editing && !pending.line.is_empty())
    {
        Some(pending) => {
            let (before, after) = pending.line.split_at(pending.before_cursor.len());
            Some(Inline {
                before_cursor: printable(before),
                after_cursor: printable(after),
                style: Style::new(),
            })
        }
        None => {
            let style = Style::new().add_modifier(Modifier::UNDERLINED);
            let guesses = Some(port.predicted()).filter(|guesses| !guesses.is_empty());
            guesses.map(|before_cursor| Inline {
                before_cursor,
                after_cursor: String::new(),
                style,
            })
        }
    }
}

/// Each character of the inline text with its place, and then the cursor's place.
fn lay_out(inline: &Inline, screen: &Screen, columns: usize) -> (Vec<(Point, char)>, Point) {
    let (mut placed, mut at, mut cursor) = (Vec::new(), screen.cursor(), None);
    let split = inline.before_cursor.chars().count();
    for (index, c) in inline
        .before_cursor
        .chars()
        .chain(inline.after_cursor.chars())
        .enumerate()
    {
        let width = c.width().unwrap_or(0);
        if at.column + width > columns {
            at = Point {
                line: at.line + 1,
                column: 0,
            };
        }
        cursor = cursor.or((index == split).then_some(at));
        placed.extend((width > 0).then_some((at, c)));
        at.column += width;
    }
    (placed, cursor.unwrap_or(at))
}

pub(super) fn draw(
    sight: Sight<'_>,
    tab: &Tab,
    pane: Rect,
    buffer: &mut Buffer,
    rows: Range<u16>,
) -> Option<Cursor> {
    let (port, screen, theme) = (&tab.port, tab.port.screen(), sight.theme());
    let (gutter, area) = gutter::divide(pane, port);
    let mut view = Viewport::new(sight.view.scroll.top(tab, area.height.into()), area);
    let inline = inline(port).filter(|_| !sight.view.scroll.is_held(tab.id()));
    let columns = screen.size().columns.min(area.width).into();
    let (placed, cursor) = inline.as_ref().map_or((Vec::new(), screen.cursor()), |it| {
        lay_out(it, screen, columns)
    });
    if inline.is_some() {
        view.top = view
            .top
            .max(cursor.line - usize::from(area.height).saturating_sub(1));
    }

    gutter::draw(screen, view.top, theme, gutter, buffer);
    view.draw_rows(screen, theme, buffer, rows);
    view.highlight(screen, &highlights(port, view.lines()), buffer);

    let style = inline.map(|inline| inline.style).unwrap_or_default();
    for (position, c) in placed
        .into_iter()
        .filter_map(|(point, c)| Some((view.position(screen.spread(point))?, c)))
    {
        buffer.set_stringn(
            position.x,
            position.y,
            c.encode_utf8(&mut [0; 4]),
            (area.right() - position.x).into(),
            style,
        );
    }

    match &sight.view.overlay {
        Some(Overlay::Browse(browse)) if tab.id() == sight.view.front() => {
            view.mark_browsing(browse, screen, theme, buffer);
            view.position(screen.spread(browse.cursor))
                .map(|at| Cursor { at, style: None })
        }
        _ => view.cursor(screen, cursor).filter(|_| port.is_open()),
    }
}
