//! Which requests the user may make by hand: those whose part teletip then plays.

use super::Role;
use super::wishes::{Terms, Wish};
use crate::protocol::Side::{Him, Us};
use crate::protocol::{Dialect, Telnet, TelnetOption as O, Verb};

/// Why the request would do nothing, or do harm.
pub(super) fn objection(
    verb: Verb,
    option: O,
    telnet: &Telnet,
    terms: Terms<'_>,
) -> Option<String> {
    let side = verb.side();
    let reason = match (telnet.dialect(), side, option) {
        (Dialect::Raw, ..) => "negotiate is off, so this is plain TCP",
        (Dialect::Old { .. }, ..) if option != O::ECHO => "Old Telnet has no options",
        _ if !verb.enables() => return None,
        (Dialect::Old { serving }, ..) if serving != (side == Us) => {
            "under Old Telnet, only the end that was called can echo"
        }
        (_, _, O::ECHO) if telnet.is_enabled(side.other(), option) => {
            "both ends would echo for each other; turn the other end's ECHO off first"
        }
        (_, Him, O::ECHO) if telnet.is_enabled(Him, O::RCTE) => {
            "RCTE is on, so keys would show twice; ECHO REMOTE ends it"
        }
        (_, Us, O::TIMING_MARK) => "WILL TIMING-MARK is only an answer; DO asks for a mark",
        _ if is_performed(verb, option, terms) => return None,
        (_, Us, O::LINEMODE) if terms.role.has_screen => {
            "LINEMODE sends lines, and transmit is set otherwise"
        }
        (_, Us, O::RECONNECTION) => "reconnection is set to never",
        (_, Him, O::RECONNECTION) => "JOIN asks for RECONNECTION, and says where to",
        _ if is_performed_with_screen(verb, option, terms) => "this option needs a screen",
        _ => return Some(format!("teletip would not do its part of {verb} {option}")),
    };
    Some(reason.into())
}

fn is_performed(verb: Verb, option: O, terms: Terms<'_>) -> bool {
    match (verb.side(), option) {
        // A request by hand overrules the settings that refuse these.
        (_, O::ECHO | O::SGA | O::BINARY) => true,
        (Him, O::RCTE) => terms.role.has_screen,
        // The host's value shows in the inspector.
        (Him, O::TTYPE | O::NAWS | O::TSPEED | O::NEW_ENVIRON) => true,
        (Him, O::TIMING_MARK | O::LOGOUT) => true,
        // Nothing is known that we could do, and a server's author wants to see the answer.
        (Him, _) if O::named().all(|(named, _)| named != option) => true,
        (side, _) => terms.wish(side, option) != Wish::Refuse,
    }
}

fn is_performed_with_screen(verb: Verb, option: O, terms: Terms<'_>) -> bool {
    let role = &Role {
        has_screen: true,
        ..terms.role.clone()
    };
    is_performed(verb, option, Terms { role, ..terms })
}
