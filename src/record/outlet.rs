//! A file that is appended to without ever waiting. It may be a pipe, whose reader takes its time.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::scribe::Scribe;
use crate::config::paths;
use crate::net::{Delivery, STALL};
use crate::system::error;
use crate::system::files::{has_moved, is_deleted};

/// With more than this waiting, the host is not read.
const MAX_BACKLOG: usize = 256 << 10;
/// This much in one turn is a flood. Less is written at once, which is cheaper than waking a thread.
const BATCH: usize = 16 << 10;

pub struct Outlet {
    path: PathBuf,
    file: Arc<File>,
    backlog: VecDeque<u8>,
    /// Since when the reader has taken nothing of the backlog.
    stuck_since: Option<Instant>,
    /// For as long as a flood goes to a regular file.
    scribe: Option<Scribe>,
}

fn ends_in_mid_line(path: &Path) -> io::Result<bool> {
    let (mut file, mut last) = (paths::open_to_read(path)?, [0]);
    file.seek(SeekFrom::End(-1))?;
    file.read_exact(&mut last)?;
    Ok(last != *b"\n")
}

impl Outlet {
    /// What is written starts on a line of its own. An error names the file.
    pub fn open(path: &Path) -> Result<Self, String> {
        let file = paths::open_to_append(path).map_err(|error| error::fault(path, &error))?;
        let mut outlet = Self {
            path: path.into(),
            file: Arc::new(file),
            backlog: VecDeque::new(),
            stuck_since: None,
            scribe: None,
        };
        if outlet.is_regular() && ends_in_mid_line(path).unwrap_or(false) {
            outlet.push("\n");
        }
        Ok(outlet)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn is_regular(&self) -> bool {
        self.file.metadata().is_ok_and(|file| file.is_file())
    }

    pub fn is_deleted(&self) -> bool {
        is_deleted(&self.file)
    }

    /// Opens the name again if the file has been deleted or moved away. Returns whether it did.
    pub fn follow_name(&mut self) -> Result<bool, String> {
        if !has_moved(&self.file, &self.path) {
            return Ok(false);
        }
        self.finish_batch()?;
        paths::make_folder_for(&self.path);
        let mut new = Self::open(&self.path)?;
        new.backlog.append(&mut self.backlog);
        *self = new;
        Ok(true)
    }

    pub fn push(&mut self, text: &str) {
        self.backlog.extend(text.as_bytes());
    }

    pub fn backlog(&self) -> usize {
        self.backlog.len() + self.scribe.as_ref().map_or(0, Scribe::unwritten)
    }

    pub fn is_full(&self) -> bool {
        self.backlog.len() > MAX_BACKLOG
    }

    /// Returns an empty buffer.
    fn finish_batch(&mut self) -> Result<Vec<u8>, String> {
        let finished = self.scribe.as_mut().map_or(Ok(Vec::new()), Scribe::finish);
        finished.map_err(|error| error::fault(&self.path, &error))
    }

    /// Writes as much as the file takes now. A flood's batch is only begun, and is finished by the next call.
    pub fn flush(&mut self, now: Instant) -> Result<Delivery, String> {
        let spare = self.finish_batch()?;
        let bytes = self.backlog.len();
        if bytes == 0 {
            self.scribe = None;
        } else if bytes >= BATCH && self.scribe.is_none() && self.is_regular() {
            self.scribe = Scribe::start(Arc::clone(&self.file)).ok();
        }

        let Some(scribe) = self.scribe.as_mut().filter(|_| bytes >= BATCH) else {
            return self.write_backlog(now);
        };
        scribe.begin(mem::replace(&mut self.backlog, spare.into()).into());
        Ok(Delivery::Pending { bytes, since: now })
    }

    fn write_backlog(&mut self, now: Instant) -> Result<Delivery, String> {
        while !self.backlog.is_empty() {
            match self.file.write(self.backlog.as_slices().0) {
                Ok(0) => return Err(error::fault(&self.path, &io::ErrorKind::WriteZero.into())),
                Ok(length) => {
                    self.backlog.drain(..length);
                    self.stuck_since = None;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) if error.kind() == io::ErrorKind::WouldBlock => {
                    let delivery = Delivery::Pending {
                        bytes: self.backlog.len(),
                        since: *self.stuck_since.get_or_insert(now),
                    };
                    if delivery.has_stalled(now) {
                        return Err(format!(
                            "{}: nothing has read it for {} s",
                            self.path.display(),
                            STALL.as_secs()
                        ));
                    }
                    return Ok(delivery);
                }
                Err(error) => return Err(error::fault(&self.path, &error)),
            }
        }
        Ok(Delivery::Complete)
    }
}

#[test]
fn a_flood_and_the_lines_around_it_are_written_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let (path, now) = (folder.path().join("log"), Instant::now());
    let mut outlet = Outlet::open(&path).unwrap();
    let texts = [
        "a".into(),
        "b".repeat(BATCH),
        "c".into(),
        "d".repeat(9 * BATCH),
    ];
    for text in &texts {
        outlet.push(text);
        outlet.flush(now).unwrap();
    }
    assert_eq!(outlet.backlog(), 9 * BATCH);

    assert_eq!(outlet.flush(now), Ok(Delivery::Complete));
    assert!(std::fs::read_to_string(path).unwrap() == texts.concat());
}

#[test]
fn a_batch_that_cannot_be_written_is_an_error_that_names_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let (path, now) = (folder.path().join("stuck.log"), Instant::now());
    let mut outlet = Outlet::open(&path).unwrap();
    outlet.file = Arc::new(File::open(&path).unwrap());
    outlet.push(&"x".repeat(BATCH));
    outlet.flush(now).unwrap();
    assert!(outlet.flush(now).unwrap_err().contains("stuck.log"));
}

#[cfg(all(test, target_os = "linux"))]
#[test]
fn a_pipe_is_waited_for_until_its_reader_has_stalled() {
    use std::os::fd::AsRawFd;
    let ((mut reader, writer), now) = (io::pipe().unwrap(), Instant::now());
    let mut outlet = Outlet::open(Path::new(&format!("/dev/fd/{}", writer.as_raw_fd()))).unwrap();
    outlet.push(&"x".repeat(4 << 20));
    let before = outlet.flush(now).unwrap().bytes();

    reader.read_exact(&mut [0; 8192]).unwrap();
    assert!(outlet.flush(now + STALL).unwrap().bytes() < before);
    assert!(
        outlet
            .flush(now + STALL * 2)
            .unwrap_err()
            .contains("nothing has read it for 30 s")
    );
}
