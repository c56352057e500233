//! Approximate message size: an option of the ARPANET's NCP, decoded and always refused.

use super::Malformed;

pub fn message_size(bytes: &[u8]) -> Result<String, Malformed> {
    let &[party @ (0 | 1), high, low] = bytes else {
        return Err(Malformed("DR or DS, and a 16-bit size"));
    };
    Ok(format!(
        "{} {} characters",
        if party == 0 { "DR" } else { "DS" },
        u16::from_be_bytes([high, low])
    ))
}

#[test]
fn a_size_is_decoded() {
    assert_eq!(message_size(&[1, 1, 0]).unwrap(), "DS 256 characters");
    assert!(message_size(&[1]).is_err());
}
