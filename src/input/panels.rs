//! Keys in the picker, the pages and the inspector.

use super::{handle_free_key, is_bound, is_cancel, is_key_for};
use crate::command::typed;
use crate::hub::offers::{self, Goal, Offer};
use crate::port::{Connection, Signal};
use crate::protocol::{QState, Side, TelnetOption, Verb};
use crate::screen::key::{Key, KeyCode};
use crate::view::overlay::{Opener, Overlay, Pager, Picker};
use crate::view::{Seat, inspector};

/// The steps of the timeline that one page key passes.
const TIMELINE_PAGE: usize = 5;

fn take(seat: &mut Seat<'_>, offer: &Offer) {
    let is_fresh = seat.port().call().state() == Connection::Idle;
    let verb = match offer.goal {
        Goal::Tab(id) => return seat.bring_to_front(id),
        Goal::Group => "group",
        Goal::EmptyTab => "tab empty",
        Goal::Host if is_fresh => "open",
        Goal::Host => "tab open",
    };
    typed::run_line(seat, &format!("{verb} {}", offer.name), Opener::Escape);
}

pub fn in_picker(seat: &mut Seat<'_>, mut picker: Picker, key: Key) {
    let picks = offers::search(seat.hub, picker.query.text());
    match (key.code, key.character()) {
        _ if is_cancel(key) => return,
        (KeyCode::Enter, _) => return take(seat, &picks[picker.selected.min(picks.len() - 1)]),
        (KeyCode::Down | KeyCode::Tab, _) | (_, Some('\x0e')) => {
            picker.selected = (picker.selected + 1) % picks.len()
        }
        (KeyCode::Up | KeyCode::BackTab, _) | (_, Some('\x10')) => {
            picker.selected = picker.selected.checked_sub(1).unwrap_or(picks.len() - 1);
        }
        _ if picker.query.handle_key(key) => picker.selected = 0,
        _ if is_bound(seat, key) => return handle_free_key(seat, key),
        _ => seat.view.ring(),
    }
    seat.view.overlay = Some(Overlay::Picker(picker));
}

pub fn scroll_pager(seat: &Seat<'_>, pager: &mut Pager, lines: isize) {
    let page = seat.view.layout().page();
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

pub fn in_pager(seat: &mut Seat<'_>, mut pager: Pager, key: Key) {
    let page = seat.view.layout().page().height as isize;
    let lines = match (key.code, key.printable()) {
        (KeyCode::Up, _) | (_, Some('k')) => -1,
        (KeyCode::Down, _) | (_, Some('j')) => 1,
        (KeyCode::PageUp, _) | (_, Some('b')) => -page,
        (KeyCode::PageDown, _) | (_, Some(' ')) => page,
        (KeyCode::Home, _) | (_, Some('g')) => isize::MIN,
        (KeyCode::End, _) | (_, Some('G')) => isize::MAX,
        (_, Some('/')) => return seat.prompt("help "),
        (KeyCode::Enter, _) | (_, Some('q')) => return,
        _ if is_cancel(key) || is_key_for(seat, "help", key) => {
            return;
        }
        _ => return handle_free_key(seat, key),
    };
    scroll_pager(seat, &mut pager, lines);
    seat.view.overlay = Some(Overlay::Pager(pager));
}

pub fn scroll_timeline(seat: &mut Seat<'_>, steps: isize) {
    let oldest = seat
        .port()
        .wire()
        .timeline()
        .steps()
        .len()
        .saturating_sub(1);
    seat.view.inspector.steps_back = seat
        .view
        .inspector
        .steps_back
        .saturating_add_signed(-steps)
        .min(oldest);
}

pub fn in_inspector(seat: &mut Seat<'_>, key: Key) {
    let options = inspector::options(seat.port());
    let selected = seat.view.inspector.selected.min(options.len() - 1);
    match (key.code, key.printable()) {
        (KeyCode::Up, _) => seat.view.inspector.selected = selected.saturating_sub(1),
        (KeyCode::Down, _) => seat.view.inspector.selected = (selected + 1).min(options.len() - 1),
        (KeyCode::PageUp, _) => scroll_timeline(seat, -(TIMELINE_PAGE as isize)),
        (KeyCode::PageDown, _) => scroll_timeline(seat, TIMELINE_PAGE as isize),
        (_, Some('x')) => seat.view.inspector.shows_hex ^= true,
        (_, Some('u')) => toggle_option(seat, Side::Us, options[selected]),
        (_, Some('h')) => toggle_option(seat, Side::Him, options[selected]),
        _ if is_cancel(key) || key.code == KeyCode::Enter || key.printable() == Some('q') => {
            seat.view.inspector.steps_back = 0;
            return;
        }
        _ if is_key_for(seat, "inspect options", key) => return,
        _ if is_bound(seat, key) => return handle_free_key(seat, key),
        _ => seat.view.ring(),
    }
    seat.view.overlay = Some(Overlay::Options);
}

fn toggle_option(seat: &mut Seat<'_>, side: Side, option: TelnetOption) {
    let is_off = matches!(
        seat.port().wire().telnet().side(side, option).state,
        QState::No | QState::WantNo(_)
    );
    if let Err(notice) = seat
        .port_mut()
        .signal(Signal::Negotiation(Verb::about(side, is_off), option))
    {
        seat.say(notice);
    }
}
