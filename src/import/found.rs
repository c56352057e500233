//! What an import has found, and the rules that every format shares.

use std::collections::HashMap;

use crate::config::HostEntry;
use crate::config::address::Address;
use crate::config::settings::{Choice, Setting};
use crate::config::values::{Negotiate, Text};
use crate::screen::text::Stripper;

/// In characters. No tab has room for more.
const MAX_NAME: usize = 100;

#[derive(Debug, Default)]
pub struct Found {
    pub hosts: Vec<HostEntry>,
    /// For the user: each thing that was skipped, changed or guessed.
    pub remarks: Vec<String>,
    pub skipped: usize,
    /// How many hosts have asked for each name, in lower case.
    claims: HashMap<String, usize>,
}

impl Found {
    pub fn note(&mut self, text: impl AsRef<str>) {
        self.remarks.push(format!("note: {}", text.as_ref()));
    }

    /// Takes the host at `place` in the file, or the reason that it cannot be used.
    pub(super) fn add(&mut self, place: &str, name: &str, draft: Result<Draft, String>) {
        let name = tidy(name);
        let label = if name.is_empty() {
            place.into()
        } else {
            format!("{place} ({name})")
        };

        let Draft { mut host, dropped } = match draft {
            Ok(draft) => draft,
            Err(reason) => {
                self.skipped += 1;
                self.remarks.push(format!("skipped {label}: {reason}"));
                return;
            }
        };
        for fault in dropped {
            self.note(format!("{label} is imported without {fault}"));
        }

        let wanted = if name.is_empty() {
            host.address.to_string()
        } else {
            name
        };
        host.name = self.claim(&wanted);
        if host.name != wanted {
            self.note(format!(
                "{label} is called {}, since its name is taken",
                host.name
            ));
        }
        self.hosts.push(host);
    }

    /// `wanted`, or else that with a number after it.
    fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        loop {
            let claims = self.claims.entry(name.to_lowercase()).or_default();
            *claims += 1;
            if *claims == 1 {
                return name;
            }
            name = format!("{name}-{claims}");
        }
    }
}

/// A name on one line, with no colour code or control character.
pub(super) fn tidy(name: &str) -> String {
    let mut plain = String::new();
    Stripper::default().strip(name, &mut plain);

    let words = plain.split(|c: char| c.is_whitespace() || c.is_control());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let name: String = words.join(" ").chars().take(MAX_NAME).collect();
    name.trim_end().into()
}

/// A host that has no name yet.
pub(super) struct Draft {
    pub host: HostEntry,
    /// The settings that could not be carried over, each with its reason.
    pub dropped: Vec<String>,
}

impl Draft {
    /// `protocol` and `port` may be empty. A port in `host` itself wins, as it does in PuTTY.
    pub fn new(protocol: &str, host: &str, port: &str) -> Result<Self, String> {
        let (is_tls, is_raw) = match protocol.to_lowercase().as_str() {
            "" | "telnet" => (false, false),
            "telnets" => (true, false),
            "raw" | "tcp" => (false, true),
            _ => return Err(format!("it uses {}, not Telnet", tidy(protocol))),
        };

        let mut address = parse_host(host)?;
        address.tls |= is_tls;
        if address.port.is_none() && !port.is_empty() {
            address.set_port(port).map_err(|fault| fault.to_string())?;
        }

        let user = address.user.take();
        let mut draft = Self {
            host: HostEntry::new(String::new(), address),
            dropped: Vec::new(),
        };
        draft.set_user(user.as_deref().unwrap_or_default());
        if is_raw {
            draft.choose(Choice::Negotiate(Negotiate::Off));
        }
        Ok(draft)
    }

    pub fn choose(&mut self, choice: Choice) {
        self.host.settings.insert(choice);
    }

    /// An empty value sets nothing, and a wrong one costs only that setting.
    pub fn set(&mut self, setting: Setting, value: &str) {
        if !value.is_empty()
            && let Err(fault) = self.host.settings.set(setting, value)
        {
            self.dropped.push(format!("its {fault}"));
        }
    }

    pub fn set_user(&mut self, user: &str) {
        // Some servers give the name to login(1), which takes a leading hyphen for a flag.
        if user.starts_with('-') || user.contains(char::is_control) {
            self.dropped
                .push("its user: the name has a hyphen first, or a control character".into());
        } else if !user.is_empty() {
            self.choose(Choice::User(Text(Some(user.into()))));
        }
    }
}

fn parse_host(host: &str) -> Result<Address, String> {
    if host.is_empty() {
        return Err("it has no host".into());
    }

    // A bare number is more likely a count or a misplaced port than an address.
    let is_number = host.chars().all(|c| c.is_ascii_digit() || c == ',');
    match Address::parse(host) {
        Ok(address) if !is_number => Ok(address),
        // What stands before the @ may be a password.
        _ => {
            let shown = host.rsplit('@').next().unwrap_or_default();
            Err(format!(
                "'{}' is not the address of a Telnet host",
                tidy(shown)
            ))
        }
    }
}
