//! The counts and times of a connection.

use std::time::Duration;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    pub bytes: u64,
    /// Reads or writes, which are segments unless the kernel joins or splits them.
    pub segments: u64,
}

impl Traffic {
    pub(super) fn count(&mut self, bytes: usize) {
        self.bytes += bytes as u64;
        self.segments += 1;
    }
}

/// What the inspector and the status bar show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Gauges {
    pub received: Traffic,
    pub sent: Traffic,
    /// From a request to its answer.
    pub round_trip: Option<Duration>,
    /// Whether the other end has sent any Telnet command. A bare serial bridge never does.
    pub has_spoken_telnet: bool,
}
