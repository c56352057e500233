//! The command line and the configuration under the name `telnet`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;

use super::cli::{Cli, Client};
use crate::config::Config;
use crate::config::keymap::Keymap;
use crate::config::settings::Choice;
use crate::config::values::{Enter, Intercept};

/// EX_USAGE, with which GNU telnet answers a flag that it does not know.
const BAD_FLAG: u8 = 64;

/// teletip in telnet(1)'s place. It has no subcommands, so any word is a host
#[derive(Debug, Parser)]
#[command(name = "telnet", version, args_override_self = true)]
struct AsTelnet {
    /// Read this configuration file instead of the usual one
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Change a setting; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    client: Client,
}

pub fn is_our_name() -> bool {
    let program = std::env::args_os().next().unwrap_or_default();
    let name = Path::new(&program).file_stem();
    name.is_some_and(|name| name.eq_ignore_ascii_case("telnet"))
}

/// The error is the exit status, once the help or the fault has been printed.
pub fn parse() -> Result<Cli, ExitCode> {
    let AsTelnet {
        config,
        set,
        mut client,
    } = AsTelnet::try_parse().map_err(|error| {
        let _ = error.print();
        ExitCode::from(if error.use_stderr() { BAD_FLAG } else { 0 })
    })?;

    client.is_telnet = true;
    client.plain = true;
    Ok(Cli {
        task: None,
        config,
        set,
        theme: None,
        keymap: None,
        client,
    })
}

/// Every key but the escape is the host's. The flags are laid over this.
pub fn configure(config: &mut Config) {
    config.keymap = Keymap::bare("telnet");
    config.flags.insert(Choice::Intercept(Intercept(None)));

    // The lines of a pipe end in CR LF whatever the mode, and a host's own `enter` still wins.
    let has_enter = config.defaults.settings().enter != Enter::Auto;
    if io::stdin().is_terminal() && !has_enter {
        config.defaults.insert(Choice::Enter(Enter::Telnet));
    }
}
