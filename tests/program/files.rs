//! Logs, recordings, sent files and tapes.

use std::os::unix::fs::PermissionsExt;

use crate::support::*;

#[test]
fn a_session_is_logged_traced_recorded_and_replayed_without_its_password() {
    let home = Home::new();
    home.write("127.0.0.1.log", "earlier\n");
    let (mut terminal, host) = home.connect("--log {host}.log --record cast --trace trace");
    host.send(b"\x1b[32mup\x1b[m\r\nPassword: \xff\xfb\x01");
    until(|| home.read("127.0.0.1.log"), |log| log == "earlier\nup\n");
    host.gets(b"\xff\xfd\x01");
    terminal.types("canary\r\x1dquit\r");
    assert_eq!(
        (terminal.process.exit_code(), host.gets_close()),
        (Some(0), b"canary\r\n".into())
    );

    assert_eq!(home.read("127.0.0.1.log"), "earlier\nup\nPassword:\n");
    assert!(home.read("trace").contains("WILL ECHO"));
    assert!(!(home.read("trace") + &home.read("cast")).contains("canary"));
    assert_eq!(
        home.path("cast").metadata().unwrap().permissions().mode() & 0o777,
        0o600
    );
    assert_eq!(
        crate::filter::outcome(crate::filter::piped(&home, "replay cast", "")).1,
        "up\nPassword:\n"
    );

    let mut player = home.teletip("replay cast");
    assert!(player.shows("END").starts_with("up\nPassword:"));
    player.types("q");
    assert_eq!(player.process.exit_code(), Some(0));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_gives_one_message_and_the_connection_goes_on() {
    let (terminal, host) = Home::new().connect("--log /dev/full");
    host.send("one\r\n");
    terminal.shows("No space left");
    host.send("two\r\n");
    terminal.shows("two");
    terminal.command("messages");
    let screen = terminal.shows("Messages");
    let panel = screen.split('╰').next().unwrap();
    assert_eq!(panel.matches("CANT").count(), 1);
}

#[test]
fn send_file_streams_all_of_a_file() {
    let home = Home::new();
    let text = (0..30_000)
        .map(|n| format!("@line {n} é\n"))
        .collect::<String>();
    home.write("big.txt", &text);
    let (terminal, host) = home.connect("");
    host.takes_echo();
    terminal.command("send file big.txt");
    host.gets(text.replace('\n', "\r\n"));
    terminal.shows("big.txt is sent");
}

/// A SIMH image of these files, each a list of records.
pub fn reel(files: &[&[Vec<u8>]]) -> Vec<u8> {
    let record = |bytes: &Vec<u8>| {
        let length = (bytes.len() as u32).to_le_bytes();
        [&length[..], bytes, &[0][..bytes.len() % 2], &length].concat()
    };
    files
        .iter()
        .flat_map(|records| records.iter().flat_map(record).chain([0; 4]))
        .collect()
}

/// From `from.tap` to `to.tap`, between two teletips.
pub fn copy_tape(home: &Home, files: usize) {
    let reader = home.teletip("");
    let writer = home.teletip("");
    reader.shows("xmit:");
    reader.types("\x1dtape from.tap\r\x1d77 listen 0\r");
    let address = reader.listening_address();

    writer.shows("xmit:");
    writer.types(&format!(
        "\x1dtape write to.tap\r@M 11 {address}\r@M 10 {files}\r"
    ));
    writer.shows("the tape is rewound");
}

#[test]
fn a_tape_is_copied_between_two_teletips() {
    let home = Home::new();
    let image = reel(&[
        &[noise(1, 2401), noise(2, 400_000)],
        &[],
        &vec![noise(3, 80); 500],
    ]);
    home.write("from.tap", &image);
    copy_tape(&home, 3);
    assert!(std::fs::read(home.path("to.tap")).unwrap() == image);
}
