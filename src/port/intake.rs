//! The stages through which a host's text passes, from the wire to the output.

use std::borrow::Cow;

use super::output::Route;
use super::targets::Targets;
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
    to.continue_login(&text);
    to.continue_pacing(&text);
    let text = print_as_old_telnet(text, to);
    to.output.deliver(text, bytes, to.wire, to.common);
    to.output.inspect(bytes, to.common);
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
