//! Notices when the host starts a ZMODEM transfer.

/// A ZMODEM hex header, up to the last digit of its type.
const HEADER: &[u8] = b"*\x18B0";
const CAN: u8 = 0x18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ZmodemOffer {
    /// ZRQINIT: the host has files to send.
    Download,
    /// ZRINIT: the host waits for files.
    Upload,
}

/// Whether `bytes` end as sz and rz end a header: with CR, an LF that has its high bit set, and XON.
pub fn ends_with_header(bytes: &[u8]) -> bool {
    bytes.ends_with(b"\r\x8a\x11")
}

#[derive(Debug, Default)]
pub struct Lookout {
    /// How much of a header the text so far ends in.
    matched: usize,
    has_seen_header: bool,
}

impl Lookout {
    pub fn scan(&mut self, bytes: &[u8]) -> Option<ZmodemOffer> {
        if self.matched == 0 && memchr::memchr(CAN, bytes).is_none() {
            self.matched = bytes.ends_with(b"*").into();
            return None;
        }

        let mut offer = None;
        for &byte in bytes {
            let expected = HEADER.get(self.matched);
            match (expected, byte) {
                (None, b'0') => offer = Some(ZmodemOffer::Download),
                (None, b'1') => offer = Some(ZmodemOffer::Upload),
                _ => {}
            }
            self.matched = if expected == Some(&byte) {
                self.matched + 1
            } else {
                (byte == b'*').into()
            };
        }
        self.has_seen_header |= offer.is_some();
        offer
    }

    /// Whether a header has been shown as text since the last call.
    pub fn take_header(&mut self) -> bool {
        std::mem::take(&mut self.has_seen_header)
    }
}
