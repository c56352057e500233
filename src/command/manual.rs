//! The manual's tables come from the code's. `UPDATE_MANUAL=1 cargo test manual` rewrites them.

use std::path::Path;

use super::table::{Definition, Subject, subjects};
use super::{help, tip};
use crate::config::settings::Setting;
use crate::protocol::TelnetOption;
use crate::serve::settings::ServeSetting;
use crate::testing::Rig;

const START: &str = "<!-- generated -->\n";
const END: &str = "<!-- end -->\n";

fn table<const N: usize>(heads: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let row = |cells: [String; N]| {
        format!(
            "| {} |\n",
            cells.map(|cell| cell.replace('|', "\\|")).join(" | ")
        )
    };
    row(heads.map(String::from)) + &"|---".repeat(N) + "|\n" + &rows.map(row).collect::<String>()
}

fn code(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    texts
        .into_iter()
        .map(|text| format!("`{}`", text.as_ref()))
        .collect::<Vec<_>>()
        .join(", ")
}

/// A regex of our own would swamp the table.
fn values_of(setting: &Setting) -> String {
    let choices = setting.choices();
    if choices[0].contains('|') {
        "[A general pattern](profiles.md#patterns)".into()
    } else {
        code(choices)
    }
}

fn check(page: &str, wanted: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("docs")
        .join(page);
    let text = std::fs::read_to_string(&path).unwrap();
    let (before, rest) = text.split_once(START).unwrap();
    let (found, after) = rest.split_once(END).unwrap();
    if std::env::var_os("UPDATE_MANUAL").is_some() {
        return std::fs::write(&path, [before, START, wanted, END, after].concat()).unwrap();
    }
    assert!(
        found == wanted,
        "docs/{page} is stale; UPDATE_MANUAL=1 cargo test manual rewrites it"
    );
}

#[test]
fn commands() {
    let keymap = Rig::new("").hub.config.keymap;
    let row = |command: &Definition| {
        let names = [command.usage()]
            .into_iter()
            .chain(command.spellings().skip(1).map(String::from));
        [
            code(names),
            help::key_of(command, &keymap),
            command.help.into(),
        ]
    };
    let section = |subject: Subject| {
        let is_tip = tip::FAMILIES.iter().any(|it| it.title == subject.title);
        let mark = if is_tip { " (TIP)" } else { "" };
        format!(
            "\n## {}{mark}\n\n{}",
            subject.title,
            table(
                ["Command", "Key", "Effect"],
                subject.commands.into_iter().map(row)
            )
        )
    };
    check(
        "commands.md",
        &subjects().into_iter().map(section).collect::<String>(),
    );
}

#[test]
fn keys() {
    let keymaps = ["default", "screen", "minimal"]
        .map(|name| Rig::new(&format!("keymap = '{name}'")).hub.config.keymap);
    let mut lines: Vec<&str> = Vec::new();
    for (_, line) in keymaps.iter().flat_map(|keymap| keymap.bindings()) {
        lines.extend((!lines.contains(&line)).then_some(line));
    }
    let row = |line: &str| {
        let [default, screen, minimal] = keymaps.each_ref().map(|keymap| {
            let keys = keymap.bindings().filter(|(_, bound)| *bound == line);
            keys.map(|(keys, _)| crate::config::keymap::spell(keys))
                .collect::<Vec<_>>()
                .join(", ")
        });
        [code([line]), default, screen, minimal]
    };
    check(
        "keys.md",
        &table(
            ["Command", "default", "screen", "minimal"],
            lines.into_iter().map(row),
        ),
    );
}

#[test]
fn settings() {
    let heads = ["Key", "Values, the default first", "Meaning"];
    check(
        "settings.md",
        &table(
            heads,
            Setting::ALL
                .iter()
                .map(|it| [code([it.key()]), values_of(it), it.help().into()]),
        ),
    );
    check(
        "serving.md",
        &table(
            heads,
            ServeSetting::ALL
                .iter()
                .map(|it| [code([it.key()]), code(it.choices()), it.help().into()]),
        ),
    );
}

#[test]
fn options() {
    let row = |(option, name): (TelnetOption, &str)| {
        Some([option.0.to_string(), name.into(), option.purpose()?.into()])
    };
    check(
        "options.md",
        &table(
            ["Number", "Name", "What it does"],
            TelnetOption::named().filter_map(row),
        ),
    );
}
