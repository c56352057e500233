//! Reads asciicast v2 and v3 in pieces of a bounded size.
//!
//! Events are parsed here and not by serde_json, which holds a whole string, since one string may be the whole file.

use std::io::{self, Read};
use std::time::Duration;

use serde_json::Value;

use super::clock::Clock;
use super::text::Text;
use crate::config::values;
use crate::screen::MAX_SIZE;
use crate::size::WindowSize;

/// A header holds a title, a theme and a few variables, which come to well under a thousandth of this.
const MAX_HEADER: usize = 1 << 20;
/// Room for every digit of a double.
const MAX_NUMBER: usize = 2048;
/// A piece ends once it has this many bytes. It may pass that by one block of text.
const PIECE: usize = 16 << 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    Output(String),
    Resize(WindowSize),
    /// Something that a screen does not show, such as a marker or a key.
    Nothing,
}

/// An event, or a part of a long one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    /// Never earlier than the previous piece's time.
    pub time: Duration,
    pub change: Change,
    pub ends_event: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("this is not a recording in asciicast v2 or v3")]
    Header,
    #[error("expected an event: [seconds, kind, text]")]
    Event,
}

/// An event that has been read as far as its text.
struct OpenEvent {
    has_possible_time: bool,
    kind: String,
}

pub struct Reader<R> {
    text: Text<R>,
    open: Option<OpenEvent>,
    clock: Clock,
    /// Version 3 allows lines that start with `#`.
    has_comments: bool,
}

impl<R: Read> Reader<R> {
    pub fn new(input: R) -> Self {
        Self {
            text: Text::new(input),
            open: None,
            clock: Clock::default(),
            has_comments: false,
        }
    }

    /// After a fault in an event, this is the line that has it.
    pub fn line_number(&self) -> u64 {
        self.text.line_number()
    }

    /// Returns the size of the screen. It must be called first.
    pub fn header(&mut self) -> Result<WindowSize, Fault> {
        self.skip_blank_lines()?;
        let line = self
            .text
            .gather(MAX_HEADER, |_| true)?
            .ok_or(Fault::Header)?;
        let header: Value = serde_json::from_str(&line).map_err(|_| Fault::Header)?;
        let (is_v3, columns, rows) = match header["version"].as_u64() {
            Some(2) => (false, &header["width"], &header["height"]),
            Some(3) => (true, &header["term"]["cols"], &header["term"]["rows"]),
            _ => return Err(Fault::Header),
        };
        self.clock = Clock::new(is_v3, header["idle_time_limit"].as_f64());
        self.has_comments = is_v3;

        let extent = |count: &Value, most: u16| {
            count
                .as_u64()
                .map(|count| count.clamp(2, most.into()) as u16)
                .ok_or(Fault::Header)
        };
        Ok(WindowSize {
            columns: extent(columns, MAX_SIZE.columns)?,
            rows: extent(rows, MAX_SIZE.rows)?,
        })
    }

    /// `None` at the end of the file. A last line that was cut short, as by a full disk, is the end too.
    pub fn next_piece(&mut self) -> Result<Option<Piece>, Fault> {
        let mut text = String::new();
        let (event, ends_event) = match self.read_piece(&mut text) {
            Err(Fault::Event) => {
                self.text.skip(|_| true)?;
                return if self.text.has_ended()? {
                    Ok(None)
                } else {
                    Err(Fault::Event)
                };
            }
            other => other?,
        };

        // Until the event has ended, it may yet turn out to be a cut line, which is no fault.
        if ends_event && !event.has_possible_time {
            return Err(Fault::Event);
        }

        let change = match event.kind.as_str() {
            "o" => Change::Output(text),
            "r" => {
                <WindowSize as values::Value>::parse(&text).map_or(Change::Nothing, Change::Resize)
            }
            _ => Change::Nothing,
        };
        if !ends_event {
            self.open = Some(event);
        }
        Ok(Some(Piece {
            time: self.clock.now(),
            change,
            ends_event,
        }))
    }

    /// Returns the event that the text belongs to, and whether it has ended.
    fn read_piece(&mut self, text: &mut String) -> Result<(OpenEvent, bool), Fault> {
        let event = match self.open.take() {
            Some(event) => event,
            None => self.open_event()?,
        };

        let has_ended = self.read_string(text)?;
        if has_ended {
            self.expect(']')?;
            if self.text.next_if(|_| true)?.is_some() {
                return Err(Fault::Event);
            }
        }
        Ok((event, has_ended))
    }

    /// Reads `[1.5, "o", "`.
    fn open_event(&mut self) -> Result<OpenEvent, Fault> {
        self.skip_blank_lines()?;
        while self.has_comments && self.text.next_if(|c| c == '#')?.is_some() {
            self.text.skip(|_| true)?;
            self.skip_blank_lines()?;
        }

        self.expect('[')?;
        let number = self
            .text
            .gather(MAX_NUMBER, |c| c != ',')?
            .ok_or(Fault::Event)?;
        let seconds = serde_json::from_str(&number).map_err(|_| Fault::Event)?;

        self.expect(',')?;
        self.open_string()?;
        let mut kind = String::new();
        let mut has_ended = self.read_string(&mut kind)?;
        while !has_ended {
            has_ended = self.read_string(&mut String::new())?;
        }

        self.expect(',')?;
        self.open_string()?;
        Ok(OpenEvent {
            has_possible_time: self.clock.advance(seconds),
            kind,
        })
    }

    fn skip_blank_lines(&mut self) -> io::Result<()> {
        self.text.skip(char::is_whitespace)?;
        while self.text.end_line()? {
            self.text.skip(char::is_whitespace)?;
        }
        Ok(())
    }

    /// Takes a mark of punctuation, and the blanks on either side of it.
    fn expect(&mut self, mark: char) -> Result<(), Fault> {
        let is_blank = |c| matches!(c, ' ' | '\t' | '\r');
        self.text.skip(is_blank)?;
        self.take(mark)?;
        Ok(self.text.skip(is_blank)?)
    }

    fn take(&mut self, wanted: char) -> Result<(), Fault> {
        self.text
            .next_if(|c| c == wanted)?
            .map(drop)
            .ok_or(Fault::Event)
    }

    fn open_string(&mut self) -> Result<(), Fault> {
        self.take('"')
    }

    /// Reads up to a piece of a JSON string. Returns whether its closing quote has been taken.
    fn read_string(&mut self, piece: &mut String) -> Result<bool, Fault> {
        while piece.len() < PIECE {
            let run = self.text.next_run(|c| c >= ' ' && c != '"' && c != '\\')?;
            if !run.is_empty() {
                piece.push_str(run);
                continue;
            }

            match self.text.next_if(|_| true)? {
                Some('"') => return Ok(true),
                Some('\\') => piece.push(self.read_escape()?),
                _ => return Err(Fault::Event),
            }
        }
        Ok(false)
    }

    fn read_escape(&mut self) -> Result<char, Fault> {
        match self.text.next_if(|_| true)? {
            Some(c @ ('"' | '\\' | '/')) => Ok(c),
            Some('b') => Ok('\x08'),
            Some('f') => Ok('\x0c'),
            Some('n') => Ok('\n'),
            Some('r') => Ok('\r'),
            Some('t') => Ok('\t'),
            Some('u') => self.read_code_point(),
            _ => Err(Fault::Event),
        }
    }

    /// JSON writes a character beyond U+FFFF as two escapes, as UTF-16 would.
    fn read_code_point(&mut self) -> Result<char, Fault> {
        let first = self.read_hex()?;
        if let Some(c) = char::from_u32(first.into()) {
            return Ok(c);
        }

        self.take('\\')?;
        self.take('u')?;
        let second = self.read_hex()?;
        char::decode_utf16([first, second])
            .next()
            .and_then(Result::ok)
            .ok_or(Fault::Event)
    }

    fn read_hex(&mut self) -> Result<u16, Fault> {
        let mut value = 0;
        for _ in 0..4 {
            let digit = self
                .text
                .next_if(|_| true)?
                .and_then(|c| c.to_digit(16))
                .ok_or(Fault::Event)?;
            value = value * 16 + digit as u16;
        }
        Ok(value)
    }
}
