//! A program that we start, with those that it starts in turn. They end when it is dropped.

use std::io;

use tokio::process::{Child, Command};

#[cfg(windows)]
use super::windows::process::{self, Job};

pub struct Family {
    pub head: Child,
    #[cfg(windows)]
    job: Option<Job>,
}

impl Family {
    /// It can neither read the terminal nor be hit by a Ctrl-C.
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        command.process_group(0);
        #[cfg(windows)]
        process::shield(command.as_std_mut());

        let head = command.kill_on_drop(true).spawn()?;
        Ok(Self {
            #[cfg(windows)]
            job: Job::of(&head).ok(),
            head,
        })
    }
}

/// A head that has been waited for has no id. What it has left running then stays, and a number that was given out again is never hit.
impl Drop for Family {
    #[cfg(unix)]
    fn drop(&mut self) {
        use rustix::process::{Pid, Signal, kill_process_group};

        if let Some(group) = self
            .head
            .id()
            .and_then(|id| Pid::from_raw(id.try_into().ok()?))
        {
            let _ = kill_process_group(group, Signal::KILL);
        }
    }

    #[cfg(windows)]
    fn drop(&mut self) {
        if let Some(job) = &self.job
            && self.head.id().is_some()
        {
            job.end();
        }
    }
}
