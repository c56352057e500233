//! The number by which a user names a port.

use std::fmt;

/// Written in octal, as on the TIP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PortNumber(pub u8);

impl PortNumber {
    pub const TAPE: Self = Self(0o77);

    pub fn parse(text: &str) -> Option<Self> {
        u8::from_str_radix(text, 8).ok().map(Self)
    }
}

impl fmt::Display for PortNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:o}", self.0)
    }
}
