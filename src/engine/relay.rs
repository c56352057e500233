//! One call through the tap: every byte, urgent mark and close is passed on as it is, and shown to a watched tab.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use crate::net::{Delivery, Link};
use crate::notice::{Notice, Word};
use crate::port::{Port, Seen};
use crate::protocol::{End, Transmit};
use crate::system::error::cause;

/// The most that is held for one direction. Nothing more is read until it has been passed on and shown.
/// It is small for the sake of memory, since there may be 200 calls.
const PIECE: usize = 4 << 10;
/// A reset drops what has not been delivered, so it waits until the other end has taken nothing for this long.
const RESET_PATIENCE: Duration = Duration::from_secs(2);

type Dialling = Pin<Box<dyn Future<Output = Result<Link, Notice>>>>;

enum Server {
    /// What the client sends waits in the system meanwhile.
    Dialling(Dialling),
    Reached(Link),
}

/// What one end sends, on its way to the other.
#[derive(Default)]
struct Flow {
    /// An urgent byte, which goes alone, and the rest of the read.
    waiting: Vec<Transmit>,
    has_ended: bool,
    is_end_passed_on: bool,
}

impl Flow {
    /// Returns whether anything was done.
    fn write(&mut self, sink: &mut Link, context: &mut Context<'_>) -> bool {
        let has_sent = sink.send(context, || self.waiting.pop());
        let is_end_due = self.has_ended && !self.is_end_passed_on && sink.is_flushed();
        if is_end_due && sink.poll_shutdown(context).is_ready() {
            self.is_end_passed_on = true;
            return true;
        }
        has_sent
    }

    /// Returns the bytes, which are none at the end of the stream.
    fn read(&mut self, source: &mut Link, context: &mut Context<'_>) -> Poll<io::Result<Vec<u8>>> {
        let mut buffer = [0; PIECE];
        let (length, starts_at_mark) =
            std::task::ready!(source.poll_read_marked(context, &mut buffer))?;
        let (marked, rest) = buffer[..length].split_at(starts_at_mark.into());

        for (bytes, urgent) in [(rest, false), (marked, true)] {
            if !bytes.is_empty() {
                let bytes = bytes.into();
                self.waiting.push(Transmit { bytes, urgent });
            }
        }
        self.has_ended = length == 0;
        Poll::Ready(Ok(buffer[..length].into()))
    }
}

pub struct Relay {
    client: Link,
    server: Server,
    /// By sender.
    flows: [Flow; 2],
    /// The end that has broken off, and how. The other is then reset.
    broken: Option<(End, Notice)>,
    deadline: Option<Instant>,
    is_over: bool,
}

impl Relay {
    pub fn new(client: Link, dialling: Dialling) -> Self {
        Self {
            client,
            server: Server::Dialling(dialling),
            flows: Default::default(),
            broken: None,
            deadline: None,
            is_over: false,
        }
    }

    pub fn is_over(&self) -> bool {
        self.is_over
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// Reads once from each end, if the tab and the other end can take it. Returns whether anything was done.
    pub fn advance(&mut self, port: &mut Port, context: &mut Context<'_>, now: Instant) -> bool {
        if let Server::Dialling(dialling) = &mut self.server {
            match dialling.as_mut().poll(context) {
                Poll::Pending => return false,
                Poll::Ready(Ok(link)) => self.server = Server::Reached(link),
                Poll::Ready(Err(notice)) => {
                    self.client.reset_on_close();
                    port.watch(Seen::Over(notice), now);
                    self.is_over = true;
                    return true;
                }
            }
        }

        let may_read = port.wants_data() && !port.output().has_text_to_show();
        let mut has_worked = false;
        for from in End::BOTH {
            has_worked |= self.pass_on(from, may_read, port, context, now);
        }

        self.deadline = port.watch_due().filter(|_| may_read);
        if self.deadline.take_if(|due| *due <= now).is_some() {
            port.watch(Seen::Silence, now);
            has_worked = true;
        }
        self.is_over =
            self.flows.iter().all(|flow| flow.is_end_passed_on) || self.pass_reset_on(port, now);
        has_worked || self.is_over
    }

    /// The link of this end, and that of the other.
    fn links<'a>(
        client: &'a mut Link,
        server: &'a mut Server,
        end: End,
    ) -> Option<[&'a mut Link; 2]> {
        match (server, end) {
            (Server::Dialling(_), _) => None,
            (Server::Reached(server), End::Client) => Some([client, server]),
            (Server::Reached(server), End::Server) => Some([server, client]),
        }
    }

    fn pass_on(
        &mut self,
        from: End,
        may_read: bool,
        port: &mut Port,
        context: &mut Context<'_>,
        now: Instant,
    ) -> bool {
        let Some([source, sink]) = Self::links(&mut self.client, &mut self.server, from) else {
            return false;
        };
        let has_sink_closed = self.flows[from.other() as usize].has_ended;
        let flow = &mut self.flows[from as usize];
        let has_written = flow.write(sink, context);
        if flow.has_ended || self.broken.is_some() {
            return has_written;
        }

        // An end that has closed for good answers further bytes with a reset, which no read will find.
        if has_sink_closed && sink.is_reset() == Some(true) {
            let gone = from.other();
            self.broken = Some((gone, Word::Closed.saying(format!("by the {gone}"))));
            return true;
        }
        if !may_read || !flow.waiting.is_empty() || !sink.is_flushed() {
            return has_written;
        }

        match flow.read(source, context) {
            Poll::Pending => return has_written,
            Poll::Ready(Ok(bytes)) if bytes.is_empty() => port.watch(Seen::Close(from), now),
            Poll::Ready(Ok(bytes)) => port.watch(Seen::Bytes(from, bytes), now),
            Poll::Ready(Err(error)) => {
                let text = format!("the {from}: {}", cause(&error).to_lowercase());
                self.broken = Some((from, Word::ConnectionError.saying(text)));
            }
        }
        flow.write(sink, context);
        true
    }

    /// Returns whether the end that is left will be reset when its link is dropped.
    fn pass_reset_on(&mut self, port: &mut Port, now: Instant) -> bool {
        let Some((end, notice)) = &self.broken else {
            return false;
        };
        let Some([_, left]) = Self::links(&mut self.client, &mut self.server, *end) else {
            return false;
        };

        let delivery = left.delivery(now);
        if delivery != Delivery::Complete && !delivery.has_stood_for(RESET_PATIENCE, now) {
            self.deadline = delivery.next_look(now);
            return false;
        }
        left.reset_on_close();
        port.watch(Seen::Over(notice.clone()), now);
        true
    }
}
