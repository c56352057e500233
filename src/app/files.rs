//! Writing a tab's log and recording, and the trace. A file that fails gives one message and is closed.

use std::path::Path;
use std::time::Instant;

use crate::net::Delivery;
use crate::notice::Word;
use crate::port::Port;
use crate::record::log::{self, Log};
use crate::record::outlet::Outlet;
use crate::record::recorder::Recorder;
use crate::screen::text::with_carriage_returns;
use crate::workspace::Tab;

fn report(port: &mut Port, what: &str, fault: &str) {
    port.say(Word::Cant, format!("write {fault}; the {what} has stopped"));
}

/// A log or a trace goes on under its own name when it has been rotated or deleted.
fn follow_name(outlet: &mut Outlet, port: &mut Port) -> Result<(), String> {
    if outlet.follow_name()? {
        port.say(
            Word::Note,
            format!(
                "{} was moved or deleted, and is begun again",
                outlet.path().display()
            ),
        );
    }
    Ok(())
}

fn append(outlet: &mut Outlet, port: &mut Port, now: Instant) -> Result<Delivery, String> {
    if outlet.backlog() > 0 {
        follow_name(outlet, port)?;
    }
    outlet.flush(now)
}

pub struct Files {
    log: Option<Log>,
    recorder: Option<Recorder>,
    /// Files that have been closed, for the engine to finish.
    pub closed: Vec<Outlet>,
    /// What waits for the reader of a pipe.
    pub delivery: Delivery,
    /// Whether the front end needs the text too.
    is_watched: bool,
}

impl Files {
    pub fn new(tab: &mut Tab, is_watched: bool) -> Self {
        let mut files = Self {
            log: None,
            recorder: None,
            closed: Vec::new(),
            delivery: Delivery::Complete,
            is_watched,
        };
        // With a call under way, its opening does this.
        if tab.port.outbox.requests.is_empty() {
            files.reopen_log(tab);
        }
        files.tell(tab);
        files
    }

    fn tell(&self, tab: &mut Tab) {
        (tab.is_logged, tab.is_recorded) = (self.log.is_some(), self.recorder.is_some());
        let is_wanted = tab.is_logged || tab.is_recorded || self.is_watched;
        tab.port.outbox.shown = is_wanted.then(|| tab.port.outbox.shown.take().unwrap_or_default());
        tab.port.outbox.changed = true;
    }

    pub fn is_full(&self) -> bool {
        self.log.as_ref().is_some_and(|log| log.outlet.is_full())
            || self.recorder.as_ref().is_some_and(|it| it.outlet.is_full())
    }

    fn replace_log(&mut self, log: Option<Log>) {
        self.closed
            .extend(std::mem::replace(&mut self.log, log).map(Log::close));
    }

    pub fn close(mut self) -> Vec<Outlet> {
        self.replace_log(None);
        self.closed
            .extend(self.recorder.map(|recorder| recorder.outlet));
        self.closed
    }

    pub fn reopen_log(&mut self, tab: &mut Tab) {
        let pattern = log::pattern(&tab.port);
        if let Some(log) = self
            .log
            .as_mut()
            .filter(|log| Some(&log.pattern) == pattern.as_ref())
        {
            if let Err(fault) = follow_name(&mut log.outlet, &mut tab.port) {
                report(&mut tab.port, "log", &fault);
                self.log = None;
            }
            return self.tell(tab);
        }

        let has_blanks = tab
            .port
            .settings()
            .log
            .0
            .as_ref()
            .is_some_and(|log| log.contains('{'));
        match pattern
            .map(|pattern| Log::open(pattern, has_blanks))
            .transpose()
        {
            Ok(log) => self.replace_log(log),
            Err(fault) => {
                // Another host's text must not go into the last one's file.
                if has_blanks {
                    self.replace_log(None);
                }
                let rest = self
                    .log
                    .as_ref()
                    .map(|log| format!("; {} goes on", log.outlet.path().display()));
                tab.port.say(
                    Word::Cant,
                    format!("log to {fault}{}", rest.unwrap_or_default()),
                );
            }
        }
        self.tell(tab);
    }

    /// Starts a recording, or with no path ends it.
    pub fn record(&mut self, tab: &mut Tab, path: Option<&Path>, now: Instant) {
        let port = &mut tab.port;
        match path
            .map(|path| Recorder::create(path, port.screen.size(), &port.settings().term.0, now))
            .transpose()
        {
            Ok(recorder) => {
                let text = recorder
                    .as_ref()
                    .map(|it| format!("recording to {}", it.outlet.path().display()));
                port.say(Word::Set, text.unwrap_or("no recording".into()));
                self.closed
                    .extend(std::mem::replace(&mut self.recorder, recorder).map(|old| old.outlet));
            }
            Err(fault) => port.say(Word::Cant, format!("record to {fault}")),
        }
        self.tell(tab);
    }

    /// Writes what the port has shown since the last call, and returns it.
    pub fn write(&mut self, tab: &mut Tab, now: Instant) -> String {
        let port = &mut tab.port;
        self.delivery = Delivery::Complete;
        let Some(text) = port.outbox.shown.as_mut().map(std::mem::take) else {
            return String::new();
        };
        if let Some(log) = &mut self.log {
            log.has_times = port.settings().log_timestamps;
            log.write(&text, port.screen.size().columns.into());
            if !port.is_open() && !port.has_text_to_show() {
                log.finish_line();
            }
            match append(&mut log.outlet, port, now) {
                Ok(delivery) => self.delivery = delivery,
                Err(fault) => {
                    report(port, "log", &fault);
                    self.log = None;
                }
            }
        }
        if let Some(recorder) = &mut self.recorder {
            // A player has no such setting.
            let returned = port.implicit_cr().then(|| with_carriage_returns(&text));
            recorder.write(returned.as_ref().unwrap_or(&text), port.screen.size(), now);
            match recorder.flush(now) {
                Ok(delivery) => self.delivery = self.delivery.and(delivery),
                Err(fault) => {
                    report(port, "recording", &fault);
                    self.recorder = None;
                }
            }
        }
        if (tab.is_logged, tab.is_recorded) != (self.log.is_some(), self.recorder.is_some()) {
            self.tell(tab);
        }
        text
    }
}

/// Writes the port's new steps to the trace. Returns `None` if the file no longer works.
pub fn write_trace(trace: &mut Outlet, port: &mut Port, now: Instant) -> Option<Delivery> {
    trace.push(
        &port
            .outbox
            .trace
            .as_mut()
            .map(std::mem::take)
            .unwrap_or_default(),
    );
    append(trace, port, now)
        .map_err(|fault| report(port, "trace", &fault))
        .ok()
}
