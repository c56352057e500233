//! Sessions that last, with terminals attached.

use std::io::{Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::PathBuf;

use crate::control::Lab;
use crate::filter::{outcome, piped};
use crate::support::*;

impl Lab {
    fn attach(&self) -> (Terminal, Host) {
        let listener = Listener::new();
        let terminal = self
            .0
            .teletip(&format!("attach lab --tab 127.0.0.1:{}", listener.port));
        let host = listener.accept();
        host.takes_echo();
        terminal.shows("echo:remote");
        (terminal, host)
    }

    fn socket(&self) -> PathBuf {
        let found = self
            .0
            .command("find")
            .args([".", "-name", "*.socket"])
            .output();
        self.0
            .path(String::from_utf8(found.unwrap().stdout).unwrap().trim())
    }

    /// Plays the last moment of the session `lab`, in which its socket still takes a call, and answers none.
    fn with_ending_session<T>(&self, start_caller: impl FnOnce() -> T) -> T {
        let (mut terminal, _host) = self.attach();
        let path = self.socket();
        terminal.command("quit");
        assert_eq!(terminal.process.exit_code(), Some(0));
        until(|| path.exists(), |exists| !exists);

        let socket = UnixListener::bind(path).unwrap();
        socket.set_nonblocking(true).unwrap();
        let caller = start_caller();
        let mut calls = Vec::new();
        let hears_request = || {
            if let Ok((call, _)) = socket.accept() {
                call.set_nonblocking(true).unwrap();
                calls.push(call);
            }
            calls.iter_mut().any(|it| it.read_exact(&mut [0]).is_ok())
        };
        until(hears_request, |is_heard| *is_heard);
        caller
    }
}

#[test]
fn a_session_logs_on_with_no_terminal_and_ends_at_quit() {
    let lab = Lab::new();
    let (mut terminal, host) = lab.attach();
    lab.prints("ctl command 1 log console.log");
    terminal.command("detach");
    assert_eq!(terminal.process.exit_code(), Some(0));
    terminal.is_handed_back();

    host.send("unwatched\r\n");
    until(
        || lab.0.read("console.log"),
        |log| log.contains("unwatched"),
    );
    let mut again = lab.0.teletip("attach lab");
    again.shows("unwatched");
    again.command("quit");
    assert_eq!(again.process.exit_code(), Some(0));
    host.gets_close();
    assert!(lab.list("sessions").is_empty());
}

#[test]
fn a_session_that_was_killed_blocks_nothing() {
    let lab = Lab::new();
    let (mut terminal, _host) = lab.attach();
    lab.kill_sessions();
    assert_eq!(terminal.process.exit_code(), Some(1));
    terminal.is_handed_back();
    lab.attach();
}

#[test]
fn open_starts_a_session_in_place_of_one_that_is_ending() {
    for choice in ["", " --session lab"] {
        let (lab, node) = (Lab::new(), Listener::new());
        let words = format!("open 127.0.0.1 {}{choice}", node.port);
        let (code, _, errors) = outcome(lab.with_ending_session(|| piped(&lab.0, &words, "")));
        assert_eq!(code, Some(0), "{errors}");
        node.accept();
    }
}

#[test]
fn attach_starts_a_session_in_place_of_one_that_is_ending() {
    let (lab, node) = (Lab::new(), Listener::new());
    let words = format!("attach lab --tab 127.0.0.1:{}", node.port);
    let terminal = lab.with_ending_session(|| lab.0.teletip(&words));
    terminal.shows("OPEN");
}

#[test]
fn a_session_that_is_ending_is_not_listed_and_is_no_error() {
    let lab = Lab::new();
    let lister = lab.with_ending_session(|| piped(&lab.0, "ctl sessions --json", ""));
    assert_eq!(outcome(lister), (Some(0), "[]\n".into(), String::new()));
}

#[test]
fn a_tab_has_the_size_of_the_terminal_that_last_typed_and_quit_asks_for_the_other() {
    let lab = Lab::new();
    let (small, host) = lab.attach();
    host.send(b"\xff\xfd\x1f");
    host.gets(b"\xff\xfa\x1f\x00\x50");
    small.types("a");
    host.gets("a");

    let large = lab.0.teletip("attach lab");
    large.shows("OPEN");
    large.resize(100, 24);
    large.shows_that(|text| text.contains(&"─".repeat(100)));
    large.types("b");
    host.gets(b"\xff\xfa\x1f\x00\x64");
    small.types("c");
    host.gets(b"\xff\xfa\x1f\x00\x50");

    small.command("quit");
    small.shows("for 1 other terminal too?");
}

#[test]
fn a_terminal_that_has_stopped_delays_nobody() {
    let lab = Lab::new();
    let (stopped, host) = lab.attach();
    let other = lab.0.teletip("attach lab");
    other.shows("OPEN");

    stopped.process.signal(Signal::STOP);
    for page in 0..300 {
        host.send(format!(
            "{}\r\npage {page}.\r\n",
            page.to_string().repeat(1000)
        ));
        other.shows(&format!("page {page}."));
    }
    stopped.process.signal(Signal::CONT);
    stopped.shows("page 299.");
}

#[test]
fn a_tab_opens_behind_a_line_being_typed_and_outside_a_broadcast() {
    let lab = Lab::new();
    let (terminal, host) = lab.attach();
    terminal.command("broadcast on");
    terminal.types("half");
    host.gets("half");

    let node = Listener::new();
    lab.prints(&format!("open 127.0.0.1 {} --name new", node.port));
    let newcomer = node.accept();
    newcomer.takes_echo();
    terminal.shows("OPEN 127.0.0.1");
    host.send("half");
    terminal.types("\r\r");
    host.gets("\r\n\r\n");

    lab.prints("ctl command new close");
    assert!(!newcomer.gets_close().contains(&b'\r'));
}

#[test]
fn open_with_a_display_starts_one_terminal_program() {
    let lab = Lab::new();
    lab.0.write("terminal", "echo \"$@\" >> started");
    for _ in 0..2 {
        let (node, mut open) = (Listener::new(), lab.0.command(TELETIP));
        open.args(["open", "127.0.0.1", &node.port.to_string()]);
        let done = open
            .env("DISPLAY", ":none")
            .env("TERMINAL", "sh terminal")
            .output();
        assert!(done.unwrap().status.success());
    }
    let started = until(|| lab.0.read("started"), |text| text.ends_with('\n'));
    assert_eq!(started, format!("{TELETIP} attach --session=default\n"));
}

#[test]
fn a_script_types_text_and_never_a_command() {
    let lab = Lab::new();
    let (terminal, host) = lab.attach();
    let script = piped(&lab.0, "ctl send 1 - --expect ^=>.$", "@c \x1dquit\n");
    host.gets("@c \x1dquit\r\n");
    host.send("\x1b[1munknown\x1b[m\r\n=> ");
    assert_eq!(outcome(script).1, "unknown\n=> ");
    terminal.shows("a script typed");

    lab.prints("ctl wait 1 ^=>.$");
    assert_eq!(lab.prints("ctl screen 1"), "unknown\n=>\n");
    for words in [
        "wait 1 never --timeout 0.05",
        "wait 1 (",
        "screen 2",
        "command 1 log /",
    ] {
        let (code, _, errors) = lab.call(&format!("ctl {words}"));
        assert_eq!(
            (code, errors.lines().count()),
            (Some(1), 1),
            "{words}: {errors}"
        );
    }
}

#[test]
fn a_bad_caller_is_hung_up_on_and_nothing_else_is() {
    let lab = Lab::new();
    let (terminal, host) = lab.attach();
    let answer_to = |request: &[u8]| {
        let (mut caller, mut answer) = (UnixStream::connect(lab.socket()).unwrap(), Vec::new());
        caller.write_all(request).unwrap();
        let _ = caller.read_to_end(&mut answer);
        String::from_utf8_lossy(&answer).into_owned()
    };

    for request in [
        &b"GET / HTTP/1.0\r\n"[..],
        b"m\xff\xff\xff\xff",
        b"m\0\0\0\x02[]",
    ] {
        assert_eq!(answer_to(request), "");
    }
    assert!(answer_to(b"m\0\0\0\x1b{\"version\":\"9\",\"request\":1}").contains("left running"));
    terminal.types("x");
    host.gets("x");
}

#[test]
fn with_control_off_there_is_no_socket() {
    let lab = Lab::new();
    lab.0.write("off.toml", "control = false");
    let (_terminal, _host) = lab.0.connect("--config off.toml");
    assert!(lab.call("ctl list").2.contains("no session is running"));
    lab.0
        .teletip("attach --config off.toml")
        .shows("control = false");
}

#[test]
fn a_trigger_notifies_the_terminal_that_has_attached() {
    let lab = Lab::new();
    let (terminal, host) = lab.attach();
    terminal.command("set triggers [{ pattern = 'down', notify = true }]");
    terminal.shows("SET triggers");
    host.send("link \x1b]0;title\x07down\r\n");
    terminal.shows("TRIGGER link down");
    until(|| terminal.wrote(": link down\x1b\\"), |&has| has);
}
