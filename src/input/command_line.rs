//! Keys in the command line.

use super::{continue_sequence, is_bound, is_cancel, type_key};
use crate::command::{self, complete, typed};
use crate::editor::{Edit, LineEditor, MAX_LINE};
use crate::notice::Word;
use crate::screen::key::{Key, KeyCode};
use crate::view::Seat;
use crate::view::overlay::{CommandLine, Opener, Overlay};

pub fn handle_key(seat: &mut Seat<'_>, mut line: CommandLine, key: Key) {
    let is_quoted = match line.opener {
        Opener::Escape => {
            is_bound(seat, key) && !key.printable().is_some_and(char::is_alphanumeric)
        }
        Opener::Intercept(c) => key.character() == Some(c),
    };
    let backs_out = line.editor.is_empty() && Edit::for_key(key) == Some(Edit::Backspace);
    // The guide's section 3. Ctrl-H still erases.
    let is_rubbed_out = key.code == KeyCode::Backspace
        && line.opener != Opener::Escape
        && seat.port().settings().classic;
    let is_escape = seat.hub.config.keymap.escape == Some(key);
    let cycle = line.cycle.take();

    if line.editor.is_empty() && is_quoted {
        // The escape key gives a bound key to whoever would not have had it.
        let runs_binding = line.opener == Opener::Escape && !is_escape && seat.sight().yields(key);
        return if runs_binding {
            continue_sequence(seat, Vec::new(), key)
        } else {
            type_key(seat, key)
        };
    } else if is_cancel(key) || backs_out || is_rubbed_out {
        return seat.view.command_history.rewind();
    } else if is_escape && line.opener != Opener::Escape {
        return seat.prompt("");
    } else if matches!(key.character(), Some('\r' | '\n')) {
        return enter(seat, &line);
    }

    if matches!(key.code, KeyCode::Tab | KeyCode::BackTab) {
        take_completion(seat, &mut line, cycle, key.code == KeyCode::Tab);
    } else if !seat.view.command_history.handle_key(key, &mut line.editor)
        && !line.editor.handle_key(key)
    {
        line.too_long |= key.printable().is_some();
        seat.view.ring();
    }
    seat.view.overlay = Some(Overlay::Command(line));
}

fn enter(seat: &mut Seat<'_>, line: &CommandLine) {
    let text = line.editor.text();
    seat.view.command_history.rewind();
    if line.too_long {
        seat.say(Word::Bad.saying(format!("a command has at most {MAX_LINE} characters")));
    } else if !text.trim().is_empty()
        && typed::run_line(seat, text, line.opener)
        && !command::may_hold_a_secret(text)
    {
        seat.view.command_history.remember(text);
    }
}

fn take_completion(
    seat: &mut Seat<'_>,
    line: &mut CommandLine,
    cycle: Option<(String, usize)>,
    forward: bool,
) {
    let start = cycle
        .as_ref()
        .map_or(line.editor.text(), |(start, _)| start)
        .to_owned();
    let offered = complete::complete(seat.hub, &start, typed::grammar(seat.sight(), line.opener));
    let count = offered.len().max(1);
    let index = match (cycle, forward) {
        (None, true) => 0,
        (None, false) => count - 1,
        (Some((_, index)), _) => (index + if forward { 1 } else { count - 1 }) % count,
    };
    match offered.get(index) {
        Some(completion) => {
            line.editor = LineEditor::with_text(&completion.line);
            line.cycle = (count > 1).then_some((start, index));
        }
        None => seat.view.ring(),
    }
}
