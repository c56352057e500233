//! Keymaps: which key, or sequence of keys, runs which command.

use std::collections::{HashMap, HashSet};

use super::document::{Catalog, ConfigError, Entry};
use super::key_tree::KeyTree;
use crate::screen::key::{Key, KeyModifiers};

pub(super) const BUILT_IN: &[(&str, &str)] = &[
    ("default", include_str!("../../keymaps/default.toml")),
    ("screen", include_str!("../../keymaps/screen.toml")),
    ("minimal", include_str!("../../keymaps/minimal.toml")),
];

const UNNAMED_GROUP: &str = "more";

/// Says what is wrong with a command line. Commands are a layer above this one.
pub type CheckCommand = fn(&str) -> Result<(), String>;

#[derive(Clone, Debug, Default)]
pub struct Keymap {
    pub name: String,
    /// The key that opens the command line.
    pub escape: Option<Key>,
    bindings: Vec<(Vec<Key>, String)>,
    /// The first key of each binding, close together, since every typed key is looked for.
    first_keys: Vec<Key>,
    /// What the pop-up calls a prefix.
    groups: Vec<(Vec<Key>, String)>,
}

pub enum Lookup<'a> {
    Command(&'a str),
    /// More keys must follow. This is the name of the group.
    Prefix(&'a str),
    Unbound,
}

pub fn spell(keys: &[Key]) -> String {
    keys.iter()
        .map(Key::to_string)
        .collect::<Vec<_>>()
        .join(" ")
}

fn is_none(text: &str) -> bool {
    ["", "none", "false"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(text))
}

impl Keymap {
    /// Ctrl-] and no bindings.
    pub fn bare(name: &str) -> Self {
        Self {
            name: name.into(),
            escape: Some(Key::typing('\x1d')),
            ..Self::default()
        }
    }

    pub(super) fn load(
        catalog: &Catalog,
        name: &str,
        check: CheckCommand,
    ) -> Result<Self, ConfigError> {
        let mut keymap = Self::bare(name);
        for document in catalog.lineage(name)? {
            for entry in document.entries()? {
                keymap.read_entry(&entry, check)?;
            }
        }
        Ok(keymap)
    }

    pub(super) fn read_entry(
        &mut self,
        entry: &Entry<'_>,
        check: CheckCommand,
    ) -> Result<(), ConfigError> {
        match entry.key.to_lowercase().as_str() {
            "inherits" => {}
            "escape" => self
                .set_escape(&entry.text()?)
                .map_err(|fault| entry.wrong_value(fault))?,
            "keys" => self.read_bindings(entry, check)?,
            "groups" => {
                for group in entry.entries()? {
                    self.groups.push((read_keys(&group)?, group.text()?));
                }
            }
            _ => return Err(entry.unknown(&["inherits", "escape", "keys", "groups"])),
        }
        Ok(())
    }

    fn read_bindings(&mut self, table: &Entry<'_>, check: CheckCommand) -> Result<(), ConfigError> {
        for binding in table.entries()? {
            let keys = read_keys(&binding)?;
            let line = binding.text()?;
            if !is_none(&line) {
                check(&line).map_err(|fault| binding.wrong_value(fault))?;
            }
            self.bindings.push((keys, line));
        }

        // A binding replaces any earlier one that it would hide, or be hidden by. So does "none".
        let mut later = KeyTree::default();
        self.bindings.reverse();
        self.bindings
            .retain(|(keys, line)| later.insert(keys) && !is_none(line));
        self.bindings.reverse();

        self.first_keys = self
            .continuations(&[])
            .into_iter()
            .map(|(key, _)| key)
            .collect();
        Ok(())
    }

    pub fn set_escape(&mut self, text: &str) -> Result<(), String> {
        self.escape = if is_none(text) {
            None
        } else {
            Some(text.parse()?)
        };
        Ok(())
    }

    /// The escape key as telnet(1) writes it, such as `^]`.
    pub fn escape_in_carets(&self) -> String {
        let Some(key) = self.escape else {
            return "off".into();
        };
        match key.character() {
            Some(c) if c.is_ascii_control() => format!("^{}", char::from(c as u8 ^ 0x40)),
            _ => key.to_string(),
        }
    }

    pub fn bindings(&self) -> impl Iterator<Item = (&[Key], &str)> {
        self.bindings
            .iter()
            .map(|(keys, line)| (&keys[..], line.as_str()))
    }

    /// Whether `key` is the escape key, or starts a binding.
    pub fn takes(&self, key: Key) -> bool {
        self.escape == Some(key) || self.first_keys.contains(&key)
    }

    pub fn has_alt_keys(&self) -> bool {
        self.first_keys
            .iter()
            .any(|key| key.modifiers.contains(KeyModifiers::ALT))
    }

    pub fn lookup(&self, keys: &[Key]) -> Lookup<'_> {
        match self.bindings().find(|(bound, _)| bound.starts_with(keys)) {
            Some((bound, line)) if bound == keys => Lookup::Command(line),
            Some(_) => {
                let group = self.groups.iter().rfind(|(group, _)| group == keys);
                Lookup::Prefix(group.map_or(UNNAMED_GROUP, |(_, name)| name))
            }
            None => Lookup::Unbound,
        }
    }

    /// The keys that may follow `prefix`, in the order of the file.
    pub fn continuations(&self, prefix: &[Key]) -> Vec<(Key, Lookup<'_>)> {
        let mut group_names = HashMap::new();
        for (keys, name) in &self.groups {
            if let Some([last]) = keys.strip_prefix(prefix) {
                group_names.insert((last.code, last.modifiers), name.as_str());
            }
        }

        let mut seen = HashSet::new();
        let mut found = Vec::new();
        for (keys, line) in self.bindings() {
            let Some([next, rest @ ..]) = keys.strip_prefix(prefix) else {
                continue;
            };
            let id = (next.code, next.modifiers);
            if seen.insert(id) {
                let group = group_names.get(&id).copied().unwrap_or(UNNAMED_GROUP);
                let lookup = if rest.is_empty() {
                    Lookup::Command(line)
                } else {
                    Lookup::Prefix(group)
                };
                found.push((*next, lookup));
            }
        }
        found
    }

    /// The shortest binding of the command that is spelt `line`.
    pub fn key_for(&self, line: &str) -> Option<String> {
        let bound = self
            .bindings()
            .filter(|(_, bound)| bound.eq_ignore_ascii_case(line));
        bound
            .min_by_key(|(keys, _)| keys.len())
            .map(|(keys, _)| spell(keys))
    }

    /// How to tell a user to run a command: by its key, else by the command line.
    pub fn advice(&self, line: &str) -> String {
        match (self.key_for(line), self.escape) {
            (Some(keys), _) => keys,
            (None, Some(escape)) => format!("{escape} {line}"),
            (None, None) if line == "quit" => "Ctrl-c".into(),
            (None, None) => "(no key)".into(),
        }
    }
}

fn read_keys(entry: &Entry<'_>) -> Result<Vec<Key>, ConfigError> {
    let keys: Vec<Key> = entry
        .key
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, String>>()
        .map_err(|it| entry.fault(it))?;
    if keys.is_empty() {
        Err(entry.fault("a binding needs a key"))
    } else {
        Ok(keys)
    }
}
