//! The TIP's magnetic tape (User's Guide, section 8): a drive on port 77, with a SIMH image for a reel.

mod image;
#[cfg(test)]
mod tests;
mod wire;

use std::collections::VecDeque;
use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::Activity;
use crate::notice::{Notice, Word};
use crate::port::{Connection, Port};
use crate::system::error;
use image::{Block, Image};
use wire::Parcel;

/// The TCP port of a TIP-to-TIP copy: the tape's port number, followed by two octal zeros.
pub const STANDARD_PORT: u16 = 0o7700;
/// Long enough for the other operator to type a command.
const TIMEOUT: Duration = Duration::from_secs(60);
const MAX_JOBS: usize = 64;
/// The blocks of one turn.
const BLOCKS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// A file mark counts as one.
    Record,
    File,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Rewind,
    Forward(Unit),
    Backward(Unit),
    /// From the tape to the connection.
    Read(Unit),
    Write(Unit),
    TransferFiles,
    WriteMark,
}

impl Motion {
    pub fn numbered(number: u8) -> Option<Self> {
        let unit = if number.is_multiple_of(2) {
            Unit::Record
        } else {
            Unit::File
        };
        Some(match number {
            1 => Self::Rewind,
            2 | 3 => Self::Forward(unit),
            4 | 5 => Self::Backward(unit),
            6 | 7 => Self::Read(unit),
            8 | 9 => Self::Write(unit),
            10 => Self::TransferFiles,
            13 => Self::WriteMark,
            _ => return None,
        })
    }

    /// The guide's name for the side of the connection that the motion uses.
    fn side(self) -> Option<&'static str> {
        match self {
            Self::Read(_) => Some("MTT"),
            Self::Write(_) | Self::TransferFiles => Some("MTR"),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Order {
    Mount { path: PathBuf, writable: bool },
    Unmount,
    Abort,
    Move(Motion, u32),
}

#[derive(Clone, Copy)]
struct Job {
    motion: Motion,
    count: u32,
    done: u32,
}

#[derive(Default)]
pub struct Drive {
    image: Option<Image>,
    jobs: VecDeque<Job>,
    /// The start of a parcel, and a whole one that waits for a write command.
    partial: Vec<u8>,
    arrived: Option<Parcel>,
    deadline: Option<Instant>,
}

fn unrecoverable(error: io::Error) -> Notice {
    Word::UnrecoverableError.saying(error::cause(&error))
}

impl Drive {
    pub fn order(&mut self, order: Order, port: &mut Port) {
        match order {
            Order::Move(..) if self.jobs.len() >= MAX_JOBS => {
                port.say(Word::Cant, "the drive is busy; M 12 aborts")
            }
            Order::Move(motion, count) => self.jobs.push_back(Job {
                motion,
                count,
                done: 0,
            }),
            Order::Abort => {
                self.stop(port);
                self.arrived = None;
                port.say(Word::Done, "the drive has stopped");
            }
            Order::Unmount => {
                self.stop(port);
                self.image = None;
                port.say(Word::Done, "no tape is mounted");
            }
            Order::Mount { path, writable } => match Image::open(&path, writable) {
                Ok(image) => {
                    self.stop(port);
                    self.image = Some(image);
                    let access = if writable { "for writing" } else { "read-only" };
                    port.say(
                        Word::Done,
                        format!("{} is mounted {access}", path.display()),
                    );
                }
                Err(error) => port.say(Word::Offline, error::fault(&path, &error)),
            },
        }
    }

    fn stop(&mut self, port: &mut Port) {
        if self
            .jobs
            .iter()
            .any(|job| matches!(job.motion, Motion::Read(_)))
        {
            port.send_bytes(&Parcel::Stopped.encode());
        }
        self.jobs.clear();
        self.deadline = None;
    }

    pub fn is_busy(&self) -> bool {
        !self.jobs.is_empty()
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub fn advance(&mut self, port: &mut Port, now: Instant) -> Activity {
        for _ in 0..BLOCKS {
            self.receive(port);
            let Some(mut job) = self.jobs.pop_front() else {
                return Activity::Waiting;
            };
            let is_late = *self.deadline.get_or_insert(now + TIMEOUT) <= now;
            let step = match self.work(&mut job, port) {
                Ok(Activity::Waiting) if is_late => {
                    Err(Word::Timeout.saying("nothing moved for a minute"))
                }
                step => step,
            };
            if step != Ok(Activity::Finished) {
                self.jobs.push_front(job);
            }
            match step {
                Ok(Activity::Waiting) => return Activity::Waiting,
                Ok(_) => self.deadline = None,
                Err(Notice { word, text }) => {
                    let side = job
                        .motion
                        .side()
                        .map(|side| format!("{side}: "))
                        .unwrap_or_default();
                    port.say(
                        word,
                        format!("{side}{text}; aborted after {} of {}", job.done, job.count),
                    );
                    self.stop(port);
                }
            }
        }
        Activity::Busy
    }

    fn receive(&mut self, port: &mut Port) {
        if self.arrived.is_none() {
            let mut parcel = Parcel::take(&mut self.partial);
            if let Ok(None) = parcel {
                self.partial.append(port.unclaimed_mut());
                parcel = Parcel::take(&mut self.partial);
            }
            match parcel {
                Ok(None) if !port.is_open() => self.partial.clear(),
                Ok(parcel) => self.arrived = parcel,
                Err(wire::Foreign) => {
                    self.partial.clear();
                    port.unclaimed_mut().clear();
                    port.handle_closed(Some("the other end is not a tape drive".into()));
                }
            }
        }
        match self.arrived {
            Some(Parcel::Request(files)) if self.jobs.is_empty() => {
                let motions = [
                    (Motion::Rewind, 1),
                    (Motion::Read(Unit::File), files),
                    (Motion::Rewind, 1),
                ];
                self.jobs.extend(motions.map(|(motion, count)| Job {
                    motion,
                    count,
                    done: 0,
                }));
                self.arrived = None;
            }
            Some(Parcel::Stopped) if self.jobs.is_empty() => self.arrived = None,
            _ => {}
        }
    }

    /// Moves the tape by one block.
    fn work(&mut self, job: &mut Job, port: &mut Port) -> Result<Activity, Notice> {
        let image = self
            .image
            .as_mut()
            .ok_or_else(|| Word::Offline.saying("no tape is mounted (TAPE file)"))?;
        let writes = matches!(
            job.motion,
            Motion::Write(_) | Motion::TransferFiles | Motion::WriteMark
        );
        if writes && !image.is_writable {
            return Err(Word::Offline.saying("the tape is read-only (TAPE WRITE file)"));
        }
        if job.done == job.count && job.motion != Motion::Rewind {
            port.say(Word::Done, report(*job));
            return Ok(Activity::Finished);
        }
        let has_data = writes && self.arrived.is_some();
        match port.call().state() {
            _ if job.motion.side().is_none() || has_data || port.is_open() => {}
            Connection::Trying | Connection::Listening => return Ok(Activity::Waiting),
            _ => return Err(Word::Cant.saying("there is no connection (M 11 host)")),
        }
        let end = |which: &str| Word::EndOfTape.saying(format!("{which} tape is at its end"));
        let (block, unit) = match job.motion {
            Motion::Rewind => {
                image.rewind();
                if self.jobs.is_empty() {
                    port.say(Word::Done, report(*job));
                }
                return Ok(Activity::Finished);
            }
            Motion::TransferFiles => {
                port.send_bytes(&Parcel::Request(job.count).encode());
                self.jobs.push_front(Job {
                    motion: Motion::Rewind,
                    ..*job
                });
                job.motion = Motion::Write(Unit::File);
                return Ok(Activity::Busy);
            }
            Motion::Read(_) if !port.wire().queue().has_room() => return Ok(Activity::Waiting),
            Motion::Forward(unit) | Motion::Read(unit) => (
                image
                    .forward()
                    .map_err(unrecoverable)?
                    .ok_or_else(|| end("the"))?,
                unit,
            ),
            Motion::Backward(unit) => match image.backward().map_err(unrecoverable)? {
                Some(block) => (block, unit),
                None => {
                    port.say(Word::Done, "the tape is at its start");
                    return Ok(Activity::Finished);
                }
            },
            Motion::WriteMark => (Block::Mark, Unit::Record),
            Motion::Write(unit) => match self.arrived.take() {
                Some(Parcel::Block(block)) => (block, unit),
                Some(Parcel::Stopped) => {
                    return Err(Word::EndOfTape.saying("the other drive has no more to send"));
                }
                Some(Parcel::Request(_)) => {
                    return Err(Word::Cant.saying("both drives are set to write"));
                }
                None => return Ok(Activity::Waiting),
            },
        };
        job.done +=
            u32::from(block == Block::Mark || (unit == Unit::Record && block != Block::Gap));
        if writes {
            image.write(&block).map_err(unrecoverable)?;
        } else if let Motion::Read(_) = job.motion {
            if let Block::Record { is_bad: true, .. } = block {
                port.say(
                    Word::UnrecoverableError,
                    "MTT: a record is marked as bad, and is sent so marked",
                );
            }
            port.send_bytes(&Parcel::Block(block).encode());
        }
        Ok(Activity::Busy)
    }
}

fn report(Job { motion, count, .. }: Job) -> String {
    let (verb, unit) = match motion {
        Motion::Rewind => return "the tape is rewound".into(),
        Motion::WriteMark => return format!("file marks written: {count}"),
        Motion::Forward(unit) => ("spaced forward", unit),
        Motion::Backward(unit) => ("spaced backward", unit),
        Motion::Read(unit) => ("read and sent", unit),
        Motion::Write(unit) => ("written", unit),
        Motion::TransferFiles => ("written", Unit::File),
    };
    format!(
        "{} {verb}: {count}",
        if unit == Unit::File {
            "files"
        } else {
            "records"
        }
    )
}
