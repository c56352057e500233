//! Signals, terminals and `teletip serve`.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

pub use rustix::process::Signal;
use rustix::process::{Pid, kill_process};

use super::{Home, Host, Listener, Running, TELETIP, Terminal};

impl Running {
    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.0), signal).unwrap();
    }
}

impl Home {
    pub(super) fn variables(&self) -> [(&str, String); 4] {
        let home = self.0.path().display().to_string();
        let path = std::env::var("PATH").unwrap();
        [
            ("HOME", home),
            ("PATH", path),
            ("TERM", "xterm-256color".into()),
            ("LANG", "C.UTF-8".into()),
        ]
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

/// For a process that is not our child, and may have gone.
pub fn kill(id: u32) {
    let _ = kill_process(Pid::from_raw(id as i32).unwrap(), Signal::KILL);
}
