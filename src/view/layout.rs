//! Where each part of the screen is. RECEIVED's size depends on it, so it is state and not only drawing.

use std::ops::RangeInclusive;

use ratatui::layout::{Margin, Rect};

use super::grid;
use crate::hub::TabId;
use crate::screen::MAX_SIZE;
use crate::size::WindowSize;

/// The inspector's width: half of a narrow terminal, and no more than its longest lines need.
const INSPECTOR_COLUMNS: RangeInclusive<u16> = 40..=78;
/// Below this width, an inspector that has the keys covers RECEIVED.
const ROOM_FOR_BOTH: u16 = 130;
/// Two panes of the emulator's least width, and the line between them.
const ROOM_FOR_SPLIT: u16 = 5;

/// From this height, the host has 24 rows beside all of ours.
const ROOMY_ROWS: u16 = 30;

/// All that a layout depends on.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub terminal: WindowSize,
    /// Whether there is nothing but RECEIVED.
    pub is_bare: bool,
    pub has_inspector: bool,
    pub inspector_has_keys: bool,
    pub front: TabId,
    pub split: Option<[TabId; 2]>,
    pub tiles: &'a [TabId],
}

/// A part that has no room is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    pub whole: Rect,
    pub tab_bar: Rect,
    /// The panes and the inspector.
    pub body: Rect,
    /// The panes.
    pub received: Rect,
    pub panes: Vec<(TabId, Rect)>,
    /// Whether the panes are a grid's, each with a caption in the row above it.
    pub is_tiled: bool,
    pub inspector: Rect,
    pub rule: Rect,
    pub messages: Rect,
    pub echo: Rect,
    pub status: Rect,
}

impl Layout {
    pub(super) fn of(frame: Frame<'_>) -> Self {
        let WindowSize { columns, rows } = frame.terminal;
        let whole = Rect::new(0, 0, columns.min(MAX_SIZE.columns), rows.min(MAX_SIZE.rows));
        let [tab_bar, body, rule, messages, echo, status] = bands(whole, frame.is_bare);

        let inspector_width = if frame.has_inspector && !frame.is_bare {
            let usual =
                (body.width * 2 / 5).clamp(*INSPECTOR_COLUMNS.start(), *INSPECTOR_COLUMNS.end());
            usual.min(body.width * 2 / 3)
        } else {
            0
        };
        let received = Rect {
            width: body.width - inspector_width,
            ..body
        };
        let inspector = if frame.inspector_has_keys && body.width < ROOM_FOR_BOTH {
            body
        } else {
            Rect {
                x: received.right(),
                width: inspector_width,
                ..body
            }
        };

        let is_tiled = !frame.is_bare && frame.tiles.len() > 1;
        let panes = if is_tiled {
            grid::panes(frame.tiles, received)
        } else {
            panes(frame, received)
        };
        Self {
            whole,
            tab_bar,
            body,
            received,
            panes,
            is_tiled,
            inspector,
            rule,
            messages,
            echo,
            status,
        }
    }

    /// Where a tab is, or would be if it were in front.
    pub fn pane(&self, id: TabId) -> Rect {
        let shown = self.panes.iter().find(|(shown, _)| *shown == id);
        shown.map_or(self.received, |&(_, area)| area)
    }

    /// The inside of a framed page that covers the body.
    pub fn page(&self) -> Rect {
        self.body.inner(Margin::new(2, 1))
    }
}

/// The screen's parts from top to bottom. A short terminal gives up the rule first, and the status bar last.
fn bands(whole: Rect, is_bare: bool) -> [Rect; 6] {
    let row_from = |least_height: u16| u16::from(!is_bare && whole.height >= least_height);
    let (tab_bar, rule, echo, status) = (row_from(8), row_from(14), row_from(4), row_from(2));
    // With one row of its own, a long message also takes the rule's. With no rule, it gets two.
    let messages = row_from(5) + row_from(12) - rule + row_from(ROOMY_ROWS);
    let body = whole.height - (tab_bar + rule + messages + echo + status);

    let mut y = 0;
    [tab_bar, body, rule, messages, echo, status].map(|height| {
        let band = Rect { y, height, ..whole };
        y += height;
        band
    })
}

fn panes(frame: Frame<'_>, received: Rect) -> Vec<(TabId, Rect)> {
    let has_room = !frame.is_bare && received.width >= ROOM_FOR_SPLIT;
    let Some([left, right]) = frame.split.filter(|_| has_room) else {
        return vec![(frame.front, received)];
    };

    let half = received.width / 2;
    let left_pane = Rect {
        width: half,
        ..received
    };
    let right_pane = Rect {
        x: half + 1,
        width: received.width - half - 1,
        ..received
    };
    vec![(left, left_pane), (right, right_pane)]
}
