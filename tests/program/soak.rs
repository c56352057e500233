//! The client and `serve` together, through a relay that cuts the stream anywhere and resets some calls.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};
use std::process::Stdio;
use std::time::Duration;

use crate::filter::{outcome, piped};
use crate::support::*;

const CALLERS: u64 = 200;
const AT_ONCE: u64 = 50;
const LINES: usize = 150;

/// Passes bytes on in pieces of seeded sizes. Returns false if it stopped at `limit`.
fn relay(mut from: &TcpStream, mut to: &TcpStream, seed: u64, limit: usize) -> bool {
    let mut buffer = [0; 256];
    let mut passed = 0;
    for size in noise(seed, 997).into_iter().cycle() {
        match from.read(&mut buffer[..=size.into()]) {
            Ok(length @ 1..) if passed < limit && to.write_all(&buffer[..length]).is_ok() => {
                passed += length
            }
            _ => break,
        }
    }
    passed < limit
}

fn call(home: &Home, port: u16, seed: u64) {
    let line = |(n, bytes): (usize, &[u8])| {
        format!(
            "{n} é{}\n",
            bytes
                .iter()
                .map(|byte| format!("{byte:x}"))
                .collect::<String>()
        )
    };
    let text: String = noise(seed, 20 * LINES)
        .chunks(20)
        .enumerate()
        .map(line)
        .collect();
    let resize = |(n, line): (usize, &str)| {
        if n % 25 == 0 {
            format!("\x1dset size {}x30\n{line}", 40 + n)
        } else {
            line.into()
        }
    };
    let script: String = text.split_inclusive('\n').enumerate().map(resize).collect();

    let listener = Listener::new();
    let running = piped(home, &format!("127.0.0.1 {}", listener.port), script);
    let ends = [
        listener.next_call(),
        TcpStream::connect(("127.0.0.1", port)).unwrap(),
    ];
    for end in &ends {
        end.set_nodelay(true).unwrap();
    }

    let [client, server] = &ends;
    let is_reset = seed.is_multiple_of(5);
    let limit = if is_reset {
        10 + 25 * seed as usize
    } else {
        usize::MAX
    };
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let has_passed_all = relay(server, client, seed + 1, usize::MAX);
            if has_passed_all && !is_reset {
                let _ = client.shutdown(Shutdown::Write);
            }
        });

        let has_passed_all = relay(client, server, seed, limit);
        if !has_passed_all {
            for end in &ends {
                socket2::SockRef::from(end)
                    .set_linger(Some(Duration::ZERO))
                    .unwrap();
            }
            server.shutdown(Shutdown::Read).unwrap();
        }
    });
    drop(ends);

    let (code, output, messages) = outcome(running);
    if is_reset {
        return assert_eq!(code, Some(1), "{messages}");
    }

    let mut cksum = home
        .command("cksum")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    cksum
        .stdin
        .take()
        .unwrap()
        .write_all(text.as_bytes())
        .unwrap();
    let sum = String::from_utf8(cksum.wait_with_output().unwrap().stdout).unwrap();
    let answer = output
        .replace('\r', "")
        .split_once("ANSWER\n")
        .map(|(_, answer)| answer.to_owned());
    assert_eq!(code, Some(0), "caller {seed}: {messages}");
    assert_eq!(answer, Some(sum + &text), "caller {seed}: {messages}");
}

#[test]
fn no_byte_is_lost_or_doubled_and_nothing_is_left_over() {
    let home = Home::new();
    let (server, port) = home.serve(
        "",
        &format!("stty -echo; head -n {LINES} > $$; echo ANSWER; cksum < $$; cat $$"),
    );
    // Only Linux shows these.
    let id = server.0.id();
    let left = || {
        let descriptors = std::fs::read_dir(format!("/proc/{id}/fd")).map_or(0, Iterator::count);
        (
            descriptors,
            std::fs::read_to_string(format!("/proc/{id}/task/{id}/children")).unwrap_or_default(),
        )
    };

    let before = left();
    let home = &home;
    std::thread::scope(|scope| {
        for first in 0..AT_ONCE {
            scope.spawn(move || {
                for seed in (first..CALLERS).step_by(AT_ONCE as usize) {
                    call(home, port, seed);
                }
            });
        }
    });
    until(left, |now| *now == before);
}
