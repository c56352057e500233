//! How far a view has scrolled back in each tab.

use std::collections::BTreeMap;

use crate::hub::{Hub, Tab, TabId};
use crate::screen::Screen;
use crate::screen::line::LineNumber;

/// The top line of each tab that is held still. The others follow their output.
#[derive(Debug, Default)]
pub struct Scroll(BTreeMap<TabId, LineNumber>);

impl Scroll {
    pub fn is_held(&self, id: TabId) -> bool {
        self.0.contains_key(&id)
    }

    /// The first line of a pane of `height` rows.
    pub fn top(&self, tab: &Tab, height: usize) -> LineNumber {
        let screen = tab.port.screen();
        match self.0.get(&tab.id()) {
            Some(&top) => top.clamp(screen.first_line(), screen.last_line()),
            None => screen.following_top(height),
        }
    }

    pub fn hold(&mut self, id: TabId, top: LineNumber) {
        self.0.insert(id, top);
    }

    pub fn follow(&mut self, id: TabId) {
        self.0.remove(&id);
    }

    /// Moves towards older lines if `lines` is negative. At the bottom the pane follows the output again.
    pub fn move_by(&mut self, tab: &Tab, lines: isize, height: usize) {
        let screen = tab.port.screen();
        let top = self.top(tab, height).offset(lines).max(screen.first_line());
        if top < screen.following_top(height) {
            self.hold(tab.id(), top);
        } else {
            self.follow(tab.id());
        }
    }

    /// Keeps the same line of the host's at the top while `rewrap` changes the width.
    pub fn keep_through(&mut self, tab: &mut Tab, rewrap: impl FnOnce(&mut Tab)) {
        let depth = self
            .0
            .get(&tab.id())
            .map(|&top| tab.port.screen().depth_of(top));
        let shape = |screen: &Screen| (screen.size(), screen.first_line(), screen.live_top());
        let before = shape(tab.port.screen());
        rewrap(tab);

        let screen = tab.port.screen();
        if let Some(depth) = depth.filter(|_| shape(screen) != before) {
            self.hold(tab.id(), screen.line_at(depth));
        }
    }

    pub(super) fn forget_closed(&mut self, hub: &Hub) {
        self.0.retain(|&id, _| hub.tab(id).is_some());
    }
}
