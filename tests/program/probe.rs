//! `teletip probe` over real connections. Its checks are tested on a virtual clock, beside their code.

#[cfg(unix)]
use std::os::fd::OwnedFd;
use std::process::Stdio;

#[cfg(unix)]
use serde_json::Value;

use crate::support::*;

#[cfg(unix)]
const GREETER: &str = "echo Welcome; exec cat";

#[cfg(unix)]
fn assert_all_pass(output: &std::process::Output) {
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let checks = report["checks"].as_array().unwrap();
    let passes = checks.iter().filter(|check| check["result"] == "pass");
    assert_eq!(passes.count(), 12, "{report:#}");
    assert_eq!(output.status.code(), Some(0));
}

#[test]
#[cfg(unix)]
fn serve_passes_under_its_name_in_the_host_book() {
    let home = Home::new();
    let (_server, port) = home.serve("", GREETER);
    home.write(
        "book.toml",
        format!("[hosts.ours]\naddress = \"127.0.0.1:{port}\""),
    );

    let mut probe = home.command(TELETIP);
    probe.args(["probe", "ours", "--json", "--config", "book.toml"]);
    assert_all_pass(&probe.output().unwrap());
}

#[test]
fn a_failed_check_gives_3_and_a_pipe_gets_no_colour() {
    let (home, listener) = (Home::new(), Listener::new());
    let mut probe = home.command(TELETIP);
    probe.args(["probe", "127.0.0.1", &listener.port.to_string()]);
    let probe = probe.stdout(Stdio::piped()).spawn().unwrap();

    let mut socket = listener.next_call();
    drop(listener);
    std::io::Write::write_all(&mut socket, b"bare\rCR").unwrap();
    socket.shutdown(std::net::Shutdown::Write).unwrap();

    let output = probe.wait_with_output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("\nfail    line-ends"), "{text}");
    assert_eq!(output.status.code(), Some(3));
}

#[test]
fn no_connection_gives_1_and_no_report() {
    let (home, closed) = (Home::new(), RefusingPort::new());
    let mut probe = home.command(TELETIP);
    probe.args(["probe", "--json", "127.0.0.1", &closed.port.to_string()]);

    let output = probe.output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("nothing listens"));
    assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0));
}

#[test]
#[ignore = "needs inetutils-telnetd"]
#[cfg(unix)]
fn gnu_telnetd_passes() {
    let (home, listener) = (Home::new(), Listener::new());
    let mut probe = home.command(TELETIP);
    probe.args(["probe", "--json", "127.0.0.1", &listener.port.to_string()]);
    let probe = probe.stdout(Stdio::piped()).spawn().unwrap();

    home.write("login", GREETER);
    let login = format!("/bin/sh {}", home.path("login").display());
    let socket = OwnedFd::from(listener.next_call());
    let mut telnetd = home.command("/usr/sbin/telnetd");
    telnetd.args(["-h", "-E", &login]);
    telnetd.stdin(socket.try_clone().unwrap()).stdout(socket);
    let _server = Running(telnetd.spawn().unwrap());

    assert_all_pass(&probe.wait_with_output().unwrap());
}
