//! The cursor's colour. The terminal's own may be the very colour that a theme has for its background.

use std::io;
use std::sync::Mutex;

use crate::abilities::Abilities;
use crate::colour::{Depth, Shade};
use crate::config::theme::Theme;
use crate::system::tty;

/// `None` for the terminal's own. It is static so that the panic hook can restore it.
static SHOWN: Mutex<Option<Shade>> = Mutex::new(None);

/// That of the theme's text, if the theme has a background of its own.
pub fn wanted(theme: &Theme, abilities: Abilities) -> Option<Shade> {
    // A terminal of fewer colours may print the sequence as text.
    let is_needed = theme.text.bg.is_some() && abilities.colours >= Depth::Indexed;
    theme.text.fg.filter(|_| is_needed).and_then(Shade::of)
}

/// By xterm's OSC 12 and OSC 112.
pub fn set(wanted: Option<Shade>) -> io::Result<()> {
    let before = SHOWN
        .lock()
        .map(|mut shown| std::mem::replace(&mut *shown, wanted));
    if before.ok() == Some(wanted) {
        return Ok(());
    }

    let sequence = match wanted {
        Some(Shade([red, green, blue])) => format!("\x1b]12;#{red:02x}{green:02x}{blue:02x}\x07"),
        None => "\x1b]112\x07".into(),
    };
    tty::write(sequence.as_bytes())
}
