//! With no terminal.

use std::process::{Output, Stdio};
use std::thread::JoinHandle;

use crate::support::*;

pub fn piped(home: &Home, words: &str, input: impl AsRef<[u8]>) -> JoinHandle<Output> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, input).unwrap();
    let mut command = home.command(TELETIP);
    command
        .args(words.split_whitespace())
        .stdin(file.reopen().unwrap())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let child = command.spawn().unwrap();
    std::thread::spawn(|| child.wait_with_output().unwrap())
}

#[track_caller]
pub fn outcome(running: JoinHandle<Output>) -> (Option<i32>, String, String) {
    until(|| running.is_finished(), |&is_finished| is_finished);
    let Output {
        status,
        stdout,
        stderr,
    } = running.join().unwrap();
    (
        status.code(),
        String::from_utf8_lossy(&stdout).into(),
        String::from_utf8_lossy(&stderr).into(),
    )
}

#[test]
fn nothing_is_lost_at_either_end() {
    let home = Home::new();
    let listener = Listener::new();
    let lines: String = (0..50_000).map(|n| format!("é{n}\r\n")).collect();
    let running = piped(
        &home,
        &format!("127.0.0.1 {}", listener.port),
        lines.replace('\r', "") + "@c",
    );
    let host = listener.accept();
    host.gets(lines.clone() + "@c");
    host.send([lines.as_bytes(), b"\xff\xf1end"].concat());
    drop(host);
    let (code, text, messages) = outcome(running);
    assert_eq!(code, Some(0), "{messages}");
    assert!(text == lines + "end", "{messages}");
    assert!(messages.contains("CLOSED"), "{messages}");
}

#[test]
fn a_script_written_for_telnet_works() {
    let home = Home::new();
    let listener = Listener::new();
    let script = format!(
        "open 127.0.0.1 {}\n\x1dsend file f\n\x1dsend brk\n\x1dtwo\n\x1d\nquit\n",
        listener.port
    );
    home.write("f", "one\n");
    let running = piped(&home, "", script);
    assert_eq!(
        listener.accept().gets_close(),
        b"one\r\n\xff\xf3\x1dtwo\r\n"
    );
    assert_eq!(outcome(running).0, Some(0));
}

#[test]
fn in_binary_the_input_passes_unchanged() {
    let home = Home::new();
    let listener = Listener::new();
    let _running = piped(
        &home,
        &format!("-L 127.0.0.1 {}", listener.port),
        b"a\nb\r\n\x1dq\r\xff",
    );
    let host = listener.accept();
    host.send(b"\xff\xfd\0");
    host.gets(b"a\nb\r\n\x1dq\r\xff\xff");
}

#[test]
fn idle_ends_a_quiet_connection() {
    let home = Home::new();
    let listener = Listener::new();
    let running = piped(
        &home,
        &format!("--idle 0.1 -8 127.0.0.1 {}", listener.port),
        "",
    );
    assert_eq!(listener.accept().gets_close(), b"\xff\xfb\0\xff\xfd\0");
    assert_eq!(outcome(running).0, Some(0));
}

#[test]
fn failures_have_their_exit_codes_and_causes() {
    let home = Home::new();
    home.write("bad.toml", "[defaults]\necko = 1");
    let refusing = RefusingPort::new();

    for (words, code, cause) in [
        ("127.0.0.1 {port}", 1, "REFUSED"),
        ("-6 127.0.0.1 {port}", 1, "NET TROUBLE"),
        ("127.0.0.1 99999", 2, "not a port"),
        ("--set ecko=1 127.0.0.1 {port}", 2, "did you mean echo"),
        ("--theme nope", 2, "amber"),
        ("--set theme=nope", 2, "amber"),
        ("--set Keymap=nope", 2, "minimal"),
        ("--log no/such 127.0.0.1 {port}", 2, "no/such"),
        ("--nonsense", 2, "--nonsense"),
        ("", 2, "name a host"),
        ("config check --config bad.toml", 2, "bad.toml:2"),
        ("replay bad.toml", 2, "asciicast"),
        ("serve", 2, "PROGRAM"),
        #[cfg(unix)]
        ("serve -- no-such-program", 2, "no-such-program"),
        #[cfg(windows)]
        ("serve -- cmd", 2, "cannot run on Windows"),
    ] {
        let words = words.replace("{port}", &refusing.port.to_string());
        let (status, text, messages) = outcome(piped(&home, &words, ""));
        assert_eq!(status, Some(code), "{words}: {messages}");
        assert!(text.is_empty(), "{words}: {messages}");
        assert!(messages.contains(cause), "{words}: {messages}");
    }
}

#[test]
fn the_man_page_knows_the_flags() {
    let (_, page, _) = outcome(piped(&Home::new(), "man", ""));
    assert!(page.contains("classic"));
}

#[test]
fn a_script_ends_at_a_bad_host_and_its_password_is_not_quoted() {
    let (code, _, messages) = outcome(piped(
        &Home::new(),
        "",
        "\u{feff}open 127.0.0.1 99999\ncanary\n",
    ));
    assert_eq!(code, Some(2), "{messages}");
    assert!(messages.contains("99999"), "{messages}");
    assert!(!messages.contains("canary"), "{messages}");
}

#[test]
fn a_script_cannot_suspend_and_goes_on() {
    let home = Home::new();
    let listener = Listener::new();
    let running = piped(
        &home,
        "",
        format!("open 127.0.0.1 {}\n\x1dz\none\n\x1dquit\n", listener.port),
    );
    assert_eq!(listener.accept().gets_close(), b"one\r\n");
    let (code, _, messages) = outcome(running);
    assert_eq!(code, Some(0), "{messages}");
    assert!(messages.contains("Z needs a terminal"), "{messages}");
}

#[test]
fn a_refused_login_ends_a_script_with_its_input_unsent() {
    let home = Home::new();
    let listener = Listener::new();
    let login = "[{ expect = 'Password:', send = 'pw' }]";
    home.write(
        "book.toml",
        format!(
            "[hosts.sw]\naddress = '127.0.0.1:{}'\nlogin = {login}",
            listener.port
        ),
    );
    let running = piped(&home, "--config book.toml sw", "reload\n");
    let host = listener.accept();
    host.send("Password: ");
    host.gets("pw\r\n");
    host.send("\r\nAccess denied\r\nPassword: ");
    assert_eq!(host.gets_close(), b"");
    let (code, _, messages) = outcome(running);
    assert_eq!(code, Some(1), "{messages}");
    assert!(messages.contains("LOGIN failed"), "{messages}");
}

#[test]
fn a_script_goes_on_to_call_after_its_parameters_have_made_it_listen() {
    let home = Home::new();
    let (listener, taken, free) = (Listener::new(), Listener::new(), Listener::new().port);
    for ours in [free, taken.port] {
        let script = format!(
            "host 127.0.0.1\nsend to socket {:o}\nreceive from socket {ours:o}\nprotocol to transmit\nhello\n",
            listener.port
        );
        let running = piped(&home, "", script);
        listener.accept().gets("hello\r\n");
        assert_eq!(outcome(running).0, Some(0));
    }
}
