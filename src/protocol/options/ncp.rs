//! Reconnection (RFC 671) and approximate message size: options of the ARPANET's NCP, decoded and always refused.

use super::Malformed;

pub fn reconnection(bytes: &[u8]) -> Result<String, Malformed> {
    let &[role @ (1 | 2), host, a, b, c, d] = bytes else {
        return Err(Malformed("PASSIVE or ACTIVE, a host and a socket"));
    };
    let role = if role == 1 { "PASSIVE" } else { "ACTIVE" };
    Ok(format!(
        "{role} host {host} socket {:o}",
        u32::from_be_bytes([a, b, c, d])
    ))
}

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
fn both_are_decoded() {
    assert_eq!(
        reconnection(&[2, 69, 0, 0, 0, 11]).unwrap(),
        "ACTIVE host 69 socket 13"
    );
    assert_eq!(message_size(&[1, 1, 0]).unwrap(), "DS 256 characters");
    assert!(reconnection(&[]).is_err());
    assert!(message_size(&[1]).is_err());
}
