//! A port that shows a call between two others.

use std::time::Duration;

use super::sub;
use crate::port::wire::timeline::Step;
use crate::port::{Connection, Seen};
use crate::protocol::End::{self, Client, Server};
use crate::testing::Rig;

fn watching() -> Rig {
    let mut rig = Rig::new("");
    let now = rig.hub.now();
    rig.port().begin_watching("127.0.0.1:40000", now);
    rig
}

/// Nothing is ever sent.
fn feed(rig: &mut Rig, seen: Seen, seconds: u64) {
    let time = rig.hub.now() + Duration::from_secs(seconds);
    rig.port().watch(seen, time);
    assert_eq!(rig.sent(), b"");
}

fn sees(rig: &mut Rig, from: End, bytes: &[u8]) {
    feed(rig, Seen::Bytes(from, bytes.into()), 0);
}

fn timeline(rig: &mut Rig) -> String {
    let line = |step: &Step| format!("{} {} {}\n", step.time.as_secs(), step.text(), step.hex());
    rig.port()
        .wire()
        .timeline()
        .steps()
        .iter()
        .map(line)
        .collect()
}

#[test]
fn it_shows_the_server_s_screen_at_the_client_s_size_and_answers_nothing() {
    let mut rig = watching();
    sees(&mut rig, Server, b"\xff\xfd\x1f\x1b[6n\xff\xf6login: ");
    sees(
        &mut rig,
        Client,
        &[b"\xff\xfb\x1f", &sub(31, b"\0\x5b\0\x1b")[..]].concat(),
    );
    assert_eq!(rig.types("x\r"), b"");
    assert_eq!(rig.command("send ayt"), b"");

    assert_eq!(rig.received(), "login:");
    assert_eq!(rig.port().screen().size().to_string(), "91x27");
}

#[test]
fn the_client_s_secrets_show_nowhere() {
    let mut rig = watching();
    sees(&mut rig, Client, b"zzzz\r\n");
    sees(
        &mut rig,
        Client,
        &sub(201, b"Char.Login {\"password\":\"zzzz\"}"),
    );
    sees(&mut rig, Client, &sub(37, b"zzzz"));
    sees(&mut rig, Client, &sub(17, b"\0z"));
    rig.command("inspect");

    let shown = rig.screen() + &timeline(&mut rig);
    assert!(shown.contains("Char.Login"), "{shown}");
    assert!(!shown.contains("zz") && !shown.contains("7a"), "{shown}");
}

#[test]
fn the_timeline_has_the_feeder_s_times_the_gaps_and_the_end() {
    let mut rig = watching();
    sees(&mut rig, Server, b"\xff\xfd\x18");
    feed(&mut rig, Seen::Gap(Server, Some(9)), 5);
    feed(&mut rig, Seen::Close(Server), 6);
    assert_eq!(rig.port().call().state(), Connection::Open);
    feed(&mut rig, Seen::Close(Client), 7);
    assert_eq!(rig.port().call().state(), Connection::Dropped);

    let timeline = timeline(&mut rig);
    for line in [
        "5 the client has not answered DO TTYPE",
        "5 gap: 9 bytes from the server not seen",
        "7 CLOSED by the server",
    ] {
        assert!(timeline.contains(line), "{timeline}");
    }
}

#[test]
fn the_inspector_names_both_ends() {
    let mut rig = watching();
    rig.command("inspect");
    sees(
        &mut rig,
        Server,
        b"\xff\xfb\x01\xff\xfd\x18\xff\xfd\x20login: ",
    );
    sees(&mut rig, Client, b"\xff\xfd\x01\xff\xfc\x18");
    feed(&mut rig, Seen::Silence, 3);
    insta::assert_snapshot!(rig.screen());
}
