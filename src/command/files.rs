//! Commands that read or write files. The event loop does the work.

use std::path::PathBuf;

use super::parse::next_word;
use super::{Call, Outcome, calls};
use crate::config::paths;
use crate::config::settings::Setting;
use crate::notice::{Notice, Word};
use crate::port::{PortNumber, Sink};
use crate::transfer::Start;
use crate::transfer::tape::{self, Motion, Order};
use crate::workspace::{Effect, ManualCall};

fn path_or_off(call: &Call<'_>) -> Option<PathBuf> {
    (!call.argument.eq_ignore_ascii_case("off")).then(|| paths::expand(call.argument))
}

fn effect(call: &mut Call<'_>, effect: Effect) -> Outcome {
    call.workspace.effects.push_back(effect);
    Ok(())
}

pub fn log(call: &mut Call<'_>) -> Outcome {
    super::modes::choose(call, Setting::Log, call.argument)
}

pub fn record(call: &mut Call<'_>) -> Outcome {
    let number = call.port().number;
    effect(call, Effect::Record(number, path_or_off(call)))
}

fn transfer(call: &mut Call<'_>, start: Start) -> Outcome {
    let port = call.port();
    port.require_open()?;
    if port.sink == Sink::Stream && !matches!(start, Start::SendText(_)) {
        return Err(Word::Cant.saying("ZMODEM needs a terminal"));
    }
    if port.progress.is_some()
        || port.is_pasting()
        || !matches!(port.sink, Sink::Screen | Sink::Stream)
    {
        return Err(Word::Cant.saying("this port is busy with other data; Esc cancels a transfer"));
    }
    let number = port.number;
    effect(call, Effect::Transfer(number, start))
}

pub fn send_file(call: &mut Call<'_>) -> Outcome {
    transfer(call, Start::SendText(paths::expand(call.argument)))
}

pub fn upload(call: &mut Call<'_>) -> Outcome {
    transfer(call, Start::Upload(paths::expand(call.argument)))
}

pub fn download(call: &mut Call<'_>) -> Outcome {
    let given = Some(call.argument.to_owned()).filter(|folder| !folder.is_empty());
    let folder = given.or(call.port().settings().download_dir.0.clone());
    transfer(call, Start::Download(folder.as_deref().map(paths::expand)))
}

fn mount_image(call: &mut Call<'_>, writable: bool) -> Outcome {
    let owner = call
        .workspace
        .tab(PortNumber::TAPE)
        .and_then(|tab| tab.captured_by);
    if let Some(owner) = owner.filter(|&owner| owner != call.origin) {
        return Err(Word::No.saying(format!(
            "port {owner} has captured the tape, until its 77 GIVE BACK"
        )));
    }
    call.workspace.tape_tab();
    effect(
        call,
        Effect::Tape(
            path_or_off(call).map_or(Order::Unmount, |path| Order::Mount { path, writable }),
        ),
    )
}

pub fn mount(call: &mut Call<'_>) -> Outcome {
    mount_image(call, false)
}

pub fn mount_for_writing(call: &mut Call<'_>) -> Outcome {
    mount_image(call, true)
}

/// The guide's section 8.
pub fn tape_command(call: &mut Call<'_>) -> Outcome {
    let (number, argument) = next_word(call.argument);
    let argument = argument.trim();
    let count = || match argument {
        "" => Ok(1),
        _ => argument
            .parse::<u32>()
            .map_err(|_| Word::Num.saying(format!("'{argument}' is not a count"))),
    };
    let order = match number.parse::<u8>().ok() {
        Some(11) => return set_up_copy(call, argument),
        Some(12) => parity(call, argument).map(|()| Order::Abort)?,
        Some(14) => return parity(call, argument),
        number => {
            let wrong = || {
                Word::Num.saying("a tape command is 1 to 14; the manual's page on files lists them")
            };
            Order::Move(
                number.and_then(Motion::numbered).ok_or_else(wrong)?,
                count()?,
            )
        }
    };
    effect(call, Effect::Tape(order))
}

/// An image holds whole bytes and no parity track, so the choice is checked and changes nothing.
fn parity(call: &mut Call<'_>, argument: &str) -> Result<(), Notice> {
    if !["", "even", "odd"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(argument))
        && argument.parse::<u32>().is_err()
    {
        return Err(Word::Num.saying(format!("'{argument}' is not even, odd, or such a number")));
    }
    call.say(
        Word::Note,
        "a tape image has no parity track, so either parity reads it",
    )
}

fn set_up_copy(call: &mut Call<'_>, host: &str) -> Outcome {
    let mut host = call.workspace.config.resolve(host)?;
    let port = *host.address.port.get_or_insert(tape::STANDARD_PORT);
    let manual = ManualCall {
        receive_host: Some(host.clone()),
        receive_socket: Some(port),
        ..call.tab().call.clone()
    };
    calls::dial_or_listen(call, host, calls::listener(&manual))
}
