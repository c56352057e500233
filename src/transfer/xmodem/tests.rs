//! The two machines joined by a line that may be slow or faulty, on a virtual clock.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::Protocol;
use super::block::{self, ACK, CAN, Check, Header, NAK, PAD, SHORT, STX, WANT_CRC};
use super::machine::{Failure, Machine, Step};
use super::receiver::Receiver;
use super::sender::Sender;
use crate::testing::{Rig, seeded};
use crate::transfer::{self, Activity, Start};

const PROTOCOLS: [Protocol; 3] = [Protocol::Xmodem, Protocol::Xmodem1k, Protocol::Ymodem];

#[derive(Clone, Copy, Debug)]
enum Fault {
    Damage(u8),
    Drop(usize),
    Insert(u8),
}

/// One direction. Each fault strikes at a count of the bytes sent.
#[derive(Default)]
struct Line {
    faults: Vec<(usize, Fault)>,
    byte_time: Duration,
    /// As to a sender that knows only the checksum.
    ignores_crc: bool,
    sent: usize,
    to_drop: usize,
    under_way: VecDeque<(Instant, u8)>,
}

impl Line {
    fn send(&mut self, bytes: &[u8], now: Instant) {
        for &byte in bytes {
            let mut arriving = vec![byte];
            match self.faults.iter().find(|(at, _)| *at == self.sent) {
                Some((_, Fault::Damage(bits))) => arriving[0] ^= bits,
                Some((_, Fault::Drop(count))) => self.to_drop = *count,
                Some((_, Fault::Insert(extra))) => arriving.insert(0, *extra),
                None => {}
            }
            self.sent += 1;
            if self.to_drop > 0 || (self.ignores_crc && byte == WANT_CRC) {
                self.to_drop = self.to_drop.saturating_sub(1);
                continue;
            }
            for byte in arriving {
                let free = self.under_way.back().map_or(now, |&(time, _)| time);
                self.under_way.push_back((free + self.byte_time, byte));
            }
        }
    }
}

struct End {
    machine: Box<dyn Machine>,
    /// What is still to be read, or what has been written.
    file: Vec<u8>,
    says_whole: bool,
    outcome: Option<Result<(), Failure>>,
}

impl End {
    fn new(machine: impl Machine + 'static, file: &[u8]) -> Self {
        Self {
            machine: Box::new(machine),
            file: file.into(),
            says_whole: false,
            outcome: None,
        }
    }

    /// Does all that is due, and returns when it next has something to do.
    fn work(&mut self, from: &mut Line, to: &mut Line, now: Instant) -> Option<Instant> {
        while self.outcome.is_none() {
            let due = from.under_way.iter().take_while(|(time, _)| *time <= now);
            let arrived: Vec<u8> = due.map(|&(_, byte)| byte).collect();
            match self.machine.poll() {
                Some(Step::Transmit(bytes)) => to.send(&bytes, now),
                Some(Step::Read(length)) => self
                    .machine
                    .handle_file_data(self.file.drain(..length).as_slice(), now),
                Some(Step::Create(_)) => self.file.clear(),
                Some(Step::Write(bytes)) => self.file.extend(bytes),
                Some(Step::EndOfFile) => self.says_whole = true,
                Some(Step::Complete) => self.outcome = Some(Ok(())),
                Some(Step::Fail(failure)) => self.outcome = Some(Err(failure)),
                None if !arrived.is_empty() => drop(
                    from.under_way
                        .drain(..self.machine.handle_data(&arrived, now)),
                ),
                None if self.machine.deadline() <= now => self.machine.handle_timeout(now),
                None => return Some(self.machine.deadline()),
            }
        }
        from.under_way.clear();
        None
    }
}

fn header(size: usize) -> Header {
    Header {
        name: b"image.bin".into(),
        size: Some(size as u64),
        modified: None,
    }
}

fn content(length: usize) -> Vec<u8> {
    (0..length).map(|at| (at * 7 + at / 251) as u8).collect()
}

/// Returns the sender and the receiver, once both have ended.
fn exchange(protocol: Protocol, file: &[u8], mut out: Line, mut back: Line) -> (End, End) {
    let mut now = Instant::now();
    let mut sender = End::new(Sender::new(protocol, header(file.len()), now), file);
    let mut receiver = End::new(Receiver::new(protocol, now), &[]);
    for _ in 0..100_000 {
        let deadlines = [
            sender.work(&mut back, &mut out, now),
            receiver.work(&mut out, &mut back, now),
        ];
        let arrivals = [&out, &back].map(|line| line.under_way.front().map(|&(time, _)| time));
        match deadlines.into_iter().chain(arrivals).flatten().min() {
            Some(next) => now = next,
            None => return (sender, receiver),
        }
    }
    panic!("the transfer hangs");
}

fn as_received(protocol: Protocol, file: &[u8]) -> Vec<u8> {
    let mut file = file.to_vec();
    if protocol != Protocol::Ymodem {
        file.resize(file.len().next_multiple_of(SHORT), PAD);
    }
    file
}

fn assert_arrives(protocol: Protocol, length: usize, out: Line, back: Line) {
    let file = content(length);
    let (sender, receiver) = exchange(protocol, &file, out, back);
    assert_eq!(
        [sender.outcome, receiver.outcome],
        [Some(Ok(())); 2],
        "{protocol:?}, {length}"
    );
    assert!(
        receiver.file == as_received(protocol, &file),
        "{protocol:?}, {length}"
    );
}

#[test]
fn files_of_awkward_lengths_arrive_and_block_numbers_wrap() {
    for protocol in PROTOCOLS {
        for length in [0, 1, 128, 129, 1023, 1024, 1025, 270_000] {
            assert_arrives(protocol, length, Line::default(), Line::default());
        }
    }
}

#[test]
fn a_sender_that_knows_no_crc_is_asked_for_a_checksum() {
    let back = Line {
        ignores_crc: true,
        ..Line::default()
    };
    assert_arrives(Protocol::Xmodem, 1000, Line::default(), back);
}

#[test]
fn a_line_of_300_bps_is_not_too_slow() {
    let slow = || Line {
        byte_time: Duration::from_millis(34),
        ..Line::default()
    };
    for protocol in PROTOCOLS {
        assert_arrives(protocol, 2100, slow(), slow());
    }
}

#[test]
fn a_damaged_block_and_a_lost_answer_are_made_good() {
    let faulty = |faults: &[_]| Line {
        faults: faults.into(),
        ..Line::default()
    };
    for protocol in PROTOCOLS {
        let out = faulty(&[
            (50, Fault::Damage(1)),
            (1500, Fault::Drop(16)),
            (3000, Fault::Insert(0x11)),
        ]);
        assert_arrives(protocol, 5000, out, faulty(&[(4, Fault::Drop(1))]));
    }
}

#[test]
fn a_c_in_a_banner_starts_nothing() {
    let now = Instant::now();
    let mut sender = Sender::new(Protocol::Ymodem, header(1), now);
    sender.handle_data(b"CPU ready to load at 0x4020C", now);
    sender.handle_timeout(sender.deadline());
    assert_eq!(sender.poll(), Some(Step::Fail(Failure::NotStarted)));
}

#[test]
fn only_a_receiver_that_asks_for_a_crc_gets_long_blocks() {
    for (request, length) in [(WANT_CRC, 1024), (NAK, 128)] {
        let now = Instant::now();
        let mut sender = Sender::new(Protocol::Xmodem1k, header(2000), now);
        sender.handle_data(&[request], now);
        sender.handle_timeout(sender.deadline());
        assert_eq!(sender.poll(), Some(Step::Read(length)));
    }
}

#[test]
fn a_cancelled_download_tells_the_host_and_leaves_no_file() {
    let (folder, mut rig) = (tempfile::tempdir().unwrap(), Rig::remote(""));
    let (start, now) = (
        Start::Receive(Protocol::Xmodem, folder.path().join("a")),
        rig.hub.now(),
    );
    let mut transfer = transfer::start(start, rig.port(), now).unwrap();
    rig.host(&block::encode(1, &[STX; 128], PAD, Check::Crc));
    transfer.advance(rig.port(), now);
    assert!(rig.sent().ends_with(&[ACK]));
    assert_eq!(rig.port().keyboard().progress(), Some("receiving a: 128 B"));

    transfer.cancel(rig.port(), now);
    assert!(rig.sent().starts_with(&[CAN; 5]));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    let due = transfer.deadline().unwrap();
    assert_eq!(transfer.advance(rig.port(), due), Activity::Finished);
}

fn faults(span: usize, most: usize) -> impl Strategy<Value = Vec<(usize, Fault)>> {
    let byte = prop_oneof![
        any::<u8>(),
        prop::sample::select(&b"\x01\x02\x04\x06\x15\x18C"[..])
    ];
    let fault = prop_oneof![
        (1..=255u8).prop_map(Fault::Damage),
        (1..40usize).prop_map(Fault::Drop),
        byte.prop_map(Fault::Insert),
    ];
    prop::collection::vec((0..span, fault), 0..=most)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_file_arrives_exact_or_the_transfer_fails(
        protocol in prop::sample::select(&PROTOCOLS[..]),
        length in 0..4000usize,
        out in faults(5000, 8),
        back in faults(30, 4),
    ) {
        let file = content(length);
        let [out, back] = [out, back].map(|faults| Line { faults, ..Line::default() });
        let (sender, receiver) = exchange(protocol, &file, out, back);
        if receiver.says_whole {
            prop_assert!(receiver.file == as_received(protocol, &file));
        } else {
            prop_assert!(matches!(receiver.outcome, Some(Err(_))));
        }
        prop_assert!(sender.says_whole || matches!(sender.outcome, Some(Err(_))));
    }
}
