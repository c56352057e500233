//! The extended options list (RFC 861): negotiation of 256 more options, inside subnegotiations.

use std::collections::BTreeMap;
use std::fmt;

use super::Malformed;
use crate::protocol::codes::{SB, SE};
use crate::protocol::{QState, Side, TelnetOption, Verb};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    Negotiation(Verb, TelnetOption),
    Subnegotiation(TelnetOption),
}

impl Message {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        match *bytes {
            [SB, option, .., SE] => Some(Self::Subnegotiation(TelnetOption(option))),
            [verb, option] => {
                Verb::from_byte(verb).map(|verb| Self::Negotiation(verb, TelnetOption(option)))
            }
            _ => None,
        }
        .ok_or(Malformed("a verb and an option"))
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Negotiation(verb, option) => write!(f, "{verb} extended {}", option.0),
            Self::Subnegotiation(option) => write!(f, "SB extended {}, not agreed", option.0),
        }
    }
}

/// The list's own Q table. No extended option was ever assigned, so none is agreed to.
#[derive(Debug, Default)]
pub struct ExtendedList(BTreeMap<(Side, TelnetOption), QState>);

impl ExtendedList {
    pub fn answer(&mut self, message: Message) -> Option<[u8; 2]> {
        let Message::Negotiation(verb, option) = message else {
            return None;
        };
        let side = verb.side().other();
        let state = self.0.entry((side, option)).or_default();
        let (next, say, _) = state.receive(verb.enables(), false);
        *state = next;
        Some([Verb::about(side, say?) as u8, option.0])
    }
}

#[test]
fn requests_are_refused_and_refusals_get_no_reply() {
    let mut list = ExtendedList::default();
    let mut answer = |bytes: &[u8]| list.answer(Message::parse(bytes).unwrap());
    assert_eq!(
        [answer(&[253, 6]), answer(&[251, 9]), answer(&[254, 9])],
        [Some([252, 6]), Some([254, 9]), None]
    );
    assert_eq!(answer(&[250, 9, 1, 240]), None);
}
