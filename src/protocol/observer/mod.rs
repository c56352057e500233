//! Follows both directions of a conversation, and takes no part in it.

mod bargain;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, VecDeque};
use std::fmt;
use std::time::{Duration, Instant};

use super::codec::{Decoder, Token};
use super::inbox::Inbox;
use super::negotiation::ANSWER_TIMEOUT;
use super::{Fault, Frame, OptionSide, ResetForm, Side, TelnetOption, Verb};
use bargain::{Bargain, Role};

/// MCCP2's twin, for what the client sends.
const MCCP3: TelnetOption = TelnetOption(87);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum End {
    Client,
    Server,
}

impl End {
    pub const BOTH: [Self; 2] = [Self::Client, Self::Server];

    pub fn other(self) -> Self {
        match self {
            Self::Client => Self::Server,
            Self::Server => Self::Client,
        }
    }

    /// As the client sees it.
    pub fn side(self) -> Side {
        match self {
            Self::Client => Side::Us,
            Self::Server => Side::Him,
        }
    }

    /// Who would perform the option that this end's `verb` is about.
    fn performer(self, verb: Verb) -> Self {
        match verb.side() {
            Side::Us => self,
            Side::Him => self.other(),
        }
    }
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Client => "client",
            Self::Server => "server",
        })
    }
}

/// A rule that one end broke, in words that follow its name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Offence {
    #[error("breaks the framing: {0}")]
    Framing(Fault),
    #[error("has not answered {0} {1}")]
    Silence(Verb, TelnetOption),
    #[error("loops on {0}")]
    Loop(TelnetOption),
    #[error("answers a no with {0} {1}")]
    Contradiction(Verb, TelnetOption),
    #[error("sends SB {0}, which is not agreed")]
    Unagreed(TelnetOption),
    #[error("sends a corrupt compressed stream, so the rest cannot be read")]
    Corrupt,
    #[error("does not end SB {0}, which swallows the text after it")]
    Endless(TelnetOption),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Finding {
    /// Data, inflated and with IAC undoubled.
    Data(End, Vec<u8>),
    Frame(End, Frame),
    /// The state of an option that this end would perform.
    State(End, TelnetOption, OptionSide),
    RoundTrip(Duration),
    /// This end is at fault.
    Offence(End, Offence),
}

/// What one end sends.
#[derive(Default)]
struct Stream {
    inbox: Inbox,
    decoder: Decoder,
    /// Compression cannot be taken up again after a gap or a fault.
    is_unreadable: bool,
    /// When the subnegotiation that is open will have stood still for too long.
    end_due: Option<Instant>,
}

/// Give it bytes only when [`is_idle`](Self::is_idle), so that the two directions keep their order.
#[derive(Default)]
pub(crate) struct Observer {
    streams: [Stream; 2],
    /// By performer and option.
    bargains: BTreeMap<(End, TelnetOption), Bargain>,
    findings: VecDeque<Finding>,
    /// After a gap, anything may have been agreed unseen, so nobody is blamed for the state of an option.
    has_missed_bytes: bool,
}

impl Observer {
    pub fn is_idle(&self) -> bool {
        self.findings.is_empty() && self.streams.iter().all(|stream| stream.inbox.is_empty())
    }

    pub fn handle_bytes(&mut self, from: End, bytes: &[u8]) {
        let stream = &mut self.streams[from as usize];
        if !stream.is_unreadable {
            stream.inbox.push(bytes);
        }
    }

    /// Some bytes were not seen. Returns whether what follows can be read.
    pub fn handle_gap(&mut self, from: End) -> bool {
        self.has_missed_bytes = true;
        for bargain in self.bargains.values_mut() {
            bargain.forget_requests();
        }

        let stream = &mut self.streams[from as usize];
        *stream = Stream {
            is_unreadable: stream.is_unreadable || stream.inbox.is_inflating(),
            ..Stream::default()
        };
        !stream.is_unreadable
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        let ends = self.streams.iter().filter_map(|stream| stream.end_due);
        self.bargains
            .values()
            .filter_map(Bargain::due)
            .chain(ends)
            .min()
    }

    pub fn handle_timeout(&mut self, now: Instant) {
        for from in End::BOTH {
            let stream = &mut self.streams[from as usize];
            if stream.end_due.take_if(|due| *due <= now).is_some()
                && let Some(option) = stream.decoder.open_subnegotiation()
            {
                self.blame(from, Offence::Endless(option));
            }
        }

        for (&(performer, option), bargain) in &mut self.bargains {
            let Some((asker, enable)) = bargain.expire(now) else {
                continue;
            };
            let side = if asker == performer {
                Side::Us
            } else {
                Side::Him
            };
            let debtor = asker.other();

            self.findings
                .push_back(Finding::State(performer, option, bargain.state()));
            if !self.has_missed_bytes && !self.streams[debtor as usize].is_unreadable {
                let silence = Offence::Silence(Verb::about(side, enable), option);
                self.findings.push_back(Finding::Offence(debtor, silence));
            }
        }
    }

    /// Reads one run of data or one frame, if nothing has been found already. `None` need not mean that it is idle.
    pub fn poll_finding(&mut self, now: Instant) -> Option<Finding> {
        let has_bytes = |&end: &End| !self.streams[end as usize].inbox.is_empty();
        if self.findings.is_empty()
            && let Some(from) = End::BOTH.into_iter().find(has_bytes)
        {
            self.read(from, now);
        }
        self.findings.pop_front()
    }

    fn is_on(&self, performer: End, option: TelnetOption, for_end: End) -> bool {
        self.bargains
            .get(&(performer, option))
            .is_some_and(|bargain| bargain.is_on_for(for_end))
    }

    fn blame(&mut self, end: End, offence: Offence) {
        self.findings.push_back(Finding::Offence(end, offence));
    }

    fn read(&mut self, from: End, now: Instant) {
        let is_binary = self.is_on(from, TelnetOption::BINARY, from);
        let stream = &mut self.streams[from as usize];
        if stream.inbox.refill().is_err() {
            *stream = Stream {
                is_unreadable: true,
                ..Stream::default()
            };
            return self.blame(from, Offence::Corrupt);
        }

        let mut rest = stream.inbox.pending();
        let finding = stream
            .decoder
            .next(&mut rest, is_binary)
            .map(|token| match token {
                Token::Data(data) => Finding::Data(from, data.into()),
                Token::Frame(frame) => Finding::Frame(from, frame),
                Token::Fault(fault) => Finding::Offence(from, Offence::Framing(fault)),
            });
        let taken = stream.inbox.pending().len() - rest.len();
        stream.inbox.consume(taken);
        stream.end_due = stream
            .decoder
            .open_subnegotiation()
            .map(|_| now + ANSWER_TIMEOUT);
        stream
            .inbox
            .put_back(std::mem::take(&mut stream.decoder.misread));

        let subject = match finding {
            Some(Finding::Frame(_, Frame::Negotiation(verb, option))) => Some((Some(verb), option)),
            Some(Finding::Frame(_, Frame::Subnegotiation(option, _))) => Some((None, option)),
            _ => None,
        };
        self.findings.extend(finding);
        match subject {
            Some((Some(verb), option)) => self.follow_negotiation(from, verb, option, now),
            Some((None, option)) => self.follow_subnegotiation(from, option),
            None => {}
        }
    }

    fn follow_negotiation(&mut self, from: End, verb: Verb, option: TelnetOption, now: Instant) {
        let performer = from.performer(verb);
        let is_mark = option == TelnetOption::TIMING_MARK;
        let bargain = self.bargains.entry((performer, option)).or_default();
        let role = bargain.hear(from, verb.enables(), is_mark, now);
        let is_loop = !is_mark && !matches!(role, Role::Answer(_)) && bargain.loops(from, now);

        self.findings
            .push_back(Finding::State(performer, option, bargain.state()));
        match role {
            Role::Answer(Some(asked)) => {
                let time = now.duration_since(asked);
                self.findings.push_back(Finding::RoundTrip(time));
            }
            Role::Contradiction if !self.has_missed_bytes => {
                self.blame(from, Offence::Contradiction(verb, option));
            }
            _ => {}
        }
        if is_loop {
            self.blame(from, Offence::Loop(option));
        }

        let decoder = &mut self.streams[performer as usize].decoder;
        if option == TelnetOption::RCTE && decoder.reset_form == ResetForm::Delimited {
            decoder.reset_form = ResetForm::Unknown;
        }
    }

    fn follow_subnegotiation(&mut self, from: End, option: TelnetOption) {
        let is_agreed = End::BOTH
            .into_iter()
            .any(|performer| self.is_on(performer, option, from));
        if !is_agreed && !self.has_missed_bytes {
            self.blame(from, Offence::Unagreed(option));
        }

        // The sender compresses from here on, whether or not it had the right to.
        if matches!(
            (from, option),
            (End::Server, TelnetOption::MCCP2) | (End::Client, MCCP3)
        ) {
            self.streams[from as usize].inbox.start_inflating();
        }
    }
}
