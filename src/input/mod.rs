//! Where each key, paste and click goes: to an overlay, to a command, or to the host.

mod browse;
mod command_line;
pub mod decode;
mod mouse;
mod panels;
mod question;
#[cfg(test)]
mod tests;

use crossterm::event::{Event, KeyEventKind};

use crate::command::typed;
use crate::config::keymap::Lookup;
use crate::notice::Word;
use crate::port::{PastePart, Port, PortNumber};
use crate::screen::key::{Key, KeyCode};
use crate::screen::text::printable;
use crate::size::WindowSize;
use crate::view::broadcast::Typed;
use crate::view::overlay::{CommandLine, Opener, Overlay};
use crate::view::{Seat, Sight};

/// What a terminal sends.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Input {
    Event(Event),
    /// A key whose byte was not UTF-8, read as Latin-1.
    Latin1(Key),
    Paste(PastePart),
}

pub fn handle(seat: &mut Seat<'_>, input: Input) {
    seat.follow_question(false);
    match input {
        Input::Event(Event::Key(key)) if key.kind != KeyEventKind::Release => {
            handle_key(seat, Key::new(key.code, key.modifiers));
        }
        Input::Event(Event::Paste(text)) => handle_paste(seat, PastePart::whole(text)),
        Input::Event(Event::Mouse(event)) => mouse::handle(seat, event),
        Input::Event(Event::Resize(columns, rows)) => seat.resize(WindowSize { columns, rows }),
        Input::Event(_) => {}
        Input::Latin1(key) => handle_latin1(seat, key),
        Input::Paste(part) => handle_paste(seat, part),
    }
    seat.follow_question(true);
}

/// Whether an input is surely text for the port in front, and so changes nothing else.
pub fn is_text(sight: Sight<'_>, input: &Input) -> bool {
    let Input::Event(Event::Key(event)) = input else {
        return false;
    };
    let key = Key::new(event.code, event.modifiers);
    let is_ours = sight.view.overlay.is_some()
        || sight.question().is_some()
        || sight.view.refused_line.is_some()
        || sight.keymap().takes(key);
    !is_ours
        && key
            .printable()
            .is_some_and(|c| Some(c) != sight.port().settings().intercept.0)
}

/// Each overlay is taken out to be given the key, and puts itself back if it stays open.
pub fn handle_key(seat: &mut Seat<'_>, key: Key) {
    let refused_line = seat
        .view
        .refused_line
        .take()
        .filter(|(id, _)| *id == seat.view.front());
    if let Some((_, line)) = refused_line.filter(|_| key.character() == Some('\t')) {
        for c in line.chars().chain(['\r']) {
            type_key(seat, Key::typing(c));
        }
        return;
    }

    match seat.view.overlay.take() {
        None => handle_free_key(seat, key),
        Some(Overlay::Command(line)) => command_line::handle_key(seat, line, key),
        Some(Overlay::Prefix(keys)) => continue_sequence(seat, keys, key),
        Some(Overlay::Picker(picker)) => panels::in_picker(seat, picker, key),
        Some(Overlay::Pager(pager)) => panels::in_pager(seat, pager, key),
        Some(Overlay::Options) => panels::in_inspector(seat, key),
        Some(Overlay::Browse(browse)) => browse::handle_key(seat, browse, key),
        Some(Overlay::Confirm { line, .. }) => {
            if matches!(key.character(), Some('y' | 'Y')) {
                typed::run_confirmed(seat, &line);
            }
        }
    }
}

fn handle_latin1(seat: &mut Seat<'_>, key: Key) {
    if seat.view.overlay.is_some()
        || seat.sight().question().is_some()
        || !seat.port().modes().is_raw
    {
        return handle_key(seat, key);
    }
    seat.view.scroll.follow(seat.view.front());
    type_in(seat, &Typed::Latin1(key));
}

fn is_cancel(key: Key) -> bool {
    matches!(key.character(), Some('\x1b' | '\x03'))
}

fn is_bound(seat: &Seat<'_>, key: Key) -> bool {
    seat.hub.config.keymap.takes(key)
}

fn is_key_for(seat: &Seat<'_>, command: &str, key: Key) -> bool {
    seat.hub.config.keymap.key_for(command) == Some(key.to_string())
}

fn handle_free_key(seat: &mut Seat<'_>, key: Key) {
    if question::takes(seat, key) {
        return question::handle_key(seat, key);
    }
    // A key that turns out to be the host's says so in `type_in`.
    seat.view.answering.note_command();

    let escape = seat.hub.config.keymap.escape;
    // With no escape key, there may be no other way out.
    let is_last_resort =
        key.character() == Some('\x03') && escape.is_none() && !seat.hub.ports().any(Port::is_open);
    let intercept = seat
        .port()
        .settings()
        .intercept
        .0
        .filter(|&c| key.character() == Some(c) && !seat.port().modes().is_raw);
    let intercept =
        intercept.filter(|_| seat.port().settings().classic || seat.port().is_at_intercept_point());

    if escape == Some(key) {
        seat.prompt("");
    } else if seat.sight().yields(key) {
        type_key(seat, key);
    } else if is_bound(seat, key) {
        continue_sequence(seat, Vec::new(), key);
    } else if is_last_resort {
        typed::run_bound(seat, "quit");
    } else if let Some(c) = intercept {
        seat.view.overlay = Some(Overlay::Command(CommandLine::new(Opener::Intercept(c), "")));
    } else {
        type_key(seat, key);
    }
}

fn continue_sequence(seat: &mut Seat<'_>, mut keys: Vec<Key>, key: Key) {
    keys.push(key);
    match seat.hub.config.keymap.lookup(&keys) {
        Lookup::Command(line) => {
            let line = line.to_owned();
            typed::run_bound(seat, &line);
        }
        Lookup::Prefix(_) => seat.view.overlay = Some(Overlay::Prefix(keys)),
        // As in screen and tmux, a prefix twice sends itself.
        Lookup::Unbound if keys == [key, key] => type_key(seat, key),
        Lookup::Unbound if key.code == KeyCode::Backspace && keys.len() > 2 => {
            keys.truncate(keys.len() - 2);
            seat.view.overlay = Some(Overlay::Prefix(keys));
        }
        Lookup::Unbound if is_cancel(key) => {}
        Lookup::Unbound => seat.view.ring(),
    }
}

/// Types into the port in front, and under BROADCAST into the others.
fn type_in(seat: &mut Seat<'_>, typed: &Typed) {
    seat.view.answering.note_host_key();
    seat.note_typing();
    let is_later_part = matches!(typed, Typed::Paste(part) if !part.is_first);
    let is_cut_off = is_later_part && !seat.port().keyboard().paste().expects_more();
    if seat.view.broadcast.is_on && !is_cut_off {
        let front = seat.view.front();
        seat.view.broadcast.pass_on(seat.hub, front, typed);
    }
    typed.give_to(seat.port_mut());
}

fn type_key(seat: &mut Seat<'_>, key: Key) {
    let wants_out = matches!(key.character(), Some('\x03' | '\x04'));
    let reaches_others = seat.sight().is_broadcasting() && seat.hub.ports().any(Port::is_open);

    if wants_out && !seat.port().is_open() && !reaches_others {
        let leave = seat.hub.config.keymap.advice("quit");
        let why = if seat.port().call().is_watched() {
            "this tab only watches"
        } else {
            "there is no connection here"
        };
        seat.say(Word::Note.saying(format!("{why}; {leave} leaves teletip")));
    } else if seat.port().number() == PortNumber::TAPE {
        seat.view.ring();
    } else {
        seat.view.scroll.follow(seat.view.front());
        type_in(seat, &Typed::Key(key));
    }
}

/// In a command line a paste is text on one line, so only the user's own Enter runs it.
fn handle_paste(seat: &mut Seat<'_>, part: PastePart) {
    seat.view.is_mid_paste = !part.is_last;
    seat.view.refused_line = None;
    let one_line = || printable(part.text.trim_end_matches(['\r', '\n']));
    let has_question = seat.sight().question().is_some();
    match &mut seat.view.overlay {
        Some(Overlay::Command(line)) => line.too_long |= !line.editor.insert(&one_line()),
        Some(Overlay::Picker(picker)) => {
            seat.view.errands.bell |= !picker.query.insert(&one_line())
        }
        _ if has_question => {
            seat.view.overlay = None;
            question::handle_paste(seat, &one_line());
        }
        _ => {
            seat.view.overlay = None;
            type_in(seat, &Typed::Paste(part));
        }
    }
}
