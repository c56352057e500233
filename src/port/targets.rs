//! Where typed text goes: to the host, to the screen as its echo, and to the dialogue as a sign of the user's presence.
//!
//! The keyboard and the intake are lent the other parts in this form, and use them through their methods only.

use super::advice::Advisor;
use super::common::Common;
use super::dialogue::Dialogue;
use super::output::{Output, Route};
use super::wire::modes::{EchoMode, Modes};
use super::wire::{Outgoing, Spelling, Wire};
use crate::config::values::Enter;
use crate::notice::Word;
use crate::protocol::Command;
use crate::protocol::options::rcte::Released;
use crate::screen::Screen;

pub(super) struct Targets<'a> {
    pub wire: &'a mut Wire,
    pub output: &'a mut Output,
    pub dialogue: &'a mut Dialogue,
    pub advisor: &'a mut Advisor,
    pub common: &'a mut Common,
}

impl Targets<'_> {
    pub fn modes(&self) -> Modes {
        self.wire.modes(&self.common.settings)
    }

    pub fn spelling(&self) -> Spelling {
        self.wire.spelling(&self.common.settings)
    }

    pub fn screen(&self) -> &Screen {
        self.output.screen()
    }

    /// Sends text in which CR stands for Enter.
    pub fn send_text(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        self.advisor
            .note_sent(text, self.wire, self.output, self.common);
        if self.modes().takes_turns {
            self.send_in_turns(text);
        } else {
            self.wire.send_bytes(&self.spelling().encode(text));
        }

        if text.contains(['\r', '\n']) {
            self.leave_mask();
            self.dialogue
                .note_enter(self.output.screen(), self.common.now);
        }
    }

    /// In half duplex, each line passes the turn to the host.
    fn send_in_turns(&mut self, text: &str) {
        for line in text.split_inclusive('\r') {
            self.wire.send_bytes(&self.spelling().encode(line));
            if line.ends_with('\r') {
                self.wire.enqueue(Outgoing::Command(Command::GoAhead));
            }
        }
    }

    /// The line end after a secret on a mask is still echoed, as the host expects.
    fn leave_mask(&mut self) {
        if self.wire.is_masked() {
            self.output.show_local("\r\n".into(), self.common);
        }
        self.wire.mask_mut().clear();
    }

    /// Shows typed text in RECEIVED and in the ECHO pane, if echo is local.
    pub fn echo(&mut self, text: &str) {
        let is_function_key = text.starts_with('\x1b') && text.len() > 1;
        if text.is_empty() || is_function_key {
            return;
        }
        if self.modes().echo != EchoMode::Local {
            return self.output.echo_line_mut().clear();
        }
        self.output.echo_line_mut().add(text);
        self.advisor.note_shown(text);
        if self.wire.timeline().has_data() {
            let bytes = self.spelling().encode(text);
            self.wire.timeline_mut().vouch_for(&bytes);
        }
        if text.contains(['\r', '\n']) {
            self.dialogue.triggers_mut().start_line();
        }

        let is_literal = self
            .wire
            .options()
            .linemode()
            .is_some_and(|linemode| linemode.echoes_literally());
        // The guide's section 4-D: with no linefeed inserted, the TIP has none to echo.
        let settings = &self.common.settings;
        let is_return_bare = settings.classic && matches!(settings.enter, Enter::CrNul | Enter::Cr);

        let mut shown = String::with_capacity(text.len());
        for c in text.chars() {
            match c {
                '\r' if is_return_bare => shown.push(c),
                '\r' | '\n' => shown.push_str("\r\n"),
                '\x08' | '\x7f' => shown.push_str("\x08 \x08"),
                '\0'..='\x1f' if c != '\t' && !is_literal => {
                    shown.extend(['^', char::from(c as u8 + 0x40)])
                }
                _ => shown.push(c),
            }
        }
        self.output.show_local(shown, self.common);
    }

    /// Gives keys to RCTE, which echoes and sends them as the host has directed.
    pub fn type_under_rcte(&mut self, text: &str) {
        let mut released = Released::default();
        match self.wire.options_mut().rcte_mut() {
            Some(rcte) if rcte.room() >= text.len() => {
                for c in text.chars() {
                    rcte.handle_key(c, &mut released);
                }
            }
            _ => self.common.ring(),
        }
        self.release_rcte(released);
    }

    pub fn release_rcte(&mut self, released: Released) {
        let echo_line = self.output.echo_line_mut();
        echo_line.add(&released.print);
        if let Some(key) = released.unprinted_break {
            echo_line.add_unechoed(key);
        }

        let print = released.print.replace('\r', "\r\n");
        // Under RCTE the host decides where echo falls among its output, so it keeps its place in the queue.
        if self.output.has_text_to_show() {
            self.output.show_later(print);
        } else {
            self.output.show_local(print, self.common);
        }
        self.send_text(&released.send);
    }

    /// Lets the login read `text`, and sends each answer that is then due. An answer is never echoed here.
    pub fn continue_login(&mut self, mut text: &str) {
        while let Some(answer) = self.dialogue.hear(text, self.common) {
            self.answer_login(&answer);
            text = "";
        }
    }

    /// Lets a paste that waits read `text`, or with none take note of the quiet.
    pub fn continue_pacing(&mut self, text: &str) {
        let (settings, now) = (&self.common.settings, self.common.now);
        let pacing = self.dialogue.pacing_mut();
        let old_hitch = pacing.hitch();
        if !text.is_empty() {
            pacing.hear(text, settings, now);
        }
        let wants_space = pacing.judge(settings, now);

        // A filter has nobody to ask, so there the transfer gives up.
        let hitch = pacing
            .hitch()
            .filter(|_| self.output.route() != Route::Direct);
        if let Some(hitch) = hitch.filter(|hitch| old_hitch.as_ref() != Some(hitch)) {
            let question = format!("{}; Enter goes on, Esc stops", hitch.trim_end_matches('.'));
            self.common.say(Word::Paused, question);
        }
        if wants_space {
            self.send_text(" ");
        }
    }

    pub fn answer_login(&mut self, answer: &str) {
        if self.dialogue.finish_step(self.common.now) {
            self.send_text(&format!("{}\r", answer.trim_end_matches(['\r', '\n'])));
        }
    }
}
