//! What the PC's terminal makes of control bytes and of music, put into the terms of an xterm.
//!
//! This is done before the text is shown, so that logs and recordings hold what the screen did.

use std::mem;
use std::time::{Duration, Instant};

/// The picture of each code below a space in the PC's font. A code that the terminal acts on stands for itself.
const LOW_GLYPHS: [char; 32] = [
    '\0', '☺', '☻', '♥', '♦', '♣', '♠', '\x07', '\x08', '\t', '\n', '♂', '\x0c', '\r', '♫', '☼',
    '►', '◄', '↕', '‼', '¶', '§', '▬', '↨', '↑', '↓', '→', '\x1b', '∟', '↔', '▲', '▼',
];
const CLEAR_AND_HOME: &str = "\x1b[2J\x1b[H";

/// Ctrl-N.
const END_OF_TUNE: char = '\x0e';
/// A tune is one string for BASIC's PLAY, which held 255 characters. This leaves room for other writers.
const MAX_TUNE: usize = 4096;
/// The longest gap within a tune. A Delete Line with nothing after it is late by as much.
const PATIENCE: Duration = Duration::from_millis(300);

#[derive(Debug, Default)]
pub struct Translator {
    /// What may yet prove to be a tune, from its ESC on.
    held: String,
    last_heard: Option<Instant>,
}

impl Translator {
    /// `has_glyphs` is whether the text was in the PC's own character set.
    pub fn translate(&mut self, text: &str, has_glyphs: bool, now: Instant) -> String {
        let mut shown = String::with_capacity(text.len());
        for c in text.chars() {
            if c == END_OF_TUNE && self.held.len() >= "\x1b[M".len() {
                self.held.clear();
                continue;
            }
            if self.may_go_on_with(c) {
                self.held.push(c);
                continue;
            }

            shown.push_str(&self.held);
            self.held.clear();
            match c {
                '\x1b' => self.held.push(c),
                '\x0c' => shown.push_str(CLEAR_AND_HOME),
                '\0'..' ' if has_glyphs => shown.push(LOW_GLYPHS[c as usize]),
                '\x7f' if has_glyphs => shown.push('⌂'),
                _ => shown.push(c),
            }
        }

        self.last_heard = Some(now);
        shown
    }

    fn may_go_on_with(&self, c: char) -> bool {
        match self.held.len() {
            0 | MAX_TUNE.. => false,
            1 => c == '[',
            2 => matches!(c, 'M' | 'N' | '|'),
            _ => is_music(c),
        }
    }

    /// When to take what is held for no tune after all.
    pub fn due(&self) -> Option<Instant> {
        let last_heard = self.last_heard.filter(|_| !self.held.is_empty())?;
        Some(last_heard + PATIENCE)
    }

    pub fn release(&mut self) -> String {
        mem::take(&mut self.held)
    }
}

/// The notes and commands of PLAY, and the numbers of SOUND.
fn is_music(c: char) -> bool {
    matches!(c.to_ascii_uppercase(), 'A'..='G' | 'L'..='P' | 'S' | 'T' | '0'..='9')
        || " #+-.<>;*".contains(c)
}
