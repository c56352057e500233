//! A thread that writes one batch of a flood to a file, while the loop shows the next.

use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

/// The thread ends when this is dropped.
pub struct Scribe {
    batches: Sender<Vec<u8>>,
    written: Receiver<io::Result<Vec<u8>>>,
    unwritten: usize,
}

impl Scribe {
    pub fn start(mut file: Arc<File>) -> io::Result<Self> {
        let (batches, to_write) = mpsc::channel::<Vec<u8>>();
        let (report, written) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            for mut batch in to_write {
                let result = file.write_all(&batch);
                batch.clear();
                let _ = report.send(result.map(|()| batch));
            }
        })?;
        Ok(Self {
            batches,
            written,
            unwritten: 0,
        })
    }

    /// The bytes that it has been given and has not been seen to write.
    pub fn unwritten(&self) -> usize {
        self.unwritten
    }

    /// The last batch must have been [finished](Self::finish).
    pub fn begin(&mut self, batch: Vec<u8>) {
        self.unwritten = batch.len();
        // If the thread has gone, `finish` says so.
        let _ = self.batches.send(batch);
    }

    /// Waits for the batch that is being written, if there is one. Returns an empty buffer for another.
    pub fn finish(&mut self) -> io::Result<Vec<u8>> {
        if std::mem::take(&mut self.unwritten) == 0 {
            return Ok(Vec::new());
        }
        self.written.recv().map_err(io::Error::other)?
    }
}
