//! MCCP2: from the end of its subnegotiation the stream is zlib, until that zlib stream ends.

use flate2::{Decompress, DecompressError, FlushDecompress, Status};

/// zlib expands up to a thousandfold, so each step's output is bounded.
const STEP: usize = 16 << 10;

#[derive(Debug)]
pub struct Inflater(Decompress);

#[derive(Debug, PartialEq, Eq)]
pub enum Progress {
    /// Call again: more may come out even with no more input.
    More,
    NeedsInput,
    /// What is left of the input is not compressed.
    Ended,
}

impl Inflater {
    pub fn new() -> Self {
        Self(Decompress::new(true))
    }

    /// Replaces `output` with the next step's worth.
    pub fn inflate(
        &mut self,
        input: &mut &[u8],
        output: &mut Vec<u8>,
    ) -> Result<Progress, DecompressError> {
        output.clear();
        output.reserve_exact(STEP);
        let before = self.0.total_in();
        let status = self
            .0
            .decompress_vec(input, output, FlushDecompress::None)?;
        let taken = (self.0.total_in() - before) as usize;
        *input = &input[taken..];
        Ok(match status {
            Status::StreamEnd => Progress::Ended,
            _ if output.is_empty() && (input.is_empty() || taken == 0) => Progress::NeedsInput,
            _ => Progress::More,
        })
    }
}
