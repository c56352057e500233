//! The two faults that stop a session, and so are messages too: a loop, and a subnegotiation with no end.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::timeline::{Cause, Timeline};
use crate::notice::Word;
use crate::port::common::Common;
use crate::protocol::{Side, Telnet, TelnetOption};

/// As long as a request waits for its answer.
const PATIENCE: Duration = Duration::from_secs(3);
/// A host that turns ECHO on and off around each line of a paste sends text in between. A loop does not.
const STEPS_WITHOUT_TEXT: u32 = 8;

#[derive(Clone, Copy, Debug, Default)]
enum Subnegotiation {
    #[default]
    Closed,
    Open(Instant),
    Reported,
}

#[derive(Debug, Default)]
pub struct Stalls {
    subnegotiation: Subnegotiation,
    steps_since_text: u32,
    /// Each is a message once for a connection.
    named_loops: BTreeSet<TelnetOption>,
}

impl Stalls {
    /// Follows the core, which has just taken a run of text or else all or part of a frame.
    pub fn follow(&mut self, was_text: bool, telnet: &Telnet, now: Instant) {
        self.steps_since_text = if was_text {
            0
        } else {
            self.steps_since_text.saturating_add(1)
        };
        self.subnegotiation = match (telnet.open_subnegotiation(), self.subnegotiation) {
            (None, _) => Subnegotiation::Closed,
            (Some(_), Subnegotiation::Closed) => Subnegotiation::Open(now),
            (Some(_), unchanged) => unchanged,
        };
    }

    pub fn due(&self) -> Option<Instant> {
        match self.subnegotiation {
            Subnegotiation::Open(since) => Some(since + PATIENCE),
            Subnegotiation::Closed | Subnegotiation::Reported => None,
        }
    }

    pub fn expire(&mut self, telnet: &Telnet, timeline: &mut Timeline, common: &mut Common) {
        // A change of dialect, or of RCTE's form, closes it with no byte from the host.
        let Some(option) = telnet.open_subnegotiation() else {
            self.subnegotiation = Subnegotiation::Closed;
            return;
        };
        self.subnegotiation = Subnegotiation::Reported;

        let text = format!(
            "SB {option} has had no end for {} s, and swallows the host's text",
            PATIENCE.as_secs()
        );
        common.say(Word::Fault, &text);
        timeline.record_problem(Cause::Endless, text, common);
    }

    pub fn handle_loop(&mut self, option: TelnetOption, telnet: &Telnet, common: &mut Common) {
        let is_refused = Side::BOTH
            .into_iter()
            .any(|side| telnet.side(side, option).refused);
        let is_stalled = self.steps_since_text >= STEPS_WITHOUT_TEXT;
        let is_starved = is_refused && option != TelnetOption::ECHO;
        if !(is_stalled || is_starved) || !self.named_loops.insert(option) {
            return;
        }

        let remedy = if is_starved {
            "; ignored until it pauses"
        } else {
            ""
        };
        common.say(
            Word::Fault,
            format!("the host loops on option {option}{remedy}"),
        );
    }
}
