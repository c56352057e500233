//! The user's data waits here, so that the core's replies go out ahead of it.

use std::collections::VecDeque;
use std::time::Instant;

use super::Turn;
use crate::pacer::Pacer;
use crate::protocol::options::extend_ascii;
use crate::protocol::{Command, Telnet, TelnetOption, Transmit};

/// Typed keys past this ring the bell. Pastes and transfers wait instead.
const MAX_QUEUED: usize = 64 << 10;
/// The most user data that can stand between a reply and the socket.
const RELEASE: usize = 16 << 10;

#[derive(Debug)]
pub(in crate::port) enum Outgoing {
    Data(VecDeque<u8>),
    /// One whose place among the data matters.
    Command(Command),
    Extended(extend_ascii::Character),
}

/// What a connection that we close has yet to send.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parting {
    /// Who is at the other end. It is empty if nobody is left to send to.
    pub peer: String,
    pub unsent: VecDeque<Transmit>,
    /// In bits a second.
    pub rate: Option<u32>,
}

#[derive(Debug, Default)]
pub struct SendQueue {
    items: VecDeque<Outgoing>,
    size: usize,
    pacer: Pacer,
    turn: Turn,
}

impl SendQueue {
    pub fn len(&self) -> usize {
        self.size
    }

    pub fn has_room(&self) -> bool {
        self.size < MAX_QUEUED
    }

    pub fn turn(&self) -> Turn {
        self.turn
    }

    pub(super) fn handle_go_ahead(&mut self) {
        self.turn = Turn::Ours;
    }

    /// Lets all that is queued go, whoever has the turn.
    pub(super) fn override_turn(&mut self) {
        if self.size > 0 {
            self.turn.override_wait();
        }
    }

    /// Whether data is next, and must wait for the host's GA.
    pub(super) fn awaits_turn(&mut self, now: Instant) -> bool {
        matches!(self.items.front(), Some(Outgoing::Data(_))) && self.turn.holds(now)
    }

    pub(super) fn push(&mut self, item: Outgoing) {
        self.size += match &item {
            Outgoing::Data(bytes) => bytes.len(),
            _ => 1,
        };
        match (self.items.back_mut(), item) {
            (Some(Outgoing::Data(last)), Outgoing::Data(mut bytes)) => last.append(&mut bytes),
            (_, item) => self.items.push_back(item),
        }
    }

    /// The data at the front.
    pub(super) fn take_data(&mut self) -> Vec<u8> {
        self.take_up_to(usize::MAX)
    }

    fn take_up_to(&mut self, limit: usize) -> Vec<u8> {
        let Some(Outgoing::Data(bytes)) = self.items.front_mut() else {
            return Vec::new();
        };
        let taken: Vec<u8> = bytes.drain(..limit.min(bytes.len())).collect();
        if bytes.is_empty() {
            self.items.pop_front();
        }
        self.size -= taken.len();
        taken
    }

    pub(super) fn clear(&mut self) {
        self.items.clear();
        self.size = 0;
        self.turn.end_wait();
    }

    /// Hands the core as much as `rate` allows.
    pub(super) fn release(&mut self, telnet: &mut Telnet, rate: Option<u32>, now: Instant) {
        let data = self.take_up_to(self.pacer.allowance(rate, now).min(RELEASE));
        if !data.is_empty() {
            self.pacer.spend(data.len(), rate, now);
            telnet.send_data(&data);
        }

        while let Some(item) = self
            .items
            .pop_front_if(|item| !matches!(item, Outgoing::Data(_)))
        {
            self.size -= 1;
            if matches!(item, Outgoing::Command(Command::GoAhead)) {
                self.turn.pass();
            }
            match item {
                Outgoing::Command(command) => telnet.send_command(command),
                Outgoing::Extended(key) => {
                    telnet.send_subnegotiation(TelnetOption::EXTEND_ASCII, &key.encode());
                }
                Outgoing::Data(_) => {}
            }
        }

        if self.size == 0 {
            self.turn.end_wait();
        }
    }

    /// A Synch drops the text that waits, but it is there to hurry a BREAK (RFC 318).
    pub(super) fn release_breaks(&mut self, telnet: &mut Telnet) {
        self.items.retain(|item| {
            let is_break = matches!(item, Outgoing::Command(Command::Break));
            if is_break {
                telnet.send_command(Command::Break);
                self.size -= 1;
            }
            !is_break
        });
    }

    pub(super) fn release_all(&mut self, telnet: &mut Telnet, now: Instant) {
        self.pacer = Pacer::default();
        while self.size > 0 {
            self.release(telnet, None, now);
        }
    }

    pub(super) fn due(&self, now: Instant) -> Option<Instant> {
        let due = self.turn.due(now).or(self.pacer.busy_until(now));
        due.filter(|_| self.size > 0)
    }
}
