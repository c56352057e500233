//! The recent hosts: a text file with one on each line, the newest first. It is a convenience, so faults are silent.

use std::io::{Read, Write};

use crate::config::paths;
use crate::screen::text::printable;

const FILE_NAME: &str = "recent-hosts";
const MAX_FILE: u64 = 64 << 10;

pub fn load() -> Vec<String> {
    let mut bytes = Vec::new();
    if let Some(folder) = paths::data_dir()
        && let Ok(file) = paths::open_to_read(&folder.join(FILE_NAME))
    {
        let _ = file.take(MAX_FILE).read_to_end(&mut bytes);
    }
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    text.lines()
        .map(|line| printable(line).trim().to_owned())
        .filter(|host| !host.is_empty())
        .collect()
}

/// The file is replaced by a rename, so that two programs at once cannot leave half a list.
pub fn save(hosts: &[String]) -> Option<()> {
    let folder = paths::data_dir()?;
    std::fs::create_dir_all(&folder).ok()?;
    let mut file = tempfile::NamedTempFile::new_in(&folder).ok()?;
    file.write_all((hosts.join("\n") + "\n").as_bytes()).ok()?;
    file.persist(folder.join(FILE_NAME)).ok().map(drop)
}
