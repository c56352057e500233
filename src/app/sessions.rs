//! `teletip open` and `teletip attach`: reaching a session, and starting one if need be.

use std::ffi::OsString;
use std::io::{self, IsTerminal, Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use clap::Args;

use super::asking::{about, demand, reach, reach_latest};
use super::cli::{Cli, host_and_port};
use crate::abilities::{Abilities, own_variable};
use crate::config::paths;
use crate::config::settings::Setting;
use crate::config::table::split_assignment;
use crate::config::values::{Text, Value};
use crate::control::Channel;
use crate::control::message::{Audience, Glass, Opening, Request};
use crate::control::registry::{Registry, SessionName};
use crate::front::{Exit, Fatal, relay};
use crate::system::{apart, desktop, error, tty};

/// Time to read a very large host book.
const START_TIME: Duration = Duration::from_secs(20);
const LOOK_INTERVAL: Duration = Duration::from_millis(2);
/// They hold for a whole session, and are no settings of a tab.
const SESSION_KEYS: [&str; 4] = ["theme", "keymap", "colors", "escape"];

#[derive(Debug, Args)]
pub struct Open {
    /// Any host that teletip itself takes, such as a telnet:// link
    host: String,
    /// A number or a service name
    #[arg(allow_negative_numbers = true)]
    port: Option<String>,
    /// What the tab is called
    #[arg(long, allow_hyphen_values = true)]
    name: Option<String>,
    /// Open it in this session, and not in the one last typed in
    #[arg(long, value_name = "SESSION", env = "TELETIP_SESSION")]
    session: Option<SessionName>,
}

#[derive(Debug, Args)]
pub struct Attach {
    /// The session, which is started if it is not running
    #[arg(value_name = "SESSION", default_value = "default")]
    name: SessionName,
    /// The same, for a name that is a number
    #[arg(long, value_name = "SESSION", conflicts_with = "name")]
    session: Option<SessionName>,
    /// Open a tab on this host, or go to the one that it has; may be repeated
    #[arg(long, value_name = "HOST")]
    tab: Vec<String>,
    /// The same for each host of a group; may be repeated
    #[arg(long, value_name = "GROUP")]
    group: Vec<String>,
    /// Be the session itself, with no terminal
    #[arg(long, hide = true)]
    pub background: bool,
}

impl Attach {
    pub fn name(&self) -> &SessionName {
        self.session.as_ref().unwrap_or(&self.name)
    }
}

/// The `--set`s of a tab. Their paths are made whole, since the session has a folder of its own.
fn tab_settings(cli: &Cli) -> Result<Vec<(String, String)>, String> {
    let mut settings = Vec::new();
    for assignment in &cli.set {
        let (key, value) = split_assignment(assignment)?;
        if SESSION_KEYS.contains(&&*key.to_lowercase()) {
            continue;
        }
        let setting = Setting::from_key(key)?;
        crate::config::settings::Choice::parse(setting, value)?;

        let is_path = matches!(setting, Setting::Log | Setting::Ca | Setting::DownloadDir);
        let path = Text::parse(value)?.0.filter(|_| is_path);
        let whole = path.and_then(|path| std::path::absolute(paths::expand(&path)).ok());
        settings.push((
            key.into(),
            whole.map_or(value.into(), |path| path.display().to_string()),
        ));
    }
    Ok(settings)
}

/// `teletip attach NAME`, with the flags that choose the configuration.
fn attach_command(cli: &Cli, name: &SessionName) -> io::Result<Vec<OsString>> {
    let mut words = vec![std::env::current_exe()?.into(), "attach".into()];
    // Alone, a name that is a number would be the port of a host called attach.
    words.push(format!("--session={name}").into());
    if let Some(file) = &cli.config {
        words.extend(["--config".into(), std::path::absolute(file)?.into()]);
    }
    words.extend(
        cli.theme
            .iter()
            .map(|theme| format!("--theme={theme}").into()),
    );
    words.extend(
        cli.keymap
            .iter()
            .map(|keymap| format!("--keymap={keymap}").into()),
    );
    Ok(words)
}

fn start_session(cli: &Cli, name: &SessionName, assignments: &[String]) -> io::Result<Child> {
    let words = attach_command(cli, name)?;
    let mut command = Command::new(&words[0]);
    command
        .args(&words[1..])
        .arg("--background")
        .args(
            assignments
                .iter()
                .map(|assignment| format!("--set={assignment}")),
        )
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::piped());
    apart::spawn_session(&mut command)
}

/// Calls a session that was not running a moment ago. Of many that are started at once, all but one end in silence.
async fn start_and_call(
    cli: &Cli,
    registry: &Registry,
    name: &SessionName,
    assignments: &[String],
) -> Result<Channel, Fatal> {
    let deadline = Instant::now() + START_TIME;
    let mut child = start_session(cli, name, assignments)?;
    while Instant::now() < deadline {
        tokio::time::sleep(LOOK_INTERVAL).await;
        let status = child.try_wait()?;
        if let Some(facts) = about(registry, name).await? {
            // If another's has won, ours might yet take the name after that one has ended.
            if facts.pid != child.id() {
                let _ = child.kill();
            }
            let channel = registry.call(name).await.map_err(Fatal::Network)?;
            return channel.ok_or(Fatal::Network("the session has ended".into()));
        }

        match status {
            None => {}
            // The one that had the name may have been on its way out.
            Some(status) if status.success() => child = start_session(cli, name, assignments)?,
            Some(status) => {
                let mut words = String::new();
                child
                    .stderr
                    .take()
                    .map(|mut it| it.read_to_string(&mut words));
                let cause = words.trim().trim_start_matches("teletip: ");
                return Err(Fatal::Usage(if cause.is_empty() {
                    format!("the session did not start: {status}")
                } else {
                    cause.into()
                }));
            }
        }
    }
    Err(Fatal::Network(format!("the session {name} did not start")))
}

fn has_terminal() -> bool {
    io::stdin().is_terminal()
        && io::stdout().is_terminal()
        && !Abilities::of(own_variable, None).is_dumb
}

pub async fn open(cli: &Cli, options: &Open) -> Result<Exit, Fatal> {
    let opening = Opening {
        hosts: vec![host_and_port(&options.host, options.port.as_deref())],
        name: options.name.clone(),
        settings: tab_settings(cli)?,
        ..Opening::default()
    };

    let registry = Registry::open().map_err(Fatal::Network)?;
    let name = options.session.clone().unwrap_or_default();
    let running = match options.session {
        Some(_) => reach(&registry, &name)
            .await?
            .map(|channel| (name.clone(), channel)),
        None => reach_latest(&registry).await?,
    };
    let was_running = running.is_some();
    let (name, mut channel) = match running {
        Some(found) => found,
        None => {
            // A bad address must not leave an empty session behind.
            cli.load_config()?
                .resolve_all(opening.hosts.iter().cloned(), &[])?;
            (
                name.clone(),
                start_and_call(cli, &registry, &name, &[]).await?,
            )
        }
    };

    let answer = demand(&mut channel, Request::Open(opening)).await?;
    write!(io::stdout(), "{}", answer.output)?;
    match answer.audience {
        Audience::Wanted if has_terminal() && !was_running => {
            let channel = registry.call(&name).await.map_err(Fatal::Network)?;
            join(
                cli,
                channel.ok_or(Fatal::Network("the session has ended".into()))?,
                Opening::default(),
            )
            .await
        }
        Audience::Wanted => show_elsewhere(cli, &name),
        Audience::Present | Audience::Expected => Ok(Exit::Success),
    }
}

/// Starts a terminal program on the session, or else says how to attach.
fn show_elsewhere(cli: &Cli, name: &SessionName) -> Result<Exit, Fatal> {
    if !has_terminal() && desktop::has_display() {
        let chosen = cli.load_config()?.terminal;
        let command = attach_command(cli, name).map_err(|error| error::cause(&error));
        match command.and_then(|command| desktop::open_terminal(&chosen, &command)) {
            Ok(()) => return Ok(Exit::Success),
            Err(cause) => writeln!(io::stderr(), "teletip: {cause}")?,
        }
    }
    writeln!(
        io::stderr(),
        "teletip: the tab is open in the background; teletip attach {name} shows it"
    )?;
    Ok(Exit::Success)
}

pub async fn attach(cli: &Cli, options: &Attach) -> Result<Exit, Fatal> {
    if !has_terminal() {
        return Err(Fatal::Usage(
            "attach needs a terminal that has a full screen; a script can use teletip ctl".into(),
        ));
    }
    let opening = Opening {
        hosts: options.tab.clone(),
        groups: options.group.clone(),
        name: None,
        settings: tab_settings(cli)?,
    };

    let registry = Registry::open().map_err(Fatal::Network)?;
    let channel = match reach(&registry, options.name()).await? {
        Some(channel) => channel,
        None => {
            cli.load_config()?
                .resolve_all(opening.hosts.iter().cloned(), &opening.groups)?;
            start_and_call(cli, &registry, options.name(), &cli.set).await?
        }
    };
    join(cli, channel, opening).await
}

async fn join(cli: &Cli, mut channel: Channel, opening: Opening) -> Result<Exit, Fatal> {
    let assignments = cli
        .set
        .iter()
        .filter_map(|text| split_assignment(text).ok());
    let colors = assignments
        .rev()
        .find(|(key, _)| key.eq_ignore_ascii_case("colors"));
    let colors = colors.map_or(Ok(None), |(_, value)| Value::parse(value))?;

    let (abilities, size) = (Abilities::of(own_variable, colors), tty::size());
    let glass = Glass {
        columns: size.columns,
        rows: size.rows,
        abilities,
        colors,
        joins_esc: tty::is_multiplexed(),
    };
    demand(&mut channel, Request::Attach(glass, opening)).await?;
    relay::run(channel, abilities).await
}
