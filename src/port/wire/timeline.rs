//! The inspector's timeline: every command in both directions, and what was wrong. Data is never in it.

use std::collections::VecDeque;
use std::fmt::Write;
use std::time::{Duration, Instant};

use crate::notice::Word;
use crate::port::PortNumber;
use crate::port::common::Common;
use crate::port::event::PortEvent;
use crate::protocol::options::Payload;
use crate::protocol::{Dialect, Frame, IAC, Outcome, ResetForm, SB, Telnet, TelnetOption};
use crate::screen::text::printable;

const MAX_STEPS: usize = 2000;
/// The bytes of a payload, and the characters of its reading, that are kept. The trace file has all.
const MAX_KEPT: usize = 400;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Received(Frame, Outcome),
    Sent(Frame),
    Problem,
    Note,
}

impl Kind {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Received(..) => "received",
            Self::Sent(_) => "sent",
            Self::Problem => "problem",
            Self::Note => "note",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Step {
    /// Since the connection opened.
    pub time: Duration,
    pub kind: Kind,
    /// A payload as read, or the text of a problem or note.
    detail: String,
    pub is_wrong: bool,
    /// Whether the frame's payload is cut short or left out.
    abridged: bool,
    dialect: Dialect,
    /// The framing, if this is a subcommand of RCTE.
    reset_form: Option<ResetForm>,
}

impl Step {
    fn frame(&self) -> Option<&Frame> {
        match &self.kind {
            Kind::Received(frame, _) | Kind::Sent(frame) => Some(frame),
            Kind::Problem | Kind::Note => None,
        }
    }

    pub fn text(&self) -> String {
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
        let object = serde_json::json!({
            "time": self.time.as_micros() as f64 / 1e6,
            "port": port.to_string(),
            "kind": self.kind.name(),
            "text": self.text(),
            "remark": self.remark(),
            "hex": self.hex(),
            "wrong": self.is_wrong,
        });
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
                (payload.is_value() && !self.is_wrong).then_some(option)
            }
            Err(malformed) => {
                self.detail = malformed.to_string();
                self.is_wrong = true;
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
    steps: VecDeque<Step>,
    problems: u64,
    /// When the present or last connection opened.
    began: Instant,
}

impl Timeline {
    pub(super) fn new(now: Instant) -> Self {
        Self {
            steps: VecDeque::new(),
            problems: 0,
            began: now,
        }
    }

    pub fn steps(&self) -> &VecDeque<Step> {
        &self.steps
    }

    pub fn problems(&self) -> u64 {
        self.problems
    }

    pub(super) fn restart_clock(&mut self, now: Instant) {
        self.began = now;
    }

    fn step(&self, kind: Kind, detail: String, now: Instant) -> Step {
        let time = now.duration_since(self.began);
        Step {
            time,
            kind,
            detail,
            is_wrong: false,
            abridged: false,
            dialect: Dialect::New,
            reset_form: None,
        }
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
        let is_wrong = matches!(outcome, Some(Outcome::Unagreed | Outcome::Contradiction));
        let mut step = Step {
            is_wrong,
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

        self.record(step, common);
        Some((option?, printable(&self.steps.back()?.detail)))
    }

    pub(super) fn record_problem(&mut self, text: String, common: &mut Common) {
        self.record(
            Step {
                is_wrong: true,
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

        if self.steps.len() == MAX_STEPS {
            self.steps.pop_front();
        }
        self.problems += u64::from(step.is_wrong);
        self.steps.push_back(step);
    }
}
