//! Giving a host a tab. A console often takes one call only, so a host that has a tab keeps it.

use super::{Hub, MAX_NAME, Tab, TabId};
use crate::config::address::TELNET_PORT;
use crate::config::{Config, HostEntry};
use crate::notice::Notice;
use crate::port::{Also, Connection, Room};
use crate::screen::text::printable;

/// The tab that the host has, redialled if it is closed, or else a new one.
pub fn place(
    hub: &mut Hub,
    host: HostEntry,
    name: Option<&str>,
    room: Room,
) -> Result<TabId, Notice> {
    let name = name.map(str::trim).filter(|name| !name.is_empty());
    let name: Option<String> = name.map(|name| printable(name).chars().take(MAX_NAME).collect());

    let is_wanted = |tab: &&Tab| {
        is_for(tab, &host, &hub.config) && name.as_ref().is_none_or(|name| name == tab.name())
    };
    if let Some(id) = hub.tabs().iter().find(is_wanted).map(Tab::id) {
        let port = &mut hub.nearest_mut(id).port;
        if matches!(
            port.call().state(),
            Connection::Closed | Connection::Dropped
        ) {
            port.reconnect()?;
        }
        return Ok(id);
    }

    let id = match hub.tabs() {
        [only] if is_unused(only) => only.id(),
        _ => hub.open_tab(room)?,
    };
    let tab = hub.nearest_mut(id);
    tab.given_name = name;
    tab.port.open(host, Also::Nothing)?;
    Ok(id)
}

/// Keys that were typed ahead were not meant for a host that somebody else chose.
fn is_unused(tab: &Tab) -> bool {
    let port = &tab.port;
    let has_keys = port
        .pending()
        .is_some_and(|keys| keys != Default::default());
    port.call().state() == Connection::Idle
        && !port.screen().is_used()
        && !has_keys
        && tab.given_name.is_none()
}

/// Two hosts of the book are two even at one address, since they may be reached or logged in to differently.
fn is_for(tab: &Tab, wanted: &HostEntry, config: &Config) -> bool {
    let Some(host) = tab.port.call().callee() else {
        return false;
    };
    let place = |host: &HostEntry| {
        let address = &host.address;
        let port = address.port.unwrap_or(TELNET_PORT);
        (
            address.host.to_lowercase(),
            port,
            address.tls,
            host.settings.settings().proxy,
        )
    };
    let are_both_in_book = [host, wanted]
        .iter()
        .all(|it| config.hosts.named(&it.name).is_some());
    place(host) == place(wanted) && (!are_both_in_book || host.name == wanted.name)
}
