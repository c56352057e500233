//! Reads a command line against the table.

use super::{Argument, Definition, Table, commands};
use crate::config::nearest;
use crate::notice::{Notice, Word};
use crate::port::PortNumber;

/// The candidates that a message lists.
const MAX_LISTED: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grammar {
    Full,
    /// The TIP's and Rubin's commands, since anything else may be meant for the host.
    TipOnly,
    /// Those, and ours where none of them fits.
    TipFirst,
    /// Those, by the first letter of each word.
    Classic,
}

impl Grammar {
    pub(super) fn has(self, table: Table) -> bool {
        table == Table::Tip || matches!(self, Self::Full | Self::TipFirst)
    }

    pub(super) fn abbreviates(self, typed: &str, word: &str) -> bool {
        let length = if self == Self::Classic {
            1
        } else {
            typed.len()
        };
        word.as_bytes()
            .get(..length)
            .zip(typed.as_bytes().get(..length))
            .is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
    }
}

#[derive(Clone, Copy)]
pub struct Parsed<'a> {
    pub port: Option<PortNumber>,
    pub command: &'static Definition,
    pub argument: &'a str,
    /// Whether any of its words was cut short.
    pub is_abbreviated: bool,
}

impl Parsed<'_> {
    pub fn lacks_argument(&self) -> bool {
        self.argument.is_empty() && self.command.argument.is_required()
    }

    /// False for a command that only chooses what is on show, which must not end a diversion.
    pub(super) fn is_for_port(&self) -> bool {
        !["TAB", "SPLIT", "ZOOM", "SCROLL", "INSPECT"]
            .iter()
            .any(|word| self.command.name().starts_with(word))
    }
}

/// The first word and the rest.
pub(super) fn next_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()))
}

/// The leading port number as typed, which may be empty, and the rest.
pub(super) fn split_port(line: &str) -> (&str, &str) {
    Some(next_word(line))
        .filter(|(word, _)| word.bytes().all(|byte| byte.is_ascii_digit()))
        .unwrap_or(("", line))
}

/// If `text` starts with `spelling`: how many words it has, how many were typed whole, and the rest.
pub(super) fn fit<'a>(
    mut text: &'a str,
    spelling: &str,
    grammar: Grammar,
) -> Option<(usize, usize, &'a str)> {
    let (mut words, mut whole) = (0, 0);
    for word in spelling.split(' ') {
        let typed;
        (typed, text) = next_word(text);
        if typed.is_empty() || !grammar.abbreviates(typed, word) {
            return None;
        }
        (words, whole) = (
            words + 1,
            whole + usize::from(typed.eq_ignore_ascii_case(word)),
        );
    }
    Some((words, whole, text))
}

pub fn parse(line: &str, grammar: Grammar) -> Result<Parsed<'_>, Notice> {
    let (number, text) = split_port(line);
    let not_octal = || {
        Word::Num.saying(format!(
            "{number} is not a port number, which is octal, up to 377"
        ))
    };
    let port = (!number.is_empty())
        .then(|| PortNumber::parse(number).ok_or_else(not_octal))
        .transpose()?;
    let mut fits = Vec::new();
    for (table, command) in commands().filter(|(table, _)| grammar.has(*table)) {
        let ways = command
            .spellings()
            .filter_map(|spelling| fit(text, spelling, grammar));
        let way = ways
            .filter(|(.., rest)| command.argument != Argument::None || rest.trim().is_empty())
            .max();
        fits.extend(way.map(|(words, whole, rest)| {
            // By first letters alone, OPEN and any host that starts with a t would be OLD TELNET.
            let is_favoured = (grammar == Grammar::TipFirst && table == Table::Tip)
                || (grammar == Grammar::Classic && whole > 0);
            let rank = (is_favoured, words, whole, table);
            (
                rank,
                Parsed {
                    port,
                    command,
                    argument: rest.trim(),
                    is_abbreviated: whole < words,
                },
            )
        }));
    }
    let best = fits.iter().map(|&(rank, _)| rank).max();
    fits.retain(|&(rank, _)| Some(rank) == best);
    match &fits[..] {
        [(_, parsed)] => Ok(*parsed),
        [] => Err(unknown(text.trim(), grammar)),
        _ => Err(could_be(
            text.trim(),
            fits.iter()
                .map(|(_, parsed)| parsed.command.name())
                .collect(),
        )),
    }
}

/// The start of `text`, short of any login steps, which may spell out a password.
fn quoted(text: &str) -> String {
    if let Some(at) = text
        .find(['[', '{', '='])
        .filter(|_| super::may_hold_a_secret(text))
    {
        return quoted(&format!("{}…", &text[..at]));
    }
    text.char_indices().nth(40).map_or_else(
        || format!("'{text}'"),
        |(cut, _)| format!("'{}…'", &text[..cut]),
    )
}

fn could_be(text: &str, mut names: Vec<&str>) -> Notice {
    if names.len() > MAX_LISTED {
        names.splice(MAX_LISTED.., ["…"]);
    }
    Word::Bad.saying(format!("{} could be {}", quoted(text), names.join(", ")))
}

fn unknown(text: &str, grammar: Grammar) -> Notice {
    let bad = |why: String| Word::Bad.saying(format!("{} {why}", quoted(text)));
    if text.is_empty() {
        return Word::Bad.saying("a command must follow the port number");
    }
    let usable = || {
        commands()
            .filter(|(table, _)| grammar.has(*table))
            .map(|(_, command)| command)
    };
    let begins = |command: &&Definition| {
        command
            .spellings()
            .any(|spelling| super::complete::begins(text, spelling, grammar))
    };
    let begun: Vec<&str> = usable().filter(begins).map(Definition::name).collect();
    if let Some(ours) = (!grammar.has(Table::Ours))
        .then(|| parse(text, Grammar::Full).ok())
        .flatten()
        && begun.is_empty()
    {
        return bad(format!(
            "is not a TIP command; {} needs the escape key",
            ours.command.name()
        ));
    }
    if !begun.is_empty() {
        return could_be(text, begun);
    }
    if let Some(command) = usable()
        .find(|command| fit(text, command.name(), grammar).is_some_and(|(_, whole, _)| whole > 0))
    {
        return bad(format!(
            "has too much: {} takes no argument",
            command.name()
        ));
    }
    // Initials typed without their spaces, and then the nearest spelling of as many words.
    let initials = |name: &str| {
        name.split(' ')
            .filter_map(|word| word.get(..1))
            .collect::<String>()
    };
    let by_initials = usable()
        .map(Definition::name)
        .find(|name| initials(name).eq_ignore_ascii_case(text));
    // By Jaro's measure, a name of one letter is near any short word that has it.
    let names = || {
        usable()
            .map(Definition::name)
            .filter(|name| name.len() > 1 && next_word(text).0.len() > 1)
    };
    let short = &text[..text.floor_char_boundary(40)];
    match by_initials
        .or_else(|| nearest(short, names()))
        .or_else(|| nearest(next_word(short).0, names()))
    {
        Some(name) => bad(format!("is not a command; did you mean {name}?")),
        None => bad("is not a command; HELP lists them".into()),
    }
}
