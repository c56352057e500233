//! GMCP and MSSP, which MUDs send beside their text. Both are decoded as text.

use super::{Malformed, text};

const MSSP_VAR: u8 = 1;
const MSSP_VAL: u8 = 2;

/// A package name, then optional JSON.
pub fn gmcp(bytes: &[u8]) -> Result<String, Malformed> {
    let message = text(bytes);
    let (package, data) = message
        .split_once(char::is_whitespace)
        .unwrap_or((&message, ""));
    if package.is_empty() {
        return Err(Malformed("a package name"));
    }
    if !data.trim().is_empty() && serde_json::from_str::<serde::de::IgnoredAny>(data).is_err() {
        return Ok(format!("{package} (not JSON) {data}"));
    }
    Ok(message)
}

/// Variables, each with one or more values.
pub fn mssp(bytes: &[u8]) -> Result<String, Malformed> {
    const FAULT: Malformed = Malformed("MSSP_VAR, a name, MSSP_VAL and a value");
    let mut variables = Vec::new();
    for variable in bytes
        .strip_prefix(&[MSSP_VAR])
        .ok_or(FAULT)?
        .split(|&byte| byte == MSSP_VAR)
    {
        let variable = text(variable);
        let (name, values) = variable.split_once(char::from(MSSP_VAL)).ok_or(FAULT)?;
        variables.push(format!(
            "{name}={}",
            values.replace(char::from(MSSP_VAL), ",")
        ));
    }
    Ok(variables.join(" "))
}

#[test]
fn both_read_as_text() {
    assert_eq!(
        gmcp(br#"Char.Vitals {"hp":9}"#).unwrap(),
        r#"Char.Vitals {"hp":9}"#
    );
    assert_eq!(gmcp(b"Room.Info {").unwrap(), "Room.Info (not JSON) {");
    assert_eq!(
        mssp(b"\x01PLAYERS\x0252\x01PORT\x0223\x024000").unwrap(),
        "PLAYERS=52 PORT=23,4000"
    );
    assert!(gmcp(b"").is_err());
    assert!(mssp(b"\x01NAME").is_err());
}
