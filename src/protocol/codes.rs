//! The vocabulary of RFC 854: commands, verbs, sides, and the frames made of them.

use std::fmt;

use super::{OldSignal, TelnetOption};

pub(crate) const IAC: u8 = 255;
pub(crate) const SB: u8 = 250;
pub(crate) const SE: u8 = 240;

/// A two-byte Telnet command (RFC 854, 885 and 1184).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Command {
    /// End of file.
    EndOfFile = 236,
    /// Suspend the process.
    Suspend,
    /// Abort the process.
    Abort,
    /// End of record.
    EndOfRecord,
    /// No operation.
    Nop = 241,
    /// The part of a Synch that travels in the data stream.
    DataMark,
    /// The Break or Attention key.
    Break,
    /// Interrupt the process.
    InterruptProcess,
    /// Let the process run, but discard its output.
    AbortOutput,
    /// Ask for a visible sign of life.
    AreYouThere,
    /// Erase the last character.
    EraseCharacter,
    /// Erase the line.
    EraseLine,
    /// The other end may now transmit.
    GoAhead,
}

impl Command {
    pub(crate) const NAMED: [(Self, &str); 13] = [
        (Self::EndOfFile, "EOF"),
        (Self::Suspend, "SUSP"),
        (Self::Abort, "ABORT"),
        (Self::EndOfRecord, "EOR"),
        (Self::Nop, "NOP"),
        (Self::DataMark, "DM"),
        (Self::Break, "BRK"),
        (Self::InterruptProcess, "IP"),
        (Self::AbortOutput, "AO"),
        (Self::AreYouThere, "AYT"),
        (Self::EraseCharacter, "EC"),
        (Self::EraseLine, "EL"),
        (Self::GoAhead, "GA"),
    ];

    pub(crate) fn from_byte(byte: u8) -> Option<Self> {
        Self::NAMED
            .iter()
            .map(|&(command, _)| command)
            .find(|&command| command as u8 == byte)
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(
            Self::NAMED
                .iter()
                .find(|(command, _)| command == self)
                .map_or("", |(_, name)| name),
        )
    }
}

/// The end of the connection that performs an option, in RFC 1143's words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// This end: we say WILL and WONT.
    Us,
    /// The other end: we say DO and DONT.
    Him,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Us, Self::Him];

    pub(crate) fn other(self) -> Self {
        match self {
            Self::Us => Self::Him,
            Self::Him => Self::Us,
        }
    }
}

/// One of the four words of a negotiation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    /// The sender performs the option, or offers to.
    Will = 251,
    /// The sender does not perform the option.
    Wont,
    /// The sender wants the receiver to perform the option.
    Do,
    /// The sender wants the receiver not to perform the option.
    Dont,
}

impl Verb {
    pub(crate) fn from_byte(byte: u8) -> Option<Self> {
        [Self::Will, Self::Wont, Self::Do, Self::Dont]
            .into_iter()
            .find(|&verb| verb as u8 == byte)
    }

    /// The verb by which we speak for or against an option on `side`.
    pub(crate) fn about(side: Side, enable: bool) -> Self {
        match (side, enable) {
            (Side::Us, true) => Self::Will,
            (Side::Us, false) => Self::Wont,
            (Side::Him, true) => Self::Do,
            (Side::Him, false) => Self::Dont,
        }
    }

    /// The side that the verb is about, as its sender sees it.
    pub(crate) fn side(self) -> Side {
        if matches!(self, Self::Will | Self::Wont) {
            Side::Us
        } else {
            Side::Him
        }
    }

    pub(crate) fn enables(self) -> bool {
        matches!(self, Self::Will | Self::Do)
    }
}

impl fmt::Display for Verb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Will => "WILL",
            Self::Wont => "WONT",
            Self::Do => "DO",
            Self::Dont => "DONT",
        })
    }
}

/// Anything in a Telnet stream that is not data.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frame {
    /// IAC and a command.
    Command(Command),
    /// IAC, a verb and an option.
    Negotiation(Verb, TelnetOption),
    /// IAC SB, an option, its payload with IAC undoubled, and IAC SE.
    Subnegotiation(TelnetOption, Vec<u8>),
    /// A signal of RFC 318 that the later protocol has no command for.
    Old(OldSignal),
}

impl fmt::Display for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Command(command) => command.fmt(f),
            Self::Negotiation(verb, option) => write!(f, "{verb} {option}"),
            Self::Subnegotiation(option, _) => write!(f, "SB {option}"),
            Self::Old(signal) => signal.fmt(f),
        }
    }
}
