//! Text that goes down the screen in steps: lines that end in LF alone.

/// A program that places its text may use a bare LF or two to go down.
const LINES_IN_A_ROW: u8 = 3;

#[derive(Default)]
pub(super) struct Steps {
    has_text: bool,
    bare_lines: u8,
    /// Whether the host has used a sequence or a BS since its last CR, and so may know where its cursor is.
    is_drawing: bool,
}

impl Steps {
    /// Returns whether the evidence is now enough.
    pub fn hear(&mut self, c: char) -> bool {
        match c {
            '\r' => *self = Self::default(),
            '\x1b' | '\x08' => self.is_drawing = true,
            '\n' if self.has_text => {
                self.has_text = false;
                self.bare_lines = self.bare_lines.saturating_add(1);
            }
            _ => self.has_text |= !c.is_control(),
        }
        self.bare_lines >= LINES_IN_A_ROW && !self.is_drawing
    }
}
