//! A login step's answer or a proxy's password, from the environment or from a command.

use std::io;

use tokio::io::{AsyncBufReadExt, AsyncReadExt, BufReader};
use tokio::process::Child;

use crate::config::rules::Answer;
use crate::system::error::cause;
use crate::system::shell;

const MAX_ANSWER: u64 = 4096;

/// An error is the cause, in words.
pub async fn fetch(answer: Answer) -> Result<String, String> {
    match answer {
        Answer::Text(text) => Ok(text),
        Answer::Variable(name) => {
            std::env::var(&name).map_err(|_| format!("the variable {name} is not set"))
        }
        Answer::Command(line) => shell::run(&line, first_line_of)
            .await
            .map_err(|error| format!("its send_command failed: {}", cause(&error))),
    }
}

async fn first_line_of(child: &mut Child) -> io::Result<String> {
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
