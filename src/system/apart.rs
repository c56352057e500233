//! Programs that outlive the terminal from which they were started.

use std::io;
use std::process::{Child, Command};

/// Starts a program that does not end with our job.
pub fn spawn(command: &mut Command) -> io::Result<Child> {
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(command, 0);
    spawn_session(command)
}

/// Starts a teletip that will call [`leave_terminal`], which the leader of a process group could not.
pub fn spawn_session(command: &mut Command) -> io::Result<Child> {
    #[cfg(unix)]
    return command.spawn();
    #[cfg(windows)]
    return super::windows::process::spawn_apart(command);
}

/// Puts this process beyond the reach of its terminal's signals. On Windows it was started there.
pub fn leave_terminal() {
    #[cfg(unix)]
    let _ = rustix::process::setsid();
}
