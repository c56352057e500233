//! Commands that send something other than typed text.

use super::{Call, Outcome};
use crate::config::nearest;
use crate::notice::{Notice, Word};
use crate::protocol::{Command, TelnetOption, Verb};

pub fn send(call: &mut Call<'_>, function: Command) -> Outcome {
    if !call.port().is_open() {
        return call.say(Word::Note, "there is no connection, so nothing was sent");
    }
    call.port().send_function(function)?;
    call.say(
        Word::Sent,
        if function == Command::DataMark {
            "a Synch".into()
        } else {
            function.to_string()
        },
    )
}

pub fn tip_command(call: &mut Call<'_>) -> Outcome {
    call.port().send_tip_command()?;
    call.say(
        Word::Sent,
        "octal 207; the far TIP runs the line that you type next",
    )
}

pub fn serial_break(call: &mut Call<'_>) -> Outcome {
    call.port().send_serial_break()?;
    call.say(Word::Sent, "a break on the serial line")
}

pub fn bytes(call: &mut Call<'_>) -> Outcome {
    let mut bytes = Vec::new();
    for word in call
        .argument
        .split([' ', ',', ':'])
        .filter(|word| !word.is_empty())
    {
        let digits = word
            .strip_prefix("0x")
            .or(word.strip_prefix("0X"))
            .unwrap_or(word);
        let digits: Option<Vec<u32>> = digits.chars().map(|c| c.to_digit(16)).collect();
        let digits = digits
            .filter(|digits| digits.len() == 1 || (!digits.is_empty() && digits.len() % 2 == 0));
        let digits = digits.ok_or_else(|| {
            Word::Num.saying(format!("'{word}' is not bytes in hex, such as 1b 5b 41"))
        })?;
        bytes.extend(
            digits
                .chunks(2)
                .map(|pair| pair.iter().fold(0, |byte, digit| byte * 16 + digit) as u8),
        );
    }
    call.port().require_open()?;
    if !call.port().can_queue() {
        return Err(Word::Cant.saying("the host has not taken what was sent before"));
    }
    call.port().send_bytes(&bytes);
    call.say(Word::Sent, format!("{} bytes", bytes.len()))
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

pub fn negotiate(call: &mut Call<'_>, verb: Verb) -> Outcome {
    let option = option(call.argument)?;
    call.port().ask_for(verb.side(), option, verb.enables())
}

pub fn status(call: &mut Call<'_>) -> Outcome {
    call.port().ask_status()
}
