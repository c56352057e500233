//! Approximate message size (NIC 15393). TCP has no messages, so here a message is one write.

use std::fmt;
use std::num::NonZeroUsize;

use super::Malformed;
use crate::protocol::{Side, Telnet, TelnetOption, Transmit};

/// The first byte names the speaker: data receiver or data sender.
const DR: u8 = 0;
const DS: u8 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Proposal {
    /// Whose messages it is about, as seen by the end that receives it.
    pub sender: Side,
    size: u16,
}

impl Proposal {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let &[party @ (DR | DS), high, low] = bytes else {
            return Err(Malformed("DR or DS, and a 16-bit size"));
        };
        Ok(Self {
            sender: if party == DR { Side::Us } else { Side::Him },
            size: u16::from_be_bytes([high, low]),
        })
    }
}

impl fmt::Display for Proposal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let party = if self.sender == Side::Us { "DR" } else { "DS" };
        write!(f, "{party} {} characters", self.size)
    }
}

/// The size that is agreed for each side's messages.
#[derive(Debug, Default)]
pub struct Agreed([Option<u16>; 2]);

impl Agreed {
    /// Agrees to any size. Only a change is answered, so that two such ends cannot loop.
    pub fn accept(&mut self, proposal: Proposal, telnet: &mut Telnet) {
        let Proposal { sender, size } = proposal;
        if !telnet.is_enabled(sender, TelnetOption::MESSAGE_SIZE) {
            return;
        }

        if self.0[sender as usize].replace(size) != Some(size) {
            let party = if sender == Side::Us { DS } else { DR };
            let [high, low] = size.to_be_bytes();
            telnet.send_subnegotiation(TelnetOption::MESSAGE_SIZE, &[party, high, low]);
        }
    }

    pub fn forget(&mut self, sender: Side) {
        self.0[sender as usize] = None;
    }

    /// The core's next write, within our size. Nothing would fit in a size of 0, so that is no limit.
    pub fn next_write(&self, telnet: &mut Telnet) -> Option<Transmit> {
        match self.0[Side::Us as usize].and_then(|size| NonZeroUsize::new(size.into())) {
            Some(limit) => telnet.poll_transmit_within(limit),
            None => telnet.poll_transmit(),
        }
    }
}

#[test]
fn a_proposal_is_decoded() {
    let proposal = Proposal::parse(&[DS, 1, 0]).unwrap();
    assert_eq!(proposal.to_string(), "DS 256 characters");
    assert!(Proposal::parse(&[DS]).is_err());
}
