//! ZMODEM over a port: the part that both directions share, from borrowing the line to giving it back.

mod download;
mod upload;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use memchr::memmem;

use super::{Activity, Transfer};
use crate::notice::Word;
use crate::port::Port;
use crate::protocol::{Side, TelnetOption};

const CAN: u8 = 0x18;
/// Five end a session. The backspaces erase them, should a shell be reading by then.
const ABORT: &[u8] = b"\x18\x18\x18\x18\x18\x18\x18\x18\x08\x08\x08\x08\x08\x08\x08\x08";
/// Time for one window of an upload at 9600 bps.
const SILENCE: Duration = Duration::from_secs(45);
/// After an abort, data is dropped until the host has been quiet this long.
const QUIET: Duration = Duration::from_millis(500);
const LONGEST_ENDING: Duration = Duration::from_secs(10);
const MAX_ERRORS: u32 = 20;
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
    fn step(&mut self, port: &mut Port) -> Result<Progress, String>;
    fn submit(&mut self, wire: &[u8], now: Instant) -> Result<usize, zmodem2::Error>;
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
    errors: u32,
    heard: Instant,
    ended: Instant,
}

pub fn upload(path: &Path, port: &mut Port, now: Instant) -> Result<Box<dyn Transfer>, String> {
    let machine = upload::Upload::open(path)?;
    // As sz does: a shell starts rz, and an rz that is running ignores it.
    port.send_transparently(b"rz\r");
    Ok(Exchange::start(machine, port, now))
}

pub fn download(
    folder: Option<PathBuf>,
    port: &mut Port,
    now: Instant,
) -> Result<Box<dyn Transfer>, String> {
    Ok(Exchange::start(download::Download::new(folder)?, port, now))
}

fn protocol_fault(error: zmodem2::Error) -> String {
    match error {
        zmodem2::Error::OutOfMemory => {
            "a block is over 1 KiB (as from sz -8), or a file over 4 GiB".into()
        }
        _ => format!("the data is damaged ({error})"),
    }
}

impl Exchange {
    fn start(machine: impl Machine + 'static, port: &mut Port, now: Instant) -> Box<dyn Transfer> {
        let borrowed: Vec<_> = Side::BOTH
            .into_iter()
            .filter(|&side| !port.wire().is_on(side, TelnetOption::BINARY))
            .collect();
        port.lend(&borrowed);
        Box::new(Self {
            stage: Stage::Running(Box::new(machine)),
            borrowed,
            errors: 0,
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
        // The host has no cause to answer what DEVICE RATE still holds back.
        if port.settings().rate.send.is_some() && !port.is_all_sent() {
            self.heard = now;
        }
        for _ in 0..STEPS {
            let progress = if port.wire().queue().has_room() {
                Some(machine.step(port)?)
            } else {
                None
            };
            match progress {
                Some(Progress::Complete) => return Ok(None),
                Some(Progress::Working) => {}
                _ if memmem::find(&wire[..wire.len().min(SLICE + 4)], &[CAN; 5]).is_some() => {
                    return Err("the host cancelled the transfer".into());
                }
                Some(Progress::NeedsInput) if !wire.is_empty() => {
                    let slice = &wire[..wire.len().min(SLICE)];
                    let taken = machine.submit(slice, now).or_else(|error| {
                        self.errors += 1;
                        if self.errors < MAX_ERRORS {
                            Ok(slice.len())
                        } else {
                            Err(protocol_fault(error))
                        }
                    })?;
                    *wire = &wire[taken.max(1)..];
                }
                _ if !port.is_open() => return Err("the connection closed".into()),
                _ if now >= self.heard + SILENCE => return Err("the host stopped answering".into()),
                _ => {
                    port.set_progress(Some(machine.progress()));
                    return Ok(Some(Activity::Waiting));
                }
            }
            self.heard = now;
        }
        port.set_progress(Some(machine.progress()));
        Ok(Some(Activity::Busy))
    }

    fn abort(&mut self, port: &mut Port, cause: &str, now: Instant) {
        if let Stage::Running(_) = self.stage {
            port.say(
                Word::Zmodem,
                format!("stopped: {cause}; no unfinished file is kept"),
            );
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
        Some(match self.stage {
            Stage::Running(_) => self.heard + SILENCE,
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
