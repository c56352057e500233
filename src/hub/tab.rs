//! A tab: a TIP port, and what commands have set up around it.

use std::net::{IpAddr, SocketAddr};

use super::ViewId;
use super::question::Inquiry;
use crate::config::HostEntry;
use crate::notice::Notice;
use crate::port::{Listen, Port, PortEvent, PortNumber, Takes};

/// The characters of a tab's own name. A host name's longest label is 63.
pub const MAX_NAME: usize = 64;

/// Unlike a port number, it is never given to another tab.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct TabId(u64);

impl TabId {
    pub(super) fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

/// The TIP's parameters for a connection made by hand. `None` is any.
#[derive(Clone, Debug, Default)]
pub struct ManualCall {
    pub send_host: Option<HostEntry>,
    pub receive_host: Option<HostEntry>,
    pub send_socket: Option<u16>,
    pub receive_socket: Option<u16>,
    /// Whether SEND TO WILD has been given, and whether RECEIVE FROM WILD has.
    pub sends_to_wild: bool,
    pub receives_from_wild: bool,
    /// The local address that LISTEN named.
    pub address: Option<IpAddr>,
}

impl ManualCall {
    pub fn is_complete(&self) -> bool {
        let has_hosts = self.send_host.is_some() && self.receive_host.is_some();
        has_hosts && self.send_socket.is_some() && self.receive_socket.is_some()
    }
}

/// How often a tab has shown text and rung. A view compares it with what it saw last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub texts: u64,
    pub bells: u64,
}

pub struct Tab {
    id: TabId,
    pub port: Port,
    /// What the user calls it, in place of its host's name.
    pub given_name: Option<String>,
    /// The view that last typed in it, whose size it has.
    pub typist: Option<ViewId>,
    pub manual: ManualCall,
    pub inquiry: Inquiry,
    pub captured_by: Option<PortNumber>,
    diverted_to: Option<PortNumber>,
    pub is_logged: bool,
    pub is_recorded: bool,
    tally: Tally,
}

impl Tab {
    pub(super) fn new(id: TabId, port: Port) -> Self {
        Self {
            id,
            port,
            given_name: None,
            typist: None,
            manual: ManualCall::default(),
            inquiry: Inquiry::default(),
            captured_by: None,
            diverted_to: None,
            is_logged: false,
            is_recorded: false,
            tally: Tally::default(),
        }
    }

    pub fn id(&self) -> TabId {
        self.id
    }

    pub fn name(&self) -> &str {
        self.given_name.as_deref().unwrap_or(self.port.name())
    }

    /// Whether it has called a host of this group.
    pub fn is_in(&self, group: &str) -> bool {
        self.port
            .call()
            .callee()
            .is_some_and(|host| host.is_in(group))
    }

    pub fn tally(&self) -> Tally {
        self.tally
    }

    pub fn diverted_to(&self) -> Option<PortNumber> {
        self.diverted_to
    }

    /// Sends this port's text to another's screen, or with `None` to its own again.
    pub fn divert(&mut self, target: Option<PortNumber>) {
        self.diverted_to = target;
        self.port.set_diverted(target.is_some());
    }

    /// Takes one call after another, from anybody.
    pub fn make_wild(&mut self, address: SocketAddr) -> Result<(), Notice> {
        let listen = Listen {
            address,
            only_from: None,
        };
        self.port.listen(listen, Takes::Many)?;
        self.manual.address = Some(address.ip());
        Ok(())
    }

    pub(super) fn poll_event(&mut self) -> Option<PortEvent> {
        let event = self.port.poll_event()?;
        match event {
            PortEvent::Text(_) => self.tally.texts += 1,
            PortEvent::Bell => self.tally.bells += 1,
            _ => {}
        }
        Some(event)
    }
}
