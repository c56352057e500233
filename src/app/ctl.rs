//! `teletip ctl`: a script's way to a running session.

use std::io::{self, Read, Write};
use std::time::Duration;

use clap::{Args, Subcommand};

use super::asking::{ANSWER_TIME, about, ask, demand, facts};
use crate::config::values::Value;
use crate::control::Channel;
use crate::control::message::{self, MAX_TEXT, Request, SessionFacts, TabFacts};
use crate::control::registry::{Registry, SessionName};
use crate::front::{Exit, Fatal};
use crate::screen::line::width;
use crate::screen::text::printable;

#[derive(Debug, Args)]
pub struct Ctl {
    /// The session; needed if several are running
    #[arg(long, global = true, value_name = "SESSION", env = "TELETIP_SESSION")]
    session: Option<SessionName>,
    /// How long to wait; 0 is no limit
    #[arg(long, global = true, value_name = "SECONDS", default_value = "10", value_parser = <Duration as Value>::parse)]
    timeout: Duration,
    /// Print sessions or tabs as a JSON array
    #[arg(long, global = true)]
    json: bool,
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Debug, Subcommand)]
enum Verb {
    /// List the sessions that are running
    Sessions,
    /// List the tabs
    List,
    /// Print a tab's text, with no escapes
    Screen {
        /// A name, or the number that list gives
        tab: String,
        /// Also what has scrolled off
        #[arg(long)]
        scrollback: bool,
    },
    /// Type text at the host, and then Enter; it is never a command of teletip's
    Send {
        /// A name, or the number that list gives
        tab: String,
        /// The text, or - to read it from standard input
        #[arg(allow_hyphen_values = true)]
        text: String,
        /// Leave out the Enter
        #[arg(long)]
        no_enter: bool,
        /// Wait for this in the answer, and print all up to its end
        #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
        expect: Option<String>,
    },
    /// Wait until the screen, or later text, matches
    Wait {
        /// A name, or the number that list gives
        tab: String,
        /// What to wait for; ^ and $ match at each line
        #[arg(allow_hyphen_values = true)]
        regex: String,
    },
    /// Run a command of teletip's on a tab, and print its reply
    Command {
        /// A name, or the number that list gives
        tab: String,
        /// The command, as it is typed after Ctrl-]
        #[arg(required = true, allow_negative_numbers = true)]
        words: Vec<String>,
    },
}

pub async fn run(options: &Ctl) -> Result<Exit, Fatal> {
    let registry = Registry::open().map_err(Fatal::Network)?;
    let session = options.session.as_ref();
    let (tab, verb) = match &options.verb {
        Verb::Sessions => return list_sessions(&registry, options.json).await,
        Verb::List => return list_tabs(call(&registry, session).await?, options.json).await,
        Verb::Screen { tab, scrollback } => (
            tab,
            message::Verb::Screen {
                has_scrollback: *scrollback,
            },
        ),
        Verb::Send {
            tab,
            text,
            no_enter,
            expect,
        } => {
            let (text, expect) = (text_to_send(text, *no_enter)?, expect.clone());
            (tab, message::Verb::Send { text, expect })
        }
        Verb::Wait { tab, regex } => (
            tab,
            message::Verb::Wait {
                pattern: regex.clone(),
            },
        ),
        Verb::Command { tab, words } => (
            tab,
            message::Verb::Command {
                line: words.join(" "),
            },
        ),
    };

    // The session keeps the time. A transfer's goes on for as long as it makes progress.
    let (timeout, is_command) = (
        options.timeout,
        matches!(verb, message::Verb::Command { .. }),
    );
    let patience = (!timeout.is_zero() && !is_command).then(|| timeout.saturating_add(ANSWER_TIME));
    if is_command {
        demand(&mut call(&registry, session).await?, Request::About).await?;
    }
    let request = Request::Script {
        tab: tab.clone(),
        verb,
        timeout,
    };
    let answer = ask(&mut call(&registry, session).await?, request, patience).await?;

    io::stdout().write_all(answer.output.as_bytes())?;
    io::stdout().flush()?;
    answer
        .error
        .map_or(Ok(Exit::Success), |cause| Err(Fatal::Network(cause)))
}

/// A line end at the end of standard input stands for the Enter, so that `echo` sends one and not two.
fn text_to_send(argument: &str, no_enter: bool) -> Result<String, Fatal> {
    let mut text = argument.to_owned();
    if argument == "-" {
        let mut bytes = Vec::new();
        io::stdin()
            .take(MAX_TEXT as u64 + 1)
            .read_to_end(&mut bytes)?;
        if bytes.len() > MAX_TEXT {
            return Err(format!(
                "the text is over {} MiB; the command SEND FILE has no limit",
                MAX_TEXT >> 20
            )
            .into());
        }
        text = String::from_utf8(bytes).map_err(|_| {
            "the text is not UTF-8; the command SEND BYTES takes any bytes".to_owned()
        })?;
    }

    let has_enter = argument == "-" && text.ends_with(['\r', '\n']);
    if !no_enter && !has_enter {
        text.push('\r');
    }
    Ok(text)
}

/// A call to the session that is named, or else to the only one.
pub async fn call(registry: &Registry, session: Option<&SessionName>) -> Result<Channel, Fatal> {
    if let Some(name) = session {
        let channel = registry.call(name).await.map_err(Fatal::Network)?;
        return channel.ok_or_else(|| {
            Fatal::Network(format!(
                "no session is called {name}; teletip ctl sessions lists them"
            ))
        });
    }

    let mut running = registry.call_all().await.map_err(Fatal::Network)?;
    if running.len() > 1 {
        let names: Vec<_> = running.iter().map(|(name, _)| name.to_string()).collect();
        return Err(Fatal::Network(format!(
            "several sessions are running; choose with --session: {}",
            names.join(", ")
        )));
    }
    let only = running.pop().map(|(_, channel)| channel);
    only.ok_or_else(|| Fatal::Network("no session is running; teletip attach starts one".into()))
}

async fn list_sessions(registry: &Registry, as_json: bool) -> Result<Exit, Fatal> {
    let (mut sessions, mut exit) = (Vec::<SessionFacts>::new(), Exit::Success);
    for name in registry.names().map_err(Fatal::Network)? {
        match about(registry, &name).await {
            Ok(session) => sessions.extend(session),
            Err(fault) => {
                writeln!(
                    io::stderr(),
                    "teletip: {name}: {}",
                    printable(&fault.to_string())
                )?;
                exit = Exit::ConnectionFailed;
            }
        }
    }

    if as_json {
        print_json(&sessions)?;
    } else {
        let row = |it: SessionFacts| {
            [
                it.name,
                it.tabs.to_string(),
                it.terminals.to_string(),
                it.pid.to_string(),
            ]
        };
        print_table(
            ["SESSION", "TABS", "TERMINALS", "PID"],
            sessions.into_iter().map(row),
        )?;
    }
    Ok(exit)
}

async fn list_tabs(mut channel: Channel, as_json: bool) -> Result<Exit, Fatal> {
    let tabs: Vec<TabFacts> = facts(&mut channel, Request::List).await?;
    if as_json {
        print_json(&tabs)?;
    } else {
        let row = |it: TabFacts| {
            [
                it.tab.to_string(),
                it.name,
                it.address.unwrap_or("-".into()),
                it.state,
                it.echo,
                it.transmit,
            ]
        };
        print_table(
            ["TAB", "NAME", "ADDRESS", "STATE", "ECHO", "TRANSMIT"],
            tabs.into_iter().map(row),
        )?;
    }
    Ok(Exit::Success)
}

fn print_json(facts: &impl serde::Serialize) -> io::Result<()> {
    writeln!(io::stdout(), "{}", serde_json::to_string(facts)?)
}

fn print_table<const N: usize>(
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    let mut table = vec![headings.map(String::from)];
    table.extend(rows.map(|row| row.map(|cell| printable(&cell))));
    let widths: [usize; N] = std::array::from_fn(|column| {
        table
            .iter()
            .map(|row| width(&row[column]))
            .max()
            .unwrap_or(0)
    });

    for row in &table {
        let pad =
            |(cell, room): (&String, usize)| format!("{cell}{:1$}", "", room + 2 - width(cell));
        let line: String = row.iter().zip(widths).map(pad).collect();
        writeln!(io::stdout(), "{}", line.trim_end())?;
    }
    Ok(())
}
