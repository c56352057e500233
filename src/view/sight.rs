//! A hub as one view sees it.

use super::View;
use crate::config::keymap::Keymap;
use crate::config::theme::Theme;
use crate::hub::question::Question;
use crate::hub::{Hub, Tab};
use crate::port::Port;
use crate::screen::key::{Key, KeyModifiers};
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

    /// What the jump host of the tab in front is waiting to be told.
    pub fn question(self) -> Option<&'a Question> {
        self.tab().inquiry.question()
    }

    pub fn theme(self) -> &'a Theme {
        &self.hub.config.theme
    }

    pub fn keymap(self) -> &'a Keymap {
        &self.hub.config.keymap
    }

    /// Whether what is typed now goes to other tabs too.
    pub fn is_broadcasting(self) -> bool {
        self.view.broadcast.is_on && self.view.broadcast.includes(self.tab())
    }

    /// Whether Alt keys go to the host for now, since they may be vi's Esc and the key after it.
    pub fn yields_alt_keys(self) -> bool {
        let port = self.port();
        self.view.joins_esc && port.is_open() && port.screen().has_full_screen_program()
    }

    /// Whether a key goes to the host even if it is bound. The escape key before it then runs the binding.
    pub fn yields(self, key: Key) -> bool {
        let is_esc_and_key = key.modifiers.contains(KeyModifiers::ALT);
        self.view.is_locked || (is_esc_and_key && self.yields_alt_keys())
    }

    /// The rows of the host's screen that have text, and that the pane is too short to show.
    pub fn hidden_rows(self) -> usize {
        let (screen, height) = (self.port().screen(), self.view.pane_height());
        let top = screen.following_top(height);
        let rows = (0..usize::from(screen.size().rows)).map(|row| screen.live_top() + row);
        let mut hidden = rows.filter(|&row| row < top || row >= top + height);

        let has_text = hidden.any(|row| {
            screen
                .line(row)
                .is_some_and(|line| !line.text().trim().is_empty())
        });
        if has_text {
            usize::from(screen.size().rows).saturating_sub(height)
        } else {
            0
        }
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
