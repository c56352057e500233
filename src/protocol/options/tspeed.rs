//! Terminal speed (RFC 1079).

use super::{IS, Malformed, text};

/// Reported when no rate is set. Hosts pad and economise below it, and every Unix knows it.
pub const UNPACED: u32 = 38400;

pub fn encode(transmit: u32, receive: u32) -> Vec<u8> {
    [&[IS], format!("{transmit},{receive}").as_bytes()].concat()
}

pub fn parse(bytes: &[u8]) -> Result<String, Malformed> {
    let are_speeds = |text: &String| {
        text.split_once(',')
            .is_some_and(|(out, back)| out.parse::<u32>().is_ok() && back.parse::<u32>().is_ok())
    };
    bytes
        .strip_prefix(&[IS])
        .map(text)
        .filter(are_speeds)
        .ok_or(Malformed("SEND, or IS and two speeds"))
}

#[test]
fn the_example_of_rfc_1079() {
    assert_eq!(encode(1200, 1200), b"\x001200,1200");
    assert_eq!(parse(b"\x001200,1200").unwrap(), "1200,1200");
    assert!(parse(b"\x001200").is_err());
}
