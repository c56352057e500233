//! Tells parity in the eighth bit from another encoding, by the bytes from the first that has the bit set.

use std::collections::BTreeSet;

/// So many different bytes have one parity by chance in one text of 2,048.
const ENOUGH_VALUES: usize = 12;
const MAX_SAMPLE: usize = 128;
const MARKED_CR: u8 = b'\r' | 0x80;
const MARKED_LF: u8 = b'\n' | 0x80;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Likelihood {
    #[default]
    None,
    Possible,
    Sure,
}

#[derive(Default)]
pub(super) struct Parity {
    sampled: usize,
    values: BTreeSet<u8>,
    likelihood: Likelihood,
}

impl Parity {
    pub fn likelihood(&self) -> Likelihood {
        self.likelihood
    }

    pub fn hear(&mut self, bytes: &[u8]) {
        let is_settled = self.sampled == MAX_SAMPLE || self.likelihood == Likelihood::Sure;
        if is_settled || (self.sampled == 0 && bytes.is_ascii()) {
            return;
        }

        let has_begun = self.sampled > 0;
        let sample = bytes
            .iter()
            .skip_while(|byte| !has_begun && byte.is_ascii());
        for &byte in sample.take(MAX_SAMPLE - self.sampled) {
            self.sampled += 1;
            // Padding has no parity to speak of.
            if byte != 0 {
                self.values.insert(byte);
            }
        }
        self.likelihood = self.judge();
    }

    fn judge(&self) -> Likelihood {
        let values = &self.values;
        let even = values.iter().filter(|byte| byte.count_ones() % 2 == 0);
        let has_one_parity = [0, values.len()].contains(&even.count());
        let fits = if values.iter().any(u8::is_ascii) {
            has_one_parity
        } else {
            // Mark parity. No encoding sets the bit in its line ends.
            values.contains(&MARKED_CR) && values.contains(&MARKED_LF)
        };

        if fits && values.len() >= ENOUGH_VALUES {
            Likelihood::Sure
        } else if fits && self.sampled < MAX_SAMPLE {
            Likelihood::Possible
        } else {
            Likelihood::None
        }
    }
}
