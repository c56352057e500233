//! Character set (RFC 2066). Translation tables are not offered, and are rejected if sent.

use std::fmt;

use super::{Malformed, text};

const REQUEST: u8 = 1;
const ACCEPTED: u8 = 2;
const REJECTED: u8 = 3;
const TTABLE_IS: u8 = 4;
const TTABLE_REJECTED: u8 = 5;
/// IANA lists fewer than 300 character sets.
const MAX_NAMES: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    Request(Vec<String>),
    Accepted(String),
    Rejected,
    Table,
    TableRejected,
}

impl Message {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        match bytes {
            [REQUEST, list @ ..] => {
                // The RFC prints the marker both with and without a space. A version byte follows it.
                let marked = list
                    .strip_prefix(b"[TTABLE]")
                    .or_else(|| list.strip_prefix(b"[TTABLE ]"));
                match marked.map_or(Some(list), |rest| rest.get(1..)) {
                    Some([separator, names @ ..]) if !names.is_empty() => Ok(Self::Request(
                        names
                            .split(|byte| byte == separator)
                            .take(MAX_NAMES)
                            .map(text)
                            .collect(),
                    )),
                    _ => Err(Malformed("a separator and a name")),
                }
            }
            [ACCEPTED, name @ ..] if !name.is_empty() => Ok(Self::Accepted(text(name))),
            [REJECTED] => Ok(Self::Rejected),
            [TTABLE_IS, ..] => Ok(Self::Table),
            [TTABLE_REJECTED] => Ok(Self::TableRejected),
            _ => Err(Malformed("REQUEST, ACCEPTED or REJECTED")),
        }
    }

    pub fn encode(&self) -> Vec<u8> {
        match self {
            Self::Request(names) => [&[REQUEST, b';'], names.join(";").as_bytes()].concat(),
            Self::Accepted(name) => [&[ACCEPTED], name.as_bytes()].concat(),
            Self::Rejected => vec![REJECTED],
            Self::Table => vec![TTABLE_IS],
            Self::TableRejected => vec![TTABLE_REJECTED],
        }
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Request(names) => write!(f, "REQUEST {}", names.join(" ")),
            Self::Accepted(name) => write!(f, "ACCEPTED {name}"),
            Self::Rejected => f.write_str("REJECTED"),
            Self::Table => f.write_str("TTABLE-IS"),
            Self::TableRejected => f.write_str("TTABLE-REJECTED"),
        }
    }
}

#[test]
fn the_examples_of_rfc_2066() {
    let both = Message::Request(vec!["Cyrillic".into(), "EBCDIC-Cyrillic".into()]);
    assert_eq!(
        Message::parse(b"\x01 Cyrillic EBCDIC-Cyrillic").unwrap(),
        both
    );
    assert_eq!(
        Message::parse(b"\x01[TTABLE]\x01;Cyrillic;EBCDIC-Cyrillic").unwrap(),
        both
    );
    assert_eq!(
        Message::Accepted("Cyrillic".into()).encode(),
        b"\x02Cyrillic"
    );
    assert!(Message::parse(b"\x01;").is_err());
}
