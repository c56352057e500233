//! The inspector's timeline: every command in both directions, and what was wrong. Data is never in it.

use std::collections::VecDeque;
use std::fmt::Write;
use std::time::Duration;

use super::Port;
use crate::protocol::options::Payload;
use crate::protocol::{Frame, Outcome, Telnet, TelnetOption};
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

    pub fn hex(&self, telnet: &Telnet) -> String {
        let wire = self
            .frame()
            .map(|frame| telnet.wire_form(frame))
            .unwrap_or_default();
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

#[derive(Debug, Default)]
pub struct Timeline {
    pub steps: VecDeque<Step>,
    pub problems: u64,
}

impl Port {
    /// A frame that was received with `outcome`, or else sent.
    pub(super) fn record_frame(&mut self, mut frame: Frame, outcome: Option<Outcome>) {
        let (mut detail, mut abridged, mut value_of) = (String::new(), false, None);
        let mut is_wrong = matches!(outcome, Some(Outcome::Unagreed | Outcome::Contradiction));
        if let Frame::Subnegotiation(option, bytes) = &mut frame {
            match Payload::parse(*option, bytes) {
                // It is a key, and may be part of a password.
                _ if *option == TelnetOption::EXTEND_ASCII && outcome.is_none() => {
                    (detail, abridged, *bytes) = ("(a key)".into(), true, Vec::new());
                }
                Ok(payload) => {
                    value_of = Some(*option).filter(|_| !is_wrong && payload.is_value());
                    detail = payload.to_string();
                }
                Err(malformed) => (detail, is_wrong) = (malformed.to_string(), true),
            }
        }
        let kind = match outcome {
            Some(outcome) => Kind::Received(frame, outcome),
            None => Kind::Sent(frame),
        };
        self.record(kind, detail, is_wrong, abridged);
        if let Some((option, step)) = value_of.zip(self.timeline.steps.back()) {
            self.session
                .options
                .values
                .insert(option, printable(&step.detail));
        }
    }

    pub(super) fn record_problem(&mut self, text: String) {
        self.record(Kind::Problem, text, true, false);
    }

    pub(super) fn record_note(&mut self, text: String) {
        self.record(Kind::Note, text, false, false);
    }

    fn record(&mut self, kind: Kind, detail: String, is_wrong: bool, abridged: bool) {
        let mut step = Step {
            time: self.now.duration_since(self.session.opened),
            kind,
            detail,
            is_wrong,
            abridged,
        };
        if let Some(mut trace) = self.outbox.trace.take() {
            trace += &self.trace_line(&step);
            self.outbox.trace = Some(trace);
        }
        step.abridge();
        if self.timeline.steps.len() == MAX_STEPS {
            self.timeline.steps.pop_front();
        }
        self.timeline.steps.push_back(step);
        self.timeline.problems += u64::from(is_wrong);
        self.outbox.changed = true;
    }

    pub fn trace_line(&self, step: &Step) -> String {
        let object = serde_json::json!({
            "time": step.time.as_micros() as f64 / 1e6,
            "port": self.number.to_string(),
            "kind": step.kind.name(),
            "text": step.text(),
            "remark": step.remark(),
            "hex": step.hex(&self.session.telnet),
            "wrong": step.is_wrong,
        });
        format!("{object}\n")
    }
}
