//! Stops, resumptions and signals from outside, under a shell with job control.

use rustix::process::{Pid, Signal, kill_process};

use crate::support::*;

/// teletip as a job, of which the shell says when it has stopped, and then waits for a line before it runs `then`.
fn as_a_job(home: &Home, then: &str) -> (Terminal, Host, Pid) {
    let listener = Listener::new();
    let job = format!(
        "sh -c 'echo $$ > pid; exec {TELETIP} 127.0.0.1 {}'",
        listener.port
    );
    let script = format!("set -m; {job}; stty sane; echo; echo in the shell; read x; {then}");
    let terminal = Terminal::run(home, "bash", &["-c", &script]);
    let host = listener.accept();
    host.takes_echo();
    host.send("Password: ");
    terminal.shows("Password:");
    (
        terminal,
        host,
        Pid::from_raw(home.read("pid").trim().parse().unwrap()).unwrap(),
    )
}

#[test]
fn after_a_stop_from_outside_fg_takes_the_terminal_again() {
    for signal in [Signal::TSTP, Signal::STOP] {
        let home = Home::new();
        let (terminal, host, pid) = as_a_job(&home, "fg");
        kill_process(pid, signal).unwrap();
        terminal.shows("in the shell");
        if signal == Signal::TSTP {
            terminal.is_handed_back();
        }

        terminal.types("\n");
        terminal.shows_that(|text| text.contains("xmit:") && !text.contains("in the shell"));
        terminal.types("canary");
        host.gets("canary");
        assert!(!terminal.wrote("canary"));
    }
}

#[test]
fn kill_ends_a_suspended_teletip() {
    for signal in [None, Some(Signal::TSTP), Some(Signal::STOP)] {
        let home = Home::new();
        let (terminal, host, pid) = as_a_job(&home, "kill %1; read x");
        match signal {
            Some(signal) => kill_process(pid, signal).unwrap(),
            None => terminal.command("z"),
        }
        terminal.shows("in the shell");
        terminal.types("\n");
        host.gets_close();
        terminal.is_handed_back();
    }
}

#[test]
fn a_logging_filter_obeys_a_hang_up_except_under_nohup() {
    for (before, code) in [("env", 129), ("nohup", 0)] {
        let home = Home::new();
        let listener = Listener::new();
        let mut command = home.command(before);
        command.args([
            TELETIP,
            "--log",
            "log",
            "127.0.0.1",
            &listener.port.to_string(),
        ]);
        let quiet = std::process::Stdio::null;
        let mut running = Running(
            command
                .stdin(quiet())
                .stdout(quiet())
                .stderr(quiet())
                .spawn()
                .unwrap(),
        );
        let host = listener.accept();
        host.send("first\r\n");
        until(|| home.read("log"), |log| log == "first\n");

        running.signal(Signal::HUP);
        if code == 0 {
            host.send("second\r\n");
            until(|| home.read("log"), |log| log == "first\nsecond\n");
            drop(host);
        }
        assert_eq!(running.exit_code(), Some(code));
    }
}
