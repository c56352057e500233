//! A one-line editor with history and the readline keys.

use std::collections::VecDeque;
use std::mem;

use unicode_width::UnicodeWidthChar;

use crate::screen::key::{Key, KeyCode, KeyModifiers};

/// In characters. A Unix terminal takes no longer line.
pub const MAX_LINE: usize = 4096;
const MAX_HISTORY: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edit {
    Left,
    Right,
    WordLeft,
    WordRight,
    Home,
    End,
    Backspace,
    Delete,
    KillToEnd,
    KillToStart,
    KillWord,
    KillLine,
}

impl Edit {
    pub fn for_key(key: Key) -> Option<Self> {
        let by_word = key
            .modifiers
            .intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
        Some(match (key.code, key.character()) {
            (KeyCode::Left, _) if by_word => Self::WordLeft,
            (KeyCode::Right, _) if by_word => Self::WordRight,
            (KeyCode::Char('b'), None) => Self::WordLeft,
            (KeyCode::Char('f'), None) => Self::WordRight,
            (KeyCode::Left, _) => Self::Left,
            (KeyCode::Right, _) => Self::Right,
            (KeyCode::Home, _) | (_, Some('\x01')) => Self::Home,
            (KeyCode::End, _) | (_, Some('\x05')) => Self::End,
            (KeyCode::Delete, _) => Self::Delete,
            (_, Some('\x7f' | '\x08')) => Self::Backspace,
            (_, Some('\x0b')) => Self::KillToEnd,
            (_, Some('\x15')) => Self::KillToStart,
            (KeyCode::Backspace, _) | (_, Some('\x17')) => Self::KillWord,
            _ => return None,
        })
    }
}

#[derive(Clone, Debug, Default)]
pub struct LineEditor {
    text: String,
    /// A byte offset.
    cursor: usize,
}

impl LineEditor {
    pub fn with_text(text: &str) -> Self {
        Self {
            text: text.into(),
            cursor: text.len(),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn before_cursor(&self) -> &str {
        &self.text[..self.cursor]
    }

    pub fn is_empty(&self) -> bool {
        self.text.is_empty()
    }

    pub fn take(&mut self) -> String {
        mem::take(self).text
    }

    /// Returns false, and inserts nothing, if the line would be too long.
    pub fn insert(&mut self, text: &str) -> bool {
        let fits = self.text.len() + text.len() <= MAX_LINE
            || self.text.chars().count() + text.chars().count() <= MAX_LINE;
        if fits {
            self.text.insert_str(self.cursor, text);
            self.cursor += text.len();
        }
        fits
    }

    pub fn apply(&mut self, edit: Edit) {
        let (before, after) = self.text.split_at(self.cursor);
        // A character and its combining marks are passed over as one.
        let is_base = |c: char| c.width() != Some(0);
        let left = before.rfind(is_base).unwrap_or(0);
        let next_base = after.char_indices().skip(1).find(|&(_, c)| is_base(c));
        let right = self.cursor + next_base.map_or(after.len(), |(at, _)| at);

        let is_in_word = |c: char| !c.is_whitespace();
        let word_left = before.trim_end().trim_end_matches(is_in_word).len();
        let after_word = after.trim_start().trim_start_matches(is_in_word);
        let word_right = self.text.len() - after_word.len();

        // A motion removes an empty range, and so only puts the cursor at its start.
        let removed = match edit {
            Edit::Left => left..left,
            Edit::Right => right..right,
            Edit::WordLeft => word_left..word_left,
            Edit::WordRight => word_right..word_right,
            Edit::Home => 0..0,
            Edit::End => self.text.len()..self.text.len(),
            Edit::Backspace => left..self.cursor,
            Edit::Delete => self.cursor..right,
            Edit::KillToEnd => self.cursor..self.text.len(),
            Edit::KillToStart => 0..self.cursor,
            Edit::KillWord => word_left..self.cursor,
            Edit::KillLine => 0..self.text.len(),
        };
        self.cursor = removed.start;
        self.text.replace_range(removed, "");
    }

    /// Takes a printable or an editing key. Returns false for any other, and when the line is full.
    pub fn handle_key(&mut self, key: Key) -> bool {
        if let Some(c) = key.printable() {
            return self.insert(c.encode_utf8(&mut [0; 4]));
        }
        let Some(edit) = Edit::for_key(key) else {
            return false;
        };

        self.apply(edit);
        true
    }
}

/// Earlier lines, in memory only.
#[derive(Debug, Default)]
pub struct History {
    /// The newest first.
    lines: VecDeque<String>,
    /// The line being shown, and the draft that it displaced.
    recalled: Option<(usize, String)>,
}

impl History {
    pub fn remember(&mut self, line: &str) {
        self.rewind();
        let is_repeat = self.lines.front().is_some_and(|last| last == line);
        if !line.trim().is_empty() && !is_repeat {
            self.lines.push_front(line.into());
            self.lines.truncate(MAX_HISTORY);
        }
    }

    pub fn rewind(&mut self) {
        self.recalled = None;
    }

    /// Takes Up and Down. Returns false for any other key.
    pub fn handle_key(&mut self, key: Key, editor: &mut LineEditor) -> bool {
        // The line to show, where `None` is the draft.
        let index = match (key.code, &self.recalled) {
            (KeyCode::Up, None) => Some(0),
            (KeyCode::Up, Some((index, _))) => Some(index + 1),
            (KeyCode::Down, Some((index, _))) => index.checked_sub(1),
            (KeyCode::Down, None) => return true,
            _ => return false,
        };
        if index.is_some_and(|index| index >= self.lines.len()) {
            return true;
        }

        let draft = match self.recalled.take() {
            Some((_, draft)) => draft,
            None => editor.take(),
        };
        match index {
            Some(index) => {
                *editor = LineEditor::with_text(&self.lines[index]);
                self.recalled = Some((index, draft));
            }
            None => *editor = LineEditor::with_text(&draft),
        }
        true
    }
}
