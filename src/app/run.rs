//! The command line of `teletip run`.

use std::collections::HashSet;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use encoding_rs::UTF_8;

use crate::config::Config;
use crate::config::values::Value;
use crate::front::run::{self, Form, Plan, Report};
use crate::front::{Exit, Fatal};
use crate::system::{error, limits};

const MAX_FILE: u64 = 16 << 20;
/// A socket, a log, and the pipes of a proxy.
const FILES_FOR_A_HOST: u64 = 6;

#[derive(Debug, Args)]
pub struct Run {
    /// A name in the host book, host:port or a link
    #[arg(value_name = "HOST", required_unless_present = "group")]
    hosts: Vec<String>,
    /// Also each host of this group; may be repeated
    #[arg(long)]
    group: Vec<String>,
    /// A command; may be repeated
    #[arg(
        short,
        long,
        required_unless_present = "file",
        allow_hyphen_values = true
    )]
    command: Vec<String>,
    /// More commands, one on each line; - is standard input
    #[arg(long)]
    file: Option<PathBuf>,
    /// Print a line of JSON for each command
    #[arg(long)]
    json: bool,
    /// Write each host's output to HOST.txt in this folder
    #[arg(long, value_name = "FOLDER")]
    out: Option<PathBuf>,
    /// How many hosts to call at once
    #[arg(long, value_name = "N", default_value_t = 32, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    /// How long a host may be silent; 0 is no limit
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = <Duration as Value>::parse)]
    timeout: Duration,
    /// Go on to a host's next command after one that it refuses
    #[arg(long)]
    keep_going: bool,
}

/// UTF-8, unless a byte-order mark says otherwise.
fn read_file(path: &Path) -> io::Result<String> {
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(std::fs::File::open(path)?)
    };
    let mut bytes = Vec::new();
    if source.take(MAX_FILE + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE {
        return Err(io::Error::other(format!(
            "larger than {} MiB",
            MAX_FILE >> 20
        )));
    }

    match UTF_8.decode(&bytes) {
        // MS-DOS editors end a file with Ctrl-Z.
        (text, _, false) if !text.contains('\0') => Ok(text.trim_end_matches('\x1a').into()),
        _ => Err(io::Error::other("it is not text in UTF-8; save it as that")),
    }
}

fn commands(options: &Run) -> Result<Vec<String>, String> {
    let lines = |text: &str| -> Vec<String> {
        text.replace("\r\n", "\n")
            .split(['\r', '\n'])
            .map(String::from)
            .collect()
    };
    let mut commands: Vec<_> = options
        .command
        .iter()
        .flat_map(|text| lines(text.trim_end_matches(['\r', '\n'])))
        .collect();
    if let Some(path) = &options.file {
        let text = read_file(path).map_err(|fault| error::fault(path, &fault))?;
        commands.extend(
            lines(&text)
                .into_iter()
                .filter(|line| !line.trim().is_empty()),
        );
        if commands.is_empty() {
            return Err(format!("{}: it has no command", path.display()));
        }
    }
    Ok(commands)
}

pub async fn run(options: &Run, config: Config) -> Result<Exit, Fatal> {
    let plan = Plan {
        commands: commands(options)?,
        timeout: Some(options.timeout).filter(|timeout| !timeout.is_zero()),
        keeps_going: options.keep_going,
    };

    // A host that is both named and in a group gets its commands once.
    let mut hosts = config.resolve_all(options.hosts.iter().cloned(), &options.group)?;
    let mut seen = HashSet::new();
    hosts.retain(|host| seen.insert((host.name.clone(), host.address.to_string())));

    let form = Form {
        is_json: options.json,
        folder: options.out.clone(),
    };
    let report = Report::new(form, hosts.iter().map(|host| host.name.clone()).collect())?;
    limits::raise_open_files(limits::CLIENT_FILES + FILES_FOR_A_HOST * u64::from(options.jobs));
    run::run(hosts, plan, options.jobs.into(), report).await
}
