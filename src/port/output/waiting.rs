//! Received text that waits its turn to be shown.

use std::collections::VecDeque;

/// Small pieces are joined, so that the queue's memory stays near the length of its text.
const JOIN_BELOW: usize = 4096;

#[derive(Debug, Default)]
pub struct Waiting {
    pieces: VecDeque<String>,
    /// How much of the first piece has been shown.
    shown: usize,
    bytes: usize,
}

impl Waiting {
    pub fn len(&self) -> usize {
        self.bytes
    }

    pub fn push(&mut self, text: String) {
        if text.is_empty() {
            return;
        }
        self.bytes += text.len();
        match self.pieces.back_mut() {
            Some(last) if last.len() < JOIN_BELOW => last.push_str(&text),
            _ => self.pieces.push_back(text),
        }
    }

    pub fn push_front(&mut self, text: String) {
        if text.is_empty() {
            return;
        }
        if let Some(first) = self.pieces.front_mut() {
            first.drain(..std::mem::take(&mut self.shown));
        }
        self.bytes += text.len();
        self.pieces.push_front(text);
    }

    /// The next of the text, if any waits.
    pub fn front(&self) -> Option<&str> {
        Some(&self.pieces.front()?[self.shown..])
    }

    /// Takes this many bytes of [`front`](Self::front). A whole piece is not copied.
    pub fn take(&mut self, bytes: usize) -> String {
        let Some(first) = self.pieces.front() else {
            return String::new();
        };
        self.bytes -= bytes;
        if bytes == first.len() {
            return self.pieces.pop_front().unwrap_or_default();
        }

        let taken = first[self.shown..][..bytes].to_owned();
        self.shown += bytes;
        if self.shown == first.len() {
            self.pieces.pop_front();
            self.shown = 0;
        }
        taken
    }
}
