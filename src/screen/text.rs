//! A host's output as text for places that have no emulator: plain output, matching, and labels.

pub use super::guard::printable;
use super::guard::{Guard, Piece};

/// `text` with a CR before each LF that has none.
pub fn with_carriage_returns(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\n', "\r\n")
}

/// A full-screen program's move to another row starts a new line.
pub(super) fn changes_row((_, last): (&str, char)) -> bool {
    matches!(last, 'H' | 'f' | 'A' | 'B' | 'E' | 'F' | 'd')
}

/// Removes escape sequences from a stream.
#[derive(Debug, Default)]
pub struct Stripper {
    guard: Guard,
    is_mid_line: bool,
}

impl Stripper {
    /// Appends the text and its line ends.
    pub fn strip(&mut self, text: &str, out: &mut String) {
        self.filter(text, false, out);
    }

    /// Also keeps what is harmless on a real terminal: colour, the bell, and editing within the line.
    pub fn sanitize(&mut self, text: &str, out: &mut String) {
        self.filter(text, true, out);
    }

    fn filter(&mut self, mut text: &str, for_terminal: bool, out: &mut String) {
        let is_harmless = |(parameters, last): (&str, char)| {
            "mKCDGP@".contains(last)
                && parameters.len() < 64
                && parameters.bytes().all(|b| (b'0'..=b';').contains(&b))
        };

        while let Some(piece) = self.guard.next(&mut text) {
            let was_mid_line = self.is_mid_line;
            let ends_line = piece == Piece::Control('\n')
                || matches!(piece, Piece::Sequence(it) if it.csi().is_some_and(changes_row));
            let is_text = matches!(piece, Piece::Text(_));
            self.is_mid_line = is_text || (was_mid_line && !ends_line);

            match piece {
                Piece::Text(run) => out.push_str(run),
                Piece::Control(c @ ('\t' | '\n' | '\r')) => out.push(c),
                Piece::Control(c @ ('\x07' | '\x08')) if for_terminal => out.push(c),
                Piece::Sequence(sequence)
                    if for_terminal && sequence.csi().is_some_and(is_harmless) =>
                {
                    out.push_str(sequence.0);
                }
                Piece::Sequence(_) if for_terminal && ends_line && was_mid_line => {
                    out.push_str("\r\n")
                }
                _ => {}
            }
        }
    }
}
