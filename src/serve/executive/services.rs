//! The executive's commands.

use std::io::Write;
use std::time::{Duration, Instant};

use tokio::task::JoinSet;
use tokio::time::timeout;

use super::{Executive, HungUp};
use crate::config::paths;
use crate::net;
use crate::port::Dial;
use crate::protocol::{Side, TelnetOption};
use crate::system::error;

const VERSION: &str = env!("CARGO_PKG_VERSION");
/// A caller that does not negotiate is served after this long.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(1);
const PROBE_TIMEOUT: Duration = Duration::from_secs(3);
const PROBES_AT_ONCE: usize = 32;
const COLUMN: usize = 13;

const COMMANDS: [(&str, &str); 8] = [
    ("tour", "four kinds of echo"),
    ("faults", "a host that misbehaves"),
    ("netnews", "what teletip can do"),
    ("host status", "probe your host book"),
    ("trminf", "about your terminal"),
    ("link", "talk to another tab"),
    ("gripe", "write a bug report"),
    ("quit", "close this connection"),
];
const NEWS: [(&str, &str); 8] = [
    (
        "Tabs",
        "Each has its own connection, settings and scrollback. GRID shows many, and BROADCAST types into all.",
    ),
    (
        "Sessions",
        "Under teletip attach, connections outlive the terminal.",
    ),
    (
        "Scripts",
        "teletip run gives commands to many hosts, and teletip ctl drives a tab.",
    ),
    (
        "Inspector",
        "Every option and every step of the negotiation, live. teletip tap shows those of another client.",
    ),
    (
        "Consoles",
        "SEND BREAK, paced pastes, logs, XMODEM, YMODEM, and serial settings by RFC 2217.",
    ),
    (
        "BBS, MUD",
        "SET profile bbs, or mud. ZMODEM, MCCP2 and GMCP.",
    ),
    (
        "TIP",
        "The commands of 1977 work. Type @ at the start of a line.",
    ),
    (
        "Serving",
        "teletip serve -- PROGRAM puts a program on a port.",
    ),
];

async fn probe(dial: Dial) -> String {
    let began = Instant::now();
    match timeout(PROBE_TIMEOUT, net::connect(&dial)).await {
        Ok(Ok(_)) => format!("UP, {} ms", began.elapsed().as_millis().max(1)),
        Ok(Err(notice)) => notice.word.text().into(),
        Err(_) => "HOST NOT RESPONDING".into(),
    }
}

impl Executive {
    pub(super) async fn await_answers(
        &mut self,
        have_come: fn(&Self) -> bool,
    ) -> Result<(), HungUp> {
        let wait = async {
            while !have_come(self) && self.keys.len() < super::MAX_LINE {
                self.listen().await?;
            }
            Ok(())
        };
        timeout(ANSWER_TIMEOUT, wait).await.unwrap_or(Ok(()))
    }

    pub(super) async fn serve(&mut self) -> Result<(), HungUp> {
        self.await_answers(|executive| executive.conversation.is_introduced())
            .await?;
        self.print("\x1b[1;36mNetwork Virtual TIP Executive\x1b[m\r\n");
        self.say("A Telnet host inside teletip. Type:");
        self.help();

        loop {
            if let Some(partner) = self.partner {
                self.talk(partner).await?;
            }
            let Some(line) = self.ask("exec>").await? else {
                continue;
            };
            let (word, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
            let word = word.to_lowercase();
            if word.is_empty() {
                continue;
            }
            let names = || {
                COMMANDS
                    .iter()
                    .map(|(name, _)| *name)
                    .chain(["help", "?", "news", "status", "exit", "logout"])
            };
            match names().find(|name| name.starts_with(&word) || name.replace(' ', "") == word) {
                Some("tour") => self.tour().await?,
                Some("faults") => self.faults().await?,
                Some("netnews" | "news") => self.news(),
                // A bare `h` is taken for help.
                Some("host status" | "status") if word != "h" || !rest.is_empty() => {
                    self.host_status().await
                }
                Some("trminf") => self.terminal_information(),
                // A bare `l` is taken for logout.
                Some("link") if word == "l" && rest.is_empty() => break,
                Some("link") => self.start_link(rest),
                Some("gripe") => self.gripe(rest).await?,
                Some("quit" | "exit" | "logout") => break,
                Some(_) => self.help(),
                None => self.say(&format!(
                    "'{word}' is not a command; {}",
                    crate::config::suggest(&word, names())
                )),
            }
        }

        self.say("Goodbye.");
        self.flush();
        self.link.drain().await;
        Ok(())
    }

    fn help(&mut self) {
        self.print("\r\n");
        for (name, text) in COMMANDS {
            self.say_beside(name, COLUMN, text);
        }

        self.print("\r\n");
        for (key, text) in self.desk.keys.clone() {
            self.say_beside(&key, COLUMN, text);
        }
        self.print("\r\n");
    }

    fn news(&mut self) {
        self.heading(&format!("Net news: teletip {VERSION}"));
        for (name, text) in NEWS {
            self.say_beside(name, COLUMN - 2, text);
        }
    }

    async fn host_status(&mut self) {
        if self.desk.hosts.is_empty() {
            return self.say("The host book is empty. teletip config path names the file for it.");
        }
        for batch in self.desk.hosts.clone().chunks(PROBES_AT_ONCE) {
            self.flush();
            self.link.drain().await;
            let mut probes = JoinSet::new();
            for (index, (_, dial)) in batch.iter().cloned().enumerate() {
                probes.spawn(async move { (index, probe(dial).await) });
            }
            let mut states = probes.join_all().await;
            states.sort();

            for ((name, _), (_, state)) in batch.iter().zip(states) {
                self.say_beside(name, COLUMN, &state);
            }
        }
    }

    fn terminal_information(&mut self) {
        let telnet = &self.conversation.telnet;
        let options = |side| {
            let on = TelnetOption::named().filter(|&(option, _)| telnet.is_enabled(side, option));
            on.map(|(_, name)| name).collect::<Vec<_>>().join(" ")
        };
        let facts = [
            ("Port", format!("{} (octal)", self.desk.port)),
            ("Terminal", self.conversation.term()),
            (
                "Size",
                self.conversation
                    .size
                    .map_or("not given".into(), |size| size.to_string()),
            ),
            ("Your options", options(Side::Him)),
            ("My options", options(Side::Us)),
        ];
        for (name, text) in facts {
            self.say_beside(name, COLUMN, &text);
        }
    }

    async fn gripe(&mut self, text: &str) -> Result<(), HungUp> {
        let given = if text.is_empty() {
            self.ask("What went wrong?").await?
        } else {
            Some(text.into())
        };
        let Some(text) = given.filter(|text| !text.trim().is_empty()) else {
            return Ok(());
        };
        let system = format!("{} {}", std::env::consts::OS, std::env::consts::ARCH);
        let term = self.conversation.term();
        let report = format!(
            "{text}\n\nteletip {VERSION} on {system}, as {term}\n\nTrace:\n{}",
            self.desk.trace
        );

        let wanted = paths::data_dir().unwrap_or_default().join("gripe.txt");
        let path = paths::numbered(&wanted)
            .find(|path| !path.exists())
            .unwrap_or(wanted.clone());
        paths::make_folder_for(&path);

        match paths::open_to_append(&path).and_then(|mut file| file.write_all(report.as_bytes())) {
            Ok(()) => {
                self.say(
                    "The report has your tabs' negotiations and none of their text. It was sent nowhere, and is in",
                );
                self.print(&format!(
                    "{}\r\n",
                    crate::screen::text::printable(&path.display().to_string())
                ));
            }
            Err(error) => self.say(&error::fault(&path, &error)),
        }
        Ok(())
    }
}
