//! The full screen and `--plain`, against scripted hosts.

use std::time::Duration;

use rustix::process::Signal;
use socket2::SockRef;

use crate::support::*;

#[test]
fn a_session_follows_a_resize_and_hands_the_terminal_back() {
    let home = Home::new();
    let (mut terminal, host) = home.connect("");
    host.takes_echo();
    host.send(b"\xff\xfd\x1f\x1b[1;31mlogin:\x1b[m \xe8\xaa\x9e!");
    terminal.shows("login: 語!");
    until(|| terminal.before_cursor(), |text| text == "login: 語 !");
    terminal.types("joe\r");
    host.gets("joe\r\n");
    terminal.resize(90, 30);
    host.gets(b"\xff\xfa\x1f\0\x5a\0\x18\xff\xf0");
    terminal.resize(100, 40);
    host.gets(b"\xff\xfa\x1f\0\x64\0\x22\xff\xf0");
    host.send("\rlogin: ab");
    terminal.shows("login: ab!");
    terminal.types("last\x1dquit\r");
    assert_eq!(
        (terminal.process.exit_code(), host.gets_close()),
        (Some(0), b"last".into())
    );
    terminal.is_handed_back();
}

#[test]
fn a_signal_hands_the_terminal_back() {
    for (signal, code) in [(Signal::TERM, 143), (Signal::HUP, 129)] {
        let (mut terminal, _host) = Home::new().connect("");
        terminal.process.signal(signal);
        assert_eq!(terminal.process.exit_code(), Some(code));
        terminal.is_handed_back();
    }
}

#[test]
fn z_suspends_and_fg_resumes() {
    let home = Home::new();
    let listener = Listener::new();
    let script = format!(
        "set -m; {TELETIP} 127.0.0.1 {}; echo in the shell; read x; fg",
        listener.port
    );
    let terminal = Terminal::run(&home, "sh", &["-c", &script]);
    let host = listener.accept();
    host.send("before");
    terminal.shows("before");
    terminal.command("z");
    terminal.shows("in the shell");
    terminal.is_handed_back();
    terminal.types("\n");
    terminal.shows("before");
    terminal.types("after\r");
    host.gets("after\r\n");
}

#[test]
fn a_failed_call_leaves_the_program_usable_and_a_reset_keeps_the_text() {
    let home = Home::new();
    let listener = Listener::new();
    let refusing = RefusingPort::new();
    let terminal = home.teletip(&format!("127.0.0.1 {}", refusing.port));
    terminal.shows("REFUSED");
    terminal.types(&format!("@o 127.0.0.1 {}\r", listener.port));
    let mut socket = listener.next_call();
    std::io::Write::write_all(&mut socket, b"last words").unwrap();
    terminal.shows("last words");
    SockRef::from(&socket)
        .set_linger(Some(Duration::ZERO))
        .unwrap();
    drop(socket);
    assert!(terminal.shows("CONNECTION ERROR").contains("last words"));
}

#[test]
fn a_synch_drops_text_and_keeps_commands() {
    let (terminal, host) = Home::new().connect("");
    SockRef::from(&host.socket)
        .send_out_of_band(b"stale\xff\xfd\x96\xff\xf2")
        .unwrap();
    host.send("fresh");
    host.gets(b"\xff\xfc\x96");
    terminal.shows("fresh");
    assert!(!terminal.wrote("stale"));
}

#[test]
fn a_tab_works_behind_and_its_closing_frees_the_socket() {
    let home = Home::new();
    let other = Listener::new();
    let (terminal, _first) = home.connect(&format!("--tab 127.0.0.1:{}", other.port));
    let second = other.accept();
    second.send(b"behind\xff\xfd\x96");
    second.gets(b"\xff\xfc\x96");
    terminal.shows("●*");
    terminal.types("\x1b2");
    terminal.shows("behind");
    terminal.types("\x1bwy");
    assert_eq!(second.gets_close(), b"");
}

#[test]
fn keys_pass_a_flood_and_a_long_burst_of_keys_is_whole() {
    let (terminal, host) = Home::new().connect("");
    host.takes_echo();
    let mut socket = host.socket.try_clone().unwrap();
    std::thread::spawn(move || {
        while std::io::Write::write_all(&mut socket, &b"flood\r\n".repeat(999)).is_ok() {}
    });
    terminal.shows("flood");
    let keys = "0123456789é".repeat(1000);
    terminal.types(&format!("{keys}\x1b[200~@c\n{keys}\x1b[201~!"));
    host.gets(format!("{keys}@c\r\n{keys}!"));
}

#[test]
fn two_teletips_talk() {
    let home = Home::new();
    let wild = home.teletip("");
    let caller = home.teletip("");
    wild.shows("xmit:");
    caller.shows("xmit:");
    wild.types("@s d w\r");
    caller.command(&format!("open {}", wild.listening_address()));
    caller.types("hello\r");
    wild.shows("hello");
    wild.types("and to you\r");
    caller.shows("and to you");
}

#[test]
fn it_redials_and_logs_in_with_a_commands_answer() {
    let home = Home::new();
    let listener = Listener::new();
    let login = "[{ expect = 'Password:', send_command = 'echo can$((1+1))ary; echo notes' }]";
    home.write(
        "c.toml",
        format!(
            "[hosts.sw]\naddress = '127.0.0.1:{}'\nreconnect = true\nlogin = {login}",
            listener.port
        ),
    );
    let terminal = home.teletip("--config c.toml sw");
    for _ in 0..2 {
        let host = listener.accept();
        host.send("Password:");
        host.gets("can2ary\r\n");
        host.send("\r\nsw#");
    }
    terminal.shows_that(|text| text.matches("sw#").count() == 2);
    assert!(!terminal.wrote("can2ary"));
    assert!(!terminal.text().contains("notes"));
}

#[test]
fn the_demo_misbehaves_and_the_inspector_says_how() {
    let home = Home::new();
    let terminal = home.teletip("--demo");
    terminal.shows("exec>");
    terminal.types("faults\r");
    for (title, finding) in [
        ("1 of 3", "SB TSPEED SEND"),
        ("2 of 3", "×983 DO 99"),
        ("3 of 3", "FAULT SB TTYPE has had no end"),
    ] {
        terminal.shows(title);
        terminal.types("\r");
        terminal.shows(finding);
    }
}

#[test]
fn the_demo_gives_the_tour() {
    let home = Home::new();
    let terminal = home.teletip("--demo");
    terminal.shows("SB NAWS");
    terminal.types("tour\r");
    for (title, mode) in [
        ("1 of 4", "echo:remote"),
        ("2 of 4", "echo:local"),
        ("3 of 4", "echo:remote"),
        ("4 of 4", "echo:rcte"),
    ] {
        terminal.shows_that(|text| text.contains(title) && text.contains(mode));
        terminal.types("hello\r");
    }
    terminal.shows("The tour is over");
    terminal.types("gripe it broke\r");
    terminal.shows("The report has");
    terminal.types("quit\r");
    terminal.shows("CLOSED by executive");
}

#[test]
fn plain_is_one_stream_with_commands_and_ends_with_its_host() {
    let (mut terminal, host) = Home::new().connect("--plain");
    host.send("\x1b]52;c;eA==\x07login: ");
    terminal.shows("login:");
    terminal.command("send ayt");
    host.gets(b"\xff\xf6");
    terminal.types("jox\x7fe\r");
    host.gets("joe\r\n");
    drop(host);
    terminal.shows("login:\nSENT AYT\nlogin: joe\nCLOSED");
    assert_eq!(terminal.process.exit_code(), Some(0));
    assert!(!terminal.wrote("]52"));
    assert!(!terminal.wrote("?1049h"));
    terminal.is_handed_back();
}

#[test]
fn no_color_is_honoured() {
    let home = Home::new();
    let listener = Listener::new();
    let terminal = Terminal::run(
        &home,
        "env",
        &[
            "NO_COLOR=1",
            TELETIP,
            "--theme=dark",
            &format!("127.0.0.1:{}", listener.port),
        ],
    );
    listener.accept().send("\x1b[31;44mred");
    terminal.shows("red");
    for colour in ["38;", "48;", "[31m"] {
        assert!(!terminal.wrote(colour), "{colour}");
    }
}

#[test]
fn a_theme_with_its_own_background_colours_the_cursor_until_the_end() {
    let (terminal, _host) = Home::new().connect("");
    terminal.command("theme light");
    until(|| terminal.wrote("\x1b]12;#262626\x07"), |&is_set| is_set);
    assert!(!terminal.wrote("\x1b]112"));

    terminal.command("quit");
    until(
        || terminal.wrote("\x1b]112\x07"),
        |&is_restored| is_restored,
    );
}

#[test]
fn the_terminal_is_sent_only_what_it_can_show() {
    for (variable, flag, written, unwritten) in [
        (
            "TERM=xterm-256color",
            "--theme=default",
            "1;30mdark",
            "38;2",
        ),
        ("COLORTERM=truecolor", "--set=colors=16", "91mend", "38;"),
        ("TERM=vt220", "--theme=default", "--", "─"),
        ("NO_COLOR=1", "--plain", "[1mdark", "38;"),
        ("TERM=dumb", "--theme=default", "darkend", "\x1b"),
    ] {
        let home = Home::new();
        let listener = Listener::new();
        let address = format!("127.0.0.1:{}", listener.port);
        let terminal = Terminal::run(&home, "env", &[variable, TELETIP, flag, &address]);
        let host = listener.accept();
        host.send("\x1b[1;30mdark\x1b[0;38;2;255;100;0mend");

        terminal.shows("darkend");
        until(
            || (written, terminal.wrote(written)),
            |&(_, is_written)| is_written,
        );
        assert!(!terminal.wrote(unwritten), "{variable}");
    }
}

#[test]
fn a_row_that_is_edited_a_little_at_a_time_stays_right() {
    let (terminal, host) = Home::new().connect("");
    host.takes_echo();
    for (edit, row) in [
        ("$ ", "$"),
        ("a", "$ a"),
        ("語", "$ a語"),
        ("bc", "$ a語bc"),
        ("\x08 \x08", "$ a語b"),
        ("\x1b[4D\x1b[P", "$ 語b"),
        ("x", "$ x b"),
        ("\r\x1b[K#", "#"),
    ] {
        terminal.types("k");
        host.gets("k");
        host.send(edit);
        terminal.shows_that(|text| text.lines().nth(1) == Some(row));
    }
}

#[test]
fn the_keypad_is_the_hosts_except_in_a_command() {
    let (mut terminal, host) = Home::new().connect("");
    host.takes_echo();
    host.send("\x1b=");
    for (keys, is_the_hosts) in [("", true), ("\x1bOu\x1bOM\x1d", false), ("\x03", true)] {
        terminal.types(keys);
        until(
            || terminal.has_application_keypad(),
            |&mode| mode == is_the_hosts,
        );
    }
    host.gets("\x1bOu\x1bOM");
    terminal.process.signal(Signal::TERM);
    assert_eq!(terminal.process.exit_code(), Some(143));
    terminal.is_handed_back();
}

#[test]
fn a_command_that_asks_on_the_terminal_or_prints_nothing_stops_the_login() {
    for (command, cause) in [
        ("echo Master: > /dev/tty; read a < /dev/tty", "asks"),
        ("true", "nothing"),
    ] {
        let home = Home::new();
        home.write(
            "c.toml",
            format!("[defaults]\nlogin = [{{ expect = 'Password:', send_command = '{command}' }}]"),
        );
        let (terminal, host) = home.connect("--config c.toml");
        host.send("Password:");
        terminal.shows(cause);
        terminal.types("\x1dquit\r");
        assert!(host.gets_close().is_empty());
        assert!(!terminal.wrote("Master"));
    }
}

#[test]
fn the_executive_links_two_tabs() {
    let home = Home::new();
    let terminal = home.teletip("");
    terminal.command("network-virtual-tip-executive");
    terminal.shows("exec>");
    terminal.types("link 2\r");
    terminal.shows("Port 2 is not at the executive");

    terminal.command("network-virtual-tip-executive");
    terminal.shows_that(|text| text.contains("exec>") && !text.contains("Port 2 is not"));
    terminal.types("link 1\r");
    terminal.shows("Linked to port 1");
    terminal.types("are you there\r");
    terminal.shows("are you there\n2>");

    terminal.command("tab 1");
    terminal.shows("2> are you there\n1>");
    terminal.types("yes\r");
    terminal.shows("1> yes\n1>");
    terminal.types("\x03");
    terminal.shows("The link is broken");
    terminal.command("tab 2");
    terminal.shows("1> yes\n2>\nThe link is broken");
}

#[test]
fn the_listen_setting_makes_a_tab_wild_from_the_start() {
    let home = Home::new();
    let terminal = home.teletip("--set listen=0");
    let caller = home.teletip(&terminal.listening_address());
    caller.shows("OPEN");
    caller.types("hello\r");
    terminal.shows("hello");
}
