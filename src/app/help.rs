//! What `--help` and the man pages say after the flags. A line that ends in a colon heads the indented lines below it.

use crate::serve::settings::ServeSetting;

pub const TELETIP: &str = "\
On the screen, Ctrl-] starts a command and Alt-h lists them all; Ctrl-] quit leaves. The host book and the settings are \
in the file that `teletip config path` names.

When input or output is not a terminal, teletip is a filter: input goes to the host, the host's text to standard \
output, and messages to standard error. It exits with 0 when the host closes, 1 when the connection fails, and 2 for \
bad usage or configuration.

Examples:
  teletip --demo                  # look around, with no network
  teletip 192.0.2.1 2001          # a host and a port
  teletip --group lab             # a tab for each host of a group
  teletip r1 --log r1.log         # a host of the host book, with a log
  teletip bbs.example.net --set profile=bbs";

pub const OPEN: &str = "\
It prints the tab's number. If no session is running, it starts one.

Examples:
  teletip open 192.0.2.1 2001 --name r1
  teletip open telnet://192.0.2.1:2001 --session lab";

pub const ATTACH: &str = "\
Ctrl-] detach leaves the connections and logs running, and Ctrl-] quit ends them.

Examples:
  teletip attach lab --group core   # start it, with a tab for each host
  teletip attach lab                # come back";

pub const RUN: &str = "\
It exits with 1 if any host fails or refuses a command.

Examples:
  teletip run r1 r2 -c 'show version'
  teletip run --group lab -c 'show running-config' --out backup
  teletip run r1 --file change.txt --json";

pub const CTL: &str = "\
It exits with 1 for a time-out, a refusal or no such tab.

Examples:
  teletip ctl list
  teletip ctl wait board 'Hit any key' --timeout 120
  teletip ctl send r1 'show clock' --expect 'r1#'
  teletip ctl screen r1 --scrollback
  teletip ctl command r1 send break";

pub const PROBE: &str = "\
It exits with 3 if a check fails, and with 1 if there is no connection.

Examples:
  teletip probe 192.0.2.1
  teletip probe 127.0.0.1 2323 --json";

pub const TAP: &str = "\
Examples:
  teletip tap --listen 2323 192.0.2.1   # then call 127.0.0.1, port 2323
  teletip tap --listen 2323 r1 --plain --trace r1.jsonl";

pub const REPLAY: &str = "\
In a recording, Space pauses, + and - change the speed, and the arrows seek. Into a pipe, it prints the text.

Examples:
  teletip replay r1.cast --speed 4
  teletip replay call.pcap";

pub const IMPORT: &str = "\
Examples:
  teletip import ospf.gns3   # then: teletip --group ospf
  teletip import racks.csv --name dc1";

pub const CONFIG: &str = "\
Examples:
  teletip config path
  teletip config check --config new.toml";

pub const MAN: &str = "\
Examples:
  teletip man ~/.local/share/man/man1";

pub const COMPLETIONS: &str = "\
Examples:
  source <(teletip completions bash)   # in ~/.bashrc
  source <(teletip completions zsh)    # in ~/.zshrc, after compinit
  teletip completions fish | source    # in ~/.config/fish/config.fish";

pub fn serve() -> String {
    let entry =
        |it: &ServeSetting| format!("  {}={}\n      {}\n", it.key(), it.choices()[0], it.help());
    let settings: String = ServeSetting::ALL.iter().map(entry).collect();
    format!(
        "\
There is no login: every caller runs the program as you.

Settings for --set, with their defaults:
{settings}
Examples:
  teletip serve -- bash --norc
  teletip serve --listen 9920 --set cert=host.pem -- ./game"
    )
}

#[test]
fn every_subcommand_has_examples_that_it_accepts() {
    use clap::CommandFactory;

    let root = super::cli::Cli::command();
    for command in root.get_subcommands().chain([&root]) {
        let help = command.get_after_help().unwrap().to_string();
        let (_, examples) = help.split_once("Examples:\n").unwrap();
        for line in examples.lines() {
            let example = &line[line.find("teletip").unwrap()..];
            let words = shlex::split(example.split([')', '|']).next().unwrap()).unwrap();
            let matches = root.clone().try_get_matches_from(words).expect(line);
            let meant = matches.subcommand_name().unwrap_or("teletip");
            assert_eq!(meant, command.get_name(), "{line}");
        }
    }
}
