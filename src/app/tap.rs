//! `teletip tap`: between any client and any server.

use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;

use clap::Args;

use super::cli::{Client, host_and_port};
use super::client;
use crate::abilities::{Abilities, own_variable};
use crate::config::address::parse_listen;
use crate::config::{Config, HostEntry};
use crate::engine::Engine;
use crate::front::{Exit, Fatal, Session, TimelinePrinter, drive};
use crate::port::Dial;
use crate::view::{Seat, Surface};

#[derive(Debug, Args)]
pub struct Tap {
    /// Where the client is to call; a port alone is on loopback
    #[arg(long, value_name = "[ADDR:]PORT")]
    listen: String,
    /// The server: a name, an address, a link, or a name in the host book
    host: String,
    /// A number or a service name
    port: Option<String>,
    /// Print the timeline as lines, as it does with no terminal
    #[arg(long)]
    plain: bool,
    /// Append the server's text to a file; {host} is the client, and {date} and {time} are filled in too
    #[arg(long, value_name = "FILE")]
    log: Option<String>,
    /// Append the negotiation to a file, as JSON Lines
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
}

impl Tap {
    /// These mean the same before the subcommand and after it.
    pub fn share_flags(&self, client: &mut Client) {
        client.plain |= self.plain;
        client.log = self.log.clone().or(client.log.take());
        client.trace = self.trace.clone().or(client.trace.take());
    }
}

/// Each call would then make another, without end.
fn would_call_itself(listen: SocketAddr, server: &HostEntry) -> bool {
    let dial = Dial::new(&server.address, &server.settings.settings());
    let is_direct = dial.detour.proxy.is_none() && dial.detour.command.is_empty();
    let is_here = match server.address.host.parse::<IpAddr>() {
        Ok(ip) => ip == listen.ip() || (ip.is_loopback() && listen.ip().is_unspecified()),
        Err(_) => server.address.host == "localhost" && listen.ip() == IpAddr::from([127, 0, 0, 1]),
    };
    is_direct && is_here && server.address.port_or_default() == listen.port()
}

pub async fn run(tap: &Tap, options: &Client, config: Config) -> Result<Exit, Fatal> {
    let listen = parse_listen(&tap.listen).map_err(|fault| fault.to_string())?;
    let server = config
        .resolve(&host_and_port(&tap.host, tap.port.as_deref()))
        .map_err(|fault| fault.to_string())?;
    if would_call_itself(listen, &server) {
        return Err(Fatal::Usage(format!(
            "the tap would call itself at {listen}; give --listen another port"
        )));
    }
    let is_logged = server.settings.settings().log.0.is_some();
    let _pipes = client::check_named_files(options, &config)?;

    let abilities = Abilities::of(own_variable, config.colors);
    let surface = match client::surface(options, abilities) {
        Surface::FullScreen => Surface::FullScreen,
        Surface::Plain | Surface::Pipe => Surface::Pipe,
    };
    let (mut hub, mut view) = client::set_up(options, config, surface);
    view.inspector.is_open = true;
    Seat::new(&mut hub, &mut view).arrange();

    let mut engine = Engine::new(hub, options.trace.as_deref())?;
    engine.read_clock();
    engine
        .open_tap(listen, server)
        .map_err(|notice| Fatal::Network(format!("cannot {}", notice.text)))?;

    let mut session = Session::default();
    let exit = if surface == Surface::FullScreen {
        session = Session::in_terminal(None, view, abilities)?;
        session.run(&mut engine).await
    } else {
        drive(&mut engine, view, TimelinePrinter::new(is_logged)?).await
    };
    client::finish(engine, session, exit, false).await
}
