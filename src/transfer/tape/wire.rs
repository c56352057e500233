//! What two drives say to each other: a letter, a four-byte big-endian number, and for a record that many bytes.

use super::image::{Block, MAX_RECORD};

const HEADER: usize = 5;

#[derive(Debug, PartialEq, Eq)]
pub enum Parcel {
    Block(Block),
    /// Rewind, send this many files, and rewind.
    Request(u32),
    /// The sender's command was aborted.
    Stopped,
}

/// What came is not a parcel, so the other end is not a drive.
pub struct Foreign;

impl Parcel {
    pub fn encode(&self) -> Vec<u8> {
        let (letter, number, bytes) = match self {
            Self::Block(Block::Record { bytes, is_bad }) => {
                let letter = if *is_bad { b'B' } else { b'R' };
                (letter, bytes.len() as u32, &bytes[..])
            }
            Self::Block(Block::Mark) => (b'M', 0, &[][..]),
            Self::Block(Block::Gap) => return Vec::new(),
            Self::Request(files) => (b'Q', *files, &[][..]),
            Self::Stopped => (b'X', 0, &[][..]),
        };
        [&[letter][..], &number.to_be_bytes(), bytes].concat()
    }

    /// Takes the first parcel off `wire`, if all of it has come.
    pub fn take(wire: &mut Vec<u8>) -> Result<Option<Self>, Foreign> {
        let Some((&[letter, ref number @ ..], rest)) = wire.split_first_chunk::<HEADER>() else {
            return Ok(None);
        };

        let (parcel, length) = match (letter, u32::from_be_bytes(*number)) {
            // Only a bad record may be empty, since on tape a length of zero is a file mark.
            (b'R', length @ 1..=MAX_RECORD) | (b'B', length @ 0..=MAX_RECORD) => {
                let Some(bytes) = rest.get(..length as usize) else {
                    return Ok(None);
                };
                let record = Block::Record {
                    bytes: bytes.into(),
                    is_bad: letter == b'B',
                };
                (Self::Block(record), bytes.len())
            }
            (b'M', 0) => (Self::Block(Block::Mark), 0),
            (b'Q', files) => (Self::Request(files), 0),
            (b'X', 0) => (Self::Stopped, 0),
            _ => return Err(Foreign),
        };

        wire.drain(..HEADER + length);
        Ok(Some(parcel))
    }
}
