//! What the sender and the receiver have in common. Neither touches a file, a socket or a clock.

use std::time::{Duration, Instant};

use super::block::Header;

/// The tries at one block, as in the protocol's description.
pub const MAX_TRIES: u32 = 10;
/// A byte that stands alone for this long is a signal, and not part of text or of a damaged block. At 110 bps the next
/// would come in half the time.
pub const ALONE: Duration = Duration::from_millis(200);

/// What the owner must do.
#[derive(Debug, PartialEq, Eq)]
pub enum Step {
    Transmit(Vec<u8>),
    /// Give the file's next bytes, so many, to [`Machine::handle_file_data`].
    Read(usize),
    Create(Header),
    Write(Vec<u8>),
    /// The file has arrived whole.
    EndOfFile,
    Complete,
    Fail(Failure),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    #[error("the host did not start; run its side of the transfer first")]
    NotStarted,
    #[error("the host stopped answering")]
    Silence,
    #[error("the host cancelled the transfer")]
    Cancelled,
    #[error("a block failed {MAX_TRIES} times; the line is noisy, or does not carry all 8 bits")]
    Damage,
    #[error("a block came out of order; the host may be using another protocol")]
    OutOfOrder,
    #[error("the file ended before all of it had come")]
    TooShort,
    #[error("the file is longer than the host said")]
    TooLong,
}

/// One end of a transfer. It is not used after [`Step::Complete`] or [`Step::Fail`].
pub trait Machine {
    /// Returns how many bytes it has taken. Poll before giving it the rest.
    fn handle_data(&mut self, wire: &[u8], now: Instant) -> usize;

    /// Call it once the deadline has come.
    fn handle_timeout(&mut self, now: Instant);

    fn handle_file_data(&mut self, _: &[u8], _: Instant) {}

    /// What was transmitted has not all left yet, so the host has had no cause to answer.
    fn handle_still_sending(&mut self, _: Instant) {}

    fn poll(&mut self) -> Option<Step>;

    fn deadline(&self) -> Instant;
}
