//! GMCP as a player needs it: the greeting that makes a game talk, and the character's vitals.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};

use crate::protocol::{Telnet, TelnetOption};

/// Games send a dozen or two.
const MAX_NUMBERS: usize = 64;
const MAX_NAME: usize = 24;
/// Aardwolf and its kin send the maxima in a message of their own.
const PACKAGES: [&str; 2] = ["Char.Vitals", "Char.MaxStats"];

pub(super) fn greet(modules: &[String], telnet: &mut Telnet) {
    if modules.is_empty() {
        return;
    }
    let hello = json!({ "client": "teletip", "version": env!("CARGO_PKG_VERSION") });
    for message in [
        format!("Core.Hello {hello}"),
        format!("Core.Supports.Set {}", json!(modules)),
    ] {
        telnet.send_subnegotiation(TelnetOption::GMCP, message.as_bytes());
    }
}

pub struct Vital<'a> {
    pub name: &'a str,
    pub value: i64,
    pub maximum: i64,
}

/// The latest of each number, since a game may send only those that have changed.
#[derive(Default)]
pub struct Vitals(BTreeMap<String, i64>);

impl Vitals {
    pub(super) fn note(&mut self, message: &str) {
        let fields = message
            .split_once(char::is_whitespace)
            .filter(|(package, _)| PACKAGES.iter().any(|it| it.eq_ignore_ascii_case(package)))
            .and_then(|(_, data)| serde_json::from_str::<Map<String, Value>>(data).ok());

        for (name, value) in fields.unwrap_or_default() {
            // So maxhp, max_hp and maxHP are one name.
            let name = name.replace('_', "").to_ascii_lowercase();
            let is_plain =
                name.len() <= MAX_NAME && name.chars().all(|c| c.is_ascii_alphanumeric());
            let has_room = self.0.len() < MAX_NUMBERS || self.0.contains_key(&name);
            if let Some(number) = number(&value).filter(|_| is_plain && has_room) {
                self.0.insert(name, number);
            }
        }
    }

    /// The numbers that have a maximum, with health first.
    pub fn with_maxima(&self) -> Vec<Vital<'_>> {
        let vital = |(name, &value)| {
            let spellings = [format!("max{name}"), format!("{name}max")];
            let maximum = *spellings.iter().find_map(|it| self.0.get(it))?;
            (maximum > 0).then_some(Vital {
                name: String::as_str(name),
                value,
                maximum,
            })
        };
        let mut vitals: Vec<_> = self.0.iter().filter_map(vital).collect();
        vitals.sort_by_key(|vital| !matches!(vital.name, "hp" | "health"));
        vitals
    }
}

/// Many games put their numbers in strings.
fn number(value: &Value) -> Option<i64> {
    let number = value
        .as_f64()
        .or_else(|| value.as_str()?.trim().parse().ok())?;
    number.is_finite().then_some(number as i64)
}
