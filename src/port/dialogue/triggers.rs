//! Tries the `triggers` on each line of a host's text, and takes out the lines that they hide.

use std::mem;
use std::sync::Arc;
use std::time::{Duration, Instant};

use regex::Captures;

use super::runaway::Streak;
use crate::config::trigger::{Notify, Trigger, Triggers};
use crate::notice::Word;
use crate::port::common::Common;
use crate::port::event::PortEvent;
use crate::screen::line::width;
use crate::screen::matcher::Matcher;

/// After this much silence, a line with no end is taken to be whole. It is a character's time at 110 bits a second.
const PAUSE: Duration = Duration::from_millis(100);

#[derive(Clone, Debug, Default)]
struct RuleState {
    /// By `once`, or because it ran away.
    is_off: bool,
    has_fired_on_line: bool,
    streak: Streak,
}

/// What is known of the screen that the text is for.
#[derive(Clone, Copy)]
pub struct Page {
    pub columns: usize,
    /// False for a pipe, which gets every byte, and for a full-screen program, which counts on every row.
    pub may_hide: bool,
}

#[derive(Default)]
pub struct Watch {
    rules: Triggers,
    states: Vec<RuleState>,
    matcher: Matcher,
    /// Whether text has been passed on since the last LF.
    is_mid_line: bool,
    /// When a match at the very end of an unfinished line is to be believed.
    pause_ends: Option<Instant>,
    /// What the rules want sent, with CR for Enter.
    to_send: String,
}

impl Watch {
    /// Returns what is to be shown in the place of `text`.
    pub(in crate::port) fn read(&mut self, text: &str, page: Page, common: &mut Common) -> String {
        self.adopt(&common.settings.triggers);

        let mut shown = String::with_capacity(text.len());
        for piece in text.split_inclusive('\n') {
            if piece.ends_with('\n') {
                self.read_to_line_end(piece, page, &mut shown, common);
            } else {
                self.feed(piece, page, common);
                self.is_mid_line = true;
                shown += piece;
            }
        }

        self.try_unfinished_line(false, common);
        shown
    }

    fn read_to_line_end(
        &mut self,
        piece: &str,
        page: Page,
        shown: &mut String,
        common: &mut Common,
    ) {
        let body = piece.trim_end_matches(['\r', '\n']);
        self.feed(body, page, common);
        let line = self.matcher.unfinished_line().to_owned();
        self.matcher.feed(&piece[body.len()..], page.columns);

        // An LF inside a control string, or between the rows of a wrapped line, ends nothing.
        let has_ended = !self.matcher.take_ended_lines().is_empty();
        let was_begun = mem::replace(&mut self.is_mid_line, !has_ended);
        let is_hidden = has_ended && self.finish_line(&line, common) && page.may_hide;
        if !is_hidden {
            *shown += piece;
        } else if was_begun || body.contains(char::is_control) {
            // Holding a line back would delay every echo, and its escapes may matter to later lines. So it is erased.
            *shown += body;
            *shown += "\r\x1b[K";
            *shown += &"\x1b[A\x1b[K".repeat(width(&line).saturating_sub(1) / page.columns);
        }
    }

    /// For text with no LF, in which a move to another row may still end a line.
    fn feed(&mut self, text: &str, page: Page, common: &mut Common) {
        self.matcher.feed(text, page.columns);
        for line in self.matcher.take_ended_lines().lines() {
            self.finish_line(line, common);
        }
    }

    /// Returns whether a rule hides it.
    fn finish_line(&mut self, line: &str, common: &mut Common) -> bool {
        let mut is_hidden = false;
        for (index, rule) in self.rules.clone().iter().enumerate() {
            if self.is_armed(index)
                && let Some(found) = search(rule, line)
            {
                self.fire(index, line, &found, common);
            }
            is_hidden |= mem::take(&mut self.states[index].has_fired_on_line) && rule.hide;
        }
        is_hidden
    }

    /// A match that reaches the end of the text may yet grow or fail, so it waits until the host `has_paused`.
    pub(in crate::port) fn try_unfinished_line(&mut self, has_paused: bool, common: &mut Common) {
        self.adopt(&common.settings.triggers);
        self.pause_ends = None;
        let line = self.matcher.unfinished_line().to_owned();
        if line.is_empty() {
            return;
        }

        for (index, rule) in self.rules.clone().iter().enumerate() {
            let Some(found) = search(rule, &line).filter(|_| self.is_armed(index)) else {
                continue;
            };
            if has_paused || found.get_match().end() < line.trim_end().len() {
                self.fire(index, &line, &found, common);
            } else {
                self.pause_ends = Some(common.now + PAUSE);
            }
        }
    }

    fn is_armed(&self, index: usize) -> bool {
        !self.states[index].is_off && !self.states[index].has_fired_on_line
    }

    fn fire(&mut self, index: usize, line: &str, found: &Captures<'_>, common: &mut Common) {
        let (rule, state) = (&self.rules[index], &mut self.states[index]);
        let answer = rule.send.as_ref().map(|text| fill_in(text, found));
        let sends = answer.as_deref().unwrap_or_default();
        if rule.acts() && state.streak.runs_away(line, sends, common.now) {
            state.is_off = true;
            let pattern = &rule.pattern;
            let text = format!("'{pattern}' is switched off: it keeps firing on its own effect");
            return common.say(Word::Trigger, text);
        }
        state.has_fired_on_line = true;
        state.is_off = rule.once;

        if let Some(answer) = answer {
            self.to_send += &answer.replace("\r\n", "\r").replace('\n', "\r");
            self.to_send.push('\r');
        }
        if let Some(command) = &rule.command {
            common.emit(PortEvent::TriggerCommand(command.clone()));
        }
        match &rule.notify {
            Some(Notify::Line) => alert(line.trim(), common),
            Some(Notify::Text(text)) => alert(&fill_in(text, found), common),
            None => {}
        }
    }

    fn adopt(&mut self, rules: &Triggers) {
        if !Arc::ptr_eq(&self.rules, rules) {
            *self = Self {
                rules: rules.clone(),
                states: vec![RuleState::default(); rules.len()],
                // The screen may hold the start of a line that was not seen here.
                is_mid_line: true,
                ..Self::default()
            };
        }
    }

    pub(in crate::port) fn take_to_send(&mut self) -> String {
        mem::take(&mut self.to_send)
    }

    pub(in crate::port) fn due(&self) -> Option<Instant> {
        self.pause_ends
    }

    /// For when this end has taken the screen to a new line, as a local echo of Enter does.
    pub(in crate::port) fn start_line(&mut self) {
        self.matcher = Matcher::default();
        self.pause_ends = None;
        for state in &mut self.states {
            state.has_fired_on_line = false;
        }
    }

    /// Arms every rule for a new connection. Streaks go on, since a rule's command may be what dials again.
    pub(super) fn rearm(&mut self) {
        self.start_line();
        for state in &mut self.states {
            state.is_off = false;
        }
    }

    pub(super) fn note_typing(&mut self) {
        for state in &mut self.states {
            state.streak.note_typing();
        }
    }
}

/// Blanks at the end of a line cannot be seen, so a pattern may have them or leave them out.
fn search<'a>(rule: &Trigger, line: &'a str) -> Option<Captures<'a>> {
    let mut forms = [line.trim_end(), line].into_iter();
    rule.pattern
        .captures(forms.find(|form| rule.pattern.is_match(form))?)
}

fn fill_in(template: &str, found: &Captures<'_>) -> String {
    let mut text = String::new();
    found.expand(template, &mut text);
    text
}

/// The bell is what marks a tab that is behind.
fn alert(text: &str, common: &mut Common) {
    let notice = Word::Trigger.saying(text);
    common.emit(PortEvent::Alert(notice.text.clone()));
    common.emit(PortEvent::Notice(notice));
    common.ring();
}
