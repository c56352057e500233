//! Every way to write a host.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};

pub const TELNET_PORT: u16 = 23;
const TELNETS_PORT: u16 = 992;
/// Names that work even where /etc/services is missing.
const SERVICES: &str = "echo 7\ndaytime 13\nftp 21\nssh 22\ntelnet 23\nsmtp 25\nwhois 43\nfinger 79\nhttp 80\n\
                        pop3 110\nnntp 119\nimap 143\nhttps 443\ntelnets 992\n";

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AddressError {
    /// It cannot be read.
    #[error("{0}")]
    Bad(String),
    /// It is well formed, but leads nowhere.
    #[error("{0}")]
    Cant(String),
}

use AddressError::{Bad, Cant};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Address {
    pub host: String,
    pub port: Option<u16>,
    pub tls: bool,
    /// From `user@host`.
    pub user: Option<String>,
    /// telnet(1)'s `-PORT`: open with negotiation whatever the port.
    pub negotiate: bool,
}

impl Address {
    /// Reads `HOST` or `HOST PORT`, in any form but a host book's name or number.
    pub fn parse(text: &str) -> Result<Self, AddressError> {
        let (host, port) = split(text)?;
        let mut address = match host.split_once("://") {
            Some((scheme, rest)) => {
                let tls = scheme.eq_ignore_ascii_case("telnets");
                if !tls && !scheme.eq_ignore_ascii_case("telnet") {
                    return Err(Bad(format!(
                        "{scheme}:// is not Telnet; use telnet:// or telnets://"
                    )));
                }
                let link = Self::parse_authority(rest.strip_suffix('/').unwrap_or(rest))?;
                let user = link.user.as_deref().map(decode_user).transpose()?;
                Self { tls, user, ..link }
            }
            None if host.contains(',') => Self::parse_rubin(host)?,
            None => Self::parse_authority(host)?,
        };
        if let Some(port) = port {
            if address.port.is_some() {
                return Err(Bad(format!("'{text}' gives two ports")));
            }
            address.set_port(port)?;
        }
        Ok(address)
    }

    pub fn set_port(&mut self, text: &str) -> Result<(), AddressError> {
        self.negotiate = text.starts_with('-');
        self.port = Some(parse_port(text.strip_prefix('-').unwrap_or(text))?);
        Ok(())
    }

    fn parse_authority(text: &str) -> Result<Self, AddressError> {
        // RFC 4248 allows a password after the user. It is dropped here, so that no message or list repeats it.
        let (user, text) = match text.rsplit_once('@') {
            Some((user, rest)) => (user.split(':').next(), rest),
            None => (None, text),
        };
        let (host, port) = match text.strip_prefix('[').map(|rest| rest.split_once(']')) {
            Some(Some((host, ""))) if is_ipv6(host) => (host, None),
            Some(Some((host, rest))) if is_ipv6(host) && rest.starts_with(':') => {
                (host, Some(&rest[1..]))
            }
            Some(_) => {
                return Err(Bad(format!(
                    "'{text}' is not an IPv6 address in brackets, such as [::1]:23"
                )));
            }
            None if is_ipv6(text) => (text, None),
            None => text
                .split_once(':')
                .map_or((text, None), |(host, port)| (host, Some(port))),
        };
        if !is_host(host) {
            return Err(Bad(format!("'{text}' is not a host name or address")));
        }

        let user = user.filter(|user| !user.is_empty()).map(String::from);
        Ok(Self {
            host: host.into(),
            port: port.map(parse_port).transpose()?,
            user,
            ..Self::default()
        })
    }

    /// Rubin's `net,tcp,socket`, of 8, 16 and 24 bits.
    fn parse_rubin(text: &str) -> Result<Self, AddressError> {
        let fields: Vec<&str> = text.split(',').collect();
        let [net, tcp, socket] = fields[..] else {
            return Err(Bad(format!("'{text}' is not net,tcp,socket")));
        };
        let field = |name: &str, text: &str, bits: u32| {
            let value = text.parse::<u32>().ok().filter(|value| value >> bits == 0);
            value.ok_or_else(|| {
                Bad(format!(
                    "{name} '{text}' is not a number of at most {bits} bits"
                ))
            })
        };

        let host = Ipv4Addr::from(field("net", net, 8)? << 24 | field("tcp", tcp, 16)?);
        Ok(Self {
            host: host.to_string(),
            port: Some(tcp_port(field("socket", socket, 24)?.into())?),
            ..Self::default()
        })
    }

    pub fn port_or_default(&self) -> u16 {
        self.port
            .unwrap_or(if self.tls { TELNETS_PORT } else { TELNET_PORT })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (open, close) = if self.host.contains(':') {
            ("[", "]")
        } else {
            ("", "")
        };
        let scheme = if self.tls { "telnets://" } else { "" };
        write!(
            f,
            "{scheme}{open}{}{close}:{}",
            self.host,
            self.port_or_default()
        )
    }
}

/// A link's user name is percent-encoded (RFC 3986, section 3.2.1).
fn decode_user(text: &str) -> Result<String, AddressError> {
    // Anyone can write a link, and some servers give the name to login(1), which takes a leading hyphen for a flag.
    let is_name = |name: &str| !name.starts_with('-') && !name.contains(char::is_control);
    match percent_encoding::percent_decode_str(text).decode_utf8() {
        Ok(name) if is_name(&name) => Ok(name.into_owned()),
        _ => Err(Bad(format!(
            "'{text}' is not a user name: it must be printable UTF-8, with no hyphen first"
        ))),
    }
}

/// It may end with a zone, as in `fe80::1%eth0`.
fn is_ipv6(text: &str) -> bool {
    let bare = text.split_once('%').map_or(text, |(bare, _)| bare);
    bare.parse::<Ipv6Addr>().is_ok()
}

/// Whether `text` has the form of a host's name or address.
fn is_host(text: &str) -> bool {
    let punctuation = if is_ipv6(text) { "-._:%" } else { "-._" };
    let has_only_allowed = text
        .chars()
        .all(|c| c.is_alphanumeric() || punctuation.contains(c));

    // Four numbers are meant as an IPv4 address, so 10.0.0.256 is not looked up as a name.
    let parts = || text.split('.');
    let is_four_numbers = parts().count() == 4 && parts().all(is_digits);
    let is_bad_ipv4 = is_four_numbers && parts().any(|part| part.parse::<u8>().is_err());

    (1..=253).contains(&text.len()) && !text.starts_with('-') && has_only_allowed && !is_bad_ipv4
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn split(text: &str) -> Result<(&str, Option<&str>), AddressError> {
    match text.split_whitespace().collect::<Vec<_>>()[..] {
        [host] => Ok((host, None)),
        [host, port] => Ok((host, Some(port))),
        _ => Err(Bad("give a host, then perhaps a port".into())),
    }
}

/// An NCP socket number as a TCP port.
pub fn tcp_port(socket: u64) -> Result<u16, AddressError> {
    let port = u16::try_from(socket).ok().filter(|&port| port != 0);
    port.ok_or_else(|| {
        Cant(format!(
            "socket {socket} (decimal) is not a TCP port, which is 1 to 65535"
        ))
    })
}

fn parse_port(text: &str) -> Result<u16, AddressError> {
    let find = |table: &str| {
        table.lines().find_map(|line| {
            let mut words = line.split('#').next()?.split_whitespace();
            let (name, port) = (words.next()?, words.next()?);
            let is_named = name.eq_ignore_ascii_case(text)
                || words.any(|alias| alias.eq_ignore_ascii_case(text));
            port.trim_end_matches("/tcp")
                .parse()
                .ok()
                .filter(|_| is_named)
        })
    };
    let by_name =
        || find(SERVICES).or_else(|| find(&std::fs::read_to_string("/etc/services").ok()?));
    let port = text.parse().ok().or_else(by_name).filter(|&port| port != 0);
    port.ok_or_else(|| {
        Bad(format!(
            "'{text}' is not a port: give 1 to 65535, or a service name"
        ))
    })
}

/// The TIP's host numbers: `69`, or `host/IMP`, which is IMP + 64 × host. `None` for any other form.
pub(super) fn parse_host_number(text: &str) -> Option<Result<u32, AddressError>> {
    let (host, imp) = text
        .split_once('/')
        .map_or((None, text), |(host, imp)| (Some(host), imp));
    if imp.is_empty() || !is_digits(imp) || !host.is_none_or(is_digits) {
        return None;
    }

    let number = match (host, imp.parse::<u32>().ok()) {
        (None, number) => number,
        (Some(""), imp) => imp.filter(|&imp| imp < 64),
        (Some(host), imp) => imp
            .filter(|&imp| imp < 64)
            .zip(host.parse::<u16>().ok())
            .map(|(imp, host)| imp + 64 * u32::from(host)),
    };
    Some(number.ok_or_else(|| {
        Bad(format!(
            "'{text}' is not a host number; in host/IMP, an IMP is below 64"
        ))
    }))
}

/// Reads `[ADDRESS:]PORT`. With no address it is loopback.
pub fn parse_listen(text: &str) -> Result<SocketAddr, AddressError> {
    let bare = text
        .strip_prefix("localhost:")
        .or(text.strip_prefix(':'))
        .unwrap_or(text);
    if let Ok(port) = bare.parse() {
        return Ok(SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), port));
    }

    text.parse().map_err(|_| {
        Bad(format!(
            "'{text}' is not a port, or an address and port such as 0.0.0.0:2323"
        ))
    })
}

#[test]
fn only_a_link_has_its_user_name_decoded() {
    let user = |text| Address::parse(text).map(|address| address.user.unwrap());
    assert_eq!(user("telnet://j%C3%B8%20n%40lab:pw@a").unwrap(), "jø n@lab");
    assert_eq!(user("telnets://100%@a").unwrap(), "100%");
    assert_eq!(user("j%40lab@a").unwrap(), "j%40lab");
    for link in ["telnet://a%0Db@a", "telnet://%ff@a", "telnet://%2Dx@a"] {
        assert!(user(link).is_err(), "{link}");
    }
}
