use crossterm::event::Event;

use super::WILL_ECHO;
use crate::testing::Rig;

#[test]
fn echo_and_transmit_follow_the_host_independently() {
    let modes = |offers: &[u8]| {
        let mut rig = Rig::open("");
        rig.host(offers);
        format!(
            "{} {}",
            rig.port().modes().echo,
            rig.port().modes().transmit
        )
    };
    assert_eq!(modes(b""), "local line");
    assert_eq!(modes(b"\xff\xfb\x03"), "local char");
    assert_eq!(modes(WILL_ECHO), "hidden line");
    assert_eq!(modes(b"\xff\xfb\x01\xff\xfb\x03"), "remote char");
}

#[test]
fn a_line_is_edited_here_and_a_control_key_sends_it() {
    let mut rig = Rig::open("");
    assert_eq!(rig.types("show one\x17twX\x7fo\x01>\x05"), b"");
    assert_eq!(rig.types("\r"), b">show two\r\n");
    assert_eq!(rig.presses("up enter"), b">show two\r\n");
    assert_eq!(rig.types("ab\x03"), b"ab\x03");
    assert_eq!(rig.received(), ">show two\n>show two\nab^C");
}

#[test]
fn enter_and_backspace_follow_their_settings_and_binary() {
    for (settings, wire) in [
        ("", &b"\x7f\r\n"[..]),
        ("enter = 'crnul'\nbackspace = 'bs'", b"\x08\r\0"),
        ("enter = 'cr'", b"\x7f\r"),
        ("enter = 'lf'", b"\x7f\n"),
    ] {
        assert_eq!(
            Rig::remote(settings).presses("backspace enter"),
            wire,
            "{settings}"
        );
    }
    let mut rig = Rig::remote("");
    rig.host(b"\xff\xfd\x00");
    assert_eq!(rig.types("\r"), b"\r");
}

#[test]
fn hidden_input_reaches_no_screen_history_or_file() {
    let mut rig = Rig::open("");
    rig.host(&[b"Password: ", WILL_ECHO].concat());
    rig.types("@canary");
    rig.host(b"\xff\xfc\x01");
    assert!(!rig.screen().contains("canary"));
    assert_eq!(rig.types("\r"), b"@canary\r\n");
    assert_eq!(rig.presses("up enter"), b"\r\n");
    assert!(!(rig.screen() + &format!("{:?}", rig.effects)).contains("canary"));
}

#[test]
fn the_intercept_counts_only_where_it_cannot_be_text() {
    assert_eq!(Rig::remote("").types("a@b\r@@c"), b"a@b\r\n@c");
    for context in [&b"Enter PIN: "[..], b"\x1b[?1049h"] {
        let mut rig = Rig::remote("");
        rig.host(context);
        assert_eq!(rig.types("@c\r"), b"@c\r\n");
    }
    assert_eq!(
        Rig::remote("").event(Event::Paste("@c\n".into())),
        b"@c\r\n"
    );
    let mut rig = Rig::remote("");
    assert_eq!(rig.types("@quit\r"), b"");
    assert!(rig.said().contains("@@ sends @"));
    rig.command("set classic true");
    assert_eq!(rig.types("a@sxx bxx\r"), b"a\xff\xf3");
}

#[test]
fn keys_are_held_for_a_count_or_a_message() {
    let mut rig = Rig::remote("transmit = 3");
    assert_eq!((rig.types("ab"), rig.types("cd")), (vec![], b"abc".into()));
    assert_eq!(rig.command("transmit now"), b"d");
    rig.command("t o m");
    assert_eq!(
        (rig.types("x\ry"), rig.types("\x13")),
        (vec![], b"x\r\ny\x13".into())
    );
    rig.types("z");
    assert_eq!([rig.command("flush"), rig.command("t n")].concat(), b"");
}

#[test]
fn type_ahead_goes_first_but_not_after_a_drop() {
    let mut rig = Rig::new("");
    rig.types("early\r");
    rig.connect("example.net 2323");
    assert_eq!(rig.sent(), b"early\r\n");
    rig.port().handle_closed(None);
    rig.types("rest of a password");
    assert!(rig.view.errands.bell);
    rig.connect("example.net 2323");
    assert_eq!(rig.sent(), b"");
}

#[test]
fn a_paste_is_paced_bracketed_and_cancelled() {
    let mut rig = Rig::remote("paste_delay_ms = 100");
    assert_eq!(rig.event(Event::Paste("a\r\nb\nc\n".into())), b"a\r\n");
    assert_eq!((rig.wait(99), rig.wait(1)), (vec![], b"b\r\n".into()));
    assert_eq!([rig.presses("esc"), rig.wait(500)].concat(), b"");
    assert!(rig.said().contains("2 bytes unsent"));
    let mut rig = Rig::remote("");
    rig.host(b"\x1b[?2004h");
    assert_eq!(
        rig.event(Event::Paste("a\x1b[201~b".into())),
        b"\x1b[200~a[201~b\x1b[201~"
    );
    let long = "é".repeat(200_000);
    assert_eq!(
        Rig::remote("").event(Event::Paste(long.clone())),
        long.as_bytes()
    );
}

#[test]
fn a_rate_paces_the_display_and_not_the_echo() {
    let mut rig = Rig::open("rate = 300\ntransmit = 'char'");
    rig.host(&[b'x'; 70]);
    for _ in 0..100 {
        rig.wait(10);
    }
    assert!(
        (29..=32).contains(&rig.received().len()),
        "{}",
        rig.received()
    );
    rig.types("k");
    assert!(rig.received().ends_with('k'));
}

#[test]
fn encodings_work_both_ways_and_a_missing_key_rings() {
    let mut rig = Rig::remote("encoding = 'windows-1251'");
    b"\xec\xff\xff"
        .iter()
        .for_each(|&byte| _ = rig.host(&[byte]));
    assert_eq!(
        (rig.received(), rig.types("я")),
        ("мя".into(), b"\xff\xff".into())
    );
    assert_eq!((rig.types("語"), rig.view.errands.bell), (vec![], true));
    let mut rig = Rig::remote("");
    rig.host(&b"\xc9\xcd\xbb ".repeat(40));
    assert_eq!(rig.said().matches("SET encoding").count(), 1);
    rig.command("set encoding cp437");
    rig.host(b"\r\n\xc9\x9b");
    assert!(rig.received().ends_with("╔¢"));
}

#[test]
fn a_bare_line_feed_returns_the_carriage_unless_the_host_echoes() {
    for (mut rig, text) in [
        (Rig::open(""), "a\nb"),
        (Rig::remote(""), "a\n b"),
        (Rig::remote("implicit_cr = true"), "a\nb"),
    ] {
        rig.host(b"a\nb");
        assert_eq!(rig.received(), text);
    }
}

#[test]
fn a_2741_spells_the_keys_that_it_lacks() {
    assert_eq!(Rig::remote("device_code = '2741'").types("a\"c"), b"a\x03");
}

#[test]
fn a_secret_prompt_counts_when_it_wraps_or_log_lines_follow_it() {
    let padded = (65..90)
        .chain([150, 170])
        .map(|length| format!("Key {}: ", "x".repeat(length)));
    for prompt in padded.chain([
        "Password: \r\n%LINK-3: up\r\n".into(),
        "Password: [1.5] usb 1\r\n".into(),
    ]) {
        let mut rig = Rig::remote("");
        rig.host(prompt.as_bytes());
        assert_eq!(rig.types("@canary\r"), b"@canary\r\n", "{prompt}");
        rig.host(b"\r\nwelcome\r\n");
        assert_eq!(rig.types("@s b\r"), b"\xff\xf3", "{prompt}");
    }
}

#[test]
fn a_line_that_is_kept_from_the_screen_says_so() {
    let mut rig = Rig::remote("transmit = 'line'");
    rig.host(b"Enable secret: ");
    rig.types("canary");
    assert!(rig.screen().contains("(input is hidden)"));
    assert!(!rig.screen().contains("canary"));
}

#[test]
fn a_synch_drops_the_text_that_it_overtakes() {
    let mut rig = Rig::remote("rate = 110");
    let sent = [
        rig.types("# rm -r x\r"),
        rig.command("send ip"),
        rig.wait(5000),
    ]
    .concat();
    assert_eq!(sent, b"#\xff\xf4\xff\xf2");
    assert!(rig.said().contains("dropped 10 bytes"));
}

#[test]
fn an_erasure_follows_the_keys_that_are_held() {
    let mut rig = Rig::remote("transmit = 9");
    rig.types("xyz");
    assert_eq!(rig.command("send erase character"), b"xyz\xff\xf7");
}

#[test]
fn the_rest_of_a_paste_that_was_cut_or_dropped_goes_nowhere() {
    let part = |text: &str, is_first| crate::port::PastePart {
        text: text.into(),
        is_first,
        is_last: !is_first,
    };
    for is_dropped in [false, true] {
        let mut rig = Rig::remote("");
        rig.port().paste(&part("one\n", true));
        assert_eq!(rig.sent(), b"one\r\n");
        if is_dropped {
            rig.port().handle_closed(None);
            rig.connect("b 99");
        } else {
            rig.port().cut_paste();
            assert!(
                rig.said()
                    .starts_with("LOST the paste is cut after 4 bytes")
            );
        }
        rig.port().paste(&part("two\n", false));
        assert_eq!(rig.sent(), b"");
    }
}
