//! What every part of a port is given: the settings in force, the time, and the queue of events.

use std::collections::{BTreeSet, VecDeque};
use std::time::Instant;

use super::Claim;
use super::event::{PortEvent, Request, ShownText};
use crate::config::settings::{Choice, Overrides, Setting, Settings};
use crate::notice::Word;

/// The settings, from the weakest layer to the strongest.
#[derive(Default)]
pub(super) struct Layers {
    /// The configuration's, for this host.
    pub configured: Overrides,
    /// The user's, which hold for this port's later connections too.
    pub chosen: Overrides,
    /// The host's, which end with the connection.
    pub imposed: Overrides,
}

impl Layers {
    /// Returns the settings that it may have changed. A profile changes its own, and those of the one before it.
    pub fn choose(&mut self, choice: Choice) -> BTreeSet<Setting> {
        let mut changed = BTreeSet::from([choice.setting()]);
        if let Choice::Profile(profile) = &choice {
            changed.extend(profile.settings.keys());
            changed.extend(self.settings().profile.settings.keys());
        }

        self.imposed.remove(choice.setting());
        self.chosen.insert(choice);
        changed
    }

    pub fn settings(&self) -> Settings {
        self.configured
            .with(&self.chosen)
            .with(&self.imposed)
            .settings()
    }
}

pub(super) struct Common {
    pub settings: Settings,
    pub claim: Claim,
    pub now: Instant,
    events: VecDeque<PortEvent>,
}

impl Common {
    pub fn new(settings: Settings, now: Instant) -> Self {
        Self {
            settings,
            claim: Claim::default(),
            now,
            events: VecDeque::new(),
        }
    }

    pub fn emit(&mut self, event: PortEvent) {
        self.events.push_back(event);
    }

    pub fn poll_event(&mut self) -> Option<PortEvent> {
        self.events.pop_front()
    }

    pub fn say(&mut self, word: Word, text: impl AsRef<str>) {
        self.emit(PortEvent::Notice(word.saying(text)));
    }

    pub fn request(&mut self, request: Request) {
        self.emit(PortEvent::Request(request));
    }

    pub fn ring(&mut self) {
        self.emit(PortEvent::Bell);
    }

    /// Text that comes a character at a time makes one event, and not thousands.
    pub fn emit_text(&mut self, shown: ShownText) {
        match self.events.back_mut() {
            Some(PortEvent::Text(last))
                if (last.size, last.implicit_cr) == (shown.size, shown.implicit_cr) =>
            {
                last.text += &shown.text;
            }
            _ => self.emit(PortEvent::Text(shown)),
        }
    }
}
