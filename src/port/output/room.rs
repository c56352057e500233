//! The room that a view has for a screen.

use crate::config::settings::Settings;
use crate::size::WindowSize;

/// What a host that is not told the size draws for.
const USUAL_ROWS: u16 = 24;

/// `12:01:07` and a blank.
const GUTTER: u16 = 9;
/// A gutter never takes more than a third of a pane. The narrowest tile of a grid still has one.
const ROOM_FOR_GUTTER: u16 = 3 * GUTTER;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Room {
    pub pane: WindowSize,
    /// The rows of the whole terminal, all of which ZOOM can give to the pane.
    pub terminal_rows: u16,
    /// Whether the view can draw beside the text. Plain output and a pipe cannot.
    pub allows_gutter: bool,
}

impl Room {
    /// The columns at the left of a pane that `timestamps` takes.
    pub fn gutter(pane_columns: u16, settings: &Settings) -> u16 {
        if settings.timestamps && pane_columns >= ROOM_FOR_GUTTER {
            GUTTER
        } else {
            0
        }
    }

    /// What is left for the host's text.
    pub(super) fn beside_gutter(mut self, settings: &Settings) -> Self {
        if self.allows_gutter {
            self.pane.columns -= Self::gutter(self.pane.columns, settings);
        }
        self
    }

    /// What to tell the user if a board's screen does not fit. Unlike a shell's, its art and menus need every row.
    pub(in crate::port) fn shortfall(self, settings: &Settings) -> Option<String> {
        let wanted = settings
            .size
            .filter(|_| settings.emulates_pc() && self.allows_gutter)?;
        let pane = self.beside_gutter(settings).pane;
        if pane.columns >= wanted.columns && pane.rows >= wanted.rows {
            return None;
        }

        let would_zoom_help = pane.columns >= wanted.columns && self.terminal_rows >= wanted.rows;
        let cure = if would_zoom_help {
            "enlarge it, or ZOOM"
        } else {
            "enlarge it"
        };
        Some(format!(
            "the window is too small for {}x{}; {cure}",
            wanted.columns, wanted.rows
        ))
    }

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
