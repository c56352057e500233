//! Starting programs: through cmd, apart from our console, and as a family that ends together.

use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};
use std::ptr::{null, without_provenance_mut};

use windows_sys::Win32::Foundation::{HANDLE_FLAG_INHERIT, SetHandleInformation};
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, TerminateJobObject,
};
use windows_sys::Win32::System::Threading::{CREATE_BREAKAWAY_FROM_JOB, CREATE_NO_WINDOW};

use super::check;

/// Handles are multiples of four, given out from the lowest. Those of a shell stay far below this.
const MAX_HANDLE: usize = 1 << 14;

/// cmd has its own rules for quotes. With /S it takes off the outer two, and runs the rest as it stands.
pub fn shell(line: &str) -> Command {
    let mut command = Command::new("cmd.exe");
    command.raw_arg(format!("/D /S /C \"{line}\""));
    command
}

/// Gives the program a hidden console of its own, so that it cannot read ours, and our Ctrl-C does not reach it.
pub fn shield(command: &mut Command) {
    command.creation_flags(CREATE_NO_WINDOW);
}

/// Starts a program that outlives our console, and that holds none of our pipes open.
///
/// Its hidden console keeps the programs that it starts from opening windows, and crossterm writes sequences only if there is one.
pub fn spawn_apart(command: &mut Command) -> io::Result<Child> {
    keep_handles_to_ourselves();
    // OpenSSH's server ends its job with the login. Some other jobs cannot be left.
    command
        .creation_flags(CREATE_NO_WINDOW | CREATE_BREAKAWAY_FROM_JOB)
        .spawn()
        .or_else(|_| command.creation_flags(CREATE_NO_WINDOW).spawn())
}

/// A child inherits all that we inherited, which may be more than the three standard handles. Windows has no list of them.
#[allow(unsafe_code, reason = "the standard library lets a child inherit all")]
fn keep_handles_to_ourselves() {
    for number in (4..MAX_HANDLE).step_by(4) {
        // SAFETY: the call touches no memory and closes nothing. It fails for a number that is no handle.
        unsafe { SetHandleInformation(without_provenance_mut(number), HANDLE_FLAG_INHERIT, 0) };
    }
}

/// A program, and all that it starts from now on.
pub struct Job(OwnedHandle);

#[allow(unsafe_code, reason = "three calls, for which a crate would be large")]
impl Job {
    pub fn of(child: &tokio::process::Child) -> io::Result<Self> {
        let process = child.raw_handle().ok_or(io::ErrorKind::NotFound)?;
        // SAFETY: both arguments may be null.
        let job = unsafe { CreateJobObjectW(null(), null()) };
        if job.is_null() {
            return Err(io::Error::last_os_error());
        }

        // SAFETY: the handle is new, and ours to close.
        let job = unsafe { OwnedHandle::from_raw_handle(job) };
        // SAFETY: both handles are open.
        check(unsafe { AssignProcessToJobObject(job.as_raw_handle(), process) })?;
        Ok(Self(job))
    }

    pub fn end(&self) {
        // SAFETY: the handle is open.
        unsafe { TerminateJobObject(self.0.as_raw_handle(), 1) };
    }
}
