//! Going on with a download from the part that an earlier one left, as `NAME.part`.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::receiver::Prefix;
use crate::config::paths;
use crate::transfer::incoming::Incoming;

pub struct Resumption {
    path: PathBuf,
    /// The earlier part, while it is being copied. It stays as it is until something longer is safe.
    source: Option<io::Take<File>>,
    crc: flate2::Crc,
}

impl Resumption {
    pub fn new(folder: &Path, name: &str) -> Self {
        let path = folder.join(format!("{name}.part"));
        let source = paths::open_to_read(&path).ok().filter(|_| path.is_file());
        Self {
            source: source.map(|file| file.take(u32::MAX.into())),
            path,
            crc: flate2::Crc::new(),
        }
    }

    /// Copies a little of the earlier part. Returns how much, which is zero at its end.
    pub fn copy_some(&mut self, to: &mut Incoming) -> io::Result<usize> {
        let Some(source) = &mut self.source else {
            return Ok(0);
        };
        let mut bytes = [0; 8192];
        let length = source.read(&mut bytes)?;
        to.append(&bytes[..length])?;
        self.crc.update(&bytes[..length]);
        if length == 0 {
            self.source = None;
        }
        Ok(length)
    }

    pub fn prefix(&self) -> Option<Prefix> {
        let (length, crc) = (self.crc.amount(), self.crc.sum());
        (length > 0).then_some(Prefix { length, crc })
    }

    /// The earlier part is some other file's, and is left alone.
    pub fn disown(&mut self) {
        self.crc.reset();
    }

    /// Removes the earlier part, once the whole file has it.
    pub fn finish(self) {
        if self.prefix().is_some() {
            // A part that stays does no harm.
            let _ = std::fs::remove_file(self.path);
        }
    }

    /// Keeps an unfinished file for the next try. Returns where a part now is.
    pub fn keep(self, incoming: Incoming) -> Option<PathBuf> {
        let length = incoming.written();
        let file = incoming.into_part();
        let is_kept = match self.prefix() {
            Some(prefix) if length <= prefix.length.into() => true,
            Some(_) => file.persist(&self.path).is_ok(),
            None => length > 0 && file.persist_noclobber(&self.path).is_ok(),
        };
        is_kept.then_some(self.path)
    }
}
