//! A hub as one view sees it.

use super::View;
use crate::config::keymap::Keymap;
use crate::config::theme::Theme;
use crate::hub::{Hub, Tab};
use crate::port::Port;
use crate::screen::line::LineNumber;

#[derive(Clone, Copy)]
pub struct Sight<'a> {
    pub hub: &'a Hub,
    pub view: &'a View,
}

impl<'a> Sight<'a> {
    pub fn new(hub: &'a Hub, view: &'a View) -> Self {
        Self { hub, view }
    }

    /// The tab in front.
    pub fn tab(self) -> &'a Tab {
        self.hub.nearest(self.view.front())
    }

    pub fn port(self) -> &'a Port {
        &self.tab().port
    }

    pub fn theme(self) -> &'a Theme {
        &self.hub.config.theme
    }

    pub fn keymap(self) -> &'a Keymap {
        &self.hub.config.keymap
    }

    /// The first line of the pane in front.
    pub fn top(self) -> LineNumber {
        self.view.scroll.top(self.tab(), self.view.pane_height())
    }

    /// Whether a tab has shown text since it was last on show.
    pub fn has_news(self, tab: &Tab) -> bool {
        let seen = self.view.seen.get(&tab.id()).copied().unwrap_or_default();
        !self.view.is_shown(tab.id()) && tab.tally().texts > seen.texts
    }

    pub fn has_rung(self, tab: &Tab) -> bool {
        let seen = self.view.seen.get(&tab.id()).copied().unwrap_or_default();
        !self.view.is_shown(tab.id()) && tab.tally().bells > seen.bells
    }
}
