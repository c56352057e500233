//! A file's text, decoded a block at a time and taken a little at a time. Only `end_line` passes a line's end.

use std::io::{self, Read};

use encoding_rs::{Decoder, UTF_8};

const BLOCK: usize = 16 << 10;

pub struct Text<R> {
    input: R,
    /// `None` once the input has ended.
    decoder: Option<Decoder>,
    bytes: Vec<u8>,
    block: String,
    taken: usize,
    line: u64,
}

impl<R: Read> Text<R> {
    /// The input is UTF-8, unless a byte-order mark says otherwise.
    pub fn new(input: R) -> Self {
        Self {
            input,
            decoder: Some(UTF_8.new_decoder()),
            bytes: Vec::new(),
            block: String::new(),
            taken: 0,
            line: 1,
        }
    }

    pub fn line_number(&self) -> u64 {
        self.line
    }

    /// What is decoded and not yet taken. It is empty only at the end of the input.
    fn rest(&mut self) -> io::Result<&str> {
        while self.taken == self.block.len()
            && let Some(decoder) = &mut self.decoder
        {
            self.bytes.clear();
            let length = self
                .input
                .by_ref()
                .take(BLOCK as u64)
                .read_to_end(&mut self.bytes)?;
            let is_last = length < BLOCK;

            // With this much room, the decoder takes every byte.
            self.block.clear();
            self.block
                .reserve(decoder.max_utf8_buffer_length(length).unwrap_or(BLOCK));
            let _ = decoder.decode_to_string(&self.bytes, &mut self.block, is_last);
            self.taken = 0;

            if is_last {
                self.decoder = None;
            }
        }

        Ok(&self.block[self.taken..])
    }

    pub fn has_ended(&mut self) -> io::Result<bool> {
        Ok(self.rest()?.is_empty())
    }

    /// The next character of this line, if it is `wanted`.
    pub fn next_if(&mut self, wanted: impl Fn(char) -> bool) -> io::Result<Option<char>> {
        let next = self
            .rest()?
            .chars()
            .next()
            .filter(|&c| c != '\n' && wanted(c));
        self.taken += next.map_or(0, char::len_utf8);
        Ok(next)
    }

    /// Some of the `wanted` characters that come next on this line. It is empty only if there are none.
    pub fn next_run(&mut self, wanted: impl Fn(char) -> bool) -> io::Result<&str> {
        let rest = self.rest()?;
        let length = rest.find(|c| c == '\n' || !wanted(c)).unwrap_or(rest.len());
        self.taken += length;
        Ok(&self.block[self.taken - length..self.taken])
    }

    /// All of the `wanted` characters that come next on this line, or `None` if they pass `most` bytes.
    pub fn gather(
        &mut self,
        most: usize,
        wanted: impl Fn(char) -> bool,
    ) -> io::Result<Option<String>> {
        let mut gathered = String::new();
        while gathered.len() <= most {
            match self.next_run(&wanted)? {
                "" => return Ok(Some(gathered)),
                run => gathered.push_str(run),
            }
        }
        Ok(None)
    }

    pub fn skip(&mut self, wanted: impl Fn(char) -> bool) -> io::Result<()> {
        while !self.next_run(&wanted)?.is_empty() {}
        Ok(())
    }

    /// Goes on to the next line, if this one's end comes next. Returns whether it did.
    pub fn end_line(&mut self) -> io::Result<bool> {
        let is_at_end = self.rest()?.starts_with('\n');
        if is_at_end {
            self.taken += 1;
            self.line += 1;
        }
        Ok(is_at_end)
    }
}
