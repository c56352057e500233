//! ZMODEM against lrzsz: its options, and lines that lose bytes.

use std::time::{Duration, UNIX_EPOCH};

use crate::support::*;

/// Passes 5,000 bytes, loses 1,100, which takes in the end of a block, and passes the rest.
const LOSSY: &str = "{ dd bs=1 count=5000; dd bs=1 count=1100 of=/dev/null; cat; } 2>/dev/null";

/// Runs a script on the host, gives the command when it is asked for, and waits for the message.
fn transfer(home: &Home, script: &str, command: &str, message: &str) {
    home.write("host.sh", format!("stty raw -echo; {script}; read x"));
    let (_server, port) = home.serve("", "sh host.sh");
    let terminal = home.teletip(&format!("127.0.0.1 {port}"));
    terminal.shows("Ctrl-X");
    terminal.command(command);
    terminal.shows(message);
}

fn read(home: &Home, name: &str) -> Vec<u8> {
    std::fs::read(home.path(name)).unwrap()
}

#[test]
#[ignore = "needs lrzsz"]
fn downloads_are_exact_and_dated_whatever_sz_is_told() {
    let home = Home::new();
    let content = noise(1, 100_000);
    home.write("a", &content);
    let date = UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    std::fs::File::open(home.path("a"))
        .unwrap()
        .set_modified(date)
        .unwrap();

    let lossy = format!("a | {LOSSY}");
    for (run, rest) in ["--start-8k -8 a", "-o a", "-e a", "-w 2048 a", &lossy]
        .iter()
        .enumerate()
    {
        transfer(
            &home,
            &format!("sz -q {rest}"),
            &format!("download {run}"),
            "is received",
        );
        assert!(read(&home, &format!("{run}/a")) == content, "{rest}");
        let metadata = home.path(&format!("{run}/a")).metadata().unwrap();
        assert_eq!(metadata.modified().unwrap(), date);
    }
}

#[test]
#[ignore = "needs lrzsz"]
fn the_announced_length_is_only_an_estimate() {
    let home = Home::new();
    // sz cannot know the length of a named pipe.
    home.write("a", noise(1, 50_000));
    let script = "mkdir out; mkfifo out/a; cat a > out/a & sz -q out/a";
    transfer(&home, script, "download in", "is received");
    assert!(read(&home, "in/a") == read(&home, "a"));
}

#[test]
#[ignore = "needs lrzsz"]
fn a_broken_download_is_resumed() {
    let home = Home::new();
    let content = noise(2, 50_000);
    home.write("a", &content);
    let cut = "sz -qr a | dd bs=1 count=30000 2>/dev/null; exit";
    transfer(&home, cut, "download in", "stopped");
    assert!(content.starts_with(&read(&home, "in/a.part")));

    transfer(
        &home,
        "sz -qr a | dd bs=1 count=30000 2>/dev/null",
        "download in",
        "is received",
    );
    assert!(read(&home, "in/a") == content);
    assert!(!home.path("in/a.part").exists());

    home.write("in/a.part", "of another file");
    transfer(&home, "sz -qr a", "download in", "is received");
    assert!(read(&home, "in/a.1") == content);
    assert_eq!(read(&home, "in/a.part"), b"of another file");
}

#[test]
#[ignore = "needs lrzsz"]
fn an_upload_survives_a_loss_and_is_resumed() {
    let home = Home::new();
    let content = noise(3, 100_000);
    home.write("a", &content);
    transfer(
        &home,
        &format!("mkdir up; cd up; {LOSSY} | rz -q"),
        "upload a",
        "is sent",
    );
    assert!(read(&home, "up/a") == content);

    // What the host has is not sent again, so this stays.
    home.write("up/a", [0; 4096]);
    transfer(&home, "cd up; rz -qr", "upload a", "is sent");
    assert!(read(&home, "up/a") == [&[0; 4096], &content[4096..]].concat());
}
