//! What a tab shows until it has text of its own.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::{cut, fit, put};
use crate::port::{Connection, Port, PortNumber};
use crate::view::Sight;

const COLUMNS: u16 = 60;
const FIRST_KEYS: [(&str, &str); 4] = [
    ("tab open", "connect to a host"),
    ("inspect", "watch the negotiation"),
    ("help", "every command and key"),
    ("quit", "leave"),
];

pub fn is_due(port: &Port) -> bool {
    !port.screen().is_used()
        && matches!(port.call().state(), Connection::Idle | Connection::Closed)
        && port.number() != PortNumber::TAPE
}

pub fn draw(sight: Sight<'_>, area: Rect, buffer: &mut Buffer) {
    let (theme, keymap) = (sight.theme(), sight.keymap());
    let width = COLUMNS.min(area.width);
    let entry = |key: &str, text: &str| {
        let text = cut(text, usize::from(width).saturating_sub(18));
        Line::from(vec![
            Span::styled(fit(key, 17), theme.key),
            Span::raw(" "),
            Span::raw(text),
        ])
    };
    let version = Span::styled(
        concat!("  ", env!("CARGO_PKG_VERSION"), " · a Telnet client"),
        theme.muted,
    );
    let mut lines = vec![
        Line::from(vec![Span::styled("teletip", theme.accent), version]),
        Line::default(),
    ];
    if let Some(host) = sight.port().call().host() {
        lines.push(entry(
            &keymap.advice("reconnect"),
            &format!("try {} again", host.name),
        ));
    }
    lines.extend(FIRST_KEYS.map(|(command, text)| entry(&keymap.advice(command), text)));
    if let Some(c) = sight
        .port()
        .settings()
        .intercept
        .0
        .filter(|c| !c.is_control())
    {
        lines.extend([
            entry(&format!("{c}o HOST [PORT]"), "connect, as on the TIP"),
            entry(&format!("{c}n"), "a tour, with no network"),
        ]);
    }
    let room = usize::from(area.height)
        .saturating_sub(lines.len() + 3)
        .min(12);
    let hosts: Vec<_> = sight
        .hub
        .known_hosts()
        .take(room)
        .map(|pick| entry(&pick.host, &pick.detail))
        .collect();
    if !hosts.is_empty() {
        lines.extend([Line::default(), Line::styled("Your hosts", theme.accent)]);
        lines.extend(hosts);
    }
    let widest = lines
        .iter()
        .map(Line::width)
        .max()
        .unwrap_or(0)
        .min(width.into()) as u16;
    let (left, top) = (
        (area.width - widest) / 2,
        area.height.saturating_sub(lines.len() as u16) / 2,
    );
    let block = Rect {
        x: area.x + left,
        width: area.width - left,
        ..area
    };
    for (line, row) in lines.into_iter().zip(top..) {
        put(buffer, block, row, line);
    }
}
