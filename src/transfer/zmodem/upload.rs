//! Sending one file.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, UNIX_EPOCH};

use zmodem2::{Action, Event, FileInfo, Position, Sender};

use super::{CAN, Machine, Progress, protocol_fault};
use crate::config::paths;
use crate::notice::Word;
use crate::port::Port;
use crate::system::error;
use crate::transfer::{byte_count, progress};

/// The kilobytes sent before an acknowledgement is awaited.
const WINDOW: usize = 16;
/// A regular file, which rz then leaves untranslated, with ordinary permissions.
const MODE: u32 = 0o100_644;

/// A ZRPOS header asks for the file from a given position. rz repeats it while it skips the rest of
/// a damaged window, so only the first in this time is obeyed.
const REPEAT_TIME: Duration = Duration::from_secs(2);
const HEX_HEADER: &[u8] = b"**\x18B";
/// With its type, four bytes and a checksum.
const HEADER_LENGTH: usize = HEX_HEADER.len() + 14;

pub struct Upload {
    sender: Sender,
    path: PathBuf,
    name: String,
    file: File,
    size: u64,
    sent: u64,
    /// The receiver's latest ZRPOS, and when it was obeyed.
    position: Option<(Vec<u8>, Instant)>,
    is_declined: bool,
    escapes_controls: bool,
    is_complete: bool,
}

impl Upload {
    pub fn open(path: &Path) -> Result<Self, String> {
        let opened = paths::open_to_read(path).and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.map_err(|error| error::fault(path, &error))?;
        let too_large = |_| format!("{}: ZMODEM carries less than 4 GiB", path.display());
        let size = u32::try_from(metadata.len()).map_err(too_large)?;

        let name = path.file_name().unwrap_or_default().display().to_string();
        let mut info = FileInfo::new(name.as_bytes(), Some(Position::new(size))).with_mode(MODE);
        let age = metadata
            .modified()
            .ok()
            .and_then(|time| time.duration_since(UNIX_EPOCH).ok());
        info.modified = age.and_then(|age| age.as_secs().try_into().ok());

        let mut sender = Sender::new().map_err(protocol_fault)?;
        sender.set_streaming_window(WINDOW);
        sender.start_file(info).map_err(protocol_fault)?;
        Ok(Self {
            sender,
            path: path.into(),
            name,
            file,
            size: size.into(),
            sent: 0,
            position: None,
            is_declined: false,
            escapes_controls: false,
            is_complete: false,
        })
    }
}

impl Machine for Upload {
    fn step(&mut self, port: &mut Port) -> Result<Progress, String> {
        match self.sender.poll() {
            Action::WriteWire(bytes) => {
                let escapes = self.escapes_controls && !bytes.starts_with(HEX_HEADER);
                port.send_transparently(&if escapes {
                    escape_controls(bytes)
                } else {
                    bytes.into()
                });
                let length = bytes.len();
                self.sender.wire_written(length);
            }
            Action::ReadFile { offset, max_len } => {
                let start = offset.get().into();
                let mut bytes = vec![0; max_len];
                let read = self
                    .file
                    .seek(SeekFrom::Start(start))
                    .and_then(|_| self.file.read_exact(&mut bytes));
                read.map_err(|error| error::fault(&self.path, &error))?;

                self.sender.submit_file(&bytes).map_err(protocol_fault)?;
                self.sent = start + max_len as u64;
            }
            Action::Event(Event::FileCompleted) => {
                if self.sent == self.size && !self.is_declined {
                    port.say(
                        Word::Done,
                        format!("{} is sent, {}", self.name, byte_count(self.size)),
                    );
                } else {
                    port.say(
                        Word::Zmodem,
                        format!(
                            "the host declined {}; it may have a file of that name",
                            self.name
                        ),
                    );
                }
                self.sender.finish().map_err(protocol_fault)?;
            }
            Action::Event(Event::SessionCompleted) => self.is_complete = true,
            Action::Event(_) => return Err("the host gave up".into()),
            _ => {
                return Ok(if self.is_complete {
                    Progress::Complete
                } else {
                    Progress::NeedsInput
                });
            }
        }
        Ok(Progress::Working)
    }

    /// Looks at each header before zmodem2 does, since that crate ignores some of what they say.
    fn submit(&mut self, wire: &[u8], now: Instant) -> Result<usize, zmodem2::Error> {
        let start = memchr::memmem::find(wire, HEX_HEADER).unwrap_or(wire.len());
        let Some(header) = wire[start..].get(..HEADER_LENGTH) else {
            return self.sender.submit_wire(wire);
        };
        let is_repeat = self
            .position
            .as_ref()
            .is_some_and(|(last, time)| last == header && now < *time + REPEAT_TIME);
        if is_repeat {
            return Ok(start + HEADER_LENGTH);
        }

        // The header's type comes first, as two hexadecimal digits.
        match header[HEX_HEADER.len()..] {
            // ZRINIT. Bit 0x40 of its last byte, ESCCTL, asks for control characters to be escaped.
            [b'0', b'1', .., high, _, _, _, _, _] => {
                self.escapes_controls = b"4567cdef".contains(&high)
            }
            // ZSKIP.
            [b'0', b'5', ..] => self.is_declined = true,
            // ZRPOS. The first one only starts the file.
            [b'0', b'9', ..] if self.sent > 0 => self.position = Some((header.into(), now)),
            _ => {}
        }
        self.sender.submit_wire(&wire[..start + HEADER_LENGTH])
    }

    fn progress(&self) -> String {
        progress("sending", &self.name, self.sent, Some(self.size))
    }

    fn expects_farewell(&self) -> bool {
        false
    }
}

fn escape_controls(bytes: &[u8]) -> Vec<u8> {
    let mut escaped = Vec::with_capacity(bytes.len());
    for &byte in bytes {
        // CAN is ZMODEM's escape, so one that is here already starts a sequence.
        let is_control = byte & 0x60 == 0;
        if is_control && byte != CAN {
            escaped.extend([CAN, byte ^ 0x40]);
        } else {
            escaped.push(byte);
        }
    }
    escaped
}
