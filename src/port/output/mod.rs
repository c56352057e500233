//! The output: the ECHO and RECEIVED streams on their way to the screen. Echo goes first, and nothing delays it.

mod echo_line;
mod room;
mod waiting;
mod zmodem;

use std::mem;
use std::time::Instant;

use super::common::Common;
use super::event::{PortEvent, ShownText};
use super::wire::Wire;
use crate::config::settings::Settings;
use crate::pacer::{self, Pacer};
use crate::protocol::options::format::Pause;
use crate::protocol::{Side, TelnetOption};
use crate::screen::Screen;
use crate::screen::encoding::{Decoder, Encoding};
use crate::screen::line::width;
use crate::screen::pc::Translator;
use crate::screen::stray::{CANCEL, StringWatch};
use crate::size::WindowSize;
pub(super) use echo_line::EchoLine;
pub use room::Room;
use waiting::Waiting;
use zmodem::Lookout;
pub use zmodem::ZmodemOffer;

/// The rate by which a delay in character times is measured when none is set.
const NOMINAL_RATE: u32 = 9600;
/// Received text that may wait for the screen or for the owner.
const MAX_RECEIVED: usize = 256 << 10;
/// The cells that are spent on what the last connection left waiting.
const LAST_TEXT_BUDGET: usize = 4 << 20;
/// The work of formatting one character, in the budget's cells.
const FORMAT_COST: usize = 32;

/// What resets a log or a recording: it ends any string, leaves VT52 mode, and is then a soft reset.
const RESET_FOR_READERS: &str = "\x18\x1b<\x1b[!p";

/// Takes away a ZMODEM header, which has shown as text.
const ERASE_LINE: &str = "\r\x1b[K";

/// Where received text goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Route {
    #[default]
    Screen,
    /// To the owner, at the screen's pace, to be shown on another port.
    Diverted,
    /// To the owner at once, as UTF-8. The screen is not used.
    Direct,
}

pub struct Output {
    screen: Screen,
    route: Route,
    /// Whether a file transfer has the line, and takes every byte as it is.
    is_lent: bool,
    /// What waits for the owner, or for the transfer.
    unclaimed: Vec<u8>,
    waiting: Waiting,
    echo_line: EchoLine,
    pacer: Pacer,
    /// Whether a format has paused the text at the end of a page.
    awaits_key: bool,
    decoder: Decoder,
    lookout: Lookout,
    strings: StringWatch,
    pc: Translator,
    /// Whether a caller's last byte was a CR, which an LF may follow.
    is_after_cr: bool,
    room: Room,
}

impl Output {
    pub(super) fn new(room: Room, route: Route) -> Self {
        Self {
            screen: Screen::new(room.pane, 0),
            route,
            is_lent: false,
            unclaimed: Vec::new(),
            waiting: Waiting::default(),
            echo_line: EchoLine::default(),
            pacer: Pacer::default(),
            awaits_key: false,
            decoder: Decoder::new(Encoding::default()),
            lookout: Lookout::default(),
            strings: StringWatch::default(),
            pc: Translator::default(),
            is_after_cr: false,
            room,
        }
    }

    pub fn route(&self) -> Route {
        self.route
    }

    pub fn room(&self) -> Room {
        self.room
    }

    pub fn is_lent(&self) -> bool {
        self.is_lent
    }

    pub fn unclaimed(&self) -> &[u8] {
        &self.unclaimed
    }

    pub fn has_text_to_show(&self) -> bool {
        self.waiting.len() > 0
    }

    pub(super) fn screen(&self) -> &Screen {
        &self.screen
    }

    pub(super) fn screen_mut(&mut self) -> &mut Screen {
        &mut self.screen
    }

    pub(super) fn echo_line(&self) -> &EchoLine {
        &self.echo_line
    }

    pub(super) fn echo_line_mut(&mut self) -> &mut EchoLine {
        &mut self.echo_line
    }

    pub(super) fn unclaimed_mut(&mut self) -> &mut Vec<u8> {
        &mut self.unclaimed
    }

    pub(super) fn has_room(&self) -> bool {
        self.waiting.len() + self.unclaimed.len() < MAX_RECEIVED
    }

    /// Whether received text waits for Ctrl-Q, or for any key.
    pub(super) fn is_stopped(&self, wire: &Wire) -> bool {
        wire.is_open() && (self.awaits_key || wire.options().flow().is_stopped())
    }

    pub(super) fn end_pause(&mut self) {
        self.awaits_key = false;
    }

    pub(super) fn due(&self, now: Instant) -> Option<Instant> {
        self.pacer
            .busy_until(now)
            .filter(|_| self.has_text_to_show())
    }

    pub(super) fn set_room(&mut self, room: Room) {
        self.room = room;
    }

    /// The size that the screen should have, if the host `is_told` it and if not.
    pub(super) fn wanted_size(&self, is_told: bool, settings: &Settings) -> WindowSize {
        let room = self.room.beside_gutter(settings);
        // A full-screen program that is not told the size would never redraw what was cut off.
        let would_be_cropped =
            self.screen.is_alternate() && room.pane.columns < self.screen.size().columns;
        let fitting = if is_told {
            room.pane
        } else if would_be_cropped {
            self.screen.size()
        } else {
            room.untold()
        };
        Screen::possible(settings.size.unwrap_or(fitting))
    }

    // The stages that a host's bytes pass on their way in.

    /// A caller's typing as a terminal driver would show it.
    pub(super) fn as_typed(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut shown = Vec::with_capacity(bytes.len());
        for &byte in bytes {
            match (mem::replace(&mut self.is_after_cr, byte == b'\r'), byte) {
                (true, b'\n') => {}
                (_, b'\r' | b'\n') => shown.extend(b"\r\n"),
                (_, 0x08 | 0x7f) => shown.extend(b"\x08 \x08"),
                _ => shown.push(byte),
            }
        }
        shown
    }

    pub(super) fn decode(&mut self, bytes: &[u8], encoding: Encoding) -> String {
        if self.decoder.encoding() != encoding {
            self.decoder = Decoder::new(encoding);
        }
        let mut text = String::new();
        self.decoder.decode(bytes, &mut text);
        text
    }

    /// Sends `text`, which was decoded from `bytes`, along the route.
    pub(super) fn deliver(&mut self, text: String, bytes: &[u8], wire: &Wire, common: &mut Common) {
        let text = self.as_on_a_pc(text, common);
        self.strings.observe(&text, common.now);
        if self.route != Route::Direct {
            return self.waiting.push(text);
        }
        // Bytes that are not valid UTF-8 pass too, so that a pipe can carry a file.
        let is_unchanged = self.decoder.encoding().is_utf8();
        self.unclaimed
            .extend_from_slice(if is_unchanged { bytes } else { text.as_bytes() });
        self.announce(text, implicit_cr(wire, &common.settings), common);
    }

    /// A pipe gets only what the host sent.
    fn as_on_a_pc(&mut self, text: String, common: &Common) -> String {
        if !self.screen.dialect().is_pc || self.route == Route::Direct {
            self.release_tune();
            return text;
        }
        let has_glyphs = self.decoder.encoding() == Encoding::Cp437;
        self.pc.translate(&text, has_glyphs, common.now)
    }

    pub(super) fn tune_due(&self) -> Option<Instant> {
        self.pc.due()
    }

    /// Shows what was held back in case it was music.
    pub(super) fn release_tune(&mut self) {
        if self.pc.due().is_some() {
            self.waiting.push(self.pc.release());
        }
    }

    /// When to give up on a control string that has not ended.
    pub(super) fn string_due(&self) -> Option<Instant> {
        self.strings.due()
    }

    /// Ends that string for the screen and the files. A pipe gets only what the host sent.
    pub(super) fn cancel_string(&mut self, common: &mut Common) {
        self.strings = StringWatch::default();
        if self.route == Route::Direct {
            self.announce(CANCEL.into(), false, common);
        } else {
            self.waiting.push(CANCEL.into());
        }
    }

    /// Looks for what the user should be told of.
    pub(super) fn inspect(&mut self, bytes: &[u8], common: &mut Common) {
        if self.route == Route::Direct {
            return;
        }
        if let Some(offer) = self.lookout.scan(bytes) {
            if zmodem::ends_with_header(bytes) {
                self.waiting.push(ERASE_LINE.into());
            }
            common.emit(PortEvent::Zmodem(offer));
        }
    }

    pub(super) fn is_plainly_not_utf8(&self) -> bool {
        self.decoder.is_plainly_not_utf8()
    }

    // Showing.

    /// Shows text in its turn, after any that waits.
    pub(super) fn show_later(&mut self, text: String) {
        self.waiting.push(text);
    }

    /// Shows what waits, as far as the rate and `budget` allow. Returns whether it showed any.
    pub(super) fn show_waiting(
        &mut self,
        budget: &mut usize,
        wire: &mut Wire,
        common: &mut Common,
    ) -> bool {
        let before = self.waiting.len();
        let rate = common.settings.rate.display;
        // The emulator's replies to queries join the backlog, so a host that does not read them is not shown either.
        while *budget > 0
            && self.has_text_to_show()
            && !self.is_stopped(wire)
            && !wire.is_backed_up()
        {
            let allowance = self.pacer.allowance(rate, common.now);
            if allowance == 0 {
                break;
            }

            let is_formatted = wire.options().formatter().is_active();
            if is_formatted && !self.screen.is_inside_sequence() {
                self.show_formatted(budget, wire, common);
            } else {
                let characters = if is_formatted {
                    Some(1)
                } else {
                    rate.map(|_| allowance)
                };
                self.show_next(characters, budget, wire, common);
            }
        }
        self.waiting.len() < before
    }

    fn show_next(
        &mut self,
        characters: Option<usize>,
        budget: &mut usize,
        wire: &mut Wire,
        common: &mut Common,
    ) {
        let mut waiting = mem::take(&mut self.waiting);
        let text = waiting.front().unwrap_or_default();
        let end = characters
            .and_then(|count| text.char_indices().nth(count))
            .map_or(text.len(), |(end, _)| end);
        let taken = self.feed(&text[..end], budget, wire, common);
        let text = waiting.take(taken);
        self.waiting = waiting;

        let rate = common.settings.rate.display;
        self.pacer
            .spend(rate.map_or(0, |_| text.chars().count()), rate, common.now);
        self.announce(text, implicit_cr(wire, &common.settings), common);
    }

    /// Shows one character as the host's format options have it.
    fn show_formatted(&mut self, budget: &mut usize, wire: &mut Wire, common: &mut Common) {
        let Some(c) = self.waiting.front().and_then(|text| text.chars().next()) else {
            return;
        };
        self.waiting.take(c.len_utf8());

        let mut text = String::new();
        let rows = self.screen.size().rows.into();
        let pause = wire.options_mut().formatter_mut().apply(
            c,
            self.screen.cursor().column,
            rows,
            &mut text,
        );
        let is_cut = wire.options().formatter().forbids_folding() && self.route == Route::Screen;
        let shown = if is_cut {
            within_margin(&text, &self.screen)
        } else {
            &text
        };
        let mut unlimited = usize::MAX;
        self.feed(shown, &mut unlimited, wire, common);
        *budget = budget.saturating_sub(FORMAT_COST + (usize::MAX - unlimited));
        self.announce(text, implicit_cr(wire, &common.settings), common);

        let rate = common.settings.rate.display;
        self.pacer.spend(1, rate, common.now);
        match pause {
            Some(Pause::UntilKey) => self.awaits_key = true,
            Some(Pause::CharacterTimes(count)) => {
                let delay = pacer::character_time(rate.unwrap_or(NOMINAL_RATE)) * count.into();
                self.pacer.pause_until(common.now + delay);
            }
            None => {}
        }
    }

    /// Returns the bytes taken.
    fn feed(
        &mut self,
        text: &str,
        budget: &mut usize,
        wire: &mut Wire,
        common: &mut Common,
    ) -> usize {
        if self.route == Route::Diverted {
            self.unclaimed.extend_from_slice(text.as_bytes());
            return text.len();
        }

        let taken = self
            .screen
            .feed(text, implicit_cr(wire, &common.settings), budget);
        wire.reply(self.screen.take_replies().as_bytes());
        if self.screen.take_bell() {
            common.ring();
        }
        taken
    }

    fn announce(&self, text: String, implicit_cr: bool, common: &mut Common) {
        common.emit_text(ShownText {
            text,
            size: self.screen.size(),
            implicit_cr,
        });
    }

    /// Shows text that is not the host's, ahead of any that waits.
    pub(super) fn show_local(&mut self, text: String, common: &mut Common) {
        if !text.is_empty() && self.route != Route::Direct {
            self.screen.interject(&text);
            self.announce(text, true, common);
        }
    }

    /// Takes received text that another port diverts here, and returns the bytes taken. Its queries get no reply.
    pub(super) fn show_diverted(
        &mut self,
        text: &str,
        implicit_cr: bool,
        mut budget: usize,
        common: &mut Common,
    ) -> usize {
        let taken = self.screen.feed(text, implicit_cr, &mut budget);
        self.screen.take_replies();
        self.announce(text[..taken].into(), implicit_cr, common);
        taken
    }

    /// When a diversion ends, what the other port has not shown yet is shown here.
    pub(super) fn set_diverted(&mut self, is_diverted: bool) {
        if is_diverted {
            self.route = Route::Diverted;
        } else if self.route == Route::Diverted {
            self.route = Route::Screen;
            let rest = mem::take(&mut self.unclaimed);
            self.waiting
                .push_front(String::from_utf8_lossy(&rest).into_owned());
        }
    }

    /// Gives the line to a file transfer, and erases the header that announced it.
    pub(super) fn lend(&mut self) {
        if self.lookout.take_header() {
            self.waiting.push(ERASE_LINE.into());
        }
        self.is_lent = true;
    }

    pub(super) fn take_back(&mut self) {
        self.is_lent = false;
        self.unclaimed.clear();
    }

    pub(super) fn discard(&mut self) {
        self.waiting = Waiting::default();
        self.pc = Translator::default();
        self.pacer = Pacer::default();
        self.awaits_key = false;
    }

    pub(super) fn reset_terminal(&mut self, common: &mut Common) {
        if self.screen.is_used() {
            self.screen.reset();
        }
        self.announce(RESET_FOR_READERS.into(), false, common);
    }

    /// Makes way for a new connection: what the last one left waiting is shown now, within a bound.
    pub(super) fn start_afresh(&mut self, wire: &mut Wire, common: &mut Common) {
        self.release_tune();
        let mut budget = LAST_TEXT_BUDGET;
        while budget > 0 && self.has_text_to_show() {
            self.show_next(None, &mut budget, wire, common);
        }
        self.discard();
        self.decoder = Decoder::new(Encoding::default());
        self.lookout = Lookout::default();
        self.strings = StringWatch::default();
        self.is_after_cr = false;

        if self.screen.is_used() {
            self.screen.start_afresh();
            if self.screen.cursor().column > 0 {
                self.show_local("\r\n".into(), common);
            }
        }
    }
}

/// What fits in the cursor's row, of the text that one character has become. Davidson, section 3.4.1:
/// the left half of a chart is better than both halves mixed.
fn within_margin<'a>(text: &'a str, screen: &Screen) -> &'a str {
    let mut room = usize::from(screen.size().columns).saturating_sub(screen.cursor().column);
    for (offset, c) in text.char_indices() {
        if c.is_control() && c != '\t' {
            break;
        }
        let cells = width(c.encode_utf8(&mut [0; 4])).max(1);
        match room.checked_sub(cells) {
            Some(left) => room = left,
            None => return &text[..offset],
        }
    }
    text
}

/// Whether a bare LF also returns the carriage.
pub(super) fn implicit_cr(wire: &Wire, settings: &Settings) -> bool {
    // The core's state, so that the last text of a closed connection is shown as the rest was.
    let performs = |option| wire.telnet().is_enabled(Side::Him, option);
    let host_echoes = performs(TelnetOption::ECHO) || performs(TelnetOption::RCTE);
    settings
        .implicit_cr
        .unwrap_or(!host_echoes && !wire.options().formatter().rules_line_ends())
}
