//! What each option does when it goes on or off, and when the host subnegotiates it.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::game::{self, Vitals};
use super::{Change, Role, serial};
use crate::config::settings::Settings;
use crate::notice::Word;
use crate::port::common::Common;
use crate::protocol::options::comport::SerialLine;
use crate::protocol::options::exopl::ExtendedList;
use crate::protocol::options::format::Formatter;
use crate::protocol::options::lflow::Flow;
use crate::protocol::options::linemode::Linemode;
use crate::protocol::options::{
    Payload, SEND, charset, comport, format, lflow, message_size, naws, rcte, status, tspeed, ttype,
};
use crate::protocol::{QState, ResetForm, Side, Telnet, TelnetOption as O};
use crate::screen::encoding::Encoding;
use crate::size::WindowSize;

/// Two round trips of a very slow link.
const STATUS_PATIENCE: Duration = Duration::from_secs(10);
/// WHATWG reads these as windows-1252, which suits what is received but not what is sent.
const ASCII_NAMES: [&str; 3] = ["US-ASCII", "ASCII", "ANSI_X3.4-1968"];
const SIZE_OPTIONS: [O; 3] = [O::NAWS, O::NAOL, O::NAOP];

/// The state of the options that have any.
#[derive(Default)]
pub struct Options {
    size: WindowSize,
    terminal_types: ttype::Cycle,
    linemode: Option<Linemode>,
    rcte: Option<rcte::User>,
    formatter: Formatter,
    message_size: message_size::Agreed,
    extended: ExtendedList,
    charset: Option<Encoding>,
    has_agreed_to_ascii: bool,
    /// Until when the STATUS command waits for the host's report.
    status_due: Option<Instant>,
    flow: Flow,
    serial: SerialLine,
    vitals: Vitals,
    /// Each option's latest value, decoded.
    values: BTreeMap<O, String>,
}

impl Options {
    pub fn value(&self, option: O) -> Option<&str> {
        self.values.get(&option).map(String::as_str)
    }

    pub fn serial(&self) -> &SerialLine {
        &self.serial
    }

    pub fn vitals(&self) -> &Vitals {
        &self.vitals
    }

    pub fn linemode(&self) -> Option<&Linemode> {
        self.linemode.as_ref()
    }

    pub fn rcte(&self) -> Option<&rcte::User> {
        self.rcte.as_ref()
    }

    pub fn formatter(&self) -> &Formatter {
        &self.formatter
    }

    pub fn flow(&self) -> &Flow {
        &self.flow
    }

    /// These three are driven by the keys and by the text that is shown.
    pub(in crate::port) fn rcte_mut(&mut self) -> Option<&mut rcte::User> {
        self.rcte.as_mut()
    }

    pub(in crate::port) fn formatter_mut(&mut self) -> &mut Formatter {
        &mut self.formatter
    }

    pub(in crate::port) fn flow_mut(&mut self) -> &mut Flow {
        &mut self.flow
    }

    pub(super) fn message_size(&self) -> &message_size::Agreed {
        &self.message_size
    }

    pub(super) fn charset(&self) -> Option<Encoding> {
        self.charset
    }

    pub(super) fn has_agreed_to_ascii(&self) -> bool {
        self.has_agreed_to_ascii
    }

    pub(super) fn set_value(&mut self, option: O, value: String) {
        self.values.insert(option, value);
    }

    pub(super) fn note_serial(&mut self, report: &comport::Message) {
        self.serial.note(report);
        self.values.insert(O::COM_PORT, self.serial.summary());
    }

    /// For an encoding that two others have agreed on.
    pub(super) fn note_charset(&mut self, name: &str) {
        self.charset = Encoding::from_label(name);
    }

    pub(super) fn set_size(&mut self, size: WindowSize, telnet: &mut Telnet) {
        if std::mem::replace(&mut self.size, size) != size {
            for option in SIZE_OPTIONS {
                self.report_size(option, telnet);
            }
        }
    }

    fn report_size(&self, option: O, telnet: &mut Telnet) {
        if telnet.is_enabled(Side::Us, option) {
            let report = format::size_report(option, self.size)
                .map_or_else(|| naws::encode(self.size), Vec::from);
            telnet.send_subnegotiation(option, &report);
        }
    }

    pub(super) fn handle_on(
        &mut self,
        side: Side,
        option: O,
        telnet: &mut Telnet,
        settings: &Settings,
    ) {
        match (side, option) {
            (Side::Us, O::NAWS | O::NAOL | O::NAOP) => self.report_size(option, telnet),
            (Side::Us, O::TTYPE) => self.terminal_types = ttype::Cycle::default(),
            (Side::Us, O::LINEMODE) => {
                let characters = self.linemode.insert(Linemode::new()).export();
                telnet.send_subnegotiation(option, &characters);
            }
            // RFC 1372: flow control is on from the moment that the option is.
            (Side::Us, O::LFLOW) => self.flow.obey(lflow::Order::On),
            (Side::Us, O::COM_PORT) => serial::start(settings, telnet),
            (Side::Him, O::GMCP) => game::greet(&settings.gmcp.0, telnet),
            (Side::Him, O::STATUS) if self.status_due.is_some() => {
                telnet.send_subnegotiation(option, &[SEND]);
            }
            (Side::Him, O::TTYPE | O::TSPEED | O::NEW_ENVIRON) => {
                telnet.send_subnegotiation(option, &[SEND]);
            }
            (Side::Him, O::RCTE) => {
                self.rcte = Some(rcte::User::default());
                telnet.learn_reset_form();
            }
            _ => {}
        }
    }

    pub(super) fn handle_off(&mut self, side: Side, option: O) -> Option<Change> {
        match (side, option) {
            (_, O::MESSAGE_SIZE) => self.message_size.forget(side),
            (Side::Us, O::LINEMODE) => self.linemode = None,
            (Side::Us, O::LFLOW) => self.flow.obey(lflow::Order::Off),
            (Side::Us, O::COM_PORT) => self.serial = SerialLine::default(),
            (Side::Him, O::GMCP) => self.vitals = Vitals::default(),
            (Side::Him, O::RCTE) => self.rcte = None,
            (Side::Us, _) if format::is_member(option) => {
                self.formatter.forget(option);
                return Some(Change::FormatEnded);
            }
            _ => {}
        }
        None
    }

    /// Acts on a payload of an option that is on.
    pub(super) fn obey(
        &mut self,
        option: O,
        payload: Payload,
        telnet: &mut Telnet,
        role: &Role,
        common: &mut Common,
    ) -> Option<Change> {
        let change = match &payload {
            Payload::Linemode(_) => Some(Change::Modes),
            Payload::Charset(_) => Some(Change::Encoding),
            _ => None,
        };
        let settings = &common.settings;

        let reply = match payload {
            Payload::Send => Some(self.own_value(option, telnet, common)),
            Payload::Environ(request) if request.is_request => {
                let mut given = settings.environ.clone();
                if let Some(user) = role.user(settings) {
                    given.insert("USER".into(), user.into());
                }
                Some(request.answer(&given))
            }
            Payload::Format(suggestion) => self.formatter.accept(suggestion).map(Vec::from),
            Payload::Exopl(message) => self.extended.answer(message).map(Vec::from),
            Payload::Linemode(message) => self.linemode.as_mut()?.answer(message),
            Payload::Charset(charset::Message::Request(names)) => {
                Some(self.choose_charset(names, settings).encode())
            }
            Payload::Charset(charset::Message::Table) => {
                Some(charset::Message::TableRejected.encode())
            }
            Payload::ComPort(comport::Message::Signature(text)) if text.is_empty() => Some(
                comport::Message::Signature(concat!("teletip ", env!("CARGO_PKG_VERSION")).into())
                    .encode(),
            ),
            Payload::Text(message) if option == O::GMCP => {
                self.vitals.note(&message);
                None
            }
            other => return self.take_in(other, telnet, common),
        };
        if let Some(reply) = reply {
            telnet.send_subnegotiation(option, &reply);
        }
        change
    }

    /// The answer to SEND.
    fn own_value(&mut self, option: O, telnet: &Telnet, common: &Common) -> Vec<u8> {
        let Common {
            settings, claim, ..
        } = common;
        match option {
            O::TTYPE => {
                let is_utf8 = settings
                    .encoding
                    .or(self.charset)
                    .unwrap_or_default()
                    .is_utf8();
                let bits = claim.mtts(settings, is_utf8);
                self.terminal_types
                    .answer(&settings.term.0, claim.name(), bits)
            }
            O::TSPEED => {
                let speed = |rate: Option<u32>| rate.unwrap_or(tspeed::UNPACED);
                tspeed::encode(speed(settings.rate.send), speed(settings.rate.display))
            }
            _ => status::Report::of(telnet).encode(),
        }
    }

    /// The payloads that leave no reply to be sent.
    fn take_in(
        &mut self,
        payload: Payload,
        telnet: &mut Telnet,
        common: &mut Common,
    ) -> Option<Change> {
        match payload {
            Payload::Extended(character) => return Some(Change::Text(character.to_string())),
            Payload::Rcte(reset) => {
                let user = self.rcte.as_mut()?;
                if telnet.reset_form() == ResetForm::Counted {
                    user.assume_first_breaks();
                }
                return Some(Change::Released(user.handle_reset(reset)));
            }
            Payload::MessageSize(proposal) => self.message_size.accept(proposal, telnet),
            Payload::Flow(order) => self.flow.obey(order),
            Payload::ComPort(report) => self.note_serial(&report),
            Payload::Status(report) if self.status_due.is_some() => {
                self.status_due = None;
                let differences = report.differences(&status::Report::of(telnet));
                if differences.is_empty() {
                    common.say(
                        Word::Status,
                        "the host's view of every option agrees with ours",
                    );
                } else {
                    common.say(
                        Word::Status,
                        format!("the host's view differs: {}", differences.join("; ")),
                    );
                }
            }
            _ => {}
        }
        None
    }

    /// The encoding in use if the host lists it (RFC 2066), then UTF-8, then the first that we know, with ASCII last.
    /// An encoding that the user chose is the only one accepted.
    fn choose_charset(&mut self, names: Vec<String>, settings: &Settings) -> charset::Message {
        let in_use = self
            .charset
            .filter(|_| !self.has_agreed_to_ascii)
            .unwrap_or_default();
        let best = names
            .into_iter()
            .filter_map(|name| Some((Encoding::from_label(&name)?, name)))
            .filter(|(encoding, _)| settings.encoding.is_none_or(|chosen| chosen == *encoding))
            .min_by_key(|(encoding, name)| {
                (is_ascii(name), *encoding != in_use, !encoding.is_utf8())
            });

        let Some((encoding, name)) = best else {
            return charset::Message::Rejected;
        };
        self.charset = Some(encoding);
        self.has_agreed_to_ascii = is_ascii(&name);
        charset::Message::Accepted(name)
    }

    /// The report is asked for now if the option is on, and otherwise when it comes on.
    pub(super) fn await_status(&mut self, telnet: &mut Telnet, now: Instant) {
        self.status_due = Some(now + STATUS_PATIENCE);
        if telnet.is_enabled(Side::Him, O::STATUS) {
            telnet.send_subnegotiation(O::STATUS, &[SEND]);
        }
    }

    pub(super) fn status_due(&self) -> Option<Instant> {
        self.status_due
    }

    pub(super) fn give_up_status(&mut self, telnet: &Telnet, common: &mut Common) {
        self.status_due = None;
        // A refusal has had its own message.
        if telnet.side(Side::Him, O::STATUS).state != QState::No {
            common.say(Word::Cant, "the host has sent no STATUS report");
        }
    }
}

fn is_ascii(name: &str) -> bool {
    ASCII_NAMES
        .iter()
        .any(|known| known.eq_ignore_ascii_case(name.trim()))
}

/// The side on which an option must be on for the host to send this. `None` if either will do.
pub(super) fn performer(payload: &Payload) -> Option<Side> {
    match payload {
        Payload::Send | Payload::Format(_) | Payload::Flow(_) | Payload::Linemode(_) => {
            Some(Side::Us)
        }
        Payload::MessageSize(proposal) => Some(proposal.sender),
        Payload::Environ(message) => Some(if message.is_request {
            Side::Us
        } else {
            Side::Him
        }),
        Payload::TerminalType(_)
        | Payload::WindowSize(_)
        | Payload::Status(_)
        | Payload::Rcte(_)
        | Payload::Extended(_)
        | Payload::StartCompression => Some(Side::Him),
        Payload::Text(_) | Payload::Charset(_) | Payload::ComPort(_) | Payload::Exopl(_) => None,
    }
}
