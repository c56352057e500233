//! The inspector's timeline: every command in both directions, and what was wrong. Data is in it only on request, and
//! never leaves it for a file.

mod data;
mod steps;

use std::collections::VecDeque;
use std::fmt::Write;
use std::mem::{self, Discriminant};
use std::time::{Duration, Instant};

use crate::notice::Word;
use crate::port::PortNumber;
use crate::port::common::Common;
use crate::port::event::PortEvent;
use crate::protocol::options::Payload;
use crate::protocol::{
    Dialect, End, Fault, Frame, IAC, Offence, Outcome, ResetForm, SB, Telnet, TelnetOption,
};
use crate::screen::text::printable;
use data::Watch;
pub use data::{Data, RUN};
use steps::Steps;

/// The bytes of a payload, and the characters of its reading, that are kept. The trace file has all.
const MAX_KEPT: usize = 400;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Received(Frame, Outcome),
    Sent(Frame),
    Problem,
    Note,
    Data(Data),
}

/// A kind of fault. The latest of each is kept, however much follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Core(Discriminant<Fault>),
    /// In a call between two others.
    Watched(End, Discriminant<Offence>),
    Frame(Outcome),
    Malformed,
    Endless,
    Compression,
}

impl From<Fault> for Cause {
    fn from(fault: Fault) -> Self {
        Self::Core(mem::discriminant(&fault))
    }
}

impl Kind {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Received(..) => "received",
            Self::Sent(_) => "sent",
            Self::Problem => "problem",
            Self::Note => "note",
            Self::Data(data) if data.is_received() => "received",
            Self::Data(_) => "sent",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Step {
    /// Since the connection opened. For a step that has come many times, it is the first.
    pub time: Duration,
    pub kind: Kind,
    /// A payload as read, or the text of a problem or note.
    detail: String,
    /// What is wrong with it, if anything.
    cause: Option<Cause>,
    /// How many times it has come in a row, alone or in a cycle with its neighbours.
    times: u64,
    /// Whether the frame's payload is cut short or left out.
    abridged: bool,
    dialect: Dialect,
    /// The framing, if this is a subcommand of RCTE.
    reset_form: Option<ResetForm>,
}

impl Step {
    fn new(kind: Kind, detail: String, time: Duration) -> Self {
        Self {
            time,
            kind,
            detail,
            cause: None,
            times: 1,
            abridged: false,
            dialect: Dialect::New,
            reset_form: None,
        }
    }

    pub fn is_wrong(&self) -> bool {
        self.cause.is_some()
    }

    pub fn is_data(&self) -> bool {
        matches!(self.kind, Kind::Data(_))
    }

    /// Such as `×1560`. It is empty for a step that came once.
    pub fn tally(&self) -> String {
        if self.times > 1 {
            format!("×{}", self.times)
        } else {
            String::new()
        }
    }

    fn frame(&self) -> Option<&Frame> {
        match &self.kind {
            Kind::Received(frame, _) | Kind::Sent(frame) => Some(frame),
            Kind::Problem | Kind::Note | Kind::Data(_) => None,
        }
    }

    pub fn text(&self) -> String {
        if let Kind::Data(data) = &self.kind {
            return data.to_string();
        }
        printable(&self.frame().map_or(self.detail.clone(), |frame| {
            format!("{frame} {}", self.detail)
        }))
        .trim_end()
        .into()
    }

    pub fn remark(&self) -> &'static str {
        match self.kind {
            Kind::Received(_, Outcome::Refused) => "refused",
            Kind::Received(_, Outcome::Denied) => "denied",
            Kind::Received(_, Outcome::Repeat) => "repeat, ignored",
            Kind::Received(_, Outcome::Contradiction) => "yes to our no",
            Kind::Received(_, Outcome::Unagreed) => "not agreed, ignored",
            _ => "",
        }
    }

    pub fn hex(&self) -> String {
        let wire = match (self.frame(), self.reset_form) {
            (Some(Frame::Subnegotiation(option, bytes)), Some(ResetForm::Counted)) => {
                [&[IAC, SB, option.0], &bytes[..]].concat()
            }
            (Some(frame), _) => self.dialect.wire_form(frame),
            (None, _) => Vec::new(),
        };
        let mut hex = String::with_capacity(3 * wire.len());
        for (index, byte) in wire.iter().enumerate() {
            let gap = if self.abridged && index + 2 == wire.len() {
                "… "
            } else {
                ""
            };
            let _ = write!(hex, "{gap}{byte:02x} ");
        }
        hex.pop();
        hex
    }

    /// One line of the trace file.
    pub fn to_json(&self, port: PortNumber) -> String {
        let mut object = serde_json::json!({
            "time": self.time.as_micros() as f64 / 1e6,
            "port": port.to_string(),
            "kind": self.kind.name(),
            "text": self.text(),
            "remark": self.remark(),
            "hex": self.hex(),
            "wrong": self.is_wrong(),
        });
        if self.times > 1 {
            object["times"] = self.times.into();
        }
        format!("{object}\n")
    }

    /// Puts a subnegotiation into words. Returns its option if it states that option's value.
    fn read_payload(&mut self) -> Option<TelnetOption> {
        let (option, bytes) = match &mut self.kind {
            // It is a key, and may be part of a password.
            Kind::Sent(Frame::Subnegotiation(TelnetOption::EXTEND_ASCII, bytes)) => {
                bytes.clear();
                self.detail = "(a key)".into();
                self.abridged = true;
                return None;
            }
            Kind::Received(Frame::Subnegotiation(option, bytes), _)
            | Kind::Sent(Frame::Subnegotiation(option, bytes)) => (*option, bytes),
            _ => return None,
        };

        match Payload::parse(option, bytes) {
            Ok(payload) => {
                self.detail = match self.reset_form {
                    Some(form) => format!("{payload} ({form})"),
                    None => payload.to_string(),
                };
                (payload.is_value() && !self.is_wrong()).then_some(option)
            }
            Err(malformed) => {
                self.detail = malformed.to_string();
                self.cause = Some(Cause::Malformed);
                None
            }
        }
    }

    fn abridge(&mut self) {
        if let Kind::Received(Frame::Subnegotiation(_, bytes), _)
        | Kind::Sent(Frame::Subnegotiation(_, bytes)) = &mut self.kind
        {
            self.abridged |= bytes.len() > MAX_KEPT;
            bytes.truncate(MAX_KEPT);
            bytes.shrink_to_fit();
        }
        self.detail
            .truncate(self.detail.floor_char_boundary(MAX_KEPT));
        self.detail.shrink_to_fit();
    }
}

#[derive(Debug)]
pub struct Timeline {
    steps: Steps,
    /// The latest fault of each kind on this connection, oldest first.
    faults: Vec<Step>,
    /// There is one while INSPECT DATA is on.
    watch: Option<Watch>,
    problems: u64,
    /// When the present or last connection opened.
    began: Instant,
}

impl Timeline {
    pub(super) fn new(now: Instant) -> Self {
        Self {
            steps: Steps::default(),
            faults: Vec::new(),
            watch: None,
            problems: 0,
            began: now,
        }
    }

    pub fn steps(&self) -> &VecDeque<Step> {
        self.steps.all()
    }

    /// The latest fault of each kind that is not among `shown`.
    pub fn faults_besides<'a>(&self, shown: impl Iterator<Item = &'a Step>) -> Vec<&Step> {
        let causes: Vec<_> = shown.filter_map(|step| step.cause).collect();
        let is_shown = |fault: &Step| fault.cause.is_some_and(|cause| causes.contains(&cause));
        self.faults
            .iter()
            .filter(|fault| !is_shown(fault))
            .collect()
    }

    /// The steps, after the faults that have outlived their place among them.
    pub fn history(&self) -> impl Iterator<Item = &Step> {
        self.faults_besides(self.steps().iter())
            .into_iter()
            .chain(self.steps())
    }

    pub fn problems(&self) -> u64 {
        self.problems
    }

    pub(super) fn restart_clock(&mut self, now: Instant) {
        self.began = now;
        self.faults.clear();
        if let Some(watch) = &mut self.watch {
            watch.start_afresh(&mut self.steps);
        }
    }

    fn step(&self, kind: Kind, detail: String, now: Instant) -> Step {
        Step::new(kind, detail, now.duration_since(self.began))
    }

    /// A frame that was received with `outcome`, or else sent. Returns the value that it gives an option, if any.
    pub(super) fn record_frame(
        &mut self,
        frame: Frame,
        outcome: Option<Outcome>,
        telnet: &Telnet,
        common: &mut Common,
    ) -> Option<(TelnetOption, String)> {
        let is_reset = matches!(frame, Frame::Subnegotiation(TelnetOption::RCTE, _));
        let kind = match outcome {
            Some(outcome) => Kind::Received(frame, outcome),
            None => Kind::Sent(frame),
        };
        let breach =
            outcome.filter(|outcome| matches!(outcome, Outcome::Unagreed | Outcome::Contradiction));
        let mut step = Step {
            cause: breach.map(Cause::Frame),
            dialect: telnet.dialect(),
            reset_form: is_reset.then(|| telnet.reset_form()),
            ..self.step(kind, String::new(), common.now)
        };
        let option = step.read_payload();
        if common.settings.show_options {
            let word = if outcome.is_some() {
                Word::Received
            } else {
                Word::Sent
            };
            common.say(word, step.text());
        }

        let value = option.map(|option| {
            let kept = step.detail.floor_char_boundary(MAX_KEPT);
            (option, printable(&step.detail[..kept]))
        });
        self.record(step, common);
        value
    }

    pub(super) fn record_problem(&mut self, cause: Cause, text: String, common: &mut Common) {
        self.record(
            Step {
                cause: Some(cause),
                ..self.step(Kind::Problem, text, common.now)
            },
            common,
        );
    }

    pub(super) fn record_note(&mut self, text: String, common: &mut Common) {
        self.record(self.step(Kind::Note, text, common.now), common);
    }

    fn record(&mut self, mut step: Step, common: &mut Common) {
        common.emit(PortEvent::Step(step.clone()));
        step.abridge();

        if step.is_wrong() {
            self.problems += 1;
            self.faults.retain(|fault| fault.cause != step.cause);
            self.faults.push(step.clone());
        }
        self.steps.push(step);
    }

    // Data. It makes no event, and so reaches no trace.

    pub fn has_data(&self) -> bool {
        self.watch.is_some()
    }

    /// Turning it off removes the data that is there.
    pub(in crate::port) fn watch_data(&mut self, is_on: bool) {
        if is_on {
            self.watch.get_or_insert_default();
        } else {
            self.watch = None;
            self.steps.retain(|step| !step.is_data());
        }
    }

    pub(super) fn record_received(&mut self, text: &[u8], now: Instant) {
        if let Some(watch) = self.watch.as_mut().filter(|_| !text.is_empty()) {
            watch.handle_received(text, now.duration_since(self.began), &mut self.steps);
        }
    }

    /// `wire` is one write, with its commands.
    pub(in crate::port) fn record_sent(
        &mut self,
        wire: &[u8],
        dialect: Dialect,
        is_secret: bool,
        now: Instant,
    ) {
        if let Some(watch) = &mut self.watch {
            let text = watch.text_of(wire, dialect);
            watch.handle_sent(
                &text,
                is_secret,
                now.duration_since(self.began),
                &mut self.steps,
            );
        }
    }

    /// These bytes may be shown when they are sent: they were echoed here, or are not keys.
    pub(in crate::port) fn vouch_for(&mut self, bytes: &[u8]) {
        if let Some(watch) = &mut self.watch {
            watch.vouch_for(bytes);
        }
    }

    pub(super) fn forget_vouched(&mut self) {
        if let Some(watch) = &mut self.watch {
            watch.forget_vouched();
        }
    }
}
