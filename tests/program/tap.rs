//! `teletip tap`, between a scripted client and a scripted server.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use crate::support::*;

/// With no terminal. What it prints goes to the files `out` and `err`. Returns its port too.
fn tap(home: &Home, flags: &str, server_port: u16) -> (Running, u16) {
    let mut command = home.command(TELETIP);
    command
        .args(format!("tap --listen 0 {flags} 127.0.0.1 {server_port}").split_whitespace())
        .stdout(File::create(home.path("out")).unwrap())
        .stderr(File::create(home.path("err")).unwrap());
    let running = Running(command.spawn().unwrap());

    let said = until(|| home.read("err"), |said| said.contains("point a client"));
    let (_, rest) = said.split_once("LISTENING on 127.0.0.1:").unwrap();
    (running, rest.split(' ').next().unwrap().parse().unwrap())
}

/// The client's end and the server's.
fn call(port: u16, listener: &Listener) -> [TcpStream; 2] {
    let ends = [
        TcpStream::connect(("127.0.0.1", port)).unwrap(),
        listener.next_call(),
    ];
    for end in &ends {
        end.set_read_timeout(Some(PATIENCE)).unwrap();
    }
    ends
}

fn read_to_end(mut end: &TcpStream) -> Vec<u8> {
    let mut bytes = Vec::new();
    end.read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn any_bytes_pass_both_ways_and_each_close_by_itself() {
    let (home, listener) = (Home::new(), Listener::new());
    let (_tap, port) = tap(&home, "", listener.port);
    let [client, server] = call(port, &listener);

    for (seed, mut from, to) in [(1, &client, &server), (2, &server, &client)] {
        let bytes = noise(seed, 300_000);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                from.write_all(&bytes).unwrap();
                from.shutdown(Shutdown::Write).unwrap();
            });
            assert!(read_to_end(to) == bytes);
        });
    }
    until(
        || home.read("out"),
        |out| out.contains("CLOSED by the client"),
    );
}

#[test]
#[cfg(unix)]
fn the_same_byte_stays_urgent() {
    let (home, listener) = (Home::new(), Listener::new());
    let (_tap, port) = tap(&home, "", listener.port);
    let [mut client, server] = call(port, &listener);

    socket2::SockRef::from(&client)
        .send_out_of_band(b"one\xff")
        .unwrap();
    client.write_all(b"\xf2two").unwrap();
    client.shutdown(Shutdown::Write).unwrap();
    // A socket keeps the urgent byte out of the stream, unless it is told otherwise.
    assert_eq!(read_to_end(&server), b"one\xf2two");
}

#[test]
fn a_reset_stays_one() {
    let (home, listener) = (Home::new(), Listener::new());
    let (_tap, port) = tap(&home, "", listener.port);
    let [mut client, server] = call(port, &listener);
    client.write_all(b"x").unwrap();
    server.peek(&mut [0]).unwrap();
    drop(server);
    assert_eq!(
        client.read(&mut [0]).unwrap_err().kind(),
        ErrorKind::ConnectionReset
    );
}

#[test]
fn a_client_that_does_not_read_stops_the_server_and_can_still_type() {
    let (home, listener) = (Home::new(), Listener::new());
    let (_tap, port) = tap(&home, "", listener.port);
    let [mut client, mut server] = call(port, &listener);

    server
        .set_write_timeout(Some(Duration::from_millis(300)))
        .unwrap();
    let taken = (0..1024).take_while(|_| server.write(&[b'x'; 64 << 10]).is_ok());
    assert!(taken.count() < 1024, "64 MiB have piled up");

    client.write_all(b"\x03").unwrap();
    let mut key = [0];
    server.read_exact(&mut key).unwrap();
    assert_eq!(&key, b"\x03");
}

#[test]
fn with_no_terminal_it_prints_the_timeline_and_no_file_gets_a_key() {
    let (home, listener) = (Home::new(), Listener::new());
    let (_tap, port) = tap(&home, "--log log --trace trace", listener.port);
    let (client, server) = (Host::call(port), listener.accept());

    server.send(b"\xff\xfd\x18\xff\xfd\x1fPass");
    client.gets("Pass");
    client.send(b"\xff\xfc\x18canary\r\n");
    server.gets("canary");
    server.send("word:\r\n");

    let out = until(
        || home.read("out"),
        |out| out.contains("! the client has not answered DO NAWS"),
    );
    assert!(
        out.contains("server   DO TTYPE\n") && out.contains("client   WONT TTYPE\n"),
        "{out}"
    );
    until(|| home.read("log"), |log| log.contains("Password:\n"));
    until(|| home.read("trace"), |trace| trace.contains("WONT TTYPE"));
    for name in ["out", "err", "log", "trace"] {
        assert!(!home.read(name).contains("canary"), "{name}");
    }
}

#[test]
fn a_server_that_refuses_is_named_and_the_tap_goes_on() {
    let (home, refusing) = (Home::new(), RefusingPort::new());
    let (_tap, port) = tap(&home, "", refusing.port);
    for calls in 1..=2 {
        let _client = TcpStream::connect(("127.0.0.1", port));
        until(
            || home.read("out"),
            |out| out.matches("REFUSED").count() == calls,
        );
    }

    let itself = format!("tap --listen {0} 127.0.0.1 {0}", refusing.port);
    let output = home
        .command(TELETIP)
        .args(itself.split(' '))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
}

#[test]
#[cfg(unix)]
fn each_call_is_a_tab_which_close_ends() {
    let (home, listener) = (Home::new(), Listener::new());
    let terminal = home.teletip(&format!("tap --listen 0 127.0.0.1 {}", listener.port));
    let text = terminal.shows("point a client at 127.0.0.1:");
    let (_, rest) = text.split_once("point a client at 127.0.0.1:").unwrap();
    let port = rest.split(',').next().unwrap().parse().unwrap();

    for greeting in ["first call", "second call"] {
        let (client, server) = (Host::call(port), listener.accept());
        server.send(greeting);
        terminal.shows_that(|text| text.contains(greeting) && text.contains("CLIENT  SERVER"));
        terminal.types("keys\r");
        terminal.command("close");
        assert_eq!(server.gets_close(), b"");
        assert_eq!(client.gets_close(), greeting.as_bytes());
    }
}
