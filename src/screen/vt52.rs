//! The VT52's escape sequences, as the ANSI ones that do the same. Nothing behind the guard then has to know both.

use std::borrow::Cow;

/// DECANM, the private mode whose reset makes the terminal a VT52.
pub const ANSI_MODE: u16 = 2;

/// Chooses the VT52's own graphics. No ANSI sequence does, so this is one of those left for private use.
pub const GRAPHICS: &str = "\x1b(#?";

/// Whether `sequence` is all there. Only the cursor's address has more than one character after the ESC.
pub fn is_whole(sequence: &str) -> bool {
    !matches!(sequence.as_bytes(), [_, b'Y'] | [_, b'Y', _])
}

/// `None` for a sequence that does nothing here, such as the printer's.
pub fn to_ansi(sequence: &str) -> Option<Cow<'static, str>> {
    Some(match sequence.as_bytes()[1..] {
        [last @ (b'A'..=b'D' | b'H' | b'J' | b'K')] => format!("\x1b[{}", char::from(last)).into(),
        // A space stands for the first row or column.
        [b'Y', row, column] => format!("\x1b[{};{}H", row - 0x1f, column - 0x1f).into(),
        [b'F'] => GRAPHICS.into(),
        [b'G'] => "\x1b(B".into(),
        [b'I'] => "\x1bM".into(),
        [b'Z' | b'=' | b'>'] => sequence.to_owned().into(),
        [b'<'] => "\x1b[?2h".into(),
        _ => return None,
    })
}
