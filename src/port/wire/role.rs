//! What this end is to the other.

use crate::config::address::{Address, TELNET_PORT};
use crate::config::settings::Settings;
use crate::port::Opened;

/// It holds for the length of a connection.
#[derive(Clone, Debug, Default)]
pub struct Role {
    pub is_answering: bool,
    /// Whether the address is one at which a client speaks first.
    pub expects_requests: bool,
    /// The name before the `@` of the address.
    pub address_user: Option<String>,
    /// With no screen, nothing can be edited, echoed or formatted here.
    pub has_screen: bool,
}

impl Role {
    /// `address` is that of the port's last call out.
    pub fn new(how: &Opened, address: Option<&Address>, has_screen: bool) -> Self {
        let address = address.filter(|_| *how == Opened::Dialled);
        let is_telnets_own = |port: Option<u16>| port.is_none_or(|port| port == TELNET_PORT);
        Self {
            is_answering: matches!(how, Opened::Answered(_)),
            expects_requests: address
                .is_some_and(|address| address.negotiate || is_telnets_own(address.port)),
            address_user: address.and_then(|address| address.user.clone()),
            has_screen,
        }
    }

    pub fn user<'a>(&'a self, settings: &'a Settings) -> Option<&'a str> {
        settings.user.0.as_deref().or(self.address_user.as_deref())
    }
}
