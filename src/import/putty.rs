//! PuTTY's saved sessions: an export of Windows' registry, or on Unix a folder with a file for each.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::found::{Draft, Found};
use super::ini::{self, Section};
use super::{decode, read_file};
use crate::config::settings::Setting;
use crate::system::error;

pub fn is_registry_key(section: &Section<'_>) -> bool {
    let start = section.heading.and_then(|heading| heading.get(..5));
    start.is_some_and(|start| start.eq_ignore_ascii_case("HKEY_"))
}

pub fn read_registry(sections: &[Section<'_>], found: &mut Found) {
    for section in sections.iter().filter(|section| is_registry_key(section)) {
        let mut path = section.heading.unwrap_or_default().rsplit('\\');
        if let (Some(name), Some(parent)) = (path.next(), path.next())
            && parent.eq_ignore_ascii_case("Sessions")
        {
            add(&format!("line {}", section.line), name, section, found);
        }
    }
}

/// `folder` is the one of sessions, or PuTTY's own above it.
pub fn read_folder(folder: &Path) -> io::Result<Found> {
    let inner = folder.join("sessions");
    let entries = fs::read_dir(if inner.is_dir() { &inner } else { folder })?;
    let mut files: Vec<PathBuf> = entries
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<_>>()?;
    files.sort();

    let mut found = Found::default();
    for file in files {
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        match read_file(&file) {
            Ok(bytes) => read_session_file(&name, &decode(&bytes).0, &mut found),
            Err(error) => found.add("a file", &name, Err(error::cause(&error))),
        }
    }
    Ok(found)
}

pub fn read_session_file(file_name: &str, text: &str, found: &mut Found) {
    if let Some(section) = ini::sections(text).first() {
        add("a session", file_name, section, found);
    }
}

fn add(place: &str, escaped_name: &str, section: &Section<'_>, found: &mut Found) {
    let bytes: Vec<u8> = percent_encoding::percent_decode_str(escaped_name).collect();
    let name = decode(&bytes).0;

    // This is where PuTTY keeps its defaults, and is seldom a host.
    if name != "Default Settings" || !value(section, "HostName").is_empty() {
        found.add(place, &name, session(section));
    }
}

fn session(section: &Section<'_>) -> Result<Draft, String> {
    let value = |key| value(section, key);
    let protocol = value("Protocol");
    let mut draft = Draft::new(&protocol, &value("HostName"), &value("PortNumber"))?;
    if protocol.is_empty() {
        return Err("it names no protocol, which to PuTTY means SSH".into());
    }
    // Without its proxy, the call would go by a way that the user did not choose.
    if !matches!(value("ProxyMethod").as_str(), "" | "0") {
        return Err("it goes through a proxy, which is not imported".into());
    }

    draft.set_user(&value("UserName"));
    draft.set(Setting::Term, &value("TerminalType"));
    draft.set(Setting::Encoding, &encoding_label(&value("LineCodePage")));
    match value("BackspaceIsDelete").as_str() {
        "" => {}
        "0" => draft.set(Setting::Backspace, "bs"),
        _ => draft.set(Setting::Backspace, "del"),
    }
    if protocol.eq_ignore_ascii_case("telnet") {
        let is_passive = value("PassiveTelnet") == "1";
        draft.set(
            Setting::Negotiate,
            if is_passive { "passive" } else { "active" },
        );
    }
    Ok(draft)
}

/// As a session file would have it. The registry quotes its strings, and has its numbers in hexadecimal.
fn value(section: &Section<'_>, key: &str) -> String {
    let text = section.get(key).unwrap_or_default();
    if let Some((kind, digits)) = text.split_once(':')
        && kind.eq_ignore_ascii_case("dword")
        && let Ok(number) = u32::from_str_radix(digits, 16)
    {
        return number.to_string();
    }

    match text
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
    {
        Some(quoted) => quoted.trim().replace("\\\"", "\"").replace("\\\\", "\\"),
        None => text.into(),
    }
}

/// PuTTY's names are like `ISO-8859-1:1998 (Latin-1, West Europe)` and `Win1251 (Cyrillic)`.
fn encoding_label(code_page: &str) -> String {
    let code_page = code_page.to_lowercase();
    if code_page == "use font encoding" {
        return String::new();
    }

    let label = code_page.split([':', ' ']).next().unwrap_or_default();
    label.replace("win12", "windows-12")
}
