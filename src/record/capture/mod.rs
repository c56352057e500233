//! A packet capture, read as the TCP calls that it holds. It is streamed, so its size does not matter.

mod calls;
mod frames;
#[cfg(test)]
pub mod sample;
mod segment;
mod stream;
#[cfg(test)]
mod tests;

use std::io::Read;
use std::net::SocketAddr;
use std::time::Duration;

use pcap_file::DataLink;

use calls::Calls;
pub use frames::Format;
use frames::{Fault, Frame, Frames, Record};
use segment::{Segment, UnknownLink};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Client,
    Server,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct CallId(u64);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Ends {
    pub client: SocketAddr,
    pub server: SocketAddr,
    /// Its opening is not in the capture, so which end is the server is a guess.
    pub was_under_way: bool,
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

#[derive(Debug, PartialEq, Eq)]
pub enum Progress {
    Happened(Happening),
    /// A record was read. It is told so that a caller can bound its work.
    Read,
    Ended,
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

    /// A record that cannot be read ends the capture, after all that came before it.
    pub fn advance(&mut self) -> Progress {
        if let Some(happening) = self.calls.poll() {
            self.has_calls = true;
            return Progress::Happened(happening);
        }
        let Some(frames) = &mut self.frames else {
            return Progress::Ended;
        };

        match frames.next_record() {
            Ok(Some(Record::Frame(frame))) => self.take(&frame),
            Ok(Some(Record::Other)) => {}
            end => {
                self.fault = end.err();
                self.frames = None;
                self.calls.handle_end();
            }
        }
        Progress::Read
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
            self.now = self.now.max(time.saturating_sub(first));
        }

        match Segment::of(frame) {
            Ok(Some(segment)) => self.calls.handle_segment(&segment, self.now),
            Ok(None) => {}
            Err(UnknownLink(link)) => self.unknown_link = Some(link),
        }
    }
}
