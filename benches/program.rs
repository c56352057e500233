//! The whole program, on loopback. It reads memory from /proc, and runs `telnet` and `tmux` if they are installed.
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    reason = "a benchmark is test code"
)]

#[allow(dead_code, unused_imports, reason = "the tests use the rest")]
#[path = "../tests/program/support/mod.rs"]
mod support;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Stdio;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::thread::{sleep, spawn};
use std::time::{Duration, Instant};

use support::*;

const PROSE: &str = "A terminal that is far from its host waits for every key to go there and back.\r\
    The people who built the first networks knew it, and tried more than one cure.\r\
    One was to let the host say which keys it cared about, and to hold the others.\r\
    Another, much later, was to guess what the host would say, and to show the guess.\r\
    Both are measured here, on this small page, typed at an even and unhurried pace.\r";

/// One flood's time varies twofold, so the median of this many is taken.
const FLOODS: usize = 5;

fn flood_text(megabytes: usize) -> Vec<u8> {
    let line = |bytes: &[u8]| {
        let words: String = bytes[2..]
            .iter()
            .map(|&byte| {
                if byte < 36 {
                    ' '
                } else {
                    (b'a' + byte % 16).into()
                }
            })
            .collect();
        format!(
            "\x1b[3{}m{}\x1b[0m{}\r\n",
            1 + bytes[0] % 7,
            &words[..8],
            &words[8..50 + usize::from(bytes[1] % 20)]
        )
    };
    noise(1, 72 * 13_900)
        .chunks(72)
        .map(line)
        .collect::<String>()
        .repeat(megabytes)
        .into()
}

fn kibibytes(terminal: &Terminal, field: &str) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", terminal.process.0.id()))
        .unwrap_or_default();
    status
        .split(field)
        .nth(1)
        .and_then(|rest| rest.split_whitespace().next()?.parse().ok())
        .unwrap_or(f64::NAN)
}

fn percentile(mut times: Vec<Duration>, percent: usize) -> f64 {
    times.sort();
    times[(times.len() - 1) * percent / 100].as_secs_f64() * 1e3
}

fn echo(mut socket: TcpStream) {
    socket.set_nodelay(true).unwrap();
    socket.write_all(b"\xff\xfb\x01\xff\xfb\x03").unwrap();
    socket.read_exact(&mut [0; 6]).unwrap();
    socket.write_all(b"READY").unwrap();
    spawn(move || std::io::copy(&mut &socket, &mut &socket));
}

/// From each key to its echo on the screen.
fn echo_times(terminal: &Terminal, keys: usize) -> Vec<Duration> {
    let time = |key: char| {
        terminal.types("\r");
        sleep(Duration::from_millis(25));
        let before = terminal.text().contains(key);
        let began = Instant::now();
        terminal.types(key.encode_utf8(&mut [0; 4]));
        terminal.shows_that(|text| text.contains(key));
        assert!(!before);
        began.elapsed()
    };
    ('α'..='ω').cycle().take(keys).map(time).collect()
}

fn beside_peers(home: &Home) {
    println!(
        "{:28}{:>10}{:>12}{:>12}",
        "", "start ms", "echo ms", "flood MB/s"
    );
    let text = flood_text(32);
    let socket = home.path("tmux").display().to_string();
    for client in [
        &[TELETIP][..],
        &["telnet"],
        &[
            "tmux",
            "-u",
            "-f",
            "/dev/null",
            "-S",
            &socket,
            "new",
            "telnet",
        ],
    ] {
        let is_missing = |word: &&str| {
            ["tmux", "telnet"].contains(word) && home.command(word).arg("-V").output().is_err()
        };
        if client.iter().any(is_missing) {
            continue;
        }
        let listener = Listener::new();
        let began = Instant::now();
        listener.socket.set_nonblocking(false).unwrap();
        let port = listener.port.to_string();
        let terminal = Terminal::run(
            home,
            client[0],
            &[&client[1..], &["127.0.0.1", &port]].concat(),
        );
        let mut socket = listener.next_call();
        echo(socket.try_clone().unwrap());
        terminal.shows("READY");
        let start = began.elapsed().as_secs_f64() * 1e3;

        let echo = percentile(echo_times(&terminal, 100), 50);
        let rate = median_rate(&terminal, &mut socket, &text);

        let name = client[0].rsplit('/').next().unwrap();
        println!("{name:28}{start:10.1}{echo:12.2}{rate:12.1}");
        socket.shutdown(std::net::Shutdown::Both).unwrap();
    }
}

fn floods(home: &Home) {
    let text = flood_text(32);
    for times in [1, 10] {
        let (terminal, host) = home.connect("");
        let began = Instant::now();
        for _ in 0..times {
            host.send(&text);
        }
        host.send("ZQZQ");
        terminal.shows("ZQZQ");
        let seconds = began.elapsed().as_secs_f64();
        let peak = kibibytes(&terminal, "VmHWM:") / 1024.0;
        println!(
            "a flood of {} MB: {seconds:.2} s, peak {peak:.1} MiB",
            text.len() * times / 1_000_000
        );
    }
}

/// About a megabyte of each kind of text that takes another way through the screen.
fn kinds_of_text() -> [(&'static str, String); 5] {
    let lines = String::from_utf8(flood_text(1)).unwrap();
    let beyond_ascii = |c| match c {
        'a'..='h' => char::from_u32(u32::from(c) + 0x3cf).unwrap(),
        'i' => '語',
        _ => c,
    };
    let on_own_row = |(index, line)| format!("\x1b[{}H{line}\x1b[K", 1 + index % 20);
    [
        ("coloured lines", lines.clone()),
        (
            "long lines",
            lines
                .replace("\r\n\x1b[31m", "\0")
                .replace("\r\n", " ")
                .replace('\0', "\r\n"),
        ),
        (
            "Cyrillic and Chinese",
            lines.chars().map(beyond_ascii).collect(),
        ),
        (
            "rewritten lines",
            lines.replace("\x1b[0m", "\x1b[0m\r\x1b[K\t"),
        ),
        (
            "cursor addressing",
            lines.lines().enumerate().map(on_own_row).collect(),
        ),
    ]
}

/// The median rate, in MB/s, at which a client shows `text`. `None` if it is not installed.
fn flood_rate(home: &Home, client: &[&str], text: &str) -> Option<f64> {
    home.command(client[0]).arg("-V").output().ok()?;
    let listener = Listener::new();
    let port = listener.port.to_string();
    let terminal = Terminal::run(
        home,
        client[0],
        &[&client[1..], &["127.0.0.1", &port]].concat(),
    );
    let mut socket = listener.next_call();
    echo(socket.try_clone().unwrap());
    terminal.shows("READY");
    Some(median_rate(&terminal, &mut socket, text.as_bytes()))
}

fn median_rate(terminal: &Terminal, socket: &mut TcpStream, text: &[u8]) -> f64 {
    let flood = |round| {
        let (began, mark) = (Instant::now(), format!("ZQZQ{round}"));
        socket.write_all(text).unwrap();
        socket.write_all(mark.as_bytes()).unwrap();
        terminal.shows(&mark);
        began.elapsed()
    };
    text.len() as f64 / 1e3 / percentile((0..FLOODS).map(flood).collect(), 50)
}

fn kinds(home: &Home) {
    home.write(
        "marks.toml",
        "[defaults]\nhighlight = [{ pattern = 'down|err[0-9]+', style = 'red' }]",
    );
    let logging = [TELETIP, "--config", "marks.toml", "--log", "flood.log"];
    println!(
        "{:24}{:>10}{:>10}{:>10}",
        "MB/s", "teletip", "with log", "telnet"
    );
    for (kind, text) in kinds_of_text() {
        let text = text.repeat(16);
        let [plain, logged, telnet] = [&[TELETIP][..], &logging, &["telnet"]]
            .map(|client| flood_rate(home, client, &text).unwrap_or(f64::NAN));
        println!("{kind:24}{plain:10.0}{logged:10.0}{telnet:10.0}");
    }
}

fn filter(home: &Home) {
    let text = Arc::new(flood_text(128));
    for client in [TELETIP, "telnet"] {
        let listener = Listener::new();
        let mut command = home.command(client);
        let text = text.clone();
        command
            .args(["127.0.0.1", &listener.port.to_string()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let Ok(mut running) = command.stderr(Stdio::null()).spawn().map(Running) else {
            continue;
        };
        let mut socket = listener.next_call();
        let began = Instant::now();
        spawn(move || socket.write_all(&text));
        let bytes =
            std::io::copy(running.0.stdout.as_mut().unwrap(), &mut std::io::sink()).unwrap();
        println!(
            "{} in a pipe: {:.0} MB/s",
            client.rsplit('/').next().unwrap(),
            bytes as f64 / 1e6 / began.elapsed().as_secs_f64()
        );
    }
}

fn many_tabs(home: &Home) {
    let terminal = home.teletip("");
    terminal.shows("xmit:");
    let before = kibibytes(&terminal, "VmRSS:");
    for _ in 0..62 {
        terminal.command("tab empty");
    }
    terminal.shows("100 IDLE");
    println!(
        "an idle empty tab: {:.0} KiB",
        (kibibytes(&terminal, "VmRSS:") - before) / 62.0
    );

    let quiet = Listener::new();
    let others = Listener::new();
    let text = Arc::new(flood_text(1));
    let terminal = home.teletip(&format!(
        "127.0.0.1 {} {}",
        quiet.port,
        format!("--tab 127.0.0.1:{} ", others.port).repeat(62)
    ));
    echo(quiet.next_call());
    let mut sockets: Vec<_> = (0..62).map(|_| others.next_call()).collect();
    for (mut socket, text) in sockets.drain(..8).zip(std::iter::repeat(text)) {
        spawn(move || while socket.write_all(&text).is_ok() {});
    }
    terminal.shows("READY");
    println!(
        "63 tabs, 8 flooding: echo {:.1} ms at the 99th percentile",
        percentile(echo_times(&terminal, 500), 99)
    );
}

/// teletip calling `serve` through a relay that delays each read by `delay`, and counts them.
fn through_relay(
    home: &Home,
    port: u16,
    flags: &str,
    delay: Duration,
) -> (Terminal, Arc<AtomicUsize>) {
    let listener = Listener::new();
    let segments = Arc::new(AtomicUsize::new(0));
    let terminal = home.teletip(&format!("{flags} 127.0.0.1 {}", listener.port));
    let ends = [
        listener.next_call(),
        TcpStream::connect(("127.0.0.1", port)).unwrap(),
    ];
    for (from, to) in [(0, 1), (1, 0)] {
        let mut from = ends[from].try_clone().unwrap();
        let mut to = ends[to].try_clone().unwrap();
        let (sender, receiver) = mpsc::channel::<(Instant, Vec<u8>)>();
        let segments = segments.clone();
        let mut buffer = [0; 4096];
        to.set_nodelay(true).unwrap();
        spawn(move || {
            while let Ok(length @ 1..) = from.read(&mut buffer) {
                segments.fetch_add(1, Ordering::Relaxed);
                let _ = sender.send((Instant::now() + delay, buffer[..length].to_vec()));
            }
        });
        spawn(move || {
            for (due, bytes) in receiver {
                sleep(due.saturating_duration_since(Instant::now()));
                if to.write_all(&bytes).is_err() {
                    break;
                }
            }
        });
    }
    (terminal, segments)
}

/// Types with `gap` between keys. Returns the share of printable keys that showed within 20 ms.
fn type_prose(terminal: &Terminal, prompt: &str, gap: Duration) -> f64 {
    let mut line = prompt.to_owned();
    let mut prompt_keys = 0;
    for key in PROSE.chars() {
        terminal.types(key.encode_utf8(&mut [0; 4]));
        line.push(key);
        sleep(Duration::from_millis(20).min(gap));
        prompt_keys += usize::from(key != '\r' && terminal.before_cursor() == line);
        sleep(gap.saturating_sub(Duration::from_millis(20)));
        if key == '\r' {
            line.truncate(prompt.len());
        }
    }
    100.0 * prompt_keys as f64 / PROSE.replace('\r', "").len() as f64
}

fn rcte(home: &Home) {
    let (_server, port) = home.serve("", "cat > /dev/null");
    let [remote, controlled] = ["remote", "rcte"].map(|mode| {
        let (terminal, segments) = through_relay(
            home,
            port,
            if mode == "rcte" {
                ""
            } else {
                "--set echo=remote"
            },
            Duration::ZERO,
        );
        terminal.shows(&format!("echo:{mode}"));
        type_prose(&terminal, "", Duration::from_millis(40));
        segments.load(Ordering::Relaxed)
    });
    let saved = 100.0 - 100.0 * controlled as f64 / remote as f64;
    println!(
        "{} keys: {remote} segments with remote echo, {controlled} with RCTE, {saved:.1}% fewer",
        PROSE.len()
    );
}

fn prediction(home: &Home) {
    let (_server, port) = home.serve("--set rcte=false", "PS1='$ ' exec bash --norc");
    let (terminal, _) = through_relay(home, port, "", Duration::from_millis(150));
    terminal.resize(120, 40);
    terminal.shows("\n$\n");
    sleep(Duration::from_secs(1));
    println!(
        "a round trip of 300 ms: {:.1}% of keys show within 20 ms",
        type_prose(&terminal, "$ ", Duration::from_millis(150))
    );
}

fn main() {
    let parts = [
        ("peers", beside_peers as fn(&Home)),
        ("floods", floods),
        ("kinds", kinds),
        ("filter", filter),
        ("tabs", many_tabs),
        ("rcte", rcte),
        ("prediction", prediction),
    ];
    let chosen: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    for (name, part) in parts {
        if chosen.is_empty() || chosen.iter().any(|it| it == name) {
            part(&Home::new());
        }
    }
}
