//! Everything on the screen, as state: the tabs, the messages, and what is open over them. No I/O and no clock.

pub mod broadcast;
pub mod inspector;
pub mod layout;
pub mod overlay;
pub mod picker;
mod tabs;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Instant;

use jiff::civil::Time;

use crate::config::Config;
use crate::editor::History;
use crate::notice::Notice;
use crate::port::{Parting, Port, PortNumber, Sink};
use crate::size::WindowSize;
use crate::transfer::{Start, tape};
use broadcast::Broadcast;
use inspector::Inspector;
use layout::View;
use overlay::Overlay;
pub use tabs::{ManualCall, Tab};

const MAX_MESSAGES: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FrontEnd {
    FullScreen,
    Plain,
    Filter,
}

/// What a command needs done in the world.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    Quit,
    Suspend,
    Copy(String),
    Record(PortNumber, Option<PathBuf>),
    Transfer(PortNumber, Start),
    Tape(tape::Order),
    /// The tab has gone, and so must its socket and its files.
    Release(PortNumber, Parting),
}

#[derive(Clone, Debug)]
pub struct Message {
    pub time: Time,
    pub port: PortNumber,
    pub notice: Notice,
}

#[derive(Debug, Default)]
pub struct Messages {
    pub kept: VecDeque<Message>,
    /// How many there have ever been.
    pub count: usize,
}

impl Messages {
    /// Those that came after the first `seen`.
    pub fn since(&self, seen: usize) -> impl Iterator<Item = &Message> {
        self.kept
            .iter()
            .skip(self.kept.len().saturating_sub(self.count - seen))
    }
}

pub struct Workspace {
    pub config: Config,
    pub front_end: FrontEnd,
    pub classic: bool,
    /// Never empty.
    pub tabs: Vec<Tab>,
    front: usize,
    /// The tab that was in front before this one.
    previous: Option<PortNumber>,
    pub view: View,
    pub broadcast: Broadcast,
    pub inspector: Inspector,
    pub overlay: Option<Overlay>,
    pub messages: Messages,
    pub command_history: History,
    /// The newest first.
    pub recent_hosts: Vec<String>,
    pub effects: VecDeque<Effect>,
    pub bell: bool,
    pub now: Instant,
    time_of_day: Time,
}

impl Workspace {
    pub fn new(config: Config, front_end: FrontEnd, terminal: WindowSize, now: Instant) -> Self {
        let mut workspace = Self {
            config,
            front_end,
            classic: false,
            tabs: Vec::new(),
            front: 0,
            previous: None,
            view: View::new(terminal, front_end != FrontEnd::FullScreen),
            broadcast: Broadcast::default(),
            inspector: Inspector::default(),
            overlay: None,
            messages: Messages::default(),
            command_history: History::default(),
            recent_hosts: Vec::new(),
            effects: VecDeque::new(),
            bell: false,
            now,
            time_of_day: Time::MIN,
        };
        workspace.add_tab(PortNumber(1));
        workspace
    }

    pub fn set_time(&mut self, now: Instant, time_of_day: Time) {
        (self.now, self.time_of_day) = (now, time_of_day);
        self.tabs.iter_mut().for_each(|tab| tab.port.set_time(now));
    }

    pub fn time_of_day(&self) -> Time {
        self.time_of_day
    }

    pub fn port(&self) -> &Port {
        &self.tabs[self.front].port
    }

    pub fn port_mut(&mut self) -> &mut Port {
        &mut self.tabs[self.front].port
    }

    /// A message about the tab in front.
    pub fn say(&mut self, notice: Notice) {
        self.collect_messages();
        self.post(self.port().number, notice);
    }

    pub fn post(&mut self, port: PortNumber, notice: Notice) {
        if self.messages.kept.len() == MAX_MESSAGES {
            self.messages.kept.pop_front();
        }
        self.messages.kept.push_back(Message {
            time: self.time_of_day,
            port,
            notice,
        });
        self.messages.count += 1;
    }

    /// Moves the ports' messages to MESSAGES, and their bells and activity to the tab bar.
    pub fn collect_messages(&mut self) {
        for index in 0..self.tabs.len() {
            let is_shown = self.is_shown(self.tabs[index].port.number);
            let tab = &mut self.tabs[index];
            let (number, outbox) = (tab.port.number, &mut tab.port.outbox);
            let (rang, active) = (
                std::mem::take(&mut outbox.bell),
                std::mem::take(&mut outbox.activity),
            );
            self.bell |= rang && is_shown;
            tab.rang = !is_shown && (tab.rang || rang);
            tab.has_news = !is_shown && (tab.has_news || active);
            for notice in std::mem::take(&mut outbox.messages) {
                self.post(number, notice);
            }
        }
    }

    /// The bytes of a paste that wait in the fullest queue.
    pub fn paste_backlog(&self) -> usize {
        let fullest = self
            .tabs
            .iter()
            .map(|tab| tab.port.streaming_backlog())
            .max();
        fullest.unwrap_or(0).max(self.broadcast.held_bytes())
    }

    /// Shows up to `budget` cells of each diverted port's text on its target. Returns whether more waits.
    pub fn carry_diverted_text(&mut self, budget: usize) -> bool {
        let mut more = false;
        for index in 0..self.tabs.len() {
            let port = &mut self.tabs[index].port;
            let Sink::Diverted(target) = port.sink else {
                continue;
            };
            let (mut raw, implicit_cr) = (std::mem::take(&mut port.outbox.raw), port.implicit_cr());
            if let Some(target) = self.tab_mut(target).filter(|_| !raw.is_empty()) {
                let taken =
                    target
                        .port
                        .show_diverted(&String::from_utf8_lossy(&raw), implicit_cr, budget);
                raw.drain(..taken.min(raw.len()));
                more = true;
            }
            self.tabs[index].port.outbox.raw = raw;
        }
        more
    }

    /// Ends the diversion of each port that `ends` picks, given its number and its target's.
    pub fn end_diversions(&mut self, ends: impl Fn(PortNumber, PortNumber) -> bool) {
        for Tab { port, .. } in &mut self.tabs {
            if matches!(port.sink, Sink::Diverted(target) if ends(port.number, target)) {
                port.end_diversion();
            }
        }
    }
}
