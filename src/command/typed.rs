//! Commands that come from a view's keyboard. They run on the tab in front, and the view shows their replies.

use super::call::Intent;
use super::parse::{self, Grammar, Parsed};
use super::{Reply, execute};
use crate::editor::Edit;
use crate::notice::{Notice, Word};
use crate::port::Connection;
use crate::screen::key::Key;
use crate::view::overlay::{CommandLine, Opener, Overlay};
use crate::view::{Seat, Sight};

/// How the text after `opener` is read now.
pub fn grammar(sight: Sight<'_>, opener: Opener) -> Grammar {
    let has_host = matches!(
        sight.port().call().state(),
        Connection::Open | Connection::Dropped | Connection::Suspended(_)
    );
    match opener {
        Opener::Escape => Grammar::Full,
        Opener::Intercept(_) if sight.port().settings().classic => Grammar::Classic,
        Opener::Intercept(_) if has_host => Grammar::TipOnly,
        Opener::Intercept(_) => Grammar::TipFirst,
    }
}

/// Runs what was typed in the command line. Returns false if it was BAD.
pub fn run_line(seat: &mut Seat<'_>, line: &str, opener: Opener) -> bool {
    let parsed = parse::parse(line, grammar(seat.sight(), opener));
    let mut result = parsed.and_then(|parsed| {
        let intent = if parsed.is_abbreviated {
            Intent::Abbreviated
        } else {
            Intent::Spelt
        };
        run_in_front(seat, parsed, intent)
    });

    let bad = result
        .as_mut()
        .err()
        .filter(|notice| notice.word == Word::Bad);
    let is_good = bad.is_none();
    if let (Some(notice), Opener::Intercept(c)) = (bad, opener) {
        let key = Key::typing(c);
        let mut advice = format!("{key}{key} sends {key}; SET intercept none turns it off");
        if seat.port().is_open() && !seat.port().settings().classic {
            seat.view.refused_line = Some((seat.view.front(), format!("{c}{line}")));
            advice.insert_str(0, "Tab sends it to the host; ");
        }
        notice.text += &format!(" ({advice})");
    }
    show(seat, result);
    is_good
}

/// Runs a key's command. One that lacks its argument or its port number opens the command line.
pub fn run_bound(seat: &mut Seat<'_>, line: &str) {
    let parsed = match parse::parse(line, Grammar::Full) {
        Ok(parsed) => parsed,
        Err(notice) => return seat.say(notice),
    };

    if parsed.lacks_argument() {
        seat.prompt(&format!("{line} "));
    } else if parsed.lacks_port_number() {
        let mut line = CommandLine::new(Opener::Escape, &format!(" {line}"));
        line.editor.apply(Edit::Home);
        seat.view.overlay = Some(Overlay::Command(line));
    } else {
        // A binding is no slip of the fingers, however it spells its command.
        let result = run_in_front(seat, parsed, Intent::Spelt);
        show(seat, result);
    }
}

pub fn run_confirmed(seat: &mut Seat<'_>, line: &str) {
    let result = parse::parse(line, Grammar::Full)
        .and_then(|parsed| run_in_front(seat, parsed, Intent::Confirmed));
    show(seat, result);
}

fn run_in_front(seat: &mut Seat<'_>, parsed: Parsed<'_>, intent: Intent) -> Result<Reply, Notice> {
    let front = seat.sight().tab().id();
    execute(seat.hub, Some(seat.view), front, parsed, intent)
}

/// Puts a command's reply where the view shows such a thing.
pub fn show(seat: &mut Seat<'_>, result: Result<Reply, Notice>) {
    match result {
        Ok(Reply::Nothing) => {}
        Ok(Reply::Notice(port, notice)) => seat.hub.post(port, notice),
        Ok(Reply::Page(pager)) => seat.view.overlay = Some(Overlay::Pager(pager)),
        Ok(Reply::Question { question, line }) => {
            seat.view.overlay = Some(Overlay::Confirm { question, line })
        }
        Err(notice) => seat.say(notice),
    }
    seat.hub.collect_all();
}
