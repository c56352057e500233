//! XMODEM, YMODEM and scripted transfers, with lrzsz and U-Boot.

use std::io::Write;
use std::net::TcpListener;
use std::os::fd::OwnedFd;
use std::process::{Output, Stdio};

use crate::support::*;

/// Runs teletip in a pipe until the host closes.
fn pipe(home: &Home, port: u16, script: &str) -> Output {
    let mut command = home.command(env!("CARGO_BIN_EXE_teletip"));
    command
        .args(["127.0.0.1", &port.to_string()])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(script.as_bytes())
        .unwrap();
    child.wait_with_output().unwrap()
}

#[test]
fn a_script_goes_no_further_than_a_failed_transfer() {
    let (home, listener) = (Home::new(), Listener::new());
    let port = listener.port;
    let host = std::thread::spawn(move || listener.accept().gets_close());
    let output = pipe(&home, port, "\x1dymodem send missing\nerase flash\n");

    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("missing"));
    assert!(!String::from_utf8_lossy(&host.join().unwrap()).contains("erase"));
}

#[test]
#[ignore = "needs lrzsz"]
fn a_pipe_exchanges_files_with_lrzsz_in_every_protocol() {
    let trials = [
        ("rx to/a", "xmodem send a"),
        ("rx -c to/a", "xmodem send a"),
        ("rx -c to/a", "xmodem 1k send a"),
        ("cd to; rb", "ymodem send a"),
        ("cd to; rz", "upload a"),
        ("sx a", "xmodem receive to/a"),
        ("sx -k a", "xmodem receive to/a"),
        ("sb -k a", "ymodem receive to"),
        ("sz a", "download to"),
    ];
    let trial = |program: &str, command: &str| {
        let (home, content) = (Home::new(), noise(3, 128 * 300));
        home.write("a", &content);
        std::fs::create_dir(home.path("to")).unwrap();
        // Through pipes, since lrzsz flushes a terminal as it ends and may lose its own last answer.
        let script = format!("stty raw -echo; cat | ({program} 2>/dev/null; echo ended) | cat");
        let (_server, port) = home.serve("", &script);

        let output = pipe(&home, port, &format!("\x1d{command}\n\x1dquit\n"));
        assert!(output.status.success(), "{program}: {output:?}");
        assert!(
            std::fs::read(home.path("to/a")).unwrap() == content,
            "{program}"
        );
    };
    std::thread::scope(|scope| {
        for (program, command) in trials {
            scope.spawn(move || trial(program, command));
        }
    });
}

#[test]
#[ignore = "needs qemu-system-arm and u-boot-qemu"]
fn u_boot_takes_an_image_by_either_protocol() {
    let (home, image) = (Home::new(), noise(4, 20_001));
    home.write("fw.bin", &image);
    let mut crc = flate2::Crc::new();
    crc.update(&image);

    // QEMU is handed a socket that is listening already, so no other program can take its port.
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let mut qemu = home.command("qemu-system-arm");
    qemu.args("-M virt -display none -nic none -monitor none -serial chardev:line".split(' '))
        .args(["-bios", "/usr/lib/u-boot/qemu_arm/u-boot.bin"])
        .args(["-chardev", "socket,id=line,fd=0,telnet=on,server=on"])
        .stdin(OwnedFd::from(listener));
    let _board = Running(qemu.spawn().unwrap());
    let terminal = home.teletip(&format!("127.0.0.1 {port}"));
    terminal.shows("stop autoboot");
    terminal.types("x");
    terminal.shows("=>");

    for (load, send, address) in [
        ("loady", "ymodem send", "40200000"),
        ("loadx", "xmodem 1k send", "40300000"),
    ] {
        terminal.types(&format!("{load} {address}\r"));
        terminal.shows(&format!("download to 0x{address}"));
        terminal.command(&format!("{send} fw.bin"));
        until(
            || terminal.before_cursor(),
            |line| line.trim_end().ends_with("=>"),
        );
        terminal.types(&format!("crc32 {address} {:x}\r", image.len()));
        terminal.shows(&format!("{}4e20 ==> {:08x}", &address[..4], crc.sum()));
    }
}
