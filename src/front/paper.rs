//! The text of `--plain`, as on a printing terminal: the host's lines, with messages and the echo worked in.

use std::fmt::Write;
use std::mem;

use super::adapt;
use crate::abilities::{Abilities, Charset};
use crate::config::values::DeviceCode;
use crate::screen::line::width;
use crate::screen::text::with_carriage_returns;

/// The longest unfinished line that is shown again after a message.
const MAX_LINE: usize = 1024;
/// One for each attribute and colour that can be in force at once.
const MAX_PEN: usize = 12;
/// A quarter of a second for the carriage, at 300 bps.
const PADDING: usize = 8;

/// What is to be written, and the state of the last line.
#[derive(Default)]
pub struct Paper {
    abilities: Abilities,
    out: String,
    /// The host's unfinished line, and whether something else has been written below it.
    line: String,
    is_interrupted: bool,
    /// The host's colour sequences since the last reset. They are lifted for a message, which they could hide.
    pen: Vec<String>,
    /// ECHO's text, which stands at the end until it is sent: before the cursor, and after it.
    tail: (String, String),
}

impl Paper {
    pub fn new(abilities: Abilities) -> Self {
        Self {
            abilities,
            ..Self::default()
        }
    }

    /// Writes only what differs, so that a screen reader speaks only that.
    pub fn set_tail(&mut self, before: &str, after: &str) {
        let (old_before, old_after) = mem::replace(&mut self.tail, (before.into(), after.into()));
        if (&*old_before, &*old_after) == (before, after) {
            return;
        }

        let same = old_before
            .chars()
            .zip(before.chars())
            .take_while(|(old, new)| old == new);
        let common: usize = same.map(|(c, _)| c.len_utf8()).sum();
        let surplus =
            (width(&old_before) + width(&old_after)).saturating_sub(width(before) + width(after));

        let to_first_change = "\x08".repeat(width(&old_before[common..]));
        let to_cursor = "\x08".repeat(surplus + width(after));
        let _ = write!(
            self.out,
            "{to_first_change}{}{after}{:surplus$}{to_cursor}",
            &before[common..],
            ""
        );
    }

    /// For another tab's text, which does not go on from this line.
    pub fn forget_line(&mut self) {
        self.line.clear();
    }

    /// What is to be written, as this device needs it.
    pub fn take(&mut self, device: DeviceCode) -> Vec<u8> {
        let mut abilities = self.abilities;
        // The eighth bit is its parity.
        if device == DeviceCode::Model37 {
            abilities.charset = Charset::Ascii;
        }
        for_device(&adapt::stream(&mem::take(&mut self.out), abilities), device)
    }

    /// Leaves an entered command on the paper. The host's unfinished line is not shown again after it.
    pub fn keep_line(&mut self, line: &str) {
        self.interrupt();
        self.set_tail(line, "");
        self.tail = Default::default();
        self.out += "\r\n";
        self.forget_line();
    }

    pub fn interrupt(&mut self) {
        if !self.is_interrupted && !self.line.is_empty() {
            self.set_tail("", "");
            self.out += "\r\n";
        }
        if !mem::replace(&mut self.is_interrupted, true) && !self.pen.is_empty() {
            self.out += "\x1b[m";
        }
    }

    pub fn resume(&mut self) {
        if mem::take(&mut self.is_interrupted) {
            self.out += &self.pen.concat();
            if !self.line.is_empty() {
                self.set_tail("", "");
                self.out += &self.line;
            }
        }
    }

    fn follow_pen(&mut self, text: &str) {
        let sequences = text
            .split("\x1b[")
            .skip(1)
            .filter_map(|rest| rest.split_inclusive(char::is_alphabetic).next());
        for sequence in sequences.filter(|it| it.ends_with('m')) {
            match sequence.trim_start_matches('0') {
                "m" => self.pen.clear(),
                _ => self.pen.push(format!("\x1b[{sequence}")),
            }
        }
        self.pen.drain(..self.pen.len().saturating_sub(MAX_PEN));
    }

    pub fn say(&mut self, text: &str) {
        self.interrupt();
        self.set_tail("", "");
        self.out.extend([text, "\r\n"]);
    }

    pub fn receive(&mut self, text: &str) {
        self.resume();
        // An edited line that has just been sent is on the paper already.
        let is_shown = self.tail.1.is_empty() && text.starts_with(&self.tail.0);
        let shown = if is_shown {
            mem::take(&mut self.tail.0).len()
        } else {
            0
        };
        self.set_tail("", "");
        self.out += &with_carriage_returns(&text[shown..]);
        self.follow_pen(text);
        match text.rsplit_once('\n') {
            Some((_, last)) => self.line = last.into(),
            None => self.line += text,
        }
        if self.line.len() > MAX_LINE {
            self.line = "…".into();
        }
    }
}

/// DEVICE CODE, for a real printing terminal.
fn for_device(text: &[u8], device: DeviceCode) -> Vec<u8> {
    let padded = |after: &[u8]| {
        let padding =
            |byte| std::iter::repeat_n(0, if after.contains(&byte) { PADDING } else { 0 });
        text.iter()
            .flat_map(|&byte| [byte].into_iter().chain(padding(byte)))
            .collect()
    };
    match device {
        DeviceCode::Ascii | DeviceCode::Ibm2741 => text.into(),
        DeviceCode::ExtraPadding => padded(b"\r"),
        DeviceCode::OtherPadding => padded(b"\r\n"),
        DeviceCode::Model37 => text
            .iter()
            .map(|byte| byte | (byte.count_ones() as u8) << 7)
            .collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_takes_its_own_line_and_the_prompt_comes_back() {
        let mut paper = Paper::default();
        paper.receive("one\nlogin: ");
        paper.set_tail("a", "");
        paper.set_tail("ab", "");
        paper.say("NOTE x");
        paper.resume();
        assert_eq!(
            paper.out,
            "one\r\nlogin: ab\x08\x08  \x08\x08\r\nNOTE x\r\nlogin: "
        );
    }

    #[test]
    fn the_hosts_colours_cannot_hide_a_message() {
        let mut paper = Paper::default();
        paper.receive("\x1b[1ma\x1b[0m\x1b[8m\n");
        paper.out.clear();
        paper.say("NOTE x");
        paper.resume();
        assert_eq!(paper.out, "\x1b[mNOTE x\r\n\x1b[8m");
    }

    #[test]
    fn devices_get_their_parity_and_padding() {
        assert_eq!(for_device(b"AC", DeviceCode::Model37), [0x41, 0xc3]);
        assert_eq!(
            for_device(b"\r\n", DeviceCode::ExtraPadding),
            b"\r\0\0\0\0\0\0\0\0\n"
        );
        assert_eq!(
            for_device(b"\r\n", DeviceCode::OtherPadding).len(),
            2 + 2 * PADDING
        );
    }
}
