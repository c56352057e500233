use ratatui::style::Modifier;

use crate::testing::Rig;

#[test]
fn a_string_that_does_not_end_is_given_up() {
    for opener in *b"P]X^_" {
        let mut rig = Rig::remote("");
        rig.host(&[0x1b, opener]);
        rig.wait(3000);
        rig.host(b"skipped");
        rig.wait(1000);
        rig.host(b"login:");
        assert_eq!(rig.received().trim(), "login:");
    }
}

#[test]
fn reset_terminal_keeps_the_call_and_the_text() {
    let mut rig = Rig::remote("");
    rig.host(b"kept \x1b(0\x1b[?2l");
    rig.command("reset terminal");
    rig.host(b"\x1b[mquiet");
    assert_eq!(rig.received().trim(), "kept quiet");
    assert!(rig.port().is_open());
}

#[test]
fn enter_has_a_line_feed_in_new_line_mode() {
    let mut rig = Rig::remote("");
    rig.host(b"\xff\xfd\x00\x1b[20h");
    assert_eq!(rig.types("\r"), b"\r\n");
}

#[test]
fn double_size_and_a_reversed_screen_are_drawn() {
    let mut rig = Rig::remote("");
    rig.host(b"\x1b#6BIG\x1b[?5h");
    assert!(rig.screen().contains("B I G"));
    assert!(rig.buffer()[(40, 5)].modifier.contains(Modifier::REVERSED));
}

#[test]
fn a_zmodem_header_is_not_left_on_the_screen() {
    let mut rig = Rig::remote("");
    rig.host(b"$ sz file\r\nrz\r**\x18B00000000000000\r\x8a\x11");
    assert_eq!(rig.received(), "$ sz file");
}
