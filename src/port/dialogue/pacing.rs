//! `paste_wait`: holds each line of a paste or a file until the host has answered the one before.

use std::mem;
use std::time::{Duration, Instant};

use super::exchange::{Exchange, Habits, Heard, SETTLING};
use crate::config::settings::Settings;
use crate::config::values::PasteWait;

/// The quiet after the echo of a banner's line, in which a prompt may still come.
const GRACE: Duration = Duration::from_millis(100);
/// The quiet after which a question, or a prompt of another name, is taken to want the next line.
const HESITATION: Duration = Duration::from_secs(2);
/// The quiet after which the user is asked. Saving a configuration is silent for a few seconds.
const PATIENCE: Duration = Duration::from_secs(10);
const QUESTION_ENDS: [char; 4] = [':', '?', ']', ')'];
/// Of a longer line, or of its echo, only the end is kept.
const MAX_LINE: usize = 4096;
/// A longer answer is forgotten, and only its prompt is still looked for.
const MAX_ANSWER: usize = 1 << 20;

/// Why the next line waits for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Hitch {
    /// With the host's words.
    Refused(String),
    /// It ends by itself if the answer comes after all.
    Unanswered,
}

/// Lines that the host takes with no prompt between them.
#[derive(Clone, Copy, Debug)]
struct Banner {
    delimiter: Option<char>,
}

impl Banner {
    /// As in `banner motd ^C`, which IOS lets one shorten to `ban`.
    fn opened_by(line: &str) -> Option<Self> {
        let mut words = line.split_whitespace();
        let verb = words.next()?.to_lowercase();
        (verb.len() >= 3 && "banner".starts_with(&verb)).then(|| Self {
            delimiter: words.find_map(|word| word.chars().next().filter(|c| !c.is_alphanumeric())),
        })
    }
}

/// The answer that is awaited.
#[derive(Debug)]
struct Answer {
    exchange: Exchange,
    /// After this much quiet, the next line goes with no prompt.
    allowance: Option<Duration>,
    /// The host's words are then not quoted, since they may repeat it.
    is_to_secret: bool,
    /// Set once the start of the answer is forgotten: the refusal that it held, if any.
    early_error: Option<Option<String>>,
    heard_at: Instant,
    /// How long the host had been quiet when this was last judged.
    quiet: Duration,
}

impl Answer {
    fn new(exchange: Exchange, allowance: Option<Duration>, now: Instant) -> Self {
        Self {
            exchange,
            allowance,
            is_to_secret: false,
            early_error: None,
            heard_at: now,
            quiet: Duration::ZERO,
        }
    }

    fn error(&self, settings: &Settings) -> Option<String> {
        match &self.early_error {
            Some(error) => error.clone(),
            None => self.exchange.error(settings).map(String::from),
        }
    }

    /// Whether the host is ready for the next line, though it has not given its prompt.
    fn will_do(&self, settings: &Settings) -> bool {
        let has_echo = self.exchange.has_echo();
        let has_hesitated = self.quiet >= HESITATION;
        let asks = self
            .exchange
            .open_line()
            .trim_end()
            .ends_with(QUESTION_ENDS);
        let is_allowed = self.allowance.is_some_and(|time| self.quiet >= time);

        (has_echo && settings.paste_wait == PasteWait::Echo)
            || (is_allowed && (has_echo || has_hesitated))
            || (asks && has_hesitated)
    }
}

/// The state of one paste or file.
#[derive(Debug, Default)]
pub struct Pacing {
    has_begun: bool,
    habits: Habits,
    lines_sent: usize,
    /// A line that goes in pieces, and what the host has said since its first.
    line: String,
    early_echo: String,
    banner: Option<Banner>,
    answer: Option<Answer>,
    hitch: Option<Hitch>,
}

fn append_bounded(kept: &mut String, text: &str) {
    *kept += text;
    kept.drain(..kept.floor_char_boundary(kept.len().saturating_sub(MAX_LINE)));
}

impl Pacing {
    pub fn has_begun(&self) -> bool {
        self.has_begun
    }

    /// Whether the next line must wait.
    pub fn is_holding(&self) -> bool {
        self.answer.is_some() || self.hitch.is_some()
    }

    /// The number of the line after which it waits for the user.
    pub fn paused_at(&self) -> Option<usize> {
        self.hitch.as_ref().map(|_| self.lines_sent)
    }

    /// Why it waits for the user, in words.
    pub fn hitch(&self) -> Option<String> {
        let line = self.lines_sent;
        Some(match self.hitch.as_ref()? {
            Hitch::Refused(words) if words.is_empty() => format!("line {line} was refused"),
            Hitch::Refused(words) => format!("line {line} was refused: {words}"),
            Hitch::Unanswered => {
                format!("line {line} has had no answer for {} s", PATIENCE.as_secs())
            }
        })
    }

    /// `shown` is the host's line up to the cursor. If that is empty, a prompt may be on its way.
    pub fn begin(&mut self, shown: &str, settings: &Settings, now: Instant) {
        self.has_begun = true;
        if Habits::may_be_prompt(shown, settings) {
            self.habits.learn(shown);
        } else if shown.is_empty() {
            self.answer = Some(Answer::new(Exchange::unasked(), Some(HESITATION), now));
        }
    }

    /// `piece` is up to one line, with its end as CR.
    pub fn note_sent(&mut self, piece: &str, is_secret: bool, now: Instant) {
        // A secret has no echo but its line end.
        if !is_secret {
            append_bounded(&mut self.line, piece);
        }
        if !piece.ends_with('\r') {
            return;
        }

        let line = mem::take(&mut self.line);
        let allowance = match self.banner {
            Some(Banner {
                delimiter: Some(end),
            }) if line.contains(end) => Some(HESITATION),
            Some(_) => Some(GRACE),
            None => {
                self.banner = Banner::opened_by(&line);
                self.banner.map(|_| SETTLING)
            }
        };

        let mut answer = Answer::new(Exchange::after(&line), allowance, now);
        answer.exchange.feed(&mem::take(&mut self.early_echo));
        answer.is_to_secret = is_secret;
        self.answer = Some(answer);
        self.lines_sent += 1;
    }

    pub fn hear(&mut self, text: &str, settings: &Settings, now: Instant) {
        let Some(answer) = &mut self.answer else {
            if !self.line.is_empty() {
                append_bounded(&mut self.early_echo, text);
            }
            return;
        };

        if answer.exchange.size() > MAX_ANSWER {
            answer.early_error = Some(answer.error(settings));
            let open_line = answer.exchange.open_line().to_owned();
            answer.exchange = Exchange::unasked();
            if open_line.len() <= MAX_LINE {
                answer.exchange.feed(&open_line);
            }
        }
        answer.exchange.feed(text);
        answer.heard_at = now;
    }

    /// Decides whether the next line may go. Returns whether the host's pager wants a space.
    pub fn judge(&mut self, settings: &Settings, now: Instant) -> bool {
        let Some(answer) = &mut self.answer else {
            return false;
        };
        answer.quiet = now.saturating_duration_since(answer.heard_at);

        let is_in_banner = self.banner.is_some();
        match answer
            .exchange
            .judge(&mut self.habits, settings, answer.quiet)
        {
            Heard::Pager if answer.exchange.has_echo() && !is_in_banner => return true,
            Heard::Prompt => self.banner = None,
            Heard::Stranger(prompt) if answer.quiet >= HESITATION => {
                self.habits.learn(&prompt);
                self.banner = None;
            }
            _ if answer.will_do(settings) => {}
            _ => {
                self.hitch = (answer.quiet >= PATIENCE).then_some(Hitch::Unanswered);
                return false;
            }
        }

        let heeds_errors = settings.paste_wait == PasteWait::Prompt && self.lines_sent > 0;
        self.hitch = match answer.error(settings).filter(|_| heeds_errors) {
            Some(_) if answer.is_to_secret => Some(Hitch::Refused(String::new())),
            error => error.map(Hitch::Refused),
        };
        self.answer = None;
        false
    }

    /// The user's word. After a line with no answer, the rest needs no prompt until the host gives one again.
    pub fn go_on(&mut self) {
        if self.hitch.take() == Some(Hitch::Unanswered) {
            self.banner = Some(Banner { delimiter: None });
        }
        self.answer = None;
    }

    /// When more quiet could change the judgement.
    pub fn due(&self) -> Option<Instant> {
        let answer = self.answer.as_ref()?;
        let steps = [GRACE, SETTLING, HESITATION, PATIENCE];
        let next = steps.into_iter().find(|&step| step > answer.quiet)?;
        Some(answer.heard_at + next)
    }
}
