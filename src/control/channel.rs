//! Frames over a local stream, in both directions, without ever blocking. A frame is a kind, a length and a body.

use std::future::poll_fn;
use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use crate::system::local::Stream;

const MESSAGE: u8 = b'm';
const DRAWING: u8 = b'd';
const HEAD: usize = 5;
const READ_SIZE: usize = 16 << 10;

#[derive(Debug, PartialEq, Eq)]
pub enum Frame<T> {
    /// It travels as JSON.
    Message(T),
    /// Bytes for a terminal.
    Drawing(Vec<u8>),
}

pub struct Channel {
    stream: Stream,
    /// The longest body that is taken.
    limit: usize,
    received: Vec<u8>,
    unsent: Vec<u8>,
    /// How much of `unsent` has gone after all.
    written: usize,
}

/// Takes the first frame off `bytes`, once it is whole.
pub fn take_frame<T: DeserializeOwned>(
    bytes: &mut Vec<u8>,
    limit: usize,
) -> io::Result<Option<Frame<T>>> {
    let Some(&[kind, ref length @ ..]) = bytes.first_chunk::<HEAD>() else {
        return Ok(None);
    };
    let length = u32::from_be_bytes(*length) as usize;
    if ![MESSAGE, DRAWING].contains(&kind) || length > limit {
        return Err(io::Error::other("a message was malformed or too long"));
    }
    let Some(body) = bytes[HEAD..].get(..length) else {
        return Ok(None);
    };

    let frame = match kind {
        MESSAGE => Frame::Message(serde_json::from_slice(body)?),
        _ => Frame::Drawing(body.into()),
    };
    bytes.drain(..HEAD + length);
    Ok(Some(frame))
}

impl Channel {
    pub fn new(stream: Stream, limit: usize) -> Self {
        Self {
            stream,
            limit,
            received: Vec::new(),
            unsent: Vec::new(),
            written: 0,
        }
    }

    /// It goes at the next flush.
    pub fn send(&mut self, message: &impl Serialize) {
        // Only a map whose keys are not text can fail, and no message has one.
        self.add(MESSAGE, &serde_json::to_vec(message).unwrap_or_default());
    }

    pub fn send_drawing(&mut self, bytes: &[u8]) {
        self.add(DRAWING, bytes);
    }

    fn add(&mut self, kind: u8, body: &[u8]) {
        self.unsent.push(kind);
        self.unsent
            .extend(u32::try_from(body.len()).unwrap_or(u32::MAX).to_be_bytes());
        self.unsent.extend(body);
    }

    pub fn backlog(&self) -> usize {
        self.unsent.len() - self.written
    }

    pub fn poll_flush(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        while self.backlog() > 0 {
            let rest = &self.unsent[self.written..];
            match ready!(Pin::new(&mut self.stream).poll_write(context, rest))? {
                0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                length => self.written += length,
            }
        }
        self.unsent.clear();
        self.unsent.shrink_to(READ_SIZE);
        self.written = 0;
        Poll::Ready(Ok(()))
    }

    /// The other end's leaving is an error too.
    pub fn poll_receive<T: DeserializeOwned>(
        &mut self,
        context: &mut Context<'_>,
    ) -> Poll<io::Result<Frame<T>>> {
        loop {
            if let Some(frame) = take_frame(&mut self.received, self.limit)? {
                return Poll::Ready(Ok(frame));
            }
            let mut space = [std::mem::MaybeUninit::uninit(); READ_SIZE];
            let mut buffer = ReadBuf::uninit(&mut space);
            ready!(Pin::new(&mut self.stream).poll_read(context, &mut buffer))?;
            if buffer.filled().is_empty() {
                return Poll::Ready(Err(io::ErrorKind::UnexpectedEof.into()));
            }
            self.received.extend(buffer.filled());
        }
    }

    /// For a caller that has made its one request: whether it has gone since, or has spoken out of turn.
    pub fn has_left(&mut self, context: &mut Context<'_>) -> bool {
        self.poll_receive::<serde::de::IgnoredAny>(context)
            .is_ready()
    }

    /// Sends what is waiting, and then waits for a message.
    pub async fn exchange<T: DeserializeOwned>(&mut self) -> io::Result<T> {
        poll_fn(|context| self.poll_flush(context)).await?;
        match poll_fn(|context| self.poll_receive(context)).await? {
            Frame::Message(message) => Ok(message),
            Frame::Drawing(_) => Err(io::ErrorKind::InvalidData.into()),
        }
    }
}

#[test]
fn a_frame_is_taken_once_it_is_whole_and_a_bad_head_at_once() {
    let wire = b"m\0\0\0\x0242d\0\0\0\x01x";
    let (mut bytes, mut frames) = (Vec::new(), Vec::new());
    for &byte in wire {
        bytes.push(byte);
        frames.extend(take_frame::<u8>(&mut bytes, 9).unwrap());
    }
    assert_eq!(frames, [Frame::Message(42), Frame::Drawing(b"x".into())]);

    for bad in [&b"GET /"[..], b"m\0\0\0\x0a", b"m\0\0\0\x01{"] {
        assert!(take_frame::<u8>(&mut bad.into(), 9).is_err());
    }
}
