//! A program that we start, with those that it starts in turn. They end when it is dropped.

use std::io;

use tokio::process::{Child, Command};

pub struct Family(pub Child);

impl Family {
    /// On Unix it is a process group of its own, so it can neither read the terminal nor be hit by a Ctrl-C.
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        command.process_group(0);
        command.kill_on_drop(true).spawn().map(Self)
    }
}

#[cfg(unix)]
impl Drop for Family {
    fn drop(&mut self) {
        use rustix::process::{Pid, Signal, kill_process_group};

        // A child that has been waited for has no id, so a number that was given out again is never hit.
        if let Some(group) = self
            .0
            .id()
            .and_then(|id| Pid::from_raw(id.try_into().ok()?))
        {
            let _ = kill_process_group(group, Signal::KILL);
        }
    }
}
