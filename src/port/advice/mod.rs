//! Advice: notices a symptom of the troubleshooting page in the traffic, and names the `SET` that cures it.
//!
//! Wrong advice is worse than none, so each symptom needs evidence that an ordinary session does not give.

mod doubling;
mod erasing;
mod parity;
mod prompts;
mod steps;

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::common::Common;
use super::output::{self, Output, Route};
use super::wire::Wire;
use super::{EchoMode, Medium};
use crate::config::values::{Backspace, Negotiate, Protocol};
use crate::notice::Word;
use doubling::Doubling;
use erasing::Erasing;
use parity::{Likelihood, Parity};
use prompts::Prompts;
use steps::Steps;

/// The characters that are read after each key. A symptom shows at once, so the rest of a flood is passed over.
const ATTENTION: usize = 1024;
/// A server that looks up its caller's name in vain greets after the resolver's 5 s.
const LONG_SILENCE: Duration = Duration::from_secs(7);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Symptom {
    DoubledKeys,
    DeadBackspace,
    TwoPrompts,
    Steps,
    Parity,
    OtherEncoding,
    Silence,
}

impl Symptom {
    /// Each fits a row of 80 columns.
    fn advice(self, wire: &Wire, common: &Common) -> &'static str {
        match self {
            Self::DoubledKeys => "keys show twice; try SET echo half and SET transmit char",
            Self::DeadBackspace => match common.settings.backspace {
                Backspace::Del => "Backspace does not erase; try SET backspace bs",
                Backspace::Bs => "Backspace does not erase; try SET backspace del",
            },
            // A bare bridge would pass the NUL on to its device.
            Self::TwoPrompts if wire.gauges().has_spoken_telnet => {
                "each Enter brings two prompts; try SET enter crnul (or cr)"
            }
            Self::TwoPrompts => "each Enter brings two prompts; try SET enter cr",
            Self::Steps => "the text goes down in steps; try SET implicit_cr true",
            Self::Parity => "the eighth bit of this text is parity; try SET seven_bit true",
            Self::OtherEncoding => {
                "this text is not UTF-8; try SET encoding cp437 (or latin1, gbk, koi8-r…)"
            }
            Self::Silence => "the host is silent; press Enter, or try SET negotiate active",
        }
    }
}

/// It lasts for one connection.
#[derive(Default)]
pub(super) struct Advisor {
    named: BTreeSet<Symptom>,
    has_named_small_window: bool,
    /// The characters read since the last key.
    read: usize,
    greeting_due: Option<Instant>,
    doubling: Doubling,
    erasing: Erasing,
    prompts: Prompts,
    steps: Steps,
    parity: Parity,
}

impl Advisor {
    pub fn new(expects_greeting: bool, now: Instant) -> Self {
        Self {
            greeting_due: expects_greeting.then(|| now + LONG_SILENCE),
            ..Self::default()
        }
    }

    /// For when the host draws.
    pub fn check_room(&mut self, output: &Output, common: &mut Common) {
        if !self.has_named_small_window
            && let Some(shortfall) = output.room().shortfall(&common.settings)
        {
            self.has_named_small_window = true;
            common.say(Word::Note, shortfall);
        }
    }

    /// The line that is being typed is a secret.
    pub fn note_secret(&mut self) {
        self.doubling.skip_line();
    }

    /// Typed text that this end has put on the screen.
    pub fn note_shown(&mut self, text: &str) {
        self.doubling.note_shown(text);
    }

    /// Text for the host, in which CR stands for Enter. It may be a secret, so none of it is kept.
    pub fn note_sent(&mut self, text: &str, wire: &Wire, output: &Output, common: &Common) {
        self.read = 0;
        self.erasing.note_sent(text, common.settings.backspace);

        if text.contains(['\r', '\n']) {
            let is_echoed_here = wire.modes(&common.settings).echo == EchoMode::Local;
            let is_cr_lf = wire.spelling(&common.settings).encode("\r") == b"\r\n";
            self.doubling.note_enter();
            self.prompts
                .note_enter(text, is_cr_lf, is_echoed_here, output.screen());
        }
    }

    /// The host's `text`, which was decoded from `bytes`.
    pub fn hear(
        &mut self,
        text: &str,
        bytes: &[u8],
        wire: &Wire,
        output: &Output,
        common: &mut Common,
    ) {
        if output.route() == Route::Direct {
            return;
        }
        self.prompts.note_answer(common.now);

        self.parity.hear(bytes);
        if output.is_plainly_not_utf8() {
            match self.parity.likelihood() {
                Likelihood::Sure => self.name(Symptom::Parity, wire, common),
                Likelihood::Possible => {}
                Likelihood::None => self.name(Symptom::OtherEncoding, wire, common),
            }
        }

        if self.read < ATTENTION && is_at_terminal(wire, output, common) {
            self.read_closely(text, wire, output, common);
        }
    }

    fn read_closely(&mut self, text: &str, wire: &Wire, output: &Output, common: &mut Common) {
        let settings = &common.settings;
        let modes = wire.modes(settings);
        // Under LINEMODE the host has agreed not to echo, so a line that comes back is a program's, such as cat's.
        let may_double = modes.echo == EchoMode::Local && wire.options().linemode().is_none();
        let may_be_dead = modes.echo != EchoMode::Local && !modes.is_raw;
        let may_step = common.claim.medium == Medium::Screen
            && settings.implicit_cr.is_none()
            && !output::implicit_cr(wire, settings)
            && !output.screen().wants_line_feed()
            && !wire.options().formatter().rules_line_ends();

        for c in text.chars().take(ATTENTION - self.read) {
            self.read += 1;
            if self.doubling.hear(c) && may_double {
                self.name(Symptom::DoubledKeys, wire, common);
            }
            if self.erasing.hear(c) && may_be_dead {
                self.name(Symptom::DeadBackspace, wire, common);
            }
            if self.steps.hear(c) && may_step {
                self.name(Symptom::Steps, wire, common);
            }
        }
        // The text that is passed over parts these lines from the next that are read.
        if self.read == ATTENTION {
            self.steps = Steps::default();
        }
    }

    pub fn due(&self, wire: &Wire, common: &Common) -> Option<Instant> {
        self.silence_due(wire, common).or(self.prompts.due())
    }

    fn silence_due(&self, wire: &Wire, common: &Common) -> Option<Instant> {
        self.greeting_due
            .filter(|_| has_nobody_spoken(wire, common))
    }

    pub fn expire(&mut self, wire: &Wire, output: &Output, common: &mut Common) {
        let symptom = if self.silence_due(wire, common).is_some() {
            self.greeting_due = None;
            Some(Symptom::Silence)
        } else {
            let are_doubled = self.prompts.judge(output.screen());
            are_doubled.then_some(Symptom::TwoPrompts)
        };
        if let Some(symptom) = symptom.filter(|_| is_at_terminal(wire, output, common)) {
            self.name(symptom, wire, common);
        }
    }

    fn name(&mut self, symptom: Symptom, wire: &Wire, common: &mut Common) {
        if self.named.insert(symptom) {
            common.say(Word::Note, symptom.advice(wire, common));
        }
    }
}

/// Whether a person reads a host's lines. A full-screen program does as it likes with keys and line ends.
fn is_at_terminal(wire: &Wire, output: &Output, common: &Common) -> bool {
    output.route() == Route::Screen
        && common.claim.medium != Medium::Pipe
        && !wire.is_talking_to_caller()
        && !output.screen().has_full_screen_program()
}

/// A user who has chosen not to negotiate knows the host.
fn has_nobody_spoken(wire: &Wire, common: &Common) -> bool {
    let (gauges, settings) = (wire.gauges(), &common.settings);
    gauges.received.bytes == 0
        && gauges.sent.bytes == 0
        && settings.negotiate == Negotiate::Auto
        && settings.protocol == Protocol::New
}
