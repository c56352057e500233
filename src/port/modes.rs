//! The echo and transmit modes in force, from the settings and what has been negotiated.

use std::fmt;

use super::Port;
use crate::config::values::{Echo, SendWhen};
use crate::protocol::{Side, TelnetOption};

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

impl Port {
    fn host_wants_lines(&self) -> bool {
        match &self.session.options.linemode {
            Some(linemode) if self.is_open() => linemode.edits(),
            _ => !self.is_on(Side::Him, TelnetOption::SGA),
        }
    }

    fn wanted_echo(&self) -> Option<EchoMode> {
        match self.settings.echo {
            Echo::Auto => None,
            Echo::Local => Some(EchoMode::Local),
            Echo::Remote => Some(EchoMode::Remote),
            Echo::Half => Some(EchoMode::Half),
            Echo::Controlled => Some(EchoMode::Rcte),
        }
    }

    /// With no connection, the one that will be asked for.
    pub fn echo_mode(&self) -> EchoMode {
        if !self.is_open() {
            self.wanted_echo().unwrap_or(EchoMode::Local)
        } else if self.session.options.rcte.is_some() {
            EchoMode::Rcte
        } else if self.is_on(Side::Him, TelnetOption::ECHO) {
            if self.host_wants_lines() {
                EchoMode::Hidden
            } else {
                EchoMode::Remote
            }
        } else if self.settings.echo == Echo::Half {
            EchoMode::Half
        } else {
            EchoMode::Local
        }
    }

    pub fn transmit_mode(&self) -> TransmitMode {
        match self.settings.transmit {
            _ if self.is_open() && self.session.options.rcte.is_some() => TransmitMode::Rcte,
            SendWhen::Auto if self.host_wants_lines() => TransmitMode::Line,
            SendWhen::Auto | SendWhen::Character => TransmitMode::Character,
            SendWhen::Line | SendWhen::Linefeed => TransmitMode::Line,
            SendWhen::Message => TransmitMode::Message,
            SendWhen::Every(count) => TransmitMode::Every(count),
        }
    }

    /// The echo mode that the user chose, if another is in force.
    pub fn unmet_echo(&self) -> Option<EchoMode> {
        let in_force = self.echo_mode();
        self.wanted_echo()
            .filter(|&wanted| wanted != in_force && in_force != EchoMode::Hidden)
    }

    /// Likewise: RCTE overrules the `transmit` setting.
    pub fn unmet_transmit(&self) -> Option<SendWhen> {
        Some(self.settings.transmit).filter(|&wanted| {
            wanted != SendWhen::Auto && self.transmit_mode() == TransmitMode::Rcte
        })
    }
}
