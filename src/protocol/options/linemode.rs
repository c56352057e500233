//! Linemode (RFC 1184), from the client's side.

use std::fmt;

use super::{Malformed, flag_names};
use crate::protocol::{Command, Verb};

const MODE: u8 = 1;
const FORWARDMASK: u8 = 2;
const SLC: u8 = 3;

const EDIT: u8 = 1;
const TRAPSIG: u8 = 2;
const MODE_ACK: u8 = 4;
const SOFT_TAB: u8 = 8;
const LIT_ECHO: u8 = 16;
const MODE_NAMES: [(u8, &str); 5] = [
    (EDIT, "EDIT"),
    (TRAPSIG, "TRAPSIG"),
    (SOFT_TAB, "SOFT_TAB"),
    (LIT_ECHO, "LIT_ECHO"),
    (MODE_ACK, "ACK"),
];

const NOSUPPORT: u8 = 0;
const VALUE: u8 = 2;
const DEFAULT: u8 = 3;
const LEVEL_BITS: u8 = 3;
const FLUSHOUT: u8 = 32;
const FLUSHIN: u8 = 64;
const ACK: u8 = 128;
const FLUSH: u8 = FLUSHIN | FLUSHOUT;

/// What a special character does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Signal(Command),
    EraseCharacter,
    EraseLine,
    EraseWord,
    Reprint,
    LiteralNext,
    Xon,
    Xoff,
    Forward,
    Left,
    Right,
    Home,
    End,
    EraseRight,
    EraseToStart,
    EraseToEnd,
}

/// The functions that we have: number, name, meaning, and our own character and flags (0 for none).
const FUNCTIONS: [(u8, &str, Function, u8, u8); 25] = [
    (1, "SYNCH", Function::Signal(Command::DataMark), 0, 0),
    (2, "BRK", Function::Signal(Command::Break), 0, 0),
    (
        3,
        "IP",
        Function::Signal(Command::InterruptProcess),
        3,
        FLUSH,
    ),
    (4, "AO", Function::Signal(Command::AbortOutput), 15, 0),
    (5, "AYT", Function::Signal(Command::AreYouThere), 0, 0),
    (6, "EOR", Function::Signal(Command::EndOfRecord), 0, 0),
    (7, "ABORT", Function::Signal(Command::Abort), 28, FLUSH),
    (8, "EOF", Function::Signal(Command::EndOfFile), 4, 0),
    (9, "SUSP", Function::Signal(Command::Suspend), 26, FLUSHIN),
    (10, "EC", Function::EraseCharacter, 127, 0),
    (11, "EL", Function::EraseLine, 21, 0),
    (12, "EW", Function::EraseWord, 23, 0),
    (13, "RP", Function::Reprint, 18, 0),
    (14, "LNEXT", Function::LiteralNext, 22, 0),
    (15, "XON", Function::Xon, 17, 0),
    (16, "XOFF", Function::Xoff, 19, 0),
    (17, "FORW1", Function::Forward, 0, 0),
    (18, "FORW2", Function::Forward, 0, 0),
    (19, "MCL", Function::Left, 0, 0),
    (20, "MCR", Function::Right, 0, 0),
    (23, "MCBOL", Function::Home, 0, 0),
    (24, "MCEOL", Function::End, 0, 0),
    (27, "ECR", Function::EraseRight, 0, 0),
    (29, "EBOL", Function::EraseToStart, 0, 0),
    (30, "EEOL", Function::EraseToEnd, 0, 0),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    Mode(u8),
    ForwardMask(Verb, Vec<u8>),
    /// Triplets of function, flags and character.
    Characters(Vec<[u8; 3]>),
}

impl Message {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        match bytes {
            &[MODE, mask] => Some(Self::Mode(mask)),
            [SLC, list @ ..] if !list.is_empty() && list.len() % 3 == 0 => {
                Some(Self::Characters(list.as_chunks().0.to_vec()))
            }
            [verb, FORWARDMASK, mask @ ..] if mask.len() <= 32 => {
                Verb::from_byte(*verb).map(|verb| Self::ForwardMask(verb, mask.to_vec()))
            }
            _ => None,
        }
        .ok_or(Malformed("MODE, FORWARDMASK or SLC triplets"))
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Mode(mask) => write!(f, "MODE {}", flag_names(*mask, &MODE_NAMES)),
            Self::ForwardMask(verb, _) => write!(f, "{verb} FORWARDMASK"),
            Self::Characters(triplets) => {
                f.write_str("SLC")?;
                triplets.iter().try_for_each(|&[number, flags, value]| {
                    let name = FUNCTIONS
                        .iter()
                        .find(|row| row.0 == number)
                        .map_or(number.to_string(), |row| row.1.into());
                    match flags & LEVEL_BITS {
                        NOSUPPORT => write!(f, " {name}=none"),
                        DEFAULT => write!(f, " {name}=default"),
                        _ if value.is_ascii_control() => {
                            write!(f, " {name}=^{}", char::from(value ^ 0x40))
                        }
                        _ => write!(f, " {name}={}", value.escape_ascii()),
                    }
                })
            }
        }
    }
}

/// A special character's function, and what is thrown away when it is typed (section 5.8).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Special {
    pub function: Function,
    pub flush_input: bool,
    pub flush_output: bool,
}

#[derive(Debug)]
pub struct Linemode {
    mode: u8,
    /// Flags and character, in the order of `FUNCTIONS`.
    characters: [(u8, u8); FUNCTIONS.len()],
    forward_mask: Option<Vec<u8>>,
}

fn our_default(index: usize) -> (u8, u8) {
    let (.., value, flags) = FUNCTIONS[index];
    (if value == 0 { NOSUPPORT } else { VALUE | flags }, value)
}

impl Linemode {
    pub fn new() -> Self {
        Self {
            mode: 0,
            characters: std::array::from_fn(our_default),
            forward_mask: None,
        }
    }

    /// Section 5.5: the client opens by exporting its characters.
    pub fn export(&self) -> Vec<u8> {
        let set = FUNCTIONS
            .iter()
            .zip(self.characters)
            .filter(|(_, (flags, _))| *flags != NOSUPPORT);
        [SLC]
            .into_iter()
            .chain(set.flat_map(|(row, (flags, value))| [row.0, flags, value]))
            .collect()
    }

    pub fn answer(&mut self, message: Message) -> Option<Vec<u8>> {
        match message {
            Message::Mode(mask) => {
                let mode = mask & (EDIT | TRAPSIG | SOFT_TAB | LIT_ECHO);
                if mask & MODE_ACK != 0 || mask == self.mode {
                    return None;
                }
                self.mode = mode;
                Some(vec![
                    MODE,
                    if mode == mask { mode | MODE_ACK } else { mode },
                ])
            }
            Message::ForwardMask(Verb::Do, mask) => {
                self.forward_mask = Some(mask);
                Some(vec![Verb::Will as u8, FORWARDMASK])
            }
            Message::ForwardMask(Verb::Dont, _) => self
                .forward_mask
                .take()
                .map(|_| vec![Verb::Wont as u8, FORWARDMASK]),
            Message::ForwardMask(..) => None,
            Message::Characters(triplets) => {
                let replies: Vec<u8> = triplets
                    .into_iter()
                    .filter_map(|triplet| self.set(triplet))
                    .flatten()
                    .collect();
                (!replies.is_empty()).then(|| [&[SLC], &replies[..]].concat())
            }
        }
    }

    /// The rules of sections 5.5 and 5.9.
    fn set(&mut self, [number, flags, value]: [u8; 3]) -> Option<[u8; 3]> {
        let level = flags & LEVEL_BITS;
        let Some(index) = FUNCTIONS.iter().position(|row| row.0 == number) else {
            return (number != 0 && level != NOSUPPORT && flags & ACK == 0)
                .then_some([number, NOSUPPORT, 0]);
        };
        let current = &mut self.characters[index];
        if *current == (flags & !ACK, value) || (level == NOSUPPORT && current.0 == NOSUPPORT) {
            None
        } else if flags & ACK != 0 {
            if level == current.0 & LEVEL_BITS {
                *current = (flags & !ACK, value);
            }
            None
        } else if level == DEFAULT {
            *current = our_default(index);
            Some([number, current.0, current.1])
        } else {
            *current = (flags, value);
            Some([number, flags | ACK, value])
        }
    }

    pub fn edits(&self) -> bool {
        self.mode & EDIT != 0
    }

    pub fn expands_tabs(&self) -> bool {
        self.mode & SOFT_TAB != 0
    }

    pub fn echoes_literally(&self) -> bool {
        self.mode & LIT_ECHO != 0
    }

    /// What `byte` does in the present mode.
    pub fn special(&self, byte: u8) -> Option<Special> {
        let in_force = |function| match function {
            // A terminal's end-of-file key belongs to line editing: a raw program such as vi wants it as Ctrl-D.
            Function::Signal(Command::EndOfFile) => self.edits(),
            Function::Signal(_) => self.mode & TRAPSIG != 0,
            Function::Xon | Function::Xoff => true,
            _ => self.edits(),
        };
        let mut rows = FUNCTIONS.iter().zip(self.characters);
        // Hosts send a disabled character as NUL at level VALUE.
        let found = rows.find(|&(row, (flags, value))| {
            flags & LEVEL_BITS != NOSUPPORT && value == byte && value != 0 && in_force(row.2)
        });
        let mask = self
            .forward_mask
            .as_ref()
            .and_then(|mask| mask.get(usize::from(byte / 8)));
        let forwards = self.edits() && mask.is_some_and(|bits| bits & (0x80 >> (byte % 8)) != 0);
        let (function, flags) = found
            .map(|(row, (flags, _))| (row.2, flags))
            .or(forwards.then_some((Function::Forward, 0)))?;
        Some(Special {
            function,
            flush_input: flags & FLUSHIN != 0,
            flush_output: flags & FLUSHOUT != 0,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn answer(linemode: &mut Linemode, bytes: &[u8]) -> Option<Vec<u8>> {
        linemode.answer(Message::parse(bytes).unwrap())
    }

    #[test]
    fn a_mode_is_acknowledged_once() {
        let mut linemode = Linemode::new();
        assert_eq!(
            answer(&mut linemode, &[MODE, EDIT]),
            Some(vec![MODE, EDIT | MODE_ACK])
        );
        assert_eq!(answer(&mut linemode, &[MODE, EDIT]), None);
        assert_eq!(answer(&mut linemode, &[MODE, TRAPSIG | MODE_ACK]), None);
        assert!(linemode.edits());
        assert!(linemode.special(3).is_none());
    }

    #[test]
    fn the_characters_of_section_5_10() {
        let mut linemode = Linemode::new();
        answer(&mut linemode, &[MODE, EDIT | TRAPSIG]);
        let server = [
            SLC,
            1,
            NOSUPPORT,
            0,
            3,
            VALUE | FLUSH | ACK,
            3,
            4,
            NOSUPPORT,
            0,
        ];
        assert_eq!(
            answer(&mut linemode, &server),
            Some(vec![SLC, 4, NOSUPPORT | ACK, 0])
        );
        assert_eq!(
            answer(&mut linemode, &[SLC, 10, VALUE, 8]),
            Some(vec![SLC, 10, VALUE | ACK, 8])
        );
        assert_eq!(
            linemode.special(8).unwrap().function,
            Function::EraseCharacter
        );
        assert_eq!(
            answer(&mut linemode, &[SLC, 10, DEFAULT, 0]),
            Some(vec![SLC, 10, VALUE, 127])
        );
        assert_eq!(
            answer(&mut linemode, &[SLC, 99, VALUE, 1]),
            Some(vec![SLC, 99, NOSUPPORT, 0])
        );
        assert!(linemode.special(3).unwrap().flush_output);
        assert!(linemode.special(15).is_none());
    }

    #[test]
    fn the_forward_mask_counts_from_the_high_bit() {
        let mut linemode = Linemode::new();
        answer(&mut linemode, &[MODE, EDIT]);
        assert_eq!(
            answer(&mut linemode, &[253, FORWARDMASK, 0, 0x40]),
            Some(vec![251, FORWARDMASK])
        );
        assert_eq!(linemode.special(9).unwrap().function, Function::Forward);
        assert_eq!(
            answer(&mut linemode, &[254, FORWARDMASK]),
            Some(vec![252, FORWARDMASK])
        );
        assert_eq!(linemode.special(9), None);
    }
}
