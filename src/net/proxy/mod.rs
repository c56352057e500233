//! Jump hosts. A call that has one never goes round it, and its host's name is looked up at the far side.

mod asker;
pub mod askpass;
mod program;
mod ssh;
mod tunnel;

use super::link::Stream;
use crate::config::proxy::Scheme;
use crate::notice::{Notice, Word};
use crate::port::Dial;
pub use asker::{Asker, Query};
use program::Launch;

/// What messages call the proxy, if the call has one. A command's arguments are left out, since they may be secret.
pub(super) fn name(dial: &Dial) -> Option<String> {
    match &dial.detour.proxy {
        Some(proxy) => Some(format!("proxy {proxy}")),
        None => Some(format!("proxy_command {}", dial.detour.command.first()?)),
    }
}

pub(super) async fn open(
    name: String,
    dial: &Dial,
    asker: &Asker,
) -> Result<Box<dyn Stream>, Notice> {
    let (host, detour) = (&dial.address.host, &dial.detour);
    if !is_plain(host) {
        return Err(Word::Cant.saying(format!("'{host}' is not a name that a proxy can be given")));
    }

    let opened = match &detour.proxy {
        Some(_) if !detour.command.is_empty() => {
            Err(Word::Cant.saying("proxy_command is set as well; set one of them to none"))
        }
        Some(proxy) if proxy.scheme == Scheme::Ssh => {
            program::start(&name, ssh::launch(proxy, dial), dial, asker).await
        }
        Some(proxy) => tunnel::open(proxy, dial, asker).await,
        None => program::start(&name, command(dial), dial, asker).await,
    };
    opened.map_err(|fault| fault.word.saying(format!("{name}: {}", fault.text)))
}

/// Whether a name can stand in a command line or an HTTP request, and mean nothing else there.
fn is_plain(host: &str) -> bool {
    let is_allowed = |c: char| c.is_alphanumeric() || "-._:%".contains(c);
    !host.is_empty() && !host.starts_with('-') && host.chars().all(is_allowed)
}

/// `host:port`, with an IPv6 address in brackets.
fn target(dial: &Dial) -> String {
    let mut address = dial.address.clone();
    address.port = Some(address.port_or_default());
    address.tls = false;
    address.to_string()
}

fn command(dial: &Dial) -> Launch {
    let port = dial.address.port_or_default().to_string();
    let fill = |word: &String| {
        word.replace("{port}", &port)
            .replace("{host}", &dial.address.host)
    };
    Launch {
        words: dial.detour.command.iter().map(fill).collect(),
        tells_when_through: false,
    }
}

#[test]
fn only_a_plain_name_is_passed_on() {
    for host in ["r1.lab", "fe80::1%eth0", "bücher"] {
        assert!(is_plain(host), "{host}");
    }
    for host in ["", "-v", "a b", "a\r\nb", "fe80::1%$x", "a,b"] {
        assert!(!is_plain(host), "{host}");
    }
}
