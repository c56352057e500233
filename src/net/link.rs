//! An open connection, polled without waiting.

use std::future::poll_fn;
use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::task::{Context, Poll, Waker, ready};
use std::time::{Duration, Instant};

use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite, Interest, ReadBuf};
use tokio::net::{TcpSocket, TcpStream};

use super::Delivery;
use crate::protocol::Transmit;
use crate::system::socket::{has_urgent_data, unacknowledged};

/// Shorter than the five minutes after which many firewalls forget a quiet connection.
const KEEPALIVE: Duration = Duration::from_secs(120);
/// Between probes that get no answer. It is Unix's default; on Windows, socket2 would ask for zero.
const KEEPALIVE_RETRY: Duration = Duration::from_secs(75);
/// The writes of one turn, so that an upload cannot keep the loop.
const MAX_WRITES: usize = 16;

pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {
    /// The TCP connection beneath it, if there is one.
    fn socket(&self) -> Option<&TcpStream> {
        None
    }

    /// Whether it is a program, which takes along what it has not yet passed on if it is dropped.
    fn is_program(&self) -> bool {
        false
    }
}

impl Stream for tokio::io::DuplexStream {}

impl Stream for TcpStream {
    fn socket(&self) -> Option<&TcpStream> {
        Some(self)
    }
}

impl Stream for tokio_rustls::client::TlsStream<Box<dyn Stream>> {
    fn socket(&self) -> Option<&TcpStream> {
        self.get_ref().0.socket()
    }

    fn is_program(&self) -> bool {
        self.get_ref().0.is_program()
    }
}

impl Stream for tokio_rustls::server::TlsStream<TcpStream> {
    fn socket(&self) -> Option<&TcpStream> {
        Some(self.get_ref().0)
    }
}

pub(super) enum Transport {
    Tcp(TcpStream),
    /// TLS, a proxy or a pipe, which has no urgent data: a Synch is its Data Mark alone.
    Other(Box<dyn Stream>),
}

impl Transport {
    pub(super) fn into_stream(self) -> Box<dyn Stream> {
        match self {
            Self::Tcp(socket) => Box::new(socket),
            Self::Other(stream) => stream,
        }
    }
}

pub struct Link {
    transport: Transport,
    sending: Transmit,
    sent: usize,
    needs_flush: bool,
    /// A failed write is not reported: the text that came before the failure is read first, and then its cause.
    write_error: Option<io::ErrorKind>,
    /// The bytes written so far, and those given up after a failed write.
    written: u64,
    dropped: usize,
    /// What had been written and was unacknowledged at the last look that found a change, and its time.
    last_change: Option<((u64, usize), Instant)>,
}

pub struct Received {
    /// Zero at the end of the stream.
    pub length: usize,
    /// Whether TCP's urgent mark lies beyond these bytes.
    pub urgent: bool,
}

pub(super) fn socket_for(address: SocketAddr) -> io::Result<TcpSocket> {
    match address {
        SocketAddr::V4(_) => TcpSocket::new_v4(),
        SocketAddr::V6(_) => TcpSocket::new_v6(),
    }
}

/// The options of every connection. One that the system refuses is done without.
pub(super) fn tune(socket: &TcpStream) {
    let _ = socket.set_nodelay(true);
    let _ = SockRef::from(socket).set_out_of_band_inline(true);
    let probes = TcpKeepalive::new()
        .with_time(KEEPALIVE)
        .with_interval(KEEPALIVE_RETRY);
    let _ = SockRef::from(socket).set_tcp_keepalive(&probes);
}

impl Link {
    pub fn tcp(socket: TcpStream) -> Self {
        Self::over(Transport::Tcp(socket))
    }

    pub fn stream(stream: impl Stream + 'static) -> Self {
        Self::over(Transport::Other(Box::new(stream)))
    }

    pub(super) fn over(transport: Transport) -> Self {
        Self {
            transport,
            sending: Transmit::default(),
            sent: 0,
            needs_flush: false,
            write_error: None,
            written: 0,
            dropped: 0,
            last_change: None,
        }
    }

    pub fn has_urgent_data(&self) -> bool {
        matches!(&self.transport, Transport::Tcp(socket) if has_urgent_data(socket))
    }

    /// Whether the other end has gone altogether, as a write finds out. `None` where that cannot be told.
    pub fn is_reset(&self) -> Option<bool> {
        if self.write_error.is_some() {
            return Some(true);
        }

        match &self.transport {
            Transport::Tcp(socket) => Some(socket.peer_addr().is_err()),
            Transport::Other(_) => None,
        }
    }

    pub fn poll_read(
        &mut self,
        context: &mut Context<'_>,
        buffer: &mut [u8],
    ) -> Poll<io::Result<Received>> {
        let length = match &mut self.transport {
            // AsyncRead is not used, since it takes a short read to mean that the socket is empty.
            // A read that stops at the urgent mark is short too.
            Transport::Tcp(socket) => loop {
                ready!(socket.poll_read_ready(context))?;
                match socket.try_read(buffer) {
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                    result => break result?,
                }
            },
            Transport::Other(stream) => {
                let mut buffer = ReadBuf::new(buffer);
                match ready!(Pin::new(stream).poll_read(context, &mut buffer)) {
                    // Many servers close without TLS's own farewell.
                    Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => 0,
                    result => result.map(|()| buffer.filled().len())?,
                }
            }
        };
        // The system reports an error only once, so if a write got it, the read sees a plain end.
        // A broken pipe is no fault: it is what a write gets after an orderly close.
        if length == 0
            && let Some(kind) = self.write_error
            && kind != io::ErrorKind::BrokenPipe
        {
            return Poll::Ready(Err(kind.into()));
        }
        Poll::Ready(Ok(Received {
            length,
            urgent: length > 0 && self.has_urgent_data(),
        }))
    }

    /// Returns the length of a read, and whether its first byte is the one that TCP marks as urgent.
    pub fn poll_read_marked(
        &mut self,
        context: &mut Context<'_>,
        buffer: &mut [u8],
    ) -> Poll<io::Result<(usize, bool)>> {
        // Once the first byte is here, so is its mark. A read stops short of any later mark.
        if let Transport::Tcp(socket) = &self.transport {
            ready!(socket.poll_peek(context, &mut ReadBuf::new(&mut [0])))?;
        }
        let had_urgent_data = self.has_urgent_data();

        let read = ready!(self.poll_read(context, buffer))?;
        let is_marked = had_urgent_data && !read.urgent && read.length > 0;
        Poll::Ready(Ok((read.length, is_marked)))
    }

    /// Writes what `next` gives, while the connection takes it. Returns whether anything went.
    pub fn send(
        &mut self,
        context: &mut Context<'_>,
        mut next: impl FnMut() -> Option<Transmit>,
    ) -> bool {
        let mut has_sent = false;
        for _ in 0..MAX_WRITES {
            if self.sent == self.sending.bytes.len() {
                let Some(transmit) = next() else { break };
                self.sending = transmit;
                self.sent = 0;
            }

            let result = match self.write_error {
                Some(kind) => Poll::Ready(Err(kind.into())),
                None => self.poll_write(context),
            };
            match result {
                Poll::Ready(Ok(0)) => self.give_up_sending(io::ErrorKind::WriteZero),
                Poll::Ready(Err(error)) => self.give_up_sending(error.kind()),
                Poll::Ready(Ok(length)) => {
                    self.sent += length;
                    self.written += length as u64;
                }
                Poll::Pending => break,
            }
            has_sent = true;
        }

        if let Transport::Other(stream) = &mut self.transport {
            self.needs_flush =
                (has_sent || self.needs_flush) && Pin::new(stream).poll_flush(context).is_pending();
        }
        has_sent
    }

    /// Drops the rest of what was being sent, after a failed write.
    fn give_up_sending(&mut self, cause: io::ErrorKind) {
        self.write_error = Some(cause);
        self.dropped += self.sending.bytes.len() - self.sent;
        self.sent = self.sending.bytes.len();
    }

    pub fn is_flushed(&self) -> bool {
        self.sent == self.sending.bytes.len() && !self.needs_flush
    }

    fn socket(&self) -> Option<&TcpStream> {
        match &self.transport {
            Transport::Tcp(socket) => Some(socket),
            Transport::Other(stream) => stream.socket(),
        }
    }

    /// Makes the close a reset. An ordinary close waits behind the output that the other end has not read, for as long as that end likes.
    pub fn reset_on_close(&self) {
        if let Some(socket) = self.socket() {
            let _ = SockRef::from(socket).set_linger(Some(Duration::ZERO));
        }
    }

    /// How far the host has got with what it was sent.
    pub fn delivery(&mut self, now: Instant) -> Delivery {
        let in_system = self.socket().map_or(0, unacknowledged);
        let state = (self.written, in_system);
        let since = match self.last_change {
            Some((last, time)) if last == state => time,
            _ => now,
        };
        self.last_change = Some((state, since));

        // A stream does not tell how much it has yet to flush, so that counts as one byte.
        let unwritten = (self.sending.bytes.len() - self.sent).max(self.needs_flush.into());
        let bytes = in_system + self.dropped + unwritten;
        if bytes == 0 {
            Delivery::Complete
        } else {
            Delivery::Pending { bytes, since }
        }
    }

    fn poll_write(&mut self, context: &mut Context<'_>) -> Poll<io::Result<usize>> {
        let rest = &self.sending.bytes[self.sent..];
        match &mut self.transport {
            Transport::Other(stream) => Pin::new(stream).poll_write(context, rest),
            Transport::Tcp(socket) if !self.sending.urgent => {
                Pin::new(socket).poll_write(context, rest)
            }
            // The marked byte goes alone, since a partial write would mark another.
            Transport::Tcp(socket) if rest.len() > 1 => {
                Pin::new(socket).poll_write(context, &rest[..rest.len() - 1])
            }
            Transport::Tcp(socket) => loop {
                ready!(socket.poll_write_ready(context))?;
                match socket.try_io(Interest::WRITABLE, || {
                    SockRef::from(&*socket).send_out_of_band(rest)
                }) {
                    Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
                    result => return Poll::Ready(result),
                }
            },
        }
    }

    /// Sends what is left, says that no more will come, and drops what is received until the other end closes.
    #[cfg_attr(windows, allow(dead_code, reason = "only serve uses it"))]
    pub async fn close(&mut self, mut next: impl FnMut() -> Option<Transmit>) {
        poll_fn(|context| {
            while self.send(context, &mut next) {}
            if self.is_flushed() {
                Poll::Ready(())
            } else {
                Poll::Pending
            }
        })
        .await;

        let _ = poll_fn(|context| self.poll_shutdown(context)).await;
        while poll_fn(|context| self.poll_read(context, &mut [0; 4096]))
            .await
            .is_ok_and(|read| read.length > 0)
        {
            tokio::task::yield_now().await;
        }
    }

    /// If a program carries the link, ends its input. Returns whether one does, and so needs time to finish.
    pub fn dismiss_program(&mut self, context: &mut Context<'_>) -> bool {
        let is_program = matches!(&self.transport, Transport::Other(stream) if stream.is_program());
        if is_program {
            let _ = self.poll_shutdown(context);
        }
        is_program
    }

    pub fn poll_shutdown(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        match &mut self.transport {
            Transport::Tcp(socket) => Pin::new(socket).poll_shutdown(context),
            Transport::Other(stream) => Pin::new(stream).poll_shutdown(context),
        }
    }
}

impl Drop for Link {
    /// Sends TLS's close_notify, if it can go at once. It says that nothing was cut off, so it follows only a whole stream.
    fn drop(&mut self) {
        let is_whole = self.is_flushed() && self.write_error.is_none();
        if is_whole && matches!(self.transport, Transport::Other(_)) {
            let _ = self.poll_shutdown(&mut Context::from_waker(Waker::noop()));
        }
    }
}
