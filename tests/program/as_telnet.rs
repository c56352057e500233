//! Under the name `telnet`. The same trials run on GNU telnet, which shows that what they expect is right.

use std::io::{Read, Write};
use std::process::Stdio;

use crate::support::*;

const GNU_TELNET: &str = "/usr/bin/inetutils-telnet";
const GREETING: &str = "Trying 127.0.0.1...\nConnected to 127.0.0.1.\nEscape character is '^]'.\n";
const FOREIGN: &str = "Connection closed by foreign host.\n";

/// GNU telnet takes its prompt from its name too.
fn link(home: &Home, program: &str) -> String {
    let path = home.path("telnet");
    std::os::unix::fs::symlink(program, &path).unwrap();
    path.display().to_string()
}

fn piped(home: &Home, program: &str, words: &str) -> Running {
    let mut command = home.command(program);
    command
        .args(words.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    Running(command.spawn().unwrap())
}

fn feed(process: &mut Running, text: &str) {
    process
        .0
        .stdin
        .as_mut()
        .unwrap()
        .write_all(text.as_bytes())
        .unwrap();
}

/// The exit status, standard output and standard error.
fn outcome(mut process: Running) -> (i32, String, String) {
    let status = process.exit_code().unwrap();
    let (mut output, mut errors) = (String::new(), String::new());
    process
        .0
        .stdout
        .take()
        .unwrap()
        .read_to_string(&mut output)
        .unwrap();
    process
        .0
        .stderr
        .take()
        .unwrap()
        .read_to_string(&mut errors)
        .unwrap();
    (status, output, errors)
}

fn check_ports(home: &Home, program: &str) {
    let listener = Listener::new();
    let address = format!("127.0.0.1 {}", listener.port);

    let mut process = piped(home, program, &address);
    let host = listener.accept();
    feed(&mut process, "one\n");
    host.gets("one\r\n");
    process.0.stdin = None;
    assert_eq!(outcome(process), (0, GREETING.into(), FOREIGN.into()));

    let process = piped(home, program, &format!("-c --ipv4 {address}"));
    listener.accept().send("one\r\ntwo\nthree\r\0four\r\n");
    let text = format!("{GREETING}one\ntwo\nthree\rfour\n");
    assert_eq!(outcome(process), (0, text, FOREIGN.into()));

    for command in ["quit", "close"] {
        let mut process = piped(home, program, &address);
        let _host = listener.accept();
        feed(&mut process, &format!("\x1d{command}\n"));
        let text = format!("{GREETING}\ntelnet> {command}\nConnection closed.\n");
        assert_eq!(outcome(process), (0, text, String::new()));
    }

    let refusing = RefusingPort::new();
    let (status, output, errors) = outcome(piped(
        home,
        program,
        &format!("127.0.0.1 {}", refusing.port),
    ));
    assert_eq!((status, &*output), (1, "Trying 127.0.0.1...\n"));
    assert!(
        errors.ends_with("telnet: Unable to connect to remote host: Connection refused\n"),
        "{errors}"
    );

    assert_eq!(outcome(piped(home, program, "--no-such-flag")).0, 64);
}

fn escape(terminal: &Terminal) {
    terminal.types("\x1d");
    until(|| terminal.before_cursor(), |line| line == "telnet> ");
}

fn follow_a_script(home: &Home, program: &str) {
    let listener = Listener::new();
    let mut terminal = Terminal::run(home, program, &[]);
    terminal.shows("telnet>");
    terminal.types(&format!("open 127.0.0.1 {}\r", listener.port));
    let host = listener.accept();
    host.takes_echo();
    host.send("login: ");
    terminal.shows(&format!("{GREETING}login:"));

    terminal.types("@c\x1bh\r");
    host.gets("@c\x1bh\r\0");

    escape(&terminal);
    terminal.types("xyzzy\r");
    terminal.shows("login:\ntelnet> xyzzy\n?Invalid command");
    until(|| terminal.before_cursor(), |line| line == "telnet> ");
    terminal.types("status\r");
    terminal.shows("telnet> status\nConnected to 127.0.0.1.\nOperating in single character mode\n");

    host.send("bye\r\n");
    drop(host);
    terminal.shows(&format!("\nbye\n{FOREIGN}"));
    assert_eq!(terminal.process.exit_code(), Some(0));
    assert_eq!(terminal.text().matches("login:").count(), 1);
    assert!(!terminal.wrote("\x1b"));
    terminal.is_handed_back();
}

#[test]
fn it_serves_port_checks() {
    let home = Home::new();
    check_ports(&home, &link(&home, TELETIP));
}

#[test]
fn it_serves_an_expect_script() {
    let home = Home::new();
    follow_a_script(&home, &link(&home, TELETIP));
}

#[test]
#[ignore = "needs inetutils-telnet"]
fn gnu_telnet_passes_the_same_trials() {
    let home = Home::new();
    let program = link(&home, GNU_TELNET);
    check_ports(&home, &program);
    follow_a_script(&home, &program);
}

#[test]
fn a_failed_call_returns_to_the_prompt_and_ctrl_d_leaves() {
    let (home, refusing) = (Home::new(), RefusingPort::new());
    let mut terminal = Terminal::run(&home, &link(&home, TELETIP), &[]);
    terminal.shows("telnet>");
    terminal.types(&format!("open 127.0.0.1 {}\r", refusing.port));
    terminal.shows("Connection refused\ntelnet>");
    terminal.types("\x04");
    assert_eq!(terminal.process.exit_code(), Some(0));
}

#[test]
fn a_subcommands_name_is_a_host() {
    let (home, listener) = (Home::new(), Listener::new());
    home.write(
        "book.toml",
        format!("[hosts.man]\naddress = '127.0.0.1:{}'", listener.port),
    );
    let process = piped(&home, &link(&home, TELETIP), "--config book.toml man");
    drop(listener.accept());
    assert_eq!(outcome(process), (0, GREETING.into(), FOREIGN.into()));
}
