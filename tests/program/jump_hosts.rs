//! Calls through proxies: scripted ones, microsocks and OpenSSH.

use std::io::Write;
use std::net::TcpStream;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Stdio};

use crate::support::*;

/// teletip in a pipe, with this as its input.
fn piped(home: &Home, settings: &[&str], address: &str, input: &str) -> Child {
    let mut command = home.command(TELETIP);
    for setting in settings {
        command.args(["--set", setting]);
    }
    let path = format!(
        "{}:{}",
        home.path("").display(),
        std::env::var("PATH").unwrap()
    );
    command.arg(address).env("PATH", path).env("GATE", "sesame");
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());

    let mut child = command.spawn().unwrap();
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child
}

#[track_caller]
fn fails_with(client: Child, words: &str) {
    let output = client.wait_with_output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(
        said.contains(words) && !said.contains("sesame") && !said.contains("debug"),
        "{said}"
    );
    assert_eq!(output.status.code(), Some(1), "{said}");
}

#[track_caller]
fn prints(client: Child, text: &str) {
    let output = client.wait_with_output().unwrap();
    assert!(
        output.status.success() && output.stdout == text.as_bytes(),
        "{output:?}"
    );
}

fn local(port: u16) -> String {
    format!("127.0.0.1:{port}")
}

#[test]
fn an_http_proxy_gets_the_password_and_the_text_behind_its_answer_is_kept() {
    let (home, listener, host) = (Home::new(), Listener::new(), Listener::new());
    let proxy = format!("proxy=http://ann@{}", local(listener.port));
    let client = piped(
        &home,
        &[&proxy, "proxy_password={send_env='GATE'}"],
        &local(host.port),
        "",
    );

    let proxy = listener.accept();
    proxy.gets(format!("CONNECT {} HTTP/1.1\r\n", local(host.port)));
    proxy.gets("Basic YW5uOnNlc2FtZQ==\r\n\r\n");
    proxy.send("HTTP/1.0 200 OK\r\nVia: gate\r\n\r\nhello");
    drop(proxy);
    prints(client, "hello");
}

#[test]
fn a_failed_proxy_is_quoted_and_not_gone_round() {
    let (home, listener, host) = (Home::new(), Listener::new(), Listener::new());
    let setting = format!("proxy=http://{}", local(listener.port));
    for (answer, words) in [
        ("HTTP/1.1 403 Not for you\r\n\r\n", "403 Not for you"),
        ("HTTP/1.1 407 Who\r\n\r\n", "proxy_password"),
        ("SSH-2.0-other\r\n", "not usable HTTP: SSH-2.0-other"),
        (&"x".repeat(17 << 10), "not usable HTTP"),
        ("", "hung up"),
    ] {
        let client = piped(&home, &[&setting], &local(host.port), "");
        let proxy = listener.accept();
        proxy.gets("\r\n\r\n");
        proxy.send(answer);
        drop(proxy);
        fails_with(client, words);
    }

    for (settings, words) in [
        (
            &[&setting, "proxy_command=cat"][..],
            "set one of them to none",
        ),
        (&["proxy_command=./absent"], "cannot be started"),
        (
            &["proxy_command=sh -c 'echo No Way to $0 >&2; exit 3' {host}"],
            "sh: No Way to 127.0.0.1",
        ),
        (
            &["proxy_command=sh -c 'read key; echo Too Late >&2; exit 3'"],
            "sh: Too Late",
        ),
    ] {
        fails_with(piped(&home, settings, &local(host.port), "key\n"), words);
    }
    assert!(host.socket.accept().is_err());
}

#[test]
fn a_question_through_askpass_is_a_pop_up_or_a_prompt_and_fails_in_a_pipe() {
    let (home, host) = (Home::new(), Listener::new());
    home.write(
        "gate",
        r#"word=$("$SSH_ASKPASS" 'Gate password:'); echo "length ${#word}"; cat"#,
    );
    home.write("config.toml", "[defaults]\nproxy_command = ['sh', 'gate']");

    for (flag, prompt) in [
        ("", "what you type is not shown"),
        ("--plain", "answer (not shown)"),
    ] {
        let terminal = home.teletip(&format!("--config config.toml {flag} {}", local(host.port)));
        terminal.shows(prompt);
        terminal.types("sesame\r");
        terminal.shows("length 6");
        assert!(!terminal.wrote("sesame"));
    }

    let command = "proxy_command=sh gate";
    fails_with(
        piped(&home, &[command], &local(host.port), ""),
        "It asks: Gate password:",
    );
    let stored = [command, "proxy_password={send_command='echo sesame'}"];
    home.write("gate", r#""$SSH_ASKPASS" Password: | wc -c | tr -d ' \n'"#);
    prints(piped(&home, &stored, &local(host.port), ""), "7");
}

/// Starts a server on a free port, which `words` are made from.
fn daemon(home: &Home, program: &str, words: impl Fn(u16) -> String) -> (Running, u16) {
    let port = Listener::new().port;
    let mut command = home.command(program);
    command.args(words(port).split(' ')).stderr(Stdio::null());
    let server = Running(command.spawn().unwrap());
    until(|| TcpStream::connect(local(port)), Result::is_ok).unwrap();
    (server, port)
}

#[test]
#[ignore = "needs microsocks"]
fn microsocks_carries_a_call_for_the_right_password() {
    let (home, listener, closed) = (Home::new(), Listener::new(), RefusingPort::new());
    let (_server, port) = daemon(&home, "microsocks", |port| {
        format!("-i 127.0.0.1 -p {port} -u ann -P sesame")
    });
    let proxy = format!("proxy=socks5://ann@{}", local(port));

    let terminal = home.teletip(&format!("--set {proxy} {}", local(listener.port)));
    terminal.shows("what you type is not shown");
    terminal.types("sesame\r");
    let host = listener.accept();
    host.takes_echo();
    terminal.command("send sync");
    host.gets(b"\xff\xf2");

    let call = |password| piped(&home, &[&proxy, password], &local(closed.port), "");
    fails_with(call("proxy_password={send='wrong'}"), "check the user");
    fails_with(
        call("proxy_password={send_env='GATE'}"),
        "Connection refused",
    );
}

/// An sshd, and in the home folder an `ssh` that has a key for it. Returns the `proxy` setting too.
fn bastion(home: &Home, passphrase: &str, options: &str) -> (Running, String) {
    // sshd wants this folder only when it runs as root.
    let _ = std::fs::create_dir_all("/run/sshd");
    for (key, passphrase) in [("host_key", ""), ("user_key", passphrase)] {
        let mut command = home.command("ssh-keygen");
        command.args(["-q", "-t", "ed25519", "-N", passphrase, "-f", key]);
        assert!(command.status().unwrap().success());
    }

    let folder = home.path("").display().to_string();
    home.write("sshd.conf", format!("HostKey {folder}/host_key\nAuthorizedKeysFile {folder}/user_key.pub\nStrictModes no\nPidFile none\nPasswordAuthentication no\nKbdInteractiveAuthentication no\n"));
    home.write(
        "ssh.conf",
        format!("IdentityFile {folder}/user_key\nUserKnownHostsFile {folder}/known\n{options}"),
    );
    home.write("ssh", "#!/bin/sh\nexec /usr/bin/ssh -F ssh.conf \"$@\"");
    std::fs::set_permissions(home.path("ssh"), PermissionsExt::from_mode(0o755)).unwrap();

    let words = |port| format!("-D -f {folder}/sshd.conf -o ListenAddress={}", local(port));
    let (server, port) = daemon(home, "/usr/sbin/sshd", words);
    (server, format!("proxy=ssh://{}", local(port)))
}

fn on_terminal(home: &Home, words: &str) -> Terminal {
    Terminal::run(
        home,
        "sh",
        &["-c", &format!("PATH=$HOME:$PATH exec {TELETIP} {words}")],
    )
}

#[test]
#[ignore = "needs openssh-server"]
fn ssh_asks_in_a_pop_up_and_is_run_again_to_reconnect() {
    let (home, listener) = (Home::new(), Listener::new());
    let (_server, proxy) = bastion(&home, "sesame", "");
    let address = local(listener.port);
    fails_with(
        piped(&home, &[&proxy], &address, ""),
        "The authenticity of host",
    );

    let terminal = on_terminal(
        &home,
        &format!("--set {proxy} --set reconnect=true {address}"),
    );
    terminal.shows("give up the call");
    terminal.types("yes\r");
    for word in ["OPEN", "RESTORED"] {
        terminal.shows("what you type is not shown");
        terminal.types("sesame\r");
        let _silent_host = listener.accept();
        terminal.shows(word);
    }

    terminal.shows("what you type is not shown");
    terminal.types("\x03");
    terminal.shows_that(|text| text.contains("no longer calling") && !text.contains("give up"));
    assert!(!terminal.wrote("sesame"));
}

#[test]
#[ignore = "needs openssh-server"]
fn ssh_carries_tls_and_the_last_keys_and_is_quoted_when_it_fails() {
    for sharing in [
        "",
        "ControlMaster auto\nControlPath shared\nControlPersist 1",
    ] {
        let (home, listener, closed) = (Home::new(), Listener::new(), RefusingPort::new());
        let (_server, proxy) = bastion(&home, "", &format!("StrictHostKeyChecking no\n{sharing}"));

        let client = piped(&home, &[&proxy], &local(listener.port), "last\n\x1dquit\n");
        assert_eq!(listener.accept().gets_close(), b"last\r\n");
        prints(client, "");
        fails_with(piped(&home, &[&proxy], &local(closed.port), ""), "open");

        let made = rcgen::generate_simple_self_signed(["127.0.0.1".into()]).unwrap();
        home.write("host.pem", made.cert.pem());
        home.write("key.pem", made.signing_key.serialize_pem());
        let (_host, port) = home.serve("--set cert=host.pem --set key=key.pem", "printf secure");
        let address = format!("telnets://{}", local(port));
        prints(
            piped(&home, &[&proxy, "ca=host.pem"], &address, ""),
            "secure",
        );
    }
}
