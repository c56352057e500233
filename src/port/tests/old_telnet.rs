//! The worked examples of RFC 318, at the using site.

use crate::testing::Rig;

const MASK: &[u8] = b"XXXX\rIIIII\rMMMM\r\0";

fn old(settings: &str) -> Rig {
    Rig::open(&format!("protocol = 'old'\n{settings}"))
}

#[test]
fn a_password_typed_on_a_mask_is_hidden_input() {
    for transmit in ["line", "character"] {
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
