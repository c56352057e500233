//! One TIP port: a facade over six parts, each of which owns its state. No I/O and no clock.
//!
//! The owner says what happened (`handle_*`, `type_key`), lets the port work (`advance`), and then takes what it must
//! do from `poll_transmit`, `poll_event` and `poll_timeout`. It may read any part, and can change one only from here.

mod advice;
pub mod call;
mod claim;
mod common;
pub mod dialogue;
mod event;
mod intake;
pub mod keyboard;
mod number;
pub mod output;
mod targets;
#[cfg(test)]
mod tests;
mod timer;
pub mod wire;

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use crate::config::HostEntry;
use crate::config::settings::{Choice, Overrides, Setting, Settings};
use crate::config::values::Wrap;
use crate::notice::{Notice, Word};
use crate::protocol::options::reconnection::ACCEPTANCE;
use crate::protocol::{Side, Transmit};
use crate::screen::encoding::Encoding;
use crate::screen::key::Key;
use crate::screen::{Model, Revision, Screen, Stamp};
use crate::size::WindowSize;
use advice::Advisor;
use call::Call;
pub use call::{Also, Connection, Dial, Listen, Move, Opened, Takes};
pub use claim::{Claim, Medium};
use common::{Common, Layers};
use dialogue::Dialogue;
pub use event::{PortEvent, Request, ShownText, Trouble};
use keyboard::{Keyboard, signals};
pub use keyboard::{PastePart, Pending, Source, signals::Signal};
pub use number::PortNumber;
use output::Output;
pub use output::{Room, Route, ZmodemOffer};
use targets::Targets;
use timer::Timer;
pub use wire::Parting;
pub use wire::modes::{EchoMode, Modes, TransmitMode};
use wire::reconnection::Decision;
pub use wire::watch::Seen;
use wire::watch::{Progress, Watch};
use wire::{Change, Role, Wire};

pub struct Port {
    number: PortNumber,
    layers: Layers,
    common: Common,
    call: Call,
    wire: Wire,
    keyboard: Keyboard,
    output: Output,
    dialogue: Dialogue,
    /// While the port shows a call between two others.
    watch: Option<Box<Watch>>,
    advisor: Advisor,
}

impl Port {
    pub fn new(
        number: PortNumber,
        configured: Overrides,
        room: Room,
        route: Route,
        now: Instant,
    ) -> Self {
        let mut port = Self {
            number,
            layers: Layers {
                configured,
                ..Layers::default()
            },
            common: Common::new(Settings::default(), now),
            call: Call::default(),
            wire: Wire::new(now),
            keyboard: Keyboard::default(),
            output: Output::new(room, route),
            dialogue: Dialogue::default(),
            watch: None,
            advisor: Advisor::default(),
        };
        port.apply_settings(None);
        port
    }

    pub fn set_claim(&mut self, claim: Claim) {
        self.common.claim = claim;
    }

    // What it is now.

    pub fn number(&self) -> PortNumber {
        self.number
    }

    /// What the tab is called.
    pub fn name(&self) -> &str {
        let unused = if self.number == PortNumber::TAPE {
            "tape"
        } else {
            "new"
        };
        self.call.name().unwrap_or(unused)
    }

    pub fn settings(&self) -> &Settings {
        &self.common.settings
    }

    pub fn call(&self) -> &Call {
        &self.call
    }

    pub fn wire(&self) -> &Wire {
        &self.wire
    }

    pub fn keyboard(&self) -> &Keyboard {
        &self.keyboard
    }

    pub fn output(&self) -> &Output {
        &self.output
    }

    pub fn dialogue(&self) -> &Dialogue {
        &self.dialogue
    }

    pub fn screen(&self) -> &Screen {
        self.output.screen()
    }

    pub fn is_open(&self) -> bool {
        self.wire.is_open()
    }

    pub fn require_open(&self) -> Result<(), Notice> {
        if self.is_open() {
            Ok(())
        } else if self.call.is_watched() {
            Err(Word::Cant.saying("this tab only watches"))
        } else {
            Err(Word::Cant.saying("there is no connection"))
        }
    }

    pub fn modes(&self) -> Modes {
        self.wire.modes(self.settings())
    }

    pub fn encoding(&self) -> Encoding {
        self.wire.spelling(self.settings()).encoding
    }

    pub fn implicit_cr(&self) -> bool {
        output::implicit_cr(&self.wire, self.settings())
    }

    pub fn is_output_stopped(&self) -> bool {
        self.output.is_stopped(&self.wire)
    }

    /// Whether all that was typed, pasted or queued has gone to the connection.
    pub fn is_all_sent(&self) -> bool {
        self.wire.is_all_sent() && !self.keyboard.paste().is_under_way()
    }

    /// Typed text that is being echoed, or that the host has not been sent. `None` while input is hidden.
    pub fn pending(&self) -> Option<Pending<'_>> {
        self.keyboard
            .pending(self.output.echo_line())
            .filter(|_| self.modes().echo != EchoMode::Hidden)
    }

    /// Keys that have been sent, and that the host is expected to echo.
    pub fn predicted(&self) -> String {
        self.keyboard.predicted(self.settings())
    }

    /// From a key to its echo, or else from a request to its answer.
    pub fn round_trip(&self) -> Option<Duration> {
        self.keyboard.round_trip().or(self.wire.gauges().round_trip)
    }

    pub fn is_typing_secret(&self) -> bool {
        self.keyboard
            .is_typing_secret(&self.wire, self.screen(), &self.dialogue, self.settings())
    }

    /// Whether typed text shows with no help from the host.
    pub fn shows_typing(&self) -> bool {
        self.modes().echo == EchoMode::Local && !self.call.has_lost_host()
    }

    /// The prompt that the host waits at. `None` while it has yet to give one; empty if it has said nothing at all.
    pub fn prompt(&self) -> Option<String> {
        self.dialogue
            .prompt(self.screen())
            .filter(|_| self.is_open())
    }

    /// Whether the intercept character would start a command now, rather than be text.
    pub fn is_at_intercept_point(&self) -> bool {
        if self.is_open() {
            !self.keyboard.is_mid_line()
                && !self.screen().is_alternate()
                && !self.is_typing_secret()
        } else {
            !(self.call.has_lost_host() && self.keyboard.is_mid_line())
        }
    }

    // Settings and size.

    /// A choice of the user's. It acts at once, and holds for this port's later connections.
    pub fn choose(&mut self, choice: Choice) {
        for setting in self.layers.choose(choice) {
            self.apply_settings(Some(setting));
        }
    }

    pub fn chosen(&self) -> &Overrides {
        &self.layers.chosen
    }

    /// A choice of the host's, which ends with the connection.
    pub fn impose(&mut self, choice: Choice) {
        let setting = choice.setting();
        self.layers.imposed.insert(choice);
        self.apply_settings(Some(setting));
    }

    /// Closes, and forgets the host and every choice.
    pub fn reset(&mut self, configured: Overrides) {
        self.call.tame();
        self.close();
        self.flush_input();
        self.call.forget_host();
        self.layers = Layers {
            configured,
            ..Layers::default()
        };
        self.apply_settings(Some(Setting::Log));
    }

    fn apply_settings(&mut self, changed: Option<Setting>) {
        self.common.settings = self.layers.settings();
        self.configure_screen();
        self.fit_screen(Screen::resize);
        self.wire.configure(changed, &self.common);
        self.settle();

        if self.is_open() {
            self.with_keyboard(Keyboard::adjust_to_modes);
        }
        if changed == Some(Setting::Log) {
            self.common.request(Request::ReopenLog);
        }
    }

    fn configure_screen(&mut self) {
        let scrollback = self.settings().scrollback.0 as usize;
        let dialect = self.settings().dialect(self.encoding());
        let model = Model::named(&self.settings().term.0);
        self.output.screen_mut().configure(scrollback, dialect);
        self.output.screen_mut().set_model(model);
        let is_stamping = self.settings().timestamps;
        self.output.screen_mut().set_stamping(is_stamping);
        let keeps_words = self.settings().wrap == Wrap::Word;
        self.output.screen_mut().set_word_wrap(keeps_words);
    }

    /// If nobody sees the screen, the scrollback is wrapped anew only when somebody does.
    pub fn resize(&mut self, room: Room, is_seen: bool) {
        self.output.set_room(room);
        self.fit_screen(Screen::resize_live_rows);
        if is_seen {
            self.output.screen_mut().rewrap();
        }
        self.settle();
    }

    fn fit_screen(&mut self, resize: fn(&mut Screen, WindowSize)) {
        let before = self.screen().size();
        let wanted = self
            .output
            .wanted_size(self.wire.tells_size(), self.settings());
        if wanted != before {
            resize(self.output.screen_mut(), wanted);
        }
        if self.screen().size() != before {
            self.keyboard.forget_guesses();
        }
        self.wire
            .set_size(self.output.wanted_size(true, self.settings()));
    }

    /// RESET TERMINAL: the emulator's modes as at the start, with the call and the text kept.
    pub fn reset_terminal(&mut self) {
        self.output.reset_terminal(&mut self.common);
        self.fit_screen(Screen::resize);
        self.settle();
    }

    /// For a view that is about to draw.
    pub fn revise_screen(&mut self) -> Revision {
        self.output.screen_mut().revise()
    }

    // Calls.

    pub fn open(&mut self, host: HostEntry, also: Also) -> Result<(), Notice> {
        self.call.require_free()?;
        self.layers.imposed = Overrides::default();
        self.layers.configured = host.settings.clone();
        self.apply_settings(None);
        self.dialogue.forget_logins();
        self.call.open(host, also, &mut self.common);
        Ok(())
    }

    pub fn reconnect(&mut self) -> Result<(), Notice> {
        self.call.reconnect(&mut self.common)?;
        self.dialogue.give_benefit_of_doubt();
        Ok(())
    }

    pub fn decide_reconnection(&mut self, decision: Decision) {
        self.wire.decide_reconnection(decision, &self.common);
        self.settle();
    }

    /// The settings that a call to `host` would have here.
    pub fn settings_for(&self, host: &HostEntry) -> Settings {
        host.settings.with(&self.layers.chosen).settings()
    }

    /// Accepts the host's order: says so, hangs up, and makes or awaits the new call.
    pub fn move_call(&mut self, to: Move) {
        let mut parting = self.part();
        parting.unsent.push_back(Transmit {
            bytes: ACCEPTANCE.into(),
            urgent: false,
        });
        self.announce(Word::Moved.saying(format!("by {}", self.name())));
        self.end_connection(parting, false);

        if let Move::Call(host) = &to {
            self.layers.configured = host.settings.clone();
            self.apply_settings(None);
        }
        self.call.move_to(to, &mut self.common);
    }

    pub fn open_executive(&mut self) -> Result<(), Notice> {
        self.call.open_executive(&mut self.common)
    }

    pub fn listen(&mut self, listen: Listen, takes: Takes) -> Result<(), Notice> {
        self.call.listen(listen, takes, &mut self.common)
    }

    pub fn stop_listening(&mut self) {
        self.call.tame();
        if self.call.state() == Connection::Listening {
            self.close();
        }
    }

    /// Closes the connection or aborts the attempt. Returns whether there was either.
    pub fn close(&mut self) -> bool {
        match self.call.state() {
            Connection::Idle | Connection::Closed | Connection::Dropped => {}
            Connection::Open => {
                let parting = self.part();
                self.end_connection(parting, false);
            }
            Connection::Trying | Connection::Listening | Connection::Suspended(_) => {
                self.with_keyboard(Keyboard::drop_type_ahead);
                self.common.request(Request::HangUp(Parting::default()));
            }
        }

        let Some(notice) = self.call.close(&mut self.common) else {
            return false;
        };
        self.announce(notice);
        true
    }

    /// Stops any paste, and gives up all that is queued, for a connection that is about to be closed.
    pub fn part(&mut self) -> Parting {
        if !self.is_open() {
            return Parting::default();
        }
        self.cancel_paste();
        let unsent = self.wire.take_unsent(&mut self.common);
        Parting {
            peer: self.name().into(),
            unsent,
            rate: self.settings().rate.send,
        }
    }

    fn end_connection(&mut self, parting: Parting, was_dropped: bool) {
        self.with_keyboard(|keyboard, to| keyboard.abandon(was_dropped, to));
        self.wire.close();
        self.watch = None;
        self.dialogue.end(&mut self.common);
        self.common.request(Request::HangUp(parting));
        self.layers.imposed = Overrides::default();
        self.apply_settings(None);
    }

    pub fn handle_listening(&mut self, address: SocketAddr) {
        self.call.handle_listening(address, &mut self.common);
    }

    pub fn handle_opened(&mut self, how: &Opened) {
        if self.call.is_moving() {
            self.with_keyboard(Keyboard::drop_type_ahead);
        }
        self.output.start_afresh(&mut self.wire, &mut self.common);
        let mut notice = self.call.handle_opened(how, &mut self.common);
        let address = self.call.host().map(|host| &host.address);
        let role = Role::new(how, address, self.output.route() != Route::Direct);
        self.wire.open(role, self.common.now);
        let logs_in = *how == Opened::Dialled && !self.call.is_referred();
        self.advisor = Advisor::new(logs_in && self.number != PortNumber::TAPE, self.common.now);
        if let Some(objection) = self.dialogue.begin(logs_in, &self.common) {
            notice.text = format!("{}; {objection}", notice.text);
        }
        self.announce(notice);
        self.common.request(Request::ReopenLog);

        // The dialect must be known before the keys that were typed ahead are spelt in it.
        self.wire.configure(None, &self.common);
        self.with_keyboard(Keyboard::start_afresh);
        self.apply_settings(None);
        self.with_keyboard(|_, to| to.continue_login(""));
    }

    /// An attempt did not get through.
    pub fn handle_failed(&mut self, cause: Notice) {
        let notice = self.call.handle_failed(cause, &mut self.common);
        if self.call.state() == Connection::Closed {
            self.with_keyboard(Keyboard::drop_type_ahead);
        }
        if let Some(notice) = notice {
            self.announce(notice);
        }
    }

    /// The connection ended from the other side: in order, or with this error.
    pub fn handle_closed(&mut self, error: Option<String>) {
        self.end_connection(Parting::default(), true);
        let notice = self.call.handle_closed(error, &mut self.common);
        self.announce(notice);
    }

    /// A message that is also a step of the timeline.
    fn announce(&mut self, mut notice: Notice) {
        if self.number == PortNumber::TAPE {
            // The guide's section 8 names the tape's two sides. One TCP connection is both.
            notice.text.insert_str(0, "MTR and MTT: ");
        }
        self.wire.note(notice.to_string(), &mut self.common);
        self.emit(PortEvent::Notice(notice));
    }

    // Watching. `wire/watch.rs` says how.

    /// Shows that the tap awaits its first call.
    pub fn stand_by_to_watch(&mut self, address: SocketAddr) {
        self.call.begin_watching("tap");
        self.handle_listening(address);
    }

    pub fn begin_watching(&mut self, name: &str, opened: Instant) {
        self.output.start_afresh(&mut self.wire, &mut self.common);
        self.call.begin_watching(name);
        self.advisor = Advisor::default();
        self.watch = Some(Box::new(Watch::begin(&mut self.wire, opened)));
        self.emit(PortEvent::Notice(
            Word::Open.saying(format!("watching {name}")),
        ));
        self.common.request(Request::ReopenLog);
    }

    pub fn watch(&mut self, seen: Seen, time: Instant) {
        if let Some(watch) = &mut self.watch {
            watch.push(seen, time);
        }
    }

    /// When, by the feeder's clock, a request will have gone unanswered for too long.
    pub fn watch_due(&self) -> Option<Instant> {
        self.watch.as_ref()?.due()
    }

    /// Returns the cost of the step, if there was one to do, and room for it.
    fn advance_watch(&mut self) -> Option<usize> {
        let mut watch = self.watch.take_if(|_| self.output.has_room())?;
        let progress = watch.advance(&mut self.parts().1);
        self.watch = Some(watch);

        match progress? {
            Progress::Worked(cost) => return Some(cost),
            Progress::Sized(size) => self.impose(Choice::Size(Some(size))),
            Progress::Ended(notice) => {
                self.watch = None;
                self.call.end_watching();
                self.emit(PortEvent::Notice(notice));
            }
        }
        // The text may have been wrapped anew, which is a turn's work.
        Some(usize::MAX)
    }

    // Towards the host.

    pub fn type_key(&mut self, key: Key) {
        if self.call.has_lost_host() {
            return self.keyboard.refuse(key, &mut self.common);
        }
        self.with_keyboard(|keyboard, to| keyboard.type_key(key, to));
    }

    /// A key that came as one byte past 127, and was read as Latin-1.
    pub fn type_latin1(&mut self, key: Key) {
        if self.modes().is_raw {
            self.with_keyboard(|keyboard, to| keyboard.type_latin1(key, to));
        } else {
            self.type_key(key);
        }
    }

    pub fn paste(&mut self, part: &PastePart) {
        if self.call.has_lost_host() || self.output.is_lent() {
            return self.common.ring();
        }
        self.with_keyboard(|keyboard, to| keyboard.paste_part(part, to));
    }

    /// Adds text to send. Any line end is Enter, and bytes that are not UTF-8 go as they are.
    pub fn stream(&mut self, bytes: &[u8], source: Source) {
        self.with_keyboard(|keyboard, to| keyboard.stream(bytes, source, to));
    }

    /// After a file's last line, so that the next stream starts afresh.
    pub fn end_stream(&mut self) {
        self.dialogue.end_pacing();
    }

    /// Takes no more parts of this paste, since the host is too slow for them to wait in the terminal.
    pub fn cut_paste(&mut self) {
        self.keyboard.cut_paste(&mut self.common);
    }

    pub fn cancel_paste(&mut self) {
        self.with_keyboard(Keyboard::cancel_paste);
    }

    /// TRANSMIT NOW: sends what is held, with no line end, even in the host's turn.
    pub fn transmit_now(&mut self) {
        self.with_keyboard(Keyboard::transmit_now);
        self.wire.override_turn();
    }

    /// FLUSH. Returns whether there was anything to drop.
    pub fn flush_input(&mut self) -> bool {
        self.with_keyboard(Keyboard::flush)
    }

    pub fn signal(&mut self, signal: Signal) -> Result<(), Notice> {
        self.require_open()?;
        self.with_keyboard(|keyboard, to| signals::send_signal(signal, keyboard, to))
    }

    /// Sends text past the editor and the echo. CR stands for Enter.
    pub fn send_text(&mut self, text: &str) {
        self.with_keyboard(|_, to| to.send_text(text));
    }

    pub fn skip_login(&mut self) {
        self.dialogue.skip_login();
    }

    /// Keeps the login steps from answering, until [`Self::release_login`].
    pub fn hold_login(&mut self) {
        self.dialogue.hold_login(self.common.now);
    }

    pub fn release_login(&mut self) {
        self.with_keyboard(|_, to| {
            if let Some(answer) = to.dialogue.release_login(to.common) {
                to.answer_login(&answer);
            }
        });
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.wire.send_bytes(bytes);
    }

    /// Sends bytes so that all 256 values arrive, with BINARY or without it.
    pub fn send_transparently(&mut self, bytes: &[u8]) {
        self.wire.send_transparently(bytes);
    }

    pub fn drop_unsent(&mut self) {
        self.wire.drop_unsent();
    }

    /// The result of [`Request::FetchAnswer`].
    pub fn handle_answer(&mut self, answer: Result<String, String>) {
        self.with_keyboard(|_, to| match answer {
            Ok(answer) => {
                to.answer_login(&answer);
                to.continue_login("");
            }
            Err(cause) => to.dialogue.stall(&cause, to.common),
        });
    }

    /// The next bytes for the connection. Ask only when it can take them.
    pub fn poll_transmit(&mut self) -> Option<Transmit> {
        let transmit = self.wire.poll_transmit(&mut self.common);
        self.settle();

        if let Some(transmit) = transmit
            .as_ref()
            .filter(|_| self.wire.timeline().has_data())
        {
            let (dialect, is_secret) = (self.wire.telnet().dialect(), self.is_typing_secret());
            self.wire.timeline_mut().record_sent(
                &transmit.bytes,
                dialect,
                is_secret,
                self.common.now,
            );
        }
        transmit
    }

    /// INSPECT DATA.
    pub fn watch_data(&mut self, is_on: bool) {
        self.wire.timeline_mut().watch_data(is_on);
    }

    // Transfers and diversions, which take the text in the screen's place.

    pub fn set_progress(&mut self, progress: Option<String>) {
        self.keyboard.set_progress(progress);
    }

    /// Gives the line to a transfer, with BINARY asked for on these sides.
    pub fn lend(&mut self, binary_sides: &[Side]) {
        self.wire.borrow_binary(binary_sides, true, &self.common);
        self.output.lend();
        self.settle();
    }

    /// Takes the line back. `text` is what followed the transfer's last byte.
    pub fn take_back(&mut self, binary_sides: &[Side], text: &[u8]) {
        self.wire.borrow_binary(binary_sides, false, &self.common);
        self.output.take_back();
        self.with_keyboard(|_, to| intake::accept(text, to));
    }

    /// What has been received for the owner, who removes what it has used.
    pub fn unclaimed_mut(&mut self) -> &mut Vec<u8> {
        self.output.unclaimed_mut()
    }

    pub fn set_diverted(&mut self, is_diverted: bool) {
        self.output.set_diverted(is_diverted);
    }

    /// Shows up to `budget` cells of another port's text. Returns the bytes taken.
    pub fn show_diverted(&mut self, text: &str, implicit_cr: bool, budget: usize) -> usize {
        self.output
            .show_diverted(text, implicit_cr, budget, &mut self.common)
    }

    // From the host, and the port's own work.

    /// False while a queue is full, which stops the reading.
    pub fn wants_data(&self) -> bool {
        let is_watch_idle = self.watch.as_ref().is_none_or(|watch| watch.is_idle());
        !self.wire.has_unparsed() && is_watch_idle && self.has_room()
    }

    fn has_room(&self) -> bool {
        !self.wire.is_backed_up() && self.output.has_room()
    }

    /// One read. `urgent` says that TCP's urgent mark lies beyond it.
    pub fn handle_data(&mut self, bytes: &[u8], urgent: bool) {
        self.wire.handle_data(bytes, urgent, self.common.now);
        if urgent {
            self.handle_urgent();
        }
    }

    /// TCP has urgent data yet to be read. A Synch drops the text that waits to be shown too (RFC 1123, section 3.2.4).
    pub fn handle_urgent(&mut self) {
        let is_synch = self.wire.handle_urgent(self.common.now);
        if is_synch {
            self.output.discard();
        }
    }

    /// Sets the time for what follows.
    pub fn set_time(&mut self, now: Instant, time_of_day: Stamp) {
        self.common.now = now;
        self.output.screen_mut().set_time(time_of_day);
    }

    /// Does what is due, and at most about `budget` cells' worth of received text. Returns whether more is ready.
    pub fn advance(&mut self, mut budget: usize) -> bool {
        for timer in Timer::ALL {
            if self.due(timer).is_some_and(|due| due <= self.common.now) {
                self.expire(timer);
            }
        }
        self.with_keyboard(Keyboard::continue_paste);

        loop {
            if self
                .output
                .show_waiting(&mut budget, &mut self.wire, &mut self.common)
            {
                self.keyboard
                    .check_guesses(self.output.screen(), self.common.now);
                // A full-screen program may have ended, for whose sake the screen was wider than the window.
                self.fit_screen(Screen::resize);
            }
            if budget == 0 || !self.parse_next(&mut budget) {
                return budget == 0;
            }
        }
    }

    /// Whether [`advance`](Self::advance) would send more of a paste at once.
    pub fn can_continue_paste(&mut self) -> bool {
        self.with_keyboard(|keyboard, to| keyboard.can_continue_paste(to))
    }

    /// Parses one run of text or one frame. Returns whether there was one, and room for it.
    fn parse_next(&mut self, budget: &mut usize) -> bool {
        if let Some(cost) = self.advance_watch() {
            *budget = budget.saturating_sub(cost);
            return true;
        }

        let awaits_display = self.output.has_text_to_show() && self.wire.next_follows_text();
        if !self.wire.has_unparsed() || !self.has_room() || awaits_display {
            return false;
        }

        let (output, dialogue) = (&mut self.output, &mut self.dialogue);
        let parsed = self
            .wire
            .parse_next(&mut self.common, |wire, common, text| {
                intake::accept(
                    text,
                    &mut Targets {
                        wire,
                        output,
                        dialogue,
                        advisor: &mut self.advisor,
                        common,
                    },
                );
            });
        match parsed {
            Ok(cost) => *budget = budget.saturating_sub(cost),
            Err(cause) => self.handle_closed(Some(cause)),
        }
        self.settle();
        true
    }

    fn parts(&mut self) -> (&mut Keyboard, Targets<'_>) {
        let targets = Targets {
            wire: &mut self.wire,
            output: &mut self.output,
            dialogue: &mut self.dialogue,
            advisor: &mut self.advisor,
            common: &mut self.common,
        };
        (&mut self.keyboard, targets)
    }

    fn with_keyboard<T>(&mut self, action: impl FnOnce(&mut Keyboard, &mut Targets<'_>) -> T) -> T {
        let (keyboard, mut targets) = self.parts();
        let result = action(keyboard, &mut targets);
        self.settle();
        result
    }

    /// Tells the other parts of what has changed on the wire.
    fn settle(&mut self) {
        while let Some(change) = self.wire.poll_change(&mut self.common) {
            let (keyboard, mut to) = self.parts();
            match change {
                Change::Modes => keyboard.adjust_to_modes(&mut to),
                Change::Released(released) => to.release_rcte(released),
                Change::Text(text) => self.output.show_later(text),
                Change::FormatEnded => self.output.end_pause(),
                Change::Encoding => self.configure_screen(),
                Change::Size => self.fit_screen(Screen::resize),
            }
        }
    }

    fn due(&self, timer: Timer) -> Option<Instant> {
        match timer {
            Timer::Redial => self.call.redial_due(),
            Timer::Display => self.output.due(self.common.now),
            Timer::Tune => self.output.tune_due(),
            _ if !self.is_open() && self.watch.is_none() => None,
            Timer::StrayString => self.output.string_due(),
            _ if !self.is_open() => None,
            Timer::Wire(timer) => self.wire.due(timer, &self.common),
            Timer::Guess => self.keyboard.guess_due(self.settings()),
            Timer::Paste => self.keyboard.paste_due(self.common.now),
            Timer::Pacing => self.dialogue.pacing().due(),
            Timer::Advice => self.advisor.due(&self.wire, &self.common),
            Timer::Login => self.dialogue.due(),
            Timer::Trigger => self.dialogue.triggers().due(),
        }
    }

    fn expire(&mut self, timer: Timer) {
        match timer {
            Timer::Tune => self.output.release_tune(),
            Timer::Redial => self.call.redial(&mut self.common),
            Timer::StrayString => self.with_keyboard(|_, to| intake::cancel_string(to)),
            Timer::Wire(timer) => self.wire.expire(timer, &mut self.common),
            Timer::Trigger => self.with_keyboard(|_, to| intake::note_pause(to)),
            Timer::Advice => self
                .advisor
                .expire(&self.wire, &self.output, &mut self.common),
            Timer::Guess => self.keyboard.expire_guesses(self.common.now),
            Timer::Pacing => self.with_keyboard(|_, to| to.continue_pacing("")),
            Timer::Login => {
                let is_refused = self.dialogue.expire(&mut self.common);
                if is_refused {
                    self.with_keyboard(Keyboard::cancel_script);
                }
            }
            // These only wake the port, which then finds that it may go on.
            Timer::Display | Timer::Paste => {}
        }
    }

    /// When [`advance`](Self::advance) next has something to do, if nothing else happens.
    pub fn poll_timeout(&self) -> Option<Instant> {
        Timer::ALL
            .into_iter()
            .filter_map(|timer| self.due(timer))
            .min()
    }

    pub fn poll_event(&mut self) -> Option<PortEvent> {
        self.common.poll_event()
    }

    /// For whoever works on the port's behalf, so that its news keeps its place among the port's own.
    pub fn emit(&mut self, event: PortEvent) {
        self.common.emit(event);
    }

    pub fn say(&mut self, word: Word, text: impl AsRef<str>) {
        self.common.say(word, text);
        if word.tells_of_failed_transfer() {
            self.emit(PortEvent::Trouble(Trouble::TransferFailed));
        }
    }
}
