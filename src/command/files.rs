//! Commands that read or write files. The event loop does the work.

use std::path::PathBuf;

use super::parse::next_word;
use super::{Call, Reply, calls, modes};
use crate::config::paths;
use crate::config::settings::Setting;
use crate::hub::{Effect, ManualCall};
use crate::notice::{Notice, Word};
use crate::port::{Also, PortNumber, Route};
use crate::transfer::tape::{self, Motion, Order};
use crate::transfer::{Protocol, Start};

const NO_PARITY: &str = "a tape image has no parity track, so either parity reads it";

fn path_or_off(text: &str) -> Option<PathBuf> {
    (!text.eq_ignore_ascii_case("off")).then(|| paths::expand(text))
}

pub fn log(call: &mut Call<'_>) -> Result<Reply, Notice> {
    modes::choose_by_text(call, Setting::Log, call.argument())
}

pub fn record(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.order(Effect::Record(path_or_off(call.argument())))
}

fn transfer(call: &mut Call<'_>, start: Start) -> Result<Reply, Notice> {
    let port = call.port();
    port.require_open()?;
    let route = port.output().route();
    if port.keyboard().is_busy() || port.output().is_lent() || route == Route::Diverted {
        return Err(Word::Cant.saying("this port is busy with other data; Esc cancels a transfer"));
    }

    port.set_progress(Some("starting".into()));
    call.order(Effect::Transfer(start))
}

pub fn send_file(call: &mut Call<'_>) -> Result<Reply, Notice> {
    transfer(call, Start::SendText(paths::expand(call.argument())))
}

pub fn upload(call: &mut Call<'_>) -> Result<Reply, Notice> {
    transfer(call, Start::Upload(paths::expand(call.argument())))
}

/// The folder that the command names, or else the setting's.
fn chosen_folder(call: &mut Call<'_>) -> Option<PathBuf> {
    let given = Some(call.argument()).filter(|folder| !folder.is_empty());
    given
        .or(call.port().settings().download_dir.0.as_deref())
        .map(paths::expand)
}

pub fn download(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let folder = chosen_folder(call);
    transfer(call, Start::Download(folder))
}

pub fn send_by(call: &mut Call<'_>, protocol: Protocol) -> Result<Reply, Notice> {
    transfer(call, Start::Send(protocol, paths::expand(call.argument())))
}

pub fn xmodem_receive(call: &mut Call<'_>) -> Result<Reply, Notice> {
    transfer(
        call,
        Start::Receive(Protocol::Xmodem, paths::expand(call.argument())),
    )
}

pub fn ymodem_receive(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let folder = chosen_folder(call).unwrap_or_else(paths::download_dir);
    transfer(call, Start::Receive(Protocol::Ymodem, folder))
}

fn mount_image(call: &mut Call<'_>, writable: bool) -> Result<Reply, Notice> {
    let owner = call
        .hub
        .numbered(PortNumber::TAPE)
        .and_then(|tab| tab.captured_by);
    if let Some(owner) = owner.filter(|&owner| owner != call.origin_number()) {
        return Err(Word::No.saying(format!(
            "port {owner} has captured the tape, until its 77 GIVE BACK"
        )));
    }

    call.hub.tape_tab();
    let order =
        path_or_off(call.argument()).map_or(Order::Unmount, |path| Order::Mount { path, writable });
    call.order(Effect::Tape(order))
}

pub fn mount(call: &mut Call<'_>) -> Result<Reply, Notice> {
    mount_image(call, false)
}

pub fn mount_for_writing(call: &mut Call<'_>) -> Result<Reply, Notice> {
    mount_image(call, true)
}

/// The guide's section 8.
pub fn tape_command(call: &mut Call<'_>) -> Result<Reply, Notice> {
    const SETUP_COPY: u8 = 11;
    const ABORT: u8 = 12;
    const SET_PARITY: u8 = 14;

    let (number, argument) = next_word(call.argument());
    let argument = argument.trim();
    match number.parse::<u8>().ok() {
        Some(SETUP_COPY) => set_up_copy(call, argument),
        Some(number @ (ABORT | SET_PARITY)) => {
            check_parity(argument)?;
            if number == ABORT {
                call.hub.order(call.target, Effect::Tape(Order::Abort));
            }
            call.reply(Word::Note, NO_PARITY)
        }
        number => {
            let wrong = || {
                Word::Num.saying("a tape command is 1 to 14; the manual's page on files lists them")
            };
            let motion = number.and_then(Motion::numbered).ok_or_else(wrong)?;
            call.order(Effect::Tape(Order::Move(motion, count(argument)?)))
        }
    }
}

fn count(text: &str) -> Result<u32, Notice> {
    if text.is_empty() {
        return Ok(1);
    }
    text.parse()
        .map_err(|_| Word::Num.saying(format!("'{text}' is not a count")))
}

/// An image holds whole bytes and no parity track, so the choice is checked and changes nothing.
fn check_parity(text: &str) -> Result<(), Notice> {
    let is_word = ["", "even", "odd"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(text));
    if is_word || text.parse::<u32>().is_ok() {
        return Ok(());
    }
    Err(Word::Num.saying(format!("'{text}' is not even, odd, or such a number")))
}

fn set_up_copy(call: &mut Call<'_>, host: &str) -> Result<Reply, Notice> {
    let mut host = call.hub.config.resolve(host)?;
    let port = *host.address.port.get_or_insert(tape::STANDARD_PORT);
    let manual = ManualCall {
        receive_host: Some(host.clone()),
        receive_socket: Some(port),
        ..call.tab().manual.clone()
    };
    calls::dial(
        call,
        host,
        Also::ListenIfUnanswered(calls::listener(&manual)),
    )
}
