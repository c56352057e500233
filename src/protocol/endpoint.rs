//! One end of a connection: a codec, the option table and the output queue.

use std::collections::VecDeque;
use std::mem;
use std::num::NonZeroUsize;
use std::time::Instant;

use super::codec::{self, Token};
use super::negotiation::Table;
use super::old::{self, DataType};
use super::output::Output;
use super::reset_form::{self, ResetForm};
use super::synch::Synch;
use super::{
    Command, Event, Frame, OldSignal, OptionSide, Outcome, Policy, QState, Side, TelnetOption,
    Transmit, Verb,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Dialect {
    #[default]
    New,
    /// RFC 318, whose ECHO is a request to the end that is `serving` and a statement to the other.
    Old { serving: bool },
    /// Plain TCP: every byte is data.
    Raw,
}

impl Dialect {
    /// Empty for a frame that the dialect lacks.
    pub fn wire_form(self, frame: &Frame) -> Vec<u8> {
        let mut wire = Vec::new();
        match self {
            Self::New => codec::encode_frame(frame, &mut wire),
            Self::Old { .. } => old::encode_frame(frame, &mut wire),
            Self::Raw => {}
        }
        wire
    }
}

/// One end of a Telnet connection.
///
/// Events and output wait until they are polled. To bound them, take the events after each call, and stop
/// receiving while [`backlog`](Self::backlog) is large.
#[derive(Debug, Default)]
pub struct Telnet {
    dialect: Dialect,
    decoder: codec::Decoder,
    old_decoder: old::Decoder,
    /// Whether Old Telnet's signals are taken for data, as in the TIP's binary output mode.
    ignores_old_signals: bool,
    policy: Policy,
    table: Table,
    synch: Synch,
    events: VecDeque<Event>,
    output: Output,
    text_ended_in_cr: bool,
    /// Until when the first subcommand of RCTE may yet end with IAC SE.
    reset_end_due: Option<Instant>,
}

impl Telnet {
    /// An endpoint with every option off.
    pub fn new(policy: Policy) -> Self {
        Self {
            policy,
            ..Self::default()
        }
    }

    /// The policy for requests yet to come.
    pub fn policy_mut(&mut self) -> &mut Policy {
        &mut self.policy
    }

    /// Whether both ends have agreed that `side` performs `option`.
    pub fn is_enabled(&self, side: Side, option: TelnetOption) -> bool {
        self.table.get(side, option).state == QState::Yes
    }

    /// Takes one run of data, or one frame, off the front of `input`. Returns the data, which is empty for a frame.
    pub fn receive<'a>(&mut self, input: &mut &'a [u8], now: Instant) -> &'a [u8] {
        let token = match self.dialect {
            Dialect::New => {
                let binary = self.is_enabled(Side::Him, TelnetOption::BINARY);
                let token = self.decoder.next(input, binary);
                self.reset_end_due = self
                    .decoder
                    .may_have_whole_reset()
                    .then(|| self.reset_end_due.unwrap_or(now + reset_form::PATIENCE));
                token
            }
            Dialect::Old { .. } if self.ignores_old_signals => return mem::take(input),
            Dialect::Old { .. } => self.old_decoder.next(input),
            Dialect::Raw => return mem::take(input),
        };
        match token {
            Some(Token::Data(data)) if !self.synch.drops_text(now) => return data,
            Some(Token::Frame(frame)) => self.handle_frame(frame, now),
            Some(Token::Fault(fault)) => self.events.push_back(Event::Fault(fault)),
            Some(Token::Data(_)) | None => {}
        }
        &[]
    }

    /// Says, before each read is passed to [`receive`](Self::receive), whether TCP has urgent data beyond it.
    /// Text is then dropped up to the Data Mark, and commands are kept.
    pub fn handle_urgent(&mut self, urgent: bool, now: Instant) {
        self.synch.handle_urgent(urgent, now);
    }

    /// Gives up on the requests that are overdue at `now`.
    pub fn handle_timeout(&mut self, now: Instant) {
        self.table.handle_timeout(now, &mut self.events);

        let has_waited = self.reset_end_due.take_if(|due| *due <= now).is_some();
        if has_waited && self.decoder.may_have_whole_reset() {
            self.decoder.take_as_counted();
        }
    }

    /// Asks that `side` start or stop performing `option`.
    pub fn request(&mut self, side: Side, option: TelnetOption, enable: bool, now: Instant) {
        match self.dialect {
            Dialect::New => {
                if let Some(verb) =
                    self.table
                        .ask((Verb::about(side, enable), option), now, &mut self.events)
                {
                    self.send_frame(Frame::Negotiation(verb, option));
                }
            }
            Dialect::Old { serving }
                if option == TelnetOption::ECHO && serving == (side == Side::Us) =>
            {
                if enable || !serving || self.is_enabled(side, option) {
                    self.send_frame(Frame::Old(if enable {
                        OldSignal::Echo
                    } else {
                        OldSignal::NoEcho
                    }));
                }
                if serving || !enable {
                    self.force(side, option, enable);
                }
            }
            Dialect::Old { .. } | Dialect::Raw => {}
        }
    }

    /// Queues data as it is, but for doubling IAC.
    pub fn send_data(&mut self, data: &[u8]) {
        match self.dialect {
            Dialect::New => codec::encode_data(data, &mut self.output.tail),
            Dialect::Old { .. } | Dialect::Raw => self.output.tail.extend_from_slice(data),
        }
        self.output.settle();
    }

    /// Queues text. Unless we send in BINARY, a CR that no LF follows becomes CR NUL.
    pub fn send_text(&mut self, text: &[u8]) {
        if self.is_enabled(Side::Us, TelnetOption::BINARY) {
            self.text_ended_in_cr = false;
            return self.send_data(text);
        }
        for run in text.split_inclusive(|&byte| byte == b'\r') {
            if self.text_ended_in_cr && !run.starts_with(b"\n") {
                self.send_data(b"\0");
            }
            self.send_data(run);
            self.text_ended_in_cr = run.ends_with(b"\r");
        }
    }

    /// Queues a command.
    pub fn send_command(&mut self, command: Command) {
        self.send_frame(Frame::Command(command));
        self.output.settle();
    }

    /// Queues a Synch: a Data Mark as urgent data.
    pub fn send_synch(&mut self) {
        if self.send_frame(Frame::Command(Command::DataMark)) {
            self.output.mark_urgent();
        }
    }

    /// Queues a subnegotiation, unless the option is off on both sides. Returns whether it did.
    pub fn send_subnegotiation(&mut self, option: TelnetOption, payload: &[u8]) -> bool {
        self.is_agreed(option) && self.send_frame(Frame::Subnegotiation(option, payload.to_vec()))
    }

    /// The next thing that happened.
    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// The next bytes to write.
    pub fn poll_transmit(&mut self) -> Option<Transmit> {
        self.output.pop()
    }

    pub(crate) fn poll_transmit_within(&mut self, limit: NonZeroUsize) -> Option<Transmit> {
        self.output.pop_within(limit)
    }

    /// When [`handle_timeout`](Self::handle_timeout) is next due.
    pub fn poll_timeout(&self) -> Option<Instant> {
        self.table
            .poll_timeout()
            .into_iter()
            .chain(self.reset_end_due)
            .min()
    }

    /// About how many bytes wait for [`poll_transmit`](Self::poll_transmit).
    pub fn backlog(&self) -> usize {
        self.output.len()
    }

    fn handle_frame(&mut self, frame: Frame, now: Instant) {
        self.output.settle();
        match frame {
            Frame::Negotiation(verb, option) => {
                let mut steps = VecDeque::new();
                let reply = self
                    .table
                    .receive((verb, option), &self.policy, now, &mut steps);
                self.events.extend(steps.pop_front());
                if let Some(reply) = reply {
                    self.send_frame(Frame::Negotiation(reply, option));
                }
                self.events.append(&mut steps);
            }
            Frame::Subnegotiation(option, _) if !self.is_agreed(option) => {
                self.events
                    .push_back(Event::Received(frame, Outcome::Unagreed));
            }
            Frame::Old(
                signal @ (OldSignal::Echo | OldSignal::NoEcho | OldSignal::HideYourInput),
            ) => {
                self.handle_old_echo(signal);
            }
            _ => {
                if frame == Frame::Command(Command::DataMark) {
                    self.synch.handle_data_mark();
                }
                self.events
                    .push_back(Event::Received(frame, Outcome::Accepted));
            }
        }
    }

    /// Shows the old echo signals as the options that replaced them: hidden input is ECHO without SGA.
    fn handle_old_echo(&mut self, signal: OldSignal) {
        let (echo, hide) = (
            signal == OldSignal::Echo,
            signal == OldSignal::HideYourInput,
        );
        self.events
            .push_back(Event::Received(Frame::Old(signal), Outcome::Accepted));
        if self.dialect == (Dialect::Old { serving: true }) && !hide {
            let agree = echo && self.policy.accepts(Side::Us, TelnetOption::ECHO);
            self.force(Side::Us, TelnetOption::ECHO, agree);
            self.send_frame(Frame::Old(if agree {
                OldSignal::Echo
            } else {
                OldSignal::NoEcho
            }));
        }
        if self.dialect == (Dialect::Old { serving: false }) || !echo {
            self.force(Side::Him, TelnetOption::ECHO, echo || hide);
            self.force(Side::Him, TelnetOption::SGA, echo);
        }
    }

    fn force(&mut self, side: Side, option: TelnetOption, enabled: bool) {
        self.table.enter(
            side,
            option,
            if enabled { QState::Yes } else { QState::No },
            &mut self.events,
        );
    }

    fn is_agreed(&self, option: TelnetOption) -> bool {
        Side::BOTH
            .into_iter()
            .any(|side| self.is_enabled(side, option))
    }

    /// Returns whether the dialect has such a frame.
    fn send_frame(&mut self, frame: Frame) -> bool {
        let wire = self.wire_form(&frame);
        if !wire.is_empty() {
            self.output.tail.extend_from_slice(&wire);
            self.events.push_back(Event::Sent(frame));
        }
        !wire.is_empty()
    }

    /// Empty for a frame that the dialect lacks.
    pub(crate) fn wire_form(&self, frame: &Frame) -> Vec<u8> {
        self.dialect.wire_form(frame)
    }

    /// Queues data ahead of the replies or requests just made, for data that belongs to the state before them.
    pub(crate) fn send_data_before_negotiation(&mut self, data: &[u8]) {
        let negotiation = self.output.take_unsettled();
        self.send_data(data);
        self.output.tail.extend(negotiation);
    }

    /// Takes RFC 560's form of RCTE too. The caller must then give back what `take_misread` returns.
    pub(crate) fn learn_reset_form(&mut self) {
        if self.decoder.reset_form == ResetForm::Delimited {
            self.decoder.reset_form = ResetForm::Unknown;
        }
    }

    pub(crate) fn reset_form(&self) -> ResetForm {
        self.decoder.reset_form
    }

    /// Bytes to receive again, ahead of any others. Ask after each `receive` and `handle_timeout`.
    pub(crate) fn take_misread(&mut self) -> Vec<u8> {
        mem::take(&mut self.decoder.misread)
    }

    pub(crate) fn open_subnegotiation(&self) -> Option<TelnetOption> {
        self.decoder.open_subnegotiation()
    }

    /// Whether `input` starts with the NUL of a CR NUL, which `receive` drops.
    pub(crate) fn starts_with_padding(&self, input: &[u8]) -> bool {
        input.first() == Some(&0)
            && self.decoder.awaits_padding()
            && !self.is_enabled(Side::Him, TelnetOption::BINARY)
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// What was agreed in one dialect means nothing in another, so a change turns every option off.
    pub(crate) fn set_dialect(&mut self, dialect: Dialect) {
        if mem::replace(&mut self.dialect, dialect) != dialect {
            for option in self.table.seen().collect::<Vec<_>>() {
                for side in Side::BOTH {
                    self.force(side, option, false);
                }
            }

            self.decoder = Default::default();
            self.old_decoder = Default::default();
            self.table = Default::default();
        }
    }

    pub(crate) fn old_data_type(&self) -> Option<DataType> {
        matches!(self.dialect, Dialect::Old { .. }).then_some(self.old_decoder.data_type)
    }

    #[cfg_attr(windows, allow(dead_code, reason = "only serve uses it"))]
    pub(crate) fn send_old_signal(&mut self, signal: OldSignal) {
        self.send_frame(Frame::Old(signal));
    }

    pub(crate) fn set_old_data_type(&mut self, data_type: DataType) {
        self.old_decoder.data_type = data_type;
    }

    pub(crate) fn ignore_old_signals(&mut self, ignore: bool) {
        self.ignores_old_signals = ignore;
    }

    /// Takes over what an observer has found, with no exchange and no event.
    pub(crate) fn mirror(&mut self, side: Side, option: TelnetOption, state: OptionSide) {
        *self.table.side_mut(side, option) = state;
    }

    pub(crate) fn table(&self) -> &Table {
        &self.table
    }

    pub(crate) fn side(&self, side: Side, option: TelnetOption) -> OptionSide {
        self.table.get(side, option)
    }
}
