//! A server on a virtual clock, which is right in all but one way. It shares no code with the probe's own end.

use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use super::carrier::{Arrival, Carrier};
use crate::notice::{Notice, Word};

const IAC: u8 = 255;
const DONT: u8 = 254;
const DO: u8 = 253;
const WONT: u8 = 252;
const WILL: u8 = 251;
const SB: u8 = 250;
const AYT: u8 = 246;
const NOP: u8 = 241;
const SE: u8 = 240;
const BINARY: u8 = 0;
const ECHO: u8 = 1;
const SGA: u8 = 3;
const TIMING_MARK: u8 = 6;
const NAWS: u8 = 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    None,
    AgreesToUnknown,
    IgnoresUnknown,
    AnswersRefusals,
    AnswersRepeats,
    IgnoresTurningOff,
    RefusesTurningOff,
    AcceptsSecondEcho,
    ForgetsHalfCommands,
    CountsNawsBytes,
    TypesStrayPayload,
    HangsUpOnStray,
    TakesNopForThreeBytes,
    Lacks(u8),
    IgnoresAyt,
    SendsBareCr,
    Mute,
    Chatters,
    Floods,
    HangsUpAtOnce,
}

pub struct Server {
    flaw: Flaw,
    pub now: Instant,
    pub round_trip: Duration,
    pub calls_left: usize,
    /// What it has taken for keys.
    pub typed: Vec<u8>,
    unread: Vec<u8>,
    /// Each as the request that turns it on.
    on: BTreeSet<(u8, u8)>,
    outbox: VecDeque<(Instant, Arrival)>,
}

impl Server {
    pub fn new(flaw: Flaw) -> Self {
        Self {
            flaw,
            now: Instant::now(),
            round_trip: Duration::from_millis(10),
            calls_left: usize::MAX,
            typed: Vec::new(),
            unread: Vec::new(),
            on: BTreeSet::new(),
            outbox: VecDeque::new(),
        }
    }

    fn post(&mut self, arrival: Arrival) {
        self.outbox.push_back((self.now + self.round_trip, arrival));
    }

    fn say(&mut self, bytes: &[u8]) {
        if self.flaw != Flaw::Mute {
            self.post(Arrival::Bytes(bytes.into()));
        }
    }

    fn type_in(&mut self, keys: &[u8]) {
        self.typed.extend(keys);
        self.say(&b"?".repeat(keys.len()));
    }

    /// Acts on the start of `input`, and returns how much that was. `None` if it is not whole yet.
    fn step(&mut self, input: &[u8]) -> Option<usize> {
        match *input {
            [] | [IAC] | [IAC, WILL..=DONT] => None,
            [IAC, verb @ WILL..=DONT, option, ..] => {
                self.negotiate(verb, option);
                Some(3)
            }
            [IAC, SB, NAWS, ..] if self.flaw == Flaw::CountsNawsBytes => Some(9),
            [IAC, SB, ..] => {
                let end = input.windows(2).position(|pair| pair == [IAC, SE])?;
                match self.flaw {
                    _ if input[2] == NAWS => {}
                    Flaw::TypesStrayPayload => self.type_in(&input[3..end]),
                    Flaw::HangsUpOnStray => self.post(Arrival::Closed),
                    _ => {}
                }
                Some(end + 2)
            }
            [IAC, NOP, ..] if self.flaw == Flaw::TakesNopForThreeBytes => {
                (input.len() >= 3).then_some(3)
            }
            [IAC, AYT, ..] if self.flaw != Flaw::IgnoresAyt => {
                self.say(b"[yes]");
                Some(2)
            }
            [IAC, _, ..] => Some(2),
            [key, ..] => {
                self.type_in(&[key]);
                Some(1)
            }
        }
    }

    fn negotiate(&mut self, verb: u8, option: u8) {
        let (request, yes, no) = match verb {
            DO | DONT => ((DO, option), WILL, WONT),
            _ => ((WILL, option), DO, DONT),
        };
        let is_unknown = option > 100;
        let is_supported = match request {
            _ if self.flaw == Flaw::Lacks(option) => false,
            (_, BINARY | SGA) | (DO, ECHO) | (WILL, NAWS) => true,
            (WILL, ECHO) => self.flaw == Flaw::AcceptsSecondEcho,
            _ => is_unknown && self.flaw == Flaw::AgreesToUnknown,
        };

        let wants_on = matches!(verb, DO | WILL);
        let answer = match (wants_on, self.on.contains(&request), self.flaw) {
            _ if request == (DO, TIMING_MARK) => yes,
            (_, _, Flaw::IgnoresUnknown) if is_unknown => return,
            (true, true, Flaw::AnswersRepeats) => yes,
            (false, false, Flaw::AnswersRefusals) => no,
            (true, true, _) | (false, false, _) | (false, true, Flaw::IgnoresTurningOff) => return,
            (false, true, Flaw::RefusesTurningOff) => yes,
            (true, false, _) if is_supported => yes,
            _ => no,
        };

        if answer == yes {
            self.on.insert(request);
        } else {
            self.on.remove(&request);
        }
        self.say(&[IAC, answer, option]);
    }
}

impl Carrier for &mut Server {
    fn now(&self) -> Instant {
        self.now
    }

    async fn call(&mut self, _: Instant) -> Result<(), Notice> {
        let left = self.calls_left.checked_sub(1);
        self.calls_left = left.ok_or_else(|| Word::Refused.saying("nothing listens"))?;
        self.unread.clear();
        self.outbox.clear();
        self.on = BTreeSet::from([(DO, ECHO)]);

        match self.flaw {
            Flaw::HangsUpAtOnce => self.post(Arrival::Closed),
            Flaw::SendsBareCr => self.say(b"\xff\xfb\x01Hello\r\n\x1b[m\rlogin: "),
            _ => {
                // The first CR is parted from its NUL by a read and by a command.
                self.say(b"Hello\r");
                self.say(b"\xff\xfb\x01\0there\r\nlogin: ");
            }
        }
        Ok(())
    }

    async fn send(&mut self, bytes: Vec<u8>, _: Instant) {
        let mut input = [std::mem::take(&mut self.unread), bytes].concat();
        while let Some(length) = self.step(&input) {
            input.drain(..length);
        }
        if self.flaw != Flaw::ForgetsHalfCommands {
            self.unread = input;
        }
    }

    async fn receive(&mut self, deadline: Instant) -> Arrival {
        if self.outbox.is_empty() {
            match self.flaw {
                Flaw::Chatters => self.say(b"tick\r\n"),
                Flaw::Floods => self.say(b"\xff\xfb\x01\xff\xfc\x01\xff\xfd\x20"),
                _ => {}
            }
        }

        match self.outbox.pop_front_if(|(due, _)| *due <= deadline) {
            Some((due, arrival)) => {
                self.now = self.now.max(due);
                arrival
            }
            None => {
                self.now = deadline;
                Arrival::Silence
            }
        }
    }
}
