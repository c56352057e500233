use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::codec::{self, MAX_SUBNEGOTIATION};
use super::options::Payload;
use super::*;

const ECHO: TelnetOption = TelnetOption::ECHO;

/// The same cases on every run. The client's `testing` module has this too, but the library builds without it.
fn seeded() -> ProptestConfig {
    ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(854),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn feed(telnet: &mut Telnet, mut input: &[u8], now: Instant) -> (Vec<u8>, Vec<Event>) {
    let mut text = Vec::new();
    while !input.is_empty() {
        text.extend(telnet.receive(&mut input, now));
    }
    (text, std::iter::from_fn(|| telnet.poll_event()).collect())
}

fn sent(telnet: &mut Telnet) -> Vec<u8> {
    std::iter::from_fn(|| telnet.poll_transmit())
        .flat_map(|transmit| transmit.bytes)
        .collect()
}

fn in_dialect(dialect: Dialect) -> Telnet {
    let mut telnet = Telnet::default();
    telnet.set_dialect(dialect);
    telnet
}

#[test]
fn every_state_and_input_of_the_q_method() {
    use QState::*;
    use Queue::*;
    let (yes, no) = (Some(true), Some(false));
    // From RFC 1143, section 7. Columns: WILL (agreed), WILL (not agreed), WONT, ask to enable, ask to disable.
    let table = [
        (
            No,
            [
                (Yes, yes),
                (No, no),
                (No, None),
                (WantYes(Empty), yes),
                (No, None),
            ],
        ),
        (
            Yes,
            [
                (Yes, None),
                (Yes, None),
                (No, no),
                (Yes, None),
                (WantNo(Empty), no),
            ],
        ),
        (
            WantNo(Empty),
            [
                (No, None),
                (No, None),
                (No, None),
                (WantNo(Opposite), None),
                (WantNo(Empty), None),
            ],
        ),
        (
            WantNo(Opposite),
            [
                (Yes, None),
                (Yes, None),
                (WantYes(Empty), yes),
                (WantNo(Opposite), None),
                (WantNo(Empty), None),
            ],
        ),
        (
            WantYes(Empty),
            [
                (Yes, None),
                (Yes, None),
                (No, None),
                (WantYes(Empty), None),
                (WantYes(Opposite), None),
            ],
        ),
        (
            WantYes(Opposite),
            [
                (WantNo(Empty), no),
                (WantNo(Empty), no),
                (No, None),
                (WantYes(Empty), None),
                (WantYes(Opposite), None),
            ],
        ),
    ];
    for (state, expected) in table {
        let receive = |enable, agree| {
            (
                state.receive(enable, agree).0,
                state.receive(enable, agree).1,
            )
        };
        let found = [
            receive(true, true),
            receive(true, false),
            receive(false, true),
            state.ask(true),
            state.ask(false),
        ];
        assert_eq!(found, expected, "{state:?}");
        assert_eq!(receive(false, false), receive(false, true));
    }
}

#[test]
fn refusals_and_repeats_are_events_and_dont_gets_no_wont() {
    let mut telnet = Telnet::default();
    let (_, events) = feed(&mut telnet, b"\xff\xfd\x96\xff\xfe\x96", Instant::now());
    let frame = |verb| Frame::Negotiation(verb, TelnetOption(150));
    let expected = [
        Event::Received(frame(Verb::Do), Outcome::Refused),
        Event::Sent(frame(Verb::Wont)),
        Event::Received(frame(Verb::Dont), Outcome::Repeat),
    ];
    assert_eq!(
        (events, sent(&mut telnet)),
        (expected.to_vec(), b"\xff\xfc\x96".to_vec())
    );
}

#[test]
fn cr_nul_is_cr_except_in_binary() {
    let mut telnet = Telnet::new(Policy::default().accepting(Side::Him, TelnetOption::BINARY));
    assert_eq!(
        feed(
            &mut telnet,
            b"a\r\0\0b\r\xff\xf1\0c\xff\xfb\0\r\0",
            Instant::now()
        )
        .0,
        b"a\r\0b\rc\r\0"
    );
    sent(&mut telnet);
    for text in [&b"a\rb\r"[..], b"\n\r", b"\xff"] {
        telnet.send_text(text);
    }
    assert_eq!(sent(&mut telnet), b"a\r\0b\r\n\r\0\xff\xff");
}

#[test]
fn broken_subnegotiations_never_become_text() {
    let endless = [
        b"\xff\xfa\x18",
        &vec![b'x'; MAX_SUBNEGOTIATION + 9][..],
        b"\xff\xf0a\xff\xfa\x18x\xff\xf1b",
    ]
    .concat();
    let (text, events) = feed(&mut Telnet::default(), &endless, Instant::now());
    let expected = [
        Event::Fault(Fault::Overlong(TelnetOption::TTYPE)),
        Event::Fault(Fault::Unterminated(TelnetOption::TTYPE)),
        Event::Received(Frame::Command(Command::Nop), Outcome::Accepted),
    ];
    assert_eq!((text, events), (b"ab".to_vec(), expected.to_vec()));
}

#[test]
fn exopl_is_read_with_its_number_single_or_doubled() {
    let frame = Frame::Subnegotiation(TelnetOption::EXOPL, vec![253, 9]);
    for wire in [
        &b"\xff\xfa\xff\xfd\x09\xff\xf0"[..],
        b"\xff\xfa\xff\xff\xfd\x09\xff\xf0",
    ] {
        assert_eq!(
            feed(&mut Telnet::default(), wire, Instant::now()).1,
            [Event::Received(frame.clone(), Outcome::Unagreed)]
        );
    }
}

#[test]
fn a_synch_drops_text_up_to_the_last_mark_or_a_time_out() {
    let (mut telnet, now) = (Telnet::default(), Instant::now());
    telnet.handle_urgent(true, now);
    assert_eq!(
        feed(&mut telnet, b"stale\xff\xf2stale\xff\xfd\x96\xff", now).0,
        b""
    );
    telnet.handle_urgent(false, now);
    assert_eq!(feed(&mut telnet, b"\xf2fresh", now).0, b"fresh");
    assert_eq!(sent(&mut telnet), b"\xff\xfc\x96");
    telnet.handle_urgent(true, now);
    telnet.handle_urgent(false, now);
    assert_eq!(feed(&mut telnet, b"stale", now).0, b"");
    assert_eq!(
        feed(&mut telnet, b"later", now + Duration::from_secs(2)).0,
        b"later"
    );
}

#[test]
fn an_unanswered_request_times_out_and_blocks_nothing() {
    let (mut telnet, now) = (Telnet::default(), Instant::now());
    telnet.request(Side::Him, ECHO, true, now);
    telnet.request(Side::Him, ECHO, true, now);
    let due = telnet.poll_timeout().unwrap();
    telnet.handle_timeout(due);
    assert_eq!(
        feed(&mut telnet, b"", due).1.last(),
        Some(&Event::Fault(Fault::Unanswered(Verb::Do, ECHO)))
    );
    assert_eq!(telnet.poll_timeout(), None);
    telnet.request(Side::Him, ECHO, true, due);
    feed(&mut telnet, b"\xff\xfb\x01", due);
    assert!(telnet.is_enabled(Side::Him, ECHO));
    assert_eq!(sent(&mut telnet), b"\xff\xfd\x01\xff\xfd\x01");
}

#[test]
fn a_loop_is_named_once_and_every_timing_mark_is_answered() {
    let mut telnet = Telnet::default();
    let (_, events) = feed(
        &mut telnet,
        &b"\xff\xfd\x01\xff\xfd\x06".repeat(50),
        Instant::now(),
    );
    assert_eq!(
        events
            .iter()
            .filter(|event| matches!(event, Event::Fault(_)))
            .collect::<Vec<_>>(),
        [&Event::Fault(Fault::Loop(ECHO))]
    );
    assert_eq!(sent(&mut telnet), b"\xff\xfc\x01\xff\xfb\x06".repeat(50));
}

#[test]
fn old_telnet_raises_the_same_events() {
    let (mut telnet, now) = (in_dialect(Dialect::Old { serving: false }), Instant::now());
    let (text, events) = feed(&mut telnet, b"a\r\x82\0b\x85\x87T E 5\r\nc", now);
    assert_eq!(text, b"a\rbc");
    assert!(events.contains(&Event::Changed {
        side: Side::Him,
        option: ECHO,
        enabled: true
    }));
    assert!(events.contains(&Event::Received(
        Frame::Old(OldSignal::TipCommand("T E 5".into())),
        Outcome::Accepted
    )));
    telnet.send_command(Command::Break);
    telnet.send_command(Command::AreYouThere);
    telnet.request(Side::Him, ECHO, true, now);
    telnet.send_synch();
    assert_eq!(
        telnet.poll_transmit(),
        Some(Transmit {
            bytes: vec![129, 132, 128],
            urgent: true
        })
    );
    assert_eq!(
        feed(&mut telnet, b"\xa2\x81\xa0\x81\xa1\xa0\x81", now).0,
        b"\x81\xa0\x81"
    );
}

fn telnet_bytes() -> impl Strategy<Value = Vec<u8>> {
    let likely = prop::sample::select(vec![
        255, 255, 255, 250, 240, 251, 253, 254, 241, 135, 13, 10, 0, 1,
    ]);
    prop::collection::vec(prop_oneof![3 => likely, 1 => any::<u8>()], 0..80)
}

fn frames() -> impl Strategy<Value = Frame> {
    prop_oneof![
        prop::sample::select(Command::NAMED.to_vec())
            .prop_map(|(command, _)| Frame::Command(command)),
        (251..255u8, any::<u8>()).prop_map(|(verb, n)| Frame::Negotiation(
            Verb::from_byte(verb).unwrap(),
            TelnetOption(n)
        )),
        (any::<u8>(), telnet_bytes())
            .prop_map(|(n, payload)| Frame::Subnegotiation(TelnetOption(n), payload)),
    ]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_cutting_gives_the_same_result(wire in telnet_bytes(), size in 1..9usize, old: bool) {
        let now = Instant::now();
        let run = |size| {
            let mut telnet = in_dialect(if old { Dialect::Old { serving: false } } else { Dialect::New });
            telnet.policy_mut().set(Side::Him, TelnetOption::BINARY, true);
            let (texts, events): (Vec<_>, Vec<_>) = wire.chunks(size).map(|cut| feed(&mut telnet, cut, now)).unzip();
            (texts.concat(), events.concat(), sent(&mut telnet))
        };
        prop_assert_eq!(run(size), run(100));
    }

    #[test]
    fn decoding_undoes_encoding(items in prop::collection::vec((telnet_bytes(), frames()), 0..6)) {
        let mut wire = Vec::new();
        for (data, frame) in &items {
            codec::encode_data(data, &mut wire);
            codec::encode_frame(frame, &mut wire);
        }
        let (mut decoder, mut input, mut data, mut found) = (codec::Decoder::default(), &wire[..], vec![], vec![]);
        while let Some(token) = decoder.next(&mut input, true) {
            match token {
                codec::Token::Data(run) => data.extend(run),
                codec::Token::Frame(frame) => found.push((std::mem::take(&mut data), frame)),
                codec::Token::Fault(fault) => panic!("{fault}"),
            }
        }
        prop_assert_eq!(found, items);
    }

    #[test]
    fn two_cores_settle_and_agree(
        accepts in any::<[[[bool; 2]; 3]; 2]>(),
        script in prop::collection::vec((0..2usize, 0..3u8, any::<[bool; 3]>()), 0..24),
    ) {
        let now = Instant::now();
        let mut ends = accepts.map(|accepts| {
            let mut telnet = Telnet::default();
            for (option, sides) in (0..).zip(accepts) {
                for (side, on) in Side::BOTH.into_iter().zip(sides) {
                    telnet.policy_mut().set(side, TelnetOption(option), on);
                }
            }
            telnet
        });
        let deliver = |ends: &mut [Telnet; 2], from: usize| {
            let wire = sent(&mut ends[from]);
            feed(&mut ends[1 - from], &wire, now);
            wire.len()
        };
        for (end, option, [us, enable, delivered]) in script {
            ends[end].request(if us { Side::Us } else { Side::Him }, TelnetOption(option), enable, now);
            if delivered {
                deliver(&mut ends, end);
            }
        }
        prop_assert!((0..8).any(|_| deliver(&mut ends, 0) + deliver(&mut ends, 1) == 0), "they never fall silent");
        for (option, side) in (0..3).flat_map(|n| Side::BOTH.map(|side| (TelnetOption(n), side))) {
            let state = ends[0].side(side, option).state;
            prop_assert!(matches!(state, QState::Yes | QState::No));
            prop_assert_eq!(state, ends[1].side(side.other(), option).state);
        }
    }

    #[test]
    fn any_payload_is_described_or_called_malformed(payload in telnet_bytes(), first in 0..5u8) {
        let payload = [&[first], &payload[..]].concat();
        for (option, _) in TelnetOption::named() {
            let words = Payload::parse(option, &payload).map_or_else(|fault| fault.to_string(), |it| it.to_string());
            prop_assert!(!words.is_empty());
        }
    }
}
