//! Sending one file. The receiver leads: a block goes again when it asks.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::Protocol;
use super::block::{self, ACK, CAN, Check, EOT, Header, LONG, NAK, PAD, SHORT, WANT_CRC};
use super::machine::{ALONE, Failure, MAX_TRIES, Machine, Step};

/// A long block takes 35 s at 300 bps, and the slow part of the line may lie beyond the host.
const PATIENCE: Duration = Duration::from_secs(60);
/// The file has been acknowledged by then, and some boot loaders do not wait for the end of the batch.
const CLOSING_PATIENCE: Duration = Duration::from_secs(5);
/// A `C` may be an old request that crossed the block, whose ACK is then on its way.
const CROSSING: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Header,
    Data,
    EndOfFile,
    EndOfBatch,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Awaiting {
    FirstRequest,
    /// YMODEM's receiver asks anew after a header and after a file.
    Request,
    Answer,
}

pub struct Sender {
    protocol: Protocol,
    header: Header,
    unread: u64,
    check: Check,
    part: Part,
    awaiting: Awaiting,
    number: u8,
    /// What awaits its answer.
    frame: Vec<u8>,
    tries: u32,
    has_met_silence: bool,
    last_byte: u8,
    waiting_since: Instant,
    /// When to obey a request, unless what follows shows that it was none.
    request_due: Option<Instant>,
    steps: VecDeque<Step>,
}

impl Sender {
    pub fn new(protocol: Protocol, header: Header, now: Instant) -> Self {
        Self {
            protocol,
            unread: header.size.unwrap_or(0),
            header,
            check: Check::Crc,
            part: if protocol == Protocol::Ymodem {
                Part::Header
            } else {
                Part::Data
            },
            awaiting: Awaiting::FirstRequest,
            number: 0,
            frame: Vec::new(),
            tries: 0,
            has_met_silence: false,
            last_byte: 0,
            waiting_since: now,
            request_due: None,
            steps: VecDeque::new(),
        }
    }

    /// A boot loader's banner may hold a `C` too, but inside a word or with more text behind it.
    fn look_for_first_request(&mut self, byte: u8, now: Instant) {
        let is_in_word = self.last_byte.is_ascii_alphanumeric() && self.last_byte != WANT_CRC;
        self.check = match byte {
            NAK => Check::Sum,
            WANT_CRC if !is_in_word => Check::Crc,
            _ => {
                self.request_due = None;
                return;
            }
        };
        self.request_due.get_or_insert(now + ALONE);
    }

    fn send_next(&mut self, now: Instant) {
        self.tries = 0;
        self.has_met_silence = false;
        self.frame = match self.part {
            Part::Header => block::encode(0, &self.header.encode(), 0, self.check),
            Part::Data if self.unread > 0 => {
                return self.steps.push_back(Step::Read(self.next_length()));
            }
            Part::Data | Part::EndOfFile => {
                self.part = Part::EndOfFile;
                vec![EOT]
            }
            Part::EndOfBatch => block::encode(0, &[], 0, self.check),
        };
        self.transmit(now);
    }

    /// A sum is too weak for a long block. The file's end goes in short ones, which need less padding.
    fn next_length(&self) -> usize {
        let may_be_long = self.protocol != Protocol::Xmodem && self.check == Check::Crc;
        if may_be_long && self.unread >= LONG as u64 {
            LONG
        } else {
            self.unread.min(SHORT as u64) as usize
        }
    }

    fn transmit(&mut self, now: Instant) {
        self.tries += 1;
        self.wait_for(Awaiting::Answer, now);
        if self.tries > MAX_TRIES {
            self.give_up(Failure::Damage);
        } else {
            self.steps.push_back(Step::Transmit(self.frame.clone()));
        }
    }

    fn wait_for(&mut self, awaiting: Awaiting, now: Instant) {
        self.awaiting = awaiting;
        self.waiting_since = now;
        self.request_due = None;
    }

    fn handle_ack(&mut self, now: Instant) {
        match self.part {
            Part::Header => {
                self.part = Part::Data;
                self.wait_for(Awaiting::Request, now);
            }
            Part::Data => self.send_next(now),
            Part::EndOfFile if self.protocol == Protocol::Ymodem => {
                self.steps.push_back(Step::EndOfFile);
                self.part = Part::EndOfBatch;
                self.wait_for(Awaiting::Request, now);
            }
            Part::EndOfFile => self.steps.extend([Step::EndOfFile, Step::Complete]),
            Part::EndOfBatch => self.steps.push_back(Step::Complete),
        }
    }

    fn give_up(&mut self, failure: Failure) {
        self.steps.push_back(match self.part {
            Part::EndOfBatch => Step::Complete,
            _ => Step::Fail(failure),
        });
    }
}

impl Machine for Sender {
    fn handle_data(&mut self, wire: &[u8], now: Instant) -> usize {
        for (at, &byte) in wire.iter().enumerate() {
            match (self.awaiting, byte) {
                (_, CAN) if self.last_byte == CAN => self.give_up(Failure::Cancelled),
                (Awaiting::FirstRequest, _) => self.look_for_first_request(byte, now),
                (Awaiting::Request, NAK | WANT_CRC) => self.send_next(now),
                (Awaiting::Answer, ACK) => self.handle_ack(now),
                (Awaiting::Answer, NAK) => _ = self.request_due.get_or_insert(now + ALONE),
                // U-Boot refuses every block this way.
                (Awaiting::Answer, WANT_CRC) => _ = self.request_due.get_or_insert(now + CROSSING),
                _ => {}
            }
            self.last_byte = byte;

            match self.steps.back() {
                // What has come already cannot be the answer to what has yet to go.
                Some(Step::Transmit(_) | Step::Read(_)) => break,
                Some(_) => return at + 1,
                None => {}
            }
        }
        wire.len()
    }

    fn handle_timeout(&mut self, now: Instant) {
        let is_asked = self.request_due.take().is_some();
        let may_repeat = !self.has_met_silence && self.part != Part::EndOfBatch;
        match self.awaiting {
            Awaiting::FirstRequest if is_asked => self.send_next(now),
            Awaiting::FirstRequest => self.give_up(Failure::NotStarted),
            Awaiting::Answer if is_asked => self.transmit(now),
            Awaiting::Answer if may_repeat => {
                self.has_met_silence = true;
                self.transmit(now);
            }
            _ => self.give_up(Failure::Silence),
        }
    }

    fn handle_file_data(&mut self, bytes: &[u8], now: Instant) {
        self.unread -= bytes.len() as u64;
        self.number = self.number.wrapping_add(1);
        self.frame = block::encode(self.number, bytes, PAD, self.check);
        self.transmit(now);
    }

    fn handle_still_sending(&mut self, now: Instant) {
        self.waiting_since = now;
    }

    fn poll(&mut self) -> Option<Step> {
        self.steps.pop_front()
    }

    fn deadline(&self) -> Instant {
        let patience = if self.part == Part::EndOfBatch {
            CLOSING_PATIENCE
        } else {
            PATIENCE
        };
        self.request_due.unwrap_or(self.waiting_since + patience)
    }
}
