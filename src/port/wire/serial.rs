//! The serial line behind a console server, set through COM-PORT.

use std::time::{Duration, Instant};

use crate::config::settings::{Setting, Settings};
use crate::protocol::options::comport::{Message, Signal};
use crate::protocol::{Telnet, TelnetOption};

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

pub fn is_configured(settings: &Settings) -> bool {
    settings.baud.is_some()
        || settings.data_bits.is_some()
        || settings.parity.is_some()
        || settings.stop_bits.is_some()
        || settings.flow_control.is_some()
        || settings.dtr.is_some()
        || settings.rts.is_some()
}

fn send(message: &Message, telnet: &mut Telnet) {
    telnet.send_subnegotiation(TelnetOption::COM_PORT, &message.encode());
}

/// Sets what the user has set, and asks for the rest.
pub fn start(settings: &Settings, telnet: &mut Telnet) {
    for setting in LINE_SETTINGS {
        tell(setting, settings, telnet);
    }
    send(&Message::watch_line(), telnet);
}

/// A value of zero asks for the present one.
pub fn tell(setting: Setting, settings: &Settings, telnet: &mut Telnet) {
    let rate = settings.rate.display;
    let message = match setting {
        Setting::Baud => Message::Baud(settings.baud.map(|baud| baud.0).or(rate).unwrap_or(0)),
        Setting::Rate => {
            send(&Message::Baud(rate.unwrap_or(0)), telnet);
            let Some(bits) = settings.rate.data_bits else {
                return;
            };
            Message::DataBits(bits)
        }
        Setting::DataBits => {
            let chosen = settings.data_bits.map(|bits| bits.0 as u8);
            Message::DataBits(chosen.or(settings.rate.data_bits).unwrap_or(0))
        }
        Setting::Parity => Message::Parity(settings.parity.map_or(0, |code| code.0)),
        Setting::StopBits => Message::StopBits(settings.stop_bits.map_or(0, |code| code.0)),
        Setting::FlowControl => {
            Message::FlowControl(settings.flow_control.map_or(0, |code| code.0))
        }
        Setting::Dtr => Message::Signal(Signal::Dtr, settings.dtr),
        Setting::Rts => Message::Signal(Signal::Rts, settings.rts),
        _ => return,
    };
    send(&message, telnet);
}

/// Returns when the break is to end.
pub fn start_break(telnet: &mut Telnet, now: Instant) -> Instant {
    send(&Message::Signal(Signal::Break, Some(true)), telnet);
    now + BREAK_LENGTH
}

pub fn end_break(telnet: &mut Telnet) {
    send(&Message::Signal(Signal::Break, Some(false)), telnet);
}
