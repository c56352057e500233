//! config.toml: the theme, the keys, default settings and the host book. It is read and never written.

use std::path::{Path, PathBuf};

use super::address::{self, Address, AddressError};
use super::document::{Catalog, ConfigError, Document, Entry};
use super::host_book::{HostBook, HostEntry};
use super::keymap::{self, CheckCommand, Keymap};
use super::settings::{Overrides, Setting};
use super::theme::{self, Theme};
use super::{nearest, paths};

#[derive(Clone, Debug, Default)]
pub struct Config {
    /// The file that was read, if there was one.
    pub source: Option<PathBuf>,
    folder: Option<PathBuf>,
    pub theme: Theme,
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
                "escape" | "keys" => self.keymap.read_entry(entry, check)?,
                "defaults" => entry
                    .entries()?
                    .iter()
                    .try_for_each(|entry| read_setting(entry, &mut self.defaults))?,
                "hosts" => entry
                    .entries()?
                    .iter()
                    .try_for_each(|entry| self.read_host(entry))?,
                key if Setting::from_key(key).is_ok() => {
                    return Err(
                        entry.wrong_value("a setting goes under [defaults] or [hosts.NAME]")
                    );
                }
                _ => {
                    return Err(
                        entry.unknown(&["theme", "keymap", "escape", "defaults", "hosts", "keys"])
                    );
                }
            }
        }
        Ok(())
    }

    fn read_host(&mut self, host: &Entry<'_>) -> Result<(), ConfigError> {
        let (mut address, mut number, mut settings) = (None, None, Overrides::default());
        for entry in host.entries()? {
            match entry.key.to_lowercase().as_str() {
                "address" => {
                    address = Some(
                        Address::parse(&entry.text()?).map_err(|fault| entry.wrong_value(fault))?,
                    )
                }
                "number" => {
                    let parsed = address::parse_host_number(&entry.text()?).and_then(Result::ok);
                    number =
                        Some(parsed.ok_or_else(|| entry.wrong_value("expected a whole number"))?);
                    if let Some(other) = number.and_then(|number| self.hosts.numbered(number)) {
                        return Err(
                            entry.wrong_value(format!("{} has this number already", other.name))
                        );
                    }
                }
                "port" => {
                    return Err(
                        entry.wrong_value("it goes in the address, as in address = \"host:2323\"")
                    );
                }
                key if entry.is_table() && Setting::from_key(key).is_err() => {
                    let (mut name, mut table) =
                        (format!("{}.{}", host.key, entry.key), entry.entries()?);
                    while let Some((inner, Ok(entries))) =
                        table.first().map(|inner| (inner, inner.entries()))
                        && Setting::from_key(&inner.key).is_err()
                    {
                        (name, table) = (format!("{name}.{}", inner.key), entries);
                    }
                    return Err(entry.fault(format!(
                        "a name with a dot needs quotes: [hosts.\"{name}\"]"
                    )));
                }
                key => {
                    let names = Setting::ALL
                        .iter()
                        .map(|setting| setting.key())
                        .chain(["address", "number"]);
                    if Setting::from_key(key).is_err()
                        && matches!(nearest(key, names), Some("address" | "number"))
                    {
                        return Err(entry.unknown(&["address", "number"]));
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
                port.map_or(Ok(()), |port| entry.address.set_port(port))?;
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
        let quote = |text: &str| toml::Value::from(text).to_string();
        let lines = |overrides: &Overrides, keys: &mut dyn Iterator<Item = Setting>| -> String {
            let settings = overrides.settings();
            let line = |key: Setting| {
                let text = settings.show(key);
                let value = if text.parse::<toml::Value>().is_ok() {
                    text
                } else {
                    quote(&text)
                };
                format!("{} = {value}\n", key.key())
            };
            keys.map(line).collect()
        };
        let mut text = format!(
            "theme = {}\nkeymap = {}\n",
            quote(&self.theme.name),
            quote(&self.keymap.name)
        );
        text += &format!(
            "escape = {}\n",
            quote(
                &self
                    .keymap
                    .escape
                    .map_or("none".into(), |key| key.to_string())
            )
        );
        text += &format!(
            "\n[defaults]\n{}",
            lines(&self.base_settings(), &mut Setting::ALL.iter().copied())
        );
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
            text += &format!(
                "\n[hosts.{name}]\naddress = {}\n",
                quote(&host.address.to_string())
            );
            text.extend(host.number.map(|number| format!("number = {number}\n")));
            text += &lines(&host.settings, &mut host.settings.keys());
        }
        text += "\n[keys]\n";
        text.extend(
            self.keymap
                .bindings()
                .map(|(keys, line)| format!("{} = {}\n", quote(&keymap::spell(keys)), quote(line))),
        );
        text
    }
}

fn read_setting(entry: &Entry<'_>, settings: &mut Overrides) -> Result<(), ConfigError> {
    if ["theme", "keymap", "escape"]
        .iter()
        .any(|key| key.eq_ignore_ascii_case(&entry.key))
    {
        return Err(entry.wrong_value("it goes at the top of the file, before any [table]"));
    }
    let value = entry.text()?;
    let key = Setting::from_key(&entry.key).map_err(|fault| entry.fault(fault))?;
    settings.set(key, &value).map_err(|fault| {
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
