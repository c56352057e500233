//! What was meant for a host or a file gets there, or its loss is reported.

use std::io::{Read, Write};

use socket2::SockRef;

use crate::filter::{outcome, piped};
use crate::support::*;

/// Its callers' data stays in their own system until it is read.
fn narrow_listener() -> Listener {
    let listener = Listener::new();
    SockRef::from(&listener.socket)
        .set_recv_buffer_size(4096)
        .unwrap();
    listener
}

fn lines(count: usize) -> String {
    (0..count)
        .map(|n| format!("line {n} abcdefghijklmnopqrstuvwxyz\n"))
        .collect()
}

#[test]
fn idle_waits_until_a_slow_host_has_taken_all_the_input() {
    let home = Home::new();
    let listener = narrow_listener();
    let text = lines(2000);
    let running = piped(
        &home,
        &format!("-E --idle 0.01 127.0.0.1 {}", listener.port),
        &text,
    );
    let mut socket = listener.next_call();
    let mut got = Vec::<u8>::new();
    let mut buffer = [0; 2000];
    while let Ok(length @ 1..) = socket.read(&mut buffer) {
        got.extend(&buffer[..length]);
        // The host's pace, which is slower than the idle time. Its answer would reset a caller that had left.
        std::thread::sleep(std::time::Duration::from_millis(20));
        if got.len() < text.len() / 2 {
            socket.write_all(b".").unwrap();
        }
    }
    assert_eq!(
        (got.len(), outcome(running).0),
        (text.len() + 2000, Some(0))
    );
}

#[test]
fn close_and_quit_say_what_a_host_did_not_take() {
    for command in ["close", "quit"] {
        let home = Home::new();
        let listener = narrow_listener();
        let running = piped(
            &home,
            &format!("127.0.0.1 {}", listener.port),
            format!("{}\x1d{command}\n", lines(500)),
        );
        let _unread = listener.next_call();
        let (code, _, messages) = outcome(running);
        assert_eq!(code, Some(1), "{messages}");
        assert!(messages.contains("did not take the last"), "{messages}");
    }
}

#[test]
fn keys_go_before_a_close_that_is_read_with_them() {
    for (rate, closing) in [
        ("off", "\x1b[15~"),
        ("off", "\x1dtab close\ry"),
        ("2400", "\x1b[15~"),
        ("2400", "\x1dquit\r"),
    ] {
        let home = Home::new();
        home.write("c.toml", "[keys]\nf5 = 'close'");
        let (terminal, host) = home.connect(&format!("--config c.toml --set rate={rate}"));
        terminal.types(&format!("logout\r{closing}"));
        assert_eq!(host.gets_close(), b"logout\r\n");
    }
}

#[test]
fn a_pipe_gets_the_text_of_every_tab() {
    let home = Home::new();
    let first = Listener::new();
    let second = Listener::new();
    let script = format!("\x1dtab open 127.0.0.1 {}\n", second.port);
    let running = piped(
        &home,
        &format!("--idle 60 127.0.0.1 {}", first.port),
        script,
    );
    let first = first.accept();
    let second = second.accept();
    second.send("two ");
    second.socket.shutdown(std::net::Shutdown::Write).unwrap();
    second.gets_close();
    first.send("one");
    drop(first);
    let (code, text, _) = outcome(running);
    assert_eq!((code, &*text), (Some(0), "two one"));
}

#[test]
fn a_log_that_is_rotated_or_deleted_goes_on_under_its_name() {
    let home = Home::new();
    home.write("log", "cut short");
    let (terminal, host) = home.connect("--log log");
    host.send("one\r\n");
    until(|| home.read("log"), |log| log == "cut short\none\n");

    std::fs::rename(home.path("log"), home.path("log.1")).unwrap();
    host.send("two\r\n");
    until(|| home.read("log"), |log| log == "two\n");
    terminal.shows("moved or deleted");

    std::fs::remove_file(home.path("log")).unwrap();
    terminal.command("log log");
    until(|| home.path("log").exists(), |&exists| exists);
}

#[test]
fn a_log_and_a_recording_wait_for_the_reader_of_a_pipe() {
    for flag in ["--log", "--record"] {
        let home = Home::new();
        let listener = Listener::new();
        let text = lines(30_000);
        assert!(
            home.command("mkfifo")
                .arg("pipe")
                .status()
                .unwrap()
                .success()
        );
        let open =
            |flags| rustix::fs::open(home.path("pipe"), flags, rustix::fs::Mode::empty()).unwrap();
        let _reader = open(rustix::fs::OFlags::NONBLOCK);
        let running = piped(
            &home,
            &format!("{flag} pipe 127.0.0.1 {}", listener.port),
            "",
        );
        let host = listener.accept();
        let mut written = String::new();

        // It is more than the pipe holds, and less than stops the reading.
        let (burst, rest) = text.split_at(150_000);
        host.send([burst.as_bytes(), b"\xff\xfd\x96"].concat());
        host.gets(b"\xff\xfc\x96");
        let mut reader = std::fs::File::from(open(rustix::fs::OFlags::RDONLY));
        std::thread::scope(|scope| {
            scope.spawn(move || host.send(rest));
            reader.read_to_string(&mut written).unwrap();
        });

        home.write("cast", &written);
        let logged = if flag == "--log" {
            written
        } else {
            outcome(piped(&home, "replay cast", "")).1
        };
        assert!(logged == text, "{flag}");
        assert_eq!(outcome(running).0, Some(0), "{flag}");
    }
}

#[test]
fn a_file_size_limit_stops_the_log_and_not_the_program() {
    let home = Home::new();
    let listener = Listener::new();
    let script = format!(
        "ulimit -f 8; exec {TELETIP} --log log 127.0.0.1 {}",
        listener.port
    );
    let terminal = Terminal::run(&home, "sh", &["-c", &script]);
    let host = listener.accept();
    host.send(lines(500));
    terminal.shows("has stopped");
    host.send("END");
    terminal.shows("END");
}
