//! How far a reconnection (RFC 671) has got on one connection. The hub decides each step, since it has the host book.

use std::time::Instant;

use crate::config::values::Reconnection;
use crate::notice::Word;
use crate::port::common::Common;
use crate::protocol::Side::{Him, Us};
use crate::protocol::options::reconnection::Order;
use crate::protocol::{Telnet, TelnetOption};

const OPTION: TelnetOption = TelnetOption::RECONNECTION;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Idle,
    /// The host has told us to move.
    Ordered(Order),
    /// The user has until this time to accept the host's order.
    Offered(Order, Instant),
    /// We have sent DO.
    Requested,
    /// The host has answered WILL.
    Agreed,
    /// We have told the host to move.
    Instructed,
    /// The host has accepted our order, and is hanging up.
    Confirmed,
    /// The host has answered WONT.
    Declined,
}

#[derive(Clone, Copy, Debug)]
pub enum Decision {
    /// Leaves the host's order to the user, until this time.
    Offer(Order, Instant),
    Refuse,
    Request,
    Instruct(Order),
    /// Takes our request back.
    Cancel,
}

impl Stage {
    pub(super) fn decide(&mut self, decision: Decision, telnet: &mut Telnet, common: &Common) {
        *self = match decision {
            Decision::Offer(order, until) => Self::Offered(order, until),
            Decision::Refuse => {
                telnet.request(Us, OPTION, false, common.now);
                Self::Idle
            }
            Decision::Request => {
                // Only one end of a connection can be moved at a time.
                telnet.policy_mut().set(Us, OPTION, false);
                telnet.request(Him, OPTION, true, common.now);
                if telnet.is_enabled(Him, OPTION) {
                    Self::Agreed
                } else {
                    Self::Requested
                }
            }
            Decision::Instruct(order) => {
                telnet.send_subnegotiation(OPTION, &order.encode());
                Self::Instructed
            }
            Decision::Cancel => {
                let may_move = common.settings.reconnection != Reconnection::Never;
                telnet.policy_mut().set(Us, OPTION, may_move);
                telnet.request(Him, OPTION, false, common.now);
                Self::Idle
            }
        };
    }

    /// Whether the host has been asked to move.
    pub fn is_ours(self) -> bool {
        !matches!(self, Self::Idle | Self::Ordered(_) | Self::Offered(..))
    }

    /// The host's WILL or WONT.
    pub(super) fn handle_answer(&mut self, is_willing: bool) {
        match *self {
            Self::Requested if is_willing => *self = Self::Agreed,
            Self::Requested | Self::Agreed | Self::Instructed if !is_willing => {
                *self = Self::Declined
            }
            _ => {}
        }
    }

    /// The option has gone off on our side.
    pub(super) fn handle_withdrawal(&mut self, common: &mut Common) {
        if matches!(self, Self::Offered(..)) {
            common.say(Word::Note, "the move is no longer on offer");
        }
        if !self.is_ours() {
            *self = Self::Idle;
        }
    }

    pub(super) fn handle_order(&mut self, bytes: &[u8], telnet: &mut Telnet, common: &mut Common) {
        if !telnet.is_enabled(Us, OPTION) {
            return;
        }
        let cause = match Order::parse(bytes) {
            Ok(order) if *self == Self::Idle => {
                *self = Self::Ordered(order);
                return;
            }
            // The user must not accept one move and get another.
            Ok(_) => "another is under way".into(),
            Err(malformed) => format!("it is {malformed}"),
        };
        common.say(Word::No, format!("the host's move is refused: {cause}"));
        self.decide(Decision::Refuse, telnet, common);
    }
}
