//! The host book: its entries in the order of the file, with indexes so that a look-up never walks the list.

use std::collections::HashMap;
use std::ops::Deref;

use super::address::Address;
use super::settings::Overrides;

#[derive(Clone, Debug)]
pub struct HostEntry {
    pub name: String,
    pub address: Address,
    pub number: Option<u32>,
    pub settings: Overrides,
}

/// It reads as a slice of entries.
#[derive(Clone, Debug, Default)]
pub struct HostBook {
    entries: Vec<HostEntry>,
    by_name: HashMap<String, usize>,
    by_lowercase_name: HashMap<String, usize>,
    by_number: HashMap<u32, usize>,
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
        self.entries.push(entry);
    }

    /// The entry with exactly this name, else the first that has it in another case.
    pub fn named(&self, name: &str) -> Option<&HostEntry> {
        let index = self
            .by_name
            .get(name)
            .or_else(|| self.by_lowercase_name.get(&name.to_ascii_lowercase()))?;
        self.entries.get(*index)
    }

    pub fn numbered(&self, number: u32) -> Option<&HostEntry> {
        self.entries.get(*self.by_number.get(&number)?)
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
