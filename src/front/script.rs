//! A filter's input. As with telnet(1), it is commands while there is no connection and after the escape character,
//! and otherwise text for the host.

use std::io::{self, Read};
use std::mem;
use std::task::{Context, Poll};

use tokio::sync::mpsc;

use super::drop_in::{PROMPT, Remark};
use crate::command::{self, typed};
use crate::editor::MAX_LINE;
use crate::engine::Engine;
use crate::notice::Word;
use crate::port::{Connection, Port, PortEvent, Source, Trouble};
use crate::protocol::{Side, TelnetOption};
use crate::screen::text::printable;
use crate::system::{keyboard, tty};
use crate::transfer::whole_characters;
use crate::view::{Seat, View};

const CHUNK: usize = 32 << 10;

pub struct Script {
    /// `None` once the input has ended.
    input: Option<mpsc::Receiver<Vec<u8>>>,
    unused: Vec<u8>,
    is_typed: bool,
    /// Whether an OPEN was BAD. What follows it was written for that host, and may hold a password.
    has_bad_host: bool,
    /// What follows a transfer counts on its file, and may write it to a board's flash.
    has_failed_transfer: bool,
}

fn read_input(sender: &mpsc::Sender<Vec<u8>>, is_typed: bool) {
    let mut buffer = vec![0; CHUNK];
    loop {
        if is_typed {
            keyboard::await_line();
        }
        let length = match io::stdin().read(&mut buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Ok(0) | Err(_) => return,
            Ok(length) => length,
        };
        if sender.blocking_send(buffer[..length].to_vec()).is_err() {
            return;
        }
    }
}

/// Returns false if the line was BAD.
fn run(engine: &mut Engine, view: &mut View, line: &str) -> bool {
    if line.is_empty() {
        return true;
    }
    let front = view.front();
    let result = command::run(&mut engine.hub, Some(view), front, line);
    let is_bad = result
        .as_ref()
        .is_err_and(|notice| notice.word == Word::Bad);
    typed::show(&mut Seat::new(&mut engine.hub, view), result);
    !is_bad
}

impl Script {
    /// Standard input, which `is_typed` if it is a terminal.
    pub fn open(is_typed: bool) -> io::Result<Self> {
        let (sender, input) = mpsc::channel(1);
        std::thread::Builder::new()
            .name("input".into())
            .spawn(move || read_input(&sender, is_typed))?;
        Ok(Self {
            input: Some(input),
            unused: Vec::new(),
            is_typed,
            has_bad_host: false,
            has_failed_transfer: false,
        })
    }

    pub fn has_ended(&self) -> bool {
        self.input.is_none()
    }

    pub fn has_unused(&self) -> bool {
        !self.unused.is_empty()
    }

    pub fn has_bad_host(&self) -> bool {
        self.has_bad_host
    }

    pub fn has_failed_transfer(&self) -> bool {
        self.has_failed_transfer
    }

    /// Call it in each turn, before more input is used.
    pub fn read_news(&mut self, engine: &Engine) {
        for (_, event) in &engine.news {
            if let PortEvent::Trouble(Trouble::TransferFailed) = event {
                self.has_failed_transfer = !self.is_typed;
            }
        }
    }

    /// Returns whether more has come, or the end.
    pub fn read(&mut self, context: &mut Context<'_>) -> bool {
        let Some(input) = self.input.as_mut().filter(|_| self.unused.len() < CHUNK) else {
            return false;
        };
        match input.poll_recv(context) {
            Poll::Ready(Some(bytes)) => self.unused.extend(bytes),
            Poll::Ready(None) => self.input = None,
            Poll::Pending => return false,
        }
        true
    }

    /// The first line from `start` that is not blank, and where it ends, once all of it has come.
    fn line_from(&self, start: usize) -> Option<(String, usize)> {
        let text = self.unused[start..].trim_ascii_start();
        let longest = &text[..text.len().min(MAX_LINE)];
        let is_all_here = self.has_ended() || self.unused.len() >= MAX_LINE;
        let length =
            memchr::memchr2(b'\r', b'\n', longest).or(is_all_here.then_some(longest.len()))?;

        let line_end = match text[length..] {
            [b'\r', b'\n', ..] => 2,
            [b'\r' | b'\n', ..] => 1,
            _ => 0,
        };
        let blanks = self.unused.len() - text.len();
        Some((
            String::from_utf8_lossy(&text[..length]).into(),
            blanks + length + line_end,
        ))
    }

    /// Uses the next of the input, if it can be used now. Returns whether it was.
    pub fn use_next(&mut self, engine: &mut Engine, view: &mut View) -> bool {
        let front = view.front();
        let is_stopped = self.has_bad_host || self.has_failed_transfer;
        if self.unused.is_empty() || is_stopped || engine.is_working(front) {
            return false;
        }

        let port = &engine.hub.nearest(front).port;
        let is_binary = port.settings().binary_input.wants_option() == Some(true);
        let escape = engine
            .hub
            .config
            .keymap
            .escape
            .and_then(|key| key.character());
        let escape = escape.filter(|c| c.is_ascii() && !is_binary);
        let escape_at = escape.and_then(|escape| memchr::memchr(escape as u8, &self.unused));
        let is_at_escape = escape_at == Some(0);

        match port.call().state() {
            Connection::Open if is_at_escape => self.use_escaped_line(engine, view),
            Connection::Open if is_binary => {
                self.send_binary(&mut engine.hub.nearest_mut(front).port)
            }
            Connection::Open => self.send_text(escape_at, &mut engine.hub.nearest_mut(front).port),
            Connection::Idle | Connection::Closed if !port.call().has_failed() => {
                self.use_command(usize::from(is_at_escape), engine, view)
            }
            // Setting a port's parameters has made it listen, but the script may yet mean to call.
            Connection::Listening if port.call().is_standing_by() => {
                let start = usize::from(is_at_escape);
                let next = self.line_from(start);
                next.is_some_and(|(line, _)| command::is_command(&line))
                    && self.use_command(start, engine, view)
            }
            _ => false,
        }
    }

    fn use_command(&mut self, start: usize, engine: &mut Engine, view: &mut View) -> bool {
        let Some((line, end)) = self.line_from(start) else {
            return false;
        };
        self.unused.drain(..end);

        let line = line.trim_start_matches('\u{feff}');
        if view.is_telnet {
            let _ = tty::write(PROMPT.as_bytes());
        }
        let is_good = run(engine, view, line);
        self.has_bad_host = !is_good && command::dials(line) && !self.is_typed;
        true
    }

    /// A command waits until all before it has been sent. If none follows the escape character, that is text.
    fn use_escaped_line(&mut self, engine: &mut Engine, view: &mut View) -> bool {
        let Some((line, end)) = self.line_from(1) else {
            return false;
        };
        let front = view.front();
        if !command::is_command(&line) {
            return self.send_text(Some(1), &mut engine.hub.nearest_mut(front).port);
        }
        if !engine.is_all_sent(front) || engine.hub.nearest(front).port.dialogue().is_logging_in() {
            return false;
        }

        self.unused.drain(..end);
        if view.is_telnet {
            // A line of login steps may spell out a password.
            let echo = if command::may_hold_a_secret(&line) {
                ""
            } else {
                &line
            };
            Remark::Output(format!("\n{PROMPT}{}", printable(echo))).write();
        }
        run(engine, view, &line);
        true
    }

    /// Binary data must not be taken for lines, so it waits for the host's answer.
    fn send_binary(&mut self, port: &mut Port) -> bool {
        if port.wire().is_awaiting(Side::Us, TelnetOption::BINARY) {
            return false;
        }
        if !port.wire().is_on(Side::Us, TelnetOption::BINARY) {
            return self.send_text(None, port);
        }

        let must_wait = port.dialogue().is_logging_in() || port.keyboard().paste().is_under_way();
        let can_send = port.wire().queue().has_room() && !must_wait;
        if can_send {
            port.send_bytes(&mem::take(&mut self.unused));
        }
        can_send
    }

    /// Sends the input up to `end`, or else all of it that is whole characters.
    fn send_text(&mut self, end: Option<usize>, port: &mut Port) -> bool {
        let all = || {
            if self.has_ended() {
                self.unused.len()
            } else {
                whole_characters(&self.unused)
            }
        };
        let length = end.unwrap_or_else(all);

        let can_send = length > 0 && port.keyboard().paste().backlog() < CHUNK;
        if can_send {
            port.stream(self.unused.drain(..length).as_slice(), Source::Script);
        }
        can_send
    }
}
