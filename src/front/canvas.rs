//! Brings the terminal up to date with a buffer. Unlike ratatui's `Terminal`, it can look at some cells only, so a
//! key's echo costs the same in a large window as in a small one.

use std::io;
use std::ops::Range;

use crossterm::cursor::{Hide, MoveTo, SetCursorStyle, Show};
use crossterm::queue;
use crossterm::terminal::{Clear, ClearType};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;
use ratatui::style::Color;

use crate::screen::line::width;
use crate::screen::{CursorShape, CursorStyle};
use crate::system::tty;
use crate::ui::Cursor;

pub struct Canvas {
    /// Keeps its content from one frame to the next.
    pub buffer: Buffer,
    /// What the terminal shows.
    shown: Buffer,
    cursor: Option<Cursor>,
    cursor_style: Option<CursorStyle>,
    bytes: Vec<u8>,
    has_colour: bool,
}

impl Canvas {
    pub fn new() -> Self {
        let has_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let (buffer, shown) = Default::default();
        Self {
            buffer,
            shown,
            cursor: None,
            cursor_style: None,
            bytes: Vec::new(),
            has_colour,
        }
    }

    /// For when the terminal may show anything.
    pub fn forget(&mut self) {
        self.buffer = Buffer::default();
        self.cursor_style = None;
    }

    /// Starts from a blank screen if `area` is not the last one.
    pub fn fit(&mut self, area: Rect) -> io::Result<()> {
        if self.buffer.area != area {
            self.buffer = Buffer::empty(area);
            self.shown = Buffer::empty(area);
            self.cursor = None;
            queue!(self.bytes, Hide, Clear(ClearType::All))?;
            if self.cursor_style.is_none() {
                queue!(self.bytes, shape(None))?;
            }
        }
        Ok(())
    }

    /// Looks for changes only in these rows, `within` these columns.
    pub fn show(
        &mut self,
        rows: impl Iterator<Item = u16>,
        within: Range<u16>,
        cursor: Option<Cursor>,
    ) -> io::Result<()> {
        let within = || usize::from(within.start)..usize::from(within.end);
        let (columns, mut spans) = (usize::from(self.buffer.area.width), Vec::new());
        for y in rows {
            let cells = usize::from(y) * columns..usize::from(y + 1) * columns;
            let (new, old) = (
                &mut self.buffer.content[cells.clone()],
                &mut self.shown.content[cells],
            );
            if !self.has_colour {
                for cell in &mut new[within()] {
                    cell.set_fg(Color::Reset).set_bg(Color::Reset);
                }
            }
            let differs = |&x: &usize| new[x] != old[x];
            let Some((first, last)) = within().find(differs).zip(within().rfind(differs)) else {
                continue;
            };
            // Half of a wide character cannot be written, nor left.
            let start = first - usize::from(first > 0 && width(new[first - 1].symbol()) > 1);
            let mut end = (last + width(old[last].symbol()).max(1)).min(columns);
            if new[start..end]
                .iter()
                .chain(&old[start..end])
                .any(has_doubtful_width)
            {
                queue!(
                    self.bytes,
                    MoveTo(start as u16, y),
                    Clear(ClearType::UntilNewLine)
                )?;
                end = columns;
            }
            old[start..end].clone_from_slice(&new[start..end]);
            spans.push((y, start as u16..end as u16));
        }
        // A cursor that jumps about while several rows change is seen to flicker.
        if self.cursor.is_some() && (spans.len() > 1 || cursor.is_none()) {
            queue!(self.bytes, Hide)?;
            self.cursor = None;
        }
        if !spans.is_empty() {
            let cells = spans.iter().flat_map(|(y, span)| {
                let (mut next, buffer) = (span.start, &self.buffer);
                std::iter::from_fn(move || {
                    let (x, cell) = (next, buffer.cell((next, *y)).filter(|_| next < span.end)?);
                    next += width(cell.symbol()).max(1) as u16;
                    Some((x, *y, cell))
                })
            });
            CrosstermBackend::new(&mut self.bytes).draw(cells)?;
        }
        if let Some(new) = cursor.filter(|_| cursor != self.cursor || !spans.is_empty()) {
            queue!(self.bytes, MoveTo(new.at.x, new.at.y))?;
            if std::mem::replace(&mut self.cursor_style, new.style) != new.style {
                queue!(self.bytes, shape(new.style))?;
            }
            if self.cursor.replace(new).is_none() {
                queue!(self.bytes, Show)?;
            }
        }
        tty::write(&self.bytes)?;
        self.bytes.clear();
        Ok(())
    }
}

/// Terminals disagree about emoji, joined characters and the soft hyphen, and so may leave old text beside them.
fn has_doubtful_width(cell: &Cell) -> bool {
    cell.symbol().len() > 3 || cell.symbol().contains('\u{ad}')
}

fn shape(style: Option<CursorStyle>) -> SetCursorStyle {
    match style.map(|style| (style.shape, style.blinking)) {
        Some((CursorShape::Block, true)) => SetCursorStyle::BlinkingBlock,
        Some((CursorShape::Block, false)) => SetCursorStyle::SteadyBlock,
        Some((CursorShape::Underline, true)) => SetCursorStyle::BlinkingUnderScore,
        Some((CursorShape::Underline, false)) => SetCursorStyle::SteadyUnderScore,
        Some((CursorShape::Beam, true)) => SetCursorStyle::BlinkingBar,
        Some((CursorShape::Beam, false)) => SetCursorStyle::SteadyBar,
        _ => SetCursorStyle::DefaultUserShape,
    }
}
