//! Calling a host: every address of its name, within a time limit. Dropping the future aborts the call.

use std::io::{self, ErrorKind};
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use tokio::net::{TcpStream, lookup_host};
use tokio::task::JoinSet;
use tokio::time::timeout;

use super::link::Transport;
use super::{Asker, Link, cause, link, proxy, tls};
use crate::config::values::Family;
use crate::notice::{Notice, Word};
use crate::port::Dial;

/// How long one address has before the next is tried beside it (RFC 8305).
const HEAD_START: Duration = Duration::from_millis(250);
/// What waits in the kernel must be shown before an interrupt takes effect. This allows 20 Mbit/s over 100 ms.
const RECEIVE_BUFFER: u32 = 256 << 10;

/// Calls a host by the way that its settings name, with TLS if they ask for it.
pub async fn dial(dial: Dial, asker: Asker) -> Result<Link, Notice> {
    let client = dial.address.tls.then(|| tls::client(&dial)).transpose()?;
    let call = async {
        let transport = reach(&dial, &asker).await?;
        match client {
            Some(client) => tls::handshake(client, &dial, transport.into_stream()).await,
            None => Ok(Link::over(transport)),
        }
    };

    let late = || {
        let way = proxy::name(&dial).map(|name| format!(" through {name}"));
        Word::HostNotResponding.saying(format!(
            "{} gave no answer{} in {} s; check that it is up, or raise connect_timeout",
            dial.address,
            way.unwrap_or_default(),
            dial.timeout.as_secs_f64()
        ))
    };
    let limit = if dial.timeout.is_zero() {
        Duration::MAX
    } else {
        dial.timeout
    };
    asker.within(limit, call).await.ok_or_else(late)?
}

/// Like [`dial`], but with no TLS, no time limit and nobody to ask.
pub async fn connect(dial: &Dial) -> Result<Link, Notice> {
    reach(dial, &Asker::nobody()).await.map(Link::over)
}

async fn reach(dial: &Dial, asker: &Asker) -> Result<Transport, Notice> {
    match proxy::name(dial) {
        // A proxy does not pass urgent data on, and most would drop the marked byte.
        Some(name) => proxy::open(name, dial, asker).await.map(Transport::Other),
        None => direct(dial).await.map(Transport::Tcp),
    }
}

pub(super) async fn direct(dial: &Dial) -> Result<TcpStream, Notice> {
    let (host, port) = (dial.address.host.as_str(), dial.address.port_or_default());
    let found = match host.parse::<IpAddr>() {
        Ok(address) => Ok(vec![SocketAddr::new(address, port)]),
        Err(_) => lookup_host((host, port)).await.map(Vec::from_iter),
    };
    let mut addresses = found.map_err(|error| {
        let why = cause(&error)
            .replace("failed to lookup address information: ", "")
            .to_lowercase();
        Word::NetTrouble.saying(format!(
            "the name {host} was not found ({why}); check its spelling"
        ))
    })?;
    addresses.retain(|address| is_usable(address, dial));

    let mut waiting = interleave(addresses).into_iter();
    let mut attempts = JoinSet::new();
    let mut failure: Option<io::Error> = None;
    loop {
        if let Some(address) = waiting.next() {
            attempts.spawn(attempt(address, dial.bind));
        }

        let patience = if waiting.len() > 0 {
            HEAD_START
        } else {
            Duration::MAX
        };
        let Ok(finished) = timeout(patience, attempts.join_next()).await else {
            continue;
        };

        match finished {
            Some(Ok(Ok(socket))) => return Ok(socket),
            Some(Ok(Err(error))) => {
                // A refusal says more than the missing route to another of the host's addresses.
                let was_refused = failure
                    .as_ref()
                    .is_some_and(|it| it.kind() == ErrorKind::ConnectionRefused);
                if !was_refused {
                    failure = Some(error);
                }
            }
            Some(Err(_)) => {}
            None => return Err(explain(dial, failure)),
        }
    }
}

/// The families take turns, so that one that is broken costs a single head start (RFC 8305, section 4).
fn interleave(addresses: Vec<SocketAddr>) -> Vec<SocketAddr> {
    let starts_with_ipv4 = addresses.first().is_some_and(SocketAddr::is_ipv4);
    let (preferred, others): (Vec<_>, Vec<_>) = addresses
        .into_iter()
        .partition(|address| address.is_ipv4() == starts_with_ipv4);

    let mut others = others.into_iter();
    let mut order = Vec::new();
    for address in preferred {
        order.push(address);
        order.extend(others.next());
    }
    order.extend(others);
    order
}

/// Whether `address` is of the family that was asked for, and of the local address's family.
fn is_usable(address: &SocketAddr, dial: &Dial) -> bool {
    let is_wanted = match dial.family {
        Family::Any => true,
        Family::V4 => address.is_ipv4(),
        Family::V6 => address.is_ipv6(),
    };
    is_wanted
        && dial
            .bind
            .is_none_or(|local| local.is_ipv4() == address.is_ipv4())
}

async fn attempt(address: SocketAddr, local: Option<IpAddr>) -> io::Result<TcpStream> {
    let socket = link::socket_for(address)?;
    let _ = socket.set_recv_buffer_size(RECEIVE_BUFFER);
    if let Some(local) = local {
        socket.bind(SocketAddr::new(local, 0))?;
    }
    let socket = socket.connect(address).await?;
    // On loopback, a call to a closed port can be given that very port to call from, and so reach itself.
    if socket.local_addr()? == address {
        return Err(ErrorKind::ConnectionRefused.into());
    }

    link::tune(&socket);
    Ok(socket)
}

fn explain(dial: &Dial, failure: Option<io::Error>) -> Notice {
    let address = &dial.address;
    let Some(error) = failure else {
        return Word::NetTrouble.saying(format!(
            "{} has no address of the family that was asked for",
            address.host
        ));
    };
    match error.kind() {
        ErrorKind::ConnectionRefused => {
            Word::Refused.saying(format!("nothing listens at {address}; check the port"))
        }
        ErrorKind::TimedOut => {
            Word::HostNotResponding.saying(format!("{address} gave no answer; check that it is up"))
        }
        ErrorKind::ConnectionReset => {
            Word::ConnectionError.saying(format!("{address}: {}", cause(&error)))
        }
        _ => Word::NetTrouble.saying(format!("{address}: {}", cause(&error))),
    }
}

#[test]
fn the_families_take_turns_in_the_resolvers_order() {
    let list = |text: &str| {
        text.split(' ')
            .map(|it| it.parse().unwrap())
            .collect::<Vec<SocketAddr>>()
    };
    assert_eq!(
        interleave(list("[::1]:1 [::1]:2 127.0.0.1:3 127.0.0.1:4 127.0.0.1:5")),
        list("[::1]:1 127.0.0.1:3 [::1]:2 127.0.0.1:4 127.0.0.1:5")
    );
    assert_eq!(
        interleave(list("127.0.0.1:1 127.0.0.1:2 127.0.0.1:3 [::1]:4")),
        list("127.0.0.1:1 [::1]:4 127.0.0.1:2 127.0.0.1:3")
    );
}
