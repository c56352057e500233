//! Keys in FIND and COPY. One that means nothing here ends them, and goes where it would have gone.

use super::{handle_free_key, is_cancel};
use crate::command::view;
use crate::notice::Word;
use crate::screen::key::{Key, KeyCode};
use crate::screen::line::{self, Point};
use crate::screen::search::Direction;
use crate::view::Seat;
use crate::view::overlay::{Browse, Overlay};

pub fn handle_key(seat: &mut Seat<'_>, mut browse: Browse, key: Key) {
    let is_only_finding = browse.pattern.is_some() && browse.anchor.is_none();
    match (key.code, key.printable()) {
        (_, Some('v' | ' ')) => browse.anchor = browse.anchor.xor(Some(browse.cursor)),
        (_, Some(letter @ ('n' | 'N'))) if browse.pattern.is_some() => {
            let direction = if letter == 'n' {
                Direction::Older
            } else {
                Direction::Newer
            };
            if !view::find_next(seat, &mut browse, direction) {
                seat.say(Word::Note.saying("there is no further match that way"));
            }
        }
        (_, Some('/')) => return seat.prompt("find "),
        (KeyCode::Enter, _) if is_only_finding => return leave(seat),
        (KeyCode::Enter, _) | (_, Some('y')) => {
            copy(seat, &browse);
            return leave(seat);
        }
        _ if is_cancel(key) || key.printable() == Some('q') => return leave(seat),
        (code, _) => match destination(seat, browse.cursor, code) {
            Some(point) => browse.cursor = point,
            None => return handle_free_key(seat, key),
        },
    }

    let to = browse.cursor;
    move_cursor(seat, &mut browse, to);
    seat.view.overlay = Some(Overlay::Browse(browse));
}

/// `None` for a key that does not move the cursor.
fn destination(seat: &Seat<'_>, mut point: Point, code: KeyCode) -> Option<Point> {
    let page = seat.view.pane_height();
    match code {
        KeyCode::Up => point.line = point.line - 1,
        KeyCode::Down => point.line = point.line + 1,
        KeyCode::PageUp => point.line = point.line - page,
        KeyCode::PageDown => point.line = point.line + page,
        KeyCode::Left => point.column = point.column.saturating_sub(1),
        KeyCode::Right => point.column += 1,
        KeyCode::Home => point.column = 0,
        KeyCode::End => {
            let width = seat
                .port()
                .screen()
                .line(point.line)
                .map_or(0, |it| line::width(it.text()));
            point.column = width.saturating_sub(1);
        }
        _ => return None,
    }
    Some(point)
}

fn leave(seat: &mut Seat<'_>) {
    seat.view.scroll.follow(seat.view.front());
}

/// Moves as near to `to` as there is text, and scrolls to keep the cursor in view.
pub fn move_cursor(seat: &mut Seat<'_>, browse: &mut Browse, to: Point) {
    let screen = seat.port().screen();
    let line = to.line.clamp(screen.first_line(), screen.last_line());
    browse.cursor = Point {
        line,
        column: to.column.min(usize::from(screen.size().columns) - 1),
    };

    let highest_top = line - seat.view.pane_height().saturating_sub(1);
    let top = seat.sight().top().clamp(highest_top, line);
    seat.view.scroll.hold(seat.view.front(), top);
}

/// Copies the selection, or else the cursor's line.
pub fn copy(seat: &mut Seat<'_>, browse: &Browse) {
    let screen = seat.port().screen();
    let range = browse
        .selection()
        .unwrap_or_else(|| screen.whole_line(browse.cursor.line));
    let text = screen.text_in(&range);
    if text.is_empty() {
        return seat.say(Word::Cant.saying("there is no text there to copy"));
    }
    seat.view.errands.copy = Some(text);
}
