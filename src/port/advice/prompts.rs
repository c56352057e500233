//! Two prompts for one Enter: the host takes the CR and the LF for a line each.
//!
//! The screen is read once the answer is over, so colours in a prompt do not matter, and a long answer costs nothing.

use std::time::{Duration, Instant};

use crate::screen::Screen;
use crate::screen::line::LineNumber;

/// A console may repeat its prompt once of its own accord.
const ENTERS_IN_A_ROW: u8 = 2;
/// The quiet that ends an answer. At 300 baud, it is the time of nine characters.
const QUIET: Duration = Duration::from_millis(300);
const PROMPT_ENDS: [char; 6] = ['>', '#', '$', '%', ':', ']'];
/// The two prompts, and a blank row or two.
const LAST_ROWS: usize = 4;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Awaited {
    #[default]
    Nothing,
    /// The answer to one CR LF, which was typed on this row.
    Answer(LineNumber),
    /// An answer that proves nothing, such as that to two Enters.
    Other,
}

#[derive(Default)]
pub(super) struct Prompts {
    awaited: Awaited,
    due: Option<Instant>,
    doubled: u8,
}

impl Prompts {
    pub fn note_enter(
        &mut self,
        text: &str,
        is_cr_lf: bool,
        is_echoed_here: bool,
        screen: &Screen,
    ) {
        let is_one_enter = text.ends_with('\r') && text.matches(['\r', '\n']).count() == 1;
        self.due = None;
        self.awaited = if is_cr_lf && is_one_enter && self.awaited == Awaited::Nothing {
            // A local echo has left the row already.
            Awaited::Answer(screen.cursor().line - usize::from(is_echoed_here))
        } else {
            Awaited::Other
        };
    }

    pub fn note_answer(&mut self, now: Instant) {
        if self.awaited != Awaited::Nothing {
            self.due = Some(now + QUIET);
        }
    }

    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    /// Returns whether the evidence is now enough.
    pub fn judge(&mut self, screen: &Screen) -> bool {
        let doubled = match self.awaited {
            Awaited::Answer(row) if ends_in_two_prompts(screen, row) => {
                self.doubled.saturating_add(1)
            }
            _ => 0,
        };
        *self = Self {
            doubled,
            ..Self::default()
        };
        doubled >= ENTERS_IN_A_ROW
    }
}

/// Whether the text below `typed_on` ends with the prompt of that row, twice.
fn ends_in_two_prompts(screen: &Screen, typed_on: LineNumber) -> bool {
    let text_of = |row| Some(screen.line(row)?.text().trim().to_owned());
    let Some(command) = text_of(typed_on) else {
        return false;
    };
    let is_prompt = |text: &str| text.ends_with(PROMPT_ENDS) && command.starts_with(text);

    let cursor = screen.cursor().line;
    let mut rows = (0..LAST_ROWS)
        .map(|up| cursor - up)
        .take_while(|&row| row > typed_on)
        .filter_map(text_of)
        .filter(|text| !text.is_empty());
    let Some(last) = rows.next() else {
        return false;
    };
    if is_prompt(&last) && rows.next().as_ref() == Some(&last) {
        return true;
    }

    // A host that does not echo puts no line end between them. `>>` is one prompt.
    let Some((first, second)) = last.split_at_checked(last.len() / 2) else {
        return false;
    };
    let are_distinct = second.starts_with(' ') || first.contains(char::is_alphanumeric);
    are_distinct && is_prompt(first) && second.trim_start() == first
}
