//! SEND FILE: a file's text, streamed as a paste is.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::time::Instant;

use encoding_rs::{Decoder, Encoding};

use super::{Activity, Transfer, byte_count, progress};
use crate::config::paths;
use crate::net::{Delivery, STALL};
use crate::notice::Word;
use crate::port::{Port, PortEvent, Route, Source, Trouble};
use crate::system::error;

const CHUNK: usize = 16 << 10;

/// The length of `bytes` without a UTF-8 character that the next read may complete.
pub fn whole_characters(bytes: &[u8]) -> usize {
    let tail = bytes.len().saturating_sub(3);
    let is_cut = |&start: &usize| {
        str::from_utf8(&bytes[start..])
            .is_err_and(|it| it.valid_up_to() == 0 && it.error_len().is_none())
    };
    (tail..bytes.len()).find(is_cut).unwrap_or(bytes.len())
}

pub struct TextFile {
    path: PathBuf,
    /// `None` once it has all been read.
    file: Option<File>,
    size: u64,
    read: u64,
    /// For a file with a byte-order mark. Any other is taken as it is.
    decoder: Option<Decoder>,
    cut_character: Vec<u8>,
    is_cancelled: bool,
    /// Whether all of it had left the port at the last step. What the host has taken is known only after that.
    has_left: bool,
    delivery: Delivery,
    next_look: Option<Instant>,
}

impl TextFile {
    pub fn open(path: PathBuf) -> Result<Self, String> {
        let opened = paths::open_to_read(&path).and_then(|file| Ok((file.metadata()?.len(), file)));
        let (size, file) = opened.map_err(|error| error::fault(&path, &error))?;
        Ok(Self {
            path,
            file: Some(file),
            size,
            read: 0,
            decoder: None,
            cut_character: Vec::new(),
            is_cancelled: false,
            has_left: false,
            delivery: Delivery::Complete,
            next_look: None,
        })
    }

    fn next_chunk(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = std::mem::take(&mut self.cut_character);
        let length = self.file.as_ref().map_or(Ok(0), |file| {
            file.take(CHUNK as u64).read_to_end(&mut bytes)
        })?;
        if self.read == 0 {
            self.decoder = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding.new_decoder());
        }
        self.read += length as u64;
        self.file.take_if(|_| length == 0);
        if let Some(decoder) = &mut self.decoder {
            let mut text = String::with_capacity(3 * CHUNK + 16);
            let _ = decoder.decode_to_string(&bytes, &mut text, length == 0);
            return Ok(text.into_bytes());
        }
        if length > 0 {
            self.cut_character = bytes.split_off(whole_characters(&bytes));
        }
        Ok(bytes)
    }
}

impl Transfer for TextFile {
    fn advance(&mut self, port: &mut Port, now: Instant) -> Activity {
        let name = self
            .path
            .file_name()
            .unwrap_or_default()
            .display()
            .to_string();
        let is_taken =
            self.delivery == Delivery::Complete && !port.dialogue().pacing().is_holding();
        if self.has_left && is_taken && !self.is_cancelled {
            port.end_stream();
            port.say(
                Word::Done,
                format!("{name} is sent, {}", byte_count(self.read)),
            );
            return Activity::Finished;
        }
        if self.is_cancelled || !port.is_open() {
            port.say(Word::Note, format!("{name} was stopped before its end"));
            return Activity::Finished;
        }

        let has_no_user = port.output().route() == Route::Direct;
        if let Some(hitch) = port.dialogue().pacing().hitch().filter(|_| has_no_user) {
            port.cancel_paste();
            port.say(Word::Lost, format!("the rest of {name}: {hitch}"));
            port.emit(PortEvent::Trouble(Trouble::DataLost));
            return Activity::Finished;
        }

        let sent = self
            .read
            .saturating_sub((port.keyboard().paste().backlog() + self.delivery.bytes()) as u64);
        if self.delivery.has_stalled(now) {
            port.cancel_paste();
            port.drop_unsent();
            let place = format!("at about {} of {}", byte_count(sent), byte_count(self.size));
            port.say(
                Word::Lost,
                format!(
                    "the rest of {name}: the host has taken nothing for {} s, {place}",
                    STALL.as_secs()
                ),
            );
            port.emit(PortEvent::Trouble(Trouble::DataLost));
            return Activity::Finished;
        }
        if !self.has_left && self.file.is_none() && port.is_all_sent() {
            self.has_left = true;
            return Activity::Busy;
        }

        port.set_progress(Some(progress("sending", &name, sent, Some(self.size))));
        if self.file.is_none() || port.keyboard().paste().backlog() >= CHUNK {
            return Activity::Waiting;
        }
        match self.next_chunk() {
            Ok(bytes) => port.stream(&bytes, Source::File),
            Err(error) => {
                port.cancel_paste();
                port.say(Word::Cant, error::fault(&self.path, &error));
                return Activity::Finished;
            }
        }
        Activity::Busy
    }

    fn cancel(&mut self, _: &mut Port, _: Instant) {
        self.is_cancelled = true;
    }

    fn handle_delivery(&mut self, delivery: Delivery, now: Instant) {
        self.delivery = delivery;
        self.next_look = delivery.next_look(now);
    }

    fn deadline(&self) -> Option<Instant> {
        self.next_look
    }
}

#[test]
fn only_a_character_that_can_be_completed_is_held_back() {
    let euro = "a€".as_bytes();
    assert_eq!(
        [1, 2, 3, 4].map(|length| whole_characters(&euro[..length])),
        [1, 1, 1, 4]
    );
    assert_eq!(whole_characters(b"a\xff"), 2);
}

#[test]
fn a_file_is_done_only_once_the_host_has_taken_it() {
    for (wait, bytes_left, word) in [(29, 0, "DONE"), (30, 3, "LOST")] {
        let (file, mut rig) = (
            tempfile::NamedTempFile::new().unwrap(),
            crate::testing::Rig::remote(""),
        );
        std::fs::write(&file, "text\n").unwrap();
        let (mut transfer, since) = (TextFile::open(file.path().into()).unwrap(), rig.hub.now());
        transfer.handle_delivery(Delivery::Pending { bytes: 3, since }, since);
        while transfer.advance(rig.port(), since) == Activity::Busy || !rig.sent().is_empty() {}
        assert_eq!(rig.said(), "");

        let now = since + std::time::Duration::from_secs(wait);
        let delivery = if bytes_left == 0 {
            Delivery::Complete
        } else {
            Delivery::Pending { bytes: 3, since }
        };
        transfer.handle_delivery(delivery, now);
        assert_eq!(transfer.advance(rig.port(), now), Activity::Finished);
        assert!(rig.said().starts_with(word));
    }
}
