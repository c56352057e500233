//! One `ctl` verb on one tab, from its request to its answer.

use std::time::{Duration, Instant};

use regex::Regex;

use super::facts;
use crate::command::{self, Reply};
use crate::control::message::{Answer, Verb};
use crate::engine::Engine;
use crate::front::page;
use crate::hub::{Hub, Tab, TabId};
use crate::notice::{Severity, Word};
use crate::port::{Connection, Port, PortEvent, PortNumber, Source};
use crate::screen::matcher::{self, Matcher};
use crate::turns::Pace;

/// What `send --expect` may gather.
const MAX_OUTPUT: usize = 16 << 20;
const PAGE_COLUMNS: usize = 79;
/// Longer is for ever, and the clock could not add it.
const MAX_TIMEOUT: Duration = Duration::from_secs(365 * 24 * 3600);

enum Stage {
    Answered(Answer),
    /// Waiting for the call, its login, and any paste.
    ToType {
        text: String,
        expect: Option<Regex>,
    },
    Typing,
    Expecting(Regex),
    Watching(Regex),
    /// A command has been run, and its messages are gathered until its work is done.
    Working {
        answer: Answer,
        messages_seen: usize,
        progress: Option<String>,
    },
}

pub struct Script {
    tab: TabId,
    stage: Stage,
    matcher: Matcher,
    timeout: Duration,
    deadline: Instant,
}

/// A port number wins over a name, so that what `list` gives always works.
fn find_tab(hub: &Hub, word: &str) -> Result<TabId, String> {
    if let Some(tab) = PortNumber::parse(word).and_then(|number| hub.numbered(number)) {
        return Ok(tab.id());
    }
    match hub.named(word)[..] {
        [tab] => Ok(tab.id()),
        [] => Err(format!(
            "there is no tab '{word}'; teletip ctl list shows them"
        )),
        _ => Err(format!(
            "several tabs are called '{word}'; give the number from teletip ctl list"
        )),
    }
}

fn run_command(hub: &mut Hub, tab: TabId, line: &str) -> Stage {
    hub.collect_all();
    let messages_seen = hub.messages().count();
    let mut answer = Answer::default();
    match command::run(hub, None, tab, line) {
        Err(notice) => return Stage::Answered(Answer::failing(notice.to_string())),
        // Whoever watches should see it too.
        Ok(Reply::Notice(port, notice)) => hub.post(port, notice),
        Ok(Reply::Page(pager)) => {
            answer.output = page::lines_of(&pager, PAGE_COLUMNS).join("\n") + "\n"
        }
        Ok(Reply::Nothing | Reply::Question { .. }) => {}
    }
    Stage::Working {
        answer,
        messages_seen,
        progress: None,
    }
}

fn is_calling(port: &Port) -> bool {
    matches!(
        port.call().state(),
        Connection::Trying | Connection::Suspended(_) | Connection::Listening
    )
}

impl Script {
    pub fn start(hub: &mut Hub, tab: &str, verb: Verb, timeout: Duration) -> Result<Self, String> {
        let tab = find_tab(hub, tab)?;
        let screen = hub.nearest(tab).port.screen();
        let mut matcher = Matcher::default();

        let stage = match verb {
            Verb::Screen { has_scrollback } => {
                let top = if has_scrollback {
                    screen.first_line()
                } else {
                    screen.live_top()
                };
                Stage::Answered(Answer::saying(facts::text_from(screen, top) + "\n"))
            }
            Verb::Send { text, expect } => Stage::ToType {
                text,
                expect: expect.as_deref().map(matcher::pattern).transpose()?,
            },
            Verb::Wait { pattern } => {
                // A match may have begun already.
                matcher.feed(&screen.text_before_cursor(), screen.size().columns.into());
                Stage::Watching(matcher::pattern(&pattern)?)
            }
            Verb::Command { line } => run_command(hub, tab, &line),
        };

        let timeout = if timeout.is_zero() {
            MAX_TIMEOUT
        } else {
            timeout.min(MAX_TIMEOUT)
        };
        Ok(Self {
            tab,
            stage,
            matcher,
            timeout,
            deadline: hub.now() + timeout,
        })
    }

    /// Call it once in each turn, when the engine has the turn's news.
    pub fn advance(&mut self, engine: &mut Engine) -> Pace<Answer> {
        let result = match self.stage {
            Stage::Answered(ref mut answer) => Ok(Pace::Done(std::mem::take(answer))),
            Stage::Working { .. } => Ok(self.gather_messages(engine)),
            _ if engine.hub.tab(self.tab).is_none() => Err("the tab has been closed".into()),
            Stage::ToType { .. } => self.type_text(&mut engine.hub),
            Stage::Typing => self.finish_typing(engine),
            Stage::Expecting(_) | Stage::Watching(_) => self.look(engine),
        };

        match result {
            Ok(Pace::Wait(_)) if engine.hub.now() >= self.deadline => {
                Pace::Done(self.failure(self.cause_of_delay()))
            }
            Ok(pace) => pace.or(Pace::Wait(Some(self.deadline))),
            Err(cause) => Pace::Done(self.failure(cause)),
        }
    }

    fn cause_of_delay(&self) -> String {
        let what = match &self.stage {
            Stage::Expecting(pattern) | Stage::Watching(pattern) => {
                format!("nothing matched '{pattern}'")
            }
            Stage::ToType { .. } => "the tab was not ready, and nothing was typed".into(),
            _ => "the work was not finished; it goes on".into(),
        };
        format!("timed out after {} s: {what}", self.timeout.as_secs_f64())
    }

    /// What came meanwhile is printed all the same, since it often says why.
    fn failure(&mut self, cause: String) -> Answer {
        let output = match &mut self.stage {
            Stage::Expecting(_) => self.matcher.text().into(),
            Stage::Working { answer, .. } => std::mem::take(&mut answer.output),
            _ => String::new(),
        };
        Answer {
            output,
            ..Answer::failing(cause)
        }
    }

    fn type_text(&mut self, hub: &mut Hub) -> Result<Pace<Answer>, String> {
        let port = &hub.nearest(self.tab).port;
        if is_calling(port)
            || (port.is_open() && (port.dialogue().is_logging_in() || port.keyboard().is_busy()))
        {
            return Ok(Pace::Wait(None));
        }
        port.require_open().map_err(|notice| notice.text)?;
        let Stage::ToType { text, expect } = std::mem::replace(&mut self.stage, Stage::Typing)
        else {
            return Ok(Pace::Again);
        };

        // The text may be a secret, so the message does not quote it.
        hub.post(port.number(), Word::Note.saying("a script typed here"));
        hub.nearest_mut(self.tab)
            .port
            .stream(text.as_bytes(), Source::File);
        if let Some(pattern) = expect {
            self.stage = Stage::Expecting(pattern);
        }
        Ok(Pace::Again)
    }

    fn finish_typing(&mut self, engine: &Engine) -> Result<Pace<Answer>, String> {
        let has_lost_data = |(id, event): &(TabId, PortEvent)| {
            *id == self.tab && matches!(event, PortEvent::Trouble(crate::port::Trouble::DataLost))
        };
        if engine.news.iter().any(has_lost_data) {
            Err("the connection closed before the host had the text".into())
        } else if engine.is_all_sent(self.tab) {
            Ok(Pace::Done(Answer::default()))
        } else {
            Ok(Pace::Wait(None))
        }
    }

    fn look(&mut self, engine: &Engine) -> Result<Pace<Answer>, String> {
        for (id, event) in &engine.news {
            if let PortEvent::Text(shown) = event
                && *id == self.tab
            {
                self.matcher.feed(&shown.text, shown.size.columns.into());
            }
        }

        let port = &engine.hub.nearest(self.tab).port;
        match &self.stage {
            Stage::Expecting(pattern) => {
                if let Some(text) = self.matcher.find(pattern) {
                    return Ok(Pace::Done(Answer::saying(text.into())));
                }
                if self.matcher.text().len() > MAX_OUTPUT {
                    return Err(format!("{} MiB came with no match", MAX_OUTPUT >> 20));
                }
            }
            Stage::Watching(pattern) => {
                let screen = port.screen();
                let is_there = self.matcher.find(pattern).is_some()
                    || pattern.is_match(&facts::text_to_cursor(screen))
                    || pattern.is_match(&facts::text_from(screen, screen.live_top()));
                if is_there {
                    return Ok(Pace::Done(Answer::default()));
                }
                self.matcher.forget_old_text();
            }
            _ => {}
        }

        if port.is_open() || is_calling(port) || port.output().has_text_to_show() {
            Ok(Pace::Wait(None))
        } else {
            Err("the connection is closed, and nothing matched".into())
        }
    }

    /// The time-out of a transfer counts from its last progress.
    fn gather_messages(&mut self, engine: &Engine) -> Pace<Answer> {
        let Stage::Working {
            answer,
            messages_seen,
            progress,
        } = &mut self.stage
        else {
            return Pace::Again;
        };
        let tab = engine.hub.tab(self.tab);
        for message in engine.hub.messages().unseen(messages_seen) {
            if tab.is_some_and(|tab| tab.port.number() != message.port) {
                continue;
            }
            if message.notice.word.severity() == Severity::Error {
                answer.error = Some(message.notice.to_string());
            } else {
                answer.output += &format!("{}\n", message.notice);
            }
        }

        let is_working = |tab: &&Tab| {
            engine.is_working(self.tab) || tab.port.call().state() == Connection::Trying
        };
        let Some(tab) = tab.filter(is_working).filter(|_| !engine.hub.is_quitting) else {
            return Pace::Done(std::mem::take(answer));
        };
        if progress.as_deref() != tab.port.keyboard().progress() {
            *progress = tab.port.keyboard().progress().map(String::from);
            self.deadline = engine.hub.now() + self.timeout;
        }
        Pace::Wait(None)
    }
}
