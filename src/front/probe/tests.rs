use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use super::checks::{Check, Grade};
use super::record::MAX_LINES;
use super::scripted::{Flaw, Server};
use super::{Report, examine};

fn probed(server: &mut Server) -> Report {
    let start = server.now;
    let poll = pin!(examine(&mut *server)).poll(&mut Context::from_waker(Waker::noop()));
    let Poll::Ready(Ok(report)) = poll else {
        panic!("there is no report");
    };

    assert!(server.now - start < Duration::from_secs(15));
    assert!(!server.typed.iter().any(|key| key.is_ascii_control()));
    report
}

fn graded(report: &Report, grade: Grade) -> Vec<&'static str> {
    let findings = report.findings.iter();
    findings
        .filter(|finding| finding.verdict.grade == grade)
        .map(|finding| finding.check.id())
        .collect()
}

#[test]
fn a_sound_server_passes_everything_on_one_call_and_gets_no_key() {
    for milliseconds in [1, 300] {
        let mut server = Server::new(Flaw::None);
        server.round_trip = Duration::from_millis(milliseconds);
        server.calls_left = 1;

        let report = probed(&mut server);
        assert_eq!(graded(&report, Grade::Pass).len(), 12, "{report:#?}");
        assert_eq!(server.typed, b"");
    }
}

#[test]
fn each_flaw_fails_its_own_check_and_no_other() {
    for (flaw, id) in [
        (Flaw::AgreesToUnknown, "refuses-unknown"),
        (Flaw::IgnoresUnknown, "refuses-unknown"),
        (Flaw::AnswersRefusals, "no-loop"),
        (Flaw::AnswersRepeats, "no-loop"),
        (Flaw::IgnoresTurningOff, "turns-off"),
        (Flaw::RefusesTurningOff, "turns-off"),
        (Flaw::AcceptsSecondEcho, "no-double-echo"),
        (Flaw::ForgetsHalfCommands, "split-commands"),
        (Flaw::CountsNawsBytes, "naws-255"),
        (Flaw::TypesStrayPayload, "stray-subnegotiation"),
        (Flaw::HangsUpOnStray, "stray-subnegotiation"),
        (Flaw::TakesNopForThreeBytes, "nop"),
        (Flaw::Lacks(3), "sga"),
        (Flaw::Lacks(0), "binary"),
        (Flaw::IgnoresAyt, "ayt"),
        (Flaw::SendsBareCr, "line-ends"),
    ] {
        let report = probed(&mut Server::new(flaw));
        assert_eq!(graded(&report, Grade::Fail), [id], "{flaw:?}");
        assert_eq!(graded(&report, Grade::Pass).len(), 11, "{flaw:?}");
    }
}

#[test]
fn silence_passes_nothing() {
    let report = probed(&mut Server::new(Flaw::Mute));
    assert!(graded(&report, Grade::Pass).is_empty());
    assert_eq!(
        graded(&report, Grade::Fail),
        ["refuses-unknown", "sga", "binary", "ayt"]
    );
}

#[test]
fn a_server_that_only_hangs_up_is_not_judged() {
    let report = probed(&mut Server::new(Flaw::HangsUpAtOnce));
    assert_eq!(graded(&report, Grade::Unknown).len(), 12);
}

#[test]
fn a_server_s_own_text_is_taken_for_neither_an_echo_nor_an_answer() {
    let report = probed(&mut Server::new(Flaw::Chatters));
    assert!(!report.has_failure());
    assert_eq!(
        graded(&report, Grade::Unknown),
        ["naws-255", "stray-subnegotiation", "nop", "ayt"]
    );
}

#[test]
fn what_a_slow_link_leaves_no_time_for_is_unknown() {
    let mut server = Server::new(Flaw::None);
    server.round_trip = Duration::from_secs(2);

    let report = probed(&mut server);
    assert!(!report.has_failure(), "{report:#?}");
    assert!(graded(&report, Grade::Pass).contains(&"refuses-unknown"));
    assert!(graded(&report, Grade::Unknown).contains(&"ayt"));
}

#[test]
fn checks_after_a_failed_second_call_are_unknown() {
    let mut server = Server::new(Flaw::HangsUpOnStray);
    server.calls_left = 1;

    let report = probed(&mut server);
    assert_eq!(
        graded(&report, Grade::Unknown),
        ["turns-off", "nop", "binary", "ayt"]
    );
}

#[test]
fn a_flood_of_requests_leaves_a_short_report() {
    let report = probed(&mut Server::new(Flaw::Floods));
    let lengths = report.findings.iter().map(|it| it.exchange.len());
    assert_eq!(lengths.max(), Some(MAX_LINES + 1));
}

#[test]
fn the_report_shows_a_failure_with_its_rule_and_exchange() {
    let report = probed(&mut Server::new(Flaw::AnswersRefusals));
    insta::assert_snapshot!(report.to_text(false));
    assert!(report.to_text(true).contains('\x1b'));

    let json: serde_json::Value = serde_json::from_str(&report.to_json()).unwrap();
    let check = &json["checks"][1];
    assert_eq!(json["options"]["offered"][0], "ECHO");
    assert_eq!(check["id"], "no-loop");
    assert_eq!(check["result"], "fail");
    assert_eq!(check["rule"], Check::NoLoop.rule());
    assert!(check["evidence"].to_string().contains("server: WONT"));
}

#[test]
fn the_manual_has_every_check() {
    let manual = include_str!("../../../docs/probe.md");
    for check in Check::IN_ORDER {
        let (source, _) = check.rule().split_once(':').unwrap();
        let row = format!("| `{}` | {source} |", check.id());
        assert!(manual.contains(&row), "{row}");
    }
}
