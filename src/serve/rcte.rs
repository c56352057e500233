//! RCTE (Remote Controlled Transmission and Echoing, RFC 726) in front of a pseudo terminal, with
//! no I/O. All keys and all output pass through it.
//!
//! A *break* is a key, here any control key, after which the caller prints nothing more until the
//! server answers with a *reset*. The reset says whether the caller is to print the next text.
//!
//! While the program reads lines, the caller prints its own text and sends it at each control key. The terminal driver
//! echoes that text too, so output is held for a moment and the second copy is taken out. A break reset may only answer
//! a break, so any change of mode between two breaks ends RCTE, and it is offered again once the mode is steady.

use std::collections::VecDeque;
use std::mem;
use std::time::{Duration, Instant};

use memchr::memmem;

use crate::protocol::Side::Us;
use crate::protocol::options::rcte::{Classes, Reset};
use crate::protocol::{QState, Telnet, TelnetOption as O};

/// A program that is quiet this long after a line has set its mode for the next.
const SETTLE: Duration = Duration::from_millis(20);
const LONGEST_SETTLE: Duration = Duration::from_millis(100);
/// A shell reads lines only while it runs a command. Short commands should not start RCTE.
const STEADY: Duration = Duration::from_millis(150);
/// No portable call reports a change of mode, so it is looked for: often at first, then as seldom as this.
const SHORTEST_LOOK: Duration = Duration::from_millis(25);
const LONGEST_LOOK: Duration = Duration::from_millis(250);
/// More type-ahead than this is a paste, which remote echo takes faster.
const BULK: usize = 1024;
const MAX_HELD: usize = 16 << 10;
const XON: u8 = 0x11;
const XOFF: u8 = 0x13;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mode {
    pub reads_lines: bool,
    pub echoes: bool,
}

pub struct EchoControl {
    may_offer: bool,
    /// After Ctrl-S, the echo would come too late to be taken out.
    is_stopped: bool,
    state: QState,
    /// Whether the reset in force lets the caller print text. `None` from a break until the next reset.
    reset: Option<bool>,
    /// Keys that wait for their reset.
    type_ahead: VecDeque<u8>,
    pub for_program: Vec<u8>,
    /// Text that the caller has printed, and that the output will repeat.
    printed: Vec<u8>,
    /// Whether output has followed the last reset, and so may stand between the caller's text and its cursor.
    has_overprinted: bool,
    /// Output that waits for the program to settle, so that `printed` can be taken out of it.
    held: Vec<u8>,
    settling_since: Option<Instant>,
    last_traffic: Instant,
}

impl EchoControl {
    pub fn new(may_offer: bool, now: Instant) -> Self {
        Self {
            may_offer,
            is_stopped: false,
            state: QState::No,
            reset: None,
            type_ahead: VecDeque::new(),
            for_program: Vec::new(),
            printed: Vec::new(),
            has_overprinted: false,
            held: Vec::new(),
            settling_since: None,
            last_traffic: now,
        }
    }

    pub fn is_engaged(&self) -> bool {
        matches!(self.state, QState::Yes | QState::WantNo(_))
    }

    pub fn waiting_keys(&self) -> usize {
        self.type_ahead.len() + self.for_program.len()
    }

    pub fn has_room_for_output(&self) -> bool {
        self.held.len() < MAX_HELD
    }

    pub fn handle_keys(&mut self, keys: &[u8], mode: Mode, now: Instant) {
        self.last_traffic = now;
        if let Some(&key) = keys.iter().rfind(|key| [XON, XOFF].contains(key)) {
            self.is_stopped = key == XOFF;
        }
        self.type_ahead.extend(keys);
        self.pass_keys(mode, now);
    }

    pub fn handle_output(&mut self, bytes: &[u8], now: Instant) {
        self.last_traffic = now;
        self.held.extend_from_slice(bytes);
    }

    pub fn discard_output(&mut self) {
        self.held = Vec::new();
        self.printed = Vec::new();
    }

    pub fn discard_keys(&mut self) {
        self.type_ahead = VecDeque::new();
        self.for_program = Vec::new();
    }

    /// Follows the option. Call it after every frame, since the keys on either side of one are treated differently.
    pub fn handle_negotiation(&mut self, telnet: &mut Telnet, mode: Mode, now: Instant) {
        let state = telnet.side(Us, O::RCTE).state;
        let before = mem::replace(&mut self.state, state);
        if before == state {
            return;
        }

        match state {
            QState::Yes => {
                self.settling_since = Some(now);
                self.last_traffic = now;
            }
            QState::No => {
                // A caller that refused RCTE, or ended it, is not offered it again.
                self.may_offer &= matches!(before, QState::WantNo(_));
                self.reset = None;
                if !matches!(before, QState::WantYes(_)) {
                    telnet.request(Us, O::ECHO, true, now);
                }
            }
            _ => {}
        }
        self.pass_keys(mode, now);
    }

    /// A Telnet command counts as a break. It cannot be queued among the keys that wait, so it ends RCTE.
    pub fn handle_command(&mut self, telnet: &mut Telnet, mode: Mode, now: Instant) {
        self.reset = None;
        self.fall_back(telnet, mode, now);
    }

    /// A command that does nothing to the program, such as a keepalive, only needs its reset, unless another is owed.
    pub fn handle_idle_command(&mut self, telnet: &mut Telnet, mode: Mode, now: Instant) {
        self.handle_negotiation(telnet, mode, now);
        if self.state != QState::Yes {
            return;
        }

        let is_in_step = self.reset.take().is_some() && self.type_ahead.is_empty();
        if !is_in_step {
            self.fall_back(telnet, mode, now);
        }
    }

    /// Ends RCTE, and goes back to remote echo.
    fn fall_back(&mut self, telnet: &mut Telnet, mode: Mode, now: Instant) {
        if self.state == QState::Yes {
            telnet.request(Us, O::RCTE, false, now);
            telnet.request(Us, O::ECHO, true, now);
            self.last_traffic = now;
            self.handle_negotiation(telnet, mode, now);
        }
    }

    /// Gives the program the keys up to the next break, or all of them if RCTE is off.
    fn pass_keys(&mut self, mode: Mode, now: Instant) {
        while let Some(prints) = self.reset
            && let Some(&key) = self.type_ahead.front()
        {
            let is_break = Classes::CONTROLS.contains(key.into());

            // A key that raises a signal would flush the echo that is to be taken out, so it waits for that echo.
            let may_signal = is_break && key != b'\r';
            let awaits_echo = !self.printed.is_empty() && self.state == QState::Yes;
            if may_signal && awaits_echo {
                return;
            }

            self.type_ahead.pop_front();
            self.for_program.push(key);
            self.settling_since.get_or_insert(now);

            // As on any terminal, a shell may show again, after its prompt, what was typed before that.
            let echo_is_a_repeat = if mode.reads_lines {
                mode.echoes
            } else {
                !self.has_overprinted
            };
            if is_break {
                self.reset = None;
            } else if prints && echo_is_a_repeat {
                self.printed.push(key);
            }
        }

        if self.state != QState::Yes {
            self.for_program.extend(self.type_ahead.drain(..));
        }
    }

    fn settled_at(&self) -> Option<Instant> {
        self.settling_since
            .map(|since| (self.last_traffic.max(since) + SETTLE).min(since + LONGEST_SETTLE))
    }

    /// Sends the output that is due, and whatever the program's mode calls for.
    pub fn advance(&mut self, telnet: &mut Telnet, mode: Mode, now: Instant) {
        let is_settling = self.settled_at().is_some_and(|time| now < time);
        if is_settling && self.has_room_for_output() {
            return;
        }
        self.settling_since = None;

        let is_stale = self.reset.is_some_and(|prints| prints != mode.echoes);
        let is_paste = self.type_ahead.len() > BULK;
        if !mode.reads_lines || is_stale || self.is_stopped || is_paste {
            self.fall_back(telnet, mode, now);
        }
        self.release_output(telnet);

        let owes_reset = self.state == QState::Yes && self.reset.is_none();
        let reads_lines_steadily = mode.reads_lines && now >= self.last_traffic + STEADY;
        if owes_reset {
            telnet.send_subnegotiation(O::RCTE, &Reset::for_lines(mode.echoes).encode());
            self.reset = Some(mode.echoes);
            self.has_overprinted = false;
            self.pass_keys(mode, now);
        } else if !self.type_ahead.is_empty() {
            self.pass_keys(mode, now);
        } else if self.could_offer(telnet) && reads_lines_steadily {
            telnet.request(Us, O::RCTE, true, now);
            self.handle_negotiation(telnet, mode, now);
        }
    }

    /// Sends the output that is held, less the text that the caller has printed for itself.
    pub fn release_output(&mut self, telnet: &mut Telnet) {
        let printed = mem::take(&mut self.printed);
        if let Some(at) = memmem::find(&self.held, &printed) {
            self.held.drain(at..at + printed.len());
        }

        self.has_overprinted |= !self.held.is_empty();
        telnet.send_text(&self.held);
        self.held.clear();
    }

    fn could_offer(&self, telnet: &Telnet) -> bool {
        self.may_offer
            && !self.is_stopped
            && self.state == QState::No
            && self.for_program.is_empty()
            && telnet.is_enabled(Us, O::ECHO)
    }

    pub fn deadline(&self, telnet: &Telnet, now: Instant) -> Option<Instant> {
        let quiet = now.duration_since(self.last_traffic);
        let look = (self.state == QState::Yes)
            .then(|| now + (quiet / 8).clamp(SHORTEST_LOOK, LONGEST_LOOK));
        let offer =
            (self.could_offer(telnet) && quiet < STEADY).then(|| self.last_traffic + STEADY);
        self.settled_at().or(look).or(offer)
    }
}
