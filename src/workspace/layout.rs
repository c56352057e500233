//! Where each part of the screen is. RECEIVED's size depends on it, so it is state and not only drawing.

use ratatui::layout::{Margin, Rect};

use super::Workspace;
use super::overlay::Overlay;
use crate::port::PortNumber;
use crate::screen::MAX_SIZE;
use crate::size::WindowSize;

/// The inspector's width: half of a narrow terminal, and no more than its longest lines need.
const INSPECTOR_COLUMNS: std::ops::RangeInclusive<u16> = 40..=78;
/// Below this width, an inspector that has the keys covers RECEIVED.
const ROOM_FOR_BOTH: u16 = 130;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View {
    pub terminal: WindowSize,
    pub zoom: bool,
    /// The left tab and the right.
    pub split: Option<[PortNumber; 2]>,
    /// Whether the front end draws nothing but RECEIVED.
    bare: bool,
}

impl View {
    pub(super) fn new(terminal: WindowSize, bare: bool) -> Self {
        Self {
            terminal,
            zoom: false,
            split: None,
            bare,
        }
    }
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
    pub panes: Vec<(PortNumber, Rect)>,
    pub inspector: Rect,
    pub rule: Rect,
    pub messages: Rect,
    pub echo: Rect,
    pub status: Rect,
}

fn size_of(area: Rect) -> WindowSize {
    WindowSize {
        columns: area.width,
        rows: area.height,
    }
}

impl Layout {
    pub(super) fn whole_pane(&self) -> WindowSize {
        size_of(self.received)
    }

    pub fn pane(&self, number: PortNumber) -> Rect {
        self.panes
            .iter()
            .find(|(shown, _)| *shown == number)
            .map_or(self.received, |&(_, area)| area)
    }

    /// The inside of a framed page that covers the body.
    pub fn page(&self) -> Rect {
        self.body.inner(Margin::new(2, 1))
    }
}

impl Workspace {
    pub fn layout(&self) -> Layout {
        let WindowSize { columns, rows } = self.view.terminal;
        let whole = Rect::new(0, 0, columns.min(MAX_SIZE.columns), rows.min(MAX_SIZE.rows));
        let is_bare = self.view.zoom || self.view.bare;
        // A short terminal gives up the rule first, and the status bar last.
        let from = |least: u16| u16::from(!is_bare && whole.height >= least);
        let heights = [from(8), 0, from(14), from(5) + from(12), from(4), from(2)];
        let mut y = 0;
        let [tab_bar, body, rule, messages, echo, status] = std::array::from_fn(|part| {
            let height = if part == 1 {
                whole.height - heights.iter().sum::<u16>()
            } else {
                heights[part]
            };
            y += height;
            Rect {
                y: y - height,
                height,
                ..whole
            }
        });
        let width =
            (body.width * 2 / 5).clamp(*INSPECTOR_COLUMNS.start(), *INSPECTOR_COLUMNS.end());
        let width = if self.inspector.is_open && !is_bare {
            width.min(body.width * 2 / 3)
        } else {
            0
        };
        let received = Rect {
            width: body.width - width,
            ..body
        };
        let covers = matches!(self.overlay, Some(Overlay::Options)) && body.width < ROOM_FOR_BOTH;
        let inspector = if covers {
            body
        } else {
            Rect {
                x: received.right(),
                width,
                ..body
            }
        };
        let panes = match self.view.split.filter(|_| !is_bare && received.width >= 5) {
            Some([left, right]) => {
                let half = received.width / 2;
                let right_pane = Rect {
                    x: half + 1,
                    width: received.width - half - 1,
                    ..received
                };
                vec![
                    (
                        left,
                        Rect {
                            width: half,
                            ..received
                        },
                    ),
                    (right, right_pane),
                ]
            }
            None => self
                .tabs
                .get(self.front)
                .map(|tab| (tab.port.number, received))
                .into_iter()
                .collect(),
        };
        Layout {
            whole,
            tab_bar,
            body,
            received,
            panes,
            inspector,
            rule,
            messages,
            echo,
            status,
        }
    }

    /// The rows of the pane in front.
    pub fn pane_height(&self) -> usize {
        self.layout().received.height.into()
    }

    /// Fits the tabs on show to their panes. Those behind are left alone, so that their hosts are not disturbed.
    pub fn arrange(&mut self) {
        for (number, area) in self.layout().panes {
            self.fit(number, area);
        }
    }

    pub fn resize(&mut self, terminal: WindowSize) {
        self.view.terminal = terminal;
        let layout = self.layout();
        for number in self
            .tabs
            .iter()
            .map(|tab| tab.port.number)
            .collect::<Vec<_>>()
        {
            self.fit(number, layout.pane(number));
        }
    }

    /// FIND and COPY keep their line when the text is wrapped anew.
    fn fit(&mut self, number: PortNumber, area: Rect) {
        let Some(index) = self.index_of(number) else {
            return;
        };
        let is_hidden = !self.is_shown(number);
        let port = &mut self.tabs[index].port;
        port.screen.set_hidden(is_hidden);
        match &mut self.overlay {
            Some(Overlay::Browse(browse))
                if index == self.front && port.screen.size() != size_of(area) =>
            {
                let depth = port.screen.depth_of(browse.cursor.line);
                port.resize(size_of(area));
                (browse.cursor.line, browse.cursor.column) = (port.screen.line_at(depth), 0);
                (browse.anchor, browse.found) = (None, None);
                port.screen
                    .hold_view_at(browse.cursor.line - usize::from(area.height / 2));
            }
            _ => port.resize(size_of(area)),
        }
    }
}
