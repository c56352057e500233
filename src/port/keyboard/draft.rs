//! Typed text that has not been sent: the line being edited, by Rubin's rules or LINEMODE's, and keys that are held.

use std::mem;

use crate::config::values::SendWhen;
use crate::editor::{Edit, History, LineEditor, MAX_LINE};
use crate::port::output::EchoLine;
use crate::port::targets::Targets;
use crate::port::wire::modes::TransmitMode;
use crate::protocol::options::linemode::Function;
use crate::screen::key::{Key, KeyCode};

/// The bytes of type-ahead, or of one message, that can be held.
const MAX_HELD: usize = 4 * MAX_LINE;
/// Ctrl-S, as on the TIP.
const MESSAGE_END: &str = "\x13";
const TAB_WIDTH: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pending<'a> {
    /// The start of the line, which has been echoed here and is no longer held.
    pub echoed: &'a str,
    pub held: &'a str,
    pub line: &'a str,
    pub before_cursor: &'a str,
}

#[derive(Debug, Default)]
pub struct Draft {
    line: LineEditor,
    history: History,
    /// Keys that wait for a connection, a count or the end of a message. CR stands for Enter.
    held: String,
    /// Whether it has text that must never show, even if the mode changes.
    is_concealed: bool,
    /// Whether the last key was LINEMODE's quote.
    is_next_literal: bool,
    /// Whether the next key is dropped if it is Enter.
    suppresses_line_end: bool,
}

impl Draft {
    /// `None` while it is concealed.
    pub fn pending<'a>(&'a self, echo_line: &'a EchoLine) -> Option<Pending<'a>> {
        let pending = Pending {
            echoed: echo_line.before(&self.held),
            held: &self.held,
            line: self.line.text(),
            before_cursor: self.line.before_cursor(),
        };
        (!self.is_concealed).then_some(pending)
    }

    pub fn is_empty(&self) -> bool {
        self.held.is_empty() && self.line.is_empty()
    }

    pub fn has_line(&self) -> bool {
        !self.line.is_empty()
    }

    pub fn is_next_literal(&self) -> bool {
        self.is_next_literal
    }

    pub fn suppress_line_end(&mut self) {
        self.suppresses_line_end = true;
    }

    /// Whether `text` is a line end that is not to be sent. Any input ends the suppression.
    pub fn swallows(&mut self, text: &str) -> bool {
        mem::take(&mut self.suppresses_line_end) && text == "\r"
    }

    pub fn conceal(&mut self) {
        self.is_concealed = true;
    }

    pub fn reveal_if_empty(&mut self) {
        self.is_concealed &= !self.is_empty();
    }

    /// Drops all but the history.
    pub fn clear(&mut self) {
        *self = Self {
            history: mem::take(&mut self.history),
            ..Self::default()
        };
    }

    /// Returns false, and holds nothing, if there is no room.
    pub fn hold(&mut self, text: &str) -> bool {
        let fits = self.held.len() + text.len() <= MAX_HELD;
        if fits {
            self.held.push_str(text);
        }
        fits
    }

    pub fn erase_held_key(&mut self) {
        self.held.pop();
    }

    pub fn take_held(&mut self) -> String {
        mem::take(&mut self.held)
    }

    /// Holds keys until the message ends, or until the count is reached or its line ends (RFC 318).
    pub fn gather(&mut self, text: &str, to: &mut Targets<'_>) {
        self.held.push_str(text);
        to.echo(text);

        let is_complete = match to.modes().transmit {
            TransmitMode::Every(count) => {
                self.held.chars().count() >= usize::from(count) || text.ends_with(['\r', '\n'])
            }
            _ => text.ends_with(MESSAGE_END),
        };
        if is_complete || self.held.len() >= MAX_HELD {
            self.transmit_now(to);
        }
    }

    /// Returns false, and inserts nothing, if the line would be too long.
    pub fn try_insert(&mut self, text: &str) -> bool {
        self.line.insert(text)
    }

    fn insert(&mut self, text: &str, to: &mut Targets<'_>) {
        if !self.try_insert(text) {
            to.common.ring();
        }
    }

    /// A key in line mode. A secret neither enters the history nor recalls it, and is no alias.
    pub fn edit(&mut self, key: Key, text: &str, is_secret: bool, to: &mut Targets<'_>) {
        let is_private = is_secret || self.is_concealed;
        let is_text = mem::take(&mut self.is_next_literal) || key.printable().is_some();
        let linemode = to.wire.options().linemode();
        let keeps_controls =
            linemode.is_some() || to.common.settings.transmit == SendWhen::Linefeed;

        if is_text {
            self.insert(text, to);
        } else if text == "\r" {
            self.history
                .remember(if is_private { "" } else { self.line.text() });
            let expansion = to.common.settings.aliases.expand(self.line.text());
            match expansion.filter(|_| !is_private) {
                Some(expansion) => {
                    self.line.take();
                    self.send_line(&(expansion + text), to);
                }
                None => self.send_line(text, to),
            }
        } else if matches!(key.code, KeyCode::Up | KeyCode::Down) {
            if !is_private {
                self.history.handle_key(key, &mut self.line);
            }
        } else if let Some(edit) = Edit::for_key(key) {
            self.line.apply(edit);
        } else if text == "\t" && linemode.is_some_and(|linemode| linemode.expands_tabs()) {
            let column = to.screen().cursor().column + self.line.before_cursor().chars().count();
            self.insert(&" ".repeat(TAB_WIDTH - column % TAB_WIDTH), to);
        } else if keeps_controls && text != "\n" {
            self.insert(text, to);
        } else {
            self.send_line(text, to);
        }
    }

    /// LINEMODE's editing characters. Returns whether the key is used up.
    pub fn obey(&mut self, function: Function, text: &str, to: &mut Targets<'_>) -> bool {
        let edit = match function {
            Function::Signal(_) | Function::Xon | Function::Xoff => return false,
            Function::Forward => {
                self.send_line(text, to);
                return true;
            }
            Function::LiteralNext | Function::Reprint => {
                self.is_next_literal = function == Function::LiteralNext;
                return true;
            }
            Function::EraseCharacter => Edit::Backspace,
            Function::EraseLine => Edit::KillLine,
            Function::EraseWord => Edit::KillWord,
            Function::Left => Edit::Left,
            Function::Right => Edit::Right,
            Function::Home => Edit::Home,
            Function::End => Edit::End,
            Function::EraseRight => Edit::Delete,
            Function::EraseToStart => Edit::KillToStart,
            Function::EraseToEnd => Edit::KillToEnd,
        };
        self.line.apply(edit);
        true
    }

    /// Leaves the line on the screen with the key that interrupted it, and sends none of it.
    pub fn abandon_line(&mut self, key_text: &str, to: &mut Targets<'_>) {
        let line = self.line.take();
        if !self.is_concealed {
            to.echo(&(line + key_text));
        }
    }

    /// Sends the line so far, and then `end`.
    pub fn send_line(&mut self, end: &str, to: &mut Targets<'_>) {
        let line = self.line.take();
        self.history.rewind();
        if !self.is_concealed {
            to.echo(&line);
        }
        to.echo(end);
        to.send_text(&(line + end));
    }

    /// Sends all that is held, with no line end.
    pub fn transmit_now(&mut self, to: &mut Targets<'_>) {
        let mut held = self.take_held();
        if let Some(rcte) = to.wire.options_mut().rcte_mut() {
            held += &rcte.take_unsent();
        }
        to.send_text(&held);
        self.send_line("", to);
        self.is_concealed = false;
    }

    /// Sends what the new modes would not have held.
    pub fn adjust_to_modes(&mut self, to: &mut Targets<'_>) {
        let is_misplaced = match to.modes().transmit {
            TransmitMode::Rcte => {
                let waiting = self.take_held() + &self.line.take();
                return to.type_under_rcte(&waiting);
            }
            TransmitMode::Line => !self.held.is_empty(),
            TransmitMode::Message | TransmitMode::Every(_) => self.has_line(),
            TransmitMode::Character => true,
        };
        if is_misplaced {
            self.transmit_now(to);
        }
    }
}
