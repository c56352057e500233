//! A login step's answer or a proxy's password, from the environment or from a command.

use std::io;
use std::process::Stdio;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, BufReader};
use tokio::process::{Child, Command};

use crate::config::rules::Answer;
use crate::system::error::cause;

const MAX_ANSWER: u64 = 4096;

/// An error is the cause, in words.
pub async fn fetch(answer: Answer) -> Result<String, String> {
    match answer {
        Answer::Text(text) => Ok(text),
        Answer::Variable(name) => {
            std::env::var(&name).map_err(|_| format!("the variable {name} is not set"))
        }
        Answer::Command(line) => run(&line)
            .await
            .map_err(|error| format!("its send_command failed: {}", cause(&error))),
    }
}

async fn run(line: &str) -> io::Result<String> {
    #[cfg(unix)]
    if crossterm::terminal::is_raw_mode_enabled()? {
        return run_apart(line).await;
    }
    let (shell, flag) = if cfg!(windows) {
        ("cmd", "/C")
    } else {
        ("sh", "-c")
    };
    let mut shell = Command::new(shell);
    shell
        .args([flag, line])
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .kill_on_drop(true);
    first_line_of(shell.spawn()?).await
}

/// On a terminal of its own. On ours its prompt would invite a master password, which would then go to the host.
#[cfg(unix)]
async fn run_apart(line: &str) -> io::Result<String> {
    let (mut terminal, other_end) = pty_process::open().map_err(io::Error::other)?;
    let shell = pty_process::Command::new("sh")
        .args(["-c", line])
        .env_remove("GPG_TTY")
        .kill_on_drop(true);
    let mut shell = shell
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let child = shell.spawn_borrowed(&other_end).map_err(io::Error::other)?;
    tokio::select! {
        answer = first_line_of(child) => answer,
        Ok(_) = terminal.read_u8() => Err(io::Error::other("it asks on the terminal; unlock it first, or use send_env")),
    }
}

async fn first_line_of(mut child: Child) -> io::Result<String> {
    let mut line = String::new();
    if let Some(mut output) = child.stdout.take().map(BufReader::new) {
        (&mut output).take(MAX_ANSWER).read_line(&mut line).await?;
        tokio::io::copy(&mut output.take(256 * MAX_ANSWER), &mut tokio::io::sink()).await?;
    }
    match child.wait().await? {
        status if !status.success() => Err(io::Error::other(status.to_string())),
        _ if line.is_empty() => Err(io::Error::other("it printed nothing")),
        _ => Ok(line),
    }
}
