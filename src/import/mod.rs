//! Other programs' lists of hosts, read as entries for the host book.

mod csv;
mod found;
mod gns3;
mod ini;
mod putty;
mod syncterm;
#[cfg(test)]
mod tests;

use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::config::paths;
use crate::system::error;
pub use found::Found;

/// A GNS3 project holds its drawings too, so this is more than a host book's limit.
const MAX_FILE: u64 = 32 << 20;

/// Reads a file in any of the formats, or PuTTY's folder of sessions.
///
/// `server` is the address of a GNS3 server that the project names but does not locate.
pub fn read(path: &Path, server: Option<&str>) -> Result<Found, String> {
    let found = if path.is_dir() {
        putty::read_folder(path).map_err(|error| error::cause(&error))
    } else {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        read_file(path)
            .map_err(|error| error::cause(&error))
            .and_then(|bytes| parse(&name, &bytes, server))
    };
    found.map_err(|fault| format!("{}: {fault}", path.display()))
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    paths::open_to_read(path)?
        .take(MAX_FILE + 1)
        .read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE {
        return Err(io::Error::other("it is larger than 32 MiB"));
    }
    Ok(bytes)
}

/// The format is told by the content, since people rename files.
pub fn parse(file_name: &str, bytes: &[u8], server: Option<&str>) -> Result<Found, String> {
    // A ZIP archive, and the container of Excel's older files.
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(
            "this is a workbook or an archive; save the sheet as CSV, or unpack the project".into(),
        );
    }

    let mut found = Found::default();
    let (text, is_guessed) = decode(bytes);
    if is_guessed {
        found.note("the file is not Unicode, so it was read as Windows-1252");
    }

    let sections = ini::sections(&text);
    let has_key = |key| sections.iter().any(|section| section.get(key).is_some());
    if text.trim_start().starts_with('{') {
        gns3::read(&text, server, &mut found)?;
    } else if sections.iter().any(putty::is_registry_key) {
        putty::read_registry(&sections, &mut found);
    } else if has_key("HostName") {
        putty::read_session_file(file_name, &text, &mut found);
    } else if has_key("Address") {
        syncterm::read(&sections, &mut found);
    } else {
        csv::read(&text, &mut found)?;
    }
    Ok(found)
}

/// The text with LF for every line's end, and whether its encoding is only a guess.
fn decode(bytes: &[u8]) -> (String, bool) {
    // With no byte-order mark, UTF-16 shows by the zero byte of its first character.
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
        [0, ..] => (UTF_16BE, 0),
        [_, 0, ..] => (UTF_16LE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;

    // MS-DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    (text, encoding == WINDOWS_1252)
}
