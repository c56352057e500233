//! Notifications on the desktop: by its own program, or else by asking the terminal.

use std::process::Stdio;
use std::time::{Duration, Instant};

use tokio::process::{Child, Command};

use crate::abilities::{Abilities, Charset};
use crate::screen::text::printable;

/// Nobody reads them faster, and a flood must not start a program for each line.
const INTERVAL: Duration = Duration::from_secs(1);

/// The words are arguments, so that none is ever read as AppleScript.
const APPLE_SCRIPT: &str = "on run arguments
display notification (item 2 of arguments) with title (item 1 of arguments)
end run";

#[derive(Clone, Copy)]
enum Program {
    NotifySend,
    Osascript,
}

impl Program {
    fn command(self, title: &str, text: &str) -> Command {
        match self {
            Self::NotifySend => {
                // It reads backslash escapes in the body, and the desktop then reads markup.
                let body = text
                    .replace('\\', "\\\\")
                    .replace('&', "&amp;")
                    .replace('<', "&lt;")
                    .replace('>', "&gt;");
                let mut command = Command::new("notify-send");
                command.args(["--", title, &body]);
                command
            }
            Self::Osascript => {
                let mut command = Command::new("osascript");
                command.args(["-e", APPLE_SCRIPT, "--", title, text]);
                command
            }
        }
    }
}

pub struct Notifier {
    program: Option<Program>,
    can_ask_terminal: bool,
    last: Option<Instant>,
    /// If it hangs, the next one ends it.
    running: Option<Child>,
}

impl Notifier {
    pub fn of(variable: impl Fn(&str) -> Option<String>, abilities: Abilities) -> Self {
        let has = |name| variable(name).is_some_and(|value| !value.is_empty());
        let program = if has("SSH_CONNECTION") {
            // This machine's desktop is not the user's.
            None
        } else if cfg!(target_os = "macos") {
            Some(Program::Osascript)
        } else {
            (has("DISPLAY") || has("WAYLAND_DISPLAY")).then_some(Program::NotifySend)
        };

        Self {
            program,
            // Any other terminal could take a byte of UTF-8 for the control that ends the string.
            can_ask_terminal: !abilities.is_dumb && abilities.charset == Charset::Utf8,
            last: None,
            running: None,
        }
    }

    /// Returns what to write to the terminal, if there is no program to do it.
    pub fn notify(&mut self, tab: &str, text: &str, now: Instant) -> Option<String> {
        if self.last.is_some_and(|last| now < last + INTERVAL) {
            return None;
        }
        self.last = Some(now);

        // Our own name comes first, since some terminals take an OSC 9 that begins with a number for a command.
        let title = format!("teletip: {}", printable(tab));
        let text = printable(text);
        self.running = self.program.and_then(|program| {
            let mut command = program.command(&title, &text);
            command
                .stdin(Stdio::null())
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            command.kill_on_drop(true).spawn().ok()
        });

        let asks_terminal = self.running.is_none() && self.can_ask_terminal;
        asks_terminal.then(|| format!("\x1b]9;{title}: {text}\x1b\\"))
    }
}

#[test]
fn the_terminal_is_given_only_text_and_only_once_a_second() {
    let mut notifier = Notifier::of(|_| Some("set".into()), Abilities::default());
    let now = Instant::now();
    let request = notifier
        .notify("r\x071", "a\x1b]0;b\u{9c}\x07", now)
        .unwrap();
    let inside = request
        .strip_prefix("\x1b]9;teletip: ")
        .unwrap()
        .strip_suffix("\x1b\\")
        .unwrap();
    assert!(!inside.contains(char::is_control), "{inside:?}");

    assert_eq!(notifier.notify("r1", "down", now + INTERVAL / 2), None);
    assert_eq!(
        notifier.notify("r1", "down", now + INTERVAL).unwrap(),
        "\x1b]9;teletip: r1: down\x1b\\"
    );
}

#[test]
fn notify_send_is_given_no_option_markup_or_escape() {
    let command = Program::NotifySend.command("teletip: r1", r"-u <b>&\n");
    let words: Vec<_> = command.as_std().get_args().collect();
    assert_eq!(words, ["--", "teletip: r1", r"-u &lt;b&gt;&amp;\\n"]);
}
