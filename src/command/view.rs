//! Commands that change what is on show.

use super::{Call, Reply, help};
use crate::config::rules;
use crate::notice::{Notice, Word};
use crate::screen::line::Point;
use crate::screen::search::Direction;
use crate::view::overlay::{Browse, Overlay};
use crate::view::{Seat, Surface, grid};

pub fn split(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let mut seat = call.seat()?;
    if !seat.view.focus.toggle_split(seat.hub) {
        let key = seat.hub.config.keymap.advice("tab open");
        return Err(Word::Cant.saying(format!("SPLIT needs two tabs; {key} opens one")));
    }
    seat.view.grid.is_on = false;
    seat.view.is_zoomed = false;
    seat.arrange();
    Ok(Reply::Nothing)
}

pub fn grid(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let mut seat = call.seat()?;
    let is_in_sight = seat.view.grid.is_on && !seat.view.is_zoomed;
    if !is_in_sight && seat.hub.tabs().len() < 2 {
        let key = seat.hub.config.keymap.advice("tab open");
        return Err(Word::Cant.saying(format!("GRID needs two tabs; {key} opens one")));
    }
    if !is_in_sight && grid::capacity(seat.view.layout().received) < 2 {
        return Err(Word::Cant.saying("this window has no room for two tiles"));
    }

    seat.view.grid.is_on = !is_in_sight;
    seat.view.focus.end_split();
    seat.view.is_zoomed = false;
    seat.arrange();
    Ok(Reply::Nothing)
}

pub fn zoom(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let mut seat = call.seat()?;
    seat.view.is_zoomed = !seat.view.is_zoomed;
    seat.arrange();
    Ok(Reply::Nothing)
}

pub fn lock(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let seat = call.seat()?;
    let Some(escape) = seat.hub.config.keymap.escape else {
        return Err(Word::Cant.saying("with no escape key, nothing could end a LOCK"));
    };
    seat.view.is_locked = !seat.view.is_locked;

    if seat.view.is_locked {
        call.reply(
            Word::Set,
            format!("every key goes to the host, until {escape} lock"),
        )
    } else {
        call.reply(Word::Set, "the bound keys are teletip's again")
    }
}

fn show_inspector(seat: &mut Seat<'_>, is_open: bool) {
    seat.view.inspector.is_open = is_open;
    seat.view.is_zoomed = false;
    seat.arrange();
}

pub fn inspect(call: &mut Call<'_>) -> Result<Reply, Notice> {
    if call.surface() != Some(Surface::FullScreen) {
        return help::timeline(call);
    }
    let mut seat = call.seat()?;
    let is_in_sight = seat.view.inspector.is_open && !seat.view.is_zoomed;
    show_inspector(&mut seat, !is_in_sight);
    Ok(Reply::Nothing)
}

pub fn inspect_data(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let mut is_on = !call.port().wire().timeline().has_data();
    if call.surface() == Some(Surface::FullScreen) {
        let mut seat = call.seat()?;
        is_on |= !seat.view.inspector.is_open || seat.view.is_zoomed;
        show_inspector(&mut seat, true);
    }

    call.port().watch_data(is_on);
    if is_on {
        call.reply(Word::Set, "the timeline has the text from now on")
    } else {
        call.reply(Word::Set, "the text is out of the timeline")
    }
}

pub fn inspect_options(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let mut seat = call.seat()?;
    show_inspector(&mut seat, true);
    seat.view.overlay = Some(Overlay::Options);
    Ok(Reply::Nothing)
}

fn scroll(call: &mut Call<'_>, pages: isize) -> Result<Reply, Notice> {
    let target = call.target;
    let seat = call.seat()?;
    let height = seat.view.pane_height();
    // One line of the old page stays in sight.
    let page = height.saturating_sub(1).max(1) as isize;
    seat.view
        .scroll
        .move_by(seat.hub.nearest(target), pages * page, height);
    Ok(Reply::Nothing)
}

pub fn scroll_up(call: &mut Call<'_>) -> Result<Reply, Notice> {
    scroll(call, -1)
}

pub fn scroll_down(call: &mut Call<'_>) -> Result<Reply, Notice> {
    scroll(call, 1)
}

pub fn find(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let (text, target) = (call.argument(), call.target);
    let mut seat = call.seat()?;
    if text.is_empty() {
        seat.prompt("find ");
        return Ok(Reply::Nothing);
    }

    let any_case = if text.chars().any(char::is_uppercase) {
        ""
    } else {
        "(?i)"
    };
    let pattern =
        rules::compile(&format!("{any_case}{text}")).map_err(|fault| Word::Bad.saying(fault))?;
    seat.bring_to_front(target);

    let cursor = Point {
        line: seat.port().screen().last_line(),
        column: usize::MAX,
    };
    let mut browse = Browse {
        cursor,
        pattern: Some(pattern),
        ..Browse::default()
    };
    if !find_next(&mut seat, &mut browse, Direction::Older) {
        return Err(Word::Note.saying("no line in this tab matches the pattern"));
    }
    seat.view.overlay = Some(Overlay::Browse(browse));
    Ok(Reply::Nothing)
}

/// Moves to the next match, and holds the view with it in the middle. Returns false if there is none.
pub fn find_next(seat: &mut Seat<'_>, browse: &mut Browse, direction: Direction) -> bool {
    let screen = seat.port().screen();
    let Some(found) = browse
        .pattern
        .as_ref()
        .and_then(|pattern| screen.find(pattern, browse.cursor, direction))
    else {
        return false;
    };

    browse.place = browse
        .pattern
        .as_ref()
        .map(|pattern| screen.place_of(pattern, found.start));

    let height = seat.view.pane_height();
    let lowest_top = screen.last_line() - height.saturating_sub(1);
    seat.view.scroll.hold(
        seat.view.front(),
        lowest_top.min(found.start.line - height / 2),
    );
    browse.cursor = found.start;
    browse.found = Some(found);
    true
}

pub fn copy(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let target = call.target;
    let mut seat = call.seat()?;
    seat.bring_to_front(target);

    let top = seat.sight().top();
    let bottom = top + seat.view.pane_height().saturating_sub(1);
    let cursor = Point {
        line: seat.port().screen().cursor().line.min(bottom),
        column: 0,
    };
    seat.view.scroll.hold(target, top);
    seat.view.overlay = Some(Overlay::Browse(Browse {
        cursor,
        ..Browse::default()
    }));
    Ok(Reply::Nothing)
}

pub fn theme(call: &mut Call<'_>) -> Result<Reply, Notice> {
    set_theme(call, call.argument())
}

pub(super) fn set_theme(call: &mut Call<'_>, name: &str) -> Result<Reply, Notice> {
    call.hub.config.theme = call
        .hub
        .config
        .load_theme(name)
        .map_err(|fault| Word::Bad.saying(fault.0))?;
    call.reply(Word::Set, format!("theme {name}"))
}

pub fn prompt(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let text = format!("{} ", call.argument());
    call.seat()?.prompt(text.trim_start());
    Ok(Reply::Nothing)
}

pub fn suspend(call: &mut Call<'_>) -> Result<Reply, Notice> {
    if call.surface() == Some(Surface::Pipe) {
        return Err(Word::Cant.saying("Z needs a terminal, not a pipe"));
    }
    if !crate::system::job::CAN_STOP {
        return Err(Word::Cant.saying("Windows cannot suspend a program"));
    }
    call.seat()?.view.errands.suspend = true;
    Ok(Reply::Nothing)
}
