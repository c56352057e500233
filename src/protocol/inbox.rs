//! Bytes read from the connection and not yet parsed, inflated on the way while MCCP2 is on.

use crate::protocol::options::mccp::{Inflater, Progress};

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    taken: usize,
}

impl Buffer {
    fn rest(&self) -> &[u8] {
        &self.bytes[self.taken..]
    }
}

#[derive(Default)]
pub struct Inbox {
    wire: Buffer,
    inflated: Buffer,
    inflater: Option<Box<Inflater>>,
    inflater_has_more: bool,
    /// Reported once the text before it has been taken.
    fault: Option<flate2::DecompressError>,
}

impl Inbox {
    pub fn is_empty(&self) -> bool {
        self.pending().is_empty() && self.wire.rest().is_empty() && !self.inflater_has_more
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.wire.bytes.drain(..self.wire.taken);
        self.wire.taken = 0;
        self.wire.bytes.extend_from_slice(bytes);
    }

    pub fn is_inflating(&self) -> bool {
        self.inflater.is_some()
    }

    /// Returns false if the stream is compressed already.
    pub fn start_inflating(&mut self) -> bool {
        let was_plain = self.inflater.is_none();
        self.inflater
            .get_or_insert_with(|| Box::new(Inflater::new()));
        was_plain
    }

    /// Inflates one more step, if the last is used up.
    pub fn refill(&mut self) -> Result<(), flate2::DecompressError> {
        let Some(inflater) = self
            .inflater
            .as_mut()
            .filter(|_| self.inflated.rest().is_empty())
        else {
            return Ok(());
        };
        self.fault.take().map_or(Ok(()), Err)?;
        let mut rest = self.wire.rest();
        self.inflated.taken = 0;
        let progress = inflater
            .inflate(&mut rest, &mut self.inflated.bytes)
            .unwrap_or_else(|fault| {
                self.fault = Some(fault);
                Progress::More
            });
        self.inflater_has_more = progress == Progress::More;
        self.wire.taken = self.wire.bytes.len()
            - if progress == Progress::NeedsInput {
                0
            } else {
                rest.len()
            };
        if progress == Progress::Ended {
            self.inflater = None;
        }
        Ok(())
    }

    fn is_reading_inflated(&self) -> bool {
        self.inflater.is_some() || !self.inflated.rest().is_empty()
    }

    pub fn pending(&self) -> &[u8] {
        if self.is_reading_inflated() {
            self.inflated.rest()
        } else {
            self.wire.rest()
        }
    }

    fn buffer_mut(&mut self) -> &mut Buffer {
        if self.is_reading_inflated() {
            &mut self.inflated
        } else {
            &mut self.wire
        }
    }

    pub fn consume(&mut self, bytes: usize) {
        self.buffer_mut().taken += bytes;
    }

    /// Makes `bytes` the next to be parsed.
    pub fn put_back(&mut self, bytes: Vec<u8>) {
        let buffer = self.buffer_mut();
        buffer.bytes.splice(buffer.taken..buffer.taken, bytes);
    }
}
