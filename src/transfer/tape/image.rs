//! A SIMH tape image. A record is its length, its bytes padded to an even count, and its length again. Lengths are
//! four bytes, little-endian, and a length of zero is a file mark.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::config::paths;

const END_OF_MEDIUM: u32 = 0xffff_ffff;
const ERASE_GAP: u32 = 0xffff_fffe;
/// A record that is written over a gap may leave two bytes of a gap's word. Read forwards, they and the next two are this.
const HALF_GAP: u32 = 0xfffe_ffff;
/// Set in the length of a record that was read with an error.
const BAD: u32 = 1 << 31;
pub const MAX_RECORD: u32 = 0x00ff_ffff;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Block {
    Record {
        bytes: Vec<u8>,
        is_bad: bool,
    },
    Mark,
    /// Erased tape, which counts as nothing.
    Gap,
}

pub struct Image {
    file: File,
    position: u64,
    pub is_writable: bool,
}

fn damaged(position: u64) -> io::Error {
    io::Error::other(format!("the image is damaged at byte {position}"))
}

/// The bytes that the block with this length word takes.
fn extent(word: u32) -> Option<u64> {
    match word {
        0 | ERASE_GAP => Some(4),
        _ => {
            let length = word & !BAD;
            (length <= MAX_RECORD).then(|| 8 + u64::from(length).next_multiple_of(2))
        }
    }
}

impl Image {
    pub fn open(path: &Path, is_writable: bool) -> io::Result<Self> {
        // The file is created if need be, and then opened to read, which refuses all but a regular file.
        if is_writable {
            paths::open(path, File::options().append(true).create(true))?;
        }
        let readable = paths::open_to_read(path)?;
        let file = if is_writable {
            paths::open(path, File::options().read(true).write(true))?
        } else {
            readable
        };
        Ok(Self {
            file,
            position: 0,
            is_writable,
        })
    }

    pub fn rewind(&mut self) {
        self.position = 0;
    }

    fn read_at(&mut self, position: u64, bytes: &mut [u8]) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(position))?;
        self.file.read_exact(bytes).map_err(|_| damaged(position))
    }

    fn word_at(&mut self, position: u64) -> io::Result<u32> {
        let mut word = [0; 4];
        self.read_at(position, &mut word)
            .map(|()| u32::from_le_bytes(word))
    }

    /// `None` at the end of the tape.
    pub fn forward(&mut self) -> io::Result<Option<Block>> {
        let start = self.position;
        let word = if start >= self.file.metadata()?.len() {
            END_OF_MEDIUM
        } else {
            self.word_at(start)?
        };
        if word == END_OF_MEDIUM {
            return Ok(None);
        }

        if word == HALF_GAP {
            self.position += 2;
            return Ok(Some(Block::Gap));
        }

        let end = start + extent(word).ok_or_else(|| damaged(start))?;
        if self.word_at(end - 4).ok() != Some(word) {
            return Err(damaged(start));
        }

        let block = match word {
            0 => Block::Mark,
            ERASE_GAP => Block::Gap,
            _ => {
                let mut bytes = vec![0; (word & !BAD) as usize];
                self.read_at(start + 4, &mut bytes)?;
                Block::Record {
                    bytes,
                    is_bad: word & BAD != 0,
                }
            }
        };
        self.position = end;
        Ok(Some(block))
    }

    /// `None` at the start of the tape.
    pub fn backward(&mut self) -> io::Result<Option<Block>> {
        let Some(last) = self.position.checked_sub(4) else {
            self.rewind();
            return Ok(None);
        };
        let word = self.word_at(last)?;
        // Read backwards, a half gap is the high half of a word, which no length has.
        let is_half_gap = word >> 16 == 0xffff && word != ERASE_GAP;
        if is_half_gap {
            self.position -= 2;
            return Ok(Some(Block::Gap));
        }

        let start = extent(word).and_then(|extent| self.position.checked_sub(extent));
        let start = start.ok_or_else(|| damaged(last))?;

        // The block is read forwards, and then the tape is put back at its start.
        self.position = start;
        let block = self.forward();
        self.position = start;
        block
    }

    /// As on a real tape, whatever lay beyond is lost.
    pub fn write(&mut self, block: &Block) -> io::Result<()> {
        let bytes = match block {
            Block::Record { bytes, is_bad } => {
                let flag = if *is_bad { BAD } else { 0 };
                let word = (bytes.len() as u32 | flag).to_le_bytes();
                let padding = &[0][..bytes.len() % 2];
                [&word[..], bytes, padding, &word].concat()
            }
            Block::Mark => vec![0; 4],
            Block::Gap => return Ok(()),
        };

        self.file.set_len(self.position)?;
        self.file.seek(SeekFrom::Start(self.position))?;
        self.file.write_all(&bytes)?;
        self.position += bytes.len() as u64;
        Ok(())
    }
}

#[test]
fn a_half_gap_is_passed_in_both_directions() {
    let gap = b"\xff\xff\xfe\xff\xff\xff";
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &file,
        [&gap[..], b"\x02\0\0\0ab\x02\0\0\0", gap, b"\0\0\0\0", gap].concat(),
    )
    .unwrap();
    let mut image = Image::open(file.path(), false).unwrap();
    let mut read = |step: fn(&mut Image) -> io::Result<Option<Block>>| {
        let blocks = std::iter::from_fn(|| step(&mut image).unwrap());
        blocks
            .filter(|block| *block != Block::Gap)
            .collect::<Vec<_>>()
    };

    let record = Block::Record {
        bytes: b"ab".into(),
        is_bad: false,
    };
    assert_eq!(read(Image::forward), [record.clone(), Block::Mark]);
    assert_eq!(read(Image::backward), [Block::Mark, record]);
    assert_eq!(image.position, 0);
}
