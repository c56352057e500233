//! How typed text becomes bytes on this connection.

use std::borrow::Cow;

use super::Wire;
use crate::config::settings::Settings;
use crate::config::values::Enter;
use crate::port::TransmitMode;
use crate::protocol::old::DataType;
use crate::protocol::{Side, TelnetOption};
use crate::screen::encoding::Encoding;

#[derive(Clone, Copy)]
pub struct Spelling {
    pub encoding: Encoding,
    /// In Old Telnet's ASCII, the codes past 127 are signals.
    pub is_old_ascii: bool,
    sends_only_ascii: bool,
    drops_eighth_bit: bool,
    is_raw: bool,
    enter: &'static str,
}

impl Spelling {
    pub(super) fn of(wire: &Wire, settings: &Settings) -> Self {
        let data_type = wire.telnet().old_data_type();
        let encoding = match data_type {
            Some(DataType::Ebcdic) => Encoding::Ebcdic,
            _ => settings
                .encoding
                .or(wire.options().charset())
                .unwrap_or_default(),
        };

        let is_raw = wire.modes(settings).is_raw;
        let is_binary = wire.is_on(Side::Us, TelnetOption::BINARY);
        let is_edited_here = wire.options().linemode().map(|linemode| linemode.edits());
        let enter = match (settings.enter, is_edited_here) {
            (Enter::Auto | Enter::Telnet | Enter::CrNul, _) if is_raw => "\r",
            // Under EDIT the host's terminal driver is off, and in BINARY its server does not translate either.
            (Enter::Auto | Enter::Telnet, Some(true)) if is_binary => "\n",
            (Enter::Auto | Enter::Telnet, _) if is_binary => "\r",
            (Enter::Telnet, _) if wire.modes(settings).transmit == TransmitMode::Character => {
                "\r\0"
            }
            // RFC 1184, section 5.2.
            (Enter::Auto, Some(false)) | (Enter::CrNul, _) => "\r\0",
            (Enter::Auto | Enter::Telnet | Enter::CrLf, _) => "\r\n",
            (Enter::Cr, _) => "\r",
            (Enter::Lf, _) => "\n",
        };

        let is_old_ascii = wire.is_open() && data_type == Some(DataType::Ascii);
        let is_agreed_ascii = wire.is_open()
            && wire.options().has_agreed_to_ascii()
            && wire.options().charset() == Some(encoding);
        let drops_eighth_bit = settings.seven_bit && encoding != Encoding::Ebcdic;
        Self {
            encoding,
            is_old_ascii,
            sends_only_ascii: is_old_ascii || is_agreed_ascii || drops_eighth_bit,
            drops_eighth_bit,
            is_raw,
            enter,
        }
    }

    /// Bytes of text as the `seven_bit` setting leaves them.
    pub fn narrow(self, bytes: &[u8]) -> Cow<'_, [u8]> {
        if self.drops_eighth_bit {
            bytes.iter().map(|byte| byte & 0x7f).collect()
        } else {
            bytes.into()
        }
    }

    pub fn can_encode(self, text: &str) -> bool {
        let is_allowed = text.is_ascii() || !self.sends_only_ascii;
        self.is_raw || (is_allowed && self.encoding.encode(text).is_some())
    }

    /// CR stands for Enter. A character that has no code becomes a question mark.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let mut text = text.replace('\r', self.enter);
        if self.is_raw {
            return text.into_bytes();
        }
        if !self.can_encode(&text) {
            let or_question_mark = |c: char| {
                if self.can_encode(c.encode_utf8(&mut [0; 4])) {
                    c
                } else {
                    '?'
                }
            };
            text = text.chars().map(or_question_mark).collect();
        }
        self.encoding.encode(&text).unwrap_or_default().into_owned()
    }
}
