//! One TIP port: its settings, its echo and transmit modes, and Rubin's streams. No I/O and no clock.
//!
//! The owner says what happened (`handle_*`, `type_key`), lets the port work (`advance`), and then takes what it must
//! do from `poll_transmit` and the [`Outbox`].

mod connection;
mod display;
mod ibm2741;
mod inbox;
mod lines;
mod login;
pub mod modes;
mod paste;
mod predict;
pub mod prompt;
mod receive;
mod secret;
mod send;
mod serial;
mod session;
mod subnegotiation;
#[cfg(test)]
mod tests;
pub mod timeline;
mod typing;
mod verdict;
pub mod wishes;

use std::collections::VecDeque;
use std::fmt;
use std::time::Instant;

use crate::config::HostEntry;
use crate::config::rules::Answer;
use crate::config::settings::{Overrides, Setting, Settings};
use crate::notice::{Notice, Word};
use crate::protocol::{Side, TelnetOption};
use crate::screen::Screen;
use crate::screen::encoding::Encoding;
use crate::size::WindowSize;
pub use connection::{Connection, Dial, Listen, Opened};
use display::Display;
pub use paste::PastePart;
pub use receive::ZmodemOffer;
pub use send::Parting;
pub use session::{Session, Traffic};
use timeline::Timeline;
use typing::Input;

/// Written in octal, as on the TIP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PortNumber(pub u8);

impl PortNumber {
    pub const TAPE: Self = Self(0o77);

    pub fn parse(text: &str) -> Option<Self> {
        u8::from_str_radix(text, 8).ok().map(Self)
    }
}

impl fmt::Display for PortNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:o}", self.0)
    }
}

/// What the port needs done in the world.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    /// Make the call, take one, or both, of which the first wins.
    Connect(Option<Dial>, Option<Listen>),
    ConnectExecutive,
    /// Close, once the host has been sent what is left.
    HangUp(Parting),
    FetchAnswer(Answer),
    /// The `log` setting, or the host in it, may have changed.
    ReopenLog,
    /// Stop the file transfer or SEND FILE.
    CancelTransfer,
}

/// Where received text goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sink {
    #[default]
    Screen,
    /// To [`Outbox::raw`], for the filter.
    Stream,
    /// To [`Outbox::raw`], undecoded, for a file transfer.
    Transfer,
    /// To [`Outbox::raw`], to be shown on another port.
    Diverted(PortNumber),
}

/// What the port has for its owner, who empties it after each turn.
#[derive(Debug, Default)]
pub struct Outbox {
    pub requests: VecDeque<Request>,
    pub messages: Vec<Notice>,
    pub bell: bool,
    pub raw: Vec<u8>,
    /// What entered RECEIVED, while somebody sets this to `Some`.
    pub shown: Option<String>,
    /// The same, for BROADCAST, which looks for an echo in it.
    pub heard: Option<String>,
    /// The timeline as JSON Lines, likewise.
    pub trace: Option<String>,
    /// Lines that came after Old Telnet's octal 207.
    pub host_commands: Vec<String>,
    pub zmodem: Option<ZmodemOffer>,
    /// Whether anything may look different.
    pub changed: bool,
    /// Whether text was shown.
    pub activity: bool,
}

pub struct Port {
    pub number: PortNumber,
    pub screen: Screen,
    /// The host of the present or last call out.
    pub host: Option<HostEntry>,
    pub connection: Connection,
    /// The present or last connection's state.
    pub session: Session,
    pub timeline: Timeline,
    pub outbox: Outbox,
    pub sink: Sink,
    /// What a transfer is doing, in words.
    pub progress: Option<String>,
    settings: Settings,
    /// The configuration's settings for this host, and over them the user's own choices.
    configured: Overrides,
    chosen: Overrides,
    input: Input,
    display: Display,
    redial: connection::Redial,
    /// Where to listen again after each call.
    wild: Option<Listen>,
    window: WindowSize,
    /// Whether the screen is wider than the window.
    is_cropped: bool,
    now: Instant,
}

impl Port {
    pub fn new(
        number: PortNumber,
        configured: Overrides,
        window: WindowSize,
        now: Instant,
    ) -> Self {
        let settings = configured.settings();
        let mut port = Self {
            number,
            screen: Screen::new(window, 0),
            host: None,
            connection: Connection::Idle,
            session: Session::new(now),
            timeline: Timeline::default(),
            outbox: Outbox::default(),
            sink: Sink::Screen,
            progress: None,
            settings,
            configured,
            chosen: Overrides::default(),
            input: Input::default(),
            display: Display::default(),
            redial: connection::Redial::default(),
            wild: None,
            window,
            is_cropped: false,
            now,
        };
        port.apply_settings();
        port
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// A choice of the user's. It acts at once, and holds for this port's later connections.
    pub fn choose(&mut self, setting: Setting, value: &str) -> Result<(), String> {
        self.chosen.set(setting, value)?;
        self.session.imposed.remove(setting);
        self.setting_changed(setting);
        Ok(())
    }

    /// A choice of the host's, which ends with the connection.
    pub fn impose(&mut self, setting: Setting, value: &str) -> Result<(), String> {
        self.session.imposed.set(setting, value)?;
        self.setting_changed(setting);
        Ok(())
    }

    /// Closes, and forgets every choice.
    pub fn reset(&mut self, configured: Overrides) {
        self.wild = None;
        self.close();
        self.flush_input();
        (self.configured, self.chosen, self.host) = (configured, Overrides::default(), None);
        self.apply_settings();
        self.outbox.requests.push_back(Request::ReopenLog);
    }

    fn setting_changed(&mut self, setting: Setting) {
        self.forget_wishes_for(setting);
        self.apply_settings();
        self.send_serial_setting(setting);
        if setting == Setting::Log {
            self.outbox.requests.push_back(Request::ReopenLog);
        }
    }

    fn apply_settings(&mut self) {
        self.settings = self
            .configured
            .with(&self.chosen)
            .with(&self.session.imposed)
            .settings();
        self.configure_screen();
        self.resize(self.window);
        if self.is_open() {
            self.apply_wishes();
            self.handle_events();
            self.adjust_to_modes();
        }
        self.outbox.changed = true;
    }

    fn configure_screen(&mut self) {
        self.screen.configure(
            self.settings.scrollback.0 as usize,
            self.encoding() == Encoding::Cp437,
        );
    }

    /// `window` is the room that RECEIVED has.
    pub fn resize(&mut self, window: WindowSize) {
        self.window = window;
        let before = self.screen.size();
        // A full-screen program that is not told the size would never redraw what was cut off.
        self.is_cropped = self.screen.is_alternate()
            && !self.is_on(Side::Us, TelnetOption::NAWS)
            && window.columns < before.columns;
        self.screen
            .resize(
                self.settings
                    .size
                    .unwrap_or(if self.is_cropped { before } else { window }),
            );
        if self.screen.size() != before {
            self.session.predictor.clear();
            self.report_size();
        }
    }

    /// Sets the time for what follows.
    pub fn set_time(&mut self, now: Instant) {
        self.now = now;
    }

    /// Does what is due, and at most about `budget` cells' worth of received text. Returns whether more is ready.
    pub fn advance(&mut self, mut budget: usize) -> bool {
        if self.poll_timeout().is_some_and(|due| due <= self.now) {
            self.handle_timeouts();
        }
        self.continue_paste();
        while budget > 0 {
            self.show_received(&mut budget);
            if budget == 0 || !self.parse_next(&mut budget) {
                break;
            }
        }
        budget == 0
    }

    fn handle_timeouts(&mut self) {
        self.outbox.changed = true;
        self.redial_if_due();
        if self.is_open() {
            self.session.telnet.handle_timeout(self.now);
            self.session.predictor.expire(self.now);
            self.check_login_timeout();
            self.give_up_status_if_due();
            self.end_serial_break_if_due();
            self.send_keepalive_if_due();
            self.handle_events();
        }
    }

    /// When [`advance`](Self::advance) next has something to do, if nothing else happens.
    pub fn poll_timeout(&self) -> Option<Instant> {
        let session = &self.session;
        let while_open = self.is_open().then(|| {
            let login = session.login.as_ref().and_then(login::Login::deadline);
            let own = [
                self.keepalive_due(),
                self.send_due(),
                self.paste_due(),
                session.serial_break_ends,
            ];
            // Guesses that do not show can wait for the next key or echo to expire them.
            let guess = session
                .predictor
                .deadline()
                .filter(|_| !self.predicted().is_empty());
            own.into_iter().chain([
                session.telnet.poll_timeout(),
                guess,
                login,
                session.options.status_due,
            ])
        });
        while_open
            .into_iter()
            .flatten()
            .chain([self.redial_due(), self.display_due()])
            .flatten()
            .min()
    }

    pub fn say(&mut self, word: Word, text: impl AsRef<str>) {
        self.outbox.messages.push(word.saying(text));
    }

    fn ring(&mut self) {
        self.outbox.bell = true;
    }
}
