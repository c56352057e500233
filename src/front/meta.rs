//! Makes Alt send Esc and the key. By default xterm's Alt sets the eighth bit, so that Alt-h is è.

use std::sync::atomic::{AtomicBool, Ordering};

/// xterm's mode 1036: XTSAVE and set, and XTRESTORE.
const SAVE_AND_SET: &[u8] = b"\x1b[?1036s\x1b[?1036h";
const RESTORE: &[u8] = b"\x1b[?1036r";
/// DECRQM and set, and reset.
const ASK_AND_SET: &[u8] = b"\x1b[?1036$p\x1b[?1036h";
const RESET: &[u8] = b"\x1b[?1036l";

/// For the panic hook, which has no other way to know.
static WAS_OFF: AtomicBool = AtomicBool::new(false);

fn is_named_xterm() -> bool {
    std::env::var("TERM").is_ok_and(|term| term.starts_with("xterm"))
}

fn is_xterm_itself() -> bool {
    is_named_xterm() && std::env::var_os("XTERM_VERSION").is_some()
}

/// A terminal that only borrows xterm's name may take XTRESTORE for a scrolling region. So it is asked how the mode
/// stood, if we `can_ask`, which needs a reader for the answer and a screen that is about to be cleared.
pub fn request(can_ask: bool) -> &'static [u8] {
    if is_xterm_itself() {
        SAVE_AND_SET
    } else if is_named_xterm() && can_ask {
        ASK_AND_SET
    } else {
        b""
    }
}

pub fn note_was_off() {
    WAS_OFF.store(true, Ordering::Relaxed);
}

pub fn restoration() -> &'static [u8] {
    if is_xterm_itself() {
        RESTORE
    } else if WAS_OFF.swap(false, Ordering::Relaxed) {
        RESET
    } else {
        b""
    }
}
