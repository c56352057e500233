//! Brings the terminal up to date with a buffer. Unlike ratatui's `Terminal`, it can look at some cells only, so a
//! key's echo costs the same in a large window as in a small one.

use std::io;
use std::ops::Range;

use crossterm::cursor::{Hide, MoveTo, SetCursorStyle, Show};
use crossterm::queue;
use crossterm::terminal::{Clear, ClearType};
use ratatui::buffer::{Buffer, Cell};
use ratatui::layout::Rect;

use super::adapt::{self, Pen};
use crate::abilities::Abilities;
use crate::screen::line::width;
use crate::screen::{CursorShape, CursorStyle};
use crate::ui::Cursor;

pub struct Canvas {
    /// Keeps its content from one frame to the next.
    pub buffer: Buffer,
    /// What the terminal shows.
    shown: Buffer,
    cursor: Option<Cursor>,
    cursor_style: Option<CursorStyle>,
    bytes: Vec<u8>,
    abilities: Abilities,
}

impl Canvas {
    pub fn new(abilities: Abilities) -> Self {
        let (buffer, shown) = Default::default();
        Self {
            buffer,
            shown,
            cursor: None,
            cursor_style: None,
            bytes: Vec::new(),
            abilities,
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
        self.write_cells(&spans)?;
        if let Some(new) = cursor.filter(|_| cursor != self.cursor || !spans.is_empty()) {
            queue!(self.bytes, MoveTo(new.at.x, new.at.y))?;
            if std::mem::replace(&mut self.cursor_style, new.style) != new.style {
                queue!(self.bytes, shape(new.style))?;
            }
            if self.cursor.replace(new).is_none() {
                queue!(self.bytes, Show)?;
            }
        }
        Ok(())
    }

    /// Gives `write` what the terminal must be sent.
    pub fn flush(&mut self, write: impl FnOnce(&[u8]) -> io::Result<()>) -> io::Result<()> {
        write(&self.bytes)?;
        self.bytes.clear();
        Ok(())
    }

    /// Each span is a row and some of its columns. The pen is plain before and after.
    fn write_cells(&mut self, spans: &[(u16, Range<u16>)]) -> io::Result<()> {
        let Abilities {
            colours, charset, ..
        } = self.abilities;
        let mut held = Pen::default();
        for (y, span) in spans {
            queue!(self.bytes, MoveTo(span.start, *y))?;
            let mut x = span.start;
            while let Some(cell) = self.buffer.cell((x, *y)).filter(|_| x < span.end) {
                let pen = Pen {
                    text: cell.fg,
                    background: cell.bg,
                    attributes: cell.modifier,
                };
                if std::mem::replace(&mut held, pen) != pen {
                    self.bytes.extend(pen.sequence(colours).bytes());
                }
                adapt::encode(cell.symbol(), charset, &mut self.bytes);

                let cells = width(cell.symbol()).max(1) as u16;
                x += cells;
                // The terminal may have its own idea of how far that took the cursor.
                if cells > 1 && x < span.end {
                    queue!(self.bytes, MoveTo(x, *y))?;
                }
            }
        }

        if held != Pen::default() {
            self.bytes.extend(Pen::default().sequence(colours).bytes());
        }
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
