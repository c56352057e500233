//! A sender and a receiver, joined by a line that may be bad, on a virtual clock.

use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::frame::{Decoder, Encoder, End, Item, Kind};
use super::offer::Offer;
use super::patience::Fault;
use super::receiver::{Event, Prefix, Receiver};
use super::sender::{Outcome, Sender};

/// At a place in the stream, so many bytes are lost and others are put in.
type Harm = (usize, usize, Vec<u8>);

#[derive(Default)]
struct Line {
    harms: Vec<Harm>,
    carried: usize,
}

impl Line {
    fn carry(&mut self, bytes: Option<Vec<u8>>) -> Vec<u8> {
        let mut arrived = Vec::new();
        for byte in bytes.unwrap_or_default() {
            let mut is_lost = false;
            for (place, lost, inserted) in &self.harms {
                is_lost |= (*place..place + lost).contains(&self.carried);
                if *place == self.carried {
                    arrived.extend(inserted);
                }
            }
            arrived.extend((!is_lost).then_some(byte));
            self.carried += 1;
        }
        arrived
    }
}

fn line(harms: Vec<Harm>) -> Line {
    Line { harms, carried: 0 }
}

fn content(length: usize) -> Vec<u8> {
    (0..length).map(|at| (at * 7 + at / 256) as u8).collect()
}

/// Returns the file as received, once the sender knows that it is.
fn transfer(file: &[u8], part: &[u8], out: &mut Line, back: &mut Line) -> Result<Vec<u8>, Fault> {
    let mut now = Instant::now();
    let offer = Offer {
        name: b"a".into(),
        size: file.len() as u64,
        modified: 1,
        resumes: true,
    };
    let mut sender = Sender::new(offer.clone(), now)?;
    let mut receiver = Receiver::new(now);
    let mut crc = flate2::Crc::new();
    crc.update(part);
    let prefix = (!part.is_empty()).then(|| Prefix {
        length: crc.amount(),
        crc: crc.sum(),
    });
    let mut received = part.to_vec();
    let mut has_ended = false;

    for _ in 0..2000 {
        while let Some(range) = sender.poll_read() {
            sender.handle_read(&file[range.start as usize..range.end as usize], now);
        }
        let data = out.carry(sender.poll_transmit());
        let answers = back.carry(receiver.poll_transmit());
        if data.is_empty() && answers.is_empty() {
            now = sender.deadline().min(receiver.deadline());
            sender.handle_time(now)?;
            if receiver.handle_time(now)? == Some(Event::PrefixRefused) {
                received.clear();
            }
        }

        let mut wire = &data[..];
        while !wire.is_empty() {
            match receiver.handle_wire(&mut wire, now)? {
                Some(Event::Offered(offered)) => {
                    assert_eq!(offered, offer);
                    receiver.accept(prefix, now);
                }
                Some(Event::PrefixRefused) => received.clear(),
                Some(Event::Data(bytes)) => received.extend(bytes),
                Some(Event::FileEnded) => has_ended = true,
                None => {}
            }
        }
        let mut wire = &answers[..];
        while !wire.is_empty() {
            if let Some(outcome) = sender.handle_wire(&mut wire, now)? {
                assert!(outcome == Outcome::Sent && has_ended);
                return Ok(received);
            }
        }
    }
    panic!("the transfer hangs");
}

fn harms(span: usize, count: usize) -> impl Strategy<Value = Vec<Harm>> {
    let place = prop_oneof![0..100usize, 0..span];
    let inserted = prop::collection::vec(any::<u8>(), 0..4);
    prop::collection::vec((place, 0..20usize, inserted), 0..count)
}

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn a_few_faults_are_survived(length in 0..20_000usize, out in harms(20_000, 4), back in harms(500, 3)) {
        let file = content(length);
        let result = transfer(&file, &[], &mut line(out), &mut line(back));
        prop_assert_eq!(result.map(|received| received == file), Ok(true));
    }

    #[test]
    fn a_bad_line_gives_the_exact_file_or_a_cause(length in 0..3000usize, out in harms(5000, 40), back in harms(900, 30)) {
        let file = content(length);
        if let Ok(received) = transfer(&file, &file[..length / 3], &mut line(out), &mut line(back)) {
            prop_assert!(received == file);
        }
    }
}

#[test]
fn only_a_part_that_matches_is_resumed() {
    let file = content(9000);
    for (part, traffic) in [(&file[..8000], 1000..2000), (&file[1..8000], 9000..11_000)] {
        let mut out = Line::default();
        assert!(transfer(&file, part, &mut out, &mut Line::default()).unwrap() == file);
        assert!(traffic.contains(&out.carried), "{}", out.carried);
    }
}

#[test]
fn a_line_that_dies_or_only_chatters_ends_the_transfer() {
    let mut dead = line(vec![(3000, 1 << 30, vec![])]);
    assert_eq!(
        transfer(&content(9000), &[], &mut dead, &mut Line::default()),
        Err(Fault::Silence)
    );

    let start = Instant::now();
    let mut receiver = Receiver::new(start);
    let fault = (0..200).find_map(|second| {
        let now = start + Duration::from_secs(second);
        receiver.handle_wire(&mut &b"tick"[..], now).unwrap();
        receiver.handle_time(now).err()
    });
    assert_eq!(fault, Some(Fault::Standstill));
}

#[test]
fn a_plain_receiver_gets_crc_16_and_no_more_than_its_buffer() {
    let now = Instant::now();
    let mut sender = Sender::new(
        Offer {
            size: 5000,
            ..Offer::default()
        },
        now,
    )
    .unwrap();
    let mut receiver = Encoder::default();
    for (kind, value) in [(Kind::ZRINIT, 512), (Kind::ZRPOS, 0)] {
        sender.poll_transmit();
        receiver.hex_header(kind, value);
        sender
            .handle_wire(&mut &receiver.take().unwrap()[..], now)
            .unwrap();
    }
    assert_eq!(sender.poll_read(), Some(0..512));
    sender.handle_read(&content(512), now);
    assert_eq!(sender.poll_read(), None);

    let sent = sender.poll_transmit().unwrap();
    assert!(sent.starts_with(b"*\x18A"));

    // Flow control after every byte changes nothing.
    let sent: Vec<_> = sent
        .into_iter()
        .flat_map(|byte| [byte, 0x11, 0x93])
        .collect();
    let (mut decoder, mut wire) = (Decoder::default(), &sent[..]);
    assert_eq!(decoder.next(&mut wire), Some(Item::Header(Kind::ZDATA, 0)));
    assert_eq!(
        decoder.next(&mut wire),
        Some(Item::Block(Kind::ZDATA, content(512), End::LastWithAck))
    );
}
