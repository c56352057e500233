//! The console and its events.
#![allow(unsafe_code, reason = "no crate types at a console")]

use std::fs::File;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::process::{Command, Stdio};
use std::ptr::{null, null_mut, without_provenance};

use windows_sys::Win32::System::Console::*;
use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleA, GetProcAddress};
use windows_sys::Win32::System::Threading::{
    CREATE_NO_WINDOW, CreateRemoteThread, LPTHREAD_START_ROUTINE, OpenProcess, PROCESS_TERMINATE,
    TerminateProcess,
};
use windows_sys::core::s;

use super::{Home, Running, TELETIP};

/// A console's event, under the name of the signal that it is like.
pub struct Signal(u32);

impl Signal {
    pub const INT: Self = Self(CTRL_C_EVENT);
    pub const QUIT: Self = Self(CTRL_BREAK_EVENT);
    pub const HUP: Self = Self(CTRL_CLOSE_EVENT);
}

impl Running {
    /// As the console does it, by a new thread in the process. No call sends a close, or a Ctrl-C to one process.
    pub fn signal(&self, signal: Signal) {
        // SAFETY: the routine takes the event as a thread's argument, and has one address in all processes.
        unsafe {
            let routine = GetProcAddress(GetModuleHandleA(s!("kernelbase.dll")), s!("CtrlRoutine"));
            let routine: LPTHREAD_START_ROUTINE = std::mem::transmute(routine.unwrap());
            let (process, event) = (
                self.0.as_raw_handle(),
                without_provenance(signal.0 as usize),
            );
            let thread = CreateRemoteThread(process, null(), 0, routine, event, 0, null_mut());
            assert!(!thread.is_null());
            drop(OwnedHandle::from_raw_handle(thread));
        }
    }
}

/// For a process that is not our child, and may have gone.
pub fn kill(id: u32) {
    // SAFETY: the handle is used only if it is one, and is then ours to close.
    unsafe {
        let process = OpenProcess(PROCESS_TERMINATE, 0, id);
        if !process.is_null() {
            TerminateProcess(OwnedHandle::from_raw_handle(process).as_raw_handle(), 1);
        }
    }
}

impl Home {
    pub(super) fn variables(&self) -> Vec<(String, String)> {
        let is_needed = |name: &str| {
            ["PATH", "PATHEXT", "SYSTEMROOT", "COMSPEC"].contains(&name) || name.starts_with("WINE")
        };
        let mut variables: Vec<_> = std::env::vars()
            .filter(|(name, _)| is_needed(&name.to_uppercase()))
            .collect();
        for name in ["APPDATA", "LOCALAPPDATA"] {
            variables.push((name.into(), self.path(name).display().to_string()));
        }
        // With it, `open` starts no window.
        variables.push(("SSH_CONNECTION".into(), "test".into()));
        variables
    }
}

/// A hidden console, which only one test uses.
pub struct Console {
    input: File,
    output: File,
}

impl Console {
    /// A process has one console, so the calling test is run again in another process, and `body` there.
    pub fn with(body: impl FnOnce(Self)) {
        const INNER: &str = "TELETIP_TEST_CONSOLE";
        if std::env::var_os(INNER).is_some() {
            let open = |name| File::options().read(true).write(true).open(name).unwrap();
            return body(Self {
                input: open("CONIN$"),
                output: open("CONOUT$"),
            });
        }

        let run = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", std::thread::current().name().unwrap()])
            .env(INNER, "1")
            .creation_flags(CREATE_NO_WINDOW)
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&run.stdout);
        assert!(report.contains("ok. 1 passed"), "{report}");
    }

    pub fn teletip(&self, home: &Home, words: &str) -> Running {
        self.teletip_into(home, words, self.output.try_clone().unwrap())
    }

    pub fn teletip_into(&self, home: &Home, words: &str, output: impl Into<Stdio>) -> Running {
        let mut command = home.command(TELETIP);
        command
            .args(words.split_whitespace())
            .stdin(self.input.try_clone().unwrap())
            .stdout(output)
            .stderr(self.output.try_clone().unwrap());
        Running(command.spawn().unwrap())
    }

    /// Of its input and of its output.
    pub fn modes(&self) -> [CONSOLE_MODE; 2] {
        [&self.input, &self.output].map(|file| {
            let mut mode = 0;
            // SAFETY: the handle is open, and the call writes one number.
            assert_ne!(
                unsafe { GetConsoleMode(file.as_raw_handle(), &mut mode) },
                0
            );
            mode
        })
    }

    /// Presses a key, and lets it go.
    pub fn press(&self, key: u16, unit: u16, held: u32) {
        self.write(&Self::records(key, unit, held));
    }

    /// As a console in VT mode gives it: all at once, and with no key's code but that of Enter.
    pub fn types(&self, text: &str) {
        let key = |unit| if unit == 13 { 13 } else { 0 };
        let presses = text
            .encode_utf16()
            .map(|unit| Self::records(key(unit), unit, 0));
        self.write(&presses.flatten().collect::<Vec<_>>());
    }

    fn records(key: u16, unit: u16, held: u32) -> [INPUT_RECORD; 2] {
        [true, false].map(|is_down| INPUT_RECORD {
            EventType: KEY_EVENT as u16,
            Event: INPUT_RECORD_0 {
                KeyEvent: KEY_EVENT_RECORD {
                    bKeyDown: is_down.into(),
                    wRepeatCount: 1,
                    wVirtualKeyCode: key,
                    wVirtualScanCode: 0,
                    uChar: KEY_EVENT_RECORD_0 { UnicodeChar: unit },
                    dwControlKeyState: held,
                },
            },
        })
    }

    fn write(&self, records: &[INPUT_RECORD]) {
        let (console, count) = (self.input.as_raw_handle(), records.len() as u32);
        // SAFETY: the handle is open, and the call reads `count` records.
        let status = unsafe { WriteConsoleInputW(console, records.as_ptr(), count, &mut 0) };
        assert_ne!(status, 0);
    }

    /// Its first hundred rows or so, as one line. Wine's console shows sequences, and does not obey them.
    pub fn text(&self) -> String {
        let (mut units, mut count) = (vec![0; 12_000], 0);
        let (console, room) = (self.output.as_raw_handle(), units.len() as u32);
        // SAFETY: the handle is open, and the call writes at most `room` units, and one number.
        unsafe {
            ReadConsoleOutputCharacterW(
                console,
                units.as_mut_ptr(),
                room,
                COORD::default(),
                &mut count,
            );
        }
        String::from_utf16_lossy(&units[..count as usize])
    }
}
