//! Taking calls.

use std::net::SocketAddr;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream, lookup_host};

use super::{Link, cause, link};
use crate::notice::{Notice, Word};
use crate::system::socket::REUSES_ADDRESS;

const BACKLOG: u32 = 1024;
/// Accepting fails at once, again and again, while the process has no descriptor left.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);

/// Also returns the address, in which a port of 0 has become a free one.
pub fn bind(address: SocketAddr) -> Result<(TcpListener, SocketAddr), Notice> {
    let listen = || {
        let socket = link::socket_for(address)?;
        socket.set_reuseaddr(REUSES_ADDRESS)?;
        socket.bind(address)?;
        let listener = socket.listen(BACKLOG)?;
        let bound = listener.local_addr()?;
        std::io::Result::Ok((listener, bound))
    };
    listen().map_err(|error| Word::Cant.saying(format!("listen on {address}: {}", cause(&error))))
}

pub async fn next_caller(listener: &TcpListener) -> (TcpStream, SocketAddr) {
    loop {
        match listener.accept().await {
            Ok((socket, from)) => {
                link::tune(&socket);
                return (socket, from);
            }
            Err(_) => tokio::time::sleep(PAUSE_AFTER_ERROR).await,
        }
    }
}

/// The first call, or the first from the host `only_from`. Any other is hung up on.
pub async fn accept(
    listener: TcpListener,
    only_from: Option<String>,
) -> Result<(Link, SocketAddr), Notice> {
    let allowed: Option<Vec<_>> = match &only_from {
        Some(host) => {
            let unknown = |_| {
                Word::NetTrouble
                    .saying(format!("the name {host} was not found; check its spelling"))
            };
            let addresses = lookup_host((host.as_str(), 0)).await.map_err(unknown)?;
            Some(addresses.map(|address| address.ip()).collect())
        }
        None => None,
    };

    loop {
        let (socket, from) = next_caller(&listener).await;
        let caller = from.ip().to_canonical();
        let is_allowed = allowed.as_ref().is_none_or(|hosts| hosts.contains(&caller));
        if is_allowed {
            return Ok((Link::tcp(socket), from));
        }
    }
}
