//! RCTE: the worked examples of RFC 560 and 726, and the rules around them.

use super::sub;
use crate::testing::Rig;

type Form = fn(&[u8]) -> Vec<u8>;

fn counted(reset: &[u8]) -> Vec<u8> {
    [&[255, 250, 7], reset].concat()
}

fn delimited(reset: &[u8]) -> Vec<u8> {
    let parts: Vec<_> = reset.split(|&byte| byte == 255).collect();
    sub(7, &parts.join(&[255, 255][..]))
}

fn agreed() -> Rig {
    let mut rig = Rig::open("");
    assert_eq!(rig.host(b"\xff\xfb\x07"), b"\xff\xfd\x07");
    rig
}

/// With its first reset obeyed.
fn under(form: Form, reset: &[u8]) -> Rig {
    let mut rig = agreed();
    rig.host(&form(reset));
    rig.wait(200);
    rig
}

/// The text and the bytes of the inspector's newest step.
fn last_step(rig: &mut Rig) -> (String, String) {
    let step = rig.port().wire().timeline().steps().back().unwrap();
    (step.text(), step.hex())
}

enum Step {
    Server(&'static str, &'static [u8]),
    Types(&'static str),
}
use Step::{Server, Types};

/// Each step, how the paper then ends, and the messages that go to the host.
#[rustfmt::skip]
const SAMPLE: [(Step, &str, &[&str]); 15] = [
    (Server("TENEX 1.31.18, TENEX EXEC 1.50.2\r\n@", &[11, 1, 24]), "1.50.2\n@", &[]),
    (Types("LOGIN ARPA\r"), "\n@LOGIN", &["LOGIN ", "ARPA\r\n"]),
    (Server(" ", &[0]), "\n@LOGIN ARPA", &[]),
    (Server("\r\n(PASSWORD): ", &[7]), "ARPA\n(PASSWORD):", &[]),
    (Types("WASHINGTON 1000\r"), "\n(PASSWORD):", &["WASHINGTON ", "1000\r\n"]),
    (Server(" ", &[3]), "\n(PASSWORD):  1000", &[]),
    (Server("\r\nJOB 17 ON TTY41 7-JUN-73 14:13\r\n@", &[0]), "14:13\n@", &[]),
    (Types("DED\x1b\r"), "\n@DED", &["DED\x1b", "\r\n"]),
    (Server(".SAV;1", &[0]), "\n@DED.SAV;1", &[]),
    (Server("\r\n\nDED 3/14/73 DRO,KRK\r\n:", &[15, 1, 255]), ";1\n\nDED 3/14/73 DRO,KRK\n:", &[]),
    (
        Types("IThis is a test line.\rThis is another test line.\x1aQ"),
        "KRK\n:",
        &["I", "This is a test line.\r\n", "This is another test line.\x1a"],
    ),
    (Server("I\r\n*", &[11, 0, 24]), "\n:I\n*This is a test line.", &["Q"]),
    (Server("\r\n*", &[0]), "line.\n*This is another test line.", &[]),
    (Server("^Z\r\n:", &[15, 1, 255]), "line.^Z\n:", &[]),
    (Server("Q\r\n@", &[11, 1, 24]), "^Z\n:Q\n@", &[]),
];

fn play_sample(form: Form, piece: usize) {
    let mut rig = agreed();
    for (step, paper, expected) in SAMPLE {
        let mut messages: Vec<_> = match step {
            Types(keys) => keys
                .chars()
                .map(|key| rig.types(&key.to_string()))
                .collect(),
            Server(text, reset) => {
                let wire = [text.as_bytes(), &form(reset)].concat();
                wire.chunks(piece).map(|bytes| rig.host(bytes)).collect()
            }
        };
        messages.push(rig.wait(200));
        messages.retain(|message| !message.is_empty());

        let expected: Vec<_> = expected.iter().map(|text| text.as_bytes()).collect();
        assert_eq!(messages, expected);
        assert!(
            rig.received().trim_end().ends_with(paper),
            "{}",
            rig.received()
        );
    }
    assert_eq!(rig.port().wire().timeline().problems(), 0);
}

#[test]
fn the_sample_interaction_of_rfc_560() {
    play_sample(counted, 1);
    play_sample(counted, 100);
}

#[test]
fn the_sample_interaction_of_rfc_726() {
    play_sample(delimited, 1);
    play_sample(delimited, 100);
}

/// RFC 726, paragraph 6d4b.
#[test]
fn the_example_of_type_ahead_that_is_scanned_again() {
    let mut rig = under(delimited, &[9, 1, 0]);
    assert_eq!(rig.types("abc def\x1bghi\r"), b"abc ");
    assert_eq!(rig.received().trim_end(), "abc");

    assert_eq!(rig.host(&delimited(&[11, 0, 16])), b"def\x1b");
    assert_eq!(rig.received(), "abc def");
}

#[test]
fn the_first_reset_shows_its_form_wherever_255_falls_and_the_stream_is_cut() {
    let resets = [
        &[0][..],
        &[9, 1, 255],
        &[9, 255, 24],
        &[9, 255, 255],
        &[25, 1, 255, 255, 0],
    ];
    for (form, name) in [(counted as Form, "(RFC 560)"), (delimited, "(RFC 726)")] {
        for reset in resets {
            let wire = [b"a", &form(reset)[..], b"b", &form(reset), b"c"].concat();
            let hex: Vec<_> = form(reset)
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect();

            for piece in [1, 2, 100] {
                let mut rig = agreed();
                for bytes in wire.chunks(piece) {
                    rig.host(bytes);
                }
                assert_eq!(rig.received(), "abc", "{wire:?}");

                let (text, bytes) = last_step(&mut rig);
                assert!(text.ends_with(name), "{text}");
                assert_eq!(bytes, hex.join(" "));
            }
        }
    }
}

#[test]
fn text_behind_a_first_reset_of_rfc_560_shows_after_a_moment() {
    let mut rig = agreed();
    rig.host(&[&counted(&[11, 1, 24])[..], b"news"].concat());
    rig.wait(200);
    assert_eq!(rig.received(), "news");
}

#[test]
fn an_end_that_is_only_late_restores_the_form_of_rfc_726() {
    let mut rig = under(counted, &[11, 1, 24]);
    rig.host(&[b"\xff\xf0a", &delimited(&[15, 1, 255])[..], b"b"].concat());
    assert_eq!(rig.received(), "ab");
    assert_eq!(rig.port().wire().timeline().problems(), 0);
}

/// RFC 726, paragraph 6d1.
#[test]
fn classes_after_an_even_command_are_not_text() {
    assert_eq!(under(delimited, b"\x08AB").received(), "");
}

#[test]
fn a_host_that_names_no_classes_still_gets_the_line() {
    let mut rig = under(counted, &[1]);
    assert_eq!(rig.types("one two\r"), b"one two\r\n");
    assert_eq!(rig.received().trim_end(), "one");

    let mut rig = under(delimited, &[1]);
    assert_eq!(rig.types("one two"), b"");
    assert_eq!(rig.types("\r"), b"one two\r\n");
    assert_eq!(rig.received().trim_end(), "one two");

    assert_eq!(agreed().types("early\r"), b"early\r\n");
}

#[test]
fn every_command_of_the_users_is_a_break() {
    let commands = [
        ("send nop", &b"\xff\xf1"[..]),
        ("send ga", b"\xff\xf9"),
        ("send synch", b"\xff\xf2"),
        ("send ayt", b"\xff\xf6"),
        ("do sga", b"\xff\xfd\x03"),
        ("status", b"\xff\xfd\x05"),
    ];
    for (command, wire) in commands {
        let mut rig = under(delimited, &[11, 0, 24]);
        rig.types("ab");
        assert_eq!(rig.command(command), [b"ab", wire].concat(), "{command}");

        rig.types("cd");
        assert_eq!(rig.received(), "ab", "{command}");
        rig.host(&delimited(&[0]));
        assert_eq!(rig.received(), "abcd", "{command}");
    }
}

#[test]
fn a_request_that_sends_nothing_is_no_break() {
    let mut rig = under(delimited, &[11, 0, 24]);
    assert_eq!(rig.command("dont sga"), b"");
    rig.types("ab");
    assert_eq!(rig.received(), "ab");
}
