//! The gutter of `timestamps`: when each line came. It stands beside the host's screen, so nothing copies or finds it.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;

use super::put;
use crate::config::theme::Theme;
use crate::port::{Port, Room};
use crate::screen::Screen;
use crate::screen::line::LineNumber;

/// A pane's gutter, which may be empty, and the place of its text.
pub fn divide(pane: Rect, port: &Port) -> (Rect, Rect) {
    let wanted = Room::gutter(pane.width, port.settings());
    // A screen of a fixed width may fit only without the gutter, and its text matters more.
    let spare = pane.width.checked_sub(port.screen().size().columns);
    let would_crop = spare.is_some_and(|spare| spare < wanted);
    let width = if would_crop { 0 } else { wanted };

    let text = Rect {
        x: pane.x + width,
        width: pane.width - width,
        ..pane
    };
    (Rect { width, ..pane }, text)
}

pub(super) fn draw(
    screen: &Screen,
    top: LineNumber,
    theme: &Theme,
    area: Rect,
    buffer: &mut Buffer,
) {
    if area.is_empty() {
        return;
    }

    for row in 0..area.height {
        if let Some(stamp) = screen.stamp(top + row.into()) {
            put(
                buffer,
                area,
                row,
                Span::styled(stamp.to_string(), theme.muted),
            );
        }
    }
}

#[cfg(test)]
mod tests;
