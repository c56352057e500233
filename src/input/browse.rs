//! Keys in FIND and COPY. One that means nothing here ends them, and goes where it would have gone.

use super::{handle_free_key, is_cancel};
use crate::command::{self, view};
use crate::notice::Word;
use crate::screen::key::{Key, KeyCode};
use crate::screen::line::{self, Point};
use crate::screen::search::Direction;
use crate::workspace::overlay::{Browse, Overlay};
use crate::workspace::{Effect, Workspace};

pub fn handle_key(workspace: &mut Workspace, mut browse: Browse, key: Key) {
    let (page, Point { line, column }) = (workspace.pane_height(), browse.cursor);
    let line_end = workspace
        .port()
        .screen
        .line(line)
        .map_or(0, |it| line::width(it.text()).saturating_sub(1));
    let to = match (key.code, key.printable()) {
        (KeyCode::Up, _) => Point {
            line: line - 1,
            column,
        },
        (KeyCode::Down, _) => Point {
            line: line + 1,
            column,
        },
        (KeyCode::PageUp, _) => Point {
            line: line - page,
            column,
        },
        (KeyCode::PageDown, _) => Point {
            line: line + page,
            column,
        },
        (KeyCode::Left, _) => Point {
            line,
            column: column.saturating_sub(1),
        },
        (KeyCode::Right, _) => Point {
            line,
            column: column + 1,
        },
        (KeyCode::Home, _) => Point { line, column: 0 },
        (KeyCode::End, _) => Point {
            line,
            column: line_end,
        },
        (_, Some('v' | ' ')) => {
            browse.anchor = browse.anchor.xor(Some(browse.cursor));
            browse.cursor
        }
        (_, Some(letter @ ('n' | 'N'))) if browse.pattern.is_some() => {
            let direction = if letter == 'n' {
                Direction::Older
            } else {
                Direction::Newer
            };
            view::find_next(workspace, &mut browse, direction)
                .unwrap_or_else(|notice| workspace.say(notice));
            browse.cursor
        }
        (_, Some('/')) => return command::prompt(workspace, "find "),
        (KeyCode::Enter, _) if browse.pattern.is_some() && browse.anchor.is_none() => {
            return leave(workspace);
        }
        (KeyCode::Enter, _) | (_, Some('y')) => {
            copy(workspace, &browse);
            return leave(workspace);
        }
        _ if is_cancel(key) || key.printable() == Some('q') => return leave(workspace),
        _ => return handle_free_key(workspace, key),
    };
    move_cursor(workspace, &mut browse, to);
    workspace.overlay = Some(Overlay::Browse(browse));
}

fn leave(workspace: &mut Workspace) {
    workspace.port_mut().screen.follow();
}

/// Moves as near to `to` as there is text, and scrolls to keep the cursor in view.
pub fn move_cursor(workspace: &mut Workspace, browse: &mut Browse, to: Point) {
    let height = workspace.pane_height();
    let screen = &mut workspace.port_mut().screen;
    let line = to.line.clamp(screen.first_line(), screen.last_line());
    browse.cursor = Point {
        line,
        column: to.column.min(usize::from(screen.size().columns) - 1),
    };
    screen.hold_view_at(
        screen
            .view_top(height)
            .clamp(line - height.saturating_sub(1), line),
    );
}

/// Copies the selection, or else the cursor's line.
pub fn copy(workspace: &mut Workspace, browse: &Browse) {
    let screen = &workspace.port().screen;
    let text = screen.text_in(
        &browse
            .selection()
            .unwrap_or_else(|| screen.whole_line(browse.cursor.line)),
    );
    workspace.say(Word::Done.saying(format!(
        "{} characters went to the terminal's clipboard",
        text.chars().count()
    )));
    workspace.effects.push_back(Effect::Copy(text));
}
