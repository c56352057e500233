//! Opening, closing and choosing tabs. A tab is a TIP port.

use std::net::IpAddr;

use super::{Effect, FrontEnd, Workspace};
use crate::config::HostEntry;
use crate::config::settings::Setting;
use crate::notice::{Notice, Word};
use crate::port::{Listen, Port, PortNumber, Sink};

/// The TIP's parameters for a connection made by hand. `None` is any.
#[derive(Clone, Debug, Default)]
pub struct ManualCall {
    pub send_host: Option<HostEntry>,
    pub receive_host: Option<HostEntry>,
    pub send_socket: Option<u16>,
    pub receive_socket: Option<u16>,
    /// Whether SEND TO WILD and RECEIVE FROM WILD have been given.
    pub wild: (bool, bool),
    /// The local address that LISTEN named.
    pub address: Option<IpAddr>,
}

pub struct Tab {
    pub port: Port,
    pub call: ManualCall,
    /// Where to wait for the other end's call if ours does not get through.
    pub listen_if_unanswered: Option<Listen>,
    pub captured_by: Option<PortNumber>,
    pub is_logged: bool,
    pub is_recorded: bool,
    /// What happened while the tab was behind.
    pub has_news: bool,
    pub rang: bool,
}

impl Workspace {
    pub fn front_index(&self) -> usize {
        self.front
    }

    pub fn index_of(&self, number: PortNumber) -> Option<usize> {
        self.tabs.iter().position(|tab| tab.port.number == number)
    }

    pub fn tab(&self, number: PortNumber) -> Option<&Tab> {
        self.tabs.iter().find(|tab| tab.port.number == number)
    }

    pub fn tab_mut(&mut self, number: PortNumber) -> Option<&mut Tab> {
        self.tabs.iter_mut().find(|tab| tab.port.number == number)
    }

    pub fn is_shown(&self, number: PortNumber) -> bool {
        self.port().number == number
            || self
                .view
                .split
                .is_some_and(|pair| !self.view.zoom && pair.contains(&number))
    }

    /// Adds a tab behind, and returns its position.
    pub(super) fn add_tab(&mut self, number: PortNumber) -> usize {
        let mut port = Port::new(
            number,
            self.config.base_settings(),
            self.layout().whole_pane(),
            self.now,
        );
        if self.front_end == FrontEnd::Filter {
            port.sink = Sink::Stream;
        }
        self.tabs.push(Tab {
            port,
            call: ManualCall::default(),
            listen_if_unanswered: None,
            captured_by: None,
            is_logged: false,
            is_recorded: false,
            has_news: false,
            rang: false,
        });
        self.tabs.len() - 1
    }

    /// Opens an empty tab in front, with the lowest free number.
    pub fn open_tab(&mut self) -> Result<usize, Notice> {
        let is_free =
            |number: &PortNumber| *number != PortNumber::TAPE && self.index_of(*number).is_none();
        let number = (1..=u8::MAX).map(PortNumber).find(is_free);
        let index = self.add_tab(
            number.ok_or_else(|| Word::Cant.saying("every port is in use; TAB CLOSE frees one"))?,
        );
        self.bring_to_front(index);
        Ok(index)
    }

    /// The position of the tape's port, which appears when it is first named.
    pub fn tape_tab(&mut self) -> usize {
        let index = self
            .index_of(PortNumber::TAPE)
            .unwrap_or_else(|| self.add_tab(PortNumber::TAPE));
        let port = &mut self.tabs[index].port;
        port.sink = Sink::Transfer;
        // Records pass as plain TCP. The value is a valid one.
        let _ = port.choose(Setting::Negotiate, "off");
        index
    }

    pub fn bring_to_front(&mut self, index: usize) {
        let (old, new) = (self.port().number, self.tabs[index].port.number);
        if old == new {
            return;
        }
        if let Some(pair) = self.view.split.as_mut().filter(|pair| !pair.contains(&new)) {
            *pair = pair.map(|number| if number == old { new } else { number });
        }
        (self.front, self.previous) = (index, Some(old));
        self.inspector.rewind();
        self.arrange();
    }

    /// The tab that SPLIT puts beside this one.
    pub fn neighbour(&self) -> Option<usize> {
        let previous = self
            .previous
            .and_then(|number| self.index_of(number))
            .filter(|&index| index != self.front);
        previous.or((self.tabs.len() > 1).then(|| (self.front + 1) % self.tabs.len()))
    }

    /// Closing the last tab leaves an empty one.
    pub fn close_tab(&mut self, index: usize) {
        let number = self.tabs[index].port.number;
        self.release_captures(number);
        self.tabs[index].port.stop_listening();
        let parting = self.tabs[index].port.part();
        self.tabs[index].port.close();
        self.collect_messages();
        let partner = self.view.split.take_if(|pair| pair.contains(&number));
        let partner = partner.and_then(|pair| pair.into_iter().find(|&other| other != number));
        let stays = Some(self.port().number)
            .filter(|&front| front != number)
            .or(partner)
            .or(self.previous);
        self.tabs.remove(index);
        self.front = stays
            .and_then(|number| self.index_of(number))
            .unwrap_or(index.saturating_sub(1));
        if self.tabs.is_empty() {
            self.add_tab(PortNumber(1));
        }
        self.effects.push_back(Effect::Release(number, parting));
        self.arrange();
    }

    /// Ends every capture and diversion by or of a port.
    pub fn release_captures(&mut self, number: PortNumber) {
        self.end_diversions(|from, to| from == number || to == number);
        for tab in &mut self.tabs {
            tab.captured_by
                .take_if(|owner| *owner == number || tab.port.number == number);
        }
    }
}
