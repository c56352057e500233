//! The one policy for when a front end with no full screen ends by itself, and with which status.

use std::time::{Duration, Instant};

use super::Exit;
use crate::engine::Engine;
use crate::net::{Delivery, STALL};
use crate::port::{Connection, Port, PortEvent, Route, Trouble};
use crate::turns::Pace;
use crate::view::{Surface, View};

/// What the input is doing in this turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    /// Some was used, or waits to be, or a pipe has yet to give the rest.
    Coming,
    /// Nobody is typing. A keyboard's input has no end.
    Paused,
    Over,
}

/// What only the front end knows.
#[derive(Clone, Copy, Debug)]
pub struct Circumstances {
    pub supply: Supply,
    /// As with telnet(1), a host that was named on the command line ends the program by closing.
    pub ends_with_host: bool,
    /// Whether somebody is there to log in by hand.
    pub is_attended: bool,
}

pub struct Ending {
    /// `--idle`.
    idle: Option<Duration>,
    /// Since when there has been nothing to send and no text.
    quiet_since: Option<Instant>,
    last_text: Instant,
    has_lost_data: bool,
    has_failed_login: bool,
}

fn is_piped(port: &Port) -> bool {
    port.output().route() == Route::Direct && !port.output().is_lent()
}

impl Ending {
    pub fn new(idle: Option<Duration>, now: Instant) -> Self {
        Self {
            idle,
            quiet_since: None,
            last_text: now,
            has_lost_data: false,
            has_failed_login: false,
        }
    }

    /// Unless `--idle` says otherwise, ends as soon as the host has all of the input.
    pub fn end_with_input(&mut self) {
        self.idle = self.idle.or(Some(Duration::ZERO));
    }

    /// Returns whether any text has come that the front end shows.
    fn read_news(&mut self, engine: &Engine, view: &View) -> bool {
        let is_pipe = view.surface == Surface::Pipe;
        let mut has_text = false;
        for (id, event) in &engine.news {
            match event {
                PortEvent::Text(_) => has_text |= is_pipe || *id == view.front(),
                // A person has read the message, and has chosen to go on.
                PortEvent::Trouble(Trouble::DataLost) => self.has_lost_data |= is_pipe,
                PortEvent::Trouble(Trouble::LoginStalled | Trouble::LoginRefused) => {
                    self.has_failed_login = true
                }
                _ => {}
            }
        }
        has_text
    }

    /// Call it once in each turn.
    pub fn judge(
        &mut self,
        engine: &mut Engine,
        view: &View,
        circumstances: Circumstances,
    ) -> Pace<Exit> {
        let now = engine.hub.now();
        let has_text = self.read_news(engine, view);
        if has_text {
            self.last_text = now;
        }

        let delivery = if self.idle.is_some() {
            engine.delivery()
        } else {
            Delivery::Complete
        };
        let is_quiet = !has_text
            && delivery == Delivery::Complete
            && self.is_at_rest(engine, view, circumstances.supply);
        self.quiet_since = is_quiet.then(|| self.quiet_since.unwrap_or(now));
        let idle_time = self
            .quiet_since
            .zip(self.idle)
            .map(|(since, idle)| since + idle);

        let has_stalled = delivery.has_stalled(now) && now >= self.last_text + STALL;
        if engine.hub.is_quitting {
            Pace::Done(self.success())
        } else if has_stalled {
            // The winding up reports what was lost.
            Pace::Done(Exit::ConnectionFailed)
        } else if let Some(exit) = self.exit_by_state(engine, view, circumstances) {
            Pace::Done(exit)
        } else if idle_time.is_some_and(|time| time <= now) {
            Pace::Done(self.success())
        } else {
            // The quiet is timed from the next turn.
            let may_fall_quiet = has_text && self.idle.is_some();
            Pace::again_if(may_fall_quiet, delivery.next_look(now).or(idle_time))
        }
    }

    fn success(&self) -> Exit {
        if self.has_lost_data {
            Exit::ConnectionFailed
        } else {
            Exit::Success
        }
    }

    /// Whether a tab behind may yet write to the pipe. With no `--idle`, nothing would end the wait for it.
    fn awaits_others(&self, engine: &Engine, front: &Port) -> bool {
        self.idle.is_some()
            && !front.is_open()
            && engine
                .hub
                .ports()
                .any(|port| port.is_open() && is_piped(port))
    }

    /// Whether there is a host to wait for, and nothing to do but wait.
    fn is_at_rest(&self, engine: &Engine, view: &View, supply: Supply) -> bool {
        let (id, port) = (view.front(), &engine.hub.nearest(view.front()).port);
        let state = port.call().state();

        let script_awaits_redial =
            matches!(state, Connection::Suspended(_)) && view.surface == Surface::Pipe;
        let has_host = port.is_open() || script_awaits_redial || self.awaits_others(engine, port);
        let has_input =
            (supply == Supply::Coming || engine.is_working(id)) && state != Connection::Dropped;
        let is_sending = !engine.is_all_sent(id) || port.dialogue().is_logging_in();
        has_host && !has_input && !is_sending && !engine.is_blocked()
    }

    fn exit_by_state(
        &self,
        engine: &Engine,
        view: &View,
        circumstances: Circumstances,
    ) -> Option<Exit> {
        let port = &engine.hub.nearest(view.front()).port;
        let state = port.call().state();
        let has_ended = circumstances.ends_with_host
            && matches!(state, Connection::Closed | Connection::Dropped);

        // What follows a login in a script was written for a host that has let us in.
        let is_locked_out = self.has_failed_login && !circumstances.is_attended;
        if (has_ended && port.call().has_failed()) || is_locked_out {
            return Some(Exit::ConnectionFailed);
        }

        let is_input_over =
            circumstances.supply == Supply::Over && !engine.is_working(view.front());
        let is_finished = match state {
            Connection::Dropped => has_ended,
            Connection::Idle | Connection::Closed => is_input_over,
            _ => false,
        };
        (is_finished && !self.awaits_others(engine, port)).then(|| self.success())
    }
}
