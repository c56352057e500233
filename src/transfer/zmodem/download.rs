//! Receiving files. Each has a hidden name until its last byte has come.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::time::Instant;

use tempfile::NamedTempFile;
use zmodem2::{Action, Event, Receiver};

use super::{Machine, Progress, protocol_fault};
use crate::config::paths;
use crate::notice::Word;
use crate::port::Port;
use crate::screen::text::printable;
use crate::system::error;
use crate::transfer::{byte_count, progress};

/// Leaves room for a number within the 255 bytes that file systems allow.
const MAX_NAME: usize = 200;

struct Incoming {
    name: String,
    file: NamedTempFile,
    size: u64,
    written: u64,
}

pub struct Download {
    receiver: Receiver,
    folder: PathBuf,
    incoming: Option<Incoming>,
    is_complete: bool,
}

/// The last part of the host's name, as a plain file name that is neither hidden nor a flag.
fn safe_name(name: &[u8]) -> String {
    let name = printable(&String::from_utf8_lossy(name)).replace(':', "_");
    let name = name
        .rsplit(['/', '\\'])
        .next()
        .unwrap_or_default()
        .trim_start_matches(['.', '-', ' '])
        .trim_end();
    if name.is_empty() {
        "download".into()
    } else {
        name[..name.floor_char_boundary(MAX_NAME)].into()
    }
}

impl Download {
    pub fn new(folder: Option<PathBuf>) -> Result<Self, String> {
        let folder = folder.unwrap_or_else(paths::download_dir);
        std::fs::create_dir_all(&folder).map_err(|error| error::fault(&folder, &error))?;
        let receiver = Receiver::with_flow_control(0, true).map_err(protocol_fault)?;
        Ok(Self {
            receiver,
            folder,
            incoming: None,
            is_complete: false,
        })
    }

    /// Gives a whole file the first free name. Returns the message for the user.
    fn keep(&self, incoming: Incoming) -> Result<String, String> {
        let Incoming {
            name,
            mut file,
            size,
            written,
        } = incoming;
        if written < size {
            return Err(format!("{name} ended after {written} of its {size} bytes"));
        }

        for path in paths::numbered(&self.folder.join(&name)) {
            match file.persist_noclobber(&path) {
                Ok(_) => {
                    return Ok(format!(
                        "{} is received, {}",
                        path.display(),
                        byte_count(written)
                    ));
                }
                Err(taken) if taken.error.kind() == ErrorKind::AlreadyExists => file = taken.file,
                Err(failure) => return Err(error::fault(&path, &failure.error)),
            }
        }
        Err(format!("every name for {name} is taken"))
    }
}

impl Machine for Download {
    fn step(&mut self, port: &mut Port) -> Result<Progress, String> {
        let fault = |error| error::fault(&self.folder, &error);
        match self.receiver.poll() {
            Action::WriteWire(bytes) => {
                port.send_transparently(bytes);
                let length = bytes.len();
                self.receiver.wire_written(length);
            }
            Action::WriteFile(bytes) => {
                let incoming = self
                    .incoming
                    .as_mut()
                    .ok_or("the host sent data for no file")?;
                incoming.file.write_all(bytes).map_err(fault)?;
                let length = bytes.len();
                incoming.written += length as u64;
                self.receiver.file_written(length).map_err(protocol_fault)?;
            }
            Action::Event(Event::FileStarted(info)) => {
                let file = tempfile::Builder::new()
                    .prefix(".teletip-")
                    .suffix(".part")
                    .tempfile_in(&self.folder);
                let size = info.size.map_or(0, |size| size.get().into());
                self.incoming = Some(Incoming {
                    name: safe_name(info.name),
                    file: file.map_err(fault)?,
                    size,
                    written: 0,
                });
            }
            Action::Event(Event::FileCompleted) => {
                if let Some(incoming) = self.incoming.take() {
                    port.say(Word::Done, self.keep(incoming)?);
                }
            }
            Action::Event(Event::SessionCompleted) if self.incoming.is_none() => {
                self.is_complete = true
            }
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

    fn submit(&mut self, wire: &[u8], _: Instant) -> Result<usize, zmodem2::Error> {
        self.receiver.submit_wire(wire)
    }

    fn progress(&self) -> String {
        match &self.incoming {
            Some(file) => progress("receiving", &file.name, file.written, Some(file.size)),
            None => "waiting for the host's ZMODEM".into(),
        }
    }

    fn expects_farewell(&self) -> bool {
        true
    }
}

#[test]
fn a_hosts_name_stays_in_the_folder() {
    let names = [
        "../../.ssh/authorized_keys",
        "/etc/passwd",
        "..\\a.txt",
        "..",
        ".bashrc",
        "-rf",
        "C:x",
        "a\x1b[2Jb/",
    ];
    let safe = [
        "authorized_keys",
        "passwd",
        "a.txt",
        "download",
        "bashrc",
        "rf",
        "C_x",
        "download",
    ];
    assert_eq!(names.map(|name| safe_name(name.as_bytes())), safe);
}
