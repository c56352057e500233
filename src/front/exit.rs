//! How the program ends.

use std::io;
use std::process::ExitCode;

use crate::system::error;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success,
    ConnectionFailed,
    BadUsage,
    /// The server of a probe broke a rule.
    CheckFailed,
    Signal(u8),
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(match exit {
            Exit::Success => 0,
            Exit::ConnectionFailed => 1,
            Exit::BadUsage => 2,
            Exit::CheckFailed => 3,
            Exit::Signal(number) => 128 + number,
        })
    }
}

/// What ends the program with a message.
#[derive(Debug, thiserror::Error)]
pub enum Fatal {
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Network(String),
    #[error("{}", error::cause(.0))]
    Io(#[from] io::Error),
}

impl From<String> for Fatal {
    fn from(fault: String) -> Self {
        Self::Usage(fault)
    }
}
