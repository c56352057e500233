//! What the host's last words ask for: its prompt, and whether that is for a secret.

use crate::config::pattern::Pattern;
use crate::config::words::SECRET_PROMPT;
use crate::screen::Screen;
use crate::screen::line::{LineNumber, Point};

/// The general `secret_prompt` matches only a line that ends in one of these.
const QUESTION_ENDS: [char; 5] = [':', '：', '>', '?', '='];
/// A line that ends in one of these is a prompt of its own, and no log line.
const PROMPT_ENDS: [char; 7] = [':', '：', '>', '?', '#', '$', '%'];
/// How far a console's log lines may push a prompt from the cursor.
const MAX_LOG_ROWS: usize = 24;

/// The host's line, up to the cursor.
pub fn line_before_cursor(screen: &Screen) -> String {
    let cursor = screen.cursor();
    let start = screen.whole_line(cursor.line).start;
    screen.text_in(&(start..cursor)).trim_end().into()
}

fn last_character(screen: &Screen) -> Option<char> {
    screen.behind_cursor().find(|c| !c.is_whitespace())
}

/// A prompt's last blank is not known, so a pattern may be written with it or without.
fn asks_for_secret(prompt: &str, pattern: &Pattern) -> bool {
    !prompt.is_empty() && (pattern.is_match(prompt) || pattern.is_match(&format!("{prompt} ")))
}

pub fn is_at_secret_prompt(screen: &Screen, pattern: &Pattern) -> bool {
    // This spares most keys the copying of a line. A blank row may be the end of a prompt that wrapped.
    let may_be_prompt = last_character(screen).is_none_or(|c| QUESTION_ENDS.contains(&c))
        || !pattern.is_copy_of(&SECRET_PROMPT);
    may_be_prompt && asks_for_secret(&line_before_cursor(screen), pattern)
}

/// Whether the host has asked for a secret since the row of the last Enter, and then written log lines.
pub fn has_buried_secret_prompt(
    screen: &Screen,
    last_enter: Option<LineNumber>,
    pattern: &Pattern,
) -> bool {
    let cursor = screen.cursor();
    let after_enter = last_enter.map(|line| line + 1).unwrap_or_default();
    let is_at_new_prompt = last_character(screen).is_some_and(|c| PROMPT_ENDS.contains(&c));
    if is_at_new_prompt || cursor.line < after_enter {
        return false;
    }

    let from = Point {
        line: after_enter.max(cursor.line - MAX_LOG_ROWS),
        column: 0,
    };
    let text = screen.text_in(&(from..cursor));
    let is_secret = |prompt: &str| asks_for_secret(prompt, pattern);
    // A log line may start on the prompt's own row.
    let starts_with_question = |line: &str| {
        line.split_inclusive(PROMPT_ENDS)
            .next()
            .is_some_and(is_secret)
    };
    // The commonest prompt counts even in the middle of a log line.
    let has_commonest = text.to_lowercase().contains("password:") && is_secret("Password:");
    has_commonest
        || text
            .lines()
            .any(|line| is_secret(line) || starts_with_question(line))
}
