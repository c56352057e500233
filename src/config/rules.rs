//! The settings that are lists or tables: `login`, `highlight` and `environ`. Their text form is inline TOML.

use std::collections::BTreeMap;

use ratatui::style::Style;
use regex::Regex;

use super::values::Value;
use super::{suggest, theme};
use crate::screen::matcher;

/// What stands for a secret when a setting is shown.
pub const NOT_SHOWN: &str = "(not shown)";

pub(super) type Fields = BTreeMap<String, String>;

fn read_fields(value: &toml::Value) -> Option<Fields> {
    let text = |value: &toml::Value| {
        value
            .as_str()
            .map_or_else(|| value.to_string(), String::from)
    };
    let fields = value
        .as_table()?
        .iter()
        .map(|(key, value)| (key.clone(), text(value)));
    Some(fields.collect())
}

/// Reads a list of tables, each by `read`. An error never repeats a value, which may be a password.
pub(super) fn read_list<T>(
    text: &str,
    keys: &[&str],
    read: impl Fn(Fields) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    let form = || {
        format!(
            "expected a list such as [{{ {} = \"…\", {} = \"…\" }}]",
            keys[0], keys[1]
        )
    };
    let list = text.parse::<toml::Value>().map_err(|_| form())?;

    let read_entry = |entry| {
        let fields: Fields = read_fields(entry)
            .ok_or_else(form)?
            .into_iter()
            .map(|(k, v)| (k.to_lowercase(), v))
            .collect();
        match fields.keys().find(|key| !keys.contains(&key.as_str())) {
            Some(key) => Err(format!(
                "unknown key '{key}'; {}",
                suggest(key, keys.iter().copied())
            )),
            None => read(fields),
        }
    };

    let entries = list.as_array().ok_or_else(form)?.iter().enumerate();
    entries
        .map(|(index, entry)| {
            read_entry(entry).map_err(|fault| format!("entry {}: {fault}", index + 1))
        })
        .collect()
}

fn show_list<'a>(entries: impl Iterator<Item = [(&'a str, &'a str); 2]>) -> String {
    let table = |fields: [(&str, &str); 2]| {
        toml::Value::Table(fields.iter().map(|&(k, v)| (k.into(), v.into())).collect())
    };
    toml::Value::Array(entries.map(table).collect()).to_string()
}

/// Where a login step's answer comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Text(String),
    Variable(String),
    /// The first line that a shell command prints.
    Command(String),
}

impl Answer {
    pub(super) fn read(mut fields: Fields) -> Result<Self, String> {
        match (fields.pop_first(), fields.is_empty()) {
            (Some((key, text)), true) if key == "send" => Ok(Self::Text(text)),
            (Some((key, name)), true) if key == "send_env" => Ok(Self::Variable(name)),
            (Some((key, line)), true) if key == "send_command" => Ok(Self::Command(line)),
            _ => Err("give exactly one of send, send_env and send_command".into()),
        }
    }

    /// Its key, and as much of its value as may be seen.
    pub(super) fn shown(&self) -> (&str, &str) {
        match self {
            Self::Text(_) => ("send", NOT_SHOWN),
            Self::Variable(name) => ("send_env", name),
            Self::Command(_) => ("send_command", NOT_SHOWN),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoginStep {
    pub expect: String,
    pub answer: Answer,
}

impl Value for Vec<LoginStep> {
    fn parse(text: &str) -> Result<Self, String> {
        read_list(
            text,
            &["expect", "send", "send_env", "send_command"],
            |mut fields| {
                let expect = fields.remove("expect").unwrap_or_default();
                let answer = Answer::read(fields)?;
                Ok(LoginStep { expect, answer })
            },
        )
    }

    fn show(&self) -> String {
        show_list(
            self.iter()
                .map(|step| [("expect", step.expect.as_str()), step.answer.shown()]),
        )
    }
}

#[derive(Clone, Debug)]
pub struct Highlight {
    pub pattern: Regex,
    pub style: Style,
    style_text: String,
}

impl Value for Vec<Highlight> {
    fn parse(text: &str) -> Result<Self, String> {
        read_list(text, &["pattern", "style"], |mut fields| {
            let (Some(pattern), Some(style_text)) =
                (fields.remove("pattern"), fields.remove("style"))
            else {
                return Err("give both pattern and style".into());
            };
            Ok(Highlight {
                pattern: compile(&pattern)?,
                style: theme::parse_style(&style_text, &Fields::new())?,
                style_text,
            })
        })
    }

    fn show(&self) -> String {
        show_list(self.iter().map(|rule| {
            [
                ("pattern", rule.pattern.as_str()),
                ("style", &rule.style_text),
            ]
        }))
    }
}

/// Compiles a regex, with an error of one line.
pub fn compile(pattern: &str) -> Result<Regex, String> {
    Regex::new(pattern)
        .map_err(|error| format!("the pattern is not a regex: {}", matcher::cause(&error)))
}

impl Value for Fields {
    fn parse(text: &str) -> Result<Self, String> {
        let fields = text.parse().ok().as_ref().and_then(read_fields);
        fields.ok_or_else(|| "expected a table such as { LANG = \"C\" }".into())
    }

    fn show(&self) -> String {
        toml::Value::from(self.clone()).to_string()
    }
}
