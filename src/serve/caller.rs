//! One caller, from the opening negotiation to the last of the program's output.

use std::ffi::OsString;
use std::future::poll_fn;
use std::io::{Read, Write};
use std::pin::pin;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use tokio::net::TcpStream;
use tokio::time::timeout;

use super::conversation::{Conversation, Heard};
use super::program::Program;
use super::rcte::{EchoControl, Mode};
use super::second_echo::SecondEcho;
use super::settings::ServeSettings;
use crate::answers;
use crate::net::Link;
use crate::protocol::options::rcte::is_break;
use crate::protocol::{Command, QState, Side, TelnetOption};
use crate::system::error::cause;
use crate::turns::{Pace, take_turns};

/// How long the program waits for a caller that answers nothing, and for one that has begun to.
const GREETING: Duration = Duration::from_millis(500);
const SLOW_GREETING: Duration = Duration::from_secs(2);
/// After either side has ended, output is awaited until the program has been quiet this long, and at most this long.
const QUIET: Duration = Duration::from_millis(250);
const LAST_WORDS: Duration = Duration::from_secs(1);
/// A caller that has only stopped sending may be waiting for an answer.
const HALF_CLOSED: Duration = Duration::from_secs(5);
/// A caller that has gone answers a NOP with a reset. While its keys cannot be read, that is the only way to know.
const PROBE_INTERVAL: Duration = Duration::from_secs(1);
/// While no keys can be taken, a Synch is looked for this often.
const URGENT_LOOK: Duration = Duration::from_millis(100);
/// More than a terminal holds, so the rest comes from something that the program left behind.
const MAX_AFTER_EXIT: usize = 256 << 10;
const BUFFER: usize = 16 << 10;
/// Why a call ends when `idle_timeout` has passed.
pub const TIMED_OUT: &str = "idle for too long";

struct Caller<'a> {
    link: Link,
    conversation: Conversation,
    control: EchoControl,
    words: &'a [OsString],
    program: Option<Program>,
    /// `None` if the terminal began with its echo off.
    second_echo: Option<SecondEcho>,
    idle_timeout: Duration,
    began: Instant,
    last_traffic: Instant,
    hung_up: Option<Instant>,
    last_probe: Instant,
    exited: Option<Instant>,
    read_since_exit: usize,
    has_ended: bool,
}

/// Returns why the call ended, and the closing of the link, which may take long.
pub async fn serve(
    link: Link,
    words: &[OsString],
    settings: &ServeSettings,
    stop: impl Future,
) -> (String, impl Future) {
    let now = Instant::now();
    let mut caller = Caller {
        link,
        conversation: Conversation::new(settings.rcte, now),
        control: EchoControl::new(settings.rcte, now),
        words,
        program: None,
        second_echo: None,
        idle_timeout: settings.idle_timeout,
        began: now,
        last_traffic: now,
        hung_up: None,
        last_probe: now,
        exited: None,
        read_since_exit: 0,
        has_ended: false,
    };
    let why = tokio::select! {
        why = take_turns(|context| caller.turn(context, Instant::now())) => why,
        _ = stop => caller.farewell("the server is stopping"),
    };
    let Caller {
        mut link,
        mut conversation,
        program,
        ..
    } = caller;
    poll_fn(|context| Poll::Ready(link.send(context, || conversation.poll_transmit()))).await;
    if why == TIMED_OUT {
        link.reset_on_close();
    }
    if let Some(program) = program {
        program.end().await;
    }
    (why, async move {
        link.close(|| conversation.poll_transmit()).await
    })
}

fn refusal(why: &str) -> String {
    format!("[teletip: {why}]\r\n")
}

/// Tells a caller why there is no program for it.
pub async fn turn_away(mut link: Link, why: &str) {
    let mut telnet = crate::protocol::Telnet::default();
    telnet.send_text(refusal(why).as_bytes());
    let _ = timeout(QUIET, link.close(|| telnet.poll_transmit())).await;
}

/// The same with no wait, for when the socket cannot be kept open. A new socket always has room for one line.
pub fn turn_away_at_once(socket: TcpStream, why: &str) {
    let Ok(mut socket) = socket.into_std() else {
        return;
    };
    let _ = socket.write(refusal(why).as_bytes());

    // A close with input unread is a reset, which might destroy that line.
    let _ = socket.read(&mut [0; BUFFER]);
}

impl Caller<'_> {
    fn farewell(&mut self, why: &str) -> String {
        self.conversation
            .telnet
            .send_text(format!("\r\n[teletip: {why}]\r\n").as_bytes());
        why.into()
    }

    fn mode(&self) -> Mode {
        self.program.as_ref().map(Program::mode).unwrap_or_default()
    }

    fn turn(&mut self, context: &mut Context<'_>, now: Instant) -> Pace<String> {
        let mut moved = self.read_caller(context, now);
        if self.program.is_none()
            && (self.conversation.is_introduced()
                || now >= self.start_time()
                || self.hung_up.is_some())
        {
            if self.hung_up.is_some() && self.control.waiting_keys() == 0 {
                return Pace::Done("the caller hung up".into());
            }
            if let Err(error) = self.start_program() {
                return Pace::Done(
                    self.farewell(&format!("the program did not start: {}", cause(&error))),
                );
            }
            self.control.handle_output(&[], now);
            moved = true;
        }
        if self.program.is_some() {
            moved |= self.read_program(context, now);
            let mode = self.mode();
            self.control
                .advance(&mut self.conversation.telnet, mode, now);
            moved |= self.write_program(context);
        }
        if self.has_ended {
            self.control.release_output(&mut self.conversation.telnet);
        }
        moved |= self
            .link
            .send(context, || self.conversation.poll_transmit());
        self.probe(context, now);
        self.last_traffic = if moved { now } else { self.last_traffic };
        let idle_time =
            (!self.idle_timeout.is_zero()).then(|| self.last_traffic + self.idle_timeout);
        let hang_up_time = self.hung_up.map(|since| match self.link.is_reset() {
            Some(true) | None => self.quiet_time(since),
            Some(false) => self.last_traffic + HALF_CLOSED,
        });
        match () {
            _ if self.has_ended && self.is_all_sent() => Pace::Done("the program ended".into()),
            _ if hang_up_time.is_some_and(|time| now >= time) => {
                Pace::Done("the caller hung up".into())
            }
            _ if idle_time.is_some_and(|time| now >= time) => Pace::Done(self.farewell(TIMED_OUT)),
            _ if moved => Pace::Again,
            _ => {
                let own = match self.program {
                    Some(_) => self.control.deadline(&self.conversation.telnet, now),
                    None => Some(self.start_time()),
                };
                let exit_time = self
                    .exited
                    .filter(|_| !self.has_ended)
                    .map(|since| self.quiet_time(since));
                let look = (!self.has_room_for_keys() || self.hung_up.is_some())
                    .then(|| now + URGENT_LOOK);
                Pace::Wait(
                    [own, idle_time, hang_up_time, exit_time, look]
                        .into_iter()
                        .flatten()
                        .min(),
                )
            }
        }
    }

    fn probe(&mut self, context: &mut Context<'_>, now: Instant) {
        if self.has_room_for_keys() {
            self.last_probe = now;
        } else if self.link.is_reset() == Some(true) {
            self.hung_up.get_or_insert(now);
        } else if now >= self.last_probe + PROBE_INTERVAL && self.is_all_sent() {
            self.last_probe = now;
            self.conversation.telnet.send_command(Command::Nop);
            self.link
                .send(context, || self.conversation.poll_transmit());
        }
    }

    fn start_time(&self) -> Instant {
        let answers = self
            .conversation
            .telnet
            .is_enabled(Side::Him, TelnetOption::TTYPE);
        self.began + if answers { SLOW_GREETING } else { GREETING }
    }

    fn quiet_time(&self, since: Instant) -> Instant {
        (self.last_traffic.max(since) + QUIET).min(since + LAST_WORDS)
    }

    fn is_all_sent(&self) -> bool {
        self.conversation.telnet.backlog() == 0 && self.link.is_flushed()
    }

    fn has_room_for_keys(&self) -> bool {
        self.control.waiting_keys() < 4 * BUFFER
    }

    fn read_caller(&mut self, context: &mut Context<'_>, now: Instant) -> bool {
        if !self.has_room_for_keys() && (self.has_ended || self.link.has_urgent_data()) {
            self.control.discard_keys();
        }
        // More than output alone can queue, so that an interrupt is heard during a flood.
        if self.hung_up.is_some()
            || !self.has_room_for_keys()
            || self.conversation.telnet.backlog() > 16 * BUFFER
        {
            return false;
        }
        let mut buffer = [0; BUFFER];
        let Poll::Ready(result) = self.link.poll_read(context, &mut buffer) else {
            return false;
        };
        let Some(received) = result.ok().filter(|received| received.length > 0) else {
            self.hung_up = Some(now);
            self.conversation.telnet.send_command(Command::Nop);
            return true;
        };
        self.conversation.telnet.handle_urgent(received.urgent, now);
        let (mut input, size, mode) = (
            &buffer[..received.length],
            self.conversation.size,
            self.mode(),
        );
        while !input.is_empty() {
            match self.conversation.hear(&mut input, now) {
                Some(Heard::Keys(keys)) => self.take_keys(&keys, mode, now),
                Some(Heard::Command(command)) if is_break(command) => {
                    self.control
                        .handle_command(&mut self.conversation.telnet, mode, now);
                    self.obey(command, context);
                }
                _ => self
                    .control
                    .handle_negotiation(&mut self.conversation.telnet, mode, now),
            }
        }
        if let Some((program, size)) = self
            .program
            .as_ref()
            .zip(self.conversation.size.filter(|&new| Some(new) != size))
        {
            program.resize(size);
        }
        true
    }

    fn obey(&mut self, command: Command, context: &mut Context<'_>) {
        self.write_program(context);
        answers::answer(&mut self.conversation.telnet, command);
        match (command, &mut self.program) {
            (Command::AbortOutput, program) => {
                if let Some(program) = program {
                    let _ = program.poll_read(context, &mut [0; BUFFER]);
                }
                self.control.discard_output();
            }
            (Command::InterruptProcess | Command::Break, Some(program))
                if !self.control.for_program.is_empty() =>
            {
                self.control.discard_keys();
                program.interrupt();
            }
            (_, program) => self
                .control
                .for_program
                .extend(Program::key_for(program.as_ref(), command)),
        }
    }

    fn caller_echoes(&self) -> bool {
        self.conversation
            .telnet
            .side(Side::Us, TelnetOption::ECHO)
            .state
            == QState::No
            && !self.control.is_engaged()
    }

    fn start_program(&mut self) -> std::io::Result<()> {
        let echoes = !self.caller_echoes();
        self.program = Some(Program::start(
            self.words,
            &self.conversation.term(),
            self.conversation.size,
            echoes,
        )?);
        self.second_echo = echoes.then(SecondEcho::default);
        if !echoes {
            // To turn the echo on later might show a password.
            for option in [TelnetOption::ECHO, TelnetOption::RCTE] {
                self.conversation
                    .telnet
                    .policy_mut()
                    .set(Side::Us, option, false);
            }
        }
        Ok(())
    }

    fn take_keys(&mut self, keys: &[u8], mode: Mode, now: Instant) {
        // A program that does not read lines may echo for itself.
        if self.caller_echoes() && (mode.echoes || !mode.reads_lines) {
            self.second_echo
                .iter_mut()
                .for_each(|echo| echo.expect(keys, now));
        }
        self.control.handle_keys(keys, mode, now);
    }

    fn write_program(&mut self, context: &mut Context<'_>) -> bool {
        let keys = &mut self.control.for_program;
        let Some(program) = self.program.as_mut().filter(|_| !keys.is_empty()) else {
            return false;
        };
        let Poll::Ready(result) = program.poll_write(context, keys) else {
            return false;
        };
        keys.drain(..result.unwrap_or(keys.len()));
        true
    }

    fn read_program(&mut self, context: &mut Context<'_>, now: Instant) -> bool {
        let Some(program) = self.program.as_mut().filter(|_| !self.has_ended) else {
            return false;
        };
        // Something that the program left behind may keep the terminal open.
        if self.exited.is_none() && pin!(program.child.wait()).poll(context).is_ready() {
            self.exited = Some(now);
        }
        if self.conversation.telnet.backlog() >= BUFFER || !self.control.has_room_for_output() {
            self.exited = self.exited.map(|_| now);
            return false;
        }
        let mut buffer = [0; BUFFER];
        match program.poll_read(context, &mut buffer) {
            Poll::Pending if self.exited.is_none_or(|since| now < self.quiet_time(since)) => {
                return false;
            }
            Poll::Ready(Ok(length @ 1..)) if self.read_since_exit < MAX_AFTER_EXIT => {
                self.read_since_exit += self.exited.map_or(0, |_| length);
                let output = &buffer[..length];
                self.control.handle_output(
                    self.second_echo
                        .as_mut()
                        .map_or(output, |it| it.remove(output, now)),
                    now,
                );
            }
            _ => self.has_ended = true,
        }
        true
    }
}
