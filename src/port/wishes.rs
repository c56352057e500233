//! The client's policy: what it wants of each option, given the settings.

use std::collections::BTreeMap;

use super::{Port, Sink};
use crate::config::address::TELNET_PORT;
use crate::config::settings::Setting;
use crate::config::values::{Echo, Negotiate, Protocol, SendWhen};
use crate::notice::{Notice, Word};
use crate::protocol::Side::{self, Him, Us};
use crate::protocol::options::format;
use crate::protocol::{Dialect, QState, TelnetOption as O, Verb};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wish {
    Refuse,
    Accept,
    /// Our own opening request, whose refusal is no news.
    Offer,
    /// The user's request.
    Ask,
}

/// The opening requests, in the order in which they are sent.
const OPENING: [(Side, O); 4] = [(Him, O::ECHO), (Him, O::SGA), (Us, O::TTYPE), (Us, O::NAWS)];

#[derive(Debug, Default)]
pub(super) struct Wishes {
    /// From DO, DONT, WILL and WONT.
    by_hand: BTreeMap<(Side, O), bool>,
    /// What the core was last told, so that a refused request is not made again.
    applied: BTreeMap<(Side, O), Wish>,
}

impl Port {
    pub fn wish(&self, side: Side, option: O) -> Wish {
        use Wish::{Accept, Ask, Offer, Refuse};
        let settings = &self.settings;
        let only_if = |condition| if condition { Accept } else { Refuse };
        let chosen =
            |choice: Option<bool>| choice.map_or(Accept, |on| if on { Ask } else { Refuse });
        let is_typed_at = self.sink != Sink::Stream;
        let is_engaged = |side| {
            !matches!(
                self.session.telnet.side(side, O::ECHO).state,
                QState::No | QState::WantNo(_)
            )
        };
        let by_hand = self.session.wishes.by_hand.get(&(side, option)).copied();
        let wish = match (side, option) {
            // RFC 857: two ends that echo for each other would bounce one character for ever.
            (_, O::ECHO) if is_engaged(side.other()) && !is_engaged(side) => Refuse,
            _ if by_hand.is_some() => chosen(by_hand),
            (Him, O::ECHO) if self.is_on(Him, O::RCTE) => Refuse,
            (Him, O::ECHO | O::SGA) if settings.echo == Echo::Remote => Ask,
            (Him, O::ECHO) => only_if(matches!(settings.echo, Echo::Auto | Echo::Controlled)),
            // Without it, the far end would take our ECHO for a password prompt.
            (Us, O::SGA) if self.session.wishes.by_hand.get(&(Us, O::ECHO)) == Some(&true) => Ask,
            (_, O::SGA) => only_if(settings.echo != Echo::Half),
            (Him, O::RCTE) if is_typed_at && settings.echo == Echo::Controlled => Ask,
            (Him, O::RCTE) => only_if(is_typed_at && settings.echo == Echo::Auto),
            (Us, O::BINARY) => chosen(settings.binary_input),
            (Him, O::BINARY) => chosen(settings.binary_output),
            (Us, O::COM_PORT) if self.has_serial_settings() => Ask,
            (Us, O::NEW_ENVIRON) if self.user().is_some() && self.opens_with_requests() => Offer,
            // The host would take each key, Backspace too, for part of an edited line.
            (Us, O::LINEMODE)
                if !matches!(
                    settings.transmit,
                    SendWhen::Auto | SendWhen::Line | SendWhen::Linefeed
                ) =>
            {
                Refuse
            }
            (Us, O::LINEMODE | O::LFLOW) => only_if(is_typed_at),
            (Us, O::TTYPE | O::NAWS | O::TSPEED | O::NEW_ENVIRON | O::TIMING_MARK) => Accept,
            (Us, _) if format::is_member(option) => only_if(is_typed_at),
            (Him, O::MCCP2 | O::GMCP | O::MSSP) => Accept,
            (_, O::STATUS | O::EOR | O::CHARSET | O::COM_PORT | O::EXTEND_ASCII | O::EXOPL) => {
                Accept
            }
            _ => Refuse,
        };
        if wish == Accept && OPENING.contains(&(side, option)) && self.opens_with_requests() {
            Offer
        } else {
            wish
        }
    }

    fn opens_with_requests(&self) -> bool {
        let address = self
            .call_details()
            .filter(|_| !self.session.answered)
            .map(|dial| dial.address);
        let is_expected = address
            .is_some_and(|it| it.negotiate || it.port.is_none_or(|port| port == TELNET_PORT));
        let negotiate = self.settings.negotiate;
        self.settings.protocol == Protocol::New
            && (negotiate == Negotiate::Active || (negotiate == Negotiate::Auto && is_expected))
    }

    /// Tells the core of every wish that has changed.
    pub(super) fn apply_wishes(&mut self) {
        let dialect = match self.settings.protocol {
            _ if self.settings.negotiate == Negotiate::Off => Dialect::Raw,
            Protocol::Old => Dialect::Old {
                serving: self.session.answered,
            },
            Protocol::New => Dialect::New,
        };
        if self.session.telnet.dialect() != dialect {
            self.session.telnet.set_dialect(dialect);
            self.session.wishes = Wishes::default();
        }
        let known = O::named()
            .map(|(option, _)| option)
            .flat_map(|option| Side::BOTH.map(|side| (side, option)));
        OPENING
            .into_iter()
            .chain(known)
            .for_each(|(side, option)| self.apply_wish(side, option));
    }

    /// The wishes for ECHO depend on what is in force.
    pub(super) fn apply_echo_wishes(&mut self) {
        Side::BOTH
            .into_iter()
            .for_each(|side| self.apply_wish(side, O::ECHO));
    }

    fn apply_wish(&mut self, side: Side, option: O) {
        let wish = self.wish(side, option);
        let before = self.session.wishes.applied.insert((side, option), wish);
        if before != Some(wish) {
            self.session
                .telnet
                .policy_mut()
                .set(side, option, wish != Wish::Refuse);
            if wish != Wish::Accept
                && (wish != Wish::Offer || before.is_none() || option == O::ECHO)
            {
                self.session
                    .telnet
                    .request(side, option, wish != Wish::Refuse, self.now);
            }
        }
    }

    /// A choice made again is asked for again, and overrides what was set by hand.
    pub(super) fn forget_wishes_for(&mut self, setting: Setting) {
        let affected: &[(Side, O)] = match setting {
            Setting::Echo => &[(Him, O::ECHO), (Him, O::RCTE)],
            Setting::Negotiate if self.session.telnet.dialect() == Dialect::New => &OPENING,
            Setting::BinaryInput => &[(Us, O::BINARY)],
            Setting::BinaryOutput => &[(Him, O::BINARY)],
            _ => &[],
        };
        for key in affected {
            self.session.wishes.by_hand.remove(key);
            self.session.wishes.applied.remove(key);
        }
    }

    /// DO, DONT, WILL and WONT.
    pub fn ask_for(&mut self, side: Side, option: O, enable: bool) -> Result<(), Notice> {
        self.require_open()?;
        match self.session.telnet.dialect() {
            Dialect::Raw => return Err(Word::Cant.saying("negotiate is off, so this is plain TCP")),
            Dialect::Old { .. } if option != O::ECHO => {
                return Err(Word::Cant.saying("Old Telnet has no options"));
            }
            _ => {}
        }
        if enable && option == O::ECHO && self.is_on(side.other(), option) {
            return Err(Word::Cant.saying(
                "both ends would echo for each other; turn the other end's ECHO off first",
            ));
        }
        if option == O::TIMING_MARK {
            self.session.telnet.request(side, option, enable, self.now);
        } else {
            self.session.wishes.by_hand.insert((side, option), enable);
            self.session.wishes.applied.remove(&(side, option));
            self.apply_wish(side, option);
            self.apply_echo_wishes();
            self.apply_wish(Us, O::SGA);
        }
        self.handle_events();
        Ok(())
    }

    /// Asks for BINARY in both directions for the length of a transfer, or puts it back as it was.
    pub fn borrow_binary(&mut self, sides: &[Side], enable: bool) {
        // What is queued was written for the mode now in force.
        let queued = self.session.queue.take_data();
        self.session.telnet.send_data(&queued);
        for &side in sides {
            if self.is_open() && self.wish(side, O::BINARY) == Wish::Accept {
                self.session
                    .telnet
                    .request(side, O::BINARY, enable, self.now);
            }
        }
        self.handle_events();
    }

    pub(super) fn report_denial(&mut self, side: Side, option: O) {
        let is_a_companion =
            option == O::SGA && !self.session.wishes.by_hand.contains_key(&(side, option));
        if self.wish(side, option) == Wish::Ask && !is_a_companion {
            let text = match (side, option) {
                (Him, O::ECHO) => "the host refuses to echo, so echo stays local".into(),
                _ => format!("the host refuses {} {option}", Verb::about(side, true)),
            };
            self.say(Word::Cant, text);
        }
    }

    /// Whether a request of ours is open and has not timed out.
    pub fn is_awaiting(&self, side: Side, option: O) -> bool {
        let side = self.session.telnet.side(side, option);
        matches!(side.state, QState::WantYes(_)) && !side.unanswered
    }

    pub fn require_open(&self) -> Result<(), Notice> {
        if self.is_open() {
            Ok(())
        } else {
            Err(Word::Cant.saying("there is no connection"))
        }
    }
}
