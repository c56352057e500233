//! What a ZFILE says of its file.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Offer {
    pub name: Vec<u8>,
    /// Only an estimate, or zero if unknown. ZEOF has the true length.
    pub size: u64,
    /// Seconds since 1970, or zero if unknown.
    pub modified: u64,
    /// Whether the sender asks to go on from what the receiver has, as `sz -r` does.
    pub resumes: bool,
}

/// The conversion, in the high byte of the header, that asks to resume.
const ZCRESUM: u32 = 3;

impl Offer {
    pub fn parse(flags: u32, block: &[u8]) -> Self {
        let mut parts = block.split(|&byte| byte == 0);
        let name = parts.next().unwrap_or_default().into();
        let details = String::from_utf8_lossy(parts.next().unwrap_or_default());

        let mut fields = details.split_whitespace();
        let mut number = |radix| u64::from_str_radix(fields.next()?, radix).ok();
        Self {
            name,
            size: number(10).unwrap_or(0),
            modified: number(8).unwrap_or(0),
            resumes: flags >> 24 == ZCRESUM,
        }
    }

    pub fn flags(&self) -> u32 {
        if self.resumes { ZCRESUM << 24 } else { 0 }
    }

    pub fn block(&self) -> Vec<u8> {
        // The mode is a regular file's, which rz then leaves untranslated.
        let details = format!("\0{} {:o} 100644\0", self.size, self.modified);
        [&self.name, details.as_bytes()].concat()
    }
}
