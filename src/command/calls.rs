//! Commands that make, take and end calls.

use std::net::{Ipv4Addr, SocketAddr};

use super::{Call, Outcome};
use crate::config::HostEntry;
use crate::config::address::{self, TELNET_PORT};
use crate::notice::{Notice, Word};
use crate::port::{Connection, Listen};
use crate::workspace::overlay::{Overlay, Picker};
use crate::workspace::{ManualCall, Tab};

fn named_host(call: &Call<'_>) -> Result<HostEntry, Notice> {
    Ok(call.workspace.config.resolve(call.argument)?)
}

fn dial(call: &mut Call<'_>, host: HostEntry, listen: Option<Listen>) -> Outcome {
    call.port().open(host, listen)?;
    call.tab().listen_if_unanswered = None;
    Ok(())
}

pub fn open(call: &mut Call<'_>) -> Outcome {
    dial(call, named_host(call)?, None)
}

pub fn tab_open(call: &mut Call<'_>) -> Outcome {
    if call.argument.is_empty() {
        call.workspace.overlay = Some(Overlay::Picker(Picker::default()));
        return Ok(());
    }
    let host = named_host(call)?;
    call.index = call.workspace.open_tab()?;
    dial(call, host, None)
}

pub fn close(call: &mut Call<'_>) -> Outcome {
    if call.port().close() {
        Ok(())
    } else {
        call.say(Word::Note, "there is no connection to close")
    }
}

pub fn reconnect(call: &mut Call<'_>) -> Outcome {
    call.port().reconnect()
}

pub fn executive(call: &mut Call<'_>) -> Outcome {
    if call.port().is_open() && !call.is_numbered {
        call.index = call.workspace.open_tab()?;
    }
    call.port().open_executive()
}

pub fn reset_ncp(call: &mut Call<'_>) -> Outcome {
    let tab = call.tab();
    let host = tab
        .call
        .send_host
        .as_ref()
        .or(tab.port.host.as_ref())
        .map(|host| host.address.host.clone());
    let host = host.ok_or_else(|| Word::Cant.saying("no host is set; use SEND TO HOST first"))?;
    if call.must_ask(format!("Close every connection to {host}?")) {
        return Ok(());
    }
    let is_to_host = |tab: &&mut Tab| {
        tab.port
            .host
            .as_ref()
            .is_some_and(|it| it.address.host.eq_ignore_ascii_case(&host))
    };
    let closed = call
        .workspace
        .tabs
        .iter_mut()
        .filter(is_to_host)
        .filter_map(|tab| tab.port.close().then_some(()))
        .count();
    call.workspace.collect_messages();
    call.say(
        Word::Done,
        format!("connections to {host} closed: {closed}"),
    )
}

pub fn host(call: &mut Call<'_>) -> Outcome {
    call.tab().call.receive_host = Some(named_host(call)?);
    call.tab().call.send_host = Some(named_host(call)?);
    call.say(Word::Set, format!("host {}", call.argument))
}

pub fn send_to_host(call: &mut Call<'_>) -> Outcome {
    call.tab().call.send_host = Some(named_host(call)?);
    call.say(Word::Set, format!("send to host {}", call.argument))
}

pub fn receive_from_host(call: &mut Call<'_>) -> Outcome {
    call.tab().call.receive_host = Some(named_host(call)?);
    call.say(Word::Set, format!("receive from host {}", call.argument))
}

fn socket(call: &mut Call<'_>, direction: &str) -> Result<u16, Notice> {
    if !call
        .argument
        .bytes()
        .all(|byte| (b'0'..=b'7').contains(&byte))
    {
        return Err(Word::Num.saying(format!(
            "'{}' is not an octal number; port 23 is socket 27",
            call.argument
        )));
    }
    let port = address::tcp_port(u64::from_str_radix(call.argument, 8).unwrap_or(u64::MAX))?;
    call.say(
        Word::Set,
        format!("{direction} socket {port:o}, which is TCP port {port}"),
    )
    .map(|()| port)
}

pub fn send_to_socket(call: &mut Call<'_>) -> Outcome {
    (call.tab().call.send_socket, call.tab().call.wild.0) = (Some(socket(call, "send to")?), false);
    Ok(())
}

pub fn receive_from_socket(call: &mut Call<'_>) -> Outcome {
    (call.tab().call.receive_socket, call.tab().call.wild.1) =
        (Some(socket(call, "receive from")?), false);
    Ok(())
}

pub fn send_to_wild(call: &mut Call<'_>) -> Outcome {
    (call.tab().call.send_socket, call.tab().call.wild.0) = (None, true);
    listen_if_wild(call, "send to any socket")
}

pub fn receive_from_wild(call: &mut Call<'_>) -> Outcome {
    (call.tab().call.receive_socket, call.tab().call.wild.1) = (None, true);
    listen_if_wild(call, "receive from any socket")
}

/// The guide's section 5-G: with a host set and both sockets wild, the port takes that host's calls.
fn listen_if_wild(call: &mut Call<'_>, change: &str) -> Outcome {
    call.say(Word::Set, change)?;
    let tab = call.tab();
    let is_free = matches!(
        tab.port.connection,
        Connection::Idle | Connection::Closed | Connection::Dropped
    );
    if tab.call.wild == (true, true) && tab.call.receive_host.is_some() && is_free {
        return tab.port.listen(listener(&tab.call), true);
    }
    Ok(())
}

pub(super) fn listener(call: &ManualCall) -> Listen {
    let address = SocketAddr::new(
        call.address.unwrap_or(Ipv4Addr::LOCALHOST.into()),
        call.receive_socket.unwrap_or(0),
    );
    Listen {
        address,
        only_from: call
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

pub fn transmit(call: &mut Call<'_>) -> Outcome {
    let manual = &call.tab().call;
    let host = callee(manual.send_host.as_ref(), manual.send_socket)?;
    dial(call, host, None)
}

pub fn receive(call: &mut Call<'_>) -> Outcome {
    let tab = call.tab();
    tab.port.listen(listener(&tab.call), false)
}

pub fn both(call: &mut Call<'_>) -> Outcome {
    let manual = &call.tab().call;
    let (host, listen) = (
        callee(manual.send_host.as_ref(), manual.send_socket)?,
        listener(manual),
    );
    if host.address.port.unwrap_or(TELNET_PORT) == listen.address.port() {
        return dial_or_listen(call, host, listen);
    }
    dial(call, host, Some(listen))
}

/// For two ends that use one port number: listening first, on one machine, we would answer our own call.
pub(super) fn dial_or_listen(call: &mut Call<'_>, host: HostEntry, listen: Listen) -> Outcome {
    dial(call, host, None)?;
    call.tab().listen_if_unanswered = Some(listen);
    Ok(())
}

pub fn initial_connection(call: &mut Call<'_>) -> Outcome {
    let manual = &call.tab().call;
    let host = callee(
        manual.send_host.as_ref().or(manual.receive_host.as_ref()),
        manual.receive_socket,
    )?;
    dial(call, host, None)
}

pub fn set_wild(call: &mut Call<'_>) -> Outcome {
    let tab = call.tab();
    tab.port.listen(
        Listen {
            only_from: None,
            ..listener(&tab.call)
        },
        true,
    )
}

pub fn clear_wild(call: &mut Call<'_>) -> Outcome {
    call.port().stop_listening();
    call.tab().call.wild = (false, false);
    call.say(Word::Set, "this port takes no more calls")
}

pub fn listen(call: &mut Call<'_>) -> Outcome {
    let address = address::parse_listen(call.argument)?;
    call.port().listen(
        Listen {
            address,
            only_from: None,
        },
        true,
    )?;
    call.tab().call.address = Some(address.ip());
    Ok(())
}
