//! One host's interview, on a virtual clock.

use std::collections::VecDeque;
use std::time::Duration;

use super::interview::{Interview, Plan, Record};
use crate::testing::Rig;
use crate::turns::Pace;

/// `answer` gives the host's reply to each thing that it is sent. Returns the records, and all that was sent.
fn interview(
    settings: &str,
    commands: &[&str],
    greeting: &str,
    mut answer: impl FnMut(&str) -> String,
) -> (Vec<Record>, String) {
    interview_by_ticks(settings, commands, greeting, |sent| match sent {
        "" => String::new(),
        _ => answer(sent),
    })
}

/// The same, but `tick` is asked every 100 ms, whether or not anything was sent.
fn interview_by_ticks(
    settings: &str,
    commands: &[&str],
    greeting: &str,
    mut tick: impl FnMut(&str) -> String,
) -> (Vec<Record>, String) {
    let plan = Plan {
        commands: commands.iter().map(|it| it.to_string()).collect(),
        timeout: Some(Duration::from_secs(30)),
        keeps_going: false,
    };
    let mut rig = Rig::remote(settings);
    let now = rig.hub.now();
    let mut interview = Interview::new(&plan, rig.port(), now);
    let (mut said, mut all_sent) = (greeting.to_owned(), String::new());

    for _ in 0..1000 {
        let (mut sent, now) = (Vec::new(), rig.hub.now());
        if !said.is_empty() {
            sent = rig.host(said.as_bytes());
            interview.hear(&said, now);
        }
        if let Pace::Done(()) = interview.advance(rig.port(), now) {
            return (interview.records, all_sent);
        }
        sent.extend(rig.wait(100));
        let sent = String::from_utf8(sent).unwrap().replace("\r\n", "\r");
        all_sent += &sent;
        said = tick(&sent);
    }
    panic!("it never ended");
}

fn outputs(records: &[Record]) -> Vec<Result<&str, &str>> {
    records
        .iter()
        .map(|record| {
            record
                .error
                .as_deref()
                .map_or(Ok(record.output.as_str()), Err)
        })
        .collect()
}

#[test]
fn a_silent_console_is_woken_and_one_that_is_logged_in_gets_no_password() {
    let login = "login = [{ expect = 'Password:', send = 'canary' }]";
    let (records, sent) = interview(login, &["show"], "", |line| match line {
        "\r" => "\r\nr1#".into(),
        _ => "show\r\nPassword: none\r\nr1#".into(),
    });
    assert_eq!(
        (outputs(&records), &*sent),
        (vec![Ok("Password: none\n")], "\r\rshow\r")
    );
}

#[test]
fn a_prompt_that_changes_is_learnt_again() {
    let mut name = "r1";
    let (records, _) = interview("", &["hostname edge", "show"], "r1#", |line| {
        name = if line.starts_with("hostname") {
            "edge"
        } else {
            name
        };
        format!(
            "{line}\n{}{name}#",
            if line == "show\r" { "up\r\n" } else { "" }
        )
    });
    assert_eq!(outputs(&records), [Ok(""), Ok("up\n")]);
}

#[test]
fn a_question_is_never_answered_by_an_enter_of_ours() {
    for question in [
        "Proceed with reload? [confirm]",
        "Erase all [yes]",
        "Sure? >",
    ] {
        let (records, sent) = interview("", &["reload"], "r1#", |line| match line {
            "\r" => "\r\nr1#".into(),
            _ => format!("reload\r\n{question}"),
        });
        assert_eq!(sent, "\rreload\r");
        assert!(outputs(&records)[0].unwrap_err().contains(question));
    }
}

#[test]
fn a_login_prompt_is_not_taken_for_the_prompt() {
    let (records, sent) = interview("", &["show"], "Username: ", |_| "\r\nUsername: ".into());
    assert!(
        outputs(&records)[0]
            .unwrap_err()
            .contains("asks for a login")
    );
    assert_eq!(sent, "");
}

#[test]
fn a_long_line_stays_whole_and_an_error_stops_the_rest() {
    let long = "x".repeat(100_000);
    let (records, sent) = interview(
        "prompt = '^r1#$'\non_open = ['quiet']",
        &["a", "b", "c"],
        "r1#",
        |line| match line {
            "a\r" => format!("a\r\n{long}\r\nr1#"),
            _ => format!("{line}\n% Invalid input\r\nr1#"),
        },
    );
    assert!(outputs(&records) == [Ok(&*format!("{long}\n")), Err("% Invalid input")]);
    assert_eq!(sent, "quiet\ra\rb\r");
}

#[test]
fn output_with_no_line_end_is_parted_from_the_prompt() {
    let (records, sent) = interview("prompt = '\\$ $'", &["cat"], "box$ ", |_| {
        "cat\r\nabcbox$ ".into()
    });
    assert_eq!((outputs(&records), &*sent), (vec![Ok("abc\n")], "cat\r"));
}

#[test]
fn a_host_that_is_slow_to_ask_for_a_name_gets_no_enter_first() {
    let plan = Plan {
        commands: Vec::new(),
        timeout: None,
        keeps_going: false,
    };
    let mut rig = Rig::remote("login = [{ expect = 'Username:', send = 'joe' }]");
    let now = rig.hub.now();
    let mut interview = Interview::new(&plan, rig.port(), now);

    rig.wait(3000);
    let now = rig.hub.now();
    interview.advance(rig.port(), now);
    assert_eq!(rig.host(b"Username:"), b"joe\r\n");
}

const ROUTER: &str = "prompt = '^r1#$'
login = [{ expect = 'Username:', send = 'joe' }, { expect = 'Password:', send = 'canary' }]";

/// A router that keeps what is typed ahead, and takes even an empty name. It greets after the first of `delays`, in
/// ticks, and answers each line after the next; when they have run out, at once.
fn slow_router(delays: &[usize]) -> impl FnMut(&str) -> String {
    let mut delays = VecDeque::from(delays.to_vec());
    let (mut typed, mut prompt, mut name) = (String::new(), "", String::new());
    move |sent| {
        typed += sent;
        if !prompt.is_empty() && !typed.contains('\r') {
            return String::new();
        }
        if let Some(ticks @ 1..) = delays.front_mut() {
            *ticks -= 1;
            return String::new();
        }
        delays.pop_front();
        if prompt.is_empty() {
            prompt = "Username: ";
            return prompt.into();
        }

        let line = typed[..typed.find('\r').unwrap()].to_owned();
        typed.drain(..=line.len());
        let text;
        (text, prompt) = match prompt {
            "Username: " => {
                assert_ne!(line, "canary", "the password was given as a name");
                name.clone_from(&line);
                (line, "Password: ")
            }
            "Password: " if name == "joe" && line == "canary" => (String::new(), "r1#"),
            "Password: " => ("\r\n% Login invalid".into(), "Username: "),
            _ if line.is_empty() => (line, prompt),
            _ => (format!("{line}\r\nall of {line}"), prompt),
        };
        format!("{text}\r\n{prompt}")
    }
}

#[track_caller]
fn gets_each_output(delays: &[usize]) {
    let (records, sent) = interview_by_ticks(ROUTER, &["a", "b"], "", slow_router(delays));
    assert_eq!(
        outputs(&records),
        [Ok("all of a\n"), Ok("all of b\n")],
        "after {delays:?}, with {sent:?} sent"
    );
}

#[test]
fn the_prompt_that_a_waking_enter_brings_late_ends_no_command() {
    for verdict in [20, 35, 50, 70] {
        for echo in [0, 15, 50, 150] {
            gets_each_output(&[0, 0, verdict, 0, echo, echo]);
        }
    }
}

#[test]
fn a_waking_enter_that_is_taken_for_the_name_does_not_put_the_login_out_of_step() {
    for greeting in [30, 45, 70, 85, 95] {
        for second_stall in [0, 15, 60] {
            for refusal in [0, 30, 60] {
                gets_each_output(&[greeting, second_stall, refusal]);
            }
        }
    }
}

#[test]
fn a_woken_console_is_logged_in_to_whether_or_not_it_echoes_the_name() {
    for echo in ["joe", ""] {
        let (records, sent) = interview(ROUTER, &["a"], "", |line| match line {
            "\r" => "\r\nUsername: ".into(),
            "joe\r" => format!("{echo}\r\nPassword: "),
            "canary\r" => "\r\nr1#".into(),
            _ => "a\r\none\r\nr1#".into(),
        });
        assert_eq!(outputs(&records), [Ok("one\n")]);
        assert_eq!(sent, "\rjoe\rcanary\ra\r");
    }
}

#[test]
fn a_host_cannot_start_the_login_again_for_ever() {
    let (records, _) = interview(ROUTER, &["a"], "", |_| {
        "\r\nPassword: \r\nUsername: ".into()
    });
    assert!(outputs(&records)[0].is_err());
}

#[test]
fn a_spare_prompt_does_not_end_the_next_command_on_a_host_that_echoes() {
    let mut script = VecDeque::new();
    let (records, _) = interview_by_ticks("prompt = '^r1#$'", &["a", "b"], "r1#", |sent| {
        match sent {
            "a\r" => script.extend(["a\r\none\r\nr1#", "\r\nr1#"]),
            "b\r" => script.extend([""; 30].into_iter().chain(["b\r\ntwo\r\nr1#"])),
            _ => {}
        }
        script.pop_front().unwrap_or_default().into()
    });
    assert_eq!(outputs(&records), [Ok("one\n"), Ok("two\n")]);
}

#[test]
fn a_woken_console_that_never_echoes_may_begin_with_a_command_that_prints_nothing() {
    let (records, _) = interview("prompt = '^r1#$'", &["a", "b"], "", |line| match line {
        "b\r" => "two\r\nr1#".into(),
        _ => "r1#".into(),
    });
    assert_eq!(outputs(&records), [Ok(""), Ok("two\n")]);
}
