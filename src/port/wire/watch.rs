//! A call between two others, which a port shows and takes no part in.
//!
//! To feed a watched tab:
//!
//! 1. `port.begin_watching(name, opened)`, on a port that has no call.
//! 2. `port.watch(seen, time)` for each thing that is [`Seen`], in order. Hold back while `port.wants_data()` is
//!    false, since what is fed waits in memory.
//! 3. `port.advance(budget)`, as for any port; the engine does that for each tab. The server's text takes the port's
//!    usual route, and the frames go to its timeline.
//!
//! The times are the feeder's own, and only their distance from `opened` counts, so a file may be fed at any speed.
//! A live feeder also gives [`Seen::Silence`] at `port.watch_due()`. The call ends once both ends have closed.
//!
//! The wire stays closed throughout, so nothing can be sent. The client stands where this end usually does: its side
//! of an option is `Side::Us`, and its frames are those "sent".

use std::collections::VecDeque;
use std::mem;
use std::time::Instant;

use super::timeline::Cause;
use super::{FRAME_COST, Role, Wire};
use crate::notice::{Notice, Word, counted};
use crate::port::common::Common;
use crate::port::dialogue::prompt;
use crate::port::targets::Targets;
use crate::protocol::options::{Payload, charset};
use crate::protocol::{Dialect, End, Finding, Frame, Observer, Outcome, TelnetOption};
use crate::screen::stray::CANCEL;
use crate::size::WindowSize;

/// AUTHENTICATION and ENCRYPT, whose payloads hold credentials and keys.
const SECRET_OPTIONS: [TelnetOption; 2] = [TelnetOption(37), TelnetOption(38)];
/// A full window on a large monitor. Each of many callers may claim more, and every cell takes memory.
const MAX_CLIENT_SIZE: WindowSize = WindowSize {
    columns: 320,
    rows: 100,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Seen {
    /// As they were on the connection.
    Bytes(End, Vec<u8>),
    /// Bytes that were sent and not seen, and how many if that is known. For a call already under way, give one first.
    Gap(End, Option<u64>),
    /// This end will send no more.
    Close(End),
    /// The whole call is over, for this reason: a reset, say, or the end of a file.
    Over(Notice),
    /// Only time has passed.
    Silence,
}

/// What the port must act on.
pub(in crate::port) enum Progress {
    /// Work was done, at this cost.
    Worked(usize),
    /// The client has told its size.
    Sized(WindowSize),
    Ended(Notice),
}

pub(in crate::port) struct Watch {
    observer: Observer,
    waiting: VecDeque<(Seen, Instant)>,
    /// When what is being read was seen.
    time: Instant,
    first_to_close: Option<End>,
}

impl Watch {
    pub fn begin(wire: &mut Wire, opened: Instant) -> Self {
        wire.open(Role::default(), opened);
        wire.close();
        Self {
            observer: Observer::default(),
            waiting: VecDeque::new(),
            time: opened,
            first_to_close: None,
        }
    }

    pub fn push(&mut self, seen: Seen, time: Instant) {
        self.waiting.push_back((seen, time));
    }

    pub fn is_idle(&self) -> bool {
        self.waiting.is_empty() && self.observer.is_idle()
    }

    pub fn due(&self) -> Option<Instant> {
        self.observer.poll_timeout()
    }

    /// Does one small step, if there is any to do.
    pub fn advance(&mut self, to: &mut Targets<'_>) -> Option<Progress> {
        if self.observer.is_idle() {
            // What was overdue by then is told first.
            self.time = self.time.max(self.waiting.front()?.1);
            self.observer.handle_timeout(self.time);
        }

        let finding = self.observer.poll_finding(self.time);
        if let Some(Finding::Data(from, bytes)) = &finding {
            record_data(*from, bytes, self.time, to);
        }
        if let Some(Finding::Data(End::Server, bytes)) = &finding {
            show(bytes, to);
            return Some(Progress::Worked(8 + bytes.len() / 8));
        }

        // The timeline reads the port's clock, and is to have the feeder's.
        let now = mem::replace(&mut to.common.now, self.time);
        let progress = match finding {
            Some(finding) => record(finding, to.wire, to.common),
            None if self.observer.is_idle() => self.take_next(to),
            None => None,
        };
        to.common.now = now;
        progress.or(Some(Progress::Worked(FRAME_COST)))
    }

    fn take_next(&mut self, to: &mut Targets<'_>) -> Option<Progress> {
        let (seen, _) = self.waiting.pop_front()?;
        if let Seen::Gap(End::Server, Some(length)) = seen {
            // The gap may have taken the end of a control sequence, which would swallow the mark.
            let mark = format!("{CANCEL}[gap: {}]", counted(length, "byte"));
            show(mark.as_bytes(), to);
        }

        let (wire, common) = (&mut *to.wire, &mut *to.common);
        let ending = match seen {
            Seen::Bytes(from, bytes) => {
                match from {
                    End::Client => wire.gauges.sent.count(bytes.len()),
                    End::Server => wire.gauges.received.count(bytes.len()),
                }
                self.observer.handle_bytes(from, &bytes);
                return Some(Progress::Worked(FRAME_COST + bytes.len() / 8));
            }
            Seen::Gap(from, length) => {
                let bytes = length.map_or("bytes".into(), |length| counted(length, "byte"));
                let mut text = format!("gap: {bytes} from the {from} not seen");
                if !self.observer.handle_gap(from) {
                    text += "; the rest is compressed, and cannot be read";
                }
                wire.note(text, common);
                return None;
            }
            Seen::Close(from) => {
                let first = *self.first_to_close.get_or_insert(from);
                if first == from {
                    wire.note(format!("the {from} closes"), common);
                    return None;
                }
                Word::Closed.saying(format!("by the {first}"))
            }
            Seen::Over(notice) => notice,
            Seen::Silence => return None,
        };

        wire.note(ending.to_string(), common);
        Some(Progress::Ended(ending))
    }
}

/// For INSPECT DATA.
fn record_data(from: End, bytes: &[u8], time: Instant, to: &mut Targets<'_>) {
    if !to.wire.timeline.has_data() {
        return;
    }
    match from {
        End::Server => to.wire.timeline.record_received(bytes, time),
        End::Client => {
            let is_secret =
                prompt::is_at_secret_prompt(to.screen(), &to.common.settings.secret_prompt);
            // The observer has taken the commands out.
            to.wire
                .timeline
                .record_sent(bytes, Dialect::Raw, is_secret, time);
        }
    }
}

/// No login, trigger or transfer reads the text, since they would act on another's call.
fn show(bytes: &[u8], to: &mut Targets<'_>) {
    let bytes = &*to.spelling().narrow(bytes);
    let text = to.output.decode(bytes, to.spelling().encoding);
    to.output.deliver(text, bytes, to.wire, to.common);
}

fn record(finding: Finding, wire: &mut Wire, common: &mut Common) -> Option<Progress> {
    match finding {
        // The client's keys show only as the server echoes them.
        Finding::Data(..) => {}
        Finding::Frame(from, frame) => return record_frame(from, frame, wire, common),
        Finding::State(performer, option, state) => {
            wire.telnet.mirror(performer.side(), option, state);
        }
        Finding::RoundTrip(time) => wire.gauges.round_trip = Some(time),
        Finding::Offence(end, offence) => {
            let cause = Cause::Watched(end, mem::discriminant(&offence));
            wire.timeline
                .record_problem(cause, format!("the {end} {offence}"), common);
        }
    }
    None
}

fn record_frame(
    from: End,
    mut frame: Frame,
    wire: &mut Wire,
    common: &mut Common,
) -> Option<Progress> {
    let mut payload = None;
    if let Frame::Subnegotiation(option, bytes) = &mut frame {
        if SECRET_OPTIONS.contains(option) {
            let text = format!("the {from} sends SB {option}, which is not shown");
            wire.note(text, common);
            return None;
        }
        // A MUD client logs in by GMCP, so only the name of its message is kept.
        if (from, *option) == (End::Client, TelnetOption::GMCP) {
            let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"._-".contains(byte);
            bytes.truncate(bytes.iter().take_while(is_in_name).count());
        }
        payload = Payload::parse(*option, bytes).ok();
    }
    wire.record(
        frame,
        (from == End::Server).then_some(Outcome::Accepted),
        common,
    );

    match (from, payload?) {
        // RFC 1073: a zero says that the size is not known.
        (End::Client, Payload::WindowSize(size)) if size.columns > 0 && size.rows > 0 => {
            return Some(Progress::Sized(WindowSize {
                columns: size.columns.min(MAX_CLIENT_SIZE.columns),
                rows: size.rows.min(MAX_CLIENT_SIZE.rows),
            }));
        }
        (End::Server, Payload::ComPort(report)) => wire.options.note_serial(&report),
        (_, Payload::Charset(charset::Message::Accepted(name))) => wire.options.note_charset(&name),
        _ => {}
    }
    None
}
