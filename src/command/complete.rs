//! What may follow the text of a command line.

use super::help;
use super::parse::{self, Grammar, begins, next_word};
use super::table::{Argument, Definition, commands};
use crate::config::paths;
use crate::config::settings::Setting;
use crate::hub::{Hub, offers};
use crate::protocol::TelnetOption;
use crate::screen::text::printable;

/// Enough to choose from, and few enough to list at each key.
const MAX_OFFERED: usize = 500;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completion {
    /// The whole line, once this is taken.
    pub line: String,
    pub label: String,
    pub key: String,
    pub help: String,
}

/// The command that Enter would run comes first.
pub fn complete(hub: &Hub, line: &str, grammar: Grammar) -> Vec<Completion> {
    let (port, text) = parse::split_port(line);
    let parsed = parse::parse(line, grammar).ok();
    let describe = |command: &Definition, spelling: &str| Completion {
        line: format!("{port} {} ", spelling.to_lowercase())
            .trim_start()
            .into(),
        label: format!("{spelling} {}", command.argument.name())
            .trim_end()
            .into(),
        key: help::key_of(command, &hub.config.keymap),
        help: command.help.into(),
    };

    let mut found = Vec::new();
    for (_, command) in commands().filter(|(table, _)| grammar.has(*table)) {
        if let Some(spelling) = command
            .spellings()
            .find(|spelling| begins(text, spelling, grammar))
        {
            let is_meant = parsed.is_some_and(|parsed| std::ptr::eq(parsed.command, command));
            found.insert(
                if is_meant { 0 } else { found.len() },
                describe(command, spelling),
            );
        }
    }

    let is_at_argument =
        |parsed: &parse::Parsed<'_>| !parsed.argument.is_empty() || line.ends_with(' ');
    let Some(parsed) =
        parsed.filter(|parsed| parsed.command.argument != Argument::None && is_at_argument(parsed))
    else {
        return found;
    };
    let start = if parsed.argument.is_empty() {
        line.len()
    } else {
        line.trim_end().len() - parsed.argument.len()
    };
    let (before, typed) = line.split_at(start);
    let mut arguments = arguments(hub, parsed.command.argument, typed);
    arguments.truncate(MAX_OFFERED);
    for argument in &mut arguments {
        argument.line.insert_str(0, before);
    }

    found.retain(|other| !other.label.starts_with(&parsed.command.usage()));
    if arguments.is_empty() {
        arguments.push(Completion {
            line: line.into(),
            ..describe(parsed.command, parsed.command.name())
        });
    }
    arguments.extend(found);
    arguments
}

fn arguments(hub: &Hub, kind: Argument, typed: &str) -> Vec<Completion> {
    let offer = |name: &str, help: &str| Completion {
        line: name.into(),
        label: name.into(),
        help: help.into(),
        key: "".into(),
    };
    let all = match kind {
        Argument::None | Argument::Text(_) => Vec::new(),
        Argument::Host(_) => hub
            .known_hosts()
            .map(|pick| offer(&pick.host, &pick.detail))
            .collect(),
        Argument::Tab => offers::tabs(hub)
            .map(|tab| offer(&tab.name, &tab.detail))
            .collect(),
        Argument::Group(_) => offers::groups(hub)
            .map(|group| offer(&group.name, &group.detail))
            .collect(),
        Argument::Theme => hub
            .config
            .theme_names()
            .iter()
            .map(|name| offer(name, ""))
            .collect(),
        Argument::Path(_) => return files(typed),
        Argument::Option => TelnetOption::named()
            .map(|(option, name)| offer(name, option.purpose().unwrap_or_default()))
            .collect(),
        Argument::Setting => match (next_word(typed), Setting::from_key(next_word(typed).0)) {
            ((key, rest), Ok(setting)) if !rest.is_empty() => {
                let value = |value: String| Completion {
                    line: format!("{key} {value}"),
                    ..offer(&value, setting.help())
                };
                hub.config.choices(setting).into_iter().map(value).collect()
            }
            _ => {
                let named = |it: &Setting| Completion {
                    line: format!("{} ", it.key()),
                    ..offer(it.key(), it.help())
                };
                Setting::ALL.iter().map(named).collect()
            }
        },
    };
    let typed = typed.to_lowercase();
    all.into_iter()
        .filter(|completion| completion.line.to_lowercase().starts_with(&typed))
        .collect()
}

fn files(typed: &str) -> Vec<Completion> {
    let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let entries = paths::expand(if folder.is_empty() { "." } else { folder })
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let mut found = Vec::new();
    for entry in entries.take(20 * MAX_OFFERED) {
        let name = entry.file_name().into_string().unwrap_or_default();
        let is_hidden = name.starts_with('.') && start.is_empty();
        if name.starts_with(start) && !is_hidden && !name.is_empty() && printable(&name) == name {
            let label = if entry.path().is_dir() {
                name + "/"
            } else {
                name
            };
            found.push(Completion {
                line: format!("{folder}{label}"),
                label,
                ..Completion::default()
            });
        }
    }
    found.sort_by(|a, b| a.label.cmp(&b.label));
    found
}
