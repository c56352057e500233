//! RFC 671, as the end that is moved and as the initiator.

use super::sub;
use crate::notice::Word;
use crate::port::{Connection, Opened, PortEvent, Request};
use crate::testing::Rig;

const WILL: &[u8] = b"\xff\xfb\x02";
const WONT: &[u8] = b"\xff\xfc\x02";
const DO: &[u8] = b"\xff\xfd\x02";
const DONT: &[u8] = b"\xff\xfe\x02";
const SE: &[u8] = b"\xff\xf0";
const BOOK: &str = "
hosts.one = { address = '127.0.0.1:2001', number = 1 }
hosts.two = { address = '127.0.0.1:2002', number = 2, login = [{ expect = 'Name:', send = 'me' }] }
hosts.far = { address = '192.0.2.3', number = 3 }
hosts.safe = { address = '127.0.0.1:2004', number = 4, tls = true }
hosts.lax = { address = '127.0.0.1:2005', number = 5, tls = true, verify = false }
";
/// To port 2048 of host two.
const CALL_TWO: [u8; 6] = [2, 2, 0, 0, 8, 0];

fn calling(host: &str, mode: &str) -> Rig {
    let mut rig = Rig::new(&format!(
        "{BOOK}[defaults]\nreconnection = '{mode}'\nreconnect = true"
    ));
    rig.connect(host);
    rig
}

fn order(rig: &mut Rig, payload: &[u8]) -> Vec<u8> {
    assert_eq!(rig.host(DO), WILL);
    rig.host(&sub(2, payload))
}

fn has_dialled(rig: &mut Rig) -> bool {
    rig.has_had(|event| {
        matches!(event, PortEvent::Request(Request::Connect(Some(dial), None)) if dial.address.port == Some(2048))
    })
}

#[test]
fn by_default_the_option_is_refused() {
    assert_eq!(Rig::open("").host(DO), WONT);
}

#[test]
fn no_key_and_no_login_follows_a_move_or_its_redial() {
    let mut rig = calling("one", "book");
    rig.types("held");
    order(&mut rig, &CALL_TWO);
    assert!(has_dialled(&mut rig));
    rig.types("between\r");
    rig.port().handle_opened(&Opened::Dialled);
    assert_eq!(rig.host(b"Name:"), b"");
    assert_eq!(rig.types("x\r"), b"x\r\n");

    rig.port().handle_closed(None);
    rig.wait(1000);
    rig.port().handle_opened(&Opened::Dialled);
    assert_eq!(rig.host(b"Name:"), b"");
}

#[test]
fn an_unsafe_or_senseless_order_is_refused() {
    let cases: [(&str, &[u8], &str); 8] = [
        ("one", &[2, 9, 0, 0, 8, 0], "number = 9"),
        ("one", &[2, 2, 0, 1, 0, 0], "65536 is not a TCP port"),
        ("one", &[1, 2, 0, 0, 0, 0], "0 is not a TCP port"),
        ("one", &[3], "malformed"),
        ("one", &[1, 3, 0, 0, 8, 0], "cannot reach loopback"),
        ("safe", &CALL_TWO, "two has none"),
        ("safe", &[2, 5, 0, 0, 8, 0], "would not be checked"),
        ("safe", &[1, 2, 0, 0, 8, 0], "listens without it"),
    ];
    for (host, payload, cause) in cases {
        let mut rig = calling(host, "book");
        assert_eq!(order(&mut rig, payload), WONT, "{cause}");
        assert!(rig.said().contains(cause), "{cause}");
        assert!(rig.port().is_open());
    }
}

#[test]
fn half_a_password_stops_a_move() {
    let mut rig = calling("one", "book");
    rig.host(b"\xff\xfb\x01Password: ");
    rig.types("hun");
    assert_eq!(order(&mut rig, &CALL_TWO), WONT);
}

#[test]
fn ask_leaves_it_to_the_user_for_a_minute() {
    let mut rig = calling("one", "ask");
    assert_eq!(order(&mut rig, &CALL_TWO), b"");
    assert!(rig.said().contains("call two at 127.0.0.1:2048"));
    assert_eq!(rig.command("refuse move"), WONT);
    rig.host(DONT);

    order(&mut rig, &CALL_TWO);
    assert_eq!(rig.wait(60_000), WONT);
    rig.host(DONT);

    order(&mut rig, &CALL_TWO);
    assert_eq!(rig.host(&sub(2, &[2, 1, 0, 0, 8, 0])), WONT);
    rig.host(DONT);
    rig.command("accept move");
    assert!(!has_dialled(&mut rig));

    order(&mut rig, &CALL_TWO);
    rig.command("accept move");
    assert!(has_dialled(&mut rig));
}

#[test]
fn the_active_end_persists_and_the_passive_one_gives_up() {
    let mut rig = calling("one", "book");
    order(&mut rig, &CALL_TWO);
    for _ in 0..4 {
        assert!(has_dialled(&mut rig));
        rig.port().handle_failed(Word::Refused.saying("by two"));
        rig.wait(1000);
    }
    assert_eq!(rig.port().call().state(), Connection::Closed);

    let mut rig = calling("one", "book");
    order(&mut rig, &[1, 2, 0, 0, 8, 0]);
    assert_eq!(rig.port().call().state(), Connection::Listening);
    rig.wait(120_000);
    assert_eq!(rig.port().call().state(), Connection::Closed);
}

#[test]
fn hosts_cannot_bounce_a_call_for_ever() {
    let mut rig = calling("one", "book");
    for _ in 0..8 {
        order(&mut rig, &CALL_TWO);
        rig.port().handle_opened(&Opened::Dialled);
    }
    assert_eq!(order(&mut rig, &CALL_TWO), WONT);
}

/// With host one in the first tab and host two in the second, both of which have been sent DO.
fn joining() -> Rig {
    let mut rig = calling("one", "book");
    rig.seat().open_tab().unwrap();
    rig.connect("two");
    assert_eq!(rig.command("join 1"), DO);
    assert_eq!(first_host(&mut rig, b""), DO);
    rig
}

fn first_host(rig: &mut Rig, bytes: &[u8]) -> Vec<u8> {
    rig.hub.tabs_mut()[0].port.handle_data(bytes, false);
    rig.hub.tabs_mut()[0].port.advance(1000);
    rig.said();
    let sent = rig.hub.tabs_mut()[0].port.poll_transmit();
    sent.map(|transmit| transmit.bytes).unwrap_or_default()
}

#[test]
fn join_instructs_the_passive_end_and_then_the_active_one() {
    let mut rig = joining();
    assert_eq!(rig.host(WILL), b"");
    assert_eq!(first_host(&mut rig, WILL), sub(2, &[1, 2, 0, 0, 7, 209]));
    assert_eq!(rig.sent(), b"");
    first_host(&mut rig, SE);
    assert_eq!(rig.sent(), sub(2, &[2, 1, 0, 0, 7, 209]));
    rig.host(SE);
    assert!(rig.said().ends_with("DONE two has agreed to call one"));
    assert!(rig.hub.ports().all(|port| !port.is_open()));
}

#[test]
fn a_refusal_or_a_silence_cancels_the_join_and_keeps_both_calls() {
    let mut rig = joining();
    first_host(&mut rig, WILL);
    assert_eq!(rig.host(DO), WONT);
    rig.host(WONT);
    assert_eq!(rig.said(), "CANT join: two refuses to be moved");
    assert_eq!(first_host(&mut rig, b""), DONT);
    assert_eq!(rig.host(DO), WILL);

    let mut rig = joining();
    rig.host(WILL);
    assert_eq!(rig.wait(10_000), DONT);
    assert!(rig.said().contains("one gave no answer"));
    assert!(rig.hub.ports().all(|port| port.is_open()));
}
