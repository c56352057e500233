//! The Network Virtual TIP Executive: a real Telnet host inside the program, at the far end of a pipe.

mod faults;
mod services;
mod slow_link;
mod talk;
mod tour;

use std::cell::Cell;
use std::rc::Rc;
use std::time::Instant;

use tokio::io::DuplexStream;

use super::conversation::{Conversation, Heard};
use crate::answers::{self, ERASE_CHARACTER, ERASE_LINE, INTERRUPT};
use crate::port::{Dial, PortNumber};
use crate::protocol::Side::Us;
use crate::protocol::TelnetOption;
use crate::protocol::options::rcte::{Classes, Reset};
use crate::screen::line::width;
use crate::screen::text::printable;
use slow_link::SlowLink;
pub use talk::Switchboard;

const MAX_LINE: usize = 1000;
const MAX_COLUMNS: usize = 72;

const CTRL_C: u8 = 0x03;
const CTRL_D: u8 = 0x04;
const BACKSPACE: u8 = 0x08;
const CTRL_U: u8 = 0x15;
const ESC: u8 = 0x1b;
const DELETE: u8 = 0x7f;

/// What the executive is told of the program around it.
pub struct Desk {
    pub port: PortNumber,
    pub switchboard: Switchboard,
    pub hosts: Vec<(String, Dial)>,
    /// The tabs' timelines, as JSON Lines.
    pub trace: String,
    /// The keys that the greeting names, each with what it does.
    pub keys: Vec<(String, &'static str)>,
    /// Shared with the port, since no Telnet option says this.
    pub prediction_paused: Rc<Cell<bool>>,
}

/// The caller has gone.
struct HungUp;

struct Executive {
    link: SlowLink,
    conversation: Conversation,
    desk: Desk,
    /// Bytes that have been received, but not yet given to the conversation.
    unheard: Vec<u8>,
    /// Keys that the conversation has given back, and that no prompt has read yet.
    keys: std::collections::VecDeque<u8>,
    /// Whether RCTE's next reset is owed: the first, or one for a break.
    owes_reset: bool,
    mailbox: tokio::sync::mpsc::Receiver<talk::Mail>,
    /// The port that this one is linked to.
    partner: Option<PortNumber>,
    /// The prompt and what has been typed after it, to be written again below a partner's line.
    open_line: String,
}

pub async fn run(pipe: DuplexStream, desk: Desk) {
    let mut executive = Executive {
        link: SlowLink::new(pipe),
        conversation: Conversation::new(true, Instant::now()),
        mailbox: desk.switchboard.plug_in(desk.port),
        partner: None,
        open_line: String::new(),
        desk,
        unheard: Vec::new(),
        keys: Default::default(),
        owes_reset: true,
    };
    let _ = executive.serve().await;
}

impl Executive {
    /// Writes a paragraph, wrapped to the caller's width.
    fn say(&mut self, text: &str) {
        self.say_beside("", 0, text);
    }

    /// Writes `label` in bold, in a column of its own.
    fn say_beside(&mut self, label: &str, column: usize, text: &str) {
        let columns =
            usize::from(self.conversation.size.unwrap_or_default().columns).min(MAX_COLUMNS);
        let mut label = printable(label);
        for line in textwrap::wrap(&printable(text), columns.saturating_sub(column + 1).max(12)) {
            let padding = column
                .saturating_sub(width(&label))
                .max(usize::from(!label.is_empty()));
            let label = std::mem::take(&mut label);
            self.print(&format!("\x1b[1m{label}\x1b[m{:padding$}{line}\r\n", ""));
        }
    }

    fn heading(&mut self, text: &str) {
        self.print(&format!("\r\n\x1b[1;36m{text}\x1b[m\r\n"));
    }

    fn print(&mut self, text: &str) {
        self.conversation.note_output();
        self.conversation.telnet.send_text(text.as_bytes());
    }

    fn is_on(&self, option: TelnetOption) -> bool {
        self.conversation.telnet.is_enabled(Us, option)
    }

    fn flush(&mut self) {
        while let Some(transmit) = self.conversation.poll_transmit() {
            self.link.send(transmit.bytes);
        }
    }

    /// Hears one more run of keys or frame, waiting for it if need be.
    async fn listen(&mut self) -> Result<(), HungUp> {
        if self.unheard.is_empty() {
            self.conversation.pass_turn();
            self.flush();
            tokio::select! {
                received = self.link.receive() => self.unheard = received.ok_or(HungUp)?,
                Some(mail) = self.mailbox.recv() => {
                    self.read_mail(mail);
                    return Ok(());
                }
            }
        }

        let mut rest = &self.unheard[..];
        let heard = self.conversation.hear(&mut rest, Instant::now());
        self.unheard.drain(..self.unheard.len() - rest.len());
        self.owes_reset |= !self.is_on(TelnetOption::RCTE);

        match heard {
            Some(Heard::Keys(keys)) => self.keys.extend(keys),
            Some(Heard::Command(command)) => {
                answers::answer(&mut self.conversation.telnet, command);
                let is_obeyed = |key: &u8| [INTERRUPT, ERASE_CHARACTER, ERASE_LINE].contains(key);
                match answers::usual_key(command).filter(is_obeyed) {
                    Some(key) => self.keys.push_back(key),
                    None => self.owes_reset = true,
                }
            }
            None => {}
        }
        Ok(())
    }

    async fn next_key(&mut self) -> Result<u8, HungUp> {
        loop {
            if self.is_on(TelnetOption::RCTE) && std::mem::take(&mut self.owes_reset) {
                self.conversation
                    .telnet
                    .send_subnegotiation(TelnetOption::RCTE, &Reset::for_lines(true).encode());
            }
            if let Some(key) = self.keys.pop_front() {
                self.owes_reset |= Classes::CONTROLS.contains(key.into());
                return Ok(key);
            }
            self.listen().await?;
        }
    }

    /// Reads a line, echoing whatever the caller does not. `None` is Ctrl-C or Ctrl-D.
    async fn ask(&mut self, prompt: &str) -> Result<Option<String>, HungUp> {
        let prompt = format!("\x1b[1;32m{prompt}\x1b[m ");
        self.print(&prompt);

        let mut line = Vec::new();
        let mut in_sequence = false;
        loop {
            self.open_line = prompt.clone() + &printable(&String::from_utf8_lossy(&line));
            let key = self.next_key().await?;
            // Under RCTE the caller prints its own text, and leaves the control keys to us.
            let is_controlled = self.is_on(TelnetOption::RCTE);
            let echoes = is_controlled || self.is_on(TelnetOption::ECHO);
            let mut text = String::from_utf8_lossy(&line).into_owned();
            let mut echo = Vec::new();

            match key {
                b'\r' | b'\n' => {
                    if echoes {
                        self.print("\r\n");
                    }
                    return Ok(Some(text));
                }
                CTRL_C | CTRL_D => {
                    self.print("\r\n");
                    return Ok(None);
                }
                // An arrow or a function key is skipped. Under RCTE the caller has printed it, so it stays as text.
                ESC => in_sequence = !is_controlled,
                _ if in_sequence => in_sequence = matches!(key, b'[' | b'O' | b' '..=b'?'),
                BACKSPACE | DELETE | CTRL_U => {
                    let before = width(&text);
                    if key == CTRL_U {
                        text.clear();
                    } else {
                        text.pop();
                    }
                    echo = b"\x08 \x08".repeat(before - width(&text));
                    line = text.into_bytes();
                }
                b' '.. if line.len() < MAX_LINE => {
                    line.push(key);
                    if !is_controlled {
                        echo.push(key);
                    }
                }
                _ => {}
            }

            if echoes {
                self.conversation.telnet.send_text(&echo);
            }
        }
    }
}

#[tokio::test]
async fn only_a_caller_that_refuses_sga_gets_go_ahead_after_the_prompt() {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    for (answer, gets_go_ahead) in [(b"\xff\xfe\x03", true), (b"\xff\xfd\x03", false)] {
        let (mut caller, pipe) = tokio::io::duplex(1 << 16);
        let desk = Desk {
            port: PortNumber(1),
            switchboard: Switchboard::default(),
            hosts: Vec::new(),
            trace: String::new(),
            keys: Vec::new(),
            prediction_paused: Rc::default(),
        };
        let call = async move {
            let opening = [&answer[..], b"\xff\xfc\x18\xff\xfc\x1f"].concat();
            caller.write_all(&opening).await.unwrap();

            // The prompt and its GA are one write.
            let mut got = Vec::new();
            while memchr::memmem::find(&got, b"\x1b[1;32m").is_none() {
                assert!(caller.read_buf(&mut got).await.unwrap() > 0);
            }
            got
        };
        let ((), got) = tokio::join!(run(pipe, desk), call);
        assert_eq!(got.ends_with(b" \xff\xf9"), gets_go_ahead);
    }
}
