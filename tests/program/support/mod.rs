//! What the tests and the benchmark drive teletip with. Every wait is for a condition.

mod host;
#[cfg(unix)]
mod terminal;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

use std::fmt::Debug;
use std::path::PathBuf;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

pub use host::{Host, Listener, RefusingPort};
#[cfg(unix)]
pub use terminal::Terminal;
#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

pub const TELETIP: &str = env!("CARGO_BIN_EXE_teletip");
/// Only a test that fails waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

/// Looks again and again until what `look` sees `holds`, and returns that.
#[track_caller]
pub fn until<T: Debug>(mut look: impl FnMut() -> T, holds: impl Fn(&T) -> bool) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        let seen = look();
        if holds(&seen) {
            return seen;
        }
        assert!(
            Instant::now() < deadline,
            "gave up waiting; last seen:\n{}",
            format!("{seen:?}").replace("\\n", "\n")
        );
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// A process that does not outlive its test.
pub struct Running(pub Child);

impl Running {
    #[track_caller]
    pub fn exit_code(&mut self) -> Option<i32> {
        until(|| self.0.try_wait().unwrap(), Option::is_some)
            .unwrap()
            .code()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A home folder of its own, so that no test reads or writes the user's files.
pub struct Home(tempfile::TempDir);

impl Home {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&std::fs::read(self.path(name)).unwrap_or_default()).into()
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .env_clear()
            .envs(self.variables())
            .current_dir(self.0.path());
        command
    }
}

/// The same bytes on every run, with every value among them.
pub fn noise(seed: u64, length: usize) -> Vec<u8> {
    let states = std::iter::successors(Some(seed), |state| {
        Some(
            state
                .wrapping_mul(6364136223846793005)
                .wrapping_add(1442695040888963407),
        )
    });
    states
        .skip(2)
        .map(|state| (state >> 56) as u8)
        .take(length)
        .collect()
}
