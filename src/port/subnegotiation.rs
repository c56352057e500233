//! What each option does when it goes on or off, and when the host subnegotiates it.

use std::time::Duration;

use super::Port;
use crate::notice::{Notice, Word};
use crate::protocol::options::linemode::Linemode;
use crate::protocol::options::{
    Payload, SEND, charset, comport, format, lflow, rcte, status, tspeed,
};
use crate::protocol::{Frame, Outcome, QState, Side, TelnetOption as O};
use crate::screen::encoding::Encoding;

/// Two round trips of a very slow link.
const STATUS_PATIENCE: Duration = Duration::from_secs(10);

impl Port {
    pub(super) fn handle_option_change(&mut self, side: Side, option: O, enabled: bool) {
        let options = &mut self.session.options;
        match (side, option, enabled) {
            (Side::Us, O::NAWS | O::NAOL | O::NAOP, true) => self.report_size_by(option),
            (Side::Us, O::TTYPE, _) => options.terminal_types = Default::default(),
            (Side::Us, O::LINEMODE, true) => {
                let characters = options.linemode.insert(Linemode::new()).export();
                self.reply(option, &characters);
            }
            (Side::Us, O::LINEMODE, false) => options.linemode = None,
            // RFC 1372: flow control is on from the moment that the option is.
            (Side::Us, O::LFLOW, _) => options.flow.obey(if enabled {
                lflow::Order::On
            } else {
                lflow::Order::Off
            }),
            (Side::Us, O::COM_PORT, true) => self.start_serial(),
            (Side::Us, O::COM_PORT, false) => options.serial = Default::default(),
            (Side::Us, _, false) if format::is_member(option) => {
                options.formatter.forget(option);
                self.display.awaits_key = false;
            }
            (Side::Him, O::STATUS, true) if options.status_due.is_some() => {
                self.reply(option, &[SEND])
            }
            (Side::Him, O::RCTE, true) => options.rcte = Some(rcte::User::default()),
            (Side::Him, O::RCTE, false) => self.end_rcte(),
            _ => {}
        }
        if matches!(option, O::ECHO | O::RCTE) {
            self.apply_echo_wishes();
        }
        if matches!(option, O::ECHO | O::SGA | O::RCTE | O::LINEMODE) {
            self.adjust_to_modes();
        }
    }

    /// What was typed under RCTE goes out ahead of our DONT, so that the host knows it has been echoed here.
    fn end_rcte(&mut self) {
        let unsent = self
            .session
            .options
            .rcte
            .take()
            .map(|mut rcte| rcte.take_unsent())
            .unwrap_or_default();
        let mut bytes = self.session.queue.take_data();
        bytes.extend(self.encode(&unsent));
        self.session.telnet.send_data_before_negotiation(&bytes);
    }

    pub(super) fn handle_subnegotiation(&mut self, option: O, bytes: Vec<u8>, outcome: Outcome) {
        let payload = Payload::parse(option, &bytes);
        let is_agreed =
            |payload: &Payload| performer(payload).is_none_or(|side| self.is_on(side, option));
        let outcome = if payload.as_ref().is_ok_and(|it| !is_agreed(it)) {
            Outcome::Unagreed
        } else {
            outcome
        };
        self.record_frame(Frame::Subnegotiation(option, bytes), Some(outcome));
        if let (Ok(payload), Outcome::Accepted) = (payload, outcome) {
            self.obey(option, payload);
        }
    }

    fn obey(&mut self, option: O, payload: Payload) {
        let utf8 = self.encoding().is_utf8();
        let (options, settings) = (&mut self.session.options, &self.settings);
        let reply = match payload {
            Payload::Send if option == O::TTYPE => {
                Some(options.terminal_types.answer(&settings.term.0, utf8))
            }
            Payload::Send if option == O::TSPEED => {
                let speed = |rate: Option<u32>| rate.unwrap_or(tspeed::UNPACED);
                Some(tspeed::encode(
                    speed(settings.rate.send),
                    speed(settings.rate.display),
                ))
            }
            Payload::Send => Some(status::Report::of(&self.session.telnet).encode()),
            Payload::Environ(request) if request.is_request => {
                let mut given = settings.environ.clone();
                given.extend(self.user().map(|user| ("USER".into(), user.into())));
                Some(request.answer(&given))
            }
            Payload::Format(suggestion) => options.formatter.accept(suggestion).map(Vec::from),
            Payload::Exopl(message) => options.extended.answer(message).map(Vec::from),
            Payload::Linemode(message) => options
                .linemode
                .as_mut()
                .and_then(|linemode| linemode.answer(message)),
            Payload::Charset(charset::Message::Request(names)) => {
                Some(self.choose_charset(names).encode())
            }
            Payload::Charset(charset::Message::Table) => {
                Some(charset::Message::TableRejected.encode())
            }
            Payload::ComPort(comport::Message::Signature(text)) if text.is_empty() => Some(
                comport::Message::Signature(concat!("teletip ", env!("CARGO_PKG_VERSION")).into())
                    .encode(),
            ),
            other => return self.take_in(other),
        };
        reply
            .into_iter()
            .for_each(|reply| self.reply(option, &reply));
        if option == O::LINEMODE {
            self.adjust_to_modes();
        }
    }

    /// The payloads that get no reply.
    fn take_in(&mut self, payload: Payload) {
        let options = &mut self.session.options;
        match payload {
            Payload::Flow(order) => options.flow.obey(order),
            Payload::ComPort(report) => {
                options.serial.note(&report);
                options.values.insert(O::COM_PORT, options.serial.summary());
            }
            Payload::Extended(character) => self.display.push(character.to_string()),
            Payload::Status(report) if options.status_due.is_some() => {
                options.status_due = None;
                let differences = report.differences(&status::Report::of(&self.session.telnet));
                match differences.is_empty() {
                    true => self.say(
                        Word::Status,
                        "the host's view of every option agrees with ours",
                    ),
                    false => self.say(
                        Word::Status,
                        format!("the host's view differs: {}", differences.join("; ")),
                    ),
                }
            }
            Payload::Rcte(reset) => {
                let released = options.rcte.as_mut().map(|rcte| rcte.handle_reset(reset));
                self.release_rcte(released.unwrap_or_default());
            }
            Payload::StartCompression if !self.session.inbox.start_inflating() => {
                self.record_problem("SB MCCP2 inside a compressed stream is ignored".into());
            }
            _ => {}
        }
    }

    /// The first of the host's names that we know, with ASCII last. An encoding that the user chose is the only one accepted.
    fn choose_charset(&mut self, mut names: Vec<String>) -> charset::Message {
        names.sort_by_key(|name| name.to_ascii_uppercase().ends_with("ASCII"));
        let known = names
            .into_iter()
            .filter_map(|name| Some((Encoding::from_label(&name)?, name)));
        let mut usable = known.filter(|(encoding, _)| {
            self.settings
                .encoding
                .is_none_or(|chosen| chosen == *encoding)
        });
        let Some((encoding, name)) = usable.next() else {
            return charset::Message::Rejected;
        };
        self.session.options.charset = Some(encoding);
        self.configure_screen();
        charset::Message::Accepted(name)
    }

    pub(super) fn user(&self) -> Option<&str> {
        self.settings
            .user
            .0
            .as_deref()
            .or_else(|| self.host.as_ref()?.address.user.as_deref())
    }

    /// The STATUS command.
    pub fn ask_status(&mut self) -> Result<(), Notice> {
        if self.is_on(Side::Him, O::STATUS) {
            self.reply(O::STATUS, &[SEND]);
            self.handle_events();
        } else {
            self.ask_for(Side::Him, O::STATUS, true)?;
        }
        self.session.options.status_due = Some(self.now + STATUS_PATIENCE);
        Ok(())
    }

    /// A refusal has had its own message.
    pub(super) fn give_up_status_if_due(&mut self) {
        let is_overdue = self
            .session
            .options
            .status_due
            .take_if(|due| *due <= self.now)
            .is_some();
        if is_overdue && self.session.telnet.side(Side::Him, O::STATUS).state != QState::No {
            self.say(Word::Cant, "the host has sent no STATUS report");
        }
    }

    pub(super) fn report_size(&mut self) {
        [O::NAWS, O::NAOL, O::NAOP]
            .into_iter()
            .for_each(|option| self.report_size_by(option));
        self.handle_events();
    }

    fn report_size_by(&mut self, option: O) {
        if self.is_on(Side::Us, option) {
            let size = self.screen.size();
            self.reply(
                option,
                &format::size_report(option, size)
                    .map_or_else(|| crate::protocol::options::naws::encode(size), Vec::from),
            );
        }
    }

    pub(super) fn reply(&mut self, option: O, payload: &[u8]) {
        self.session.telnet.send_subnegotiation(option, payload);
    }
}

/// The side on which an option must be on for the host to send this. `None` if either will do.
fn performer(payload: &Payload) -> Option<Side> {
    match payload {
        Payload::Send | Payload::Format(_) | Payload::Flow(_) | Payload::Linemode(_) => {
            Some(Side::Us)
        }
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
