//! Environment variables (RFC 1572). Only what the caller passes in can be sent.

use std::collections::BTreeMap;
use std::fmt;

use super::{IS, Malformed, SEND, text};

const INFO: u8 = 2;
const VAR: u8 = 0;
const VALUE: u8 = 1;
const ESC: u8 = 2;
const USERVAR: u8 = 3;
const WELL_KNOWN: [&str; 6] = ["USER", "JOB", "ACCT", "PRINTER", "SYSTEMTYPE", "DISPLAY"];
/// Far above the dozen names that hosts ask for. It bounds the answer, which repeats each of them.
const MAX_VARIABLES: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
struct Variable {
    well_known: bool,
    name: Vec<u8>,
    value: Option<Vec<u8>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub is_request: bool,
    variables: Vec<Variable>,
}

impl Message {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        const FAULT: Malformed = Malformed("SEND, IS or INFO, and a list of variables");
        let [kind @ (IS | SEND | INFO), list @ ..] = bytes else {
            return Err(FAULT);
        };
        let mut variables: Vec<Variable> = Vec::new();
        let mut list = list.iter().copied();
        while let Some(byte) = list.next() {
            if matches!(byte, VAR | USERVAR) {
                if variables.len() == MAX_VARIABLES {
                    return Err(Malformed("fewer variables"));
                }
                variables.push(Variable {
                    well_known: byte == VAR,
                    name: Vec::new(),
                    value: None,
                });
                continue;
            }
            let last = variables.last_mut().ok_or(FAULT)?;
            if byte == VALUE {
                last.value = Some(Vec::new());
            } else {
                let literal = if byte == ESC {
                    list.next().ok_or(FAULT)?
                } else {
                    byte
                };
                last.value.as_mut().unwrap_or(&mut last.name).push(literal);
            }
        }
        Ok(Self {
            is_request: *kind == SEND,
            variables,
        })
    }

    /// The IS that answers this request from `given`. A name that is not there is reported as undefined.
    pub fn answer(&self, given: &BTreeMap<String, String>) -> Vec<u8> {
        let everything = [true, false].map(|well_known| Variable {
            well_known,
            name: Vec::new(),
            value: None,
        });
        let mut bytes = vec![IS];
        for asked in if self.variables.is_empty() {
            &everything[..]
        } else {
            &self.variables
        } {
            let mut put = |name: &[u8], value: Option<&String>| {
                put_field(
                    if asked.well_known { VAR } else { USERVAR },
                    name,
                    &mut bytes,
                );
                if let Some(value) = value {
                    put_field(VALUE, value.as_bytes(), &mut bytes);
                }
            };
            if asked.name.is_empty() {
                let of_its_type = given
                    .iter()
                    .filter(|(name, _)| WELL_KNOWN.contains(&name.as_str()) == asked.well_known);
                for (name, value) in of_its_type {
                    put(name.as_bytes(), Some(value));
                }
            } else {
                put(&asked.name, given.get(&text(&asked.name)));
            }
        }
        bytes
    }
}

fn put_field(marker: u8, field: &[u8], bytes: &mut Vec<u8>) {
    bytes.push(marker);
    for &byte in field {
        bytes.extend((byte <= USERVAR).then_some(ESC));
        bytes.push(byte);
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_request { "SEND" } else { "IS" })?;
        self.variables
            .iter()
            .try_for_each(|variable| match &variable.value {
                Some(value) => write!(f, " {}={}", text(&variable.name), text(value)),
                None if variable.name.is_empty() => f.write_str(if variable.well_known {
                    " VAR"
                } else {
                    " USERVAR"
                }),
                None => write!(f, " {}", text(&variable.name)),
            })
    }
}

#[test]
fn answers_keep_the_order_of_the_request_as_in_rfc_1572() {
    let given = [("USER", "joe"), ("SHELL", "/bin/\x01csh")]
        .map(|(name, value)| (name.into(), value.into()))
        .into();
    let answer = |request: &[u8]| Message::parse(request).unwrap().answer(&given);
    assert_eq!(
        answer(b"\x01\0USER\0ACCT\0\x03"),
        b"\0\0USER\x01joe\0ACCT\0USER\x01joe\x03SHELL\x01/bin/\x02\x01csh"
    );
    assert_eq!(
        Message::parse(&answer(b"\x01")).unwrap().to_string(),
        "IS USER=joe SHELL=/bin/\x01csh"
    );
    assert_eq!(answer(b"\x01\x03PATH"), b"\0\x03PATH");
}
