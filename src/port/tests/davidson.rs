//! Davidson and others, "The ARPANET TELNET Protocol" (1977).

use std::time::Duration;

use crossterm::event::Event;

use super::{WILL_ECHO, sub};
use crate::config::settings::Overrides;
use crate::port::{Opened, Port, PortEvent, Route, Signal, Source};
use crate::protocol::Command;
use crate::testing::Rig;

const GA: &[u8] = b"\xff\xf9";

/// The host has shown that it sends GA, and now has the turn.
fn in_the_hosts_turn() -> Rig {
    let mut rig = Rig::open("echo = 'half'");
    rig.host(GA);
    assert_eq!(rig.types("one\r"), b"one\r\n\xff\xf9");
    rig
}

/// Section 3.1.1.
#[test]
fn each_line_waits_for_its_go_ahead_and_replies_do_not() {
    let mut rig = in_the_hosts_turn();
    assert_eq!(rig.event(Event::Paste("two\nthree\n".into())), b"");
    assert!(rig.screen().contains("their turn: waiting"));
    assert_eq!(rig.host(WILL_ECHO), b"\xff\xfe\x01");

    assert_eq!(rig.host(GA), b"two\r\n\xff\xf9");
    assert_eq!(rig.host(GA), b"three\r\n\xff\xf9");
    assert!(!rig.screen().contains("your turn"));
}

#[test]
fn a_host_that_ceases_to_send_go_ahead_is_waited_for_once() {
    let mut rig = in_the_hosts_turn();
    rig.wait(60_000);
    assert_eq!(rig.types("two\r"), b"");
    let limit = rig.hub.now() + Duration::from_secs(3);
    assert_eq!(rig.port().poll_timeout(), Some(limit));

    assert_eq!(rig.wait(2999), b"");
    assert_eq!(rig.wait(1), b"two\r\n\xff\xf9");
    assert_eq!(rig.types("three\r"), b"three\r\n\xff\xf9");
}

#[test]
fn transmit_now_full_duplex_and_closing_each_end_the_wait() {
    let mut rig = in_the_hosts_turn();
    rig.types("two\rthr");
    assert_eq!(rig.command("transmit now"), b"two\r\n\xff\xf9thr");

    assert_eq!(rig.types("ee\r"), b"");
    assert_eq!(rig.command("echo local"), b"ee\r\n\xff\xf9");

    let mut rig = in_the_hosts_turn();
    rig.types("two\r");
    assert_eq!(rig.port().part().unsent[0].bytes, b"two\r\n\xff\xf9");
}

#[test]
fn a_pipe_waits_for_no_turn() {
    let mut rig = Rig::open("echo = 'half'");
    let (number, room) = (rig.port().number(), rig.port().output().room());
    let now = rig.hub.now();
    *rig.port() = Port::new(number, Overrides::default(), room, Route::Direct, now);
    rig.command("echo halfduplex");
    rig.port().handle_opened(&Opened::Dialled);

    rig.host(GA);
    rig.port().stream(b"a\nb\n", Source::Script);
    assert_eq!(rig.sent(), b"a\r\n\xff\xf9b\r\n\xff\xf9");
}

/// Section 3.2: the procedure cannot loop, even if both ends ask at once.
#[test]
fn requests_for_echo_that_cross_answer_each_other() {
    let mut rig = Rig::open("");
    assert_eq!(rig.command("do echo"), b"\xff\xfd\x01");
    assert_eq!(rig.host(WILL_ECHO), b"");
    assert_eq!(rig.host(WILL_ECHO), b"");
}

/// Section 3.4's example of RCTE: the printout is the same however far ahead the user types.
#[test]
fn the_copy_command_prints_in_order_at_any_speed() {
    let keys = ["CO\x1b", "ABC\x1b", "XYZ"];
    let answers = ["PY (FROM FILE) ", " (TO FILE) ", ""];
    for is_typed_ahead in [false, true] {
        let mut rig = Rig::open("");
        rig.host(&[&b"\xff\xfb\x07"[..], &sub(7, &[11, 0, 24])].concat());
        if is_typed_ahead {
            rig.types(&keys.concat());
        }

        for (keys, answer) in keys.into_iter().zip(answers) {
            if !is_typed_ahead {
                rig.types(keys);
            }
            rig.host(&[answer.as_bytes(), &sub(7, &[0])].concat());
        }
        assert_eq!(rig.received(), "COPY (FROM FILE) ABC (TO FILE) XYZ");
    }
}

/// Section 3.4.1: the left half of a chart.
#[test]
fn a_line_of_infinite_width_is_cut_on_the_screen_and_whole_in_the_log() {
    let mut rig = Rig::open("");
    rig.host(&[&b"\xff\xfd\x08"[..], &sub(8, &[1, 254])].concat());
    let left = "L".repeat(80);
    rig.host(format!("{left}\tright\r\nnext\r\n").as_bytes());
    assert_eq!(rig.received(), format!("{left}\nnext"));
    assert!(rig.has_had(|event| matches!(event, PortEvent::Text(it) if it.text.contains("right"))));

    rig.host(&sub(8, &[1, 255, 255]));
    rig.host(format!("{left}right").as_bytes());
    assert!(rig.received().ends_with("L\nright"));
}

/// Section 3.4.3.
#[test]
fn each_write_keeps_within_the_agreed_message_size() {
    let mut rig = Rig::open("");
    assert_eq!(rig.host(b"\xff\xfd\x04"), b"\xff\xfb\x04");
    assert_eq!(rig.host(&sub(4, &[0, 0, 3])), sub(4, &[1, 0, 3]));
    assert_eq!(rig.host(&sub(4, &[0, 0, 3])), b"");

    rig.port().send_bytes(b"ab\xffcd");
    let interrupt = Signal::Function(Command::InterruptProcess);
    rig.port().signal(interrupt).unwrap();
    for (bytes, urgent) in [
        (&b"ab\xff"[..], false),
        (b"\xffcd", false),
        (b"\xff\xf4\xff", false),
        (b"\xf2", true),
    ] {
        let write = rig.port().poll_transmit().unwrap();
        assert_eq!((&write.bytes[..], write.urgent), (bytes, urgent));
    }

    rig.host(b"\xff\xfe\x04");
    rig.port().send_bytes(b"abcdef");
    assert_eq!(rig.port().poll_transmit().unwrap().bytes, b"abcdef");
}

#[test]
fn the_hosts_own_message_size_and_a_size_of_nothing_limit_no_write() {
    let mut rig = Rig::open("");
    rig.host(b"\xff\xfb\x04\xff\xfd\x04");
    assert_eq!(rig.host(&sub(4, &[1, 0, 2])), sub(4, &[0, 0, 2]));
    assert_eq!(rig.host(&sub(4, &[0, 0, 0])), sub(4, &[1, 0, 0]));

    rig.port().send_bytes(b"abcdef");
    assert_eq!(rig.port().poll_transmit().unwrap().bytes, b"abcdef");
}
