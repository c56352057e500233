//! `--plain`: the three streams as one, in Rubin's order, on the terminal's own screen.

use std::io;
use std::mem;
use std::task::Context;
use std::time::{Duration, Instant};

use super::console::Console;
use super::drop_in::{self, DropIn};
use super::ending::{Circumstances, Ending, Supply};
use super::paper::Paper;
use super::{Exit, Front, hand_on, page};
use crate::abilities::Abilities;
use crate::engine::Engine;
use crate::hub::{Tab, TabId};
use crate::port::{Connection, EchoMode, Port, PortEvent};
use crate::screen::line::width;
use crate::screen::text::{Stripper, printable};
use crate::system::tty;
use crate::turns::Pace;
use crate::ui;
use crate::view::{Seat, Sight, View};

pub struct Plain {
    console: Console,
    paper: Paper,
    stripper: Stripper,
    ending: Ending,
    /// The tab whose text is on the paper.
    front: Option<TabId>,
    messages_seen: usize,
    /// Whether anything was typed in this turn.
    has_input: bool,
    ends_with_host: bool,
    drop_in: Option<DropIn>,
}

/// Under local echo, keys that are held for a count or a message are in the text already.
fn has_echoed_held_keys(port: &Port) -> bool {
    let holds_keys = port
        .pending()
        .is_some_and(|pending| !pending.held.is_empty());
    holds_keys && port.is_open() && port.modes().echo == EchoMode::Local
}

impl Plain {
    pub fn new(
        idle: Option<Duration>,
        ends_with_host: bool,
        abilities: Abilities,
        drop_in: Option<DropIn>,
    ) -> io::Result<Self> {
        // A script would find our changes of the terminal's modes among the host's text.
        let is_dumb = abilities.is_dumb || drop_in.is_some();
        Ok(Self {
            console: Console::own(
                false,
                Abilities {
                    is_dumb,
                    ..abilities
                },
            )?,
            paper: Paper::new(abilities),
            stripper: Stripper::default(),
            ending: Ending::new(idle, Instant::now()),
            front: None,
            messages_seen: 0,
            has_input: false,
            ends_with_host,
            drop_in,
        })
    }

    fn show_messages(&mut self, seat: &mut Seat<'_>) {
        if self.front.is_none() && self.drop_in.is_none() {
            let [help, quit] =
                ["help", "quit"].map(|command| seat.hub.config.keymap.advice(command));
            self.paper.say(&format!(
                "teletip: {help} lists the commands, {quit} leaves"
            ));
        }

        for message in seat.hub.messages().unseen(&mut self.messages_seen) {
            if self.drop_in.is_some() {
                for remark in drop_in::reword(&message.notice, seat.sight()) {
                    remark.put_on(&mut self.paper);
                }
                continue;
            }
            let is_of_front = message.port == seat.port().number();
            let tab = if is_of_front {
                String::new()
            } else {
                format!("[{}] ", message.port)
            };
            self.paper.say(&format!("{tab}{}", message.notice));
        }
        for line in page::take_lines(seat) {
            self.paper.say(&line);
        }
        if let Some(drop_in) = self.drop_in {
            drop_in.prompt_if_idle(seat);
            self.ends_with_host = drop_in.ends_with(seat.port());
        }
    }

    fn show_received(&mut self, engine: &Engine, front: TabId) {
        if self
            .front
            .replace(front)
            .is_some_and(|before| before != front)
        {
            return self.introduce(engine.hub.nearest(front));
        }

        let mut text = String::new();
        for (_, event) in engine.news.iter().filter(|(id, _)| *id == front) {
            if let PortEvent::Text(shown) = event {
                self.stripper.sanitize(&shown.text, &mut text);
            }
        }
        if !text.is_empty() {
            // The view rings the bell, at its own pace.
            self.paper.receive(&text.replace('\x07', ""));
        }
    }

    /// Shows the screen of a tab that has come to the front.
    fn introduce(&mut self, tab: &Tab) {
        let port = &tab.port;
        self.paper.say(&format!(
            "[tab {}: {}]",
            port.number(),
            printable(tab.name())
        ));
        self.paper.forget_line();
        self.stripper = Stripper::default();

        let screen = port.screen();
        let rows = screen.cursor().line.since(screen.live_top()).unwrap_or(0);
        for line in (0..rows).filter_map(|row| screen.line(screen.live_top() + row)) {
            self.paper.say(line.text());
        }
        self.paper.receive(&screen.text_before_cursor());
    }

    fn show_echo(&mut self, sight: Sight<'_>) {
        let (echo, port) = (ui::echo_text(sight), sight.port());
        let is_for_host = echo.prompt.is_empty();
        let mut before = echo.prompt + &echo.before_cursor;
        let mut after = echo.after_cursor;
        if is_for_host && has_echoed_held_keys(port) {
            before.clear();
        }

        let columns = usize::from(sight.view.terminal().columns);
        let fits_on_line = port.screen().cursor().column + width(&before) + width(&after) < columns;
        if is_for_host && fits_on_line {
            if port.is_open() {
                self.paper.resume();
            }
        } else if !before.is_empty() {
            self.paper.interrupt();
        }

        // Backspace does not pass the start of a row.
        while width(&before) + width(&after) >= columns.max(2) {
            if after.pop().is_none() {
                before.remove(0);
            }
        }
        self.paper.set_tail(&before, &after);
    }
}

impl Front for Plain {
    fn take_input(
        &mut self,
        engine: &mut Engine,
        view: &mut View,
        context: &mut Context<'_>,
    ) -> io::Result<Pace<Exit>> {
        let mut exit = None;
        let pace = self.console.poll_events(context, |input| {
            self.has_input = true;
            if let Some(drop_in) = self.drop_in {
                exit = exit.or_else(|| drop_in.hand_on(engine, view, &mut self.paper, input));
                return;
            }
            // Someone who types on after their own CLOSE means to stay.
            self.ends_with_host &=
                engine.hub.nearest(view.front()).port.call().state() != Connection::Closed;
            hand_on(engine, view, input);
        })?;
        Ok(exit.map_or(pace, Pace::Done))
    }

    fn present(&mut self, engine: &mut Engine, view: &mut View) -> io::Result<Pace<Exit>> {
        self.show_messages(&mut Seat::new(&mut engine.hub, view));
        self.show_received(engine, view.front());
        self.show_echo(Sight::new(&engine.hub, view));

        let port = &engine.hub.nearest(view.front()).port;
        let device = port.settings().device_code;
        let has_input = mem::take(&mut self.has_input);
        let circumstances = Circumstances {
            supply: if has_input {
                Supply::Coming
            } else {
                Supply::Paused
            },
            ends_with_host: self.ends_with_host
                && engine.hub.tabs().len() == 1
                && !port.output().has_text_to_show(),
            is_attended: true,
        };
        let mut pace = self.ending.judge(engine, view, circumstances);
        if let Some(drop_in) = self.drop_in
            && let Some(farewell) = drop_in.conclude(&mut pace, Sight::new(&engine.hub, view))
        {
            farewell.put_on(&mut self.paper);
        }

        if view.errands.suspend || matches!(pace, Pace::Done(_)) {
            self.paper.set_tail("", "");
            self.paper.interrupt();
        }
        tty::write(&self.paper.take(device))?;
        let needs_turn = self.console.oblige(&mut Seat::new(&mut engine.hub, view))?;
        Ok(pace.or(Pace::again_if(needs_turn || has_input, None)))
    }
}
