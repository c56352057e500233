use std::io::Write;

use crossterm::event::Event;
use proptest::prelude::*;

use super::sub;
use crate::protocol::TelnetOption;
use crate::testing::{Rig, seeded};

/// With the host's DO granted.
fn doing(option: u8, settings: &str) -> Rig {
    let mut rig = Rig::open(settings);
    assert!(
        rig.host(&[255, 253, option])
            .starts_with(&[255, 251, option])
    );
    rig
}

#[test]
fn naws_follows_received_and_doubles_255() {
    let mut rig = doing(31, "");
    assert_eq!(
        rig.event(Event::Resize(255, 30)),
        sub(31, &[0, 255, 255, 0, 24])
    );
    assert_eq!(rig.presses("alt-z"), sub(31, &[0, 255, 255, 0, 30]));
    assert_eq!(
        doing(31, "size = '80x25'").event(Event::Resize(100, 40)),
        b""
    );
}

#[test]
fn a_full_screen_program_that_is_not_told_the_size_loses_nothing_to_the_inspector() {
    let mut rig = Rig::remote("");
    rig.host(b"\x1b[?1049h\x1b[1;70Hright");
    rig.presses("alt-i alt-i");
    assert!(rig.received().ends_with("right"));
}

#[test]
fn values_are_given_only_when_agreed_and_only_the_users() {
    assert_eq!(Rig::open("").host(&sub(24, &[1])), b"");
    assert_eq!(
        doing(24, "term = 'vt100'").host(&sub(24, &[1])),
        sub(24, b"\0vt100")
    );
    assert_eq!(
        doing(32, "rate = 2400").host(&sub(32, &[1])),
        sub(32, b"\x002400,2400")
    );
    assert_eq!(doing(39, "").host(&sub(39, &[1])), sub(39, &[0]));
    assert_eq!(
        doing(39, "user = 'joe'").host(&sub(39, &[1])),
        sub(39, b"\0\0USER\x01joe")
    );
}

#[test]
fn charset_switches_the_encoding_unless_the_user_chose() {
    let request = sub(42, b"\x01;NOPE;KOI8-R");
    let mut rig = doing(42, "");
    assert_eq!(
        rig.host(&[&request[..], b"\xd1"].concat()),
        sub(42, b"\x02KOI8-R")
    );
    assert_eq!(rig.received(), "я");
    assert_eq!(
        doing(42, "encoding = 'utf-8'").host(&request),
        sub(42, &[3])
    );
    assert_eq!(
        doing(42, "").host(&sub(42, b"\x01;US-ASCII;UTF-8")),
        sub(42, b"\x02UTF-8")
    );
}

#[test]
fn status_names_where_the_views_differ() {
    let mut rig = Rig::remote("");
    rig.host(b"\xff\xfb\x05");
    assert_eq!(rig.command("status"), sub(5, &[1]));
    rig.host(&sub(5, b"\0\xfb\x03\xfb\x05"));
    let said = rig.said();
    assert!(said.contains("differs"), "{said}");
    assert!(said.contains("ECHO"), "{said}");
    assert!(!said.contains("SGA"), "{said}");
}

#[test]
fn linemode_edits_here_and_traps_signals() {
    let mut rig = doing(34, "");
    assert_eq!(rig.host(&sub(34, &[1, 3])), sub(34, &[1, 7]));
    assert_eq!(rig.types("ab\x7fc\r"), b"ac\r\n");
    assert!(rig.types("x\x03").starts_with(b"\xff\xf4"));
    rig.host(&sub(34, &[1, 0]));
    assert_eq!(rig.types("k\x03"), b"k\x03");
}

#[test]
fn a_signal_that_flushes_nothing_keeps_the_line() {
    let mut rig = doing(34, "");
    rig.host(&[sub(34, &[1, 3]), sub(34, &[3, 5, 2, 20])].concat());
    assert_eq!(rig.types("abc\x14d\r"), b"\xff\xf6abcd\r\n");
}

#[test]
fn an_empty_subnegotiation_hides_no_text() {
    let mut rig = Rig::open("");
    rig.host(b"a\xff\xfa\xff\xf0b");
    assert_eq!(
        (rig.received(), rig.port().wire().timeline().problems()),
        ("ab".into(), 1)
    );
}

#[test]
fn tab_stops_move_over_text_and_a_simulated_vertical_tab_is_a_line_feed_only() {
    let mut rig = doing(11, "");
    rig.host(
        &[
            &sub(11, &[1, 3])[..],
            b"\xff\xfd\x0f",
            &sub(15, &[1, 253]),
            b"abcd\r\tX\x0bY",
        ]
        .concat(),
    );
    assert_eq!(rig.received(), "abXd\n   Y");
}

#[test]
fn lflow_stops_the_display_here() {
    let mut rig = doing(33, "");
    assert_eq!(rig.types("\x13"), b"");
    rig.host(b"later");
    assert_eq!(rig.received(), "");
    assert_eq!(
        (rig.types("\x11"), rig.received()),
        (vec![], "later".into())
    );
}

#[test]
fn com_port_sets_the_line_and_times_a_break() {
    let mut rig = doing(44, "");
    assert_eq!(
        rig.command("set baud 9600"),
        sub(44, &[1, 0, 0, 0x25, 0x80])
    );
    assert_eq!(
        rig.command("device rate 2400 bps"),
        sub(44, &[1, 0, 0, 0x09, 0x60])
    );
    assert_eq!(
        (rig.command("serial break"), rig.wait(400)),
        (sub(44, &[5, 5]), sub(44, &[5, 6]))
    );
}

#[test]
fn mccp2_starts_and_ends_anywhere_and_a_corrupt_stream_is_reported() {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    encoder.write_all(b"b\xff\xffc").unwrap();
    let wire = [
        b"\xff\xfb\x56a",
        &sub(86, &[])[..],
        &encoder.finish().unwrap(),
        b"d",
    ]
    .concat();
    for piece in 1..=wire.len() {
        let mut rig = Rig::open("encoding = 'latin1'");
        for bytes in wire.chunks(piece) {
            rig.host(bytes);
        }
        assert_eq!(rig.received(), "abÿcd");
    }
    let mut rig = Rig::open("");
    rig.host(
        &[
            b"\xff\xfb\x56",
            &sub(86, &[])[..],
            b"\x78\x01\0\x04\0\xfb\xffgood\xff\xff junk",
        ]
        .concat(),
    );
    assert!(rig.said().contains("corrupt"));
    assert!(rig.received() == "good");
}

#[test]
fn rcte_echoes_up_to_a_break_and_hands_over_its_text_when_it_ends() {
    let mut rig = Rig::remote("");
    assert_eq!(rig.host(b"\xff\xfb\x07"), b"\xff\xfd\x07\xff\xfe\x01");
    rig.host(&sub(7, &[11, 0, 24]));
    assert_eq!(
        (rig.types("one\rtwo"), rig.received()),
        (b"one\r\n".into(), "one".into())
    );
    assert!(rig.host(b"\xff\xfc\x07").starts_with(b"two\xff\xfe\x07"));
}

#[test]
fn meta_is_a_bit_under_extend_ascii_and_no_key_is_traced() {
    let mut rig = doing(17, "transmit = 'char'");
    assert_eq!(rig.presses("alt-b"), sub(17, &[1, b'b']));
    assert!(
        rig.port()
            .wire()
            .timeline()
            .steps()
            .back()
            .unwrap()
            .text()
            .ends_with("(a key)")
    );
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_payload_of_any_option_becomes_text(payload in prop::collection::vec(prop_oneof![0..12u8, 0..255u8], 0..9)) {
        let mut rig = Rig::open("");
        // These two have text as their purpose.
        let options = TelnetOption::named().map(|(option, _)| option.0).filter(|option| ![17, 86].contains(option));
        for option in options {
            rig.host(&[&sub(option, &payload)[..], &[255, 253, option, 255, 251, option], &sub(option, &payload)].concat());
        }
        prop_assert_eq!(rig.received(), "");
        prop_assert!(rig.port().wire().timeline().problems() > 0);
prop_assert!(rig.port().is_open());
    }
}

#[test]
fn status_says_when_no_report_comes() {
    for (answer, times) in [(&b"\xff\xfb\x05"[..], 1), (b"", 1), (b"\xff\xfc\x05", 0)] {
        let mut rig = Rig::remote("");
        rig.command("status");
        rig.host(answer);
        rig.wait(10_000);
        assert_eq!(
            rig.said().matches("no STATUS report").count(),
            times,
            "{answer:?}"
        );
    }
}

#[test]
fn set_negotiate_active_makes_all_the_opening_requests() {
    for before in ["auto", "passive", "off"] {
        let mut rig = Rig::open(&format!("negotiate = '{before}'"));
        assert_eq!(
            rig.command("set negotiate active"),
            b"\xff\xfd\x01\xff\xfd\x03\xff\xfb\x18\xff\xfb\x1f"
        );
    }
}

#[test]
fn an_option_answers_to_the_name_in_its_rfc() {
    let mut rig = Rig::open("");
    assert_eq!(
        [
            rig.command("do suppress-go-ahead"),
            rig.command("will Terminal Type")
        ]
        .concat(),
        b"\xff\xfd\x03\xff\xfb\x18"
    );
}

#[test]
fn text_goes_ahead_of_the_dont_when_the_user_ends_rcte() {
    let mut rig = Rig::open("");
    rig.host(&[&b"\xff\xfb\x03\xff\xfb\x07"[..], &sub(7, &[11, 0, 24])].concat());
    rig.host(&[&b"\x1b[5n"[..], &sub(7, &[0])].concat());
    rig.types("abc");
    assert_eq!(rig.command("echo half"), b"abc\xff\xfe\x03\xff\xfe\x07");
}

#[test]
fn sending_each_key_ends_linemode() {
    let mut rig = doing(34, "");
    rig.host(&sub(34, &[1, 3]));
    assert_eq!(rig.command("mode char"), b"\xff\xfc\x22");
}

#[test]
fn a_timing_mark_and_a_new_format_wait_for_the_text_before_them() {
    let mut rig = doing(12, "rate = 300");
    assert_eq!(
        rig.host(&[&b"a\tb"[..], &sub(12, &[1, 252]), b"c\td\xff\xfd\x06"].concat()),
        b""
    );
    let sent: Vec<u8> = (0..20).flat_map(|_| rig.wait(34)).collect();
    assert!(sent.ends_with(b"\xff\xfb\x06"));
    assert_eq!(rig.received(), "a       bcd");
}
