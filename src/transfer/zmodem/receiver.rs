//! The receiving end of ZMODEM. It does no I/O, and reads no clock.

use std::time::{Duration, Instant};

use super::frame::{CANFC32, CANFDX, CANOVIO, Decoder, Encoder, End, Item, Kind};
use super::offer::Offer;
use super::patience::{Fault, Patience};

/// Any byte starts it anew, so it need not allow for a slow line.
const WAIT: Duration = Duration::from_secs(5);

#[derive(Debug, PartialEq, Eq)]
pub enum Event {
    /// Answer it with `accept`.
    Offered(Offer),
    /// The file does not begin with the prefix, and comes from its start.
    PrefixRefused,
    Data(Vec<u8>),
    FileEnded,
}

/// The part of a file that the receiver may have already.
#[derive(Clone, Copy)]
pub struct Prefix {
    pub length: u32,
    pub crc: u32,
}

#[derive(Clone, Copy)]
enum State {
    BetweenFiles,
    Comparing(Prefix),
    Receiving,
    Complete,
}

pub struct Receiver {
    state: State,
    decoder: Decoder,
    encoder: Encoder,
    patience: Patience,
    position: u32,
    file_flags: u32,
}

impl Receiver {
    pub fn new(now: Instant) -> Self {
        let mut receiver = Self {
            state: State::BetweenFiles,
            decoder: Decoder::default(),
            encoder: Encoder::default(),
            patience: Patience::new(WAIT, now),
            position: 0,
            file_flags: 0,
        };
        receiver.ask();
        receiver
    }

    pub fn accept(&mut self, prefix: Option<Prefix>, now: Instant) {
        self.position = 0;
        self.enter(prefix.map_or(State::Receiving, State::Comparing), now);
    }

    /// Takes bytes from `wire` up to the end of the next header or block.
    pub fn handle_wire(&mut self, wire: &mut &[u8], now: Instant) -> Result<Option<Event>, Fault> {
        self.patience.postpone(now);
        match self.decoder.next(wire) {
            Some(Item::Header(kind, value)) => return self.handle_header(kind, value, now),
            Some(Item::Block(kind, data, end)) => return self.handle_block(kind, data, end, now),
            Some(Item::Cancel) => return Err(Fault::Cancelled),
            Some(Item::DamagedBlock) => self.ask_again(now)?,
            // Data that is being skipped may look like a header, so this proves no loss.
            Some(Item::DamagedHeader) => self.patience.shorten(now),
            None => {}
        }
        Ok(None)
    }

    pub fn handle_time(&mut self, now: Instant) -> Result<Option<Event>, Fault> {
        if !self.patience.has_run_out(now)? {
            return Ok(None);
        }
        // Not every sender knows ZCRC.
        if let State::Comparing(_) = self.state {
            self.accept(None, now);
            return Ok(Some(Event::PrefixRefused));
        }
        self.ask_again(now)?;
        Ok(None)
    }

    pub fn poll_transmit(&mut self) -> Option<Vec<u8>> {
        self.encoder.take()
    }

    pub fn deadline(&self) -> Instant {
        self.patience.deadline()
    }

    pub fn is_complete(&self) -> bool {
        matches!(self.state, State::Complete)
    }

    fn handle_header(
        &mut self,
        kind: Kind,
        value: u32,
        now: Instant,
    ) -> Result<Option<Event>, Fault> {
        match (self.state, kind) {
            (_, Kind::ZCOMMAND) => return Err(Fault::Command),
            (_, Kind::ZFILE) => self.file_flags = value,
            (_, Kind::ZFREECNT) => self.encoder.hex_header(Kind::ZACK, u32::MAX),
            (State::BetweenFiles, Kind::ZFIN) => self.enter(State::Complete, now),
            (State::BetweenFiles, Kind::ZRQINIT | Kind::ZEOF) | (_, Kind::ZNAK) => {
                self.ask_again(now)?
            }
            (_, Kind::ZFIN | Kind::ZABORT | Kind::ZFERR | Kind::ZSKIP) => {
                return Err(Fault::GaveUp);
            }
            (State::Comparing(prefix), Kind::ZCRC) => {
                let is_same = value == prefix.crc;
                self.position = if is_same { prefix.length } else { 0 };
                self.enter(State::Receiving, now);
                return Ok((!is_same).then_some(Event::PrefixRefused));
            }
            (State::Receiving, Kind::ZDATA) if value == self.position => {}
            (_, Kind::ZDATA) => self.ask_again(now)?,
            (State::Receiving, Kind::ZEOF) if value == self.position => {
                self.enter(State::BetweenFiles, now);
                return Ok(Some(Event::FileEnded));
            }
            // It may have left before our ZRPOS arrived.
            (State::Receiving, Kind::ZEOF) => self.patience.shorten(now),
            _ => {}
        }
        Ok(None)
    }

    fn handle_block(
        &mut self,
        kind: Kind,
        data: Vec<u8>,
        end: End,
        now: Instant,
    ) -> Result<Option<Event>, Fault> {
        match (self.state, kind) {
            (State::Receiving, Kind::ZDATA) => {
                let position = self.position.checked_add(data.len() as u32);
                self.position = position.ok_or(Fault::TooLarge)?;
                if end.wants_ack() {
                    self.encoder.hex_header(Kind::ZACK, self.position);
                }
                if !data.is_empty() {
                    self.patience.note_progress(now);
                    return Ok(Some(Event::Data(data)));
                }
            }
            (State::BetweenFiles, Kind::ZFILE) => {
                return Ok(Some(Event::Offered(Offer::parse(self.file_flags, &data))));
            }
            (_, Kind::ZSINIT) => self.encoder.hex_header(Kind::ZACK, 1),
            _ => self.ask_again(now)?,
        }
        Ok(None)
    }

    fn enter(&mut self, state: State, now: Instant) {
        self.state = state;
        self.patience.note_progress(now);
        self.ask();
    }

    fn ask_again(&mut self, now: Instant) -> Result<(), Fault> {
        self.patience.retry(now)?;
        self.ask();
        Ok(())
    }

    /// Tells the sender what is wanted next.
    fn ask(&mut self) {
        let (kind, value) = match self.state {
            State::BetweenFiles => (Kind::ZRINIT, CANFDX | CANOVIO | CANFC32),
            State::Comparing(prefix) => (Kind::ZCRC, prefix.length),
            State::Receiving => (Kind::ZRPOS, self.position),
            State::Complete => (Kind::ZFIN, 0),
        };
        self.decoder.skip_to_header();
        self.encoder.hex_header(kind, value);
    }
}
