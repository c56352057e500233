//! The command line of `teletip probe`.

use std::io::{self, IsTerminal, Write};

use clap::Args;

use super::cli::host_and_port;
use crate::abilities::{Abilities, own_variable};
use crate::colour::Depth;
use crate::config::Config;
use crate::front::probe::probe;
use crate::front::{Exit, Fatal};
use crate::port::Dial;

#[derive(Debug, Args)]
pub struct Probe {
    /// A name in the host book, an address, host:port or a link
    host: String,
    /// A number or a service name
    port: Option<String>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

pub async fn run(options: &Probe, config: Config) -> Result<Exit, Fatal> {
    let name = host_and_port(&options.host, options.port.as_deref());
    let host = config.resolve(&name).map_err(|fault| fault.to_string())?;

    let report = probe(Dial::new(&host.address, &host.settings.settings()))
        .await
        .map_err(|notice| Fatal::Network(notice.to_string()))?;

    let mut out = io::stdout();
    let text = if options.json {
        report.to_json()
    } else {
        let colours = Abilities::of(own_variable, config.colors).colours;
        report.to_text(out.is_terminal() && colours != Depth::None)
    };

    match out.write_all(text.as_bytes()) {
        // A reader that stops early must not turn a failed check into a success.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ if report.has_failure() => Ok(Exit::CheckFailed),
        _ => Ok(Exit::Success),
    }
}
