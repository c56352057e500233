//! A line that called a host in the first release still does, though the host's name has since become a subcommand's.

use std::ffi::OsString;

use clap::{Command, CommandFactory, FromArgMatches, Subcommand};

use super::cli::{Cli, Task};
use crate::config::address::Address;

const FIRST_SUBCOMMANDS: [&str; 5] = ["serve", "replay", "config", "man", "completions"];

/// The line as a call to a host, if that is what it means.
pub fn parse(words: &[OsString]) -> Option<Cli> {
    let is_later_subcommand =
        |name: &str| Task::has_subcommand(name) && !FIRST_SUBCOMMANDS.contains(&name);
    if !words
        .iter()
        .skip(1)
        .filter_map(|word| word.to_str())
        .any(is_later_subcommand)
    {
        return None;
    }

    let without_subcommands = Command::new("teletip")
        .args_override_self(true)
        .args(Cli::command().get_arguments());
    let cli = Cli::from_arg_matches(&without_subcommands.try_get_matches_from(words).ok()?).ok()?;
    let name = cli
        .client
        .host
        .as_deref()
        .filter(|name| is_later_subcommand(name))?;
    let port = cli
        .client
        .sole_port()
        .ok()
        .filter(|_| cli.client.group.is_empty())?;
    if let Some(port) = port {
        Address::default().set_port(port).ok()?;
    }

    let has_number = port.is_some_and(|port| {
        port.trim_start_matches('-')
            .bytes()
            .all(|byte| byte.is_ascii_digit())
    });
    let is_host = has_number
        || cli
            .load_config()
            .is_ok_and(|config| config.has_own_host(name));
    is_host.then_some(cli)
}

#[test]
fn a_new_subcommand_s_name_is_a_host_only_where_the_first_release_would_have_called_one() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("config.toml");
    std::fs::write(&file, "[hosts.attach]\naddress = \"192.0.2.1\"").unwrap();
    let is_host = |line: &str| {
        let start = ["teletip".into(), "--config".into(), file.clone().into()];
        let words: Vec<OsString> = start
            .into_iter()
            .chain(line.split(' ').map(OsString::from))
            .collect();
        parse(&words).is_some()
    };

    for line in ["open 23", "-8 ctl -2323", "attach", "attach telnet --plain"] {
        assert!(is_host(line), "{line}");
    }
    for line in [
        "open",
        "open r1",
        "open r1 23",
        "open 15 --name x",
        "attach lab",
        "attach --group g",
        "ctl list",
        "serve 23",
    ] {
        assert!(!is_host(line), "{line}");
    }
}
