//! The pages: help from the table, the settings, past messages, and the timeline where there is no inspector.

use super::{Call, Definition, Outcome, families};
use crate::config::keymap::Keymap;
use crate::config::settings::Setting;
use crate::notice::Word;
use crate::workspace::overlay::{Overlay, PageRow, Pager};

fn show(call: &mut Call<'_>, title: &'static str, rows: Vec<PageRow>, top: usize) -> Outcome {
    call.workspace.overlay = Some(Overlay::Pager(Pager { title, rows, top }));
    Ok(())
}

pub fn key_of(command: &Definition, keymap: &Keymap) -> String {
    let key = || {
        command
            .spellings()
            .find_map(|spelling| keymap.key_for(spelling))
    };
    key()
        .or_else(|| Some(keymap.key_for(&format!("{} 1", command.name()))? + "…"))
        .unwrap_or_default()
}

pub fn help(call: &mut Call<'_>) -> Outcome {
    let (word, intercept) = (
        call.argument.to_lowercase(),
        call.port().settings().intercept.0,
    );
    let keymap = &call.workspace.config.keymap;
    let mut rows = Vec::new();
    if word.is_empty() {
        let escape = keymap.escape.map(|key| key.to_string());
        let text =
            "Starts any command below; Tab completes. A word can be cut to its first letters";
        rows.extend(escape.map(|key| PageRow::entry("A command", key, text)));
        let text = "At the start of a line. Twice, it sends itself";
        rows.extend(intercept.map(|c| PageRow::entry("A TIP command", c, text)));
    }
    for (_, family) in families() {
        let is_about = |command: &&Definition| {
            [command.spellings, command.help]
                .iter()
                .any(|it| it.to_lowercase().contains(&word))
        };
        let entry = |command: &Definition| {
            PageRow::entry(command.usage(), key_of(command, keymap), command.help)
        };
        let entries: Vec<_> = family.commands.iter().filter(is_about).map(entry).collect();
        rows.extend((!entries.is_empty()).then(|| PageRow::Heading(family.title.into())));
        rows.extend(entries);
    }
    rows.extend(setting_rows(call, &word));
    if rows.is_empty() {
        return Err(Word::Note.saying(format!("no command or setting is about '{word}'")));
    }
    show(call, "Help", rows, 0)
}

fn setting_rows(call: &mut Call<'_>, word: &str) -> Vec<PageRow> {
    let settings = call.port().settings();
    let about = Setting::ALL
        .iter()
        .filter(|it| it.key().contains(word) || it.help().to_lowercase().contains(word));
    let entry = |&it: &Setting| {
        PageRow::entry(
            format!("{} = {}", it.key(), settings.show(it)),
            "",
            it.help(),
        )
    };
    let mut rows: Vec<_> = about.map(entry).collect();
    if !rows.is_empty() {
        rows.insert(
            0,
            PageRow::Heading("This tab's settings, which SET changes".into()),
        );
    }
    rows
}

pub fn settings(call: &mut Call<'_>) -> Outcome {
    let rows = setting_rows(call, "");
    show(call, "Settings", rows, 0)
}

pub fn messages(call: &mut Call<'_>) -> Outcome {
    let rows = call
        .workspace
        .messages
        .kept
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
    show(call, "Messages", rows.collect(), usize::MAX)
}

pub fn timeline(call: &mut Call<'_>) -> Outcome {
    let rows = call.port().timeline.steps.iter().map(|step| {
        let label = format!("{:.3} {}", step.time.as_secs_f64(), step.kind.name());
        PageRow::entry(label, "", format!("{} {}", step.text(), step.remark()))
    });
    let rows = rows.collect();
    show(call, "Timeline", rows, 0)
}
