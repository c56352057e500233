//! The lines that have left the top of the screen, bounded in number and in bytes.

use std::collections::VecDeque;
use std::mem;

use super::line::{Line, LineNumber};
use super::wrap;

/// A full line of 200 columns with a new colour every other cell. Heavier lines push old ones out sooner.
const BYTES_PER_LINE: usize = 2048;
/// The most slack, as a multiple of the limit. It lets a window narrow to a fifth of its width and lose no text.
const MAX_SLACK: usize = 4;

pub struct Scrollback {
    lines: VecDeque<Line>,
    start: LineNumber,
    limit: usize,
    /// The rows that were continuations after the last change of width. They do not count towards the limit.
    slack: usize,
    bytes: usize,
    /// The width to which all the lines are wrapped, if they are.
    columns: Option<usize>,
    /// Whether lines are wrapped between words.
    pub keeps_words: bool,
}

impl Scrollback {
    pub fn new(limit: usize) -> Self {
        Self {
            lines: VecDeque::new(),
            start: LineNumber::default(),
            limit,
            slack: 0,
            bytes: 0,
            columns: None,
            keeps_words: false,
        }
    }

    pub fn start(&self) -> LineNumber {
        self.start
    }

    pub fn end(&self) -> LineNumber {
        self.start + self.lines.len()
    }

    pub fn get(&self, number: LineNumber) -> Option<&Line> {
        self.lines.get(number.since(self.start)?)
    }

    pub fn set_limit(&mut self, limit: usize) {
        if mem::replace(&mut self.limit, limit) != limit {
            self.slack = 0;
        }
        self.trim();
    }

    /// Adds the line that `fill` makes. When full, it is given the oldest to reuse, so a flood does not allocate.
    pub fn push_with(&mut self, fill: impl FnOnce(&mut Line)) {
        let mut line = if self.lines.len() >= self.limit + self.slack {
            self.pop().unwrap_or_default()
        } else {
            Line::default()
        };
        fill(&mut line);
        self.bytes += line.heap_size();
        self.lines.push_back(line);
        self.trim();
    }

    /// The oldest of them first. Up to `extra` more are taken to reach the start of a wrapped line.
    pub fn take_newest(&mut self, count: usize, extra: usize) -> VecDeque<Line> {
        let start = self.lines.len().saturating_sub(count);
        let continued = self
            .lines
            .range(..start)
            .rev()
            .take(extra)
            .take_while(|line| line.wrapped)
            .count();
        let taken = self.lines.split_off(start - continued);
        self.bytes -= taken.iter().map(Line::heap_size).sum::<usize>();
        taken
    }

    fn trim(&mut self) {
        let max_lines = self.limit + self.slack;
        let max_bytes = self.limit.saturating_mul(BYTES_PER_LINE);
        while self.lines.len() > max_lines || self.bytes > max_bytes {
            self.pop();
        }
    }

    fn pop(&mut self) -> Option<Line> {
        let line = self.lines.pop_front()?;
        self.bytes -= line.heap_size();
        self.start = self.start + 1;
        Some(line)
    }

    pub fn is_wrapped_to(&self, columns: usize) -> bool {
        self.columns == Some(columns)
    }

    /// For when lines of another width are about to be added.
    pub fn forget_width(&mut self) {
        self.columns = None;
    }

    /// Wraps the lines again for a new width. Nothing is trimmed here, so narrowing and widening loses no text.
    pub fn reflow(&mut self, columns: usize) {
        if self.columns.replace(columns) == Some(columns) {
            return;
        }

        let lines = mem::take(&mut self.lines);
        wrap::reflow(lines, columns, self.keeps_words, &mut self.lines);

        self.bytes = self.lines.iter().map(Line::heap_size).sum();
        self.slack = self
            .lines
            .iter()
            .filter(|line| line.wrapped)
            .count()
            .min(self.limit.saturating_mul(MAX_SLACK));
    }
}
