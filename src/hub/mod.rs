//! What exists whether or not anybody looks: the tabs, the messages and the configuration. No I/O and no clock.

pub mod hosts;
pub mod join;
mod messages;
pub mod moves;
pub mod offers;
pub mod placing;
pub mod question;
mod tab;
mod views;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Instant;

use jiff::civil::Time;

use crate::config::settings::Choice;
use crate::config::settings::Setting;
use crate::config::values::Negotiate;
use crate::config::{Config, HostEntry};
use crate::notice::{Notice, Word};
use crate::port::{Claim, Move, Port, PortEvent, PortNumber, Room, Route};
use crate::transfer::{Start, tape};
use hosts::{Pick, RecentHosts};
pub use messages::{Message, Messages};
pub use tab::{MAX_NAME, ManualCall, Tab, TabId, Tally};
pub use views::{ViewId, Views};

/// What must be done in the world for a tab.
#[derive(Clone, Debug)]
pub enum Effect {
    /// The tab is new.
    Attach(PortNumber),
    Port(PortEvent),
    /// Start a recording, or with no path end it.
    Record(Option<PathBuf>),
    Transfer(Start),
    Tape(tape::Order),
    /// Obey the host's order to move the call.
    Move(Box<Move>),
    /// Put a host in the book, and say which settings were left out of it.
    Save(Box<HostEntry>, Vec<Setting>),
    /// The tab has gone, and so must its files.
    Release,
}

pub struct Hub {
    pub config: Config,
    pub recent_hosts: RecentHosts,
    pub views: Views,
    pub is_quitting: bool,
    /// Never empty, and in the order of their ids.
    tabs: Vec<Tab>,
    last_id: TabId,
    /// Where the text of a new tab goes.
    route: Route,
    claim: Claim,
    messages: Messages,
    joins: Vec<join::Join>,
    effects: VecDeque<(TabId, Effect)>,
    now: Instant,
    time_of_day: Time,
}

impl Hub {
    /// It starts with one empty tab.
    pub fn new(config: Config, route: Route, now: Instant) -> Self {
        let mut hub = Self {
            config,
            recent_hosts: RecentHosts::default(),
            views: Views::default(),
            is_quitting: false,
            tabs: Vec::new(),
            last_id: TabId::default(),
            route,
            claim: Claim::default(),
            messages: Messages::default(),
            joins: Vec::new(),
            effects: VecDeque::new(),
            now,
            time_of_day: Time::MIN,
        };
        hub.add_tab(PortNumber(1), Room::default());
        hub
    }

    pub fn set_time(&mut self, now: Instant, time_of_day: Time) {
        self.now = now;
        self.time_of_day = time_of_day;
        for tab in &mut self.tabs {
            tab.port.set_time(now, time_of_day.into());
        }
    }

    /// What hosts are told of the terminal from now on.
    pub fn set_claim(&mut self, claim: Claim) {
        self.claim = claim;
        for tab in &mut self.tabs {
            tab.port.set_claim(claim);
        }
    }

    /// Whether a person is there, or may come, to answer a question.
    pub fn is_attended(&self) -> bool {
        self.route != Route::Direct && self.claim.medium != crate::port::Medium::Pipe
    }

    pub fn now(&self) -> Instant {
        self.now
    }

    pub fn time_of_day(&self) -> Time {
        self.time_of_day
    }

    pub fn known_hosts(&self) -> impl Iterator<Item = Pick> {
        hosts::known(&self.config, &self.recent_hosts)
    }

    // Finding a tab.

    pub fn tabs(&self) -> &[Tab] {
        &self.tabs
    }

    pub fn tabs_mut(&mut self) -> &mut [Tab] {
        &mut self.tabs
    }

    pub fn ports(&self) -> impl Iterator<Item = &Port> {
        self.tabs.iter().map(|tab| &tab.port)
    }

    pub fn tab(&self, id: TabId) -> Option<&Tab> {
        Some(self.nearest(id)).filter(|tab| tab.id() == id)
    }

    pub fn tab_mut(&mut self, id: TabId) -> Option<&mut Tab> {
        Some(self.nearest_mut(id)).filter(|tab| tab.id() == id)
    }

    /// The tab's place from the left. For one that has been closed, that of its neighbour.
    pub fn position(&self, id: TabId) -> usize {
        self.tabs
            .partition_point(|tab| tab.id() <= id)
            .saturating_sub(1)
    }

    /// The tab, or its neighbour if it has been closed.
    pub fn nearest(&self, id: TabId) -> &Tab {
        &self.tabs[self.position(id)]
    }

    pub fn nearest_mut(&mut self, id: TabId) -> &mut Tab {
        let position = self.position(id);
        &mut self.tabs[position]
    }

    pub fn numbered(&self, number: PortNumber) -> Option<&Tab> {
        self.tabs.iter().find(|tab| tab.port.number() == number)
    }

    /// The tabs with exactly this name, else those that have it in another case.
    pub fn named(&self, name: &str) -> Vec<&Tab> {
        let exact: Vec<&Tab> = self.tabs.iter().filter(|tab| tab.name() == name).collect();
        if !exact.is_empty() {
            return exact;
        }

        let name = name.to_lowercase();
        let is_alike = |tab: &&Tab| tab.name().to_lowercase() == name;
        self.tabs.iter().filter(is_alike).collect()
    }

    // Opening and closing tabs.

    fn add_tab(&mut self, number: PortNumber, room: Room) -> TabId {
        self.last_id = self.last_id.next();
        let mut port = Port::new(
            number,
            self.config.base_settings(),
            room,
            self.route,
            self.now,
        );
        port.set_claim(self.claim);
        port.set_time(self.now, self.time_of_day.into());
        self.tabs.push(Tab::new(self.last_id, port));
        self.order(self.last_id, Effect::Attach(number));
        self.last_id
    }

    /// Adds an empty tab, with the lowest free number.
    pub fn open_tab(&mut self, room: Room) -> Result<TabId, Notice> {
        let is_free =
            |number: &PortNumber| *number != PortNumber::TAPE && self.numbered(*number).is_none();
        match (1..=u8::MAX).map(PortNumber).find(is_free) {
            Some(number) => Ok(self.add_tab(number, room)),
            None => Err(Word::Cant.saying("every port is in use; TAB CLOSE frees one")),
        }
    }

    /// The tape's tab, which appears when it is first named.
    pub fn tape_tab(&mut self) -> TabId {
        let existing = self.numbered(PortNumber::TAPE).map(Tab::id);
        let id = existing.unwrap_or_else(|| self.add_tab(PortNumber::TAPE, Room::default()));

        // Records pass as plain TCP, and every byte is the drive's.
        let port = &mut self.nearest_mut(id).port;
        port.choose(Choice::Negotiate(Negotiate::Off));
        if !port.output().is_lent() {
            port.lend(&[]);
        }
        id
    }

    /// Closing the last tab leaves an empty one.
    pub fn close_tab(&mut self, id: TabId) {
        let Some(tab) = self.tab_mut(id) else { return };
        let (number, room) = (tab.port.number(), tab.port.output().room());
        tab.port.stop_listening();
        tab.port.close();
        self.release_captures(number);
        self.order(id, Effect::Release);

        self.tabs.retain(|tab| tab.id() != id);
        if self.tabs.is_empty() {
            self.add_tab(PortNumber(1), room);
        }
    }

    /// Ends every capture and diversion by or of a port.
    pub fn release_captures(&mut self, number: PortNumber) {
        for tab in &mut self.tabs {
            let is_that_port = tab.port.number() == number;
            if is_that_port || tab.diverted_to() == Some(number) {
                tab.divert(None);
            }
            if is_that_port || tab.captured_by == Some(number) {
                tab.captured_by = None;
            }
        }
    }

    /// Shows up to `budget` cells of each diverted port's text on its target. Returns whether there was any.
    pub fn carry_diverted_text(&mut self, budget: usize) -> bool {
        let mut has_carried = false;
        for from in 0..self.tabs.len() {
            let source = &self.tabs[from];
            let target = source
                .diverted_to()
                .and_then(|number| self.ports().position(|port| port.number() == number));
            let Some(to) = target.filter(|_| !source.port.output().unclaimed().is_empty()) else {
                continue;
            };
            let Ok([source, target]) = self.tabs.get_disjoint_mut([from, to]) else {
                continue;
            };

            let implicit_cr = source.port.implicit_cr();
            let waiting = source.port.unclaimed_mut();
            let taken =
                target
                    .port
                    .show_diverted(&String::from_utf8_lossy(waiting), implicit_cr, budget);
            waiting.drain(..taken.min(waiting.len()));
            has_carried = true;
        }
        has_carried
    }

    // Messages and effects.

    pub fn messages(&self) -> &Messages {
        &self.messages
    }

    /// Adds a message ahead of any that a port has yet to hand over.
    pub fn post(&mut self, port: PortNumber, notice: Notice) {
        self.messages.add(self.time_of_day, port, notice);
    }

    /// Takes a port's events. Its notices become messages, and the others effects.
    pub fn collect(&mut self, id: TabId) {
        let position = self.position(id);
        let tab = &mut self.tabs[position];
        while let Some(event) = tab.poll_event() {
            match event {
                PortEvent::Notice(notice) => {
                    self.messages
                        .add(self.time_of_day, tab.port.number(), notice)
                }
                event => self.effects.push_back((tab.id(), Effect::Port(event))),
            }
        }
    }

    pub fn collect_all(&mut self) {
        for position in 0..self.tabs.len() {
            self.collect(self.tabs[position].id());
        }
    }

    /// Asks for an effect, after all that the tab's port has asked for so far.
    pub fn order(&mut self, id: TabId, effect: Effect) {
        self.collect(id);
        self.effects.push_back((id, effect));
    }

    pub fn poll_effect(&mut self) -> Option<(TabId, Effect)> {
        self.effects.pop_front()
    }

    pub fn is_joining(&self) -> bool {
        !self.joins.is_empty()
    }

    pub fn has_effects(&self) -> bool {
        !self.effects.is_empty()
    }
}
