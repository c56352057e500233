//! Cuts a host's text into pieces of bounded size, in front of the emulator, which has no bounds of its own.
//!
//! Control strings never get past it. That closes the clipboard, hyperlinks and the palette to the host, and
//! leaves no buffer behind it that can grow.

use std::mem;

use super::vt52;

/// Room for a sixel picture, which is skipped. Text resumes after it.
const MAX_STRING: usize = 1 << 20;
/// Full colour for foreground, background and underline takes about 60.
pub const MAX_SEQUENCE: usize = 256;
const MAX_TITLE: usize = 256;
/// The emulator's work between two checks of a budget.
const MAX_RUN: usize = 4096;

const ESC: char = '\x1b';
/// In UTF-8, the first byte of the controls from 0x80 to 0x9f, and of the 32 signs after them.
const C1_LEAD: u8 = 0xc2;

#[derive(Debug, PartialEq, Eq)]
pub enum Piece<'a> {
    /// Printable characters.
    Text(&'a str),
    Control(char),
    /// A whole escape or control sequence.
    Sequence(Sequence<'a>),
    Title(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence<'a>(pub &'a str);

impl<'a> Sequence<'a> {
    /// The parameters and the final character of a control sequence.
    #[inline]
    pub fn csi(self) -> Option<(&'a str, char)> {
        let [_, b'[', parameters @ .., last] = self.0.as_bytes() else {
            return None;
        };
        Some((self.0.get(2..2 + parameters.len())?, char::from(*last)))
    }

    /// Whether it is SGR, which only chooses colours and style.
    #[inline]
    pub fn is_colour(self) -> bool {
        matches!(self.0.as_bytes(), [_, b'[', .., b'm'])
    }

    /// The DEC private modes that the sequence names, and whether it sets or resets them.
    pub fn private_modes(self) -> Option<(impl Iterator<Item = u16>, bool)> {
        let body = self.0.strip_prefix("\x1b[?")?;
        let numbers = body.strip_suffix(['h', 'l'])?.split(';');
        let modes = numbers.filter_map(|number| number.parse().ok());
        Some((modes, body.ends_with('h')))
    }

    /// `None` if the sequence leaves that mode alone.
    pub fn sets_private_mode(self, mode: u16) -> Option<bool> {
        let (mut modes, is_on) = self.private_modes()?;
        modes.any(|named| named == mode).then_some(is_on)
    }
}

/// A sequence's first parameter as a count, which is 1 if absent or zero.
pub fn count(parameters: &str) -> usize {
    let mut count: usize = 0;
    for digit in parameters.bytes().take_while(u8::is_ascii_digit) {
        count = count
            .saturating_mul(10)
            .saturating_add((digit - b'0').into());
    }
    count.max(1)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Ground,
    Escape,
    /// A control sequence, which starts with `ESC [`.
    Csi,
    /// An operating system command, which starts with `ESC ]` and may set the title.
    Osc,
    /// Any other control string: DCS, SOS, PM or APC.
    OtherString,
}

#[derive(Debug, Default)]
pub struct Guard {
    state: State,
    /// The start of the sequence or string in progress.
    kept: String,
    length: usize,
    is_vt52: bool,
}

impl Guard {
    pub fn is_idle(&self) -> bool {
        self.state == State::Ground
    }

    /// Whether [`next_whole`] reads the text as this would.
    pub fn is_plain(&self) -> bool {
        self.is_idle() && !self.is_vt52
    }

    pub fn is_in_string(&self) -> bool {
        matches!(self.state, State::Osc | State::OtherString)
    }

    /// Takes the next piece off the front of `input`; `None` means that all of it is used up.
    #[inline(always)]
    pub fn next<'g, 'i: 'g>(&'g mut self, input: &mut &'i str) -> Option<Piece<'g>> {
        if self.is_plain()
            && let Some(piece) = next_whole(input)
        {
            return Some(piece);
        }
        self.next_by_characters(input)
    }

    fn next_by_characters<'g, 'i: 'g>(&'g mut self, input: &mut &'i str) -> Option<Piece<'g>> {
        loop {
            let before = *input;
            let mut chars = input.chars();
            let c = chars.next()?;
            *input = chars.as_str();

            match (self.state, c) {
                (State::Osc, '\x07' | ESC) => {
                    let title = self.title();
                    self.begin(if c == ESC {
                        State::Escape
                    } else {
                        State::Ground
                    });
                    if title.is_some() {
                        return title.map(Piece::Title);
                    }
                }
                (_, ESC) => self.begin(State::Escape),
                // CAN, SUB and the eight-bit ST cancel whatever is in progress.
                (_, '\x18' | '\x1a' | '\u{9c}') => self.state = State::Ground,
                (State::Osc | State::OtherString, _) => self.keep(c),
                // A run of NULs is padding, and is given out as one.
                (_, '\0') => {
                    *input = &input[input.bytes().take_while(|&byte| byte == 0).count()..];
                    return Some(Piece::Control(c));
                }
                (_, '\x01'..='\x1f') => return Some(Piece::Control(c)),
                (_, '\x7f'..='\u{9f}') => {}
                (State::Ground, _) | (_, '\u{a0}'..) => {
                    self.state = State::Ground;
                    *input = before;
                    return Some(take_text(input));
                }
                (State::Escape, _) if self.is_vt52 => {
                    if self.ends_vt52_sequence(c) {
                        return Some(Piece::Sequence(Sequence(&self.kept)));
                    }
                }
                (State::Escape, ']') if self.length == 0 => self.begin(State::Osc),
                (State::Escape, 'P' | 'X' | '^' | '_') if self.length == 0 => {
                    self.begin(State::OtherString)
                }
                (State::Escape, '[') if self.length == 0 => {
                    self.keep(c);
                    self.state = State::Csi;
                }
                (State::Escape, ' '..='/') | (State::Csi, ' '..='?') => self.keep(c),
                (State::Escape | State::Csi, _) => {
                    self.keep(c);
                    self.state = State::Ground;
                    if self.length < MAX_SEQUENCE {
                        let sequence = Sequence(&self.kept);
                        self.is_vt52 =
                            c == 'l' && sequence.sets_private_mode(vt52::ANSI_MODE).is_some();
                        return Some(Piece::Sequence(sequence));
                    }
                }
            }
        }
    }

    /// Returns whether `c` ends a sequence that has a meaning. That is then kept in its ANSI form.
    fn ends_vt52_sequence(&mut self, c: char) -> bool {
        self.keep(c);
        if !vt52::is_whole(&self.kept) {
            return false;
        }

        self.state = State::Ground;
        let Some(ansi) = vt52::to_ansi(&self.kept) else {
            return false;
        };
        self.is_vt52 = Sequence(&ansi).sets_private_mode(vt52::ANSI_MODE).is_none();
        self.kept = ansi.into_owned();
        true
    }

    fn begin(&mut self, state: State) {
        self.state = state;
        self.length = 0;
        self.kept.clear();
        if state == State::Escape {
            self.kept.push(ESC);
        }
    }

    fn keep(&mut self, c: char) {
        if self.length < MAX_SEQUENCE.max(MAX_TITLE) {
            self.kept.push(c);
        }
        self.length += c.len_utf8();
        if self.length >= MAX_STRING - MAX_SEQUENCE {
            self.state = State::Ground;
        }
    }

    fn title(&mut self) -> Option<String> {
        let string = mem::take(&mut self.kept);
        let title = string
            .strip_prefix("0;")
            .or_else(|| string.strip_prefix("2;"))?;
        Some(printable(title).trim().to_owned())
    }
}

/// Takes a piece that needs no state, as most do: text, a control, or a control sequence that has come whole.
#[inline(always)]
pub fn next_whole<'a>(input: &mut &'a str) -> Option<Piece<'a>> {
    let text = *input;
    let (piece, length) = match text.as_bytes() {
        [0x1b, b'[', body @ ..] => {
            let parameters = body
                .iter()
                .take(MAX_SEQUENCE / 2)
                .position(|byte| !(b' '..=b'?').contains(byte))?;
            // A sequence that ends in `l` may start VT52 mode.
            if !matches!(body[parameters], b'@'..=b'k' | b'm'..=b'~') {
                return None;
            }
            let length = "\x1b[".len() + parameters + 1;
            (Piece::Sequence(Sequence(&text[..length])), length)
        }
        [control @ 0x01..=0x17, ..] => (Piece::Control(char::from(*control)), 1),
        [b' '..=b'~' | 0xc3.., ..] | [C1_LEAD, 0xa0..=0xbf, ..] => return Some(take_text(input)),
        _ => return None,
    };
    *input = &text[length..];
    Some(piece)
}

#[inline(always)]
fn take_text<'a>(input: &mut &'a str) -> Piece<'a> {
    let length = printable_prefix(&input.as_bytes()[..input.len().min(MAX_RUN)]);
    let (text, rest) = input.split_at(input.floor_char_boundary(length));
    *input = rest;
    Piece::Text(text)
}

/// Makes `text` safe to show on one line: controls and direction overrides become spaces.
pub fn printable(text: &str) -> String {
    let is_unsafe =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars()
        .map(|c| if is_unsafe(c) { ' ' } else { c })
        .collect()
}

/// The length of the UTF-8 text before the first control.
#[inline(always)]
fn printable_prefix(bytes: &[u8]) -> usize {
    let mut length = 0;
    loop {
        length += first_doubtful(&bytes[length..]);
        match bytes[length..] {
            [C1_LEAD, 0xa0..=0xbf, ..] => length += 2,
            _ => return length,
        }
    }
}

/// Where the first byte is that may start a control, or else the length. Eight bytes are tested at a time.
#[inline(always)]
fn first_doubtful(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    // Sets the high bit of each byte that is below `limit`. A borrow only spoils the bytes after the first of them.
    let below = |word: u64, limit: u64| word.wrapping_sub(ONES * limit) & !word & (ONES * 0x80);
    let equal = |word: u64, byte: u8| below(word ^ (ONES * u64::from(byte)), 1);

    let (words, rest) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let doubtful = below(word, 0x20) | equal(word, 0x7f) | equal(word, C1_LEAD);
        if doubtful != 0 {
            return 8 * index + doubtful.trailing_zeros() as usize / 8;
        }
    }
    let is_printable = |byte: &&u8| !matches!(**byte, ..0x20 | 0x7f | C1_LEAD);
    8 * words.len() + rest.iter().take_while(is_printable).count()
}
