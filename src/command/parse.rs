//! Reads a command line against the table.

use super::secrets::may_hold_a_secret;
use super::table::{Argument, Definition, Flag, Table, commands};
use crate::config::nearest;
use crate::notice::{Notice, Word};
use crate::port::PortNumber;

/// The candidates that a message lists.
const MAX_LISTED: usize = 6;
/// The characters of a line that a message quotes.
const MAX_QUOTED: usize = 40;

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

    pub fn lacks_port_number(&self) -> bool {
        self.port.is_none() && self.command.has(Flag::NeedsPortNumber)
    }

    /// The same command, with nothing cut short.
    pub fn spelt_out(&self) -> String {
        let port = self
            .port
            .map(|number| number.to_string())
            .unwrap_or_default();
        format!("{port} {} {}", self.command.name(), self.argument)
            .trim()
            .into()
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

/// Whether `text` could grow into `spelling`.
pub(super) fn begins(text: &str, spelling: &str, grammar: Grammar) -> bool {
    let mut words = spelling.split(' ');
    text.split_whitespace().all(|typed| {
        words
            .next()
            .is_some_and(|word| grammar.abbreviates(typed, word))
    })
}

/// How a line starts with a spelling. The greater is the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit<'a> {
    words: usize,
    /// Those that were typed whole.
    whole_words: usize,
    rest: &'a str,
}

fn fit<'a>(text: &'a str, spelling: &str, grammar: Grammar) -> Option<Fit<'a>> {
    let mut fit = Fit {
        words: 0,
        whole_words: 0,
        rest: text,
    };
    for word in spelling.split(' ') {
        let (typed, rest) = next_word(fit.rest);
        if typed.is_empty() || !grammar.abbreviates(typed, word) {
            return None;
        }
        fit.words += 1;
        fit.whole_words += usize::from(typed.eq_ignore_ascii_case(word));
        fit.rest = rest;
    }
    Some(fit)
}

fn port_number(digits: &str) -> Result<Option<PortNumber>, Notice> {
    if digits.is_empty() {
        return Ok(None);
    }
    let not_octal = || {
        Word::Num.saying(format!(
            "{digits} is not a port number, which is octal, up to 377"
        ))
    };
    PortNumber::parse(digits).map(Some).ok_or_else(not_octal)
}

pub fn parse(line: &str, grammar: Grammar) -> Result<Parsed<'_>, Notice> {
    let (digits, text) = split_port(line);
    let port = port_number(digits)?;

    let mut candidates = Vec::new();
    for (table, command) in commands().filter(|(table, _)| grammar.has(*table)) {
        let fits = command
            .spellings()
            .filter_map(|spelling| fit(text, spelling, grammar));
        let takes_the_rest =
            |fit: &Fit<'_>| command.argument != Argument::None || fit.rest.trim().is_empty();
        let Some(fit) = fits.filter(takes_the_rest).max() else {
            continue;
        };

        let is_favoured = match grammar {
            Grammar::TipFirst => table == Table::Tip,
            // By first letters alone, OPEN and any host that starts with a t would be OLD TELNET.
            Grammar::Classic => fit.whole_words > 0,
            Grammar::Full | Grammar::TipOnly => false,
        };
        let parsed = Parsed {
            port,
            command,
            argument: fit.rest.trim(),
            is_abbreviated: fit.whole_words < fit.words,
        };
        let is_released = table != Table::Later;
        candidates.push((
            (is_released, is_favoured, fit.words, fit.whole_words, table),
            parsed,
        ));
    }

    let best = candidates.iter().map(|&(rank, _)| rank).max();
    candidates.retain(|&(rank, _)| Some(rank) == best);
    match &candidates[..] {
        [(_, parsed)] => Ok(*parsed),
        [] => Err(unknown(text.trim(), grammar)),
        _ => Err(could_be(
            text.trim(),
            candidates
                .iter()
                .map(|(_, parsed)| parsed.command.name())
                .collect(),
        )),
    }
}

/// The start of `text`, short of any login steps, which may spell out a password.
fn quoted(text: &str) -> String {
    if let Some(at) = text
        .find(['[', '{', '='])
        .filter(|_| may_hold_a_secret(text))
    {
        return quoted(&format!("{}…", &text[..at]));
    }
    text.char_indices().nth(MAX_QUOTED).map_or_else(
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
    if text.is_empty() {
        return Word::Bad.saying("a command must follow the port number");
    }
    let bad = |why: &str| Word::Bad.saying(format!("{} {why}", quoted(text)));
    let usable = || {
        commands()
            .filter(|(table, _)| grammar.has(*table))
            .map(|(_, command)| command)
    };

    let is_begun = |command: &&Definition| {
        command
            .spellings()
            .any(|spelling| begins(text, spelling, grammar))
    };
    let begun: Vec<&str> = usable().filter(is_begun).map(Definition::name).collect();
    if !begun.is_empty() {
        return could_be(text, begun);
    }
    if !grammar.has(Table::Ours)
        && let Ok(ours) = parse(text, Grammar::Full)
    {
        return bad(&format!(
            "is not a TIP command; {} needs the escape key",
            ours.command.name()
        ));
    }

    let is_named = |name: &&str| fit(text, name, grammar).is_some_and(|fit| fit.whole_words > 0);
    let names: Vec<&str> = usable().map(Definition::name).collect();
    if let Some(name) = names.iter().copied().find(is_named) {
        return bad(&format!("has too much: {name} takes no argument"));
    }
    match likely_meant(text, &names) {
        Some(name) => bad(&format!("is not a command; did you mean {name}?")),
        None => bad("is not a command; HELP lists them"),
    }
}

/// The name whose initials were typed without their spaces, or else the nearest.
fn likely_meant<'a>(text: &str, names: &[&'a str]) -> Option<&'a str> {
    let initials = |name: &str| {
        name.split(' ')
            .filter_map(|word| word.get(..1))
            .collect::<String>()
    };
    if let Some(name) = names
        .iter()
        .find(|name| initials(name).eq_ignore_ascii_case(text))
    {
        return Some(name);
    }

    // By Jaro's measure, a single letter is near any short word that has it.
    let start = &text[..text.floor_char_boundary(MAX_QUOTED)];
    let first_word = next_word(start).0;
    let long_names = || {
        names
            .iter()
            .copied()
            .filter(|name| name.len() > 1 && first_word.len() > 1)
    };
    nearest(start, long_names()).or_else(|| nearest(first_word, long_names()))
}
