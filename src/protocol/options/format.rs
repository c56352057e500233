//! The output format options, 8 to 16 (RFC 652 to 658), as the data receiver performs them.

use std::collections::BTreeMap;
use std::fmt;

use super::Malformed;
use crate::protocol::TelnetOption as O;
use crate::size::WindowSize;

/// The first byte names the speaker: data receiver or data sender.
const DR: u8 = 0;
const DS: u8 = 1;
/// The speaker handles the matter alone.
const ALONE: u8 = 0;
/// For 1 to this, a disposition is a delay in character times, and a stop is a column or line.
const MAX_COUNT: u8 = 250;
const REPLACE: u8 = 251;
const DISCARD: u8 = 252;
const SIMULATE: u8 = 253;
/// Wait for a key. As a line width or page size: no limit.
const WAIT: u8 = 254;
const UNSPECIFIED: u8 = 255;

/// Each disposition's option, its character, its replacement if the RFC allows one, and whether it may be simulated.
const DISPOSITIONS: [(O, char, Option<&str>, bool); 5] = [
    (O::NAOCRD, '\r', None, false),
    (O::NAOHTD, '\t', Some(" "), true),
    (O::NAOFFD, '\x0c', Some("\r\n"), true),
    (O::NAOVTD, '\x0b', Some("\r\n"), true),
    (O::NAOLFD, '\n', None, true),
];

pub fn is_member(option: O) -> bool {
    (O::NAOL..=O::NAOLFD).contains(&option)
}

/// Asks the sender to fit its output to our window, for the two options that are about size.
pub fn size_report(option: O, size: WindowSize) -> Option<[u8; 2]> {
    let extent = [(O::NAOL, size.columns), (O::NAOP, size.rows)]
        .into_iter()
        .find(|&(known, _)| known == option)?
        .1;
    Some([DR, u8::try_from(extent).unwrap_or(WAIT).min(WAIT)])
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Suggestion {
    option: O,
    pub from_sender: bool,
    values: Vec<u8>,
}

impl Suggestion {
    pub fn parse(option: O, bytes: &[u8]) -> Result<Self, Malformed> {
        let [party @ (DR | DS), values @ ..] = bytes else {
            return Err(Malformed("DR or DS"));
        };
        let allowed = match (DISPOSITIONS.iter().find(|row| row.0 == option), values) {
            (Some(row), [REPLACE]) => row.2.is_some(),
            (Some(row), [SIMULATE]) => row.3,
            (None, _) if matches!(option, O::NAOHTS | O::NAOVTS) => {
                let are_stops = values.iter().all(|stop| (1..=MAX_COUNT).contains(stop));
                matches!(values, [ALONE | UNSPECIFIED])
                    || (are_stops && (1..=MAX_COUNT.into()).contains(&values.len()))
            }
            _ => values.len() == 1,
        };
        let suggestion = Self {
            option,
            from_sender: *party == DS,
            values: values.to_vec(),
        };
        allowed
            .then_some(suggestion)
            .ok_or(Malformed("a value that the option allows"))
    }
}

impl fmt::Display for Suggestion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.from_sender { "DS" } else { "DR" })?;
        let is_disposition = DISPOSITIONS.iter().any(|row| row.0 == self.option);
        self.values
            .iter()
            .try_for_each(|&value| match (value, is_disposition) {
                (ALONE, _) => f.write_str(" handles it"),
                (UNSPECIFIED, _) => f.write_str(" no preference"),
                (WAIT, false) => f.write_str(" no limit"),
                (_, false) => write!(f, " {value}"),
                (REPLACE..=WAIT, true) => f.write_str(
                    [" replace", " discard", " simulate", " wait"][usize::from(value - REPLACE)],
                ),
                (_, true) => write!(f, " delay {value}"),
            })
    }
}

/// Why output stops after a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    CharacterTimes(u8),
    UntilKey,
}

/// Applies the suggestions in force to received text.
#[derive(Debug, Default)]
pub struct Formatter {
    values: BTreeMap<O, Vec<u8>>,
    /// Lines printed on this page.
    line: usize,
    after_cr: bool,
}

impl Formatter {
    pub fn is_active(&self) -> bool {
        !self.values.is_empty()
    }

    /// Whether the sender has said how the carriage and the paper move, so that no CR is to be implied.
    pub fn rules_line_ends(&self) -> bool {
        [O::NAOCRD, O::NAOLFD, O::NAOVTD, O::NAOVTS]
            .iter()
            .any(|option| self.values.contains_key(option))
    }

    /// Whether the sender has suggested an infinite line width, so that no line is to be folded.
    pub fn forbids_folding(&self) -> bool {
        self.value(O::NAOL) == Some(WAIT)
    }

    /// Returns the acknowledgement of a change: that we will handle the matter.
    pub fn accept(&mut self, suggestion: Suggestion) -> Option<[u8; 2]> {
        let Suggestion {
            option,
            from_sender,
            values,
        } = suggestion;
        if !from_sender || self.values.get(&option) == Some(&values) {
            return None;
        }
        if values == [ALONE] {
            self.forget(option);
            return None;
        }
        self.values.insert(option, values);
        Some([DR, ALONE])
    }

    pub fn forget(&mut self, option: O) {
        self.values.remove(&option);
    }

    /// Appends what `c` becomes when the cursor is at `column` (from 0) in a window of `rows`.
    pub fn apply(
        &mut self,
        c: char,
        column: usize,
        rows: usize,
        out: &mut String,
    ) -> Option<Pause> {
        let start = out.len();
        let page = self.limit(O::NAOP);
        let row = DISPOSITIONS.iter().find(|row| row.1 == c);
        let value = row.and_then(|row| self.value(row.0));
        let has_stops = |option| self.value(option).is_some_and(|first| first <= MAX_COUNT);
        match (c, value) {
            (_, Some(DISCARD)) => {}
            (_, Some(REPLACE)) => out.extend(row.and_then(|row| row.2)),
            ('\t', _) if value == Some(SIMULATE) || has_stops(O::NAOHTS) => {
                // A tab that is not simulated moves over text, and does not erase it.
                let step = if value == Some(SIMULATE) {
                    " "
                } else {
                    "\x1b[C"
                };
                out.push_str(
                    &step.repeat(self.distance(O::NAOHTS, column).unwrap_or(8 - column % 8)),
                );
            }
            ('\x0b', _) if value == Some(SIMULATE) || has_stops(O::NAOVTS) => {
                out.push_str(&"\n".repeat(self.distance(O::NAOVTS, self.line).unwrap_or(1)));
            }
            ('\x0c', Some(SIMULATE)) => {
                out.push_str(&"\n".repeat(page.unwrap_or(rows).saturating_sub(self.line).max(1)))
            }
            ('\n', Some(SIMULATE)) if !self.after_cr => out.extend(["\r\n", &" ".repeat(column)]),
            _ if !c.is_control() && self.limit(O::NAOL).is_some_and(|width| column >= width) => {
                out.extend(['\r', '\n', c]);
            }
            _ => out.push(c),
        }
        self.after_cr = c == '\r';
        self.line += out[start..].matches('\n').count();
        let page_is_full = self.line >= page.unwrap_or(rows);
        if page_is_full || c == '\x0c' {
            self.line = 0;
        }
        match value {
            _ if page_is_full && page.is_some() => Some(Pause::UntilKey),
            Some(WAIT) => Some(Pause::UntilKey),
            Some(delay @ 1..=MAX_COUNT) => Some(Pause::CharacterTimes(delay)),
            _ => None,
        }
    }

    fn value(&self, option: O) -> Option<u8> {
        self.values.get(&option)?.first().copied()
    }

    fn limit(&self, option: O) -> Option<usize> {
        self.value(option)
            .filter(|&value| value < WAIT)
            .map(usize::from)
    }

    /// From `position`, which counts from 0, to the next of the option's stops, which count from 1.
    fn distance(&self, option: O, position: usize) -> Option<usize> {
        let stops = self
            .values
            .get(&option)?
            .iter()
            .filter(|&&stop| stop <= MAX_COUNT);
        let next = stops
            .map(|&stop| usize::from(stop) - 1)
            .filter(|&stop| stop > position)
            .min();
        next.map(|stop| stop - position)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Pauses show as `<…>`.
    fn format(suggestions: &[(O, &[u8])], text: &str) -> String {
        let (mut formatter, mut out) = (Formatter::default(), String::new());
        for (option, values) in suggestions {
            assert_eq!(
                formatter.accept(Suggestion::parse(*option, &[&[DS], *values].concat()).unwrap()),
                Some([0, 0])
            );
        }
        for c in text.chars() {
            let column = out.rsplit('\r').next().unwrap().replace('\n', "").len();
            if let Some(pause) = formatter.apply(c, column, 4, &mut out) {
                out += &format!("<{pause:?}>");
            }
        }
        out
    }

    #[test]
    fn each_disposition_does_what_its_rfc_says() {
        assert_eq!(format(&[(O::NAOHTD, &[REPLACE])], "a\tb"), "a b");
        assert_eq!(format(&[(O::NAOHTD, &[SIMULATE])], "a\tb"), "a       b");
        assert_eq!(format(&[(O::NAOCRD, &[DISCARD])], "a\r\nb"), "a\nb");
        assert_eq!(
            format(&[(O::NAOCRD, &[9])], "a\r"),
            "a\r<CharacterTimes(9)>"
        );
        assert_eq!(format(&[(O::NAOFFD, &[REPLACE])], "a\x0cb"), "a\r\nb");
        assert_eq!(
            format(&[(O::NAOFFD, &[SIMULATE])], "a\r\n\x0cb"),
            "a\r\n\n\n\nb"
        );
        assert_eq!(format(&[(O::NAOVTD, &[WAIT])], "\x0b"), "\x0b<UntilKey>");
        assert_eq!(
            format(&[(O::NAOLFD, &[SIMULATE])], "ab\nc\r\n"),
            "ab\r\n  c\r\n"
        );
    }

    #[test]
    fn stops_width_and_page() {
        assert_eq!(
            format(
                &[(O::NAOHTS, &[4, 7]), (O::NAOHTD, &[SIMULATE])],
                "a\tb\tc\td"
            ),
            "a  b  c d"
        );
        assert_eq!(format(&[(O::NAOVTS, &[3])], "a\x0bb"), "a\n\nb");
        assert_eq!(format(&[(O::NAOL, &[3])], "abcde"), "abc\r\nde");
        assert_eq!(format(&[(O::NAOP, &[2])], "a\nb\n"), "a\nb\n<UntilKey>");
    }

    #[test]
    fn values_that_an_rfc_forbids_are_malformed() {
        for (option, bytes) in [
            (O::NAOCRD, &[DS, REPLACE][..]),
            (O::NAOHTS, &[DS, 0, 8]),
            (O::NAOL, &[DS]),
            (O::NAOP, &[]),
        ] {
            assert!(Suggestion::parse(option, bytes).is_err(), "{option}");
        }
    }
}
