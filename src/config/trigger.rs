//! The `triggers` setting: rules of a pattern, and what to do about a line that matches it.

use std::sync::Arc;

use regex::Regex;

use super::document::{ConfigError, Document, Entry};
use super::keymap::CheckCommand;
use super::rules::{Fields, NOT_SHOWN, read_list};
use super::values::Value;
use crate::screen::matcher;

const KEYS: [&str; 6] = ["pattern", "send", "command", "hide", "notify", "once"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notify {
    /// With the line that matched.
    Line,
    Text(String),
}

#[derive(Debug)]
pub struct Trigger {
    pub pattern: Regex,
    pub send: Option<String>,
    pub command: Option<String>,
    pub hide: bool,
    pub notify: Option<Notify>,
    pub once: bool,
}

impl Trigger {
    fn read(mut fields: Fields) -> Result<Self, String> {
        let pattern = fields.remove("pattern").ok_or("give a pattern")?;
        let pattern = matcher::pattern(&pattern).map_err(|fault| format!("pattern: {fault}"))?;
        let notify = fields
            .remove("notify")
            .and_then(|text| match text.as_str() {
                "false" => None,
                "true" | "" => Some(Notify::Line),
                _ => Some(Notify::Text(text)),
            });
        let switch = |key: &str| match fields.get(key) {
            Some(text) => bool::parse(text).map_err(|fault| format!("{key}: {fault}")),
            None => Ok(false),
        };

        let rule = Self {
            pattern,
            send: fields.get("send").cloned(),
            command: fields.get("command").cloned(),
            hide: switch("hide")?,
            notify,
            once: switch("once")?,
        };
        if !rule.acts() && !rule.hide && rule.notify.is_none() {
            return Err("give at least one of send, command, hide and notify".into());
        }
        if let Some(text) = &rule.send {
            rule.check_groups("send", text)?;
        }
        if let Some(Notify::Text(text)) = &rule.notify {
            rule.check_groups("notify", text)?;
        }
        Ok(rule)
    }

    /// Whether it does anything that a host could answer.
    pub fn acts(&self) -> bool {
        self.send.is_some() || self.command.is_some()
    }

    /// A group that the pattern lacks would be filled in as nothing. The error does not quote what may be a password.
    fn check_groups(&self, key: &str, text: &str) -> Result<(), String> {
        let is_group = |name: &str| match name.parse::<usize>() {
            Ok(number) => number < self.pattern.captures_len(),
            Err(_) => self.pattern.capture_names().any(|it| it == Some(name)),
        };

        for rest in text.split("$$").flat_map(|part| part.split('$').skip(1)) {
            let name = match rest.strip_prefix('{').and_then(|it| it.split_once('}')) {
                Some((name, _)) => name,
                None => {
                    let mut words = rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
                    words.next().unwrap_or_default()
                }
            };
            if !name.is_empty() && !is_group(name) {
                return Err(format!(
                    "{key}: a $ names no group of the pattern; write ${{1}} before a letter, and $$ for a dollar sign"
                ));
            }
        }
        Ok(())
    }

    fn shown(&self) -> toml::Value {
        let notify = self.notify.as_ref().map(|notify| match notify {
            Notify::Line => true.into(),
            Notify::Text(text) => text.as_str().into(),
        });
        let values: [Option<toml::Value>; 6] = [
            Some(self.pattern.as_str().into()),
            self.send.as_ref().map(|_| NOT_SHOWN.into()),
            self.command.as_deref().map(Into::into),
            self.hide.then_some(true.into()),
            notify,
            self.once.then_some(true.into()),
        ];
        let fields = KEYS.into_iter().zip(values);
        let given = fields.filter_map(|(key, value)| Some((key.into(), value?)));
        toml::Value::Table(given.collect())
    }
}

/// Its copies share one list, by which a port can tell that the setting has not been given anew.
pub type Triggers = Arc<[Trigger]>;

impl Value for Triggers {
    fn parse(text: &str) -> Result<Self, String> {
        Ok(read_list(text, &KEYS, Trigger::read)?.into())
    }

    fn show(&self) -> String {
        toml::Value::Array(self.iter().map(Trigger::shown).collect()).to_string()
    }
}

/// Finds a misspelt command now, and not on the night when it is needed.
pub(super) fn check_commands(document: &Document, check: CheckCommand) -> Result<(), ConfigError> {
    // A large host book with no triggers is not read twice.
    if document.text().to_lowercase().contains("triggers") {
        for entry in document.entries()? {
            check_under(&entry, check)?;
        }
    }
    Ok(())
}

fn check_under(entry: &Entry<'_>, check: CheckCommand) -> Result<(), ConfigError> {
    if entry.is_table() {
        for inner in entry.entries()? {
            check_under(&inner, check)?;
        }
    } else if entry.key.eq_ignore_ascii_case("triggers") {
        for item in entry.items() {
            let rules = Triggers::parse(&item.text()?).unwrap_or_default();
            for line in rules.iter().filter_map(|rule| rule.command.as_ref()) {
                check(line).map_err(|fault| item.wrong_value(format!("command: {fault}")))?;
            }
        }
    }
    Ok(())
}

#[test]
fn a_fault_names_its_file_line_and_key() {
    for (rule, fault) in [
        (
            "pattern = '(', hide = true",
            "entry 2: pattern: '(' is not a regex",
        ),
        ("hide = true", "entry 2: give a pattern"),
        (
            "pattern = 'a', once = true",
            "entry 2: give at least one of",
        ),
        ("pattern = 'a', hide = 3", "entry 2: hide: "),
        ("pattern = 'a', sned = 'b'", "entry 2: unknown key 'sned'"),
        (
            "pattern = '(a)', send = '$2'",
            "entry 2: send: a $ names no group",
        ),
        ("pattern = '(a)', send = 'x$canary'", "entry 2: send: a $"),
        ("pattern = '(a)', notify = '$1st'", "entry 2: notify: a $"),
        ("pattern = 'a', command = 'frobnicate'", "command: "),
    ] {
        let good = "pattern = '(?<n>a)', send = '$1 ${1}st $n $$5 $'";
        let file =
            format!("[hosts.a]\naddress = 'a'\ntriggers = [\n{{ {good} }},\n{{ {rule} }},\n]");
        let read = super::Config::from_bytes(file.as_bytes(), crate::command::check);
        let error = read.err().unwrap().to_string();
        assert!(
            error.starts_with(&format!("config.toml:5: triggers: {fault}")),
            "{error}"
        );
        assert!(!error.contains("canary"));
    }
}
