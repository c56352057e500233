//! Receiving files. A sound block is answered at once; anything else is judged when the line has fallen quiet.

use std::collections::VecDeque;
use std::mem;
use std::time::{Duration, Instant};

use super::Protocol;
use super::block::{self, ACK, CAN, Check, EOT, Header, LONG, NAK, PAD, SHORT, SOH, STX, WANT_CRC};
use super::machine::{ALONE, Failure, MAX_TRIES, Machine, Step};

/// Twenty requests give the sender a minute to start.
const REQUEST_INTERVAL: Duration = Duration::from_secs(3);
const MAX_REQUESTS: u32 = 20;
/// After so many, the sender is taken for one that knows only the checksum.
const CRC_REQUESTS: u32 = 4;
const SILENCE: Duration = Duration::from_secs(10);
/// These two count from the latest byte, so a block may take as long as the line needs.
const PAUSE_IN_BLOCK: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_secs(1);
/// Noise that never pauses is judged in pieces of this size.
const MAX_BURST: usize = 8 * LONG;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Awaiting {
    Header,
    FirstData,
    Data,
}

pub struct Receiver {
    protocol: Protocol,
    check: Check,
    awaiting: Awaiting,
    /// The number of the last block taken, if there has been one.
    last_number: Option<u8>,
    /// What is left of the size that the header gave.
    remaining: Option<u64>,
    /// What has come since the last answer.
    burst: Vec<u8>,
    heard: Instant,
    tries: u32,
    has_refused_end: bool,
    /// Whether a damaged block has yet to come again.
    is_block_owed: bool,
    steps: VecDeque<Step>,
}

impl Receiver {
    pub fn new(protocol: Protocol, now: Instant) -> Self {
        Self {
            protocol,
            check: Check::Crc,
            awaiting: if protocol == Protocol::Ymodem {
                Awaiting::Header
            } else {
                Awaiting::FirstData
            },
            last_number: None,
            remaining: None,
            burst: Vec::new(),
            heard: now,
            tries: 0,
            has_refused_end: false,
            is_block_owed: false,
            steps: [Step::Transmit(vec![WANT_CRC])].into(),
        }
    }

    fn has_begun(&self) -> bool {
        self.last_number.is_some()
    }

    fn offers_sum(&self) -> bool {
        self.protocol != Protocol::Ymodem && !self.has_begun() && self.tries >= CRC_REQUESTS
    }

    fn answer(&mut self, bytes: &[u8]) {
        self.steps.push_back(Step::Transmit(bytes.into()));
    }

    fn fail(&mut self, failure: Failure) {
        self.steps.push_back(Step::Fail(failure));
    }

    fn take_block(&mut self, number: u8, data: &[u8]) {
        self.has_refused_end = false;
        self.is_block_owed = false;
        let next = self.last_number.unwrap_or(0).wrapping_add(1);
        let is_repeat = self.last_number == Some(number);

        match self.awaiting {
            Awaiting::Header if number == 0 => self.take_header(Header::decode(data)),
            Awaiting::Header => self.fail(Failure::OutOfOrder),
            _ if number == next => self.take_data(data),
            // The sender has missed our answer.
            Awaiting::FirstData if is_repeat => {
                return self.try_again(&[ACK, WANT_CRC], Failure::Damage);
            }
            Awaiting::Data if is_repeat => return self.try_again(&[ACK], Failure::Damage),
            _ => self.fail(Failure::OutOfOrder),
        }
        self.last_number = Some(number);
        self.tries = 0;
    }

    fn take_header(&mut self, header: Header) {
        if header.name.is_empty() {
            self.answer(&[ACK]);
            return self.steps.push_back(Step::Complete);
        }
        self.remaining = header.size;
        self.awaiting = Awaiting::FirstData;
        self.steps.push_back(Step::Create(header));
        self.answer(&[ACK, WANT_CRC]);
    }

    fn take_data(&mut self, mut data: &[u8]) {
        if let Some(remaining) = &mut self.remaining {
            if *remaining == 0 && data.iter().any(|&byte| byte != PAD && byte != 0) {
                return self.fail(Failure::TooLong);
            }
            data = &data[..(*remaining).min(data.len() as u64) as usize];
            *remaining -= data.len() as u64;
        }
        self.awaiting = Awaiting::Data;
        self.steps.push_back(Step::Write(data.into()));
        self.answer(&[ACK]);
    }

    fn take_end_of_file(&mut self) {
        if self.awaiting == Awaiting::Header {
            return self.try_again(&[ACK, WANT_CRC], Failure::Damage);
        }
        // An EOT has no check, so it is believed only when it comes again.
        if !mem::replace(&mut self.has_refused_end, true) {
            return self.answer(&[NAK]);
        }
        if self.remaining.map_or(self.is_block_owed, |bytes| bytes > 0) {
            return self.fail(Failure::TooShort);
        }

        self.steps.push_back(Step::EndOfFile);
        if self.protocol == Protocol::Ymodem {
            self.awaiting = Awaiting::Header;
            self.tries = 0;
            self.answer(&[ACK, WANT_CRC]);
        } else {
            self.answer(&[ACK]);
            self.steps.push_back(Step::Complete);
        }
    }

    fn try_again(&mut self, answer: &[u8], failure: Failure) {
        self.tries += 1;
        let limit = if self.has_begun() {
            MAX_TRIES
        } else {
            MAX_REQUESTS
        };
        if self.tries < limit {
            self.answer(answer);
        } else {
            self.fail(failure);
        }
    }

    fn refuse(&mut self, burst: &[u8]) {
        let is_like_block = burst.len() > SHORT / 2;
        self.is_block_owed |=
            is_like_block && (self.has_begun() || matches!(burst, [SOH | STX, ..]));

        let failure = if !self.has_begun() && !self.is_block_owed {
            Failure::NotStarted
        } else if burst.is_empty() {
            Failure::Silence
        } else {
            Failure::Damage
        };
        let wants_nak = self.awaiting == Awaiting::Data || self.offers_sum();
        self.try_again(&[if wants_nak { NAK } else { WANT_CRC }], failure);
    }
}

/// A damaged block may hold any bytes, so only what is too short for one is searched.
fn is_cancellation(burst: &[u8]) -> bool {
    let is_after_text = burst.len() < SHORT && burst.windows(5).any(|run| run == [CAN; 5]);
    burst.starts_with(&[CAN, CAN]) || is_after_text
}

impl Machine for Receiver {
    fn handle_data(&mut self, wire: &[u8], now: Instant) -> usize {
        let taken = wire.len().min(MAX_BURST - self.burst.len());
        self.burst.extend(&wire[..taken]);
        self.heard = now;

        let burst = mem::take(&mut self.burst);
        match block::decode(&burst, self.check) {
            Some((number, data)) => self.take_block(number, data),
            None if burst.len() == MAX_BURST => self.refuse(&burst),
            None => self.burst = burst,
        }
        taken
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.heard = now;
        let burst = mem::take(&mut self.burst);

        // The sender may have obeyed either kind of request. Only the length of its first block tells which.
        let summed = block::decode(&burst, Check::Sum)
            .filter(|(_, data)| self.offers_sum() && burst.len() == data.len() + 4);
        if let Some((number, data)) = summed {
            self.check = Check::Sum;
            self.take_block(number, data);
        } else if burst == [EOT] {
            self.take_end_of_file();
        } else if is_cancellation(&burst) {
            self.fail(Failure::Cancelled);
        } else {
            self.refuse(&burst);
        }
    }

    fn poll(&mut self) -> Option<Step> {
        self.steps.pop_front()
    }

    fn deadline(&self) -> Instant {
        let wait = match self.burst[..] {
            [] if self.has_begun() => SILENCE,
            [] => REQUEST_INTERVAL,
            [EOT] => ALONE,
            [SOH | STX, ..] => PAUSE_IN_BLOCK,
            _ => PAUSE,
        };
        self.heard + wait
    }
}
