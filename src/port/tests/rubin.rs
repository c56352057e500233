//! Rubin's "TELNET under Single-Connection TCP Specification" (1976).

use super::{WILL_ECHO, sub};
use crate::testing::Rig;

const WILL_RCTE: &[u8] = b"\xff\xfb\x07";

fn echo_pane(rig: &mut Rig) -> String {
    let screen = rig.screen();
    let row = screen.lines().find_map(|row| row.strip_prefix(" echo │"));
    row.unwrap().trim().into()
}

/// Section 3, ECHOBUF.
#[test]
fn the_echo_pane_has_the_line_in_every_local_mode() {
    for transmit in ["'char'", "'line'", "'message'", "3"] {
        let mut rig = Rig::open(&format!("echo = 'local'\ntransmit = {transmit}"));
        rig.types("ty");
        rig.host(b"news\r\n");
        rig.types("ped");
        assert_eq!(echo_pane(&mut rig), "typed", "{transmit}");

        rig.command("transmit now");
        assert_eq!(echo_pane(&mut rig), "typed", "{transmit}");

        rig.types("\r");
        rig.command("transmit now");
        assert_eq!(echo_pane(&mut rig), "", "{transmit}");
    }
}

#[test]
fn the_echo_pane_follows_erasures_and_ends_with_the_call() {
    let mut rig = Rig::open("transmit = 'char'");
    rig.types("no\x15abx\x7f");
    assert_eq!(echo_pane(&mut rig), "ab");
    rig.command("close");
    assert_eq!(echo_pane(&mut rig), "");
}

#[test]
fn the_echo_pane_has_what_rcte_prints_and_no_secret() {
    let mut rig = Rig::open("");
    rig.host(&[WILL_RCTE, &sub(7, &[11, 1, 24])].concat());
    rig.types("LOGIN ARPA");
    rig.host(&sub(7, &[0]));
    assert_eq!(echo_pane(&mut rig), "LOGIN ARPA");

    rig.types("\r");
    rig.host(&sub(7, &[7]));
    rig.types("sesame");
    assert!(!rig.screen().contains("sesame"));

    // Here each small letter is a break, which the host does not echo.
    rig.types("\r");
    rig.host(&sub(7, &[11, 0, 2]));
    rig.types("s");
    assert_eq!(echo_pane(&mut rig), "");
}

/// Section 2's commands for the modes, and section 5's SENDCHAR.
#[test]
fn the_modes_decide_what_is_echoed_and_when_it_is_sent() {
    let mut rig = Rig::open("");
    assert_eq!(rig.types("@t c\ra\r"), b"a\r\n");
    assert_eq!(rig.types("@t l\rb"), b"");
    assert_eq!(rig.types("\r"), b"b\r\n");

    assert!(rig.types("@e r\r").starts_with(b"\xff\xfd\x01"));
    rig.host(b"\xff\xfb\x01\xff\xfb\x03");
    assert_eq!(rig.types("c\r"), b"c\r\n");
    assert_eq!(rig.received(), "a\nb");
    assert_eq!(rig.types("@e l\r"), b"\xff\xfe\x01");
    assert_eq!(rig.host(b"\xff\xfc\x01"), b"");
    assert_eq!(rig.host(WILL_ECHO), b"\xff\xfe\x01");
}

/// Section 5, PROCESSCOMMAND and PARSE.
#[test]
fn the_intercept_is_doubled_changed_and_obeyed() {
    let mut rig = Rig::remote("");
    assert_eq!(rig.types("@@\r"), b"@\r\n");
    assert_eq!(rig.types("@i 33\r@"), b"@");
    rig.types("\r!c\r");
    assert!(rig.said().contains("CLOSED"));
}

/// Section 5, PROCESSTELNETCMD.
#[test]
fn a_withdrawn_echo_is_cant_only_if_it_was_asked_for() {
    for (settings, is_cant) in [("echo = 'remote'", true), ("", false)] {
        let mut rig = Rig::remote(settings);
        assert_eq!(rig.host(b"\xff\xfc\x01"), b"\xff\xfe\x01");
        assert_eq!(rig.said().contains("CANT"), is_cant);

        rig.host(b"\xff\xfc\x01");
        assert_eq!(rig.said(), "");
    }
}
