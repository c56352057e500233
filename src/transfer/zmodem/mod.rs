//! ZMODEM over a port: the part that both directions share, from borrowing the line to giving it back.

mod download;
mod frame;
mod offer;
mod patience;
mod receiver;
mod resume;
mod sender;
#[cfg(test)]
mod tests;
mod upload;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::{Activity, Transfer, borrow_line};
use crate::notice::Word;
use crate::port::Port;
use crate::protocol::Side;

/// Five end a session. The backspaces erase them, should a shell be reading by then.
const ABORT: &[u8] = b"\x18\x18\x18\x18\x18\x18\x18\x18\x08\x08\x08\x08\x08\x08\x08\x08";
/// After an abort, data is dropped until the host has been quiet this long.
const QUIET: Duration = Duration::from_millis(500);
const LONGEST_ENDING: Duration = Duration::from_secs(10);
/// The steps of one turn, each of about a kilobyte.
const STEPS: usize = 256;
const SLICE: usize = 1024;

enum Progress {
    Working,
    NeedsInput,
    Complete,
}

/// One direction of the protocol. An error is the cause, in words.
trait Machine {
    /// Does the next thing that needs no input.
    fn step(&mut self, port: &mut Port, now: Instant) -> Result<Progress, String>;
    /// Takes some bytes from the front of `wire`.
    fn handle_wire(
        &mut self,
        wire: &mut &[u8],
        port: &mut Port,
        now: Instant,
    ) -> Result<(), String>;
    /// Tries again or gives up, if the deadline has passed.
    fn handle_time(&mut self, port: &mut Port, now: Instant) -> Result<(), String>;
    fn deadline(&self) -> Instant;
    /// Keeps an unfinished file that can be resumed, and says where.
    fn keep_part(&mut self) -> Option<PathBuf> {
        None
    }
    fn progress(&self) -> String;
    /// Whether the host has the last word, "OO".
    fn expects_farewell(&self) -> bool;
}

enum Stage {
    Running(Box<dyn Machine>),
    AwaitingFarewell,
    /// Holds the end of what was dropped, which may be the host's prompt.
    Draining(Vec<u8>),
}

struct Exchange {
    stage: Stage,
    borrowed: Vec<Side>,
    heard: Instant,
    ended: Instant,
}

pub fn upload(path: &Path, port: &mut Port, now: Instant) -> Result<Box<dyn Transfer>, String> {
    let machine = upload::Upload::open(path, now)?;
    // As sz does: a shell starts rz, and an rz that is running ignores it.
    port.send_transparently(b"rz\r");
    Ok(Exchange::start(machine, port, now))
}

pub fn download(
    folder: Option<PathBuf>,
    port: &mut Port,
    now: Instant,
) -> Result<Box<dyn Transfer>, String> {
    Ok(Exchange::start(
        download::Download::new(folder, now)?,
        port,
        now,
    ))
}

impl From<patience::Fault> for String {
    fn from(fault: patience::Fault) -> Self {
        fault.to_string()
    }
}

impl Exchange {
    fn start(machine: impl Machine + 'static, port: &mut Port, now: Instant) -> Box<dyn Transfer> {
        let borrowed = borrow_line(port);
        Box::new(Self {
            stage: Stage::Running(Box::new(machine)),
            borrowed,
            heard: now,
            ended: now,
        })
    }

    /// Returns `None` once the session is complete.
    fn run(
        &mut self,
        port: &mut Port,
        wire: &mut &[u8],
        now: Instant,
    ) -> Result<Option<Activity>, String> {
        let Stage::Running(machine) = &mut self.stage else {
            return Ok(None);
        };
        for _ in 0..STEPS {
            let has_room = port.wire().queue().has_room();
            if has_room {
                match machine.step(port, now)? {
                    Progress::Complete => return Ok(None),
                    Progress::Working => continue,
                    Progress::NeedsInput => {}
                }
            }

            if has_room && !wire.is_empty() {
                machine.handle_wire(wire, port, now)?;
            } else if !port.is_open() {
                return Err("the connection closed".into());
            } else if now >= machine.deadline() {
                machine.handle_time(port, now)?;
            } else {
                port.set_progress(Some(machine.progress()));
                return Ok(Some(Activity::Waiting));
            }
        }
        port.set_progress(Some(machine.progress()));
        Ok(Some(Activity::Busy))
    }

    fn abort(&mut self, port: &mut Port, cause: &str, now: Instant) {
        if let Stage::Running(machine) = &mut self.stage {
            let kept = match machine.keep_part() {
                Some(path) => format!("sz -r goes on from {}", path.display()),
                None => "no unfinished file is kept".into(),
            };
            port.say(Word::Zmodem, format!("stopped: {cause}; {kept}"));
            port.drop_unsent();
            port.send_transparently(ABORT);
            self.end_with(Stage::Draining(Vec::new()), now);
        }
    }

    fn end_with(&mut self, stage: Stage, now: Instant) {
        self.stage = stage;
        self.heard = now;
        self.ended = now;
    }

    fn finish(&self, port: &mut Port, text: &[u8]) -> Activity {
        port.take_back(&self.borrowed, text);
        Activity::Finished
    }
}

impl Transfer for Exchange {
    fn advance(&mut self, port: &mut Port, now: Instant) -> Activity {
        let mut raw = std::mem::take(port.unclaimed_mut());
        let is_over = !port.is_open() || self.deadline().is_some_and(|due| due <= now);
        let mut wire = &raw[..];
        let step = match &mut self.stage {
            Stage::Running(machine) => {
                let expects_farewell = machine.expects_farewell();
                match self.run(port, &mut wire, now) {
                    Ok(Some(step)) => step,
                    Ok(None) if expects_farewell => {
                        self.end_with(Stage::AwaitingFarewell, now);
                        Activity::Busy
                    }
                    Ok(None) => return self.finish(port, after_header(wire)),
                    Err(cause) => {
                        self.abort(port, &cause, now);
                        Activity::Busy
                    }
                }
            }
            Stage::AwaitingFarewell => match after_header(wire) {
                [] | [b'O'] if !is_over => Activity::Waiting,
                rest => return self.finish(port, rest.strip_prefix(b"OO").unwrap_or(rest)),
            },
            Stage::Draining(tail) if is_over => {
                tail.extend_from_slice(wire);
                let text = last_text(tail).to_vec();
                return self.finish(port, &text);
            }
            Stage::Draining(tail) => {
                self.heard = if wire.is_empty() { self.heard } else { now };
                tail.extend_from_slice(std::mem::take(&mut wire));
                tail.drain(..tail.len().saturating_sub(SLICE));
                Activity::Waiting
            }
        };
        raw.drain(..raw.len() - wire.len());
        *port.unclaimed_mut() = raw;
        step
    }

    fn cancel(&mut self, port: &mut Port, now: Instant) {
        self.abort(port, "cancelled", now);
    }

    fn deadline(&self) -> Option<Instant> {
        Some(match &self.stage {
            Stage::Running(machine) => machine.deadline(),
            _ => (self.heard + QUIET).min(self.ended + LONGEST_ENDING),
        })
    }
}

/// A hex header ends in CR, LF with its high bit set, and perhaps XON.
fn after_header(mut wire: &[u8]) -> &[u8] {
    for ending in [&b"\r"[..], b"\x8a\n", b"\x11"] {
        wire = wire
            .split_first()
            .filter(|(first, _)| ending.contains(first))
            .map_or(wire, |(_, rest)| rest);
    }
    wire
}

/// What the host said after the last byte that can only be the protocol's.
fn last_text(tail: &[u8]) -> &[u8] {
    let is_binary = |byte: &u8| !matches!(byte, b' '..=b'~' | b'\r' | b'\n' | b'\x07' | b'\x1b');
    tail.iter()
        .rposition(is_binary)
        .map_or(if tail.len() < SLICE { tail } else { &[] }, |at| {
            &tail[at + 1..]
        })
}
