//! `teletip run`.

use crate::filter::{outcome, piped};
use crate::support::*;

/// A book of the hosts a and b.
fn two_hosts(home: &Home) -> (Listener, Listener) {
    let (a, b) = (Listener::new(), Listener::new());
    let entry =
        |name, port| format!("[hosts.{name}]\naddress = '127.0.0.1:{port}'\nprompt = '^r1#$'\n");
    home.write("book.toml", entry("a", a.port) + &entry("b", b.port));
    (a, b)
}

fn answers_show(listener: &Listener, output: &str) -> Host {
    let host = listener.accept();
    host.send("r1#");
    host.gets("show\r\n");
    host.send(format!("show\r\n{output}\r\nr1#"));
    host
}

#[test]
fn hosts_are_printed_in_the_order_given_whichever_ends_first() {
    let home = Home::new();
    let (a, b) = two_hosts(&home);
    let running = piped(&home, "--config book.toml run a b -c show", "");
    answers_show(&b, "second").gets_close();
    let _a = answers_show(&a, "first");
    let (code, text, _) = outcome(running);
    assert_eq!(
        (code, &*text),
        (Some(0), "=== a ===\nfirst\n=== b ===\nsecond\n")
    );
}

#[test]
fn a_host_that_fails_keeps_its_old_file() {
    let home = Home::new();
    let (a, b) = two_hosts(&home);
    home.write("b.txt", "good");
    let running = piped(
        &home,
        "--config book.toml run a b --file - --out .",
        b"\xff\xfes\0h\0o\0w\0\r\0\n\0",
    );
    let _hosts = (answers_show(&a, "new"), answers_show(&b, "% Invalid input"));

    let (code, _, errors) = outcome(running);
    assert!(
        code == Some(1) && errors.contains("b: show: % Invalid input"),
        "{errors}"
    );
    assert_eq!([home.read("a.txt"), home.read("b.txt")], ["new\n", "good"]);
}

#[test]
fn ctrl_c_prints_what_is_finished_and_names_it() {
    let home = Home::new();
    let (a, _silent) = two_hosts(&home);
    let mut command = home.command(TELETIP);
    command.args("--config book.toml run b a -c show --out .".split(' '));
    let errors = std::fs::File::create(home.path("errors")).unwrap();
    let mut running = Running(command.stderr(errors).spawn().unwrap());

    let _a = answers_show(&a, "up");
    until(|| home.read("a.txt"), |text| text == "up\n");
    running.signal(Signal::INT);
    assert_eq!(running.exit_code(), Some(130));
    assert!(
        home.read("errors")
            .contains("1 host unfinished; finished: a")
    );
}

#[test]
#[ignore = "needs FRRouting's ripd, from the package frr, and root to start it"]
#[cfg(unix)]
fn a_real_router_s_prompt_and_pager_need_no_profile() {
    use std::net::TcpStream;
    use std::os::unix::fs::PermissionsExt;
    use std::process::Stdio;

    use serde_json::Value;

    let (home, port) = (Home::new(), Listener::new().port);
    // The daemon gives up root. With no `router rip`, it routes nothing.
    std::fs::set_permissions(home.path(""), PermissionsExt::from_mode(0o777)).unwrap();
    home.write(
        "rip.conf",
        "hostname edge\npassword canary\nservice terminal-length 10\n",
    );
    let mut ripd = home.command("/usr/lib/frr/ripd");
    ripd.args(["-A", "127.0.0.1", "-P", &port.to_string()])
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    for (flag, name) in [
        ("-f", "rip.conf"),
        ("-i", "pid"),
        ("-z", "zebra"),
        ("--vty_socket", ""),
    ] {
        ripd.arg(flag).arg(home.path(name));
    }
    let _ripd = Running(ripd.spawn().unwrap());
    until(
        || TcpStream::connect(("127.0.0.1", port)).is_ok(),
        |&is_up| is_up,
    );

    home.write(
        "book.toml",
        "[defaults]\nlogin = [{ expect = 'Password:', send = 'canary' }]",
    );
    let words = format!("--config book.toml run 127.0.0.1:{port} --json -c list -c nonsense");
    let (code, text, _) = outcome(piped(&home, &words, ""));
    let records: Vec<Value> = text
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let listing = records[0]["output"].as_str().unwrap();
    assert!(
        listing.lines().count() > 20 && !listing.contains("More") && !listing.contains("edge>"),
        "{text}"
    );
    assert_eq!((code, &records[1]["ok"]), (Some(1), &Value::Bool(false)));
}
