//! INSPECT DATA. What we send may be a secret, so it is only counted until there is evidence that it was echoed.

use std::fmt;
use std::time::Duration;

use super::steps::Steps;
use super::{Kind, Step};
use crate::notice::counted;
use crate::protocol::Dialect;
use crate::protocol::codec::{Decoder, Token};

/// The most bytes in one step. Rows of 4, 6, 8, 12 or 16 all fill it.
pub const RUN: usize = 48;
/// Received text joins the step before it if that is no older than this.
const SAME_MOMENT: Duration = Duration::from_millis(5);
/// Text that comes later than this after a key is not its echo.
const ECHO_PATIENCE: Duration = Duration::from_secs(2);
/// More runs than this ahead of their echo are a paste or a file.
const MAX_AWAITED: usize = 64;
/// The longest line that can be edited, in UTF-8.
const MAX_VOUCHED: usize = 16 << 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Data {
    Received(Vec<u8>),
    Sent(Vec<u8>),
    Awaited(Unechoed),
    /// So many bytes were sent, and not echoed.
    Counted(usize),
}

/// Keys whose echo may yet come. Only this file can read them.
#[derive(Clone, PartialEq, Eq)]
pub struct Unechoed(Vec<u8>);

impl fmt::Debug for Unechoed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Unechoed")
    }
}

impl Data {
    pub fn is_received(&self) -> bool {
        matches!(self, Self::Received(_))
    }

    /// Bytes in hex, and as characters with a dot for each that is not printable ASCII.
    pub fn dump(bytes: &[u8]) -> (String, String) {
        let hex: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        let character = |&byte: &u8| match byte {
            b' '..=b'~' => char::from(byte),
            _ => '·',
        };
        (hex.join(" "), bytes.iter().map(character).collect())
    }
}

impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = match self {
            Self::Received(bytes) | Self::Sent(bytes) => {
                let (hex, characters) = Self::dump(bytes);
                return write!(f, "{hex}  {characters}");
            }
            Self::Awaited(keys) => keys.0.len(),
            Self::Counted(count) => *count,
        };
        write!(f, "{}, not echoed", counted(count, "byte"))
    }
}

#[derive(Debug, Default)]
pub struct Watch {
    /// Parts what we send into text and commands.
    decoder: Decoder,
    /// What may be shown if it is sent next.
    vouched: Vec<u8>,
    /// How many steps await their echo.
    awaited: usize,
    last_sent: Duration,
    /// The start of an echo whose rest is yet to come.
    heard: Vec<u8>,
}

impl Watch {
    pub fn start_afresh(&mut self, steps: &mut Steps) {
        self.give_up(steps);
        *self = Self::default();
    }

    pub fn vouch_for(&mut self, bytes: &[u8]) {
        if self.vouched.len() + bytes.len() <= MAX_VOUCHED {
            self.vouched.extend_from_slice(bytes);
        }
    }

    pub fn forget_vouched(&mut self) {
        self.vouched.clear();
    }

    /// One write without its commands, which are steps already.
    pub fn text_of(&mut self, mut wire: &[u8], dialect: Dialect) -> Vec<u8> {
        if dialect != Dialect::New {
            return wire.into();
        }

        let mut text = Vec::new();
        while let Some(token) = self.decoder.next(&mut wire, true) {
            if let Token::Data(run) = token {
                text.extend_from_slice(run);
            }
        }
        text
    }

    pub fn handle_sent(&mut self, text: &[u8], is_secret: bool, time: Duration, steps: &mut Steps) {
        if text.is_empty() {
            return;
        }
        let is_vouched = self.vouched.starts_with(text);
        self.vouched.drain(
            ..if is_vouched {
                text.len()
            } else {
                self.vouched.len()
            },
        );

        let lines = text.split_inclusive(|byte| b"\n\0".contains(byte));
        let runs = lines.flat_map(|line| line.chunks(RUN));
        let is_too_much = self.awaited + runs.clone().count() > MAX_AWAITED;
        if is_secret || is_too_much || self.is_overdue(time) {
            self.give_up(steps);
        }
        self.last_sent = time;

        if is_secret || (is_too_much && !is_vouched) {
            steps.push(step(Data::Counted(text.len()), time));
            return steps.join_counts();
        }
        for run in runs {
            let data = if is_vouched {
                Data::Sent(run.into())
            } else {
                self.awaited += 1;
                Data::Awaited(Unechoed(run.into()))
            };
            steps.push(step(data, time));
        }
    }

    pub fn handle_received(&mut self, mut text: &[u8], time: Duration, steps: &mut Steps) {
        if self.is_overdue(time) {
            self.give_up(steps);
        }
        if self.awaited > 0 {
            self.heard.extend_from_slice(text);
            self.reveal_echoed(steps);
        }

        if let Some(newest) = steps.newest_mut()
            && let Kind::Data(Data::Received(bytes)) = &mut newest.kind
            && time.abs_diff(newest.time) <= SAME_MOMENT
        {
            let (fitting, rest) = text.split_at(text.len().min(RUN - bytes.len()));
            bytes.extend_from_slice(fitting);
            text = rest;
        }
        for run in text.chunks(RUN) {
            steps.push(step(Data::Received(run.into()), time));
        }
    }

    fn is_overdue(&self, time: Duration) -> bool {
        time > self.last_sent + ECHO_PATIENCE
    }

    fn reveal_echoed(&mut self, steps: &mut Steps) {
        let mut rest = &self.heard[..];
        let mut matched = Vec::new();
        let mut is_echo_under_way = false;
        for data in steps.data_mut() {
            let Data::Awaited(Unechoed(keys)) = data else {
                continue;
            };
            let Some(after) = strip_echo(keys, rest) else {
                is_echo_under_way = keys.starts_with(rest);
                break;
            };
            rest = after;

            // Text that starts like the keys and goes on in its own way, as "Welcome" after "We", is no echo.
            let is_certain = keys.last().is_some_and(u8::is_ascii_control)
                || rest.first().is_none_or(u8::is_ascii_control);
            let shown = Data::Sent(keys.clone());
            matched.push((data, shown));
            if is_certain {
                self.awaited -= matched.len();
                for (data, shown) in matched.drain(..) {
                    *data = shown;
                }
            }
        }

        if !is_echo_under_way {
            self.heard.clear();
            self.give_up(steps);
        } else if matched.is_empty() {
            self.heard = rest.into();
        }
    }

    /// Forgets the keys that still await their echo, and keeps their number.
    fn give_up(&mut self, steps: &mut Steps) {
        if self.awaited == 0 {
            return;
        }
        self.awaited = 0;
        self.heard.clear();

        for data in steps.data_mut() {
            if let Data::Awaited(keys) = data {
                *data = Data::Counted(keys.0.len());
            }
        }
        steps.join_counts();
    }
}

fn step(data: Data, time: Duration) -> Step {
    Step::new(Kind::Data(data), String::new(), time)
}

/// What follows the echo of `keys` in `heard`. Any line end is the echo of Enter, and any erasure that of Backspace.
fn strip_echo<'a>(keys: &[u8], heard: &'a [u8]) -> Option<&'a [u8]> {
    if matches!(keys, b"\x08" | b"\x7f") {
        let erasures: [&[u8]; 5] = [b"\x08 \x08", b"\x08\x1b[K", b"\x08", b"^?", b"^H"];
        return erasures
            .into_iter()
            .find_map(|erasure| heard.strip_prefix(erasure));
    }

    let is_line_end = |byte: &&u8| b"\r\n\0".contains(byte);
    let ending = keys.iter().rev().take_while(is_line_end).count();
    let rest = heard.strip_prefix(&keys[..keys.len() - ending])?;
    if ending == 0 {
        return Some(rest);
    }
    let echoed_ending = rest.iter().take_while(is_line_end).count();
    (echoed_ending > 0).then_some(&rest[echoed_ending..])
}
