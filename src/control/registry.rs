//! Where the sessions are: a private folder, with a socket and a lock file for each.
//!
//! The lock says that the name is taken, and the system lets go of it however the session ends. The lock file's time
//! says when the session was last typed in. It is never removed, since two sessions could then lock two files of one name.

use std::fmt;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::{Duration, Instant, SystemTime};

use super::Channel;
use crate::config::paths;
use crate::system::error::fault;
use crate::system::local::{self, Listener};

const MAX_NAME: usize = 40;
/// Far more windows than anybody has.
const MAX_WINDOWS: usize = 1000;
/// Nobody moves to another window and back in less time.
const TYPING_STEP: Duration = Duration::from_millis(250);

/// It is safe as a file's name and as a word of a command line.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SessionName(String);

impl Default for SessionName {
    fn default() -> Self {
        Self("default".into())
    }
}

impl FromStr for SessionName {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_plain = text.starts_with(char::is_alphanumeric)
            && text
                .chars()
                .all(|c| c.is_alphanumeric() || "-_.".contains(c));
        if paths::is_reserved(text) {
            Err(format!("Windows keeps the name {text} for a device"))
        } else if is_plain && text.len() <= MAX_NAME {
            Ok(Self(text.into()))
        } else {
            Err(format!(
                "a session's name is a letter or digit, then letters, digits, '-', '_' or '.', in {MAX_NAME} bytes at most"
            ))
        }
    }
}

impl fmt::Display for SessionName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

pub struct Registry {
    folder: PathBuf,
}

/// A session's hold on its name.
pub struct Registration {
    pub name: SessionName,
    /// It is dropped first, so that the socket goes while the name is still ours.
    pub listener: Listener,
    lock: File,
    last_typed: Option<Instant>,
}

impl Registration {
    pub fn note_typing(&mut self, now: Instant) {
        if self.last_typed.is_none_or(|last| now >= last + TYPING_STEP) {
            self.last_typed = Some(now);
            let _ = self.lock.set_modified(SystemTime::now());
        }
    }
}

impl Registry {
    /// A home folder may be shared by several machines, and a socket works on one.
    pub fn open() -> Result<Self, String> {
        let state = paths::state_dir().ok_or("this user has no home folder")?;
        let machine = local::machine_name().replace(|c: char| !c.is_alphanumeric(), "-");
        let folder = state.join(format!("sessions-{machine}"));
        local::make_private_folder(&folder).map_err(|error| fault(&folder, &error))?;
        Ok(Self { folder })
    }

    fn path(&self, name: &SessionName, kind: &str) -> PathBuf {
        self.folder.join(format!("{name}.{kind}"))
    }

    /// `None` if a session of that name is running.
    pub fn register(&self, name: SessionName) -> Result<Option<Registration>, String> {
        let path = self.path(&name, "lock");
        let lock = paths::open(&path, File::options().write(true).create(true))
            .map_err(|error| fault(&path, &error))?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Ok(None),
            Err(TryLockError::Error(error)) => return Err(fault(&path, &error)),
        }

        let _ = lock.set_modified(SystemTime::now());
        let path = self.path(&name, "socket");
        Ok(Some(Registration {
            listener: Listener::bind(&path).map_err(|error| fault(&path, &error))?,
            name,
            lock,
            last_typed: None,
        }))
    }

    /// For a session that ends with its terminal: `window-1`, or the next that is free.
    pub fn register_window(&self) -> Result<Registration, String> {
        for number in 1..=MAX_WINDOWS {
            if let Some(registration) = self.register(SessionName(format!("window-{number}")))? {
                return Ok(registration);
            }
        }
        Err(format!("{MAX_WINDOWS} windows are open already"))
    }

    /// `None` if no session of that name is running.
    pub async fn call(&self, name: &SessionName) -> Result<Option<Channel>, String> {
        let path = self.path(name, "socket");
        match local::connect(&path).await {
            Ok(stream) => Ok(Some(Channel::new(stream, usize::MAX))),
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::ConnectionRefused
                ) =>
            {
                Ok(None)
            }
            Err(error) => Err(fault(&path, &error)),
        }
    }

    /// Every name that a session has had, with the one last typed in first.
    pub fn names(&self) -> Result<Vec<SessionName>, String> {
        let entries = fs::read_dir(&self.folder).map_err(|error| fault(&self.folder, &error))?;
        let dated = |entry: fs::DirEntry| {
            let name: SessionName = entry
                .file_name()
                .to_str()?
                .strip_suffix(".lock")?
                .parse()
                .ok()?;
            // On Windows the entry's own time is stale while the file is open.
            Some((entry.path().metadata().ok()?.modified().ok()?, name))
        };
        let mut names: Vec<_> = entries.flatten().filter_map(dated).collect();
        names.sort();
        Ok(names.into_iter().rev().map(|(_, name)| name).collect())
    }

    /// A call to each running session, in the same order.
    pub async fn call_all(&self) -> Result<Vec<(SessionName, Channel)>, String> {
        let mut calls = Vec::new();
        for name in self.names()? {
            if let Some(channel) = self.call(&name).await? {
                calls.push((name, channel));
            }
        }
        Ok(calls)
    }
}

#[test]
fn a_name_is_never_a_path_or_a_flag() {
    for name in [
        "",
        "-x",
        "../x",
        "a/b",
        "a b",
        "a\x1b",
        ".x",
        &"x".repeat(41),
    ] {
        assert!(name.parse::<SessionName>().is_err(), "{name}");
    }
    assert!("zürich-1.lab".parse::<SessionName>().is_ok());
}
