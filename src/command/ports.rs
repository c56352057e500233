//! Commands about a port itself: capture, diversion and reset.

use super::{Call, Reply};
use crate::hub::{Hub, ManualCall, Tab, TabId};
use crate::notice::{Notice, Word};
use crate::port::{PortNumber, Route};

/// Takes port `number` for the port `owner`.
pub fn capture(hub: &mut Hub, owner: PortNumber, number: PortNumber) -> Result<TabId, Notice> {
    let id = if number == PortNumber::TAPE {
        Some(hub.tape_tab())
    } else {
        hub.numbered(number).map(Tab::id)
    };
    let id = id.ok_or_else(|| Word::No.saying(format!("there is no port {number}")))?;

    let holder = *hub.nearest_mut(id).captured_by.get_or_insert(owner);
    if holder != owner {
        return Err(Word::No.saying(format!(
            "port {holder} has captured port {number}, until its {number} GIVE BACK"
        )));
    }
    Ok(id)
}

pub fn give_back(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.tab().captured_by = None;
    let number = call.port().number();
    call.reply(Word::Done, format!("port {number} is free"))
}

pub fn divert(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let to = call.port().number();
    let source = call.hub.nearest_mut(call.origin);
    let (from, output) = (source.port.number(), source.port.output());

    let goes_to_screen = output.route() == Route::Screen && !output.is_lent();
    if from == to || to == PortNumber::TAPE || !goes_to_screen {
        return Err(Word::Cant.saying(format!("this port's text cannot go to port {to}")));
    }
    source.divert(Some(to));
    let text = format!("the text of port {from} goes to port {to}, until its next command");
    Ok(Reply::Notice(from, Word::Done.saying(text)))
}

pub fn flush(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let had_any = call.port().flush_input();
    call.reply(
        Word::Done,
        if had_any {
            "the held input is dropped"
        } else {
            "no input was held"
        },
    )
}

pub fn reset_terminal(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.port().reset_terminal();
    call.reply(
        Word::Done,
        "the terminal's modes and character sets are reset",
    )
}

pub fn reset(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let question = format!("Close the connection to {} and reset?", call.tab().name());
    if call.port().is_open()
        && let Some(question) = call.question(question)
    {
        return Ok(question);
    }

    let number = call.port().number();
    let settings = call.hub.config.base_settings();
    call.hub.release_captures(number);
    let was_wild = call.port().call().is_wild();
    call.port().reset(settings);
    call.tab().manual = ManualCall::default();
    call.tab().given_name = None;
    if let Some(address) = call.port().settings().listen.0.filter(|_| was_wild) {
        call.tab().make_wild(address)?;
    }
    call.reply(
        Word::Greeting,
        format!("{}, port {number}", env!("CARGO_PKG_VERSION")),
    )
}
