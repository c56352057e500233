//! Terminal type (RFC 1091), and the list that MUDs read by the MTTS convention.

use super::{IS, Malformed, text};

pub const DEFAULT_NAME: &str = "xterm-256color";
/// RFC 1091, section 6.
const MAX_NAME: usize = 40;

/// MTTS bits: ANSI (1), VT100 (2), 256 colours (8), mouse tracking (16) and true colour (256).
const MTTS_EMULATOR: u16 = 1 | 2 | 8 | 16 | 256;
const MTTS_UTF8: u16 = 4;

pub fn parse(bytes: &[u8]) -> Result<String, Malformed> {
    match bytes {
        [IS, name @ ..] if !name.is_empty() => Ok(text(name)),
        _ => Err(Malformed("SEND, or IS and a name")),
    }
}

/// Whether `name` is fit to be a TERM: it can be neither a flag nor a path.
pub fn is_valid_name(name: &str) -> bool {
    name.len() <= MAX_NAME
        && name.starts_with(|c: char| c.is_ascii_alphanumeric())
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "-_.+".contains(c))
}

/// Our place in the list of names. The last is sent twice to end it, and then it starts again.
#[derive(Debug, Default)]
pub struct Cycle(usize);

impl Cycle {
    pub fn answer(&mut self, term: &str, utf8: bool) -> Vec<u8> {
        let mtts = format!("MTTS {}", MTTS_EMULATOR | if utf8 { MTTS_UTF8 } else { 0 });
        // A name that the user chose stands alone, since some hosts settle on the last of a list.
        let names = if term == DEFAULT_NAME {
            [term, "XTERM", &mtts, &mtts]
        } else {
            [term; 4]
        };
        let name = names[self.0];
        self.0 = (self.0 + 1) % names.len();
        [&[IS], name.as_bytes()].concat()
    }
}

#[test]
fn the_list_ends_with_a_repeat_and_starts_again() {
    let mut cycle = Cycle::default();
    let names: Vec<_> = (0..5)
        .map(|_| parse(&cycle.answer(DEFAULT_NAME, true)).unwrap())
        .collect();
    assert_eq!(
        names,
        [
            "xterm-256color",
            "XTERM",
            "MTTS 287",
            "MTTS 287",
            "xterm-256color"
        ]
    );
    assert_eq!(cycle.answer("vt100", true), b"\0vt100");
}

#[test]
fn a_name_is_no_flag_and_no_path() {
    assert!(is_valid_name("IBM-3278-2"));
    assert!(
        ["", "-f", "../x", "a b", "a;b", &"x".repeat(41)]
            .iter()
            .all(|name| !is_valid_name(name))
    );
}
