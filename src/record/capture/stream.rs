//! One direction of a TCP connection, put back in order.

use std::collections::BTreeMap;
use std::time::Duration;

use super::segment::Segment;

/// Bytes that their receiver has acknowledged will not be sent again. They are still awaited for this long, since a
/// capture from several queues or a mirror port is not quite in order.
const GRACE: Duration = Duration::from_millis(100);
/// About what the map and the allocator need for each piece that is held.
const OVERHEAD: usize = 96;

#[derive(Debug, PartialEq, Eq)]
pub enum Piece {
    Bytes(Vec<u8>),
    /// This many bytes were sent, and are not in the capture.
    Gap(u64),
    Fin,
}

/// Places in the stream count bytes from its origin. Unlike sequence numbers, they do not wrap.
#[derive(Default)]
pub struct Stream {
    /// The sequence number of the first byte.
    origin: Option<u32>,
    /// The place of the next byte to give out.
    next: i64,
    /// What has come before its turn, by its place.
    held: BTreeMap<i64, Vec<u8>>,
    weight: usize,
    /// How far the sender is known to have got, and how far the receiver.
    sent: i64,
    acknowledged: i64,
    fin: Option<i64>,
    /// Since when the hole at `next` has been known to be the capture's loss, and not the network's.
    missed_since: Option<Duration>,
    has_ended: bool,
}

impl Stream {
    /// The memory that it holds.
    pub fn weight(&self) -> usize {
        self.weight
    }

    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    /// Whether a SYN with this number belongs to another connection.
    pub fn is_foreign(&self, syn: u32) -> bool {
        self.origin
            .is_some_and(|origin| origin != syn.wrapping_add(1))
    }

    /// RFC 9293 section 3.4: sequence numbers are compared modulo 2^32.
    fn place(&self, sequence: u32) -> Option<i64> {
        let expected = self.origin?.wrapping_add(self.next as u32);
        Some(self.next + i64::from(sequence.wrapping_sub(expected) as i32))
    }

    pub fn handle_segment(&mut self, segment: &Segment<'_>) {
        let sequence = segment.sequence.wrapping_add(segment.is_syn.into());
        let length = segment.bytes.len() as i64 + i64::from(segment.cut_off);
        // An empty segment may be a keep-alive, whose number is one too low.
        if segment.is_syn || segment.is_fin || length > 0 {
            self.origin.get_or_insert(sequence);
        }
        let Some(place) = self.place(sequence).filter(|_| !self.has_ended) else {
            return;
        };

        if length > 0 {
            self.sent = self.sent.max(place + length);
        }
        if segment.is_fin {
            self.fin = Some(place + length);
        }

        let before = self.held.get(&place).map_or(0, Vec::len);
        let is_new = place + segment.bytes.len() as i64 > self.next;
        if is_new && segment.bytes.len() > before {
            self.weight += segment.bytes.len() + OVERHEAD;
            if let Some(shorter) = self.held.insert(place, segment.bytes.into()) {
                self.weight -= shorter.len() + OVERHEAD;
            }
        }
    }

    pub fn handle_acknowledgment(&mut self, sequence: u32) {
        if let Some(place) = self.place(sequence) {
            self.acknowledged = self.acknowledged.max(place);
        }
    }

    /// The next piece whose turn has come.
    pub fn poll(&mut self, now: Duration) -> Option<Piece> {
        if let Some(piece) = self.next_in_order() {
            self.missed_since = None;
            return Some(piece);
        }

        let resumes = self.resumption()?;
        if self.acknowledged < resumes {
            return None;
        }
        let since = *self.missed_since.get_or_insert(now);
        if now.saturating_sub(since) < GRACE {
            return None;
        }
        self.skip_to(resumes)
    }

    /// The next piece, with no more waiting for what is missing.
    pub fn force(&mut self) -> Option<Piece> {
        if let Some(piece) = self.next_in_order() {
            return Some(piece);
        }

        // The last number that was acknowledged may be that of a FIN, which is no byte.
        let known_end = self.sent.max(self.acknowledged - 1);
        self.skip_to(self.resumption().unwrap_or(known_end))
    }

    /// Where the hole at `next` ends, if anything after it has come.
    fn resumption(&self) -> Option<i64> {
        self.held.keys().next().copied().or(self.fin)
    }

    fn skip_to(&mut self, place: i64) -> Option<Piece> {
        if self.has_ended || place <= self.next {
            return None;
        }

        let length = place.abs_diff(self.next);
        self.next = place;
        self.missed_since = None;
        Some(Piece::Gap(length))
    }

    fn next_in_order(&mut self) -> Option<Piece> {
        while let Some(first) = self.held.first_entry().filter(|it| *it.key() <= self.next) {
            let (place, mut bytes) = first.remove_entry();
            self.weight -= bytes.len() + OVERHEAD;

            let repeated = self.next.abs_diff(place);
            if repeated < bytes.len() as u64 {
                bytes.drain(..repeated as usize);
                self.next += bytes.len() as i64;
                return Some(Piece::Bytes(bytes));
            }
        }

        if self.has_ended || self.fin.is_none_or(|fin| fin > self.next) {
            return None;
        }
        self.has_ended = true;
        self.held.clear();
        self.weight = 0;
        Some(Piece::Fin)
    }
}
