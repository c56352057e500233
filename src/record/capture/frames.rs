//! The frames of a pcap or pcapng file, one at a time.

use std::error::Error;
use std::io::{self, Read};
use std::time::Duration;

use pcap_file::DataLink;
use pcap_file::pcap::{PcapReader, PcapTsResolution};
use pcap_file::pcapng::blocks::{
    ENHANCED_PACKET_BLOCK, INTERFACE_DESCRIPTION_BLOCK, PACKET_BLOCK, SECTION_HEADER_BLOCK,
    SIMPLE_PACKET_BLOCK,
};
use pcap_file::pcapng::{Block, PcapNgReader};

use crate::system::error;

/// Four times the most that tcpdump keeps of a packet.
const MAX_RECORD: usize = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Pcap,
    PcapNg,
}

impl Format {
    pub const MAGIC_LENGTH: u64 = 4;

    /// The format of a file that starts so, if it is a capture.
    pub fn of(start: &[u8]) -> Option<Self> {
        let magic = u32::from_be_bytes(*start.first_chunk()?);
        // For microseconds and for nanoseconds. The writer's byte order may be either.
        let is_pcap = |magic| matches!(magic, 0xa1b2_c3d4_u32 | 0xa1b2_3c4d);

        if is_pcap(magic) || is_pcap(magic.swap_bytes()) {
            Some(Self::Pcap)
        } else {
            (magic == SECTION_HEADER_BLOCK).then_some(Self::PcapNg)
        }
    }
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// The reader of the format cannot tell these two apart.
    #[error("it is cut short, or its length is wrong")]
    CutShort,
    #[error("{0}")]
    Unreadable(String),
}

impl Fault {
    fn of(mut fault: &(dyn Error + 'static)) -> Self {
        while let Some(source) = fault.source() {
            fault = source;
        }

        match fault.downcast_ref::<io::Error>() {
            Some(error) if error.kind() == io::ErrorKind::UnexpectedEof => Self::CutShort,
            Some(error) => Self::Unreadable(error::cause(error)),
            None => Self::Unreadable(format!("it is damaged ({fault})")),
        }
    }
}

pub struct Frame {
    /// Since 1970. The simple packets of pcapng have none.
    pub time: Option<Duration>,
    pub link: DataLink,
    pub bytes: Vec<u8>,
    /// Its length on the wire, of which the capture may have kept only the start.
    pub length: u32,
}

pub enum Record {
    Frame(Frame),
    /// One of pcapng's other blocks, such as names or statistics.
    Other,
}

pub enum Frames<R: Read> {
    Pcap(PcapReader<R>),
    PcapNg {
        reader: PcapNgReader<R>,
        /// The size of this section's descriptions of interfaces, all of which the reader keeps.
        described: usize,
    },
}

impl<R: Read> Frames<R> {
    pub fn new(format: Format, input: R) -> Result<Self, Fault> {
        Ok(match format {
            Format::Pcap => {
                let reader = PcapReader::with_capacity(input, MAX_RECORD);
                Self::Pcap(reader.map_err(|fault| Fault::of(&fault))?)
            }
            Format::PcapNg => Self::PcapNg {
                reader: PcapNgReader::with_capacity(input, MAX_RECORD)
                    .map_err(|fault| Fault::of(&fault))?,
                described: 0,
            },
        })
    }

    pub fn next_record(&mut self) -> Result<Option<Record>, Fault> {
        match self {
            Self::Pcap(reader) => next_packet(reader),
            Self::PcapNg { reader, described } => next_block(reader, described),
        }
    }
}

fn next_packet(reader: &mut PcapReader<impl Read>) -> Result<Option<Record>, Fault> {
    let header = reader.header();
    // The checked form refuses a packet longer than the header's limit, which some programs write.
    let Some(packet) = reader.next_raw_packet() else {
        return Ok(None);
    };
    let packet = packet.map_err(|fault| Fault::of(&fault))?;

    let fraction = match header.ts_resolution {
        PcapTsResolution::MicroSecond => Duration::from_micros(packet.ts_frac.into()),
        PcapTsResolution::NanoSecond => Duration::from_nanos(packet.ts_frac.into()),
    };
    Ok(Some(Record::Frame(Frame {
        time: Some(Duration::from_secs(packet.ts_sec.into()) + fraction),
        // The upper half of the field tells of checksums.
        link: DataLink::from(u32::from(header.datalink) & 0xffff),
        bytes: packet.data.into_owned(),
        length: packet.orig_len,
    })))
}

fn next_block(
    reader: &mut PcapNgReader<impl Read>,
    described: &mut usize,
) -> Result<Option<Record>, Fault> {
    let Some(next) = reader.next_raw_block() else {
        return Ok(None);
    };
    let (raw, state) = next.map_err(|fault| Fault::of(&fault))?;

    match raw.type_ {
        SECTION_HEADER_BLOCK => *described = 0,
        INTERFACE_DESCRIPTION_BLOCK => *described += raw.body.len(),
        _ => {}
    }
    if *described > MAX_RECORD {
        return Err(Fault::Unreadable("it follows too many interfaces".into()));
    }
    if ![ENHANCED_PACKET_BLOCK, SIMPLE_PACKET_BLOCK, PACKET_BLOCK].contains(&raw.type_) {
        return Ok(Some(Record::Other));
    }

    let block = raw
        .try_into_block(state)
        .map_err(|fault| Fault::of(&fault))?;
    let (interface, time, bytes, length) = match block {
        Block::EnhancedPacket(it) => (
            it.interface_id,
            Some(it.timestamp),
            it.data,
            it.original_len,
        ),
        Block::Packet(it) => (
            it.interface_id.into(),
            Some(it.timestamp),
            it.data,
            it.original_len,
        ),
        Block::SimplePacket(it) => (0, None, it.data, it.original_len),
        _ => return Ok(Some(Record::Other)),
    };
    let Some(interface) = state.interfaces().get(interface as usize) else {
        return Err(Fault::Unreadable("its interface is not described".into()));
    };

    Ok(Some(Record::Frame(Frame {
        time,
        link: interface.linktype,
        bytes: bytes.into_owned(),
        length,
    })))
}
