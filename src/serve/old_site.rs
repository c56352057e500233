//! What a serving site of Old Telnet (RFC 318) adds to a call: secrets are hidden, and output is kept to ASCII.

use std::time::{Duration, Instant};

use super::conversation::Conversation;
use super::rcte::Mode;
use crate::protocol::{OldSignal, Side, TelnetOption};

/// A program may turn its echo off just after its prompt. No call reports that, so it is looked for a while.
const LOOK: Duration = Duration::from_millis(25);
const LOOKS_END: Duration = Duration::from_secs(1);

/// Tells a caller that echoes for itself when the program reads a secret, and when that is over.
pub fn follow_mode(conversation: &mut Conversation, mode: Mode) {
    let caller_echoes = !conversation.telnet.is_enabled(Side::Us, TelnetOption::ECHO);
    let hides = caller_echoes && mode.reads_lines && !mode.echoes;
    if hides != conversation.is_input_hidden {
        conversation.is_input_hidden = hides;
        conversation.telnet.send_old_signal(if hides {
            OldSignal::HideYourInput
        } else {
            OldSignal::NoEcho
        });
    }
}

/// When to call [`follow_mode`] again.
pub fn next_look(last_traffic: Instant, now: Instant) -> Option<Instant> {
    (now < last_traffic + LOOKS_END).then(|| now + LOOK)
}

/// The codes past 127 would be signals, so each character of UTF-8 outside ASCII becomes a question mark.
pub fn to_ascii(output: &[u8]) -> Vec<u8> {
    let starts_character = |byte: &&u8| !(0x80..0xc0).contains(*byte);
    output
        .iter()
        .filter(starts_character)
        .map(|&byte| if byte.is_ascii() { byte } else { b'?' })
        .collect()
}
