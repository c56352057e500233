//! Remote flow control (RFC 1372): XOFF and XON act on the display here.

use std::fmt;

use super::Malformed;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Off,
    On,
    RestartAny,
    RestartXon,
}

impl Order {
    pub fn parse(bytes: &[u8]) -> Result<Self, Malformed> {
        match bytes {
            [0] => Ok(Self::Off),
            [1] => Ok(Self::On),
            [2] => Ok(Self::RestartAny),
            [3] => Ok(Self::RestartXon),
            _ => Err(Malformed("one byte from 0 to 3")),
        }
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["OFF", "ON", "RESTART-ANY", "RESTART-XON"][*self as usize])
    }
}

#[derive(Debug, Default)]
pub struct Flow {
    enabled: bool,
    restart_any: bool,
    stopped: bool,
}

impl Flow {
    pub fn obey(&mut self, order: Order) {
        match order {
            Order::Off => (self.enabled, self.stopped) = (false, false),
            Order::On => self.enabled = true,
            Order::RestartAny => self.restart_any = true,
            Order::RestartXon => self.restart_any = false,
        }
    }

    /// Returns whether the key is used up here.
    pub fn handle_key(&mut self, is_xoff: bool, is_xon: bool) -> bool {
        if self.enabled && (is_xoff || is_xon || self.restart_any) {
            self.stopped = is_xoff;
        }
        self.enabled && (is_xoff || is_xon)
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped
    }
}

#[test]
fn only_xon_restarts_output_until_the_host_allows_any_key() {
    let mut flow = Flow::default();
    assert!(!flow.handle_key(true, false));
    flow.obey(Order::On);
    assert!(flow.handle_key(true, false));
    assert!(!flow.handle_key(false, false));
    assert!(flow.is_stopped());
    flow.obey(Order::RestartAny);
    assert!(!flow.handle_key(false, false));
    assert!(!flow.is_stopped());
}
