//! The user's terminal: taking it over, handing it back whatever happens, and its keys and signals.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use crossterm::cursor::{SetCursorStyle, Show};
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste, Event};
use crossterm::style::{Attribute, SetAttribute};
use crossterm::terminal::{
    DisableLineWrap, EnableLineWrap, EnterAlternateScreen, LeaveAlternateScreen,
};
use crossterm::{execute, queue};

use super::Exit;
use super::copier::Copier;
use super::keys::Keys;
use super::{cursor_colour, meta};
use crate::abilities::{Abilities, own_variable};
use crate::control::message::{Manner, Order, Report};
use crate::input::Input;
use crate::system::clipboard::Clipboard;
use crate::system::job::{self, Modes, Whom};
use crate::system::notifier::Notifier;
use crate::system::signals::{Caught, Signals};
use crate::system::tty;
use crate::turns::Pace;

/// DECKPAM and DECKPNM.
const APPLICATION_KEYPAD: &[u8] = b"\x1b=";
const NUMERIC_KEYPAD: &[u8] = b"\x1b>";
/// Clicks, drags and moves, in the best form that the terminal knows. On Windows, crossterm's own command would change the console's mode.
const MOUSE_ON: &[u8] = b"\x1b[?1000h\x1b[?1002h\x1b[?1003h\x1b[?1015h\x1b[?1006h";
const MOUSE_OFF: &[u8] = b"\x1b[?1006l\x1b[?1015l\x1b[?1003l\x1b[?1002l\x1b[?1000l";
const BELL_INTERVAL: Duration = Duration::from_millis(250);
/// Time for another thread to run the handler of a signal that came with SIGCONT.
const SIGNAL_DELAY: Duration = Duration::from_millis(50);

/// For the panic hook, which has no other way to know.
static IS_FULL_SCREEN: AtomicBool = AtomicBool::new(false);
static IS_DUMB: AtomicBool = AtomicBool::new(false);
static IS_TAKEN: AtomicBool = AtomicBool::new(false);

fn enter_screen(keys: &Keys) -> io::Result<()> {
    if IS_DUMB.load(Ordering::Relaxed) {
        return Ok(());
    }
    if IS_FULL_SCREEN.load(Ordering::Relaxed) {
        queue!(io::stdout(), EnterAlternateScreen, DisableLineWrap)?;
    }
    let can_ask = keys.reads_reports() && IS_FULL_SCREEN.load(Ordering::Relaxed);
    io::stdout().write_all(meta::request(can_ask))?;
    IS_TAKEN.store(true, Ordering::Relaxed);
    execute!(io::stdout(), EnableBracketedPaste)
}

/// The terminal may have gone, so errors are of no use.
fn leave_screen() {
    if IS_TAKEN.swap(false, Ordering::Relaxed) {
        let _ = cursor_colour::set(None);
        let mut out = io::stdout();
        let _ = queue!(out, SetAttribute(Attribute::Reset), DisableBracketedPaste);
        let _ = out.write_all(meta::restoration());
        if IS_FULL_SCREEN.load(Ordering::Relaxed) {
            let shape = SetCursorStyle::DefaultUserShape;
            let _ = out.write_all(NUMERIC_KEYPAD);
            let _ = out.write_all(MOUSE_OFF);
            let _ = queue!(out, shape, Show, EnableLineWrap, LeaveAlternateScreen);
        }
        let _ = out.flush();
    }
}

fn hand_back() {
    leave_screen();
    // In the background, the modes are the shell's own.
    if !job::is_in_background() {
        let _ = tty::leave_raw_mode();
    }
}

/// Holds the terminal in raw mode until it is dropped.
pub struct Terminal {
    keys: Keys,
    signals: Signals,
    copier: Copier,
    notifier: Notifier,
    raw_modes: Modes,
    /// `None` until it has been set, and again when another program has had the terminal.
    manner: Option<Manner>,
    last_bell: Option<Instant>,
    /// Whether another program has had the screen since this was last asked.
    was_away: bool,
    /// The signal that came while the program was stopped.
    ended_by: Option<u8>,
}

impl Terminal {
    pub fn open(full_screen: bool, abilities: Abilities) -> io::Result<Self> {
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            hand_back();
            report(panic);
        }));
        let mut signals = Signals::new()?;
        signals.catch_stops()?;
        IS_FULL_SCREEN.store(full_screen, Ordering::Relaxed);
        IS_DUMB.store(abilities.is_dumb, Ordering::Relaxed);

        let take_over = || {
            tty::enter_raw_mode()?;
            let keys = Keys::new()?;
            enter_screen(&keys)?;
            keys.prepare()?;
            Ok((keys, Modes::read()?))
        };
        let (keys, raw_modes) = take_over().inspect_err(|_: &io::Error| hand_back())?;
        Ok(Self {
            keys,
            signals,
            copier: Copier::new(Clipboard::of(own_variable), abilities),
            notifier: Notifier::of(own_variable, abilities),
            raw_modes,
            manner: None,
            last_bell: None,
            was_away: false,
            ended_by: None,
        })
    }

    pub fn obey(&mut self, order: Order) -> io::Result<()> {
        match order {
            Order::Adopt(manner) => self.adopt(manner)?,
            Order::Ring => self.ring()?,
            Order::Notify { tab, text } => {
                if let Some(request) = self.notifier.notify(&tab, &text, Instant::now()) {
                    tty::write(request.as_bytes())?;
                }
            }
            Order::Copy(text) => self.copier.start(text),
            Order::Suspend => self.suspend(Whom::Job)?,
            // Dropping the terminal is what leaves it.
            Order::Leave { .. } => {}
        }
        Ok(())
    }

    fn ring(&mut self) -> io::Result<()> {
        let now = Instant::now();
        if self.last_bell.is_none_or(|last| now > last + BELL_INTERVAL) {
            self.last_bell = Some(now);
            tty::write(b"\x07")?;
        }
        Ok(())
    }

    fn adopt(&mut self, wanted: Manner) -> io::Result<()> {
        cursor_colour::set(wanted.cursor)?;
        let before = self.manner.replace(wanted);
        if before.is_none_or(|before| before.mouse != wanted.mouse) {
            tty::write(if wanted.mouse { MOUSE_ON } else { MOUSE_OFF })?;
        }
        if before.is_none_or(|before| before.application_keypad != wanted.application_keypad) {
            tty::write(if wanted.application_keypad {
                APPLICATION_KEYPAD
            } else {
                NUMERIC_KEYPAD
            })?;
        }
        Ok(())
    }

    /// Hands the terminal back, stops, and takes it again.
    fn suspend(&mut self, whom: Whom) -> io::Result<()> {
        hand_back();
        job::stop(whom)?;
        self.resume()
    }

    /// After any stop. Until `fg` the terminal is the shell's, but `kill %1` must still end the program.
    fn resume(&mut self) -> io::Result<()> {
        loop {
            let is_in_background = job::is_in_background();
            if is_in_background {
                std::thread::sleep(SIGNAL_DELAY);
            }
            while let Some(caught) = self.signals.take() {
                if let Caught::End(number) = caught {
                    self.ended_by = Some(number);
                    return Ok(());
                }
            }
            if !is_in_background {
                break;
            }
            if job::is_in_background() {
                job::stop(Whom::Process)?;
            }
        }

        leave_screen();
        tty::enter_raw_mode()?;
        self.raw_modes.apply()?;
        self.was_away = true;
        self.manner = None;
        enter_screen(&self.keys)
    }

    /// Acts on the signals that have come. Returns the number of one that ends the program.
    fn obey_signals(&mut self, context: &mut Context<'_>) -> io::Result<Option<u8>> {
        match self.signals.poll(context) {
            Some(Caught::End(number)) => self.ended_by = Some(number),
            _ if self.ended_by.is_some() => {}
            Some(Caught::Stop) => self.suspend(Whom::Process)?,
            Some(Caught::Continue) => self.resume()?,
            None => {}
        }
        Ok(self.ended_by)
    }

    /// Gives `handle` what has come, up to a turn's worth. After a stop, that begins with the window's size.
    ///
    /// Unless it `reads_keys`, they are left in the terminal.
    pub fn poll_reports(
        &mut self,
        context: &mut Context<'_>,
        reads_keys: bool,
        mut handle: impl FnMut(Report),
    ) -> io::Result<Pace<Exit>> {
        if let Some(number) = self.obey_signals(context)? {
            return Ok(Pace::Done(Exit::Signal(number)));
        }
        if let Some(report) = self.copier.advance(context)? {
            handle(report);
        }
        if std::mem::take(&mut self.was_away) {
            let size = tty::size();
            handle(Report::Input(Input::Event(Event::Resize(
                size.columns,
                size.rows,
            ))));
        }
        if !reads_keys {
            return Ok(Pace::Wait(None));
        }

        match self.keys.poll(context, Instant::now()) {
            Poll::Ready(Some(inputs)) => {
                for input in inputs {
                    handle(Report::Input(input));
                }
            }
            Poll::Ready(None) => return Ok(Pace::Done(Exit::Success)),
            Poll::Pending => {}
        }
        Ok(Pace::Wait(self.keys.deadline()))
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        hand_back();
    }
}

/// The test runs itself again on a pseudo terminal, and panics there.
#[cfg(all(test, unix))]
#[tokio::test]
async fn a_panic_hands_the_terminal_back_before_it_is_reported() {
    use std::io::Read;
    const INNER: &str = "TELETIP_TEST_PANIC";
    if std::env::var_os(INNER).is_some() {
        let _terminal = Terminal::open(true, Abilities::default()).unwrap();
        panic!("on purpose");
    }
    let (mut pty, far_end) = pty_process::blocking::open().unwrap();
    let command =
        pty_process::blocking::Command::new(std::env::current_exe().unwrap()).env(INNER, "1");
    let mut child = command
        .args(["--nocapture", "a_panic_hands_the_terminal_back"])
        .spawn(far_end)
        .unwrap();
    let mut output = Vec::new();
    // Linux ends the output with an error.
    let _ = pty.read_to_end(&mut output);
    assert!(!child.wait().unwrap().success());
    let output = String::from_utf8_lossy(&output);
    // In raw mode, the line would end with no CR.
    let places =
        ["\x1b[?1049h", "\x1b[?1049l", "on purpose\r\n"].map(|text| output.find(text).expect(text));
    assert!(places.is_sorted(), "{output:?}");
}
