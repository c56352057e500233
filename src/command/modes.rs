//! Commands that change a port's settings.

use super::parse::next_word;
use super::{Call, Outcome, help};
use crate::config::settings::{Setting, Settings};
use crate::notice::Word;
use crate::port::modes::{EchoMode, TransmitMode};
use crate::protocol::{Side, TelnetOption};
use crate::screen::key::Key;

/// The rates of DEVICE RATE's four-bit fields (TIP User's Guide, section 5-A). The last is an external clock.
const RATES: [&str; 16] = [
    "off", "75", "110", "134", "150", "300", "600", "1200", "1800", "2400", "4800", "9600",
    "19200", "", "", "off",
];

pub fn choose(call: &mut Call<'_>, setting: Setting, value: &str) -> Outcome {
    if setting == Setting::Echo
        && value.eq_ignore_ascii_case("remote")
        && call.port().is_on(Side::Us, TelnetOption::ECHO)
    {
        return Err(Word::Cant.saying("both ends would echo for each other; WONT ECHO first"));
    }
    let said = call.port().outbox.messages.len();
    call.port()
        .choose(setting, value)
        .map_err(|fault| Word::Bad.saying(fault))?;
    let text = format!("{} {}", setting.key(), call.port().settings().show(setting));
    call.port()
        .outbox
        .messages
        .insert(said, Word::Set.saying(text));
    Ok(())
}

/// The key and the value, with a space or `=` between them.
fn split_assignment(text: &str) -> (&str, &str) {
    let (word, rest) = next_word(text);
    let key = word.split('=').next().unwrap_or_default();
    let value = if key == word {
        rest.trim_start()
    } else {
        &text[key.len()..]
    };
    let value = value
        .strip_prefix('=')
        .filter(|after| !after.is_empty())
        .unwrap_or(value)
        .trim();
    (
        key,
        value
            .strip_prefix('"')
            .and_then(|inner| inner.strip_suffix('"'))
            .unwrap_or(value),
    )
}

pub fn check_assignment(text: &str) -> Result<(), String> {
    match split_assignment(text) {
        (key, _)
            if ["escape", "theme"]
                .iter()
                .any(|name| key.eq_ignore_ascii_case(name)) =>
        {
            Ok(())
        }
        (key, "") => Setting::from_key(key).map(drop),
        (key, value) => Settings::default().set(Setting::from_key(key)?, value),
    }
}

pub fn set(call: &mut Call<'_>) -> Outcome {
    if call.argument.is_empty() {
        return help::settings(call);
    }
    let (key, value) = split_assignment(call.argument);
    if key.eq_ignore_ascii_case("escape") && !value.is_empty() {
        call.workspace
            .config
            .keymap
            .set_escape(value)
            .map_err(|fault| Word::Bad.saying(fault))?;
        return call.say(Word::Set, format!("escape {value}"));
    }
    if key.eq_ignore_ascii_case("theme") {
        call.argument = value;
        return super::view::theme(call);
    }
    if key.eq_ignore_ascii_case("keymap") {
        return Err(Word::Cant
            .saying("the keymap is chosen at the start, by --keymap or in the configuration"));
    }
    let setting = Setting::from_key(key).map_err(|fault| Word::Bad.saying(fault))?;
    // Any other setting would show the password, in its message or as a file's name.
    if !matches!(
        setting,
        Setting::Login | Setting::Highlight | Setting::Environ
    ) && value.contains('{')
        && super::holds_an_answer(value)
    {
        return Err(Word::Bad.saying(format!(
            "{} takes no login steps; did you mean login?",
            setting.key()
        )));
    }
    if value.is_empty() {
        let shown = call.port().settings().show(setting);
        return call.say(
            Word::Note,
            format!("{} is {shown}. {}", setting.key(), setting.help()),
        );
    }
    choose(call, setting, value)
}

pub fn toggle_echo(call: &mut Call<'_>) -> Outcome {
    let is_local = call.port().echo_mode() == EchoMode::Local;
    choose(
        call,
        Setting::Echo,
        if is_local { "remote" } else { "local" },
    )
}

pub fn toggle_transmit(call: &mut Call<'_>) -> Outcome {
    let is_character = call.port().transmit_mode() == TransmitMode::Character;
    choose(
        call,
        Setting::Transmit,
        if is_character { "line" } else { "char" },
    )
}

pub fn transmit_every(call: &mut Call<'_>) -> Outcome {
    match call.argument.parse::<u8>() {
        Ok(_) => choose(call, Setting::Transmit, call.argument),
        Err(_) => {
            Err(Word::Num.saying(format!("'{}' is not a count from 0 to 255", call.argument)))
        }
    }
}

pub fn transmit_now(call: &mut Call<'_>) -> Outcome {
    call.port().require_open()?;
    call.port().transmit_now();
    Ok(())
}

pub fn intercept(call: &mut Call<'_>) -> Outcome {
    match call.argument.parse::<u8>().ok().filter(u8::is_ascii) {
        Some(code) => choose(
            call,
            Setting::Intercept,
            &Key::typing(code.into()).to_string(),
        ),
        None => {
            call.port()
                .choose(Setting::Intercept, "@")
                .map_err(|fault| Word::Bad.saying(fault))?;
            Err(Word::Num.saying(format!(
                "'{}' is not a decimal code below 128; the intercept is @",
                call.argument
            )))
        }
    }
}

pub fn device_rate(call: &mut Call<'_>) -> Outcome {
    let text = call.argument.to_lowercase();
    let by_code = || {
        let code = text.parse::<usize>().ok().filter(|code| code >> 10 == 0)?;
        let (send, display) = (RATES[code & 15], RATES[code >> 6]);
        (!send.is_empty() && !display.is_empty()).then(|| format!("{send}/{display}"))
    };
    let in_bits = text
        .strip_suffix("bps")
        .or(text.strip_suffix("baud"))
        .or((text == "off").then_some("off"));
    let rate = in_bits.map(|rate| rate.trim().to_owned()).or_else(by_code);
    let wrong = || {
        Word::Num.saying(format!(
            "'{text}' is not a rate: give one such as 9600 bps, or a code such as 633"
        ))
    };
    choose(call, Setting::Rate, &rate.ok_or_else(wrong)?).map_err(|_| wrong())
}
