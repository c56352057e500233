//! Captures for tests, made by hand.

use std::net::SocketAddr;

use etherparse::PacketBuilder;

use super::End;

/// Each stream starts a little before its sequence numbers wrap.
const ORIGIN: u32 = u32::MAX - 5;

/// One TCP segment. Its places count from the first byte of a stream.
#[derive(Debug, Clone)]
pub struct Packet {
    pub from: End,
    pub client: SocketAddr,
    pub place: i64,
    pub acknowledges: Option<i64>,
    /// `S`, `F` or `R`.
    pub flag: Option<char>,
    pub bytes: Vec<u8>,
}

pub fn sent(from: End, place: i64, bytes: impl AsRef<[u8]>) -> Packet {
    Packet {
        from,
        client: "192.0.2.9:40000".parse().unwrap(),
        place,
        acknowledges: Some(0),
        flag: None,
        bytes: bytes.as_ref().into(),
    }
}

pub fn flagged(from: End, place: i64, flag: char) -> Packet {
    Packet {
        flag: Some(flag),
        ..sent(from, place, "")
    }
}

/// A call's opening, and then these.
pub fn opened(packets: impl IntoIterator<Item = Packet>) -> Vec<Packet> {
    let syn = Packet {
        acknowledges: None,
        ..flagged(End::Client, -1, 'S')
    };
    [syn, flagged(End::Server, -1, 'S')]
        .into_iter()
        .chain(packets)
        .collect()
}

impl Packet {
    /// As an IP packet. The server is on port 23.
    pub fn to_ip(&self) -> Vec<u8> {
        let server = if self.client.is_ipv4() {
            "192.0.2.1:23"
        } else {
            "[2001:db8::1]:23"
        };
        let (from, to) = match self.from {
            End::Client => (self.client, server.parse().unwrap()),
            End::Server => (server.parse().unwrap(), self.client),
        };
        let ip = match (from, to) {
            (SocketAddr::V4(from), SocketAddr::V4(to)) => {
                PacketBuilder::ipv4(from.ip().octets(), to.ip().octets(), 64)
            }
            (SocketAddr::V6(from), SocketAddr::V6(to)) => {
                PacketBuilder::ipv6(from.ip().octets(), to.ip().octets(), 64)
            }
            _ => unreachable!(),
        };

        let number = |place: i64| ORIGIN.wrapping_add(place as u32);
        let mut tcp = ip.tcp(from.port(), to.port(), number(self.place), 9000);
        if let Some(place) = self.acknowledges {
            tcp = tcp.ack(number(place));
        }
        tcp = match self.flag {
            Some('S') => tcp.syn(),
            Some('F') => tcp.fin(),
            Some('R') => tcp.rst(),
            _ => tcp,
        };

        let mut bytes = Vec::new();
        tcp.write(&mut bytes, &self.bytes).unwrap();
        bytes
    }
}

/// A pcap file of raw IP.
pub fn pcap(packets: &[Packet]) -> Vec<u8> {
    pcap_of(101, packets.iter().map(Packet::to_ip), usize::MAX)
}

/// A pcap file with a frame each second, of which it keeps the first `kept` bytes.
pub fn pcap_of(link: u32, frames: impl Iterator<Item = Vec<u8>>, kept: usize) -> Vec<u8> {
    let mut file = [0xa1b2_c3d4, 0x0002_0004, 0, 0, 65535, link]
        .map(u32::to_be_bytes)
        .concat();
    for (second, frame) in (1_700_000_000..).zip(frames) {
        let start = &frame[..frame.len().min(kept)];
        file.extend(
            [second, 0, start.len() as u32, frame.len() as u32]
                .map(u32::to_be_bytes)
                .concat(),
        );
        file.extend(start);
    }
    file
}

/// A pcapng file of raw IP, with a block of an unknown kind before each packet.
pub fn pcapng(packets: &[Packet]) -> Vec<u8> {
    let block = |kind: u32, words: &[u32], bytes: &[u8]| {
        let mut body: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        body.extend(bytes);
        body.resize(body.len().next_multiple_of(4), 0);
        let length = (body.len() as u32 + 12).to_le_bytes();
        [&kind.to_le_bytes()[..], &length, &body, &length].concat()
    };

    let mut file = block(0x0a0d_0d0a, &[0x1a2b_3c4d, 1, u32::MAX, u32::MAX], b"");
    file.extend(block(1, &[1, 0], b""));
    file.extend(block(1, &[101, 0], b""));
    for (second, packet) in (0..).zip(packets) {
        let ip = packet.to_ip();
        file.extend(block(0x7777, &[], b"other"));
        file.extend(block(
            6,
            &[1, 0, second * 1_000_000, ip.len() as u32, ip.len() as u32],
            &ip,
        ));
    }
    file
}

/// A whole call, a little out of order.
pub fn in_both_formats() -> [Vec<u8>; 2] {
    let packets = opened([
        sent(End::Server, 3, "two"),
        sent(End::Server, 0, "one"),
        sent(End::Client, 0, "key"),
        flagged(End::Server, 6, 'F'),
        flagged(End::Client, 3, 'R'),
    ]);
    [pcap(&packets), pcapng(&packets)]
}
