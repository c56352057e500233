//! What the tests and the benchmark drive teletip with. Every wait is for a condition.

mod host;
mod terminal;

use std::fmt::Debug;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub use host::{Host, Listener, RefusingPort};
use rustix::process::{Pid, Signal, kill_process};
pub use terminal::Terminal;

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
    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }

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

    fn variables(&self) -> [(&str, String); 4] {
        let home = self.0.path().display().to_string();
        let path = std::env::var("PATH").unwrap();
        [
            ("HOME", home),
            ("PATH", path),
            ("TERM", "xterm-256color".into()),
            ("LANG", "C.UTF-8".into()),
        ]
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .env_clear()
            .envs(self.variables())
            .current_dir(self.0.path());
        command
    }

    /// teletip on a terminal of 80x24, with these words as its arguments.
    pub fn teletip(&self, words: &str) -> Terminal {
        Terminal::run(self, TELETIP, &words.split_whitespace().collect::<Vec<_>>())
    }

    pub fn connect(&self, flags: &str) -> (Terminal, Host) {
        let listener = Listener::new();
        let terminal = self.teletip(&format!("{flags} 127.0.0.1 {}", listener.port));
        terminal.shows("OPEN");
        (terminal, listener.accept())
    }

    /// `teletip serve` on a free port, running a shell script. Returns the port too.
    pub fn serve(&self, flags: &str, script: &str) -> (Running, u16) {
        let mut command = self.command(TELETIP);
        command
            .args(["serve", "--listen", "0"])
            .args(flags.split_whitespace())
            .args(["--", "sh", "-c", script]);
        let mut server = Running(command.stderr(Stdio::piped()).spawn().unwrap());

        let first = BufReader::new(server.0.stderr.take().unwrap())
            .lines()
            .next()
            .unwrap()
            .unwrap();
        let (_, port) = first.split_once("LISTENING on 127.0.0.1:").expect(&first);
        (server, port.parse().unwrap())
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
