//! A program on a pseudo terminal, and the screen that a person would see.

use std::io::{Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::sync::{Arc, Condvar, Mutex};

use alacritty_terminal::event::VoidListener;
use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::Line;
use alacritty_terminal::term::cell::Flags;
use alacritty_terminal::term::test::TermSize;
use alacritty_terminal::term::{Term, TermMode};
use alacritty_terminal::vte::ansi::Processor;
use pty_process::Size;
use pty_process::blocking::{Command, Pty};
use rustix::termios::{LocalModes, tcgetattr};

use super::{Home, PATIENCE, Running, until};

struct Glass {
    term: Term<VoidListener>,
    output: Vec<u8>,
}

impl Glass {
    fn text(&self) -> String {
        let row = |row| {
            let cells = self.term.grid()[Line(row as i32)]
                .into_iter()
                .filter(|cell| !cell.flags.contains(Flags::WIDE_CHAR_SPACER));
            format!(
                "{}\n",
                cells.map(|cell| cell.c).collect::<String>().trim_end()
            )
        };
        (0..self.term.screen_lines()).map(row).collect()
    }
}

pub struct Terminal {
    pub process: Running,
    pty: Arc<Pty>,
    /// Kept open, so that its modes can be read after the program has gone.
    far_end: OwnedFd,
    glass: Arc<(Mutex<Glass>, Condvar)>,
}

impl Terminal {
    pub fn run(home: &Home, program: &str, arguments: &[&str]) -> Self {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        let far_end = pts.as_fd().try_clone_to_owned().unwrap();
        pty.resize(Size::new(24, 80)).unwrap();
        let command = Command::new(program)
            .args(arguments)
            .env_clear()
            .envs(home.variables())
            .current_dir(home.path(""));
        let process = Running(command.spawn(pts).unwrap());

        let term = Term::new(Default::default(), &TermSize::new(80, 24), VoidListener);
        let glass = Arc::new((
            Mutex::new(Glass {
                term,
                output: Vec::new(),
            }),
            Condvar::new(),
        ));
        let terminal = Self {
            process,
            pty: Arc::new(pty),
            far_end,
            glass: glass.clone(),
        };

        let pty = terminal.pty.clone();
        std::thread::spawn(move || {
            let mut parser = <Processor>::new();
            let mut buffer = [0; 16384];
            while let Ok(length @ 1..) = (&*pty).read(&mut buffer) {
                let mut seen = glass.0.lock().unwrap();
                parser.advance(&mut seen.term, &buffer[..length]);
                seen.output.extend(&buffer[..length]);
                glass.1.notify_all();
            }
        });
        terminal
    }

    pub fn types(&self, keys: &str) {
        (&*self.pty).write_all(keys.as_bytes()).unwrap();
    }

    pub fn command(&self, line: &str) {
        self.types(&format!("\x1d{line}\r"));
    }

    pub fn resize(&self, columns: u16, rows: u16) {
        self.glass
            .0
            .lock()
            .unwrap()
            .term
            .resize(TermSize::new(columns.into(), rows.into()));
        self.pty.resize(Size::new(rows, columns)).unwrap();
    }

    pub fn text(&self) -> String {
        self.glass.0.lock().unwrap().text()
    }

    pub fn before_cursor(&self) -> String {
        let glass = self.glass.0.lock().unwrap();
        let cursor = glass.term.grid().cursor.point;
        glass.term.grid()[cursor.line][..cursor.column]
            .iter()
            .map(|cell| cell.c)
            .collect()
    }

    /// Waits for a screen of which this holds, and returns it.
    #[track_caller]
    pub fn shows_that(&self, holds: impl Fn(&str) -> bool) -> String {
        let (glass, changed) = &*self.glass;
        let is_waiting = |glass: &mut Glass| !holds(&glass.text());
        let waited = changed.wait_timeout_while(glass.lock().unwrap(), PATIENCE, is_waiting);

        let text = waited.unwrap().0.text();
        assert!(holds(&text), "gave up waiting; the screen:\n{text}");
        text
    }

    #[track_caller]
    pub fn shows(&self, wanted: &str) -> String {
        self.shows_that(|text| text.contains(wanted))
    }

    /// Waits until a tab listens, and returns its address.
    #[track_caller]
    pub fn listening_address(&self) -> String {
        let screen = self.shows("(socket");
        let (_, after) = screen.split_once("LISTENING on ").unwrap();
        after.split(' ').next().unwrap().into()
    }

    /// Whether the program has ever written these bytes.
    pub fn wrote(&self, bytes: &str) -> bool {
        memchr::memmem::find(&self.glass.0.lock().unwrap().output, bytes.as_bytes()).is_some()
    }

    pub fn has_application_keypad(&self) -> bool {
        self.glass
            .0
            .lock()
            .unwrap()
            .term
            .mode()
            .contains(TermMode::APP_KEYPAD)
    }

    #[track_caller]
    pub fn is_handed_back(&self) {
        let usual = Term::new(Default::default(), &TermSize::new(80, 24), VoidListener);
        until(
            || *self.glass.0.lock().unwrap().term.mode(),
            |mode: &TermMode| mode == usual.mode(),
        );

        // macOS revokes a terminal when its session ends.
        let modes = tcgetattr(&self.far_end)
            .or_else(|_| tcgetattr(&*self.pty))
            .unwrap();
        assert!(
            modes
                .local_modes
                .contains(LocalModes::ICANON | LocalModes::ECHO)
        );
    }
}
