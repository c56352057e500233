//! What a key does: held, edited, echoed or sent, by the modes in force.

use std::mem;

use super::modes::{EchoMode, TransmitMode};
use super::paste::Paste;
use super::{Connection, Port, Request, Sink, ibm2741};
use crate::config::values::{Backspace, DeviceCode, Echo, Predict};
use crate::editor::{Edit, History, LineEditor, MAX_LINE};
use crate::notice::Word;
use crate::protocol::options::extend_ascii;
use crate::protocol::options::linemode::{Function, Special};
use crate::protocol::options::rcte::Released;
use crate::protocol::{Side, TelnetOption};
use crate::screen::key::{Key, KeyCode, KeyModifiers};

/// The bytes of type-ahead, or of one message, that can be held.
const MAX_HELD: usize = 4 * MAX_LINE;
const MESSAGE_END: &str = "\x13";

#[derive(Debug, Default)]
pub(super) struct Input {
    pub line: LineEditor,
    pub history: History,
    /// Keys that wait for a connection, a count or the end of a message. CR stands for Enter.
    pub held: String,
    pub paste: Paste,
    /// Whether a key has been typed since the last Enter.
    pub line_started: bool,
    /// Whether this line began at a prompt that asks for a secret.
    pub at_secret_prompt: bool,
    /// Whether `held` or `line` has text that must never show, even if the mode changes.
    pub concealed: bool,
    /// Whether the last call failed, or its other end dropped it.
    pub after_drop: bool,
    after_2741_quote: bool,
    pub literal_next: bool,
}

/// Typed text that the host has not been sent.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Pending<'a> {
    pub held: &'a str,
    pub line: &'a str,
    pub before_cursor: &'a str,
}

impl Port {
    /// `None` while input is hidden.
    pub fn pending(&self) -> Option<Pending<'_>> {
        let input = &self.input;
        let is_hidden = input.concealed || self.echo_mode() == EchoMode::Hidden;
        (!is_hidden).then(|| Pending {
            held: &input.held,
            line: input.line.text(),
            before_cursor: input.line.before_cursor(),
        })
    }

    /// Whether the held keys are in RECEIVED as well, by local echo.
    pub fn is_holding_echoed_keys(&self) -> bool {
        self.is_open() && self.echo_mode() == EchoMode::Local && !self.input.held.is_empty()
    }

    /// Keys that have been sent, and that the host is expected to echo.
    pub fn predicted(&self) -> String {
        let predict = if self.session.prediction_paused.get() {
            Predict::Never
        } else {
            self.settings.predict
        };
        self.session.predictor.visible(predict)
    }

    /// Whether the intercept character would start a command now, rather than be text.
    pub fn is_at_intercept_point(&self) -> bool {
        match self.connection {
            Connection::Open => {
                !(self.input.line_started || self.screen.is_alternate() || self.is_typing_secret())
            }
            _ if self.has_dropped() => !self.input.line_started,
            _ => true,
        }
    }

    /// Keys are then refused, since they may be the rest of a password.
    pub(super) fn has_dropped(&self) -> bool {
        let is_between_calls =
            matches!(self.connection, Connection::Listening | Connection::Closed);
        (is_between_calls && self.input.after_drop)
            || matches!(
                self.connection,
                Connection::Dropped | Connection::Suspended(_)
            )
    }

    /// Notes that something is being typed or pasted on this line.
    pub(super) fn begin_input(&mut self) {
        self.screen.follow();
        if self.is_open() {
            self.input.at_secret_prompt = self.is_typing_secret();
            self.input.concealed |=
                self.input.at_secret_prompt && self.echo_mode() != EchoMode::Local;
            if let Some(login) = &mut self.session.login {
                login.handle_typing(self.now);
            }
        }
    }

    /// Notes what was typed or pasted last.
    pub(super) fn end_input(&mut self, ends_line: bool) {
        self.input.line_started = !ends_line;
        self.input.at_secret_prompt &= !ends_line;
        self.input.concealed &= !(self.input.held.is_empty() && self.input.line.is_empty());
    }

    /// A key that only goes to the host changes nothing here, which spares its echo the wait for a frame.
    pub fn type_key(&mut self, key: Key) {
        let was_unseen = self.is_typing_unseen();
        self.take_key(key);
        self.outbox.changed |= !(was_unseen && self.is_typing_unseen());
    }

    fn is_typing_unseen(&self) -> bool {
        (self.echo_mode(), self.transmit_mode()) == (EchoMode::Remote, TransmitMode::Character)
            && self.is_open()
            && self.pending() == Some(Pending::default())
            && self.predicted().is_empty()
            && self.progress.is_none()
            && !(self.screen.is_held() || self.is_output_stopped() || self.is_pasting())
    }

    fn take_key(&mut self, key: Key) {
        let cancels = matches!(key.character(), Some('\x1b' | '\x03'));
        if self.is_open()
            && self.sink != Sink::Stream
            && (self.is_pasting() || self.progress.is_some())
        {
            if !cancels {
                return self.type_after_paste(key);
            }
            self.cancel_paste();
            self.outbox.requests.push_back(Request::CancelTransfer);
            if key.code == KeyCode::Esc || self.sink == Sink::Transfer {
                return;
            }
        }
        let Some(key) = self.spell_as_2741(key) else {
            return;
        };
        let (was_started, text) = (self.input.line_started, self.text_of(key));
        self.begin_input();
        let connection = self.connection;
        match connection {
            _ if self.has_dropped() => self.ring(),
            _ if !self.can_encode(&text) || !self.can_queue() => return self.ring(),
            Connection::Open if self.is_flow_control(key) => return,
            Connection::Open => self.type_at_host(key, &text),
            _ if key.code == KeyCode::Backspace => _ = self.input.held.pop(),
            _ => _ = self.hold(&text),
        }
        let edited_to_nothing = self.transmit_mode() == TransmitMode::Line
            && self.is_open()
            && self.input.line.is_empty()
            && (!was_started || Edit::for_key(key).is_some());
        self.end_input(matches!(&*text, "\r" | "\n") || edited_to_nothing);
    }

    fn text_of(&self, key: Key) -> String {
        match (key.encode(&self.screen), self.settings.backspace) {
            (text, Backspace::Bs) if key.code == KeyCode::Backspace => text.replace('\x7f', "\x08"),
            (text, _) => text,
        }
    }

    fn spell_as_2741(&mut self, key: Key) -> Option<Key> {
        if mem::take(&mut self.input.after_2741_quote) {
            let meant = key.character().and_then(ibm2741::spelled).map(Key::typing);
            self.outbox.bell |= meant.is_none();
            return meant;
        }
        self.input.after_2741_quote =
            self.settings.device_code == DeviceCode::Ibm2741 && key.character() == Some('"');
        (!self.input.after_2741_quote).then_some(key)
    }

    fn special(&self, key: Key) -> Option<Special> {
        let byte = key
            .character()
            .filter(|c| c.is_ascii() && !self.input.literal_next)? as u8;
        self.session.options.linemode.as_ref()?.special(byte)
    }

    /// Returns whether the key is used up in stopping or starting the display.
    fn is_flow_control(&mut self, key: Key) -> bool {
        self.display.awaits_key = false;
        let is = |function, usual| match &self.session.options.linemode {
            Some(_) => self
                .special(key)
                .is_some_and(|special| special.function == function),
            None => key.character() == Some(usual) && self.transmit_mode() != TransmitMode::Message,
        };
        let (is_xoff, is_xon) = (is(Function::Xoff, '\x13'), is(Function::Xon, '\x11'));
        self.session.options.flow.handle_key(is_xoff, is_xon)
    }

    fn type_at_host(&mut self, key: Key, text: &str) {
        if self
            .special(key)
            .is_some_and(|special| self.obey_special(special, text))
        {
            return;
        }
        match self.transmit_mode() {
            TransmitMode::Line => self.edit_line(key, text),
            TransmitMode::Rcte => self.type_under_rcte(text),
            TransmitMode::Character => match self.extended(key) {
                Some(extended) => self.send_extended(extended),
                None => {
                    self.predict(key);
                    self.echo(text);
                    // A caller is a terminal, with no driver to turn the key into an erasure.
                    let erases = key.code == KeyCode::Backspace && self.is_talking_to_caller();
                    self.send_text(if erases { "\x08 \x08" } else { text });
                }
            },
            TransmitMode::Message | TransmitMode::Every(_) => self.gather(text),
        }
    }

    /// Holds keys until the message ends or the count is reached.
    pub(super) fn gather(&mut self, text: &str) {
        self.input.held.push_str(text);
        self.echo(text);
        let is_complete = match self.transmit_mode() {
            TransmitMode::Every(count) => self.input.held.chars().count() >= usize::from(count),
            _ => text.ends_with(MESSAGE_END),
        };
        if is_complete || self.input.held.len() >= MAX_HELD {
            self.transmit_now();
        }
    }

    pub(super) fn hold(&mut self, text: &str) -> bool {
        let fits = self.input.held.len() + text.len() <= MAX_HELD;
        if fits {
            self.input.held.push_str(text);
        } else {
            self.ring();
        }
        fits
    }

    /// Under EXTEND-ASCII, Alt is the Meta bit, and Ctrl is the Control bit where ASCII has no code for it.
    fn extended(&self, key: Key) -> Option<extend_ascii::Character> {
        let KeyCode::Char(c @ ' '..='~') = key.code else {
            return None;
        };
        let (control, meta) = (
            key.modifiers.contains(KeyModifiers::CONTROL),
            key.modifiers.contains(KeyModifiers::ALT),
        );
        let needs_bits = meta || (control && key.printable().is_some());
        (needs_bits && self.is_on(Side::Us, TelnetOption::EXTEND_ASCII))
            .then(|| extend_ascii::Character::new(c as u8, control, meta))
    }

    fn predict(&mut self, key: Key) {
        let guess = key
            .printable()
            .filter(|_| self.echo_mode() == EchoMode::Remote && !self.input.at_secret_prompt);
        self.session
            .predictor
            .handle_key(guess, &self.screen, self.now);
    }

    pub(super) fn type_under_rcte(&mut self, text: &str) {
        let mut released = Released::default();
        match &mut self.session.options.rcte {
            Some(rcte) if rcte.room() >= text.len() => {
                text.chars().for_each(|c| rcte.handle_key(c, &mut released))
            }
            _ => self.ring(),
        }
        self.release_rcte(released);
    }

    pub(super) fn release_rcte(&mut self, released: Released) {
        let print = released.print.replace('\r', "\r\n");
        // Under RCTE the host decides where echo falls among its output, so it keeps its place in the queue.
        if self.has_text_to_show() {
            self.display.push(print)
        } else {
            self.show_local(&print)
        }
        self.send_text(&released.send);
    }

    /// Shows typed text in RECEIVED, if echo is local.
    pub(super) fn echo(&mut self, text: &str) {
        if self.echo_mode() != EchoMode::Local || (text.starts_with('\x1b') && text.len() > 1) {
            return;
        }
        let is_literal = self
            .session
            .options
            .linemode
            .as_ref()
            .is_some_and(|linemode| linemode.echoes_literally());
        let mut shown = String::with_capacity(text.len());
        for c in text.chars() {
            match c {
                '\r' | '\n' => shown.push_str("\r\n"),
                '\x08' | '\x7f' => shown.push_str("\x08 \x08"),
                '\0'..='\x1f' if c != '\t' && !is_literal => {
                    shown.extend(['^', char::from(c as u8 + 0x40)])
                }
                _ => shown.push(c),
            }
        }
        self.show_local(&shown);
    }

    /// TRANSMIT NOW: sends what is held, with no line end.
    pub fn transmit_now(&mut self) {
        if self.is_open() {
            let mut held = mem::take(&mut self.input.held);
            held.extend(
                self.session
                    .options
                    .rcte
                    .as_mut()
                    .map(|rcte| rcte.take_unsent()),
            );
            self.send_text(&held);
            self.send_line("");
            self.input.concealed = false;
        }
    }

    /// Sends what the new modes would not have held.
    pub(super) fn adjust_to_modes(&mut self) {
        match self.transmit_mode() {
            TransmitMode::Line if self.input.held.is_empty() => {}
            TransmitMode::Message | TransmitMode::Every(_) if self.input.line.is_empty() => {}
            TransmitMode::Rcte => {
                let waiting = mem::take(&mut self.input.held) + &self.input.line.take();
                self.type_under_rcte(&waiting);
            }
            _ => self.transmit_now(),
        }
        if self.echo_mode() != EchoMode::Remote {
            self.session.predictor.clear();
        }
    }

    pub(super) fn take_type_ahead(&mut self) -> String {
        let held = mem::take(&mut self.input.held);
        self.end_input(held.is_empty() || held.ends_with('\r'));
        held
    }

    pub(super) fn send_type_ahead(&mut self, held: &str) {
        // Whether the host will echo it is not known yet, and it may be a password.
        if self.settings.echo == Echo::Local {
            self.echo(held);
        }
        self.send_text(held);
    }

    /// FLUSH. Returns whether there was anything to drop.
    pub fn flush_input(&mut self) -> bool {
        let had_rcte_text = self
            .session
            .options
            .rcte
            .as_mut()
            .is_some_and(|rcte| rcte.discard_unsent());
        let had_any = had_rcte_text
            || !self.input.held.is_empty()
            || !self.input.line.is_empty()
            || !self.is_all_sent();
        self.input = Input {
            history: mem::take(&mut self.input.history),
            ..Input::default()
        };
        self.session.queue.clear();
        self.outbox.requests.push_back(Request::CancelTransfer);
        had_any
    }

    /// What was typed for a call that never opened must not run on the next host.
    pub(super) fn drop_type_ahead(&mut self, has_failed: bool) {
        let keys = self.input.held.chars().count();
        if keys > 0 {
            let what = if keys == 1 {
                "the key held for this call was".into()
            } else {
                format!("the {keys} keys held for this call were")
            };
            self.say(Word::Note, format!("{what} dropped"));
        }
        self.cancel_paste();
        self.flush_input();
        self.input.after_drop = has_failed;
    }

    /// Nothing typed for one connection reaches the next.
    pub(super) fn abandon_input(&mut self, dropped: bool) {
        let in_secret = dropped && self.input.line_started && self.is_typing_secret();
        self.cancel_paste();
        self.flush_input();
        (self.input.line_started, self.input.after_drop) = (in_secret, dropped);
    }
}
