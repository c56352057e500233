//! Commands that act on a group of the host book.

use super::{Call, Reply};
use crate::config::HostEntry;
use crate::config::values::Value;
use crate::hub::{Hub, Tab, TabId};
use crate::notice::{Notice, Word, counted};
use crate::port::{Also, Connection};

/// The tab that has called this host of the book.
fn tab_of(hub: &Hub, host: &HostEntry) -> Option<TabId> {
    let has_called = |tab: &&Tab| {
        tab.port
            .call()
            .callee()
            .is_some_and(|it| it.name == host.name)
    };
    hub.tabs().iter().find(has_called).map(Tab::id)
}

/// A console often takes one call only, so a host that has a tab keeps it.
fn call_once(call: &mut Call<'_>, host: HostEntry) -> Result<TabId, Notice> {
    if let Some(id) = tab_of(call.hub, &host) {
        let port = &mut call.hub.nearest_mut(id).port;
        if matches!(
            port.call().state(),
            Connection::Closed | Connection::Dropped
        ) {
            port.reconnect()?;
        }
        return Ok(id);
    }

    let is_fresh =
        call.port().call().state() == Connection::Idle && call.tab().given_name.is_none();
    if !is_fresh {
        call.move_to_new_tab()?;
    }
    call.port().open(host, Also::Nothing)?;
    Ok(call.target)
}

pub fn open(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let name = call.argument();
    let hosts: Vec<HostEntry> = call
        .hub
        .config
        .hosts
        .group(name)
        .into_iter()
        .cloned()
        .collect();

    let mut first = None;
    for host in hosts {
        first.get_or_insert(call_once(call, host)?);
    }
    let first =
        first.ok_or_else(|| Word::Bad.saying(format!("the host book has no group '{name}'")))?;
    if let Ok(mut seat) = call.seat() {
        seat.bring_to_front(first);
    }
    Ok(Reply::Nothing)
}

pub fn broadcast(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let word = call.argument();
    let seat = call.seat()?;
    let is_on = match (word, bool::parse(word)) {
        ("", _) => !seat.view.broadcast.is_on,
        (_, Ok(is_on)) => is_on,
        (group, Err(_)) => return broadcast_to(call, group),
    };

    seat.view.broadcast.is_on = is_on;
    seat.view.broadcast.keep_to(seat.hub, None);
    let effect = if is_on {
        "keys go to every open tab"
    } else {
        "keys go to the tab in front"
    };
    call.reply(Word::Set, effect)
}

/// Keys always go to the tab in front, so that must be one of the group's.
fn broadcast_to(call: &mut Call<'_>, group: &str) -> Result<Reply, Notice> {
    let mut seat = call.seat()?;
    if seat.hub.config.hosts.group(group).is_empty() {
        let text =
            format!("BROADCAST takes on, off or a group, and the host book has no group '{group}'");
        return Err(Word::Bad.saying(text));
    }
    let members: Vec<&Tab> = seat
        .hub
        .tabs()
        .iter()
        .filter(|tab| tab.is_in(group))
        .collect();
    let open = members.iter().find(|tab| tab.port.is_open());
    let Some(first) = open.or(members.first()).map(|tab| tab.id()) else {
        return Err(Word::Cant.saying(format!(
            "no host of {group} has a tab; GROUP {group} calls them"
        )));
    };
    let text = format!(
        "keys go to the {} of {group}",
        counted(members.len(), "tab")
    );

    seat.view.broadcast.is_on = true;
    seat.view.broadcast.keep_to(seat.hub, Some(group.into()));
    if !seat.sight().tab().is_in(group) {
        seat.bring_to_front(first);
    }
    call.target = seat.view.front();
    call.reply(Word::Set, text)
}
