//! Commands that make, take and end calls.

use std::net::{Ipv4Addr, SocketAddr};

use super::{Call, Reply};
use crate::config::HostEntry;
use crate::config::address::{self, TELNET_PORT};
use crate::config::profile;
use crate::config::settings::Setting;
use crate::hub::{ManualCall, Tab};
use crate::notice::{Notice, Word};
use crate::port::{Also, Connection, Listen, Takes};
use crate::view::overlay::{Overlay, Picker};

fn named_host(call: &Call<'_>) -> Result<HostEntry, Notice> {
    let config = &call.hub.config;
    let is_name = config.hosts.named(call.argument()).is_some();
    let Some((text, name)) = profile::split_off(call.argument()).filter(|_| !is_name) else {
        return Ok(config.resolve(call.argument())?);
    };

    let mut host = config.resolve(text)?;
    let outcome = config
        .profiles()
        .set(&mut host.settings, Setting::Profile, name);
    outcome.map_err(|fault| Word::Bad.saying(fault))?;
    Ok(host)
}

pub(super) fn dial(call: &mut Call<'_>, host: HostEntry, also: Also) -> Result<Reply, Notice> {
    call.port().open(host, also)?;
    Ok(Reply::Nothing)
}

pub fn open(call: &mut Call<'_>) -> Result<Reply, Notice> {
    dial(call, named_host(call)?, Also::Nothing)
}

pub fn tab_open(call: &mut Call<'_>) -> Result<Reply, Notice> {
    if call.argument().is_empty() {
        call.seat()?.view.overlay = Some(Overlay::Picker(Picker::default()));
        return Ok(Reply::Nothing);
    }

    let host = named_host(call)?;
    call.move_to_new_tab()?;
    dial(call, host, Also::Nothing)
}

pub fn close(call: &mut Call<'_>) -> Result<Reply, Notice> {
    if call.port().close() {
        Ok(Reply::Nothing)
    } else {
        call.reply(Word::Note, "there is no connection to close")
    }
}

pub fn reconnect(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.port().reconnect()?;
    Ok(Reply::Nothing)
}

pub fn executive(call: &mut Call<'_>) -> Result<Reply, Notice> {
    if call.port().is_open() && call.parsed.port.is_none() {
        call.move_to_new_tab()?;
    }
    call.port().open_executive()?;
    Ok(Reply::Nothing)
}

pub fn reset_ncp(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let tab = call.tab();
    let Some(entry) = tab.manual.send_host.as_ref().or(tab.port.call().host()) else {
        return Err(Word::Cant.saying("no host is set; use SEND TO HOST first"));
    };
    let host = entry.address.host.clone();
    if let Some(question) = call.question(format!("Close every connection to {host}?")) {
        return Ok(question);
    }

    let mut closed = 0;
    for tab in call.hub.tabs_mut() {
        let is_to_host = tab
            .port
            .call()
            .host()
            .is_some_and(|it| it.address.host.eq_ignore_ascii_case(&host));
        if is_to_host && tab.port.close() {
            closed += 1;
        }
    }
    call.reply(
        Word::Done,
        format!("connections to {host} closed: {closed}"),
    )
}

pub fn host(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let host = named_host(call)?;
    call.tab().manual.receive_host = Some(host.clone());
    call.tab().manual.send_host = Some(host);
    listen_if_ready(call)?;
    call.reply(Word::Set, format!("host {}", call.argument()))
}

pub fn send_to_host(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.tab().manual.send_host = Some(named_host(call)?);
    listen_if_ready(call)?;
    call.reply(Word::Set, format!("send to host {}", call.argument()))
}

pub fn receive_from_host(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.tab().manual.receive_host = Some(named_host(call)?);
    listen_if_ready(call)?;
    call.reply(Word::Set, format!("receive from host {}", call.argument()))
}

fn socket(text: &str) -> Result<u16, Notice> {
    if !text.bytes().all(|byte| (b'0'..=b'7').contains(&byte)) {
        return Err(Word::Num.saying(format!(
            "'{text}' is not an octal number; port 23 is socket 27"
        )));
    }
    Ok(address::tcp_port(
        u64::from_str_radix(text, 8).unwrap_or(u64::MAX),
    )?)
}

pub fn send_to_socket(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let port = socket(call.argument())?;
    call.tab().manual.send_socket = Some(port);
    call.tab().manual.sends_to_wild = false;
    listen_if_ready(call)?;
    call.reply(
        Word::Set,
        format!("send to socket {port:o}, which is TCP port {port}"),
    )
}

pub fn receive_from_socket(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let port = socket(call.argument())?;
    call.tab().manual.receive_socket = Some(port);
    call.tab().manual.receives_from_wild = false;
    listen_if_ready(call)?;
    call.reply(
        Word::Set,
        format!("receive from socket {port:o}, which is TCP port {port}"),
    )
}

pub fn send_to_wild(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.tab().manual.send_socket = None;
    call.tab().manual.sends_to_wild = true;
    listen_if_ready(call)?;
    call.reply(Word::Set, "send to any socket")
}

pub fn receive_from_wild(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.tab().manual.receive_socket = None;
    call.tab().manual.receives_from_wild = true;
    listen_if_ready(call)?;
    call.reply(Word::Set, "receive from any socket")
}

/// With a host set and both sockets wild, the port takes that host's calls (the guide's section 5-G). With both hosts
/// and both sockets set, it takes one call, so that only the other end need give the PROTOCOL commands (5-B).
fn listen_if_ready(call: &mut Call<'_>) -> Result<(), Notice> {
    let tab = call.tab();
    let is_wild = tab.manual.sends_to_wild && tab.manual.receives_from_wild;
    let is_free = tab.port.call().is_standing_by()
        || matches!(
            tab.port.call().state(),
            Connection::Idle | Connection::Closed | Connection::Dropped
        );

    if is_free && is_wild && tab.manual.receive_host.is_some() {
        tab.port.listen(listener(&tab.manual), Takes::Many)?;
    } else if is_free && tab.manual.is_complete() {
        tab.port
            .listen(listener(&tab.manual), Takes::OneIfPossible)?;
    }
    Ok(())
}

/// Whether the far end has made the connection that this end's parameters describe.
fn is_called_as_set(tab: &Tab) -> bool {
    tab.manual.is_complete() && tab.port.call().has_answered()
}

/// Whether this end has made that connection, or is making it.
fn is_calling_as_set(tab: &Tab) -> bool {
    let call = tab.port.call();
    let wanted = callee(tab.manual.send_host.as_ref(), tab.manual.send_socket);
    let is_that_host = call
        .host()
        .zip(wanted.ok())
        .is_some_and(|(host, wanted)| host.address == wanted.address);
    is_that_host && matches!(call.state(), Connection::Trying | Connection::Open)
}

fn is_both_ways(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.reply(Word::Note, "one connection carries both directions")
}

pub(super) fn listener(manual: &ManualCall) -> Listen {
    let ip = manual.address.unwrap_or(Ipv4Addr::LOCALHOST.into());
    Listen {
        address: SocketAddr::new(ip, manual.receive_socket.unwrap_or(0)),
        only_from: manual
            .receive_host
            .as_ref()
            .map(|host| host.address.host.clone()),
    }
}

fn callee(host: Option<&HostEntry>, socket: Option<u16>) -> Result<HostEntry, Notice> {
    let mut host = host
        .cloned()
        .ok_or_else(|| Word::Cant.saying("no host is set; use HOST first"))?;
    host.address.port = socket.or(host.address.port);
    Ok(host)
}

pub fn transmit(call: &mut Call<'_>) -> Result<Reply, Notice> {
    if is_called_as_set(call.tab()) {
        return is_both_ways(call);
    }
    let manual = &call.tab().manual;
    let host = callee(manual.send_host.as_ref(), manual.send_socket)?;
    dial(call, host, Also::Nothing)
}

pub fn receive(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let tab = call.tab();
    if is_called_as_set(tab) || is_calling_as_set(tab) {
        tab.port
            .listen(listener(&tab.manual), Takes::OneIfUnanswered)?;
        return is_both_ways(call);
    }
    tab.port.listen(listener(&tab.manual), Takes::One)?;
    Ok(Reply::Nothing)
}

pub fn both(call: &mut Call<'_>) -> Result<Reply, Notice> {
    if is_called_as_set(call.tab()) {
        return is_both_ways(call);
    }
    let manual = &call.tab().manual;
    let host = callee(manual.send_host.as_ref(), manual.send_socket)?;
    let listen = listener(manual);

    let shares_port_number = host.address.port.unwrap_or(TELNET_PORT) == listen.address.port();
    let also = if shares_port_number {
        Also::ListenIfUnanswered(listen)
    } else {
        Also::Listen(listen)
    };
    dial(call, host, also)
}

pub fn initial_connection(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let manual = &call.tab().manual;
    let host = callee(
        manual.send_host.as_ref().or(manual.receive_host.as_ref()),
        manual.receive_socket,
    )?;
    dial(call, host, Also::Nothing)
}

pub fn set_wild(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let tab = call.tab();
    tab.port.listen(
        Listen {
            only_from: None,
            ..listener(&tab.manual)
        },
        Takes::Many,
    )?;
    Ok(Reply::Nothing)
}

pub fn clear_wild(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let tab = call.tab();
    tab.port.stop_listening();
    tab.manual.sends_to_wild = false;
    tab.manual.receives_from_wild = false;
    call.reply(Word::Set, "this port takes no more calls")
}

pub fn listen(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let address = address::parse_listen(call.argument())?;
    call.tab().make_wild(address)?;
    Ok(Reply::Nothing)
}
