//! Where a run's output goes: text under headings, JSON Lines, or a file for each host. Hosts keep the order given.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use super::interview::Record;
use crate::config::paths;
use crate::front::Exit;
use crate::notice::counted;
use crate::screen::text::printable;
use crate::system::{error, tty};

const BAR: usize = 30;

pub struct Form {
    pub is_json: bool,
    /// `--out`.
    pub folder: Option<PathBuf>,
}

pub struct Report {
    form: Form,
    hosts: Vec<String>,
    /// Each host's file, with `--out`.
    files: Vec<PathBuf>,
    /// What waits to be printed after an earlier host's.
    held: BTreeMap<usize, String>,
    held_bytes: usize,
    printed: usize,
    finished: Vec<usize>,
    failed: usize,
    has_bar: bool,
}

/// Two names that differ only in case, or in what a file's name cannot hold, still get two files.
fn file_names(hosts: &[String]) -> Vec<String> {
    let mut taken = HashSet::new();
    let mut names = vec![String::new(); hosts.len()];
    // A name that is safe as it stands keeps its own file, whichever hosts are run with it.
    let (safe, others): (Vec<_>, Vec<_>) = hosts
        .iter()
        .enumerate()
        .partition(|(_, host)| paths::safe_name(host) == **host);
    for (index, host) in safe.into_iter().chain(others) {
        let stem = paths::safe_name(host);
        let mut name = format!("{stem}.txt");
        if !taken.insert(name.to_lowercase()) {
            let mut sum = flate2::Crc::new();
            sum.update(host.as_bytes());
            name = format!("{stem}-{:08x}.txt", sum.sum());
        }
        names[index] = name;
    }
    names
}

impl Report {
    pub fn new(form: Form, hosts: Vec<String>) -> Result<Self, String> {
        let mut files = Vec::new();
        if let Some(folder) = &form.folder {
            std::fs::create_dir_all(folder).map_err(|fault| error::fault(folder, &fault))?;
            files.extend(file_names(&hosts).iter().map(|name| folder.join(name)));
        }
        Ok(Self {
            has_bar: hosts.len() > 1 && io::stderr().is_terminal(),
            form,
            hosts,
            files,
            held: BTreeMap::new(),
            held_bytes: 0,
            printed: 0,
            finished: Vec::new(),
            failed: 0,
        })
    }

    pub fn held_bytes(&self) -> usize {
        self.held_bytes
    }

    pub fn show_progress(&self) {
        if self.has_bar {
            let (done, all) = (self.finished.len(), self.hosts.len());
            let bar = "#".repeat(done * BAR / all);
            let _ = write!(
                io::stderr(),
                "\r[{bar:.<BAR$}] {done} of {all} hosts, {} failed",
                self.failed
            );
        }
    }

    /// With spaces, which any terminal knows.
    fn clear_progress(&self) {
        if self.has_bar {
            let _ = write!(io::stderr(), "\r{:1$}\r", "", BAR + 40);
        }
    }

    fn complain(&self, text: &str) {
        let _ = writeln!(io::stderr(), "teletip: {}", printable(text));
    }

    pub fn add(&mut self, index: usize, records: Vec<Record>) -> io::Result<()> {
        self.clear_progress();
        let host = &self.hosts[index];
        let mut is_good = true;
        for Record { command, error, .. } in &records {
            let Some(error) = error else { continue };
            let command = command
                .as_ref()
                .map(|it| format!("{it}: "))
                .unwrap_or_default();
            self.complain(&format!("{host}: {command}{error}"));
            is_good = false;
        }

        // A failed run must not replace a good file.
        if let Some(path) = self.files.get(index).filter(|_| is_good) {
            let text: String = records
                .iter()
                .map(|record| record.output.as_str())
                .collect();
            if let Err(fault) = paths::write_whole(path, &text) {
                self.complain(&error::fault(path, &fault));
                is_good = false;
            }
        }

        let text = self.text_of(host, &records);
        self.finished.push(index);
        self.failed += usize::from(!is_good);
        self.held_bytes += text.len();
        self.held.insert(index, text);
        while let Some(text) = self.held.remove(&self.printed) {
            self.printed += 1;
            self.held_bytes -= text.len();
            tty::write(text.as_bytes())?;
        }
        Ok(())
    }

    fn text_of(&self, host: &str, records: &[Record]) -> String {
        let mut text = String::new();
        if self.form.is_json {
            for Record {
                command,
                output,
                error,
            } in records
            {
                let ok = error.is_none();
                let line = serde_json::json!({"host": host, "command": command, "output": output, "ok": ok, "error": error});
                text += &format!("{line}\n");
            }
        } else if self.form.folder.is_none() {
            if self.hosts.len() > 1 {
                text += &format!("=== {} ===\n", printable(host));
            }
            text.extend(records.iter().map(|record| record.output.as_str()));
        }
        text
    }

    /// Prints what was held, and says which hosts were finished.
    pub fn interrupt(mut self) -> io::Result<()> {
        self.clear_progress();
        for text in self.held.values() {
            tty::write(text.as_bytes())?;
        }

        self.finished.sort();
        let names: Vec<_> = self
            .finished
            .iter()
            .map(|&index| self.hosts[index].as_str())
            .collect();
        let list = if names.is_empty() {
            "none".into()
        } else {
            names.join(", ")
        };
        let left = counted(self.hosts.len() - names.len(), "host");
        self.complain(&format!("stopped with {left} unfinished; finished: {list}"));
        Ok(())
    }

    pub fn finish(self) -> Exit {
        self.clear_progress();
        if self.failed == 0 {
            return Exit::Success;
        }
        if self.hosts.len() > 1 {
            self.complain(&format!(
                "{} of {} hosts failed",
                self.failed,
                self.hosts.len()
            ));
        }
        Exit::ConnectionFailed
    }
}

#[test]
fn each_host_has_a_file_of_its_own_inside_the_folder() {
    let hosts = ["a/b", "a_b", "../x", "R1", "r1", "con", "-x"].map(String::from);
    let names = file_names(&hosts);
    assert_eq!(
        [&names[1], &names[2], &names[3], &names[5], &names[6]],
        ["a_b.txt", "_x.txt", "R1.txt", "_con.txt", "x.txt"]
    );
    assert!(
        names[0].starts_with("a_b-") && names[4].starts_with("r1-"),
        "{names:?}"
    );
}
