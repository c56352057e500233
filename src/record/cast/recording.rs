//! A recording that is open for replay. It is read through once, for its length and its faults, and then streamed.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::reader::{Change, Fault, Piece, Reader};
use crate::size::WindowSize;
use crate::system::error;

/// A pipe that never ends must not fill the disk.
const MAX_COPY: u64 = 4 << 30;

pub struct Cast {
    pub size: WindowSize,
    /// The time of the last event that a screen shows.
    pub length: Duration,
    path: PathBuf,
    file: File,
    /// `None` at the beginning.
    reader: Option<Reader<File>>,
    /// The pieces up to the end of that last event. So a cut line is left out, as is whatever is appended later.
    pieces: u64,
    pieces_read: u64,
}

impl Cast {
    /// `input` is what has been read of the file already, and then the file.
    pub fn read(path: &Path, mut input: io::Chain<impl Read, File>) -> Result<Self, String> {
        let io_fault = |error| error::fault(path, &error);
        let is_file = input.get_ref().1.metadata().map_err(io_fault)?.is_file();

        let (file, survey) = if is_file {
            let survey = Survey::of(&mut input, path)?;
            (input.into_inner().1, survey)
        } else {
            // A pipe can be read only once, so a copy is replayed.
            let copy = tempfile::tempfile().map_err(copy_error).map_err(io_fault)?;
            let survey = Survey::of(
                Copying {
                    input,
                    copy: &copy,
                    copied: 0,
                },
                path,
            )?;
            (copy, survey)
        };

        let Survey {
            size,
            length,
            pieces,
        } = survey;
        Ok(Self {
            size,
            length,
            path: path.into(),
            file,
            reader: None,
            pieces,
            pieces_read: 0,
        })
    }

    pub fn rewind(&mut self) {
        self.reader = None;
        self.pieces_read = 0;
    }

    pub fn has_ended(&self) -> bool {
        self.pieces_read == self.pieces
    }

    /// It fails only if the file has changed since it was opened, or can no longer be read.
    pub fn next_piece(&mut self) -> Result<Option<Piece>, String> {
        if self.has_ended() {
            return Ok(None);
        }

        let reader = match &mut self.reader {
            Some(reader) => reader,
            None => {
                let reader =
                    read_from_start(&self.file).map_err(|fault| describe(&self.path, 1, &fault))?;
                self.reader.insert(reader)
            }
        };
        self.pieces_read += 1;

        match reader.next_piece() {
            Ok(Some(piece)) => Ok(Some(piece)),
            Ok(None) => Err(format!(
                "{}: it became shorter while it was replayed",
                self.path.display()
            )),
            Err(fault) => Err(describe(&self.path, reader.line_number(), &fault)),
        }
    }
}

fn read_from_start(file: &File) -> Result<Reader<File>, Fault> {
    let mut file = file.try_clone()?;
    file.rewind()?;

    let mut reader = Reader::new(file);
    reader.header()?;
    Ok(reader)
}

fn describe(path: &Path, line: u64, fault: &Fault) -> String {
    match fault {
        Fault::Io(error) => error::fault(path, error),
        Fault::Header | Fault::Event => format!("{}:{line}: {fault}", path.display()),
    }
}

/// What one reading of the whole recording finds out.
struct Survey {
    size: WindowSize,
    length: Duration,
    pieces: u64,
}

impl Survey {
    fn of(input: impl Read, path: &Path) -> Result<Self, String> {
        let mut reader = Reader::new(input);
        let size = reader.header().map_err(|fault| describe(path, 1, &fault))?;
        let mut survey = Self {
            size,
            length: Duration::ZERO,
            pieces: 0,
        };

        let mut count = 0;
        while let Some(piece) = reader
            .next_piece()
            .map_err(|fault| describe(path, reader.line_number(), &fault))?
        {
            count += 1;
            if piece.ends_event && piece.change != Change::Nothing {
                survey.length = piece.time;
                survey.pieces = count;
            }
        }
        Ok(survey)
    }
}

/// Input that is copied to a file as it is read.
struct Copying<'a, R> {
    input: R,
    copy: &'a File,
    copied: u64,
}

impl<R: Read> Read for Copying<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.input.read(buffer)?;
        self.copied += length as u64;
        if self.copied > MAX_COPY {
            return Err(io::Error::other(format!(
                "more than {} GiB from a pipe; save it to a file",
                MAX_COPY >> 30
            )));
        }

        self.copy.write_all(&buffer[..length]).map_err(copy_error)?;
        Ok(length)
    }
}

fn copy_error(error: io::Error) -> io::Error {
    io::Error::other(format!(
        "it cannot be copied to {}",
        error::fault(&std::env::temp_dir(), &error)
    ))
}

#[cfg(test)]
impl Cast {
    pub fn open(path: &Path) -> Result<Self, String> {
        Self::read(path, io::empty().chain(File::open(path).unwrap()))
    }

    pub fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        Self::open(file.path())
    }

    pub fn changes(&mut self) -> Vec<(Duration, Change)> {
        std::iter::from_fn(|| self.next_piece().unwrap())
            .map(|piece| (piece.time, piece.change))
            .collect()
    }
}
