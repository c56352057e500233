//! Reading the console's input. It cannot be polled, so a thread waits for it.

use std::io;
use std::os::windows::io::AsRawHandle;
use std::task::{Context, Poll};

use tokio::sync::mpsc;
use windows_sys::Win32::Foundation::WAIT_OBJECT_0;
use windows_sys::Win32::System::Console::{
    INPUT_RECORD, KEY_EVENT, PeekConsoleInputW, ReadConsoleInputW, WINDOW_BUFFER_SIZE_EVENT,
};
use windows_sys::Win32::System::Threading::{INFINITE, WaitForSingleObject};

use super::check;
use super::keys::{Stroke, Translator};
use crate::system::keyboard::Arrival;

/// The records of one turn.
const READ_SIZE: usize = 1024;

#[derive(Default)]
struct Batch {
    bytes: Vec<u8>,
    is_resized: bool,
}

pub struct Keyboard(mpsc::Receiver<Batch>);

impl Keyboard {
    pub fn new() -> io::Result<Self> {
        // The rest of a long paste waits in the console.
        let (sender, batches) = mpsc::channel(1);
        let pass_on = move || {
            let mut translator = Translator::default();
            while let Ok(batch) = next_batch(&mut translator)
                && sender.blocking_send(batch).is_ok()
            {}
        };
        std::thread::Builder::new()
            .name("keys".into())
            .spawn(pass_on)?;
        Ok(Self(batches))
    }

    pub fn prepare(&self) -> io::Result<()> {
        Ok(())
    }

    pub fn poll(
        &mut self,
        context: &mut Context<'_>,
        mut handle: impl FnMut(Arrival<'_>),
    ) -> io::Result<()> {
        let Poll::Ready(batch) = self.0.poll_recv(context) else {
            return Ok(());
        };
        let batch = batch.ok_or(io::ErrorKind::UnexpectedEof)?;
        if batch.is_resized {
            handle(Arrival::Resize);
        }
        handle(Arrival::Bytes(&batch.bytes));
        context.waker().wake_by_ref();
        Ok(())
    }
}

/// Waits for records that mean something, which most releases of a key do not.
fn next_batch(translator: &mut Translator) -> io::Result<Batch> {
    let mut batch = Batch::default();
    while batch.bytes.is_empty() && !batch.is_resized {
        // A read that is still waiting when the program ends may take the first keys of the next.
        wait()?;
        for record in read(&mut [INPUT_RECORD::default(); READ_SIZE])? {
            batch.is_resized |= u32::from(record.EventType) == WINDOW_BUFFER_SIZE_EVENT;
            if let Some(stroke) = stroke(record) {
                translator.translate(stroke, &mut batch.bytes);
            }
        }
    }
    Ok(batch)
}

/// Returns when the console has a record.
#[allow(unsafe_code, reason = "the standard library cannot wait for a console")]
fn wait() -> io::Result<()> {
    // SAFETY: standard input stays open.
    let outcome = unsafe { WaitForSingleObject(io::stdin().as_raw_handle(), INFINITE) };
    check((outcome == WAIT_OBJECT_0).into())
}

#[allow(unsafe_code, reason = "crossterm's reader drops control characters")]
fn read(records: &mut [INPUT_RECORD]) -> io::Result<&[INPUT_RECORD]> {
    let (console, room) = (io::stdin().as_raw_handle(), records.len() as u32);
    let mut count = 0;
    // SAFETY: the call writes at most `room` records, and one number.
    check(unsafe { ReadConsoleInputW(console, records.as_mut_ptr(), room, &mut count) })?;
    Ok(&records[..count as usize])
}

#[allow(unsafe_code, reason = "a record is a union")]
fn stroke(record: &INPUT_RECORD) -> Option<Stroke> {
    if u32::from(record.EventType) != KEY_EVENT {
        return None;
    }
    // SAFETY: the type says that it is a key's, and these fields are numbers, of which any value is valid.
    let (key, unit) = unsafe {
        let key = record.Event.KeyEvent;
        (key, key.uChar.UnicodeChar)
    };
    Some(Stroke {
        is_down: key.bKeyDown != 0,
        repeats: key.wRepeatCount,
        key: key.wVirtualKeyCode,
        scan_code: key.wVirtualScanCode,
        unit,
        held: key.dwControlKeyState,
    })
}

/// Returns when the next line has been begun, or if the input is no console.
///
/// The console decides whether to echo a line when its read starts, which must not be before a host has asked for a password.
#[allow(unsafe_code, reason = "no crate peeks at the console")]
pub fn await_line() {
    let console = io::stdin().as_raw_handle();
    let mut next = [INPUT_RECORD::default()];
    while wait().is_ok() {
        let mut count = 0;
        // SAFETY: the call writes at most one record, and one number.
        let has_looked =
            unsafe { PeekConsoleInputW(console, next.as_mut_ptr(), 1, &mut count) } != 0;
        let is_text = count == 1 && stroke(&next[0]).is_some_and(Stroke::is_text);
        if !has_looked || is_text || (count == 1 && read(&mut next).is_err()) {
            return;
        }
    }
}
