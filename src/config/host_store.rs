//! Writing the files of `hosts/`. Each is written whole or not at all, and only if it reads back.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use toml_edit::{DocumentMut, Item, Table};

use super::document::{ConfigError, Document, MAX_FILE};
use super::host_book::{HostBook, HostEntry};
use super::{host_table, paths};
use crate::system::error;

/// The group of the hosts that SAVE keeps.
pub const SAVED: &str = "saved";
/// The first line of an imported file. A file without it is somebody's own work.
const IMPORTED: &str = "# Written by teletip import. Importing again replaces this file.";

pub struct HostStore {
    folder: PathBuf,
}

impl HostStore {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder }
    }

    fn file(&self, group: &str) -> PathBuf {
        self.folder.join(format!("{group}.toml"))
    }

    /// Makes `hosts` the whole of a group's file, and returns its path.
    pub fn import(&self, group: &str, hosts: &[HostEntry]) -> Result<PathBuf, ConfigError> {
        if !is_file_name(group) || group.eq_ignore_ascii_case(SAVED) {
            return Err(ConfigError(format!(
                "'{group}' cannot name an imported group; choose another with --name"
            )));
        }

        let path = self.file(group);
        if Document::read(&path)?.is_some_and(|old| !old.text().starts_with(IMPORTED)) {
            return Err(ConfigError(format!(
                "{} was not written by import; remove it, or choose another group with --name",
                path.display()
            )));
        }

        let tables: Vec<String> = hosts.iter().map(HostEntry::to_toml).collect();
        replace(&path, &format!("{IMPORTED}\n\n{}", tables.join("\n")))?;
        Ok(path)
    }

    /// Puts `host` among the saved ones, and returns the file's path. The rest of the file stays as it was.
    pub fn save(&self, host: &HostEntry, book: &HostBook) -> Result<PathBuf, ConfigError> {
        let path = self.file(SAVED);
        let _lock = self.lock().map_err(|error| fault(&path, &error))?;
        let old = Document::read(&path)?.unwrap_or_else(|| Document::new("", ""));

        let saved = host_table::read_file(&old, None)?;
        let namesake = saved.named(&host.name);
        if let Some(known) = book.named(&host.name)
            && namesake.is_none_or(|namesake| namesake.name != known.name || !known.is_in(SAVED))
        {
            return Err(ConfigError(format!(
                "another file of the host book has {}; choose another name",
                known.name
            )));
        }

        let text = with_host(old.text(), host, namesake).ok_or_else(|| {
            ConfigError(format!(
                "{}: its hosts are not [hosts.NAME] tables",
                path.display()
            ))
        })?;
        replace(&path, &text)?;
        Ok(path)
    }

    /// Two programs that saved at once would lose one of the two hosts.
    fn lock(&self) -> io::Result<File> {
        fs::create_dir_all(&self.folder)?;
        // Windows cannot lock a file that is open only for appending.
        let lock = paths::open(
            &self.folder.join(".lock"),
            File::options().write(true).create(true),
        )?;
        match lock.try_lock() {
            Err(fs::TryLockError::WouldBlock) => {
                Err(io::Error::other("another teletip is writing it; try again"))
            }
            // A file system that has no locks can still be written.
            _ => Ok(lock),
        }
    }
}

/// `text` with the table of `host` added, or laid over that of its `namesake`.
fn with_host(text: &str, host: &HostEntry, namesake: Option<&HostEntry>) -> Option<String> {
    let Some(namesake) = namesake else {
        let joined = format!("{}\n\n{}", text.trim_end(), host.to_toml());
        return Some(joined.trim_start().into());
    };

    let new: DocumentMut = host.to_toml().parse().ok()?;
    let mut document: DocumentMut = text.parse().ok()?;
    let hosts = document.get_mut("hosts")?.as_table_mut()?;
    let table: &mut Table = hosts.get_mut(&namesake.name)?.as_table_mut()?;

    // What was written for one host, above all its login, must not pass to another.
    if namesake.address.to_string() != host.address.to_string() {
        table.clear();
    }
    for (key, value) in new.get("hosts")?.get(&host.name).and_then(Item::as_table)? {
        table.insert(key, value.clone());
    }
    Some(document.to_string())
}

/// Whether every system takes `name` for a plain file's, and does not hide it.
fn is_file_name(name: &str) -> bool {
    let is_barred = |c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c);
    !name.trim().is_empty()
        && !name.starts_with(['.', '-'])
        && !name.contains(is_barred)
        && !paths::is_reserved(name)
}

fn replace(path: &Path, text: &str) -> Result<(), ConfigError> {
    // A file that could not be read would stop teletip from starting.
    if text.len() as u64 > MAX_FILE {
        return Err(fault(
            path,
            &io::Error::other("it would be larger than 8 MiB"),
        ));
    }
    host_table::read_file(&Document::new(path.display().to_string(), text), None)?;

    super::paths::write_whole(path, text).map_err(|error| fault(path, &error))
}

fn fault(path: &Path, error: &io::Error) -> ConfigError {
    ConfigError(error::fault(path, error))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::address::Address;
    use crate::config::settings::Setting;

    fn host(name: &str, address: &str) -> HostEntry {
        HostEntry::new(name.into(), Address::parse(address).unwrap())
    }

    #[test]
    fn saving_keeps_what_was_written_by_hand_but_gives_no_login_to_another_host() {
        let folder = tempfile::tempdir().unwrap();
        let store = HostStore::new(folder.path().into());
        let by_hand =
            "# mine\n[hosts.a]\naddress = \"a:23\"\nlogin = [{ expect = 'x', send = 'y' }]\n";
        fs::write(store.file(SAVED), by_hand).unwrap();
        let save = |host: &HostEntry| {
            fs::read_to_string(store.save(host, &HostBook::default()).unwrap()).unwrap()
        };

        let other = "\n[hosts.\"b 2\"]\naddress = \"b:23\"\n";
        assert_eq!(save(&host("b 2", "b")), format!("{by_hand}{other}"));

        let mut changed = host("A", "a");
        changed.settings.set(Setting::Backspace, "bs").unwrap();
        assert_eq!(
            save(&changed),
            format!("{by_hand}backspace = \"bs\"\n{other}")
        );

        assert_eq!(
            save(&host("a", "c")),
            format!("# mine\n[hosts.a]\naddress = \"c:23\"\n{other}")
        );
    }

    #[test]
    fn saving_refuses_a_name_of_another_file_and_leaves_a_faulty_file_alone() {
        let folder = tempfile::tempdir().unwrap();
        let store = HostStore::new(folder.path().into());
        let mut book = HostBook::default();
        book.push(host("core", "a"));

        let fault = store.save(&host("Core", "b"), &book).unwrap_err().0;
        assert!(fault.contains("has core"), "{fault}");

        fs::write(store.file(SAVED), "[hosts").unwrap();
        let fault = store.save(&host("b", "b"), &book).unwrap_err().0;
        assert!(fault.contains("saved.toml:1"), "{fault}");
        assert_eq!(fs::read_to_string(store.file(SAVED)).unwrap(), "[hosts");
    }

    #[test]
    fn an_import_replaces_only_an_import_and_stays_in_its_folder() {
        let folder = tempfile::tempdir().unwrap();
        let store = HostStore::new(folder.path().join("hosts"));

        store.import("lab", &[host("old", "a")]).unwrap();
        let path = store.import("lab", &[host("new", "a")]).unwrap();
        let text = fs::read_to_string(&path).unwrap();
        assert!(text.contains("new") && !text.contains("old"), "{text}");

        fs::write(&path, "# mine").unwrap();
        for group in ["lab", "Saved", "../config", ".hidden", "-x", "", "a\x1b"] {
            assert!(store.import(group, &[host("a", "a")]).is_err(), "{group}");
        }
        assert_eq!(fs::read_to_string(&path).unwrap(), "# mine");
        assert_eq!(fs::read_dir(&store.folder).unwrap().count(), 1);
    }
}
