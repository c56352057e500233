//! Commands that leave a session, or end it.

use super::call::Intent;
use super::{Call, Reply};
use crate::notice::{Notice, Word, counted};
use crate::port::Connection;
use crate::port::Port;
use crate::view::Surface;

pub fn detach(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let view = call.seat()?.view;
    if !view.is_attached {
        return Err(Word::Cant.saying(
            "this teletip ends with its terminal; one that is started by teletip attach does not",
        ));
    }
    view.is_leaving = true;
    Ok(Reply::Nothing)
}

pub fn quit(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let others = call.hub.views.count().saturating_sub(1);
    let for_others = format!(
        "End the session for {} too?",
        counted(others, "other terminal")
    );
    if let Some(question) = call.question(for_others).filter(|_| others > 0) {
        return Ok(question);
    }

    let is_sending = |port: &Port| {
        port.keyboard().progress().is_some() || (port.is_open() && port.keyboard().is_busy())
    };
    let open = call
        .hub
        .ports()
        .filter(|port| port.call().state() == Connection::Open)
        .count();
    let question = if call.hub.ports().any(is_sending) {
        Some("Stop the transfer and quit?".into())
    } else {
        (open > 1).then(|| format!("Close {open} connections and quit?"))
    };

    // `q` is a habit from telnet(1), which has only one connection to lose.
    let may_be_habit =
        call.intent == Intent::Abbreviated && call.surface() == Some(Surface::FullScreen);
    if may_be_habit && let Some(question) = question.and_then(|text| call.question(text)) {
        return Ok(question);
    }
    call.hub.is_quitting = true;
    Ok(Reply::Nothing)
}
