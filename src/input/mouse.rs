//! The mouse: the host's if it has asked, else ours, to scroll, select and choose a tab.

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind as Kind};
use ratatui::layout::Position;

use super::{browse, panels};
use crate::screen::key::{Key, KeyCode};
use crate::screen::line::Point;
use crate::ui;
use crate::workspace::Workspace;
use crate::workspace::overlay::{Browse, Overlay};

const WHEEL_LINES: isize = 3;

pub fn handle(workspace: &mut Workspace, event: MouseEvent) {
    let (layout, at) = (workspace.layout(), Position::new(event.column, event.row));
    let is_click = event.kind == Kind::Down(MouseButton::Left);
    let wheel = match event.kind {
        Kind::ScrollUp => -WHEEL_LINES,
        Kind::ScrollDown => WHEEL_LINES,
        _ => 0,
    };
    if let Some(Overlay::Pager(mut pager)) = workspace
        .overlay
        .take_if(|it| matches!(it, Overlay::Pager(_)))
    {
        panels::scroll_pager(workspace, &mut pager, wheel);
        workspace.overlay = Some(Overlay::Pager(pager));
        return;
    }
    if wheel != 0 && layout.inspector.contains(at) {
        return panels::scroll_timeline(workspace, wheel);
    }
    if !matches!(workspace.overlay, None | Some(Overlay::Browse(_))) {
        return;
    }
    let pane = layout
        .panes
        .iter()
        .find(|(_, area)| area.contains(at))
        .and_then(|&(number, _)| workspace.index_of(number));
    let tab = ui::tab_at(workspace, layout.tab_bar, at);
    if let Some(index) = pane.or(tab).filter(|_| is_click) {
        workspace.overlay = None;
        workspace.bring_to_front(index);
    }
    let index = pane
        .filter(|_| wheel != 0)
        .unwrap_or(workspace.front_index());
    let port = &mut workspace.tabs[index].port;
    let area = layout.pane(port.number);
    let (column, row) = (at.x.saturating_sub(area.x), at.y.saturating_sub(area.y));
    let is_hosts =
        port.is_open() && !port.screen.is_held() && !event.modifiers.contains(KeyModifiers::SHIFT);
    if is_hosts && port.screen.wants_mouse() && workspace.overlay.is_none() {
        let (column, row) = (
            column.min(area.width.saturating_sub(1)),
            row.min(area.height.saturating_sub(1)),
        );
        let report = port.screen.encode_mouse(MouseEvent {
            column,
            row,
            ..event
        });
        // A button that went down inside may come up anywhere.
        let is_wanted = area.contains(at) || matches!(event.kind, Kind::Up(_) | Kind::Drag(_));
        port.send_bytes(
            &report
                .filter(|_| is_wanted && port.can_queue())
                .unwrap_or_default(),
        );
    } else if wheel != 0 && is_hosts && port.screen.is_alternate() {
        // As in xterm, the wheel is the arrow keys where there is no scrollback.
        (0..WHEEL_LINES).for_each(|_| {
            port.type_key(Key::plain(if wheel < 0 {
                KeyCode::Up
            } else {
                KeyCode::Down
            }))
        });
    } else if wheel != 0 {
        port.screen.scroll(wheel, area.height.into());
    } else {
        let line = port
            .screen
            .view_top(area.height.into())
            .offset(at.y as isize - area.y as isize);
        select(
            workspace,
            event.kind,
            Point {
                line,
                column: column.into(),
            },
            pane.is_some(),
        );
    }
}

fn select(workspace: &mut Workspace, kind: Kind, point: Point, is_in_pane: bool) {
    match (kind, workspace.overlay.take()) {
        (Kind::Down(MouseButton::Left), _) if is_in_pane => {
            workspace.overlay = Some(Overlay::Browse(Browse {
                cursor: point,
                ..Browse::default()
            }));
        }
        (Kind::Drag(MouseButton::Left), Some(Overlay::Browse(mut selection))) => {
            selection.anchor.get_or_insert(selection.cursor);
            browse::move_cursor(workspace, &mut selection, point);
            workspace.overlay = Some(Overlay::Browse(selection));
        }
        (Kind::Up(MouseButton::Left), Some(Overlay::Browse(selection))) => {
            if selection.anchor.is_some() {
                browse::copy(workspace, &selection);
            }
            let height = workspace.pane_height();
            workspace.port_mut().screen.scroll(0, height);
        }
        (_, overlay) => workspace.overlay = overlay,
    }
}
