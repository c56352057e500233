//! The full-screen front end: when to draw, and how little.

use std::io;
use std::mem;
use std::ops::Range;
use std::task::Context;
use std::time::{Duration, Instant};

use crossterm::event::{DisableMouseCapture, EnableMouseCapture, Event, MouseEventKind};
use crossterm::execute;
use ratatui::layout::Rect;

use super::Exit;
use super::canvas::Canvas;
use super::client::Front;
use super::engine::Engine;
use super::terminal::{self, APPLICATION_KEYPAD, NUMERIC_KEYPAD, Terminal};
use crate::input::Input;
use crate::port::PortNumber;
use crate::port::modes::TransmitMode;
use crate::screen::Damage;
use crate::screen::line::{Line, LineNumber};
use crate::turns::Pace;
use crate::ui;
use crate::workspace::Workspace;
use crate::workspace::layout::Layout;

const FRAME: Duration = Duration::from_micros(16_667);
/// Frames that may follow a key or a pause at once, for an answer that comes in several segments.
const PROMPT_FRAMES: u32 = 3;
/// How long a host's synchronized update may put off drawing.
const LONGEST_UPDATE: Duration = Duration::from_millis(150);

/// While this stays the same, the body changes only where the emulator says so.
#[derive(PartialEq)]
struct Scene {
    layout: Layout,
    port: PortNumber,
    top: LineNumber,
}

pub struct FullScreen {
    terminal: Terminal,
    canvas: Canvas,
    scene: Option<Scene>,
    /// The row of the body that was last drawn alone, as it still stands on the canvas.
    last_row: Option<(u16, Line)>,
    next_frame: Option<Instant>,
    /// The bytes received when a key was typed, until more have come.
    received_at_key: Option<u64>,
    update_began: Option<Instant>,
    /// When the bars are to be drawn, which an echo did not wait for.
    bars_due: Option<Instant>,
    /// When a message that covers a zoomed screen is to go.
    message_ends: Option<Instant>,
    messages_seen: usize,
    /// Whether the terminal reports the mouse and has its keypad in application mode, if that is known.
    modes: Option<(bool, bool)>,
}

/// `None` if the body holds more than one emulator's rows.
fn scene(workspace: &Workspace, layout: &Layout) -> Option<Scene> {
    let port = workspace.port();
    let top = port.screen.view_top(layout.body.height.into());
    let is_bare = workspace.overlay.is_none()
        && layout.inspector.is_empty()
        && layout.panes.len() == 1
        && !layout.tab_bar.is_empty()
        && port.screen.is_used()
        && port.is_open()
        && port
            .pending()
            .is_none_or(|pending| pending == Default::default())
        && top == port.screen.live_top()
        && port.settings().highlight.is_empty()
        && ui::pane::inline(port).is_none();
    is_bare.then(|| Scene {
        layout: layout.clone(),
        port: port.number,
        top,
    })
}

impl FullScreen {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            terminal: Terminal::open(true)?,
            canvas: Canvas::new(),
            scene: None,
            last_row: None,
            next_frame: None,
            received_at_key: None,
            update_began: None,
            bars_due: None,
            message_ends: None,
            messages_seen: 0,
            modes: None,
        })
    }

    fn draw(&mut self, workspace: &mut Workspace) -> io::Result<()> {
        let wants_mouse = workspace.port().settings().mouse;
        // Only the terminal can tell its keypad from the other keys. A line that is edited here wants digits.
        let port = workspace.port();
        let is_typed_at = workspace.overlay.is_none()
            && port.is_open()
            && port.transmit_mode() == TransmitMode::Character;
        let wants_keypad = port.screen.wants_application_keypad() && is_typed_at;
        let before = self.modes.replace((wants_mouse, wants_keypad));
        match (before.map(|(has_mouse, _)| has_mouse), wants_mouse) {
            (None | Some(false), true) => execute!(io::stdout(), EnableMouseCapture)?,
            (None | Some(true), false) => execute!(io::stdout(), DisableMouseCapture)?,
            _ => {}
        }
        if before.is_none_or(|(_, has_keypad)| has_keypad != wants_keypad) {
            terminal::write(if wants_keypad {
                APPLICATION_KEYPAD
            } else {
                NUMERIC_KEYPAD
            })?;
        }
        let layout = workspace.layout();
        let (body, scene) = (layout.body, scene(workspace, &layout));
        let has_news = mem::replace(&mut self.messages_seen, workspace.messages.count)
            != workspace.messages.count;
        self.message_ends = ui::message_cover(workspace)
            .filter(|_| layout.messages.is_empty())
            .map(|left| workspace.now + left);
        // A command may have changed the theme or a setting, and then it has said so.
        let is_same_scene = scene.is_some() && scene == self.scene && !has_news;
        let rows: Range<u16> = match workspace.port_mut().screen.take_damage() {
            Damage::Rows(rows) if is_same_scene => {
                rows.start.min(body.height.into()) as u16..rows.end.min(body.height.into()) as u16
            }
            _ => 0..body.height,
        };
        self.scene = scene;
        let is_early =
            is_same_scene && workspace.now < *self.bars_due.get_or_insert(workspace.now + FRAME);
        if is_early && rows.len() <= 1 {
            return rows
                .clone()
                .try_for_each(|row| self.draw_row(workspace, body, row));
        }
        self.bars_due = None;
        self.last_row.take_if(|_| !rows.is_empty());
        self.canvas.fit(layout.whole)?;
        let cursor = ui::draw(workspace, &layout, &mut self.canvas.buffer, rows.clone());
        let rows = (0..body.y)
            .chain(body.y + rows.start..body.y + rows.end)
            .chain(body.bottom()..layout.whole.height);
        self.canvas.show(rows, 0..layout.whole.width, cursor)
    }

    /// An echo costs only the few cells that it changed.
    fn draw_row(&mut self, workspace: &Workspace, body: Rect, row: u16) -> io::Result<()> {
        let screen = &workspace.port().screen;
        let line = screen
            .line(screen.live_top() + row.into())
            .unwrap_or_default()
            .into_owned();
        let old = self.last_row.take().filter(|(last, _)| *last == row);
        let changes = old.map_or(0..usize::MAX, |(_, old)| line.changes_from(&old));
        let [start, end] =
            [changes.start, changes.end].map(|column| column.min(body.width.into()) as u16);
        let part = Rect::new(body.x + start, body.y + row, end - start, 1);
        let cursor = ui::draw_part(workspace, body, &mut self.canvas.buffer, part, &line);
        self.last_row = Some((row, line));
        self.canvas
            .show(part.top()..part.bottom(), part.left()..part.right(), cursor)
    }
}

impl Front for FullScreen {
    fn take_input(
        &mut self,
        engine: &mut Engine,
        context: &mut Context<'_>,
    ) -> io::Result<Pace<Exit>> {
        self.terminal.poll_events(context, |input, _| {
            match &input {
                Input::Event(Event::Mouse(it))
                    if it.kind == MouseEventKind::Moved
                        && !engine.workspace.port().screen.wants_mouse() =>
                {
                    return;
                }
                // The terminal has rearranged its text, or another program has had it, even if its size is the same.
                Input::Event(Event::Resize(..)) => {
                    self.canvas.forget();
                    (self.scene, self.next_frame, self.modes) = Default::default();
                }
                Input::Event(Event::Key(_)) => {
                    (self.next_frame, self.received_at_key) =
                        (None, Some(engine.workspace.port().session.traffic_in.bytes));
                }
                _ => {}
            }
            engine.handle_input(input);
        })
    }

    fn present(&mut self, engine: &mut Engine) -> io::Result<Pace<Exit>> {
        if self.terminal.oblige(engine)? {
            return Ok(Pace::Again);
        }
        let (workspace, now) = (&mut engine.workspace, Instant::now());
        engine.has_changed |= self
            .message_ends
            .take_if(|time| *time <= workspace.now)
            .is_some();
        // A flood behind must not use up the frames that an echo in front may take at once.
        if mem::take(&mut engine.has_changed_behind) {
            self.bars_due.get_or_insert(now + FRAME);
        }
        if !engine.has_changed && self.bars_due.is_none_or(|due| workspace.now < due) {
            return Ok(Pace::Wait(self.bars_due.or(self.message_ends)));
        }
        // What answers a key is drawn at once, however slow the frames before it were.
        if self
            .received_at_key
            .take_if(|bytes| *bytes != workspace.port().session.traffic_in.bytes)
            .is_some()
        {
            self.next_frame = None;
        }
        let is_held = workspace.port().screen.is_mid_update() && workspace.overlay.is_none();
        self.update_began = is_held.then(|| self.update_began.unwrap_or(now));
        let due = self
            .next_frame
            .max(self.update_began.map(|began| began + LONGEST_UPDATE));
        if due.is_some_and(|due| now < due) {
            return Ok(Pace::Wait(due));
        }
        (engine.has_changed, self.update_began) = (false, None);
        self.draw(workspace)?;
        // A slow terminal gets fewer frames, so that most of the time goes to reading.
        let earliest = now.checked_sub(FRAME * PROMPT_FRAMES).unwrap_or(now);
        self.next_frame =
            Some(self.next_frame.unwrap_or(earliest).max(earliest) + FRAME.max(now.elapsed() * 4));
        Ok(Pace::Wait(self.bars_due.or(self.message_ends)))
    }
}
