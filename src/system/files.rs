//! Opening files, and telling one from another.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

/// Whether names such as `aux.log` are devices, and no files.
pub const HAS_DEVICE_NAMES: bool = cfg!(windows);

/// Opens without waiting, even for the other end of a FIFO. Only its owner may read a file that is created.
///
/// On Windows a file gets the permissions of its folder.
pub fn open(path: &Path, options: &mut OpenOptions) -> io::Result<File> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::OpenOptionsExt;
        options
            .mode(0o600)
            .custom_flags(rustix::fs::OFlags::NONBLOCK.bits() as i32);
    }
    options.open(path)
}

/// Our folder under one of Windows' variables, such as APPDATA. The `directories` crate reads only those of Unix.
pub fn folder_under(variable: &str) -> Option<PathBuf> {
    let base = PathBuf::from(std::env::var_os(variable).filter(|_| cfg!(windows))?);
    base.is_absolute().then(|| base.join("teletip"))
}

/// Whether a regular file that is open is no longer the one at `path`.
#[cfg(unix)]
pub fn has_moved(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    let identity = |file: std::fs::Metadata| (file.dev(), file.ino());
    file.metadata().is_ok_and(|ours| {
        ours.is_file() && path.metadata().map(identity).ok() != Some(identity(ours))
    })
}

#[cfg(windows)]
pub fn has_moved(file: &File, path: &Path) -> bool {
    use std::os::windows::fs::OpenOptionsExt;

    let identity = |file: &File| {
        let facts = winapi_util::file::information(file).ok()?;
        Some((facts.volume_serial_number(), facts.file_index()))
    };
    // With no access asked for, no other program's hold on the file is in the way.
    let named = || File::options().access_mode(0).open(path).ok();
    is_regular(file) && named().and_then(|named| identity(&named)) != identity(file)
}

/// Whether a regular file that is open has no name left.
#[cfg(unix)]
pub fn is_deleted(file: &File) -> bool {
    use std::os::unix::fs::MetadataExt;
    file.metadata()
        .is_ok_and(|file| file.is_file() && file.nlink() == 0)
}

#[cfg(windows)]
pub fn is_deleted(file: &File) -> bool {
    is_regular(file)
        && winapi_util::file::information(file).is_ok_and(|facts| facts.number_of_links() == 0)
}

/// The standard library takes a pipe or a console for a file.
#[cfg(windows)]
fn is_regular(file: &File) -> bool {
    winapi_util::file::typ(file).is_ok_and(|kind| kind.is_disk())
}

#[test]
fn a_file_has_moved_even_if_another_has_taken_its_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    let file = open(&path, File::options().append(true).create(true)).unwrap();
    assert!(!has_moved(&file, &path));

    std::fs::rename(&path, folder.path().join("old")).unwrap();
    assert!(has_moved(&file, &path));
    std::fs::write(&path, "").unwrap();
    assert!(has_moved(&file, &path) && !is_deleted(&file));
}
