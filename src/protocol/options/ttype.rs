//! Terminal type (RFC 1091), and the list that MUDs read by the MTTS convention.

use super::{IS, Malformed, text};

pub const DEFAULT_NAME: &str = "xterm-256color";
/// RFC 1091, section 6.
const MAX_NAME: usize = 40;

/// The bits of the number that follows `MTTS`.
pub mod mtts {
    pub const ANSI: u16 = 1;
    pub const VT100: u16 = 2;
    pub const UTF8: u16 = 4;
    pub const COLOURS_256: u16 = 8;
    pub const MOUSE: u16 = 16;
    pub const TRUE_COLOUR: u16 = 256;
}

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
    /// For a terminal that is in truth an `own_name` with these MTTS bits.
    pub fn answer(&mut self, term: &str, own_name: &str, bits: u16) -> Vec<u8> {
        // MTTS makes the second name the terminal type, and telnetlib3 exports that one as TERM.
        let second = own_name.to_ascii_uppercase();
        let mtts = format!("MTTS {bits}");

        // A name that the user chose stands alone, since some hosts settle on the last of a list.
        let names = if term == DEFAULT_NAME {
            [own_name, &second, &mtts, &mtts]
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
        .map(|_| parse(&cycle.answer(DEFAULT_NAME, DEFAULT_NAME, 287)).unwrap())
        .collect();
    assert_eq!(
        names,
        [
            "xterm-256color",
            "XTERM-256COLOR",
            "MTTS 287",
            "MTTS 287",
            "xterm-256color"
        ]
    );
    assert_eq!(cycle.answer("vt100", DEFAULT_NAME, 287), b"\0vt100");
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
