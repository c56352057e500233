//! The payloads of subnegotiations, one file for each option or family.

pub mod charset;
pub mod comport;
pub mod environ;
pub mod exopl;
pub mod extend_ascii;
pub mod format;
pub mod lflow;
pub mod linemode;
pub mod mccp;
pub mod message_size;
pub mod mud;
pub mod naws;
pub mod rcte;
pub mod reconnection;
pub mod status;
pub mod tspeed;
pub mod ttype;

use std::fmt;

use super::TelnetOption;
use crate::size::WindowSize;

/// The first byte of a report, and of a request for one, in RFC 859, 1079, 1091 and 1572.
pub const IS: u8 = 0;
pub const SEND: u8 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("malformed: expected {0}")]
pub struct Malformed(pub &'static str);

/// A decoded subnegotiation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Payload {
    /// A request for the option's value.
    Send,
    /// A value that is only shown.
    Text(String),
    TerminalType(String),
    WindowSize(WindowSize),
    Status(status::Report),
    MessageSize(message_size::Proposal),
    Rcte(rcte::Reset),
    Format(format::Suggestion),
    Extended(extend_ascii::Character),
    Flow(lflow::Order),
    Linemode(linemode::Message),
    Environ(environ::Message),
    Charset(charset::Message),
    ComPort(comport::Message),
    StartCompression,
    Exopl(exopl::Message),
}

impl Payload {
    pub fn parse(option: TelnetOption, bytes: &[u8]) -> Result<Self, Malformed> {
        use TelnetOption as O;
        Ok(match option {
            O::STATUS | O::TTYPE | O::TSPEED if bytes == [SEND] => Self::Send,
            O::STATUS => Self::Status(status::Report::parse(bytes)?),
            O::TTYPE => Self::TerminalType(ttype::parse(bytes)?),
            O::TSPEED => Self::Text(tspeed::parse(bytes)?),
            O::NAWS => Self::WindowSize(naws::parse(bytes)?),
            O::RCTE => Self::Rcte(rcte::Reset::parse(bytes)?),
            O::EXTEND_ASCII => Self::Extended(extend_ascii::Character::parse(bytes)?),
            O::LFLOW => Self::Flow(lflow::Order::parse(bytes)?),
            O::LINEMODE => Self::Linemode(linemode::Message::parse(bytes)?),
            O::NEW_ENVIRON => Self::Environ(environ::Message::parse(bytes)?),
            O::CHARSET => Self::Charset(charset::Message::parse(bytes)?),
            O::COM_PORT => Self::ComPort(comport::Message::parse(bytes)?),
            O::EXOPL => Self::Exopl(exopl::Message::parse(bytes)?),
            O::MCCP2 if bytes.is_empty() => Self::StartCompression,
            O::GMCP => Self::Text(mud::gmcp(bytes)?),
            O::MSSP => Self::Text(mud::mssp(bytes)?),
            O::RECONNECTION => Self::Text(reconnection::Order::parse(bytes)?.to_string()),
            O::MESSAGE_SIZE => Self::MessageSize(message_size::Proposal::parse(bytes)?),
            _ if format::is_member(option) => {
                Self::Format(format::Suggestion::parse(option, bytes)?)
            }
            O::BINARY | O::ECHO | O::SGA | O::TIMING_MARK | O::EOR | O::MCCP2 => {
                return Err(Malformed("no payload"));
            }
            _ => Self::Text(format!("{} bytes", bytes.len())),
        })
    }

    /// Whether it says what the option's value now is, rather than asking or acknowledging.
    pub fn is_value(&self) -> bool {
        match self {
            Self::Send | Self::Extended(_) | Self::ComPort(_) => false,
            Self::Environ(message) => !message.is_request,
            Self::Linemode(message) => matches!(message, linemode::Message::Mode(_)),
            Self::Format(suggestion) => suggestion.from_sender,
            Self::Rcte(reset) => reset.printing.is_some(),
            _ => true,
        }
    }
}

impl fmt::Display for Payload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Send => f.write_str("SEND"),
            Self::StartCompression => f.write_str("compressed"),
            Self::Text(text) | Self::TerminalType(text) => f.write_str(text),
            Self::WindowSize(size) => size.fmt(f),
            Self::Status(report) => report.fmt(f),
            Self::MessageSize(proposal) => proposal.fmt(f),
            Self::Rcte(reset) => reset.fmt(f),
            Self::Format(suggestion) => suggestion.fmt(f),
            Self::Extended(character) => character.fmt(f),
            Self::Flow(order) => order.fmt(f),
            Self::Linemode(message) => message.fmt(f),
            Self::Environ(message) => message.fmt(f),
            Self::Charset(message) => message.fmt(f),
            Self::ComPort(message) => message.fmt(f),
            Self::Exopl(message) => message.fmt(f),
        }
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// The names of the bits that are set.
fn flag_names(bits: u8, names: &[(u8, &str)]) -> String {
    let set: Vec<&str> = names
        .iter()
        .filter(|(bit, _)| bits & bit != 0)
        .map(|&(_, name)| name)
        .collect();
    if set.is_empty() {
        "none".into()
    } else {
        set.join(" ")
    }
}
