//! Old Telnet (RFC 318): the codes from 128 up are one-byte signals.

use std::{fmt, mem};

use super::codec::Token;
use super::{Command, Fault, Frame};

/// Octal 207, from section 5-I of the TIP User's Guide.
pub(crate) const TIP_COMMAND: u8 = 0o207;
/// The longest command that a host may give has 26 characters. After this many with no line end, text resumes.
const MAX_TIP_COMMAND: usize = 4096;

/// A signal that only Old Telnet has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OldSignal {
    /// The server does not echo, or is asked not to.
    NoEcho,
    /// The server echoes, or is asked to.
    Echo,
    /// What is typed next is secret.
    HideYourInput,
    /// ASCII follows.
    Ascii,
    /// Every later byte is data.
    Transparent,
    /// EBCDIC follows.
    Ebcdic,
    /// A line for the far TIP to run as a command.
    TipCommand(String),
}

const SIGNALS: [(u8, Frame); 9] = [
    (128, Frame::Command(Command::DataMark)),
    (129, Frame::Command(Command::Break)),
    (130, Frame::Command(Command::Nop)),
    (131, Frame::Old(OldSignal::NoEcho)),
    (132, Frame::Old(OldSignal::Echo)),
    (133, Frame::Old(OldSignal::HideYourInput)),
    (160, Frame::Old(OldSignal::Ascii)),
    (161, Frame::Old(OldSignal::Transparent)),
    (162, Frame::Old(OldSignal::Ebcdic)),
];

impl fmt::Display for OldSignal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoEcho => f.write_str("NO ECHO"),
            Self::Echo => f.write_str("ECHO"),
            Self::HideYourInput => f.write_str("HIDE YOUR INPUT"),
            Self::Ascii => f.write_str("ASCII"),
            Self::Transparent => f.write_str("TRANSPARENT"),
            Self::Ebcdic => f.write_str("EBCDIC"),
            Self::TipCommand(line) => write!(f, "COMMAND {line}"),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum DataType {
    #[default]
    Ascii,
    Transparent,
    Ebcdic,
}

impl DataType {
    /// The signal that announces it.
    pub fn signal(self) -> OldSignal {
        match self {
            Self::Ascii => OldSignal::Ascii,
            Self::Transparent => OldSignal::Transparent,
            Self::Ebcdic => OldSignal::Ebcdic,
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Decoder {
    pub data_type: DataType,
    command: Option<String>,
    after_cr: bool,
}

impl Decoder {
    pub fn next<'a>(&mut self, input: &mut &'a [u8]) -> Option<Token<'a>> {
        while let Some(&byte) = input.first() {
            let is_signal = |byte: u8| match self.data_type {
                DataType::Ascii => byte >= 128,
                // RFC 318 leaves the way back undefined. EBCDIC has letters at 129 to 133, but 160 is spare.
                DataType::Ebcdic => byte == 160,
                DataType::Transparent => false,
            };
            if is_signal(byte) {
                *input = &input[1..];
                match self.signal(byte) {
                    Some(token) => return Some(token),
                    None => continue,
                }
            }
            if let Some(line) = &mut self.command {
                *input = &input[1..];
                if byte == b'\n' {
                    return Some(Token::Frame(Frame::Old(OldSignal::TipCommand(
                        self.command.take()?,
                    ))));
                } else if line.len() == MAX_TIP_COMMAND {
                    self.command = None;
                    return Some(Token::Fault(Fault::UnknownCommand(TIP_COMMAND)));
                } else if !byte.is_ascii_control() {
                    line.push(byte.into());
                }
                continue;
            }
            let ascii = self.data_type == DataType::Ascii;
            let end = input
                .iter()
                .skip(1)
                .position(|&byte| is_signal(byte) || byte == 0)
                .map_or(input.len(), |at| at + 1);
            if mem::take(&mut self.after_cr) && ascii && byte == 0 {
                *input = &input[1..];
                continue;
            }
            let run = input.split_off(..end)?;
            self.after_cr = run.last() == Some(&b'\r');
            return Some(Token::Data(run));
        }
        None
    }

    fn signal(&mut self, byte: u8) -> Option<Token<'static>> {
        if byte == TIP_COMMAND {
            self.command = Some(String::new());
            return None;
        }
        let Some((_, frame)) = SIGNALS.into_iter().find(|(code, _)| *code == byte) else {
            return Some(Token::Fault(Fault::UnknownCommand(byte)));
        };
        match frame {
            Frame::Old(OldSignal::Ascii) => self.data_type = DataType::Ascii,
            Frame::Old(OldSignal::Transparent) => self.data_type = DataType::Transparent,
            Frame::Old(OldSignal::Ebcdic) => self.data_type = DataType::Ebcdic,
            _ => {}
        }
        Some(Token::Frame(frame))
    }
}

/// Appends nothing for a frame that Old Telnet lacks.
pub(crate) fn encode_frame(frame: &Frame, wire: &mut Vec<u8>) {
    if let Frame::Old(OldSignal::TipCommand(line)) = frame {
        wire.push(TIP_COMMAND);
        wire.extend(line.bytes().chain(*b"\r\n"));
    }
    wire.extend(
        SIGNALS
            .iter()
            .find(|(_, known)| known == frame)
            .map(|(code, _)| code),
    );
}
