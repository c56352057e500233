//! Writing a tab's log and recording, and the trace. A file that fails gives one message and is closed.

use std::mem;
use std::path::Path;
use std::time::Instant;

use crate::hub::Tab;
use crate::net::Delivery;
use crate::notice::Word;
use crate::port::wire::timeline::Step;
use crate::port::{Connection, Port, PortNumber, ShownText};
use crate::record::log::{self, Log};
use crate::record::outlet::Outlet;
use crate::record::recorder::Recorder;
use crate::screen::text::with_carriage_returns;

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

#[derive(Default)]
pub struct Files {
    log: Option<Log>,
    recorder: Option<Recorder>,
    /// Files that have been closed, for the engine to finish.
    closed: Vec<Outlet>,
}

impl Files {
    pub fn new(port: &mut Port) -> Self {
        let mut files = Self::default();
        // With a call under way, its opening does this.
        if port.call().state() == Connection::Idle {
            files.reopen_log(port);
        }
        files
    }

    pub fn is_full(&self) -> bool {
        let log = self.log.as_ref().map(|log| &log.outlet);
        let recording = self.recorder.as_ref().map(|recorder| &recorder.outlet);
        log.into_iter().chain(recording).any(Outlet::is_full)
    }

    fn replace_log(&mut self, log: Option<Log>) {
        self.closed
            .extend(mem::replace(&mut self.log, log).map(Log::close));
    }

    fn replace_recorder(&mut self, recorder: Option<Recorder>) {
        self.closed
            .extend(mem::replace(&mut self.recorder, recorder).map(|old| old.outlet));
    }

    pub fn take_closed(&mut self) -> Vec<Outlet> {
        mem::take(&mut self.closed)
    }

    pub fn close(mut self) -> Vec<Outlet> {
        self.replace_log(None);
        self.replace_recorder(None);
        self.closed
    }

    pub fn reopen_log(&mut self, port: &mut Port) {
        let Some(pattern) = log::pattern(port) else {
            return self.replace_log(None);
        };
        if let Some(log) = self.log.as_mut().filter(|log| log.pattern == pattern) {
            if let Err(fault) = follow_name(&mut log.outlet, port) {
                report(port, "log", &fault);
                self.log = None;
            }
            return;
        }

        let has_blanks = port
            .settings()
            .log
            .0
            .as_ref()
            .is_some_and(|log| log.contains('{'));
        match Log::open(pattern) {
            Ok(mut log) => {
                log.has_times = port.settings().log_timestamps;
                self.replace_log(Some(log));
            }
            Err(fault) => {
                // Another host's text must not go into the last one's file.
                if has_blanks {
                    self.replace_log(None);
                }
                let rest = self
                    .log
                    .as_ref()
                    .map(|log| format!("; {} goes on", log.outlet.path().display()));
                port.say(
                    Word::Cant,
                    format!("log to {fault}{}", rest.unwrap_or_default()),
                );
            }
        }
    }

    /// Starts a recording, or with no path ends it.
    pub fn record(&mut self, port: &mut Port, path: Option<&Path>, now: Instant) {
        let Some(path) = path else {
            self.replace_recorder(None);
            return port.say(Word::Set, "no recording");
        };
        match Recorder::create(path, port.screen().size(), &port.settings().term.0, now) {
            Ok(recorder) => {
                port.say(
                    Word::Set,
                    format!("recording to {}", recorder.outlet.path().display()),
                );
                self.replace_recorder(Some(recorder));
            }
            Err(fault) => port.say(Word::Cant, format!("record to {fault}")),
        }
    }

    pub fn write(&mut self, shown: &ShownText, now: Instant) {
        if let Some(log) = &mut self.log {
            log.write(&shown.text, shown.size.columns.into());
        }
        if let Some(recorder) = &mut self.recorder {
            // A player has no such setting.
            let returned = shown
                .implicit_cr
                .then(|| with_carriage_returns(&shown.text));
            recorder.write(returned.as_ref().unwrap_or(&shown.text), shown.size, now);
        }
    }

    /// Hands the system what has been written, and tells the tab which files it has. Returns what must wait.
    pub fn flush(&mut self, tab: &mut Tab, now: Instant) -> Delivery {
        let unwritten = self
            .flush_log(&mut tab.port, now)
            .and(self.flush_recording(&mut tab.port, now));
        tab.is_logged = self.log.is_some();
        tab.is_recorded = self.recorder.is_some();
        unwritten
    }

    fn flush_log(&mut self, port: &mut Port, now: Instant) -> Delivery {
        let Some(log) = &mut self.log else {
            return Delivery::Complete;
        };
        log.has_times = port.settings().log_timestamps;
        if port.call().state() != Connection::Open && !port.output().has_text_to_show() {
            log.finish_line();
        }
        append(&mut log.outlet, port, now).unwrap_or_else(|fault| {
            report(port, "log", &fault);
            self.log = None;
            Delivery::Complete
        })
    }

    fn flush_recording(&mut self, port: &mut Port, now: Instant) -> Delivery {
        let Some(recorder) = &mut self.recorder else {
            return Delivery::Complete;
        };
        // A new size is recorded even if no text follows it.
        recorder.write("", port.screen().size(), now);
        recorder.flush(now).unwrap_or_else(|fault| {
            report(port, "recording", &fault);
            self.recorder = None;
            Delivery::Complete
        })
    }
}

/// The file of all ports' timelines, if there is one.
pub struct Trace(Option<Outlet>);

impl Trace {
    pub fn open(path: Option<&Path>) -> Result<Self, String> {
        path.map(Outlet::open).transpose().map(Self)
    }

    pub fn is_full(&self) -> bool {
        self.0.as_ref().is_some_and(Outlet::is_full)
    }

    pub fn write(&mut self, step: &Step, port: PortNumber) {
        if let Some(outlet) = &mut self.0 {
            outlet.push(&step.to_json(port));
        }
    }

    /// A fault is reported to `port`.
    pub fn flush(&mut self, port: &mut Port, now: Instant) -> Delivery {
        let Some(outlet) = &mut self.0 else {
            return Delivery::Complete;
        };
        append(outlet, port, now).unwrap_or_else(|fault| {
            report(port, "trace", &fault);
            self.0 = None;
            Delivery::Complete
        })
    }

    pub fn close(&mut self) -> Option<Outlet> {
        self.0.take()
    }
}
