//! Reconnection (RFC 671): one end tells the other to hang up, and to call a third host or await its call.

use std::fmt;

use super::Malformed;
use crate::protocol::codes::{IAC, SE};

/// An SE with no SB before it accepts an order.
pub const ACCEPTANCE: [u8; 2] = [IAC, SE];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Awaits the call.
    Passive = 1,
    /// Makes the call.
    Active = 2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order {
    pub part: Part,
    /// NEWHOST: a `number` of the host book.
    pub host: u8,
    /// NEWSOCKET: the TCP port at which the passive end listens.
    pub socket: u32,
}

impl Order {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        let &[part @ (1 | 2), host, a, b, c, d] = bytes else {
            return Err(Malformed("PASSIVE or ACTIVE, a host and a socket"));
        };
        Ok(Self {
            part: if part == 1 {
                Part::Passive
            } else {
                Part::Active
            },
            host,
            socket: u32::from_be_bytes([a, b, c, d]),
        })
    }

    pub fn encode(self) -> [u8; 6] {
        let [a, b, c, d] = self.socket.to_be_bytes();
        [self.part as u8, self.host, a, b, c, d]
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = match self.part {
            Part::Passive => "PASSIVE",
            Part::Active => "ACTIVE",
        };
        write!(f, "{part} host {} socket {:o}", self.host, self.socket)
    }
}

#[test]
fn an_order_is_read_shown_and_written() {
    let bytes = [2, 69, 0, 0, 0, 11];
    let order = Order::parse(&bytes).unwrap();
    assert_eq!(order.to_string(), "ACTIVE host 69 socket 13");
    assert_eq!(order.encode(), bytes);
    assert!(Order::parse(&[]).is_err());
}
