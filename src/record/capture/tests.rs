use proptest::prelude::*;

use super::End::{Client, Server};
use super::calls::{MAX_CALLS, MAX_HELD};
use super::sample::*;
use super::*;

fn read(file: &[u8]) -> (Vec<Happening>, Option<String>) {
    let mut capture = Capture::new(Format::of(file).unwrap(), file).unwrap();
    (capture.by_ref().collect(), capture.shortfall())
}

/// What happened, in short. The server's bytes are as they are, and the client's in brackets.
fn story(file: &[u8]) -> String {
    let tell = |happening: Happening| match happening.what {
        What::Begun(ends) if ends.was_under_way => format!("…{}:", ends.server.port()),
        What::Begun(ends) => format!("{}:", ends.server.port()),
        What::Sent(Server, bytes) => String::from_utf8_lossy(&bytes).into(),
        What::Sent(Client, bytes) => format!("[{}]", String::from_utf8_lossy(&bytes)),
        What::Over => ".".into(),
        other => format!("<{other:?}>"),
    };
    read(file).0.into_iter().map(tell).collect()
}

fn acknowledging(place: i64, packet: Packet) -> Packet {
    Packet {
        acknowledges: Some(place),
        ..packet
    }
}

#[test]
fn every_link_carries_both_versions_of_ip() {
    for (client, ether_type) in [
        ("192.0.2.9:40000", [8, 0]),
        ("[2001:db8::9]:40000", [0x86, 0xdd]),
    ] {
        let headers: [(u32, &[&[u8]]); 8] = [
            (1, &[&[0; 12], &ether_type]),
            (1, &[&[0; 12], &[0x81, 0, 0, 7], &ether_type]),
            (
                1,
                &[&[0; 12], &[0x88, 0xa8, 0, 7, 0x81, 0, 0, 8], &ether_type],
            ),
            (113, &[&[0; 14], &ether_type]),
            (276, &[&ether_type, &[0; 18]]),
            (0, &[&[30, 0, 0, 0]]),
            (108, &[&[0, 0, 0, 2]]),
            (101, &[]),
        ];
        for (link, header) in headers {
            let frames = opened([sent(Server, 0, "hi"), sent(Client, 0, "ho")])
                .into_iter()
                .map(|mut packet| {
                    packet.client = client.parse().unwrap();
                    // The padding of a short frame is no part of the text.
                    [header.concat(), packet.to_ip(), vec![0; 6]].concat()
                });
            assert_eq!(
                story(&pcap_of(link, frames, usize::MAX)),
                "23:hi[ho].",
                "{link} {client}"
            );
        }
    }
}

#[test]
fn both_formats_tell_the_same_at_the_same_times() {
    let packets = opened([
        sent(Server, 0, "hi"),
        flagged(Server, 2, 'F'),
        flagged(Client, 0, 'F'),
    ]);
    assert_eq!(
        story(&pcapng(&packets)),
        "23:hi<Closed(Server)><Closed(Client)>."
    );
    assert_eq!(read(&pcapng(&packets)), read(&pcap(&packets)));
    assert_eq!(read(&pcap(&packets)).0[1].time, Duration::from_secs(2));
}

#[test]
fn what_the_network_lost_is_awaited() {
    let mut packets = opened([sent(Server, 3, "two")]);
    packets.extend(vec![sent(Client, 0, ""); 9]);
    packets.push(sent(Server, 0, "one"));
    assert_eq!(story(&pcap(&packets)), "23:onetwo.");
}

#[test]
fn what_the_capture_lost_is_a_gap_in_its_place() {
    let packets = opened([
        sent(Server, 0, "one"),
        sent(Server, 6, "three"),
        acknowledging(11, sent(Client, 0, "")),
        acknowledging(11, sent(Client, 0, "key")),
    ]);
    assert_eq!(story(&pcap(&packets)), "23:one<Gap(Server, 3)>three[key].");
}

#[test]
fn a_loss_at_the_end_is_a_gap_but_a_missed_fin_is_not() {
    let ending_with = |last| story(&pcap(&opened([sent(Server, 0, "one"), last])));
    assert_eq!(
        ending_with(flagged(Server, 8, 'F')),
        "23:one<Gap(Server, 5)><Closed(Server)>."
    );
    assert_eq!(
        ending_with(acknowledging(9, sent(Client, 0, ""))),
        "23:one<Gap(Server, 5)>."
    );
    assert_eq!(
        ending_with(acknowledging(4, sent(Client, 0, ""))),
        "23:one."
    );
}

#[test]
fn what_a_short_snapshot_cut_off_is_a_gap() {
    let packets = opened([sent(Server, 0, "abcdef"), sent(Server, 6, "ghijk")]);
    let file = pcap_of(101, packets.iter().map(Packet::to_ip), 42);
    assert_eq!(story(&file), "23:ab<Gap(Server, 4)>gh<Gap(Server, 3)>.");
}

#[test]
fn a_call_under_way_has_its_server_at_the_lower_port() {
    let keep_alive = sent(Server, 499, "");
    let packets = [
        keep_alive,
        sent(Client, 70, "ls"),
        sent(Server, 500, "files"),
    ];
    assert_eq!(story(&pcap(&packets)), "…23:[ls]files.");
}

#[test]
fn ports_that_are_used_again_make_a_new_call_and_a_late_repeat_does_not() {
    let mut packets = opened([
        sent(Server, 0, "one"),
        flagged(Client, 0, 'R'),
        sent(Server, 0, "one"),
    ]);
    packets.extend(opened([sent(Server, 0, "two")]));
    assert_eq!(story(&pcap(&packets)), "23:one<Reset(Client)>.23:two.");
}

#[test]
fn a_file_cut_anywhere_gives_what_came_before() {
    let packets = opened([sent(Server, 0, "one"), sent(Server, 3, "two")]);
    for write in [pcap, pcapng] {
        let whole = write(&packets);
        // In pcapng, the 20 bytes of the other block come first.
        for length in write(&packets[..3]).len() + 21..whole.len() {
            assert_eq!(story(&whole[..length]), "23:one.");
            let shortfall = read(&whole[..length]).1.unwrap();
            assert!(
                shortfall.contains("packet 4: it is cut short"),
                "{shortfall}"
            );
        }
        assert!(Capture::new(Format::of(&whole).unwrap(), &whole[..10]).is_err());
    }
}

#[test]
fn a_capture_with_nothing_to_show_says_why() {
    let shortfall = |file: Vec<u8>| read(&file).1.unwrap();
    assert!(shortfall(pcap(&opened([]))).contains("no TCP call"));
    assert!(shortfall(pcap_of(127, [vec![0; 60]].into_iter(), 60)).contains("link type 127"));
}

#[test]
fn a_hole_that_is_never_filled_holds_only_so_much() {
    let count = (MAX_HELD / 60_000 + 9) as i64;
    let mut packets = opened((0..count).map(|n| sent(Server, 1 + n * 60_000, vec![b'x'; 60_000])));
    packets.push(sent(Server, 0, "!"));

    let expected = format!(
        "23:<Gap(Server, 1)>{}.",
        "x".repeat(count as usize * 60_000)
    );
    assert!(story(&pcap(&packets)) == expected);
}

#[test]
fn a_scan_does_not_push_out_an_idle_call() {
    let mut packets = opened([sent(Server, 0, "one")]);
    for port in 0..MAX_CALLS as u16 + 9 {
        let mut syn = opened([]).remove(0);
        syn.client.set_port(1024 + port);
        packets.push(syn);
    }
    packets.push(sent(Server, 3, "two"));
    assert_eq!(story(&pcap(&packets)), "23:onetwo.");
}

const TEXT: &str = "abcdefghijklmnopqrstuvwxyz0123456789";

proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn any_order_overlap_or_loss_gives_each_captured_byte_once(
        spans in prop::collection::vec((0..TEXT.len(), 1..9usize), 1..30),
    ) {
        let mut packets = opened([flagged(Server, TEXT.len() as i64, 'F')]);
        let mut expected = vec![b'?'; TEXT.len()];
        for (start, length) in spans {
            let span = start..TEXT.len().min(start + length);
            expected[span.clone()].copy_from_slice(TEXT[span.clone()].as_bytes());
            packets.push(sent(Server, start as i64, &TEXT[span]));
        }

        let shown = read(&pcap(&packets)).0.into_iter().flat_map(|happening| match happening.what {
            What::Sent(_, bytes) => bytes,
            What::Gap(_, length) => vec![b'?'; length as usize],
            _ => Vec::new(),
        });
        prop_assert_eq!(shown.collect::<Vec<_>>(), expected);
    }
}
