//! The signals that end, stop and continue the program.

#[cfg(windows)]
pub use super::windows::signals::*;
#[cfg(unix)]
pub use unix::*;

pub const HANG_UP: u8 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(windows, allow(dead_code, reason = "no job is ever stopped"))]
pub enum Caught {
    /// With the signal's number.
    End(u8),
    Stop,
    Continue,
}

#[cfg(unix)]
mod unix {
    use std::io;
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::task::Context;

    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGXFSZ};
    use tokio::signal::unix::{Signal, SignalKind, signal};

    use super::Caught;

    /// A write past `ulimit -f` then fails as any other does.
    pub fn survive_file_size_limit() -> io::Result<()> {
        signal_hook::flag::register(SIGXFSZ, Arc::default()).map(drop)
    }

    /// Whether the program was started under nohup.
    #[cfg(target_os = "linux")]
    fn ignores_hang_up() -> bool {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status
            .lines()
            .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
        mask.is_some_and(|mask| mask & 1 << (SIGHUP - 1) != 0)
    }

    /// A child inherits what is ignored, and so survives its own hang-up.
    #[cfg(not(target_os = "linux"))]
    fn ignores_hang_up() -> bool {
        std::process::Command::new("/bin/sh")
            .args(["-c", "kill -HUP $$"])
            .status()
            .is_ok_and(|status| status.success())
    }

    /// The flag is set by the handler itself, so it can be read with no turn of the event loop. The stream wakes that.
    struct Watched {
        meaning: Caught,
        has_come: Arc<AtomicBool>,
        stream: Signal,
    }

    pub struct Signals(Vec<Watched>);

    impl Signals {
        pub fn new() -> io::Result<Self> {
            let mut signals = Self(Vec::new());
            if ignores_hang_up() {
                // Caught and not acted on, so that a program that we start does not inherit the ignoring.
                signal_hook::flag::register(SIGHUP, Arc::default())?;
            } else {
                signals.watch(SIGHUP, Caught::End(super::HANG_UP))?;
            }
            for number in [SIGINT, SIGQUIT, SIGTERM] {
                signals.watch(number, Caught::End(number as u8))?;
            }
            signals.watch(SIGCONT, Caught::Continue)?;
            Ok(signals)
        }

        /// From now on SIGTSTP is reported, and no longer stops the program by itself.
        pub fn catch_stops(&mut self) -> io::Result<()> {
            self.watch(SIGTSTP, Caught::Stop)
        }

        fn watch(&mut self, number: i32, meaning: Caught) -> io::Result<()> {
            let has_come = Arc::new(AtomicBool::new(false));
            signal_hook::flag::register(number, has_come.clone())?;
            self.0.push(Watched {
                meaning,
                has_come,
                stream: signal(SignalKind::from_raw(number))?,
            });
            Ok(())
        }

        /// The most pressing signal that has come, if any.
        pub fn poll(&mut self, context: &mut Context<'_>) -> Option<Caught> {
            for watched in &mut self.0 {
                while watched.stream.poll_recv(context) == std::task::Poll::Ready(Some(())) {}
            }
            let caught = self.take();
            if caught.is_some() {
                context.waker().wake_by_ref();
            }
            caught
        }

        pub fn take(&mut self) -> Option<Caught> {
            self.0
                .iter()
                .find(|watched| watched.has_come.swap(false, Ordering::Relaxed))
                .map(|watched| watched.meaning)
        }
    }
}
