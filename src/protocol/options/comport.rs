//! Com port control (RFC 2217), from the client's side.

use std::fmt;

use super::{Malformed, flag_names, text};

/// The access server's codes are the client's plus this.
const SERVER: u8 = 100;
const MODEM_LINES: [(u8, &str); 4] = [(128, "DCD"), (64, "RI"), (32, "DSR"), (16, "CTS")];
const LINE_ERRORS: [(u8, &str); 5] = [
    (128, "time-out"),
    (16, "break"),
    (8, "framing"),
    (4, "parity"),
    (2, "overrun"),
];

/// In the order of their codes, which start at 1. Code 0 asks for the present value.
pub const PARITIES: [&str; 5] = ["none", "odd", "even", "mark", "space"];
pub const STOP_BITS: [&str; 3] = ["1", "2", "1.5"];
pub const FLOW_CONTROLS: [&str; 3] = ["none", "xonxoff", "hardware"];

/// A signal, by the SET-CONTROL value that asks for its state. The next two values turn it on and off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Break = 4,
    Dtr = 7,
    Rts = 10,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Message {
    Signature(String),
    Baud(u32),
    DataBits(u8),
    Parity(u8),
    StopBits(u8),
    FlowControl(u8),
    Signal(Signal, Option<bool>),
    LineState(u8),
    ModemState(u8),
    Suspend,
    Resume,
    LineMask(u8),
    /// A setting that changes nothing here, with its code.
    Other(u8, u8),
}

impl Message {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        const FAULT: Malformed = Malformed("a com port command and its value");
        let (&code, value) = bytes.split_first().ok_or(FAULT)?;
        Ok(match (code.checked_sub(SERVER).unwrap_or(code), value) {
            (0, _) => Self::Signature(text(value)),
            (1, &[a, b, c, d]) => Self::Baud(u32::from_be_bytes([a, b, c, d])),
            (2, &[bits]) => Self::DataBits(bits),
            (3, &[parity]) => Self::Parity(parity),
            (4, &[bits]) => Self::StopBits(bits),
            (5, &[flow @ 0..=3]) => Self::FlowControl(flow),
            (5, &[control @ 4..=12]) => {
                let (signal, state) = (usize::from(control - 4) / 3, usize::from(control - 4) % 3);
                Self::Signal(
                    [Signal::Break, Signal::Dtr, Signal::Rts][signal],
                    [None, Some(true), Some(false)][state],
                )
            }
            (6, &[bits]) => Self::LineState(bits),
            (7, &[bits]) => Self::ModemState(bits),
            (8, []) => Self::Suspend,
            (9, []) => Self::Resume,
            (10, &[bits]) => Self::LineMask(bits),
            (code @ (5 | 11 | 12), &[value]) => Self::Other(code, value),
            _ => return Err(FAULT),
        })
    }

    pub fn encode(&self) -> Vec<u8> {
        match *self {
            Self::Signature(ref text) => [&[0], text.as_bytes()].concat(),
            Self::Baud(rate) => [&[1], &rate.to_be_bytes()[..]].concat(),
            Self::DataBits(bits) => vec![2, bits],
            Self::Parity(parity) => vec![3, parity],
            Self::StopBits(bits) => vec![4, bits],
            Self::FlowControl(flow) => vec![5, flow],
            Self::Signal(signal, state) => vec![
                5,
                signal as u8 + state.map_or(0, |on| if on { 1 } else { 2 }),
            ],
            Self::LineState(bits) => vec![6, bits],
            Self::ModemState(bits) => vec![7, bits],
            Self::Suspend => vec![8],
            Self::Resume => vec![9],
            Self::LineMask(bits) => vec![10, bits],
            Self::Other(code, value) => vec![code, value],
        }
    }

    /// Asks to be told of errors and breaks on the line.
    pub fn watch_line() -> Self {
        Self::LineMask(LINE_ERRORS.iter().map(|(bit, _)| bit).sum())
    }
}

/// The name of a code in one of the lists above.
pub fn name(names: &[&'static str], code: u8) -> Option<&'static str> {
    names.get(usize::from(code).checked_sub(1)?).copied()
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = |names: &[&'static str], code| name(names, code).unwrap_or("?");
        match *self {
            Self::Signature(ref text) => write!(f, "signature {text}"),
            Self::Baud(0) => f.write_str("baud ?"),
            Self::Baud(rate) => write!(f, "baud {rate}"),
            Self::DataBits(0) => f.write_str("data bits ?"),
            Self::DataBits(bits) => write!(f, "data bits {bits}"),
            Self::Parity(code) => write!(f, "parity {}", named(&PARITIES, code)),
            Self::StopBits(code) => write!(f, "stop bits {}", named(&STOP_BITS, code)),
            Self::FlowControl(code) => write!(f, "flow control {}", named(&FLOW_CONTROLS, code)),
            Self::Signal(signal, state) => {
                let state = state.map_or("?", |on| if on { "on" } else { "off" });
                write!(f, "{} {state}", format!("{signal:?}").to_uppercase())
            }
            Self::LineState(bits) => write!(f, "line {}", flag_names(bits, &LINE_ERRORS)),
            Self::ModemState(bits) => write!(f, "modem {}", flag_names(bits, &MODEM_LINES)),
            Self::Suspend => f.write_str("suspend"),
            Self::Resume => f.write_str("resume"),
            Self::LineMask(bits) => write!(f, "watch {}", flag_names(bits, &LINE_ERRORS)),
            Self::Other(code, value) => write!(f, "command {code}, value {value}"),
        }
    }
}

/// The serial line as the access server last reported it.
#[derive(Debug, Default)]
pub struct SerialLine {
    baud: u32,
    data_bits: u8,
    parity: u8,
    stop_bits: u8,
    flow_control: u8,
    dtr: bool,
    rts: bool,
    modem: u8,
    errors: u8,
    pub suspended: bool,
}

impl SerialLine {
    pub fn note(&mut self, report: &Message) {
        match *report {
            Message::Baud(rate) => self.baud = rate,
            Message::DataBits(bits) => self.data_bits = bits,
            Message::Parity(code) => self.parity = code,
            Message::StopBits(code) => self.stop_bits = code,
            Message::FlowControl(code) => self.flow_control = code,
            Message::Signal(Signal::Dtr, Some(on)) => self.dtr = on,
            Message::Signal(Signal::Rts, Some(on)) => self.rts = on,
            Message::ModemState(bits) => self.modem = bits,
            Message::LineState(bits) => self.errors = bits,
            Message::Suspend => self.suspended = true,
            Message::Resume => self.suspended = false,
            _ => {}
        }
    }

    /// Such as `9600 8N1 DTR DCD`; empty until something is reported.
    pub fn summary(&self) -> String {
        let mut words: Vec<String> = (self.baud > 0)
            .then(|| self.baud.to_string())
            .into_iter()
            .collect();
        if let (Some(parity), Some(stop)) = (
            name(&PARITIES, self.parity),
            name(&STOP_BITS, self.stop_bits),
        ) {
            words.push(format!(
                "{}{}{stop}",
                self.data_bits,
                parity[..1].to_uppercase()
            ));
        }
        words.extend(
            name(&FLOW_CONTROLS, self.flow_control)
                .filter(|&flow| flow != "none")
                .map(String::from),
        );
        let lines = MODEM_LINES
            .iter()
            .map(|&(bit, name)| (self.modem & bit != 0, name));
        let errors = LINE_ERRORS
            .iter()
            .map(|&(bit, name)| (self.errors & bit != 0, name));
        let flags = [(self.dtr, "DTR"), (self.rts, "RTS")]
            .into_iter()
            .chain(lines)
            .chain(errors);
        words.extend(flags.filter(|&(on, _)| on).map(|(_, name)| name.into()));
        words.join(" ")
    }
}

#[test]
fn the_values_of_rfc_2217() {
    assert_eq!(Message::Baud(9600).encode(), [1, 0, 0, 0x25, 0x80]);
    assert_eq!(Message::Signal(Signal::Break, Some(true)).encode(), [5, 5]);
    assert_eq!(Message::Signal(Signal::Rts, Some(false)).encode(), [5, 12]);
    let mut line = SerialLine::default();
    for report in [
        &[101, 0, 0, 0x25, 0x80][..],
        &[102, 7],
        &[103, 3],
        &[104, 1],
        &[105, 8],
        &[107, 0x90],
        &[106, 8],
    ] {
        line.note(&Message::parse(report).unwrap());
    }
    assert_eq!(line.summary(), "9600 7E1 DTR DCD CTS framing");
}
