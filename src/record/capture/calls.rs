//! Sorts segments into calls, and tells what happened in each.

use std::collections::{BTreeMap, VecDeque};
use std::net::SocketAddr;
use std::time::Duration;

use super::segment::Segment;
use super::stream::{Piece, Stream};
use super::{CallId, End, Ends, Happening, What};

/// About as many as there can be tabs. Calls that have ended are kept too, so that a late repeat does not look like a new call.
pub const MAX_CALLS: usize = 256;
/// For all calls together. Linux's largest receive window is 6 MiB by default.
pub const MAX_HELD: usize = 8 << 20;

#[derive(Default)]
pub struct Calls {
    /// By their two addresses, the lesser first.
    calls: BTreeMap<[SocketAddr; 2], Call>,
    /// The sum of their weights.
    held: usize,
    segments: u64,
    news: News,
}

#[derive(Default)]
struct News {
    queue: VecDeque<Happening>,
    calls_told: u64,
    now: Duration,
}

impl Calls {
    pub fn poll(&mut self) -> Option<Happening> {
        self.news.queue.pop_front()
    }

    pub fn handle_segment(&mut self, segment: &Segment<'_>, now: Duration) {
        self.news.now = now;
        self.segments += 1;

        let key = [segment.from.min(segment.to), segment.from.max(segment.to)];
        match self.calls.get(&key) {
            Some(call) if call.is_replaced_by(segment) => self.forget(key),
            None if self.calls.len() == MAX_CALLS => self.forget_least_missed(),
            _ => {}
        }

        let call = self.calls.entry(key).or_insert_with(|| Call::new(segment));
        call.last_segment = self.segments;
        self.held -= call.weight();
        call.handle_segment(segment, &mut self.news);
        self.held += call.weight();

        while self.held > MAX_HELD
            && let Some(call) = self.calls.values_mut().max_by_key(|call| call.weight())
        {
            self.held -= call.weight();
            call.give_up_waiting(&mut self.news);
            self.held += call.weight();
        }
    }

    /// The capture is over, so nothing that is missing will come.
    pub fn handle_end(&mut self) {
        let mut calls: Vec<_> = std::mem::take(&mut self.calls).into_values().collect();
        calls.sort_by_key(|call| call.last_segment);

        for call in &mut calls {
            call.finish(&mut self.news);
        }
        self.held = 0;
    }

    /// A scan of ports must not push out a call that is only idle.
    fn forget_least_missed(&mut self) {
        let worth = |call: &Call| (call.id.is_some() && !call.is_over, call.last_segment);
        if let Some((&key, _)) = self.calls.iter().min_by_key(|(_, call)| worth(call)) {
            self.forget(key);
        }
    }

    fn forget(&mut self, key: [SocketAddr; 2]) {
        if let Some(mut call) = self.calls.remove(&key) {
            self.held -= call.weight();
            call.finish(&mut self.news);
        }
    }
}

struct Call {
    ends: Ends,
    /// Given once it has carried something.
    id: Option<CallId>,
    from_client: Stream,
    from_server: Stream,
    last_segment: u64,
    is_over: bool,
}

impl Call {
    fn new(first: &Segment<'_>) -> Self {
        let is_from_client = if first.is_syn {
            first.acknowledges.is_none()
        } else {
            // Systems give their callers high ports.
            first.from.port() > first.to.port()
        };
        let (client, server) = if is_from_client {
            (first.from, first.to)
        } else {
            (first.to, first.from)
        };

        Self {
            ends: Ends {
                client,
                server,
                was_under_way: !first.is_syn,
            },
            id: None,
            from_client: Stream::default(),
            from_server: Stream::default(),
            last_segment: 0,
            is_over: false,
        }
    }

    fn weight(&self) -> usize {
        self.from_client.weight() + self.from_server.weight()
    }

    fn stream(&mut self, from: End) -> &mut Stream {
        match from {
            End::Client => &mut self.from_client,
            End::Server => &mut self.from_server,
        }
    }

    /// Whether this segment opens another call between the same two ports.
    fn is_replaced_by(&self, segment: &Segment<'_>) -> bool {
        let is_opening = segment.is_syn && segment.acknowledges.is_none();
        let stream = if segment.from == self.ends.client {
            &self.from_client
        } else {
            &self.from_server
        };
        is_opening && (self.is_over || stream.is_foreign(segment.sequence))
    }

    fn handle_segment(&mut self, segment: &Segment<'_>, news: &mut News) {
        if self.is_over {
            return;
        }
        let (from, to) = if segment.from == self.ends.client {
            (End::Client, End::Server)
        } else {
            (End::Server, End::Client)
        };

        // What a reset carries is no part of the stream (RFC 9293 section 3.5.3).
        if segment.is_reset {
            self.flush(news);
            self.tell_if_known(What::Reset(from), news);
            return self.finish(news);
        }

        if let Some(sequence) = segment.acknowledges {
            self.stream(to).handle_acknowledgment(sequence);
        }
        self.stream(from).handle_segment(segment);

        // What it acknowledges came before it.
        for end in [to, from] {
            while let Some(piece) = self.stream(end).poll(news.now) {
                self.tell(end, piece, news);
            }
        }
        if self.from_client.has_ended() && self.from_server.has_ended() {
            self.finish(news);
        }
    }

    /// Makes gaps of the holes in its heavier stream, until half of that is given out.
    fn give_up_waiting(&mut self, news: &mut News) {
        let from = if self.from_client.weight() > self.from_server.weight() {
            End::Client
        } else {
            End::Server
        };

        let half = self.stream(from).weight() / 2;
        while self.stream(from).weight() > half
            && let Some(piece) = self.stream(from).force()
        {
            self.tell(from, piece, news);
        }
        while let Some(piece) = self.stream(from).poll(news.now) {
            self.tell(from, piece, news);
        }
    }

    fn flush(&mut self, news: &mut News) {
        for from in [End::Client, End::Server] {
            while let Some(piece) = self.stream(from).force() {
                self.tell(from, piece, news);
            }
        }
    }

    fn finish(&mut self, news: &mut News) {
        if !self.is_over {
            self.flush(news);
            self.tell_if_known(What::Over, news);
            self.is_over = true;
        }
    }

    fn tell(&mut self, from: End, piece: Piece, news: &mut News) {
        if self.id.is_none() && piece != Piece::Fin {
            news.calls_told += 1;
            self.id = Some(CallId(news.calls_told));
            self.tell_if_known(What::Begun(self.ends), news);
        }

        let what = match piece {
            Piece::Bytes(bytes) => What::Sent(from, bytes),
            Piece::Gap(length) => What::Gap(from, length),
            Piece::Fin => What::Closed(from),
        };
        self.tell_if_known(what, news);
    }

    fn tell_if_known(&self, what: What, news: &mut News) {
        if let Some(call) = self.id {
            let time = news.now;
            news.queue.push_back(Happening { call, time, what });
        }
    }
}
