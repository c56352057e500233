//! The timeline: folding, faults, loops and data.

use super::{WILL_ECHO, sub};
use crate::port::{PortEvent, Seen};
use crate::protocol::End;
use crate::testing::Rig;

const DO_99: &[u8] = b"\xff\xfd\x63";
const WONT_99: &[u8] = b"\xff\xfc\x63";

/// The newest steps, oldest first.
fn newest(rig: &mut Rig, count: usize) -> Vec<String> {
    let steps = rig.port().wire().timeline().steps();
    let words = steps
        .range(steps.len() - count..)
        .map(|step| format!("{} {} {}", step.kind.name(), step.text(), step.tally()));
    words.map(|words| words.trim_end().into()).collect()
}

fn watching(mut rig: Rig) -> Rig {
    rig.command("inspect data");
    rig
}

#[test]
fn a_loop_is_folded_named_once_and_not_answered_until_it_pauses() {
    let mut rig = Rig::open("");
    assert_eq!(rig.host(&DO_99.repeat(3000)), WONT_99.repeat(17));
    assert_eq!(
        newest(&mut rig, 4),
        [
            "received DO 99 ×17",
            "sent WONT 99 ×17",
            "problem the peer loops on 99",
            "received DO 99 ×2983"
        ]
    );
    assert_eq!(
        rig.said(),
        "FAULT the host loops on option 99; ignored until it pauses"
    );

    rig.wait(600);
    assert_eq!(rig.host(&[b"\xff\xfe\x63", DO_99].concat()), b"");
    rig.wait(700);
    assert_eq!(rig.host(&DO_99.repeat(50)), WONT_99.repeat(17));
    assert_eq!(rig.said(), "");
}

#[test]
fn every_change_of_echo_is_answered_and_with_text_between_is_no_message() {
    let round = [WILL_ECHO, b"Password: \xff\xfc\x01> "].concat();
    for (settings, answer) in [
        ("", &b"\xff\xfd\x01\xff\xfe\x01"[..]),
        ("echo = 'local'", b"\xff\xfe\x01"),
    ] {
        let mut rig = Rig::open(settings);
        assert_eq!(rig.host(&round.repeat(50)), answer.repeat(50), "{settings}");
        assert!(!rig.said().contains("loops"));
    }
}

#[test]
fn a_subnegotiation_with_no_end_is_named_once_after_three_seconds() {
    let mut rig = Rig::open("");
    rig.host(b"\xff\xfa\x18\x01Welcome");
    rig.wait(2999);
    rig.host(b"login: ");
    assert_eq!(rig.said(), "");
    rig.wait(1);
    assert!(
        rig.said()
            .starts_with("FAULT SB TTYPE has had no end for 3 s")
    );

    rig.host(b"more");
    rig.wait(9000);
    assert_eq!(rig.said(), "");
}

#[test]
fn subnegotiations_that_each_end_are_no_fault_though_one_is_always_open() {
    let mut rig = Rig::open("");
    for _ in 0..5 {
        rig.host(b"\xff\xfa\xc9Room.Info");
        rig.wait(2000);
        rig.host(b"\xff\xf0");
    }
    assert_eq!(rig.said(), "");
}

#[test]
fn a_fault_outlives_the_steps_after_it_and_text_pushes_out_no_command() {
    let mut rig = watching(Rig::open(""));
    rig.host(b"\xff\x07");
    for number in 0..2100 {
        rig.host(&sub(99, number.to_string().as_bytes()));
    }
    rig.host(&b"x".repeat(100_000));

    let timeline = rig.port().wire().timeline();
    assert_eq!(
        timeline
            .steps()
            .iter()
            .filter(|step| !step.is_data())
            .count(),
        2000
    );
    assert!(timeline.steps().len() <= 3000);
    assert_eq!(
        timeline.history().next().unwrap().text(),
        "7 is not a command"
    );
    assert!(rig.screen().contains("! 7 is not a command"));
}

#[test]
fn keys_show_once_the_host_has_echoed_them() {
    let mut rig = watching(Rig::remote(""));
    rig.types("a");
    rig.types("b");
    rig.host(b"a");
    assert_eq!(
        newest(&mut rig, 3),
        ["sent 61  a", "sent 1 byte, not echoed", "received 61  a"]
    );
    rig.host(b"b");
    assert_eq!(newest(&mut rig, 2), ["sent 62  b", "received 61 62  ab"]);

    rig.types("c\r");
    rig.host(b"c");
    rig.host(b"\r\0");
    assert_eq!(
        newest(&mut rig, 2),
        ["sent 63 0d 0a  c··", "received 63 0d 00  c··"]
    );
}

#[test]
fn keys_that_are_not_echoed_are_only_counted_whatever_the_prompt() {
    for (prompt, answer) in [
        ("Password: ", "W"),
        ("Sesame? ", "Welcome"),
        ("Sesame? ", "***"),
    ] {
        let mut rig = watching(Rig::remote(""));
        rig.host(prompt.as_bytes());
        for key in ["W", "e", "t"] {
            rig.types(key);
        }
        rig.host(answer.as_bytes());
        assert_eq!(newest(&mut rig, 2)[0], "sent 3 bytes, not echoed");
    }
}

#[test]
fn under_local_echo_a_typed_line_shows_and_a_login_s_answer_does_not() {
    let mut rig = watching(Rig::open(""));
    rig.types("ls\r");
    rig.port().send_text("secret\r");
    rig.sent();
    assert_eq!(
        newest(&mut rig, 2),
        ["sent 6c 73 0d 0a  ls··", "sent 8 bytes, not echoed"]
    );
}

#[test]
fn data_reaches_no_trace_and_goes_when_it_is_turned_off() {
    let mut rig = watching(Rig::remote(""));
    rig.types("a");
    rig.host(b"a");
    assert!(!rig.has_had(|event| matches!(event, PortEvent::Step(step) if step.is_data())));
    assert!(rig.screen().contains("→ 61"));

    rig.command("inspect data");
    rig.host(b"a");
    assert!(!rig.screen().contains(" 61"));
}

#[test]
fn a_watched_client_s_keys_show_only_if_the_server_echoes_them() {
    let mut rig = watching(Rig::new(""));
    let now = rig.hub.now();
    rig.port().begin_watching("call", now);
    for (from, text) in [
        (End::Client, "a"),
        (End::Server, "a"),
        (End::Client, "zz"),
        (End::Server, "?"),
    ] {
        rig.port().watch(Seen::Bytes(from, text.into()), now);
    }
    rig.sent();
    assert_eq!(
        newest(&mut rig, 4),
        [
            "sent 61  a",
            "received 61  a",
            "sent 2 bytes, not echoed",
            "received 3f  ?"
        ]
    );
}
