//! A command line that the user has written: running it, and cutting it into words.

use std::io;
use std::process::Stdio;

use tokio::process::{Child, Command};

use super::tty;

#[cfg(unix)]
fn command(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", line]);
    command
}

#[cfg(windows)]
fn command(line: &str) -> Command {
    super::windows::process::shell(line).into()
}

fn piped(line: &str) -> Command {
    let mut command = command(line);
    command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .kill_on_drop(true);
    command
}

/// Runs a line with its output piped, and returns what `read` makes of it.
///
/// While we have the terminal, it gets another. On ours its prompt would invite a master password, which would then go to the host.
pub async fn run<T>(
    line: &str,
    read: impl AsyncFnOnce(&mut Child) -> io::Result<T>,
) -> io::Result<T> {
    if tty::is_raw()? {
        run_apart(line, read).await
    } else {
        read(&mut piped(line).spawn()?).await
    }
}

#[cfg(unix)]
async fn run_apart<T>(
    line: &str,
    read: impl AsyncFnOnce(&mut Child) -> io::Result<T>,
) -> io::Result<T> {
    use std::os::fd::AsFd;

    use tokio::io::AsyncReadExt;

    let (mut terminal, other_end) = pty_process::open().map_err(io::Error::other)?;
    // With that end closed, a read of the terminal would fail at once.
    let _held = other_end.as_fd().try_clone_to_owned()?;
    let shell = pty_process::Command::new("sh")
        .args(["-c", line])
        .env_remove("GPG_TTY")
        .kill_on_drop(true)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut child = shell.spawn(other_end).map_err(io::Error::other)?;
    tokio::select! {
        answer = read(&mut child) => answer,
        Ok(_) = terminal.read_u8() => Err(io::Error::other("it asks on the terminal; unlock it first, or use send_env")),
    }
}

#[cfg(windows)]
async fn run_apart<T>(
    line: &str,
    read: impl AsyncFnOnce(&mut Child) -> io::Result<T>,
) -> io::Result<T> {
    let mut family = super::family::Family::spawn(&mut piped(line))?;
    read(&mut family.head).await
}

/// As a Unix shell does it, except that on Windows a backslash is a part of a path. `None` if a quote is left open.
pub fn split(line: &str) -> Option<Vec<String>> {
    if cfg!(unix) {
        return shlex::split(line);
    }
    // No argument can hold a NUL, so that can stand in for it.
    let words = shlex::split(&line.replace('\\', "\0"))?;
    Some(words.iter().map(|word| word.replace('\0', "\\")).collect())
}

#[cfg(windows)]
#[test]
fn a_path_keeps_its_backslashes() {
    assert_eq!(
        split(r#""C:\Program Files\PuTTY\plink.exe" -i \\nas\key.ppk"#).unwrap(),
        [r"C:\Program Files\PuTTY\plink.exe", "-i", r"\\nas\key.ppk"]
    );
}
