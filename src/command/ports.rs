//! Commands about a port itself: capture, diversion and reset.

use super::{Call, Outcome};
use crate::notice::{Notice, Word};
use crate::port::{PortNumber, Sink};
use crate::workspace::{ManualCall, Workspace};

/// Takes port `number` for `origin`, and returns its position.
pub fn capture(
    workspace: &mut Workspace,
    origin: PortNumber,
    number: PortNumber,
) -> Result<usize, Notice> {
    let index = if number == PortNumber::TAPE {
        Some(workspace.tape_tab())
    } else {
        workspace.index_of(number)
    };
    let index = index.ok_or_else(|| Word::No.saying(format!("there is no port {number}")))?;
    match *workspace.tabs[index].captured_by.get_or_insert(origin) {
        owner if owner == origin => Ok(index),
        owner => Err(Word::No.saying(format!(
            "port {owner} has captured port {number}, until its {number} GIVE BACK"
        ))),
    }
}

fn require_number(call: &Call<'_>) -> Outcome {
    let example = || {
        Word::Bad.saying(format!(
            "put a port number first, as in 2 {}",
            call.line.trim()
        ))
    };
    call.is_numbered.then_some(()).ok_or_else(example)
}

pub fn give_back(call: &mut Call<'_>) -> Outcome {
    require_number(call)?;
    call.tab().captured_by = None;
    let number = call.port().number;
    call.say(Word::Done, format!("port {number} is free"))
}

pub fn divert(call: &mut Call<'_>) -> Outcome {
    require_number(call)?;
    let target = call.port().number;
    let port = call.workspace.port_mut();
    if port.number == target || target == PortNumber::TAPE || port.sink != Sink::Screen {
        return Err(Word::Cant.saying(format!("this port's text cannot go to port {target}")));
    }
    port.sink = Sink::Diverted(target);
    port.say(
        Word::Done,
        format!(
            "the text of port {} goes to port {target}, until its next command",
            call.origin
        ),
    );
    Ok(())
}

pub fn flush(call: &mut Call<'_>) -> Outcome {
    let had_any = call.port().flush_input();
    call.say(
        Word::Done,
        if had_any {
            "the held input is dropped"
        } else {
            "no input was held"
        },
    )
}

pub fn reset(call: &mut Call<'_>) -> Outcome {
    let (number, name) = (call.port().number, call.port().name().to_owned());
    if call.port().is_open() && call.must_ask(format!("Close the connection to {name} and reset?"))
    {
        return Ok(());
    }
    let settings = call.workspace.config.base_settings();
    call.workspace.release_captures(number);
    call.port().reset(settings);
    (call.tab().call, call.tab().listen_if_unanswered) = (ManualCall::default(), None);
    call.say(
        Word::Greeting,
        format!("{}, port {number}", env!("CARGO_PKG_VERSION")),
    )
}
