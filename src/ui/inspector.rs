//! The inspector: the table of options, the traffic, and the timeline.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{clear, cut, divider, fit, put, window};
use crate::notice::counted;
use crate::port::wire::Traffic;
use crate::protocol::{QState, Side, TelnetOption};
use crate::transfer::byte_count;
use crate::view::Sight;
use crate::view::inspector::{self, state_word};
use crate::view::overlay::Overlay;

/// From this width, the table also says what is wanted and who asked, and the timeline has hex.
const WIDE: u16 = 62;

pub fn draw(sight: Sight<'_>, area: Rect, buffer: &mut Buffer) {
    if area.width < 3 {
        return;
    }
    let theme = sight.theme();
    clear(buffer, area, theme.text);
    if area.x > 0 {
        divider(buffer, area.x, area, theme);
    }
    let margin = if area.x > 0 { 2 } else { 1 };
    let area = Rect {
        x: area.x + margin,
        width: area.width - margin,
        ..area
    };
    let mut lines = table(sight, area);
    lines.extend(traffic(sight, area.width.into()));
    let room = usize::from(area.height).saturating_sub(lines.len());
    let recent = super::timeline::lines(sight, area.width, room);
    for (line, row) in lines.into_iter().chain(recent).zip(0..) {
        put(buffer, area, row, line);
    }
}

fn table(sight: Sight<'_>, area: Rect) -> Vec<Line<'static>> {
    let (theme, port) = (sight.theme(), sight.port());
    let (options, has_keys) = (
        inspector::options(port),
        matches!(sight.view.overlay, Some(Overlay::Options)),
    );
    let is_wide = area.width >= WIDE;
    let widths: &[usize] = if is_wide {
        if port.call().is_watched() {
            &[15, 9, 9, 0, 7]
        } else {
            &[15, 9, 9, 7, 6]
        }
    } else {
        &[13, 8, 8]
    };
    let values = usize::from(area.width).saturating_sub(widths.iter().sum());
    let row = |cells: [(String, Style); 5], value: &str| -> Line<'static> {
        let cells = cells
            .into_iter()
            .zip(widths)
            .map(|((text, style), &columns)| Span::styled(fit(&text, columns), style));
        cells.chain([Span::raw(fit(value, values))]).collect()
    };
    let heads = inspector::heads(port).map(|head| (head.to_owned(), Style::new()));
    let mut lines = vec![row(heads, "VALUE").style(theme.accent)];
    let selected = sight.view.inspector.selected.min(options.len() - 1);
    let room = (usize::from(area.height).saturating_sub(4) / 2).max(1);
    let (mut shown, hidden): (Vec<_>, _) = (options.clone(), options.len().saturating_sub(room));
    if has_keys {
        shown = shown.split_off(window(selected, options.len(), room));
    } else if hidden > 0 {
        // With too little room, what is on, or wrong, comes first.
        let is_dull = |&option: &TelnetOption| {
            Side::BOTH.iter().all(|&side| {
                !port.wire().telnet().is_enabled(side, option)
                    && !inspector::is_unmet(port, side, option)
            })
        };
        shown.sort_by_key(is_dull);
    }
    for option in shown.into_iter().take(room) {
        let side = |side| {
            let state = port.wire().telnet().side(side, option);
            let style = match state.state {
                _ if inspector::is_unmet(port, side, option) || state.unanswered => theme.warning,
                QState::Yes => theme.good,
                _ => theme.muted,
            };
            (state_word(state).to_owned(), style)
        };
        let (wanted, value) = (
            inspector::wanted_word(port, option),
            port.wire().options().value(option),
        );
        let plain = |text: &str| (text.to_owned(), Style::new());
        let cells = [
            plain(&option.to_string()),
            side(Side::Us),
            side(Side::Him),
            plain(wanted),
            plain(inspector::asker_word(port, option)),
        ];
        // A narrow table has no column for what is wanted, and says it only where it is not so.
        let is_unmet = Side::BOTH
            .into_iter()
            .any(|side| inspector::is_unmet(port, side, option));
        let remark = if is_unmet && !is_wide { "(wanted)" } else { "" };
        let mut line = row(cells, value.unwrap_or(remark));
        if has_keys && option == options[selected] {
            for span in &mut line.spans {
                span.style = theme.current;
            }
        }
        lines.push(line);
    }
    if has_keys {
        let option = options[selected];
        let text = format!(
            "{option}: {}",
            option
                .purpose()
                .unwrap_or("An option that teletip does not perform, and refuses")
        );
        lines.extend(
            textwrap::wrap(&text, usize::from(area.width))
                .into_iter()
                .take(2)
                .map(|part| Line::raw(part.into_owned())),
        );
    } else {
        let more = if hidden > 0 {
            format!("{hidden} more; ")
        } else {
            String::new()
        };
        let key = Span::styled(sight.keymap().advice("inspect options"), theme.key);
        lines.push(Line::from(vec![
            Span::styled(more, theme.muted),
            key,
            Span::styled(
                if port.call().is_watched() {
                    " explains"
                } else {
                    " explains and changes"
                },
                theme.muted,
            ),
        ]));
    }
    lines
}

fn traffic(sight: Sight<'_>, columns: usize) -> [Line<'static>; 2] {
    let (theme, port) = (sight.theme(), sight.port());
    let gauges = port.wire().gauges();
    let is_wide = columns >= usize::from(WIDE);
    let counted = |arrow, traffic: Traffic| {
        let bytes = byte_count(traffic.bytes);
        if port.call().is_watched() {
            let sender = if arrow == '←' { "server" } else { "client" };
            format!("{arrow} {sender} {bytes}")
        } else if is_wide {
            format!(
                "{arrow} {bytes} in {}",
                counted(traffic.segments, "segment")
            )
        } else {
            format!("{arrow} {bytes}/{} seg", traffic.segments)
        }
    };
    let counts = format!(
        "{}  {}",
        counted('←', gauges.received),
        counted('→', gauges.sent)
    );
    let mut heading = Line::from(Span::styled("TIMELINE ", theme.accent));
    heading.extend(port.round_trip().map(|time| {
        Span::styled(
            format!("round trip {:.1} ms ", time.as_secs_f64() * 1e3),
            theme.muted,
        )
    }));
    heading.extend((port.wire().timeline().problems() > 0).then(|| {
        Span::styled(
            format!("{} wrong ", port.wire().timeline().problems()),
            theme.error,
        )
    }));
    heading.push_span(Span::styled(
        "─".repeat(columns.saturating_sub(heading.width())),
        theme.border,
    ));
    [Line::styled(cut(&counts, columns), theme.muted), heading]
}
