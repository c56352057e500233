//! The tab bar and the status bar.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{cut, hints, put};
use crate::config::values::Value;
use crate::port::modes::EchoMode;
use crate::port::{Connection, Sink};
use crate::protocol::{Side, TelnetOption};
use crate::screen::line::width;
use crate::workspace::layout::Layout;
use crate::workspace::{Tab, Workspace};

const MAX_LABEL: usize = 24;
/// Room for `‹ 99` or `99 ›` and their marks.
const OVERFLOW_COLUMNS: u16 = 6;
const BROADCAST: &str = " BROADCAST ";

fn state(connection: Connection) -> (&'static str, &'static str) {
    match connection {
        Connection::Idle => ("○", "IDLE"),
        Connection::Trying => ("…", "TRYING"),
        Connection::Listening => ("◌", "LISTENING"),
        Connection::Open => ("●", "OPEN"),
        Connection::Closed | Connection::Dropped => ("○", "CLOSED"),
        Connection::Suspended(_) => ("…", "SUSPENDED"),
    }
}

fn state_style(workspace: &Workspace, connection: Connection) -> Style {
    let theme = &workspace.config.theme;
    match connection {
        Connection::Open => theme.good,
        Connection::Idle | Connection::Closed => theme.muted,
        _ => theme.warning,
    }
}

fn news_mark<'a>(tabs: impl Iterator<Item = &'a Tab> + Clone) -> &'static str {
    match (
        tabs.clone().any(|tab| tab.rang),
        tabs.clone().any(|tab| tab.has_news),
    ) {
        (true, _) => "!",
        (_, true) => "*",
        _ => "",
    }
}

fn label(workspace: &Workspace, index: usize) -> Line<'static> {
    let (tab, theme) = (&workspace.tabs[index], &workspace.config.theme);
    let (port, mut name) = (&tab.port, cut(tab.port.name(), MAX_LABEL));
    if !port.screen.title().is_empty() {
        name = format!("{name} · {}", cut(port.screen.title(), MAX_LABEL));
    }
    let (text, dot) = (
        format!(" {} {name} ", port.number),
        state(port.connection).0,
    );
    if index == workspace.front_index() {
        return Line::from(Span::styled(format!("{text}{dot} "), theme.current));
    }
    let news = Span::styled(format!("{:1}", news_mark([tab].into_iter())), theme.warning);
    Line::from(vec![
        Span::raw(text),
        Span::styled(dot, state_style(workspace, port.connection)),
        news,
    ])
}

/// The tabs that fit around the one in front, each with its place.
fn placed_tabs(workspace: &Workspace, bar: Rect) -> Vec<(usize, Rect)> {
    let columns = |index: usize| label(workspace, index).width() as u16 + 1;
    let room = bar.width.saturating_sub(if workspace.broadcast.is_on {
        BROADCAST.len() as u16
    } else {
        0
    });
    let count = workspace.tabs.len();
    let fits_all = (0..count)
        .try_fold(room + 1, |left, index| left.checked_sub(columns(index)))
        .is_some();
    let room = if fits_all {
        room + 1
    } else {
        room.saturating_sub(2 * OVERFLOW_COLUMNS)
    };
    let mut shown = workspace.front_index()..workspace.front_index() + 1;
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

pub fn tab_at(workspace: &Workspace, bar: Rect, at: Position) -> Option<usize> {
    placed_tabs(workspace, bar)
        .into_iter()
        .find(|(_, area)| area.contains(at))
        .map(|(index, _)| index)
}

pub fn draw(workspace: &Workspace, layout: &Layout, buffer: &mut Buffer) {
    let theme = &workspace.config.theme;
    buffer.set_style(layout.tab_bar, theme.bar);
    buffer.set_style(layout.status, theme.bar);
    draw_tabs(workspace, layout.tab_bar, buffer);
    draw_status(workspace, layout.status, buffer);
    if workspace.broadcast.is_on {
        // Over the host's text if need be, since it must never be missed.
        put(
            buffer,
            layout.whole,
            0,
            Line::from(Span::styled(BROADCAST, theme.alert)).right_aligned(),
        );
    }
}

fn draw_tabs(workspace: &Workspace, bar: Rect, buffer: &mut Buffer) {
    let (theme, placed) = (&workspace.config.theme, placed_tabs(workspace, bar));
    for &(index, area) in &placed {
        let mut label = label(workspace, index);
        if index + 1 < workspace.tabs.len() {
            label.push_span(Span::styled("│", theme.border));
        }
        put(buffer, area, 0, label);
    }
    let (Some(&(first, _)), Some(&(last, end))) = (placed.first(), placed.last()) else {
        return;
    };
    let (before, after) = (&workspace.tabs[..first], &workspace.tabs[last + 1..]);
    if !before.is_empty() {
        put(
            buffer,
            bar,
            0,
            Span::styled(
                format!("‹ {}{}", before.len(), news_mark(before.iter())),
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
                format!(" {}{} ›", after.len(), news_mark(after.iter())),
                theme.key,
            ),
        );
    }
}

/// The parts of the status bar in order. When they do not fit, those of the highest rank go first.
fn status_parts(workspace: &Workspace) -> Vec<(u8, String, Style)> {
    let (tab, theme) = (
        &workspace.tabs[workspace.front_index()],
        &workspace.config.theme,
    );
    let (port, plain) = (&tab.port, Style::new());
    let session = Some(&port.session).filter(|_| port.is_open());
    let mode = |name: &str, in_force: String, unmet: Option<String>| match unmet {
        Some(wanted) => (
            0,
            format!("{name}:{in_force} (wanted {wanted})"),
            theme.warning,
        ),
        None => (0, format!("{name}:{in_force}"), plain),
    };
    let mut parts = vec![(
        1,
        format!("{} {}", port.number, state(port.connection).1),
        state_style(workspace, port.connection),
    )];
    parts.extend(
        (!matches!(port.connection, Connection::Idle | Connection::Listening))
            .then(|| (5, cut(port.name(), MAX_LABEL), plain)),
    );
    parts.push(mode(
        "echo",
        port.echo_mode().to_string(),
        port.unmet_echo().map(|it| it.to_string()),
    ));
    parts.push(mode(
        "xmit",
        port.transmit_mode().to_string(),
        port.unmet_transmit().map(|it| it.show()),
    ));
    let mut add =
        |rank, text: Option<String>, style| parts.extend(text.map(|text| (rank, text, style)));
    let flag = |is_on: bool, text: &str| is_on.then(|| text.to_owned());
    let tls = session.and_then(|session| session.tls_verified);
    add(0, flag(tls == Some(false), "TLS UNVERIFIED"), theme.alert);
    add(3, flag(tls == Some(true), "TLS"), theme.good);
    add(1, flag(port.is_output_stopped(), "STOPPED"), theme.warning);
    let turn = session.filter(|_| port.echo_mode() == EchoMode::Half);
    add(
        2,
        turn.map(|session| {
            if session.our_turn {
                "GA: your turn"
            } else {
                "their turn"
            }
            .into()
        }),
        theme.key,
    );
    add(2, flag(tab.is_logged, "LOG"), theme.key);
    add(2, flag(tab.is_recorded, "REC"), theme.key);
    add(
        2,
        tab.captured_by.map(|owner| format!("captured by {owner}")),
        theme.warning,
    );
    add(
        2,
        if let Sink::Diverted(to) = port.sink {
            Some(format!("diverted to {to}"))
        } else {
            None
        },
        theme.warning,
    );
    let serial = session.filter(|_| port.is_on(Side::Us, TelnetOption::COM_PORT));
    add(
        3,
        serial
            .map(|session| session.options.serial.summary())
            .filter(|it| !it.is_empty()),
        plain,
    );
    add(
        4,
        port.settings()
            .rate
            .display
            .map(|rate| format!("{rate} bps")),
        plain,
    );
    add(6, Some(port.encoding().to_string()), theme.muted);
    let round_trip = session
        .and_then(|session| session.round_trip())
        .map(|time| time.as_millis().max(1));
    add(6, round_trip.map(|time| format!("{time} ms")), theme.muted);
    parts
}

fn draw_status(workspace: &Workspace, bar: Rect, buffer: &mut Buffer) {
    let (theme, keymap) = (&workspace.config.theme, &workspace.config.keymap);
    let mut parts = status_parts(workspace);
    let used = |parts: &[(u8, String, Style)]| {
        parts
            .iter()
            .map(|(_, text, _)| width(text) + 2)
            .sum::<usize>()
    };
    let (help, escape) = (
        keymap.key_for("help"),
        keymap.escape.map(|key| key.to_string()),
    );
    // The command line lists the commands too, so where there is room for one hint it is the way to help.
    let one = escape
        .as_deref()
        .or(help.as_deref())
        .map(|key| (key, "help"));
    let both = help
        .as_deref()
        .zip(escape.as_deref())
        .map(|(help, escape)| [(help, "help"), (escape, "command")]);
    let columns = |pairs: &[(&str, &str)]| {
        pairs
            .iter()
            .map(|(key, text)| width(key) + text.len() + 3)
            .sum::<usize>()
    };
    // It outranks all that has a rank above 4.
    while let Some(least) = (0..parts.len()).max_by_key(|&index| parts[index].0)
        && parts[least].0 > 0
        && used(&parts)
            + if parts[least].0 > 4 {
                columns(one.as_slice())
            } else {
                0
            }
            > usize::from(bar.width)
    {
        parts.remove(least);
    }
    let room = usize::from(bar.width).saturating_sub(used(&parts));
    let pairs = both
        .as_ref()
        .filter(|both| columns(&both[..]) <= room)
        .map_or(one.as_slice(), |both| both);
    put(
        buffer,
        bar,
        0,
        Line::from(hints(theme, pairs, room)).right_aligned(),
    );
    let spans = parts
        .into_iter()
        .flat_map(|(_, text, style)| [Span::raw(" "), Span::styled(text, style), Span::raw(" ")]);
    put(buffer, bar, 0, spans.collect::<Line<'_>>());
}
