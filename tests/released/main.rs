//! The files that teletip 0.1.0 took and wrote, through the real binary. A later release may add to them, but what is
//! here must keep its meaning, so never change a fixture to make a test pass.
#![cfg(unix)]
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    reason = "helpers are test code too"
)]

#[allow(dead_code, unused_imports, reason = "the other tests use the rest")]
#[path = "../program/support/mod.rs"]
mod support;

use serde_json::{Value, json};
use support::*;

const RECENT_HOSTS: &str = include_str!("fixtures/recent-hosts");
const DATA_FOLDER: &str = if cfg!(target_os = "macos") {
    "Library/Application Support/teletip"
} else {
    ".local/share/teletip"
};
const CONFIG_FOLDER: &str = if cfg!(target_os = "macos") {
    DATA_FOLDER
} else {
    ".config/teletip"
};

/// The values that each setting took, beyond those in the configuration.
const VALUES: &[(&str, &str)] = &[
    ("echo", "auto local remote half controlled"),
    ("transmit", "auto char line linefeed message 255"),
    ("enter", "auto crlf crnul cr lf"),
    ("backspace", "del bs"),
    (
        "encoding",
        "auto cp437 gbk big5 euc-jp euc-kr koi8-r windows-1251 ibm866",
    ),
    ("size", "auto 2x1 1000x500"),
    ("negotiate", "auto active passive off"),
    ("protocol", "new old"),
    ("intercept", "@ none"),
    ("predict", "auto always never"),
    ("family", "any ipv4 ipv6"),
    ("bind", "auto ::1"),
    ("device_code", "ascii 37 extra-padding other-padding 2741"),
    ("parity", "none odd even mark space"),
    ("stop_bits", "1 2 1.5"),
    ("flow_control", "none xonxoff hardware"),
];

fn put(home: &Home, folder: &str, name: &str, content: &str) {
    let path = home.path(folder).join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, content).unwrap();
}

/// A home with the configuration, the theme and the keymap in their usual places.
fn configured_home() -> Home {
    let home = Home::new();
    put(
        &home,
        CONFIG_FOLDER,
        "config.toml",
        include_str!("fixtures/config.toml"),
    );
    put(
        &home,
        CONFIG_FOLDER,
        "themes/mine.toml",
        include_str!("fixtures/themes/mine.toml"),
    );
    put(
        &home,
        CONFIG_FOLDER,
        "keymaps/mine.toml",
        include_str!("fixtures/keymaps/mine.toml"),
    );
    home
}

#[track_caller]
fn output_of(home: &Home, words: &str) -> String {
    let output = home
        .command(TELETIP)
        .args(words.split(' '))
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{words}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

fn toml_of(text: &str) -> toml::Value {
    toml::Value::Table(text.parse().unwrap())
}

/// A table may have gained keys.
fn assert_holds(now: &toml::Value, released: &toml::Value, place: &str) {
    let Some(table) = released.as_table() else {
        assert_eq!(now, released, "{place}");
        return;
    };

    for (key, value) in table {
        let place = format!("{place}.{key}");
        assert_holds(now.get(key).expect(&place), value, &place);
    }
}

fn json_lines(text: &str) -> Vec<Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn the_configuration_means_what_it_did() {
    let home = configured_home();
    let printed = include_str!("fixtures/printed.toml");
    assert_holds(
        &toml_of(&output_of(&home, "config print")),
        &toml_of(printed),
        "config",
    );

    home.write("printed.toml", printed.replace("\"mine\"", "\"default\""));
    output_of(&home, "--config printed.toml config check");
}

#[test]
fn every_value_of_a_setting_is_still_taken() {
    let mut hosts = Vec::new();
    for (key, values) in VALUES {
        for value in values.split(' ') {
            hosts.push((format!("{key} {value}"), key, value));
        }
    }

    let home = Home::new();
    let table = |(name, key, value): &(String, _, _)| {
        format!("[hosts.'{name}']\naddress = 'a'\n{key} = '{value}'\n")
    };
    home.write("values.toml", hosts.iter().map(table).collect::<String>());
    let printed = toml_of(&output_of(&home, "--config values.toml config print"));

    for (name, key, value) in hosts {
        assert_eq!(
            printed["hosts"][&name][key].to_string().trim_matches('"'),
            value,
            "{key}"
        );
    }
}

#[test]
fn the_built_in_themes_and_keymaps_keep_their_names() {
    let home = Home::new();
    for theme in [
        "default",
        "dark",
        "light",
        "green",
        "amber",
        "high-contrast",
    ] {
        output_of(&home, &format!("--theme {theme} config check"));
    }
    for keymap in ["default", "screen", "minimal"] {
        output_of(&home, &format!("--keymap {keymap} config check"));
    }
}

#[test]
fn the_theme_colours_the_screen() {
    let home = configured_home();
    let terminal = Terminal::run(&home, "env", &["COLORTERM=truecolor", TELETIP]);

    for colour in ["38;2;1;2;3", "48;2;4;5;6", "38;2;7;8;9", "38;5;208"] {
        until(
            || (colour, terminal.wrote(colour)),
            |&(_, is_written)| is_written,
        );
    }
}

#[test]
fn the_keymap_and_the_defaults_act_on_a_call() {
    let home = configured_home();
    let (terminal, host) = home.connect("");
    host.send(b"\xff\xfb\x01ready");
    terminal.shows("ready");

    terminal.types("\x14");
    terminal.shows("My own group");
    terminal.types("a");
    host.gets("ab");

    // F5 is bound by the configuration and F6 by the keymap. F7 is freed, so it goes to the host.
    for (keys, sent) in [
        ("\x1b[15~", "5"),
        ("\x1b[17~", "6"),
        ("\x1b[18~", "\x1b[18~"),
        ("x\x7f\r", "x\x08\r\0"),
    ] {
        terminal.types(keys);
        host.gets(sent);
    }
}

#[test]
fn recent_hosts_are_offered_and_written_newest_first() {
    let home = Home::new();
    put(&home, DATA_FOLDER, "recent-hosts", RECENT_HOSTS);
    let terminal = home.teletip("");
    terminal.shows_that(|screen| RECENT_HOSTS.lines().all(|host| screen.contains(host)));

    let listener = Listener::new();
    terminal.command(&format!("open 127.0.0.1 {}", listener.port));
    let _host = listener.accept();

    let expected = format!("127.0.0.1:{}\n{RECENT_HOSTS}", listener.port);
    until(
        || home.read(&format!("{DATA_FOLDER}/recent-hosts")),
        |text| *text == expected,
    );
}

#[test]
fn a_recording_replays() {
    let home = Home::new();
    home.write("session.cast", include_str!("fixtures/session.cast"));
    assert_eq!(
        output_of(&home, "replay session.cast"),
        "Welcome to \"café\" 語\nshow    C:\\\nsw#\n"
    );

    let screen = home.teletip("replay session.cast").shows("END");
    assert!(
        screen.starts_with("Welcome to \"café\" 語\nshow"),
        "{screen}"
    );
    assert!(screen.contains("C:\\\nsw#\n"), "{screen}");
}

#[test]
fn a_recording_and_a_trace_are_written_as_they_were() {
    let home = Home::new();
    let (mut terminal, host) = home.connect("--set size=80x20 --record cast --trace trace");
    host.takes_echo();
    host.send("\x1b[1mup\x1b[m\r\n");
    terminal.shows("up\n");
    terminal.command("set size 70x10");
    host.send("more");
    terminal.shows("more");
    terminal.command("quit");
    assert_eq!(terminal.process.exit_code(), Some(0));

    let cast = json_lines(&home.read("cast"));
    let (header, events) = cast.split_first().unwrap();
    assert_eq!(
        [&header["version"], &header["width"], &header["height"]],
        [2, 80, 20]
    );
    assert!(header["timestamp"].is_u64(), "{header}");
    assert_eq!(header["env"]["TERM"], "xterm-256color", "{header}");
    assert!(events.iter().all(|event| event[0].is_number()));

    let texts = |kind: &str| -> String {
        events
            .iter()
            .filter(|event| event[1] == kind)
            .map(|event| event[2].as_str().unwrap())
            .collect()
    };
    assert_eq!(texts("o"), "\x1b[1mup\x1b[m\r\nmore");
    assert_eq!(texts("r"), "70x10");

    let trace = json_lines(&home.read("trace"));
    let step = trace
        .iter()
        .find(|step| step["text"] == "WILL ECHO")
        .unwrap();
    let released = json!({"hex": "ff fb 01", "kind": "received", "port": "1", "wrong": false});
    for (key, value) in released.as_object().unwrap() {
        assert_eq!(&step[key], value, "{key}");
    }
    assert!(step["time"].is_number(), "{step}");
    assert!(step["remark"].is_string(), "{step}");
}

#[test]
fn a_tape_is_read_and_sent_as_it_was() {
    let home = Home::new();
    home.write("reel.tap", include_bytes!("fixtures/reel.tap"));
    let terminal = home.teletip("");
    terminal.shows("xmit:");
    terminal.command("tape reel.tap");
    terminal.command("77 listen 0");

    let screen = terminal.shows("(socket");
    let (_, after) = screen.split_once("LISTENING on 127.0.0.1:").unwrap();
    let other_end = Host::call(after.split(' ').next().unwrap().parse().unwrap());
    other_end.send(b"Q\0\0\0\x01");
    other_end.gets(b"R\0\0\0\x03abcR\0\0\0\x02deM");
}
