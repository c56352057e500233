use crate::testing::Rig;

const DOUBLED: &str = "NOTE keys show twice; try SET echo half and SET transmit char";
const DEAD: &str = "NOTE Backspace does not erase; try SET backspace bs";
const BANNER: &[u8] = b"\r\nWelcome to the machine\r\nlogin: ";

/// Types each text and gives the host's answer, at a person's pace. Returns the messages.
fn talk(rig: &mut Rig, turns: &[(&str, &str)]) -> String {
    for (typed, answer) in turns {
        rig.types(typed);
        // As from a serial line.
        for byte in answer.bytes() {
            rig.host(&[byte]);
        }
        rig.wait(1000);
    }
    rig.said()
}

#[test]
fn an_unannounced_echo_is_named_once_and_its_cure_works() {
    let turns = [("ls\r", "ls\r\nnone\r\n> "), ("who\r", "who\r\nyou\r\n> ")];
    let mut rig = Rig::open("");
    assert_eq!(talk(&mut rig, &turns[..1]), "");
    assert_eq!(talk(&mut rig, &turns[1..]), DOUBLED);
    assert_eq!(talk(&mut rig, &turns), "");

    rig.command("set echo half");
    rig.command("set transmit char");
    talk(&mut rig, &[("date\r", "date\r\n> ")]);
    assert_eq!(rig.received().matches("date").count(), 1);
}

#[test]
fn keys_that_come_back_singly_are_named() {
    let line = [("l", "l"), ("s", "s"), ("\r", "\r\n> ")];
    let mut rig = Rig::open("transmit = 'char'");
    assert_eq!(talk(&mut rig, &line.repeat(2)), DOUBLED);
}

#[test]
fn a_line_that_comes_back_as_an_answer_is_no_echo() {
    for turn in [
        ("hello\r", "hello\r\n"),
        ("frob\r", "frob: not found\r\n> "),
        ("1\r", "1\r\nMenu: "),
    ] {
        assert_eq!(talk(&mut Rig::open(""), &[turn; 4]), "", "{turn:?}");
    }
    assert_eq!(talk(&mut Rig::remote(""), &[("ls\r", "ls\r\n> "); 4]), "");
}

#[test]
fn a_secret_is_not_kept_to_be_compared() {
    let mut rig = Rig::open("");
    rig.host(b"Password: ");
    assert_eq!(
        talk(&mut rig, &[("canary\r", "canary\r\nPassword: "); 4]),
        ""
    );
}

#[test]
fn a_backspace_that_is_shown_or_refused_is_named() {
    for turns in [
        &[("a", "a"), ("\x7f", "^?"), ("\x7f", "^?")][..],
        &[("ab\x7f\x7f", "ab^?^?")],
        &[("a", "a"), ("\x7f", "\x07"), ("\x7f", "\x07")],
    ] {
        assert_eq!(talk(&mut Rig::remote(""), turns), DEAD, "{turns:?}");
    }

    let said = talk(&mut Rig::remote("backspace = 'bs'"), &[("\x7f", "^H"); 2]);
    assert!(said.ends_with("SET backspace del"), "{said}");
}

#[test]
fn a_backspace_that_works_is_not() {
    for turns in [
        &[
            ("a", "a"),
            ("\x7f", "\x08 \x08"),
            ("\x7f", "\x07"),
            ("\x7f", "\x07"),
        ][..],
        &[("\r", "\r\n> "), ("\x7f", "\x07"), ("\x7f", "\x07")],
        &[("\x16\x7f", "^?"), ("\x16\x7f", "^?")],
        &[("", "\x1b[?1049h"), ("\x7f", "^?"), ("\x7f", "^?")],
        &[("", "Password: "), ("ab\x7f\x7f", "")],
    ] {
        assert_eq!(talk(&mut Rig::remote(""), turns), "", "{turns:?}");
    }
}

#[test]
fn two_prompts_for_one_enter_are_named() {
    let mut rig = Rig::remote("");
    rig.host(b"r1# ");
    let turn = ("ls\r", "ls\r\nnone\r\n\x1b[1mr1#\x1b[m \r\nr1# ");
    assert_eq!(talk(&mut rig, &[turn]), "");
    assert!(talk(&mut rig, &[turn]).contains("two prompts; try SET enter crnul"));

    let mut rig = Rig::open("");
    rig.host(b"=> ");
    assert!(talk(&mut rig, &[("\r", "=> => "); 2]).ends_with("SET enter cr"));
}

#[test]
fn prompts_with_another_cause_are_not() {
    for (settings, turn) in [
        ("", ("\r", "\r\nr1# ")),
        ("", ("\r", "\r\n>> ")),
        ("", ("\r\r", "\r\nr1# \r\nr1# ")),
        ("", ("\r", "\r\nr1# \r\n%LINK-3: up\r\nr1# ")),
        ("enter = 'cr'", ("\r", "\r\nr1# \r\nr1# ")),
    ] {
        let mut rig = Rig::remote(settings);
        rig.host(b"r1# ");
        assert_eq!(talk(&mut rig, &[turn; 4]), "", "{turn:?}");
    }
}

#[test]
fn steps_are_named_only_where_they_show_and_are_not_meant() {
    let steps = "one\ntwo\nthree\n";
    assert!(talk(&mut Rig::remote(""), &[("", steps)]).ends_with("SET implicit_cr true"));

    assert_eq!(talk(&mut Rig::open(""), &[("", steps)]), "");
    assert_eq!(
        talk(&mut Rig::remote("implicit_cr = false"), &[("", steps)]),
        ""
    );
    for text in [
        "one\r\ntwo\r\nthree\r\n\n\n\n",
        "one\n\rtwo\n\rthree\n\r",
        "\x1b[5;5H|\n|\n|\n|\n",
        "|\x08\n|\x08\n|\x08\n",
    ] {
        assert_eq!(talk(&mut Rig::remote(""), &[("", text)]), "", "{text:?}");
    }
}

#[test]
fn a_flood_is_not_read_past_its_start() {
    let mut rig = Rig::remote("");
    rig.host(&b"line\r\n".repeat(1000));
    assert_eq!(talk(&mut rig, &[("", "a\nb\nc\n")]), "");
    assert!(talk(&mut rig, &[("\r", "a\nb\nc\n")]).contains("steps"));
}

#[test]
fn parity_is_told_from_another_encoding() {
    let kinds: [fn(u8) -> bool; 3] = [
        |byte| byte.count_ones() % 2 == 1,
        |byte| byte.count_ones() % 2 == 0,
        |_| true,
    ];
    for sets_bit in kinds {
        let mut rig = Rig::remote("");
        for &byte in BANNER {
            rig.host(&[byte | u8::from(sets_bit(byte)) << 7]);
        }
        let expected = "NOTE the eighth bit of this text is parity; try SET seven_bit true";
        assert_eq!(rig.said(), expected);
    }

    for text in [
        &b"\xdb\xdb\xdb\xdb\xdb\xdb"[..],
        b"d\xe9j\xe0 vu, na\xefve caf\xe9\r\n",
    ] {
        let mut rig = Rig::remote("");
        rig.host(text);
        assert!(rig.said().starts_with("NOTE this text is not UTF-8"));
    }
    assert_eq!(
        talk(&mut Rig::remote(""), &[("", "半天以后我们再见面吧")]),
        ""
    );
}

#[test]
fn a_silent_host_is_named_on_each_connection_and_its_cure_works() {
    let mut rig = Rig::open("");
    for _ in 0..2 {
        rig.wait(6000);
        assert_eq!(rig.said(), "");
        assert_eq!(rig.wait(1000), b"");
        assert!(rig.said().ends_with("SET negotiate active"));
        rig.command("close");
        rig.connect("example.net 2323");
    }
    assert!(rig.command("set negotiate active").starts_with(b"\xff\xfd"));
}

#[test]
fn silence_is_no_symptom_once_either_end_has_spoken_or_if_it_was_chosen() {
    let mut spoken_to = Rig::open("");
    spoken_to.types("\r");
    let chosen = Rig::open("negotiate = 'off'");
    for mut rig in [spoken_to, chosen, Rig::remote("")] {
        rig.wait(60_000);
        assert_eq!(rig.said(), "");
    }
}
