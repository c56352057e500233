//! The call: dialling, listening and redialling. It knows nothing of what is said over the connection.

mod dial;
mod moving;

use std::net::SocketAddr;
use std::time::{Duration, Instant};

use super::common::Common;
use super::event::{PortEvent, Request};
use super::wire::Parting;
use crate::config::HostEntry;
use crate::config::settings::Settings;
use crate::notice::{Notice, Word};
pub use dial::{Also, Dial, Listen, Opened, Takes};
pub use moving::Move;
use moving::{LISTENING_PATIENCE, Moving};

/// A connection that ends sooner than this did not really work.
const SHORT_LIVED: Duration = Duration::from_secs(10);
const MAX_SHORT_LIVED: u32 = 4;
const MAX_QUICK_MOVES: u32 = 8;
const FIRST_RETRY: Duration = Duration::from_secs(1);
const LONGEST_RETRY: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Connection {
    /// Never opened.
    #[default]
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

/// How the last call ended, if that was not the user's doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum End {
    ClosedByHost,
    Failed,
}

/// Who is, or was last, at the other end.
#[derive(Debug, Default)]
enum Peer {
    #[default]
    Host,
    Caller(String),
    Executive,
    /// Two others, whose call has this name.
    Watched(String),
}

#[derive(Debug, Default)]
pub struct Call {
    state: Connection,
    /// The host of the present or last call out.
    host: Option<HostEntry>,
    peer: Peer,
    opened: Option<Instant>,
    last_end: Option<End>,
    /// Whether TLS is in use, and if so whether the certificate was checked.
    tls_verified: Option<bool>,
    redials: u32,
    short_lived: u32,
    /// Where to listen again after each call.
    wild: Option<Listen>,
    /// Where to listen if this call does not get through.
    fallback: Option<Listen>,
    moving: Option<Moving>,
    /// Whether `host` was named by another host, and not by the user.
    is_referred: bool,
    /// The moves in a row that each ended a short-lived connection.
    quick_moves: u32,
    /// Whether it listens unasked, as [`Takes::OneIfPossible`] says.
    is_standing_by: bool,
}

impl Call {
    pub fn state(&self) -> Connection {
        self.state
    }

    pub fn host(&self) -> Option<&HostEntry> {
        self.host.as_ref()
    }

    pub fn is_standing_by(&self) -> bool {
        self.is_standing_by && self.state == Connection::Listening
    }

    pub fn is_wild(&self) -> bool {
        self.wild.is_some()
    }

    pub fn has_answered(&self) -> bool {
        self.state == Connection::Open && matches!(self.peer, Peer::Caller(_))
    }

    /// Whether the present or last call is one between two others.
    pub fn is_watched(&self) -> bool {
        matches!(self.peer, Peer::Watched(_))
    }

    pub fn tls_verified(&self) -> Option<bool> {
        self.tls_verified.filter(|_| self.state == Connection::Open)
    }

    /// Whether the last call did not get through, or ended in an error.
    pub fn has_failed(&self) -> bool {
        self.last_end == Some(End::Failed)
    }

    pub fn details(&self, settings: &Settings) -> Option<Dial> {
        Some(Dial::new(&self.host.as_ref()?.address, settings))
    }

    /// Keys are then refused, since they were meant for a host that has gone, and may be the rest of a password.
    pub(super) fn has_lost_host(&self) -> bool {
        self.last_end.is_some() || self.is_moving() || self.is_watched()
    }

    pub(super) fn is_moving(&self) -> bool {
        self.moving.is_some()
    }

    pub(super) fn is_referred(&self) -> bool {
        self.is_referred
    }

    /// Whether hosts have been handing the call on as soon as they got it.
    pub fn is_bounced(&self, now: Instant) -> bool {
        self.quick_moves >= MAX_QUICK_MOVES && self.is_young(now)
    }

    fn is_young(&self, now: Instant) -> bool {
        self.opened.is_some_and(|opened| now < opened + SHORT_LIVED)
    }

    /// The host that is at the other end because we called it.
    pub fn callee(&self) -> Option<&HostEntry> {
        self.host().filter(|_| matches!(self.peer, Peer::Host))
    }

    pub fn caller(&self) -> Option<SocketAddr> {
        match &self.peer {
            Peer::Caller(address) => address.parse().ok(),
            _ => None,
        }
    }

    /// `None` until there is somebody to name.
    pub(super) fn name(&self) -> Option<&str> {
        if self.state == Connection::Listening {
            return Some("listening");
        }
        match &self.peer {
            Peer::Host => self.host.as_ref().map(|host| host.name.as_str()),
            Peer::Caller(name) | Peer::Watched(name) => Some(name),
            Peer::Executive => Some("executive"),
        }
    }

    fn peer_name(&self) -> &str {
        self.name().unwrap_or_default()
    }

    pub(super) fn require_free(&self) -> Result<(), Notice> {
        let name = self.peer_name();
        match self.state {
            Connection::Open => {
                Err(Word::Cant.saying(format!("{name} is connected; CLOSE first, or use TAB OPEN")))
            }
            Connection::Trying => {
                Err(Word::Cant.saying(format!("a call to {name} is under way; CLOSE aborts it")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn open(&mut self, host: HostEntry, also: Also, common: &mut Common) {
        self.host = Some(host);
        self.is_referred = false;
        self.peer = Peer::Host;
        self.dial_afresh(also, common);
    }

    pub(super) fn reconnect(&mut self, common: &mut Common) -> Result<(), Notice> {
        self.require_free()?;
        if self.host.is_none() {
            return Err(Word::Cant.saying("this tab has called no host yet"));
        }
        self.dial_afresh(Also::Nothing, common);
        Ok(())
    }

    /// The old connection has been closed.
    pub(super) fn move_to(&mut self, to: Move, common: &mut Common) {
        let moving = Moving::new(&to, common.now);
        let quick_moves = if self.is_young(common.now) {
            self.quick_moves + 1
        } else {
            0
        };

        match to {
            Move::Call(host) => {
                self.open(host, Also::Nothing, common);
                self.is_referred = true;
            }
            Move::Await(listen) => {
                self.begin(Connection::Listening);
                common.request(Request::Connect(None, Some(listen)));
            }
        }
        self.moving = Some(moving);
        self.quick_moves = quick_moves;
    }

    fn dial_afresh(&mut self, also: Also, common: &mut Common) {
        let Some(dial) = self.details(&common.settings) else {
            return;
        };
        self.begin(Connection::Trying);

        let listen = match also {
            Also::Nothing => None,
            Also::Listen(listen) => Some(listen),
            Also::ListenIfUnanswered(listen) => {
                self.fallback = Some(listen);
                None
            }
        };
        common.say(Word::Trying, dial.address.to_string());
        common.request(Request::Connect(Some(dial), listen));
    }

    /// For an attempt that the user has asked for.
    fn begin(&mut self, state: Connection) {
        self.state = state;
        self.last_end = None;
        self.fallback = None;
        self.is_standing_by = false;
        self.redials = 0;
        self.short_lived = 0;
        self.moving = None;
        self.quick_moves = 0;
    }

    pub(super) fn open_executive(&mut self, common: &mut Common) -> Result<(), Notice> {
        self.require_free()?;
        self.begin(Connection::Trying);
        self.host = None;
        self.peer = Peer::Executive;
        common.request(Request::ConnectExecutive);
        Ok(())
    }

    pub(super) fn listen(
        &mut self,
        listen: Listen,
        takes: Takes,
        common: &mut Common,
    ) -> Result<(), Notice> {
        if takes == Takes::OneIfUnanswered {
            self.fallback = Some(listen).filter(|_| self.state == Connection::Trying);
            return Ok(());
        }

        self.require_free()?;
        self.begin(Connection::Listening);
        self.is_standing_by = takes == Takes::OneIfPossible;
        self.wild = (takes == Takes::Many).then(|| listen.clone());
        common.request(Request::Connect(None, Some(listen)));
        Ok(())
    }

    pub(super) fn begin_watching(&mut self, name: &str) {
        *self = Self {
            state: Connection::Open,
            peer: Peer::Watched(name.into()),
            ..Self::default()
        };
    }

    pub(super) fn end_watching(&mut self) {
        self.state = Connection::Dropped;
    }

    pub(super) fn tame(&mut self) {
        self.wild = None;
    }

    pub(super) fn forget_host(&mut self) {
        *self = Self {
            state: self.state,
            ..Self::default()
        };
    }

    pub(super) fn handle_listening(&mut self, address: SocketAddr, common: &mut Common) {
        self.state = Connection::Listening;
        if let Some(wild) = self.wild.as_mut().filter(|_| self.moving.is_none()) {
            wild.address = address;
        }

        let reach = if address.ip().is_loopback() {
            "this machine"
        } else {
            "anyone who can reach it, unencrypted"
        };
        common.say(
            Word::Listening,
            format!(
                "on {address} (socket {:o}) for a call from {reach}",
                address.port()
            ),
        );
    }

    /// Returns the message for it.
    pub(super) fn handle_opened(&mut self, how: &Opened, common: &mut Common) -> Notice {
        let was_suspended = matches!(self.state, Connection::Suspended(_));
        let word = if was_suspended {
            Word::Restored
        } else {
            Word::Open
        };
        self.state = Connection::Open;
        self.opened = Some(common.now);
        self.last_end = None;
        self.fallback = None;
        self.tls_verified = None;
        self.moving = None;

        self.peer = match how {
            Opened::Dialled => {
                let dial = self.details(&common.settings);
                self.tls_verified = dial.filter(|dial| dial.address.tls).map(|dial| dial.verify);
                common.emit(PortEvent::Reached);
                Peer::Host
            }
            Opened::Answered(from) => Peer::Caller(from.to_string()),
            Opened::Executive => Peer::Executive,
        };
        match &self.peer {
            Peer::Caller(address) => word.saying(format!("call from {address}")),
            // The guide's section 4-E. TCP cannot take up a connection again, so the host's session is not the old one.
            _ if was_suspended => word.saying(format!(
                "{}; the host broke the connection, so this is a new one",
                self.peer_name()
            )),
            _ => word.saying(self.peer_name()),
        }
    }

    /// An attempt did not get through. Returns the message for it, if it is news.
    pub(super) fn handle_failed(&mut self, cause: Notice, common: &mut Common) -> Option<Notice> {
        if let Some(listen) = self.fallback.take() {
            self.state = Connection::Listening;
            self.wild = None;
            common.request(Request::Connect(None, Some(listen)));
            return Some(cause).filter(|cause| cause.word != Word::Refused);
        }

        if self.is_standing_by() {
            self.state = Connection::Idle;
            return Some(Word::Note.saying(format!("this end takes no call: {}", cause.text)));
        }

        if let Some(moving) = &mut self.moving
            && cause.word == Word::Refused
            && moving.retry(common.now)
        {
            return None;
        }

        self.last_end = Some(End::Failed);
        if self.moving.take().is_some() {
            self.state = Connection::Closed;
            self.listen_again(common);
            return Some(cause);
        }
        // What only the user can put right is not tried again: a refused password would get the account locked.
        if matches!(self.state, Connection::Suspended(_)) && cause.word != Word::Cant {
            return Some(self.suspend(&cause, common.now));
        }
        self.state = Connection::Closed;
        self.wild = None;
        Some(cause)
    }

    /// The connection ended from the other side: in order, or with this error. Returns the message for it.
    pub(super) fn handle_closed(&mut self, error: Option<String>, common: &mut Common) -> Notice {
        let name = self.peer_name();
        let (end, cause) = match error {
            Some(error) => (
                End::Failed,
                Word::ConnectionError.saying(format!("{name}: {error}")),
            ),
            None => (End::ClosedByHost, Word::Closed.saying(format!("by {name}"))),
        };
        self.state = Connection::Dropped;
        self.last_end = Some(end);

        let was_short = self.is_young(common.now);
        self.short_lived = if was_short { self.short_lived + 1 } else { 0 };
        self.redials = self.short_lived.saturating_sub(1);

        let may_redial =
            common.settings.reconnect && self.host.is_some() && matches!(self.peer, Peer::Host);
        if !may_redial {
            self.listen_again(common);
            cause
        } else if self.short_lived >= MAX_SHORT_LIVED {
            cause.word.saying(format!(
                "{}; not redialling after {MAX_SHORT_LIVED} short connections",
                cause.text
            ))
        } else {
            self.suspend(&cause, common.now)
        }
    }

    /// The user's CLOSE. Returns the message for it, if there was a connection or an attempt.
    pub(super) fn close(&mut self, common: &mut Common) -> Option<Notice> {
        let text = match self.state {
            Connection::Idle => return None,
            Connection::Closed | Connection::Dropped => None,
            Connection::Open => Some(format!("connection to {}", self.peer_name())),
            Connection::Trying | Connection::Suspended(_) => {
                Some(format!("no longer calling {}", self.peer_name()))
            }
            Connection::Listening => Some("no longer listening".into()),
        };
        if self.state != Connection::Open {
            self.wild = None;
        }
        self.begin(Connection::Closed);
        self.listen_again(common);
        text.map(|text| Word::Closed.saying(text))
    }

    fn listen_again(&mut self, common: &mut Common) {
        if let Some(listen) = self.wild.clone() {
            self.state = Connection::Listening;
            common.request(Request::Connect(None, Some(listen)));
        }
    }

    fn suspend(&mut self, cause: &Notice, now: Instant) -> Notice {
        let delay = FIRST_RETRY
            .saturating_mul(1 << self.redials.min(8))
            .min(LONGEST_RETRY);
        self.redials = self.redials.saturating_add(1);
        self.state = Connection::Suspended(Some(now + delay));
        Word::Suspended.saying(format!(
            "redialling in {} s, unless you CLOSE ({cause})",
            delay.as_secs()
        ))
    }

    fn stop_awaiting(&mut self, common: &mut Common) {
        common.request(Request::HangUp(Parting::default()));
        let cause = Word::HostNotResponding.saying(format!(
            "the move has failed: no call came in {} s",
            LISTENING_PATIENCE.as_secs()
        ));
        if let Some(notice) = self.handle_failed(cause, common) {
            common.emit(PortEvent::Notice(notice));
        }
    }

    pub(super) fn redial_due(&self) -> Option<Instant> {
        match self.state {
            Connection::Suspended(due) => due,
            _ => self.moving.as_ref()?.due,
        }
    }

    pub(super) fn redial(&mut self, common: &mut Common) {
        match &mut self.moving {
            Some(_) if self.state == Connection::Listening => return self.stop_awaiting(common),
            Some(moving) => moving.due = None,
            None => self.state = Connection::Suspended(None),
        }
        common.request(Request::Connect(self.details(&common.settings), None));
    }
}
