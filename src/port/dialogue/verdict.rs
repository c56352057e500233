//! Whether a login worked, from what the host does after its last step.

use std::time::{Duration, Instant};

use crate::config::pattern::Pattern;
use crate::config::rules::LoginStep;
use crate::config::settings::Settings;

/// The end of the host's text that is kept.
const WINDOW: usize = 2048;
/// A login that the host has let stand this long is taken to have worked.
const PROBATION: Duration = Duration::from_secs(10);
/// A host that is quiet this long has finished its answer.
pub const PAUSE: Duration = Duration::from_millis(300);
/// A refusal may be followed by a farewell or two.
const LAST_LINES: usize = 3;
const SHELL_PROMPT_ENDS: [char; 4] = ['#', '>', '$', '%'];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Verdict {
    #[default]
    Worked,
    Refused,
    Unknown,
}

/// How a tab's logins have gone. A repeated failure can lock an account, so only one that worked is repeated unasked.
#[derive(Debug, Default)]
pub struct Record {
    last: Verdict,
    has_had_benefit: bool,
}

impl Record {
    pub fn note(&mut self, verdict: Option<Verdict>) {
        if let Some(verdict) = verdict {
            self.last = verdict;
            self.has_had_benefit &= verdict != Verdict::Worked;
        }
    }

    /// The user's own RECONNECT repeats a login of which nothing is known, but only once.
    pub fn give_benefit_of_doubt(&mut self) {
        if self.last == Verdict::Unknown && !self.has_had_benefit {
            self.last = Verdict::Worked;
            self.has_had_benefit = true;
        }
    }

    /// Why the login must not be repeated.
    pub fn objection(&self) -> Option<&'static str> {
        match self.last {
            Verdict::Worked => None,
            Verdict::Refused => Some("the login that failed is not repeated"),
            Verdict::Unknown => Some("a login that may have failed is not repeated"),
        }
    }
}

/// The `login_*` patterns, as they were when the login began.
#[derive(Clone)]
pub struct Wording {
    credential: Pattern,
    prompt: Pattern,
    refusal: Pattern,
    warning: Pattern,
    welcome: Pattern,
    doubt: Pattern,
}

impl Wording {
    pub fn new(settings: &Settings) -> Self {
        Self {
            credential: settings.login_credential.clone(),
            prompt: settings.login_prompt.clone(),
            refusal: settings.login_refusal.clone(),
            warning: settings.login_warning.clone(),
            welcome: settings.login_welcome.clone(),
            doubt: settings.login_doubt.clone(),
        }
    }

    fn is_refusal(&self, line: &str) -> bool {
        self.refusal.is_match(line) && !self.warning.is_match(line)
    }

    pub fn is_for_credential(&self, step: &LoginStep) -> bool {
        self.credential.is_match(step.expect.trim_end())
    }
}

/// What has happened since the last step.
pub struct Hearing {
    wording: Wording,
    /// The prompts that were answered with a name or a password.
    questions: Vec<String>,
    began: Instant,
    last_heard: Instant,
    text: String,
    has_prompted: bool,
    /// Whether the user has sent a line to a host that had spoken, and whether the host has spoken since.
    has_sent_line: bool,
    has_answered_line: bool,
    settled: Option<Verdict>,
}

impl Hearing {
    pub fn new(steps: &[LoginStep], wording: Wording, now: Instant) -> Self {
        // A question such as "Code:" asks for a credential as well, whatever its words.
        let is_question = |step: &&LoginStep| {
            wording.is_for_credential(step) || step.expect.trim_end().ends_with(':')
        };
        let questions = steps
            .iter()
            .filter(is_question)
            .map(|step| step.expect.trim_end().into())
            .collect();
        Self {
            wording,
            questions,
            began: now,
            last_heard: now,
            text: String::new(),
            has_prompted: false,
            has_sent_line: false,
            has_answered_line: false,
            settled: None,
        }
    }

    pub fn is_settled(&self) -> bool {
        self.settled.is_some()
    }

    /// `text` has no escapes.
    pub fn hear(&mut self, text: &str, now: Instant) {
        // After a pause, what came before is whole, and not a line that was cut at a colon.
        if now >= self.last_heard + PAUSE && self.is_asked_again() {
            self.settled.get_or_insert(Verdict::Refused);
        }
        // A console asks again when its session times out, which says nothing of the login.
        if now > self.began + PROBATION && self.is_at_or_past_prompt() {
            self.settled.get_or_insert(Verdict::Worked);
        }

        self.last_heard = now;
        self.text += text;
        self.text.drain(
            ..self
                .text
                .floor_char_boundary(self.text.len().saturating_sub(WINDOW)),
        );
        self.has_prompted |= self.is_at_shell_prompt();
        self.has_answered_line |=
            self.has_sent_line && text.contains('\n') && !text.trim().is_empty();
    }

    /// Once the user takes over from a host that has given its answer, the rest says nothing of the steps.
    pub fn handle_typing(&mut self, now: Instant) {
        if self.is_asked_again()
            || self.is_at_or_past_prompt()
            || (self.has_answered_line && !self.ends_in_refusal())
        {
            self.settled = Some(self.verdict(now));
        }
    }

    pub fn handle_enter(&mut self, now: Instant) {
        self.handle_typing(now);
        self.has_sent_line |= self.text.contains(char::is_alphanumeric);
    }

    fn open_line(&self) -> &str {
        self.text.rsplit(['\r', '\n']).next().unwrap_or_default()
    }

    fn is_question(&self, line: &str) -> bool {
        let line = line.trim_end();
        self.questions
            .iter()
            .any(|question| line.ends_with(question))
            || self.wording.prompt.is_match(line)
    }

    /// Whether the host wants again a name or a password. It may have gone on to say that it has waited too long.
    pub fn is_asked_again(&self) -> bool {
        let has_given_up =
            !self.has_prompted && self.last_lines().any(|line| self.is_question(line));
        self.settled == Some(Verdict::Refused) || self.is_question(self.open_line()) || has_given_up
    }

    pub fn is_at_shell_prompt(&self) -> bool {
        let line = self.open_line();
        let is_prompt = match line.trim_end().strip_suffix(SHELL_PROMPT_ENDS) {
            // It may be the start of a banner, or of a Cisco's complaint.
            Some("") => line.trim_end() != "%" && line != "#",
            Some(before) => !before.ends_with(SHELL_PROMPT_ENDS) && !line.starts_with('#'),
            None => false,
        };
        is_prompt && !self.is_question(line)
    }

    /// A menu's prompt counts too, unless it follows a refusal, as "Try again?" does.
    fn is_at_or_past_prompt(&self) -> bool {
        let is_at_menu =
            self.open_line().trim_end().ends_with([':', '?', ']']) && !self.ends_in_refusal();
        (self.has_prompted || is_at_menu) && !self.is_asked_again()
    }

    fn last_lines(&self) -> impl Iterator<Item = &str> {
        self.text
            .rsplit(['\r', '\n'])
            .filter(|line| !line.trim().is_empty())
            .take(LAST_LINES)
    }

    pub fn ends_in_refusal(&self) -> bool {
        self.last_lines().any(|line| self.wording.is_refusal(line))
    }

    /// Until when the host's answer may go on. `delay` is how long it may take to refuse, and to ask again.
    pub fn answer_ends(&self, delay: Duration) -> Instant {
        let may_go_on =
            self.text.trim().is_empty() || (self.ends_in_refusal() && !self.is_asked_again());
        (self.began + delay).min(self.last_heard + if may_go_on { delay } else { PAUSE })
    }

    /// As it stands if the connection ends now.
    pub fn verdict(&self, now: Instant) -> Verdict {
        let first_line = self.text.trim_start().lines().next().unwrap_or_default();
        let is_welcome = || self.wording.welcome.is_match(&self.text);
        let has_lasted = now > self.began + PROBATION && !first_line.is_empty();

        if let Some(verdict) = self.settled {
            verdict
        } else if self.is_at_or_past_prompt() {
            Verdict::Worked
        } else if self.is_asked_again() || self.ends_in_refusal() {
            Verdict::Refused
        } else if self.has_answered_line
            || has_lasted
            || (is_welcome() && !self.wording.doubt.is_match(first_line))
        {
            Verdict::Worked
        } else {
            Verdict::Unknown
        }
    }
}
