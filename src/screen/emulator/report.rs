//! Answers to a host that asks which terminal this is, and how it is set.

use super::Emulator;

/// The terminal that the host has been told of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Model {
    Vt100,
    Vt102,
    Vt220,
    /// An xterm, or anything else that is not DEC's.
    #[default]
    Other,
}

impl Model {
    /// A later DEC terminal passes as the VT220, which is the most that is emulated.
    pub fn named(term: &str) -> Self {
        let term = term.to_ascii_lowercase();
        match term.strip_prefix("dec-").unwrap_or(&term).as_bytes() {
            [b'v', b't', b'1', b'0', b'2', ..] => Self::Vt102,
            [b'v', b't', b'1', ..] => Self::Vt100,
            [b'v', b't', b'2'..=b'5', _, b'0' | b'5', ..] => Self::Vt220,
            _ => Self::Other,
        }
    }

    /// The answer to DA.
    fn attributes(self) -> &'static str {
        match self {
            // With the advanced video option.
            Self::Vt100 => "\x1b[?1;2c",
            // With 132 columns, selective erase and national sets.
            Self::Vt220 => "\x1b[?62;1;6;9c",
            Self::Vt102 | Self::Other => "\x1b[?6c",
        }
    }
}

impl Emulator {
    fn reply(&self, text: &str) {
        self.replies.0.borrow_mut().push_str(text);
    }

    pub(super) fn identify(&self) {
        self.reply(if self.modes.is_vt52 {
            "\x1b/Z"
        } else {
            self.model.attributes()
        });
    }

    /// Returns whether the sequence was a question that is answered here.
    pub(super) fn report(&mut self, parameters: &str, last: char) -> bool {
        let is_vt220 = self.model == Model::Vt220;
        match (last, parameters) {
            ('c', "" | "0") => self.identify(),
            ('c', ">" | ">0") if is_vt220 => self.reply("\x1b[>1;10;0c"),
            ('n', "6" | "?6") => {
                let point = self.term.grid().cursor.point;
                let row = point.line.0 - self.origin() + 1;
                let private = parameters.trim_end_matches('6');
                self.reply(&format!("\x1b[{private}{row};{}R", point.column.0 + 1));
            }
            // There is no printer, the user's keys cannot be defined, and the keyboard is North American.
            ('n', "?15") => self.reply("\x1b[?13n"),
            ('n', "?25") => self.reply("\x1b[?21n"),
            ('n', "?26") => self.reply("\x1b[?27;1n"),
            // DECREQTPARM, which the VT220 dropped: no parity, eight bits, and 38400 bit/s each way.
            ('x', "" | "0") if !is_vt220 => self.reply("\x1b[2;1;1;128;128;1;0x"),
            ('x', "1") if !is_vt220 => self.reply("\x1b[3;1;1;128;128;1;0x"),
            _ => return false,
        }
        true
    }
}
