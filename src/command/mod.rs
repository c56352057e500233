//! The one table of commands, its parser, and what each family of commands does.
//!
//! A command runs on a tab, with a view or without one, and returns a reply.

mod call;
mod calls;
pub mod complete;
mod files;
mod groups;
mod habits;
pub mod help;
mod later;
#[cfg(test)]
mod manual;
mod modes;
mod moves;
mod ours;
pub mod parse;
mod ports;
#[cfg(test)]
mod released;
mod save;
mod secrets;
mod session;
mod signals;
mod table;
mod tabs;
#[cfg(test)]
mod tabs_tests;
#[cfg(test)]
mod tests;
mod tip;
#[cfg(test)]
mod tip_to_tip_tests;
pub mod typed;
pub mod view;

use crate::config::settings::Setting;
use crate::hub::{Hub, TabId};
use crate::notice::{Notice, Word};
use crate::port::{Port, PortNumber};
use crate::view::{Seat, Surface, View};
pub use call::Reply;
use call::{Call, Intent};
use parse::{Grammar, Parsed};
pub use secrets::may_hold_a_secret;
use table::{Action, Argument, Flag};

/// Runs `line` on a tab. With no view, a command that changes what is on show answers CANT, and none asks first.
pub fn run(
    hub: &mut Hub,
    view: Option<&mut View>,
    tab: TabId,
    line: &str,
) -> Result<Reply, Notice> {
    execute(
        hub,
        view,
        tab,
        parse::parse(line, Grammar::Full)?,
        Intent::Spelt,
    )
}

fn execute(
    hub: &mut Hub,
    mut view: Option<&mut View>,
    origin: TabId,
    parsed: Parsed<'_>,
    intent: Intent,
) -> Result<Reply, Notice> {
    let command = parsed.command;
    if parsed.lacks_argument() && !command.has(Flag::JudgesItsArgument) {
        return Err(Word::Bad.saying(format!(
            "{} needs more: {}",
            command.name(),
            command.usage()
        )));
    }

    hub.collect_all();
    let tab = hub
        .tab_mut(origin)
        .ok_or_else(|| Word::No.saying("that tab has been closed"))?;
    let owner = tab.port.number();
    if !command.has(Flag::KeepsDiversion) {
        tab.divert(None);
    }

    let was_free = parsed
        .port
        .and_then(|number| hub.numbered(number))
        .is_some_and(|tab| tab.captured_by.is_none());
    let target = match parsed
        .port
        .or(command.has(Flag::OnTape).then_some(PortNumber::TAPE))
    {
        Some(number) => ports::capture(hub, owner, number)?,
        None => origin,
    };
    let result = perform(&mut Call {
        hub,
        view: view.as_deref_mut(),
        target,
        origin,
        parsed,
        intent,
    });

    // A command that was not understood captures nothing.
    let is_misread = result
        .as_ref()
        .is_err_and(|notice| matches!(notice.word, Word::Bad | Word::Num));
    if was_free && is_misread {
        hub.nearest_mut(target).captured_by = None;
    }
    if let Some(view) = view {
        Seat::new(hub, view).forget_closed_tabs();
    }
    result
}

fn perform(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let (parsed, command) = (call.parsed, call.parsed.command);
    if parsed.lacks_port_number() {
        return Err(Word::Bad.saying(format!(
            "put a port number first, as in 2 {}",
            parsed.spelt_out()
        )));
    }
    if command.has(Flag::NeedsFullScreen) && call.surface() != Some(Surface::FullScreen) {
        return Err(Word::Cant.saying(format!(
            "{} needs the full screen, not --plain or a pipe",
            parsed.spelt_out()
        )));
    }

    match &command.action {
        Action::Set(choice) => modes::choose(call, choice.clone()),
        Action::Read(read) => modes::choose(call, read(parsed.argument)?),
        Action::Send(function) => signals::send(call, *function),
        Action::Negotiate(verb) => signals::negotiate(call, *verb),
        Action::Run(run) => run(call),
    }
}

/// A line that came after Old Telnet's octal 207. It may change the echo, transmit and linefeed modes, and no more.
pub fn run_for_host(port: &mut Port, line: &str) {
    let parsed = parse::parse(line, Grammar::Classic)
        .ok()
        .filter(|parsed| parsed.port.is_none());
    let choice = parsed.and_then(|parsed| match &parsed.command.action {
        Action::Set(choice) => Some(choice.clone()),
        Action::Read(read) => read(parsed.argument).ok(),
        _ => None,
    });
    let is_allowed = |setting| match setting {
        // A host must not be able to make a password show.
        Setting::Echo => !port.is_typing_secret(),
        _ => matches!(setting, Setting::Transmit | Setting::Enter),
    };

    match choice.filter(|choice| is_allowed(choice.setting())) {
        Some(choice) => {
            let setting = choice.setting();
            port.impose(choice);
            port.say(
                Word::Set,
                format!(
                    "{} {}, by the host",
                    setting.key(),
                    port.settings().show(setting)
                ),
            );
        }
        None => port.say(
            Word::No,
            format!("the host may set echo, transmit and linefeed modes only, not '{line}'"),
        ),
    }
}

/// A trigger's command runs with no view, and what it has to say becomes a message.
pub fn run_for_trigger(hub: &mut Hub, tab: TabId, line: &str) {
    let Some(number) = hub.tab(tab).map(|tab| tab.port.number()) else {
        return;
    };
    let refusal = match run(hub, None, tab, line) {
        Ok(Reply::Notice(port, notice)) => return hub.post(port, notice),
        Ok(Reply::Nothing) => return,
        Ok(Reply::Page(_) | Reply::Question { .. }) => Word::Cant.saying("it needs a terminal"),
        Err(notice) => notice,
    };
    let text = format!("a trigger's command: {}", refusal.text);
    hub.post(number, refusal.word.saying(text));
}

pub fn is_command(line: &str) -> bool {
    parse::parse(line, Grammar::Full).is_ok()
}

pub fn dials(line: &str) -> bool {
    parse::parse(line, Grammar::Full).is_ok_and(|parsed| parsed.command.has(Flag::Dials))
}

/// For keymaps, whose commands may lack an argument. A setting or an option that is given must be a real one.
pub fn check(line: &str) -> Result<(), String> {
    let Parsed {
        command, argument, ..
    } = parse::parse(line, Grammar::Full).map_err(|notice| notice.text)?;
    if argument.is_empty() {
        return Ok(());
    }
    match command.argument {
        Argument::Setting => modes::check_assignment(argument),
        Argument::Option => signals::option(argument)
            .map(drop)
            .map_err(|notice| notice.text),
        _ => Ok(()),
    }
}
