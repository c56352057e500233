//! The command line. The man page and the shell completions come from it too.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};

use super::help;
use crate::config::settings::Setting;
use crate::config::table::split_assignment;
use crate::config::values::Value;
use crate::config::{Config, paths};

/// A Telnet client for consoles, routers, boards and games, with tabs, logs and a live view of the protocol
#[derive(Debug, Parser)]
#[command(name = "teletip", version, after_help = help::TELETIP, disable_help_subcommand = true, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub task: Option<Task>,
    /// Read this configuration file instead of the usual one
    #[arg(long, global = true, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Change a setting; may be repeated
    #[arg(long, global = true, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// default, dark, light, green, amber, high-contrast, or one of your own
    #[arg(long, global = true, value_name = "THEME")]
    pub theme: Option<String>,
    /// default, screen, minimal, or one of your own
    #[arg(long, global = true, value_name = "KEYMAP")]
    pub keymap: Option<String>,
    #[command(flatten)]
    pub client: Client,
}

#[derive(Debug, Args)]
pub struct Client {
    /// A name, an address, host:port, [v6]:port, a telnet:// or telnets:// link, or a name in the host book
    pub host: Option<String>,
    /// A number or a service name; -PORT also opens with negotiation, as on port 23
    #[arg(allow_negative_numbers = true)]
    pub port: Option<String>,
    /// Where the port goes if -4, -6, -7 or -8 has taken its place
    #[arg(allow_negative_numbers = true, hide = true)]
    rest: Vec<String>,
    /// Open another tab on this host; may be repeated
    #[arg(long, value_name = "HOST")]
    pub tab: Vec<String>,
    /// Open a tab on each host of a group; may be repeated
    #[arg(long, value_name = "GROUP")]
    pub group: Vec<String>,
    /// Connect to the built-in host, with the inspector open; needs no network
    #[arg(long, conflicts_with = "host")]
    pub demo: bool,
    /// The TIP of 1977: @ counts anywhere, only a command word's first letter matters, and keys go singly
    #[arg(long)]
    classic: bool,
    /// One stream of text and no full screen, for screen readers and the terminal's own scrollback
    #[arg(long)]
    pub plain: bool,
    /// As a filter or with --plain, exit once the host has been quiet this long
    #[arg(long, value_name = "SECONDS", value_parser = <Duration as Value>::parse)]
    pub idle: Option<Duration>,
    /// Append the text to a file; {host}, {port}, {date} and {time} are filled in
    #[arg(long, value_name = "FILE")]
    pub log: Option<String>,
    /// Record the first tab as an asciicast
    #[arg(long, value_name = "FILE")]
    pub record: Option<PathBuf>,
    /// Append the negotiation to a file, as JSON Lines
    #[arg(long, short = 'n', value_name = "FILE")]
    pub trace: Option<PathBuf>,
    /// Whether the program was run under the name `telnet`.
    #[arg(skip)]
    pub is_telnet: bool,
    #[command(flatten, next_help_heading = "As in telnet(1)")]
    telnet: TelnetFlags,
}

#[derive(Debug, Args)]
struct TelnetFlags {
    /// Use IPv4 only
    #[arg(short = '4', long, conflicts_with = "ipv6")]
    ipv4: bool,
    /// Use IPv6 only
    #[arg(short = '6', long)]
    ipv6: bool,
    /// Drop the eighth bit of text
    #[arg(short = '7')]
    seven_bit: bool,
    /// Ask for BINARY in both directions
    #[arg(short = '8', long)]
    binary: bool,
    /// Ask for BINARY on what is sent
    #[arg(short = 'L', long)]
    binary_output: bool,
    /// Have no escape key and no intercept character
    #[arg(short = 'E', long)]
    no_escape: bool,
    /// Start commands with this key instead of Ctrl-]
    #[arg(short = 'e', long, value_name = "CHAR")]
    escape: Option<String>,
    /// Give this name as USER, if the host asks
    #[arg(short = 'l', long, value_name = "USER")]
    user: Option<String>,
    /// Give your own login name as USER, if the host asks
    #[arg(short = 'a', long = "login")]
    own_name: bool,
    /// No automatic login: give no USER, and skip the login steps
    #[arg(short = 'K', long)]
    no_login: bool,
    /// Call from this local address
    #[arg(short = 'b', long, value_name = "ADDR")]
    bind: Option<String>,
    /// Changes nothing: .telnetrc is never read
    #[arg(short = 'c', long)]
    no_rc: bool,
    /// Changes nothing: --trace shows the negotiation
    #[arg(short = 'd', long)]
    debug: bool,
    /// Changes nothing: AUTHENTICATION is always refused
    #[arg(short = 'X', long, value_name = "TYPE")]
    disable_auth: Option<String>,
}

#[derive(Debug, Subcommand)]
pub enum Task {
    /// Open a tab in the teletip that is running, or go to the one that the host has
    #[command(after_help = help::OPEN)]
    Open(super::sessions::Open),
    /// Start or join a session, whose connections outlive the terminal
    #[command(after_help = help::ATTACH)]
    Attach(super::sessions::Attach),
    /// Log in to many hosts, give each the same commands, and print only their output
    #[command(after_help = help::RUN)]
    Run(super::run::Run),
    /// Read and drive the tabs of a running teletip, from a script
    #[command(after_help = help::CTL)]
    Ctl(super::ctl::Ctl),
    /// Test a server's Telnet against the RFCs, without typing anything at it
    #[command(after_help = help::PROBE)]
    Probe(super::probe::Probe),
    /// Sit between any client and any server, and show what they say to each other
    #[command(after_help = help::TAP)]
    Tap(super::tap::Tap),
    /// Be a Telnet server: run a program on a pseudo terminal for each caller
    #[command(after_help = help::serve())]
    Serve {
        /// Where to listen; a port alone is on loopback
        #[arg(long, value_name = "ADDR:PORT", default_value = "127.0.0.1:2323")]
        listen: String,
        /// The program and its arguments
        #[arg(required = true, trailing_var_arg = true)]
        program: Vec<OsString>,
    },
    /// Play a recording, or show the calls in a packet capture
    #[command(after_help = help::REPLAY)]
    Replay {
        /// An asciicast file, v2 or v3, or a pcap or pcapng file
        file: PathBuf,
        /// How many times faster than it happened a recording plays
        #[arg(long, default_value_t = 1.0)]
        speed: f64,
    },
    /// Add the hosts of GNS3, PuTTY, SyncTERM or a spreadsheet to the host book, as a group
    #[command(after_help = help::IMPORT)]
    Import(super::import::Import),
    /// Check, print or find the configuration
    #[command(subcommand, after_help = help::CONFIG)]
    Config(ConfigTask),
    /// Print the man page, or write it and those of the subcommands into a folder
    #[command(after_help = help::MAN)]
    Man {
        /// Where to write the pages
        folder: Option<PathBuf>,
    },
    /// Print the completions for a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions(super::complete::Completions),
}

#[derive(Debug, Subcommand)]
pub enum ConfigTask {
    /// Read the file, and name any fault
    Check,
    /// Print the configuration in force, as TOML
    Print,
    /// Print where the file is, or would be
    Path,
}

/// Two arguments as one text, as OPEN would be given them.
pub fn host_and_port(host: &str, port: Option<&str>) -> String {
    port.map_or(host.into(), |port| format!("{host} {port}"))
}

impl Cli {
    /// Where the configuration file is, or would be.
    pub fn config_file(&self) -> Result<PathBuf, String> {
        let file = self.config.clone().or_else(paths::config_file);
        file.ok_or_else(|| "this user has no home folder".into())
    }

    /// The configuration, with the flags laid over it.
    pub fn load_config(&self) -> Result<Config, String> {
        let assignments: Vec<_> = self
            .set
            .iter()
            .map(|text| split_assignment(text))
            .collect::<Result<_, _>>()?;
        let assigned = |name| {
            assignments
                .iter()
                .rfind(|(key, _)| key.eq_ignore_ascii_case(name))
                .map(|it| it.1)
        };
        let keymap = self.keymap.as_deref().or(assigned("keymap"));
        let mut config = Config::load(self.config.as_deref(), keymap, crate::command::check)
            .map_err(|fault| fault.0)?;
        if let Some(name) = self.theme.as_deref().or(assigned("theme")) {
            config.theme = config.load_theme(name).map_err(|fault| fault.0)?;
        }
        if self.client.is_telnet {
            super::as_telnet::configure(&mut config);
        }
        self.client.apply(&mut config)?;
        for (key, value) in assignments {
            match &*key.to_lowercase() {
                "theme" | "keymap" => {}
                "colors" => {
                    config.colors =
                        Value::parse(value).map_err(|fault| format!("colors: {fault}"))?
                }
                "escape" => config.keymap.set_escape(value)?,
                _ => config
                    .profiles()
                    .set(&mut config.flags, Setting::from_key(key)?, value)?,
            }
        }
        Ok(config)
    }
}

impl Client {
    /// The flags and the other words after the host, where clap takes `-4`, `-6`, `-7` and `-8` for a port.
    fn after_host(&self) -> (Vec<&str>, Vec<&str>) {
        self.port
            .iter()
            .chain(&self.rest)
            .map(String::as_str)
            .partition(|word| ["-4", "-6", "-7", "-8"].contains(word))
    }

    pub fn sole_port(&self) -> Result<Option<&str>, String> {
        match self.after_host().1[..] {
            [] => Ok(None),
            [port] => Ok(Some(port)),
            [_, extra, ..] => Err(format!(
                "'{extra}' is one word too many: give a host and a port, and --tab for another host"
            )),
        }
    }

    /// The hosts to call, each as OPEN would be given it.
    pub fn hosts(&self) -> impl Iterator<Item = String> {
        let port = self.after_host().1.first().copied();
        let first = self.host.as_ref().map(|host| host_and_port(host, port));
        first.into_iter().chain(self.tab.iter().cloned())
    }

    fn apply(&self, config: &mut Config) -> Result<(), String> {
        let flags = &self.telnet;
        let (late_flags, _) = self.after_host();
        self.sole_port()?;
        let given = |is_on: bool, flag| is_on || late_flags.contains(&flag);
        let when = |is_on: bool, value: &'static str| is_on.then_some(value);
        let own_name = ["USER", "LOGNAME", "USERNAME"]
            .into_iter()
            .find_map(|name| std::env::var(name).ok());
        let settings = [
            (Setting::Classic, when(self.classic, "true")),
            (
                Setting::Family,
                when(given(flags.ipv4, "-4"), "ipv4").or(when(given(flags.ipv6, "-6"), "ipv6")),
            ),
            // The TIP's input is telnet(1)'s output.
            (
                Setting::BinaryInput,
                when(given(flags.binary, "-8") || flags.binary_output, "true"),
            ),
            (
                Setting::BinaryOutput,
                when(given(flags.binary, "-8"), "true"),
            ),
            (
                Setting::SevenBit,
                when(given(flags.seven_bit, "-7"), "true"),
            ),
            (Setting::Intercept, when(flags.no_escape, "none")),
            (
                Setting::User,
                when(flags.no_login, "none").or(flags.user.as_deref()),
            ),
            (
                Setting::User,
                own_name
                    .as_deref()
                    .filter(|_| flags.own_name && !flags.no_login && flags.user.is_none()),
            ),
            (Setting::Login, when(flags.no_login, "[]")),
            (Setting::Bind, flags.bind.as_deref()),
            (Setting::Log, self.log.as_deref()),
        ];
        for (setting, value) in settings {
            value.map_or(Ok(()), |value| config.flags.set(setting, value))?;
        }
        let escape = when(flags.no_escape, "none").or(flags.escape.as_deref());
        escape.map_or(Ok(()), |key| config.keymap.set_escape(key))
    }
}

#[test]
fn a_numbered_flag_may_stand_anywhere() {
    let read = |line: &str| {
        let (client, mut config) = (Cli::parse_from(line.split(' ')).client, Config::default());
        client.apply(&mut config).map(|()| {
            (
                client.hosts().collect::<Vec<_>>(),
                config.flags.settings().binary_output.wants_option(),
            )
        })
    };
    for line in [
        "teletip -8 a 99",
        "teletip a -8 99",
        "teletip a 99 -8",
        "teletip a -4 -8 99 -E",
    ] {
        assert_eq!(read(line), Ok((vec!["a 99".into()], Some(true))), "{line}");
    }
    assert_eq!(read("teletip a -99"), Ok((vec!["a -99".into()], None)));
    assert!(read("teletip a 99 b").unwrap_err().contains("'b'"));
}

#[test]
fn seven_bits_may_be_asked_for_anywhere() {
    for line in ["teletip -7 a 99", "teletip a -7 99", "teletip a 99 -7"] {
        let (client, mut config) = (Cli::parse_from(line.split(' ')).client, Config::default());
        client.apply(&mut config).unwrap();
        assert!(config.flags.settings().seven_bit, "{line}");
        assert_eq!(client.hosts().collect::<Vec<_>>(), ["a 99"]);
    }
}
