//! Where each key, paste and click goes: to an overlay, to a command, or to the host.

mod browse;
mod command_line;
#[cfg(unix)]
pub mod decode;
mod mouse;
mod panels;

use crossterm::event::{Event, KeyEventKind};

use crate::command;
use crate::config::keymap::Lookup;
use crate::notice::Word;
use crate::port::{PastePart, PortNumber};
use crate::screen::key::{Key, KeyCode};
use crate::screen::text::printable;
use crate::size::WindowSize;
use crate::workspace::Workspace;
use crate::workspace::broadcast::Typed;
use crate::workspace::overlay::{CommandLine, Opener, Overlay};

/// What a terminal sends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    Event(Event),
    Paste(PastePart),
}

pub fn handle(workspace: &mut Workspace, input: Input) {
    match input {
        Input::Event(event) => handle_event(workspace, event),
        Input::Paste(part) => handle_paste(workspace, part),
    }
}

pub fn handle_event(workspace: &mut Workspace, event: Event) {
    match event {
        Event::Key(key) if key.kind != KeyEventKind::Release => {
            handle_key(workspace, Key::new(key.code, key.modifiers))
        }
        Event::Paste(text) => handle_paste(workspace, PastePart::whole(text)),
        Event::Mouse(event) => mouse::handle(workspace, event),
        Event::Resize(columns, rows) => workspace.resize(WindowSize { columns, rows }),
        _ => {}
    }
}

/// Whether an event is surely text for a port, which says for itself if it looks different afterwards.
pub fn is_text(workspace: &Workspace, input: &Input) -> bool {
    let Input::Event(event) = input else {
        return false;
    };
    let key = event
        .as_key_event()
        .map(|key| Key::new(key.code, key.modifiers));
    let typed = key
        .filter(|&key| workspace.overlay.is_none() && !is_bound(workspace, key))
        .and_then(Key::printable);
    typed.is_some() && typed != workspace.port().settings().intercept.0
}

/// Each overlay is taken out to be given the key, and puts itself back if it stays open.
pub fn handle_key(workspace: &mut Workspace, key: Key) {
    match workspace.overlay.take() {
        None => handle_free_key(workspace, key),
        Some(Overlay::Command(line)) => command_line::handle_key(workspace, line, key),
        Some(Overlay::Prefix(keys)) => continue_sequence(workspace, keys, key),
        Some(Overlay::Picker(picker)) => panels::in_picker(workspace, picker, key),
        Some(Overlay::Pager(pager)) => panels::in_pager(workspace, pager, key),
        Some(Overlay::Options) => panels::in_inspector(workspace, key),
        Some(Overlay::Browse(browse)) => browse::handle_key(workspace, browse, key),
        Some(Overlay::Confirm { line, .. }) if matches!(key.character(), Some('y' | 'Y')) => {
            command::run_confirmed(workspace, &line);
        }
        Some(Overlay::Confirm { .. }) => {}
    }
}

fn is_cancel(key: Key) -> bool {
    matches!(key.character(), Some('\x1b' | '\x03'))
}

fn is_bound(workspace: &Workspace, key: Key) -> bool {
    workspace.config.keymap.takes(key)
}

fn handle_free_key(workspace: &mut Workspace, key: Key) {
    let port = workspace.port();
    let intercept = port
        .settings()
        .intercept
        .0
        .filter(|&c| key.character() == Some(c));
    if workspace.config.keymap.escape == Some(key) {
        command::prompt(workspace, "");
    } else if is_bound(workspace, key) {
        continue_sequence(workspace, Vec::new(), key);
    } else if key.character() == Some('\x03')
        && workspace.config.keymap.escape.is_none()
        && !workspace.tabs.iter().any(|tab| tab.port.is_open())
    {
        // With no escape key, there may be no other way out.
        command::run_bound(workspace, "quit");
    } else if let Some(c) = intercept.filter(|_| workspace.classic || port.is_at_intercept_point())
    {
        workspace.overlay = Some(Overlay::Command(CommandLine::new(Opener::Intercept(c), "")));
    } else {
        type_key(workspace, key);
    }
}

fn continue_sequence(workspace: &mut Workspace, mut keys: Vec<Key>, key: Key) {
    keys.push(key);
    match workspace.config.keymap.lookup(&keys) {
        Lookup::Command(line) => {
            let line = line.to_owned();
            command::run_bound(workspace, &line);
        }
        Lookup::Prefix(_) => workspace.overlay = Some(Overlay::Prefix(keys)),
        // As in screen and tmux, a prefix twice sends itself.
        Lookup::Unbound if keys == [key, key] => type_key(workspace, key),
        Lookup::Unbound if key.code == KeyCode::Backspace && keys.len() > 2 => {
            keys.truncate(keys.len() - 2);
            workspace.overlay = Some(Overlay::Prefix(keys));
        }
        Lookup::Unbound => workspace.bell |= !is_cancel(key),
    }
}

/// Types into the port in front, and under BROADCAST into the others.
fn type_in(workspace: &mut Workspace, typed: &Typed) {
    let is_cut_off = matches!(typed, Typed::Paste(part) if !part.is_first && !workspace.port().expects_more_paste());
    if workspace.broadcast.is_on && !is_cut_off {
        let front = workspace.front_index();
        workspace
            .broadcast
            .pass_on(&mut workspace.tabs, front, typed, workspace.now);
    }
    typed.give_to(workspace.port_mut());
}

fn type_key(workspace: &mut Workspace, key: Key) {
    let wants_out = matches!(key.character(), Some('\x03' | '\x04'));
    let reaches_others =
        workspace.broadcast.is_on && workspace.tabs.iter().any(|tab| tab.port.is_open());
    if wants_out && !workspace.port().is_open() && !reaches_others {
        let leave = workspace.config.keymap.advice("quit");
        workspace.say(Word::Note.saying(format!(
            "there is no connection here; {leave} leaves teletip"
        )));
    } else if workspace.port().number == PortNumber::TAPE {
        workspace.bell = true;
    } else {
        type_in(workspace, &Typed::Key(key));
    }
}

/// In a command line a paste is text on one line, so only the user's own Enter runs it.
pub fn handle_paste(workspace: &mut Workspace, part: PastePart) {
    let one_line = || printable(part.text.trim_end_matches(['\r', '\n']));
    match &mut workspace.overlay {
        Some(Overlay::Command(line)) => line.too_long |= !line.editor.insert(&one_line()),
        Some(Overlay::Picker(picker)) => workspace.bell |= !picker.query.insert(&one_line()),
        _ => {
            workspace.overlay = None;
            type_in(workspace, &Typed::Paste(part));
        }
    }
}
