//! Who gets a key: the host, or teletip.

use crossterm::event::Event;

use crate::testing::Rig;

fn in_tmux() -> Rig {
    let mut rig = Rig::remote("");
    rig.view.joins_esc = true;
    rig
}

#[test]
fn in_tmux_a_full_screen_program_gets_esc_and_the_next_key() {
    for (start, end) in [("\x1b[?1049h", "\x1b[?1049l"), ("\x1b[?1h\x1b=", "\x1b>")] {
        let mut rig = in_tmux();
        rig.host(start.as_bytes());
        assert_eq!(rig.presses("alt-j alt-o alt-w"), b"\x1bj\x1bo\x1bw");
        assert!(rig.screen().contains("Ctrl-] before Alt keys"));

        assert_eq!(rig.presses("ctrl-] alt-s n"), b"\xff\xf1");
        rig.host(end.as_bytes());
        assert_eq!(rig.presses("alt-s n"), b"\xff\xf1");
    }
}

#[test]
fn bindings_hold_at_a_shell_in_tmux_and_in_any_program_outside_it() {
    for (mut rig, modes) in [
        (in_tmux(), "\x1b[?1h\x1b=\x1b[?2004h"),
        (Rig::remote(""), "\x1b[?1049h"),
    ] {
        rig.host(modes.as_bytes());
        assert_eq!(rig.presses("alt-s n"), b"\xff\xf1");
        assert_eq!(rig.presses("ctrl-] alt-j"), b"\x1bj");
    }
}

#[test]
fn lock_gives_the_host_all_but_the_escape_key() {
    let mut rig = Rig::remote("");
    rig.command("lock");
    assert_eq!(
        rig.presses("@ alt-v shift-pageup ctrl-] ctrl-]"),
        b"@\x1bv\x1b[5;2~\x1d"
    );
    assert!(rig.screen().contains("LOCKED"));
    assert_eq!(rig.presses("ctrl-] alt-s n"), b"\xff\xf1");

    rig.command("lock");
    assert_eq!(rig.presses("alt-s n"), b"\xff\xf1");
}

#[test]
fn a_bad_line_that_began_with_the_intercept_is_sent_by_tab_and_by_no_later_key() {
    let mut rig = Rig::remote("");
    assert_eq!(rig.types("@dig north\r"), b"");
    assert!(rig.said().contains("Tab sends it"));
    assert_eq!(rig.presses("tab tab"), b"@dig north\r\n\t");

    rig.types("\r@dig south\r");
    assert_eq!(rig.presses("x tab"), b"x\t");
}

#[test]
fn a_paste_is_counted_unless_it_is_a_secret() {
    let mut rig = Rig::remote("");
    rig.event(Event::Paste("one\ntwo\n".into()));
    assert_eq!(rig.said(), "SENT the paste: 2 lines, 8 characters");

    rig.host(b"\r\nPassword: ");
    assert_eq!(rig.event(Event::Paste("secret\n".into())), b"secret\r\n");
    assert_eq!(rig.said(), "");
}
