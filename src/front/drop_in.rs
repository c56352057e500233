//! What `--plain` and the filter do differently under the name `telnet`: telnet(1)'s words, prompt and endings.
//!
//! Scripts match these words, so they are GNU telnet's to the letter.

use std::io::{self, IsTerminal, Write};

use crossterm::event::{Event, KeyEventKind};

use super::paper::Paper;
use super::{Exit, hand_on};
use crate::engine::Engine;
use crate::hub::Message;
use crate::input::Input;
use crate::notice::{Notice, Word};
use crate::port::{Connection, Port};
use crate::protocol::{Side, TelnetOption};
use crate::screen::key::Key;
use crate::screen::text::printable;
use crate::turns::Pace;
use crate::view::overlay::Overlay;
use crate::view::{Seat, Sight, View};

pub const PROMPT: &str = "telnet> ";
/// SIGINT, of which telnet(1) dies when Ctrl-C is typed while it dials.
const INTERRUPT: u8 = 2;

/// A line of ours, by where telnet(1) writes it.
#[derive(Debug, PartialEq, Eq)]
pub enum Remark {
    Output(String),
    Error(String),
}

impl Remark {
    /// With no terminal.
    pub fn write(&self) {
        // The text matters more than a message that cannot be written.
        let _ = match self {
            Self::Output(line) => writeln!(io::stdout(), "{line}"),
            Self::Error(line) => writeln!(io::stderr(), "{line}"),
        };
    }

    pub fn put_on(&self, paper: &mut Paper) {
        match self {
            Self::Error(_) if !io::stderr().is_terminal() => self.write(),
            Self::Output(line) | Self::Error(line) => paper.say(line),
        }
    }
}

/// A message in telnet(1)'s words.
pub fn reword(notice: &Notice, sight: Sight<'_>) -> Vec<Remark> {
    let (port, text) = (sight.port(), &notice.text);
    let host = port.call().host().map(|host| host.address.host.as_str());
    let host = printable(host.unwrap_or(port.name()));
    let was_dropped = port.call().state() == Connection::Dropped;
    let unable =
        |cause: &str| Remark::Error(format!("telnet: Unable to connect to remote host: {cause}"));

    let remark = match notice.word {
        Word::Open => {
            let escape = sight.keymap().escape_in_carets();
            return vec![
                Remark::Output(format!("Connected to {host}.")),
                Remark::Output(format!("Escape character is '{escape}'.")),
            ];
        }
        // The farewell says it, after the last of the text.
        Word::Closed if was_dropped => return Vec::new(),
        Word::ConnectionError if was_dropped => Remark::Error(format!("telnet: {text}")),
        Word::Trying => Remark::Output(format!("Trying {host}...")),
        Word::Closed => Remark::Output("Connection closed.".into()),
        Word::Refused => unable("Connection refused"),
        Word::HostNotResponding => unable("Connection timed out"),
        Word::NetTrouble | Word::ConnectionError => unable(text),
        Word::Bad => Remark::Output(format!("?Invalid command: {text}")),
        Word::Cant | Word::Num | Word::No => Remark::Output(format!("?{text}")),
        Word::Status => Remark::Output(text.clone()),
        Word::Set | Word::Sent | Word::Received | Word::Done => Remark::Output(notice.to_string()),
        _ => Remark::Error(format!("telnet: {text}")),
    };
    vec![remark]
}

/// For a pipe, telnet(1) makes LF of CR LF, unless the host echoes or sends BINARY.
pub fn shortens_line_ends(port: &Port) -> bool {
    let performs = |option| port.wire().telnet().is_enabled(Side::Him, option);
    !performs(TelnetOption::ECHO) && !performs(TelnetOption::BINARY)
}

pub fn without_returns(bytes: &[u8]) -> Vec<u8> {
    let mut shortened = Vec::with_capacity(bytes.len());
    for &byte in bytes {
        if byte == b'\n' && shortened.last() == Some(&b'\r') {
            shortened.pop();
        }
        shortened.push(byte);
    }
    shortened
}

#[derive(Clone, Copy, Debug)]
pub struct DropIn {
    /// Whether the command line named a host. The program then ends with that call, and otherwise prompts for another.
    pub has_named_host: bool,
}

impl DropIn {
    /// Hands on one input from a terminal. Returns the exit, if the key ends the program.
    pub fn hand_on(
        self,
        engine: &mut Engine,
        view: &mut View,
        paper: &mut Paper,
        input: Input,
    ) -> Option<Exit> {
        let port = &engine.hub.nearest(view.front()).port;
        let is_dialling = port.call().state() == Connection::Trying;
        let command = match &view.overlay {
            Some(Overlay::Command(line)) => Some(line.editor.text()),
            _ => None,
        };

        let mut is_entered = false;
        match (character_of(&input), command) {
            (Some('\x03'), None) if is_dialling => return Some(Exit::Signal(INTERRUPT)),
            (Some('\x04'), Some("")) => engine.hub.is_quitting = true,
            (Some('\r' | '\n'), Some(command)) => {
                paper.keep_line(&format!("{PROMPT}{}", printable(command)));
                is_entered = true;
            }
            _ => {}
        }

        let mut seen = engine.hub.messages().count();
        hand_on(engine, view, input);
        let is_bad = |message: &Message| message.notice.word == Word::Bad;
        let was_bad = is_entered && engine.hub.messages().unseen(&mut seen).any(is_bad);

        let mut seat = Seat::new(&mut engine.hub, view);
        if was_bad {
            seat.prompt("");
        }
        self.prompt_if_idle(&mut seat);
        None
    }

    /// With no connection, every line is a command.
    pub fn prompt_if_idle(self, seat: &mut Seat<'_>) {
        let is_idle = matches!(
            seat.port().call().state(),
            Connection::Idle | Connection::Closed
        );
        let is_ending = self.has_named_host || seat.hub.is_quitting;
        if is_idle && !is_ending && seat.view.overlay.is_none() {
            seat.prompt("");
        }
    }

    /// Whether a call that has failed or been dropped ends the program.
    pub fn ends_with(self, port: &Port) -> bool {
        self.has_named_host || port.call().state() == Connection::Dropped
    }

    /// Amends the usual ending, and gives the last words for it.
    pub fn conclude(self, pace: &mut Pace<Exit>, sight: Sight<'_>) -> Option<Remark> {
        let call = sight.port().call();
        let foreign = Remark::Error("Connection closed by foreign host.".into());

        match (call.state(), &*pace) {
            (Connection::Dropped, Pace::Done(_)) => {
                // A reset is a close like any other, unless it cost some of the input.
                let mut messages = sight.hub.messages().kept().iter();
                if call.has_failed() && !messages.any(|message| message.notice.word == Word::Lost) {
                    *pace = Pace::Done(Exit::Success);
                }
                Some(foreign)
            }
            (Connection::Open, Pace::Done(Exit::Success)) if sight.hub.is_quitting => {
                Some(Remark::Output("Connection closed.".into()))
            }
            // telnet(1) blames the host for the end of its input too.
            (Connection::Open, Pace::Done(Exit::Success)) => Some(foreign),
            (Connection::Closed, _) if self.has_named_host && !call.has_failed() => {
                *pace = Pace::Done(Exit::Success);
                None
            }
            _ => None,
        }
    }
}

fn character_of(input: &Input) -> Option<char> {
    match input {
        Input::Event(Event::Key(key)) if key.kind != KeyEventKind::Release => {
            Key::new(key.code, key.modifiers).character()
        }
        _ => None,
    }
}
