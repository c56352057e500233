//! Pastes, SEND FILE and the filter's input: text that is streamed a line at a time, and is never a command.

use std::collections::VecDeque;
use std::mem;
use std::time::{Duration, Instant};

use super::modes::TransmitMode;
use super::{Port, Sink};
use crate::notice::Word;
use crate::screen::key::Key;

/// The longest piece handled at once.
const PIECE: usize = 2048;
/// Keys that may wait for a paste to end.
const MAX_KEYS_BEHIND: usize = 1024;

#[derive(Debug, Default)]
pub(super) struct Paste {
    bytes: VecDeque<u8>,
    total: usize,
    after_cr: bool,
    /// Whether the host was told that a paste began, and must be told of its end.
    bracketed: bool,
    /// Whether a last line with no end stays in the editor.
    leaves_tail: bool,
    lacks_codes: bool,
    /// Whether the terminal has more parts of it to give.
    expects_more: bool,
    /// Whether the pause is yet to start, once the line has left.
    owes_pause: bool,
    paused_until: Option<Instant>,
    keys_behind: Vec<Key>,
}

/// A long paste comes in parts, so that it need not be held whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PastePart {
    pub text: String,
    pub is_first: bool,
    pub is_last: bool,
}

impl PastePart {
    pub fn whole(text: String) -> Self {
        Self {
            text,
            is_first: true,
            is_last: true,
        }
    }

    /// The same part, as one for each line.
    pub fn lines(&self) -> Vec<Self> {
        let lines = self.text.split_inclusive(['\r', '\n']);
        let mut parts: Vec<_> = lines
            .map(|line| Self {
                text: line.into(),
                is_first: false,
                is_last: false,
            })
            .collect();
        parts.dedup_by(|next, line| {
            let is_crlf = line.text.ends_with('\r') && next.text == "\n";
            if is_crlf {
                line.text.push('\n');
            }
            is_crlf
        });
        if parts.is_empty() {
            return vec![self.clone()];
        }

        let last = parts.len() - 1;
        parts[0].is_first = self.is_first;
        parts[last].is_last = self.is_last;
        parts
    }
}

impl Port {
    pub fn paste(&mut self, part: &PastePart) {
        // The start of this paste was refused or cancelled, or went to another connection.
        if !part.is_first && !self.input.paste.expects_more {
            return;
        }
        let text = &part.text;
        self.begin_input();
        self.outbox.changed = true;
        if self.has_dropped() || (self.is_open() && self.sink == Sink::Transfer) {
            return self.ring();
        }

        self.input.paste.expects_more = !part.is_last;
        if self.is_open() {
            let brackets = self.screen.wants_bracketed_paste()
                && self.transmit_mode() == TransmitMode::Character;
            if brackets && !mem::replace(&mut self.input.paste.bracketed, true) {
                self.send_text("\x1b[200~");
            }
            self.session
                .predictor
                .handle_key(None, &self.screen, self.now);
            self.input.paste.leaves_tail = true;
            // With its ESC, the text could end the bracket early and have the rest taken as keys.
            let text = if self.input.paste.bracketed {
                &text.replace('\x1b', "")
            } else {
                text
            };
            self.stream(text.as_bytes());
        } else if self.is_pasting() || text.len() > PIECE {
            // What is too long to hold and show waits as a paste.
            self.stream(text.as_bytes());
        } else {
            self.hold(&text.replace("\r\n", "\r").replace('\n', "\r"));
        }
    }

    /// Takes no more parts of this paste, since the host is too slow for them to wait in the terminal.
    pub fn cut_paste(&mut self) {
        if mem::take(&mut self.input.paste.expects_more) {
            let kept = self.input.paste.total;
            self.say(
                Word::Lost,
                format!(
                    "the paste is cut after {kept} bytes, as the host is too slow for more; SEND FILE has no limit"
                ),
            );
            self.continue_paste();
        }
    }

    /// Adds text to send. Any line end is Enter, and bytes that are not UTF-8 go as they are.
    pub fn stream(&mut self, bytes: &[u8]) {
        self.input.paste.bytes.extend(bytes);
        self.input.paste.total += bytes.len();
        self.continue_paste();
    }

    pub fn expects_more_paste(&self) -> bool {
        self.input.paste.expects_more
    }

    pub fn is_pasting(&self) -> bool {
        self.streaming_backlog() > 0
    }

    pub fn streaming_backlog(&self) -> usize {
        self.input.paste.bytes.len()
    }

    pub fn paste_percent(&self) -> Option<usize> {
        let paste = &self.input.paste;
        self.is_pasting()
            .then(|| 100 - (paste.bytes.len() * 100).div_ceil(paste.total))
    }

    pub(super) fn paste_due(&self) -> Option<Instant> {
        self.input
            .paste
            .paused_until
            .filter(|&time| self.is_pasting() && time > self.now)
    }

    /// Whether [`advance`](Self::advance) would send more of a paste at once.
    pub fn can_continue_paste(&self) -> bool {
        // With a rate set, a short queue keeps a cancel prompt and the progress true.
        let room = if self.settings.rate.send.is_some() || self.input.paste.owes_pause {
            1
        } else {
            8 * PIECE
        };
        let rcte_has_room = self
            .session
            .options
            .rcte
            .as_ref()
            .is_none_or(|rcte| rcte.room() >= PIECE);
        let waits =
            self.paste_due().is_some() || self.is_logging_in() || self.sink == Sink::Transfer;
        self.is_open()
            && self.is_pasting()
            && self.session.queue.len() < room
            && rcte_has_room
            && !waits
    }

    pub(super) fn continue_paste(&mut self) {
        let delay = Duration::from_millis(self.settings.paste_delay_ms.0.into());
        while self.can_continue_paste() {
            self.outbox.changed = true;
            let paste = &mut self.input.paste;
            if mem::take(&mut paste.owes_pause) {
                paste.paused_until = Some(self.now + delay);
                continue;
            }
            let piece = paste.next_piece(self.settings.rate.send.map_or(PIECE, |_| 16));
            paste.owes_pause = piece.ends_with(b"\r") && !delay.is_zero();
            for chunk in piece.utf8_chunks() {
                self.send_pasted(chunk.valid());
                self.send_bytes(chunk.invalid());
            }
        }
        let paste = &self.input.paste;
        if (paste.total > 0 || paste.bracketed)
            && !paste.expects_more
            && !self.is_pasting()
            && self.is_open()
        {
            self.finish_paste();
        }
    }

    fn send_pasted(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        if self.sink == Sink::Stream {
            return self.send_text(text);
        }
        self.begin_input();
        self.outbox.changed = true;
        self.input.paste.lacks_codes |= !self.can_encode(text);
        let is_tail = self.input.paste.leaves_tail
            && !self.input.paste.expects_more
            && !self.is_pasting()
            && !text.ends_with('\r');
        match self.transmit_mode() {
            TransmitMode::Rcte => self.type_under_rcte(text),
            TransmitMode::Message | TransmitMode::Every(_) if self.input.paste.leaves_tail => {
                self.gather(text)
            }
            TransmitMode::Line if is_tail && self.input.line.insert(text) => {}
            _ => self.send_line(text),
        }
        self.end_input(text.ends_with('\r'));
    }

    fn finish_paste(&mut self) {
        let paste = &mut self.input.paste;
        // A file or a pipe goes on from here with its next read.
        let goes_on = !paste.leaves_tail;
        let next = Paste {
            after_cr: paste.after_cr && goes_on,
            owes_pause: paste.owes_pause && goes_on,
            ..Paste::default()
        };
        let paste = mem::replace(paste, next);
        if paste.bracketed {
            self.send_text("\x1b[201~");
        }
        if paste.lacks_codes {
            self.say(
                Word::Note,
                format!("characters that {} lacks were sent as ?", self.encoding()),
            );
        }
        paste
            .keys_behind
            .into_iter()
            .for_each(|key| self.type_key(key));
    }

    pub(super) fn type_after_paste(&mut self, key: Key) {
        if self.progress.is_none() && self.input.paste.keys_behind.len() < MAX_KEYS_BEHIND {
            self.input.paste.keys_behind.push(key);
        } else {
            self.ring();
        }
    }

    pub fn cancel_paste(&mut self) {
        let unsent = mem::take(&mut self.input.paste.bytes).len();
        self.input.paste.keys_behind.clear();
        if unsent > 0 && self.progress.is_none() {
            let what = if self.sink == Sink::Stream {
                "input"
            } else {
                "paste"
            };
            self.say(
                Word::Note,
                format!("the {what} was stopped with {unsent} bytes unsent"),
            );
        }
        self.finish_paste();
    }
}

impl Paste {
    /// Up to one line, with its end as CR, and no character cut in two.
    fn next_piece(&mut self, limit: usize) -> Vec<u8> {
        let mut piece = Vec::new();
        let is_continuation = |byte: u8| byte & 0xc0 == 0x80;
        while let Some(&byte) = self.bytes.front()
            && (piece.len() < limit - 4 || (piece.len() < limit && is_continuation(byte)))
        {
            self.bytes.pop_front();
            match (mem::replace(&mut self.after_cr, byte == b'\r'), byte) {
                (true, b'\n') => {}
                (_, b'\r' | b'\n') => {
                    piece.push(b'\r');
                    break;
                }
                _ => piece.push(byte),
            }
        }
        piece
    }
}
