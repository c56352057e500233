//! What a row of the command table is, and the table's parts in one list.

use super::{Call, Reply, later, ours, tip};
use crate::config::settings::Choice;
use crate::notice::Notice;
use crate::protocol::{Command, Verb};

/// What follows a command's words, and so what completion offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    None,
    /// Free text, called this in the help. In brackets, it may be left out.
    Text(&'static str),
    Host(&'static str),
    Group(&'static str),
    Path(&'static str),
    Setting,
    Option,
    Theme,
    Tab,
}

impl Argument {
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Text(name) | Self::Host(name) | Self::Group(name) | Self::Path(name) => name,
            Self::Setting => "[key [value]]",
            Self::Option => "option",
            Self::Theme => "name",
            Self::Tab => "name or port",
        }
    }

    pub(super) fn is_required(self) -> bool {
        let is_in_brackets = self.name().starts_with('[') && self.name().ends_with(']');
        self != Self::None && !is_in_brackets
    }
}

pub(super) enum Action {
    Set(Choice),
    /// Makes the choice that the argument spells.
    Read(fn(&str) -> Result<Choice, Notice>),
    Send(Command),
    Negotiate(Verb),
    Run(fn(&mut Call<'_>) -> Result<Reply, Notice>),
}

/// How a command differs from the usual.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flag {
    NeedsPortNumber,
    NeedsFullScreen,
    /// With no port number it acts on the tape's port.
    OnTape,
    /// It only chooses what is on show, so it does not end a diversion.
    KeepsDiversion,
    /// It is run even when its argument is missing.
    JudgesItsArgument,
    /// It calls the host that it names. A script's later lines were written for that host.
    Dials,
}

pub struct Definition {
    /// The usual spelling, then any others, with `|` between them.
    spellings: &'static str,
    pub argument: Argument,
    pub help: &'static str,
    pub(super) action: Action,
    flags: &'static [Flag],
}

impl Definition {
    pub(super) const fn new(
        spellings: &'static str,
        argument: Argument,
        action: Action,
        help: &'static str,
    ) -> Self {
        Self {
            spellings,
            argument,
            help,
            action,
            flags: &[],
        }
    }

    pub(super) const fn with(mut self, flags: &'static [Flag]) -> Self {
        self.flags = flags;
        self
    }

    pub(super) fn has(&self, flag: Flag) -> bool {
        self.flags.contains(&flag)
    }

    pub fn spellings(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.spellings.split('|')
    }

    pub fn name(&self) -> &'static str {
        self.spellings().next().unwrap_or_default()
    }

    pub fn usage(&self) -> String {
        format!("{} {}", self.name(), self.argument.name())
            .trim_end()
            .into()
    }
}

pub struct Family {
    pub title: &'static str,
    pub commands: &'static [Definition],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    /// Added since the first release.
    Later,
    Ours,
    /// The TIP's and Rubin's, which wins a tie.
    Tip,
}

fn families() -> impl Iterator<Item = (Table, &'static Family)> {
    let ours = ours::FAMILIES.iter().map(|family| (Table::Ours, family));
    let later = later::FAMILIES.iter().map(|family| (Table::Later, family));
    ours.chain(later)
        .chain(tip::FAMILIES.iter().map(|family| (Table::Tip, family)))
}

/// What the help and the manual list under one heading.
pub struct Subject {
    pub title: &'static str,
    pub commands: Vec<&'static Definition>,
}

/// The families, with those of one title joined.
pub fn subjects() -> Vec<Subject> {
    let mut subjects: Vec<Subject> = Vec::new();
    for (_, family) in families() {
        match subjects.iter_mut().find(|it| it.title == family.title) {
            Some(subject) => subject.commands.extend(family.commands),
            None => subjects.push(Subject {
                title: family.title,
                commands: family.commands.iter().collect(),
            }),
        }
    }
    subjects
}

pub fn commands() -> impl Iterator<Item = (Table, &'static Definition)> {
    families()
        .flat_map(|(table, family)| family.commands.iter().map(move |command| (table, command)))
}
