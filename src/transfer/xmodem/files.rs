//! The files of a transfer, which are read and written as its machine asks.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::block::Header;
use crate::config::paths;
use crate::system::error;
use crate::transfer::incoming::{self, Incoming};
use crate::transfer::{byte_count, progress};

const NO_FILE: &str = "the host sent data for no file";

pub struct Source {
    path: PathBuf,
    file: File,
    pub header: Header,
    read: u64,
}

impl Source {
    pub fn open(path: PathBuf) -> Result<Self, String> {
        let opened = paths::open_to_read(&path).and_then(|file| Ok((file.metadata()?, file)));
        let (metadata, file) = opened.map_err(|error| error::fault(&path, &error))?;
        if !metadata.is_file() {
            return Err(format!("{} is not a regular file", path.display()));
        }

        let header = Header {
            name: path
                .file_name()
                .unwrap_or_default()
                .as_encoded_bytes()
                .into(),
            size: Some(metadata.len()),
            modified: metadata.modified().ok(),
        };
        Ok(Self {
            path,
            file,
            header,
            read: 0,
        })
    }

    pub fn read(&mut self, length: usize) -> Result<Vec<u8>, String> {
        let mut bytes = vec![0; length];
        self.file
            .read_exact(&mut bytes)
            .map_err(|error| error::fault(&self.path, &error))?;
        self.read += length as u64;
        Ok(bytes)
    }

    pub fn progress(&self) -> String {
        let name = String::from_utf8_lossy(&self.header.name);
        if self.read == 0 {
            format!("waiting for the host to ask for {name}")
        } else {
            progress("sending", &name, self.read, self.header.size)
        }
    }

    pub fn report(&self) -> String {
        let name = String::from_utf8_lossy(&self.header.name);
        format!("{name} is sent, {}", byte_count(self.read))
    }
}

#[derive(Default)]
pub struct Sink {
    folder: PathBuf,
    header: Header,
    incoming: Option<Incoming>,
}

impl Sink {
    /// For XMODEM, which carries no name.
    pub fn file(path: PathBuf) -> Result<Self, String> {
        if path.is_dir() {
            return Err(format!(
                "{} is a folder, and XMODEM needs a file's name",
                path.display()
            ));
        }
        Ok(Self {
            incoming: Some(Incoming::create(path)?),
            ..Self::default()
        })
    }

    pub fn folder(folder: &Path) -> Result<Self, String> {
        std::fs::create_dir_all(folder).map_err(|error| error::fault(folder, &error))?;
        Ok(Self {
            folder: folder.into(),
            ..Self::default()
        })
    }

    pub fn create(&mut self, header: Header) -> Result<(), String> {
        self.incoming = Some(Incoming::create(incoming::path_in(
            &self.folder,
            &header.name,
        ))?);
        self.header = header;
        Ok(())
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), String> {
        self.incoming.as_mut().ok_or(NO_FILE)?.write(bytes)
    }

    /// Returns the message for the user.
    pub fn keep(&mut self) -> Result<String, String> {
        self.incoming
            .take()
            .ok_or(NO_FILE)?
            .keep(self.header.modified)
    }

    pub fn progress(&self) -> String {
        match &self.incoming {
            Some(file) => progress("receiving", &file.name(), file.written(), self.header.size),
            None => "waiting for the host to send a file".into(),
        }
    }
}
