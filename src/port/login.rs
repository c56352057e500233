//! The `login` steps, and whether they may be repeated.

use std::time::{Duration, Instant};

use super::verdict::{Hearing, Verdict};
use super::{Port, Request, Sink, verdict};
use crate::config::rules::{Answer, LoginStep};
use crate::config::settings::Settings;
use crate::notice::Word;
use crate::screen::text::Stripper;

/// Text kept for matching, beyond the length of the prompt.
const WINDOW: usize = 2048;
/// How long a script waits to hear that its password is refused: the delay of login(1).
const REFUSAL_DELAY: Duration = Duration::from_secs(3);

enum Stage {
    Expecting,
    Fetching,
    Stopped,
    /// Every step is done. What the host does next tells whether it worked.
    Finished(Hearing),
}

pub(super) struct Login {
    steps: Vec<LoginStep>,
    step: usize,
    stage: Stage,
    timeout: Duration,
    step_began: Instant,
    holds_script: bool,
    stripper: Stripper,
    text: String,
}

impl Login {
    pub fn new(settings: &Settings, now: Instant) -> Option<Self> {
        (!settings.login.is_empty()).then(|| Self {
            steps: settings.login.clone(),
            step: 0,
            stage: Stage::Expecting,
            timeout: settings.login_timeout,
            step_began: now,
            holds_script: false,
            stripper: Stripper::default(),
            text: String::new(),
        })
    }

    /// Returns the answer that is due.
    fn feed(&mut self, text: &str, now: Instant) -> Option<Answer> {
        match &mut self.stage {
            Stage::Stopped => return None,
            Stage::Finished(hearing) => {
                if !hearing.is_settled() {
                    self.stripper.strip(text, &mut self.text);
                    hearing.hear(&std::mem::take(&mut self.text), now);
                    self.holds_script &= !hearing.is_at_shell_prompt();
                }
                return None;
            }
            Stage::Expecting | Stage::Fetching => self.stripper.strip(text, &mut self.text),
        }

        let step = self.steps.get(self.step)?;
        let found = self
            .text
            .find(&step.expect)
            .filter(|_| matches!(self.stage, Stage::Expecting));
        let too_old = self.text.len().saturating_sub(WINDOW + step.expect.len());
        let used = found.map_or(too_old, |at| at + step.expect.len());
        self.text.drain(..self.text.floor_char_boundary(used));

        found?;
        self.stage = Stage::Fetching;
        self.step_began = now;
        Some(step.answer.clone())
    }

    fn is_running(&self) -> bool {
        matches!(self.stage, Stage::Expecting | Stage::Fetching)
            || self.script_waits_until().is_some()
    }

    pub fn deadline(&self) -> Option<Instant> {
        // A password manager may wait for its own user, and so is given longer.
        let limit = if matches!(self.stage, Stage::Fetching) {
            self.timeout * 6
        } else {
            self.timeout
        };
        self.script_waits_until()
            .or((self.is_running() && !limit.is_zero()).then(|| self.step_began + limit))
    }

    pub fn handle_typing(&mut self, now: Instant) {
        if let Stage::Finished(hearing) = &mut self.stage
            && !hearing.is_settled()
        {
            hearing.handle_typing(now);
        }
    }

    pub fn handle_enter(&mut self, now: Instant) {
        if let Stage::Finished(hearing) = &mut self.stage
            && !hearing.is_settled()
        {
            hearing.handle_enter(now);
        }
    }

    /// Until when a script's input is kept from what may be a new prompt for a name.
    fn script_waits_until(&self) -> Option<Instant> {
        let Stage::Finished(hearing) = &self.stage else {
            return None;
        };
        self.holds_script
            .then(|| hearing.answer_ends(REFUSAL_DELAY))
    }

    /// `None` if the host has been given nothing.
    pub fn verdict(&self, now: Instant) -> Option<Verdict> {
        match &self.stage {
            Stage::Finished(hearing) => Some(hearing.verdict(now)),
            _ => (self.step > 0).then_some(Verdict::Unknown),
        }
    }
}

impl Port {
    pub fn is_logging_in(&self) -> bool {
        self.session.login.as_ref().is_some_and(Login::is_running)
    }

    pub(super) fn continue_login(&mut self, text: &str) {
        match self
            .session
            .login
            .as_mut()
            .and_then(|login| login.feed(text, self.now))
        {
            Some(Answer::Text(answer)) => self.handle_answer(Ok(answer)),
            Some(elsewhere) => self
                .outbox
                .requests
                .push_back(Request::FetchAnswer(elsewhere)),
            None => {}
        }
    }

    /// The result of [`Request::FetchAnswer`]. It is sent, and never echoed here.
    pub fn handle_answer(&mut self, answer: Result<String, String>) {
        let Some(login) = self
            .session
            .login
            .as_mut()
            .filter(|login| matches!(login.stage, Stage::Fetching))
        else {
            return;
        };
        let answer = match answer {
            Ok(answer) => answer,
            Err(cause) => return self.stop_login(&cause),
        };
        (login.step, login.step_began) = (login.step + 1, self.now);
        let is_last = login.step == login.steps.len();
        login.holds_script =
            self.sink == Sink::Stream && verdict::is_for_credential(&login.steps[login.step - 1]);
        login.stage = if is_last {
            Stage::Finished(Hearing::new(&login.steps, self.now))
        } else {
            Stage::Expecting
        };
        self.send_text(&format!("{}\r", answer.trim_end_matches(['\r', '\n'])));
        self.continue_login("");
    }

    pub(super) fn check_login_timeout(&mut self) {
        let is_overdue = |login: &&Login| {
            login
                .deadline()
                .is_some_and(|deadline| deadline <= self.now)
        };
        if let Some(login) = self.session.login.as_ref().filter(is_overdue) {
            let cause = match login.stage {
                Stage::Finished(_) => return self.release_script(),
                Stage::Fetching => "its send_command did not finish".into(),
                _ => format!(
                    "timed out after {} s waiting for \"{}\"",
                    login.timeout.as_secs_f64(),
                    login.steps[login.step].expect
                ),
            };
            self.stop_login(&cause);
        }
    }

    /// Ends a script's wait. It is stopped if the host has asked again, or has complained and closed.
    pub(super) fn release_script(&mut self) {
        let is_open = self.is_open();
        let Some(login) = self
            .session
            .login
            .as_mut()
            .filter(|it| it.script_waits_until().is_some())
        else {
            return;
        };
        login.holds_script = false;
        let Stage::Finished(hearing) = &login.stage else {
            return;
        };
        if hearing.verdict(self.now) == Verdict::Refused && (hearing.is_asked_again() || !is_open) {
            self.say(
                Word::Login,
                "failed: the host refused the name or the password",
            );
            self.cancel_paste();
        }
    }

    fn stop_login(&mut self, cause: &str) {
        let Some(login) = &mut self.session.login else {
            return;
        };
        login.stage = Stage::Stopped;
        let text = format!("step {} stalled: {cause}", login.step + 1);
        self.say(Word::Login, text);
    }
}
