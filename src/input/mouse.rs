//! The mouse: the host's if it has asked, else ours, to scroll, select and choose a tab.

use std::time::Duration;

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind as Kind};
use ratatui::layout::{Position, Rect};

use super::{browse, panels};
use crate::hub::TabId;
use crate::port::Port;
use crate::screen::key::{Key, KeyCode};
use crate::screen::line::Point;
use crate::ui;
use crate::view::Seat;
use crate::view::overlay::{Browse, Overlay};

const WHEEL_LINES: isize = 3;
/// The usual limit on Windows and macOS.
const DOUBLE_CLICK: Duration = Duration::from_millis(500);

/// The lines that an event scrolls, towards older ones if negative.
fn wheel_lines(event: MouseEvent) -> isize {
    match event.kind {
        Kind::ScrollUp => -WHEEL_LINES,
        Kind::ScrollDown => WHEEL_LINES,
        _ => 0,
    }
}

pub fn handle(seat: &mut Seat<'_>, event: MouseEvent) {
    let (layout, wheel) = (seat.view.layout(), wheel_lines(event));
    let at = Position::new(event.column, event.row);
    if let Some(Overlay::Pager(mut pager)) = seat
        .view
        .overlay
        .take_if(|it| matches!(it, Overlay::Pager(_)))
    {
        panels::scroll_pager(seat, &mut pager, wheel);
        seat.view.overlay = Some(Overlay::Pager(pager));
        return;
    }
    if wheel != 0 && layout.inspector.contains(at) {
        return panels::scroll_timeline(seat, wheel);
    }
    if !matches!(seat.view.overlay, None | Some(Overlay::Browse(_))) {
        return;
    }

    let pane = layout
        .panes
        .iter()
        .find(|(_, area)| area.contains(at))
        .map(|&(id, _)| id);
    let is_click = event.kind == Kind::Down(MouseButton::Left);
    if is_click && let Some(id) = pane.or_else(|| ui::tab_at(seat.sight(), layout.tab_bar, at)) {
        seat.view.overlay = None;
        seat.bring_to_front(id);
    }

    // The wheel acts on the pane under it, and all else on the one in front.
    let id = pane.filter(|_| wheel != 0).unwrap_or(seat.view.front());
    let (_, text) = ui::gutter::divide(layout.pane(id), &seat.hub.nearest(id).port);
    handle_in_pane(seat, id, text, event, pane.is_some());
}

fn handle_in_pane(
    seat: &mut Seat<'_>,
    id: TabId,
    area: Rect,
    event: MouseEvent,
    is_over_a_pane: bool,
) {
    let wheel = wheel_lines(event);
    let tab = seat.hub.nearest_mut(id);
    let is_hosts = tab.port.is_open()
        && !seat.view.scroll.is_held(id)
        && !event.modifiers.contains(KeyModifiers::SHIFT);

    if is_hosts && tab.port.screen().wants_mouse() && seat.view.overlay.is_none() {
        report(&mut tab.port, area, event);
    } else if wheel != 0 && is_hosts && tab.port.screen().is_alternate() {
        // As in xterm, the wheel is the arrow keys where there is no scrollback.
        let arrow = Key::plain(if wheel < 0 {
            KeyCode::Up
        } else {
            KeyCode::Down
        });
        for _ in 0..WHEEL_LINES {
            tab.port.type_key(arrow);
        }
    } else if wheel != 0 {
        seat.view.scroll.move_by(tab, wheel, area.height.into());
    } else {
        let line = seat
            .view
            .scroll
            .top(tab, area.height.into())
            .offset(event.row as isize - area.y as isize);
        let column = event.column.saturating_sub(area.x).into();
        let point = tab.port.screen().gather(Point { line, column });
        select(seat, event.kind, point, is_over_a_pane);
    }
}

fn report(port: &mut Port, area: Rect, event: MouseEvent) {
    // A button that went down inside may come up anywhere.
    let is_inside = area.contains(Position::new(event.column, event.row));
    let is_wanted = is_inside || matches!(event.kind, Kind::Up(_) | Kind::Drag(_));
    if !is_wanted || !port.wire().queue().has_room() {
        return;
    }

    let column = event
        .column
        .saturating_sub(area.x)
        .min(area.width.saturating_sub(1));
    let row = event
        .row
        .saturating_sub(area.y)
        .min(area.height.saturating_sub(1));
    let screen = port.screen();
    let above_pane = screen
        .following_top(area.height.into())
        .since(screen.live_top());
    let row = row + above_pane.unwrap_or(0) as u16;
    if let Some(bytes) = screen.encode_mouse(MouseEvent {
        column,
        row,
        ..event
    }) {
        port.send_bytes(&bytes);
    }
}

/// A click starts a selection, and a second one in the same place selects the word there.
fn click(seat: &mut Seat<'_>, point: Point) -> Browse {
    let now = seat.hub.now();
    let last = seat.view.last_click.replace((now, point));
    let is_double = last.is_some_and(|(time, place)| place == point && now < time + DOUBLE_CLICK);

    let mut browse = Browse {
        cursor: point,
        ..Browse::default()
    };
    if is_double && let Some(word) = seat.port().screen().word_at(point) {
        browse.anchor = Some(*word.start());
        browse.cursor = *word.end();
    }
    browse
}

fn select(seat: &mut Seat<'_>, kind: Kind, point: Point, is_in_pane: bool) {
    match (kind, seat.view.overlay.take()) {
        (Kind::Down(MouseButton::Left), _) if is_in_pane => {
            seat.view.overlay = Some(Overlay::Browse(click(seat, point)));
        }
        (Kind::Drag(MouseButton::Left), Some(Overlay::Browse(mut selection))) => {
            selection.anchor.get_or_insert(selection.cursor);
            browse::move_cursor(seat, &mut selection, point);
            seat.view.overlay = Some(Overlay::Browse(selection));
        }
        (Kind::Up(MouseButton::Left), Some(Overlay::Browse(selection))) => {
            if selection.anchor.is_some() {
                browse::copy(seat, &selection);
            }
            let height = seat.view.pane_height();
            seat.view
                .scroll
                .move_by(seat.hub.nearest(seat.view.front()), 0, height);
        }
        (_, overlay) => seat.view.overlay = overlay,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Rig;

    /// Clicks a cell of the pane, and returns what that copied.
    fn click_at(rig: &mut Rig, column: u16, row: u16) -> Option<String> {
        let area = rig.view.layout().received;
        for kind in [Kind::Down(MouseButton::Left), Kind::Up(MouseButton::Left)] {
            let event = MouseEvent {
                kind,
                column: area.x + column,
                row: area.y + row,
                modifiers: KeyModifiers::NONE,
            };
            handle(&mut Seat::new(&mut rig.hub, &mut rig.view), event);
        }
        rig.view.errands.copy.take()
    }

    #[test]
    fn a_double_click_copies_a_word_even_across_a_wrap() {
        let mut rig = Rig::remote("");
        let padding = " ".repeat(usize::from(rig.view.layout().received.width) - 8);
        rig.host(format!("{padding}to (192.0.2.1:23), then").as_bytes());

        assert_eq!(click_at(&mut rig, 1, 1), None);
        assert_eq!(click_at(&mut rig, 1, 1).as_deref(), Some("192.0.2.1:23"));
    }

    #[test]
    fn a_click_in_a_double_size_row_takes_what_is_drawn_there() {
        let mut rig = Rig::remote("");
        rig.host(b"\x1b#6one two three");

        click_at(&mut rig, 10, 0);
        assert_eq!(click_at(&mut rig, 10, 0).as_deref(), Some("two"));
    }
}
