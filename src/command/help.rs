//! The pages: help from the table, the settings, past messages, and the timeline where there is no inspector.

use super::table::{Definition, subjects};
use super::{Call, Reply};
use crate::config::keymap::Keymap;
use crate::config::settings::{Setting, Settings};
use crate::config::{Config, paths};
use crate::notice::{Notice, Word};
use crate::screen::text::printable;
use crate::view::overlay::{PageRow, Pager};

fn page(title: &'static str, rows: Vec<PageRow>) -> Result<Reply, Notice> {
    Ok(Reply::Page(Pager {
        title,
        rows,
        top: 0,
    }))
}

pub fn key_of(command: &Definition, keymap: &Keymap) -> String {
    let plain = command
        .spellings()
        .find_map(|spelling| keymap.key_for(spelling));
    let first_of_series = || Some(keymap.key_for(&format!("{} 1", command.name()))? + "…");
    plain.or_else(first_of_series).unwrap_or_default()
}

/// Adds nothing if there are no entries.
fn add_section(rows: &mut Vec<PageRow>, title: &str, entries: impl Iterator<Item = PageRow>) {
    let mut entries = entries.peekable();
    if entries.peek().is_some() {
        rows.push(PageRow::Heading(title.into()));
        rows.extend(entries);
    }
}

pub fn help(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let word = call.argument().to_lowercase();
    let keymap = &call.hub.config.keymap;
    let settings = call.hub.nearest(call.target).port.settings();

    let mut rows = if word.is_empty() {
        introduction(keymap, settings)
    } else {
        Vec::new()
    };
    let is_about = |command: &&Definition| {
        command
            .spellings()
            .chain([command.help])
            .any(|text| text.to_lowercase().contains(&word))
    };
    let entry = |command: &Definition| {
        PageRow::entry(command.usage(), key_of(command, keymap), command.help)
    };
    for subject in subjects() {
        add_section(
            &mut rows,
            subject.title,
            subject.commands.into_iter().filter(is_about).map(entry),
        );
    }
    add_settings(&mut rows, settings, &word);
    add_section(&mut rows, "Your files", files(&call.hub.config, &word));

    if rows.is_empty() {
        return Err(Word::Note.saying(format!("no command or setting is about '{word}'")));
    }
    page("Help", rows)
}

fn introduction(keymap: &Keymap, settings: &Settings) -> Vec<PageRow> {
    let mut rows = Vec::new();
    if let Some(key) = keymap.escape {
        let text =
            "Starts any command below; Tab completes. A word can be cut to its first letters";
        rows.push(PageRow::entry("A command", key.to_string(), text));
    }
    if let Some(c) = settings.intercept.0 {
        rows.push(PageRow::entry(
            "A TIP command",
            c,
            "At the start of a line. Twice, it sends itself",
        ));
    }
    rows
}

/// Where the user's own files go, if `word` is about them.
fn files(config: &Config, word: &str) -> impl Iterator<Item = PageRow> {
    let file = config
        .source
        .clone()
        .or_else(paths::config_file)
        .unwrap_or_default();
    let rows = [
        (
            "config.toml",
            "The configuration file, with the host book, settings and key bindings",
        ),
        ("hosts", "More host books: saved and imported hosts"),
        ("profiles", "Profiles of your own"),
        ("themes", "Themes of your own"),
        ("keymaps", "Keymaps of your own"),
    ];
    let is_about = move |(name, text): &(&str, &str)| {
        name.contains(word) || text.to_lowercase().contains(word)
    };
    rows.into_iter().filter(is_about).map(move |(name, text)| {
        let path = if name.ends_with(".toml") {
            file.clone()
        } else {
            file.with_file_name(name)
        };
        PageRow::entry(
            name,
            "",
            format!("{text}: {}", printable(&path.display().to_string())),
        )
    })
}

fn add_settings(rows: &mut Vec<PageRow>, settings: &Settings, word: &str) {
    let is_about = |setting: &&Setting| {
        setting.key().contains(word) || setting.help().to_lowercase().contains(word)
    };
    let entry = |&setting: &Setting| {
        PageRow::entry(
            format!("{} = {}", setting.key(), settings.show(setting)),
            "",
            setting.help(),
        )
    };
    add_section(
        rows,
        "This tab's settings, which SET changes",
        Setting::ALL.iter().filter(is_about).map(entry),
    );
}

pub fn settings(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let mut rows = Vec::new();
    add_settings(&mut rows, call.port().settings(), "");
    page("Settings", rows)
}

pub fn messages(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let rows = call
        .hub
        .messages()
        .kept()
        .iter()
        .map(|message| PageRow::Entry {
            label: format!(
                "{} {:>2}",
                message.time.strftime("%T"),
                message.port.to_string()
            ),
            key: String::new(),
            text: message.notice.to_string(),
            severity: message.notice.word.severity(),
        });
    Ok(Reply::Page(Pager {
        title: "Messages",
        rows: rows.collect(),
        top: usize::MAX,
    }))
}

pub fn timeline(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let rows = call.port().wire().timeline().history().map(|step| {
        let label = format!("{:.3} {}", step.time.as_secs_f64(), step.kind.name());
        let mut words = vec![step.text(), step.remark().into(), step.tally()];
        words.retain(|word| !word.is_empty());
        PageRow::entry(label, "", words.join(" "))
    });
    page("Timeline", rows.collect())
}
