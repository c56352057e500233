//! Keys in the command line.

use super::{is_bound, is_cancel, type_key};
use crate::command::{self, complete};
use crate::editor::{Edit, LineEditor, MAX_LINE};
use crate::notice::Word;
use crate::screen::key::{Key, KeyCode};
use crate::workspace::Workspace;
use crate::workspace::overlay::{CommandLine, Opener, Overlay};

pub fn handle_key(workspace: &mut Workspace, mut line: CommandLine, key: Key) {
    let is_quoted = match line.opener {
        Opener::Escape => {
            is_bound(workspace, key) && !key.printable().is_some_and(char::is_alphanumeric)
        }
        Opener::Intercept(c) => key.character() == Some(c),
    };
    let cycle = line.cycle.take();
    match key.code {
        _ if line.editor.is_empty() && is_quoted => return type_key(workspace, key),
        _ if is_cancel(key)
            || (line.editor.is_empty() && Edit::for_key(key) == Some(Edit::Backspace)) =>
        {
            return workspace.command_history.rewind();
        }
        _ if workspace.config.keymap.escape == Some(key) && line.opener != Opener::Escape => {
            return command::prompt(workspace, "");
        }
        _ if matches!(key.character(), Some('\r' | '\n')) => return enter(workspace, &line),
        KeyCode::Tab | KeyCode::BackTab => {
            take_completion(workspace, &mut line, cycle, key.code == KeyCode::Tab)
        }
        _ if workspace.command_history.handle_key(key, &mut line.editor)
            || line.editor.handle_key(key) => {}
        _ => {
            line.too_long |= key.printable().is_some();
            workspace.bell = true;
        }
    }
    workspace.overlay = Some(Overlay::Command(line));
}

fn enter(workspace: &mut Workspace, line: &CommandLine) {
    let text = line.editor.text();
    workspace.command_history.rewind();
    if line.too_long {
        workspace.say(Word::Bad.saying(format!("a command has at most {MAX_LINE} characters")));
    } else if !text.trim().is_empty()
        && command::run(workspace, text, line.opener)
        && !command::may_hold_a_secret(text)
    {
        workspace.command_history.remember(text);
    }
}

fn take_completion(
    workspace: &mut Workspace,
    line: &mut CommandLine,
    cycle: Option<(String, usize)>,
    forward: bool,
) {
    let typed = cycle
        .as_ref()
        .map_or(line.editor.text(), |(typed, _)| typed)
        .to_owned();
    let offered = complete::complete(workspace, &typed, command::grammar(workspace, line.opener));
    let count = offered.len().max(1);
    let index = match (cycle, forward) {
        (None, true) => 0,
        (None, false) => count - 1,
        (Some((_, index)), _) => (index + if forward { 1 } else { count - 1 }) % count,
    };
    match offered.get(index) {
        Some(completion) => {
            line.editor = LineEditor::with_text(&completion.line);
            line.cycle = (count > 1).then_some((typed, index));
        }
        None => workspace.bell = true,
    }
}
