//! Commands that send something other than typed text.

use super::{Call, Reply};
use crate::config::nearest;
use crate::notice::{Notice, Word, counted};
use crate::port::Signal;
use crate::protocol::old::DataType;
use crate::protocol::{Command, TelnetOption, Verb};

pub fn send(call: &mut Call<'_>, function: Command) -> Result<Reply, Notice> {
    if !call.port().is_open() {
        return call.reply(Word::Note, "there is no connection, so nothing was sent");
    }
    call.port().signal(Signal::Function(function))?;
    let name = if function == Command::DataMark {
        "a Synch".into()
    } else {
        function.to_string()
    };
    call.reply(Word::Sent, name)
}

pub fn tip_command(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.port().signal(Signal::TipCommand)?;
    call.reply(
        Word::Sent,
        "octal 207; the far TIP runs the line that you type next",
    )
}

pub fn suppress_end_of_line(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.port().signal(Signal::SuppressEndOfLine)?;
    Ok(Reply::Nothing)
}

pub fn data_type(call: &mut Call<'_>, data_type: DataType) -> Result<Reply, Notice> {
    call.port().signal(Signal::DataType(data_type))?;
    call.reply(Word::Sent, format!("the data type {}", data_type.signal()))
}

pub fn serial_break(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.port().signal(Signal::SerialBreak)?;
    call.reply(Word::Sent, "a break on the serial line")
}

pub fn bytes(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let mut bytes = Vec::new();
    for word in call
        .argument()
        .split([' ', ',', ':'])
        .filter(|word| !word.is_empty())
    {
        let not_hex =
            || Word::Num.saying(format!("'{word}' is not bytes in hex, such as 1b 5b 41"));
        bytes.extend(from_hex(word).ok_or_else(not_hex)?);
    }

    let port = call.port();
    port.require_open()?;
    if !port.wire().queue().has_room() {
        return Err(Word::Cant.saying("the host has not taken what was sent before"));
    }
    port.send_bytes(&bytes);
    call.reply(Word::Sent, counted(bytes.len(), "byte"))
}

/// One digit, or any number of pairs.
fn from_hex(word: &str) -> Option<Vec<u8>> {
    let word = word
        .strip_prefix("0x")
        .or(word.strip_prefix("0X"))
        .unwrap_or(word);
    let digits: Vec<u32> = word
        .chars()
        .map(|c| c.to_digit(16))
        .collect::<Option<_>>()?;
    let is_whole = digits.len() == 1 || (!digits.is_empty() && digits.len().is_multiple_of(2));

    let byte = |pair: &[u32]| pair.iter().fold(0, |byte, digit| byte * 16 + digit) as u8;
    is_whole.then(|| digits.chunks(2).map(byte).collect())
}

pub fn option(text: &str) -> Result<TelnetOption, Notice> {
    TelnetOption::parse(text).ok_or_else(|| {
        let guess = nearest(text, TelnetOption::named().map(|(_, name)| name));
        let advice = guess.map_or("give a name, or a number to 255".into(), |name| {
            format!("did you mean {name}?")
        });
        Word::Bad.saying(format!("'{text}' is not an option; {advice}"))
    })
}

pub fn negotiate(call: &mut Call<'_>, verb: Verb) -> Result<Reply, Notice> {
    let option = option(call.argument())?;
    call.port().signal(Signal::Negotiation(verb, option))?;
    Ok(Reply::Nothing)
}

pub fn status(call: &mut Call<'_>) -> Result<Reply, Notice> {
    if call.view.as_ref().is_some_and(|view| view.is_telnet) {
        return super::habits::status(call);
    }
    ask_status(call)
}

pub fn ask_status(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.port().signal(Signal::StatusRequest)?;
    Ok(Reply::Nothing)
}
