//! `paste_wait`.

use crossterm::event::Event;

use crate::testing::Rig;
use crate::transfer::{self, Activity, Start};

const REFUSAL: &str = "\r\n% Invalid input\r\nr1#";

fn at_prompt(wait: &str) -> Rig {
    let mut rig = Rig::remote(&format!("paste_wait = '{wait}'"));
    rig.host(b"r1#");
    rig
}

fn text(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap().replace("\r\n", "\n")
}

fn paste(rig: &mut Rig, lines: &str) -> String {
    text(rig.event(Event::Paste(lines.into())))
}

/// What is sent once the host has said this and then been quiet.
fn after(rig: &mut Rig, words: &str, milliseconds: u64) -> String {
    text([rig.host(words.as_bytes()), rig.wait(milliseconds)].concat())
}

#[test]
fn a_line_waits_for_the_prompt_through_a_pager_and_a_silence() {
    let mut rig = at_prompt("prompt");
    assert_eq!(paste(&mut rig, "show\nconf\nend\n"), "show\n");
    assert_eq!(after(&mut rig, "show\r\na\r\n --More-- ", 0), " ");
    assert_eq!(after(&mut rig, "\r\nBuilding...\r\n", 9000), "");
    assert!(rig.screen().contains("pasting 35%"));
    assert_eq!(after(&mut rig, "r1#", 0), "conf\n");
    assert_eq!(after(&mut rig, "conf\r\nr1(config)#", 0), "end\n");
    assert_eq!(rig.said(), "SENT the paste: 3 lines, 14 characters");

    // Nothing is left to hold back.
    after(&mut rig, &format!("end{REFUSAL}"), 20_000);
    assert_eq!((rig.said(), rig.types("x")), (String::new(), b"x".into()));
}

#[test]
fn a_line_waits_for_the_echo_and_no_more() {
    let mut rig = at_prompt("echo");
    assert_eq!(paste(&mut rig, "one\ntwo\nthree\n"), "one\n");
    assert_eq!(after(&mut rig, "on", 3000), "");
    assert_eq!(after(&mut rig, "e\r\n", 0), "two\n");
    assert_eq!(after(&mut rig, &format!("two{REFUSAL}"), 0), "three\n");
}

#[test]
fn after_a_refusal_enter_goes_on_and_esc_stops() {
    for (key, rest) in [("enter", "b\n"), ("esc", "")] {
        let mut rig = at_prompt("prompt");
        paste(&mut rig, "a\nb\n");
        assert_eq!(after(&mut rig, &format!("a{REFUSAL}"), 60_000), "");
        assert!(
            rig.said()
                .starts_with("PAUSED line 1 was refused: % Invalid input")
        );
        assert!(rig.screen().contains("paused after line 1"));

        assert_eq!(rig.types("x"), b"");
        assert_eq!(text(rig.presses(key)), rest);
        assert_eq!(paste(&mut rig, "c"), "c");
    }
}

#[test]
fn a_banner_needs_no_prompts_but_its_end_is_awaited() {
    let mut rig = at_prompt("prompt");
    paste(
        &mut rig,
        "banner motd ^C\nError: keep out\n\n####\n^C\nwrite\nend\n",
    );
    for (words, quiet, next) in [
        (
            "banner motd ^C\r\nEnter TEXT message.\r\n",
            1000,
            "Error: keep out\n",
        ),
        ("Error: keep out\r\n", 100, "\n"),
        ("\r\n", 100, "####\n"),
        ("####\r\n", 100, "^C\n"),
        ("^C\r\n", 1500, ""),
        ("r1#", 0, "write\n"),
        ("write\r\n", 5000, ""),
    ] {
        assert_eq!(after(&mut rig, words, quiet), next, "{words:?}");
    }
    assert_eq!(rig.said(), "");
}

#[test]
fn a_question_or_a_new_name_gets_the_next_line() {
    let mut rig = at_prompt("prompt");
    paste(&mut rig, "hostname b\nenable\ncanary\nend\n");
    assert_eq!(after(&mut rig, "hostname b\r\nb#", 2000), "enable\n");
    assert_eq!(after(&mut rig, "enable\r\nPassword: ", 2000), "canary\n");
    assert_eq!(after(&mut rig, "\r\nError: canary\r\nb#", 0), "");
    assert!(rig.said().starts_with("PAUSED line 3 was refused;"));
}

#[test]
fn a_long_silence_asks_and_a_late_prompt_answers() {
    let mut rig = at_prompt("prompt");
    paste(&mut rig, "a\nb\nc\nd\n");
    assert_eq!(after(&mut rig, "a\r\n", 10_000), "");
    assert!(rig.said().starts_with("PAUSED line 1 has had no answer"));
    assert_eq!(after(&mut rig, "r1#", 0), "b\n");

    after(&mut rig, "b\r\n", 10_000);
    assert_eq!(text(rig.presses("enter")), "c\n");
    assert_eq!(after(&mut rig, "c\r\n", 100), "d\n");
}

#[test]
fn a_refusal_outlasts_an_answer_that_is_too_long_to_keep() {
    let mut rig = at_prompt("prompt");
    paste(&mut rig, "a\nb\n");
    rig.host(b"a\r\nError: no\r\n");
    for _ in 0..40 {
        rig.host(format!("{}\r\n", "x".repeat(70)).repeat(400).as_bytes());
    }
    assert_eq!(after(&mut rig, "r1#", 0), "");
    assert!(rig.said().contains("refused: Error: no"));
}

#[test]
fn a_shell_gets_lines_and_a_full_screen_program_gets_all() {
    let mut rig = at_prompt("prompt");
    rig.host(b"\x1b[?2004h");
    assert_eq!(paste(&mut rig, "a\nb\n"), "a\n");
    rig.presses("esc");
    rig.host(b"\x1b[?1049h");
    assert_eq!(paste(&mut rig, "a\nb\n"), "\x1b[200~a\nb\n\x1b[201~");
}

#[test]
fn a_file_is_done_only_once_its_last_line_is_answered() {
    let (file, mut rig) = (tempfile::NamedTempFile::new().unwrap(), at_prompt("prompt"));
    std::fs::write(&file, "a\r\nb\r\n").unwrap();
    let (start, now) = (Start::SendText(file.path().into()), rig.hub.now());
    let mut transfer = transfer::start(start, rig.port(), now).unwrap();
    let mut advance = |rig: &mut Rig| loop {
        match transfer.advance(rig.port(), now) {
            Activity::Busy => {}
            activity => return activity,
        }
    };

    advance(&mut rig);
    assert_eq!(text(rig.sent()), "a\n");
    assert_eq!(after(&mut rig, "a\r\nr1#", 0), "b\n");
    assert_eq!(advance(&mut rig), Activity::Waiting);
    after(&mut rig, &format!("b{REFUSAL}"), 0);
    assert_eq!(advance(&mut rig), Activity::Waiting);
    assert!(rig.said().starts_with("PAUSED line 2"));

    rig.presses("enter");
    assert_eq!(advance(&mut rig), Activity::Finished);
    assert!(rig.said().starts_with("DONE"));
}
