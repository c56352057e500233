//! ZMODEM's headers and blocks as they are on the wire.

use crate::transfer::crc16;

/// The escape, ZDLE. It is ASCII's CAN, and five in a row end a session.
const ESCAPE: u8 = 0x18;
const PAD: u8 = b'*';
const XON: u8 = 0x11;
const XOFF: u8 = 0x13;
/// What `sz -8` sends. The specification itself stops at 1 KiB.
const MAX_BLOCK: usize = 8192;

/// A header's type, by the specification's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind(u8);

impl Kind {
    pub const ZRQINIT: Self = Self(0);
    pub const ZRINIT: Self = Self(1);
    pub const ZSINIT: Self = Self(2);
    pub const ZACK: Self = Self(3);
    pub const ZFILE: Self = Self(4);
    pub const ZSKIP: Self = Self(5);
    pub const ZNAK: Self = Self(6);
    pub const ZABORT: Self = Self(7);
    pub const ZFIN: Self = Self(8);
    pub const ZRPOS: Self = Self(9);
    pub const ZDATA: Self = Self(10);
    pub const ZEOF: Self = Self(11);
    pub const ZFERR: Self = Self(12);
    pub const ZCRC: Self = Self(13);
    pub const ZCHALLENGE: Self = Self(14);
    pub const ZFREECNT: Self = Self(17);
    pub const ZCOMMAND: Self = Self(18);

    fn has_blocks(self) -> bool {
        [Self::ZSINIT, Self::ZFILE, Self::ZDATA, Self::ZCOMMAND].contains(&self)
    }
}

// What a receiver says of itself in ZRINIT. The low 16 bits are its buffer's size.
pub const CANFDX: u32 = 0x01 << 24;
pub const CANOVIO: u32 = 0x02 << 24;
pub const CANFC32: u32 = 0x20 << 24;
pub const ESCCTL: u32 = 0x40 << 24;

/// How a block ends: ZCRCE, ZCRCG, ZCRCQ and ZCRCW.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum End {
    Last = b'h',
    More = b'i',
    MoreWithAck = b'j',
    LastWithAck = b'k',
}

impl End {
    const ALL: [Self; 4] = [Self::Last, Self::More, Self::MoreWithAck, Self::LastWithAck];

    pub fn is_last(self) -> bool {
        matches!(self, Self::Last | Self::LastWithAck)
    }

    pub fn wants_ack(self) -> bool {
        matches!(self, Self::MoreWithAck | Self::LastWithAck)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Check {
    #[default]
    Crc16,
    Crc32,
}

impl Check {
    fn length(self) -> usize {
        match self {
            Self::Crc16 => 2,
            Self::Crc32 => 4,
        }
    }

    fn of(self, bytes: &[u8]) -> Vec<u8> {
        match self {
            Self::Crc16 => crc16(bytes).to_be_bytes().into(),
            Self::Crc32 => {
                let mut crc = flate2::Crc::new();
                crc.update(bytes);
                crc.sum().to_le_bytes().into()
            }
        }
    }

    /// What comes before the checksum, if that is right.
    fn verify(self, bytes: &[u8]) -> Option<&[u8]> {
        let (body, sum) = bytes.split_at(bytes.len().checked_sub(self.length())?);
        (self.of(body) == sum).then_some(body)
    }
}

/// Gathers the bytes that are to be sent.
#[derive(Default)]
pub struct Encoder {
    pub check: Check,
    pub escapes_controls: bool,
    wire: Vec<u8>,
}

impl Encoder {
    pub fn hex_header(&mut self, kind: Kind, value: u32) {
        let body = [&[kind.0][..], &value.to_le_bytes()].concat();
        self.wire.extend([PAD, PAD, ESCAPE, b'B']);
        for byte in body.iter().chain(&Check::Crc16.of(&body)) {
            self.wire.extend(format!("{byte:02x}").bytes());
        }
        self.wire.extend(b"\r\x8a");

        // XON frees a sender that noise has stopped. After these two it would be in the way.
        if ![Kind::ZACK, Kind::ZFIN].contains(&kind) {
            self.wire.push(XON);
        }
    }

    pub fn header(&mut self, kind: Kind, value: u32) {
        let body = [&[kind.0][..], &value.to_le_bytes()].concat();
        let format = match self.check {
            Check::Crc16 => b'A',
            Check::Crc32 => b'C',
        };
        self.wire.extend([PAD, ESCAPE, format]);
        self.escape(&body);
        self.escape(&self.check.of(&body));
    }

    pub fn block(&mut self, data: &[u8], end: End) {
        self.escape(data);
        self.wire.extend([ESCAPE, end as u8]);
        self.escape(&self.check.of(&[data, &[end as u8]].concat()));
    }

    pub fn over_and_out(&mut self) {
        self.wire.extend(b"OO");
    }

    pub fn take(&mut self) -> Option<Vec<u8>> {
        Some(std::mem::take(&mut self.wire)).filter(|wire| !wire.is_empty())
    }

    fn escape(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            // Networks act on DLE, and Telnet servers change what follows a CR.
            let is_special = matches!(byte & 0x7f, ESCAPE | XON | XOFF | 0x10 | b'\r');
            let is_control = byte & 0x60 == 0;
            if is_special || (is_control && self.escapes_controls) {
                self.wire.extend([ESCAPE, byte ^ 0x40]);
            } else {
                self.wire.push(byte);
            }
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Item {
    Header(Kind, u32),
    /// With the type of the header that it follows.
    Block(Kind, Vec<u8>, End),
    DamagedHeader,
    DamagedBlock,
    Cancel,
}

#[derive(Clone, Copy, Default)]
enum Place {
    #[default]
    Outside,
    AfterPad,
    AtFormat,
    HexHeader,
    /// Between a hex header and its block.
    LineEnd(Kind),
    Header,
    Block(Kind),
    /// So many bytes of a block's checksum are still to come.
    Checksum(Kind, End, usize),
}

/// After damage, it skips to the next header.
#[derive(Default)]
pub struct Decoder {
    place: Place,
    check: Check,
    bytes: Vec<u8>,
    /// How many of the latest bytes were the escape.
    escapes: u8,
}

impl Decoder {
    /// Takes bytes from `wire` up to the end of the next item.
    pub fn next(&mut self, wire: &mut &[u8]) -> Option<Item> {
        while let Some(&byte) = wire.split_off_first() {
            if let Some(item) = self.push(byte) {
                return Some(item);
            }
        }
        None
    }

    pub fn skip_to_header(&mut self) {
        self.enter(Place::Outside);
    }

    fn enter(&mut self, place: Place) {
        self.place = place;
        self.bytes.clear();
    }

    fn push(&mut self, byte: u8) -> Option<Item> {
        // Flow control may be put in anywhere, even within an escape.
        let ascii = byte & 0x7f;
        if ascii == XON || ascii == XOFF {
            return None;
        }
        if byte == ESCAPE {
            self.escapes = self.escapes.saturating_add(1);
            if let Place::AfterPad = self.place {
                self.place = Place::AtFormat;
            }
            return (self.escapes == 5).then_some(Item::Cancel);
        }

        let is_escaped = std::mem::take(&mut self.escapes) > 0;
        let value = match (is_escaped, byte) {
            (false, _) => byte,
            (true, b'l') => 0x7f,
            (true, b'm') => 0xff,
            (true, _) => byte ^ 0x40,
        };
        match self.place {
            Place::Outside | Place::AfterPad | Place::AtFormat => self.seek_header(ascii),
            Place::HexHeader => return self.push_digit(ascii),
            Place::LineEnd(_) if ascii == b'\r' => {}
            Place::LineEnd(kind) => self.enter(Place::Block(kind)),
            Place::Header => {
                self.bytes.push(value);
                if self.bytes.len() == 5 + self.check.length() {
                    return Some(self.end_header(Place::Block));
                }
            }
            Place::Block(kind) => {
                let end = End::ALL
                    .into_iter()
                    .find(|&end| is_escaped && end as u8 == byte);
                if let Some(end) = end {
                    self.bytes.push(byte);
                    self.place = Place::Checksum(kind, end, self.check.length());
                } else if self.bytes.len() < MAX_BLOCK {
                    self.bytes.push(value);
                } else {
                    self.skip_to_header();
                    return Some(Item::DamagedBlock);
                }
            }
            Place::Checksum(kind, end, left) => {
                self.bytes.push(value);
                if left == 1 {
                    return Some(self.end_block(kind, end));
                }
                self.place = Place::Checksum(kind, end, left - 1);
            }
        }
        None
    }

    fn seek_header(&mut self, byte: u8) {
        self.check = if byte == b'C' {
            Check::Crc32
        } else {
            Check::Crc16
        };
        self.enter(match (self.place, byte) {
            (_, PAD) => Place::AfterPad,
            (Place::AtFormat, b'A' | b'C') => Place::Header,
            (Place::AtFormat, b'B') => Place::HexHeader,
            _ => Place::Outside,
        });
    }

    fn push_digit(&mut self, byte: u8) -> Option<Item> {
        let Some(digit) = char::from(byte).to_digit(16) else {
            self.seek_header(byte);
            return Some(Item::DamagedHeader);
        };
        self.bytes.push(digit as u8);
        if self.bytes.len() < 14 {
            return None;
        }

        self.bytes = self
            .bytes
            .chunks(2)
            .map(|pair| pair[0] << 4 | pair[1])
            .collect();
        Some(self.end_header(Place::LineEnd))
    }

    fn end_header(&mut self, before_blocks: fn(Kind) -> Place) -> Item {
        let Some(&[kind, a, b, c, d]) = self.check.verify(&self.bytes) else {
            self.skip_to_header();
            return Item::DamagedHeader;
        };
        let kind = Kind(kind);
        self.enter(if kind.has_blocks() {
            before_blocks(kind)
        } else {
            Place::Outside
        });
        Item::Header(kind, u32::from_le_bytes([a, b, c, d]))
    }

    fn end_block(&mut self, kind: Kind, end: End) -> Item {
        let Some([data @ .., _end]) = self.check.verify(&self.bytes) else {
            self.skip_to_header();
            return Item::DamagedBlock;
        };
        let block = Item::Block(kind, data.into(), end);
        self.enter(if end.is_last() {
            Place::Outside
        } else {
            Place::Block(kind)
        });
        block
    }
}
