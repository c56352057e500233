//! The status bar: the state of the tab in front, as much of it as fits, and the way to help.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::bars::{MAX_LABEL, state, state_style};
use super::{cut, hints, put};
use crate::config::values::Value;
use crate::notice::counted;
use crate::port::Connection;
use crate::port::wire::Turn;
use crate::port::wire::game::Vital;
use crate::protocol::{Side, TelnetOption};
use crate::screen::line::width;
use crate::view::Sight;

/// Below this, a gauge is a warning.
const LOW_SHARE: f64 = 0.25;

/// When the parts do not fit, those of the last rank go first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// Never left out.
    Vital,
    State,
    Activity,
    Line,
    Rate,
    /// From here on, a part gives way to the hint.
    Name,
    Detail,
}

struct Part {
    rank: Rank,
    text: String,
    style: Style,
    /// The bytes at the start of a gauge that are drawn in reverse.
    filled: usize,
}

#[derive(Default)]
struct Parts(Vec<Part>);

impl Parts {
    fn add(&mut self, rank: Rank, text: impl Into<String>, style: Style) {
        self.0.push(Part {
            rank,
            text: text.into(),
            style,
            filled: 0,
        });
    }

    fn columns(&self) -> usize {
        self.0.iter().map(|part| width(&part.text) + 2).sum()
    }

    fn shrink(&mut self, room: usize, hint_columns: usize) {
        while let Some(least) = (0..self.0.len()).max_by_key(|&index| self.0[index].rank) {
            let rank = self.0[least].rank;
            let reserved = if rank >= Rank::Name { hint_columns } else { 0 };
            if rank == Rank::Vital || self.columns() + reserved <= room {
                break;
            }
            self.0.remove(least);
        }
    }
}

fn add_modes(parts: &mut Parts, sight: Sight<'_>) {
    let modes = sight.port().modes();
    let echo = (
        "echo",
        modes.echo.to_string(),
        modes.unmet_echo.map(|it| it.to_string()),
    );
    let transmit = (
        "xmit",
        modes.transmit.to_string(),
        modes.unmet_transmit.map(|it| it.show()),
    );
    for (name, in_force, unmet) in [echo, transmit] {
        match unmet {
            Some(wanted) => parts.add(
                Rank::Vital,
                format!("{name}:{in_force} (wanted {wanted})"),
                sight.theme().warning,
            ),
            None => parts.add(Rank::Vital, format!("{name}:{in_force}"), Style::new()),
        }
    }
}

fn add_activity(parts: &mut Parts, sight: Sight<'_>) {
    let (tab, port, theme) = (sight.tab(), sight.port(), sight.theme());
    if sight.view.is_locked {
        parts.add(Rank::Vital, "LOCKED", theme.warning);
    } else if let Some(escape) = sight
        .keymap()
        .escape
        .filter(|_| sight.yields_alt_keys() && sight.keymap().has_alt_keys())
    {
        parts.add(Rank::Vital, format!("{escape} before Alt keys"), theme.key);
    }
    let hidden = sight.hidden_rows();
    if hidden > 0 {
        let text = format!(
            "{} hidden: {}",
            counted(hidden, "row"),
            sight.keymap().advice("zoom")
        );
        parts.add(Rank::Vital, text, theme.warning);
    }
    if let Some((page, pages)) = sight.view.grid.page() {
        parts.add(Rank::Activity, format!("grid {page}/{pages}"), theme.key);
    }
    if port.is_output_stopped() {
        parts.add(Rank::State, "STOPPED", theme.warning);
    }
    if port.modes().takes_turns {
        let turn = match port.wire().queue().turn() {
            Turn::Ours => "GA: your turn",
            Turn::Awaited(_) => "their turn: waiting",
            Turn::Unclaimed | Turn::Theirs | Turn::Overridden => "their turn",
        };
        parts.add(Rank::Activity, turn, theme.key);
    }
    if tab.is_logged {
        parts.add(Rank::Activity, "LOG", theme.key);
    }
    if tab.is_recorded {
        parts.add(Rank::Activity, "REC", theme.key);
    }
    if let Some(owner) = tab.captured_by {
        parts.add(
            Rank::Activity,
            format!("captured by {owner}"),
            theme.warning,
        );
    }
    if let Some(target) = tab.diverted_to() {
        parts.add(
            Rank::Activity,
            format!("diverted to {target}"),
            theme.warning,
        );
    }
}

/// A game's gauges. Each is filled behind its own text, which leaves room for several.
fn add_vitals(parts: &mut Parts, sight: Sight<'_>) {
    let (port, theme) = (sight.port(), sight.theme());
    if !port.is_open() {
        return;
    }
    for Vital {
        name,
        value,
        maximum,
    } in port.wire().options().vitals().with_maxima()
    {
        let text = format!("{name} {value}/{maximum}");
        let share = (value as f64 / maximum as f64).clamp(0.0, 1.0);
        parts.0.push(Part {
            rank: Rank::Activity,
            filled: (share * text.len() as f64).ceil() as usize,
            style: if share < LOW_SHARE {
                theme.warning
            } else {
                theme.good
            },
            text,
        });
    }
}

fn add_line(parts: &mut Parts, sight: Sight<'_>) {
    let (port, theme) = (sight.port(), sight.theme());
    let serial = port.wire().options().serial().summary();
    if port.wire().is_on(Side::Us, TelnetOption::COM_PORT) && !serial.is_empty() {
        parts.add(Rank::Line, serial, Style::new());
    }
    if let Some(rate) = port.settings().rate.display {
        parts.add(Rank::Rate, format!("{rate} bps"), Style::new());
    }
    parts.add(Rank::Detail, port.encoding().to_string(), theme.muted);
    if let Some(time) = port.round_trip().filter(|_| port.is_open()) {
        parts.add(
            Rank::Detail,
            format!("{} ms", time.as_millis().max(1)),
            theme.muted,
        );
    }
}

fn parts(sight: Sight<'_>) -> Parts {
    let (port, theme) = (sight.port(), sight.theme());
    let connection = port.call().state();
    let mut parts = Parts::default();

    parts.add(
        Rank::State,
        format!("port {} {}", port.number(), state(connection).1),
        state_style(sight, connection),
    );
    if !matches!(connection, Connection::Idle | Connection::Listening) {
        parts.add(Rank::Name, cut(sight.tab().name(), MAX_LABEL), Style::new());
    }
    if port.call().is_watched() {
        parts.add(Rank::Vital, "WATCHING", theme.key);
    } else {
        add_modes(&mut parts, sight);
    }
    match port.call().tls_verified() {
        Some(true) => parts.add(Rank::Line, "TLS", theme.good),
        Some(false) => parts.add(Rank::Vital, "TLS UNVERIFIED", theme.alert),
        None => {}
    }
    add_activity(&mut parts, sight);
    add_vitals(&mut parts, sight);
    add_line(&mut parts, sight);
    parts
}

fn columns_of(pairs: &[(&str, &str)]) -> usize {
    pairs
        .iter()
        .map(|(key, text)| width(key) + text.len() + 3)
        .sum()
}

pub fn draw(sight: Sight<'_>, bar: Rect, buffer: &mut Buffer) {
    let help = sight.keymap().key_for("help");
    let escape = sight.keymap().escape.map(|key| key.to_string());
    // The command line lists the commands too, so where there is room for one hint it is the way to help.
    let one = escape
        .as_deref()
        .or(help.as_deref())
        .map(|key| (key, "help"));
    let both = help
        .as_deref()
        .zip(escape.as_deref())
        .map(|(help, escape)| [(help, "help"), (escape, "command")]);

    let mut parts = parts(sight);
    parts.shrink(bar.width.into(), columns_of(one.as_slice()));
    let room = usize::from(bar.width).saturating_sub(parts.columns());
    let pairs = match &both {
        Some(both) if columns_of(both) <= room => both,
        _ => one.as_slice(),
    };
    put(
        buffer,
        bar,
        0,
        Line::from(hints(sight.theme(), pairs, room)).right_aligned(),
    );

    let spaced = |mut part: Part| {
        let rest = part.text.split_off(part.filled);
        [
            Span::raw(" "),
            Span::styled(part.text, part.style.reversed()),
            Span::styled(rest, part.style),
            Span::raw(" "),
        ]
    };
    put(
        buffer,
        bar,
        0,
        parts.0.into_iter().flat_map(spaced).collect::<Line<'_>>(),
    );
}
