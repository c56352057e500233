//! config.toml: the theme, the keys, default settings and the host book. It is read and never written.

use std::path::{Path, PathBuf};

use super::address::{self, Address, AddressError};
use super::document::{Catalog, ConfigError, Document, Entry};
use super::host_book::{HostBook, HostEntry};
use super::keymap::{self, CheckCommand, Keymap};
use super::settings::{Overrides, Setting};
use super::theme::{self, Theme};
use super::values::Value;
use super::{nearest, paths};
use crate::colour::Depth;

#[derive(Clone, Debug, Default)]
pub struct Config {
    /// The file that was read, if there was one.
    pub source: Option<PathBuf>,
    folder: Option<PathBuf>,
    pub theme: Theme,
    /// `None` leaves it to a guess.
    pub colors: Option<Depth>,
    pub keymap: Keymap,
    pub defaults: Overrides,
    /// From the command line. They win over the host book.
    pub flags: Overrides,
    pub hosts: HostBook,
}

impl Config {
    /// Reads `file`, or else the usual one if it exists. A `keymap` given here wins over the file's.
    pub fn load(
        file: Option<&Path>,
        keymap: Option<&str>,
        check: CheckCommand,
    ) -> Result<Self, ConfigError> {
        let path = file.map(PathBuf::from).or_else(paths::config_file);
        let document = path.as_deref().map(Document::read).transpose()?.flatten();
        if let (Some(file), None) = (file, &document) {
            return Err(ConfigError(format!(
                "{}: there is no such file",
                file.display()
            )));
        }

        let folder = path.as_deref().and_then(Path::parent).map(PathBuf::from);
        let mut config = Self {
            source: path.filter(|_| document.is_some()),
            folder,
            ..Self::default()
        };
        config.read(
            &document.unwrap_or_else(|| Document::new("", "")),
            keymap,
            check,
        )?;
        Ok(config)
    }

    #[cfg(any(test, fuzzing))]
    pub fn from_bytes(bytes: &[u8], check: CheckCommand) -> Result<Self, ConfigError> {
        let mut config = Self::default();
        config.read(&Document::decode("config.toml".into(), bytes)?, None, check)?;
        Ok(config)
    }

    fn read(
        &mut self,
        document: &Document,
        keymap: Option<&str>,
        check: CheckCommand,
    ) -> Result<(), ConfigError> {
        let entries = document.entries()?;
        let find = |key: &str| {
            entries
                .iter()
                .find(|entry| entry.key.eq_ignore_ascii_case(key))
        };

        self.theme = match find("theme") {
            Some(entry) => self
                .load_theme(&entry.text()?)
                .map_err(|fault| entry.wrong_value(fault))?,
            None => self.load_theme("default")?,
        };

        let keymaps = self.catalog("keymap", keymap::BUILT_IN);
        self.keymap = match find("keymap").filter(|_| keymap.is_none()) {
            Some(entry) => Keymap::load(&keymaps, &entry.text()?, check)
                .map_err(|fault| entry.wrong_value(fault))?,
            None => Keymap::load(&keymaps, keymap.unwrap_or("default"), check)?,
        };

        for entry in &entries {
            match entry.key.to_lowercase().as_str() {
                "theme" | "keymap" => {}
                "colors" => {
                    self.colors =
                        Value::parse(&entry.text()?).map_err(|fault| entry.wrong_value(fault))?
                }
                "escape" | "keys" => self.keymap.read_entry(entry, check)?,
                "defaults" => {
                    for setting in entry.entries()? {
                        read_setting(&setting, &mut self.defaults)?;
                    }
                }
                "hosts" => {
                    for host in entry.entries()? {
                        self.read_host(&host)?;
                    }
                }
                key if Setting::from_key(key).is_ok() => {
                    return Err(
                        entry.wrong_value("a setting goes under [defaults] or [hosts.NAME]")
                    );
                }
                _ => {
                    return Err(entry.unknown(&[
                        "theme", "colors", "keymap", "escape", "defaults", "hosts", "keys",
                    ]));
                }
            }
        }
        Ok(())
    }

    fn read_host(&mut self, host: &Entry<'_>) -> Result<(), ConfigError> {
        let lacks_address = host
            .entries()?
            .iter()
            .all(|entry| !entry.key.eq_ignore_ascii_case("address"));
        let mut address = None;
        let mut number = None;
        let mut settings = Overrides::default();
        for entry in host.entries()? {
            match entry.key.to_lowercase().as_str() {
                "address" => {
                    address = Some(
                        Address::parse(&entry.text()?).map_err(|fault| entry.wrong_value(fault))?,
                    )
                }
                "number" => {
                    let Some(Ok(parsed)) = address::parse_host_number(&entry.text()?) else {
                        return Err(entry.wrong_value("expected a whole number"));
                    };
                    if let Some(other) = self.hosts.numbered(parsed) {
                        let fault = format!("{} has this number already", other.name);
                        return Err(entry.wrong_value(fault));
                    }
                    number = Some(parsed);
                }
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
                        .chain(["address", "number"]);
                    let is_misspelt_field = Setting::from_key(key).is_err()
                        && matches!(nearest(key, names), Some("address" | "number"));
                    if is_misspelt_field {
                        return Err(entry.unknown(&["address", "number"]));
                    }
                    // In a table with no address, a key that is no setting most likely stands for it.
                    if lacks_address && Setting::from_key(key).is_err() {
                        return Err(entry.fault(format!(
                            "there is no setting '{key}'; did you mean address?"
                        )));
                    }
                    read_setting(&entry, &mut settings)?;
                }
            }
        }

        let address = address.ok_or_else(|| host.wrong_value("this host has no address"))?;
        self.hosts.push(HostEntry {
            name: host.key.clone(),
            address,
            number,
            settings,
        });
        Ok(())
    }

    fn catalog(&self, kind: &'static str, built_in: &'static [(&str, &str)]) -> Catalog {
        Catalog {
            kind,
            built_in,
            folder: self
                .folder
                .as_ref()
                .map(|folder| folder.join(format!("{kind}s"))),
        }
    }

    pub fn load_theme(&self, name: &str) -> Result<Theme, ConfigError> {
        Theme::load(&self.catalog("theme", theme::BUILT_IN), name)
    }

    pub fn theme_names(&self) -> Vec<String> {
        self.catalog("theme", theme::BUILT_IN).names()
    }

    /// The settings of a port that has no host yet.
    pub fn base_settings(&self) -> Overrides {
        self.defaults.with(&self.flags)
    }

    /// Reads `HOST [PORT]` in any form. The entry has every layer of its settings.
    pub fn resolve(&self, text: &str) -> Result<HostEntry, AddressError> {
        let is_name = self.hosts.named(text.trim()).is_some();
        let (name, port) = if is_name {
            (text.trim(), None)
        } else {
            address::split(text)?
        };
        let known = match (self.hosts.named(name), address::parse_host_number(name)) {
            (None, Some(number)) => {
                let number = number?;
                // As everywhere on Unix, 0 is this machine.
                let found = self.hosts.numbered(number);
                if found.is_none() && name != "0" {
                    return Err(AddressError::Cant(format!(
                        "no host in the host book has number = {number}"
                    )));
                }
                found
            }
            (found, _) => found,
        };

        let mut entry = match known {
            Some(entry) => {
                let mut entry = entry.clone();
                if let Some(port) = port {
                    entry.address.set_port(port)?;
                }
                entry
            }
            None => {
                let address = Address::parse(text)?;
                let name = if address.port.is_some() {
                    address.to_string().replace("telnets://", "")
                } else {
                    address.host.clone()
                };
                HostEntry {
                    name,
                    address,
                    number: None,
                    settings: Overrides::default(),
                }
            }
        };

        entry.settings = self.defaults.with(&entry.settings).with(&self.flags);
        Ok(entry)
    }

    /// The configuration in force, as TOML. Login answers are left out.
    pub fn to_toml(&self) -> String {
        let escape = self
            .keymap
            .escape
            .map_or("none".into(), |key| key.to_string());
        let mut text = format!("theme = {}\n", quote(&self.theme.name));
        text += &format!("colors = {}\n", quote(&self.colors.show()));
        text += &format!("keymap = {}\n", quote(&self.keymap.name));
        text += &format!("escape = {}\n", quote(&escape));

        text += "\n[defaults]\n";
        text += &setting_lines(&self.base_settings(), Setting::ALL.iter().copied());

        for host in &self.hosts {
            let is_bare = host
                .name
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
            let name = if is_bare {
                host.name.clone()
            } else {
                quote(&host.name)
            };
            text += &format!("\n[hosts.{name}]\n");
            text += &format!("address = {}\n", quote(&host.address.to_string()));
            if let Some(number) = host.number {
                text += &format!("number = {number}\n");
            }
            text += &setting_lines(&host.settings, host.settings.keys());
        }

        text += "\n[keys]\n";
        for (keys, line) in self.keymap.bindings() {
            text += &format!("{} = {}\n", quote(&keymap::spell(keys)), quote(line));
        }
        text
    }
}

fn quote(text: &str) -> String {
    toml::Value::from(text).to_string()
}

/// A line of TOML for each of `keys`.
fn setting_lines(overrides: &Overrides, keys: impl Iterator<Item = Setting>) -> String {
    let settings = overrides.settings();
    let mut lines = String::new();
    for key in keys {
        let text = settings.show(key);
        let is_toml = text.parse::<toml::Value>().is_ok();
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

fn read_setting(entry: &Entry<'_>, settings: &mut Overrides) -> Result<(), ConfigError> {
    let is_top_level = ["theme", "colors", "keymap", "escape"]
        .iter()
        .any(|key| key.eq_ignore_ascii_case(&entry.key));
    if is_top_level {
        return Err(entry.wrong_value("it goes at the top of the file, before any [table]"));
    }

    let value = entry.text()?;
    let key = Setting::from_key(&entry.key).map_err(|fault| entry.fault(fault))?;
    settings.set(key, &value).map_err(|fault| {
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
