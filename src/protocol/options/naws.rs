//! Window size (RFC 1073).

use super::Malformed;
use crate::size::WindowSize;

pub fn parse(bytes: &[u8]) -> Result<WindowSize, Malformed> {
    let &[a, b, c, d] = bytes else {
        return Err(Malformed("four bytes"));
    };
    Ok(WindowSize {
        columns: u16::from_be_bytes([a, b]),
        rows: u16::from_be_bytes([c, d]),
    })
}

pub fn encode(size: WindowSize) -> Vec<u8> {
    [size.columns.to_be_bytes(), size.rows.to_be_bytes()].concat()
}

#[test]
fn the_examples_of_rfc_1073() {
    assert_eq!(
        encode(WindowSize {
            columns: 300,
            rows: 24
        }),
        [1, 44, 0, 24]
    );
    assert_eq!(
        parse(&[0, 80, 0, 64]),
        Ok(WindowSize {
            columns: 80,
            rows: 64
        })
    );
    assert!(parse(&[0, 80, 0]).is_err());
}
