//! The wire: the Telnet core, the queues in front of it in both directions, and the record of the negotiation.

mod by_hand;
pub mod game;
mod gauges;
mod mask;
pub mod modes;
mod options;
mod queue;
pub mod reconnection;
mod role;
mod serial;
mod spelling;
mod stalls;
pub mod timeline;
mod turn;
pub(super) mod watch;
pub mod wishes;

use std::collections::VecDeque;
use std::mem;
use std::time::{Duration, Instant};

use super::common::Common;
use super::event::PortEvent;
use super::timer::WireTimer;
use crate::answers;
use crate::config::settings::{Setting, Settings};
use crate::config::values::Echo;
use crate::notice::{Notice, Word};
use crate::protocol::inbox::Inbox;
use crate::protocol::old::DataType;
use crate::protocol::options::rcte::Released;
use crate::protocol::options::reconnection::ACCEPTANCE;
use crate::protocol::options::{Payload, format};
use crate::protocol::{
    Command, Dialect, Event, Fault, Frame, IAC, OldSignal, Outcome, QState, SB, Side, Telnet,
    TelnetOption, Transmit, Verb,
};
use crate::size::WindowSize;
pub use gauges::{Gauges, Traffic};
use mask::Mask;
use modes::Modes;
use options::Options;
pub(super) use queue::Outgoing;
pub use queue::Parting;
use queue::SendQueue;
use reconnection::{Decision, Stage};
pub(super) use role::Role;
pub(super) use spelling::Spelling;
use stalls::Stalls;
use timeline::{Cause, Timeline};
pub use turn::Turn;
use wishes::{Terms, Wish, Wishes};

/// Replies that may wait for a host that does not read. Past it, we stop reading too.
const MAX_BACKLOG: usize = 64 << 10;
/// The work of one frame, in the budget's cells.
const FRAME_COST: usize = 100;
/// How long ABORT OUTPUT drops text when the host sends no mark.
const DISCARD_TIMEOUT: Duration = Duration::from_secs(1);

/// What the other parts of the port must act on.
pub(super) enum Change {
    Modes,
    Encoding,
    /// The host has begun, or ceased, to be told the size.
    Size,
    /// An option that may have paused the display is off.
    FormatEnded,
    /// Text to show that did not come as data.
    Text(String),
    Released(Released),
}

/// After a close it keeps its state, which is then only shown.
pub struct Wire {
    is_open: bool,
    role: Role,
    telnet: Telnet,
    inbox: Inbox,
    queue: SendQueue,
    options: Options,
    wishes: Wishes,
    reconnection: Stage,
    timeline: Timeline,
    stalls: Stalls,
    gauges: Gauges,
    mask: Mask,
    changes: VecDeque<Change>,
    last_sent: Instant,
    /// After ABORT OUTPUT, text is dropped until the host's mark or this time.
    discard_until: Option<Instant>,
    serial_break_ends: Option<Instant>,
}

impl Wire {
    pub(super) fn new(now: Instant) -> Self {
        let mut telnet = Telnet::default();
        telnet.policy_mut().starves_loops = true;

        Self {
            is_open: false,
            role: Role::default(),
            telnet,
            inbox: Inbox::default(),
            queue: SendQueue::default(),
            options: Options::default(),
            wishes: Wishes::default(),
            reconnection: Stage::default(),
            timeline: Timeline::new(now),
            stalls: Stalls::default(),
            gauges: Gauges::default(),
            mask: Mask::default(),
            changes: VecDeque::new(),
            last_sent: now,
            discard_until: None,
            serial_break_ends: None,
        }
    }

    pub fn is_open(&self) -> bool {
        self.is_open
    }

    pub fn is_on(&self, side: Side, option: TelnetOption) -> bool {
        self.is_open && self.telnet.is_enabled(side, option)
    }

    /// Whether a request of ours is open and has not timed out.
    pub fn is_awaiting(&self, side: Side, option: TelnetOption) -> bool {
        let side = self.telnet.side(side, option);
        matches!(side.state, QState::WantYes(_)) && !side.unanswered
    }

    pub fn telnet(&self) -> &Telnet {
        &self.telnet
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    pub fn queue(&self) -> &SendQueue {
        &self.queue
    }

    pub fn timeline(&self) -> &Timeline {
        &self.timeline
    }

    pub fn reconnection(&self) -> Stage {
        self.reconnection
    }

    pub fn gauges(&self) -> Gauges {
        self.gauges
    }

    pub fn spelling(&self, settings: &Settings) -> Spelling {
        Spelling::of(self, settings)
    }

    pub fn modes(&self, settings: &Settings) -> Modes {
        Modes::of(self, settings)
    }

    pub fn wish(&self, side: Side, option: TelnetOption, settings: &Settings) -> Wish {
        let terms = Terms {
            settings,
            role: &self.role,
            now: self.last_sent,
        };
        self.wishes.wish(side, option, &self.telnet, terms)
    }

    pub(super) fn options_mut(&mut self) -> &mut Options {
        &mut self.options
    }

    pub(super) fn timeline_mut(&mut self) -> &mut Timeline {
        &mut self.timeline
    }

    pub(super) fn mask_mut(&mut self) -> &mut Mask {
        &mut self.mask
    }

    /// Whether typing would fall on a mask that the host has printed, with no echo from the host.
    pub(super) fn is_masked(&self) -> bool {
        self.telnet.dialect() == (Dialect::Old { serving: false })
            && !self.is_on(Side::Him, TelnetOption::ECHO)
            && self.mask.is_under_head()
    }

    /// Whether the other end has called us, and leaves our keys as they are.
    pub(super) fn is_talking_to_caller(&self) -> bool {
        self.role.is_answering && !self.is_on(Side::Him, TelnetOption::ECHO)
    }

    /// All starts afresh but the timeline.
    pub(super) fn open(&mut self, role: Role, now: Instant) {
        self.timeline = mem::replace(
            self,
            Self {
                is_open: true,
                role,
                ..Self::new(now)
            },
        )
        .timeline;
        self.timeline.restart_clock(now);
    }

    pub(super) fn close(&mut self) {
        self.is_open = false;
        self.inbox = Inbox::default();
        self.queue.clear();
    }

    /// Gives up all that is queued, whatever the rate.
    pub(super) fn take_unsent(&mut self, common: &mut Common) -> VecDeque<Transmit> {
        self.queue.release_all(&mut self.telnet, common.now);
        std::iter::from_fn(|| self.poll_transmit(common)).collect()
    }

    pub(super) fn note(&mut self, text: String, common: &mut Common) {
        self.timeline.record_note(text, common);
    }

    // The negotiation.

    /// Follows the settings, of which `changed` has just been chosen.
    pub(super) fn configure(&mut self, changed: Option<Setting>, common: &Common) {
        if !self.is_open {
            return;
        }
        if let Some(setting) = changed {
            self.wishes.forget(setting, self.telnet.dialect());
        }

        let terms = Terms::new(&self.role, common);
        self.wishes.apply_all(&mut self.telnet, terms);
        if let Some(setting) = changed.filter(|_| self.is_on(Side::Us, TelnetOption::COM_PORT)) {
            serial::tell(setting, &common.settings, &mut self.telnet);
        }
    }

    /// After a close it is as it was, so that the last screen stays as the host drew it.
    pub(super) fn tells_size(&self) -> bool {
        [TelnetOption::NAWS, TelnetOption::NAOP]
            .into_iter()
            .any(|option| self.telnet.is_enabled(Side::Us, option))
    }

    pub(super) fn set_size(&mut self, size: WindowSize) {
        if self.is_open {
            self.options.set_size(size, &mut self.telnet);
        }
    }

    pub(super) fn ask(
        &mut self,
        verb: Verb,
        option: TelnetOption,
        common: &Common,
    ) -> Result<(), Notice> {
        let terms = Terms::new(&self.role, common);
        self.wishes.ask(verb, option, &mut self.telnet, terms)
    }

    pub(super) fn decide_reconnection(&mut self, decision: Decision, common: &Common) {
        self.reconnection.decide(decision, &mut self.telnet, common);
    }

    pub(super) fn ask_status(&mut self, common: &Common) -> Result<(), Notice> {
        if !self.is_on(Side::Him, TelnetOption::STATUS) {
            self.ask(Verb::Do, TelnetOption::STATUS, common)?;
        }
        self.options.await_status(&mut self.telnet, common.now);
        Ok(())
    }

    /// Asks for BINARY for the length of a transfer, or puts it back, on those `sides` of which the user has no wish.
    pub(super) fn borrow_binary(&mut self, sides: &[Side], enable: bool, common: &Common) {
        // What is queued was written for the mode now in force.
        self.telnet.send_data(&self.queue.take_data());
        for &side in sides {
            if self.is_open
                && self.wish(side, TelnetOption::BINARY, &common.settings) == Wish::Accept
            {
                self.telnet
                    .request(side, TelnetOption::BINARY, enable, common.now);
            }
        }
    }

    // Towards the host.

    pub(super) fn send_bytes(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.enqueue(Outgoing::Data(bytes.to_vec().into()));
        }
    }

    /// Sends bytes so that all 256 values arrive, with BINARY or without it.
    pub(super) fn send_transparently(&mut self, bytes: &[u8]) {
        if self.is_on(Side::Us, TelnetOption::BINARY) || self.telnet.dialect() != Dialect::New {
            return self.send_bytes(bytes);
        }
        let between_returns: Vec<_> = bytes.split(|&byte| byte == b'\r').collect();
        self.send_bytes(&between_returns.join(&b"\r\0"[..]));
    }

    pub(super) fn enqueue(&mut self, item: Outgoing) {
        if self.is_open {
            self.queue.push(item);
        }
    }

    /// Tells the host, in its turn among the data. It holds for both directions.
    pub(super) fn change_data_type(&mut self, data_type: DataType, common: &mut Common) {
        let frame = Frame::Old(data_type.signal());
        self.send_bytes(&self.telnet.wire_form(&frame));
        self.telnet.set_old_data_type(data_type);
        self.record(frame, None, common);
        self.changes.push_back(Change::Encoding);
    }

    /// For an echo or the emulator's reply, which go ahead of the user's data.
    pub(super) fn reply(&mut self, bytes: &[u8]) {
        if self.is_open && !bytes.is_empty() {
            self.timeline.vouch_for(bytes);
            self.telnet.send_data(bytes);
        }
    }

    /// Sends a command ahead of whatever a rate holds back.
    pub(super) fn send_at_once(&mut self, command: Command, common: &Common) {
        self.release(common);
        match command {
            Command::DataMark => {
                self.queue.release_breaks(&mut self.telnet);
                self.telnet.send_synch();
            }
            _ => self.telnet.send_command(command),
        }
    }

    pub(super) fn override_turn(&mut self) {
        self.queue.override_turn();
    }

    /// Returns the number of bytes.
    pub(super) fn drop_unsent(&mut self) -> usize {
        let unsent = self.queue.len();
        self.queue.clear();
        self.timeline.forget_vouched();
        unsent
    }

    /// Drops text until the host's mark: a Data Mark, or if `asks_for_mark` a timing mark.
    pub(super) fn discard_text(&mut self, asks_for_mark: bool, now: Instant) {
        if asks_for_mark {
            self.telnet
                .request(Side::Him, TelnetOption::TIMING_MARK, true, now);
        }
        self.discard_until = Some(now + DISCARD_TIMEOUT);
    }

    pub(super) fn start_serial_break(&mut self, now: Instant) -> Result<(), Notice> {
        if !self.is_on(Side::Us, TelnetOption::COM_PORT) {
            return Err(Word::Cant.saying("COM-PORT is not on; SEND BREAK works without it"));
        }
        self.serial_break_ends = Some(serial::start_break(&mut self.telnet, now));
        Ok(())
    }

    /// Hands the core the next of the user's data, if it has nothing else to send.
    pub(super) fn release(&mut self, common: &Common) {
        // In a pipe nobody is there to override the wait.
        let takes_turns = self.role.has_screen && self.modes(&common.settings).takes_turns;
        if takes_turns && self.queue.awaits_turn(common.now) {
            return;
        }

        if self.telnet.backlog() == 0 && !self.options.serial().suspended {
            self.queue
                .release(&mut self.telnet, common.settings.rate.send, common.now);
        }
    }

    pub(super) fn poll_transmit(&mut self, common: &mut Common) -> Option<Transmit> {
        self.release(common);
        let transmit = self.options.message_size().next_write(&mut self.telnet)?;
        self.gauges.sent.count(transmit.bytes.len());
        self.last_sent = common.now;
        Some(transmit)
    }

    pub(super) fn is_all_sent(&self) -> bool {
        self.queue.len() == 0 && self.telnet.backlog() == 0
    }

    /// Whether so many replies wait that nothing must be done that may cause more.
    pub(super) fn is_backed_up(&self) -> bool {
        self.is_open && self.telnet.backlog() >= MAX_BACKLOG
    }

    // From the host.

    pub(super) fn has_unparsed(&self) -> bool {
        !self.inbox.is_empty()
    }

    pub(super) fn handle_data(&mut self, bytes: &[u8], urgent: bool, now: Instant) {
        self.gauges.received.count(bytes.len());
        self.telnet.handle_urgent(urgent, now);
        self.inbox.push(bytes);
    }

    /// Urgent data lies beyond all that has been read. Returns whether that is a Synch, which plain TCP lacks.
    pub(super) fn handle_urgent(&mut self, now: Instant) -> bool {
        self.telnet.handle_urgent(true, now);
        self.telnet.dialect() != Dialect::Raw
    }

    /// Whether the next frame is about the text before it, which must be shown first: a timing mark (RFC 860,
    /// section 5), or a new format.
    pub(super) fn next_follows_text(&self) -> bool {
        match *self.inbox.pending() {
            [IAC, SB, option, ..] => format::is_member(TelnetOption(option)),
            [IAC, verb, option, ..] => {
                verb == Verb::Do as u8 && TelnetOption(option) == TelnetOption::TIMING_MARK
            }
            _ => false,
        }
    }

    /// Parses one frame, or one run of text, which goes to `accept`. Returns its cost, or why the stream is useless.
    pub(super) fn parse_next(
        &mut self,
        common: &mut Common,
        accept: impl FnOnce(&mut Self, &mut Common, &[u8]),
    ) -> Result<usize, String> {
        if let Err(error) = self.inbox.refill() {
            self.timeline
                .record_problem(Cause::Compression, format!("MCCP2: {error}"), common);
            return Err("the compressed stream (MCCP2) is corrupt".into());
        }

        // The text borrows from the inbox, which is therefore taken out while `accept` has the wire.
        let mut inbox = mem::take(&mut self.inbox);
        let mut rest = inbox.pending();
        if self.telnet.starts_with_padding(rest) {
            self.timeline.record_received(b"\0", common.now);
        }
        let text = self.telnet.receive(&mut rest, common.now);
        self.timeline.record_received(text, common.now);
        self.stalls
            .follow(!text.is_empty(), &self.telnet, common.now);

        let is_discarded = self.discard_until.is_some_and(|limit| common.now < limit);
        if !text.is_empty() && !is_discarded {
            accept(self, common, text);
        }

        let taken = inbox.pending().len() - rest.len();
        // Text that is shown is paid for there, at a far higher rate.
        let cost = if text.is_empty() {
            FRAME_COST + taken
        } else {
            8 + taken / 8
        };
        inbox.consume(taken);
        inbox.put_back(self.telnet.take_misread());
        self.inbox = inbox;
        Ok(cost)
    }

    /// Acts on the core's events, up to the next one that concerns another part.
    pub(super) fn poll_change(&mut self, common: &mut Common) -> Option<Change> {
        while self.changes.is_empty() {
            match self.telnet.poll_event()? {
                Event::Received(Frame::Subnegotiation(option, bytes), outcome) => {
                    self.handle_subnegotiation(option, bytes, outcome, common);
                }
                Event::Received(frame, outcome) => {
                    self.record(frame.clone(), Some(outcome), common);
                    self.handle_frame(frame, outcome, common);
                }
                Event::Sent(frame) => self.record(frame, None, common),
                Event::Changed {
                    side,
                    option,
                    enabled,
                } => self.handle_option_change(side, option, enabled, common),
                Event::RoundTrip(time) => self.gauges.round_trip = Some(time),
                Event::Fault(Fault::UnknownCommand(byte))
                    if [IAC, byte] == ACCEPTANCE && self.reconnection == Stage::Instructed =>
                {
                    self.reconnection = Stage::Confirmed;
                    self.note("SE: the host accepts the move".into(), common);
                }
                Event::Fault(fault) => {
                    self.timeline
                        .record_problem(fault.into(), fault.to_string(), common);
                    if let Fault::Loop(option) = fault {
                        self.stalls.handle_loop(option, &self.telnet, common);
                    }
                }
            }
        }
        self.changes.pop_front()
    }

    fn record(&mut self, frame: Frame, outcome: Option<Outcome>, common: &mut Common) {
        self.gauges.has_spoken_telnet |= outcome.is_some();
        if let Some((option, value)) =
            self.timeline
                .record_frame(frame, outcome, &self.telnet, common)
        {
            self.options.set_value(option, value);
        }
    }

    fn handle_frame(&mut self, frame: Frame, outcome: Outcome, common: &mut Common) {
        match frame {
            Frame::Command(command) => self.handle_command(command, common),
            Frame::Negotiation(Verb::Will | Verb::Wont, TelnetOption::TIMING_MARK) => {
                self.discard_until = None
            }
            Frame::Negotiation(verb @ (Verb::Will | Verb::Wont), TelnetOption::RECONNECTION)
                if self.reconnection.is_ours() =>
            {
                self.reconnection.handle_answer(verb.enables());
            }
            Frame::Negotiation(verb, option) if outcome == Outcome::Denied => {
                self.report_denial(verb.side().other(), option, common);
            }
            // Rubin, section 5: an echo that was asked for is missed whenever it ends.
            Frame::Negotiation(Verb::Wont, TelnetOption::ECHO) if outcome == Outcome::Accepted => {
                self.report_denial(Side::Him, TelnetOption::ECHO, common);
            }
            Frame::Old(OldSignal::NoEcho) => {
                let was_asked_for = common.settings.echo == Echo::Remote;
                if was_asked_for && !self.is_on(Side::Him, TelnetOption::SGA) {
                    self.report_denial(Side::Him, TelnetOption::ECHO, common);
                }
            }
            Frame::Old(OldSignal::TipCommand(line)) => common.emit(PortEvent::HostCommand(line)),
            _ => {}
        }
    }

    fn handle_command(&mut self, command: Command, common: &mut Common) {
        match command {
            Command::DataMark => self.discard_until = None,
            Command::GoAhead => self.queue.handle_go_ahead(),
            Command::AbortOutput => {
                // RFC 726, paragraph 6c3c.
                if let Some(rcte) = self.options.rcte_mut() {
                    rcte.resynchronise();
                }
                answers::answer(&mut self.telnet, command);
            }
            _ if self.role.is_answering => {
                answers::answer(&mut self.telnet, command);
                match answers::usual_key(command) {
                    Some(answers::ERASE_CHARACTER) => {
                        self.changes.push_back(Change::Text("\x08 \x08".into()))
                    }
                    Some(answers::ERASE_LINE) => {
                        self.changes.push_back(Change::Text("\r\x1b[K".into()))
                    }
                    Some(answers::INTERRUPT) => {
                        common.say(Word::Note, format!("the caller sent {command}"))
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn report_denial(&self, side: Side, option: TelnetOption, common: &mut Common) {
        let terms = Terms::new(&self.role, common);
        if let Some(complaint) = self.wishes.complaint(side, option, &self.telnet, terms) {
            common.say(Word::Cant, complaint);
        }
    }

    fn handle_option_change(
        &mut self,
        side: Side,
        option: TelnetOption,
        enabled: bool,
        common: &mut Common,
    ) {
        if enabled {
            self.options
                .handle_on(side, option, &mut self.telnet, &common.settings);
        } else {
            if (side, option) == (Side::Him, TelnetOption::RCTE) {
                self.hand_over_rcte_text(&common.settings);
            }
            if (side, option) == (Side::Us, TelnetOption::RECONNECTION) {
                self.reconnection.handle_withdrawal(common);
            }
            self.changes.extend(self.options.handle_off(side, option));
        }

        if matches!(option, TelnetOption::NAWS | TelnetOption::NAOP) {
            self.changes.push_back(Change::Size);
        }
        if matches!(option, TelnetOption::ECHO | TelnetOption::RCTE) {
            let terms = Terms::new(&self.role, common);
            self.wishes.apply_echo(&mut self.telnet, terms);
        }
        if matches!(
            option,
            TelnetOption::ECHO | TelnetOption::SGA | TelnetOption::RCTE | TelnetOption::LINEMODE
        ) {
            self.changes.push_back(Change::Modes);
        }
    }

    /// What was typed under RCTE goes out ahead of our DONT, so that the host knows it has been echoed here.
    fn hand_over_rcte_text(&mut self, settings: &Settings) {
        let unsent = self
            .options
            .rcte_mut()
            .map(|rcte| rcte.take_unsent())
            .unwrap_or_default();
        let mut bytes = self.queue.take_data();
        bytes.extend(self.spelling(settings).encode(&unsent));
        self.telnet.send_data_before_negotiation(&bytes);
    }

    fn handle_subnegotiation(
        &mut self,
        option: TelnetOption,
        bytes: Vec<u8>,
        outcome: Outcome,
        common: &mut Common,
    ) {
        let payload = Payload::parse(option, &bytes).ok();
        let performer = payload.as_ref().and_then(options::performer);
        let is_agreed = performer.is_none_or(|side| self.is_on(side, option));
        let outcome = if is_agreed {
            outcome
        } else {
            Outcome::Unagreed
        };
        let order = (option == TelnetOption::RECONNECTION).then(|| bytes.clone());
        self.record(Frame::Subnegotiation(option, bytes), Some(outcome), common);
        if let Some(order) = order {
            return self
                .reconnection
                .handle_order(&order, &mut self.telnet, common);
        }

        match payload.filter(|_| outcome == Outcome::Accepted) {
            Some(Payload::StartCompression) => {
                let was_plain = self.inbox.start_inflating();
                if !was_plain {
                    self.timeline.record_problem(
                        Cause::Compression,
                        "SB MCCP2 inside a compressed stream is ignored".into(),
                        common,
                    );
                }
            }
            Some(payload) => {
                let change =
                    self.options
                        .obey(option, payload, &mut self.telnet, &self.role, common);
                self.changes.extend(change);
            }
            None => {}
        }
    }

    // The timers.

    pub(super) fn due(&self, timer: WireTimer, common: &Common) -> Option<Instant> {
        match timer {
            WireTimer::Negotiation => self.telnet.poll_timeout(),
            WireTimer::Subnegotiation => self.stalls.due(),
            WireTimer::Status => self.options.status_due(),
            WireTimer::SerialBreak => self.serial_break_ends,
            WireTimer::Rate => self.queue.due(common.now),
            WireTimer::Keepalive => {
                let interval = common.settings.keepalive;
                (!interval.is_zero() && self.telnet.backlog() == 0)
                    .then(|| self.last_sent + interval)
            }
        }
    }

    pub(super) fn expire(&mut self, timer: WireTimer, common: &mut Common) {
        match timer {
            WireTimer::Negotiation => {
                self.telnet.handle_timeout(common.now);
                self.inbox.put_back(self.telnet.take_misread());
            }
            WireTimer::Subnegotiation => {
                self.stalls.expire(&self.telnet, &mut self.timeline, common)
            }
            WireTimer::Status => self.options.give_up_status(&self.telnet, common),
            WireTimer::SerialBreak => {
                self.serial_break_ends = None;
                serial::end_break(&mut self.telnet);
            }
            // The next `poll_transmit` finds that the line is free.
            WireTimer::Rate => {}
            WireTimer::Keepalive => {
                self.last_sent = common.now;
                self.telnet.send_command(Command::Nop);
            }
        }
    }
}
