//! Remote controlled transmission and echoing (RFC 560 and 726). Paragraph numbers are those of RFC 726.

use std::collections::VecDeque;
use std::fmt;

use super::Malformed;

const ACT: u8 = 1;
const SKIP_BREAK: u8 = 2;
const SKIP_TEXT: u8 = 4;
const SET_BREAKS: u8 = 8;
const SET_TRANSMITS: u8 = 16;
/// Keys that may wait for the host's word. Past it, the user hears the bell (paragraph 6d4e).
const MAX_TYPE_AHEAD: usize = 8192;
/// Unsent text goes out at this length even with no break (paragraph 6d4a).
const MAX_UNSENT: usize = 1024;

/// Whether `bytes` hold a command byte and the classes that it announces. An even one announces none.
pub fn has_announced_length(bytes: &[u8]) -> bool {
    bytes.first().is_some_and(|command| {
        let sets = match command & ACT {
            0 => 0,
            _ => (command & (SET_BREAKS | SET_TRANSMITS)).count_ones() as usize,
        };
        bytes.len() > 2 * sets
    })
}

/// A set of the nine character classes; class 1 is the low bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Classes(u16);

impl Classes {
    /// Classes 4 and 5: format effectors and the other controls.
    pub const CONTROLS: Self = Self(0b1_1000);
    /// Classes 4, 5 and 9, which are the breaks at the start in RFC 560 (its paragraph 2e2e2b).
    const CONTROLS_AND_SPACE: Self = Self(0b1_0001_1000);

    pub fn contains(self, c: char) -> bool {
        let class = match c {
            'A'..='Z' => 1,
            'a'..='z' => 2,
            '0'..='9' => 3,
            '\x08'..='\r' => 4,
            '\0'..='\x1f' | '\x7f' => 5,
            '.' | ',' | ';' | ':' | '?' | '!' => 6,
            '{' | '[' | '(' | '<' | '>' | ')' | ']' | '}' => 7,
            ' ' => 9,
            // The RFC's list leaves out the grave accent, which fits no class better than this one.
            _ if c.is_ascii() => 8,
            _ => return false,
        };
        self.0 & (1 << (class - 1)) != 0
    }
}

impl fmt::Display for Classes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let classes: Vec<_> = (1..=9)
            .filter(|class| self.0 & (1 << (class - 1)) != 0)
            .map(|n| n.to_string())
            .collect();
        f.write_str(&if classes.is_empty() {
            "none".into()
        } else {
            classes.join(",")
        })
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Printing {
    pub text: bool,
    pub breaks: bool,
}

/// A break reset command. Whatever is `None` goes on as before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reset {
    pub printing: Option<Printing>,
    pub breaks: Option<Classes>,
    pub transmits: Option<Classes>,
}

impl Reset {
    /// For a host that reads lines: the client prints text, if `echo`, and the host deals with every control.
    pub fn for_lines(echo: bool) -> Self {
        Self {
            printing: Some(Printing {
                text: echo,
                breaks: false,
            }),
            breaks: Some(Classes::CONTROLS),
            transmits: None,
        }
    }

    pub fn parse(mut bytes: &[u8]) -> Result<Self, Malformed> {
        const FAULT: Malformed = Malformed("a command byte and the classes that it announces");
        let command = *bytes.split_off_first().ok_or(FAULT)?;
        if command & ACT == 0 {
            return Ok(Self::default());
        }
        let mut classes = |bit: u8| match bytes {
            _ if command & bit == 0 => Ok(None),
            [high, low, rest @ ..] => {
                let classes = Classes(u16::from_be_bytes([*high, *low]));
                bytes = rest;
                Ok(Some(classes))
            }
            _ => Err(FAULT),
        };
        let (breaks, transmits) = (classes(SET_BREAKS)?, classes(SET_TRANSMITS)?);
        let printing = Some(Printing {
            text: command & SKIP_TEXT == 0,
            breaks: command & SKIP_BREAK == 0,
        });
        bytes
            .is_empty()
            .then_some(Self {
                printing,
                breaks,
                transmits,
            })
            .ok_or(FAULT)
    }

    pub fn encode(self) -> Vec<u8> {
        let Some(printing) = self.printing else {
            return vec![0];
        };
        let flags = [
            (!printing.breaks, SKIP_BREAK),
            (!printing.text, SKIP_TEXT),
            (self.breaks.is_some(), SET_BREAKS),
            (self.transmits.is_some(), SET_TRANSMITS),
        ];
        let command = flags
            .iter()
            .filter(|(set, _)| *set)
            .fold(ACT, |command, (_, bit)| command | bit);
        let classes = self
            .breaks
            .into_iter()
            .chain(self.transmits)
            .flat_map(|classes| classes.0.to_be_bytes());
        [command].into_iter().chain(classes).collect()
    }
}

impl fmt::Display for Reset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            match self
                .printing
                .map(|printing| (printing.text, printing.breaks))
            {
                None => "continue",
                Some((true, true)) => "print all",
                Some((true, false)) => "print text",
                Some((false, true)) => "print breaks",
                Some((false, false)) => "print nothing",
            },
        )?;
        for (name, classes) in [("break", self.breaks), ("transmit", self.transmits)] {
            if let Some(classes) = classes {
                write!(f, ", {name} {classes}")?;
            }
        }
        Ok(())
    }
}

/// What a key or a reset sets free. In both, CR stands for the end of a line.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Released {
    pub print: String,
    /// The break that follows `print`, if the host is to echo it.
    pub unprinted_break: Option<char>,
    pub send: String,
}

/// The using host's procedure of section 5. Both queues are tails of what was typed.
#[derive(Debug, Default)]
pub struct User {
    printing: Printing,
    /// `None` until the host names some.
    breaks: Option<Classes>,
    transmits: Classes,
    /// False from a break until its reset, and before the first.
    running: bool,
    /// `None` is a Telnet command, which is always a break (paragraph 3e3j).
    unprinted: VecDeque<Option<char>>,
    unsent: VecDeque<Option<char>>,
    /// How many of the unsent keys the next reset sends: up to the last that was a break when typed.
    deferred: usize,
}

impl User {
    pub fn room(&self) -> usize {
        MAX_TYPE_AHEAD.saturating_sub(self.unprinted.len())
    }

    pub fn hides_text(&self) -> bool {
        self.running && !self.printing.text
    }

    /// For a host of RFC 560, which may rely on that paper's classes and name none.
    pub fn assume_first_breaks(&mut self) {
        self.breaks.get_or_insert(Classes::CONTROLS_AND_SPACE);
    }

    fn is_break(&self, c: char) -> bool {
        self.breaks.is_some_and(|breaks| breaks.contains(c))
    }

    /// Whether all that was typed goes out with this key.
    fn ends_unit(&self, c: char) -> bool {
        // The reset that is awaited may change the classes, so only a control key, such as Ctrl-C, goes ahead of it.
        let is_sure_break = self.is_break(c) && (self.running || Classes::CONTROLS.contains(c));
        // With no classes at all, the host would never hear from us.
        let has_no_classes = self.breaks.unwrap_or_default().0 | self.transmits.0 == 0;

        is_sure_break
            || self.transmits.contains(c)
            || (has_no_classes && Classes::CONTROLS.contains(c))
    }

    pub fn handle_key(&mut self, c: char, released: &mut Released) {
        self.unprinted.push_back(Some(c));
        self.unsent.push_back(Some(c));
        if self.ends_unit(c) || self.unsent.len() >= MAX_UNSENT {
            released.send += &self.take_unsent();
        } else if self.is_break(c) {
            self.deferred = self.unsent.len();
        }
        self.print(released);
    }

    /// The user is about to send a Telnet command.
    pub fn handle_command(&mut self) -> Released {
        let mut released = Released {
            send: self.take_unsent(),
            ..Released::default()
        };
        if self.room() > 0 {
            self.unprinted.push_back(None);
        }
        self.print(&mut released);
        released
    }

    pub fn handle_reset(&mut self, reset: Reset) -> Released {
        let mut released = Released::default();
        self.printing = reset.printing.unwrap_or(self.printing);
        self.breaks = reset.breaks.or(self.breaks);
        released.send = self.unsent.drain(..self.deferred).flatten().collect();
        self.deferred = 0;

        if let Some(transmits) = reset.transmits {
            // Paragraph 6d7c: what was gathered under the old classes goes as a group.
            self.transmits = transmits;
            released.send += &self.take_unsent();
        }
        self.running = true;
        self.print(&mut released);
        released
    }

    /// Paragraphs 6c3c and 6c4: all input is dropped, and the next word is the host's.
    pub fn resynchronise(&mut self) {
        self.unprinted = Default::default();
        self.take_unsent();
        self.running = false;
    }

    /// Returns whether there was any.
    pub fn discard_unsent(&mut self) -> bool {
        self.unprinted
            .truncate(self.unprinted.len().saturating_sub(self.unsent.len()));
        !self.take_unsent().is_empty()
    }

    pub fn take_unsent(&mut self) -> String {
        self.deferred = 0;
        self.unsent.drain(..).flatten().collect()
    }

    fn print(&mut self, released: &mut Released) {
        while self.running
            && let Some(unit) = self.unprinted.pop_front()
        {
            let is_break = unit.is_none_or(|c| self.is_break(c));
            if if is_break {
                self.printing.breaks
            } else {
                self.printing.text
            } {
                // Paragraph 3e4: of the controls, only format effectors print.
                released
                    .print
                    .extend(unit.filter(|c| !c.is_control() || ('\x08'..='\r').contains(c)));
            }
            if is_break {
                self.running = false;
                released.unprinted_break = unit.filter(|_| !self.printing.breaks);
                let through_the_break = self.unsent.len().saturating_sub(self.unprinted.len());
                released
                    .send
                    .extend(self.unsent.drain(..through_the_break).flatten());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reset_encodes_as_it_was_parsed() {
        for bytes in [
            &[0][..],
            &[3],
            &[7],
            &[11, 1, 24],
            &[15, 1, 255],
            &[25, 0, 8, 0, 32],
        ] {
            assert_eq!(Reset::parse(bytes).unwrap().encode(), bytes);
            assert!(has_announced_length(bytes));
            assert!(!has_announced_length(&bytes[..bytes.len() - 1]));
        }
    }

    #[test]
    fn type_ahead_is_scanned_again_under_new_classes() {
        let (mut user, mut early) = (User::default(), Released::default());
        for c in "ab cd".chars() {
            user.handle_key(c, &mut early);
        }
        assert_eq!(early, Released::default());
        let released = user.handle_reset(Reset::parse(&[9, 1, 0]).unwrap());
        assert_eq!(
            (&*released.print, &*released.send, &*user.take_unsent()),
            ("ab ", "ab ", "cd")
        );
    }

    #[test]
    fn a_transmit_character_sends_and_goes_on_printing() {
        let (mut user, mut released) = (User::default(), Released::default());
        user.handle_reset(Reset::parse(&[25, 0, 8, 0, 32]).unwrap());
        for c in "a,b".chars() {
            user.handle_key(c, &mut released);
        }
        assert_eq!((&*released.print, &*released.send), ("a,b", "a,"));
    }

    #[test]
    fn every_ascii_character_has_one_class() {
        for c in '\0'..='\x7f' {
            assert_eq!(
                (0..9)
                    .filter(|class| Classes(1 << class).contains(c))
                    .count(),
                1,
                "{c:?}"
            );
        }
    }
}
