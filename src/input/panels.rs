//! Keys in the picker, the pages and the inspector.

use super::{handle_free_key, is_bound, is_cancel};
use crate::command;
use crate::port::Connection;
use crate::protocol::{QState, Side};
use crate::screen::key::{Key, KeyCode};
use crate::workspace::overlay::{Opener, Overlay, Pager, Picker};
use crate::workspace::{Workspace, inspector};

/// The steps of the timeline that one page key passes.
const TIMELINE_PAGE: usize = 5;

pub fn in_picker(workspace: &mut Workspace, mut picker: Picker, key: Key) {
    let picks = workspace.picks(picker.query.text());
    match (key.code, key.character()) {
        _ if is_cancel(key) => return,
        (KeyCode::Enter, _) => {
            let host = picks.get(picker.selected).map_or("", |pick| &pick.host);
            let is_fresh = workspace.port().connection == Connection::Idle;
            let verb = if host.is_empty() {
                "tab empty"
            } else if is_fresh {
                "open"
            } else {
                "tab open"
            };
            command::run(workspace, &format!("{verb} {host}"), Opener::Escape);
            return;
        }
        (KeyCode::Down | KeyCode::Tab, _) | (_, Some('\x0e')) => {
            picker.selected = (picker.selected + 1) % picks.len()
        }
        (KeyCode::Up | KeyCode::BackTab, _) | (_, Some('\x10')) => {
            picker.selected = picker.selected.checked_sub(1).unwrap_or(picks.len() - 1);
        }
        _ if picker.query.handle_key(key) => picker.selected = 0,
        _ if is_bound(workspace, key) => return handle_free_key(workspace, key),
        _ => workspace.bell = true,
    }
    workspace.overlay = Some(Overlay::Picker(picker));
}

pub fn scroll_pager(workspace: &Workspace, pager: &mut Pager, lines: isize) {
    let page = workspace.layout().page();
    let last_top = pager
        .lines(page.width.into())
        .len()
        .saturating_sub(page.height.into());
    pager.top = pager
        .top
        .min(last_top)
        .saturating_add_signed(lines)
        .min(last_top);
}

pub fn in_pager(workspace: &mut Workspace, mut pager: Pager, key: Key) {
    let page = workspace.layout().page().height as isize;
    let lines = match (key.code, key.printable()) {
        (KeyCode::Up, _) | (_, Some('k')) => -1,
        (KeyCode::Down, _) | (_, Some('j')) => 1,
        (KeyCode::PageUp, _) | (_, Some('b')) => -page,
        (KeyCode::PageDown, _) | (_, Some(' ')) => page,
        (KeyCode::Home, _) | (_, Some('g')) => isize::MIN,
        (KeyCode::End, _) | (_, Some('G')) => isize::MAX,
        (_, Some('/')) => return command::prompt(workspace, "help "),
        (KeyCode::Enter, _) | (_, Some('q')) => return,
        _ if is_cancel(key) || workspace.config.keymap.key_for("help") == Some(key.to_string()) => {
            return;
        }
        _ => return handle_free_key(workspace, key),
    };
    scroll_pager(workspace, &mut pager, lines);
    workspace.overlay = Some(Overlay::Pager(pager));
}

pub fn scroll_timeline(workspace: &mut Workspace, steps: isize) {
    let oldest = workspace.port().timeline.steps.len().saturating_sub(1);
    workspace.inspector.steps_back = workspace
        .inspector
        .steps_back
        .saturating_add_signed(-steps)
        .min(oldest);
}

pub fn in_inspector(workspace: &mut Workspace, key: Key) {
    let options = inspector::options(workspace.port());
    let selected = workspace.inspector.selected.min(options.len() - 1);
    match (key.code, key.printable()) {
        (KeyCode::Up, _) => workspace.inspector.selected = selected.saturating_sub(1),
        (KeyCode::Down, _) => workspace.inspector.selected = (selected + 1).min(options.len() - 1),
        (KeyCode::PageUp, _) => scroll_timeline(workspace, -(TIMELINE_PAGE as isize)),
        (KeyCode::PageDown, _) => scroll_timeline(workspace, TIMELINE_PAGE as isize),
        (_, Some('x')) => workspace.inspector.shows_hex ^= true,
        (_, Some(letter @ ('u' | 'h'))) => {
            let (side, option) = (
                if letter == 'u' { Side::Us } else { Side::Him },
                options[selected],
            );
            let state = workspace.port().session.telnet.side(side, option).state;
            let result = workspace.port_mut().ask_for(
                side,
                option,
                matches!(state, QState::No | QState::WantNo(_)),
            );
            result.unwrap_or_else(|notice| workspace.say(notice));
        }
        _ if is_cancel(key) || key.code == KeyCode::Enter || key.printable() == Some('q') => {
            workspace.inspector.steps_back = 0;
            return;
        }
        _ if workspace.config.keymap.key_for("inspect options") == Some(key.to_string()) => return,
        _ if is_bound(workspace, key) => return handle_free_key(workspace, key),
        _ => workspace.bell = true,
    }
    workspace.overlay = Some(Overlay::Options);
}
