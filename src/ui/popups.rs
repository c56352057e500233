//! What overlays the body: completions, the keys that may follow a prefix, the picker and the pages.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Widget};

use super::{Cursor, clear, fit, hints, put, severity_style, window};
use crate::command::complete;
use crate::command::typed::grammar;
use crate::config::keymap::{self, Lookup};
use crate::config::theme::Theme;
use crate::hub::offers::{self, Goal};
use crate::screen::key::Key;
use crate::screen::line::width;
use crate::screen::text::printable;
use crate::view::Sight;
use crate::view::layout::Layout;
use crate::view::overlay::{CommandLine, Overlay, PageRow, Pager, Picker};

const MAX_COMPLETIONS: usize = 6;
/// A pop-up that would be narrower than this covers the inspector too.
const MIN_COLUMNS: u16 = 72;
const PICKER_COLUMNS: u16 = 64;

pub fn draw(sight: Sight<'_>, layout: &Layout, buffer: &mut Buffer) -> Option<Cursor> {
    // The ECHO pane may have borrowed the last row.
    let height = layout
        .body
        .height
        .saturating_sub(layout.echo.is_empty().into());
    let beside_inspector = if layout.received.width >= MIN_COLUMNS {
        layout.received
    } else {
        layout.body
    };
    let above_echo = Rect {
        height,
        ..beside_inspector
    };
    match sight.view.overlay.as_ref()? {
        Overlay::Command(line) => completions(sight, line, above_echo, buffer),
        Overlay::Prefix(keys) => continuations(sight, keys, above_echo, buffer),
        Overlay::Pager(pager) => page(sight.theme(), pager, layout, buffer),
        Overlay::Picker(picker) => return hosts(sight, picker, layout.body, buffer),
        Overlay::Confirm { .. } | Overlay::Browse(_) | Overlay::Options => {}
    }
    None
}

/// Draws a frame, and returns its inside.
pub(super) fn frame(
    theme: &Theme,
    area: Rect,
    title: &str,
    keys: &[(&str, &str)],
    buffer: &mut Buffer,
) -> Rect {
    clear(buffer, area, theme.text);
    let undim = |span: Span<'static>| Span {
        style: Style::reset().patch(theme.text).patch(span.style),
        ..span
    };
    let keys: Line<'_> = hints(theme, keys, area.width.saturating_sub(2).into())
        .into_iter()
        .map(undim)
        .collect();
    let title = if title.is_empty() {
        Span::default()
    } else {
        undim(Span::styled(format!(" {title} "), theme.accent))
    };
    let block = Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(theme.border);
    block
        .title(title)
        .title_bottom(keys.right_aligned())
        .render(area, buffer);
    area.inner(Margin::new(2, 1))
}

/// A framed area of `rows` inside, at the foot of the body.
fn at_foot(body: Rect, rows: usize) -> Rect {
    let height = (rows + 2).min(body.height.into()) as u16;
    Rect {
        y: body.bottom() - height,
        height,
        ..body
    }
}

fn completions(sight: Sight<'_>, line: &CommandLine, body: Rect, buffer: &mut Buffer) {
    let theme = sight.theme();
    let (typed, chosen) = line
        .cycle
        .as_ref()
        .map_or((line.editor.text(), None), |(typed, index)| {
            (typed, Some(*index))
        });
    let offered = complete::complete(sight.hub, typed, grammar(sight, line.opener));
    if offered.is_empty() || body.height < 4 {
        return;
    }
    let more = if offered.len() > MAX_COMPLETIONS {
        format!("complete ({} choices)", offered.len())
    } else {
        "complete".into()
    };
    let keys = [
        ("Tab", more.as_str()),
        ("Enter", "run"),
        ("Esc", "cancel"),
        ("↑", "history"),
    ];
    let inside = frame(
        theme,
        at_foot(body, offered.len().min(MAX_COMPLETIONS)),
        "",
        &keys,
        buffer,
    );
    let first = window(chosen.unwrap_or(0), offered.len(), inside.height.into());
    let shown = || {
        offered
            .iter()
            .enumerate()
            .skip(first)
            .take(inside.height.into())
    };
    let labels = shown()
        .map(|(_, it)| width(&it.label) + 2)
        .max()
        .unwrap_or(0)
        .min(usize::from(inside.width) / 2);
    let key_columns = shown()
        .map(|(_, it)| {
            if it.key.is_empty() {
                0
            } else {
                width(&it.key) + 2
            }
        })
        .max()
        .unwrap_or(0);
    for ((index, it), row) in shown().zip(0..) {
        let help = fit(
            &it.help,
            usize::from(inside.width).saturating_sub(labels + key_columns),
        );
        let parts = [
            (fit(&it.label, labels), Style::new().bold()),
            (fit(&it.key, key_columns), theme.key),
            (help, theme.muted),
        ];
        let spans = parts.map(|(text, style)| {
            Span::styled(
                text,
                if chosen == Some(index) {
                    theme.current
                } else {
                    style
                },
            )
        });
        put(buffer, inside, row, Vec::from(spans));
    }
}

fn continuations(sight: Sight<'_>, keys: &[Key], body: Rect, buffer: &mut Buffer) {
    let (theme, keymap) = (sight.theme(), sight.keymap());
    let describe = |lookup| match lookup {
        Lookup::Command(line) => line.to_uppercase(),
        Lookup::Prefix(group) => format!("{group}…"),
        Lookup::Unbound => String::new(),
    };
    let entries: Vec<_> = keymap
        .continuations(keys)
        .into_iter()
        .map(|(key, next)| (key.to_string(), describe(next)))
        .collect();
    let key_columns = entries
        .iter()
        .map(|(key, _)| width(key) + 2)
        .max()
        .unwrap_or(0);
    let text_columns = entries
        .iter()
        .map(|(_, text)| width(text) + 2)
        .max()
        .unwrap_or(0)
        .min(32);
    let across =
        (usize::from(body.width).saturating_sub(2) / (key_columns + text_columns).max(1)).max(1);
    let rows = entries.len().div_ceil(across).max(1);
    let title = format!(
        "{}: {}",
        keymap::spell(keys),
        describe(keymap.lookup(keys)).trim_end_matches('…')
    );
    let inside = frame(
        theme,
        at_foot(body, rows),
        &printable(&title),
        &[("Esc", "cancel")],
        buffer,
    );
    for row in 0..rows {
        let cells = entries.iter().skip(row).step_by(rows);
        let spans = cells.flat_map(|(key, text)| {
            [
                Span::styled(fit(key, key_columns), theme.key),
                fit(text, text_columns).into(),
            ]
        });
        put(buffer, inside, row as u16, spans.collect::<Line<'_>>());
    }
}

/// A place in the middle of the width, a little below the top. The size must fit in `body`.
pub(super) fn near_top(body: Rect, columns: u16, height: u16) -> Rect {
    Rect::new(
        body.x + (body.width - columns) / 2,
        body.y + (body.height - height).min(2),
        columns,
        height,
    )
}

fn hosts(sight: Sight<'_>, picker: &Picker, body: Rect, buffer: &mut Buffer) -> Option<Cursor> {
    let (theme, picks) = (
        sight.theme(),
        offers::search(sight.hub, picker.query.text()),
    );
    let (columns, height) = (
        body.width.min(PICKER_COLUMNS),
        body.height.min(picks.len().min(14) as u16 + 4),
    );
    let area = near_top(body, columns, height);
    let action = match picks.get(picker.selected).map(|pick| pick.goal) {
        Some(Goal::Tab(_)) => "go to the tab",
        Some(Goal::Group) => "connect to all",
        _ => "connect",
    };
    let inside = frame(
        theme,
        area,
        "Connect to",
        &[("Enter", action), ("↑↓", "choose"), ("Esc", "cancel")],
        buffer,
    );
    let query = match picker.query.text() {
        "" => Span::styled("a name, a tab's number, or a host and port", theme.muted),
        text => Span::raw(text),
    };
    put(
        buffer,
        inside,
        0,
        vec![Span::styled("› ", theme.accent), query],
    );
    let (room, half) = (
        usize::from(inside.height).saturating_sub(2),
        usize::from(inside.width) / 2,
    );
    for ((index, pick), row) in picks
        .iter()
        .enumerate()
        .skip(window(picker.selected, picks.len(), room))
        .take(room)
        .zip(2..)
    {
        let style = |usual| {
            if index == picker.selected {
                theme.current
            } else {
                usual
            }
        };
        let spans = [(&pick.name, Style::new()), (&pick.detail, theme.muted)]
            .map(|(text, it)| Span::styled(fit(text, half), style(it)));
        put(buffer, inside, row, Vec::from(spans));
    }
    let x =
        (2 + width(picker.query.before_cursor())).min(inside.width.saturating_sub(1).into()) as u16;
    (!inside.is_empty()).then(|| Cursor::at(inside.x + x, inside.y))
}

fn page(theme: &Theme, pager: &Pager, layout: &Layout, buffer: &mut Buffer) {
    let (inside, lines) = (layout.page(), pager.lines(layout.page().width.into()));
    let top = pager
        .top
        .min(lines.len().saturating_sub(inside.height.into()));
    let place = format!(
        "scroll ({} of {})",
        (top + usize::from(inside.height)).min(lines.len()),
        lines.len()
    );
    frame(
        theme,
        layout.body,
        pager.title,
        &[("↑↓ Space", &place), ("/", "look up"), ("Esc", "close")],
        buffer,
    );
    for (line, row) in lines.into_iter().skip(top).zip(0..inside.height) {
        let spans = match line {
            PageRow::Heading(text) => vec![Span::styled(text, theme.accent)],
            PageRow::Entry {
                label,
                key,
                text,
                severity,
            } => {
                vec![
                    Span::raw(printable(&label)),
                    Span::styled(key, theme.key),
                    Span::styled(text, severity_style(theme, severity)),
                ]
            }
        };
        put(buffer, inside, row, spans);
    }
}
