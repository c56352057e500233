//! Opening, closing and redialling.

use std::net::{IpAddr, SocketAddr};
use std::time::{Duration, Instant};

use super::login::Login;
use super::verdict::Record;
use super::{Parting, Port, Request, Session};
use crate::config::HostEntry;
use crate::config::address::Address;
use crate::config::settings::Settings;
use crate::config::values::Family;
use crate::notice::{Notice, Word};

/// A connection that ends sooner than this did not really work.
const SHORT_LIVED: Duration = Duration::from_secs(10);
const MAX_SHORT_LIVED: u32 = 4;
const FIRST_RETRY: Duration = Duration::from_secs(1);
const LONGEST_RETRY: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connection {
    /// Never opened.
    Idle,
    Trying,
    Listening,
    Open,
    /// Closed by the user, or never got through.
    Closed,
    /// Closed from the other end.
    Dropped,
    /// Dropped, and to be dialled again: at this time, or else right now.
    Suspended(Option<Instant>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dial {
    pub address: Address,
    pub timeout: Duration,
    pub family: Family,
    pub bind: Option<IpAddr>,
    pub ca: Option<String>,
    pub verify: bool,
}

impl Dial {
    pub fn new(address: &Address, settings: &Settings) -> Self {
        Self {
            address: Address {
                tls: address.tls || settings.tls,
                ..address.clone()
            },
            timeout: settings.connect_timeout,
            family: settings.family,
            bind: settings.bind,
            ca: settings.ca.0.clone(),
            verify: settings.verify,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listen {
    pub address: SocketAddr,
    /// The one host whose call is taken.
    pub only_from: Option<String>,
}

/// How a connection came about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Opened {
    Dialled,
    Answered(SocketAddr),
    Executive,
}

#[derive(Debug, Default)]
pub(super) struct Redial {
    attempts: u32,
    short_lived: u32,
    logins: Record,
}

impl Port {
    pub fn is_open(&self) -> bool {
        self.connection == Connection::Open
    }

    /// What the tab is called.
    pub fn name(&self) -> &str {
        match &self.host {
            _ if self.connection == Connection::Listening => "listening",
            Some(host) if !self.session.answered => &host.name,
            _ if self.number == super::PortNumber::TAPE => "tape",
            _ if self.session.peer.is_empty() => "new",
            _ => &self.session.peer,
        }
    }

    fn require_free(&self) -> Result<(), Notice> {
        match self.connection {
            Connection::Open => Err(Word::Cant.saying(format!(
                "{} is connected; CLOSE first, or use TAB OPEN",
                self.name()
            ))),
            Connection::Trying => Err(Word::Cant.saying(format!(
                "a call to {} is under way; CLOSE aborts it",
                self.name()
            ))),
            _ => Ok(()),
        }
    }

    /// Calls `host`, and takes a call as well if `listen` is given.
    pub fn open(&mut self, host: HostEntry, listen: Option<Listen>) -> Result<(), Notice> {
        self.require_free()?;
        (self.configured, self.redial) = (host.settings.clone(), Redial::default());
        self.host = Some(host);
        self.session.answered = false;
        self.apply_settings();
        self.dial(Connection::Trying, listen);
        Ok(())
    }

    pub fn reconnect(&mut self) -> Result<(), Notice> {
        self.require_free()?;
        if self.host.is_none() {
            return Err(Word::Cant.saying("this tab has called no host yet"));
        }
        (self.redial.attempts, self.redial.short_lived) = (0, 0);
        self.redial.logins.give_benefit_of_doubt();
        self.dial(Connection::Trying, None);
        Ok(())
    }

    pub fn open_executive(&mut self) -> Result<(), Notice> {
        self.require_free()?;
        (self.connection, self.host) = (Connection::Trying, None);
        self.outbox.requests.push_back(Request::ConnectExecutive);
        Ok(())
    }

    fn dial(&mut self, state: Connection, listen: Option<Listen>) {
        let Some(dial) = self.call_details() else {
            return;
        };
        if state == Connection::Trying {
            self.say(Word::Trying, dial.address.to_string());
        }
        self.connection = state;
        self.outbox
            .requests
            .push_back(Request::Connect(Some(dial), listen));
    }

    pub fn call_details(&self) -> Option<Dial> {
        Some(Dial::new(&self.host.as_ref()?.address, &self.settings))
    }

    /// Takes one call, or with `wild` one after another.
    pub fn listen(&mut self, listen: Listen, wild: bool) -> Result<(), Notice> {
        self.require_free()?;
        (self.wild, self.input.after_drop) = (wild.then(|| listen.clone()), false);
        self.connection = Connection::Listening;
        self.outbox
            .requests
            .push_back(Request::Connect(None, Some(listen)));
        Ok(())
    }

    pub fn stop_listening(&mut self) {
        self.wild = None;
        if self.connection == Connection::Listening {
            self.close();
        }
    }

    pub fn handle_listening(&mut self, address: SocketAddr) {
        self.connection = Connection::Listening;
        self.wild.iter_mut().for_each(|wild| wild.address = address);
        let reach = if address.ip().is_loopback() {
            "this machine"
        } else {
            "anyone who can reach it, unencrypted"
        };
        self.say(
            Word::Listening,
            format!(
                "on {address} (socket {:o}) for a call from {reach}",
                address.port()
            ),
        );
    }

    pub fn handle_opened(&mut self, how: Opened) {
        self.finish_display();
        let restored = matches!(self.connection, Connection::Suspended(_));
        self.session = Session::new(self.now);
        match how {
            Opened::Dialled => {
                let dial = self.call_details();
                self.session.tls_verified =
                    dial.filter(|dial| dial.address.tls).map(|dial| dial.verify);
                self.session.peer = self.name().into();
                if self.redial.logins.objection().is_none() {
                    self.session.login = Login::new(&self.settings, self.now);
                }
            }
            Opened::Answered(from) => {
                (self.session.peer, self.session.answered) = (from.to_string(), true)
            }
            Opened::Executive => self.session.peer = "executive".into(),
        }
        let text = match self.redial.logins.objection() {
            _ if self.session.answered => format!("call from {}", self.session.peer),
            Some(objection) => format!("{}; {objection}", self.name()),
            None => self.name().into(),
        };
        self.connection = Connection::Open;
        self.announce(if restored { Word::Restored } else { Word::Open }.saying(text));
        self.outbox.requests.push_back(Request::ReopenLog);
        let type_ahead = self.take_type_ahead();
        self.apply_settings();
        self.send_type_ahead(&type_ahead);
        self.continue_login("");
    }

    /// An attempt did not get through.
    pub fn handle_failed(&mut self, cause: Notice) {
        if matches!(self.connection, Connection::Suspended(_)) {
            self.suspend(&cause.to_string());
        } else {
            (self.connection, self.wild) = (Connection::Closed, None);
            self.drop_type_ahead(true);
            self.announce(cause);
        }
    }

    /// The connection ended from the other side: in order, or with this error.
    pub fn handle_closed(&mut self, error: Option<String>) {
        let name = self.name().to_owned();
        let cause = match error {
            Some(error) => Word::ConnectionError.saying(format!("{name}: {error}")),
            None => Word::Closed.saying(format!("by {name}")),
        };
        self.end_session(Connection::Dropped);
        let is_short = self.now.duration_since(self.session.opened) < SHORT_LIVED;
        self.redial.short_lived = if is_short {
            self.redial.short_lived + 1
        } else {
            0
        };
        self.redial.attempts = self.redial.short_lived.saturating_sub(1);
        if !self.settings.reconnect || self.host.is_none() || self.session.answered {
            self.announce(cause);
            self.listen_again();
        } else if self.redial.short_lived >= MAX_SHORT_LIVED {
            let text = format!(
                "{}; not redialling after {MAX_SHORT_LIVED} short connections",
                cause.text
            );
            self.announce(cause.word.saying(text));
        } else {
            self.suspend(&cause.to_string());
        }
    }

    /// Closes the connection or aborts the attempt. Returns whether there was either.
    pub fn close(&mut self) -> bool {
        let text = match self.connection {
            Connection::Open => format!("connection to {}", self.name()),
            Connection::Trying | Connection::Suspended(_) => {
                format!("no longer calling {}", self.name())
            }
            Connection::Listening => "no longer listening".into(),
            Connection::Dropped => {
                self.connection = Connection::Closed;
                self.input.after_drop = false;
                return false;
            }
            Connection::Idle | Connection::Closed => return false,
        };
        if self.is_open() {
            self.end_session(Connection::Closed);
        } else {
            (self.connection, self.wild) = (Connection::Closed, None);
            self.drop_type_ahead(false);
            self.outbox
                .requests
                .push_back(Request::HangUp(Parting::default()));
        }
        self.announce(Word::Closed.saying(text));
        self.listen_again();
        true
    }

    fn end_session(&mut self, state: Connection) {
        let parting = if state == Connection::Dropped {
            Parting::default()
        } else {
            self.part()
        };
        self.abandon_input(state == Connection::Dropped);
        self.connection = state;
        self.outbox.requests.push_back(Request::HangUp(parting));
        self.release_script();
        if let Some(login) = self.session.login.take() {
            self.redial.logins.note(login.verdict(self.now));
        }
        self.session.inbox = Default::default();
        self.session.queue = Default::default();
        self.session.imposed = Default::default();
        self.session.predictor.clear();
        self.apply_settings();
    }

    fn listen_again(&mut self) {
        if let Some(listen) = self.wild.clone() {
            self.connection = Connection::Listening;
            self.outbox
                .requests
                .push_back(Request::Connect(None, Some(listen)));
        }
    }

    fn suspend(&mut self, cause: &str) {
        let delay = FIRST_RETRY
            .saturating_mul(1 << self.redial.attempts.min(8))
            .min(LONGEST_RETRY);
        self.redial.attempts = self.redial.attempts.saturating_add(1);
        self.connection = Connection::Suspended(Some(self.now + delay));
        self.announce(Word::Suspended.saying(format!(
            "redialling in {} s, unless you CLOSE ({cause})",
            delay.as_secs()
        )));
    }

    pub(super) fn redial_due(&self) -> Option<Instant> {
        if let Connection::Suspended(due) = self.connection {
            due
        } else {
            None
        }
    }

    pub(super) fn redial_if_due(&mut self) {
        if self.redial_due().is_some_and(|due| due <= self.now) {
            self.dial(Connection::Suspended(None), None);
        }
    }

    /// A message that is also a step of the timeline.
    fn announce(&mut self, notice: Notice) {
        self.record_note(notice.to_string());
        self.outbox.messages.push(notice);
    }
}
