//! Profiles: named bundles of settings, which are stronger than `[defaults]` and weaker than a host's own.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::document::{Catalog, ConfigError};
use super::host_table::read_setting;
use super::settings::{Choice, Overrides, Setting};
use super::values::{Text, Value};

macro_rules! built_in {
    ($($name:literal),*) => {
        const NAMES: &[&str] = &[$($name),*];
        const BUILT_IN: &[(&str, &str)] =
            &[$(($name, include_str!(concat!("../../assets/profiles/", $name, ".toml")))),*];
    };
}

built_in! {
    "cisco-ios", "junos", "huawei", "mikrotik", "frr", "linux", "u-boot", "serial", "bbs", "mud"
}

/// Parsing gives only the name. [`Profiles`] finds the settings, which every copy then shares.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    pub name: Option<String>,
    pub settings: Arc<Overrides>,
}

impl Value for Profile {
    const CHOICES: &[&str] = NAMES;

    fn parse(text: &str) -> Result<Self, String> {
        Ok(Self {
            name: Text::parse(text)?.0,
            ..Self::default()
        })
    }

    fn show(&self) -> String {
        Text(self.name.clone()).show()
    }
}

/// Splits `HOST profile=NAME`, as OPEN and the picker take it.
pub fn split_off(text: &str) -> Option<(&str, &str)> {
    let (host, last_word) = text.trim().rsplit_once(' ')?;
    let (key, name) = last_word.split_once('=')?;
    key.eq_ignore_ascii_case("profile").then_some((host, name))
}

/// Reads each profile once, however many hosts name it. A new one sees the files as they are now.
pub struct Profiles {
    catalog: Catalog,
    /// By their names in lower case.
    loaded: HashMap<String, Profile>,
}

impl Profiles {
    /// `folder` is that of config.toml.
    pub fn beside(folder: Option<&Path>) -> Self {
        Self {
            catalog: Catalog {
                kind: "profile",
                built_in: BUILT_IN,
                folder: folder.map(|folder| folder.join("profiles")),
            },
            loaded: HashMap::new(),
        }
    }

    pub fn names(&self) -> Vec<String> {
        let mut names = self.catalog.names();
        // An editor's lock file is hidden.
        names.retain(|name| !name.starts_with('.') && !name.contains(char::is_control));
        names
    }

    pub fn load(&mut self, name: &str) -> Result<Profile, ConfigError> {
        if let Some(profile) = self.loaded.get(&name.to_ascii_lowercase()) {
            return Ok(profile.clone());
        }

        let mut settings = Overrides::default();
        for document in self.catalog.lineage(name)? {
            for entry in document.entries()? {
                match Setting::from_key(&entry.key) {
                    Ok(Setting::Profile) => {
                        return Err(entry.wrong_value("a profile names another with inherits"));
                    }
                    Ok(Setting::Listen) => {
                        return Err(entry.wrong_value("it goes under [defaults]"));
                    }
                    Err(_) if entry.key == "inherits" => {}
                    _ => read_setting(&entry, &mut settings, None)?,
                }
            }
        }

        let profile = Profile {
            name: Some(name.into()),
            settings: Arc::new(settings),
        };
        self.loaded
            .insert(name.to_ascii_lowercase(), profile.clone());
        Ok(profile)
    }

    /// Gives the choice of a profile its settings. Any other choice is returned as it is.
    pub fn complete(&mut self, choice: Choice) -> Result<Choice, String> {
        match choice {
            Choice::Profile(Profile {
                name: Some(name), ..
            }) => self
                .load(&name)
                .map(Choice::Profile)
                .map_err(|fault| fault.0),
            other => Ok(other),
        }
    }

    /// [`Overrides::set`], for a setting that may be `profile`.
    pub fn set(
        &mut self,
        into: &mut Overrides,
        setting: Setting,
        text: &str,
    ) -> Result<(), String> {
        let choice = self.complete(Choice::parse(setting, text)?);
        into.insert(choice.map_err(|fault| format!("{}: {fault}", setting.key()))?);
        Ok(())
    }

    /// The first fault in any profile, whether or not a host names it.
    pub fn check_all(&mut self) -> Result<(), ConfigError> {
        for name in self.names() {
            self.load(&name)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
