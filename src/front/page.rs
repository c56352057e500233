//! Pages and the picker as lines of text, for the front ends that draw no pop-up.

use crate::screen::text::printable;
use crate::view::Seat;
use crate::view::overlay::{Overlay, PageRow, Pager};

/// Closes a page or the picker, and returns its lines. The picker gives way to the command line.
pub fn take_lines(seat: &mut Seat<'_>) -> Vec<String> {
    match seat.view.overlay.take() {
        Some(Overlay::Pager(pager)) => {
            let columns = usize::from(seat.view.terminal().columns).saturating_sub(1);
            lines_of(&pager, columns)
        }
        Some(Overlay::Picker(_)) => {
            seat.prompt("tab open ");
            seat.hub
                .known_hosts()
                .map(|pick| printable(&format!("{}  {}", pick.host, pick.detail)))
                .collect()
        }
        other => {
            seat.view.overlay = other;
            Vec::new()
        }
    }
}

pub fn lines_of(pager: &Pager, columns: usize) -> Vec<String> {
    pager.lines(columns).into_iter().map(text_of).collect()
}

fn text_of(row: PageRow) -> String {
    let text = match row {
        PageRow::Heading(text) => text,
        PageRow::Entry {
            label, key, text, ..
        } => label + &key + &text,
    };
    printable(text.trim_end())
}
