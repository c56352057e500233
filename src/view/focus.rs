//! Which tab is in front, and which is beside it.

use crate::hub::{Hub, TabId};

#[derive(Clone, Copy, Debug)]
pub struct Focus {
    front: TabId,
    /// The tab that was in front before.
    previous: Option<TabId>,
    /// The left tab and the right, of which one is in front.
    split: Option<[TabId; 2]>,
}

impl Focus {
    pub(super) fn on(front: TabId) -> Self {
        Self {
            front,
            previous: None,
            split: None,
        }
    }

    pub fn front(self) -> TabId {
        self.front
    }

    pub fn split(self) -> Option<[TabId; 2]> {
        self.split
    }

    pub fn partner(self) -> Option<TabId> {
        self.split?.into_iter().find(|&id| id != self.front)
    }

    /// In a split, a tab from behind takes the pane of the one that was in front.
    pub(super) fn move_to(&mut self, new: TabId) {
        let old = std::mem::replace(&mut self.front, new);
        self.previous = Some(old);
        if let Some(pair) = self.split.as_mut().filter(|pair| !pair.contains(&new)) {
            *pair = pair.map(|id| if id == old { new } else { id });
        }
    }

    pub fn end_split(&mut self) {
        self.split = None;
    }

    /// Ends a split, or makes one with the previous tab or else the next. Returns false if there is no second tab.
    pub fn toggle_split(&mut self, hub: &Hub) -> bool {
        if self.split.take().is_some() {
            return true;
        }

        let previous = self
            .previous
            .filter(|&id| id != self.front && hub.tab(id).is_some());
        let next = hub.tabs()[(hub.position(self.front) + 1) % hub.tabs().len()].id();
        let other = previous.unwrap_or(next);
        self.split = (other != self.front).then(|| [self.front.min(other), self.front.max(other)]);
        self.split.is_some()
    }

    /// Lets go of tabs that have been closed. Returns whether any was on show.
    pub(super) fn forget_closed(&mut self, hub: &Hub) -> bool {
        let exists = |id: &TabId| hub.tab(*id).is_some();
        if exists(&self.front) && self.partner().as_ref().is_none_or(exists) {
            return false;
        }

        let mut candidates = [Some(self.front), self.partner(), self.previous]
            .into_iter()
            .flatten();
        self.front = candidates
            .find(exists)
            .unwrap_or(hub.nearest(self.front).id());
        self.split = None;
        true
    }
}
