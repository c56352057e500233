//! The worked examples of the TIP User's Guide, by section.

use super::sub;
use crate::port::{EchoMode, Opened};
use crate::testing::Rig;
use crate::view::Surface;

const DO_BINARY: &[u8] = b"\xff\xfd\0";
const DO_COM_PORT: &[u8] = b"\xff\xfd\x2c";

#[test]
fn section_4e_a_restored_connection_is_said_to_be_a_new_one() {
    let mut rig = Rig::open("reconnect = true");
    rig.port().handle_closed(None);
    assert!(rig.said().starts_with("CONNECTION SUSPENDED"));

    rig.wait(1000);
    rig.port().handle_opened(&Opened::Dialled);
    let said = rig.said();
    assert!(said.starts_with("CONNECTION RESTORED"), "{said}");
    assert!(said.contains("the host broke the connection"), "{said}");
}

#[test]
fn section_5a_each_rate_code_sets_the_speeds_and_the_character_size() {
    for (code, send, display, bits) in [
        (178, 110, 110, 8),
        (308, 150, 150, 8),
        (373, 300, 300, 8),
        (438, 600, 600, 8),
        (503, 1200, 1200, 8),
        (568, 1800, 1800, 8),
        (633, 2400, 2400, 8),
        (754, 110, 9600, 8),
        (243, 134, 134, 8),
        // The guide has no example of a smaller character.
        (617, 2400, 2400, 7),
        (65, 75, 75, 5),
    ] {
        let mut rig = Rig::open("");
        rig.host(DO_COM_PORT);
        let baud = [&[1], &u32::to_be_bytes(display)[..]].concat();
        assert_eq!(
            rig.types(&format!("@D R {code}\r")),
            [sub(44, &baud), sub(44, &[2, bits])].concat(),
            "{code}"
        );
        assert_eq!(rig.port().settings().rate.send, Some(send));
    }
}

#[test]
fn section_5a_a_character_size_waits_for_a_host_that_has_a_serial_line() {
    let mut rig = Rig::open("");
    assert_eq!(rig.types("@D R 617\r"), b"");

    let (sent, seven_bits) = (rig.host(DO_COM_PORT), sub(44, &[2, 7]));
    assert!(sent.windows(seven_bits.len()).any(|it| it == seven_bits));
}

#[test]
fn section_5a_a_device_code_is_taken_only_where_it_acts() {
    for (surface, taken) in [
        (Surface::FullScreen, "A2"),
        (Surface::Plain, "A3EO2"),
        (Surface::Pipe, "A"),
    ] {
        for code in "A3EO2".chars() {
            let mut rig = Rig::open("");
            rig.view.surface = surface;
            rig.command(&format!("D C {code}"));
            let answer = if taken.contains(code) { "SET" } else { "CANT" };
            assert!(rig.said().starts_with(answer), "{surface:?} {code}");
        }
    }
}

#[test]
fn section_8_the_tapes_connection_is_told_from_the_terminals() {
    let mut rig = Rig::new("");
    rig.types("@77 OPEN example.net\r");
    rig.said();

    let tape = rig.hub.tape_tab();
    let port = &mut rig.hub.nearest_mut(tape).port;
    port.handle_opened(&Opened::Dialled);
    port.handle_closed(None);
    assert_eq!(
        rig.said(),
        "OPEN MTR and MTT: example.net\nCLOSED MTR and MTT: by example.net"
    );
}

#[test]
fn section_3_rubout_aborts_a_classic_command() {
    let book = "[hosts.one]\naddress = 'example.net'\nnumber = 1";
    for (classic, is_called) in [(true, false), (false, true)] {
        let mut rig = Rig::new(&format!("[defaults]\nclassic = {classic}\n{book}"));
        rig.types("@O 15\x7f\r");
        assert_eq!(rig.said().starts_with("TRYING"), is_called);
    }
}

#[test]
fn section_4d_the_classic_tip_starts_by_sending_each_key() {
    assert_eq!(Rig::open("").types("a"), b"");

    let mut rig = Rig::open("classic = true");
    assert_eq!(rig.types("a@@"), b"a@");
    assert_eq!(rig.host(b"\xff\xfd\x22"), b"\xff\xfc\x22");
    assert_eq!(rig.types("@T O L\rb"), b"");
    assert_eq!(rig.types("\r@T E 0\rc"), b"b\r\nc");
}

#[test]
fn section_4d_return_is_echoed_as_it_is_sent() {
    for (classic, shown) in [(true, "xbc\nd"), (false, "abc\nx\nd")] {
        let mut rig = Rig::open(&format!("classic = {classic}"));
        assert_eq!(rig.types("@C I L\rabc\r@I L\rx\rd\r"), b"abc\r\0x\r\nd\r\n");
        assert_eq!(rig.received(), shown);
    }
}

/// With BINARY INPUT START given after `commands`, and agreed.
fn in_binary_input(settings: &str, commands: &str) -> Rig {
    let mut rig = Rig::open(settings);
    assert_eq!(rig.types(&format!("{commands}@B I S\r")), b"\xff\xfb\0");
    rig.host(DO_BINARY);
    rig
}

#[test]
fn section_5c_binary_input_leaves_no_key_a_meaning() {
    let settings = "backspace = 'bs'\nencoding = 'cp437'\ndevice_code = '2741'";
    let mut rig = in_binary_input(settings, "@C I L\r");
    let typed = "@C\ra\x7f\x15\x13\"cé";
    assert_eq!(rig.types(typed), typed.as_bytes());

    assert_eq!(rig.command("b i e"), b"\xff\xfc\0");
    assert_eq!(rig.types("\r@S B\r"), b"\r\0\xff\xf3");
    assert_eq!(in_binary_input("", "@I L\r").types("\r"), b"\r\n");
}

#[test]
fn section_5c_the_option_alone_or_a_refusal_leaves_commands_as_they_were() {
    let mut rig = Rig::open("binary_input = true");
    rig.host(DO_BINARY);
    assert_eq!(rig.types("@C I L\ra\r"), b"a\r\0");

    let mut rig = Rig::open("");
    rig.types("@B I S\r");
    rig.host(b"\xff\xfe\0");
    assert_eq!(rig.types("@S B\r"), b"\xff\xf3");
}

#[cfg(unix)]
#[test]
fn section_5c_bytes_that_are_not_utf8_go_as_they_are() {
    use crate::input::{self, decode::Decoder};

    for (mut rig, expected) in [
        (in_binary_input("", ""), &b"\x80\xe9x\xff\xff\x1b\xe9y"[..]),
        (Rig::remote(""), "\u{80}éxÿ\x1béy".as_bytes()),
    ] {
        let mut inputs = Vec::new();
        Decoder::default().feed(b"\x80\xe9x\xff\x1b\xe9y", &mut inputs);
        for input in inputs {
            input::handle(&mut rig.seat(), input);
        }
        assert_eq!(rig.sent(), expected);
    }
}

#[test]
fn section_5c_both_directions_act_under_old_telnet() {
    let mut rig = Rig::open("protocol = 'old'");
    assert_eq!(rig.types("@B O S\r@B I S\r"), b"");
    rig.host("größe".as_bytes());
    assert_eq!(rig.received(), "größe");
    assert_eq!(rig.types("@é\r"), "@é\r".as_bytes());

    rig.command("b o e");
    rig.host(b"\x84");
    assert_eq!(rig.port().modes().echo, EchoMode::Remote);
}
