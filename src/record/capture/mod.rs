//! A packet capture, read as the TCP calls that it holds. It is streamed, so its size does not matter.

mod calls;
mod feed;
mod frames;
#[cfg(test)]
pub mod sample;
mod segment;
mod stream;
#[cfg(test)]
mod tests;

use std::fmt;
use std::io::Read;
use std::net::SocketAddr;
use std::time::Duration;

use pcap_file::DataLink;

use crate::protocol::End;
use calls::Calls;
pub use feed::Feed;
pub use frames::Format;
use frames::{Fault, Frame, Frames, Record};
use segment::{Segment, UnknownLink};

/// A damaged time may be too far off for the clock to hold.
const MAX_TIME: Duration = Duration::from_secs(u32::MAX as u64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct CallId(u64);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Ends {
    pub client: SocketAddr,
    pub server: SocketAddr,
    /// Its opening is not in the capture, so which end is the server is a guess.
    pub was_under_way: bool,
}

impl fmt::Display for Ends {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", self.client, self.server)
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Happening {
    pub call: CallId,
    /// Since the first packet. It never goes back.
    pub time: Duration,
    pub what: What,
}

#[derive(Debug, PartialEq, Eq)]
pub enum What {
    /// The first that is told of a call. One that carries nothing is never told of.
    Begun(Ends),
    Sent(End, Vec<u8>),
    /// This many of its bytes are not in the capture.
    Gap(End, u64),
    Closed(End),
    Reset(End),
    /// The last that is told of a call, whether or not it was closed.
    Over,
}

pub struct Capture<R: Read> {
    /// `None` at the end.
    frames: Option<Frames<R>>,
    calls: Calls,
    packets: u64,
    first_time: Option<Duration>,
    now: Duration,
    unknown_link: Option<DataLink>,
    fault: Option<Fault>,
    has_calls: bool,
}

impl<R: Read> Capture<R> {
    pub fn new(format: Format, input: R) -> Result<Self, String> {
        let frames = Frames::new(format, input)
            .map_err(|fault| format!("the capture's header cannot be read: {fault}"))?;

        Ok(Self {
            frames: Some(frames),
            calls: Calls::default(),
            packets: 0,
            first_time: None,
            now: Duration::ZERO,
            unknown_link: None,
            fault: None,
            has_calls: false,
        })
    }

    /// Once it has ended: why some of it, or all, could not be shown.
    pub fn shortfall(&self) -> Option<String> {
        if let Some(fault) = &self.fault {
            return Some(format!("stopped at packet {}: {fault}", self.packets + 1));
        }
        if let Some(link) = self.unknown_link {
            let number = u32::from(link);
            return Some(format!(
                "packets of link type {number} were left out; Ethernet, Linux cooked, loopback and raw IP are read"
            ));
        }
        (!self.has_calls).then(|| "the capture has no TCP call that carries data".into())
    }

    fn take(&mut self, frame: &Frame) {
        self.packets += 1;
        if let Some(time) = frame.time {
            let first = *self.first_time.get_or_insert(time);
            self.now = time.saturating_sub(first).clamp(self.now, MAX_TIME);
        }

        match Segment::of(frame) {
            Ok(Some(segment)) => self.calls.handle_segment(&segment, self.now),
            Ok(None) => {}
            Err(UnknownLink(link)) => self.unknown_link = Some(link),
        }
    }
}

/// A record that cannot be read ends the capture, after all that came before it.
impl<R: Read> Iterator for Capture<R> {
    type Item = Happening;

    fn next(&mut self) -> Option<Happening> {
        loop {
            if let Some(happening) = self.calls.poll() {
                self.has_calls = true;
                return Some(happening);
            }

            match self.frames.as_mut()?.next_record() {
                Ok(Some(Record::Frame(frame))) => self.take(&frame),
                Ok(Some(Record::Other)) => {}
                end => {
                    self.fault = end.err();
                    self.frames = None;
                    self.calls.handle_end();
                }
            }
        }
    }
}
