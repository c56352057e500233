//! Encoded bytes that wait for the connection, in order.

use std::collections::VecDeque;
use std::mem;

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
