//! The serial line behind a console server, set through COM-PORT.

use std::time::Duration;

use super::Port;
use crate::config::settings::Setting;
use crate::notice::{Notice, Word};
use crate::protocol::options::comport::{Message, Signal};
use crate::protocol::{Side, TelnetOption};

/// Within the 0.25 to 0.5 seconds of POSIX's tcsendbreak.
const BREAK_LENGTH: Duration = Duration::from_millis(400);
/// In the order that RFC 2217 recommends.
const LINE_SETTINGS: [Setting; 7] = [
    Setting::Baud,
    Setting::DataBits,
    Setting::Parity,
    Setting::StopBits,
    Setting::FlowControl,
    Setting::Dtr,
    Setting::Rts,
];

impl Port {
    pub(super) fn has_serial_settings(&self) -> bool {
        let it = &self.settings;
        let line = [
            it.baud.is_some(),
            it.data_bits.is_some(),
            it.parity.is_some(),
            it.stop_bits.is_some(),
        ];
        line.contains(&true) || it.flow_control.is_some() || it.dtr.is_some() || it.rts.is_some()
    }

    /// Sets what the user has set, and asks for the rest.
    pub(super) fn start_serial(&mut self) {
        LINE_SETTINGS
            .into_iter()
            .for_each(|setting| self.tell_line(setting));
        self.reply(TelnetOption::COM_PORT, &Message::watch_line().encode());
    }

    pub(super) fn send_serial_setting(&mut self, setting: Setting) {
        if self.is_on(Side::Us, TelnetOption::COM_PORT) {
            self.tell_line(setting);
            self.handle_events();
        }
    }

    fn tell_line(&mut self, setting: Setting) {
        let it = &self.settings;
        let message = match setting {
            Setting::Baud => {
                Message::Baud(it.baud.map(|baud| baud.0).or(it.rate.display).unwrap_or(0))
            }
            Setting::Rate => Message::Baud(it.rate.display.unwrap_or(0)),
            Setting::DataBits => Message::DataBits(it.data_bits.map_or(0, |bits| bits.0 as u8)),
            Setting::Parity => Message::Parity(it.parity.map_or(0, |code| code.0)),
            Setting::StopBits => Message::StopBits(it.stop_bits.map_or(0, |code| code.0)),
            Setting::FlowControl => Message::FlowControl(it.flow_control.map_or(0, |code| code.0)),
            Setting::Dtr => Message::Signal(Signal::Dtr, it.dtr),
            Setting::Rts => Message::Signal(Signal::Rts, it.rts),
            _ => return,
        };
        self.reply(TelnetOption::COM_PORT, &message.encode());
    }

    pub fn send_serial_break(&mut self) -> Result<(), Notice> {
        if !self.is_on(Side::Us, TelnetOption::COM_PORT) {
            return Err(Word::Cant.saying("COM-PORT is not on; SEND BREAK works without it"));
        }
        self.set_serial_break(true);
        Ok(())
    }

    pub(super) fn end_serial_break_if_due(&mut self) {
        if self
            .session
            .serial_break_ends
            .is_some_and(|end| end <= self.now)
        {
            self.set_serial_break(false);
        }
    }

    fn set_serial_break(&mut self, on: bool) {
        self.session.serial_break_ends = on.then(|| self.now + BREAK_LENGTH);
        self.reply(
            TelnetOption::COM_PORT,
            &Message::Signal(Signal::Break, Some(on)).encode(),
        );
        self.handle_events();
    }
}
