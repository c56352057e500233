//! A host's order to move the call (RFC 671): whether it may be obeyed, and where it leads.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::Duration;

use super::{Effect, Hub, Tab, TabId};
use crate::config::values::Reconnection;
use crate::config::{Config, HostEntry};
use crate::notice::{Notice, Word};
use crate::port::wire::reconnection::{Decision, Stage};
use crate::port::{Dial, Listen, Move, Port};
use crate::protocol::options::reconnection::{Order, Part};
use crate::turns::Pace;

/// How long the user has to accept a move.
const OFFER_PATIENCE: Duration = Duration::from_secs(60);

/// Answers the orders that have come, and the offers that have run out.
pub fn advance<T>(hub: &mut Hub) -> Pace<T> {
    let mut pace = Pace::Wait(None);
    for position in 0..hub.tabs.len() {
        let tab = &mut hub.tabs[position];
        let id = tab.id();
        match stage(&tab.port) {
            Stage::Ordered(order) => answer(hub, id, order, false),
            Stage::Offered(_, until) if until <= hub.now => {
                refuse(&mut tab.port, "it was not accepted in time")
            }
            Stage::Offered(_, until) => {
                pace = pace.or(Pace::Wait(Some(until)));
                continue;
            }
            _ => continue,
        }
        pace = Pace::Again;
    }
    pace
}

fn stage(port: &Port) -> Stage {
    if port.is_open() {
        port.wire().reconnection()
    } else {
        Stage::Idle
    }
}

/// The user's answer to the move on offer.
pub fn settle_offer(hub: &mut Hub, id: TabId, is_accepted: bool) -> Result<(), Notice> {
    let port = &mut hub.nearest_mut(id).port;
    let Stage::Offered(order, _) = stage(port) else {
        return Err(Word::Cant.saying("the host has not asked to move this call"));
    };
    if is_accepted {
        answer(hub, id, order, true);
    } else {
        refuse(port, "the call stays where it is");
    }
    Ok(())
}

pub fn refuse(port: &mut Port, cause: &str) {
    port.say(Word::No, format!("the host's move is refused: {cause}"));
    port.decide_reconnection(Decision::Refuse);
}

fn answer(hub: &mut Hub, id: TabId, order: Order, is_accepted: bool) {
    let now = hub.now;
    let result = destination(hub, hub.nearest(id), order);
    let port = &mut hub.nearest_mut(id).port;
    let must_ask = port.settings().reconnection == Reconnection::Ask && !is_accepted;

    match result {
        Err(cause) => refuse(port, &cause),
        Ok(to) if must_ask => {
            let what = match to {
                Move::Call(host) => format!("call {} at {}", host.name, host.address),
                Move::Await(listen) => format!(
                    "await {} on {}",
                    listen.only_from.unwrap_or_default(),
                    listen.address
                ),
            };
            port.say(
                Word::Move,
                format!("asked to {what}; ACCEPT MOVE or REFUSE MOVE"),
            );
            port.decide_reconnection(Decision::Offer(order, now + OFFER_PATIENCE));
        }
        Ok(to) => hub.order(id, Effect::Move(Box::new(to))),
    }
}

/// Where the order leads, or why it must be refused.
fn destination(hub: &Hub, tab: &Tab, order: Order) -> Result<Move, String> {
    let port = &tab.port;
    if port.settings().reconnection == Reconnection::Never {
        return Err("reconnection is never".into());
    }
    if port.call().is_bounced(hub.now) {
        return Err("the call has been handed on too often".into());
    }
    // The rest of it would go to the next host.
    if port.is_typing_secret() && port.keyboard().is_mid_line() {
        return Err("a password is being typed".into());
    }

    let host = from_book(&hub.config, order.host)?;
    let tcp_port = u16::try_from(order.socket)
        .ok()
        .filter(|&number| number != 0)
        .ok_or_else(|| format!("{} is not a TCP port", order.socket))?;
    match order.part {
        Part::Active => call(port, host, tcp_port),
        Part::Passive => await_call(tab, host, tcp_port),
    }
}

fn from_book(config: &Config, number: u8) -> Result<HostEntry, String> {
    let entry = config.hosts.numbered(number.into());
    entry
        .and_then(|entry| config.resolve(&entry.name).ok())
        .ok_or_else(|| format!("no host in the host book has number = {number}"))
}

fn call(port: &Port, mut host: HostEntry, tcp_port: u16) -> Result<Move, String> {
    host.address.port = Some(tcp_port);
    let dial = Dial::new(&host.address, &port.settings_for(&host));

    match port.call().tls_verified() {
        Some(_) if !dial.address.tls => {
            Err(format!("this call has TLS, and {} has none", host.name))
        }
        Some(true) if !dial.verify => Err(format!(
            "the certificate of {} would not be checked",
            host.name
        )),
        _ => Ok(Move::Call(host)),
    }
}

fn await_call(tab: &Tab, host: HostEntry, tcp_port: u16) -> Result<Move, String> {
    if tab.port.call().tls_verified().is_some() {
        return Err("this call has TLS, and a tab listens without it".into());
    }

    // A host cannot open a port to the network: only the user names an address other than loopback.
    let named = tab.manual.address.or(tab.port.settings().bind);
    let ip = named
        .or_else(|| loopback_for(&host.address.host))
        .ok_or_else(|| {
            format!(
                "{} cannot reach loopback; SET bind to the address to listen on",
                host.name
            )
        })?;
    Ok(Move::Await(Listen {
        address: SocketAddr::new(ip, tcp_port),
        only_from: Some(host.address.host),
    }))
}

/// The loopback address at which to await `host`, if that is this machine.
fn loopback_for(host: &str) -> Option<IpAddr> {
    let ipv4 = IpAddr::from(Ipv4Addr::LOCALHOST);
    match host.parse::<IpAddr>() {
        Ok(ip) if ip.is_ipv4() => ip.is_loopback().then_some(ipv4),
        Ok(ip) => ip.is_loopback().then_some(ip),
        Err(_) => host.eq_ignore_ascii_case("localhost").then_some(ipv4),
    }
}
