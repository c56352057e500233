//! The TCP segment inside a frame.

use std::net::{IpAddr, SocketAddr};

use etherparse::{EtherType, LaxNetSlice, LaxSlicedPacket, TransportSlice};
use pcap_file::DataLink;

use super::frames::Frame;

/// A link whose frames we cannot open.
pub struct UnknownLink(pub DataLink);

pub struct Segment<'a> {
    pub from: SocketAddr,
    pub to: SocketAddr,
    pub sequence: u32,
    pub acknowledges: Option<u32>,
    pub is_syn: bool,
    pub is_fin: bool,
    pub is_reset: bool,
    pub bytes: &'a [u8],
    /// How many more bytes it had, which the capture did not keep.
    pub cut_off: u32,
}

impl<'a> Segment<'a> {
    /// `None` for anything but TCP, and for a fragment. Checksums are not checked: a capture on the sending machine
    /// is made before the network card fills them in.
    pub fn of(frame: &'a Frame) -> Result<Option<Self>, UnknownLink> {
        let bytes = &frame.bytes[..];
        let packet = match frame.link {
            DataLink::ETHERNET => LaxSlicedPacket::from_ethernet(bytes).ok(),
            DataLink::LINUX_SLL => cooked(bytes, 14, 16),
            DataLink::LINUX_SLL2 => cooked(bytes, 0, 20),
            // Each system has its own numbers for the address family that comes first, so IP's version is used.
            DataLink::NULL | DataLink::LOOP => bytes.get(4..).and_then(bare),
            DataLink::RAW | DataLink::IPV4 | DataLink::IPV6 => bare(bytes),
            link => return Err(UnknownLink(link)),
        };

        let cut_off = frame.length.saturating_sub(bytes.len() as u32);
        Ok(packet.and_then(|packet| Self::inside(packet, cut_off)))
    }

    fn inside(packet: LaxSlicedPacket<'a>, cut_off: u32) -> Option<Self> {
        let is_cut = packet.ip_payload()?.incomplete;
        let (from, to): (IpAddr, IpAddr) = match packet.net? {
            LaxNetSlice::Ipv4(ip) => (
                ip.header().source_addr().into(),
                ip.header().destination_addr().into(),
            ),
            LaxNetSlice::Ipv6(ip) => (
                ip.header().source_addr().into(),
                ip.header().destination_addr().into(),
            ),
            LaxNetSlice::Arp(_) => return None,
        };
        let TransportSlice::Tcp(tcp) = packet.transport? else {
            return None;
        };

        Some(Self {
            from: SocketAddr::new(from, tcp.source_port()),
            to: SocketAddr::new(to, tcp.destination_port()),
            sequence: tcp.sequence_number(),
            acknowledges: tcp.ack().then(|| tcp.acknowledgment_number()),
            is_syn: tcp.syn(),
            is_fin: tcp.fin(),
            is_reset: tcp.rst(),
            bytes: tcp.payload(),
            cut_off: if is_cut { cut_off } else { 0 },
        })
    }
}

fn bare(bytes: &[u8]) -> Option<LaxSlicedPacket<'_>> {
    LaxSlicedPacket::from_ip(bytes).ok()
}

/// What follows one of Linux's "cooked" headers, which `tcpdump -i any` writes.
fn cooked(bytes: &[u8], type_at: usize, length: usize) -> Option<LaxSlicedPacket<'_>> {
    let (header, rest) = bytes.split_at_checked(length)?;
    let ether_type = EtherType(u16::from_be_bytes([header[type_at], header[type_at + 1]]));
    Some(LaxSlicedPacket::from_ether_type(ether_type, rest))
}
