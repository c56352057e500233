//! The dialogue: what the host asks for, and the login steps that answer it.

pub mod exchange;
mod login;
mod pacing;
pub mod prompt;
mod runaway;
pub mod triggers;
mod verdict;

use std::time::Instant;

use super::common::Common;
use super::event::{PortEvent, Request, Trouble};
use crate::config::pattern::Pattern;
use crate::config::rules::Answer;
use crate::notice::Word;
use crate::screen::Screen;
use crate::screen::line::{LineNumber, Point};
pub use login::Asking;
use login::Login;
use pacing::Pacing;
use triggers::Watch;
use verdict::Record;

#[derive(Default)]
pub struct Dialogue {
    login: Option<Login>,
    past_logins: Record,
    pacing: Pacing,
    triggers: Watch,
    /// The row on which Enter was last sent.
    last_enter: Option<LineNumber>,
}

/// An answer that is not at hand is asked of the owner.
fn at_hand(answer: Answer, common: &mut Common) -> Option<String> {
    match answer {
        Answer::Text(answer) => Some(answer),
        elsewhere => {
            common.request(Request::FetchAnswer(elsewhere));
            None
        }
    }
}

impl Dialogue {
    pub fn pacing(&self) -> &Pacing {
        &self.pacing
    }

    pub(super) fn pacing_mut(&mut self) -> &mut Pacing {
        &mut self.pacing
    }

    pub(super) fn end_pacing(&mut self) {
        self.pacing = Pacing::default();
    }

    /// Whether login steps are still to be done.
    pub fn is_logging_in(&self) -> bool {
        self.login.as_ref().is_some_and(Login::is_running)
    }

    /// Whether the host has asked for the first step.
    pub fn has_begun_login(&self) -> bool {
        self.login.as_ref().is_some_and(Login::has_begun)
    }

    /// For a host that is known to be at its prompt.
    pub(super) fn skip_login(&mut self) {
        self.login = None;
    }

    pub(super) fn hold_login(&mut self, now: Instant) {
        if let Some(login) = &mut self.login {
            login.hold(now);
        }
    }

    /// What the host has asked of login steps that are held.
    pub fn login_held_at(&self) -> Option<Asking> {
        self.login.as_ref()?.held_at()
    }

    /// Returns the answer that was held back, if it is at hand.
    pub(super) fn release_login(&mut self, common: &mut Common) -> Option<String> {
        at_hand(self.login.as_mut()?.release(common.now)?, common)
    }

    /// Whether the host may yet refuse the login, and take what is sent next for a name.
    pub fn awaits_verdict(&self) -> bool {
        self.login.as_ref().is_some_and(Login::awaits_verdict)
    }

    /// The prompt that the host waits at. `None` while it has yet to give one; empty if it has said nothing at all.
    pub(super) fn prompt(&self, screen: &Screen) -> Option<String> {
        let line = prompt::line_before_cursor(screen);
        let cursor = screen.cursor();
        let is_last_command =
            self.last_enter == Some(cursor.line) && line.ends_with(char::is_alphanumeric);
        let is_between_lines = line.is_empty() && cursor != Point::default();
        (!is_last_command && !is_between_lines).then_some(line)
    }

    pub(super) fn has_buried_secret_prompt(&self, screen: &Screen, pattern: &Pattern) -> bool {
        !screen.is_alternate() && prompt::has_buried_secret_prompt(screen, self.last_enter, pattern)
    }

    pub(super) fn forget_logins(&mut self) {
        self.past_logins = Record::default();
    }

    pub(super) fn give_benefit_of_doubt(&mut self) {
        self.past_logins.give_benefit_of_doubt();
    }

    /// For a new connection. Returns why the login is not repeated, if it `logs_in` and that is so.
    pub(super) fn begin(&mut self, logs_in: bool, common: &Common) -> Option<&'static str> {
        let objection = self.past_logins.objection().filter(|_| logs_in);
        self.last_enter = None;
        self.triggers.rearm();
        self.login =
            Login::new(&common.settings, common.now).filter(|_| logs_in && objection.is_none());
        objection
    }

    pub(super) fn end(&mut self, common: &mut Common) {
        self.judge_login(true, common);
        if let Some(login) = self.login.take() {
            self.past_logins.note(login.verdict(common.now));
        }
    }

    /// Returns the answer that is due, if it is at hand.
    pub(super) fn hear(&mut self, text: &str, common: &mut Common) -> Option<String> {
        at_hand(self.login.as_mut()?.feed(text, common.now)?, common)
    }

    /// Returns whether a step was waiting for its answer.
    pub(super) fn finish_step(&mut self, now: Instant) -> bool {
        self.login
            .as_mut()
            .is_some_and(|login| login.finish_step(now))
    }

    pub(super) fn triggers(&self) -> &Watch {
        &self.triggers
    }

    pub(super) fn triggers_mut(&mut self) -> &mut Watch {
        &mut self.triggers
    }

    pub(super) fn note_typing(&mut self, now: Instant) {
        self.triggers.note_typing();
        if let Some(hearing) = self.login.as_mut().and_then(Login::open_hearing) {
            hearing.handle_typing(now);
        }
    }

    pub(super) fn note_enter(&mut self, screen: &Screen, now: Instant) {
        self.last_enter = Some(screen.cursor().line);
        if let Some(hearing) = self.login.as_mut().and_then(Login::open_hearing) {
            hearing.handle_enter(now);
        }
    }

    pub(super) fn due(&self) -> Option<Instant> {
        self.login.as_ref()?.deadline()
    }

    /// Returns whether the host has refused the login.
    pub(super) fn expire(&mut self, common: &mut Common) -> bool {
        if let Some(cause) = self.login.as_ref().and_then(Login::cause_of_delay) {
            self.stall(&cause, common);
        }
        self.judge_login(false, common)
    }

    pub(super) fn stall(&mut self, cause: &str, common: &mut Common) {
        if let Some(step) = self.login.as_mut().and_then(Login::stop) {
            common.say(Word::Login, format!("step {step} stalled: {cause}"));
            common.emit(PortEvent::Trouble(Trouble::LoginStalled));
        }
    }

    fn judge_login(&mut self, has_closed: bool, common: &mut Common) -> bool {
        let is_refused = self
            .login
            .as_mut()
            .is_some_and(|login| login.end_wait(has_closed, common.now));
        if is_refused {
            common.emit(PortEvent::Trouble(Trouble::LoginRefused));
        }
        is_refused
    }
}
