//! The MESSAGES stream of all tabs.

use std::collections::VecDeque;

use jiff::civil::Time;

use crate::notice::Notice;
use crate::port::PortNumber;

const MAX_KEPT: usize = 1000;

#[derive(Clone, Debug)]
pub struct Message {
    pub time: Time,
    pub port: PortNumber,
    pub notice: Notice,
}

#[derive(Debug, Default)]
pub struct Messages {
    kept: VecDeque<Message>,
    count: usize,
}

impl Messages {
    pub(super) fn add(&mut self, time: Time, port: PortNumber, notice: Notice) {
        if self.kept.len() == MAX_KEPT {
            self.kept.pop_front();
        }
        self.kept.push_back(Message { time, port, notice });
        self.count += 1;
    }

    /// The oldest first.
    pub fn kept(&self) -> &VecDeque<Message> {
        &self.kept
    }

    /// How many there have ever been.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Those that came after the first `seen`, which is then brought up to date.
    pub fn unseen(&self, seen: &mut usize) -> impl Iterator<Item = &Message> + use<'_> {
        let new = self.count - std::mem::replace(seen, self.count);
        self.kept.iter().skip(self.kept.len().saturating_sub(new))
    }
}
