//! The programs that put text on the system's clipboard or in tmux's buffer.

use std::io;
use std::process::Stdio;
use std::time::Duration;

use tokio::io::AsyncWriteExt;
use tokio::process::Command;

/// These programs end at once, unless their display does not answer.
const PATIENCE: Duration = Duration::from_secs(2);

/// A program that reads the text, and its arguments.
type Program = &'static [&'static str];

/// For WSL. `clip` would read the text in the console's code page.
const POWERSHELL: Program = &[
    "powershell.exe",
    "-NoProfile",
    "-Command",
    "Set-Clipboard ([IO.StreamReader]::new([Console]::OpenStandardInput())).ReadToEnd()",
];

/// For each place, the programs to try in turn.
#[derive(Clone, Debug, Default)]
pub struct Clipboard {
    /// Windows' clipboard is reached with no program.
    is_direct: bool,
    system: Vec<Program>,
    tmux: Vec<Program>,
}

/// The places that took the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Reached {
    pub system: bool,
    pub tmux: bool,
}

impl Clipboard {
    pub fn of(variable: impl Fn(&str) -> Option<String>) -> Self {
        let has = |name| variable(name).is_some_and(|value| !value.is_empty());
        // Over ssh, this machine's own clipboard is not the user's.
        let is_local = !has("SSH_CONNECTION");

        let mut clipboard = Self {
            is_direct: cfg!(windows) && is_local,
            ..Self::default()
        };
        if has("WAYLAND_DISPLAY") {
            clipboard.system.push(&["wl-copy"]);
        }
        if cfg!(target_os = "macos") && is_local {
            clipboard.system.push(&["pbcopy"]);
        }
        if has("DISPLAY") {
            clipboard.system.push(&["xclip", "-selection", "clipboard"]);
            clipboard.system.push(&["xsel", "--clipboard", "--input"]);
        }
        if has("WSL_DISTRO_NAME") && is_local {
            clipboard.system.push(POWERSHELL);
        }
        if has("TMUX") {
            // With -w, which came in tmux 3.2, it also offers the text to its own terminal.
            clipboard.tmux.push(&["tmux", "load-buffer", "-w", "-"]);
            clipboard.tmux.push(&["tmux", "load-buffer", "-"]);
        }
        clipboard
    }

    pub async fn copy(&self, text: &str) -> Reached {
        let system =
            async { (self.is_direct && set_directly(text)) || offer(&self.system, text).await };
        let (system, tmux) = tokio::join!(system, offer(&self.tmux, text));
        Reached { system, tmux }
    }
}

/// Windows' programs expect both characters at the end of a line.
#[cfg(windows)]
fn set_directly(text: &str) -> bool {
    clipboard_win::set_clipboard_string(&text.replace('\n', "\r\n")).is_ok()
}

#[cfg(unix)]
fn set_directly(_: &str) -> bool {
    false
}

/// Returns whether one of the programs took the text.
async fn offer(programs: &[Program], text: &str) -> bool {
    for program in programs {
        if let Ok(Ok(true)) = tokio::time::timeout(PATIENCE, feed(program, text)).await {
            return true;
        }
    }
    false
}

async fn feed(program: Program, text: &str) -> io::Result<bool> {
    let mut command = Command::new(program[0]);
    command
        .args(&program[1..])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .kill_on_drop(true);
    // xclip leaves a child to hold the text, which the terminal's signals must not end.
    #[cfg(unix)]
    command.process_group(0);

    let mut child = command.spawn()?;
    if let Some(mut input) = child.stdin.take() {
        input.write_all(text.as_bytes()).await?;
    }
    Ok(child.wait().await?.success())
}

#[cfg(all(test, unix))]
#[tokio::test]
async fn a_program_that_is_missing_or_fails_gives_way_to_the_next() {
    let clipboard = Clipboard {
        is_direct: false,
        system: vec![&["/nonexistent"], &["false"], &["grep", "-q", "needle"]],
        tmux: vec![&["false"]],
    };
    assert_eq!(
        clipboard.copy("a needle").await,
        Reached {
            system: true,
            tmux: false
        }
    );
}

#[cfg(all(test, windows))]
#[tokio::test]
#[ignore = "replaces what is on the clipboard"]
async fn windows_takes_any_text_with_its_own_line_ends() {
    assert!(Clipboard::of(|_| None).copy("é\n語").await.system);
    assert_eq!(clipboard_win::get_clipboard_string().unwrap(), "é\r\n語");
}
