//! The tap with no screen: the timelines on standard output, and the messages on standard error.

use std::fmt::Write as _;
use std::io::{self, Write as _};
use std::task::Context;

use super::{Exit, Front};
use crate::engine::Engine;
use crate::port::PortEvent;
use crate::port::wire::timeline::{Kind, Step};
use crate::system::signals::{Caught, Signals};
use crate::system::tty;
use crate::turns::Pace;
use crate::view::View;

pub struct TimelinePrinter {
    /// Only if there is a log to finish, since a write that waits for a slow reader would not notice them.
    signals: Option<Signals>,
    messages_seen: usize,
}

impl TimelinePrinter {
    pub fn new(is_logged: bool) -> io::Result<Self> {
        Ok(Self {
            signals: is_logged.then(Signals::new).transpose()?,
            messages_seen: 0,
        })
    }
}

fn line(step: &Step) -> String {
    let sender = match step.kind {
        Kind::Sent(_) => "client",
        Kind::Received(..) => "server",
        _ => "",
    };
    let mark = if step.is_wrong() { '!' } else { ' ' };
    format!(
        "{:8.3} {sender:6} {mark} {}",
        step.time.as_secs_f64(),
        step.text()
    )
}

impl Front for TimelinePrinter {
    fn take_input(
        &mut self,
        _: &mut Engine,
        _: &mut View,
        context: &mut Context<'_>,
    ) -> io::Result<Pace<Exit>> {
        Ok(
            match self.signals.as_mut().and_then(|it| it.poll(context)) {
                Some(Caught::End(number)) => Pace::Done(Exit::Signal(number)),
                Some(_) => Pace::Again,
                None => Pace::Wait(None),
            },
        )
    }

    fn present(&mut self, engine: &mut Engine, _: &mut View) -> io::Result<Pace<Exit>> {
        for message in engine.hub.messages().unseen(&mut self.messages_seen) {
            let _ = writeln!(io::stderr(), "{}", message.notice);
        }

        let mut text = String::new();
        for (id, event) in &engine.news {
            let Some(tab) = engine.hub.tab(*id) else {
                continue;
            };
            let line = match event {
                PortEvent::Tapped => format!("{:8.3} {:8} call from {}", 0.0, "", tab.name()),
                PortEvent::Step(step) => line(step),
                _ => continue,
            };
            let _ = writeln!(text, "{:>3} {line}", tab.port.number().to_string());
        }
        tty::write(text.as_bytes())?;

        // The server's text goes only to the log.
        let mut has_made_room = false;
        for tab in engine.hub.tabs_mut() {
            has_made_room |= !std::mem::take(tab.port.unclaimed_mut()).is_empty();
        }
        Ok(Pace::again_if(has_made_room, None))
    }
}
