//! Commands that change what is on show.

use super::{Call, Outcome};
use crate::config::rules;
use crate::config::values::Value;
use crate::notice::{Notice, Word};
use crate::port::PortNumber;
use crate::screen::line::Point;
use crate::screen::search::Direction;
use crate::workspace::overlay::{Browse, Overlay};
use crate::workspace::{Effect, FrontEnd, Workspace};

fn require_full_screen(call: &Call<'_>) -> Outcome {
    let cant = || {
        Word::Cant.saying(format!(
            "{} needs the full screen, not --plain or a pipe",
            call.line.trim()
        ))
    };
    (call.workspace.front_end == FrontEnd::FullScreen)
        .then_some(())
        .ok_or_else(cant)
}

fn go_to(call: &mut Call<'_>, index: Option<usize>) -> Outcome {
    let missing = || {
        Word::No.saying(format!(
            "there is no tab {}; tabs are numbered in octal",
            call.argument
        ))
    };
    call.workspace.bring_to_front(
        index
            .filter(|&index| index < call.workspace.tabs.len())
            .ok_or_else(missing)?,
    );
    Ok(())
}

pub fn tab_next(call: &mut Call<'_>) -> Outcome {
    go_to(call, Some((call.index + 1) % call.workspace.tabs.len()))
}

pub fn tab_previous(call: &mut Call<'_>) -> Outcome {
    go_to(
        call,
        Some(
            call.index
                .checked_sub(1)
                .unwrap_or(call.workspace.tabs.len() - 1),
        ),
    )
}

pub fn tab_numbered(call: &mut Call<'_>) -> Outcome {
    if !call.argument.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Word::Bad
            .saying("TAB takes a port number, or OPEN, CLOSE, NEXT, PREVIOUS, INDEX or EMPTY"));
    }
    go_to(
        call,
        PortNumber::parse(call.argument).and_then(|number| call.workspace.index_of(number)),
    )
}

pub fn tab_at(call: &mut Call<'_>) -> Outcome {
    go_to(
        call,
        call.argument
            .parse::<usize>()
            .ok()
            .and_then(|position| position.checked_sub(1)),
    )
}

pub fn tab_empty(call: &mut Call<'_>) -> Outcome {
    call.workspace.open_tab().map(drop)
}

pub fn tab_close(call: &mut Call<'_>) -> Outcome {
    let question = format!("Close the connection to {}?", call.port().name());
    if !(call.port().is_open() && call.must_ask(question)) {
        call.workspace.close_tab(call.index);
    }
    Ok(())
}

pub fn split(call: &mut Call<'_>) -> Outcome {
    require_full_screen(call)?;
    let workspace = &mut *call.workspace;
    if workspace.view.split.take().is_none() {
        let alone = || {
            Word::Cant.saying(format!(
                "SPLIT needs two tabs; {} opens one",
                workspace.config.keymap.advice("tab open")
            ))
        };
        let (other, front) = (
            workspace.neighbour().ok_or_else(alone)?,
            workspace.front_index(),
        );
        workspace.view.split = Some(
            [front.min(other), front.max(other)].map(|index| workspace.tabs[index].port.number),
        );
    }
    workspace.view.zoom = false;
    workspace.arrange();
    Ok(())
}

pub fn zoom(call: &mut Call<'_>) -> Outcome {
    require_full_screen(call)?;
    call.workspace.view.zoom ^= true;
    call.workspace.arrange();
    Ok(())
}

pub fn broadcast(call: &mut Call<'_>) -> Outcome {
    let on = if call.argument.is_empty() {
        Ok(!call.workspace.broadcast.is_on)
    } else {
        bool::parse(call.argument)
    };
    call.workspace.broadcast.is_on =
        on.map_err(|_| Word::Bad.saying("BROADCAST takes on, off or nothing"))?;
    call.say(
        Word::Set,
        if call.workspace.broadcast.is_on {
            "keys go to every open tab"
        } else {
            "keys go to the tab in front"
        },
    )
}

fn show_inspector(workspace: &mut Workspace, is_open: bool) {
    workspace.inspector.is_open = is_open;
    workspace.view.zoom = false;
    workspace.arrange();
}

pub fn inspect(call: &mut Call<'_>) -> Outcome {
    if call.workspace.front_end != FrontEnd::FullScreen {
        return super::help::timeline(call);
    }
    show_inspector(
        call.workspace,
        !call.workspace.inspector.is_open || call.workspace.view.zoom,
    );
    Ok(())
}

pub fn inspect_options(call: &mut Call<'_>) -> Outcome {
    require_full_screen(call)?;
    show_inspector(call.workspace, true);
    call.workspace.overlay = Some(Overlay::Options);
    Ok(())
}

fn scroll(call: &mut Call<'_>, pages: isize) -> Outcome {
    require_full_screen(call)?;
    let height = call.workspace.pane_height();
    call.port()
        .screen
        .scroll(pages * height.saturating_sub(1).max(1) as isize, height);
    Ok(())
}

pub fn scroll_up(call: &mut Call<'_>) -> Outcome {
    scroll(call, -1)
}

pub fn scroll_down(call: &mut Call<'_>) -> Outcome {
    scroll(call, 1)
}

pub fn find(call: &mut Call<'_>) -> Outcome {
    require_full_screen(call)?;
    if call.argument.is_empty() {
        super::prompt(call.workspace, "find ");
        return Ok(());
    }
    let any_case = if call.argument.chars().any(char::is_uppercase) {
        ""
    } else {
        "(?i)"
    };
    let pattern = rules::compile(&format!("{any_case}{}", call.argument))
        .map_err(|fault| Word::Bad.saying(fault))?;
    call.workspace.bring_to_front(call.index);
    let cursor = Point {
        line: call.port().screen.last_line(),
        column: usize::MAX,
    };
    let mut browse = Browse {
        cursor,
        pattern: Some(pattern),
        ..Browse::default()
    };
    find_next(call.workspace, &mut browse, Direction::Older)
        .map_err(|_| Word::Note.saying("no line in this tab matches the pattern"))?;
    call.workspace.overlay = Some(Overlay::Browse(browse));
    Ok(())
}

/// Moves to the next match, and holds the view with it in the middle.
pub fn find_next(
    workspace: &mut Workspace,
    browse: &mut Browse,
    direction: Direction,
) -> Result<(), Notice> {
    let height = workspace.pane_height();
    let screen = &mut workspace.port_mut().screen;
    let found = browse
        .pattern
        .as_ref()
        .and_then(|pattern| screen.find(pattern, browse.cursor, direction));
    let found = found.ok_or_else(|| Word::Note.saying("there is no further match that way"))?;
    screen.hold_view_at(
        (found.start.line - height / 2).min(screen.last_line() - height.saturating_sub(1)),
    );
    (browse.cursor, browse.found) = (found.start, Some(found));
    Ok(())
}

pub fn copy(call: &mut Call<'_>) -> Outcome {
    require_full_screen(call)?;
    call.workspace.bring_to_front(call.index);
    let height = call.workspace.pane_height();
    let screen = &mut call.port().screen;
    let top = screen.view_top(height);
    screen.hold_view_at(top);
    let cursor = Point {
        line: screen.cursor().line.min(top + height.saturating_sub(1)),
        column: 0,
    };
    call.workspace.overlay = Some(Overlay::Browse(Browse {
        cursor,
        ..Browse::default()
    }));
    Ok(())
}

pub fn theme(call: &mut Call<'_>) -> Outcome {
    call.workspace.config.theme = call
        .workspace
        .config
        .load_theme(call.argument)
        .map_err(|fault| Word::Bad.saying(fault.0))?;
    call.say(Word::Set, format!("theme {}", call.argument))
}

pub fn prompt(call: &mut Call<'_>) -> Outcome {
    super::prompt(call.workspace, format!("{} ", call.argument).trim_start());
    Ok(())
}

pub fn suspend(call: &mut Call<'_>) -> Outcome {
    if call.workspace.front_end == FrontEnd::Filter {
        return Err(Word::Cant.saying("Z needs a terminal, not a pipe"));
    }
    call.workspace.effects.push_back(Effect::Suspend);
    Ok(())
}

pub fn quit(call: &mut Call<'_>) -> Outcome {
    let ports = || call.workspace.tabs.iter().map(|tab| &tab.port);
    let open = ports().filter(|port| port.is_open()).count();
    let question =
        if ports().any(|port| port.progress.is_some() || (port.is_open() && port.is_pasting())) {
            Some("Stop the transfer and quit?".into())
        } else {
            (open > 1).then(|| format!("Close {open} connections and quit?"))
        };

    // `q` is a habit from telnet(1), which has only one connection to lose.
    let may_be_habit = call.is_abbreviated && call.workspace.front_end == FrontEnd::FullScreen;
    if question.is_some_and(|question| may_be_habit && call.must_ask(question)) {
        return Ok(());
    }
    call.workspace.effects.push_back(Effect::Quit);
    Ok(())
}
