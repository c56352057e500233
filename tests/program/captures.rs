//! `teletip replay` on packet captures.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use rustix::process::Signal;

use crate::filter::{outcome, piped};
use crate::support::*;

/// A pcap file of raw IP, in which a server sends each text to the client's port that goes with it.
fn capture(texts: &[(u16, &str)]) -> Vec<u8> {
    let mut file = [0xa1b2_c3d4, 0x0002_0004, 0, 0, 65535, 101]
        .map(u32::to_be_bytes)
        .concat();
    for (port, text) in texts {
        let mut packet = Vec::new();
        etherparse::PacketBuilder::ipv4([192, 0, 2, 1], [192, 0, 2, 9], 64)
            .tcp(23, *port, 1, 9000)
            .write(&mut packet, text.as_bytes())
            .unwrap();
        let length = packet.len() as u32;
        file.extend([0, 0, length, length].map(u32::to_be_bytes).concat());
        file.extend(packet);
    }
    file
}

#[test]
fn each_call_has_a_tab_and_a_cut_is_told_of() {
    let home = Home::new();
    let mut file = capture(&[(40001, "first"), (40002, "second"), (40003, "third")]);
    file.pop();
    home.write("cut.pcap", file);

    let terminal = home.teletip("replay cut.pcap");
    terminal.shows_that(|text| text.contains("first") && text.contains("stopped at packet 3"));
    terminal.types("\x1b2");
    terminal.shows("second");

    let (status, text, messages) = outcome(piped(&home, "replay cut.pcap", ""));
    assert_eq!(
        text,
        "first\n\n==> 192.0.2.9:40002 to 192.0.2.1:23 <==\nsecond\n"
    );
    assert!(
        messages.contains("cut.pcap: stopped at packet 3"),
        "{messages}"
    );
    assert_eq!(status, Some(2));
}

#[test]
fn a_capture_is_shown_while_it_is_still_being_written() {
    let home = Home::new();
    assert!(
        home.command("mkfifo")
            .arg("live")
            .status()
            .unwrap()
            .success()
    );
    let terminal = home.teletip("replay live");
    let mut pipe = std::fs::File::create(home.path("live")).unwrap();
    pipe.write_all(&capture(&[(40001, "so far")])).unwrap();

    terminal.shows("so far");
    drop(pipe);
    terminal.shows("1 call in the capture");
}

#[test]
#[ignore = "needs tcpdump, and the right to capture"]
fn what_tcpdump_captured_replays() {
    let home = Home::new();
    let listener = Listener::new();
    let mut command = home.command("/usr/bin/tcpdump");
    command
        .args(["-i", "lo", "-n", "-p", "-U", "--immediate-mode", "-w", "-"])
        .arg(format!("host 127.0.0.1 and tcp port {}", listener.port))
        .stdout(std::fs::File::create(home.path("call.pcap")).unwrap())
        .stderr(Stdio::piped());
    let mut tcpdump = Running(command.spawn().unwrap());
    let mut report = BufReader::new(tcpdump.0.stderr.take().unwrap()).lines();
    let first = report.next().unwrap().unwrap();
    assert!(first.contains("listening on lo"), "{first}");

    let client = home.teletip(&format!("--set size=91x27 127.0.0.1 {}", listener.port));
    let host = listener.accept();
    host.takes_echo();
    host.send(b"\xff\xfd\x1fPassword: ");
    client.shows("Password:");
    client.types("canary\r");
    host.gets("canary");
    host.send("\r\nWelcome\r\n");
    until(|| home.read("call.pcap"), |file| file.contains("Welcome"));
    tcpdump.signal(Signal::TERM);
    tcpdump.exit_code();

    let (status, text, _) = outcome(piped(&home, "replay call.pcap", ""));
    assert_eq!((status, &*text), (Some(0), "Password:\nWelcome\n"));

    let terminal = home.teletip("replay call.pcap");
    terminal.resize(140, 40);
    terminal.shows_that(|text| text.contains("Welcome") && text.contains("91x27"));
    assert!(!terminal.wrote("canary"));
}
