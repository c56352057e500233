//! The console's modes, which make it behave as a terminal does.

use std::io;
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::sync::{Mutex, OnceLock, PoisonError};

use windows_sys::Win32::System::Console::{
    CONSOLE_MODE, DISABLE_NEWLINE_AUTO_RETURN, ENABLE_ECHO_INPUT, ENABLE_LINE_INPUT,
    ENABLE_PROCESSED_INPUT, ENABLE_PROCESSED_OUTPUT, ENABLE_VIRTUAL_TERMINAL_INPUT,
    ENABLE_VIRTUAL_TERMINAL_PROCESSING, ENABLE_WINDOW_INPUT, GetConsoleMode, SetConsoleMode,
};

use super::check;

const SEQUENCES: CONSOLE_MODE = ENABLE_PROCESSED_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING;
const COOKED: CONSOLE_MODE = ENABLE_LINE_INPUT | ENABLE_ECHO_INPUT | ENABLE_PROCESSED_INPUT;

/// The modes of input and output from before raw mode, for as long as that lasts.
static BEFORE_RAW: Mutex<Option<[CONSOLE_MODE; 2]>> = Mutex::new(None);
static IS_LEGACY: OnceLock<bool> = OnceLock::new();

#[allow(unsafe_code, reason = "crossterm does not give the modes")]
fn mode(stream: impl AsHandle) -> io::Result<CONSOLE_MODE> {
    let mut mode = 0;
    // SAFETY: the handle is borrowed for the call, which writes one number.
    check(unsafe { GetConsoleMode(stream.as_handle().as_raw_handle(), &mut mode) })?;
    Ok(mode)
}

#[allow(unsafe_code, reason = "crossterm sets only some of the modes")]
fn set_mode(stream: impl AsHandle, mode: CONSOLE_MODE) -> io::Result<()> {
    // SAFETY: the handle is borrowed for the call.
    check(unsafe { SetConsoleMode(stream.as_handle().as_raw_handle(), mode) })
}

/// While it lasts, the console obeys escape sequences.
pub struct Sequences {
    output: Option<CONSOLE_MODE>,
    errors: Option<CONSOLE_MODE>,
}

impl Sequences {
    pub fn enable() -> Self {
        // Both are read first, since they are most often one console.
        let output = mode(io::stdout()).ok();
        let errors = mode(io::stderr()).ok();

        if let Some(mode) = errors {
            let _ = set_mode(io::stderr(), mode | SEQUENCES);
        }
        if let Some(mode) = output {
            let _ = IS_LEGACY.set(set_mode(io::stdout(), mode | SEQUENCES).is_err());
        }
        Self { output, errors }
    }
}

impl Drop for Sequences {
    fn drop(&mut self) {
        if let Some(mode) = self.output {
            let _ = set_mode(io::stdout(), mode);
        }
        if let Some(mode) = self.errors {
            let _ = set_mode(io::stderr(), mode);
        }
    }
}

/// What the console itself says in place of a variable, which Git's shell may have set for another terminal.
pub fn known_variable(name: &str) -> Option<&'static str> {
    match name {
        "TERM" if IS_LEGACY.get() == Some(&true) => Some("dumb"),
        // The standard library turns UTF-8 into the console's UTF-16, whatever its code page.
        "LC_ALL" => Some("C.UTF-8"),
        _ => None,
    }
}

fn before_raw() -> std::sync::MutexGuard<'static, Option<[CONSOLE_MODE; 2]>> {
    BEFORE_RAW.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn enter_raw_mode() -> io::Result<()> {
    // Git's own terminal may be a pair of pipes that only pass for one.
    let (Ok(input), Ok(output)) = (mode(io::stdin()), mode(io::stdout())) else {
        return Err(io::Error::other(
            "this terminal is not a Windows console; in Git Bash, run winpty teletip",
        ));
    };
    before_raw().get_or_insert([input, output]);

    // A legacy console cannot send keys as sequences. They then come as key codes.
    let raw = input & !COOKED | ENABLE_WINDOW_INPUT;
    set_mode(io::stdin(), raw | ENABLE_VIRTUAL_TERMINAL_INPUT)
        .or_else(|_| set_mode(io::stdin(), raw))?;
    let _ = set_mode(io::stdout(), output | DISABLE_NEWLINE_AUTO_RETURN);
    Ok(())
}

pub fn leave_raw_mode() -> io::Result<()> {
    let Some([input, output]) = before_raw().take() else {
        return Ok(());
    };
    set_mode(io::stdin(), input).and(set_mode(io::stdout(), output))
}

pub fn is_raw() -> io::Result<bool> {
    Ok(before_raw().is_some())
}

pub fn set_echo(is_on: bool) -> io::Result<()> {
    let silent = mode(io::stdin())? & !ENABLE_ECHO_INPUT;
    let echo = if is_on { ENABLE_ECHO_INPUT } else { 0 };
    set_mode(io::stdin(), silent | echo)
}
