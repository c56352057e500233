//! Commands that act on a group of the host book.

use super::{Call, Reply};
use crate::config::values::Value;
use crate::hub::{Tab, placing};
use crate::notice::{Notice, Word, counted};

pub fn open(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let hosts = call
        .hub
        .config
        .resolve_all(std::iter::empty(), &[call.argument().into()]);
    let room = match call.seat() {
        Ok(seat) => seat.view.room_in_front(),
        Err(_) => call.port().output().room(),
    };

    let mut first = None;
    for host in hosts.map_err(|fault| Word::Bad.saying(fault))? {
        first.get_or_insert(placing::place(call.hub, host, None, room)?);
    }
    if let (Ok(mut seat), Some(first)) = (call.seat(), first) {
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
