//! `teletip import`: another program's hosts become a group of the host book.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::cli::Cli;
use crate::config::{Config, HostStore, paths};
use crate::front::Fatal;
use crate::import;
use crate::screen::text::printable;

#[derive(Debug, Args)]
pub struct Import {
    /// A .gns3 project, PuTTY's .reg export or sessions folder, syncterm.lst, or CSV with a header
    file: PathBuf,
    /// The group to make or replace; the file's name if this is not given
    #[arg(long, value_name = "GROUP")]
    name: Option<String>,
    /// For GNS3: the server of nodes whose address the project lacks, such as the GNS3 VM
    #[arg(long, value_name = "ADDR")]
    server: Option<String>,
}

impl Import {
    /// The configuration is not read first, since a fault in it may be what this import mends.
    pub fn run(&self, cli: &Cli) -> Result<(), Fatal> {
        let found = import::read(&self.file, self.server.as_deref())?;
        for remark in &found.remarks {
            warn(remark);
        }
        if found.hosts.is_empty() {
            let file = self.file.display();
            return Err(format!("{file} has no Telnet host, so nothing is written").into());
        }

        let group = self.group();
        let store = HostStore::new(cli.config_file()?.with_file_name(paths::HOSTS));
        let path = store
            .import(&group, &found.hosts)
            .map_err(|fault| fault.0)?;
        warn_of_clashes(cli.config.as_deref(), &group);

        let summary = format!(
            "{} is written; group: {group}; hosts: {}; skipped: {}",
            path.display(),
            found.hosts.len(),
            found.skipped
        );
        Ok(writeln!(io::stdout(), "{}", printable(&summary))?)
    }

    fn group(&self) -> String {
        let stem = self.file.file_stem().unwrap_or_default().to_string_lossy();
        // PuTTY's folder is ~/.putty.
        let from_file = stem.trim_start_matches(['.', '-']);
        self.name.as_deref().unwrap_or(from_file).trim().into()
    }
}

fn warn_of_clashes(config_file: Option<&Path>, group: &str) {
    let config = match Config::load(config_file, None, crate::command::check) {
        Ok(config) => config,
        Err(fault) => return warn(&format!("note: {fault}")),
    };

    let prefix = format!("{group}/");
    for host in config.hosts.group(group) {
        if let Some(name) = host.name.strip_prefix(&prefix) {
            warn(&format!(
                "note: another file has {name}, so this one is {}",
                host.name
            ));
        }
    }
}

/// A reader of messages that has gone must not stop the import.
fn warn(text: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(text));
}
