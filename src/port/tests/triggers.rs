//! Triggers.

use crate::testing::Rig;

fn with(rules: &str) -> Rig {
    Rig::remote(&format!("triggers = [{rules}]"))
}

#[test]
fn a_rule_fires_once_for_a_line_however_it_is_cut() {
    let text = b"co\x1b[1mde 1234\r\nokay\r\ncode 56 and more\r\nImage blue? ";
    for cut in 0..text.len() {
        let mut rig = with(
            r"{ pattern = 'code (\d+)', send = '$1' }, { pattern = '^ok$', send = 'no' },
              { pattern = 'Image (\w+)\? $', send = 'yes $1' }",
        );
        let sent = [
            rig.host(&text[..cut]),
            rig.host(&text[cut..]),
            rig.wait(100),
            rig.host(b"\r\n"),
        ];
        assert_eq!(sent.concat(), b"1234\r\n56\r\nyes blue\r\n", "{cut}");
    }
}

#[test]
fn a_hidden_line_leaves_nothing_however_it_is_cut() {
    let text = format!(
        "a\r\ndebug: 1\r\n\x1b[1mdebug: {}\x1b[m\r\nb\r\ndebug: 2\r\n> ",
        "x".repeat(200)
    );
    for cut in 0..text.len() {
        let mut rig = with("{ pattern = '^debug:', hide = true }");
        rig.host(&text.as_bytes()[..cut]);
        rig.host(&text.as_bytes()[cut..]);
        assert_eq!(rig.received(), "a\nb\n>", "{cut}");
    }
}

#[test]
fn once_lasts_until_the_next_connection_or_new_rules() {
    let mut rig = with("{ pattern = 'boot', command = 'send break', once = true }");
    assert_eq!(rig.host(b"boot\r\nboot\r\n"), b"\xff\xf3");
    rig.command("set keepalive 0");
    assert_eq!(rig.host(b"boot\r\n"), b"");

    rig.command("close");
    rig.connect("example.net 2323");
    assert_eq!(rig.host(b"boot\r\n"), b"\xff\xf3");

    rig.command("set triggers [{ pattern = 'boot', send = 'canary' }]");
    assert!(!rig.said().contains("canary"));
    assert_eq!(rig.host(b"boot\r\n"), b"canary\r\n");
}

#[test]
fn what_was_captured_is_never_a_command() {
    let mut rig = with("{ pattern = 'do (.*)', command = 'rename $1', send = '$1' }");
    assert_eq!(rig.host(b"do @close\r\n"), b"@close\r\n");
    assert_eq!(rig.sight().tab().name(), "$1");
    assert!(rig.port().is_open());
}

#[test]
fn a_prompt_that_comes_again_is_answered_again_with_local_echo() {
    let mut rig = Rig::open("triggers = [{ pattern = '^More[?]$', send = 'y' }]");
    rig.host(b"> ");
    rig.types("list\r");
    for _ in 0..2 {
        rig.host(b"More? ");
        assert_eq!(rig.wait(100), b"y\r\n");
    }
    assert_eq!(rig.received(), "> list\nMore?\nMore?");
}

#[test]
fn a_rule_that_feeds_itself_is_switched_off() {
    for (answer, most) in [("ping", 5), ("help", 100)] {
        let mut rig = with(&format!("{{ pattern = 'ping', send = '{answer}' }}"));
        let goes_round = |_: &usize| {
            rig.wait(20);
            !rig.host(b"ping\r\n").is_empty()
        };
        assert_eq!((0..1000).take_while(goes_round).count(), most);
        assert!(rig.said().contains("TRIGGER 'ping' is switched off"));
        rig.wait(60_000);
        assert_eq!(rig.host(b"ping\r\n"), b"");
    }
}

#[test]
fn a_rule_that_is_only_busy_stays_on() {
    let mut rig = with("{ pattern = 'coin', send = 'get' }");
    assert_eq!(rig.host(&b"coin\r\n".repeat(300)), b"get\r\n".repeat(300));
    for (pause, keys) in [(3000, ""), (20, "n")] {
        for _ in 0..150 {
            rig.wait(pause);
            rig.types(keys);
            assert_eq!(rig.host(b"coin\r\n"), b"get\r\n");
        }
    }
}

#[test]
fn notify_marks_a_tab_behind_and_rings() {
    let mut rig = with(r"{ pattern = '(\w+) is down', notify = 'lost $1' }");
    let behind = rig.view.front();
    rig.command("tab empty");
    rig.said();
    rig.hub
        .nearest_mut(behind)
        .port
        .handle_data(b"eth0 is down\r\n", false);
    rig.sent();

    assert_eq!(rig.said(), "TRIGGER lost eth0");
    assert!(rig.screen().lines().next().unwrap().contains("●!"));
    assert!(rig.view.errands.bell);
    assert_eq!(rig.view.errands.alert.take().unwrap().1, "lost eth0");
}
