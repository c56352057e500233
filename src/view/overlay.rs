//! What can be open over the tabs, and so take the keys. One at a time.

use std::mem;
use std::ops::Range;

use regex::Regex;

use crate::editor::LineEditor;
use crate::notice::Severity;
use crate::screen::key::Key;
use crate::screen::line::{LineNumber, Point, width};
use crate::screen::search::MatchPlace;

/// Between the columns of a page.
const GAP: usize = 2;
const LEAST_TEXT_COLUMNS: usize = 8;

pub enum Overlay {
    Command(CommandLine),
    /// The keys of a sequence so far.
    Prefix(Vec<Key>),
    Picker(Picker),
    Pager(Pager),
    /// A question, and the command to run on a yes.
    Confirm {
        question: String,
        line: String,
    },
    Browse(Browse),
    /// The inspector has the keys.
    Options,
}

/// What started a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opener {
    Escape,
    Intercept(char),
}

pub struct CommandLine {
    pub opener: Opener,
    pub editor: LineEditor,
    /// Whether keys were lost because the line was full.
    pub too_long: bool,
    /// While Tab steps through completions: the text that they complete, and which one is shown.
    pub cycle: Option<(String, usize)>,
}

impl CommandLine {
    pub fn new(opener: Opener, text: &str) -> Self {
        Self {
            opener,
            editor: LineEditor::with_text(text),
            too_long: false,
            cycle: None,
        }
    }
}

#[derive(Default)]
pub struct Picker {
    pub query: LineEditor,
    pub selected: usize,
}

/// FIND and COPY: a cursor of our own in the screen and its scrollback.
#[derive(Default)]
pub struct Browse {
    pub cursor: Point,
    /// The other end of the selection.
    pub anchor: Option<Point>,
    pub pattern: Option<Regex>,
    pub found: Option<Range<Point>>,
    pub place: Option<MatchPlace>,
}

impl Browse {
    /// Forgets the selection and the match, whose places no longer hold.
    pub(super) fn restart_at(&mut self, line: LineNumber) {
        self.cursor = Point { line, column: 0 };
        self.anchor = None;
        self.found = None;
    }

    pub fn selection(&self) -> Option<Range<Point>> {
        let (first, last) = (self.anchor?.min(self.cursor), self.anchor?.max(self.cursor));
        Some(
            first..Point {
                column: last.column + 1,
                ..last
            },
        )
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PageRow {
    Heading(String),
    /// A label, and its text in a column beside it.
    Entry {
        label: String,
        key: String,
        text: String,
        severity: Severity,
    },
}

impl PageRow {
    pub fn entry(
        label: impl Into<String>,
        key: impl Into<String>,
        text: impl Into<String>,
    ) -> Self {
        Self::Entry {
            label: label.into(),
            key: key.into(),
            text: text.into(),
            severity: Severity::Plain,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pager {
    pub title: &'static str,
    pub rows: Vec<PageRow>,
    /// The first line shown, of those that [`lines`](Self::lines) gives. It may lie past the end.
    pub top: usize,
}

impl Pager {
    /// The rows wrapped and padded to `columns`, one for each line.
    pub fn lines(&self, columns: usize) -> Vec<PageRow> {
        let (mut labels, mut keys) = (0, 0);
        for row in &self.rows {
            if let PageRow::Entry { label, key, .. } = row {
                labels = labels.max(width(label) + GAP);
                keys = keys.max(if key.is_empty() { 0 } else { width(key) + GAP });
            }
        }
        let labels = labels.min(columns * 3 / 10);
        let room = columns
            .saturating_sub(labels + keys)
            .max(LEAST_TEXT_COLUMNS);

        let mut lines = Vec::new();
        for row in &self.rows {
            let PageRow::Entry {
                label,
                key,
                text,
                severity,
            } = row
            else {
                if !lines.is_empty() {
                    lines.push(PageRow::Heading(String::new()));
                }
                lines.push(row.clone());
                continue;
            };

            // The label and the key stand on the first line only. A long label has a line to itself.
            let (mut label, mut key) = (label.as_str(), key.as_str());
            if width(label) >= labels {
                lines.push(PageRow::entry(mem::take(&mut label), "", ""));
            }
            for part in textwrap::wrap(text, room) {
                lines.push(PageRow::Entry {
                    label: format!("{:labels$}", mem::take(&mut label)),
                    key: format!("{:keys$}", mem::take(&mut key)),
                    text: part.into(),
                    severity: *severity,
                });
            }
        }
        lines
    }
}
