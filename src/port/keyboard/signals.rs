//! Telnet's commands as the user sends them, and what becomes of the text that was typed before.

use super::Keyboard;
use crate::notice::{Notice, Word};
use crate::port::targets::Targets;
use crate::port::wire::Outgoing;
use crate::protocol::old::DataType;
use crate::protocol::options::linemode::Special;
use crate::protocol::{Command, Dialect, Frame, TelnetOption, Verb, old};

/// Something other than text that the user sends or asks of the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Function(Command),
    /// Old Telnet's octal 207.
    TipCommand,
    /// Old Telnet's change of code.
    DataType(DataType),
    /// RFC 318's signal to the user's own Telnet: send what is held, and not the Enter that follows.
    SuppressEndOfLine,
    SerialBreak,
    Negotiation(Verb, TelnetOption),
    StatusRequest,
}

pub(in crate::port) fn send_signal(
    signal: Signal,
    keyboard: &mut Keyboard,
    to: &mut Targets<'_>,
) -> Result<(), Notice> {
    match signal {
        Signal::Function(command) => send_function(command, keyboard, to),
        Signal::TipCommand => send_tip_command(keyboard, to),
        Signal::DataType(data_type) => send_data_type(data_type, keyboard, to),
        Signal::SuppressEndOfLine => {
            keyboard.transmit_now(to);
            keyboard.draft.suppress_line_end();
            Ok(())
        }
        Signal::SerialBreak => as_rcte_break(to, |to| to.wire.start_serial_break(to.common.now)),
        Signal::Negotiation(verb, option) => {
            as_rcte_break(to, |to| to.wire.ask(verb, option, to.common))
        }
        Signal::StatusRequest => as_rcte_break(to, |to| to.wire.ask_status(to.common)),
    }
}

/// Under RCTE a request follows the text typed before it, and is a break if it sends anything.
fn as_rcte_break(
    to: &mut Targets<'_>,
    request: impl FnOnce(&mut Targets<'_>) -> Result<(), Notice>,
) -> Result<(), Notice> {
    if let Some(rcte) = to.wire.options_mut().rcte_mut() {
        let unsent = rcte.take_unsent();
        to.send_text(&unsent);
        to.wire.release(to.common);
    }

    let backlog = to.wire.telnet().backlog();
    request(to)?;

    let has_sent = to.wire.telnet().backlog() > backlog;
    if has_sent && let Some(rcte) = to.wire.options_mut().rcte_mut() {
        let released = rcte.handle_command();
        to.release_rcte(released);
    }
    Ok(())
}

/// The others overtake text that is not sent yet.
fn has_a_place_in_text(command: Command, to: &Targets<'_>) -> bool {
    use Command::*;
    // To some hosts of RFC 318 it is an editing code. A Synch after it makes it urgent.
    if command == Break {
        return to.wire.telnet().old_data_type().is_some();
    }
    matches!(
        command,
        EraseCharacter | EraseLine | EndOfFile | EndOfRecord | GoAhead
    )
}

/// The SEND family. A Synch follows IP and AO, so that they pass input that the host has not read.
fn send_function(
    command: Command,
    keyboard: &mut Keyboard,
    to: &mut Targets<'_>,
) -> Result<(), Notice> {
    let dialect = to.wire.telnet().dialect();
    if dialect.wire_form(&Frame::Command(command)).is_empty() {
        let name = if dialect == Dialect::Raw {
            "Plain TCP"
        } else {
            "Old Telnet"
        };
        return Err(Word::Cant.saying(format!("{name} has no {command}")));
    }

    let is_abort = command == Command::AbortOutput;
    if let Some(rcte) = to.wire.options_mut().rcte_mut() {
        if is_abort {
            rcte.resynchronise();
        } else {
            let released = rcte.handle_command();
            to.release_rcte(released);
        }
    }
    if has_a_place_in_text(command, to) || command == Command::Break {
        keyboard.transmit_now(to);
    }

    send(
        command,
        is_abort || command == Command::InterruptProcess,
        keyboard,
        to,
    );
    if is_abort {
        to.wire.discard_text(false, to.common.now);
        to.output.discard();
    }
    Ok(())
}

/// A signal that LINEMODE traps, with the flushing of RFC 1184, section 5.8.
pub(super) fn send_trapped(
    command: Command,
    special: Special,
    keyboard: &mut Keyboard,
    to: &mut Targets<'_>,
) {
    send(command, special.flush_input, keyboard, to);
    if special.flush_output {
        to.wire.discard_text(true, to.common.now);
        to.output.discard();
    }
}

fn send(command: Command, with_synch: bool, keyboard: &mut Keyboard, to: &mut Targets<'_>) {
    if has_a_place_in_text(command, to) {
        return to.wire.enqueue(Outgoing::Command(command));
    }
    to.wire.send_at_once(command, to.common);
    if with_synch {
        to.wire.send_at_once(Command::DataMark, to.common);
    } else if command != Command::DataMark {
        return;
    }

    // The host drops what came before a Synch. The rest of that text, sent after it, would run as a command.
    let unsent = to.wire.drop_unsent();
    if unsent > 0 {
        to.common.say(
            Word::Note,
            format!("the Synch dropped {unsent} bytes that were still unsent"),
        );
    }
    if keyboard.paste().is_under_way() {
        keyboard.cancel_paste(to);
    }
}

/// SEND COMMAND: the far TIP runs the rest of the line.
fn send_tip_command(keyboard: &mut Keyboard, to: &mut Targets<'_>) -> Result<(), Notice> {
    if !to.spelling().is_old_ascii {
        return Err(Word::Cant.saying("only Old Telnet has this signal; use OLD TELNET first"));
    }
    keyboard.transmit_now(to);
    to.wire.send_bytes(&[old::TIP_COMMAND]);
    to.wire.note(
        "the next line sent is a COMMAND (octal 207)".into(),
        to.common,
    );
    Ok(())
}

/// The signal follows the text that was typed in the last code.
fn send_data_type(
    wanted: DataType,
    keyboard: &mut Keyboard,
    to: &mut Targets<'_>,
) -> Result<(), Notice> {
    let Some(current) = to.wire.telnet().old_data_type() else {
        return Err(Word::Cant.saying("only Old Telnet has data types; use OLD TELNET first"));
    };
    if current == DataType::Transparent {
        return Err(Word::Cant.saying("every byte is data now, until the connection closes"));
    }

    keyboard.transmit_now(to);
    // The signal for ASCII is the only one that EBCDIC has room for.
    if current == DataType::Ebcdic && wanted != DataType::Ascii {
        to.wire.change_data_type(DataType::Ascii, to.common);
    }
    to.wire.change_data_type(wanted, to.common);
    Ok(())
}
