//! Towards the host: the user's data waits here, so that the core's replies go out ahead of it.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::Port;
use super::modes::EchoMode;
use crate::config::values::Enter;
use crate::notice::{Notice, Word};
use crate::pacer::Pacer;
use crate::protocol::old::{self, DataType};
use crate::protocol::options::linemode::Special;
use crate::protocol::options::{extend_ascii, rcte};
use crate::protocol::{Command, Dialect, Frame, Side, TelnetOption, Transmit};

/// Typed keys past this ring the bell. Pastes and transfers wait instead.
const MAX_QUEUED: usize = 64 << 10;
/// The most user data that can stand between a reply and the socket.
const RELEASE: usize = 16 << 10;
/// How long ABORT OUTPUT drops text when the host sends no mark.
const DISCARD_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Debug)]
enum Outgoing {
    Data(VecDeque<u8>),
    /// One whose place among the data matters.
    Command(Command),
    Extended(extend_ascii::Character),
}

#[derive(Debug, Default)]
pub(super) struct SendQueue {
    items: VecDeque<Outgoing>,
    size: usize,
    pacer: Pacer,
}

impl SendQueue {
    fn push(&mut self, item: Outgoing) {
        self.size += if let Outgoing::Data(bytes) = &item {
            bytes.len()
        } else {
            1
        };
        match (self.items.back_mut(), item) {
            (Some(Outgoing::Data(last)), Outgoing::Data(mut bytes)) => last.append(&mut bytes),
            (_, item) => self.items.push_back(item),
        }
    }

    /// The data at the front.
    pub fn take_data(&mut self) -> Vec<u8> {
        self.take_up_to(usize::MAX)
    }

    fn take_up_to(&mut self, limit: usize) -> Vec<u8> {
        let Some(Outgoing::Data(bytes)) = self.items.front_mut() else {
            return Vec::new();
        };
        let taken: Vec<u8> = bytes.drain(..limit.min(bytes.len())).collect();
        if bytes.is_empty() {
            self.items.pop_front();
        }
        self.size -= taken.len();
        taken
    }

    pub fn clear(&mut self) {
        (self.items, self.size) = Default::default();
    }

    pub fn len(&self) -> usize {
        self.size
    }
}

/// What a connection that we close has yet to send.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Parting {
    /// Who is at the other end. It is empty if nobody is left to send to.
    pub peer: String,
    pub unsent: VecDeque<Transmit>,
    /// In bits a second.
    pub rate: Option<u32>,
}

fn has_a_place_in_text(command: Command) -> bool {
    use Command::*;
    matches!(
        command,
        EraseCharacter | EraseLine | EndOfFile | EndOfRecord | GoAhead
    )
}

impl Port {
    /// The next bytes for the connection. Ask only when it can take them.
    pub fn poll_transmit(&mut self) -> Option<Transmit> {
        self.release();
        let transmit = self.session.telnet.poll_transmit()?;
        self.session.traffic_out.count(transmit.bytes.len());
        self.session.last_sent = self.now;
        Some(transmit)
    }

    /// Stops any paste, and gives up all that is queued, for a connection that is about to be closed.
    pub fn part(&mut self) -> Parting {
        if !self.is_open() {
            return Parting::default();
        }
        self.cancel_paste();
        let rate = self.settings.rate.send.take();
        self.session.queue.pacer = Pacer::default();
        self.session.options.serial.suspended = false;
        let unsent = std::iter::from_fn(|| self.poll_transmit()).collect();
        self.settings.rate.send = rate;
        Parting {
            peer: self.name().into(),
            unsent,
            rate,
        }
    }

    /// Hands the core the next of the user's data, if it has nothing else to send.
    fn release(&mut self) {
        let (session, rate) = (&mut self.session, self.settings.rate.send);
        if session.telnet.backlog() > 0 || session.options.serial.suspended {
            return;
        }
        let allowance = session.queue.pacer.allowance(rate, self.now).min(RELEASE);
        let data = session.queue.take_up_to(allowance);
        if !data.is_empty() {
            session.queue.pacer.spend(data.len(), rate, self.now);
            session.telnet.send_data(&data);
        }
        while let Some(item) = session
            .queue
            .items
            .pop_front_if(|item| !matches!(item, Outgoing::Data(_)))
        {
            session.queue.size -= 1;
            match item {
                Outgoing::Command(command) => session.telnet.send_command(command),
                Outgoing::Extended(key) => {
                    _ = session
                        .telnet
                        .send_subnegotiation(TelnetOption::EXTEND_ASCII, &key.encode())
                }
                Outgoing::Data(_) => {}
            }
        }
        self.handle_events();
    }

    pub(super) fn send_due(&self) -> Option<Instant> {
        self.session
            .queue
            .pacer
            .busy_until(self.now)
            .filter(|_| self.session.queue.size > 0)
    }

    pub fn can_queue(&self) -> bool {
        self.session.queue.size < MAX_QUEUED
    }

    /// Whether all that was typed, pasted or queued has gone to the connection.
    pub fn is_all_sent(&self) -> bool {
        self.session.queue.size == 0 && !self.is_pasting() && self.session.telnet.backlog() == 0
    }

    pub fn drop_unsent(&mut self) {
        self.session.queue.clear();
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        if self.is_open() && !bytes.is_empty() {
            self.session
                .queue
                .push(Outgoing::Data(bytes.to_vec().into()));
        }
    }

    /// Sends bytes so that all 256 values arrive, with BINARY or without it.
    pub fn send_transparently(&mut self, bytes: &[u8]) {
        if self.is_on(Side::Us, TelnetOption::BINARY)
            || self.session.telnet.dialect() != Dialect::New
        {
            return self.send_bytes(bytes);
        }
        self.send_bytes(
            &bytes
                .split(|&byte| byte == b'\r')
                .collect::<Vec<_>>()
                .join(&b"\r\0"[..]),
        );
    }

    /// Sends text in which CR stands for Enter.
    pub(super) fn send_text(&mut self, text: &str) {
        self.send_bytes(&self.encode(text));
        if text.contains(['\r', '\n']) {
            self.session.last_enter = Some(self.screen.cursor().line);
            if let Some(login) = &mut self.session.login {
                login.handle_enter(self.now);
            }
        }
        if text.ends_with('\r')
            && self.echo_mode() == EchoMode::Half
            && !self.is_on(Side::Us, TelnetOption::SGA)
        {
            self.session.queue.push(Outgoing::Command(Command::GoAhead));
            self.session.our_turn = false;
        }
    }

    pub(super) fn send_extended(&mut self, key: extend_ascii::Character) {
        self.session.queue.push(Outgoing::Extended(key));
    }

    /// In Old Telnet's ASCII, the codes past 127 are signals.
    fn is_seven_bit(&self) -> bool {
        self.is_open() && self.session.telnet.old_data_type() == Some(DataType::Ascii)
    }

    pub(super) fn can_encode(&self, text: &str) -> bool {
        (text.is_ascii() || !self.is_seven_bit()) && self.encoding().encode(text).is_some()
    }

    /// A character that has no code becomes a question mark.
    pub(super) fn encode(&self, text: &str) -> Vec<u8> {
        let mut text = text.replace('\r', self.enter());
        if !self.can_encode(&text) {
            text = text
                .chars()
                .map(|c| {
                    if self.can_encode(c.encode_utf8(&mut [0; 4])) {
                        c
                    } else {
                        '?'
                    }
                })
                .collect();
        }
        self.encoding()
            .encode(&text)
            .unwrap_or_default()
            .into_owned()
    }

    fn enter(&self) -> &'static str {
        let binary = self.is_on(Side::Us, TelnetOption::BINARY);
        match (
            self.settings.enter,
            self.session
                .options
                .linemode
                .as_ref()
                .map(|linemode| linemode.edits()),
        ) {
            // Under EDIT the host's terminal driver is off, and in BINARY its server does not translate either.
            (Enter::Auto, Some(true)) if binary => "\n",
            (Enter::Auto, _) if binary => "\r",
            // RFC 1184, section 5.2.
            (Enter::Auto, Some(false)) | (Enter::CrNul, _) => "\r\0",
            (Enter::Auto | Enter::CrLf, _) => "\r\n",
            (Enter::Cr, _) => "\r",
            (Enter::Lf, _) => "\n",
        }
    }

    /// The SEND family. A Synch follows IP and AO, so that they pass input that the host has not read.
    pub fn send_function(&mut self, command: Command) -> Result<(), Notice> {
        if self
            .session
            .telnet
            .wire_form(&Frame::Command(command))
            .is_empty()
        {
            let why = if self.session.telnet.dialect() == Dialect::Raw {
                "Plain TCP"
            } else {
                "Old Telnet"
            };
            return Err(Word::Cant.saying(format!("{why} has no {command}")));
        }
        let (is_abort, mut released) = (command == Command::AbortOutput, None);
        if let Some(rcte) = self.session.options.rcte.as_mut() {
            if is_abort {
                rcte.resynchronise();
            } else if rcte::is_break(command) {
                released = Some(rcte.handle_command());
            }
        }
        self.release_rcte(released.unwrap_or_default());
        if has_a_place_in_text(command) {
            self.transmit_now();
        }
        self.signal(command, is_abort || command == Command::InterruptProcess);
        if is_abort {
            self.discard_output();
        }
        self.handle_events();
        Ok(())
    }

    /// A signal that LINEMODE traps, with the flushing of RFC 1184, section 5.8.
    pub(super) fn send_trapped(&mut self, command: Command, special: Special) {
        self.signal(command, special.flush_input);
        if special.flush_output {
            self.session
                .telnet
                .request(Side::Him, TelnetOption::TIMING_MARK, true, self.now);
            self.discard_output();
        }
        self.handle_events();
    }

    fn signal(&mut self, command: Command, with_synch: bool) {
        if has_a_place_in_text(command) {
            return self.session.queue.push(Outgoing::Command(command));
        }
        self.release();
        if command != Command::DataMark {
            self.session.telnet.send_command(command);
        }
        if with_synch || command == Command::DataMark {
            self.session.telnet.send_synch();
            self.drop_overtaken_text();
        }
    }

    /// The host drops what came before a Synch. The rest of that text, sent after it, would run as a command.
    fn drop_overtaken_text(&mut self) {
        let unsent = self.session.queue.len();
        if unsent > 0 {
            self.drop_unsent();
            self.say(
                Word::Note,
                format!("the Synch dropped {unsent} bytes that were still unsent"),
            );
        }
        if self.is_pasting() {
            self.cancel_paste();
        }
    }

    fn discard_output(&mut self) {
        self.session.discard_until = Some(self.now + DISCARD_TIMEOUT);
        self.discard_received();
    }

    /// SEND COMMAND: the far TIP runs the rest of the line.
    pub fn send_tip_command(&mut self) -> Result<(), Notice> {
        self.require_open()?;
        if !self.is_seven_bit() {
            return Err(Word::Cant.saying("only Old Telnet has this signal; use OLD TELNET first"));
        }
        self.transmit_now();
        self.send_bytes(&[old::TIP_COMMAND]);
        self.record_note("the next line sent is a COMMAND (octal 207)".into());
        Ok(())
    }

    pub(super) fn keepalive_due(&self) -> Option<Instant> {
        let is_due_some_time =
            !self.settings.keepalive.is_zero() && self.session.telnet.backlog() == 0;
        is_due_some_time.then(|| self.session.last_sent + self.settings.keepalive)
    }

    pub(super) fn send_keepalive_if_due(&mut self) {
        if self.keepalive_due().is_some_and(|due| due <= self.now) {
            self.session.last_sent = self.now;
            self.session.telnet.send_command(Command::Nop);
        }
    }
}
