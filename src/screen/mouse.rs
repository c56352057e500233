//! Mouse reports, as an xterm sends them in the modes that the host has set.

use alacritty_terminal::term::TermMode;
use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};

use super::Screen;

impl Screen {
    pub fn wants_mouse(&self) -> bool {
        self.mode().intersects(TermMode::MOUSE_MODE)
    }

    /// The report for an event whose position counts from the screen's corner, if the host has asked for it.
    pub fn encode_mouse(&self, event: MouseEvent) -> Option<Vec<u8>> {
        const RELEASED: u16 = 3;
        const MOTION: u16 = 32;
        if !self.wants_mouse() {
            return None;
        }

        let mode = self.mode();
        let number = |button| match button {
            MouseButton::Left => 0,
            MouseButton::Middle => 1,
            MouseButton::Right => 2,
        };
        let button = match event.kind {
            MouseEventKind::Up(_) if !mode.contains(TermMode::SGR_MOUSE) => RELEASED,
            MouseEventKind::Down(button) | MouseEventKind::Up(button) => number(button),
            MouseEventKind::Drag(button) if !mode.contains(TermMode::MOUSE_REPORT_CLICK) => {
                MOTION + number(button)
            }
            MouseEventKind::Moved if mode.contains(TermMode::MOUSE_MOTION) => MOTION + RELEASED,
            MouseEventKind::Drag(_) | MouseEventKind::Moved => return None,
            MouseEventKind::ScrollUp => 64,
            MouseEventKind::ScrollDown => 65,
            MouseEventKind::ScrollLeft => 66,
            MouseEventKind::ScrollRight => 67,
        };

        let weights = [
            (KeyModifiers::SHIFT, 4),
            (KeyModifiers::ALT, 8),
            (KeyModifiers::CONTROL, 16),
        ];
        let held: u16 = weights
            .iter()
            .filter(|(it, _)| event.modifiers.contains(*it))
            .map(|(_, weight)| weight)
            .sum();
        let fields = [
            button + held,
            event.column.saturating_add(1),
            event.row.saturating_add(1),
        ];

        if mode.contains(TermMode::SGR_MOUSE) {
            let last = if matches!(event.kind, MouseEventKind::Up(_)) {
                'm'
            } else {
                'M'
            };
            let [button, column, row] = fields;
            return Some(format!("\x1b[<{button};{column};{row}{last}").into_bytes());
        }

        let mut report = b"\x1b[M".to_vec();
        for field in fields.map(|field| u32::from(field) + 32) {
            if mode.contains(TermMode::UTF8_MOUSE) {
                report.extend(char::from_u32(field)?.to_string().bytes());
            } else {
                report.push(u8::try_from(field).ok()?);
            }
        }
        Some(report)
    }
}
