//! The `hosts` folder beside config.toml. Each `NAME.toml` in it adds hosts, all in the group NAME.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

use super::document::{ConfigError, Document};
use super::host_book::{HostBook, HostEntry};
use super::host_store::{HostStore, SAVED};
use super::host_table;
use super::profile::Profiles;

#[derive(Clone, Debug, Default)]
pub struct HostFolder {
    path: Option<PathBuf>,
    /// How many entries at the head of the book are config.toml's.
    own_hosts: usize,
    /// The files as they were when last read.
    files: Vec<HostFile>,
}

/// Enough to tell that a file has changed without reading it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct HostFile {
    group: String,
    path: PathBuf,
    size: u64,
    modified: Option<SystemTime>,
}

impl HostFolder {
    pub fn new(path: PathBuf, own_hosts: usize) -> Self {
        Self {
            path: Some(path),
            own_hosts,
            files: Vec::new(),
        }
    }

    pub fn own_hosts(&self) -> usize {
        self.own_hosts
    }

    pub fn store(&self) -> Option<HostStore> {
        self.path.clone().map(HostStore::new)
    }

    /// For after a write, which may be too quick and too small to show in a file's time and size.
    pub fn forget_files(&mut self) {
        self.files.clear();
    }

    /// Brings the folder's part of `book` up to date. A fault changes nothing.
    pub fn refresh(
        &mut self,
        book: &mut HostBook,
        profiles: &mut Profiles,
    ) -> Result<(), ConfigError> {
        let Some(path) = &self.path else {
            return Ok(());
        };
        let files =
            list(path).map_err(|error| ConfigError(format!("{}: {error}", path.display())))?;
        if files == self.files {
            return Ok(());
        }

        let mut fresh = HostBook::default();
        for host in book.iter().take(self.own_hosts) {
            fresh.push(host.clone());
        }
        for file in &files {
            // It may have been removed since it was listed.
            let Some(document) = Document::read(&file.path)? else {
                continue;
            };
            for host in &host_table::read_file(&document, Some(profiles))? {
                add(&mut fresh, host.clone(), &file.group);
            }
        }

        *book = fresh;
        self.files = files;
        Ok(())
    }
}

/// The earlier host keeps a name or a number that two claim. Every lab has an R1, so the later
/// one is not dropped, but becomes `GROUP/R1`.
fn add(book: &mut HostBook, mut host: HostEntry, group: &str) {
    while book.named(&host.name).is_some() {
        host.name = format!("{group}/{}", host.name);
    }
    host.number = host
        .number
        .filter(|&number| book.numbered(number).is_none());

    if !host.is_in(group) {
        host.groups.insert(0, group.into());
    }
    book.push(host);
}

/// In the order of their names, but the saved hosts first, so that no import takes a name from one.
fn list(folder: &Path) -> io::Result<Vec<HostFile>> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }

    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        files.extend(HostFile::at(entry?.path()));
    }
    files.sort();
    files.sort_by_key(|file| file.group != SAVED);
    Ok(files)
}

impl HostFile {
    /// `None` for what is no host book, such as an editor's hidden lock file.
    fn at(path: PathBuf) -> Option<Self> {
        let group = path.file_stem()?.to_str()?.to_owned();
        if group.starts_with('.') || !path.extension()?.eq_ignore_ascii_case("toml") {
            return None;
        }

        let metadata = fs::metadata(&path).ok().filter(fs::Metadata::is_file)?;
        Some(Self {
            group,
            path,
            size: metadata.len(),
            modified: metadata.modified().ok(),
        })
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use tempfile::TempDir;

    use crate::config::Config;

    fn load(files: &[(&str, &str)]) -> (TempDir, Config) {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("hosts")).unwrap();
        for (name, text) in files {
            fs::write(folder.path().join(name), text).unwrap();
        }

        let file = folder.path().join("config.toml");
        let config = Config::load(Some(&file), None, |_| Ok(())).unwrap();
        (folder, config)
    }

    fn members(config: &Config, group: &str) -> Vec<String> {
        let hosts = config.hosts.group(group);
        hosts.iter().map(|host| host.name.clone()).collect()
    }

    #[test]
    fn each_file_is_a_group_and_config_toml_wins_a_clash() {
        let (_folder, config) = load(&[
            (
                "config.toml",
                "[hosts.r1]\naddress = 'own'\nnumber = 1\ngroups = ['Core', 'core']",
            ),
            (
                "hosts/lab.toml",
                "[hosts.R1]\naddress = 'a'\nnumber = 1\n[hosts.R2]\naddress = 'b'\ngroups = 'core'",
            ),
            ("hosts/.#lab.toml", "not TOML"),
            ("hosts/notes.txt", "not TOML"),
        ]);

        assert_eq!(config.hosts.groups().collect::<Vec<_>>(), ["Core", "lab"]);
        assert_eq!(members(&config, "CORE"), ["r1", "R2"]);
        assert_eq!(members(&config, "lab"), ["lab/R1", "R2"]);
        for (text, host) in [
            ("R1", "own"),
            ("1", "own"),
            ("lab/R1", "a"),
            ("lab/R2", "b"),
        ] {
            assert_eq!(config.resolve(text).unwrap().address.host, host);
        }

        let printed = Config::from_bytes(config.to_toml().as_bytes(), |_| Ok(())).unwrap();
        assert_eq!(members(&printed, "lab"), ["lab/R1", "R2"]);
    }

    #[test]
    fn a_refresh_follows_the_folder_and_a_fault_changes_nothing() {
        let (folder, mut config) = load(&[("config.toml", "[hosts.own]\naddress = 'a'")]);
        let file = folder.path().join("hosts/lab.toml");

        fs::write(&file, "[hosts.r1]\naddress = 'b'").unwrap();
        config.refresh_hosts().unwrap();
        assert_eq!(members(&config, "lab"), ["r1"]);

        fs::write(&file, "[hosts.r2]\naddress = 'b'\ngroups = [1]").unwrap();
        let fault = config.refresh_hosts().unwrap_err().0;
        assert!(fault.contains("lab.toml:3: groups"), "{fault}");
        assert_eq!(members(&config, "lab"), ["r1"]);

        fs::remove_file(&file).unwrap();
        config.refresh_hosts().unwrap();
        assert_eq!(config.hosts.len(), 1);
    }
}
