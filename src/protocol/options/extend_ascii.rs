//! Extended ASCII (RFC 698): a 7-bit character with the Control and Meta bits of the SAIL and ITS keyboards.

use std::fmt;

use super::Malformed;

const CONTROL: u16 = 0o200;
const META: u16 = 0o400;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Character(u16);

impl Character {
    pub fn new(ascii: u8, control: bool, meta: bool) -> Self {
        Self(
            u16::from(ascii & 0x7f)
                | if control { CONTROL } else { 0 }
                | if meta { META } else { 0 },
        )
    }

    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        bytes
            .try_into()
            .map(|pair| Self(u16::from_be_bytes(pair)))
            .map_err(|_| Malformed("two bytes"))
    }

    pub fn encode(self) -> [u8; 2] {
        self.0.to_be_bytes()
    }
}

/// Section 5: an integral sign for Control and a plus-minus for Meta stand before the character.
impl fmt::Display for Character {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = |bit, sign| if self.0 & bit != 0 { sign } else { "" };
        write!(f, "{}{}", prefix(CONTROL, "∫"), prefix(META, "±"))?;
        match char::from(self.encode()[1] & 0x7f) {
            c if c.is_control() => write!(f, "^{}", char::from(c as u8 ^ 0x40)),
            c => c.fmt(f),
        }
    }
}

#[test]
fn control_meta_as_in_rfc_698() {
    assert_eq!(Character::new(b'x', true, true).encode(), [1, 0x80 | b'x']);
    assert_eq!(
        Character::parse(&[1, 0x80 | b'x']).unwrap().to_string(),
        "∫±x"
    );
    assert_eq!(Character::parse(&[0, 0x1b]).unwrap().to_string(), "^[");
}
