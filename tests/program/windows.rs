//! Windows' console, its shell and its folders.

use std::fs::File;
use std::io::Write;
use std::process::Stdio;

use windows_sys::Win32::System::Console::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::{VK_C, VK_Q, VK_UP};

use crate::control::Lab;
use crate::filter::{outcome, piped};
use crate::support::*;

#[test]
fn keys_and_pastes_reach_the_host_and_quit_restores_the_modes() {
    for_each_front(|console, home, flags| {
        let (listener, before) = (Listener::new(), console.modes());
        let mut client = console.teletip(home, &format!("{flags} 127.0.0.1 {}", listener.port));
        let host = listener.accept();
        host.takes_echo();
        let [input, output] = console.modes();
        assert_eq!(input & (ENABLE_LINE_INPUT | ENABLE_PROCESSED_INPUT), 0);
        assert_ne!(input & ENABLE_VIRTUAL_TERMINAL_INPUT, 0);
        assert_ne!(output & ENABLE_VIRTUAL_TERMINAL_PROCESSING, 0);

        console.types("é😀\x1b[1;5C");
        console.press(VK_UP, 0, ENHANCED_KEY);
        console.press(VK_Q, '@' as u16, RIGHT_ALT_PRESSED | LEFT_CTRL_PRESSED);
        console.types("x");
        host.gets("é😀\x1b[1;5C\x1b[A@");
        console.press(VK_C, 3, LEFT_CTRL_PRESSED);
        host.gets("\x03");

        let paste = "@quit ".repeat(2000);
        console.types(&format!("\x1b[200~{paste}\x1b[201~"));
        host.gets(paste);

        console.types("\x1dquit\r");
        assert_eq!(client.exit_code(), Some(0));
        assert_eq!(console.modes(), before);
    });
}

fn for_each_front(body: impl Fn(&Console, &Home, &str)) {
    Console::with(|console| {
        for flags in ["", "--plain"] {
            body(&console, &Home::new(), flags);
        }
    });
}

#[test]
fn a_break_or_a_close_finishes_the_log_and_restores_the_modes() {
    for_each_front(|console, home, flags| {
        for (signal, code) in [(Signal::QUIT, 131), (Signal::HUP, 129)] {
            let (listener, before) = (Listener::new(), console.modes());
            let words = format!("{flags} --log {code} 127.0.0.1 {}", listener.port);
            let mut client = console.teletip(home, &words);
            let host = listener.accept();
            host.send("whole\r\nunfinished");
            let log = || home.read(&code.to_string());
            until(log, |log| log == "whole\n");

            client.signal(signal);
            assert_eq!(client.exit_code(), Some(code));
            assert_eq!(log(), "whole\nunfinished\n");
            assert_eq!(console.modes(), before);
        }
    });
}

#[test]
fn a_filter_s_console_does_not_echo_a_password() {
    Console::with(|console| {
        let (home, listener, before) = (Home::new(), Listener::new(), console.modes());
        let words = format!("127.0.0.1 {}", listener.port);
        let mut client =
            console.teletip_into(&home, &words, File::create(home.path("out")).unwrap());
        let host = listener.accept();
        console.types("visible\r");
        host.gets("visible\r\n");

        host.takes_echo();
        until(
            || console.modes(),
            |[input, _]| input & ENABLE_ECHO_INPUT == 0,
        );
        console.types("canary\r");
        host.gets("canary\r\n");
        let text = console.text();
        assert!(
            text.contains("visible") && !text.contains("canary"),
            "{text}"
        );

        client.signal(Signal::INT);
        assert_eq!(client.exit_code(), Some(130));
        assert_eq!(console.modes(), before);
    });
}

/// Windows echoes a line if echo was on when its read began. Wine decides at each key, so the test above cannot show an
/// early read there. Up does: a read that is under way takes it, and recalls the last line.
#[test]
fn a_filter_does_not_read_its_console_before_a_line_is_begun() {
    Console::with(|console| {
        let (home, listener) = (Home::new(), Listener::new());
        let words = format!("127.0.0.1 {}", listener.port);
        let _client = console.teletip_into(&home, &words, Stdio::null());
        let host = listener.accept();

        console.types("one\r");
        console.press(VK_UP, 0, ENHANCED_KEY);
        console.types("two\r");
        host.gets("one\r\ntwo\r\n");
    });
}

#[test]
fn a_session_takes_an_attached_console_s_keys_and_outlives_it() {
    Console::with(|console| {
        let (lab, listener, before) = (Lab::new(), Listener::new(), console.modes());
        let words = format!("attach --tab 127.0.0.1:{}", listener.port);
        let mut attached = console.teletip(&lab.0, &words);
        let host = listener.accept();
        host.takes_echo();
        until(
            || console.modes(),
            |[input, _]| input & ENABLE_LINE_INPUT == 0,
        );
        console.types("one");
        host.gets("one");
        host.send("answer");
        until(|| console.text(), |text| text.contains("answer"));

        attached.signal(Signal::HUP);
        assert_eq!(attached.exit_code(), Some(129));
        assert_eq!(console.modes(), before);
        lab.prints("ctl send 1 two");
        host.gets("two");
    });
}

#[test]
fn a_send_command_is_cmd_s_line_with_its_quotes() {
    for_each_front(|console, home, flags| {
        home.write("my secret.txt", "can&ary\r\nnotes\r\n");
        let login = r#"[{ expect = 'Password:', send_command = 'type "my secret.txt"' }]"#;
        home.write("c.toml", format!("[defaults]\nlogin = {login}"));

        let listener = Listener::new();
        let words = format!("{flags} --config c.toml 127.0.0.1 {}", listener.port);
        let _client = console.teletip(home, &words);
        let host = listener.accept();
        host.send("Password: ");
        host.gets("can&ary\r\n");
    });
}

#[test]
fn a_proxy_command_carries_the_call_and_ends_with_all_that_it_started() {
    let (home, listener) = (Home::new(), Listener::new());
    std::fs::create_dir(home.path("bin")).unwrap();
    std::fs::copy(TELETIP, home.path("bin/carrier.exe")).unwrap();
    let carrier = r"cmd /C bin\carrier.exe -E --idle 600 {host} {port}";
    home.write("c.toml", format!("[defaults]\nproxy_command = '{carrier}'"));

    let words = format!("--config c.toml --idle 0.01 127.0.0.1 {}", listener.port);
    let mut command = home.command(TELETIP);
    command
        .args(words.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null());
    let mut running = Running(command.spawn().unwrap());

    // The idle time starts when the input ends, so the carrier may take any time to start.
    let mut input = running.0.stdin.take().unwrap();
    input.write_all(b"ping\n").unwrap();
    let host = listener.accept();
    host.gets("ping");
    drop(input);
    assert_eq!(running.exit_code(), Some(0));
    host.gets_close();
}

#[test]
fn a_host_with_a_device_s_name_has_a_log_and_no_session_has_such_a_name() {
    let (home, listener) = (Home::new(), Listener::new());
    let book = format!("hosts.aux.address = '127.0.0.1:{}'", listener.port);
    home.write("c.toml", book);
    let running = piped(&home, "--config c.toml --log {host}.log aux", "");
    listener.accept().send("up\r\n");
    assert_eq!(outcome(running).0, Some(0));
    assert_eq!(home.read("_aux.log"), "up\n");

    let (_, _, errors) = outcome(piped(&home, "ctl list --session nul", ""));
    assert!(errors.contains("for a device"), "{errors}");
}

#[test]
fn the_configuration_is_under_appdata() {
    let home = Home::new();
    let (_, path, _) = outcome(piped(&home, "config path", ""));
    let wanted = home.path(r"APPDATA\teletip\config\config.toml");
    assert_eq!(path.trim_end(), wanted.to_str().unwrap());
}
