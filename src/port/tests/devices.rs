use super::{WILL_ECHO, sub};
use crate::port::EchoMode;
use crate::testing::Rig;

const WILL_CHARSET: &[u8] = b"\xff\xfb\x2a";

#[test]
fn a_device_that_echoes_and_leaves_sga_unanswered_gets_each_key() {
    let mut rig = Rig::open("negotiate = 'active'");
    rig.host(WILL_ECHO);
    assert_eq!(rig.types("a"), b"a");
    rig.wait(60_000);
    assert_eq!(rig.types("b"), b"b");

    rig.host(b"\xff\xfc\x03");
    assert_eq!(rig.port().modes().echo, EchoMode::Hidden);
}

#[test]
fn turns_are_taken_only_with_a_host_that_speaks_telnet() {
    let mut rig = Rig::open("echo = 'half'");
    rig.host(b"ok");
    assert_eq!(rig.types("a\r"), b"a\r\n");
    assert!(!rig.screen().contains("their turn"));

    rig.host(b"\xff\xf9");
    assert_eq!(rig.types("a\r"), b"a\r\n\xff\xf9");
    assert!(rig.screen().contains("their turn"));

    rig.command("set negotiate off");
    assert!(!rig.screen().contains("their turn"));
}

#[test]
fn seven_bit_text_has_no_eighth_bit_either_way() {
    let mut rig = Rig::remote("seven_bit = true");
    rig.host(b"\xcfK\x8d\n\xbe");
    assert_eq!(rig.received(), "OK\n>");
    assert_eq!(rig.types("aéb"), b"ab");
}

#[test]
fn a_synch_drops_the_text_that_a_rate_holds_back() {
    let mut rig = Rig::remote("rate = 110");
    rig.host(&b"x".repeat(300_000));
    assert!(!rig.port().wants_data());
    let shown = rig.received();

    rig.port().handle_urgent();
    assert!(rig.port().wants_data());
    rig.host(b"stale\xff\xf2$");
    rig.wait(1000);
    assert_eq!(rig.received(), shown + "$");
}

#[test]
fn urgent_data_drops_nothing_from_plain_tcp() {
    let mut rig = Rig::open("rate = 110\nnegotiate = 'off'");
    rig.host(b"a long line");
    rig.port().handle_urgent();
    assert!(rig.port().output().has_text_to_show());
}

#[test]
fn charset_keeps_the_encoding_in_use() {
    let mut rig = Rig::remote("");
    rig.host(WILL_CHARSET);
    assert_eq!(
        rig.host(&sub(42, b"\x01;ISO-8859-1;UTF-8")),
        sub(42, b"\x02UTF-8")
    );
    rig.host(&sub(42, b"\x01;KOI8-R"));
    assert_eq!(
        rig.host(&sub(42, b"\x01;UTF-8;KOI8-R")),
        sub(42, b"\x02KOI8-R")
    );
}

#[test]
fn only_ascii_is_sent_while_it_is_the_agreed_charset() {
    let mut rig = Rig::remote("");
    rig.host(WILL_CHARSET);
    rig.host(&sub(42, b"\x01;US-ASCII"));
    assert_eq!(rig.types("aé"), b"a");
    rig.host(&sub(42, b"\x01;ISO-8859-1"));
    assert_eq!(rig.types("é"), b"\xe9");
}
