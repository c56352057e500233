//! Takes the terminal's echo out of the output, for a caller that has begun to echo for itself.
//!
//! Turning the terminal's echo off would not do once the program runs. A shell puts back the modes that it saved, and
//! nothing would tell later whether the program wants echo off too, for a password.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// Output that comes later than this after a key is not its echo.
const PATIENCE: Duration = Duration::from_millis(250);
/// The longest line of a terminal.
const MAX_KEYS: usize = 4096;

#[derive(Default)]
pub struct SecondEcho {
    keys: VecDeque<(u8, Instant)>,
}

impl SecondEcho {
    pub fn expect(&mut self, keys: &[u8], now: Instant) {
        self.keys.retain(|&(_, due)| now < due);
        let room = MAX_KEYS - self.keys.len();
        self.keys
            .extend(keys.iter().take(room).map(|&key| (key, now + PATIENCE)));
    }

    /// The output, less the echo that it starts with.
    pub fn remove<'a>(&mut self, mut output: &'a [u8], now: Instant) -> &'a [u8] {
        while !output.is_empty()
            && let Some((key, due)) = self.keys.pop_front()
        {
            let rest = match key {
                b'\r' | b'\n' => output.strip_prefix(b"\r\n"),
                0x08 | 0x7f => output
                    .strip_prefix(b"\x08 \x08")
                    .or(output.strip_prefix(b"\x08\x1b[K")),
                ..b' ' => None,
                _ => output.strip_prefix(&[key]),
            };
            match rest.filter(|_| now < due) {
                Some(rest) => output = rest,
                None => self.keys.clear(),
            }
        }
        output
    }
}

#[test]
fn only_a_prompt_echo_at_the_start_is_removed() {
    let now = Instant::now();
    for (keys, output, delay, left) in [
        ("ax\x7f\r", "ax\x08\x1b[K\r\na\r\n", Duration::ZERO, "a\r\n"),
        ("H", "\x1b[H", Duration::ZERO, "\x1b[H"),
        ("\x1b", "\x1b[H", Duration::ZERO, "\x1b[H"),
        ("a", "a", PATIENCE, "a"),
    ] {
        let mut echo = SecondEcho::default();
        echo.expect(keys.as_bytes(), now);
        assert_eq!(echo.remove(output.as_bytes(), now + delay), left.as_bytes());
    }
}
