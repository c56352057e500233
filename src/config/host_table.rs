//! A host's table in TOML, read and written. config.toml and the files of `hosts/` share the form.

use super::address::{self, Address};
use super::document::{ConfigError, Document, Entry};
use super::host_book::{HostBook, HostEntry};
use super::nearest;
use super::profile::Profiles;
use super::settings::{Overrides, Setting};

/// The keys of a host's table that are not settings.
const FIELDS: [&str; 3] = ["address", "number", "groups"];

/// Reads a file that holds hosts and nothing else. With no `profiles`, a host has only its profile's name.
pub fn read_file(
    document: &Document,
    mut profiles: Option<&mut Profiles>,
) -> Result<HostBook, ConfigError> {
    let mut book = HostBook::default();
    for entry in document.entries()? {
        if !entry.key.eq_ignore_ascii_case("hosts") {
            return Err(entry.wrong_value("this file holds only [hosts.NAME] tables"));
        }
        read_into(&mut book, &entry, profiles.as_deref_mut())?;
    }
    Ok(book)
}

/// Reads every table under `[hosts]`.
pub fn read_into(
    book: &mut HostBook,
    hosts: &Entry<'_>,
    mut profiles: Option<&mut Profiles>,
) -> Result<(), ConfigError> {
    for host in hosts.entries()? {
        book.push(read_host(&host, book, profiles.as_deref_mut())?);
    }
    Ok(())
}

fn read_host(
    host: &Entry<'_>,
    earlier: &HostBook,
    mut profiles: Option<&mut Profiles>,
) -> Result<HostEntry, ConfigError> {
    let lacks_address = host
        .entries()?
        .iter()
        .all(|entry| !entry.key.eq_ignore_ascii_case("address"));
    let mut address = None;
    let mut number = None;
    let mut groups = Vec::new();
    let mut settings = Overrides::default();
    for entry in host.entries()? {
        match entry.key.to_lowercase().as_str() {
            "address" => {
                address =
                    Some(Address::parse(&entry.text()?).map_err(|fault| entry.wrong_value(fault))?)
            }
            "number" => {
                let Some(Ok(parsed)) = address::parse_host_number(&entry.text()?) else {
                    return Err(entry.wrong_value("expected a whole number"));
                };
                if let Some(other) = earlier.numbered(parsed) {
                    let fault = format!("{} has this number already", other.name);
                    return Err(entry.wrong_value(fault));
                }
                number = Some(parsed);
            }
            "groups" => groups = read_groups(&entry)?,
            "port" => {
                return Err(
                    entry.wrong_value("it goes in the address, as in address = \"host:2323\"")
                );
            }
            key if entry.is_table() && Setting::from_key(key).is_err() => {
                let name = dotted_name(host, &entry)?;
                return Err(entry.fault(format!(
                    "a name with a dot needs quotes: [hosts.\"{name}\"]"
                )));
            }
            key => {
                let names = Setting::ALL
                    .iter()
                    .map(|setting| setting.key())
                    .chain(FIELDS);
                let is_misspelt_field = Setting::from_key(key).is_err()
                    && nearest(key, names).is_some_and(|near| FIELDS.contains(&near));
                if is_misspelt_field {
                    return Err(entry.unknown(&FIELDS));
                }
                // In a table with no address, a key that is no setting most likely stands for it.
                if lacks_address && Setting::from_key(key).is_err() {
                    return Err(entry.fault(format!(
                        "there is no setting '{key}'; did you mean address?"
                    )));
                }
                read_setting(&entry, &mut settings, profiles.as_deref_mut())?;
            }
        }
    }

    let address = address.ok_or_else(|| host.wrong_value("this host has no address"))?;
    Ok(HostEntry {
        name: host.key.clone(),
        address,
        number,
        groups,
        settings,
    })
}

/// A list of names, or one name.
fn read_groups(entry: &Entry<'_>) -> Result<Vec<String>, ConfigError> {
    let is_name = |name: &String| !name.trim().is_empty() && !name.contains(char::is_control);
    entry
        .strings()
        .filter(|names| names.iter().all(is_name))
        .ok_or_else(|| entry.wrong_value("expected a list of names, such as [\"lab\"]"))
}

impl HostEntry {
    /// Its table. Login answers are left out.
    pub fn to_toml(&self) -> String {
        let is_bare = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
        let name = if !self.name.is_empty() && self.name.chars().all(is_bare) {
            self.name.clone()
        } else {
            quote(&self.name)
        };

        let mut text = format!("[hosts.{name}]\n");
        text += &format!("address = {}\n", quote(&self.address.to_string()));
        if let Some(number) = self.number {
            text += &format!("number = {number}\n");
        }
        if !self.groups.is_empty() {
            text += &format!("groups = {}\n", toml::Value::from(self.groups.clone()));
        }
        text + &setting_lines(&self.settings, self.settings.keys())
    }
}

pub fn quote(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// A line of TOML for each of `keys`.
pub fn setting_lines(overrides: &Overrides, keys: impl Iterator<Item = Setting>) -> String {
    let settings = overrides.written_settings();
    let mut lines = String::new();
    for key in keys {
        let text = settings.show(key);
        // Text that only looks like TOML, such as the user name 0x10, would be read back as something else.
        let is_toml = text
            .parse::<toml::Value>()
            .is_ok_and(|value| !value.is_str() && value.to_string() == text);
        let value = if is_toml { text } else { quote(&text) };
        lines += &format!("{} = {value}\n", key.key());
    }
    lines
}

/// TOML reads `[hosts.a.b.c]` as nested tables. This puts the name `a.b.c` together again.
fn dotted_name(host: &Entry<'_>, nested: &Entry<'_>) -> Result<String, ConfigError> {
    let mut name = format!("{}.{}", host.key, nested.key);
    let mut table = nested.entries()?;

    while let Some(inner) = table.first()
        && let Ok(entries) = inner.entries()
        && Setting::from_key(&inner.key).is_err()
    {
        name = format!("{name}.{}", inner.key);
        table = entries;
    }
    Ok(name)
}

pub fn read_setting(
    entry: &Entry<'_>,
    settings: &mut Overrides,
    profiles: Option<&mut Profiles>,
) -> Result<(), ConfigError> {
    let is_top_level = ["theme", "colors", "keymap", "escape", "control"]
        .iter()
        .any(|key| key.eq_ignore_ascii_case(&entry.key));
    if is_top_level {
        return Err(entry.wrong_value("it goes at the top of the file, before any [table]"));
    }

    let value = entry.text()?;
    let key = Setting::from_key(&entry.key).map_err(|fault| entry.fault(fault))?;
    let outcome = match profiles {
        Some(profiles) => profiles.set(settings, key, &value),
        None => settings.set(key, &value),
    };
    outcome.map_err(|fault| {
        // In a list, the fault names the line of the item that is wrong.
        let is_wrong = |item: &Entry<'_>| {
            item.text()
                .is_ok_and(|text| Overrides::default().set(key, &text).is_err())
        };
        entry
            .items()
            .find(is_wrong)
            .as_ref()
            .unwrap_or(entry)
            .fault(fault)
    })
}
