//! The `mud` profile, and aliases.

use super::sub;
use crate::testing::Rig;

const WILL_GMCP: &[u8] = b"\xff\xfb\xc9";

#[test]
fn only_a_game_is_greeted() {
    assert_eq!(Rig::open("").host(WILL_GMCP), b"\xff\xfd\xc9");

    let sent = Rig::open("profile = 'mud'").host(WILL_GMCP);
    assert!(sent.starts_with(b"\xff\xfd\xc9\xff\xfa\xc9Core.Hello {\"client\":\"teletip\""));
    assert!(sent.ends_with(&sub(
        201,
        br#"Core.Supports.Set ["Char 1","Char.Vitals 1"]"#
    )));
}

#[test]
fn gauges_follow_the_numbers_that_change() {
    let mut rig = Rig::open("profile = 'mud'");
    rig.host(WILL_GMCP);
    rig.host(&sub(
        201,
        br#"Char.Vitals {"hp":"417","maxhp":"950","ep":3,"xp":7}"#,
    ));
    rig.host(&sub(201, br#"char.maxstats {"ep_max":9,"maxxp":0}"#));
    assert!(rig.screen().contains(" hp 417/950  ep 3/9 "));

    rig.host(&sub(
        201,
        br#"Char.Vitals {"hp":-2,"ep":1e99,"\u001b":1,"max\u001b":2}"#,
    ));
    rig.host(&sub(201, b"Char.Vitals {"));
    let screen = rig.screen();
    assert!(
        screen.contains(" hp -2/950 ") && !screen.contains("1/2"),
        "{screen}"
    );

    rig.host(b"\xff\xfc\xc9");
    assert!(!rig.screen().contains("/950"));
}

#[test]
fn an_alias_is_recalled_as_typed_and_a_secret_is_none() {
    let mut rig = Rig::open("aliases = { k = 'kill $1' }");
    assert_eq!(rig.types("k rat\r"), b"kill rat\r\n");
    assert_eq!(rig.presses("up backspace enter"), b"kill ra\r\n");

    rig.host(b"Password: ");
    assert_eq!(rig.types("k rat\r"), b"k rat\r\n");
}
