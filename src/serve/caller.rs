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
use super::old_site;
use super::program::Program;
use super::rcte::{EchoControl, Mode};
use super::second_echo::SecondEcho;
use super::settings::ServeSettings;
use crate::answers;
use crate::config::values::Protocol;
use crate::net::Link;
use crate::protocol::{Command, QState, Side, TelnetOption};
use crate::system::error::cause;
use crate::turns::{Pace, take_turns};

/// How long the program's start is put off for a caller that does not answer the opening negotiation.
const GREETING: Duration = Duration::from_millis(500);
/// The same for a caller that has agreed to give its terminal's type, and so will probably finish.
const SLOW_GREETING: Duration = Duration::from_secs(2);
/// After either side has ended, output is awaited until the program has been quiet this long, and at most this long.
const QUIET: Duration = Duration::from_millis(250);
const LAST_WORDS: Duration = Duration::from_secs(1);
/// No portable call tells that a program waits for input, so one that is quiet this long is taken to.
const END_OF_TURN: Duration = Duration::from_millis(100);
/// A caller that has only stopped sending may be waiting for an answer.
const HALF_CLOSED: Duration = Duration::from_secs(5);
/// A caller that has gone answers a NOP with a reset. While its keys cannot be read, that is the only way to know.
const PROBE_INTERVAL: Duration = Duration::from_secs(1);
/// While no keys can be taken, a Synch is looked for this often.
const URGENT_LOOK: Duration = Duration::from_millis(100);
/// The output that is read after the program's exit. It is more than a terminal holds, so any more
/// comes from a process that the program left behind.
const MAX_AFTER_EXIT: usize = 256 << 10;
const BUFFER: usize = 16 << 10;
/// With this many keys waiting for the program, the caller is not read.
const MAX_WAITING_KEYS: usize = 4 * BUFFER;
/// With more than this unsent, the caller is not read. The program's output alone never queues
/// this much, so an interrupt is still heard during a flood.
const MAX_BACKLOG: usize = 16 * BUFFER;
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
    /// Whether the last of the program's output has been read.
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
    let conversation = match settings.protocol {
        Protocol::New => Conversation::new(settings.rcte, now),
        Protocol::Old => Conversation::old(),
    };
    let offers_rcte = settings.rcte && !conversation.is_old();
    let mut caller = Caller {
        link,
        conversation,
        control: EchoControl::new(offers_rcte, now),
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
    let closing = async move { link.close(|| conversation.poll_transmit()).await };
    (why, closing)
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

        if self.is_time_to_start(now) {
            if self.hung_up.is_some() && self.control.waiting_keys() == 0 {
                return Pace::Done("the caller hung up".into());
            }
            if let Err(error) = self.start_program(now) {
                let why = format!("the program did not start: {}", cause(&error));
                return Pace::Done(self.farewell(&why));
            }
            self.control.handle_output(&[], now);
            moved = true;
        }

        if self.program.is_some() {
            moved |= self.read_program(context, now);
            let mode = self.mode();
            if self.conversation.is_old() {
                old_site::follow_mode(&mut self.conversation, mode);
            }
            self.control
                .advance(&mut self.conversation.telnet, mode, now);
            moved |= self.write_program(context);
        }
        if !moved && self.go_ahead_time().is_some_and(|time| now >= time) {
            self.conversation.pass_turn();
        }
        if self.has_ended {
            self.control.release_output(&mut self.conversation.telnet);
        }

        moved |= self
            .link
            .send(context, || self.conversation.poll_transmit());
        self.probe(context, now);
        if moved {
            self.last_traffic = now;
        }

        self.pace(moved, now)
    }

    /// Decides whether the call is over, and if not, when its next turn is due.
    fn pace(&mut self, moved: bool, now: Instant) -> Pace<String> {
        let idle_time =
            (!self.idle_timeout.is_zero()).then(|| self.last_traffic + self.idle_timeout);
        let hang_up_time = self.hung_up.map(|since| match self.link.is_reset() {
            Some(true) | None => self.quiet_time(since),
            Some(false) => self.last_traffic + HALF_CLOSED,
        });

        if self.has_ended && self.is_all_sent() {
            return Pace::Done("the program ended".into());
        }
        if hang_up_time.is_some_and(|time| now >= time) {
            return Pace::Done("the caller hung up".into());
        }
        if idle_time.is_some_and(|time| now >= time) {
            return Pace::Done(self.farewell(TIMED_OUT));
        }
        if moved {
            return Pace::Again;
        }

        let program_time = match self.program {
            Some(_) => self.control.deadline(&self.conversation.telnet, now),
            None => Some(self.start_time()),
        };
        let exit_time = match self.exited {
            Some(since) if !self.has_ended => Some(self.quiet_time(since)),
            _ => None,
        };
        // While the caller is not being read, nothing that it does wakes this task.
        let is_unread = !self.has_room_for_keys() || self.hung_up.is_some();
        let look_time = is_unread.then(|| now + URGENT_LOOK);

        let mode_time =
            old_site::next_look(self.last_traffic, now).filter(|_| self.conversation.is_old());

        let times = [
            program_time,
            mode_time,
            idle_time,
            hang_up_time,
            exit_time,
            look_time,
            self.go_ahead_time(),
        ];
        Pace::Wait(times.into_iter().flatten().min())
    }

    fn go_ahead_time(&self) -> Option<Instant> {
        let is_running = self.program.is_some() && self.exited.is_none() && !self.has_ended;
        (is_running && self.conversation.owes_go_ahead()).then(|| self.last_traffic + END_OF_TURN)
    }

    fn is_time_to_start(&self, now: Instant) -> bool {
        self.program.is_none()
            && (self.conversation.is_introduced()
                || now >= self.start_time()
                || self.hung_up.is_some())
    }

    /// Finds out whether a caller whose keys are not being read has gone.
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

    /// When the program starts even if the caller has not described its terminal.
    fn start_time(&self) -> Instant {
        let answers = self
            .conversation
            .telnet
            .is_enabled(Side::Him, TelnetOption::TTYPE);
        self.began + if answers { SLOW_GREETING } else { GREETING }
    }

    /// When to stop waiting for more output, if one side ended at `since`.
    fn quiet_time(&self, since: Instant) -> Instant {
        (self.last_traffic.max(since) + QUIET).min(since + LAST_WORDS)
    }

    fn is_all_sent(&self) -> bool {
        self.conversation.telnet.backlog() == 0 && self.link.is_flushed()
    }

    fn has_room_for_keys(&self) -> bool {
        self.control.waiting_keys() < MAX_WAITING_KEYS
    }

    fn read_caller(&mut self, context: &mut Context<'_>, now: Instant) -> bool {
        // Waiting keys give way to a Synch, and are of no use once the program has ended.
        if !self.has_room_for_keys() && (self.has_ended || self.link.has_urgent_data()) {
            self.control.discard_keys();
        }

        let is_backed_up =
            !self.has_room_for_keys() || self.conversation.telnet.backlog() > MAX_BACKLOG;
        if self.hung_up.is_some() || is_backed_up {
            return false;
        }

        let mut buffer = [0; BUFFER];
        let Poll::Ready(result) = self.link.poll_read(context, &mut buffer) else {
            return false;
        };
        let Some(received) = result.ok().filter(|received| received.length > 0) else {
            // A caller that has gone altogether answers the NOP with a reset.
            self.hung_up = Some(now);
            self.conversation.telnet.send_command(Command::Nop);
            return true;
        };

        self.conversation.telnet.handle_urgent(received.urgent, now);
        let old_size = self.conversation.size;
        let mode = self.mode();
        let mut input = &buffer[..received.length];
        while !input.is_empty() {
            match self.conversation.hear(&mut input, now) {
                Some(Heard::Keys(keys)) => self.take_keys(&keys, mode, now),
                Some(Heard::Command(Command::Nop | Command::DataMark | Command::GoAhead)) => {
                    self.control
                        .handle_idle_command(&mut self.conversation.telnet, mode, now);
                }
                Some(Heard::Command(command)) => {
                    self.control
                        .handle_command(&mut self.conversation.telnet, mode, now);
                    self.obey(command, context);
                }
                None => self
                    .control
                    .handle_negotiation(&mut self.conversation.telnet, mode, now),
            }
        }

        if let Some(program) = &self.program
            && let Some(size) = self.conversation.size
            && Some(size) != old_size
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
            // The program is not reading, so the interrupt key would only wait behind the others.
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
        let our_echo = self.conversation.telnet.side(Side::Us, TelnetOption::ECHO);
        our_echo.state == QState::No && !self.control.is_engaged()
    }

    fn start_program(&mut self, now: Instant) -> std::io::Result<()> {
        // An Old Telnet caller may ask for the echo at any time, and is told when the program turns it off.
        let echoes = !self.caller_echoes() || self.conversation.is_old();
        self.program = Some(Program::start(
            self.words,
            &self.conversation.term(),
            self.conversation.size,
            echoes,
        )?);
        self.second_echo = echoes.then(SecondEcho::default);
        if self.caller_echoes()
            && let Some(second_echo) = &mut self.second_echo
        {
            second_echo.expect(&self.control.for_program, now);
        }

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
        let may_be_echoed = mode.echoes || !mode.reads_lines;
        if self.caller_echoes()
            && may_be_echoed
            && let Some(second_echo) = &mut self.second_echo
        {
            second_echo.expect(keys, now);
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

        // The exit is watched for, since a process that the program left behind may keep the terminal open.
        if self.exited.is_none() && pin!(program.child.wait()).poll(context).is_ready() {
            self.exited = Some(now);
        }

        let is_backed_up =
            self.conversation.telnet.backlog() >= BUFFER || !self.control.has_room_for_output();
        if is_backed_up {
            // Time spent waiting for the caller does not count against the program's last output.
            if let Some(exited) = &mut self.exited {
                *exited = now;
            }
            return false;
        }

        let mut buffer = [0; BUFFER];
        match program.poll_read(context, &mut buffer) {
            Poll::Pending if self.exited.is_none_or(|since| now < self.quiet_time(since)) => {
                return false;
            }
            Poll::Ready(Ok(length @ 1..)) if self.read_since_exit < MAX_AFTER_EXIT => {
                if self.exited.is_some() {
                    self.read_since_exit += length;
                }

                let mut output = &buffer[..length];
                if let Some(second_echo) = &mut self.second_echo {
                    output = second_echo.remove(output, now);
                }
                self.conversation.note_output();
                if self.conversation.is_old() {
                    self.control.handle_output(&old_site::to_ascii(output), now);
                } else {
                    self.control.handle_output(output, now);
                }
            }
            _ => self.has_ended = true,
        }
        true
    }
}
