//! The host book: its entries in the order of the file, with indexes so that a look-up never walks the list.

use std::collections::{BTreeMap, HashMap};
use std::ops::Deref;

use super::address::Address;
use super::settings::Overrides;

#[derive(Clone, Debug)]
pub struct HostEntry {
    pub name: String,
    pub address: Address,
    pub number: Option<u32>,
    pub groups: Vec<String>,
    pub settings: Overrides,
}

impl HostEntry {
    pub fn new(name: String, address: Address) -> Self {
        Self {
            name,
            address,
            number: None,
            groups: Vec::new(),
            settings: Overrides::default(),
        }
    }

    /// A group's name may be written in any case.
    pub fn is_in(&self, group: &str) -> bool {
        let group = group.to_lowercase();
        self.groups.iter().any(|own| own.to_lowercase() == group)
    }
}

#[derive(Clone, Debug)]
struct Group {
    /// As it was first spelt.
    name: String,
    members: Vec<usize>,
}

/// It reads as a slice of entries.
#[derive(Clone, Debug, Default)]
pub struct HostBook {
    entries: Vec<HostEntry>,
    by_name: HashMap<String, usize>,
    by_lowercase_name: HashMap<String, usize>,
    by_number: HashMap<u32, usize>,
    /// By their names in lower case.
    groups: BTreeMap<String, Group>,
}

impl HostBook {
    /// Of two entries that answer to one name, the first is found.
    pub(super) fn push(&mut self, entry: HostEntry) {
        let index = self.entries.len();
        self.by_name.entry(entry.name.clone()).or_insert(index);
        self.by_lowercase_name
            .entry(entry.name.to_ascii_lowercase())
            .or_insert(index);
        if let Some(number) = entry.number {
            self.by_number.entry(number).or_insert(index);
        }

        for name in &entry.groups {
            let group = self
                .groups
                .entry(name.to_lowercase())
                .or_insert_with(|| Group {
                    name: name.clone(),
                    members: Vec::new(),
                });
            if group.members.last() != Some(&index) {
                group.members.push(index);
            }
        }
        self.entries.push(entry);
    }

    /// The entry with exactly this name, else the first that has it in another case.
    /// A host of a group also answers to `GROUP/NAME`.
    pub fn named(&self, name: &str) -> Option<&HostEntry> {
        self.with_name(name).or_else(|| {
            let (group, name) = name.split_once('/')?;
            self.with_name(name).filter(|host| host.is_in(group))
        })
    }

    fn with_name(&self, name: &str) -> Option<&HostEntry> {
        let index = self
            .by_name
            .get(name)
            .or_else(|| self.by_lowercase_name.get(&name.to_ascii_lowercase()))?;
        self.entries.get(*index)
    }

    pub fn numbered(&self, number: u32) -> Option<&HostEntry> {
        self.entries.get(*self.by_number.get(&number)?)
    }

    /// The hosts of a group, in the order of the book. There are none if there is no such group.
    pub fn group(&self, name: &str) -> Vec<&HostEntry> {
        let Some(group) = self.groups.get(&name.to_lowercase()) else {
            return Vec::new();
        };
        group
            .members
            .iter()
            .map(|&index| &self.entries[index])
            .collect()
    }

    /// The name of every group, in alphabetical order.
    pub fn groups(&self) -> impl Iterator<Item = &str> {
        self.groups.values().map(|group| group.name.as_str())
    }
}

impl Deref for HostBook {
    type Target = [HostEntry];

    fn deref(&self) -> &[HostEntry] {
        &self.entries
    }
}

impl<'a> IntoIterator for &'a HostBook {
    type Item = &'a HostEntry;
    type IntoIter = std::slice::Iter<'a, HostEntry>;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.iter()
    }
}
