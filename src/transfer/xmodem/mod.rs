//! XMODEM and YMODEM over a port, from borrowing the line to giving it back.

mod block;
mod files;
mod machine;
mod receiver;
mod sender;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::{Activity, Transfer, borrow_line};
use crate::notice::Word;
use crate::port::Port;
use crate::protocol::Side;
use files::{Sink, Source};
use machine::{Machine, Step};
use receiver::Receiver;
use sender::Sender;

/// Two end a transfer, and U-Boot wants three. The backspaces erase them, should a shell be reading by then.
const ABORT: &[u8] = b"\x18\x18\x18\x18\x18\x08\x08\x08\x08\x08";
/// The host's program discards its input as it ends, so a script's next line is held until it has been quiet this long.
const QUIET: Duration = Duration::from_secs(1);
const LONGEST_ENDING: Duration = Duration::from_secs(5);
/// The most text that is held meanwhile.
const MAX_LAST_WORDS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    Xmodem,
    Xmodem1k,
    Ymodem,
}

enum Files {
    Source(Source),
    Sink(Sink),
}

/// A machine at work on its files.
struct Job {
    machine: Box<dyn Machine>,
    files: Files,
}

enum Stage {
    Running(Job),
    /// What comes is the host's text, or after a failure perhaps the rest of a block.
    Ending {
        since: Instant,
        has_failed: bool,
    },
}

struct Exchange {
    word: Word,
    stage: Stage,
    borrowed: Vec<Side>,
    heard: Instant,
    /// What the host has said since the end.
    last_words: Vec<u8>,
}

pub fn send(
    protocol: Protocol,
    path: PathBuf,
    port: &mut Port,
    now: Instant,
) -> Result<Box<dyn Transfer>, String> {
    let source = Source::open(path)?;
    let job = Job {
        machine: Box::new(Sender::new(protocol, source.header.clone(), now)),
        files: Files::Source(source),
    };
    Ok(Exchange::start(protocol, job, port, now))
}

/// `path` is a folder for YMODEM, and otherwise a file.
pub fn receive(
    protocol: Protocol,
    path: PathBuf,
    port: &mut Port,
    now: Instant,
) -> Result<Box<dyn Transfer>, String> {
    let sink = match protocol {
        Protocol::Ymodem => Sink::folder(&path)?,
        _ => Sink::file(path)?,
    };
    let job = Job {
        machine: Box::new(Receiver::new(protocol, now)),
        files: Files::Sink(sink),
    };
    Ok(Exchange::start(protocol, job, port, now))
}

impl Job {
    /// Uses what has come, and removes it from `wire`. An error is the cause, in words.
    fn run(
        &mut self,
        port: &mut Port,
        wire: &mut Vec<u8>,
        now: Instant,
    ) -> Result<Activity, String> {
        if port.settings().rate.send.is_some() && !port.is_all_sent() {
            self.machine.handle_still_sending(now);
        }

        loop {
            if let Some(step) = self.machine.poll() {
                if step == Step::Complete {
                    return Ok(Activity::Finished);
                }
                self.perform(step, port, now)?;
            } else if !wire.is_empty() {
                let taken = self.machine.handle_data(wire, now);
                wire.drain(..taken);
            } else if !port.is_open() {
                return Err("the connection closed".into());
            } else if now >= self.machine.deadline() {
                self.machine.handle_timeout(now);
            } else {
                port.set_progress(Some(match &self.files {
                    Files::Source(source) => source.progress(),
                    Files::Sink(sink) => sink.progress(),
                }));
                return Ok(Activity::Waiting);
            }
        }
    }

    fn perform(&mut self, step: Step, port: &mut Port, now: Instant) -> Result<(), String> {
        match (step, &mut self.files) {
            (Step::Transmit(_), _) if !port.wire().queue().has_room() => {
                return Err("the host answers what it has not read".into());
            }
            (Step::Transmit(bytes), _) => port.send_transparently(&bytes),
            (Step::Fail(failure), _) => return Err(failure.to_string()),
            (Step::Read(length), Files::Source(source)) => {
                self.machine.handle_file_data(&source.read(length)?, now)
            }
            (Step::EndOfFile, Files::Source(source)) => port.say(Word::Done, source.report()),
            (Step::Create(header), Files::Sink(sink)) => sink.create(header)?,
            (Step::Write(bytes), Files::Sink(sink)) => sink.write(&bytes)?,
            (Step::EndOfFile, Files::Sink(sink)) => port.say(Word::Done, sink.keep()?),
            _ => {}
        }
        Ok(())
    }
}

impl Exchange {
    fn start(protocol: Protocol, job: Job, port: &mut Port, now: Instant) -> Box<dyn Transfer> {
        let borrowed = borrow_line(port);
        Box::new(Self {
            word: if protocol == Protocol::Ymodem {
                Word::Ymodem
            } else {
                Word::Xmodem
            },
            stage: Stage::Running(job),
            borrowed,
            heard: now,
            last_words: Vec::new(),
        })
    }

    fn abort(&mut self, port: &mut Port, cause: &str, now: Instant) {
        if let Stage::Running(_) = self.stage {
            port.say(self.word, format!("stopped: {cause}"));
            port.drop_unsent();
            port.send_transparently(ABORT);
            self.end(true, port, now);
        }
    }

    fn end(&mut self, has_failed: bool, port: &mut Port, now: Instant) {
        self.stage = Stage::Ending {
            since: now,
            has_failed,
        };
        self.heard = now;
        port.set_progress(Some("ending".into()));
    }
}

impl Transfer for Exchange {
    fn advance(&mut self, port: &mut Port, now: Instant) -> Activity {
        let mut wire = std::mem::take(port.unclaimed_mut());
        if let Stage::Running(job) = &mut self.stage {
            match job.run(port, &mut wire, now) {
                Ok(Activity::Finished) => self.end(false, port, now),
                Ok(activity) => return activity,
                Err(cause) => self.abort(port, &cause, now),
            }
        }

        if !wire.is_empty() {
            self.heard = now;
        }
        self.last_words.append(&mut wire);
        let has_failed = matches!(
            self.stage,
            Stage::Ending {
                has_failed: true,
                ..
            }
        );
        if has_failed {
            keep_only_text(&mut self.last_words);
        }

        let is_due = self.deadline().is_some_and(|due| due <= now);
        if port.is_open() && !is_due && self.last_words.len() < MAX_LAST_WORDS {
            return Activity::Waiting;
        }
        port.take_back(&self.borrowed, &self.last_words);
        Activity::Finished
    }

    fn cancel(&mut self, port: &mut Port, now: Instant) {
        self.abort(port, "cancelled", now);
    }

    fn deadline(&self) -> Option<Instant> {
        Some(match &self.stage {
            Stage::Running(job) => job.machine.deadline(),
            Stage::Ending { since, .. } => (self.heard + QUIET).min(*since + LONGEST_ENDING),
        })
    }
}

/// Drops everything up to the last byte that can only be the protocol's.
fn keep_only_text(bytes: &mut Vec<u8>) {
    let is_binary = |byte: &u8| !matches!(byte, b' '..=b'~' | b'\r' | b'\n' | b'\x07' | b'\x1b');
    if let Some(at) = bytes.iter().rposition(is_binary) {
        bytes.drain(..=at);
    }
}
