//! Notices the overprinted mask on which an Old Telnet host has a secret typed (RFC 318, "Hide Your Input").
//!
//! On paper the mask makes the secret illegible. A screen shows only the last character in each place.

/// Wider than the widest carriage that RFC 318 names, which is 132.
const MAX_COLUMNS: usize = 256;
const MIN_STRIKES: u8 = 2;
/// One column that is struck again and again is a spinner.
const MIN_WIDTH: usize = 2;
const TAB_WIDTH: usize = 8;

/// The line under the print head.
#[derive(Debug, Default)]
pub struct Mask {
    /// How often each column has been printed on.
    strikes: Vec<u8>,
    column: usize,
}

impl Mask {
    pub fn observe(&mut self, text: &str) {
        for c in text.chars() {
            match c {
                // A host that sends escapes is redrawing a screen, and not overprinting.
                '\n' | '\x0b' | '\x0c' | '\x1b' => self.clear(),
                '\r' => self.column = 0,
                '\x08' => self.column = self.column.saturating_sub(1),
                '\t' => self.advance(TAB_WIDTH - self.column % TAB_WIDTH),
                ' ' => self.advance(1),
                _ if c.is_control() => {}
                _ => self.strike(),
            }
        }
    }

    fn advance(&mut self, columns: usize) {
        self.column = (self.column + columns).min(MAX_COLUMNS);
    }

    fn strike(&mut self) {
        if self.strikes.len() <= self.column {
            self.strikes.resize(self.column + 1, 0);
        }
        self.strikes[self.column] = self.strikes[self.column].saturating_add(1);
        self.advance(1);
    }

    pub fn clear(&mut self) {
        self.strikes.clear();
        self.column = 0;
    }

    /// Whether the next keys would be printed on a mask.
    pub fn is_under_head(&self) -> bool {
        self.strikes
            .get(self.column..self.column + MIN_WIDTH)
            .is_some_and(|ahead| ahead.iter().all(|&strikes| strikes >= MIN_STRIKES))
    }
}
