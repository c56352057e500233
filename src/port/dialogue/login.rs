//! The `login` steps.

use std::mem;
use std::time::{Duration, Instant};

use super::verdict::{Hearing, Verdict, Wording};
use crate::config::rules::{Answer, LoginStep};
use crate::config::settings::Settings;
use crate::screen::matcher::Matcher;

/// Text kept for matching, beyond the length of the prompt.
const WINDOW: usize = 2048;
/// Wider than any screen, so that no prompt is taken to wrap.
const COLUMNS: usize = 4096;
/// How long a host may take to refuse a password: the delay of login(1).
const REFUSAL_DELAY: Duration = Duration::from_secs(3);
/// A password manager may wait for its own user, and so is given this many times as long as a host.
const FETCH_ALLOWANCE: u32 = 6;

/// Each hold may start the steps again, which no host must be able to cause for ever.
const MAX_HOLDS: usize = 8;

/// How far a host has come while the steps are held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Asking {
    Name,
    /// It has taken something else for the name.
    Password,
    /// It has been sent the name, but has not echoed it. It may have taken something else first, or it may never echo.
    PasswordWithNoEcho,
}

enum Stage {
    Expecting,
    /// The step is not answered until it is released. `has_asked` is about the name.
    Held {
        has_asked: bool,
    },
    Fetching,
    Stopped,
    /// Every step is done. What the host does next tells whether it worked.
    Finished {
        hearing: Hearing,
        awaits_verdict: bool,
    },
}

pub struct Login {
    steps: Vec<LoginStep>,
    step: usize,
    stage: Stage,
    holds: usize,
    timeout: Duration,
    step_began: Instant,
    wording: Wording,
    matcher: Matcher,
}

impl Login {
    pub fn new(settings: &Settings, now: Instant) -> Option<Self> {
        (!settings.login.is_empty()).then(|| Self {
            steps: settings.login.clone(),
            step: 0,
            stage: Stage::Expecting,
            holds: 0,
            timeout: settings.login_timeout,
            step_began: now,
            wording: Wording::new(settings),
            matcher: Matcher::as_sent(),
        })
    }

    /// Returns the answer that is due.
    pub fn feed(&mut self, text: &str, now: Instant) -> Option<Answer> {
        match &mut self.stage {
            Stage::Stopped => return None,
            Stage::Finished {
                hearing,
                awaits_verdict,
            } => {
                if !hearing.is_settled() {
                    self.matcher.feed(text, COLUMNS);
                    hearing.hear(&self.matcher.take_text(), now);
                    *awaits_verdict &= !hearing.is_at_shell_prompt();
                }
                return None;
            }
            Stage::Expecting | Stage::Held { .. } | Stage::Fetching => {
                self.matcher.feed(text, COLUMNS)
            }
        }

        if self.may_be_out_of_step() {
            self.holds += 1;
            self.stage = Stage::Held { has_asked: false };
        }
        if let Stage::Held { has_asked } = &mut self.stage {
            while self.matcher.pass(&self.steps[0].expect) {
                *has_asked = true;
                self.step = 0;
            }
        }

        let step = self.steps.get(self.step)?;
        let is_due = matches!(self.stage, Stage::Expecting) && self.matcher.pass(&step.expect);
        if !is_due {
            self.matcher.keep_last(WINDOW + step.expect.len());
            return None;
        }

        self.stage = Stage::Fetching;
        self.step_began = now;
        Some(step.answer.clone())
    }

    /// Whether, after a hold, the password is asked for with no sign that the host has read the name.
    fn may_be_out_of_step(&self) -> bool {
        let awaits_password = self.step == 1 && matches!(self.stage, Stage::Expecting);
        if !awaits_password || !(1..MAX_HOLDS).contains(&self.holds) {
            return false;
        }
        let Some((before, _)) = self.matcher.text().split_once(&self.steps[1].expect) else {
            return false;
        };
        before.lines().next().unwrap_or_default().trim().is_empty()
    }

    /// The two prompts must be told apart. That also rules out an empty first one, which `feed` would find for ever.
    fn begins_with_name_and_password(&self) -> bool {
        let [name, password, ..] = &self.steps[..] else {
            return false;
        };
        self.wording.is_for_credential(name)
            && self.wording.is_for_credential(password)
            && !password.expect.contains(&name.expect)
    }

    /// For when an Enter has been sent that the host may take for the name. It does nothing unless the steps have yet to
    /// begin, and begin with a name and a password.
    pub fn hold(&mut self, now: Instant) {
        let is_at_start = self.is_running() && !self.has_begun();
        if !is_at_start || !self.begins_with_name_and_password() || self.holds >= MAX_HOLDS {
            return;
        }

        if self.held_at().is_some() {
            self.step_began = now;
        }
        self.holds += 1;
        self.stage = Stage::Held { has_asked: false };
    }

    /// `None` unless the steps are held and the host has asked for one.
    pub fn held_at(&self) -> Option<Asking> {
        let Stage::Held { has_asked } = self.stage else {
            return None;
        };
        if self.step > 0 {
            Some(Asking::PasswordWithNoEcho)
        } else if !has_asked {
            None
        } else if self.matcher.text().contains(&self.steps[1].expect) {
            Some(Asking::Password)
        } else {
            Some(Asking::Name)
        }
    }

    /// Returns the answer that was held back.
    pub fn release(&mut self, now: Instant) -> Option<Answer> {
        self.held_at()?;
        self.matcher.take_text();
        self.stage = Stage::Fetching;
        self.step_began = now;
        Some(self.steps[self.step].answer.clone())
    }

    /// Returns whether a step was waiting for its answer.
    pub fn finish_step(&mut self, now: Instant) -> bool {
        if !matches!(self.stage, Stage::Fetching) {
            return false;
        }
        let was_credential = self.wording.is_for_credential(&self.steps[self.step]);
        self.step += 1;
        self.step_began = now;

        self.stage = if self.step < self.steps.len() {
            Stage::Expecting
        } else {
            Stage::Finished {
                hearing: Hearing::new(&self.steps, self.wording.clone(), now),
                awaits_verdict: was_credential,
            }
        };
        true
    }

    /// Returns the number of the step that was running, if one was.
    pub fn stop(&mut self) -> Option<usize> {
        if !self.is_running() {
            return None;
        }
        self.stage = Stage::Stopped;
        Some(self.step + 1)
    }

    pub fn has_begun(&self) -> bool {
        self.step > 0 || matches!(self.stage, Stage::Fetching)
    }

    pub fn is_running(&self) -> bool {
        matches!(
            self.stage,
            Stage::Expecting | Stage::Held { .. } | Stage::Fetching
        )
    }

    pub fn awaits_verdict(&self) -> bool {
        matches!(
            self.stage,
            Stage::Finished {
                awaits_verdict: true,
                ..
            }
        )
    }

    pub fn open_hearing(&mut self) -> Option<&mut Hearing> {
        match &mut self.stage {
            Stage::Finished { hearing, .. } if !hearing.is_settled() => Some(hearing),
            _ => None,
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        let limit = match &self.stage {
            Stage::Held { .. } if self.held_at().is_some() => return None,
            Stage::Expecting | Stage::Held { .. } => self.timeout,
            Stage::Fetching => self.timeout * FETCH_ALLOWANCE,
            Stage::Finished {
                hearing,
                awaits_verdict: true,
            } => return Some(hearing.answer_ends(REFUSAL_DELAY)),
            Stage::Finished { .. } | Stage::Stopped => return None,
        };
        (!limit.is_zero()).then(|| self.step_began + limit)
    }

    /// What to say if the present step is overdue.
    pub fn cause_of_delay(&self) -> Option<String> {
        match self.stage {
            Stage::Fetching => Some("its send_command did not finish".into()),
            Stage::Expecting | Stage::Held { .. } => {
                let expected = &self.steps[self.step].expect;
                Some(format!(
                    "timed out after {} s waiting for \"{expected}\"",
                    self.timeout.as_secs_f64()
                ))
            }
            Stage::Finished { .. } | Stage::Stopped => None,
        }
    }

    /// Ends the wait for a verdict. Returns whether the host has asked again, or has complained and closed.
    pub fn end_wait(&mut self, has_closed: bool, now: Instant) -> bool {
        let Stage::Finished {
            hearing,
            awaits_verdict,
        } = &mut self.stage
        else {
            return false;
        };
        let is_final = has_closed || hearing.is_asked_again();
        mem::take(awaits_verdict) && is_final && hearing.verdict(now) == Verdict::Refused
    }

    /// `None` if the host has been given nothing.
    pub fn verdict(&self, now: Instant) -> Option<Verdict> {
        match &self.stage {
            Stage::Finished { hearing, .. } => Some(hearing.verdict(now)),
            _ => (self.step > 0).then_some(Verdict::Unknown),
        }
    }
}
