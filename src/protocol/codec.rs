//! RFC 854's framing. The result does not depend on where the stream is cut.

use std::mem;

use super::codes::{IAC, SB, SE};
use super::options::rcte;
use super::{Command, Fault, Frame, ResetForm, TelnetOption, Verb};

/// The largest payloads in use are GMCP's room and item lists, of some tens of KiB.
pub(crate) const MAX_SUBNEGOTIATION: usize = 256 << 10;

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Token<'a> {
    Data(&'a [u8]),
    Frame(Frame),
    Fault(Fault),
}

#[derive(Clone, Copy, Debug, Default)]
enum State {
    #[default]
    Data,
    Iac,
    Option(Verb),
    SubOption,
    Sub(TelnetOption),
    SubIac(TelnetOption),
    /// In a subcommand of RFC 560.
    Counted,
}

#[derive(Debug, Default)]
pub(crate) struct Decoder {
    state: State,
    payload: Vec<u8>,
    overlong: bool,
    /// Whether the last data byte was CR. Commands may stand between it and its NUL.
    after_cr: bool,
    pub reset_form: ResetForm,
    /// Bytes that were read in the wrong form, and must be given again before any others.
    pub misread: Vec<u8>,
}

impl Decoder {
    /// Takes the next token off the front of `input`; `None` means that all of it is used up, or some was misread.
    pub fn next<'a>(&mut self, input: &mut &'a [u8], binary: bool) -> Option<Token<'a>> {
        while let Some(&byte) = input.first() {
            let token = match self.state {
                State::Data => self.data(input, binary),
                // IAC SB IAC SE, whose IAC has been taken for EXOPL's number. No message of EXOPL starts so.
                State::Sub(TelnetOption::EXOPL)
                    if byte == SE && self.payload.is_empty() && !self.overlong =>
                {
                    *input = &input[1..];
                    self.state = State::Data;
                    Some(Token::Fault(Fault::NoOption))
                }
                State::Sub(option) if byte != IAC => {
                    let end = memchr::memchr(IAC, input).unwrap_or(input.len());
                    self.collect(option, input.split_off(..end)?)
                }
                State::SubIac(_) if !matches!(byte, IAC | SE) && self.is_form_in_doubt() => {
                    self.take_as_counted();
                    return None;
                }
                State::SubIac(option) if !matches!(byte, IAC | SE) => self.cut_short(option),
                _ => {
                    *input = &input[1..];
                    self.step(byte)
                }
            };
            if token.is_some() {
                return token;
            }
        }
        None
    }

    /// The option of a subnegotiation that is open, and holds more than a subcommand's one byte.
    pub fn open_subnegotiation(&self) -> Option<TelnetOption> {
        let (State::Sub(option) | State::SubIac(option)) = self.state else {
            return None;
        };
        (self.overlong || self.payload.len() > 1).then_some(option)
    }

    /// Whether a NUL that came next would be the padding of a CR, outside BINARY.
    pub fn awaits_padding(&self) -> bool {
        self.after_cr && matches!(self.state, State::Data)
    }

    fn is_form_in_doubt(&self) -> bool {
        let is_in_reset = matches!(
            self.state,
            State::Sub(TelnetOption::RCTE) | State::SubIac(TelnetOption::RCTE)
        );
        is_in_reset && self.reset_form == ResetForm::Unknown && !self.overlong
    }

    /// The open subnegotiation's bytes as they came.
    fn raw_payload(&self) -> Vec<u8> {
        let mut raw = Vec::new();
        encode_data(&self.payload, &mut raw);
        if matches!(self.state, State::SubIac(_)) {
            raw.push(IAC);
        }
        raw
    }

    /// Whether a subcommand of RCTE is open that RFC 560 would call whole.
    pub fn may_have_whole_reset(&self) -> bool {
        self.is_form_in_doubt() && rcte::has_announced_length(&self.raw_payload())
    }

    pub fn take_as_counted(&mut self) {
        self.misread = self.raw_payload();
        self.payload = Vec::new();
        self.reset_form = ResetForm::Counted;
        self.state = State::Counted;
    }

    fn count(&mut self, byte: u8) -> Option<Token<'static>> {
        self.payload.push(byte);
        if !rcte::has_announced_length(&self.payload) {
            self.state = State::Counted;
            return None;
        }
        let payload = mem::take(&mut self.payload);
        Some(Token::Frame(Frame::Subnegotiation(
            TelnetOption::RCTE,
            payload,
        )))
    }

    fn data<'a>(&mut self, input: &mut &'a [u8], binary: bool) -> Option<Token<'a>> {
        let is_padding = |at: usize| {
            !binary
                && if at == 0 {
                    self.after_cr
                } else {
                    input[at - 1] == b'\r'
                }
        };
        let mut from = 0;
        let end = loop {
            match memchr::memchr2(IAC, 0, &input[from..]).map(|offset| from + offset) {
                Some(at) if input[at] == 0 && !is_padding(at) => {
                    from = at + input[at..].iter().take_while(|&&byte| byte == 0).count()
                }
                end => break end,
            }
        };
        if end == Some(0) {
            match input.split_off_first() {
                Some(&IAC) => self.state = State::Iac,
                _ => self.after_cr = false,
            }
            return None;
        }
        let run = input.split_off(..end.unwrap_or(input.len()))?;
        self.after_cr = run.last() == Some(&b'\r');
        Some(Token::Data(run))
    }

    fn step(&mut self, byte: u8) -> Option<Token<'static>> {
        match (mem::take(&mut self.state), byte) {
            (State::Option(verb), _) => {
                return Some(Token::Frame(Frame::Negotiation(verb, TelnetOption(byte))));
            }
            (State::SubOption, _) => {
                self.payload = Vec::new();
                self.overlong = false;
                self.state = match (TelnetOption(byte), self.reset_form) {
                    (TelnetOption::RCTE, ResetForm::Counted) => State::Counted,
                    (option, _) => State::Sub(option),
                };
            }
            (State::Counted, _) => return self.count(byte),
            (State::Sub(option), _) => self.state = State::SubIac(option),
            (State::SubIac(option), IAC) => {
                self.state = State::Sub(option);
                return self.collect(option, &[IAC]);
            }
            (State::SubIac(option), _) => {
                if option == TelnetOption::RCTE {
                    self.reset_form = ResetForm::Delimited;
                }
                let payload = mem::take(&mut self.payload);
                return (!self.overlong)
                    .then_some(Token::Frame(Frame::Subnegotiation(option, payload)));
            }
            (_, IAC) => {
                self.after_cr = false;
                return Some(Token::Data(&[IAC]));
            }
            // The end of RFC 726's form, which was only late.
            (_, SE) if self.reset_form == ResetForm::Counted => {
                self.reset_form = ResetForm::Delimited
            }
            (_, SB) => self.state = State::SubOption,
            _ => match (Verb::from_byte(byte), Command::from_byte(byte)) {
                (Some(verb), _) => self.state = State::Option(verb),
                (_, Some(command)) => return Some(Token::Frame(Frame::Command(command))),
                _ => return Some(Token::Fault(Fault::UnknownCommand(byte))),
            },
        }
        None
    }

    fn collect(&mut self, option: TelnetOption, bytes: &[u8]) -> Option<Token<'static>> {
        if self.overlong {
            return None;
        }
        if self.payload.len() + bytes.len() > MAX_SUBNEGOTIATION {
            self.payload = Vec::new();
            self.overlong = true;
            return Some(Token::Fault(Fault::Overlong(option)));
        }
        self.payload.extend_from_slice(bytes);
        None
    }

    fn cut_short(&mut self, option: TelnetOption) -> Option<Token<'static>> {
        // EXOPL's number is IAC's, and RFC 861 does not say whether it is doubled after SB: take both forms.
        if option == TelnetOption::EXOPL && self.payload.is_empty() && !self.overlong {
            self.state = State::Sub(option);
            return None;
        }
        self.state = State::Iac;
        self.payload = Vec::new();
        Some(Token::Fault(Fault::Unterminated(option)))
    }
}

/// Appends `data` with each IAC doubled.
pub(crate) fn encode_data(data: &[u8], wire: &mut Vec<u8>) {
    let mut start = 0;
    for at in memchr::memchr_iter(IAC, data) {
        wire.extend_from_slice(&data[start..=at]);
        start = at;
    }
    wire.extend_from_slice(&data[start..]);
}

pub(crate) fn encode_frame(frame: &Frame, wire: &mut Vec<u8>) {
    match frame {
        Frame::Command(command) => wire.extend([IAC, *command as u8]),
        Frame::Negotiation(verb, option) => wire.extend([IAC, *verb as u8, option.0]),
        Frame::Subnegotiation(option, payload) => {
            wire.extend([IAC, SB, option.0]);
            encode_data(payload, wire);
            wire.extend([IAC, SE]);
        }
        Frame::Old(_) => {}
    }
}
