//! The ECHO and RECEIVED streams on their way to the screen. Echo goes first, and nothing delays it.

use std::collections::VecDeque;
use std::mem;
use std::time::Instant;

use super::receive::MAX_BACKLOG;
use super::{Port, Sink};
use crate::pacer::{self, Pacer};
use crate::protocol::options::format::Pause;
use crate::protocol::{Side, TelnetOption};

/// The rate by which a delay in character times is measured when none is set.
const NOMINAL_RATE: u32 = 9600;
/// Small pieces are joined, so that the queue's memory stays near the length of its text.
const JOIN_BELOW: usize = 4096;

/// Received text that waits its turn.
#[derive(Debug, Default)]
pub(super) struct Display {
    pieces: VecDeque<String>,
    /// How much of the first piece has been shown.
    shown: usize,
    queued: usize,
    pacer: Pacer,
    pub awaits_key: bool,
}

impl Display {
    pub fn push(&mut self, text: String) {
        self.queued += text.len();
        match self.pieces.back_mut() {
            Some(last) if last.len() < JOIN_BELOW => last.push_str(&text),
            _ if text.is_empty() => {}
            _ => self.pieces.push_back(text),
        }
    }

    pub fn queued(&self) -> usize {
        self.queued
    }
}

impl Port {
    /// Whether received text waits for Ctrl-Q, or for any key.
    pub fn is_output_stopped(&self) -> bool {
        self.is_open() && (self.display.awaits_key || self.session.options.flow.is_stopped())
    }

    pub fn has_text_to_show(&self) -> bool {
        self.display.queued > 0
    }

    pub(super) fn display_due(&self) -> Option<Instant> {
        self.display
            .pacer
            .busy_until(self.now)
            .filter(|_| self.has_text_to_show())
    }

    pub(super) fn show_received(&mut self, budget: &mut usize) {
        // The emulator's replies to queries join the backlog, so a host that does not read them is not shown either.
        while *budget > 0
            && !self.is_output_stopped()
            && (self.session.telnet.backlog() < MAX_BACKLOG || !self.is_open())
        {
            let rate = self.settings.rate.display;
            let allowance = self.display.pacer.allowance(rate, self.now);
            let Some(piece) = self.display.pieces.pop_front_if(|_| allowance > 0) else {
                return;
            };
            let text = &piece[self.display.shown..];
            let is_formatted = self.session.options.formatter.is_active();
            let limit = if is_formatted {
                Some(1)
            } else {
                rate.map(|_| allowance)
            };
            let text = limit
                .and_then(|limit| text.char_indices().nth(limit))
                .map_or(text, |(end, _)| &text[..end]);
            let (taken, pause) = match text.chars().next() {
                Some(c) if is_formatted && !self.screen.is_inside_sequence() => {
                    (text.len(), self.show_formatted(c, budget))
                }
                _ => (self.show(text, budget), None),
            };
            self.display.pacer.spend(
                rate.map_or(0, |_| text[..taken].chars().count()),
                rate,
                self.now,
            );
            match pause {
                Some(Pause::UntilKey) => self.display.awaits_key = true,
                Some(Pause::CharacterTimes(count)) => {
                    let delay = pacer::character_time(rate.unwrap_or(NOMINAL_RATE)) * count.into();
                    self.display.pacer.pause_until(self.now + delay);
                }
                None => {}
            }
            self.display.queued -= taken;
            self.display.shown += taken;
            if self.display.shown < piece.len() {
                self.display.pieces.push_front(piece);
            } else {
                self.display.shown = 0;
            }
        }
    }

    fn show_formatted(&mut self, c: char, budget: &mut usize) -> Option<Pause> {
        let (column, rows, mut text) = (
            self.screen.cursor().column,
            self.screen.size().rows.into(),
            String::new(),
        );
        let pause = self
            .session
            .options
            .formatter
            .apply(c, column, rows, &mut text);
        let mut unlimited = usize::MAX;
        self.show(&text, &mut unlimited);
        *budget = budget.saturating_sub(32 + (usize::MAX - unlimited));
        pause
    }

    /// Returns the bytes taken.
    fn show(&mut self, text: &str, budget: &mut usize) -> usize {
        let taken = if let Sink::Diverted(_) = self.sink {
            self.outbox.raw.extend_from_slice(text.as_bytes());
            text.len()
        } else {
            let taken = self.screen.feed(text, self.implicit_cr(), budget);
            if self.is_cropped && !self.screen.is_alternate() {
                self.resize(self.window);
            }
            self.outbox.activity = true;
            self.outbox.bell |= self.screen.take_bell();
            self.session.predictor.check(&self.screen, self.now);
            let replies = self.screen.take_replies();
            if self.is_open() && !replies.is_empty() {
                self.session.telnet.send_data(replies.as_bytes());
            }
            taken
        };
        self.note_shown(&text[..taken]);
        taken
    }

    pub fn implicit_cr(&self) -> bool {
        // The core's state, so that the last text of a closed connection is shown as the rest was.
        let telnet = &self.session.telnet;
        let host_echoes = [TelnetOption::ECHO, TelnetOption::RCTE]
            .into_iter()
            .any(|it| telnet.is_enabled(Side::Him, it));
        self.settings
            .implicit_cr
            .unwrap_or(!host_echoes && !self.session.options.formatter.rules_line_ends())
    }

    /// Shows text that is not the host's, ahead of any that waits.
    pub fn show_local(&mut self, text: &str) {
        if !text.is_empty() && self.sink != Sink::Stream {
            self.screen.interject(text);
            self.note_shown(text);
        }
    }

    /// Takes received text that another port diverts here. Its queries get no reply from this one.
    pub fn show_diverted(&mut self, text: &str, implicit_cr: bool, mut budget: usize) -> usize {
        let taken = self.screen.feed(text, implicit_cr, &mut budget);
        self.screen.take_replies();
        self.outbox.activity = true;
        self.note_shown(&text[..taken]);
        taken
    }

    /// Shows here what the other port has not shown yet, and all that follows.
    pub fn end_diversion(&mut self) {
        self.sink = Sink::Screen;
        let rest = String::from_utf8_lossy(&mem::take(&mut self.outbox.raw)).into_owned();
        if let Some(first) = self.display.pieces.front_mut() {
            first.drain(..mem::take(&mut self.display.shown));
        }
        if !rest.is_empty() {
            self.display.queued += rest.len();
            self.display.pieces.push_front(rest);
        }
    }

    fn note_shown(&mut self, text: &str) {
        self.outbox.changed = true;
        self.outbox
            .shown
            .iter_mut()
            .for_each(|shown| shown.push_str(text));
        self.outbox
            .heard
            .iter_mut()
            .for_each(|heard| heard.push_str(text));
    }

    pub(super) fn discard_received(&mut self) {
        self.display = Display::default();
    }

    /// Makes way for a new connection: what the last one left waiting is shown now, within a bound.
    pub(super) fn finish_display(&mut self) {
        let Display {
            pieces, mut shown, ..
        } = mem::take(&mut self.display);
        let mut budget = 4 << 20;
        for piece in pieces {
            self.show(&piece[mem::take(&mut shown)..], &mut budget);
        }
        if self.screen.is_used() {
            self.screen.start_afresh();
            if self.screen.cursor().column > 0 {
                self.show_local("\r\n");
            }
        }
    }
}
