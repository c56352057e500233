//! Sending one file.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::{Instant, UNIX_EPOCH};

use super::offer::Offer;
use super::sender::{Outcome, Sender};
use super::{Machine, Progress};
use crate::config::paths;
use crate::notice::Word;
use crate::port::Port;
use crate::system::error;
use crate::transfer::{byte_count, progress};

pub struct Upload {
    sender: Sender,
    path: PathBuf,
    name: String,
    file: File,
    size: u64,
}

impl Upload {
    pub fn open(path: &Path, now: Instant) -> Result<Self, String> {
        let opened = paths::open_to_read(path).and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.map_err(|error| error::fault(path, &error))?;

        let name = path.file_name().unwrap_or_default().display().to_string();
        let date = metadata.modified().unwrap_or(UNIX_EPOCH);
        let offer = Offer {
            name: name.clone().into(),
            size: metadata.len(),
            modified: date
                .duration_since(UNIX_EPOCH)
                .unwrap_or_default()
                .as_secs(),
            resumes: false,
        };
        let sender = Sender::new(offer, now);
        Ok(Self {
            sender: sender.map_err(|fault| format!("{}: {fault}", path.display()))?,
            path: path.into(),
            name,
            file,
            size: metadata.len(),
        })
    }
}

impl Machine for Upload {
    fn step(&mut self, port: &mut Port, now: Instant) -> Result<Progress, String> {
        if let Some(bytes) = self.sender.poll_transmit() {
            port.send_transparently(&bytes);
        }
        if self.sender.is_complete() {
            return Ok(Progress::Complete);
        }
        let Some(range) = self.sender.poll_read() else {
            return Ok(Progress::NeedsInput);
        };

        let mut bytes = vec![0; range.len()];
        let read = self
            .file
            .seek(SeekFrom::Start(range.start.into()))
            .and_then(|_| self.file.read_exact(&mut bytes));
        read.map_err(|error| error::fault(&self.path, &error))?;
        self.sender.handle_read(&bytes, now);
        Ok(Progress::Working)
    }

    fn handle_wire(
        &mut self,
        wire: &mut &[u8],
        port: &mut Port,
        now: Instant,
    ) -> Result<(), String> {
        let name = &self.name;
        match self.sender.handle_wire(wire, now)? {
            Some(Outcome::Sent) => {
                port.say(
                    Word::Done,
                    format!("{name} is sent, {}", byte_count(self.size)),
                );
            }
            Some(Outcome::Declined) => {
                let text = format!("the host declined {name}; it may have a file of that name");
                port.say(Word::Zmodem, text);
            }
            None => {}
        }
        Ok(())
    }

    fn handle_time(&mut self, port: &mut Port, now: Instant) -> Result<(), String> {
        // The host has no cause to answer what DEVICE RATE still holds back.
        if port.settings().rate.send.is_some() && !port.is_all_sent() {
            self.sender.postpone(now);
        }
        Ok(self.sender.handle_time(now)?)
    }

    fn deadline(&self) -> Instant {
        self.sender.deadline()
    }

    fn progress(&self) -> String {
        progress(
            "sending",
            &self.name,
            self.sender.position().into(),
            Some(self.size),
        )
    }

    fn expects_farewell(&self) -> bool {
        false
    }
}
