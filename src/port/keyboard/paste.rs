//! Text that is streamed a line at a time, and is never a command: a paste, a file, or a script's input.

use std::collections::VecDeque;
use std::mem;
use std::time::{Duration, Instant};

use crate::config::values::PasteWait;
use crate::notice::{Word, counted};
use crate::port::dialogue::prompt;
use crate::port::targets::Targets;
use crate::port::wire::modes::TransmitMode;
use crate::screen::key::Key;

/// The longest piece handled at once.
pub const PIECE: usize = 2048;
/// With a rate set, short pieces keep a cancel prompt and the progress true.
const PACED_PIECE: usize = 16;
/// Keys that may wait for a paste to end.
const MAX_KEYS_BEHIND: usize = 1024;

/// A long paste comes in parts, so that it need not be held whole.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Source {
    /// It is as if typed, so a last line with no end stays in the editor.
    #[default]
    Terminal,
    /// It is echoed as if typed, and goes on with the next read.
    File,
    /// It goes straight to the host, but not before that has accepted the login.
    Script,
}

/// The pause after a line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Pause {
    #[default]
    None,
    /// It starts once the line has left.
    Owed,
    Until(Instant),
}

/// What has gone to the host.
#[derive(Clone, Copy, Debug, Default)]
struct Sent {
    characters: usize,
    lines: usize,
    /// Then even its length is not told.
    has_secret: bool,
}

#[derive(Debug, Default)]
pub struct Paste {
    source: Source,
    bytes: VecDeque<u8>,
    total: usize,
    pause: Pause,
    is_after_cr: bool,
    /// Whether the host was told that a paste began, and must be told of its end.
    is_bracketed: bool,
    /// Whether the terminal has more parts of it to give.
    expects_more: bool,
    lacks_codes: bool,
    sent: Sent,
    keys_behind: Vec<Key>,
}

/// A full-screen program has no prompt, and in the other modes a line's end sends nothing.
fn can_await_answers(to: &Targets<'_>) -> bool {
    to.common.settings.paste_wait != PasteWait::None
        && !to.screen().is_alternate()
        && !matches!(
            to.modes().transmit,
            TransmitMode::Message | TransmitMode::Every(_)
        )
}

impl Paste {
    /// The bytes that are yet to be sent.
    pub fn backlog(&self) -> usize {
        self.bytes.len()
    }

    pub fn is_under_way(&self) -> bool {
        !self.bytes.is_empty()
    }

    pub fn expects_more(&self) -> bool {
        self.expects_more
    }

    pub fn percent(&self) -> Option<usize> {
        self.is_under_way()
            .then(|| 100 - (self.bytes.len() * 100).div_ceil(self.total))
    }

    pub(super) fn source(&self) -> Source {
        self.source
    }

    /// Whether the piece that was taken last is the end of what the user pasted.
    pub(super) fn is_at_tail(&self) -> bool {
        self.source == Source::Terminal && !self.is_under_way() && !self.expects_more
    }

    pub(super) fn add(&mut self, bytes: &[u8], source: Source) {
        self.source = source;
        self.bytes.extend(bytes);
        self.total += bytes.len();
    }

    /// Adds a part of the user's paste, in brackets if the host has asked for them.
    pub(super) fn add_part(&mut self, part: &PastePart, to: &mut Targets<'_>) {
        self.expects_more = !part.is_last;
        // A shell would answer no line until the closing bracket.
        let is_one_line = part.is_first && part.is_last && !part.text.contains(['\r', '\n']);
        let wants_brackets = to.screen().wants_bracketed_paste()
            && to.modes().transmit == TransmitMode::Character
            && (is_one_line || !can_await_answers(to))
            && !to.dialogue.pacing().has_begun();
        if wants_brackets && to.wire.is_open() && !mem::replace(&mut self.is_bracketed, true) {
            to.send_text("\x1b[200~");
        }

        // With its ESC, the text could end the bracket early and have the rest taken as keys.
        let text = if self.is_bracketed {
            &part.text.replace('\x1b', "")
        } else {
            &part.text
        };
        self.add(text.as_bytes(), Source::Terminal);
    }

    /// Takes no more parts. Returns the number of bytes that it has had, if more were to come.
    pub(super) fn cut(&mut self) -> Option<usize> {
        mem::take(&mut self.expects_more).then_some(self.total)
    }

    /// Returns false if there is no room for the key.
    pub(super) fn keep_behind(&mut self, key: Key) -> bool {
        let has_room = self.keys_behind.len() < MAX_KEYS_BEHIND;
        if has_room {
            self.keys_behind.push(key);
        }
        has_room
    }

    pub(super) fn note_sent(&mut self, text: &str, is_secret: bool) {
        self.sent.characters += text.chars().count();
        self.sent.lines += usize::from(text.ends_with('\r'));
        self.sent.has_secret |= is_secret;
    }

    /// The count of a whole paste of the user's.
    pub(super) fn receipt(&self) -> Option<String> {
        let Sent {
            characters,
            lines,
            has_secret,
        } = self.sent;
        if self.source != Source::Terminal || characters == 0 || has_secret {
            return None;
        }
        let lines = if lines > 0 {
            format!("{}, ", counted(lines, "line"))
        } else {
            String::new()
        };
        Some(format!(
            "the paste: {lines}{}",
            counted(characters, "character")
        ))
    }

    pub(super) fn note_lacking_codes(&mut self) {
        self.lacks_codes = true;
    }

    pub(super) fn due(&self, now: Instant) -> Option<Instant> {
        match self.pause {
            Pause::Until(time) if self.is_under_way() && time > now => Some(time),
            _ => None,
        }
    }

    /// Whether `paste_wait` applies.
    pub(super) fn awaits_answers(&self, to: &Targets<'_>) -> bool {
        self.source != Source::Script && !self.is_bracketed && can_await_answers(to)
    }

    /// Whether more can be sent now.
    pub(super) fn is_ready(&self, to: &Targets<'_>) -> bool {
        if !self.is_under_way() || !to.wire.is_open() || to.output.is_lent() {
            return false;
        }

        let is_paced = to.common.settings.rate.send.is_some() || self.pause == Pause::Owed;
        let queue_has_room = to.wire.queue().len() < if is_paced { 1 } else { 8 * PIECE };
        let rcte_has_room = to
            .wire
            .options()
            .rcte()
            .is_none_or(|rcte| rcte.room() >= PIECE);
        let awaits_verdict = self.source == Source::Script && to.dialogue.awaits_verdict();
        let must_wait =
            self.due(to.common.now).is_some() || to.dialogue.is_logging_in() || awaits_verdict;
        // Only the screen tells whether the next line is a secret.
        let pacing = to.dialogue.pacing();
        let awaits_answer =
            pacing.is_holding() || (pacing.has_begun() && to.output.has_text_to_show());
        queue_has_room && rcte_has_room && !must_wait && !awaits_answer
    }

    /// The next piece that may be sent now: up to one line, with its end as CR.
    pub(super) fn next_piece(&mut self, to: &mut Targets<'_>) -> Option<Vec<u8>> {
        if !self.is_ready(to) {
            return None;
        }
        let settings = &to.common.settings;
        if self.awaits_answers(to) && !to.dialogue.pacing().has_begun() {
            let shown = prompt::line_before_cursor(to.screen());
            to.dialogue
                .pacing_mut()
                .begin(&shown, settings, to.common.now);
            return self.next_piece(to);
        }

        let delay = Duration::from_millis(settings.paste_delay_ms.0.into());
        if self.pause == Pause::Owed {
            self.pause = Pause::Until(to.common.now + delay);
            return self.next_piece(to);
        }

        let piece = self.take_line(if settings.rate.send.is_some() {
            PACED_PIECE
        } else {
            PIECE
        });
        if piece.ends_with(b"\r") && !delay.is_zero() {
            self.pause = Pause::Owed;
        }
        Some(piece)
    }

    /// No character is cut in two.
    fn take_line(&mut self, limit: usize) -> Vec<u8> {
        const LONGEST_CHARACTER: usize = 4;
        let mut piece = Vec::new();
        while let Some(&byte) = self.bytes.front() {
            let continues_character = byte & 0xc0 == 0x80;
            let room = if continues_character {
                limit
            } else {
                limit - LONGEST_CHARACTER
            };
            if piece.len() >= room {
                break;
            }

            self.bytes.pop_front();
            match (mem::replace(&mut self.is_after_cr, byte == b'\r'), byte) {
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

    pub(super) fn is_ready_to_finish(&self) -> bool {
        let has_begun = self.total > 0 || self.is_bracketed;
        has_begun && !self.is_under_way() && !self.expects_more
    }

    /// Returns the keys that were typed meanwhile.
    pub(super) fn finish(&mut self, to: &mut Targets<'_>) -> Vec<Key> {
        let finished = mem::take(self);
        // A file or a script goes on from here with its next read.
        if finished.source != Source::Terminal {
            self.is_after_cr = finished.is_after_cr;
            self.pause = if finished.pause == Pause::Owed {
                Pause::Owed
            } else {
                Pause::None
            };
        } else {
            to.dialogue.end_pacing();
        }

        if finished.is_bracketed {
            to.send_text("\x1b[201~");
        }
        if finished.lacks_codes {
            to.common.say(
                Word::Note,
                format!(
                    "characters that {} lacks were sent as ?",
                    to.spelling().encoding
                ),
            );
        }
        finished.keys_behind
    }
}
