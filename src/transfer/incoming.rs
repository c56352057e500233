//! A file that is being received. It has a hidden name until it is whole, and replaces no other.

use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::NamedTempFile;

use super::byte_count;
use crate::config::paths;
use crate::system::error;

pub struct Incoming {
    path: PathBuf,
    file: NamedTempFile,
    written: u64,
}

/// Only the last part of a host's name is used, so that the file stays in the folder.
pub fn safe_name(hosts_name: &[u8]) -> String {
    let name = String::from_utf8_lossy(hosts_name);
    let last_part = name.rsplit(['/', '\\']).next().unwrap_or_default();
    if last_part.trim_matches(['.', '-', ' ']).is_empty() {
        "download".into()
    } else {
        paths::safe_name(last_part)
    }
}

pub fn path_in(folder: &Path, hosts_name: &[u8]) -> PathBuf {
    folder.join(safe_name(hosts_name))
}

impl Incoming {
    pub fn create(path: PathBuf) -> Result<Self, String> {
        if path.file_name().is_none() {
            return Err(format!("{} is a folder", path.display()));
        }

        let folder = path.parent().unwrap_or(Path::new(""));
        std::fs::create_dir_all(folder)
            .and_then(|()| Self::create_in(folder, path.clone()))
            .map_err(|error| error::fault(&path, &error))
    }

    /// `folder` exists, and `path` is in it.
    pub fn create_in(folder: &Path, path: PathBuf) -> io::Result<Self> {
        let file = tempfile::Builder::new()
            .prefix(".teletip-")
            .suffix(".part")
            .tempfile_in(folder)?;
        Ok(Self {
            path,
            file,
            written: 0,
        })
    }

    pub fn name(&self) -> String {
        self.path
            .file_name()
            .unwrap_or_default()
            .display()
            .to_string()
    }

    pub fn written(&self) -> u64 {
        self.written
    }

    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.file.write_all(bytes)?;
        self.written += bytes.len() as u64;
        Ok(())
    }

    /// The same, with a fault in words.
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), String> {
        self.append(bytes)
            .map_err(|error| error::fault(&self.path, &error))
    }

    pub fn start_over(&mut self) -> io::Result<()> {
        self.written = 0;
        self.file.as_file().set_len(0)?;
        self.file.rewind()
    }

    /// What has come so far, still under its hidden name.
    pub fn into_part(self) -> NamedTempFile {
        self.file
    }

    /// Gives the file the first free name. Returns the message for the user.
    pub fn keep(self, modified: Option<SystemTime>) -> Result<String, String> {
        let mut file = self.file;
        if let Some(time) = modified {
            // A date that the file system cannot hold is no reason to lose the file.
            let _ = file.as_file().set_modified(time);
        }

        for path in paths::numbered(&self.path) {
            match file.persist_noclobber(&path) {
                Ok(_) => {
                    return Ok(format!(
                        "{} is received, {}",
                        path.display(),
                        byte_count(self.written)
                    ));
                }
                Err(taken) if taken.error.kind() == ErrorKind::AlreadyExists => file = taken.file,
                Err(failure) => return Err(error::fault(&path, &failure.error)),
            }
        }
        Err(format!("every name for {} is taken", self.path.display()))
    }
}

#[test]
fn a_hosts_name_stays_in_the_folder() {
    let folder = Path::new("in");
    for (name, safe) in [
        ("../../.profile", "profile"),
        ("/etc/passwd", "passwd"),
        ("..\\a", "a"),
        ("..", "download"),
    ] {
        assert_eq!(path_in(folder, name.as_bytes()), folder.join(safe));
    }
}
