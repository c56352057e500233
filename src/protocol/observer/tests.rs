use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::End::{Client, Server};
use super::*;
use crate::protocol::QState;

struct Onlooker {
    observer: Observer,
    now: Instant,
    data: [Vec<u8>; 2],
    states: BTreeMap<(End, u8), QState>,
    blames: Vec<String>,
}

impl Onlooker {
    fn of(script: &[(End, &[u8])]) -> Self {
        let mut onlooker = Self {
            observer: Observer::default(),
            now: Instant::now(),
            data: Default::default(),
            states: BTreeMap::new(),
            blames: Vec::new(),
        };
        for &(from, bytes) in script {
            onlooker.sees(from, bytes);
        }
        onlooker
    }

    fn sees(&mut self, from: End, bytes: &[u8]) {
        self.observer.handle_bytes(from, bytes);
        while !self.observer.is_idle() {
            match self.observer.poll_finding(self.now) {
                Some(Finding::Data(from, data)) => self.data[from as usize].extend(data),
                Some(Finding::State(end, option, side)) => {
                    self.states.insert((end, option.0), side.state);
                }
                Some(Finding::Offence(end, offence)) => {
                    self.blames.push(format!("{end} {offence}"))
                }
                _ => {}
            }
        }
    }

    fn verdict(mut self) -> Vec<String> {
        self.observer
            .handle_timeout(self.now + Duration::from_secs(60));
        self.sees(Server, b"");
        self.blames
    }
}

fn compressed(text: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn ends_that_keep_the_rules_get_no_blame() {
    let onlooker = Onlooker::of(&[
        (Server, b"\xff\xfd\x1f\xff\xfb\x01\xff\xfc\x01\xff\xfd\x63"),
        (Client, b"\xff\xfb\x1f\xff\xfa\x1f\0\x50\0\x18\xff\xf0"),
        (
            Client,
            b"\xff\xfd\x01\xff\xfe\x01\xff\xfc\x63\xff\xfd\x06\xff\xfd\x06",
        ),
        (Server, b"\xff\xfb\x06\xff\xfb\x06\xff\xfe\x1f"),
        // The size crosses the server's DONT.
        (
            Client,
            b"\xff\xfa\x1f\0\x50\0\x19\xff\xf0\xff\xfc\x1f\xff\xfd\x03",
        ),
        (Server, b"\xff\xfb\x03"),
    ]);
    assert_eq!(onlooker.states[&(Server, 3)], QState::Yes);
    for off in [(Server, 1), (Server, 6), (Client, 31), (Client, 99)] {
        assert_eq!(onlooker.states[&off], QState::No, "{off:?}");
    }
    assert_eq!(onlooker.verdict(), [""; 0]);
}

#[test]
fn each_fault_is_laid_at_the_right_door() {
    for (one, other) in [(Client, Server), (Server, Client)] {
        let verdict = |script: &[(End, &[u8])]| Onlooker::of(script).verdict().join("; ");
        assert_eq!(
            verdict(&[(other, b"\xff\xfd\x1f")]),
            format!("{one} has not answered DO NAWS")
        );
        assert_eq!(
            verdict(&[(one, b"\xff\xfa\x18\x01\xff\xf0")]),
            format!("{one} sends SB TTYPE, which is not agreed")
        );
        assert_eq!(
            verdict(&[(one, b"\xff\x07")]),
            format!("{one} breaks the framing: 7 is not a command")
        );

        assert_eq!(
            verdict(&[(one, b"\xff\xfa\x18\x01login: ")]),
            format!("{one} does not end SB TTYPE, which swallows the text after it")
        );

        let (will, agree): (&[u8], &[u8]) = (b"\xff\xfb\x01", b"\xff\xfd\x01\xff\xfe\x01");
        assert_eq!(
            verdict(&[(one, will), (other, agree), (one, will)]),
            format!("{one} answers a no with WILL ECHO")
        );

        // Refusing each time is no fault, whether the requests wait for it or not.
        let (ask, refuse): (&[u8], &[u8]) = (b"\xff\xfd\x01", b"\xff\xfc\x01");
        let looping = format!("{one} loops on ECHO");
        assert_eq!(verdict(&[(one, ask), (other, refuse)].repeat(40)), looping);
        assert_eq!(
            verdict(&[(one, &ask.repeat(40)), (other, &refuse.repeat(40))]),
            looping
        );
    }
}

#[test]
fn compression_is_followed_in_both_directions_wherever_the_stream_is_cut() {
    for (from, option) in [(Server, 86), (Client, 87)] {
        let start = [255, 250, option, 255, 240];
        let wire = [&start[..], &compressed(b"in\xff\xffside"), b" after"].concat();
        for size in [1, 7, wire.len()] {
            let mut onlooker =
                Onlooker::of(&[(Server, &[255, 251, option]), (Client, &[255, 253, option])]);
            for piece in wire.chunks(size) {
                onlooker.sees(from, piece);
            }
            assert_eq!(onlooker.data[from as usize], b"in\xffside after");
            assert_eq!(onlooker.verdict(), [""; 0]);
        }
    }
}

#[test]
fn after_a_gap_nobody_is_blamed_for_what_was_not_seen() {
    let mut onlooker = Onlooker::of(&[(Server, b"\xff\xfd\x18"), (Client, b"\xff\xfa\x18\0vt")]);
    assert!(onlooker.observer.handle_gap(Client));
    onlooker.sees(Client, b"keys\xff\xfa\x1f\0\x50\0\x18\xff\xf0");
    assert_eq!(onlooker.data[Client as usize], b"keys");

    onlooker.sees(Server, b"\xff\xfa\x56\xff\xf0");
    assert!(!onlooker.observer.handle_gap(Server));
    onlooker.sees(Server, b"noise");
    assert_eq!(onlooker.data[Server as usize], b"");
    assert_eq!(onlooker.verdict(), [""; 0]);
}

#[test]
fn any_bytes_in_any_order_are_read_to_their_end() {
    let alphabet = [
        255, 255, 255, 250, 240, 251, 252, 253, 254, 1, 6, 7, 86, 87, 0x78, 0x9c,
    ];
    let mut seed = 854_u32;
    for _ in 0..300 {
        let mut onlooker = Onlooker::of(&[]);
        for _ in 0..300 {
            seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let from = End::BOTH[usize::from(seed >> 24 & 7 == 0)];
            onlooker.sees(from, &[alphabet[(seed >> 28) as usize]]);
        }
        onlooker
            .observer
            .handle_timeout(onlooker.now + Duration::from_secs(60));
        assert_eq!(onlooker.observer.poll_timeout(), None);
    }
}
