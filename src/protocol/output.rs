//! Encoded bytes that wait for the connection, in order.

use std::collections::VecDeque;
use std::mem;
use std::num::NonZeroUsize;

/// Bytes to write to the connection.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Transmit {
    /// What to write.
    pub bytes: Vec<u8>,
    /// Whether the last byte goes as TCP urgent data.
    pub urgent: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Output {
    /// Runs that end in a Data Mark.
    urgent: VecDeque<Vec<u8>>,
    /// What follows the last of them.
    pub tail: Vec<u8>,
    /// How much of that nothing may pass.
    settled: usize,
}

impl Output {
    pub fn mark_urgent(&mut self) {
        let run = self.take_tail();
        self.urgent.push_back(run);
    }

    pub fn settle(&mut self) {
        self.settled = self.tail.len();
    }

    pub fn take_unsettled(&mut self) -> Vec<u8> {
        self.tail.split_off(self.settled)
    }

    fn take_tail(&mut self) -> Vec<u8> {
        self.settled = 0;
        mem::take(&mut self.tail)
    }

    pub fn len(&self) -> usize {
        // An allowance for each run, so that a flood of two-byte Synchs counts for the memory that it takes.
        self.tail.len() + self.urgent.iter().map(|run| run.len() + 256).sum::<usize>()
    }

    /// The same as `pop`, but what is past `limit` stays. Only the last piece of an urgent run is urgent.
    pub fn pop_within(&mut self, limit: NonZeroUsize) -> Option<Transmit> {
        let next = self.urgent.front_mut().unwrap_or(&mut self.tail);
        if next.len() <= limit.get() {
            return self.pop();
        }

        let bytes = next.drain(..limit.get()).collect();
        // The cut may be inside a frame, whose rest must come next.
        self.settle();
        Some(Transmit {
            bytes,
            urgent: false,
        })
    }

    pub fn pop(&mut self) -> Option<Transmit> {
        match self.urgent.pop_front() {
            Some(bytes) => Some(Transmit {
                bytes,
                urgent: true,
            }),
            None => (!self.tail.is_empty()).then(|| Transmit {
                bytes: self.take_tail(),
                urgent: false,
            }),
        }
    }
}
