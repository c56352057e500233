//! With no terminal: standard input to the host, the host's text to standard output, messages to standard error.

use std::io::{self, IsTerminal, Read, Write};
use std::mem;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use tokio::sync::mpsc;

use super::client::Front;
use super::engine::Engine;
use super::terminal;
use super::{Exit, plain};
use crate::command;
use crate::editor::MAX_LINE;
use crate::net::{Delivery, STALL};
use crate::notice::Word;
use crate::port::modes::EchoMode;
use crate::port::{Connection, Sink};
use crate::protocol::{Side, TelnetOption};
use crate::screen::encoding::{Decoder, Encoding};
use crate::screen::text::Stripper;
use crate::system::job;
use crate::system::signals::{Caught, Signals};
use crate::transfer::whole_characters;
use crate::turns::Pace;
use crate::workspace::overlay::{Opener, Overlay};
use crate::workspace::{Tab, Workspace};

const CHUNK: usize = 32 << 10;

pub struct Filter {
    /// `None` once the input has ended.
    input: Option<mpsc::Receiver<Vec<u8>>>,
    unsent: Vec<u8>,
    /// For when the output is a terminal, which a host must not be able to drive.
    sanitizer: Option<(Decoder, Stripper)>,
    /// For when the input is one.
    keyboard: Option<TerminalEcho>,
    /// Only if there is something to put in order, since a write that waits for a slow reader would not notice them.
    signals: Option<Signals>,
    messages_seen: usize,
    idle: Option<Duration>,
    /// Since when there has been nothing to send and no text.
    quiet_since: Option<Instant>,
    has_begun: bool,
    has_bad_host: bool,
    has_lost_data: bool,
    last_text: Instant,
}

impl Filter {
    pub fn new(idle: Option<Duration>, is_logged: bool) -> io::Result<Self> {
        let (sender, input) = mpsc::channel(1);
        std::thread::Builder::new()
            .name("input".into())
            .spawn(move || {
                let mut buffer = vec![0; CHUNK];
                loop {
                    match io::stdin().read(&mut buffer) {
                        Ok(length)
                            if length > 0
                                && sender.blocking_send(buffer[..length].to_vec()).is_ok() => {}
                        Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                        _ => return,
                    }
                }
            })?;
        Ok(Self {
            input: Some(input),
            unsent: Vec::new(),
            sanitizer: io::stdout()
                .is_terminal()
                .then(|| (Decoder::new(Encoding::default()), Stripper::default())),
            keyboard: io::stdin().is_terminal().then(TerminalEcho::default),
            signals: (io::stdin().is_terminal() || is_logged)
                .then(Signals::new)
                .transpose()?,
            messages_seen: 0,
            idle,
            quiet_since: None,
            has_begun: false,
            has_bad_host: false,
            has_lost_data: false,
            last_text: Instant::now(),
        })
    }

    /// The first line from `start` that is not blank, and where it ends, once all of it has come.
    fn line_from(&self, start: usize) -> Option<(String, usize)> {
        let text = self.unsent[start..].trim_ascii_start();
        let rest = &text[..text.len().min(MAX_LINE)];
        let is_all = self.input.is_none() || self.unsent.len() >= MAX_LINE;
        let length = memchr::memchr2(b'\r', b'\n', rest).or(is_all.then_some(rest.len()))?;
        let ending = [&b"\r\n"[..], b"\r", b"\n"]
            .into_iter()
            .find(|ending| text[length..].starts_with(ending));
        let end = self.unsent.len() - text.len() + length + ending.map_or(0, <[u8]>::len);
        Some((String::from_utf8_lossy(&rest[..length]).into(), end))
    }

    /// Uses the next of the input. As with telnet(1), it is commands while there is no connection, and after the
    /// escape character. Returns whether any was used.
    fn use_input(&mut self, engine: &mut Engine) -> bool {
        let (is_all_sent, workspace) = (engine.is_all_sent(), &engine.workspace);
        let port = workspace.port();
        let is_binary = port.settings().binary_input == Some(true);
        let escape = workspace
            .config
            .keymap
            .escape
            .and_then(|key| key.character())
            .filter(|c| c.is_ascii() && !is_binary);
        let escape_at = escape.and_then(|escape| memchr::memchr(escape as u8, &self.unsent));
        let length = match (port.connection, escape_at) {
            _ if self.unsent.is_empty() || self.has_bad_host || engine.is_working() => 0,
            (Connection::Idle | Connection::Closed, _) if !engine.has_failed() => {
                let Some((line, end)) = self.line_from(usize::from(escape_at == Some(0))) else {
                    return false;
                };
                let line = line.trim_start_matches('\u{feff}');
                // What follows was written for the host, and may hold a password.
                self.has_bad_host = !run(&mut engine.workspace, line)
                    && command::is_open(line)
                    && self.keyboard.is_none();
                self.unsent.drain(..end);
                return true;
            }
            (connection, _) if connection != Connection::Open => 0,
            (_, Some(0)) => match self.line_from(1) {
                Some((line, _)) if !command::is_command(&line) => 1,
                Some((line, end)) if is_all_sent && !engine.workspace.port().is_logging_in() => {
                    run(&mut engine.workspace, &line);
                    self.unsent.drain(..end);
                    return true;
                }
                _ => 0,
            },
            // Binary data must not be taken for lines, so it waits for the host's answer.
            _ if is_binary && port.is_awaiting(Side::Us, TelnetOption::BINARY) => 0,
            _ if is_binary && port.is_on(Side::Us, TelnetOption::BINARY) => {
                let has_room = port.can_queue() && !port.is_logging_in() && !port.is_pasting();
                if has_room {
                    engine
                        .workspace
                        .port_mut()
                        .send_bytes(&mem::take(&mut self.unsent));
                }
                return has_room;
            }
            (_, Some(at)) => at,
            _ if self.input.is_some() => whole_characters(&self.unsent),
            _ => self.unsent.len(),
        };
        let port = engine.workspace.port_mut();
        let is_usable = length > 0 && port.streaming_backlog() < CHUNK;
        if is_usable {
            port.stream(self.unsent.drain(..length).as_slice());
        }
        is_usable
    }

    fn write_text(&mut self, raw: &[u8]) -> io::Result<()> {
        let Some((decoder, stripper)) = &mut self.sanitizer else {
            return terminal::write(raw);
        };
        let (mut text, mut safe) = (String::new(), String::new());
        decoder.decode(raw, &mut text);
        stripper.sanitize(&text, &mut safe);
        terminal::write(safe.as_bytes())
    }
}

/// A script has nobody to ask, so the answer to any question is yes. Returns false if the line was BAD.
fn run(workspace: &mut Workspace, line: &str) -> bool {
    let is_good = line.is_empty() || command::run(workspace, line, Opener::Escape);
    if let Some(Overlay::Confirm { line, .. }) = workspace
        .overlay
        .take_if(|it| matches!(it, Overlay::Confirm { .. }))
    {
        command::run_confirmed(workspace, &line);
    }
    is_good
}

impl Front for Filter {
    fn take_input(
        &mut self,
        engine: &mut Engine,
        context: &mut Context<'_>,
    ) -> io::Result<Pace<Exit>> {
        match (
            self.signals
                .as_mut()
                .and_then(|signals| signals.poll(context)),
            &mut self.keyboard,
        ) {
            (Some(Caught::End(number)), _) => return Ok(Pace::Done(Exit::Signal(number))),
            (Some(Caught::Continue), Some(echo)) => echo.apply(),
            _ => {}
        }
        let input = self.input.as_mut().filter(|_| self.unsent.len() < CHUNK);
        let read = input.map_or(Poll::Pending, |input| input.poll_recv(context));
        match &read {
            Poll::Ready(Some(bytes)) => self.unsent.extend(bytes),
            Poll::Ready(None) => self.input = None,
            Poll::Pending => {}
        }
        Ok(Pace::again_if(
            self.use_input(engine) || read.is_ready(),
            None,
        ))
    }

    fn present(&mut self, engine: &mut Engine) -> io::Result<Pace<Exit>> {
        // The turn's work may have let more input through, and then nothing else would wake the loop.
        let has_used_input = self.use_input(engine);
        let (has_failed, is_all_sent, is_working) = (
            engine.has_failed(),
            engine.is_all_sent(),
            engine.is_working(),
        );
        let delivery = if self.idle.is_some() {
            engine.delivery()
        } else {
            Delivery::Complete
        };
        let (is_blocked, is_quitting) = (engine.is_blocked(), engine.is_quitting());
        let workspace = &mut engine.workspace;
        let has_news = workspace.messages.count != self.messages_seen;
        let messages = workspace.messages.since(mem::replace(
            &mut self.messages_seen,
            workspace.messages.count,
        ));
        let (mut lines, mut login_failed) = (Vec::new(), false);
        for message in messages {
            login_failed |= message.notice.word == Word::Login;
            self.has_lost_data |= message.notice.word == Word::Lost;
            lines.push(message.notice.to_string());
        }
        lines.extend(plain::take_page(workspace));
        workspace.overlay = None;
        for line in lines {
            // The text matters more than a message that cannot be written.
            let _ = writeln!(io::stderr(), "{line}");
        }
        let mut has_text = false;
        for Tab { port, .. } in workspace
            .tabs
            .iter_mut()
            .filter(|tab| tab.port.sink == Sink::Stream)
        {
            has_text |= !port.outbox.raw.is_empty();
            self.write_text(&port.outbox.raw)?;
            port.outbox.raw.clear();
        }
        let (now, port) = (workspace.now, workspace.port());
        self.last_text = if has_text { now } else { self.last_text };
        let is_any_open = workspace
            .tabs
            .iter()
            .any(|tab| tab.port.is_open() && tab.port.sink == Sink::Stream);
        // With no --idle, nothing would end the wait for a tab behind.
        let awaits_others = is_any_open && !port.is_open() && self.idle.is_some();
        let success = if self.has_lost_data {
            Exit::ConnectionFailed
        } else {
            Exit::Success
        };
        if let Some(echo) = &mut self.keyboard {
            echo.suppress(matches!(
                port.echo_mode(),
                EchoMode::Remote | EchoMode::Hidden
            ));
        }
        self.has_begun |= port.connection != Connection::Idle || is_working;
        let is_input_over =
            self.input.is_none() && self.unsent.is_empty() && !is_working && !has_used_input;
        let is_redialling = matches!(port.connection, Connection::Suspended(_));
        // A keyboard's input has no end.
        let is_keyboard_idle =
            self.keyboard.is_some() && self.unsent.is_empty() && !is_working && !has_used_input;
        let is_quiet = (port.is_open() || is_redialling || awaits_others)
            && is_all_sent
            && delivery == Delivery::Complete
            && !is_blocked
            && (is_input_over || is_keyboard_idle || port.connection == Connection::Dropped)
            && !port.is_logging_in()
            && !has_text;
        self.quiet_since = is_quiet.then(|| self.quiet_since.unwrap_or(now));
        let idle_time = self
            .quiet_since
            .zip(self.idle)
            .map(|(since, idle)| since + idle);
        let has_stalled = delivery.has_stalled(now) && now >= self.last_text + STALL;
        Ok(match port.connection {
            _ if is_quitting => Pace::Done(success),
            // The winding up reports what was lost.
            _ if has_stalled => Pace::Done(Exit::ConnectionFailed),
            _ if self.has_bad_host => Pace::Done(Exit::BadUsage),
            Connection::Closed | Connection::Dropped if has_failed => {
                Pace::Done(Exit::ConnectionFailed)
            }
            // What follows was written for a host that has let us in.
            _ if login_failed && self.keyboard.is_none() => Pace::Done(Exit::ConnectionFailed),
            Connection::Dropped if !awaits_others => Pace::Done(success),
            Connection::Idle if is_input_over && !self.has_begun => {
                let _ = writeln!(
                    io::stderr(),
                    "teletip: with no terminal, name a host, or start the input with: open HOST"
                );
                Pace::Done(Exit::BadUsage)
            }
            Connection::Idle | Connection::Closed if is_input_over && !awaits_others => {
                Pace::Done(success)
            }
            _ if idle_time.is_some_and(|time| time <= now) => Pace::Done(success),
            _ => Pace::again_if(
                has_text || has_news || has_used_input,
                delivery.next_look(now).or(idle_time),
            ),
        })
    }
}

/// Keeps the terminal from echoing while the host does, or while it asks for a password.
#[derive(Default)]
struct TerminalEcho {
    is_suppressed: bool,
}

impl TerminalEcho {
    fn suppress(&mut self, suppress: bool) {
        if mem::replace(&mut self.is_suppressed, suppress) != suppress {
            self.apply();
        }
    }

    /// Also for after a stop, when the shell has put its own modes back.
    fn apply(&self) {
        if !job::is_in_background() {
            let _ = job::set_echo(!self.is_suppressed);
        }
    }
}

impl Drop for TerminalEcho {
    fn drop(&mut self) {
        self.suppress(false);
    }
}
