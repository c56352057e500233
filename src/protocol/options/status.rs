//! Status (RFC 859): one end's view of every option.

use std::fmt;

use super::{IS, Malformed};
use crate::protocol::codes::{SB, SE};
use crate::protocol::{Side, Telnet, TelnetOption, Verb};

/// The options in force, as WILL and DO from the reporter's side.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report(Vec<(Verb, TelnetOption)>);

impl Report {
    pub fn of(telnet: &Telnet) -> Self {
        let sides = telnet
            .table()
            .seen()
            .flat_map(|option| Side::BOTH.map(|side| (side, option)));
        let enabled = sides.filter(|&(side, option)| telnet.is_enabled(side, option));
        Self(
            enabled
                .map(|(side, option)| (Verb::about(side, true), option))
                .collect(),
        )
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        const FAULT: Malformed = Malformed("SEND, or IS and a list of WILL, DO and SB");
        let mut rest = bytes.strip_prefix(&[IS]).ok_or(FAULT)?;
        let mut entries = Vec::new();
        while let Some(&first) = rest.split_off_first() {
            if first == SB {
                rest = after_subnegotiation(rest).ok_or(FAULT)?;
                continue;
            }
            let verb = Verb::from_byte(first).ok_or(FAULT)?;
            let option = TelnetOption(*rest.split_off_first().ok_or(FAULT)?);
            if option.0 == SE {
                rest = rest.strip_prefix(&[SE]).unwrap_or(rest);
            }
            if verb.enables() && !entries.contains(&(verb, option)) {
                entries.push((verb, option));
            }
        }
        Ok(Self(entries))
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = vec![IS];
        for &(verb, option) in &self.0 {
            bytes.extend([verb as u8, option.0]);
            bytes.extend((option.0 == SE).then_some(SE));
        }
        bytes
    }

    /// Where this report from the other end differs from our view, in words.
    pub fn differences(&self, ours: &Self) -> Vec<String> {
        let mirror = |&(verb, option): &(Verb, TelnetOption)| {
            (Verb::about(verb.side().other(), true), option)
        };
        let only_theirs = self
            .0
            .iter()
            .filter(|entry| !ours.0.contains(&mirror(entry)));
        let only_ours = ours
            .0
            .iter()
            .map(mirror)
            .filter(|entry| !self.0.contains(entry));
        let claimed =
            only_theirs.map(|(verb, option)| format!("it says {verb} {option}, which we have off"));
        claimed
            .chain(
                only_ours
                    .map(|(verb, option)| format!("it lacks {verb} {option}, which we have on")),
            )
            .collect()
    }
}

/// Inside a report an SB ends with a lone SE, and SE as data is doubled.
fn after_subnegotiation(mut rest: &[u8]) -> Option<&[u8]> {
    loop {
        rest = match rest {
            [SE, SE, tail @ ..] => tail,
            [SE, tail @ ..] => return Some(tail),
            _ => rest.get(1..)?,
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries: Vec<_> = self
            .0
            .iter()
            .map(|(verb, option)| format!("{verb} {option}"))
            .collect();
        write!(f, "IS {}", entries.join(", "))
    }
}

#[test]
fn the_example_of_rfc_859() {
    let bytes = [0, 251, 1, 253, 3, 251, 5, 253, 5];
    let theirs = Report::parse(&bytes).unwrap();
    assert_eq!(
        theirs.to_string(),
        "IS WILL ECHO, DO SGA, WILL STATUS, DO STATUS"
    );
    assert_eq!(theirs.encode(), bytes);
    let ours = Report::parse(&[
        0, 251, 3, 251, 5, 253, 5, 251, 31, 250, 31, 0, 240, 240, 0, 24, 240,
    ])
    .unwrap();
    assert_eq!(
        theirs.differences(&ours),
        [
            "it says WILL ECHO, which we have off",
            "it lacks DO NAWS, which we have on"
        ]
    );
}
