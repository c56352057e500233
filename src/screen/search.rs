//! Finding and copying text in the screen and its scrollback, across wrapped rows.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use regex::Regex;

use super::Screen;
use super::line::{self, LineNumber, Point};

/// A line that wraps further than this is searched in parts, so that drawing a match stays cheap.
const MAX_JOINED_ROWS: usize = 32;

/// A word takes in the punctuation inside an address, a path or an interface's name, but not that around it.
const WORD: &str = r"[\w/~]([\w/~.:@%+=?&#-]*[\w/])?";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Older,
    Newer,
}

/// Counting stops past this many matches, so that a common word in a long scrollback costs little.
const MAX_COUNTED: usize = 999;

#[derive(Clone, Copy, Debug)]
pub struct MatchPlace {
    /// The newest is 1. `None` if it lies beyond those that were counted.
    from_newest: Option<usize>,
    total: usize,
}

impl fmt::Display for MatchPlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} of ",
            self.from_newest.map_or("one".into(), |nth| nth.to_string())
        )?;
        if self.total > MAX_COUNTED {
            write!(f, "over {MAX_COUNTED}")
        } else {
            write!(f, "{}", self.total)
        }
    }
}

impl Screen {
    /// The rows that form one line with row `number`.
    fn joined_rows(&self, number: LineNumber) -> Range<LineNumber> {
        let continues = |row: LineNumber| {
            let may_cut = (row + 1)
                .since(LineNumber::default())
                .is_none_or(|next| next % MAX_JOINED_ROWS == 0 && self.wraps_far(row));
            !may_cut && self.line(row).is_some_and(|line| line.wrapped)
        };
        let (mut start, mut last) = (number, number);
        while start > self.first_line() && continues(start - 1) {
            start = start - 1;
        }
        while continues(last) {
            last = last + 1;
        }
        start..last + 1
    }

    /// All of the line that row `number` is part of.
    pub fn whole_line(&self, number: LineNumber) -> Range<Point> {
        let rows = self.joined_rows(number);
        let start = Point {
            line: rows.start,
            column: 0,
        };
        let end = Point {
            line: rows.end - 1,
            column: usize::MAX,
        };
        start..end
    }

    /// Whether `row` ends a run of at least [`MAX_JOINED_ROWS`] rows of one line.
    fn wraps_far(&self, row: LineNumber) -> bool {
        (1..MAX_JOINED_ROWS).all(|back| self.line(row - back).is_some_and(|line| line.wrapped))
    }

    fn matches_in_rows(&self, regex: &Regex, rows: &Range<LineNumber>) -> Vec<Range<Point>> {
        let (mut text, mut starts) = (String::new(), Vec::new());
        for row in 0..rows.end.since(rows.start).unwrap_or(0) {
            starts.push(text.len());
            text += self.line(rows.start + row).unwrap_or_default().text();
        }
        // Turns an offset in `text` into a point. Offsets come in order, so each is measured from the last.
        let mut row = 0;
        let mut measured = 0;
        let mut column = 0;
        let mut point = |offset: usize| {
            while let Some(&start) = starts.get(row + 1).filter(|&&start| start <= offset) {
                row += 1;
                measured = start;
                column = 0;
            }
            column += line::width(&text[measured..offset]);
            measured = offset;
            Point {
                line: rows.start + row,
                column,
            }
        };

        regex
            .find_iter(&text)
            .filter(|found| !found.is_empty())
            .map(|found| point(found.start())..point(found.end()))
            .filter(|found| !found.is_empty())
            .collect()
    }

    /// Every match that touches `lines`.
    pub fn matches(&self, regex: &Regex, lines: Range<LineNumber>) -> Vec<Range<Point>> {
        let (mut found, mut next) = (Vec::new(), lines.start);
        while next < lines.end {
            let rows = self.joined_rows(next);
            found.extend(self.matches_in_rows(regex, &rows));
            next = rows.end;
        }
        found
    }

    /// The first and last cells of the word that `point` is in.
    pub fn word_at(&self, point: Point) -> Option<RangeInclusive<Point>> {
        let words = self.matches(&Regex::new(WORD).ok()?, point.line..point.line + 1);
        let Range { start, end } = words.into_iter().find(|word| word.contains(&point))?;

        let last = match end.column.checked_sub(1) {
            Some(column) => Point { column, ..end },
            None => Point {
                line: end.line - 1,
                column: usize::from(self.size().columns) - 1,
            },
        };
        Some(start..=last)
    }

    /// The nearest match that starts before, or after, `from`.
    pub fn find(&self, regex: &Regex, from: Point, direction: Direction) -> Option<Range<Point>> {
        let mut next = from.line.clamp(self.first_line(), self.last_line());
        loop {
            let rows = self.joined_rows(next);
            let mut found = self.matches_in_rows(regex, &rows).into_iter();
            let (nearest, further) = match direction {
                Direction::Older => (
                    found.rfind(|it| it.start < from),
                    (rows.start > self.first_line()).then(|| rows.start - 1),
                ),
                Direction::Newer => (
                    found.find(|it| it.start > from),
                    (rows.end <= self.last_line()).then_some(rows.end),
                ),
            };

            if nearest.is_some() {
                return nearest;
            }
            next = further?;
        }
    }

    /// Where the match that starts at `start` stands among all of them.
    pub fn place_of(&self, regex: &Regex, start: Point) -> MatchPlace {
        let mut place = MatchPlace {
            from_newest: None,
            total: 0,
        };
        let mut from = Point {
            line: self.last_line(),
            column: usize::MAX,
        };
        while place.total <= MAX_COUNTED
            && let Some(found) = self.find(regex, from, Direction::Older)
        {
            place.total += 1;
            if found.start == start {
                place.from_newest = Some(place.total);
            }
            from = found.start;
        }
        place
    }

    /// The text in `range`, with wrapped rows joined and no blanks at the ends of lines.
    pub fn text_in(&self, range: &Range<Point>) -> String {
        let mut text = String::new();
        let mut number = range.start.line.max(self.first_line());
        while number <= range.end.line
            && let Some(line) = self.line(number)
        {
            let start = if number == range.start.line {
                range.start.column
            } else {
                0
            };
            let is_last = number == range.end.line;
            let end = if is_last {
                range.end.column
            } else {
                usize::MAX
            };
            let part = line.slice(start..end);
            if line.wrapped || is_last {
                text += part;
            } else {
                text.extend([part.trim_end(), "\n"]);
            }
            number = number + 1;
        }
        text
    }
}
