//! The client's policy: what it wants of each option, given the settings.

use std::collections::BTreeMap;
use std::time::Instant;

use super::{Role, by_hand, serial};
use crate::config::settings::{Setting, Settings};
use crate::config::values::{Binary, Echo, Negotiate, Protocol, Reconnection, SendWhen};
use crate::notice::{Notice, Word};
use crate::port::common::Common;
use crate::protocol::Side::{self, Him, Us};
use crate::protocol::options::format;
use crate::protocol::{Dialect, QState, Telnet, TelnetOption as O, Verb};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wish {
    Refuse,
    Accept,
    /// Our own opening request, whose refusal is no news.
    Offer,
    /// The user's request.
    Ask,
}

impl Wish {
    fn accept_if(condition: bool) -> Self {
        if condition {
            Self::Accept
        } else {
            Self::Refuse
        }
    }

    fn of_choice(choice: Option<bool>) -> Self {
        match choice {
            None => Self::Accept,
            Some(true) => Self::Ask,
            Some(false) => Self::Refuse,
        }
    }
}

/// The opening requests, in the order in which they are sent.
const OPENING: [(Side, O); 4] = [(Him, O::ECHO), (Him, O::SGA), (Us, O::TTYPE), (Us, O::NAWS)];

/// What the wishes depend on, besides the negotiation so far.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub settings: &'a Settings,
    pub role: &'a Role,
    pub now: Instant,
}

impl<'a> Terms<'a> {
    pub fn new(role: &'a Role, common: &'a Common) -> Self {
        Self {
            settings: &common.settings,
            role,
            now: common.now,
        }
    }

    fn opens_with_requests(self) -> bool {
        let is_wanted = match self.settings.negotiate {
            Negotiate::Active => true,
            Negotiate::Auto => self.role.expects_requests,
            Negotiate::Passive | Negotiate::Off => false,
        };
        is_wanted && self.settings.protocol == Protocol::New
    }

    fn dialect(self) -> Dialect {
        match (self.settings.negotiate, self.settings.protocol) {
            (Negotiate::Off, _) => Dialect::Raw,
            (_, Protocol::Old) => Dialect::Old {
                serving: self.role.is_answering,
            },
            (_, Protocol::New) => Dialect::New,
        }
    }

    /// The table of policy.
    pub fn wish(self, side: Side, option: O) -> Wish {
        let (settings, has_screen) = (self.settings, self.role.has_screen);
        match (side, option) {
            (Him, O::ECHO | O::SGA) if settings.echo == Echo::Remote => Wish::Ask,
            (Him, O::ECHO) => {
                Wish::accept_if(matches!(settings.echo, Echo::Auto | Echo::Controlled))
            }
            (_, O::SGA) => Wish::accept_if(settings.echo != Echo::Half),
            (Him, O::RCTE) if has_screen && settings.echo == Echo::Controlled => Wish::Ask,
            (Him, O::RCTE) => Wish::accept_if(has_screen && settings.echo == Echo::Auto),
            (Us, O::BINARY) => Wish::of_choice(settings.binary_input.wants_option()),
            (Him, O::BINARY) => Wish::of_choice(settings.binary_output.wants_option()),
            (Us, O::COM_PORT) if serial::is_configured(settings) => Wish::Ask,
            (Us, O::NEW_ENVIRON)
                if self.role.user(settings).is_some() && self.opens_with_requests() =>
            {
                Wish::Offer
            }
            (Us, O::LINEMODE) => {
                // Otherwise the host would take each key, Backspace too, for part of an edited line.
                let edits_lines = match settings.transmit {
                    SendWhen::Auto => !settings.classic && settings.binary_input != Binary::Raw,
                    chosen => matches!(chosen, SendWhen::Line | SendWhen::Linefeed),
                };
                Wish::accept_if(has_screen && edits_lines)
            }
            (Us, O::RECONNECTION) => Wish::accept_if(settings.reconnection != Reconnection::Never),
            (Us, O::LFLOW) => Wish::accept_if(has_screen),
            (Us, _) if format::is_member(option) => Wish::accept_if(has_screen),
            (Us, O::TTYPE | O::NAWS | O::TSPEED | O::NEW_ENVIRON | O::TIMING_MARK) => Wish::Accept,
            (_, O::MESSAGE_SIZE) => Wish::Accept,
            (Him, O::MCCP2 | O::GMCP | O::MSSP) => Wish::Accept,
            (_, O::STATUS | O::EOR | O::CHARSET | O::COM_PORT | O::EXTEND_ASCII | O::EXOPL) => {
                Wish::Accept
            }
            _ => Wish::Refuse,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Wishes {
    /// From DO, DONT, WILL and WONT.
    by_hand: BTreeMap<(Side, O), bool>,
    /// What the core was last told, so that a refused request is not made again.
    applied: BTreeMap<(Side, O), Wish>,
}

impl Wishes {
    pub fn wish(&self, side: Side, option: O, telnet: &Telnet, terms: Terms<'_>) -> Wish {
        // RFC 857: two ends that echo for each other would bounce one character for ever.
        let echoes = |side| {
            !matches!(
                telnet.side(side, O::ECHO).state,
                QState::No | QState::WantNo(_)
            )
        };
        if option == O::ECHO && echoes(side.other()) && !echoes(side) {
            return Wish::Refuse;
        }
        if let Some(&enable) = self.by_hand.get(&(side, option)) {
            return Wish::of_choice(Some(enable));
        }

        match (side, option) {
            (Him, O::ECHO) if telnet.is_enabled(Him, O::RCTE) => Wish::Refuse,
            // Without it, the far end would take our ECHO for a password prompt.
            (Us, O::SGA) if self.by_hand.get(&(Us, O::ECHO)) == Some(&true) => Wish::Ask,
            _ => match terms.wish(side, option) {
                Wish::Accept
                    if OPENING.contains(&(side, option)) && terms.opens_with_requests() =>
                {
                    Wish::Offer
                }
                wish => wish,
            },
        }
    }

    /// Tells the core of every wish that has changed.
    pub fn apply_all(&mut self, telnet: &mut Telnet, terms: Terms<'_>) {
        if telnet.dialect() != terms.dialect() {
            telnet.set_dialect(terms.dialect());
            *self = Self::default();
        }

        telnet.ignore_old_signals(terms.settings.binary_output == Binary::Raw);

        let named = O::named().flat_map(|(option, _)| Side::BOTH.map(|side| (side, option)));
        for (side, option) in OPENING.into_iter().chain(named) {
            self.apply(side, option, telnet, terms);
        }
    }

    /// The wishes for ECHO depend on what is in force.
    pub fn apply_echo(&mut self, telnet: &mut Telnet, terms: Terms<'_>) {
        for side in Side::BOTH {
            self.apply(side, O::ECHO, telnet, terms);
        }
    }

    fn apply(&mut self, side: Side, option: O, telnet: &mut Telnet, terms: Terms<'_>) {
        let wish = self.wish(side, option, telnet, terms);
        let before = self.applied.insert((side, option), wish);
        if before == Some(wish) {
            return;
        }

        telnet.policy_mut().set(side, option, wish != Wish::Refuse);
        let is_to_be_said = match wish {
            Wish::Accept => false,
            Wish::Offer => before.is_none() || option == O::ECHO,
            Wish::Ask | Wish::Refuse => true,
        };
        if is_to_be_said {
            telnet.request(side, option, wish != Wish::Refuse, terms.now);
        }
    }

    /// A choice made again is asked for again, and overrides what was set by hand.
    pub fn forget(&mut self, setting: Setting, dialect: Dialect) {
        let affected: &[(Side, O)] = match setting {
            Setting::Echo => &[(Him, O::ECHO), (Him, O::RCTE)],
            Setting::Negotiate if dialect == Dialect::New => &OPENING,
            Setting::Transmit => &[(Us, O::LINEMODE)],
            Setting::BinaryInput => &[(Us, O::BINARY)],
            Setting::BinaryOutput => &[(Him, O::BINARY)],
            _ => &[],
        };
        for key in affected {
            self.by_hand.remove(key);
            self.applied.remove(key);
        }
    }

    /// DO, DONT, WILL and WONT.
    pub fn ask(
        &mut self,
        verb: Verb,
        option: O,
        telnet: &mut Telnet,
        terms: Terms<'_>,
    ) -> Result<(), Notice> {
        let (side, enable) = (verb.side(), verb.enables());
        if let Some(reason) = by_hand::objection(verb, option, telnet, terms) {
            return Err(Word::Cant.saying(reason));
        }

        // A timing mark is an exchange, and no state to keep.
        if option == O::TIMING_MARK {
            telnet.request(side, option, enable, terms.now);
            return Ok(());
        }
        self.by_hand.insert((side, option), enable);
        self.applied.remove(&(side, option));
        self.apply(side, option, telnet, terms);
        self.apply_echo(telnet, terms);
        self.apply(Us, O::SGA, telnet, terms);
        Ok(())
    }

    /// What to tell the user when the host refuses, if it was the user who asked.
    pub fn complaint(
        &self,
        side: Side,
        option: O,
        telnet: &Telnet,
        terms: Terms<'_>,
    ) -> Option<String> {
        let only_goes_with_echo = option == O::SGA && !self.by_hand.contains_key(&(side, option));
        if only_goes_with_echo || self.wish(side, option, telnet, terms) != Wish::Ask {
            return None;
        }
        Some(match (side, option) {
            (Him, O::ECHO) => "the host refuses to echo, so echo is local".into(),
            _ => format!("the host refuses {} {option}", Verb::about(side, true)),
        })
    }
}
