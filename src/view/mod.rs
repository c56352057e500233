//! One terminal's own state: which tab it has in front, how far it has scrolled, and what is open over the tabs.
//!
//! A hub may have any number of views. [`Sight`] joins one to its hub for reading, and [`Seat`] for changing.

mod answering;
pub mod broadcast;
mod focus;
pub mod grid;
pub mod inspector;
pub mod layout;
pub mod overlay;
mod scroll;
mod seat;
mod sight;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::time::Instant;

use ratatui::layout::Rect;

use crate::editor::History;
use crate::hub::{Hub, TabId, Tally, ViewId};
use crate::port::Room;
use crate::screen::line::Point;
use crate::size::WindowSize;
use broadcast::Broadcast;
use focus::Focus;
use grid::Grid;
use inspector::Inspector;
use layout::{Frame, Layout};
use overlay::Overlay;
use scroll::Scroll;
pub use seat::Seat;
pub use sight::Sight;

/// What a view is shown on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surface {
    FullScreen,
    Plain,
    Pipe,
}

/// What the front end is to do to the terminal.
#[derive(Debug, Default)]
pub struct Errands {
    pub bell: bool,
    pub suspend: bool,
    pub copy: Option<String>,
    /// For the desktop: a tab's name, and what its trigger says.
    pub alert: Option<(String, String)>,
}

pub struct View {
    id: ViewId,
    /// Whether its terminal is another process's, so that the session outlives it.
    pub is_attached: bool,
    /// Whether DETACH has been given.
    pub is_leaving: bool,
    /// Whether more parts of a paste are to come from its terminal.
    pub is_mid_paste: bool,
    pub surface: Surface,
    /// Whether the program was run under the name `telnet`.
    pub is_telnet: bool,
    pub is_zoomed: bool,
    /// Whether LOCK has given the host every key but the escape.
    pub is_locked: bool,
    /// Whether the terminal may write Esc together with the next key, which then reads as Alt and that key.
    pub joins_esc: bool,
    /// A line that began with the intercept character and was BAD. Until the next key, Tab sends it to this tab.
    pub refused_line: Option<(TabId, String)>,
    pub focus: Focus,
    pub grid: Grid,
    pub scroll: Scroll,
    pub overlay: Option<Overlay>,
    pub answering: answering::Answering,
    pub inspector: Inspector,
    pub broadcast: Broadcast,
    pub command_history: History,
    pub errands: Errands,
    /// When and where the left button last went down in a pane.
    pub last_click: Option<(Instant, Point)>,
    terminal: WindowSize,
    /// Each tab's tally when it was last on show.
    seen: BTreeMap<TabId, Tally>,
}

impl View {
    /// With the hub's first tab in front.
    pub fn new(hub: &mut Hub, surface: Surface, terminal: WindowSize) -> Self {
        Self {
            id: hub.views.add(),
            is_attached: false,
            is_leaving: false,
            is_mid_paste: false,
            surface,
            is_telnet: false,
            is_zoomed: false,
            is_locked: false,
            joins_esc: false,
            refused_line: None,
            focus: Focus::on(hub.nearest(TabId::default()).id()),
            grid: Grid::default(),
            scroll: Scroll::default(),
            overlay: None,
            answering: Default::default(),
            inspector: Inspector::default(),
            broadcast: Broadcast::default(),
            command_history: History::default(),
            errands: Errands::default(),
            last_click: None,
            terminal,
            seen: BTreeMap::new(),
        }
    }

    pub fn terminal(&self) -> WindowSize {
        self.terminal
    }

    pub fn front(&self) -> TabId {
        self.focus.front()
    }

    /// The tab in front, and any beside it.
    pub fn shown(&self) -> impl Iterator<Item = TabId> {
        let tiles = self.grid.tiles().iter().copied();
        let beside = tiles
            .chain(self.focus.partner())
            .filter(|&id| !self.is_zoomed && id != self.front());
        [self.front()].into_iter().chain(beside)
    }

    pub fn is_shown(&self, id: TabId) -> bool {
        self.shown().any(|shown| shown == id)
    }

    pub fn layout(&self) -> Layout {
        Layout::of(Frame {
            terminal: self.terminal,
            is_bare: self.is_zoomed || self.surface != Surface::FullScreen,
            has_inspector: self.inspector.is_open,
            inspector_has_keys: matches!(self.overlay, Some(Overlay::Options)),
            front: self.front(),
            split: self.focus.split(),
            tiles: self.grid.tiles(),
        })
    }

    fn room(&self, pane: Rect) -> Room {
        Room {
            pane: WindowSize {
                columns: pane.width,
                rows: pane.height,
            },
            terminal_rows: self.terminal.rows,
            allows_gutter: self.surface == Surface::FullScreen,
        }
    }

    pub fn room_in_front(&self) -> Room {
        self.room(self.layout().received)
    }

    /// The rows of the pane in front.
    pub fn pane_height(&self) -> usize {
        self.layout().pane(self.front()).height.into()
    }

    pub fn ring(&mut self) {
        self.errands.bell = true;
    }
}
