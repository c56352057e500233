//! The inspector's timeline: the newest steps, below the faults that they have pushed out of sight.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::cut;
use crate::port::wire::timeline::{Data, Kind, RUN, Step};
use crate::screen::line::width;
use crate::view::Sight;

const MOST_BYTES_IN_ROW: usize = 16;

/// At most `room` lines.
pub fn lines(sight: Sight<'_>, columns: u16, room: usize) -> Vec<Line<'static>> {
    let timeline = sight.port().wire().timeline();
    let steps_back = sight
        .view
        .inspector
        .steps_back
        .min(timeline.steps().len().saturating_sub(1));
    let steps = timeline.steps().iter().rev().skip(steps_back);
    let with_lines = |step| {
        let lines = step_lines(sight, step, columns).into_iter().enumerate();
        lines
            .rev()
            .map(move |(index, line)| ((index == 0).then_some(step), line))
    };
    // Newest first. A step goes with its first line.
    let mut recent: Vec<_> = steps.flat_map(with_lines).take(room).collect();

    // The faults take rows from the steps, which may push out another fault.
    let mut pinned = Vec::new();
    if steps_back == 0 {
        loop {
            let faults = timeline.faults_besides(recent.iter().filter_map(|(step, _)| *step));
            pinned = pinned_lines(sight, &faults, columns, room.saturating_sub(2));
            if pinned.len() + recent.len() <= room {
                break;
            }
            recent.pop();
        }
    }

    pinned.extend(recent.into_iter().rev().map(|(_, line)| line));
    pinned
}

/// One line for each fault, and a rule below them.
fn pinned_lines(
    sight: Sight<'_>,
    faults: &[&Step],
    columns: u16,
    room: usize,
) -> Vec<Line<'static>> {
    let (theme, columns) = (sight.theme(), usize::from(columns));
    let line = |fault: &&Step| {
        let stamp = stamp(fault);
        let text = cut(
            &format!("! {}", words(fault)),
            columns.saturating_sub(stamp.len()),
        );
        Line::from(vec![
            Span::styled(stamp, theme.muted),
            Span::styled(text, theme.error),
        ])
    };

    let newest = &faults[faults.len().saturating_sub(room.saturating_sub(1))..];
    let mut lines: Vec<_> = newest.iter().map(line).collect();
    if !lines.is_empty() {
        lines.push(Line::styled("─".repeat(columns), theme.border));
    }
    lines
}

fn stamp(step: &Step) -> String {
    format!("{:.3} ", step.time.as_secs_f64())
}

/// The tally comes first, so that a narrow inspector does not cut it off.
fn words(step: &Step) -> String {
    let mut words = format!("{} {}", step.tally(), step.text());
    if !step.remark().is_empty() {
        words += &format!(" ({})", step.remark());
    }
    words.trim_start().into()
}

/// Rows of hex, each with its characters beside it.
fn dump_rows(bytes: &[u8], room: usize, style: Style, hex_style: Style) -> Vec<Vec<Span<'static>>> {
    // A byte takes three columns in hex and one as a character.
    let fitting = (room.saturating_sub(1) / 4).min(MOST_BYTES_IN_ROW);
    let in_row = (1..=fitting)
        .rfind(|&count| RUN.is_multiple_of(count))
        .unwrap_or(1);
    let row = |bytes| {
        let (hex, characters) = Data::dump(bytes);
        vec![
            Span::styled(format!("{hex:0$}", 3 * in_row + 1), hex_style),
            Span::styled(characters, style),
        ]
    };
    bytes.chunks(in_row).map(row).collect()
}

fn wrapped_rows(text: &str, room: usize, style: Style) -> Vec<Vec<Span<'static>>> {
    let parts = textwrap::wrap(text, room).into_iter().take(4);
    parts
        .map(|part| vec![Span::styled(part.into_owned(), style)])
        .collect()
}

/// A step in words, with its bytes beside them if they fit, or below them on request.
fn word_rows(sight: Sight<'_>, step: &Step, room: usize, style: Style) -> Vec<Vec<Span<'static>>> {
    let (text, hex, muted) = (words(step), step.hex(), sight.theme().muted);
    let shows_hex = sight.view.inspector.shows_hex;
    let mut rows = if step.is_wrong() || shows_hex {
        wrapped_rows(&text, room, style)
    } else {
        vec![vec![Span::styled(cut(&text, room), style)]]
    };

    let beside = room.saturating_sub(width(&text) + 2).min(room / 2);
    if shows_hex && !hex.is_empty() {
        rows.extend(wrapped_rows(&hex, room, muted));
    } else if let Some(first) = rows.first_mut().filter(|_| beside >= hex.len().min(11)) {
        let rest = room.saturating_sub(width(&text));
        first.push(Span::styled(format!("{:>rest$}", cut(&hex, beside)), muted));
    }
    rows
}

fn step_lines(sight: Sight<'_>, step: &Step, columns: u16) -> Vec<Line<'static>> {
    let theme = sight.theme();
    let (mark, style) = match step.kind {
        Kind::Received(..) | Kind::Data(Data::Received(_)) => ("←", Style::new()),
        Kind::Sent(_) | Kind::Data(Data::Sent(_)) => ("→", theme.key),
        Kind::Data(_) => ("→", theme.muted),
        Kind::Problem => ("!", theme.error),
        Kind::Note => ("·", theme.muted),
    };
    let style = if step.is_wrong() { theme.error } else { style };
    let stamp = stamp(step);
    let indent = stamp.len() + 2;
    let room = usize::from(columns).saturating_sub(indent).max(1);

    let rows = match &step.kind {
        Kind::Data(Data::Received(bytes) | Data::Sent(bytes)) => {
            dump_rows(bytes, room, style, theme.muted)
        }
        _ => word_rows(sight, step, room, style),
    };
    let line = |(index, row): (usize, Vec<Span<'static>>)| {
        let lead = match index {
            0 => vec![
                Span::styled(stamp.clone(), theme.muted),
                Span::styled(format!("{mark} "), style),
            ],
            _ => vec![Span::raw(" ".repeat(indent))],
        };
        Line::from([lead, row].concat())
    };
    rows.into_iter().enumerate().map(line).collect()
}
