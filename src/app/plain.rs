//! `--plain`: the three streams as one, in Rubin's order, on the terminal's own screen.

use std::fmt::Write;
use std::io;
use std::mem;
use std::task::Context;
use std::time::{Duration, Instant};

use super::Exit;
use super::client::Front;
use super::engine::Engine;
use super::terminal::{self, Terminal};
use crate::command;
use crate::config::values::DeviceCode;
use crate::net::Delivery;
use crate::port::{Connection, PortNumber};
use crate::screen::line::width;
use crate::screen::text::{Stripper, printable, with_carriage_returns};
use crate::turns::Pace;
use crate::ui;
use crate::workspace::Workspace;
use crate::workspace::overlay::{Overlay, PageRow};

/// The longest unfinished line that is shown again after a message.
const MAX_LINE: usize = 1024;
/// One for each attribute and colour that can be in force at once.
const MAX_PEN: usize = 12;
/// A quarter of a second for the carriage, at 300 bps.
const PADDING: usize = 8;

pub struct Plain {
    terminal: Terminal,
    paper: Paper,
    stripper: Stripper,
    front: Option<PortNumber>,
    messages_seen: usize,
    idle: Option<Duration>,
    last_activity: Instant,
    /// As with telnet(1), a host that was named on the command line ends the program by closing.
    ends_with_host: bool,
}

/// What is to be written, and the state of the last line.
#[derive(Default)]
struct Paper {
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
    /// Writes only what differs, so that a screen reader speaks only that.
    fn set_tail(&mut self, before: &str, after: &str) {
        let (old_before, old_after) = mem::replace(&mut self.tail, (before.into(), after.into()));
        if (&*old_before, &*old_after) != (before, after) {
            let common: usize = old_before
                .chars()
                .zip(before.chars())
                .take_while(|(a, b)| a == b)
                .map(|(c, _)| c.len_utf8())
                .sum();
            let surplus = (width(&old_before) + width(&old_after))
                .saturating_sub(width(before) + width(after));
            let (back, again) = (
                "\x08".repeat(width(&old_before[common..])),
                "\x08".repeat(surplus + width(after)),
            );
            let _ = write!(
                self.out,
                "{back}{}{after}{:surplus$}{again}",
                &before[common..],
                ""
            );
        }
    }

    fn interrupt(&mut self) {
        if !self.is_interrupted && !self.line.is_empty() {
            self.set_tail("", "");
            self.out += "\r\n";
        }
        if !mem::replace(&mut self.is_interrupted, true) && !self.pen.is_empty() {
            self.out += "\x1b[m";
        }
    }

    fn resume(&mut self) {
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

    fn say(&mut self, text: &str) {
        self.interrupt();
        self.set_tail("", "");
        self.out.extend([text, "\r\n"]);
    }

    fn receive(&mut self, text: &str) {
        self.resume();
        self.set_tail("", "");
        self.out += &with_carriage_returns(text);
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
fn for_device(text: &str, device: DeviceCode) -> Vec<u8> {
    let padded = |after: &[u8]| {
        let padding =
            |byte| std::iter::repeat_n(0, if after.contains(&byte) { PADDING } else { 0 });
        text.bytes()
            .flat_map(|byte| [byte].into_iter().chain(padding(byte)))
            .collect()
    };
    match device {
        DeviceCode::Ascii | DeviceCode::Ibm2741 => text.into(),
        DeviceCode::ExtraPadding => padded(b"\r"),
        DeviceCode::OtherPadding => padded(b"\r\n"),
        DeviceCode::Model37 => {
            let seven_bits = text
                .chars()
                .map(|c| if c.is_ascii() { c as u8 } else { b'?' });
            seven_bits
                .map(|byte| byte | (byte.count_ones() as u8) << 7)
                .collect()
        }
    }
}

/// Takes a page or the picker off the workspace, as lines to print.
pub fn take_page(workspace: &mut Workspace) -> Vec<String> {
    match workspace
        .overlay
        .take_if(|overlay| matches!(overlay, Overlay::Pager(_) | Overlay::Picker(_)))
    {
        Some(Overlay::Pager(pager)) => {
            let text = |row| match row {
                PageRow::Heading(text) => text,
                PageRow::Entry {
                    label, key, text, ..
                } => label + &key + &text,
            };
            let columns = usize::from(workspace.view.terminal.columns).saturating_sub(1);
            pager
                .lines(columns)
                .into_iter()
                .map(|row| printable(text(row).trim_end()))
                .collect()
        }
        Some(_) => {
            command::prompt(workspace, "tab open ");
            workspace
                .known_hosts()
                .map(|pick| printable(&format!("{}  {}", pick.host, pick.detail)))
                .collect()
        }
        None => Vec::new(),
    }
}

impl Plain {
    pub fn new(idle: Option<Duration>, ends_with_host: bool) -> io::Result<Self> {
        let (terminal, last_activity) = (Terminal::open(false)?, Instant::now());
        let (paper, stripper) = Default::default();
        Ok(Self {
            terminal,
            paper,
            stripper,
            front: None,
            messages_seen: 0,
            idle,
            last_activity,
            ends_with_host,
        })
    }

    /// Shows the screen of a tab that has come to the front.
    fn introduce(&mut self, workspace: &Workspace) {
        let port = workspace.port();
        self.paper.say(&format!(
            "[tab {}: {}]",
            port.number,
            printable(port.name())
        ));
        (self.paper.line, self.stripper) = Default::default();
        let rows = port
            .screen
            .cursor()
            .line
            .since(port.screen.live_top())
            .unwrap_or(0);
        let lines = (0..rows).filter_map(|row| port.screen.line(port.screen.live_top() + row));
        lines.for_each(|line| self.paper.say(line.text()));
        self.paper.receive(&port.screen.text_before_cursor());
    }

    fn show_echo(&mut self, workspace: &Workspace) {
        let echo = ui::echo_text(workspace);
        let (columns, column) = (
            usize::from(workspace.view.terminal.columns),
            workspace.port().screen.cursor().column,
        );
        let mut before = echo.prompt.clone() + &echo.before_cursor;
        // Under local echo, keys that are held for a count or a message are in the text already.
        if echo.prompt.is_empty() && workspace.port().is_holding_echoed_keys() {
            before.clear();
        }
        if echo.prompt.is_empty() && column + width(&before) + width(&echo.after_cursor) < columns {
            if workspace.port().is_open() {
                self.paper.resume();
            }
        } else if !before.is_empty() {
            self.paper.interrupt();
        }
        // Backspace does not pass the start of a row.
        let mut after = echo.after_cursor;
        while width(&before) + width(&after) >= columns.max(2) {
            if after.pop().is_none() {
                before.remove(0);
            }
        }
        self.paper.set_tail(&before, &after);
    }
}

impl Front for Plain {
    fn take_input(
        &mut self,
        engine: &mut Engine,
        context: &mut Context<'_>,
    ) -> io::Result<Pace<Exit>> {
        self.terminal.poll_events(context, |input, _| {
            self.last_activity = engine.workspace.now;
            self.ends_with_host &= engine.workspace.port().connection != Connection::Closed;
            engine.handle_input(input);
        })
    }

    fn present(&mut self, engine: &mut Engine) -> io::Result<Pace<Exit>> {
        let (has_failed, is_quitting, mut text) =
            (engine.has_failed(), engine.is_quitting(), String::new());
        let delivery = if self.idle.is_some() {
            engine.delivery()
        } else {
            Delivery::Complete
        };
        let workspace = &mut engine.workspace;
        let (number, connection) = (workspace.port().number, workspace.port().connection);
        self.stripper
            .sanitize(&mem::take(&mut engine.shown), &mut text);
        if self.front.is_none() {
            let keymap = &workspace.config.keymap;
            self.paper.say(&format!(
                "teletip: {} lists the commands, {} leaves",
                keymap.advice("help"),
                keymap.advice("quit")
            ));
        }
        for message in workspace.messages.since(mem::replace(
            &mut self.messages_seen,
            workspace.messages.count,
        )) {
            let tab = if message.port == number {
                String::new()
            } else {
                format!("[{}] ", message.port)
            };
            self.paper.say(&format!("{tab}{}", message.notice));
        }
        take_page(workspace)
            .iter()
            .for_each(|line| self.paper.say(line));
        if self
            .front
            .replace(number)
            .is_some_and(|before| before != number)
        {
            self.introduce(workspace);
        } else if !text.is_empty() {
            self.last_activity = workspace.now;
            // The bell is the workspace's to ring, at its own pace.
            self.paper.receive(&text.replace('\x07', ""));
        }
        if workspace.port().progress.is_some()
            || !workspace.port().is_all_sent()
            || delivery != Delivery::Complete
        {
            self.last_activity = workspace.now;
        }
        self.show_echo(workspace);
        let is_only_tab = self.ends_with_host
            && workspace.tabs.len() == 1
            && !workspace.port().has_text_to_show();
        let idle_time = self
            .idle
            .filter(|_| connection == Connection::Open)
            .map(|idle| self.last_activity + idle);
        let pace = match connection {
            Connection::Closed | Connection::Dropped if is_only_tab && has_failed => {
                Pace::Done(Exit::ConnectionFailed)
            }
            Connection::Dropped if is_only_tab => Pace::Done(Exit::Success),
            _ if idle_time.is_some_and(|time| time <= workspace.now) => Pace::Done(Exit::Success),
            // The winding up reports what was lost.
            _ if delivery.has_stalled(workspace.now) => Pace::Done(Exit::Success),
            _ => Pace::Wait(delivery.next_look(workspace.now).or(idle_time)),
        };
        if is_quitting || engine.wants_suspend || matches!(pace, Pace::Done(_)) {
            self.paper.set_tail("", "");
            self.paper.interrupt();
        }
        terminal::write(&for_device(
            &mem::take(&mut self.paper.out),
            workspace.port().settings().device_code,
        ))?;
        Ok(pace.or(Pace::again_if(self.terminal.oblige(engine)?, None)))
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
        assert_eq!(for_device("AC", DeviceCode::Model37), [0x41, 0xc3]);
        assert_eq!(
            for_device("\r\n", DeviceCode::ExtraPadding),
            b"\r\0\0\0\0\0\0\0\0\n"
        );
        assert_eq!(
            for_device("\r\n", DeviceCode::OtherPadding).len(),
            2 + 2 * PADDING
        );
    }
}
