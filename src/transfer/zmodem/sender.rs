//! The sending end of ZMODEM, for one file. It does no I/O, and reads no clock.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::frame::{CANFC32, CANFDX, CANOVIO, Check, Decoder, ESCCTL, Encoder, End, Item, Kind};
use super::offer::Offer;
use super::patience::{Fault, Patience};

/// Time for one block at 1200 bps.
const WAIT: Duration = Duration::from_secs(10);
/// What may be unacknowledged. rz counts an error for every few kilobytes that it has to skip.
const WINDOW: u32 = 16 * 1024;
const MAX_BLOCK: u32 = 1024;
const MIN_BLOCK: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Sent,
    Declined,
}

enum State {
    Greeting,
    Offering,
    /// The receiver wants the checksum of so many bytes, to compare with a file that it has.
    Summing(flate2::Crc, u32),
    Sending,
    /// One block has gone since an error. No more goes until the receiver is in step again.
    Probing,
    EndingFile,
    Leaving,
    Complete,
}

pub struct Sender {
    state: State,
    decoder: Decoder,
    encoder: Encoder,
    patience: Patience,
    offer: Offer,
    size: u32,
    sent: u32,
    acknowledged: u32,
    block_size: u32,
    /// What the receiver said in ZRINIT.
    abilities: u32,
    is_in_frame: bool,
    is_recovering: bool,
    /// Whether ZEOF has gone. A late ZRPOS may since have set us back, though the receiver has the whole file.
    has_sent_end: bool,
}

impl Sender {
    pub fn new(offer: Offer, now: Instant) -> Result<Self, Fault> {
        let mut sender = Self {
            state: State::Greeting,
            decoder: Decoder::default(),
            encoder: Encoder::default(),
            patience: Patience::new(WAIT, now),
            size: offer.size.try_into().map_err(|_| Fault::TooLarge)?,
            offer,
            sent: 0,
            acknowledged: 0,
            block_size: MAX_BLOCK,
            abilities: 0,
            is_in_frame: false,
            is_recovering: false,
            has_sent_end: false,
        };
        sender.announce();
        Ok(sender)
    }

    /// The part of the file that `handle_read` should be given now.
    pub fn poll_read(&self) -> Option<Range<u32>> {
        let (start, limit) = match &self.state {
            State::Summing(crc, length) => (crc.amount(), *length),
            State::Sending if self.sent - self.acknowledged < self.window() => {
                let window_end = self.acknowledged.saturating_add(self.window());
                (self.sent, self.size.min(window_end))
            }
            _ => return None,
        };
        Some(start..limit.min(start.saturating_add(self.block_size)))
    }

    pub fn handle_read(&mut self, data: &[u8], now: Instant) {
        self.patience.postpone(now);
        if let State::Summing(crc, length) = &mut self.state {
            crc.update(data);
            if crc.amount() == *length {
                self.encoder.header(Kind::ZCRC, crc.sum());
                self.state = State::Offering;
            }
            return;
        }

        if !self.is_in_frame {
            self.encoder.header(Kind::ZDATA, self.sent);
        }
        self.sent += data.len() as u32;

        let is_window_full = self.sent - self.acknowledged >= self.window();
        let end = if self.sent == self.size {
            End::Last
        } else if self.is_recovering || (is_window_full && !self.can_stream()) {
            End::LastWithAck
        } else if self.can_stream() {
            End::MoreWithAck
        } else {
            End::More
        };
        self.encoder.block(data, end);
        self.is_in_frame = !end.is_last();

        if end == End::Last {
            self.state = State::EndingFile;
            self.has_sent_end = true;
            self.announce();
        } else if self.is_recovering {
            self.state = State::Probing;
        }
    }

    /// Takes bytes from `wire` up to the end of the next header.
    pub fn handle_wire(
        &mut self,
        wire: &mut &[u8],
        now: Instant,
    ) -> Result<Option<Outcome>, Fault> {
        match self.decoder.next(wire) {
            Some(Item::Header(kind, value)) => self.handle_header(kind, value, now),
            Some(Item::Cancel) => Err(Fault::Cancelled),
            _ => Ok(None),
        }
    }

    pub fn handle_time(&mut self, now: Instant) -> Result<(), Fault> {
        if !self.patience.has_run_out(now)? {
            return Ok(());
        }
        // The file is settled, and a receiver whose ZFIN was lost has left.
        if let State::Leaving = self.state {
            self.enter(State::Complete, now);
            return Ok(());
        }
        self.try_again(now)
    }

    /// The receiver has no cause yet to answer.
    pub fn postpone(&mut self, now: Instant) {
        self.patience.postpone(now);
    }

    pub fn poll_transmit(&mut self) -> Option<Vec<u8>> {
        self.encoder.take()
    }

    pub fn deadline(&self) -> Instant {
        self.patience.deadline()
    }

    pub fn position(&self) -> u32 {
        self.sent
    }

    pub fn is_complete(&self) -> bool {
        matches!(self.state, State::Complete)
    }

    fn handle_header(
        &mut self,
        kind: Kind,
        value: u32,
        now: Instant,
    ) -> Result<Option<Outcome>, Fault> {
        match (&self.state, kind) {
            (State::Leaving, Kind::ZFIN) => self.enter(State::Complete, now),
            // It may be a late answer to ZRQINIT, so the offer is not repeated at once.
            (State::Offering, Kind::ZRINIT) => self.patience.shorten(now),
            (State::Leaving, Kind::ZRINIT) | (_, Kind::ZNAK) => self.try_again(now)?,
            (State::Leaving | State::Complete, _) => {}
            (_, Kind::ZFIN | Kind::ZABORT | Kind::ZFERR) => return Err(Fault::GaveUp),
            (State::Greeting, Kind::ZCHALLENGE) => self.encoder.hex_header(Kind::ZACK, value),
            (State::Greeting, Kind::ZRINIT) => {
                self.abilities = value;
                self.encoder.escapes_controls = value & ESCCTL != 0;
                if value & CANFC32 != 0 {
                    self.encoder.check = Check::Crc32;
                }
                self.enter(State::Offering, now);
            }
            (State::Greeting, _) => {}
            (State::Offering, Kind::ZCRC) => {
                // Zero stands for the whole file.
                let length = if value == 0 {
                    self.size
                } else {
                    value.min(self.size)
                };
                self.patience.retry(now)?;
                self.state = State::Summing(flate2::Crc::new(), length);
            }
            (_, Kind::ZRPOS) => self.handle_position(value, now)?,
            (_, Kind::ZACK) => self.handle_ack(value, now),
            (_, Kind::ZSKIP) => {
                self.enter(State::Leaving, now);
                return Ok(Some(Outcome::Declined));
            }
            (_, Kind::ZRINIT) if self.has_sent_end => {
                self.enter(State::Leaving, now);
                return Ok(Some(Outcome::Sent));
            }
            _ => {}
        }
        Ok(None)
    }

    fn handle_position(&mut self, position: u32, now: Instant) -> Result<(), Fault> {
        if position > self.size {
            return Err(Fault::BeyondEnd);
        }

        let is_first = matches!(self.state, State::Offering | State::Summing(..));
        if is_first || position > self.acknowledged {
            self.patience.note_progress(now);
        } else if self.is_recovering && position == self.acknowledged {
            // rz repeats its request while it skips the rest of a damaged window.
            self.patience.shorten(now);
            return Ok(());
        }

        self.acknowledged = position;
        self.sent = position;
        self.state = State::Sending;
        if is_first {
            Ok(())
        } else {
            self.try_again(now)
        }
    }

    fn handle_ack(&mut self, position: u32, now: Instant) {
        if position <= self.acknowledged || position > self.sent {
            return;
        }
        self.acknowledged = position;
        self.patience.note_progress(now);
        self.block_size = MAX_BLOCK.min(self.block_size + MIN_BLOCK);
        self.is_recovering = false;
        if let State::Probing = self.state {
            self.state = State::Sending;
        }
    }

    fn try_again(&mut self, now: Instant) -> Result<(), Fault> {
        self.patience.retry(now)?;
        let is_last_block_in_doubt = self.is_recovering && matches!(self.state, State::EndingFile);
        if is_last_block_in_doubt || matches!(self.state, State::Sending | State::Probing) {
            self.state = State::Sending;
            self.sent = self.acknowledged;
            self.is_recovering = true;
            // A shorter block has a better chance on a noisy line.
            self.block_size = MIN_BLOCK.max(self.block_size / 2);
        }
        self.announce();
        Ok(())
    }

    fn enter(&mut self, state: State, now: Instant) {
        self.state = state;
        self.patience.note_progress(now);
        self.announce();
    }

    /// Ends any frame of data, and sends what opens the present state.
    fn announce(&mut self) {
        if std::mem::take(&mut self.is_in_frame) {
            self.encoder.block(&[], End::Last);
        }
        match self.state {
            State::Greeting => self.encoder.hex_header(Kind::ZRQINIT, 0),
            State::Offering => {
                self.encoder.header(Kind::ZFILE, self.offer.flags());
                self.encoder.block(&self.offer.block(), End::LastWithAck);
            }
            State::EndingFile => self.encoder.header(Kind::ZEOF, self.size),
            State::Leaving => self.encoder.hex_header(Kind::ZFIN, 0),
            State::Complete => self.encoder.over_and_out(),
            State::Summing(..) | State::Sending | State::Probing => {}
        }
    }

    /// Whether the receiver can answer and write while data arrives.
    fn can_stream(&self) -> bool {
        self.abilities & (CANFDX | CANOVIO | 0xffff) == CANFDX | CANOVIO
    }

    fn window(&self) -> u32 {
        match self.abilities & 0xffff {
            0 if self.can_stream() => WINDOW,
            0 => MAX_BLOCK,
            buffer => buffer.min(WINDOW),
        }
    }
}
