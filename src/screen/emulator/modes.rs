//! The DEC private modes that alacritty_terminal lacks or gets wrong, the saved cursor, and the resets.

use std::mem;

use alacritty_terminal::grid::{Cursor, Dimensions, Row as Cells};
use alacritty_terminal::index::Line as Row;
use alacritty_terminal::term::TermMode;
use alacritty_terminal::term::cell::Cell;
use alacritty_terminal::vte::ansi::Handler;

use super::{Emulator, Model};
use crate::screen::charset::Charsets;
use crate::screen::line::Brightness;
use crate::screen::{Dialect, vt52};

const NARROW: u16 = 80;
const WIDE: u16 = 132;

/// DECSTR, the soft reset. Setting the margins homes the cursor, so that is put back afterwards.
const SOFT_RESET: &str = "\x1b[?1;6l\x1b[r\x1b[4l\x1b[?7;25h\x1b>\x1b[m";

#[derive(Default)]
pub struct Modes {
    pub is_vt52: bool,
    /// DECSCNM: the usual foreground and background change places.
    pub is_reversed: bool,
    /// The PC's mode 33, "iCE colours": what would blink has a bright background.
    has_ice_colours: bool,
    /// The width that DECCOLM has chosen, which overrules the window's.
    pub columns: Option<u16>,
    /// xterm's mode 40, once the host has set or reset it.
    allows_columns: Option<bool>,
    /// For the main screen and the alternate one.
    saved: [Saved; 2],
    put_aside: PutAside,
}

/// What DECSC saves besides that which alacritty does.
#[derive(Clone, Copy, Default)]
struct Saved {
    charsets: Charsets,
    is_origin_mode: bool,
}

/// What alacritty would lose in a change of screens, and mode 47 keeps.
#[derive(Default)]
struct PutAside {
    alternate_rows: Vec<Cells<Cell>>,
    main_saved_cursor: Option<Cursor<Cell>>,
}

impl Modes {
    pub(super) fn brightness(&self, dialect: Dialect) -> Brightness {
        Brightness {
            by_bold: dialect.is_ansi_art(),
            by_blink: dialect.is_pc && self.has_ice_colours,
        }
    }

    /// What was put aside fits only the size that the screen had.
    pub(super) fn handle_resize(&mut self) {
        self.put_aside = PutAside::default();
    }
}

impl Emulator {
    pub(super) fn set_private_mode(&mut self, mode: u16, is_on: bool) {
        match mode {
            vt52::ANSI_MODE => {
                if mem::replace(&mut self.modes.is_vt52, !is_on) == is_on {
                    self.charsets = Charsets::default();
                }
            }
            3 => self.switch_columns(is_on),
            5 => {
                self.modes.is_reversed = is_on;
                self.is_all_damaged = true;
            }
            6 if !is_on => self.perform("\x1b[?6l\x1b[H"),
            // alacritty has a wrap pending even while wrapping is off.
            7 if is_on && !self.mode().contains(TermMode::LINE_WRAP) => {
                self.cancel_wrap();
                self.perform("\x1b[?7h");
            }
            33 if self.dialect.is_pc => {
                self.modes.has_ice_colours = is_on;
                self.is_all_damaged = true;
            }
            40 => {
                self.modes.allows_columns = Some(is_on);
                if !is_on && self.modes.columns == Some(NARROW) {
                    self.set_columns(None);
                }
            }
            47 | 1047 if is_on => self.enter_alternate_screen(),
            47 | 1047 => self.leave_alternate_screen(mode == 47),
            1048 if is_on => self.save_cursor(),
            1048 => self.restore_cursor(),
            1049 if is_on == self.is_alternate() => {}
            1049 if is_on => {
                self.save_cursor();
                self.modes.put_aside = PutAside::default();
                self.term.swap_alt();
            }
            1049 => {
                self.term.swap_alt();
                self.charsets = self.saved().charsets;
            }
            2026 => self.mid_update = is_on,
            _ => self.perform(&format!("\x1b[?{mode}{}", if is_on { 'h' } else { 'l' })),
        }

        if matches!(mode, 47 | 1047 | 1049) {
            self.look_for_double_rows();
        }
    }

    /// DECCOLM. A DEC terminal always obeys it. An xterm must be allowed to, since its own init string has it.
    fn switch_columns(&mut self, is_wide: bool) {
        let allowed = self.modes.allows_columns;
        if !allowed.unwrap_or(self.model != Model::Other) {
            return;
        }

        // A host that only resets its terminal does not mean to give up the rest of a wide window.
        let narrow = allowed.map(|_| NARROW);
        self.set_columns(if is_wide { Some(WIDE) } else { narrow });
        self.perform("\x1b[r\x1b[2J");
    }

    fn set_columns(&mut self, columns: Option<u16>) {
        self.modes.columns = columns;
        if usize::from(columns.unwrap_or(self.window.columns)) != self.term.columns() {
            self.collect_scrolled_rows();
            self.resize(self.window);
            self.rewrap();
        }
    }

    pub(super) fn is_alternate(&self) -> bool {
        self.mode().contains(TermMode::ALT_SCREEN)
    }

    fn enter_alternate_screen(&mut self) {
        if self.is_alternate() {
            return;
        }
        self.modes.put_aside.main_saved_cursor = Some(self.term.grid().saved_cursor.clone());
        self.term.swap_alt();

        let rows = mem::take(&mut self.modes.put_aside.alternate_rows);
        self.put_rows(rows);
    }

    /// The cursor stays where it is.
    fn leave_alternate_screen(&mut self, keeps_text: bool) {
        if !self.is_alternate() {
            return;
        }
        if keeps_text {
            self.modes.put_aside.alternate_rows = self.copy_rows();
        }

        let cursor = self.term.grid().cursor.clone();
        self.term.swap_alt();
        let grid = self.term.grid_mut();
        grid.cursor = cursor;
        if let Some(saved) = self.modes.put_aside.main_saved_cursor.take() {
            grid.saved_cursor = saved;
        }
    }

    fn copy_rows(&self) -> Vec<Cells<Cell>> {
        (0..self.term.screen_lines())
            .map(|row| self.term.grid()[Row::from(row)].clone())
            .collect()
    }

    fn put_rows(&mut self, rows: Vec<Cells<Cell>>) {
        for (row, cells) in rows.into_iter().enumerate() {
            self.term.grid_mut()[Row::from(row)] = cells;
        }
    }

    /// Makes the alternate screen's text the main screen's, whose own goes to the scrollback.
    pub fn keep_alternate_text(&mut self) {
        if self.is_alternate() {
            let rows = self.copy_rows();
            self.leave_alternate_screen(false);
            self.perform("\x1b[2J");
            self.collect_scrolled_rows();
            self.put_rows(rows);
            self.look_for_double_rows();
        }
    }

    fn saved(&mut self) -> &mut Saved {
        let screen = usize::from(self.is_alternate());
        &mut self.modes.saved[screen]
    }

    pub(super) fn save_cursor(&mut self) {
        self.term.save_cursor_position();
        *self.saved() = Saved {
            charsets: self.charsets,
            is_origin_mode: self.mode().contains(TermMode::ORIGIN),
        };
    }

    pub(super) fn restore_cursor(&mut self) {
        let saved = *self.saved();
        self.charsets = saved.charsets;
        if saved.is_origin_mode != self.mode().contains(TermMode::ORIGIN) {
            self.set_private_mode(6, saved.is_origin_mode);
        }
        self.term.restore_cursor_position();
    }

    /// RIS, the full reset. The screen goes to the scrollback first, since a device that reboots
    /// sends RIS just after it has printed why.
    pub(super) fn full_reset(&mut self) {
        self.set_columns(None);
        self.perform("\x1b[2J");
        self.collect_scrolled_rows();
        self.perform("\x1bc");
        self.modes = Modes::default();
    }

    pub(super) fn soft_reset(&mut self) {
        self.charsets = Charsets::default();
        self.protect(false);
        self.keeping_the_cursor(|emulator| {
            emulator.perform(SOFT_RESET);
            emulator.save_cursor();
        });
    }

    /// Every mode and tab stop as at the start. The main screen's text stays.
    pub fn reset_modes(&mut self) {
        self.set_private_mode(1049, false);
        self.set_columns(None);
        self.modes = Modes::default();
        self.soft_reset();

        let tab_stops: String = (9..=self.term.columns())
            .step_by(8)
            .map(|column| format!("\x1b[{column}G\x1bH"))
            .collect();
        let modes = "\x1b[?1000;1002;1003;1005;1006;2004l\x1b[20l\x1b[0 q\x1b[3g";
        self.keeping_the_cursor(|emulator| emulator.perform(&[modes, &tab_stops].concat()));
        self.mid_update = false;
        self.is_all_damaged = true;
        self.collect_scrolled_rows();
    }
}
