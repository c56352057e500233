//! What a serving end does with a caller's commands. `serve`, the executive and a listening tab all answer alike.

use crate::protocol::{Command, Telnet};

pub const INTERRUPT: u8 = 0x03;
pub const ERASE_CHARACTER: u8 = 0x7f;
pub const ERASE_LINE: u8 = 0x15;

/// Sends the answer that RFC 854 asks for, if the command has one.
pub fn answer(telnet: &mut Telnet, command: Command) {
    match command {
        Command::AreYouThere => telnet.send_text(b"\r\n[teletip: yes]\r\n"),
        Command::AbortOutput => telnet.send_synch(),
        _ => {}
    }
}

/// The key that does what the command asks, on a Unix terminal with its usual settings.
pub fn usual_key(command: Command) -> Option<u8> {
    match command {
        Command::InterruptProcess | Command::Break => Some(INTERRUPT),
        Command::EraseCharacter => Some(ERASE_CHARACTER),
        Command::EraseLine => Some(ERASE_LINE),
        Command::EndOfFile => Some(0x04),
        Command::Suspend => Some(0x1a),
        Command::Abort => Some(0x1c),
        _ => None,
    }
}
