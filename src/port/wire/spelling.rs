//! How typed text becomes bytes on this connection.

use super::Wire;
use crate::config::settings::Settings;
use crate::config::values::Enter;
use crate::protocol::old::DataType;
use crate::protocol::{Side, TelnetOption};
use crate::screen::encoding::Encoding;

#[derive(Clone, Copy)]
pub struct Spelling {
    pub encoding: Encoding,
    /// In Old Telnet's ASCII, the codes past 127 are signals.
    pub is_seven_bit: bool,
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

        let is_binary = wire.is_on(Side::Us, TelnetOption::BINARY);
        let is_edited_here = wire.options().linemode().map(|linemode| linemode.edits());
        let enter = match (settings.enter, is_edited_here) {
            // Under EDIT the host's terminal driver is off, and in BINARY its server does not translate either.
            (Enter::Auto, Some(true)) if is_binary => "\n",
            (Enter::Auto, _) if is_binary => "\r",
            // RFC 1184, section 5.2.
            (Enter::Auto, Some(false)) | (Enter::CrNul, _) => "\r\0",
            (Enter::Auto | Enter::CrLf, _) => "\r\n",
            (Enter::Cr, _) => "\r",
            (Enter::Lf, _) => "\n",
        };
        Self {
            encoding,
            is_seven_bit: wire.is_open() && data_type == Some(DataType::Ascii),
            enter,
        }
    }

    pub fn can_encode(self, text: &str) -> bool {
        (text.is_ascii() || !self.is_seven_bit) && self.encoding.encode(text).is_some()
    }

    /// CR stands for Enter. A character that has no code becomes a question mark.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let mut text = text.replace('\r', self.enter);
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
