//! Character encodings, in both directions.

use std::borrow::Cow;
use std::fmt;

use encoding_rs::{BIG5, CoderResult, EUC_JP, EUC_KR, GB18030, GBK, SHIFT_JIS, UTF_8};
use oem_cp::code_table::{DECODING_TABLE_CP437, ENCODING_TABLE_CP437};
use unicode_width::UnicodeWidthChar;

/// A few bad bytes are line noise. This many, outnumbering the good non-ASCII characters, are another encoding.
const PLAINLY_NOT_UTF8: usize = 4;

/// IBM code page 37 to Latin-1, for Old Telnet's EBCDIC data type.
#[rustfmt::skip]
const EBCDIC: [u8; 256] = [
    0x00, 0x01, 0x02, 0x03, 0x9c, 0x09, 0x86, 0x7f, 0x97, 0x8d, 0x8e, 0x0b, 0x0c, 0x0d, 0x0e, 0x0f,
    0x10, 0x11, 0x12, 0x13, 0x9d, 0x85, 0x08, 0x87, 0x18, 0x19, 0x92, 0x8f, 0x1c, 0x1d, 0x1e, 0x1f,
    0x80, 0x81, 0x82, 0x83, 0x84, 0x0a, 0x17, 0x1b, 0x88, 0x89, 0x8a, 0x8b, 0x8c, 0x05, 0x06, 0x07,
    0x90, 0x91, 0x16, 0x93, 0x94, 0x95, 0x96, 0x04, 0x98, 0x99, 0x9a, 0x9b, 0x14, 0x15, 0x9e, 0x1a,
    0x20, 0xa0, 0xe2, 0xe4, 0xe0, 0xe1, 0xe3, 0xe5, 0xe7, 0xf1, 0xa2, 0x2e, 0x3c, 0x28, 0x2b, 0x7c,
    0x26, 0xe9, 0xea, 0xeb, 0xe8, 0xed, 0xee, 0xef, 0xec, 0xdf, 0x21, 0x24, 0x2a, 0x29, 0x3b, 0xac,
    0x2d, 0x2f, 0xc2, 0xc4, 0xc0, 0xc1, 0xc3, 0xc5, 0xc7, 0xd1, 0xa6, 0x2c, 0x25, 0x5f, 0x3e, 0x3f,
    0xf8, 0xc9, 0xca, 0xcb, 0xc8, 0xcd, 0xce, 0xcf, 0xcc, 0x60, 0x3a, 0x23, 0x40, 0x27, 0x3d, 0x22,
    0xd8, 0x61, 0x62, 0x63, 0x64, 0x65, 0x66, 0x67, 0x68, 0x69, 0xab, 0xbb, 0xf0, 0xfd, 0xfe, 0xb1,
    0xb0, 0x6a, 0x6b, 0x6c, 0x6d, 0x6e, 0x6f, 0x70, 0x71, 0x72, 0xaa, 0xba, 0xe6, 0xb8, 0xc6, 0xa4,
    0xb5, 0x7e, 0x73, 0x74, 0x75, 0x76, 0x77, 0x78, 0x79, 0x7a, 0xa1, 0xbf, 0xd0, 0xdd, 0xde, 0xae,
    0x5e, 0xa3, 0xa5, 0xb7, 0xa9, 0xa7, 0xb6, 0xbc, 0xbd, 0xbe, 0x5b, 0x5d, 0xaf, 0xa8, 0xb4, 0xd7,
    0x7b, 0x41, 0x42, 0x43, 0x44, 0x45, 0x46, 0x47, 0x48, 0x49, 0xad, 0xf4, 0xf6, 0xf2, 0xf3, 0xf5,
    0x7d, 0x4a, 0x4b, 0x4c, 0x4d, 0x4e, 0x4f, 0x50, 0x51, 0x52, 0xb9, 0xfb, 0xfc, 0xf9, 0xfa, 0xff,
    0x5c, 0xf7, 0x53, 0x54, 0x55, 0x56, 0x57, 0x58, 0x59, 0x5a, 0xb2, 0xd4, 0xd6, 0xd2, 0xd3, 0xd5,
    0x30, 0x31, 0x32, 0x33, 0x34, 0x35, 0x36, 0x37, 0x38, 0x39, 0xb3, 0xdb, 0xdc, 0xd9, 0xda, 0x9f,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Whatwg(&'static encoding_rs::Encoding),
    Cp437,
    Ebcdic,
}

impl Default for Encoding {
    fn default() -> Self {
        Self::Whatwg(UTF_8)
    }
}

impl Encoding {
    /// Refuses encodings that a terminal cannot use: UTF-16, and ISO-2022-JP, whose shifts are escape sequences.
    pub fn from_label(label: &str) -> Option<Self> {
        let label = label.trim().to_ascii_lowercase();
        if ["cp437", "ibm437", "cp-437", "437", "cspc8codepage437"].contains(&label.as_str()) {
            return Some(Self::Cp437);
        }
        let label = if label == "latin-1" { "latin1" } else { &label };
        encoding_rs::Encoding::for_label(label.as_bytes())
            .filter(|it| it.is_ascii_compatible())
            .map(Self::Whatwg)
    }

    pub fn is_utf8(self) -> bool {
        self == Self::default()
    }

    pub fn is_east_asian(self) -> bool {
        let east_asian = [BIG5, GBK, GB18030, SHIFT_JIS, EUC_JP, EUC_KR];
        matches!(self, Self::Whatwg(encoding) if east_asian.contains(&encoding))
    }

    /// Whether `c` is narrow in Unicode, but takes two bytes and so two columns on an East Asian terminal.
    pub fn widens(self, c: char) -> bool {
        if c.is_ascii() || !self.is_east_asian() {
            return false;
        }

        // EUC-JP has two bytes even for half-width katakana.
        let is_half_width = matches!(c, '\u{ff61}'..='\u{ff9f}' | char::REPLACEMENT_CHARACTER);
        let is_one_byte = || {
            self.encode(c.encode_utf8(&mut [0; 4]))
                .is_some_and(|bytes| bytes.len() == 1)
        };
        c.width() == Some(1) && !is_half_width && !is_one_byte()
    }

    /// `None` if a character has no code.
    pub fn encode(self, text: &str) -> Option<Cow<'_, [u8]>> {
        match self {
            Self::Whatwg(encoding) => {
                let (bytes, _, unmappable) = encoding.encode(text);
                (!unmappable).then_some(bytes)
            }
            Self::Cp437 => {
                oem_cp::encode_string_checked(text, &ENCODING_TABLE_CP437).map(Cow::Owned)
            }
            Self::Ebcdic => {
                let code = |c: char| {
                    EBCDIC
                        .iter()
                        .position(|&latin1| char::from(latin1) == c)
                        .map(|code| code as u8)
                };
                text.chars()
                    .map(code)
                    .collect::<Option<_>>()
                    .map(Cow::Owned)
            }
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Whatwg(encoding) => f.write_str(&encoding.name().to_ascii_lowercase()),
            Self::Cp437 => f.write_str("cp437"),
            Self::Ebcdic => f.write_str("ebcdic"),
        }
    }
}

/// Decodes a stream, in which a character may be split between two reads.
pub struct Decoder {
    encoding: Encoding,
    partial: Option<encoding_rs::Decoder>,
    bad_characters: usize,
}

impl Decoder {
    pub fn new(encoding: Encoding) -> Self {
        Self {
            encoding,
            partial: None,
            bad_characters: 0,
        }
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    pub fn decode(&mut self, bytes: &[u8], out: &mut String) {
        match self.encoding {
            Encoding::Whatwg(encoding) => {
                let decoder = self
                    .partial
                    .get_or_insert_with(|| encoding.new_decoder_without_bom_handling());
                let start = out.len();
                out.reserve(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
                let (result, _, replaced) = decoder.decode_to_string(bytes, out, false);
                debug_assert_eq!(result, CoderResult::InputEmpty);

                if replaced {
                    let bad = out[start..].matches(char::REPLACEMENT_CHARACTER).count();
                    let good = out[start..].chars().filter(|c| !c.is_ascii()).count() - bad;
                    self.bad_characters = (self.bad_characters + bad).saturating_sub(good / 2);
                }
            }
            Encoding::Cp437 => {
                out.extend(
                    bytes.iter().map(|&byte| {
                        oem_cp::decode_char_complete_table(byte, &DECODING_TABLE_CP437)
                    }),
                );
            }
            Encoding::Ebcdic => {
                for &byte in bytes {
                    match char::from(EBCDIC[usize::from(byte)]) {
                        // EBCDIC's New Line.
                        '\u{85}' => out.push_str("\r\n"),
                        c => out.push(c),
                    }
                }
            }
        }
    }

    pub fn is_plainly_not_utf8(&self) -> bool {
        self.encoding.is_utf8() && self.bad_characters >= PLAINLY_NOT_UTF8
    }
}
