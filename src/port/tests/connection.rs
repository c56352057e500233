use crate::port::{Connection, Opened, PortEvent, Request, Source, Trouble};
use crate::testing::Rig;

const LOGIN: &str = "reconnect = true\nlogin = [{ expect = 'Username:', send = 'admin' }, { expect = 'Password:', send = 'pw' }]";

fn redials(rig: &mut Rig, after: u64) -> bool {
    rig.effects.clear();
    rig.wait(after);
    rig.has_had(|event| matches!(event, PortEvent::Request(Request::Connect(..))))
}

#[test]
fn the_client_speaks_first_only_on_telnets_port() {
    let opening = b"\xff\xfd\x01\xff\xfd\x03\xff\xfb\x18\xff\xfb\x1f";
    for (host, wire) in [
        ("a", &opening[..]),
        ("a telnet", opening),
        ("a -2323", opening),
        ("a 2323", b""),
    ] {
        let mut rig = Rig::new("");
        rig.connect(host);
        assert_eq!(rig.sent(), wire, "{host}");
    }
}

#[test]
fn a_choice_is_asked_for_at_each_open_and_its_refusal_is_cant() {
    let mut rig = Rig::open("");
    let request = rig.command("echo remote");
    assert!(request.starts_with(b"\xff\xfd\x01"));
    rig.host(b"\xff\xfc\x01");
    assert!(rig.said().contains("CANT"));
    assert!(rig.screen().contains("echo:local (wanted remote)"));
    rig.command("close");
    rig.connect("b 99");
    assert_eq!(rig.sent(), request);
}

#[test]
fn replies_go_ahead_of_queued_data() {
    let mut rig = Rig::open("");
    rig.port().send_bytes(b"data");
    assert_eq!(rig.host(b"\xff\xfd\x96"), b"\xff\xfc\x96data");
}

#[test]
fn a_host_that_does_not_read_is_not_read() {
    let mut rig = Rig::open("");
    let mut reads = 0;
    while rig.port().wants_data() {
        rig.port().handle_data(&b"\xff\xfd\x06".repeat(5000), false);
        while rig.port().advance(1 << 16) {}
        reads += 1;
        assert!(reads < 10);
    }
    assert_eq!(rig.sent().len(), reads * 15_000);
}

#[test]
fn abort_output_drops_text_until_the_mark_or_a_time_out() {
    let mut rig = Rig::remote("");
    assert_eq!(rig.presses("alt-s o"), b"\xff\xf5\xff\xf2");
    rig.host(b"lost\xff\xf2kept ");
    rig.presses("alt-s o");
    rig.host(b"lost");
    rig.wait(1000);
    rig.host(b"too");
    assert_eq!(rig.received(), "kept too");
}

#[test]
fn redialling_backs_off_and_stops_after_short_connections() {
    let mut rig = Rig::open("reconnect = true");
    rig.host(b"kept\r\n\xff\xfb\x01");
    for delay in [1000, 2000, 4000] {
        rig.port().handle_closed(None);
        assert!(!redials(&mut rig, delay - 1));
        assert!(redials(&mut rig, 1));
        rig.port().handle_opened(&Opened::Dialled);
        assert!(rig.said().contains("CONNECTION RESTORED"));
    }
    assert_eq!(
        (rig.received(), rig.port().modes().echo.to_string()),
        ("kept".into(), "local".into())
    );
    rig.port().handle_closed(None);
    assert_eq!(rig.port().call().state(), Connection::Dropped);
}

#[test]
fn a_login_is_matched_through_cuts_and_colours_and_repeated_only_if_it_worked() {
    for (verdict, again) in [
        ("\r\nsw#\r\n%LINK-3: fan failure\r\nsw#", &b"admin\r\n"[..]),
        ("\r\nWelcome back.\r\n", b"admin\r\n"),
        ("\r\n% Login invalid\r\n", b""),
        ("\r\nAuthentication unsuccessful\r\nlogin>", b""),
        ("\r\nWelcome to sw\r\nlogin: ", b""),
        ("\r\nUser admin is already logged in.", b""),
        ("\r\n#### Access refused ####", b""),
        ("\r\nPassword not accepted, you are not logged in", b""),
        ("\r\nThat is not it.\r\nWelcome to the BBS", b""),
        ("\r\nDo not reboot.\r\n# ", b"admin\r\n"),
        ("\r\n", b""),
        (
            "\r\nAccess will be denied. Report errors to the desk.\r\nsw#",
            b"admin\r\n",
        ),
        (
            "\r\nAuthentication failed 3 times today\r\n$ ",
            b"admin\r\n",
        ),
        (
            "\r\nErrors: none. Bad blocks: none.\r\nChoice: ",
            b"admin\r\n",
        ),
        ("\r\nLogin incorrect\r\nTry again? ", b""),
        ("\r\n<Access denied>\r\nUsername: ", b""),
        ("\r\nUsername: \r\n% Timeout expired!\r\n", b""),
    ] {
        let mut rig = Rig::open(LOGIN);
        assert_eq!(
            (rig.host(b"\x1b[1mUser"), rig.host(b"\x1b[mname: ")),
            (vec![], b"admin\r\n".into())
        );
        assert_eq!(rig.host(b"Password: "), b"pw\r\n");
        rig.types("\r");
        for byte in verdict.bytes() {
            rig.host(&[byte]);
        }
        assert!(!rig.screen().contains("pw"));
        rig.port().handle_closed(None);
        rig.port().handle_opened(&Opened::Dialled);
        assert_eq!(rig.host(b"Username: "), again);
    }
}

#[test]
fn a_stalled_login_names_its_step() {
    let mut rig = Rig::open(LOGIN);
    rig.host(b"Username: ");
    rig.wait(10_000);
    assert!(rig.said().starts_with("LOGIN step 2 stalled"));
}

#[test]
fn a_keepalive_is_a_nop_and_an_idle_port_has_no_timer() {
    let mut rig = Rig::remote("keepalive = 5");
    assert_eq!((rig.wait(4999), rig.wait(1)), (vec![], b"\xff\xf1".into()));
    assert_eq!(Rig::remote("").port().poll_timeout(), None);
}

#[test]
fn we_echo_for_a_caller_but_never_both_ways() {
    let mut rig = Rig::new("");
    rig.port()
        .handle_opened(&Opened::Answered("127.0.0.1:5000".parse().unwrap()));
    assert_eq!(rig.host(b"\xff\xfd\x01"), b"\xff\xfc\x01");
    assert_eq!(rig.command("will echo"), b"\xff\xfb\x01\xff\xfb\x03");
    assert_eq!(rig.host(b"\xff\xfd\x01hi\r\n"), b"hi\r\n");
    assert_eq!(rig.host(super::WILL_ECHO), b"\xff\xfe\x01");
}

#[test]
fn the_rest_of_a_password_does_not_wait_for_the_next_caller() {
    let (mut rig, caller) = (
        Rig::new(""),
        Opened::Answered("127.0.0.1:5000".parse().unwrap()),
    );
    rig.command("listen 2323");
    rig.port().handle_opened(&caller);
    rig.port().handle_closed(None);
    rig.types("er2\r");
    rig.port().handle_opened(&caller);
    assert_eq!(rig.sent(), b"");
    rig.host(b"\xff\xfd\x03one\r\0two");
    assert_eq!(rig.received(), "one\ntwo");
}

#[test]
fn half_duplex_takes_turns_by_go_ahead() {
    let mut rig = Rig::open("echo = 'half'");
    assert_eq!(rig.host(b"\xff\xfb\x01\xff\xf9"), b"\xff\xfe\x01");
    assert!(rig.screen().contains("GA: your turn"));
    assert_eq!(
        (rig.types("a\r"), rig.received()),
        (b"a\r\n\xff\xf9".into(), String::new())
    );
}

#[test]
fn an_old_telnet_host_may_change_modes_and_nothing_else() {
    let mut rig = Rig::open("protocol = 'old'");
    assert_eq!(rig.command("send break"), [129]);
    rig.said();
    rig.host(b"\x87T E 5\r\n\x87C\r\n");
    assert_eq!(rig.port().modes().transmit.to_string(), "every 5");
    assert!(rig.port().is_open());
    assert!(rig.said().contains("NO the host may"));
}

#[test]
fn backspace_erases_at_both_ends_of_a_call_in() {
    let mut rig = Rig::new("[defaults]\ntransmit = 'char'");
    rig.port()
        .handle_opened(&Opened::Answered("127.0.0.1:5000".parse().unwrap()));
    rig.host(b"helx\x7flo");
    assert_eq!(
        (rig.types("!\x7f"), rig.received()),
        (b"!\x08 \x08".into(), "hello".into())
    );
}

#[test]
fn a_prompt_for_a_name_is_no_shells_prompt() {
    let mut rig = Rig::open(&LOGIN.replace(':', ">"));
    rig.host(b"Username> ");
    rig.host(b"Password> ");
    rig.host(b"\r\nUsername> ");
    rig.port().handle_closed(None);
    rig.port().handle_opened(&Opened::Dialled);
    assert_eq!(rig.host(b"Username> "), b"");
}

#[test]
fn a_script_waits_to_hear_whether_its_login_was_refused() {
    for (verdict, wait, sent) in [
        ("\r\nsw#", 0, "show\r\n"),
        ("\r\nMain menu: ", 300, "show\r\n"),
        ("", 3000, "show\r\n"),
        ("\r\n% Login invalid\r\nUsername: ", 3000, ""),
    ] {
        let mut rig = Rig::open(LOGIN);
        rig.port().stream(b"show\n", Source::Script);
        assert_eq!(
            [rig.host(b"Username: "), rig.host(b"Password: ")].concat(),
            b"admin\r\npw\r\n"
        );
        assert_eq!(
            [rig.host(verdict.as_bytes()), rig.wait(wait)].concat(),
            sent.as_bytes(),
            "{verdict}"
        );
        let is_refused =
            rig.has_had(|event| matches!(event, PortEvent::Trouble(Trouble::LoginRefused)));
        assert_eq!(is_refused, sent.is_empty());
    }
}

fn logs_in(rig: &mut Rig) -> bool {
    [rig.host(b"Username: "), rig.host(b"Password: ")].concat() == b"admin\r\npw\r\n"
}

#[test]
fn a_user_who_works_on_has_logged_in() {
    let mut rig = Rig::open(LOGIN);
    assert!(logs_in(&mut rig));
    rig.host(b"\r\nEntry is denied to trolls.\r\n");
    rig.types("look\r");
    rig.host(b"A cave.\r\n");
    rig.port().handle_closed(None);
    rig.port().handle_opened(&Opened::Dialled);
    assert!(logs_in(&mut rig));
}

#[test]
fn reconnect_repeats_a_doubtful_login_once_and_a_refused_one_never() {
    for (answer, repeats) in [("\r\nBye.\r\n", 1), ("\r\nAuthentication failed.\r\n", 0)] {
        let mut rig = Rig::open(&LOGIN.replace("true", "false"));
        let mut logins = 0;
        for _ in 0..5 {
            logins += usize::from(logs_in(&mut rig));
            rig.host(answer.as_bytes());
            rig.port().handle_closed(None);
            rig.command("reconnect");
            rig.port().handle_opened(&Opened::Dialled);
        }
        assert_eq!(logins, 1 + repeats, "{answer}");
    }
}

#[test]
fn keys_for_a_call_that_fails_or_is_aborted_reach_no_other_host() {
    for is_aborted in [false, true] {
        let mut rig = Rig::new("");
        rig.command("open a 99");
        rig.types("reload\r");
        if is_aborted {
            rig.command("close");
        } else {
            rig.port()
                .handle_failed(crate::notice::Word::Refused.saying("by a"));
            rig.types("yes\r");
            assert!(rig.view.errands.bell);
        }
        assert!(
            rig.said()
                .contains("7 keys held for this call were dropped")
        );
        rig.connect("b 99");
        assert_eq!(rig.sent(), b"");
    }
}

#[test]
fn with_no_connection_the_keys_that_mean_leave_say_how() {
    let mut rig = Rig::new("");
    rig.presses("ctrl-c ctrl-d");
    assert_eq!(rig.said().matches("Ctrl-] quit leaves").count(), 2);
    rig.connect("b 99");
    assert_eq!(rig.sent(), b"");
}

#[test]
fn a_hosts_own_words_for_a_refusal_and_a_secret_can_be_set() {
    let own_words = "login_refusal = '^Zugang verweigert'\nsecret_prompt = '^Losung! $'";
    for (words, is_known) in [("", false), (own_words, true)] {
        let mut rig = Rig::open(&format!("{LOGIN}\n{words}"));
        assert!(logs_in(&mut rig));
        rig.host(b"\r\nZugang verweigert\r\nLosung! ");
        assert_eq!(rig.port().is_typing_secret(), is_known);

        rig.port().handle_closed(None);
        let is_refused =
            rig.has_had(|event| matches!(event, PortEvent::Trouble(Trouble::LoginRefused)));
        assert_eq!(is_refused, is_known);
    }
}
