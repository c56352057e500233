//! The keyboard: what a key or a paste does, by the modes in force. It is held, edited, echoed or sent.

mod draft;
mod ibm2741;
mod paste;
mod predict;
pub(super) mod signals;

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::common::Common;
use super::dialogue::{Dialogue, prompt};
use super::event::{PortEvent, Request, Trouble};
use super::output::EchoLine;
use super::targets::Targets;
use super::wire::modes::{EchoMode, TransmitMode};
use super::wire::{Outgoing, Wire};
use crate::config::settings::Settings;
use crate::config::values::{Backspace, DeviceCode, Echo, Enter, Predict};
use crate::editor::Edit;
use crate::notice::Word;
use crate::protocol::options::extend_ascii;
use crate::protocol::options::linemode::{Function, Special};
use crate::protocol::{Command, Side, TelnetOption};
use crate::screen::Screen;
use crate::screen::key::{Key, KeyCode, KeyModifiers};
use draft::Draft;
pub use draft::Pending;
use ibm2741::{Spelled, Speller};
pub use paste::{Paste, PastePart, Source};
use predict::Predictor;

const XOFF: char = '\x13';
const XON: char = '\x11';

/// Where the next key falls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Place {
    #[default]
    LineStart,
    MidLine,
    /// In a line that began at a prompt for a secret.
    MidSecret,
}

#[derive(Default)]
pub struct Keyboard {
    place: Place,
    draft: Draft,
    paste: Paste,
    predictor: Predictor,
    /// The executive's tour turns prediction on and off, to let the difference be felt.
    prediction_paused: Rc<Cell<bool>>,
    speller: Speller,
    /// What a transfer is doing, in words. While there is one, keys can only cancel it.
    progress: Option<String>,
}

impl Keyboard {
    pub fn paste(&self) -> &Paste {
        &self.paste
    }

    pub fn progress(&self) -> Option<&str> {
        self.progress.as_deref()
    }

    /// Whether a paste or a transfer is under way.
    pub fn is_busy(&self) -> bool {
        self.paste.is_under_way() || self.progress.is_some()
    }

    pub fn prediction_switch(&self) -> Rc<Cell<bool>> {
        self.prediction_paused.clone()
    }

    /// Keys that have been sent, and that the host is expected to echo.
    pub fn predicted(&self, settings: &Settings) -> String {
        let predict = if self.prediction_paused.get() {
            Predict::Never
        } else {
            settings.predict
        };
        self.predictor.visible(predict)
    }

    /// From a key to its echo.
    pub fn round_trip(&self) -> Option<Duration> {
        self.predictor.round_trip()
    }

    pub(super) fn set_progress(&mut self, progress: Option<String>) {
        self.progress = progress;
    }

    pub fn is_mid_line(&self) -> bool {
        self.place != Place::LineStart
    }

    pub(super) fn pending<'a>(&'a self, echo_line: &'a EchoLine) -> Option<Pending<'a>> {
        self.draft.pending(echo_line)
    }

    pub(super) fn is_typing_secret(
        &self,
        wire: &Wire,
        screen: &Screen,
        dialogue: &Dialogue,
        settings: &Settings,
    ) -> bool {
        let echo = wire.modes(settings).echo;
        let is_hidden =
            echo == EchoMode::Hidden || wire.options().rcte().is_some_and(|rcte| rcte.hides_text());
        let may_be_buried = echo == EchoMode::Remote && self.place == Place::LineStart;

        self.place == Place::MidSecret
            || is_hidden
            || prompt::is_at_secret_prompt(screen, &settings.secret_prompt)
            || (may_be_buried && dialogue.has_buried_secret_prompt(screen, &settings.secret_prompt))
    }

    fn is_secret(&self, to: &Targets<'_>) -> bool {
        self.is_typing_secret(to.wire, to.screen(), to.dialogue, &to.common.settings)
    }

    /// Notes that something is being typed or pasted at the host.
    fn begin_input(&mut self, to: &mut Targets<'_>) {
        if self.is_secret(to) {
            self.place = Place::MidSecret;
            to.advisor.note_secret();
            if to.modes().echo != EchoMode::Local {
                self.draft.conceal();
            }
        }
        to.dialogue.note_typing(to.common.now);
    }

    fn end_input(&mut self, ends_line: bool) {
        if ends_line {
            self.place = Place::LineStart;
        } else if self.place == Place::LineStart {
            self.place = Place::MidLine;
        }
        self.draft.reveal_if_empty();
    }

    // Keys.

    /// For a key that is not taken. It still counts for the line, so that an `@` in it starts no command.
    pub(super) fn refuse(&mut self, key: Key, common: &mut Common) {
        common.ring();
        self.end_input(matches!(key.character(), Some('\r' | '\n')));
    }

    pub(super) fn type_key(&mut self, key: Key, to: &mut Targets<'_>) {
        if to.wire.is_open() && self.is_busy() && self.is_taken_by_stream(key, to) {
            return;
        }
        let Some(key) = self.spell(key, to) else {
            return;
        };
        let text = text_of(key, to);

        if !to.spelling().can_encode(&text) || !to.wire.queue().has_room() {
            to.common.ring();
        } else if !to.wire.is_open() {
            self.type_ahead(key, &text, to.common);
        } else if to.modes().is_raw || !self.is_flow_control(key, to) {
            self.type_at_host(key, &text, to);
        }
    }

    /// A key whose byte was not UTF-8. In binary input it goes as that byte, behind all that was typed before it.
    pub(super) fn type_latin1(&mut self, key: Key, to: &mut Targets<'_>) {
        if self.is_busy() || !to.wire.queue().has_room() {
            return to.common.ring();
        }
        self.begin_input(to);
        self.draft.transmit_now(to);

        let bytes: Vec<u8> = text_of(key, to).chars().map(|c| c as u8).collect();
        to.wire.send_bytes(&bytes);
        if let Some(c) = key.printable() {
            to.echo(&c.to_string());
        }
        self.end_input(false);
    }

    /// During a paste a key waits behind it, and Esc or Ctrl-C cancels it. Ctrl-C then goes to the host too.
    /// Enter ends a pause.
    fn is_taken_by_stream(&mut self, key: Key, to: &mut Targets<'_>) -> bool {
        let cancels = matches!(key.character(), Some('\x1b' | '\x03'));
        let is_paused = to.dialogue.pacing().paused_at().is_some();
        if is_paused && matches!(key.character(), Some('\r' | '\n')) {
            to.dialogue.pacing_mut().go_on();
            self.continue_paste(to);
            return true;
        }
        if !cancels {
            let is_kept = !is_paused && self.progress.is_none() && self.paste.keep_behind(key);
            if !is_kept {
                to.common.ring();
            }
            return true;
        }

        self.cancel_paste(to);
        to.common.request(Request::CancelTransfer);
        key.code == KeyCode::Esc || to.output.is_lent()
    }

    fn spell(&mut self, key: Key, to: &mut Targets<'_>) -> Option<Key> {
        if to.common.settings.device_code != DeviceCode::Ibm2741 || to.modes().is_raw {
            return Some(key);
        }
        match self.speller.spell(key) {
            Spelled::Key(meant) => return Some(meant),
            Spelled::Unfinished => {}
            Spelled::Unknown => to.common.ring(),
        }
        None
    }

    /// Holds a key for the connection that is yet to open.
    fn type_ahead(&mut self, key: Key, text: &str, common: &mut Common) {
        if key.code == KeyCode::Backspace {
            self.draft.erase_held_key();
        } else if !self.draft.hold(text) {
            common.ring();
        }
        self.end_input(matches!(text, "\r" | "\n"));
    }

    /// What the key does under LINEMODE.
    fn special(&self, key: Key, wire: &Wire) -> Option<Special> {
        let byte = key
            .character()
            .filter(|c| c.is_ascii() && !self.draft.is_next_literal())? as u8;
        wire.options().linemode()?.special(byte)
    }

    /// Returns whether the key is used up in stopping or starting the display.
    fn is_flow_control(&self, key: Key, to: &mut Targets<'_>) -> bool {
        to.output.end_pause();
        let function = if to.wire.options().linemode().is_some() {
            self.special(key, to.wire).map(|special| special.function)
        } else {
            match key.character() {
                // There, Ctrl-S ends a message.
                _ if to.modes().transmit == TransmitMode::Message => None,
                Some(XOFF) => Some(Function::Xoff),
                Some(XON) => Some(Function::Xon),
                _ => None,
            }
        };
        let flow = to.wire.options_mut().flow_mut();
        flow.handle_key(
            function == Some(Function::Xoff),
            function == Some(Function::Xon),
        )
    }

    fn type_at_host(&mut self, key: Key, text: &str, to: &mut Targets<'_>) {
        if self.draft.swallows(text) {
            return self.end_input(true);
        }

        let was_mid_line = self.is_mid_line();
        self.begin_input(to);

        let mode = to.modes().transmit;
        let is_used_up = self
            .special(key, to.wire)
            .is_some_and(|special| self.obey_special(special, text, to));
        if !is_used_up {
            match mode {
                TransmitMode::Character => self.send_key(key, text, to),
                TransmitMode::Line => {
                    self.draft
                        .edit(key, text, self.place == Place::MidSecret, to)
                }
                TransmitMode::Message | TransmitMode::Every(_) => self.draft.gather(text, to),
                TransmitMode::Rcte => to.type_under_rcte(text),
            }
        }

        let leaves_no_line = mode == TransmitMode::Line && !self.draft.has_line();
        let is_back_at_start = leaves_no_line && (!was_mid_line || Edit::for_key(key).is_some());
        self.end_input(matches!(text, "\r" | "\n") || is_back_at_start);
    }

    /// Returns whether the key is used up.
    fn obey_special(&mut self, special: Special, text: &str, to: &mut Targets<'_>) -> bool {
        let Function::Signal(command) = special.function else {
            return to.modes().transmit == TransmitMode::Line
                && self.draft.obey(special.function, text, to);
        };

        // As on a Unix terminal, EOF after text only sends the text.
        if command == Command::EndOfFile && self.draft.has_line() {
            self.draft.send_line("", to);
            return true;
        }
        if special.flush_input || matches!(command, Command::InterruptProcess | Command::Abort) {
            self.draft.abandon_line(text, to);
        }
        signals::send_trapped(command, special, self, to);
        true
    }

    fn send_key(&mut self, key: Key, text: &str, to: &mut Targets<'_>) {
        if let Some(extended) = extended(key, to.wire).filter(|_| !to.modes().is_raw) {
            return to.wire.enqueue(Outgoing::Extended(extended));
        }

        let is_echoed = to.modes().echo == EchoMode::Remote && self.place != Place::MidSecret;
        self.predictor.handle_key(
            key.printable().filter(|_| is_echoed),
            to.screen(),
            to.common.now,
        );
        to.echo(text);

        // A caller is a terminal, with no driver to turn the key into an erasure.
        let erases = key.code == KeyCode::Backspace && to.wire.is_talking_to_caller();
        to.send_text(if erases { "\x08 \x08" } else { text });
        if text == "\r" && lacks_line_feed(to) {
            to.send_text("\n");
        }
    }

    pub(super) fn transmit_now(&mut self, to: &mut Targets<'_>) {
        if to.wire.is_open() {
            self.draft.transmit_now(to);
        }
    }

    pub(super) fn adjust_to_modes(&mut self, to: &mut Targets<'_>) {
        self.draft.adjust_to_modes(to);
        if to.modes().echo != EchoMode::Remote {
            self.predictor.clear();
        }
    }

    // Pastes and other streams.

    pub(super) fn paste_part(&mut self, part: &PastePart, to: &mut Targets<'_>) {
        // The start of this paste was refused or cancelled, or went to another connection.
        if !part.is_first && !self.paste.expects_more() {
            return;
        }

        let is_short =
            part.is_last && part.text.len() <= paste::PIECE && !self.paste.is_under_way();
        if to.wire.is_open() {
            self.begin_input(to);
            self.predictor.handle_key(None, to.screen(), to.common.now);
        } else if is_short {
            // It is shown with the keys that are held. A longer one waits as a paste.
            if !self
                .draft
                .hold(&part.text.replace("\r\n", "\r").replace('\n', "\r"))
            {
                to.common.ring();
            }
            return;
        }
        self.paste.add_part(part, to);
        self.continue_paste(to);
    }

    pub(super) fn stream(&mut self, bytes: &[u8], source: Source, to: &mut Targets<'_>) {
        self.paste.add(bytes, source);
        self.continue_paste(to);
    }

    pub(super) fn can_continue_paste(&self, to: &Targets<'_>) -> bool {
        self.paste.is_ready(to)
    }

    pub(super) fn continue_paste(&mut self, to: &mut Targets<'_>) {
        while let Some(piece) = self.paste.next_piece(to) {
            // Bytes that are not UTF-8 go as they are.
            for chunk in piece.utf8_chunks() {
                self.send_pasted(chunk.valid(), to);
                to.wire.send_bytes(&to.spelling().narrow(chunk.invalid()));
            }
        }
        if to.wire.is_open() && self.paste.is_ready_to_finish() {
            if let Some(receipt) = self.paste.receipt() {
                to.common.say(Word::Sent, receipt);
            }
            for key in self.paste.finish(to) {
                self.type_key(key, to);
            }
        }
    }

    fn send_pasted(&mut self, text: &str, to: &mut Targets<'_>) {
        if text.is_empty() || self.paste.source() == Source::Script {
            return to.send_text(text);
        }
        if self.draft.swallows(text) {
            return self.end_input(true);
        }
        self.begin_input(to);
        if !to.spelling().can_encode(text) {
            self.paste.note_lacking_codes();
        }

        let ends_line = text.ends_with('\r');
        let is_secret = self.place == Place::MidSecret;
        if self.paste.awaits_answers(to) {
            to.dialogue
                .pacing_mut()
                .note_sent(text, is_secret, to.common.now);
        }
        match to.modes().transmit {
            TransmitMode::Rcte => {
                self.paste.note_sent(text, is_secret);
                to.type_under_rcte(text);
            }
            TransmitMode::Message | TransmitMode::Every(_)
                if self.paste.source() == Source::Terminal =>
            {
                self.draft.gather(text, to);
            }
            mode => {
                let stays_to_be_edited =
                    mode == TransmitMode::Line && self.paste.is_at_tail() && !ends_line;
                if !(stays_to_be_edited && self.draft.try_insert(text)) {
                    self.paste.note_sent(text, is_secret);
                    self.draft.send_line(text, to);
                }
            }
        }
        self.end_input(ends_line);
    }

    pub(super) fn cut_paste(&mut self, common: &mut Common) {
        if let Some(kept) = self.paste.cut() {
            let text = format!(
                "the paste is cut after {kept} bytes, as the host is too slow for more; SEND FILE has no limit"
            );
            common.say(Word::Lost, text);
            common.emit(PortEvent::Trouble(Trouble::DataLost));
        }
    }

    /// The keys that waited behind it are dropped too.
    pub(super) fn cancel_paste(&mut self, to: &mut Targets<'_>) {
        let what = match self.paste.source() {
            Source::Terminal => Some("paste"),
            Source::Script => Some("input"),
            // The transfer says so itself.
            Source::File => None,
        };
        if let Some(what) = what.filter(|_| self.paste.is_under_way()) {
            to.common.say(
                Word::Note,
                format!(
                    "the {what} was stopped with {} bytes unsent",
                    self.paste.backlog()
                ),
            );
        }
        self.paste.finish(to);
        to.dialogue.end_pacing();
    }

    /// What follows a login was written for a host that has let us in.
    pub(super) fn cancel_script(&mut self, to: &mut Targets<'_>) {
        if self.paste.source() == Source::Script {
            self.cancel_paste(to);
        }
    }

    // Guesses at the echo.

    pub(super) fn check_guesses(&mut self, screen: &Screen, now: Instant) {
        self.predictor.check(screen, now);
    }

    pub(super) fn forget_guesses(&mut self) {
        self.predictor.clear();
    }

    /// Guesses that do not show can wait for the next key or echo to expire them.
    pub(super) fn guess_due(&self, settings: &Settings) -> Option<Instant> {
        self.predictor
            .deadline()
            .filter(|_| !self.predicted(settings).is_empty())
    }

    pub(super) fn expire_guesses(&mut self, now: Instant) {
        self.predictor.expire(now);
    }

    pub(super) fn paste_due(&self, now: Instant) -> Option<Instant> {
        self.paste.due(now)
    }

    // The start and end of a connection.

    /// Sends what was typed ahead.
    pub(super) fn start_afresh(&mut self, to: &mut Targets<'_>) {
        self.predictor = Predictor::default();
        self.prediction_paused = Rc::default();
        let held = self.draft.take_held();
        self.end_input(held.is_empty() || held.ends_with('\r'));

        // Whether the host will echo it is not known yet, and it may be a password.
        if to.common.settings.echo == Echo::Local {
            to.echo(&held);
        }
        to.send_text(&held);
    }

    /// FLUSH. Returns whether there was anything to drop.
    pub(super) fn flush(&mut self, to: &mut Targets<'_>) -> bool {
        let had_rcte_text = to
            .wire
            .options_mut()
            .rcte_mut()
            .is_some_and(|rcte| rcte.discard_unsent());
        let had_any = had_rcte_text
            || !self.draft.is_empty()
            || self.paste.is_under_way()
            || !to.wire.is_all_sent();

        self.place = Place::LineStart;
        self.draft.clear();
        to.output.echo_line_mut().clear();
        self.paste = Paste::default();
        to.dialogue.end_pacing();
        self.speller = Speller::default();
        to.wire.drop_unsent();
        to.common.request(Request::CancelTransfer);
        had_any
    }

    /// What was typed for a call that never opened must not run on the next host.
    pub(super) fn drop_type_ahead(&mut self, to: &mut Targets<'_>) {
        match self.draft.take_held().chars().count() {
            0 => {}
            1 => to
                .common
                .say(Word::Note, "the key held for this call was dropped"),
            keys => to.common.say(
                Word::Note,
                format!("the {keys} keys held for this call were dropped"),
            ),
        }
        self.cancel_paste(to);
        self.flush(to);
    }

    /// Nothing typed for one connection reaches the next.
    pub(super) fn abandon(&mut self, was_dropped: bool, to: &mut Targets<'_>) {
        let was_in_secret = was_dropped && self.is_mid_line() && self.is_secret(to);
        self.cancel_paste(to);
        self.flush(to);
        self.predictor.clear();

        // The rest of the password may be typed before the user looks up.
        if was_in_secret {
            self.place = Place::MidLine;
        }
    }
}

/// In the terminal's new-line mode Enter is CR and LF, unless the user has chosen what it is.
fn lacks_line_feed(to: &Targets<'_>) -> bool {
    to.screen().wants_line_feed()
        && !to.modes().is_raw
        && matches!(to.common.settings.enter, Enter::Auto | Enter::Telnet)
        && !to.spelling().encode("\r").ends_with(b"\n")
}

fn text_of(key: Key, to: &Targets<'_>) -> String {
    let text = key.encode(to.screen());
    let sends_bs = key.code == KeyCode::Backspace && to.common.settings.backspace == Backspace::Bs;
    if sends_bs && !to.modes().is_raw {
        text.replace('\x7f', "\x08")
    } else {
        text
    }
}

/// Under EXTEND-ASCII, Alt is the Meta bit, and Ctrl is the Control bit where ASCII has no code for it.
fn extended(key: Key, wire: &Wire) -> Option<extend_ascii::Character> {
    let KeyCode::Char(c @ ' '..='~') = key.code else {
        return None;
    };
    let control = key.modifiers.contains(KeyModifiers::CONTROL);
    let meta = key.modifiers.contains(KeyModifiers::ALT);

    let needs_bits = meta || (control && key.printable().is_some());
    let has_bits = wire.is_on(Side::Us, TelnetOption::EXTEND_ASCII);
    (needs_bits && has_bits).then(|| extend_ascii::Character::new(c as u8, control, meta))
}
