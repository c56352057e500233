//! The full-screen front end: it decides whether there is anything to draw.

use std::io;
use std::task::Context;
use std::time::Instant;

use crossterm::event::{Event, MouseEventKind};

use super::console::Console;
use super::frames::{Frames, Intake};
use super::glance::Glance;
use super::painter::Painter;
use super::{Exit, Front, cursor_colour, hand_on};
use crate::abilities::Abilities;
use crate::control::message::{Manner, Order};
use crate::engine::Engine;
use crate::input::{self, Input};
use crate::port::TransmitMode;
use crate::turns::Pace;
use crate::ui;
use crate::view::{Seat, Sight, View};

pub struct FullScreen {
    pub console: Console,
    /// Whether there has been any input since this was last taken.
    pub has_had_input: bool,
    painter: Painter,
    frames: Frames,
    /// How the tab in front looked when it was last drawn. `None` if something else has changed since.
    drawn: Option<Glance>,
    messages_seen: usize,
    /// When a message that covers a zoomed screen is to go.
    message_ends: Option<Instant>,
}

fn received_bytes(sight: Sight<'_>) -> u64 {
    sight.port().wire().gauges().received.bytes
}

fn manner(sight: Sight<'_>, abilities: Abilities) -> Manner {
    // Only the terminal can tell its keypad from the other keys. A line that is edited here wants digits.
    let port = sight.port();
    let is_typed_at = sight.view.overlay.is_none()
        && port.is_open()
        && port.modes().transmit == TransmitMode::Character;
    Manner {
        cursor: cursor_colour::wanted(sight.theme(), abilities),
        mouse: port.settings().mouse,
        application_keypad: is_typed_at && port.screen().wants_application_keypad(),
    }
}

impl FullScreen {
    pub fn new(console: Console) -> Self {
        Self {
            painter: Painter::new(console.abilities),
            console,
            has_had_input: false,
            frames: Frames::default(),
            drawn: None,
            messages_seen: 0,
            message_ends: None,
        }
    }

    /// For when somebody else may have changed the hub.
    pub fn look_again(&mut self) {
        self.drawn = None;
    }

    fn read_news(&mut self, engine: &Engine, view: &View) {
        let now = engine.hub.now();
        let has_messages = engine
            .hub
            .messages()
            .unseen(&mut self.messages_seen)
            .next()
            .is_some();
        let has_message_ended = self.message_ends.take_if(|time| *time <= now).is_some();
        if has_messages || has_message_ended {
            self.drawn = None;
        }

        for (id, _) in &engine.news {
            if view.is_shown(*id) {
                self.drawn = None;
            } else {
                // A flood behind must not use up the frames that an echo in front may take at once.
                self.painter.owe_bars(now);
            }
        }
    }

    fn draw(&mut self, seat: &mut Seat<'_>) -> io::Result<()> {
        let revision = seat.port_mut().revise_screen();
        let sight = seat.sight();
        self.console
            .obey(Order::Adopt(manner(sight, self.console.abilities)))?;
        self.painter.draw(sight, revision)?;
        self.painter
            .canvas
            .flush(|bytes| self.console.show(bytes))?;

        self.drawn = Some(Glance::of(sight));
        let cover =
            ui::message_cover(sight.hub).filter(|_| sight.view.layout().messages.is_empty());
        self.message_ends = cover.map(|left| sight.hub.now() + left);
        Ok(())
    }

    fn rest(&self) -> Pace<Exit> {
        Pace::Wait(self.painter.bars_due().or(self.message_ends))
    }
}

impl Front for FullScreen {
    fn take_input(
        &mut self,
        engine: &mut Engine,
        view: &mut View,
        context: &mut Context<'_>,
    ) -> io::Result<Pace<Exit>> {
        self.console.poll_events(context, |input| {
            let sight = Sight::new(&engine.hub, view);
            match &input {
                Input::Event(Event::Mouse(it))
                    if it.kind == MouseEventKind::Moved && !sight.port().screen().wants_mouse() =>
                {
                    return;
                }
                // The terminal has rearranged its text, or another program has had it, even if its size is the same.
                Input::Event(Event::Resize(..)) => {
                    self.painter.forget();
                    self.frames = Frames::default();
                }
                Input::Event(Event::Key(_)) | Input::Latin1(_) => {
                    self.frames.note_key(received_bytes(sight))
                }
                _ => {}
            }

            self.has_had_input = true;
            // Under a broadcast, text also changes the other pane of a split.
            if !input::is_text(sight, &input) || view.broadcast.is_on {
                self.drawn = None;
            }
            hand_on(engine, view, input);
        })
    }

    fn present(&mut self, engine: &mut Engine, view: &mut View) -> io::Result<Pace<Exit>> {
        self.read_news(engine, view);
        let mut seat = Seat::new(&mut engine.hub, view);
        if self.console.oblige(&mut seat)? {
            return Ok(Pace::Again);
        }
        if self.console.is_behind() {
            return Ok(Pace::Wait(None));
        }

        let sight = seat.sight();
        let is_current = self
            .drawn
            .as_ref()
            .is_some_and(|drawn| *drawn == Glance::of(sight));
        let are_bars_due = self
            .painter
            .bars_due()
            .is_some_and(|due| due <= sight.hub.now());
        if is_current && !are_bars_due {
            return Ok(self.rest());
        }

        let began = Instant::now();
        let is_mid_update = sight.port().screen().is_mid_update() && sight.view.overlay.is_none();
        let intake = Intake {
            received_bytes: received_bytes(sight),
            has_text_to_show: sight.port().output().has_text_to_show(),
        };
        if let Some(due) = self.frames.delay(intake, is_mid_update, began) {
            return Ok(Pace::Wait(Some(due)));
        }
        self.draw(&mut seat)?;
        self.frames.note_drawn(began, began.elapsed());
        Ok(self.rest())
    }
}
