//! Widgets. They read state and change none.

mod bars;
pub mod gutter;
mod inspector;
pub mod pane;
mod popups;
mod question;
mod status;
mod streams;
#[cfg(test)]
mod tests;
mod timeline;
mod welcome;

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use crate::config::theme::Theme;
use crate::hub::Tab;
use crate::notice::Severity;
use crate::screen::CursorStyle;
use crate::screen::line::{Line as Row, width};
use crate::screen::text::printable;
use crate::view::Sight;
use crate::view::layout::Layout;
use crate::view::overlay::Overlay;
pub use bars::{state_word, tab_at};
pub use streams::{echo_text, message_cover};

/// With no style, it has the user's own shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cursor {
    pub at: Position,
    pub style: Option<CursorStyle>,
}

impl Cursor {
    fn at(x: u16, y: u16) -> Self {
        Self {
            at: Position::new(x, y),
            style: None,
        }
    }
}

/// Draws the bars and streams, and of the body only `body_rows`, which count from its top.
pub fn draw(
    sight: Sight<'_>,
    layout: &Layout,
    buffer: &mut Buffer,
    body_rows: Range<u16>,
) -> Option<Cursor> {
    let theme = sight.theme();
    let body = layout.body;
    let rows = Rect {
        y: body.y + body_rows.start,
        height: body_rows.len() as u16,
        ..body
    };
    for area in [
        layout.tab_bar,
        rows,
        layout.rule,
        layout.messages,
        layout.echo,
        layout.status,
    ] {
        clear(buffer, area, theme.text);
    }

    let mut cursor = None;
    for &(id, area) in &layout.panes {
        let Some(tab) = sight.hub.tab(id) else {
            continue;
        };
        let is_front = id == sight.view.front();
        if area.x > 0 {
            divider(buffer, area.x - 1, area, theme);
        }
        if layout.is_tiled {
            caption(sight, tab, area, buffer);
        }
        let drawn = if welcome::is_due(&tab.port) && !layout.is_tiled {
            welcome::draw(sight, area, buffer);
            None
        } else {
            pane::draw(sight, tab, area, buffer, body_rows.clone())
        };
        if is_front {
            cursor = drawn;
        }
    }

    inspector::draw(sight, layout.inspector, buffer);
    bars::draw(sight, layout, buffer);
    let in_echo = streams::draw(sight, layout, buffer);
    let in_popup = popups::draw(sight, layout, buffer);
    match &sight.view.overlay {
        None if sight.question().is_some() => question::draw(sight, body, buffer),
        None => cursor.or(in_echo.filter(|_| !sight.port().is_open())),
        Some(Overlay::Browse(_)) => cursor,
        Some(Overlay::Command(_) | Overlay::Confirm { .. }) => in_echo,
        Some(_) => in_popup,
    }
}

/// Draws only `part` of a row of the tab in front, which must fill the body and have nothing over it.
pub fn draw_part(
    sight: Sight<'_>,
    body: Rect,
    buffer: &mut Buffer,
    part: Rect,
    line: &Row,
    highlights: &[pane::Highlight],
) -> Option<Cursor> {
    let (screen, theme) = (sight.port().screen(), sight.theme());
    let view = pane::Viewport::new(sight.top(), body);
    clear(buffer, part, theme.text);
    view.draw_line(
        line,
        screen,
        theme,
        buffer,
        part.y - body.y,
        (part.x - body.x).into(),
    );
    view.highlight(screen, highlights, buffer);
    view.cursor(screen, screen.cursor())
}

pub fn clear(buffer: &mut Buffer, area: Rect, style: Style) {
    let mut blank = ratatui::buffer::Cell::EMPTY;
    blank.set_style(style);
    let area = area.intersection(buffer.area);
    for y in (area.top()..area.bottom()).filter(|_| area.width > 0) {
        let start = buffer.index_of(area.x, y);
        buffer.content[start..][..area.width.into()].fill(blank.clone());
    }
}

/// A tile's label, on a line above its pane.
fn caption(sight: Sight<'_>, tab: &Tab, pane: Rect, buffer: &mut Buffer) {
    let (border, y) = (sight.theme().border, pane.y.saturating_sub(1));
    let row = Rect {
        y,
        height: 1,
        ..pane
    };
    let mut label = bars::label(sight, sight.hub.position(tab.id()));
    label.spans.insert(0, Span::styled("─", border));
    label.push_span(Span::styled("─".repeat(pane.width.into()), border));
    put(buffer, row, 0, label);

    if pane.x > 0 {
        put(
            buffer,
            Rect::new(pane.x - 1, y, 1, 1),
            0,
            Span::styled("┬", border),
        );
    }
}

fn divider(buffer: &mut Buffer, x: u16, beside: Rect, theme: &Theme) {
    let column = Rect {
        x,
        width: 1,
        ..beside
    };
    for row in 0..beside.height {
        put(buffer, column, row, Span::styled("│", theme.border));
    }
}

/// Writes one line in a row of `area`, if it has that row.
pub fn put<'a>(buffer: &mut Buffer, area: Rect, row: u16, line: impl Into<Line<'a>>) {
    if row < area.height {
        line.into().render(
            Rect {
                y: area.y + row,
                height: 1,
                ..area
            },
            buffer,
        );
    }
}

/// `text` made safe, and cut or padded to exactly `columns`.
fn fit(text: &str, columns: usize) -> String {
    let mut text = printable(&text[..text.floor_char_boundary(8 * columns + 8)]);
    if width(&text) > columns {
        while width(&text) >= columns.max(1) {
            text.pop();
        }
        text.extend((columns > 0).then_some('…'));
    }
    let padding = columns - width(&text);
    text + &" ".repeat(padding)
}

fn cut(text: &str, columns: usize) -> String {
    fit(text, columns).trim_end().into()
}

/// Keys and what they do, as many as `columns` holds.
pub fn hints<'a>(theme: &Theme, pairs: &[(&str, &str)], columns: usize) -> Vec<Span<'a>> {
    let (mut spans, mut used) = (Vec::new(), 0);
    for (key, action) in pairs {
        used += width(key) + width(action) + 3;
        if used <= columns {
            spans.extend([
                Span::styled(format!(" {key} "), theme.key),
                Span::styled(format!("{action} "), theme.muted),
            ]);
        }
    }
    spans
}

fn severity_style(theme: &Theme, severity: Severity) -> Style {
    match severity {
        Severity::Plain => Style::new(),
        Severity::Good => theme.good,
        Severity::Warning => theme.warning,
        Severity::Error => theme.error,
    }
}

/// The first of `count` rows to show, so that `selected` is among the `room` that fit.
fn window(selected: usize, count: usize, room: usize) -> usize {
    selected
        .saturating_sub(room / 2)
        .min(count.saturating_sub(room))
}
