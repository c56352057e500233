//! The echo and transmit modes in force, from the settings and what has been negotiated.

use std::fmt;

use super::Wire;
use crate::config::settings::Settings;
use crate::config::values::{Binary, Echo, SendWhen};
use crate::protocol::{Dialect, QState, Side, TelnetOption};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EchoMode {
    Local,
    Remote,
    Half,
    Hidden,
    Rcte,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TransmitMode {
    Character,
    Line,
    Message,
    Every(u8),
    Rcte,
}

impl fmt::Display for EchoMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["local", "remote", "half", "hidden", "rcte"][*self as usize])
    }
}

impl fmt::Display for TransmitMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Character => f.write_str("char"),
            Self::Line => f.write_str("line"),
            Self::Message => f.write_str("message"),
            Self::Every(count) => write!(f, "every {count}"),
            Self::Rcte => f.write_str("rcte"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Modes {
    /// With no connection, the one that will be asked for.
    pub echo: EchoMode,
    pub transmit: TransmitMode,
    /// Whether BINARY INPUT START is in force. Only New Telnet has a host to ask first.
    pub is_raw: bool,
    /// Whether the two ends pass the turn by GA.
    pub takes_turns: bool,
    /// The echo mode that the user chose, if another is in force.
    pub unmet_echo: Option<EchoMode>,
    /// Likewise: RCTE overrules the `transmit` setting.
    pub unmet_transmit: Option<SendWhen>,
}

impl Modes {
    pub(super) fn of(wire: &Wire, settings: &Settings) -> Self {
        let wanted_echo = match settings.echo {
            Echo::Auto => None,
            Echo::Local => Some(EchoMode::Local),
            Echo::Remote => Some(EchoMode::Remote),
            Echo::Half => Some(EchoMode::Half),
            Echo::Controlled => Some(EchoMode::Rcte),
        };
        let is_controlled = wire.is_open() && wire.options().rcte().is_some();
        let host_echoes = wire.is_on(Side::Him, TelnetOption::ECHO);
        // Small devices say WILL ECHO and answer nothing. A host that only hides a password refuses SGA, or was not asked.
        let sga = wire.telnet().side(Side::Him, TelnetOption::SGA);
        let is_sga_unanswered = matches!(sga.state, QState::WantYes(_));
        let is_bare_device = host_echoes && is_sga_unanswered;
        let host_wants_lines = match wire.options().linemode() {
            Some(linemode) if wire.is_open() => linemode.edits(),
            _ => !wire.is_on(Side::Him, TelnetOption::SGA) && !is_bare_device,
        };

        let echo = if !wire.is_open() {
            wanted_echo.unwrap_or(EchoMode::Local)
        } else if is_controlled {
            EchoMode::Rcte
        } else if (host_echoes && host_wants_lines) || wire.is_masked() {
            EchoMode::Hidden
        } else if host_echoes {
            EchoMode::Remote
        } else if settings.echo == Echo::Half {
            EchoMode::Half
        } else {
            EchoMode::Local
        };
        let has_binary =
            wire.is_on(Side::Us, TelnetOption::BINARY) || wire.telnet().dialect() != Dialect::New;
        let is_raw = settings.binary_input == Binary::Raw && wire.is_open() && has_binary;
        let transmit = match settings.transmit {
            _ if is_controlled => TransmitMode::Rcte,
            SendWhen::Auto if host_wants_lines && !settings.classic && !is_raw => {
                TransmitMode::Line
            }
            SendWhen::Auto | SendWhen::Character => TransmitMode::Character,
            SendWhen::Line | SendWhen::Linefeed => TransmitMode::Line,
            SendWhen::Message => TransmitMode::Message,
            SendWhen::Every(count) => TransmitMode::Every(count),
        };

        let speaks_telnet = wire.is_open()
            && wire.gauges().has_spoken_telnet
            && wire.telnet().dialect() != Dialect::Raw;
        let sends_go_ahead = speaks_telnet && !wire.is_on(Side::Us, TelnetOption::SGA);

        Self {
            echo,
            transmit,
            is_raw,
            takes_turns: echo == EchoMode::Half && sends_go_ahead,
            unmet_echo: wanted_echo.filter(|&wanted| wanted != echo && echo != EchoMode::Hidden),
            unmet_transmit: Some(settings.transmit)
                .filter(|&wanted| wanted != SendWhen::Auto && is_controlled),
        }
    }
}
