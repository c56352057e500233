//! config.toml: the theme, the keys, default settings and the host book. It is read and never written.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::address::{self, Address, AddressError};
use super::document::{Catalog, ConfigError, Document};
use super::host_book::{HostBook, HostEntry};
use super::host_folder::HostFolder;
use super::host_table::{self, quote, read_setting, setting_lines};
use super::keymap::{self, CheckCommand, Keymap};
use super::paths;
use super::profile::Profiles;
use super::proxy::Words;
use super::settings::{Overrides, Setting};
use super::theme::{self, Theme};
use super::trigger;
use super::values::Value;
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
    /// `control = false`: a session has no socket.
    pub refuses_control: bool,
    /// The terminal program that `teletip open` starts, and its flags.
    pub terminal: Vec<String>,
    pub defaults: Overrides,
    /// From the command line. They win over the host book.
    pub flags: Overrides,
    /// Those of config.toml, and then those of `host_folder`.
    pub hosts: HostBook,
    host_folder: HostFolder,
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

        if let Some(folder) = &config.folder {
            config.host_folder = HostFolder::new(folder.join(paths::HOSTS), config.hosts.len());
        }
        config.refresh_hosts()?;
        Ok(config)
    }

    /// Adds a host to `hosts/saved.toml` and to the book, and returns the file's path.
    pub fn save_host(&mut self, host: &HostEntry) -> Result<PathBuf, ConfigError> {
        let store = self.host_folder.store();
        let store = store.ok_or_else(|| ConfigError("this user has no home folder".into()))?;

        self.refresh_hosts()?;
        let path = store.save(host, &self.hosts)?;
        self.host_folder.forget_files();
        self.refresh_hosts()?;
        Ok(path)
    }

    /// Reads `hosts/` again if a file in it has changed. After a fault, the book is as it was.
    pub fn refresh_hosts(&mut self) -> Result<(), ConfigError> {
        let mut profiles = self.profiles();
        self.host_folder.refresh(&mut self.hosts, &mut profiles)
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

        let mut profiles = self.profiles();
        for entry in &entries {
            match entry.key.to_lowercase().as_str() {
                "theme" | "keymap" => {}
                "colors" => {
                    self.colors =
                        Value::parse(&entry.text()?).map_err(|fault| entry.wrong_value(fault))?
                }
                "control" => {
                    let is_on =
                        bool::parse(&entry.text()?).map_err(|fault| entry.wrong_value(fault))?;
                    self.refuses_control = !is_on;
                }
                "terminal" => {
                    let words =
                        Words::parse(&entry.text()?).map_err(|fault| entry.wrong_value(fault))?;
                    self.terminal = words.0;
                }
                "escape" | "keys" => self.keymap.read_entry(entry, check)?,
                "defaults" => {
                    for setting in entry.entries()? {
                        read_setting(&setting, &mut self.defaults, Some(&mut profiles))?;
                    }
                }
                "hosts" => host_table::read_into(&mut self.hosts, entry, Some(&mut profiles))?,
                key if Setting::from_key(key).is_ok() => {
                    return Err(
                        entry.wrong_value("a setting goes under [defaults] or [hosts.NAME]")
                    );
                }
                _ => {
                    return Err(entry.unknown(&[
                        "theme", "colors", "keymap", "escape", "control", "terminal", "defaults",
                        "hosts", "keys",
                    ]));
                }
            }
        }
        trigger::check_commands(document, check)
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

    pub fn keymap_names(&self) -> Vec<String> {
        self.catalog("keymap", keymap::BUILT_IN).names()
    }

    /// A setting's common values, with the user's own profiles.
    pub fn choices(&self, setting: Setting) -> Vec<String> {
        let mut choices = setting.choices();
        if setting == Setting::Profile {
            choices.splice(1.., self.profiles().names());
        }
        choices
    }

    pub fn profiles(&self) -> Profiles {
        Profiles::beside(self.folder.as_deref())
    }

    /// The settings of a port that has no host yet.
    pub fn base_settings(&self) -> Overrides {
        self.flags.clone().over(&self.defaults)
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
                HostEntry::new(name, address)
            }
        };

        entry.settings = entry.settings.with(&self.flags).over(&self.defaults);
        Ok(entry)
    }

    /// Whether config.toml itself has this host.
    pub fn has_own_host(&self, name: &str) -> bool {
        let mut own = self.hosts.iter().take(self.host_folder.own_hosts());
        own.any(|host| host.name.eq_ignore_ascii_case(name))
    }

    /// These hosts, and then those of each group.
    pub fn resolve_all(
        &self,
        hosts: impl Iterator<Item = String>,
        groups: &[String],
    ) -> Result<Vec<HostEntry>, String> {
        let mut names: Vec<_> = hosts.collect();
        let mut seen = HashSet::new();
        for group in groups {
            let members = self.hosts.group(group);
            if members.is_empty() {
                let advice = match self.hosts.groups().next() {
                    Some(_) => super::suggest(group, self.hosts.groups()),
                    None => "the host book has none".into(),
                };
                return Err(format!("there is no group '{group}'; {advice}"));
            }
            let new = members.into_iter().filter(|host| seen.insert(&host.name));
            names.extend(new.map(|host| host.name.clone()));
        }
        names
            .iter()
            .map(|name| self.resolve(name).map_err(|fault| fault.to_string()))
            .collect()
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
        text += &format!("control = {}\n", !self.refuses_control);
        text += &format!("terminal = {}\n", toml::Value::from(self.terminal.clone()));

        text += "\n[defaults]\n";
        let defaults = self.defaults.with(&self.flags);
        text += &setting_lines(&defaults, Setting::ALL.iter().copied());

        for host in &self.hosts {
            text += "\n";
            text += &host.to_toml();
        }

        let tables = self.hosts.iter().map(|host| &host.settings);
        text += &profile_comments(tables.chain([&defaults]));

        text += "\n[keys]\n";
        for (keys, line) in self.keymap.bindings() {
            text += &format!("{} = {}\n", quote(&keymap::spell(keys)), quote(line));
        }
        text
    }
}

/// What each profile that these tables name holds. It is in comments, since config.toml has no place for it.
fn profile_comments<'a>(tables: impl Iterator<Item = &'a Overrides>) -> String {
    let mut seen = HashSet::new();
    let mut text = String::new();
    for profile in tables.filter_map(Overrides::profile) {
        if let Some(name) = &profile.name
            && seen.insert(name.to_ascii_lowercase())
        {
            text += &format!("\n# The profile {name:?}:\n");
            for line in setting_lines(&profile.settings, profile.settings.keys()).lines() {
                text += &format!("# {line}\n");
            }
        }
    }
    text
}
