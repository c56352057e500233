//! Where the user's files are, and how they are opened.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use directories::{BaseDirs, ProjectDirs, UserDirs};

pub use crate::system::files::open;
use crate::system::files::{HAS_DEVICE_NAMES, folder_under};

/// The folder of further host books, beside the configuration file.
pub const HOSTS: &str = "hosts";

fn project() -> Option<ProjectDirs> {
    ProjectDirs::from("", "", "teletip")
}

pub fn config_file() -> Option<PathBuf> {
    let folder = match folder_under("APPDATA") {
        Some(ours) => ours.join("config"),
        None => project()?.config_dir().into(),
    };
    Some(folder.join("config.toml"))
}

pub fn data_dir() -> Option<PathBuf> {
    match folder_under("APPDATA") {
        Some(ours) => Some(ours.join("data")),
        None => Some(project()?.data_dir().into()),
    }
}

/// For what should outlast a logout, and need not be backed up.
pub fn state_dir() -> Option<PathBuf> {
    if let Some(ours) = folder_under("LOCALAPPDATA") {
        return Some(ours.join("data"));
    }
    let project = project()?;
    Some(
        project
            .state_dir()
            .unwrap_or(project.data_local_dir())
            .into(),
    )
}

/// The platform's download folder if it has one, else the current directory.
pub fn download_dir() -> PathBuf {
    let folder = UserDirs::new().and_then(|dirs| dirs.download_dir().map(PathBuf::from));
    folder
        .filter(|folder| folder.is_dir())
        .unwrap_or_else(|| ".".into())
}

/// Reads a path as a user types it: perhaps in quotes, perhaps under `~`.
pub fn expand(text: &str) -> PathBuf {
    let unquoted = ['"', '\'']
        .iter()
        .find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote));
    let path = PathBuf::from(unquoted.unwrap_or(text));
    match (path.strip_prefix("~"), BaseDirs::new()) {
        (Ok(rest), Some(dirs)) => dirs.home_dir().join(rest),
        _ => path,
    }
}

/// Only a regular file, which has an end.
pub fn open_to_read(path: &Path) -> io::Result<File> {
    let file = open(path, File::options().read(true))?;
    if file.metadata()?.is_file() {
        Ok(file)
    } else {
        Err(io::Error::other("it is not a regular file"))
    }
}

/// A failure shows when the file is opened.
pub fn make_folder_for(path: &Path) {
    if let Some(folder) = path.parent() {
        let _ = std::fs::create_dir_all(folder);
    }
}

pub fn open_to_append(path: &Path) -> io::Result<File> {
    open(path, File::options().append(true).create(true))
}

/// `path`, and then names for when that is taken: `a.txt`, `a.1.txt`, `a.2.txt`.
pub fn numbered(path: &Path) -> impl Iterator<Item = PathBuf> {
    let extension = path
        .extension()
        .map(|extension| format!(".{}", extension.display()))
        .unwrap_or_default();
    std::iter::once(path.into())
        .chain((1..10_000).map(move |number| path.with_extension(format!("{number}{extension}"))))
}

/// The file is replaced whole, or not at all.
pub fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    // A link, as into a repository of settings, stays a link.
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let folder = path.parent().unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;

    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.as_file_mut().write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}

/// A file's name that is one on every system, and is neither hidden nor a flag.
pub fn safe_name(text: &str) -> String {
    // Most file systems take 255 bytes, and an extension may be added.
    const MAX_NAME: usize = 200;
    let text = crate::screen::text::printable(text)
        .replace(['/', '\\', ':', '*', '?', '"', '<', '>', '|'], "_");
    let text = text.trim_start_matches(['.', '-', ' ']);
    let name = text[..text.floor_char_boundary(MAX_NAME)].trim_end_matches(['.', ' ']);

    if names_device(name) || name.is_empty() {
        format!("_{name}")
    } else {
        name.into()
    }
}

/// Whether no file can have this name on this system.
pub fn is_reserved(name: &str) -> bool {
    HAS_DEVICE_NAMES && names_device(name)
}

/// Windows has devices of these names in every folder, whatever the extension.
fn names_device(name: &str) -> bool {
    let stem = name
        .split('.')
        .next()
        .unwrap_or_default()
        .trim_end()
        .to_uppercase();
    let is_numbered_device = ["COM", "LPT"].iter().any(|kind| {
        stem.strip_prefix(kind)
            .is_some_and(|rest| rest.chars().count() == 1 && rest.chars().all(char::is_numeric))
    });
    is_numbered_device || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&*stem)
}

#[test]
fn a_safe_name_is_one_ordinary_file_in_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    for (name, safe) in [
        ("C:boot.ini", "C_boot.ini"),
        (r"\\nas\share\a", "__nas_share_a"),
        (r"..\a", "_a"),
        ("a.txt:stream", "a.txt_stream"),
        ("::1", "__1"),
        ("a.exe. .", "a.exe"),
        ("nul", "_nul"),
        ("Aux .tar.gz", "_Aux .tar.gz"),
        ("con. ", "_con"),
        ("COM¹.log", "_COM¹.log"),
        ("conout$", "_conout$"),
        ("com10", "com10"),
        (". .", "_"),
    ] {
        assert_eq!(safe_name(name), safe);
        std::fs::write(folder.path().join(safe), "").unwrap();
        let mut listed = folder.path().read_dir().unwrap().flatten();
        assert!(listed.any(|entry| entry.file_name() == safe), "{safe}");
    }
}
