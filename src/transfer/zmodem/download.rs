//! Receiving files. Each has a hidden name until its last byte has come.

use std::io;
use std::path::PathBuf;
use std::time::{Duration, Instant, UNIX_EPOCH};

use super::offer::Offer;
use super::receiver::{Event, Receiver};
use super::resume::Resumption;
use super::{Machine, Progress};
use crate::config::paths;
use crate::notice::Word;
use crate::port::Port;
use crate::system::error;
use crate::transfer::incoming::{Incoming, safe_name};
use crate::transfer::progress;

pub struct Download {
    receiver: Receiver,
    folder: PathBuf,
    incoming: Option<Incoming>,
    /// The length that was announced. It is only an estimate.
    size: u64,
    /// The incoming file's date, in seconds since 1970. Zero is unknown.
    modified: u64,
    resumption: Option<Resumption>,
    /// Whether the host awaits our answer to its offer.
    is_offered: bool,
}

impl Download {
    pub fn new(folder: Option<PathBuf>, now: Instant) -> Result<Self, String> {
        let folder = folder.unwrap_or_else(paths::download_dir);
        std::fs::create_dir_all(&folder).map_err(|error| error::fault(&folder, &error))?;
        Ok(Self {
            receiver: Receiver::new(now),
            folder,
            incoming: None,
            size: 0,
            modified: 0,
            resumption: None,
            is_offered: false,
        })
    }

    fn begin(&mut self, offer: &Offer) -> io::Result<()> {
        let name = safe_name(&offer.name);
        self.incoming = Some(Incoming::create_in(&self.folder, self.folder.join(&name))?);

        self.resumption = offer.resumes.then(|| Resumption::new(&self.folder, &name));
        self.size = offer.size;
        self.modified = offer.modified;
        self.is_offered = true;
        Ok(())
    }

    /// Takes in a little of any earlier part. After the last of it, accepts the offer.
    fn prepare(&mut self, now: Instant) -> io::Result<()> {
        if let (Some(resumption), Some(incoming)) = (&mut self.resumption, &mut self.incoming) {
            let length = resumption.copy_some(incoming)?;
            if length > 0 {
                return Ok(());
            }
        }
        self.is_offered = false;
        self.receiver
            .accept(self.resumption.as_ref().and_then(Resumption::prefix), now);
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.incoming
            .as_mut()
            .map_or(Ok(()), |file| file.append(bytes))
    }

    fn start_over(&mut self) -> io::Result<()> {
        if let (Some(resumption), Some(incoming)) = (&mut self.resumption, &mut self.incoming) {
            resumption.disown();
            incoming.start_over()?;
        }
        Ok(())
    }

    fn end_file(&mut self, port: &mut Port) -> Result<(), String> {
        let Some(incoming) = self.incoming.take() else {
            return Ok(());
        };
        let date = UNIX_EPOCH.checked_add(Duration::from_secs(self.modified));
        port.say(
            Word::Done,
            incoming.keep(date.filter(|_| self.modified > 0))?,
        );
        if let Some(resumption) = self.resumption.take() {
            resumption.finish();
        }
        Ok(())
    }

    fn handle(&mut self, event: Option<Event>, port: &mut Port) -> Result<(), String> {
        let result = match event {
            Some(Event::Offered(offer)) => self.begin(&offer),
            Some(Event::PrefixRefused) => self.start_over(),
            Some(Event::Data(bytes)) => self.write(&bytes),
            Some(Event::FileEnded) => return self.end_file(port),
            None => Ok(()),
        };
        result.map_err(|error| error::fault(&self.folder, &error))
    }
}

impl Machine for Download {
    fn step(&mut self, port: &mut Port, now: Instant) -> Result<Progress, String> {
        if let Some(bytes) = self.receiver.poll_transmit() {
            port.send_transparently(&bytes);
        }
        if self.is_offered {
            self.prepare(now)
                .map_err(|error| error::fault(&self.folder, &error))?;
            Ok(Progress::Working)
        } else if self.receiver.is_complete() {
            Ok(Progress::Complete)
        } else {
            Ok(Progress::NeedsInput)
        }
    }

    fn handle_wire(
        &mut self,
        wire: &mut &[u8],
        port: &mut Port,
        now: Instant,
    ) -> Result<(), String> {
        let event = self.receiver.handle_wire(wire, now)?;
        self.handle(event, port)
    }

    fn handle_time(&mut self, port: &mut Port, now: Instant) -> Result<(), String> {
        let event = self.receiver.handle_time(now)?;
        self.handle(event, port)
    }

    fn deadline(&self) -> Instant {
        self.receiver.deadline()
    }

    fn keep_part(&mut self) -> Option<PathBuf> {
        let incoming = self.incoming.take()?;
        self.resumption.take()?.keep(incoming)
    }

    fn progress(&self) -> String {
        match &self.incoming {
            Some(file) => progress("receiving", &file.name(), file.written(), Some(self.size)),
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
        "nul.txt",
        "a?b. ",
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
        "_nul.txt",
        "a_b",
        "download",
    ];
    assert_eq!(names.map(|name| safe_name(name.as_bytes())), safe);
}
