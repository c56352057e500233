//! Receiving files. Each has a hidden name until its last byte has come.

use std::io::{self, ErrorKind, Seek, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant, UNIX_EPOCH};

use tempfile::NamedTempFile;

use super::offer::Offer;
use super::receiver::{Event, Receiver};
use super::resume::Resumption;
use super::{Machine, Progress};
use crate::config::paths;
use crate::notice::Word;
use crate::port::Port;
use crate::system::error;
use crate::transfer::{byte_count, progress};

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
    /// The incoming file's date, in seconds since 1970. Zero is unknown.
    modified: u64,
    resumption: Option<Resumption>,
    /// Whether the host awaits our answer to its offer.
    is_offered: bool,
}

/// The last part of the host's name, as a plain file name that is neither hidden nor a flag.
fn safe_name(name: &[u8]) -> String {
    let name = String::from_utf8_lossy(name);
    let name = name.rsplit(['/', '\\']).next().unwrap_or_default();
    if name.trim_matches(['.', '-', ' ']).is_empty() {
        "download".into()
    } else {
        paths::safe_name(name)
    }
}

impl Download {
    pub fn new(folder: Option<PathBuf>, now: Instant) -> Result<Self, String> {
        let folder = folder.unwrap_or_else(paths::download_dir);
        std::fs::create_dir_all(&folder).map_err(|error| error::fault(&folder, &error))?;
        Ok(Self {
            receiver: Receiver::new(now),
            folder,
            incoming: None,
            modified: 0,
            resumption: None,
            is_offered: false,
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

    fn begin(&mut self, offer: &Offer) -> io::Result<()> {
        let name = safe_name(&offer.name);
        let file = tempfile::Builder::new()
            .prefix(".teletip-")
            .suffix(".part")
            .tempfile_in(&self.folder)?;

        self.resumption = offer.resumes.then(|| Resumption::new(&self.folder, &name));
        self.modified = offer.modified;
        self.is_offered = true;
        self.incoming = Some(Incoming {
            name,
            file,
            size: offer.size,
            written: 0,
        });
        Ok(())
    }

    /// Takes in a little of any earlier part. After the last of it, accepts the offer.
    fn prepare(&mut self, now: Instant) -> io::Result<()> {
        if let (Some(resumption), Some(incoming)) = (&mut self.resumption, &mut self.incoming) {
            let length = resumption.copy_some(&mut incoming.file)?;
            incoming.written += length as u64;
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
        if let Some(incoming) = &mut self.incoming {
            incoming.file.write_all(bytes)?;
            incoming.written += bytes.len() as u64;
        }
        Ok(())
    }

    fn start_over(&mut self) -> io::Result<()> {
        if let (Some(resumption), Some(incoming)) = (&mut self.resumption, &mut self.incoming) {
            resumption.disown();
            incoming.written = 0;
            incoming.file.as_file().set_len(0)?;
            incoming.file.rewind()?;
        }
        Ok(())
    }

    fn end_file(&mut self, port: &mut Port) -> Result<(), String> {
        let Some(mut incoming) = self.incoming.take() else {
            return Ok(());
        };
        // ZEOF has confirmed this length. The one announced was an estimate.
        incoming.size = incoming.written;

        let date = UNIX_EPOCH.checked_add(Duration::from_secs(self.modified));
        if let Some(date) = date.filter(|_| self.modified > 0) {
            // A date that the file system refuses is no reason to lose the file.
            let _ = incoming.file.as_file().set_modified(date);
        }

        port.say(Word::Done, self.keep(incoming)?);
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
        self.resumption
            .take()?
            .keep(incoming.file, incoming.written)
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
