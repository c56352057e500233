//! Keys in line mode: Rubin's rules, or the host's table under LINEMODE.

use std::mem;

use super::Port;
use super::modes::TransmitMode;
use crate::config::values::SendWhen;
use crate::editor::Edit;
use crate::protocol::Command;
use crate::protocol::options::linemode::{Function, Special};
use crate::screen::key::{Key, KeyCode};

impl Port {
    pub(super) fn edit_line(&mut self, key: Key, text: &str) {
        let is_literal = mem::take(&mut self.input.literal_next);
        let is_private = self.input.concealed || self.input.at_secret_prompt;
        if is_literal || key.printable().is_some() {
            self.outbox.bell |= !self.input.line.insert(text);
        } else if text == "\r" {
            self.input.history.remember(if is_private {
                ""
            } else {
                self.input.line.text()
            });
            self.send_line(text);
        } else if self.input.line.handle_key(key) || matches!(key.code, KeyCode::Up | KeyCode::Down)
        {
            if !is_private {
                self.input.history.handle_key(key, &mut self.input.line);
            }
        } else if self.keeps_controls_in_line(text) {
            let expands = text == "\t"
                && self
                    .session
                    .options
                    .linemode
                    .as_ref()
                    .is_some_and(|it| it.expands_tabs());
            let column =
                self.screen.cursor().column + self.input.line.before_cursor().chars().count();
            let text = if expands {
                &" ".repeat(8 - column % 8)
            } else {
                text
            };
            self.outbox.bell |= !self.input.line.insert(text);
        } else {
            self.send_line(text);
        }
    }

    fn keeps_controls_in_line(&self, text: &str) -> bool {
        text != "\n"
            && (self.session.options.linemode.is_some()
                || self.settings.transmit == SendWhen::Linefeed)
    }

    /// Sends the line so far, and then `end`.
    pub(super) fn send_line(&mut self, end: &str) {
        let line = self.input.line.take();
        self.input.history.rewind();
        if !self.input.concealed {
            self.echo(&line);
        }
        self.echo(end);
        self.send_text(&(line + end));
    }

    /// LINEMODE's special characters. Returns whether the key is used up.
    pub(super) fn obey_special(&mut self, special: Special, text: &str) -> bool {
        let edit = match special.function {
            Function::Signal(Command::EndOfFile) if !self.input.line.is_empty() => {
                self.send_line("");
                return true;
            }
            Function::Signal(command) => {
                let ends_line = special.flush_input
                    || matches!(command, Command::InterruptProcess | Command::Abort);
                let line = if ends_line {
                    self.input.line.take()
                } else {
                    String::new()
                };
                if ends_line && !self.input.concealed {
                    self.echo(&(line + text));
                }
                self.send_trapped(command, special);
                return true;
            }
            _ if self.transmit_mode() != TransmitMode::Line => return false,
            Function::Xon | Function::Xoff => return false,
            Function::Forward => {
                self.send_line(text);
                return true;
            }
            Function::LiteralNext | Function::Reprint => {
                self.input.literal_next = special.function == Function::LiteralNext;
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
        self.input.line.apply(edit);
        true
    }
}
