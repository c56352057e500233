//! What the unit tests and the fuzz targets share: a hub and a view with a virtual clock, a keyboard, and a host.
#![allow(clippy::expect_used, reason = "it is test code")]
#![cfg_attr(fuzzing, allow(dead_code))]

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use crossterm::event::Event;
use ratatui::buffer::Buffer;

use crate::command::typed;
use crate::config::Config;
use crate::hub::{Effect, Hub, join, moves};
use crate::input::Input;
use crate::port::{Opened, Port, PortEvent, Route};
use crate::screen::key::Key;
use crate::screen::line::width;
use crate::size::WindowSize;
use crate::view::overlay::Opener;
use crate::view::{Seat, Sight, Surface, View};
use crate::{command, input, ui};

/// Far more cells than any test shows.
const BUDGET: usize = 1 << 16;

#[cfg(test)]
pub fn seeded() -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(854);
    proptest::test_runner::Config {
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

pub struct Rig {
    pub hub: Hub,
    pub view: View,
    /// What the engine would have been given.
    pub effects: Vec<Effect>,
    seen: usize,
}

impl Rig {
    pub fn new(config: &str) -> Self {
        // Checking a keymap would be most of a fuzz target's work.
        thread_local!(static READ: RefCell<HashMap<String, Config>> = RefCell::default());
        let read = || {
            Config::from_bytes(config.as_bytes(), command::check).expect("a valid configuration")
        };
        let config =
            READ.with_borrow_mut(|known| known.entry(config.into()).or_insert_with(read).clone());
        let mut hub = Hub::new(config, Route::Screen, Instant::now());
        let view = View::new(&mut hub, Surface::FullScreen, WindowSize::default());
        let mut rig = Self {
            hub,
            view,
            effects: Vec::new(),
            seen: 0,
        };
        rig.seat().arrange();
        rig.wait(0);
        rig
    }

    /// Connected, on a port where the client does not speak first. `settings` are lines of TOML.
    pub fn open(settings: &str) -> Self {
        let mut rig = Self::new(&format!("[defaults]\n{settings}"));
        rig.connect("example.net 2323");
        rig
    }

    /// With the host echoing, a character at a time.
    pub fn remote(settings: &str) -> Self {
        let mut rig = Self::open(settings);
        rig.host(b"\xff\xfb\x01\xff\xfb\x03");
        rig
    }

    pub fn connect(&mut self, host: &str) {
        typed::run_line(&mut self.seat(), &format!("open {host}"), Opener::Escape);
        self.port().handle_opened(&Opened::Dialled);
        self.said();
        self.effects.clear();
    }

    pub fn seat(&mut self) -> Seat<'_> {
        Seat::new(&mut self.hub, &mut self.view)
    }

    pub fn sight(&self) -> Sight<'_> {
        Sight::new(&self.hub, &self.view)
    }

    pub fn port(&mut self) -> &mut Port {
        &mut self.hub.nearest_mut(self.view.front()).port
    }

    /// Hands the ports' events round, as the engine does. Returns whether that gave a port more to do.
    fn spread_news(&mut self) -> bool {
        moves::advance::<()>(&mut self.hub);
        join::advance::<()>(&mut self.hub);
        self.hub.collect_all();
        let mut news = Vec::new();
        while let Some((id, effect)) = self.hub.poll_effect() {
            if let Effect::Port(event) = &effect {
                if let PortEvent::HostCommand(line) = event {
                    command::run_for_host(&mut self.hub.nearest_mut(id).port, line);
                }
                if let PortEvent::TriggerCommand(line) = event {
                    command::run_for_trigger(&mut self.hub, id, line);
                }
                news.push((id, event.clone()));
            }
            if let Effect::Move(to) = &effect {
                self.hub.nearest_mut(id).port.move_call(*to.clone());
            }
            self.effects.push(effect);
        }
        let has_typed = self.seat().keep_up(&news);
        self.hub.collect_all();
        has_typed
    }

    /// Whether a port has had such an event since the last call.
    pub fn has_had(&mut self, is_wanted: impl Fn(&PortEvent) -> bool) -> bool {
        self.spread_news();
        self.effects
            .drain(..)
            .any(|effect| matches!(effect, Effect::Port(event) if is_wanted(&event)))
    }

    /// Lets every port work, and returns what the one in front has sent.
    pub fn sent(&mut self) -> Vec<u8> {
        let mut wire = Vec::new();
        loop {
            for tab in self.hub.tabs_mut() {
                while tab.port.advance(BUDGET) {}
            }
            while self.hub.carry_diverted_text(BUDGET) {}
            let has_typed = self.spread_news();
            match self.port().poll_transmit() {
                Some(transmit) => wire.extend(transmit.bytes),
                None if has_typed => {}
                None => return wire,
            }
        }
    }

    pub fn host(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.port().handle_data(bytes, false);
        self.sent()
    }

    pub fn types(&mut self, text: &str) -> Vec<u8> {
        for c in text.chars() {
            input::handle_key(&mut self.seat(), Key::typing(c));
        }
        self.sent()
    }

    /// Keys by name, as in a keymap.
    pub fn presses(&mut self, names: &str) -> Vec<u8> {
        for name in names.split(' ') {
            input::handle_key(&mut self.seat(), name.parse().expect("a key"));
        }
        self.sent()
    }

    pub fn event(&mut self, event: Event) -> Vec<u8> {
        input::handle(&mut self.seat(), Input::Event(event));
        self.sent()
    }

    pub fn command(&mut self, line: &str) -> Vec<u8> {
        self.types(&format!("\x1d{line}\r"))
    }

    pub fn wait(&mut self, milliseconds: u64) -> Vec<u8> {
        let now = self.hub.now() + Duration::from_millis(milliseconds);
        self.hub.set_time(now, jiff::civil::time(12, 1, 7, 0));
        self.sent()
    }

    /// The messages since the last call, one on each line.
    pub fn said(&mut self) -> String {
        self.spread_news();
        let new = self.hub.messages().unseen(&mut self.seen);
        new.map(|message| message.notice.to_string())
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// The text of RECEIVED in front, with its scrollback.
    pub fn received(&self) -> String {
        let screen = self.sight().port().screen();
        let lines = (0..).map_while(|row| screen.line(screen.first_line() + row));
        lines
            .map(|line| format!("{}\n", line.text()))
            .collect::<String>()
            .trim_end()
            .into()
    }

    pub fn buffer(&mut self) -> Buffer {
        self.spread_news();
        let layout = self.view.layout();
        let mut buffer = Buffer::empty(layout.whole);
        ui::draw(self.sight(), &layout, &mut buffer, 0..layout.body.height);
        buffer
    }

    /// The whole terminal, as text.
    pub fn screen(&mut self) -> String {
        let buffer = self.buffer();
        let mut text = String::new();
        for row in buffer.content.chunks(usize::from(buffer.area.width).max(1)) {
            let mut cells = row.iter();
            while let Some(cell) = cells.next() {
                text += cell.symbol();
                cells
                    .by_ref()
                    .take(width(cell.symbol()).saturating_sub(1))
                    .for_each(drop);
            }
            text.truncate(text.trim_end_matches(' ').len());
            text.push('\n');
        }
        text
    }
}
