//! From the connection to the RECEIVED queue: parsing, decoding, and acting on the protocol's events.

use std::mem;

use super::{Port, Sink};
use crate::config::values::Echo;
use crate::notice::Word;
use crate::protocol::old::DataType;
use crate::protocol::options::format;
use crate::protocol::{
    Command, Event, Frame, IAC, OldSignal, Outcome, SB, Side, TelnetOption, Verb,
};
use crate::screen::encoding::{Decoder, Encoding};

/// Replies that may wait for a host that does not read. Past it, we stop reading too.
pub(super) const MAX_BACKLOG: usize = 64 << 10;
/// Received text that may wait for the display, a transfer or standard output.
const MAX_RECEIVED: usize = 256 << 10;
/// The work of one frame, in the budget's cells.
const FRAME_COST: usize = 100;
/// A ZMODEM hex header, up to the last digit of its type.
const ZMODEM_HEADER: &[u8] = b"*\x18B0";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ZmodemOffer {
    /// ZRQINIT: the host has files to send.
    Download,
    /// ZRINIT: the host waits for files.
    Upload,
}

/// What is being watched for in the text, across reads.
#[derive(Debug, Default)]
pub(super) struct Scan {
    zmodem_matched: usize,
    saw_zmodem: bool,
    suggested_encoding: bool,
    echoed_cr: bool,
}

impl Scan {
    fn zmodem(&mut self, bytes: &[u8]) -> Option<ZmodemOffer> {
        if self.zmodem_matched == 0 && memchr::memchr(0x18, bytes).is_none() {
            self.zmodem_matched = bytes.ends_with(b"*").into();
            return None;
        }
        let mut offer = None;
        for &byte in bytes {
            match (ZMODEM_HEADER.get(self.zmodem_matched), byte) {
                (None, b'0') => offer = Some(ZmodemOffer::Download),
                (None, b'1') => offer = Some(ZmodemOffer::Upload),
                _ => {}
            }
            let continues = ZMODEM_HEADER.get(self.zmodem_matched) == Some(&byte);
            self.zmodem_matched = if continues {
                self.zmodem_matched + 1
            } else {
                (byte == b'*').into()
            };
        }
        offer
    }
}

impl Port {
    /// False while a queue is full, which stops the reading.
    pub fn wants_data(&self) -> bool {
        self.session.inbox.is_empty() && self.has_room()
    }

    fn has_room(&self) -> bool {
        self.session.telnet.backlog() < MAX_BACKLOG
            && self.display.queued() + self.outbox.raw.len() < MAX_RECEIVED
    }

    /// One read. `urgent` says that TCP's urgent mark lies beyond it.
    pub fn handle_data(&mut self, bytes: &[u8], urgent: bool) {
        self.session.traffic_in.count(bytes.len());
        self.session.telnet.handle_urgent(urgent, self.now);
        self.session.inbox.push(bytes);
        self.outbox.changed = true;
    }

    /// Whether the next frame is about the text before it, which has yet to be shown: a timing mark (RFC 860,
    /// section 5), or a new format.
    fn awaits_display(&self) -> bool {
        self.has_text_to_show()
            && match *self.session.inbox.pending() {
                [IAC, SB, option, ..] => format::is_member(TelnetOption(option)),
                [IAC, verb, option, ..] => {
                    verb == Verb::Do as u8 && TelnetOption(option) == TelnetOption::TIMING_MARK
                }
                _ => false,
            }
    }

    /// Parses one run of text or one frame. Returns whether there was one, and room for it.
    pub(super) fn parse_next(&mut self, budget: &mut usize) -> bool {
        if self.session.inbox.is_empty() || !self.has_room() || self.awaits_display() {
            return false;
        }
        let mut inbox = mem::take(&mut self.session.inbox);
        if let Err(error) = inbox.refill() {
            self.record_problem(format!("MCCP2: {error}"));
            self.handle_closed(Some("the compressed stream (MCCP2) is corrupt".into()));
            return false;
        }
        let mut rest = inbox.pending();
        let text = self.session.telnet.receive(&mut rest, self.now);
        self.accept_text(text);
        let taken = inbox.pending().len() - rest.len();
        // Text that is shown is paid for there, at a far higher rate.
        *budget = budget.saturating_sub(if text.is_empty() {
            FRAME_COST + taken
        } else {
            8 + taken / 8
        });
        inbox.consume(taken);
        self.session.inbox = inbox;
        self.outbox.changed = true;
        self.handle_events();
        true
    }

    pub fn encoding(&self) -> Encoding {
        match self.session.telnet.old_data_type() {
            Some(DataType::Ebcdic) => Encoding::Ebcdic,
            _ => self
                .settings
                .encoding
                .or(self.session.options.charset)
                .unwrap_or_default(),
        }
    }

    fn accept_text(&mut self, bytes: &[u8]) {
        if bytes.is_empty()
            || self
                .session
                .discard_until
                .is_some_and(|limit| self.now < limit)
        {
            return;
        }
        let encoding = self.encoding();
        let passes_unchanged =
            self.sink == Sink::Transfer || (self.sink == Sink::Stream && encoding.is_utf8());
        if passes_unchanged {
            self.outbox.raw.extend_from_slice(bytes);
            if self.sink == Sink::Transfer
                || (self.outbox.shown.is_none() && self.session.login.is_none())
            {
                return;
            }
        }
        if self.session.decoder.encoding() != encoding {
            self.session.decoder = Decoder::new(encoding);
        }
        let mut text = String::new();
        let is_typist = self.is_talking_to_caller() && self.is_on(Side::Us, TelnetOption::SGA);
        if self.is_on(Side::Us, TelnetOption::ECHO) || is_typist {
            let echo = self.echo_for_far_end(bytes);
            self.session.decoder.decode(&echo, &mut text);
        } else {
            self.session.decoder.decode(bytes, &mut text);
        }
        if self.is_talking_to_caller() {
            text = text.replace('\x7f', "\x08 \x08");
        }
        self.continue_login(&text);
        if self.sink == Sink::Stream {
            self.outbox
                .shown
                .iter_mut()
                .for_each(|shown| shown.push_str(&text));
            if !passes_unchanged {
                self.outbox.raw.extend_from_slice(text.as_bytes());
            }
            return;
        }
        self.display.push(text);
        if let Some(offer) = self.session.scan.zmodem(bytes) {
            (self.outbox.zmodem, self.session.scan.saw_zmodem) = (Some(offer), true);
        }
        if self.session.decoder.is_plainly_not_utf8()
            && !mem::replace(&mut self.session.scan.suggested_encoding, true)
        {
            self.say(
                Word::Note,
                "this text is not UTF-8; try SET encoding cp437 (or latin1, gbk, koi8-r…)",
            );
        }
    }

    /// Whether the other end has called us, and leaves our keys as they are.
    pub(super) fn is_talking_to_caller(&self) -> bool {
        self.session.answered && !self.is_on(Side::Him, TelnetOption::ECHO)
    }

    /// Gives the line to a file transfer, and erases the header that announced it.
    pub fn begin_transfer(&mut self) {
        if mem::take(&mut self.session.scan.saw_zmodem) {
            self.display.push("\r\x1b[K".into());
        }
        self.sink = Sink::Transfer;
    }

    /// Takes the line back from a file transfer. `text` is what followed the transfer's last byte.
    pub fn end_transfer(&mut self, text: &[u8]) {
        self.sink = Sink::Screen;
        self.outbox.raw.clear();
        self.accept_text(text);
    }

    /// The far end's typing as a terminal driver would show it. That is also sent back, if we echo.
    fn echo_for_far_end(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut echo = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            match (
                mem::replace(&mut self.session.scan.echoed_cr, byte == b'\r'),
                byte,
            ) {
                (true, b'\n') => {}
                (_, b'\r' | b'\n') => echo.extend(b"\r\n"),
                (_, 0x08 | 0x7f) => echo.extend(b"\x08 \x08"),
                _ => echo.push(byte),
            }
        }
        if self.is_on(Side::Us, TelnetOption::ECHO) {
            self.session.telnet.send_data(&echo);
        }
        echo
    }

    pub(super) fn handle_events(&mut self) {
        while let Some(event) = self.session.telnet.poll_event() {
            self.outbox.changed = true;
            match event {
                Event::Received(Frame::Subnegotiation(option, bytes), outcome) => {
                    self.handle_subnegotiation(option, bytes, outcome);
                }
                Event::Received(frame, outcome) => {
                    self.record_frame(frame.clone(), Some(outcome));
                    self.handle_frame(frame, outcome);
                }
                Event::Sent(frame) => self.record_frame(frame, None),
                Event::Changed {
                    side,
                    option,
                    enabled,
                } => self.handle_option_change(side, option, enabled),
                Event::RoundTrip(time) => self.session.negotiation_round_trip = Some(time),
                Event::Fault(fault) => self.record_problem(fault.to_string()),
            }
        }
    }

    fn handle_frame(&mut self, frame: Frame, outcome: Outcome) {
        match frame {
            Frame::Command(Command::DataMark)
            | Frame::Negotiation(Verb::Will | Verb::Wont, TelnetOption::TIMING_MARK) => {
                self.session.discard_until = None;
            }
            Frame::Command(Command::GoAhead) => self.session.our_turn = true,
            Frame::Command(Command::AreYouThere) if self.session.answered => {
                self.session.telnet.send_data(b"\r\n[teletip: yes]\r\n");
            }
            Frame::Command(Command::EraseCharacter) if self.session.answered => {
                self.display.push("\x08 \x08".into())
            }
            Frame::Command(Command::EraseLine) if self.session.answered => {
                self.display.push("\r\x1b[K".into())
            }
            Frame::Command(signal @ (Command::Break | Command::InterruptProcess))
                if self.session.answered =>
            {
                self.say(Word::Note, format!("the caller sent {signal}"));
            }
            Frame::Command(Command::AbortOutput) => {
                // RFC 726, paragraph 6c3c; and RFC 854 answers any AO with a Synch.
                self.session
                    .options
                    .rcte
                    .iter_mut()
                    .for_each(|rcte| rcte.resynchronise());
                self.session.telnet.send_synch();
            }
            Frame::Negotiation(verb, option) if outcome == Outcome::Denied => {
                self.report_denial(verb.side().other(), option)
            }
            Frame::Old(OldSignal::NoEcho)
                if self.settings.echo == Echo::Remote
                    && !self.is_on(Side::Him, TelnetOption::SGA) =>
            {
                self.report_denial(Side::Him, TelnetOption::ECHO);
            }
            Frame::Old(OldSignal::TipCommand(line)) => self.outbox.host_commands.push(line),
            _ => {}
        }
    }

    pub fn is_on(&self, side: Side, option: TelnetOption) -> bool {
        self.is_open() && self.session.telnet.is_enabled(side, option)
    }
}
