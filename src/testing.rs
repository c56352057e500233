//! What the unit tests and the fuzz targets share: a workspace with a virtual clock, a keyboard, and a host.
#![allow(clippy::expect_used, reason = "it is test code")]
#![cfg_attr(fuzzing, allow(dead_code))]

use std::cell::RefCell;
use std::collections::HashMap;
use std::time::{Duration, Instant};

use crossterm::event::Event;
use ratatui::buffer::Buffer;

use crate::config::Config;
use crate::port::{Opened, Port};
use crate::screen::key::Key;
use crate::screen::line::width;
use crate::size::WindowSize;
use crate::workspace::overlay::Opener;
use crate::workspace::{FrontEnd, Workspace};
use crate::{command, input, ui};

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
    pub workspace: Workspace,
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
        let mut rig = Self {
            workspace: Workspace::new(
                config,
                FrontEnd::FullScreen,
                WindowSize::default(),
                Instant::now(),
            ),
            seen: 0,
        };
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
        command::run(&mut self.workspace, &format!("open {host}"), Opener::Escape);
        self.port().handle_opened(Opened::Dialled);
        self.port().outbox.requests.clear();
        self.said();
    }

    pub fn port(&mut self) -> &mut Port {
        self.workspace.port_mut()
    }

    /// Lets every port work, and returns what the one in front has sent.
    pub fn sent(&mut self) -> Vec<u8> {
        let mut wire = Vec::new();
        loop {
            self.workspace
                .tabs
                .iter_mut()
                .for_each(|tab| while tab.port.advance(1 << 16) {});
            let now = self.workspace.now;
            self.workspace
                .broadcast
                .advance(&mut self.workspace.tabs, now);
            while self.workspace.carry_diverted_text(1 << 16) {}
            for line in std::mem::take(&mut self.port().outbox.host_commands) {
                command::run_for_host(self.port(), &line);
            }
            match self.port().poll_transmit() {
                Some(transmit) => wire.extend(transmit.bytes),
                None => return wire,
            }
        }
    }

    pub fn host(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.port().handle_data(bytes, false);
        self.sent()
    }

    pub fn types(&mut self, text: &str) -> Vec<u8> {
        text.chars()
            .for_each(|c| input::handle_key(&mut self.workspace, Key::typing(c)));
        self.sent()
    }

    /// Keys by name, as in a keymap.
    pub fn presses(&mut self, names: &str) -> Vec<u8> {
        names
            .split(' ')
            .for_each(|name| input::handle_key(&mut self.workspace, name.parse().expect("a key")));
        self.sent()
    }

    pub fn event(&mut self, event: Event) -> Vec<u8> {
        input::handle_event(&mut self.workspace, event);
        self.sent()
    }

    pub fn command(&mut self, line: &str) -> Vec<u8> {
        self.types(&format!("\x1d{line}\r"))
    }

    pub fn wait(&mut self, milliseconds: u64) -> Vec<u8> {
        let now = self.workspace.now + Duration::from_millis(milliseconds);
        self.workspace.set_time(now, jiff::civil::time(12, 1, 7, 0));
        self.sent()
    }

    /// The messages since the last call, one on each line.
    pub fn said(&mut self) -> String {
        self.workspace.collect_messages();
        let messages = &self.workspace.messages;
        let new = messages.since(std::mem::replace(&mut self.seen, messages.count));
        new.map(|message| message.notice.to_string())
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// The text of RECEIVED in front, with its scrollback.
    pub fn received(&self) -> String {
        let screen = &self.workspace.port().screen;
        let lines = (0..).map_while(|row| screen.line(screen.first_line() + row));
        lines
            .map(|line| format!("{}\n", line.text()))
            .collect::<String>()
            .trim_end()
            .into()
    }

    pub fn buffer(&mut self) -> Buffer {
        self.workspace.collect_messages();
        let layout = self.workspace.layout();
        let mut buffer = Buffer::empty(layout.whole);
        ui::draw(&self.workspace, &layout, &mut buffer, 0..layout.body.height);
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
