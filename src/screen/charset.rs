//! A VT220's four character sets, G0 to G3, and the shifts that choose among them.

use alacritty_terminal::vte::ansi::StandardCharset;

use super::guard::Sequence;
use super::vt52;

/// From `_` to `~`. The three numerators that Unicode lacks are blank.
const VT52_GRAPHICS: &str = "  ▮⅟   °±→…÷↓⎺⎺⎻⎻⎼⎼⎽⎽₀₁₂₃₄₅₆₇₈₉¶";
/// The places that DEC left empty in its multinational set. A VT220 shows a reversed question mark for them.
const RESERVED_PLACES: &str = "$&,-./48>P^p~";
/// The places that ISO 646 leaves to each nation.
const NATIONAL_PLACES: &str = "#@[\\]^_`{|}~";
const BRITISH: &str = "£@[\\]^_`{|}~";
/// The letters that name each of DEC's national sets, and what it has in those places.
const NATIONAL_SETS: [(&str, &str); 10] = [
    ("4", "£¾ĳ½|^_`¨ƒ¼´"),
    ("C5", "#@ÄÖÅÜ_éäöåü"),
    ("Rf", "£à°ç§^_`éùè¨"),
    ("Q9", "#àâçêî_ôéùèû"),
    ("K", "#§ÄÖÜ^_`äöüß"),
    ("Y", "£§°çé^_ùàòèì"),
    ("E6`", "#ÄÆØÅÜ_äæøåü"),
    ("Z", "£§¡Ñ¿^_`°ñç~"),
    ("H7", "#ÉÄÖÅÜ_éäöåü"),
    ("=", "ùàéçêîèôäöüû"),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Charset {
    /// The host has not chosen one, and text stands for itself.
    #[default]
    Unchosen,
    Ascii,
    LineDrawing,
    Vt52Graphics,
    /// The upper half of DEC's multinational set.
    Supplemental,
    /// The upper half of ISO 8859-1.
    Latin1,
    National(&'static str),
}

impl Charset {
    fn map(self, c: char) -> char {
        match (self, c) {
            (Self::LineDrawing, _) => StandardCharset::SpecialCharacterAndLineDrawing.map(c),
            (Self::Vt52Graphics, '_'..='~') => VT52_GRAPHICS
                .chars()
                .nth(c as usize - '_' as usize)
                .unwrap_or(c),
            (Self::Supplemental, '(') => '¤',
            (Self::Supplemental, 'W') => 'Œ',
            (Self::Supplemental, ']') => 'Ÿ',
            (Self::Supplemental, 'w') => 'œ',
            (Self::Supplemental, '}') => 'ÿ',
            (Self::Supplemental, _) if RESERVED_PLACES.contains(c) => '⸮',
            // The soft hyphen has no width in Unicode, but takes a cell on a terminal.
            (Self::Latin1, '-') => '-',
            (Self::Supplemental | Self::Latin1, '!'..='~') => char::from(c as u8 | 0x80),
            (Self::National(letters), _) => NATIONAL_PLACES
                .find(c)
                .and_then(|place| letters.chars().nth(place))
                .unwrap_or(c),
            _ => c,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Charsets {
    sets: [Charset; 4],
    in_use: usize,
    /// The set for the codes past 160, once a locking shift has put one there.
    upper_half: Option<usize>,
    /// The set for the next character only.
    single_shift: Option<usize>,
    /// DECNRCM. Without it the British set is the only national one, as on a VT100.
    allows_national: bool,
}

impl Charsets {
    /// Whether all text stands for itself.
    #[inline]
    pub fn is_plain(&self) -> bool {
        self.single_shift.is_none()
            && self
                .upper_half
                .is_none_or(|set| self.sets[set] == Charset::Unchosen)
            && matches!(self.sets[self.in_use], Charset::Unchosen | Charset::Ascii)
    }

    /// What the next character of the text stands for.
    pub fn map(&mut self, c: char) -> char {
        let lower_half = self.single_shift.take().unwrap_or(self.in_use);
        let (Some(upper_half), '\u{a1}'..='\u{fe}') = (self.upper_half, c) else {
            return self.sets[lower_half].map(c);
        };

        let place = char::from(c as u8 & 0x7f);
        match self.sets[upper_half] {
            // One stray shift must not spoil accented letters.
            Charset::Unchosen => c,
            Charset::National(BRITISH) if !self.allows_national => Charset::Latin1.map(place),
            set => set.map(place),
        }
    }

    /// SO or SI.
    pub fn shift(&mut self, control: char) {
        self.in_use = usize::from(control == '\x0e');
    }

    /// Returns whether the sequence chose a set, and so has no other meaning.
    pub fn obey(&mut self, sequence: Sequence<'_>) -> bool {
        match &sequence.0.as_bytes()[1..] {
            _ if sequence.0 == vt52::GRAPHICS => self.sets[0] = Charset::Vt52Graphics,
            b"N" => self.single_shift = Some(2),
            b"O" => self.single_shift = Some(3),
            b"n" => self.in_use = 2,
            b"o" => self.in_use = 3,
            b"~" => self.upper_half = Some(1),
            b"}" => self.upper_half = Some(2),
            b"|" => self.upper_half = Some(3),
            [set @ b'-'..=b'/', b'A'] => self.sets[usize::from(set - b',')] = Charset::Latin1,
            // As in xterm, the British set's letter names Latin-1 wherever a VT100 could not have used it.
            [set @ (b'*' | b'+'), b'A'] if !self.allows_national => {
                self.sets[usize::from(set - b'(')] = Charset::Latin1
            }
            [set @ b'('..=b'+', name @ ..] => {
                if let Some(charset) = self.named(name) {
                    self.sets[usize::from(set - b'(')] = charset;
                }
            }
            b"c" | b"[!p" => {
                *self = Self::default();
                return false;
            }
            _ => {
                if let Some(is_on) = sequence.sets_private_mode(42) {
                    self.allows_national = is_on;
                }
                return false;
            }
        }
        true
    }

    fn named(&self, name: &[u8]) -> Option<Charset> {
        match name {
            // 1 and 2 are the VT100's alternate ROM, which is as the standard one unless another was fitted.
            b"B" | b"1" => Some(Charset::Ascii),
            b"0" | b"2" => Some(Charset::LineDrawing),
            b"<" | b"%5" => Some(Charset::Supplemental),
            b"A" => Some(Charset::National(BRITISH)),
            &[letter] if self.allows_national => NATIONAL_SETS
                .iter()
                .find(|(names, _)| names.contains(char::from(letter)))
                .map(|&(_, letters)| Charset::National(letters)),
            _ => None,
        }
    }
}
