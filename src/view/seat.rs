//! A hub as one view works it: the changes that touch both.

use std::mem;

use ratatui::layout::Rect;

use super::overlay::{CommandLine, Opener, Overlay};
use super::{Sight, View};
use crate::hub::{Hub, Tab, TabId};
use crate::notice::Notice;
use crate::port::{Connection, Port, PortEvent};
use crate::size::WindowSize;

pub struct Seat<'a> {
    pub hub: &'a mut Hub,
    pub view: &'a mut View,
}

impl<'a> Seat<'a> {
    pub fn new(hub: &'a mut Hub, view: &'a mut View) -> Self {
        Self { hub, view }
    }

    pub fn sight(&self) -> Sight<'_> {
        Sight::new(self.hub, self.view)
    }

    /// That of the tab in front.
    pub fn port(&self) -> &Port {
        self.sight().port()
    }

    pub fn port_mut(&mut self) -> &mut Port {
        &mut self.hub.nearest_mut(self.view.front()).port
    }

    /// A message about the tab in front.
    pub fn say(&mut self, notice: Notice) {
        self.hub.collect_all();
        self.hub.post(self.port().number(), notice);
    }

    /// Opens the command line with this text.
    pub fn prompt(&mut self, text: &str) {
        self.view.overlay = Some(Overlay::Command(CommandLine::new(Opener::Escape, text)));
    }

    /// Opens an empty tab in front.
    pub fn open_tab(&mut self) -> Result<TabId, Notice> {
        let id = self.hub.open_tab(self.view.room_in_front())?;
        self.bring_to_front(id);
        Ok(id)
    }

    pub fn bring_to_front(&mut self, id: TabId) {
        if id != self.view.front() {
            self.note_seen();
            self.view.focus.move_to(id);
            self.view.inspector.rewind();
            self.arrange();
        }
    }

    /// Fits the tabs on show to their panes. Those behind are left alone, so that their hosts are not disturbed.
    pub fn arrange(&mut self) {
        self.deal_tiles();
        for (id, area) in self.view.layout().panes {
            self.fit(id, area);
        }
        // A bell that rang behind is not sounded now.
        self.note_seen();
    }

    pub fn resize(&mut self, terminal: WindowSize) {
        self.view.terminal = terminal;
        self.deal_tiles();
        let layout = self.view.layout();
        for position in 0..self.hub.tabs().len() {
            let id = self.hub.tabs()[position].id();
            self.fit(id, layout.pane(id));
        }
    }

    /// Brings the grid up to date, and gives a tab that has left it the whole window. Returns whether it changed.
    fn deal_tiles(&mut self) -> bool {
        let is_off = !self.view.grid.is_on && self.view.grid.tiles().is_empty();
        if is_off || self.view.is_zoomed {
            return false;
        }

        let (front, area) = (self.view.front(), self.view.layout().received);
        let (grid, broadcast) = (&self.view.grid, &self.view.broadcast);
        let is_tiled = |tab: &&Tab| {
            grid.is_on && (!broadcast.is_on || broadcast.includes(tab) || tab.id() == front)
        };
        let tabs: Vec<TabId> = self
            .hub
            .tabs()
            .iter()
            .filter(is_tiled)
            .map(Tab::id)
            .collect();
        let before = self.view.grid.deal(&tabs, front, area);

        for &id in &before {
            if !self.view.is_shown(id) {
                self.fit(id, area);
            }
        }
        before != self.view.grid.tiles()
    }

    /// The tab in front has this view's size, until another view types in it.
    pub fn note_typing(&mut self) {
        let (front, id) = (self.view.front(), self.view.id);
        let before = self.hub.nearest_mut(front).typist.replace(id);
        if before != Some(id) {
            self.fit(front, self.view.layout().pane(front));
        }
    }

    /// For a view whose terminal has gone.
    pub fn leave(&mut self) {
        self.hub.views.remove(self.view.id);
        if self.view.is_mid_paste {
            self.port_mut().cancel_paste();
        }
    }

    /// FIND and COPY keep their line when the text is wrapped anew.
    fn fit(&mut self, id: TabId, area: Rect) {
        let (is_seen, is_front) = (self.view.is_shown(id), id == self.view.front());
        let typist = self.hub.nearest(id).typist;
        let is_another_s =
            typist.is_some_and(|view| view != self.view.id && self.hub.views.has(view));
        let Some(tab) = self.hub.tab_mut(id) else {
            return;
        };
        let room = if is_another_s {
            tab.port.output().room()
        } else {
            self.view.room(area)
        };
        match &mut self.view.overlay {
            Some(Overlay::Browse(browse)) if is_front && tab.port.output().room() != room => {
                let depth = tab.port.screen().depth_of(browse.cursor.line);
                tab.port.resize(room, is_seen);
                browse.restart_at(tab.port.screen().line_at(depth));
                self.view
                    .scroll
                    .hold(id, browse.cursor.line - usize::from(area.height / 2));
            }
            _ => self
                .view
                .scroll
                .keep_through(tab, |tab| tab.port.resize(room, is_seen)),
        }
    }

    /// Returns whether a tab on show has rung since the last time.
    fn note_seen(&mut self) -> bool {
        let mut has_rung = false;
        let mut seen = mem::take(&mut self.view.seen);
        for tab in self.view.shown().filter_map(|id| self.hub.tab(id)) {
            let before = seen.insert(tab.id(), tab.tally()).unwrap_or_default();
            has_rung |= tab.tally().bells > before.bells;
        }
        self.view.seen = seen;
        has_rung
    }

    /// For when tabs may have been closed or opened, from here or from anywhere else.
    pub fn forget_closed_tabs(&mut self) {
        self.view.scroll.forget_closed(self.hub);
        if self.view.seen.len() > self.hub.tabs().len() {
            self.view.seen.retain(|&id, _| self.hub.tab(id).is_some());
        }
        if self.view.focus.forget_closed(self.hub) || self.deal_tiles() {
            self.arrange();
        }
    }

    /// `is_chosen` is for after this view's own key or click.
    pub fn follow_question(&mut self, is_chosen: bool) {
        let tab = self.hub.nearest(self.view.front());
        self.view.answering.follow(tab, is_chosen, self.hub.now());
    }

    /// The tap's next call may then take the front.
    fn is_idly_at_ended_watch(&self) -> bool {
        let call = self.port().call();
        let is_being_read =
            self.view.overlay.is_some() || self.view.scroll.is_held(self.view.front());
        call.is_watched() && call.state() != Connection::Open && !is_being_read
    }

    /// Acts on what the ports have done in one turn. Returns whether that gave them more to do.
    pub fn keep_up(&mut self, news: &[(TabId, PortEvent)]) -> bool {
        self.forget_closed_tabs();
        self.follow_question(false);
        if self.note_seen() {
            self.view.ring();
        }
        for (id, event) in news {
            if matches!(event, PortEvent::Tapped) && self.is_idly_at_ended_watch() {
                self.bring_to_front(*id);
            }
            if let PortEvent::Alert(text) = event {
                let name = self.hub.tab(*id).map_or("", |tab| tab.name());
                self.view.errands.alert = Some((name.into(), text.clone()));
                self.view.ring();
            }
        }
        self.view.broadcast.advance(self.hub, news)
    }
}
