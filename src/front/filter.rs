//! With no terminal: standard input to the host, the host's text to standard output, messages to standard error.

use std::io::{self, IsTerminal, Write};
use std::mem;
use std::task::Context;
use std::time::{Duration, Instant};

use super::adapt;
use super::ending::{Circumstances, Ending, Supply};
use super::script::Script;
use super::{Exit, Front, page};
use crate::abilities::Abilities;
use crate::engine::Engine;
use crate::hub::Hub;
use crate::notice::Word;
use crate::port::{Connection, EchoMode, PortEvent, Trouble};
use crate::screen::encoding::{Decoder, Encoding};
use crate::screen::text::Stripper;
use crate::system::signals::{Caught, Signals};
use crate::system::{job, tty};
use crate::turns::Pace;
use crate::view::{Seat, View};

pub struct Filter {
    script: Script,
    ending: Ending,
    /// For when the output is a terminal, which a host must not be able to drive.
    sanitizer: Option<(Decoder, Stripper)>,
    abilities: Abilities,
    /// For when the input is one.
    keyboard: Option<TerminalEcho>,
    /// Only if there is something to put in order, since a write that waits for a slow reader would not notice them.
    signals: Option<Signals>,
    messages_seen: usize,
    /// Whether there has been a call, or any other work.
    has_begun: bool,
}

/// The text matters more than a message that cannot be written.
fn tell(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

impl Filter {
    pub fn new(idle: Option<Duration>, is_logged: bool, abilities: Abilities) -> io::Result<Self> {
        let is_typed = io::stdin().is_terminal();
        Ok(Self {
            script: Script::open(is_typed)?,
            ending: Ending::new(idle, Instant::now()),
            sanitizer: io::stdout()
                .is_terminal()
                .then(|| (Decoder::new(Encoding::default()), Stripper::default())),
            abilities,
            keyboard: is_typed.then(TerminalEcho::default),
            signals: (is_typed || is_logged).then(Signals::new).transpose()?,
            messages_seen: 0,
            has_begun: false,
        })
    }

    /// Returns whether there were any.
    fn write_messages(&mut self, engine: &mut Engine, view: &mut View) -> bool {
        // On a screen the host's own words say it.
        for (_, event) in &engine.news {
            if let PortEvent::Trouble(Trouble::LoginRefused) = event {
                tell(
                    &Word::Login
                        .saying("failed: the host refused the name or the password")
                        .to_string(),
                );
            }
        }

        let has_any = engine.hub.messages().count() != self.messages_seen;
        for message in engine.hub.messages().unseen(&mut self.messages_seen) {
            tell(&message.notice.to_string());
        }
        for line in page::take_lines(&mut Seat::new(&mut engine.hub, view)) {
            tell(&line);
        }
        view.overlay = None;
        has_any
    }

    /// Returns whether there was any.
    fn write_text(&mut self, hub: &mut Hub) -> io::Result<bool> {
        let mut has_any = false;
        for tab in hub
            .tabs_mut()
            .iter_mut()
            .filter(|tab| !tab.port.output().is_lent())
        {
            let bytes = tab.port.unclaimed_mut();
            has_any |= !bytes.is_empty();
            self.write(bytes)?;
            bytes.clear();
        }
        Ok(has_any)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let Some((decoder, stripper)) = &mut self.sanitizer else {
            return tty::write(bytes);
        };
        let (mut text, mut safe) = (String::new(), String::new());
        decoder.decode(bytes, &mut text);
        stripper.sanitize(&text, &mut safe);
        tty::write(&adapt::stream(&safe, self.abilities))
    }

    fn supply(&self, has_used_input: bool) -> Supply {
        if has_used_input || self.script.has_unused() {
            Supply::Coming
        } else if self.script.has_ended() {
            Supply::Over
        } else if self.keyboard.is_some() {
            Supply::Paused
        } else {
            Supply::Coming
        }
    }
}

impl Front for Filter {
    fn take_input(
        &mut self,
        engine: &mut Engine,
        view: &mut View,
        context: &mut Context<'_>,
    ) -> io::Result<Pace<Exit>> {
        let caught = self
            .signals
            .as_mut()
            .and_then(|signals| signals.poll(context));
        match (caught, &self.keyboard) {
            (Some(Caught::End(number)), _) => return Ok(Pace::Done(Exit::Signal(number))),
            (Some(Caught::Continue), Some(echo)) => echo.apply(),
            _ => {}
        }

        let has_read = self.script.read(context);
        let has_used_input = self.script.use_next(engine, view);
        Ok(Pace::again_if(has_read || has_used_input, None))
    }

    fn present(&mut self, engine: &mut Engine, view: &mut View) -> io::Result<Pace<Exit>> {
        // The turn's work may have let more input through, and then nothing else would wake the loop.
        let has_used_input = self.script.use_next(engine, view);
        let has_messages = self.write_messages(engine, view);
        let has_text = self.write_text(&mut engine.hub)?;

        let port = &engine.hub.nearest(view.front()).port;
        if let Some(echo) = &mut self.keyboard {
            echo.suppress(matches!(
                port.modes().echo,
                EchoMode::Remote | EchoMode::Hidden
            ));
        }
        self.has_begun |=
            port.call().state() != Connection::Idle || engine.is_working(view.front());

        let supply = self.supply(has_used_input);
        if !engine.hub.is_quitting {
            if self.script.has_bad_host() {
                return Ok(Pace::Done(Exit::BadUsage));
            }
            if supply == Supply::Over && !self.has_begun {
                tell("teletip: with no terminal, name a host, or start the input with: open HOST");
                return Ok(Pace::Done(Exit::BadUsage));
            }
        }

        let circumstances = Circumstances {
            supply,
            ends_with_host: true,
            is_attended: self.keyboard.is_some(),
        };
        let pace = self.ending.judge(engine, view, circumstances);
        Ok(pace.or(Pace::again_if(
            has_text || has_messages || has_used_input,
            None,
        )))
    }
}

/// Keeps the terminal from echoing while the host does, or while it asks for a password.
#[derive(Default)]
struct TerminalEcho {
    is_suppressed: bool,
}

impl TerminalEcho {
    fn suppress(&mut self, suppress: bool) {
        if mem::replace(&mut self.is_suppressed, suppress) != suppress {
            self.apply();
        }
    }

    /// Also for after a stop, when the shell has put its own modes back.
    fn apply(&self) {
        if !job::is_in_background() {
            let _ = job::set_echo(!self.is_suppressed);
        }
    }
}

impl Drop for TerminalEcho {
    fn drop(&mut self) {
        self.suppress(false);
    }
}
