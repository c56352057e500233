//! Status messages: an upper-case word, then the cause and what to do.

use std::fmt;

use crate::config::address::AddressError;
use crate::screen::text::printable;

/// A message may quote a host or a 4,096-character command, and stays readable.
const MAX_TEXT: usize = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Plain,
    Good,
    Warning,
    Error,
}

macro_rules! words {
    ($($word:ident = $text:literal, $severity:ident;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Word { $($word),* }

        impl Word {
            pub fn text(self) -> &'static str {
                match self { $(Self::$word => $text),* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Self::$word => Severity::$severity),* }
            }
        }
    };
}

words! {
    Trying = "TRYING", Plain;
    Listening = "LISTENING", Plain;
    Open = "OPEN", Good;
    Closed = "CLOSED", Warning;
    Refused = "REFUSED", Error;
    HostNotResponding = "HOST NOT RESPONDING", Error;
    NetTrouble = "NET TROUBLE", Error;
    ConnectionError = "CONNECTION ERROR", Error;
    Suspended = "CONNECTION SUSPENDED", Warning;
    Restored = "CONNECTION RESTORED", Good;
    Move = "MOVE", Warning;
    Moved = "MOVED", Warning;
    Paused = "PAUSED", Warning;
    Fault = "FAULT", Warning;
    Lost = "LOST", Error;
    Cant = "CANT", Error;
    Bad = "BAD", Error;
    Num = "NUM", Error;
    No = "NO", Error;
    Set = "SET", Plain;
    Sent = "SENT", Plain;
    Received = "RCVD", Plain;
    Done = "DONE", Good;
    Note = "NOTE", Plain;
    Status = "STATUS", Plain;
    Login = "LOGIN", Warning;
    Trigger = "TRIGGER", Warning;
    ZmodemOffer = "ZMODEM", Warning;
    Xmodem = "XMODEM", Error;
    Ymodem = "YMODEM", Error;
    Zmodem = "ZMODEM", Error;
    Greeting = "TELETIP", Good;
    UnrecoverableError = "UNREC ERR", Error;
    Timeout = "TIMEOUT", Error;
    Offline = "OFFLINE", Error;
    EndOfTape = "EOT", Error;
}

impl Word {
    pub fn tells_of_failed_transfer(self) -> bool {
        matches!(self, Self::Xmodem | Self::Ymodem | Self::Zmodem)
    }

    pub fn saying(self, text: impl AsRef<str>) -> Notice {
        let mut text = printable(text.as_ref());
        if let Some((cut, _)) = text.char_indices().nth(MAX_TEXT) {
            text.replace_range(cut.., "…");
        }
        Notice { word: self, text }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    pub word: Word,
    pub text: String,
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.word.text(), self.text)
    }
}

impl From<AddressError> for Notice {
    fn from(error: AddressError) -> Self {
        match error {
            AddressError::Bad(text) => Word::Bad.saying(text),
            AddressError::Cant(text) => Word::Cant.saying(text),
        }
    }
}

/// A number and its noun, as in "1 row" and "2 rows".
pub fn counted(number: impl fmt::Display, noun: &str) -> String {
    let number = number.to_string();
    let ending = if number == "1" { "" } else { "s" };
    format!("{number} {noun}{ending}")
}
