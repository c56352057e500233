//! Trials with programs from system packages. `.ci/run` installs them and runs these.

use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use crate::files::{copy_tape, reel};
use crate::support::*;

const SHELL: &str = "PS1='ready> ' exec bash --norc";

/// teletip at a shell under GNU telnetd, which is started on the accepted socket as inetd would.
///
/// On Linux telnetd reads and writes the terminal's modes while it negotiates, and misses later changes. So the shell,
/// which sets modes of its own, waits behind a prompt until that is over. Ctrl-C must work even if cargo ignores it.
fn under_telnetd(home: &Home, flags: &[&str]) -> (Terminal, Running) {
    let folder = home.path("");
    let script = format!(
        "cd {}; printf name:; read name; exec env --default-signal sh -c \"{SHELL}\"",
        folder.display()
    );
    home.write("login", script);
    let listener = Listener::new();
    let login = format!("/bin/sh {}", home.path("login").display());
    let terminal = home.teletip(&format!("127.0.0.1 {}", listener.port));
    let socket = OwnedFd::from(listener.next_call());
    let mut command = home.command("/usr/sbin/telnetd");
    command
        .args(flags)
        .args(["-h", "-E", &login])
        .stdin(socket.try_clone().unwrap())
        .stdout(socket);
    let server = Running(command.spawn().unwrap());
    let modes = if flags.contains(&"-l") {
        "echo:local  xmit:line"
    } else {
        "echo:remote  xmit:char"
    };
    terminal.shows_that(|text| text.contains("name:") && text.contains(modes));
    terminal.types("guest\r");
    terminal.shows("ready>");
    (terminal, server)
}

/// Every piece of advice names a `SET`. The last command's message shows that those before it have been drawn.
fn assert_no_advice(terminal: &Terminal) {
    terminal.command("set keepalive 77");
    terminal.shows("77");
    assert!(!terminal.wrote("try SET"), "{}", terminal.text());
}

fn edit_with_vi(home: &Home, terminal: &Terminal) {
    terminal.types("clear; vi -u NONE -N note\r");
    terminal.shows("~\n~");
    terminal.types("ione\rtwo\x1bkAx\x1b:wq\r");
    until(|| home.read("note"), |note| note == "onex\ntwo\n");
}

#[test]
#[ignore = "needs inetutils-telnetd and vim-tiny"]
fn telnetd_runs_vi_and_follows_a_resize() {
    let home = Home::new();
    let (terminal, _server) = under_telnetd(&home, &[]);
    terminal.resize(100, 40);
    terminal.types("until [ \"$(stty size)\" = '34 100' ]; do sleep .1; done; echo $((6*7))\r");
    terminal.shows("42\nready>");
    edit_with_vi(&home, &terminal);
    assert_no_advice(&terminal);
}

#[test]
#[ignore = "needs inetutils-telnetd and vim-tiny"]
fn telnetd_in_linemode_runs_cat_a_shell_and_vi() {
    let home = Home::new();
    let (terminal, _server) = under_telnetd(&home, &["-l"]);
    terminal.types("clear; echo $((6*7)); cat\r");
    terminal.shows_that(|text| text.contains("\n42\n") && text.contains("echo:local  xmit:line"));
    terminal.types("onx\x7fe\r");
    terminal.shows("42\none\none\n");
    terminal.types("two\r");
    terminal.shows("two\ntwo\n");
    terminal.types("\x03");
    terminal.shows("ready>");
    edit_with_vi(&home, &terminal);
    assert_no_advice(&terminal);
}

#[test]
#[ignore = "needs inetutils-telnetd"]
fn telnetd_brings_advice_only_once_its_terminal_is_set_wrongly() {
    let home = Home::new();
    let (terminal, _server) = under_telnetd(&home, &[]);
    terminal.types("ab\x7f\x7f\x7f\x7f\r\r\rseq 3000; echo déjà $((6*7))\r");
    terminal.shows("déjà 42\nready>");
    assert_no_advice(&terminal);

    terminal.types("stty erase ^H; echo $((7*8)); cat\r");
    terminal.shows("\n56\n");
    terminal.types("a\x7f\x7f");
    terminal.shows("try SET backspace bs");
    assert!(terminal.wrote("try SET"));
}

#[test]
#[ignore = "needs ser2net"]
fn ser2net_carries_text_and_sets_the_line() {
    let home = Home::new();
    let port = Listener::new().port;
    let (mut device, line) = pty_process::blocking::open().unwrap();
    let name = rustix::termios::ttyname(&line, Vec::new())
        .unwrap()
        .into_string()
        .unwrap();
    let accepter = format!("telnet(rfc2217),tcp,127.0.0.1,{port}");
    home.write(
        "s.yaml",
        format!(
            "connection: &c\n  accepter: {accepter}\n  connector: serialdev,{name},9600n81,local\n"
        ),
    );
    let _server = Running(
        home.command("/usr/sbin/ser2net")
            .args(["-n", "-u", "-c", "s.yaml"])
            .stderr(Stdio::null())
            .spawn()
            .unwrap(),
    );
    let terminal = home.teletip(&format!("--set baud=19200 127.0.0.1 {port}"));
    while terminal
        .shows_that(|text| text.contains("1 OPEN") || text.contains("1 CLOSED"))
        .contains("1 CLOSED")
    {
        terminal.command("reconnect");
    }
    terminal.shows("19200");
    terminal.command("set baud 2400");
    until(
        || rustix::termios::tcgetattr(&line).unwrap().output_speed(),
        |&speed| speed == 2400,
    );
    device.write_all(b"Router>").unwrap();
    terminal.shows("Router>");
    terminal.types("en\r");
    let mut typed = [0; 3];
    device.read_exact(&mut typed).unwrap();
    assert_eq!(&typed, b"en\r");
    assert_no_advice(&terminal);
}

#[test]
#[ignore = "needs inetutils-telnetd and lrzsz"]
fn zmodem_moves_every_byte_value_both_ways_and_overwrites_nothing() {
    let home = Home::new();
    let content = [noise(9, 700_001), b"\r\n\r\0\xff\xff\r".repeat(999)].concat();
    let (terminal, _server) = under_telnetd(&home, &[]);
    home.write("data.bin", &content);
    home.write("empty", "");
    terminal.types("mkdir up; sz -f \"$PWD/data.bin\" empty; echo sent $?\r");
    terminal.shows("the host offers files");
    terminal.types("\x1bg");
    terminal.shows("sent 0");
    terminal.types("cd up; rz; echo got $?\r");
    terminal.shows("the host awaits a file");
    terminal.command("upload data.1.bin");
    terminal.shows("got 0");
    assert!(std::fs::read(home.path("up/data.1.bin")).unwrap() == content);
    assert!(home.path("empty.1").exists());
    assert_eq!(
        home.path("data.1.bin")
            .metadata()
            .unwrap()
            .permissions()
            .mode()
            & 0o111,
        0
    );
    terminal.command("upload data.1.bin");
    terminal.shows("the host declined");
    terminal.shows_that(|text| !text.contains("cancels"));
    terminal.types("rz -e; echo escaped $?\r");
    terminal.shows("the host awaits a file");
    terminal.command("upload data.bin");
    terminal.shows("escaped 0");
    assert!(std::fs::read(home.path("up/data.bin")).unwrap() == content);
}

#[test]
#[ignore = "needs lrzsz"]
fn a_cancelled_or_broken_download_leaves_no_file() {
    let home = Home::new();
    std::fs::File::create(home.path("huge"))
        .unwrap()
        .set_len(1 << 31)
        .unwrap();
    for is_cancelled in [true, false] {
        let (server, port) = home.serve("", "sz huge; read x");
        let terminal = home.teletip(&format!("127.0.0.1 {port}"));
        terminal.shows("the host offers files");
        terminal.command("download in");
        terminal.shows("receiving huge");
        if is_cancelled {
            terminal.types("\x03")
        } else {
            drop(server)
        }
        terminal.shows("ZMODEM stopped");
        assert_eq!(home.path("in").read_dir().unwrap().count(), 0);
    }
}

#[test]
#[ignore = "needs simh"]
fn simh_boots_from_a_copied_tape() {
    // The TM11's bootstrap loads the second record at address 0: MOV #12345, R5; HALT.
    let mut program = [0o012705u16, 0o012345, 0].map(u16::to_le_bytes).concat();
    program.resize(512, 0);
    let home = Home::new();
    home.write(
        "from.tap",
        reel(&[&[noise(1, 81), program], &[noise(2, 100)]]),
    );
    copy_tape(&home, 2);
    home.write(
        "boot.ini",
        "attach -r tm0 to.tap\nboot tm0\nexamine r5\nquit\n",
    );
    let output = home
        .command("pdp11")
        .arg("boot.ini")
        .stdin(Stdio::null())
        .output()
        .unwrap()
        .stdout;
    assert!(
        String::from_utf8_lossy(&output).contains("R5:\t012345"),
        "{}",
        output.escape_ascii()
    );
}

#[test]
#[ignore = "needs inetutils-telnet, putty-tools and telnetlib3"]
fn serve_gives_other_clients_a_shell() {
    let home = Home::new();
    let (_server, port) = home.serve("", SHELL);
    let port = port.to_string();
    for (client, arguments) in [
        ("telnet", &["127.0.0.1", &port][..]),
        ("plink", &["-telnet", "-P", &port, "127.0.0.1"]),
        ("telnetlib3-client", &["127.0.0.1", &port]),
    ] {
        let terminal = Terminal::run(&home, client, arguments);
        terminal.shows("ready>");
        terminal.types("echo $((6*7))\r");
        assert_eq!(
            terminal.shows("42\nready>").matches("6*7").count(),
            1,
            "{client}"
        );
    }
}
