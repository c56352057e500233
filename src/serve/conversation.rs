//! The serving end of a connection, with no I/O: the opening negotiation, and the caller's stream as keys and commands.

use std::time::Instant;

use crate::answers::usual_key;
use crate::protocol::Side::{Him, Us};
use crate::protocol::options::{Payload, SEND, message_size, ttype};
use crate::protocol::{
    Command, Dialect, Event, Frame, OldSignal, Outcome, Policy, QState, Side, Telnet,
    TelnetOption as O, Transmit, Verb,
};
use crate::size::WindowSize;

const OPENING: [(Side, O); 4] = [(Us, O::ECHO), (Us, O::SGA), (Him, O::TTYPE), (Him, O::NAWS)];

#[derive(Debug, PartialEq, Eq)]
pub enum Heard {
    /// Enter is a CR.
    Keys(Vec<u8>),
    Command(Command),
}

pub struct Conversation {
    pub telnet: Telnet,
    pub size: Option<WindowSize>,
    /// Whether Old Telnet's HIDE YOUR INPUT is in force.
    pub is_input_hidden: bool,
    /// As the caller gave it.
    terminal: Option<String>,
    message_size: message_size::Agreed,
    after_cr: bool,
    /// Whether we have written, or the caller has passed us the turn, since our last GA.
    has_turn: bool,
}

impl Conversation {
    pub fn new(accepts_rcte: bool, now: Instant) -> Self {
        let others = [(Him, O::SGA), (Us, O::BINARY), (Him, O::BINARY)];
        let mut policy = Policy::default();
        for (side, option) in OPENING.into_iter().chain(others) {
            policy.set(side, option, true);
        }
        policy.set(Us, O::MESSAGE_SIZE, true);
        policy.set(Us, O::RCTE, accepts_rcte);

        let mut telnet = Telnet::new(policy);
        for (side, option) in OPENING {
            telnet.request(side, option, true, now);
        }
        Self::over(telnet)
    }

    /// A serving site of RFC 318. It opens with nothing, and echoes only when asked.
    #[cfg(unix)]
    pub fn old() -> Self {
        let mut telnet = Telnet::default();
        telnet.set_dialect(Dialect::Old { serving: true });
        telnet.policy_mut().set(Us, O::ECHO, true);
        Self::over(telnet)
    }

    pub fn is_old(&self) -> bool {
        self.telnet.dialect() == Dialect::Old { serving: true }
    }

    fn over(telnet: Telnet) -> Self {
        Self {
            telnet,
            size: None,
            is_input_hidden: false,
            terminal: None,
            message_size: message_size::Agreed::default(),
            after_cr: false,
            has_turn: true,
        }
    }

    /// Whether the caller has given, or refused, its terminal's type and size.
    pub fn is_introduced(&self) -> bool {
        let refused = |option| self.telnet.side(Him, option).state == QState::No;
        (self.terminal.is_some() || refused(O::TTYPE)) && (self.size.is_some() || refused(O::NAWS))
    }

    /// The caller's terminal type, if it is fit to be a TERM.
    pub fn term(&self) -> String {
        self.terminal
            .as_deref()
            .filter(|name| ttype::is_valid_name(name))
            .unwrap_or("dumb")
            .to_ascii_lowercase()
    }

    /// Takes one run of keys, or one frame, off the front of `input`.
    pub fn hear(&mut self, input: &mut &[u8], now: Instant) -> Option<Heard> {
        // The core drops the NUL of a CR NUL, so `keys` never sees it. An LF after it is a key of its own.
        if input.first() == Some(&0) {
            self.after_cr = false;
        }
        let before = *input;
        let data = self.telnet.receive(input, now);
        let mut heard = (!data.is_empty()).then(|| Heard::Keys(self.keys(data)));
        if data.is_empty() && self.is_old() {
            heard = break_character(&before[..before.len() - input.len()]).map(Heard::Command);
        }

        while let Some(event) = self.telnet.poll_event() {
            match event {
                Event::Received(Frame::Command(command), _) => {
                    heard = Some(Heard::Command(command))
                }
                // Under RCTE a request is a break, as NOP is. Those that start RCTE are not.
                Event::Received(
                    Frame::Negotiation(verb, option),
                    Outcome::Accepted | Outcome::Refused,
                ) if self.telnet.is_enabled(Us, O::RCTE) => {
                    let is_start =
                        matches!((verb, option), (Verb::Do, O::RCTE) | (Verb::Dont, O::ECHO));
                    heard = (!is_start).then_some(Heard::Command(Command::Nop));
                }
                Event::Received(Frame::Subnegotiation(option, bytes), Outcome::Accepted) => {
                    match Payload::parse(option, &bytes) {
                        Ok(Payload::WindowSize(size)) => self.size = Some(size),
                        Ok(Payload::TerminalType(name)) => _ = self.terminal.get_or_insert(name),
                        Ok(Payload::MessageSize(proposal)) => {
                            self.message_size.accept(proposal, &mut self.telnet)
                        }
                        Err(_) if option == O::TTYPE => _ = self.terminal.get_or_insert_default(),
                        _ => {}
                    }
                }
                // The core's reply to either ends the hiding.
                Event::Received(Frame::Old(OldSignal::Echo | OldSignal::NoEcho), _) => {
                    self.is_input_hidden = false
                }
                Event::Changed {
                    side,
                    option: O::MESSAGE_SIZE,
                    ..
                } => self.message_size.forget(side),
                Event::Changed {
                    side: Him,
                    option: O::TTYPE,
                    enabled: true,
                } => {
                    self.telnet.send_subnegotiation(O::TTYPE, &[SEND]);
                }
                _ => {}
            }
        }

        self.has_turn |= match &heard {
            Some(Heard::Keys(keys)) => keys.contains(&b'\r'),
            Some(Heard::Command(command)) => *command != Command::Nop,
            None => false,
        };
        heard
    }

    pub fn note_output(&mut self) {
        self.has_turn = true;
    }

    /// A caller that has refused SGA waits for a GA before it sends (RFC 854).
    pub fn owes_go_ahead(&self) -> bool {
        self.has_turn && !self.is_old() && self.telnet.side(Us, O::SGA).state == QState::No
    }

    /// We now wait for the caller.
    pub fn pass_turn(&mut self) {
        if self.owes_go_ahead() {
            self.has_turn = false;
            self.telnet.send_command(Command::GoAhead);
        }
    }

    /// CR LF, CR NUL, CR and LF are each one Enter. BINARY is left as it is.
    fn keys(&mut self, data: &[u8]) -> Vec<u8> {
        if self.telnet.is_enabled(Him, O::BINARY) {
            return data.into();
        }
        let mut keys = Vec::with_capacity(data.len());
        for &byte in data {
            match byte {
                b'\n' if self.after_cr => {}
                b'\n' => keys.push(b'\r'),
                _ => keys.push(byte),
            }
            self.after_cr = byte == b'\r';
        }
        keys
    }

    pub fn poll_transmit(&mut self) -> Option<Transmit> {
        while self.telnet.poll_event().is_some() {}
        self.message_size.next_write(&mut self.telnet)
    }
}

/// Under RFC 318, ETX and SUB still act when a Synch passes over them.
fn break_character(passed_over: &[u8]) -> Option<Command> {
    [Command::InterruptProcess, Command::Suspend]
        .into_iter()
        .find(|&command| usual_key(command).is_some_and(|key| passed_over.contains(&key)))
}

#[cfg(unix)]
#[test]
fn an_old_synch_passes_over_text_but_not_over_etx() {
    let (mut conversation, now) = (Conversation::old(), Instant::now());
    let mut heard = Vec::new();
    for (mut input, is_urgent) in [(&b"clogged\x03"[..], true), (b"\x80next", false)] {
        conversation.telnet.handle_urgent(is_urgent, now);
        while !input.is_empty() {
            heard.extend(conversation.hear(&mut input, now));
        }
    }

    let commands = [Command::InterruptProcess, Command::DataMark].map(Heard::Command);
    assert_eq!(heard[..2], commands);
    assert_eq!(heard[2..], [Heard::Keys(b"next".into())]);
}

#[test]
fn every_line_end_is_one_enter_however_the_stream_is_cut() {
    let wire = b"a\r\nb\r\0c\rd\ne\r\0\n";
    for piece in 1..=wire.len() {
        let (mut conversation, mut keys) = (Conversation::new(false, Instant::now()), Vec::new());
        for mut input in wire.chunks(piece) {
            while !input.is_empty() {
                if let Some(Heard::Keys(more)) = conversation.hear(&mut input, Instant::now()) {
                    keys.extend(more);
                }
            }
        }
        assert_eq!(keys, b"a\rb\rc\rd\re\r\r", "in pieces of {piece}");
    }
}

#[test]
fn a_caller_may_limit_the_size_of_writes() {
    let mut conversation = Conversation::new(false, Instant::now());
    let mut input = &b"\xff\xfd\x04\xff\xfa\x04\0\0\x05\xff\xf0"[..];
    while !input.is_empty() {
        conversation.hear(&mut input, Instant::now());
    }

    let writes: Vec<_> = std::iter::from_fn(|| Some(conversation.poll_transmit()?.bytes)).collect();
    assert!(writes.iter().all(|write| write.len() <= 5));
    assert!(
        writes
            .concat()
            .ends_with(b"\xff\xfb\x04\xff\xfa\x04\x01\0\x05\xff\xf0")
    );
}
