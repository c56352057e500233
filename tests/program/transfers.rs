//! Transfers with no terminal and no other program.

use std::net::TcpStream;

use crate::control::Lab;
use crate::filter::{outcome, piped};
use crate::support::*;

/// Makes two calls one.
fn join(one: &TcpStream, other: &TcpStream) {
    for (from, to) in [(one, other), (other, one)] {
        let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
        std::thread::spawn(move || std::io::copy(&mut from, &mut to));
    }
}

#[test]
fn a_file_passes_between_two_tabs_by_each_protocol() {
    let lab = Lab::new();
    let content = noise(1, 40 * 1024);
    lab.0.write("image", &content);
    join(&lab.open("from"), &lab.open("to"));

    for (sending, receiving, path) in [
        ("xmodem 1k send image", "xmodem receive x/image", "x/image"),
        ("ymodem send image", "ymodem receive y", "y/image"),
        ("upload image", "download z", "z/image"),
    ] {
        let command = |tab| format!("ctl command --timeout 60 {tab}");
        let sender = piped(&lab.0, &format!("{} {sending}", command("from")), "");
        // A download is refused until the offer has come.
        let receive = || lab.call(&format!("{} {receiving}", command("to")));
        until(receive, |(code, ..)| *code == Some(0));

        assert_eq!(outcome(sender).0, Some(0), "{sending}");
        assert!(
            std::fs::read(lab.0.path(path)).unwrap() == content,
            "{path}"
        );
    }
}

/// A block of 128 bytes with its CRC, as Telnet carries it.
fn block(number: u8, content: &[u8]) -> Vec<u8> {
    let mut body = content.to_vec();
    body.resize(128, 0);
    let mut crc = 0u16;
    for &byte in &body {
        crc ^= u16::from(byte) << 8;
        for _ in 0..8 {
            crc = (crc << 1) ^ ((crc >> 15) * 0x1021);
        }
    }

    let bytes = [&[1, number, !number], &body[..], &crc.to_be_bytes()].concat();
    let escaped = |byte| vec![byte; if byte == 255 { 2 } else { 1 }];
    bytes.into_iter().flat_map(escaped).collect()
}

#[test]
fn a_host_s_names_become_ordinary_files_in_the_folder() {
    const ACK: &str = "\x06";
    let (home, listener) = (Home::new(), Listener::new());
    let script = format!("open 127.0.0.1 {}\n\x1dymodem receive in\n", listener.port);
    let running = piped(&home, "", script);
    let host = listener.accept();
    host.send(b"\xff\xfb\0\xff\xfd\0");

    for name in ["C:x", r"..\nul.txt", "a:b. ", "A_B"] {
        host.gets("C");
        host.send(block(0, format!("{name}\x002").as_bytes()));
        host.gets("C");
        host.send(block(1, b"hi"));
        host.gets(ACK);
        host.send("\x04");
        host.gets("\x15");
        host.send("\x04");
        host.gets(ACK);
    }
    host.gets("C");
    host.send(block(0, b""));
    host.gets(ACK);
    drop(host);

    let (code, _, messages) = outcome(running);
    assert_eq!(code, Some(0), "{messages}");
    for name in ["C_x", "_nul.txt", "a_b"] {
        assert_eq!(home.read(&format!("in/{name}")), "hi", "{name}");
    }
    // The last is a file of its own, even where case makes no difference.
    assert_eq!(home.path("in").read_dir().unwrap().count(), 4);
}
