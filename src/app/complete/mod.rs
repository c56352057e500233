//! Completion in the user's shell.
//!
//! The scripts for bash, zsh and fish ask at each Tab, by `teletip completions SHELL -- WORDS`. The answer's first line is
//! `files`, `folders` or `programs`, which the shell finds by itself, or else `words`, with one on each further line.
//! Users keep their scripts across upgrades, so this form must not change.
//!
//! clap_complete has such an engine too, but it is unstable, and bash gets its words unquoted.

mod bash;
mod offers;
mod place;
#[cfg(test)]
mod tests;

use std::ffi::OsString;

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::cli::Cli;
use crate::screen::text::printable;
use offers::{Answer, Offer};
use place::Place;

#[derive(Debug, Args)]
pub struct Completions {
    /// In bash, zsh and fish they also offer your hosts, groups, sessions and settings
    shell: Shell,
    /// A script's question: the line so far
    #[arg(last = true, hide = true)]
    line: Vec<OsString>,
}

impl Completions {
    /// The shell's script, or the answer to its question.
    pub async fn text(&self) -> String {
        let line: Vec<String> = self
            .line
            .iter()
            .map(|word| word.to_string_lossy().into())
            .collect();

        match (self.shell, &line[..]) {
            (shell, []) => script(shell),
            (Shell::Bash, [line, piece]) => {
                let line = bash::Line::read(line, piece);
                reply(&line.words, |offer| line.replacement(&offer.word)).await
            }
            (Shell::Zsh, words) => reply(words, |offer| Some(for_zsh(offer))).await,
            (_, words) => reply(words, |offer| Some(for_fish(offer))).await,
        }
    }
}

fn script(shell: Shell) -> String {
    match shell {
        Shell::Bash => include_str!("../../../assets/completions/teletip.bash").into(),
        Shell::Zsh => include_str!("../../../assets/completions/teletip.zsh").into(),
        Shell::Fish => include_str!("../../../assets/completions/teletip.fish").into(),
        _ => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "teletip", &mut script);
            String::from_utf8_lossy(&script).into()
        }
    }
}

async fn reply(words: &[String], spell: impl Fn(&Offer) -> Option<String>) -> String {
    let mut command = Cli::command();
    command.build();

    match offers::at(&Place::of(&command, words)).await {
        Answer::Files => "files\n".into(),
        Answer::Folders => "folders\n".into(),
        Answer::Programs => "programs\n".into(),
        Answer::Words(offers) => {
            // A line end or a tab in a name would be read as the start of another.
            let offers = offers.iter().filter(|it| printable(&it.word) == it.word);
            let lines: String = offers.filter_map(spell).map(|line| line + "\n").collect();
            format!("words\n{lines}")
        }
    }
}

/// As `_describe` takes it.
fn for_zsh(offer: &Offer) -> String {
    let escape = |text: &str| text.replace('\\', r"\\").replace(':', r"\:");
    match printable(&offer.help).as_str() {
        "" => escape(&offer.word),
        help => format!("{}:{}", escape(&offer.word), escape(help)),
    }
}

fn for_fish(offer: &Offer) -> String {
    format!("{}\t{}", offer.word, printable(&offer.help))
}
