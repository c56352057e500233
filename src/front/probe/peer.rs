//! The server, as the checks meet it. Our end negotiates by the rules, except where a check sends a frame by hand.

use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use super::carrier::{Arrival, Carrier};
use super::line_ends::LineEnds;
use super::record::{Answer, Exchange, Options, Subject};
use crate::notice::Notice;
use crate::protocol::Side::{Him, Us};
use crate::protocol::options::naws;
use crate::protocol::{Event, Frame, Outcome, Policy, Side, Telnet, TelnetOption as O};
use crate::size::WindowSize;

/// The promise is 15 s, and the program must also start and end.
const TIME_LIMIT: Duration = Duration::from_secs(14);
pub const OUT_OF_TIME: &str = "the probe ran out of time";
/// The wait for an answer, until one has shown how quick the server is.
const FIRST_PATIENCE: Duration = Duration::from_secs(3);
const LEAST_PATIENCE: Duration = Duration::from_secs(1);
/// A greeting is over after this much quiet, or after `FIRST_PATIENCE`.
const GREETING_PAUSE: Duration = Duration::from_millis(400);
/// An echo goes by way of the server's terminal, and so may come after the answer to a later command.
const ECHO_DELAY: Duration = Duration::from_millis(150);
/// Longer than a delayed acknowledgement on Linux, so that each byte is a read of its own.
const BYTE_PAUSE: Duration = Duration::from_millis(60);

/// Neither IANA nor custom has given these a meaning. Each is used once, and a probe needs fewer than there are.
const UNASSIGNED: RangeInclusive<u8> = 160..=199;
/// What a plain client accepts. BINARY is left out, so that the greeting shows its line ends.
const WELCOME: [Subject; 4] = [(Him, O::ECHO), (Him, O::SGA), (Us, O::SGA), (Us, O::NAWS)];

/// A request that the server is known to answer. The answer shows that it has read all before it, and still listens.
#[derive(Clone, Copy)]
pub enum Marker {
    Unassigned,
    TimingMark,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Sound,
    /// It has missed a marker.
    Stuck,
    Closed,
}

pub struct Peer<C> {
    carrier: C,
    telnet: Telnet,
    state: State,
    end: Instant,
    patience: Duration,
    unassigned: RangeInclusive<u8>,
    pub marker: Option<Marker>,
    pub exchange: Exchange,
    pub options: Options,
    pub line_ends: LineEnds,
}

impl<C: Carrier> Peer<C> {
    pub async fn call(carrier: C) -> Result<Self, Notice> {
        let mut peer = Self {
            end: carrier.now() + TIME_LIMIT,
            carrier,
            telnet: Telnet::default(),
            state: State::Closed,
            patience: FIRST_PATIENCE,
            unassigned: UNASSIGNED,
            marker: None,
            exchange: Exchange::default(),
            options: Options::default(),
            line_ends: LineEnds::default(),
        };
        peer.connect().await?;
        Ok(peer)
    }

    async fn connect(&mut self) -> Result<(), Notice> {
        self.carrier.call(self.end).await?;
        self.state = State::Sound;
        self.line_ends.interrupt();

        let mut policy = Policy::default();
        for (side, option) in WELCOME {
            policy.set(side, option, true);
        }
        self.telnet = Telnet::new(policy);

        let limit = self.after(FIRST_PATIENCE);
        while self.read(self.after(GREETING_PAUSE).min(limit)).await {}
        Ok(())
    }

    /// Calls again if the server has hung up or stopped answering. The error says why no check can be made.
    pub async fn recover(&mut self) -> Result<(), String> {
        if self.is_out_of_time() {
            return Err(OUT_OF_TIME.into());
        }
        if self.state != State::Sound {
            let called = self.connect().await;
            called.map_err(|notice| format!("a new call failed: {}", notice.text))?;
        }
        if self.is_closed() {
            return Err("it hung up before the check began".into());
        }
        Ok(())
    }

    pub fn begin_exchange(&mut self) {
        self.exchange = Exchange::default();
    }

    pub fn is_closed(&self) -> bool {
        self.state == State::Closed
    }

    pub fn is_out_of_time(&self) -> bool {
        self.carrier.now() >= self.end
    }

    pub fn is_on(&self, (side, option): Subject) -> bool {
        self.telnet.is_enabled(side, option)
    }

    /// What is on, apart from the options that we made up.
    pub fn all_on(&self) -> Vec<Subject> {
        O::named()
            .flat_map(|(option, _)| Side::BOTH.map(|side| (side, option)))
            .filter(|&subject| self.is_on(subject))
            .collect()
    }

    pub fn unassigned(&mut self) -> O {
        O(self.unassigned.next().unwrap_or(*UNASSIGNED.end()))
    }

    /// Makes the requests at once, and waits for all the answers.
    pub async fn ask(&mut self, subjects: &[Subject], enable: bool) -> Vec<Answer> {
        for &subject in subjects {
            self.queue_request(subject, enable);
        }
        self.flush().await;
        self.await_answers(subjects).await;

        let answers: Vec<_> = subjects.iter().map(|&it| self.answer(it)).collect();
        for (&subject, &answer) in subjects.iter().zip(&answers) {
            let O(number) = subject.1;
            let is_made_up = UNASSIGNED.contains(&number);
            let is_cut_short =
                answer == Answer::None && (self.is_closed() || self.is_out_of_time());
            if enable && !is_made_up && !is_cut_short {
                self.options.answers.entry(subject).or_insert(answer);
            }
        }
        answers
    }

    fn queue_request(&mut self, subject: Subject, enable: bool) {
        let (side, option) = subject;
        self.exchange.answers.remove(&subject);
        self.telnet
            .request(side, option, enable, self.carrier.now());
        if !enable {
            self.telnet.policy_mut().set(side, option, false);
        }
        self.take_events();
    }

    fn answer(&self, subject: Subject) -> Answer {
        match self.exchange.answers.get(&subject) {
            Some(verb) if verb.enables() => Answer::Yes,
            Some(_) => Answer::No,
            None => Answer::None,
        }
    }

    async fn await_answers(&mut self, subjects: &[Subject]) -> bool {
        let (start, deadline) = (self.carrier.now(), self.after(self.patience));
        let is_answered = |peer: &Self| subjects.iter().all(|&it| peer.answer(it) != Answer::None);
        while !is_answered(self) && self.read(deadline).await {}

        if is_answered(self) {
            self.patience = LEAST_PATIENCE.max((self.carrier.now() - start) * 3);
        } else if !self.is_closed() {
            let seconds = (deadline - start).as_secs_f64();
            self.exchange.note(format!("no answer in {seconds:.1} s"));
            if self.marker.is_none() {
                self.patience = LEAST_PATIENCE;
            }
        }
        is_answered(self)
    }

    /// Sends a frame whether or not the rules allow it now.
    pub async fn send(&mut self, frame: &Frame) {
        self.exchange.note_sent(frame);
        let bytes = self.telnet.wire_form(frame);
        self.carrier.send(bytes, self.end).await;
    }

    /// Whether the server answers a marker. Any echo of what came before it has then arrived too.
    pub async fn mark(&mut self, marker: Marker) -> bool {
        let subject = self.queue_marker(marker);
        self.flush().await;
        self.await_marker(subject).await
    }

    /// The same, with the marker sent a byte at a time.
    pub async fn mark_slowly(&mut self, marker: Marker) -> bool {
        let subject = self.queue_marker(marker);
        let bytes = self.take_output();

        // Our answers to the server wait meanwhile, or they would land inside the command.
        for byte in bytes {
            self.carrier.send(vec![byte], self.end).await;
            let pause = self.after(BYTE_PAUSE);
            while self.take_in(pause).await {}
        }
        self.flush().await;
        self.await_marker(subject).await
    }

    fn queue_marker(&mut self, marker: Marker) -> Subject {
        let subject = match marker {
            Marker::Unassigned => (Him, self.unassigned()),
            Marker::TimingMark => (Him, O::TIMING_MARK),
        };
        self.queue_request(subject, true);
        subject
    }

    async fn await_marker(&mut self, subject: Subject) -> bool {
        let is_answered = self.await_answers(&[subject]).await;
        if is_answered {
            let deadline = self.after(ECHO_DELAY);
            while self.read(deadline).await {}
        } else if !self.is_closed() {
            self.state = State::Stuck;
        }
        is_answered
    }

    /// Waits as for an answer, until what has come `is_enough`.
    pub async fn listen(&mut self, is_enough: impl Fn(&Exchange) -> bool) {
        let deadline = self.after(self.patience);
        while !is_enough(&self.exchange) && self.read(deadline).await {}
    }

    /// Lets the text that is under way go by.
    pub async fn await_pause(&mut self) {
        let limit = self.after(self.patience);
        while self.read(self.after(ECHO_DELAY).min(limit)).await {}
        self.exchange.forget_text();
    }

    fn after(&self, wait: Duration) -> Instant {
        self.end.min(self.carrier.now() + wait)
    }

    /// Takes one read and answers it. Returns whether anything came.
    async fn read(&mut self, deadline: Instant) -> bool {
        let has_read = self.take_in(deadline).await;
        self.flush().await;
        has_read
    }

    async fn take_in(&mut self, deadline: Instant) -> bool {
        if self.is_closed() || self.carrier.now() >= deadline {
            return false;
        }

        match self.carrier.receive(deadline).await {
            Arrival::Bytes(bytes) => {
                self.hear(&bytes);
                true
            }
            Arrival::Silence => false,
            Arrival::Closed => {
                self.state = State::Closed;
                self.exchange.note("the server hung up");
                false
            }
        }
    }

    fn hear(&mut self, mut input: &[u8]) {
        while let Some(&first) = input.first() {
            // The core drops the NUL of a CR NUL.
            if first == 0 {
                self.line_ends.hear(&[0]);
            }

            let text = self.telnet.receive(&mut input, self.carrier.now());
            if self.is_on((Him, O::BINARY)) {
                self.line_ends.interrupt();
            } else {
                self.line_ends.hear(text);
            }

            if !text.is_empty() {
                self.exchange.note_text(text);
            }
            self.take_events();
        }
    }

    fn take_events(&mut self) {
        while let Some(event) = self.telnet.poll_event() {
            match event {
                Event::Sent(frame) => self.exchange.note_sent(&frame),
                Event::Received(frame, outcome) => {
                    self.exchange.note_received(&frame);
                    if let Frame::Negotiation(verb, option) = frame
                        && verb.enables()
                        && matches!(outcome, Outcome::Accepted | Outcome::Refused)
                    {
                        self.options.proposed.insert((verb.side().other(), option));
                    }
                }
                Event::Changed {
                    side: Us,
                    option: O::NAWS,
                    enabled: true,
                } => {
                    let size = naws::encode(WindowSize::default());
                    self.telnet.send_subnegotiation(O::NAWS, &size);
                }
                Event::Fault(fault) => self.exchange.note(fault.to_string()),
                _ => {}
            }
        }
    }

    fn take_output(&mut self) -> Vec<u8> {
        std::iter::from_fn(|| self.telnet.poll_transmit())
            .flat_map(|transmit| transmit.bytes)
            .collect()
    }

    async fn flush(&mut self) {
        let bytes = self.take_output();
        if !bytes.is_empty() {
            self.carrier.send(bytes, self.end).await;
        }
    }
}
