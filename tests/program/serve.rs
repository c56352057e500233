//! `teletip serve`, against scripted callers and the client.

use std::io::{BufRead, BufReader, ErrorKind};
use std::net::TcpStream;

use rustix::process::{Pid, Signal, test_kill_process};

use crate::filter::{outcome, piped};
use crate::support::*;

#[test]
fn a_caller_gives_a_size_and_a_valid_term_and_nothing_else() {
    let home = Home::new();
    let (_server, port) = home.serve("", "echo \"$TERM $(stty size) $USER.\"; read x; stty size");
    for (name, term) in [("VT100", "vt100"), ("../x; id", "dumb")] {
        let caller = Host::call(port);
        let environ = b"\xff\xfb\x27\xff\xfa\x27\0\0USER\x01-f root\xff\xf0";
        let answers = b"\xff\xfb\x1f\xff\xfa\x1f\0\x64\0\x1e\xff\xf0\xff\xfb\x18\xff\xfa\x18\0";
        caller.send([&environ[..], answers, name.as_bytes(), b"\xff\xf0"].concat());
        caller.gets(format!("{term} 30 100 .\r\n"));
        caller.send(b"\xff\xfa\x1f\0\x32\0\x14\xff\xf0\r\n");
        assert!(caller.gets_close().ends_with(b"20 50\r\n"));
    }
}

#[test]
fn telnets_functions_act_on_the_terminal_of_a_caller_that_answers_nothing() {
    let home = Home::new();
    let (_server, port) = home.serve(
        "",
        "trap 'echo caught' INT; echo ready; while :; do read x && echo \"<$x>\"; done",
    );
    let caller = Host::call(port);
    caller.gets("ready");
    caller.send(b"no\xff\xf8ax\xff\xf7\r\0b\rc\nd\r\n");
    for line in ["<a>", "<b>", "<c>", "<d>"] {
        caller.gets(line);
    }
    for (command, answer) in [
        (&b"\xff\xf4"[..], &b"caught"[..]),
        (b"\xff\xf6", b"yes]"),
        (b"\xff\xf5", b"\xff\xf2"),
        (b"\xff\xfd\x06", b"\xff\xfb\x06"),
    ] {
        caller.send(command);
        caller.gets(answer);
    }
}

#[test]
fn an_old_telnet_site_hides_a_secret_echoes_when_asked_and_obeys_break() {
    let home = Home::new();
    let script = "read a; printf \"<$a> caf\\303\\251 \"; read go; stty -echo; read b; stty echo; echo ${#b}; \
                  read c; trap 'echo caught; exit' INT; echo \"<$c>\"; while :; do read d; done";
    let (_server, port) = home.serve("--set protocol=old", script);
    let caller = Host::call(port);
    caller.send(b"one\r\x82\n");
    caller.gets("<one> caf? ");
    caller.send("\r\n");
    caller.gets([133]);
    caller.send("sesame\r\n");
    caller.gets([131]);
    caller.gets("6\r\n");
    caller.send(b"\x84two\r\n");
    caller.gets(b"\x84two\r\n<two>\r\n");
    caller.send([129]);
    assert_eq!(caller.gets_close(), b"^Ccaught\r\n");
}

#[test]
fn an_old_telnet_site_opens_with_nothing_and_leaves_the_echo_to_the_caller() {
    let home = Home::new();
    let (_server, port) = home.serve("--set protocol=old", "read a; echo \"<$a>\"");
    let caller = Host::call(port);
    caller.send("one\r\n");
    assert_eq!(caller.gets_close(), b"<one>\r\n");
}

#[test]
fn a_caller_that_refuses_sga_is_given_the_turn() {
    let home = Home::new();
    let (_server, port) = home.serve("", "printf 'name? '; read a; read b; printf $a$b; read c");
    let caller = Host::call(port);
    caller.send(b"\xff\xfe\x01\xff\xfe\x03\xff\xfc\x18\xff\xfc\x1f");
    caller.gets(b"name? \xff\xf9");

    // The program answers the first line with nothing.
    caller.send(b"x\r\n\xff\xf9");
    caller.gets(b"\xff\xf9");
    caller.send(b"y\r\n\xff\xf9");
    caller.gets(b"xy\xff\xf9");
}

#[test]
fn callers_and_idle_time_are_limited() {
    let home = Home::new();
    let (_server, port) = home.serve("--set max_callers=1", "echo ready; cat");
    let first = Host::call(port);
    first.gets("ready");
    Host::call(port).gets("too many callers");

    let (_server, port) = home.serve("--set idle_timeout=0.1", "cat");
    assert!(
        Host::call(port)
            .gets_close()
            .ends_with(b"idle for too long]\r\n")
    );
}

#[test]
fn a_program_that_ignores_a_hang_up_is_killed_when_the_server_stops() {
    let home = Home::new();
    let (mut server, port) =
        home.serve("", "trap '' HUP; echo $$ > pid; echo ready; exec sleep 999");
    let caller = Host::call(port);
    caller.gets("ready");
    server.signal(Signal::TERM);
    assert_eq!(server.exit_code(), Some(0));
    let program = Pid::from_raw(home.read("pid").trim().parse().unwrap()).unwrap();
    assert!(test_kill_process(program).is_err());
}

#[test]
fn the_call_ends_with_the_program_even_if_it_leaves_a_child() {
    let home = Home::new();
    let (_server, port) = home.serve("", "trap '' HUP; cat <&2 & seq 50000");
    assert!(
        Host::call(port)
            .gets_close()
            .ends_with(b"49999\r\n50000\r\n")
    );
}

#[test]
fn rcte_echoes_lines_hides_a_password_and_yields_to_a_raw_program() {
    let home = Home::new();
    let script = "read a; echo \"got $a\"; stty -echo; printf 'Code> '; read b; echo \"${#b} long\"; \
                  stty raw; dd bs=1 count=5 2>/dev/null | tr a-z A-Z; dd bs=1 count=1 2>/dev/null";
    let (_server, port) = home.serve("", script);
    let terminal = home.teletip(&format!("127.0.0.1 {port}"));
    terminal.shows("echo:rcte");
    terminal.types("onx\x7fe\r");
    terminal.shows_that(|text| text.contains("Code>") && text.contains("echo:rcte"));
    terminal.types("canary\rahead");
    let screen = terminal.shows_that(|text| text.contains("AHEAD") && text.contains("echo:remote"));
    assert!(
        screen.contains("\none\ngot one\nCode> 6 long\nAHEAD\n"),
        "{screen}"
    );
    assert!(!terminal.wrote("canary"), "{screen}");
}

#[test]
fn under_rcte_an_interrupt_takes_nothing_from_the_programs_output() {
    let home = Home::new();
    let (_server, port) = home.serve("", "trap 'echo Interrupted' INT; while :; do read a; done");
    let terminal = home.teletip(&format!("127.0.0.1 {port}"));
    terminal.shows("echo:rcte");
    terminal.types("e\x03");
    terminal.shows("\ne^CInterrupted\n");
}

#[test]
fn under_rcte_a_command_or_a_request_gets_its_reset() {
    let home = Home::new();
    let (_server, port) = home.serve("", "cat");
    let caller = Host::call(port);
    caller.send(b"\xff\xfd\x01\xff\xfd\x03\xff\xfc\x18\xff\xfc\x1f");
    caller.gets(b"\xff\xfb\x07");

    let reset = b"\xff\xfa\x07\x0b\0\x18\xff\xf0";
    caller.send(b"\xff\xfd\x07");
    caller.gets(reset);
    caller.send(b"\xff\xf1");
    caller.gets(reset);
    caller.send(b"\xff\xfd\x05");
    caller.gets([&b"\xff\xfc\x05"[..], reset].concat());
}

#[test]
fn a_caller_that_only_stops_sending_gets_its_answer() {
    let home = Home::new();
    let (_server, port) = home.serve("", "read a; sleep 1; echo \"<$a>\"");
    let caller = Host::call(port);
    caller.send(b"abc\xff\xf7d\r\n");
    caller.socket.shutdown(std::net::Shutdown::Write).unwrap();
    caller.gets("<abd>");
}

#[test]
fn a_program_may_exit_with_its_input_unread() {
    let home = Home::new();
    let (_server, port) = home.serve("", "stty -echo; head -n 1 > /dev/null; echo farewell");
    for _ in 0..2 {
        let (code, text, _) = outcome(piped(
            &home,
            &format!("127.0.0.1 {port}"),
            "a line\n".repeat(30_000),
        ));
        assert_eq!(code, Some(0));
        assert!(text.contains("farewell"));
    }
}

#[test]
fn tls_is_verified_against_ca_or_visibly_not_at_all() {
    let home = Home::new();
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap();
    home.write("cert.pem", made.cert.pem());
    home.write("key.pem", made.signing_key.serialize_pem());
    home.write(
        "other.pem",
        rcgen::generate_simple_self_signed(["127.0.0.1".into()])
            .unwrap()
            .cert
            .pem(),
    );

    let (_server, port) = home.serve(
        "--set cert=cert.pem --set key=key.pem",
        "read x; echo \"private $x\"",
    );
    let (code, text, _) = outcome(piped(
        &home,
        &format!("--set ca=cert.pem telnets://127.0.0.1:{port}"),
        "words\n",
    ));
    assert_eq!(code, Some(0), "{text}");
    assert!(text.contains("private words"), "{text}");

    let (code, _, messages) = outcome(piped(
        &home,
        &format!("--set ca=other.pem telnets://127.0.0.1:{port}"),
        "",
    ));
    assert_eq!(code, Some(1), "{messages}");
    assert!(messages.contains("CONNECTION ERROR TLS"), "{messages}");

    home.teletip(&format!(
        "--set verify=false --set tls=true 127.0.0.1 {port}"
    ))
    .shows("TLS UNVERIFIED");
}

#[test]
fn with_no_terminal_it_outlives_a_hang_up() {
    let home = Home::new();
    let (server, port) = home.serve("", "echo ready; cat");
    server.signal(Signal::HUP);
    let caller = Host::call(port);
    caller.gets("ready");
    caller.send("still\r\n");
    caller.gets("still");
}

#[test]
fn text_typed_ahead_under_rcte_shows_at_the_shells_next_prompt() {
    let home = Home::new();
    let (_server, port) = home.serve(
        "",
        "mkfifo go; echo waiting; cat go; PS1='% ' exec bash --norc",
    );
    let terminal = home.teletip(&format!("127.0.0.1 {port}"));
    terminal.shows_that(|text| text.contains("waiting") && text.contains("echo:rcte"));
    terminal.types("ahead");
    terminal.shows("ahead");
    home.write("go", "");
    terminal.shows("% ahead");
}

#[test]
fn a_caller_that_echoes_for_itself_from_the_start_cannot_make_a_password_show() {
    let home = Home::new();
    let (_server, port) = home.serve("", "stty -echo; echo ready; read a; echo \"${#a} long\"");
    let caller = Host::call(port);
    caller.send(b"\xff\xfe\x01\xff\xfc\x18\xff\xfc\x1f");
    caller.gets("ready\r\n");
    caller.send(b"\xff\xfd\x01canary\r\n");
    assert_eq!(caller.gets_close(), b"\xff\xfc\x016 long\r\n");
}

/// A server that starts under a limit of the shell's `ulimit`.
fn serve_under(home: &Home, limit: &str, script: &str) -> (Running, u16) {
    let line = format!("ulimit {limit} && exec \"$0\" serve --listen 0 -- sh -c \"$1\" 2> reports");
    let server = Running(
        home.command("sh")
            .args(["-c", &line, TELETIP, script])
            .spawn()
            .unwrap(),
    );

    let reports = until(|| home.read("reports"), |reports| reports.contains('\n'));
    let (_, port) = reports
        .lines()
        .next()
        .unwrap()
        .split_once("LISTENING on 127.0.0.1:")
        .unwrap();
    (server, port.parse().unwrap())
}

/// Calls all at once. Returns the sockets, and how many were served. Each of the rest must be told that it is not.
fn crowd(port: u16, count: usize) -> (Vec<TcpStream>, usize) {
    let callers: Vec<_> = (0..count)
        .map(|_| TcpStream::connect(("127.0.0.1", port)).unwrap())
        .collect();
    let mut served = 0;

    for caller in &callers {
        caller.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut line = Vec::new();
        BufReader::new(caller).read_until(b'\n', &mut line).unwrap();

        let is_served = line.ends_with(b"ready\r\n");
        assert!(
            is_served || line.ends_with(b"too many callers; try again later]\r\n"),
            "{}",
            line.escape_ascii()
        );
        served += usize::from(is_served);
    }
    (callers, served)
}

#[test]
fn a_low_soft_limit_on_open_files_is_raised() {
    let home = Home::new();
    let (_server, port) = serve_under(&home, "-Sn 32", "echo ready; exec cat");
    assert_eq!(crowd(port, 40).1, 40);
}

#[test]
fn past_the_hard_limit_those_that_fit_are_served_and_the_rest_are_told() {
    let home = Home::new();
    let (_server, port) = serve_under(&home, "-n 64", "echo ready; exec cat");

    let (_callers, served) = crowd(port, 80);
    assert!(served >= 5, "{served}");
    assert!(
        home.read("reports")
            .contains(&format!("leaves room for {served} callers")),
        "{}",
        home.read("reports")
    );
}

#[test]
#[cfg(target_os = "linux")]
fn the_program_gets_the_limit_that_the_server_was_given() {
    let home = Home::new();
    let (_server, port) = serve_under(&home, "-Sn 100", "read x; echo \"limit $(ulimit -Sn).\"");
    let caller = Host::call(port);
    caller.send("\r\n");
    caller.gets("limit 100.");
}

#[test]
fn a_timed_out_caller_that_does_not_read_is_reset() {
    let home = Home::new();
    let (_server, port) = home.serve(
        "--set idle_timeout=1",
        "exec yes 'more than any socket holds'",
    );
    let caller = TcpStream::connect(("127.0.0.1", port)).unwrap();

    let error = until(|| caller.take_error().unwrap(), Option::is_some).unwrap();
    assert_eq!(error.kind(), ErrorKind::ConnectionReset);
}
