//! The worked examples of RFC 318, at the using site.

use crate::testing::Rig;

const MASK: &[u8] = b"XXXX\rIIIII\rMMMM\r\0";

fn old(settings: &str) -> Rig {
    Rig::open(&format!("protocol = 'old'\n{settings}"))
}

#[test]
fn a_password_typed_on_a_mask_is_hidden_input() {
    for transmit in ["line", "char"] {
        let mut rig = old(&format!("transmit = '{transmit}'"));
        rig.host(b"Password Please\r\n");
        for byte in MASK {
            rig.host(&[*byte]);
        }

        let mut sent = rig.types("@sesame");
        assert!(!rig.screen().contains("sesame"));
        sent.extend(rig.types("\r"));
        assert_eq!(sent, b"@sesame\r\n");

        rig.host(b"Ready\r\n");
        assert!(!rig.presses("up enter").starts_with(b"@sesame"));
        rig.types("who\r");
        let received = rig.received();
        assert!(
            received.starts_with("Password Please\nMMMMI\nReady\n"),
            "{received}"
        );
        assert!(received.ends_with("who"), "{received}");
    }
}

#[test]
fn only_overprinting_ahead_of_the_cursor_is_a_mask() {
    let hides = |mut rig: Rig, text: &[u8]| {
        rig.host(text);
        rig.port().is_typing_secret()
    };
    assert!(hides(old(""), b"Code ###\x08\x08\x08MMM\x08\x08\x08"));
    assert!(!hides(old(""), b"once\r\0"));
    assert!(!hides(old(""), b"bold\rbold"));
    assert!(!hides(old(""), b"|\x08/\x08-\x08"));
    assert!(!hides(old(""), &[MASK, b"\n"].concat()));
    assert!(!hides(Rig::open(""), MASK));
}

#[test]
fn a_form_feed_starts_a_page_and_the_last_one_is_kept() {
    let mut rig = old("");
    rig.host(b"one\r\ntwo\x0cthree");
    assert_eq!(rig.received(), "one\ntwo\nthree");

    let screen = rig.port().screen();
    assert_eq!(screen.cursor().line, screen.live_top());
    assert_eq!(screen.text_before_cursor(), "three");
}

#[test]
fn a_line_ends_in_cr_lf_even_with_a_nop_between() {
    let mut rig = old("");
    assert_eq!(rig.types("list\r"), b"list\r\n");
    rig.host(b"one\r\x82\ntwo\x81\r\0T");
    assert_eq!(rig.received(), "list\none\nTwo");
}

#[test]
fn suppress_end_of_line_sends_the_location_and_drops_one_enter() {
    let mut rig = old("");
    assert_eq!(rig.types("location="), b"");
    assert_eq!(rig.command("suppress end-of-line"), b"location=");
    assert_eq!(rig.types("\r"), b"");
    rig.host(b"17");
    assert_eq!(rig.received(), "location=17");
    assert_eq!(rig.types("\r"), b"\r\n");

    rig.command("suppress end-of-line");
    assert_eq!(rig.types("x\r"), b"x\r\n");
}

#[test]
fn four_characters_go_at_a_time_but_for_a_line_end_or_transmit_now() {
    let mut rig = old("");
    rig.command("transmit every 4");
    assert_eq!(rig.types("abcdef"), b"abcd");
    assert_eq!(rig.types("\r"), b"ef\r\n");
    assert_eq!(rig.types("10770="), b"1077");
    assert_eq!(rig.command("transmit now"), b"0=");
}

#[test]
fn break_follows_the_text_that_was_typed_before_it() {
    for (mut rig, wire) in [
        (old(""), &b"oops\x81"[..]),
        (Rig::open(""), b"oops\xff\xf3"),
    ] {
        rig.types("oops");
        assert_eq!(rig.command("send break"), wire);
    }
}

#[test]
fn on_a_slow_line_break_waits_its_turn_unless_a_synch_follows() {
    let start = || {
        let mut rig = old("rate = '110'");
        rig.types("runaway");
        let sent = rig.command("send break");
        assert!(!sent.contains(&129));
        (rig, sent)
    };

    let (mut rig, mut sent) = start();
    for _ in 0..20 {
        sent.extend(rig.wait(100));
    }
    assert_eq!(sent, b"runaway\x81");

    let (mut rig, _) = start();
    assert_eq!(rig.command("send sync"), [129, 128]);
    assert_eq!(rig.wait(2000), b"");
}

#[test]
fn a_command_sets_the_data_type_for_what_follows() {
    let mut rig = old("");
    rig.types("a");
    assert_eq!(rig.command("data type ebcdic"), b"a\xa2");
    rig.host(b"\x82");
    rig.types("c");
    assert_eq!(rig.command("data type transparent"), b"\x83\xa0\xa1");
    rig.host("é".as_bytes());
    assert_eq!(rig.received(), "abcé");

    for mut rig in [rig, Rig::open("")] {
        assert_eq!(rig.command("data type ascii"), b"");
        assert!(rig.said().contains("CANT"));
    }
}
