//! Writing a recording in asciicast v2: a JSON header, then one event on each line. Keys are never recorded.

use std::path::{Path, PathBuf};
use std::time::Instant;

use serde_json::{Value, json};

use super::outlet::Outlet;
use crate::config::paths;
use crate::net::Delivery;
use crate::size::WindowSize;

pub struct Recorder {
    pub outlet: Outlet,
    began: Instant,
    size: WindowSize,
}

impl Recorder {
    /// An earlier recording is kept, and this one takes the next free name.
    pub fn create(path: &Path, size: WindowSize, term: &str, now: Instant) -> Result<Self, String> {
        let is_free = |path: &PathBuf| {
            path.metadata()
                .map_or(true, |it| it.len() == 0 || !it.is_file())
        };
        let free = paths::numbered(path).find(is_free);
        let path = free.ok_or_else(|| format!("{}: every name is taken", path.display()))?;
        let mut recorder = Self {
            outlet: Outlet::open(&path)?,
            began: now,
            size,
        };

        let time = jiff::Timestamp::now().as_second();
        recorder.line(&json!({
            "version": 2,
            "width": size.columns,
            "height": size.rows,
            "timestamp": time,
            "env": {"TERM": term},
        }));
        recorder.flush(now)?;
        Ok(recorder)
    }

    fn line(&mut self, value: &Value) {
        self.outlet.push(&format!("{value}\n"));
    }

    pub fn write(&mut self, text: &str, size: WindowSize, now: Instant) {
        let time = now.duration_since(self.began).as_micros() as f64 / 1e6;
        if std::mem::replace(&mut self.size, size) != size {
            self.line(&json!([time, "r", size.to_string()]));
        }
        if !text.is_empty() {
            self.line(&json!([time, "o", text]));
        }
    }

    /// A recording that is moved goes on where it is, since a new file would lack its start.
    pub fn flush(&mut self, now: Instant) -> Result<Delivery, String> {
        if self.outlet.backlog() > 0 && self.outlet.is_deleted() {
            return Err(format!(
                "{}: it has been deleted",
                self.outlet.path().display()
            ));
        }
        self.outlet.flush(now)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::record::cast::{Cast, Change};

    #[test]
    fn a_recording_reads_back_and_never_replaces_another() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.cast");
        let now = Instant::now();
        let size = WindowSize::default();
        let wider = WindowSize {
            columns: 100,
            rows: 30,
        };
        let mut recorder = Recorder::create(&path, size, "vt100", now).unwrap();
        recorder.write("\"é\"\x1b[m\r\n", wider, now + Duration::from_millis(1500));
        recorder.flush(now).unwrap();
        assert_eq!(
            Recorder::create(&path, size, "vt100", now)
                .unwrap()
                .outlet
                .path(),
            folder.path().join("a.1.cast")
        );

        let changes = [
            Change::Resize(wider),
            Change::Output("\"é\"\x1b[m\r\n".into()),
        ];
        let mut cast = Cast::open(&path).unwrap();
        assert_eq!(cast.size, size);
        assert_eq!(
            cast.changes(),
            changes.map(|it| (Duration::from_millis(1500), it))
        );
    }
}
