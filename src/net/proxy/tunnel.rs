//! The proxies that we speak to ourselves: SOCKS 5 (RFC 1928) and HTTP's CONNECT (RFC 9110, section 9.3.6).

use std::io;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio_socks::Error;
use tokio_socks::tcp::Socks5Stream;

use super::Asker;
use crate::config::proxy::{Proxy, Scheme};
use crate::net::cause;
use crate::net::dial::direct;
use crate::net::link::Stream;
use crate::notice::{Notice, Word};
use crate::port::Dial;

const MAX_HEAD: usize = 16 << 10;
const MAX_HEADERS: usize = 100;
const LOGIN_ADVICE: &str = "check the user in proxy, and proxy_password";

struct Login<'a> {
    user: &'a str,
    password: String,
}

pub async fn open(proxy: &Proxy, dial: &Dial, asker: &Asker) -> Result<Box<dyn Stream>, Notice> {
    // This comes first, since a proxy would not wait while the user types.
    let login = login(proxy, dial, asker).await?;
    let to_proxy = Dial {
        address: proxy.address.clone(),
        ..dial.clone()
    };
    let mut socket = direct(&to_proxy).await?;

    if proxy.scheme == Scheme::Socks5 {
        socks(&mut socket, dial, login).await?;
    } else {
        http(&mut socket, dial, login).await?;
    }
    Ok(Box::new(socket))
}

async fn login<'a>(
    proxy: &'a Proxy,
    dial: &Dial,
    asker: &Asker,
) -> Result<Option<Login<'a>>, Notice> {
    let Some(user) = &proxy.address.user else {
        return Ok(None);
    };
    let password = match dial.detour.password.clone() {
        Some(password) => asker.fetch(password).await?,
        None => asker.ask(&format!("Password for {proxy}:")).await?,
    };
    Ok(Some(Login { user, password }))
}

fn broken(error: io::Error) -> Notice {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => {
            Word::ConnectionError.saying("it hung up without an answer")
        }
        _ => Word::ConnectionError.saying(cause(&error)),
    }
}

async fn socks(
    socket: &mut TcpStream,
    dial: &Dial,
    login: Option<Login<'_>>,
) -> Result<(), Notice> {
    let target = (dial.address.host.as_str(), dial.address.port_or_default());
    let opened = match login {
        Some(Login { user, password }) => {
            Socks5Stream::connect_with_password_and_socket(socket, target, user, &password).await
        }
        None => Socks5Stream::connect_with_socket(socket, target).await,
    };

    opened.map(drop).map_err(|error| match error {
        Error::Io(error) => broken(error),
        Error::InvalidResponseVersion => Word::ConnectionError.saying("it does not speak SOCKS 5"),
        Error::NoAcceptableAuthMethods
        | Error::AuthorizationRequired
        | Error::InvalidAuthValues(_)
        | Error::PasswordAuthFailure(_) => Word::Cant.saying(format!("{error}; {LOGIN_ADVICE}")),
        Error::ConnectionRefused => Word::Refused.saying(format!("{}: {error}", dial.address)),
        _ => Word::NetTrouble.saying(format!("{}: {error}", dial.address)),
    })
}

async fn http(socket: &mut TcpStream, dial: &Dial, login: Option<Login<'_>>) -> Result<(), Notice> {
    let target = super::target(dial);
    let mut request = format!("CONNECT {target} HTTP/1.1\r\nHost: {target}\r\n");
    if let Some(Login { user, password }) = login {
        let credentials = STANDARD.encode(format!("{user}:{password}"));
        request += &format!("Proxy-Authorization: Basic {credentials}\r\n");
    }
    request += "\r\n";
    socket.write_all(request.as_bytes()).await.map_err(broken)?;

    loop {
        match read_status(socket).await? {
            (100..200, _) => {}
            (200..300, _) => return Ok(()),
            (407, reason) => return Err(Word::Cant.saying(format!("407 {reason}; {LOGIN_ADVICE}"))),
            (code, reason) => {
                return Err(Word::NetTrouble.saying(format!("{target}: {code} {reason}")));
            }
        }
    }
}

/// Reads a byte at a time, since the host's own text may follow at once.
async fn read_status(socket: &mut TcpStream) -> Result<(u16, String), Notice> {
    let mut head = Vec::new();
    while head.len() < MAX_HEAD {
        head.push(socket.read_u8().await.map_err(broken)?);
        if !head.ends_with(b"\n") {
            continue;
        }

        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut response = httparse::Response::new(&mut headers);
        match (response.parse(&head), response.code) {
            (Ok(httparse::Status::Partial), _) => {}
            (Ok(_), Some(code)) => return Ok((code, response.reason.unwrap_or_default().into())),
            _ => break,
        }
    }

    let start = String::from_utf8_lossy(&head[..head.len().min(80)]);
    Err(Word::ConnectionError.saying(format!("its answer is not usable HTTP: {}", start.trim())))
}
