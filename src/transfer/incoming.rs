//! A file that is being received. It has a hidden name until it is whole, and replaces no other.

use std::io::{ErrorKind, Write};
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
pub fn path_in(folder: &Path, hosts_name: &[u8]) -> PathBuf {
    let name = String::from_utf8_lossy(hosts_name);
    let last_part = name.rsplit(['/', '\\']).next().unwrap_or_default();
    if last_part.trim_matches(['.', '-', ' ']).is_empty() {
        folder.join("download")
    } else {
        folder.join(paths::safe_name(last_part))
    }
}

impl Incoming {
    pub fn create(path: PathBuf) -> Result<Self, String> {
        if path.file_name().is_none() {
            return Err(format!("{} is a folder", path.display()));
        }

        let folder = path.parent().unwrap_or(Path::new(""));
        let file = std::fs::create_dir_all(folder).and_then(|()| {
            tempfile::Builder::new()
                .prefix(".teletip-")
                .suffix(".part")
                .tempfile_in(folder)
        });
        Ok(Self {
            file: file.map_err(|error| error::fault(&path, &error))?,
            path,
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

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), String> {
        self.written += bytes.len() as u64;
        self.file
            .write_all(bytes)
            .map_err(|error| error::fault(&self.path, &error))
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
