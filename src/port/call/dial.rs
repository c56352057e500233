//! How to reach the other end.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use crate::config::address::Address;
use crate::config::proxy::Proxy;
use crate::config::rules::Answer;
use crate::config::settings::Settings;
use crate::config::values::Family;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dial {
    pub address: Address,
    pub timeout: Duration,
    pub family: Family,
    pub bind: Option<IpAddr>,
    pub ca: Option<String>,
    pub verify: bool,
    pub detour: Box<Detour>,
}

/// What a call goes through. With neither a proxy nor a command, it goes straight to the host.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Detour {
    pub proxy: Option<Proxy>,
    pub command: Vec<String>,
    pub password: Option<Answer>,
}

impl Dial {
    pub fn new(address: &Address, settings: &Settings) -> Self {
        Self {
            address: Address {
                tls: address.tls || settings.tls,
                ..address.clone()
            },
            timeout: settings.connect_timeout,
            family: settings.family,
            bind: settings.bind,
            ca: settings.ca.0.clone(),
            verify: settings.verify,
            detour: Box::new(Detour {
                proxy: settings.proxy.0.clone(),
                command: settings.proxy_command.0.clone(),
                password: settings.proxy_password.0.clone(),
            }),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listen {
    pub address: SocketAddr,
    /// The one host whose call is taken.
    pub only_from: Option<String>,
}

/// Whether a port that calls also takes a call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Also {
    Nothing,
    /// At the same time. The first to get through wins.
    Listen(Listen),
    /// For two ends that use one port number: on one machine, we would otherwise answer our own call.
    ListenIfUnanswered(Listen),
}

/// How a connection came about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Opened {
    Dialled,
    Answered(SocketAddr),
    Executive,
}

/// Which calls a listening port takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Takes {
    One,
    /// One after another: the port is wild.
    Many,
    /// One, though nobody has asked for that in so many words. So it is no failure if the port is not to be had.
    OneIfPossible,
    /// One, if the call that is under way does not get through.
    OneIfUnanswered,
}
