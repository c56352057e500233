//! The room that a view has for a screen.

use crate::size::WindowSize;

/// What a host that is not told the size draws for.
const USUAL_ROWS: u16 = 24;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Room {
    pub pane: WindowSize,
    /// The rows of the whole terminal, all of which ZOOM can give to the pane.
    pub terminal_rows: u16,
}

impl Room {
    /// The size for a host that cannot be told it.
    pub(super) fn untold(self) -> WindowSize {
        let least_rows = if self.terminal_rows >= USUAL_ROWS {
            USUAL_ROWS
        } else {
            0
        };
        WindowSize {
            rows: self.pane.rows.max(least_rows),
            ..self.pane
        }
    }
}
