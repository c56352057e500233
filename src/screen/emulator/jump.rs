//! Jump scrolling. In a flood, most lines leave the screen before it is next drawn. Simple ones go straight to the
//! scrollback, and never become cells.

use std::collections::VecDeque;
use std::mem;

use alacritty_terminal::grid::Dimensions;
use alacritty_terminal::index::{Column, Line as Row, Point};
use alacritty_terminal::term::cell::Cell;
use alacritty_terminal::vte::ansi::Handler;

use super::Emulator;
use super::compose::Composer;
use crate::screen::line::NO_BACKGROUND;

/// Lengths from the start of the text.
#[derive(Default)]
pub struct Jump {
    /// What has gone to the scrollback.
    pub taken: usize,
    /// The simple lines. Those that were not taken are enough to fill the screen again.
    pub simple: usize,
}

/// How things stand after a line that has been composed.
struct LineEnd {
    offset: usize,
    /// The rows of this line and of all before it.
    rows: usize,
    pen: Cell,
    last_printed: Option<char>,
}

impl Emulator {
    /// For just after a line feed that scrolled. If `text` starts with more than a screenful of simple lines, moves the
    /// screen to the scrollback, and after it all of them but the last screenful.
    pub fn jump(&mut self, text: &str, implicit_cr: bool) -> Jump {
        let mut jump = Jump::default();
        let above = self.term.screen_lines() - 1;
        let cursor = &self.term.grid().cursor;
        let is_at_foot = cursor.point == Point::new(Row::from(above), Column(0));
        let can_jump = is_at_foot && cursor.template.bg == NO_BACKGROUND && self.prints_plainly();
        if !can_jump
            || memchr::memchr_iter(b'\n', text.as_bytes())
                .nth(above)
                .is_none()
        {
            return jump;
        }

        let mut composer = Composer::new(self, implicit_cr);
        let (mut ends, mut rows_taken) = (VecDeque::new(), 0);
        while let Some(rest) = composer.add_line(&text[jump.simple..], &mut self.term) {
            jump.simple = text.len() - rest.len();
            let rows = rows_taken + composer.rows.len();
            ends.push_back(LineEnd {
                offset: jump.simple,
                rows,
                pen: composer.pen.clone(),
                last_printed: composer.last_printed,
            });

            while let Some(end) = ends.pop_front_if(|end| rows - end.rows >= above) {
                if jump.taken == 0 {
                    self.clear_into_scrollback();
                }
                for mut row in composer.rows.drain(..end.rows - rows_taken) {
                    self.scrollback
                        .push_with(|oldest| mem::swap(oldest, &mut row));
                    composer.spare_rows.push(row);
                }
                self.term.grid_mut().cursor.template = end.pen;
                self.last_printed = end.last_printed;
                rows_taken = end.rows;
                jump.taken = end.offset;
            }
        }
        jump
    }

    /// Scrolls off all but the cursor's empty row, which so becomes the first.
    fn clear_into_scrollback(&mut self) {
        self.term.scroll_up(self.term.screen_lines() - 1);
        self.collect_scrolled_rows();
        self.term.goto(0, 0);
    }
}
