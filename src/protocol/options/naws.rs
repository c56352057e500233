//! Window size (RFC 1073).

use std::fmt;

use super::Malformed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WindowSize {
    pub columns: u16,
    pub rows: u16,
}

impl Default for WindowSize {
    fn default() -> Self {
        Self {
            columns: 80,
            rows: 24,
        }
    }
}

impl WindowSize {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let &[a, b, c, d] = bytes else {
            return Err(Malformed("four bytes"));
        };
        Ok(Self {
            columns: u16::from_be_bytes([a, b]),
            rows: u16::from_be_bytes([c, d]),
        })
    }

    pub fn encode(self) -> Vec<u8> {
        [self.columns.to_be_bytes(), self.rows.to_be_bytes()].concat()
    }
}

impl fmt::Display for WindowSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.columns, self.rows)
    }
}

#[test]
fn the_examples_of_rfc_1073() {
    assert_eq!(
        WindowSize {
            columns: 300,
            rows: 24
        }
        .encode(),
        [1, 44, 0, 24]
    );
    assert_eq!(
        WindowSize::parse(&[0, 80, 0, 64]),
        Ok(WindowSize {
            columns: 80,
            rows: 64
        })
    );
    assert!(WindowSize::parse(&[0, 80, 0]).is_err());
}
