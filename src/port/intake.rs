//! The stages through which a host's text passes, from the wire to the output.

use std::borrow::Cow;

use super::EchoMode;
use super::dialogue::triggers::Page;
use super::output::Route;
use super::targets::Targets;
use crate::notice::Word;
use crate::protocol::{Side, TelnetOption};
use crate::screen::stray::CANCEL;

/// A form feed, and then what moves the page into the scrollback and the cursor to the top.
const NEW_PAGE: &str = "\x0c\x1b[2J\x1b[H";

pub(super) fn accept(bytes: &[u8], to: &mut Targets<'_>) {
    if to.output.is_lent() {
        return to.output.unclaimed_mut().extend_from_slice(bytes);
    }

    let bytes = &*to.spelling().narrow(bytes);
    let echoed = echo_for_caller(bytes, to);
    let text = decode(&echoed, to);
    to.advisor.hear(&text, bytes, to.wire, to.output, to.common);
    to.advisor.check_room(to.output, to.common);
    to.continue_login(&text);
    to.continue_pacing(&text);
    let text = pass_triggers(text, to);
    let text = print_as_old_telnet(text, to);
    to.output.deliver(text, bytes, to.wire, to.common);
    to.output.inspect(bytes, to.common);
}

/// Returns the text without the lines that are hidden.
fn pass_triggers(text: String, to: &mut Targets<'_>) -> String {
    if to.common.settings.triggers.is_empty() {
        return text;
    }

    let page = Page {
        columns: to.screen().size().columns.into(),
        may_hide: to.output.route() != Route::Direct && !to.screen().is_alternate(),
    };
    let shown = to.dialogue.triggers_mut().read(&text, page, to.common);
    send_for_triggers(to);
    shown
}

/// The host has stopped in mid-line, where a trigger may take the line for a prompt.
pub(super) fn note_pause(to: &mut Targets<'_>) {
    to.dialogue
        .triggers_mut()
        .try_unfinished_line(true, to.common);
    let has_answered = send_for_triggers(to);

    // A host that does not echo counts on this end to leave the prompt's line.
    if has_answered && to.modes().echo == EchoMode::Local {
        to.dialogue.triggers_mut().start_line();
        if to.output.route() != Route::Direct {
            to.output.show_later("\r\n".into());
        }
    }
}

/// Returns whether anything was sent. Like a login's answer, it is never echoed here.
fn send_for_triggers(to: &mut Targets<'_>) -> bool {
    let text = to.dialogue.triggers_mut().take_to_send();
    if text.is_empty() {
        return false;
    }
    if !to.wire.queue().has_room() {
        to.common.say(
            Word::Lost,
            "a trigger's text was not sent: too much is waiting for the host",
        );
        return false;
    }

    to.send_text(&text);
    true
}

/// What the printer of RFC 318 does and a screen does not: it overprints, and it has pages.
fn print_as_old_telnet(text: String, to: &mut Targets<'_>) -> String {
    if to.wire.telnet().old_data_type().is_none() {
        return text;
    }

    to.wire.mask_mut().observe(&text);
    if to.output.route() == Route::Direct {
        text
    } else {
        text.replace('\x0c', NEW_PAGE)
    }
}

/// Gives up on a control string, so that the text after it is seen again.
pub(super) fn cancel_string(to: &mut Targets<'_>) {
    to.continue_login(CANCEL);
    pass_triggers(CANCEL.into(), to);
    to.output.cancel_string(to.common);
}

/// The far end's keys, where it sends them as they are typed, are shown as a terminal would. If we echo, that is also
/// sent back.
fn echo_for_caller<'a>(bytes: &'a [u8], to: &mut Targets<'_>) -> Cow<'a, [u8]> {
    let we_echo = to.wire.is_on(Side::Us, TelnetOption::ECHO);
    let sends_keys = to.wire.is_talking_to_caller() && to.wire.is_on(Side::Us, TelnetOption::SGA);
    if !we_echo && !sends_keys {
        return bytes.into();
    }

    let shown = to.output.as_typed(bytes);
    if we_echo {
        to.wire.reply(&shown);
    }
    shown.into()
}

fn decode(bytes: &[u8], to: &mut Targets<'_>) -> String {
    let text = to.output.decode(bytes, to.spelling().encoding);
    // A caller's Backspace is a DEL, which a screen ignores.
    if to.wire.is_talking_to_caller() {
        text.replace('\x7f', "\x08 \x08")
    } else {
        text
    }
}
