use crossterm::event::Event;

use crate::testing::Rig;

/// Two hosts that echo for themselves. The second is in front.
fn lab(here: &str, there: &str) -> Rig {
    let mut rig = Rig::remote("");
    rig.host(there.as_bytes());
    rig.command("tab empty");
    rig.connect("b 99");
    rig.host(&[b"\xff\xfb\x01\xff\xfb\x03", here.as_bytes()].concat());
    rig.command("broadcast");
    rig.said();
    rig
}

fn behind(rig: &mut Rig) -> String {
    let port = &mut rig.hub.tabs_mut()[0].port;
    let bytes = std::iter::from_fn(|| port.poll_transmit()).flat_map(|transmit| transmit.bytes);
    String::from_utf8(bytes.collect()).unwrap()
}

#[test]
fn a_tab_at_the_same_prompt_gets_keys_at_once() {
    for (here, there) in [
        ("sw#", "sw#"),
        ("Code> ", "Code> "),
        ("", ""),
        ("Password: ", "Enable secret: "),
    ] {
        let mut rig = lab(here, there);
        rig.types("a");
        assert_eq!(behind(&mut rig), "a", "{here}");
    }
}

#[test]
fn another_tab_gets_a_line_once_its_first_key_is_echoed() {
    for echo in [
        "s",
        "S",
        "\x1b[1ms",
        "\rPing address: s\x1b[K",
        "\r\n%LINK-3: up\r\nPing address: sh",
    ] {
        let mut rig = lab("Ping address: ", "Address: ");
        rig.types("sh");
        assert_eq!(behind(&mut rig), "");
        rig.host(echo.as_bytes());
        rig.types("ow\r");
        assert_eq!(behind(&mut rig), "show\r\n", "{echo:?}");
    }
}

#[test]
fn text_that_is_never_echoed_never_goes_and_a_message_says_so() {
    for (prompt, typed, answer) in [
        ("Code> ", "canary\r", "\r\nsw#"),
        ("Code> ", "*canary\r", "*******\r\n"),
        ("Code> ", "cisco\r", "\r\nHost: cisco\r\ncisco#"),
        ("Code> ", "%abc\r", "%LINK-3: up\r\n"),
        ("Code> \r\n%LINK-3: up\r\n", "canary\r", "\r\n"),
    ] {
        let mut rig = lab(prompt, "sw#\r\n%LINK-3: up\r\n");
        rig.types(typed);
        rig.host(answer.as_bytes());
        rig.wait(3000);
        assert_eq!(behind(&mut rig), "", "{typed}");
        assert!(rig.said().contains("did not go to port 1"), "{typed}");
    }
}

#[test]
fn a_prompt_for_a_secret_vetoes_even_an_echo() {
    for prompt in [
        "Password> ",
        "Kennwort: ",
        "PIN: \r\n%LINK-3: up\r\n",
        "Password: \r\n%LINK-3: up",
    ] {
        let mut rig = lab(prompt, "sw#\r\n%LINK-3: up");
        rig.types("x");
        rig.host(b"x");
        rig.types("yz\r");
        rig.wait(3000);
        assert_eq!(behind(&mut rig), "", "{prompt}");
        assert_eq!(rig.said().matches("may be a secret").count(), 1);
    }
}

#[test]
fn a_password_typed_ahead_of_its_prompt_is_kept_back() {
    for answer in ["enable", "enable\r\n"] {
        let mut rig = lab("sw>", "sw>");
        rig.types("enable\r");
        rig.hub.tabs_mut()[0]
            .port
            .handle_data(answer.as_bytes(), false);
        rig.host(answer.as_bytes());
        rig.types("canary\r");
        rig.wait(3000);
        assert_eq!(behind(&mut rig), "enable\r\n");
    }
}

#[test]
fn a_lone_enter_or_control_key_goes_to_all() {
    for prompt in ["r1#", "Password: "] {
        let mut rig = lab(prompt, "sw#");
        rig.presses("enter ctrl-c up");
        assert_eq!(behind(&mut rig), "\r\n\x03\x1b[A");
    }
}

#[test]
fn a_paste_goes_line_by_line_without_its_password() {
    let mut rig = lab("r1>", "sw#");
    rig.event(Event::Paste("enable\ncanary\n\nshow clock\n".into()));
    assert_eq!(behind(&mut rig), "");
    rig.host(b"enable\r\nCode> \r\nr1#\r\nr1#show clock\r\n");
    assert_eq!(behind(&mut rig), "enable\r\n\r\nshow clock\r\n");
    assert_eq!(rig.view.broadcast.held_bytes(), 0);
}

#[test]
fn the_rest_of_a_password_does_not_go_on_after_a_drop() {
    let mut rig = lab("Code> ", "sw#");
    rig.types("can");
    rig.port().handle_closed(None);
    rig.types("ary\r");
    rig.wait(3000);
    assert_eq!(behind(&mut rig), "");
}
