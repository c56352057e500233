//! What XMODEM and YMODEM put on the wire: blocks, their checks, and YMODEM's header.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use crate::transfer::crc16;

pub const SOH: u8 = 0x01;
pub const STX: u8 = 0x02;
pub const EOT: u8 = 0x04;
pub const ACK: u8 = 0x06;
pub const NAK: u8 = 0x15;
pub const CAN: u8 = 0x18;
/// Fills the last block. It is CP/M's end of file.
pub const PAD: u8 = 0x1a;
/// Takes the place of the first NAK, to ask for a CRC.
pub const WANT_CRC: u8 = b'C';

pub const SHORT: usize = 128;
pub const LONG: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    Sum,
    Crc,
}

impl Check {
    fn of(self, data: &[u8]) -> Vec<u8> {
        match self {
            Self::Sum => vec![data.iter().fold(0, |sum, &byte| byte.wrapping_add(sum))],
            Self::Crc => crc16(data).to_be_bytes().into(),
        }
    }
}

/// The CCITT polynomial, starting from zero.
/// The smallest block that holds `data`, filled up with `padding`.
pub fn encode(number: u8, data: &[u8], padding: u8, check: Check) -> Vec<u8> {
    let (start, length) = if data.len() <= SHORT {
        (SOH, SHORT)
    } else {
        (STX, LONG)
    };
    let mut data = data.to_vec();
    data.resize(length, padding);
    [&[start, number, !number], &data[..], &check.of(&data)].concat()
}

/// The number and the data of the sound block with which `wire` begins.
pub fn decode(wire: &[u8], check: Check) -> Option<(u8, &[u8])> {
    let (&[start, number, complement], rest) = wire.split_first_chunk()?;
    let length = match start {
        SOH => SHORT,
        STX => LONG,
        _ => return None,
    };
    let (data, trailer) = rest.split_at_checked(length)?;
    (complement == !number && trailer.starts_with(&check.of(data))).then_some((number, data))
}

/// YMODEM's block 0. One with no name ends the batch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Header {
    pub name: Vec<u8>,
    pub size: Option<u64>,
    pub modified: Option<SystemTime>,
}

impl Header {
    /// The name, a NUL, the size in decimal, and the date in octal.
    pub fn encode(&self) -> Vec<u8> {
        let mut data = [&self.name[..], b"\0"].concat();
        if let Some(size) = self.size {
            let age = self
                .modified
                .and_then(|time| time.duration_since(UNIX_EPOCH).ok());
            data.extend(format!("{size} {:o}\0", age.unwrap_or_default().as_secs()).bytes());
        }
        data
    }

    pub fn decode(data: &[u8]) -> Self {
        let mut parts = data.split(|&byte| byte == 0);
        let name = parts.next().unwrap_or_default().to_vec();
        let facts = String::from_utf8_lossy(parts.next().unwrap_or_default());
        let mut facts = facts.split_ascii_whitespace();

        let size = facts.next().and_then(|size| size.parse().ok());
        let seconds = facts
            .next()
            .and_then(|date| u64::from_str_radix(date, 8).ok());
        // Zero means that the date is unknown.
        let modified = seconds
            .filter(|&seconds| seconds > 0)
            .and_then(|seconds| UNIX_EPOCH.checked_add(Duration::from_secs(seconds)));
        Self {
            name,
            size,
            modified,
        }
    }
}

#[test]
fn the_checks_have_their_known_values() {
    assert_eq!(Check::Crc.of(b"123456789"), [0x31, 0xc3]);
    assert_eq!(Check::Sum.of(b"123456789"), [0xdd]);
}
