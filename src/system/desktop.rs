//! Opening a window with a terminal in it.

use std::ffi::OsString;
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

use super::apart;
use super::error::cause;

/// Tried in turn where the user has named none.
#[cfg(unix)]
const USUAL: &[&str] = &[
    "xdg-terminal-exec",
    "x-terminal-emulator",
    "gnome-terminal",
    "konsole",
    "xfce4-terminal",
    "xterm",
];

/// Terminal.app takes only a line for the shell, so AppleScript quotes each word.
#[cfg(unix)]
const TERMINAL_APP: &str = "on run arguments
set shellLine to \"exec\"
repeat with argument in arguments
set shellLine to shellLine & \" \" & quoted form of (argument as text)
end repeat
tell application \"Terminal\" to do script shellLine
tell application \"Terminal\" to activate
end run";

pub fn has_display() -> bool {
    let has = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let has_desktop = cfg!(any(windows, target_os = "macos")) && !has("SSH_CONNECTION");
    has_desktop || has("DISPLAY") || has("WAYLAND_DISPLAY")
}

/// The words that go before the command. A program that is named alone gets the flag that it is known to want.
fn prefix(words: Vec<String>) -> Vec<String> {
    let [program] = &words[..] else {
        return words;
    };
    let flags: &[&str] = match Path::new(program).file_stem().and_then(|it| it.to_str()) {
        Some("xdg-terminal-exec" | "kitty" | "foot" | "wt" | "conhost") => &[],
        Some("gnome-terminal" | "ptyxis" | "kgx") => &["--"],
        Some("xfce4-terminal" | "mate-terminal" | "terminator") => &["-x"],
        Some("wezterm") => &["start", "--"],
        _ => &["-e"],
    };
    [program.as_str()]
        .iter()
        .chain(flags)
        .map(|word| word.to_string())
        .collect()
}

fn start(prefix: &[String], command: &[OsString]) -> io::Result<()> {
    let (program, flags) = prefix.split_first().ok_or(io::ErrorKind::NotFound)?;
    let mut terminal = Command::new(program);
    launch(terminal.args(flags).args(command))
}

fn launch(terminal: &mut Command) -> io::Result<()> {
    terminal
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    apart::spawn(terminal).map(drop)
}

/// Returns whether a terminal has started.
#[cfg(unix)]
fn start_usual(command: &[OsString]) -> bool {
    if cfg!(target_os = "macos") {
        let script = ["osascript", "-e", TERMINAL_APP].map(String::from);
        return start(&script, command).is_ok();
    }
    USUAL
        .iter()
        .any(|name| start(&prefix(vec![name.to_string()]), command).is_ok())
}

/// cmd's `start` opens whichever terminal the user has made the default. Its first word in quotes is the title.
#[cfg(windows)]
fn start_usual(command: &[OsString]) -> bool {
    let words: Vec<_> = command
        .iter()
        .map(|word| format!("\"{}\"", word.display()))
        .collect();
    let line = format!("start \"teletip\" {}", words.join(" "));
    launch(&mut super::windows::process::shell(&line)).is_ok()
}

/// Runs `command` in the terminal program that is `chosen`, else in $TERMINAL, else in the platform's.
pub fn open_terminal(chosen: &[String], command: &[OsString]) -> Result<(), String> {
    let variable = std::env::var("TERMINAL").unwrap_or_default();
    let words = match chosen {
        [] => variable.split_whitespace().map(String::from).collect(),
        words => words.to_vec(),
    };
    if let Some(program) = words.first().cloned() {
        return start(&prefix(words), command)
            .map_err(|error| format!("{program}: {}", cause(&error)));
    }

    start_usual(command).then_some(()).ok_or_else(|| {
        "no terminal program was found; name one as `terminal` in the configuration".into()
    })
}
