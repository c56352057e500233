//! Recordings in asciicast v2: a JSON header, then one event on each line. Keys are never recorded.

mod reader;
#[cfg(test)]
mod reading_tests;
mod recording;
mod text;

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};

use crate::config::paths;
use crate::protocol::options::naws::WindowSize;
pub use reader::{Change, Piece};
pub use recording::Cast;

pub struct Recorder {
    pub path: PathBuf,
    file: File,
    began: Instant,
    size: WindowSize,
}

impl Recorder {
    /// An earlier recording is kept, and this one takes the next free name.
    pub fn create(path: &Path, size: WindowSize, term: &str, now: Instant) -> Result<Self, String> {
        let is_free = |path: &PathBuf| path.metadata().map_or(true, |it| it.len() == 0 || !it.is_file());
        let path =
            paths::numbered(path).find(is_free).ok_or_else(|| format!("{}: every name is taken", path.display()))?;
        let file = paths::open_to_append(&path).map_err(|error| paths::fault(&path, &error))?;
        let mut recorder = Self { path, file, began: now, size };
        let time = jiff::Timestamp::now().as_second();
        let header =
            json!({"version": 2, "width": size.columns, "height": size.rows, "timestamp": time, "env": {"TERM": term}});
        recorder.line(&header).map_err(|error| paths::fault(&recorder.path, &error))?;
        Ok(recorder)
    }

    fn line(&mut self, value: &Value) -> io::Result<()> {
        self.file.write_all(format!("{value}\n").as_bytes())
    }

    pub fn write(&mut self, text: &str, size: WindowSize, now: Instant) -> io::Result<()> {
        let time = now.duration_since(self.began).as_micros() as f64 / 1e6;
        if std::mem::replace(&mut self.size, size) != size {
            self.line(&json!([time, "r", size.to_string()]))?;
        }
        if text.is_empty() { Ok(()) } else { self.line(&json!([time, "o", text])) }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_recording_reads_back_and_never_replaces_another() {
        let (folder, now, size) = (tempfile::tempdir().unwrap(), Instant::now(), WindowSize::default());
        let (path, wider) = (folder.path().join("a.cast"), WindowSize { columns: 100, rows: 30 });
        let mut recorder = Recorder::create(&path, size, "vt100", now).unwrap();
        recorder.write("\"é\"\x1b[m\r\n", wider, now + Duration::from_millis(1500)).unwrap();
        assert_eq!(Recorder::create(&path, size, "vt100", now).unwrap().path, folder.path().join("a.1.cast"));
        let changes = [Change::Resize(wider), Change::Output("\"é\"\x1b[m\r\n".into())];
        let mut cast = Cast::open(&path).unwrap();
        assert_eq!(cast.size, size);
        assert_eq!(cast.changes(), changes.map(|it| (Duration::from_millis(1500), it)));
    }
}
