//! One host's part of a run: finding its prompt, and then giving it each command. No I/O and no clock.

use std::collections::VecDeque;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::config::pattern::Pattern;
use crate::port::dialogue::Asking;
use crate::port::dialogue::exchange::{Exchange, Habits, Heard, SETTLING};
use crate::port::{EchoMode, Port};
use crate::screen::text::printable;
use crate::turns::Pace;

/// The output of one command.
const MAX_OUTPUT: usize = 64 << 20;
/// The quiet after which what looks like a prompt is put to the test of an Enter.
const SHORT_PAUSE: Duration = Duration::from_millis(300);
/// The same where a stray Enter could do harm: in mid-output a pager would take it, and a slow host would take it for a name.
const LONG_PAUSE: Duration = Duration::from_secs(4);
/// How long a missing echo is waited for, where one is expected. A host that has had to ask an authorisation server may
/// take many seconds.
const DOUBT_PAUSE: Duration = Duration::from_secs(20);
const MAX_WAKES: usize = 5;
const MAX_QUOTE: usize = 80;
/// A host may answer these by closing.
const FAREWELLS: [&str; 3] = ["exit", "quit", "logout"];

static LOGIN_PROMPT: LazyLock<Pattern> =
    LazyLock::new(|| Pattern::trusted(r"(?i)(login|user ?(name)?|password) ?[:>]$"));

/// What is asked of every host.
#[derive(Debug)]
pub struct Plan {
    pub commands: Vec<String>,
    /// How long a host may be silent. `None` is no limit.
    pub timeout: Option<Duration>,
    pub keeps_going: bool,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Record {
    /// `None` if the host never came as far as a command.
    pub command: Option<String>,
    pub output: String,
    pub error: Option<String>,
}

enum Stage {
    /// Looking for the first prompt. `last_words` is what stood there before the last Enter.
    Greeting {
        wakes: usize,
        last_words: Option<String>,
    },
    /// One of `on_open`, whose output and errors do not count.
    Preparing,
    /// The command with this place in the plan.
    Asking(usize),
}

pub struct Interview<'a> {
    plan: &'a Plan,
    stage: Stage,
    preparations: VecDeque<String>,
    habits: Habits,
    exchange: Exchange,
    /// A line that may be a new prompt, and what has followed the Enter that was sent to find out.
    trial: Option<(String, Exchange)>,
    began: Instant,
    last_heard: Instant,
    was_logging_in: bool,
    /// Whether a prompt with no echo is more likely a spare one: the host echoed the last line, or may yet answer an Enter
    /// that was sent to wake it.
    doubts_bare_prompt: bool,
    pub records: Vec<Record>,
}

/// A prompt may hold the time, or a count of commands.
fn is_repeat(one: &str, other: &str) -> bool {
    let is_kept = |c: &char| !c.is_ascii_digit();
    !one.is_empty()
        && one
            .chars()
            .filter(is_kept)
            .eq(other.chars().filter(is_kept))
}

impl<'a> Interview<'a> {
    /// For a port that has just opened.
    pub fn new(plan: &'a Plan, port: &Port, now: Instant) -> Self {
        Self {
            plan,
            stage: Stage::Greeting {
                wakes: 0,
                last_words: None,
            },
            preparations: port.settings().on_open.0.iter().cloned().collect(),
            habits: Habits::default(),
            exchange: Exchange::unasked(),
            trial: None,
            began: now,
            last_heard: now,
            was_logging_in: port.dialogue().is_logging_in(),
            doubts_bare_prompt: false,
            records: Vec::new(),
        }
    }

    pub fn hear(&mut self, text: &str, now: Instant) {
        self.last_heard = now;
        self.exchange.feed(text);
        if let Some((_, reply)) = &mut self.trial {
            reply.feed(text);
        }
    }

    /// Ends it, with this fault laid to the command that is running.
    pub fn fail(&mut self, port: &Port, cause: String) {
        let (command, output) = match self.stage {
            Stage::Asking(index) => (
                Some(self.plan.commands[index].clone()),
                self.exchange.output(port.settings()),
            ),
            _ => (None, String::new()),
        };
        self.records.push(Record {
            command,
            output,
            error: Some(cause),
        });
    }

    /// The connection has ended, for this `cause`.
    pub fn handle_closed(&mut self, port: &Port, cause: String) {
        self.fail(port, cause);
        let is_last = self.records.len() == self.plan.commands.len();
        if let Some(record) = self
            .records
            .last_mut()
            .filter(|_| is_last && !port.call().has_failed())
            && record
                .command
                .as_deref()
                .is_some_and(|it| FAREWELLS.contains(&it.trim()))
        {
            record.error = None;
        }
    }

    pub fn advance(&mut self, port: &mut Port, now: Instant) -> Pace<()> {
        let is_greeting = matches!(self.stage, Stage::Greeting { .. });
        let step = if is_greeting {
            self.greet(port, now)
        } else {
            self.await_prompt(port, now)
        };

        // Log lines must not put off for ever the finding that there is no prompt.
        let since = if is_greeting {
            self.began
        } else {
            self.last_heard
        };
        let deadline = self
            .plan
            .timeout
            .and_then(|timeout| since.checked_add(timeout));
        let cause = match step {
            Err(cause) => cause,
            Ok(Pace::Wait(_)) if deadline.is_some_and(|time| time <= now) => {
                self.cause_of_delay(port)
            }
            Ok(Pace::Wait(_)) if self.exchange.size() > MAX_OUTPUT => {
                format!("over {} MiB came with no prompt", MAX_OUTPUT >> 20)
            }
            Ok(pace) => return pace.or(Pace::Wait(deadline)),
        };
        self.fail(port, cause);
        Pace::Done(())
    }

    /// What a host says during a login is not quoted, since it may echo the password.
    fn cause_of_delay(&self, port: &Port) -> String {
        let seconds = self.plan.timeout.unwrap_or_default().as_secs_f64();
        let may_quote =
            !matches!(self.stage, Stage::Greeting { .. }) || port.settings().login.is_empty();
        let words: String = printable(self.exchange.last_words(port.settings()))
            .chars()
            .take(MAX_QUOTE)
            .collect();
        if may_quote && !words.is_empty() {
            format!("timed out after {seconds} s with no prompt; the last line was '{words}'")
        } else {
            format!("timed out after {seconds} s with no prompt")
        }
    }

    fn type_text(&mut self, port: &mut Port, text: &str, now: Instant) -> Pace<()> {
        port.send_text(text);
        self.last_heard = now;
        Pace::Again
    }

    /// A pause must leave the host time to answer what is done after it.
    fn within_timeout(&self, pause: Duration) -> Duration {
        self.plan
            .timeout
            .map_or(pause, |timeout| pause.min(timeout / 3 * 2))
    }

    /// Waits until the host has been quiet for `pause`, if it has not been yet.
    fn await_quiet(&self, pause: Duration, now: Instant) -> Option<Pace<()>> {
        let time = self.last_heard + pause;
        (now < time).then_some(Pace::Wait(Some(time)))
    }

    fn greet(&mut self, port: &mut Port, now: Instant) -> Result<Pace<()>, String> {
        if let Some(pace) = self.resume_login(port, now) {
            return Ok(pace);
        }

        let (dialogue, settings) = (port.dialogue(), port.settings());
        let is_logging_in = dialogue.is_logging_in();
        let has_just_logged_in =
            std::mem::replace(&mut self.was_logging_in, is_logging_in) && !is_logging_in;
        if has_just_logged_in || (is_logging_in && dialogue.has_begun_login()) {
            // All that has come so far was the login's.
            self.exchange = Exchange::unasked();
            self.stage = Stage::Greeting {
                wakes: 0,
                last_words: None,
            };
            self.began = now;
            return Ok(Pace::again_if(has_just_logged_in, None));
        }

        let heard = self
            .exchange
            .judge(&mut self.habits.clone(), settings, Duration::ZERO);
        let words = self.exchange.last_words(settings).to_owned();
        let Stage::Greeting { wakes, last_words } = &self.stage else {
            return Ok(Pace::Again);
        };
        let asks_for_login = LOGIN_PROMPT.is_match(&words);
        let has_form = Habits::may_be_prompt(&words, settings) || heard == Heard::Prompt;
        let is_repeated = last_words
            .as_ref()
            .is_some_and(|last| is_repeat(last, &words))
            && (has_form || settings.prompt.is_none());

        if !asks_for_login && (is_repeated || (heard == Heard::Prompt && !is_logging_in)) {
            // A console that was left logged in needs no steps, and they must not answer a later command's output.
            port.skip_login();
            self.habits.learn(&words);
            return Ok(self.go_on(port, 0, now));
        }
        if heard == Heard::Pager {
            return Ok(self.type_text(port, " ", now));
        }

        let pause = if has_form && !asks_for_login {
            SHORT_PAUSE
        } else if is_logging_in {
            self.within_timeout(LONG_PAUSE)
        } else {
            SETTLING
        };
        if let Some(wait) = self.await_quiet(pause, now) {
            return Ok(wait);
        }
        if (dialogue.awaits_verdict() && !has_form)
            || (asks_for_login && is_logging_in)
            || *wakes >= MAX_WAKES
        {
            return Ok(Pace::Wait(None));
        }
        if asks_for_login {
            return Err("the host asks for a login that its login steps do not answer".into());
        }

        self.doubts_bare_prompt |= !has_form;
        Ok(self.wake(port, now))
    }

    /// A host that is only slow takes this Enter for a name, so the login steps must wait to see what it makes of it.
    fn wake(&mut self, port: &mut Port, now: Instant) -> Pace<()> {
        if let Stage::Greeting { wakes, last_words } = &mut self.stage {
            *wakes += 1;
            *last_words = Some(self.exchange.last_words(port.settings()).into());
        }
        self.exchange = Exchange::unasked();
        port.hold_login();
        self.type_text(port, "\r", now)
    }

    /// `None` if no login step is held back any longer.
    fn resume_login(&mut self, port: &mut Port, now: Instant) -> Option<Pace<()>> {
        let asking = port.dialogue().login_held_at()?;
        let offers_echo = port.modes().echo == EchoMode::Remote;

        // A host that has taken the name for a password needs some seconds to refuse it, and then asks for a name again.
        let pause = match asking {
            Asking::PasswordWithNoEcho if offers_echo => self.within_timeout(DOUBT_PAUSE),
            Asking::PasswordWithNoEcho => self.within_timeout(LONG_PAUSE),
            Asking::Name | Asking::Password => SETTLING,
        };
        if let Some(wait) = self.await_quiet(pause, now) {
            return Some(wait);
        }

        match (asking, &self.stage) {
            (Asking::Name | Asking::PasswordWithNoEcho, _) => {
                port.release_login();
                None
            }
            // An empty password ends the attempt that our Enter began, and the host then asks for a name again.
            (Asking::Password, Stage::Greeting { wakes, .. }) if *wakes < MAX_WAKES => {
                Some(self.wake(port, now))
            }
            (Asking::Password, _) => Some(Pace::Wait(None)),
        }
    }

    fn await_prompt(&mut self, port: &mut Port, now: Instant) -> Result<Pace<()>, String> {
        let settings = port.settings();
        if let Some((line, reply)) = &self.trial {
            if reply.has_output() {
                self.trial = None;
            } else if is_repeat(line, reply.last_words(settings)) {
                self.habits.learn(reply.last_words(settings));
                return Ok(self.finish_command(port, now));
            }
        }

        let is_in_doubt =
            self.doubts_bare_prompt && self.exchange.has_only_prompts(&self.habits, settings);
        let doubt = if is_in_doubt {
            self.within_timeout(DOUBT_PAUSE).saturating_sub(SETTLING)
        } else {
            Duration::ZERO
        };
        let quiet = (now - self.last_heard).saturating_sub(doubt);

        let line = match self.exchange.judge(&mut self.habits, settings, quiet) {
            Heard::Prompt => return Ok(self.finish_command(port, now)),
            Heard::Pager => return Ok(self.type_text(port, " ", now)),
            Heard::Stranger(line) => Some(line),
            Heard::More => None,
        };

        // Enter would say yes to "Proceed? [confirm]".
        let may_be_question = |line: &String| {
            line.contains('?') || (line.ends_with(']') && settings.prompt.is_none())
        };
        let stranger = line.filter(|line| !may_be_question(line) && self.trial.is_none());
        let settling = self
            .await_quiet(SETTLING + doubt, now)
            .unwrap_or(Pace::Wait(None));
        let Some(line) = stranger else {
            return Ok(settling);
        };

        let pause = if self.exchange.has_output() {
            self.within_timeout(LONG_PAUSE)
        } else {
            SHORT_PAUSE
        };
        if let Some(wait) = self.await_quiet(pause, now) {
            return Ok(wait.or(settling));
        }
        self.exchange.end_at_open_line();
        self.trial = Some((line, Exchange::unasked()));
        Ok(self.type_text(port, "\r", now))
    }

    fn finish_command(&mut self, port: &mut Port, now: Instant) -> Pace<()> {
        self.doubts_bare_prompt = self.exchange.has_echo();
        let Stage::Asking(index) = self.stage else {
            return self.go_on(port, 0, now);
        };
        let error = self.exchange.error(port.settings()).map(printable);
        let must_stop = error.is_some() && !self.plan.keeps_going;
        self.records.push(Record {
            command: Some(self.plan.commands[index].clone()),
            output: self.exchange.output(port.settings()),
            error,
        });
        if must_stop {
            Pace::Done(())
        } else {
            self.go_on(port, index + 1, now)
        }
    }

    /// Sends the next of `on_open`, or else the command at `index`.
    fn go_on(&mut self, port: &mut Port, index: usize, now: Instant) -> Pace<()> {
        let (line, stage) = match (self.preparations.pop_front(), self.plan.commands.get(index)) {
            (Some(line), _) => (line, Stage::Preparing),
            (None, Some(line)) => (line.clone(), Stage::Asking(index)),
            (None, None) => return Pace::Done(()),
        };
        self.stage = stage;
        self.trial = None;
        self.exchange = Exchange::after(&line);
        self.type_text(port, &format!("{line}\r"), now)
    }
}
