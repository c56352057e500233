//! With no terminal: standard input to the host, the host's text to standard output, messages to standard error.

use std::io::{self, IsTerminal, Write};
use std::mem;
use std::task::Context;
use std::time::{Duration, Instant};

use super::adapt;
use super::drop_in::{self, DropIn};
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
use crate::view::{Seat, Sight, View};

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
    drop_in: Option<DropIn>,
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
            drop_in: None,
        })
    }

    pub fn standing_in(mut self, drop_in: Option<DropIn>) -> Self {
        self.drop_in = drop_in;
        self.has_begun = drop_in.is_some();
        if drop_in.is_some() && self.keyboard.is_none() {
            self.ending.end_with_input();
        }
        self
    }

    fn tell_of_refused_login(engine: &Engine) {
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
    }

    /// Returns whether there was anything to write.
    fn write_output(&mut self, engine: &mut Engine, view: &mut View) -> io::Result<bool> {
        let has_messages = self.write_messages(engine, view);
        Ok(self.write_text(&mut engine.hub)? || has_messages)
    }

    /// Returns whether there were any.
    fn write_messages(&mut self, engine: &mut Engine, view: &mut View) -> bool {
        let has_any = engine.hub.messages().count() != self.messages_seen;
        for message in engine.hub.messages().unseen(&mut self.messages_seen) {
            if self.drop_in.is_none() {
                tell(&message.notice.to_string());
                continue;
            }
            for remark in drop_in::reword(&message.notice, Sight::new(&engine.hub, view)) {
                remark.write();
            }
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
            let shortens = self.drop_in.is_some() && drop_in::shortens_line_ends(&tab.port);
            let bytes = tab.port.unclaimed_mut();
            has_any |= !bytes.is_empty();
            if shortens {
                *bytes = drop_in::without_returns(bytes);
            }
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
        Self::tell_of_refused_login(engine);
        self.script.read_news(engine);
        let mut has_output = self.write_output(engine, view)?;

        // The turn's work may have let more input through, and then nothing else would wake the loop.
        let has_used_input = self.script.use_next(engine, view);
        has_output |= self.write_output(engine, view)?;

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
            if self.script.has_failed_transfer() && !engine.is_working(view.front()) {
                return Ok(Pace::Done(Exit::ConnectionFailed));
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
        let mut pace = self.ending.judge(engine, view, circumstances);
        if let Some(drop_in) = self.drop_in
            && let Some(farewell) = drop_in.conclude(&mut pace, Sight::new(&engine.hub, view))
        {
            farewell.write();
        }
        Ok(pace.or(Pace::again_if(has_output || has_used_input, None)))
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
