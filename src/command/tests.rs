use super::complete::complete;
use super::parse::{Grammar, parse};
use super::table::{Table, commands};
use super::typed::grammar;
use super::*;
use crate::testing::Rig;
use crate::view::overlay::Opener;

/// The TIP User's Guide's command summary, and Rubin's commands, each with an argument if it takes one.
const SUMMARY: &str = "BINARY INPUT END, BINARY INPUT START, BINARY OUTPUT END, BINARY OUTPUT START, CLEAR DEVICE WILD, \
    CLEAR INSERT LINEFEED, CLOSE, DEVICE CODE 37, DEVICE CODE ASCII, DEVICE CODE EXTRA-PADDING, \
    DEVICE CODE OTHER-PADDING, DEVICE RATE=633, DIVERT OUTPUT, ECHO ALL, ECHO HALFDUPLEX, ECHO LOCAL, ECHO NONE, \
    ECHO REMOTE, ECHO REMOTE CONTROLLED, FLUSH, GIVE BACK, HOST=15, INITIAL CONNECTION PROTOCOL, INSERT LINEFEED, \
    INTERCEPT=33, INTERCEPT ESC, INTERCEPT NONE, LOGIN=15, M=1 1, NETWORK-VIRTUAL-TIP-EXECUTIVE, NEW TELNET, OLD TELNET, \
    OPEN=15, PROTOCOL BOTH, PROTOCOL TO RECEIVE, PROTOCOL TO TRANSMIT, RECEIVE FROM HOST=15, RECEIVE FROM SOCKET=27, \
    RECEIVE FROM WILD, RESET, RESET NCP, SEND ABORT OUTPUT, SEND ARE YOU THERE, SEND BREAK, SEND COMMAND, \
    SEND ERASE CHARACTER, SEND ERASE LINE, SEND INTERRUPT PROCESS, SEND SYNC, SEND TO HOST=15, SEND TO SOCKET=27, \
    SEND TO WILD, SET DEVICE WILD, TRANSMIT CHARACTER, TRANSMIT EVERY=5, TRANSMIT LINE, TRANSMIT NOW, \
    TRANSMIT ON LINEFEED, TRANSMIT ON MESSAGE-END";
const BOOK: &str = "[hosts.tardis]\naddress = 'example.net:2323'\nnumber = 15";

fn meaning(line: &str, grammar: Grammar) -> String {
    parse(line, grammar).map_or_else(
        |notice| notice.word.text().into(),
        |parsed| parsed.command.name().into(),
    )
}

#[test]
fn the_guides_summary_works_in_full_and_by_initials() {
    for entry in SUMMARY.split(", ") {
        let (words, argument) = entry.split_once('=').unwrap_or((entry, ""));
        let initials = words
            .split(' ')
            .map(|word| &word[..1])
            .collect::<Vec<_>>()
            .join(" ");
        for (typed, is_classic) in [
            (words, false),
            (&initials, false),
            (words, true),
            (&initials.to_lowercase(), true),
        ] {
            let line = format!("1 {typed} {argument}");
            let mut rig = Rig::new(BOOK);
            rig.connect("tardis");
            rig.command(&format!("set classic {is_classic}"));
            let parsed = parse(&line, grammar(rig.sight(), Opener::Intercept('@'))).unwrap();
            assert!(
                parsed.command.spellings().any(|spelling| spelling == words),
                "{line}"
            );
            rig.types(&format!("@{line}\r"));
            let said = rig.said();
            assert!(!said.contains("BAD"), "{line}: {said}");
            assert!(!said.contains("NUM"), "{line}: {said}");
        }
    }
}

#[test]
fn every_tip_command_has_keys_under_alt_t() {
    let (keymap, prefix) = (Rig::new("").hub.config.keymap, "alt-t".parse().unwrap());
    let bound: Vec<_> = keymap
        .bindings()
        .filter(|(keys, _)| keys[0] == prefix)
        .map(|(_, line)| meaning(line, Grammar::Full))
        .collect();
    for (_, command) in commands().filter(|(table, _)| *table == Table::Tip) {
        assert!(
            bound.iter().any(|name| name == command.name()),
            "{}",
            command.name()
        );
    }
    let mut rig = Rig::remote("");
    assert_eq!(rig.presses("alt-t s b"), b"\xff\xf3");
    rig.presses("alt-t d g 1 enter");
    assert!(rig.said().ends_with("port 1 is free"));
    rig.presses("alt-t t e");
    assert!(rig.screen().contains("teletip> transmit every"));
}

#[test]
fn ties_are_broken_by_whole_words_and_then_by_table() {
    for (line, full, tip) in [
        ("t n", "TRANSMIT NOW", "TRANSMIT NOW"),
        ("o t", "OLD TELNET", "OLD TELNET"),
        ("o tardis", "OPEN", "OPEN"),
        ("open t", "OPEN", "OPEN"),
        ("log x", "LOG", "OPEN"),
        ("do echo", "DO", "BAD"),
        (" D C A", "DEVICE CODE ASCII", "DEVICE CODE ASCII"),
        ("DCA", "BAD", "BAD"),
        ("create", "BAD", "BAD"),
        ("q", "QUIT", "BAD"),
        ("send brk", "SEND BRK", "BAD"),
        ("8 close", "NUM", "NUM"),
    ] {
        assert_eq!(
            [Grammar::Full, Grammar::TipOnly].map(|grammar| meaning(line, grammar)),
            [full, tip],
            "{line}"
        );
    }
    assert_eq!(meaning("open tenex", Grammar::Classic), "OPEN");
}

#[test]
fn bad_input_gives_its_word_and_leaves_all_as_it_was() {
    let long = format!("open {}", "x".repeat(5000));
    for (line, start) in [
        (
            "sned break",
            "BAD 'sned break' is not a command; did you mean SEND BREAK",
        ),
        ("t e 256", "NUM"),
        ("intercept 200", "NUM"),
        ("s t s 8", "NUM"),
        ("s t s 200000", "CANT"),
        ("send bytes zz", "NUM"),
        ("5 close", "NO"),
        ("1 t e 999", "NUM"),
        ("intercept", "NUM"),
        ("open b", "CANT"),
        ("reconnect", "CANT"),
        ("set echo loud", "BAD"),
        ("find (", "BAD"),
        (&long, "BAD"),
    ] {
        let mut rig = Rig::open("");
        rig.types("held");
        assert_eq!(rig.command(line), b"");
        assert!(rig.said().starts_with(start), "{line}");
        assert_eq!(
            (rig.types("\r"), rig.hub.tabs()[0].captured_by),
            (b"held\r\n".into(), None)
        );
    }
}

#[test]
fn the_escape_quotes_itself_and_bound_keys() {
    assert_eq!(
        Rig::remote("").presses("ctrl-] ctrl-] ctrl-] alt-i"),
        b"\x1d\x1bi"
    );
}

#[test]
fn a_port_is_captured_until_it_is_given_back() {
    let mut rig = Rig::remote("");
    rig.command("tab empty");
    rig.command("1 send break");
    rig.command("tab empty");
    rig.said();
    rig.command("1 close");
    assert!(rig.said().starts_with("NO port 2 has captured port 1"));
    rig.command("tab 2");
    rig.command("1 give back");
    assert_eq!(
        (rig.presses("alt-1"), rig.hub.tabs()[0].captured_by),
        (b"\xff\xf3".into(), None)
    );
}

#[test]
fn diverted_text_shows_on_the_other_port_until_the_next_command() {
    let mut rig = Rig::remote("");
    rig.command("tab empty");
    rig.presses("alt-1");
    rig.command("2 divert output");
    rig.host(b"there");
    rig.command("flush");
    rig.host(b"here");
    assert_eq!(rig.received(), "here");
    rig.presses("alt-2");
    assert_eq!(rig.received(), "there");
}

#[test]
fn tabs_are_octal_skip_the_tape_and_ask_before_closing() {
    let mut rig = Rig::remote("");
    for _ in 0..62 {
        rig.command("tab empty");
    }
    assert_eq!(rig.port().number().to_string(), "100");
    rig.presses("alt-1 alt-w n");
    assert!(rig.port().is_open());
    rig.presses("alt-w y");
    assert_eq!(rig.hub.tabs().len(), 62);
    assert!(rig.hub.numbered(PortNumber(1)).is_none());
    assert!(matches!(
        rig.effects.last(),
        Some(crate::hub::Effect::Release)
    ));
}

#[test]
fn broadcast_types_into_every_open_tab_but_keeps_a_secret() {
    let mut rig = Rig::remote("transmit = 'char'");
    rig.command("tab empty");
    rig.connect("b 99");
    rig.command("broadcast");
    rig.types("all\r");
    rig.host(b"Password: ");
    assert_eq!(rig.types("secret\r"), b"secret\r\n");
    assert_eq!(rig.said().matches("may be a secret").count(), 1);
    assert_eq!(rig.presses("alt-1"), b"all\r\n");
}

#[test]
fn completion_offers_commands_hosts_settings_and_values() {
    let rig = Rig::new(BOOK);
    for (typed, first) in [
        ("send bre", "send break "),
        ("open ta", "open tardis"),
        ("set backs", "set backspace "),
        ("set backspace b", "set backspace bs"),
    ] {
        assert_eq!(complete(&rig.hub, typed, Grammar::Full)[0].line, first);
    }
}

#[test]
fn text_is_found_and_copied_on_the_users_word_only() {
    let mut rig = Rig::remote("");
    rig.host(format!("a needle here\r\n{}", "hay\r\n".repeat(100)).as_bytes());
    rig.command("find NEEDLE|needle");
    assert!(rig.screen().contains("a needle here"));
    assert!(rig.view.errands.copy.is_none());
    rig.presses("v end y");
    assert_eq!(rig.view.errands.copy.as_deref(), Some("needle here"));
}

#[test]
fn quit_cut_short_asks_before_it_closes_several_connections() {
    for (tabs, keys, quits) in [
        (1, "ctrl-] q enter", true),
        (2, "ctrl-] q enter", false),
        (2, "ctrl-] q enter y", true),
        (2, "ctrl-] q u i t enter", true),
        (2, "f5", true),
    ] {
        let mut rig = Rig::new("[keys]\nf5 = 'q'");
        for _ in 0..tabs {
            rig.command("tab empty");
            rig.connect("a 99");
        }
        rig.presses(keys);
        assert_eq!(rig.hub.is_quitting, quits, "{keys}");
    }
}

#[test]
fn a_login_answer_is_in_no_history_or_message_however_it_is_mistyped() {
    for line in [
        "set login [{ send = 'canary' }]",
        "set login [{ EXPECT = 'a', SEND = 'canary' }]",
        "set login [{ expct = 'a', sned = 'canary' }]",
        "set log [{ expct = 'a', send = 'canary' }]",
        "sett login [{send='canary'}]",
        "8 set login [{ send = 'canary' }]",
        "open joe:canary@example.net 99",
    ] {
        let mut rig = Rig::new("");
        rig.command(line);
        rig.presses("ctrl-] up");
        assert!(!(rig.screen() + &rig.said()).contains("canary"), "{line}");
    }
}

#[test]
fn help_says_where_the_configuration_is() {
    let mut rig = Rig::new("");
    rig.command("help config");
    assert!(rig.screen().contains("The configuration file"));
}
