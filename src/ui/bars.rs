//! The tab bar, and the frame of the two bars.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{cut, put, status};
use crate::hub::{Tab, TabId};
use crate::port::Connection;
use crate::screen::line::width;
use crate::view::Sight;
use crate::view::layout::Layout;

pub(super) const MAX_LABEL: usize = 24;
/// Room for ` +254` and its mark.
const OVERFLOW_COLUMNS: u16 = 6;

pub(super) fn state(connection: Connection) -> (&'static str, &'static str) {
    match connection {
        Connection::Idle => ("○", "IDLE"),
        Connection::Trying => ("…", "TRYING"),
        Connection::Listening => ("◌", "LISTENING"),
        Connection::Open => ("●", "OPEN"),
        Connection::Closed | Connection::Dropped => ("○", "CLOSED"),
        Connection::Suspended(_) => ("…", "SUSPENDED"),
    }
}

pub fn state_word(connection: Connection) -> &'static str {
    state(connection).1
}

pub(super) fn state_style(sight: Sight<'_>, connection: Connection) -> Style {
    let theme = sight.theme();
    match connection {
        Connection::Open => theme.good,
        Connection::Idle | Connection::Closed => theme.muted,
        _ => theme.warning,
    }
}

fn news_mark(sight: Sight<'_>, tabs: &[Tab]) -> &'static str {
    if tabs.iter().any(|tab| tab.inquiry.question().is_some()) {
        "?"
    } else if tabs.iter().any(|tab| sight.has_rung(tab)) {
        "!"
    } else if tabs.iter().any(|tab| sight.has_news(tab)) {
        "*"
    } else {
        ""
    }
}

/// The tab's position, as Alt-1 to 9 take it. The classic TIP knows only its port numbers.
pub(super) fn number(sight: Sight<'_>, index: usize) -> String {
    if sight.port().settings().classic {
        sight.hub.tabs()[index].port.number().to_string()
    } else {
        (index + 1).to_string()
    }
}

/// Empty while there is no broadcast.
fn broadcast_badge(sight: Sight<'_>) -> String {
    let broadcast = &sight.view.broadcast;
    match broadcast.group().map(|group| cut(group, MAX_LABEL)) {
        _ if !broadcast.is_on => String::new(),
        None => " BROADCAST ".into(),
        Some(group) if sight.is_broadcasting() => format!(" BROADCAST {group} "),
        Some(group) => format!(" BROADCAST {group}: not here "),
    }
}

pub(super) fn label(sight: Sight<'_>, index: usize) -> Line<'static> {
    let (tab, theme) = (&sight.hub.tabs()[index], sight.theme());
    let (port, mut name) = (&tab.port, cut(tab.name(), MAX_LABEL));
    if !port.screen().title().is_empty() {
        name = format!("{name} · {}", cut(port.screen().title(), MAX_LABEL));
    }
    let (text, dot) = (
        format!(" {} {name} ", number(sight, index)),
        state(port.call().state()).0,
    );
    if index == sight.hub.position(sight.view.front()) {
        return Line::from(Span::styled(format!("{text}{dot} "), theme.current));
    }
    let news = Span::styled(
        format!("{:1}", news_mark(sight, std::slice::from_ref(tab))),
        theme.warning,
    );
    Line::from(vec![
        Span::raw(text),
        Span::styled(dot, state_style(sight, port.call().state())),
        news,
    ])
}

/// The tabs that fit around the one in front, each with its place.
fn placed_tabs(sight: Sight<'_>, bar: Rect) -> Vec<(usize, Rect)> {
    let columns = |index: usize| label(sight, index).width() as u16 + 1;
    let room = bar
        .width
        .saturating_sub(width(&broadcast_badge(sight)) as u16);
    let count = sight.hub.tabs().len();
    let fits_all = (0..count)
        .try_fold(room + 1, |left, index| left.checked_sub(columns(index)))
        .is_some();
    let room = if fits_all {
        room + 1
    } else {
        room.saturating_sub(2 * OVERFLOW_COLUMNS)
    };
    let mut shown =
        sight.hub.position(sight.view.front())..sight.hub.position(sight.view.front()) + 1;
    let mut used = columns(shown.start);
    loop {
        let before = shown.clone();
        if shown.start > 0 && used + columns(shown.start - 1) <= room {
            shown.start -= 1;
            used += columns(shown.start);
        }
        if shown.end < count && used + columns(shown.end) <= room {
            used += columns(shown.end);
            shown.end += 1;
        }
        if shown == before {
            break;
        }
    }
    let mut x = if shown.start > 0 { OVERFLOW_COLUMNS } else { 0 };
    let place = |index| {
        x += columns(index);
        (
            index,
            Rect {
                x: x - columns(index),
                width: columns(index),
                ..bar
            }
            .intersection(bar),
        )
    };
    shown.map(place).collect()
}

pub fn tab_at(sight: Sight<'_>, bar: Rect, at: Position) -> Option<TabId> {
    placed_tabs(sight, bar)
        .into_iter()
        .find(|(_, area)| area.contains(at))
        .map(|(index, _)| sight.hub.tabs()[index].id())
}

pub fn draw(sight: Sight<'_>, layout: &Layout, buffer: &mut Buffer) {
    let theme = sight.theme();
    buffer.set_style(layout.tab_bar, theme.bar);
    buffer.set_style(layout.status, theme.bar);
    draw_tabs(sight, layout.tab_bar, buffer);
    status::draw(sight, layout.status, buffer);
    if sight.view.broadcast.is_on {
        // Over the host's text if need be, since it must never be missed.
        put(
            buffer,
            layout.whole,
            0,
            Line::from(Span::styled(broadcast_badge(sight), theme.alert)).right_aligned(),
        );
    }
}

fn draw_tabs(sight: Sight<'_>, bar: Rect, buffer: &mut Buffer) {
    let (theme, placed) = (sight.theme(), placed_tabs(sight, bar));
    for &(index, area) in &placed {
        let mut label = label(sight, index);
        if index + 1 < sight.hub.tabs().len() {
            label.push_span(Span::styled("│", theme.border));
        }
        put(buffer, area, 0, label);
    }
    let (Some(&(first, _)), Some(&(last, end))) = (placed.first(), placed.last()) else {
        return;
    };
    let (before, after) = (&sight.hub.tabs()[..first], &sight.hub.tabs()[last + 1..]);
    if !before.is_empty() {
        put(
            buffer,
            bar,
            0,
            Span::styled(
                format!(" +{}{}", before.len(), news_mark(sight, before)),
                theme.key,
            ),
        );
    }
    if !after.is_empty() {
        let rest = Rect {
            x: end.right(),
            width: bar.width.saturating_sub(end.right()),
            ..bar
        };
        put(
            buffer,
            rest,
            0,
            Span::styled(
                format!(" +{}{}", after.len(), news_mark(sight, after)),
                theme.key,
            ),
        );
    }
}
