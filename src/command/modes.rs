//! Commands that change a port's settings.

use super::parse::next_word;
use super::secrets::holds_an_answer;
use super::{Call, Reply, help, view};
use crate::config::settings::{Choice, Setting};
use crate::config::values::{DeviceCode, Echo, Intercept, ListenAt, Rate, SendWhen, Value};
use crate::notice::{Notice, Word};
use crate::port::{EchoMode, TransmitMode};
use crate::protocol::{Side, TelnetOption};
use crate::view::Surface;

/// The rates of DEVICE RATE's four-bit fields (TIP User's Guide, section 5-A). The last is an external clock.
const RATES: [&str; 16] = [
    "off", "75", "110", "134", "150", "300", "600", "1200", "1800", "2400", "4800", "9600",
    "19200", "", "", "off",
];

pub fn choose(call: &mut Call<'_>, choice: Choice) -> Result<Reply, Notice> {
    if let Choice::DeviceCode(code) = choice {
        require_effect(code, call.surface())?;
    }

    let choice = call.hub.config.profiles().complete(choice);
    let choice = choice.map_err(|fault| Word::Bad.saying(fault))?;

    let port = call.port();
    if matches!(choice, Choice::Echo(Echo::Remote))
        && port.wire().is_on(Side::Us, TelnetOption::ECHO)
    {
        return Err(Word::Cant.saying("both ends would echo for each other; WONT ECHO first"));
    }
    match choice {
        Choice::Listen(ListenAt(Some(address))) => call.tab().make_wild(address)?,
        Choice::Listen(ListenAt(None)) => port.stop_listening(),
        _ => {}
    }

    let (tab, setting) = (call.hub.nearest_mut(call.target), choice.setting());
    // `size` and `timestamps` change the width, and so wrap the text anew.
    match &mut call.view {
        Some(view) => view.scroll.keep_through(tab, |tab| tab.port.choose(choice)),
        None => tab.port.choose(choice),
    }

    // This reply goes ahead of what the port says of the choice.
    let port = call.port();
    let text = format!("{} {}", setting.key(), port.settings().show(setting));
    Ok(Reply::Notice(port.number(), Word::Set.saying(text)))
}

pub(super) fn choose_by_text(
    call: &mut Call<'_>,
    setting: Setting,
    text: &str,
) -> Result<Reply, Notice> {
    choose(
        call,
        Choice::parse(setting, text).map_err(|fault| Word::Bad.saying(fault))?,
    )
}

/// The key and the value, with a space or `=` between them.
fn split_assignment(text: &str) -> (&str, &str) {
    let (word, rest) = next_word(text);
    let key = word.split('=').next().unwrap_or_default();
    let after_key = if key == word {
        rest.trim_start()
    } else {
        &text[key.len()..]
    };

    // An `=` with nothing after it is itself the value.
    let value = after_key
        .strip_prefix('=')
        .filter(|after| !after.is_empty())
        .unwrap_or(after_key)
        .trim();
    let unquoted = value
        .strip_prefix('"')
        .and_then(|inner| inner.strip_suffix('"'));
    (key, unquoted.unwrap_or(value))
}

pub fn check_assignment(text: &str) -> Result<(), String> {
    let (key, value) = split_assignment(text);
    if key.eq_ignore_ascii_case("escape") || key.eq_ignore_ascii_case("theme") {
        return Ok(());
    }
    let setting = Setting::from_key(key)?;
    if !value.is_empty() {
        Choice::parse(setting, value)?;
    }
    Ok(())
}

pub fn set(call: &mut Call<'_>) -> Result<Reply, Notice> {
    if call.argument().is_empty() {
        return help::settings(call);
    }

    let (key, value) = split_assignment(call.argument());
    match &*key.to_lowercase() {
        "escape" if !value.is_empty() => {
            call.hub
                .config
                .keymap
                .set_escape(value)
                .map_err(|fault| Word::Bad.saying(fault))?;
            call.reply(Word::Set, format!("escape {value}"))
        }
        "theme" => view::set_theme(call, value),
        "colors" => {
            Err(Word::Cant
                .saying("colors is chosen at the start, by --set or in the configuration"))
        }
        "keymap" => Err(Word::Cant
            .saying("the keymap is chosen at the start, by --keymap or in the configuration")),
        _ => set_or_show(
            call,
            Setting::from_key(key).map_err(|fault| Word::Bad.saying(fault))?,
            value,
        ),
    }
}

pub(super) fn set_or_show(
    call: &mut Call<'_>,
    setting: Setting,
    value: &str,
) -> Result<Reply, Notice> {
    if value.is_empty() {
        let shown = call.port().settings().show(setting);
        return call.reply(
            Word::Note,
            format!("{} is {shown}. {}", setting.key(), setting.help()),
        );
    }

    // Any other setting would show the password, in its message or as a file's name.
    let takes_tables = matches!(
        setting,
        Setting::Login
            | Setting::ProxyPassword
            | Setting::Highlight
            | Setting::Environ
            | Setting::Triggers
    );
    if !takes_tables && value.contains('{') && holds_an_answer(value) {
        return Err(Word::Bad.saying(format!(
            "{} takes no login steps; did you mean login?",
            setting.key()
        )));
    }
    choose_by_text(call, setting, value)
}

pub fn toggle_echo(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let is_local = call.port().modes().echo == EchoMode::Local;
    choose(
        call,
        Choice::Echo(if is_local { Echo::Remote } else { Echo::Local }),
    )
}

pub fn toggle_transmit(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let is_character = call.port().modes().transmit == TransmitMode::Character;
    choose(
        call,
        Choice::Transmit(if is_character {
            SendWhen::Line
        } else {
            SendWhen::Character
        }),
    )
}

pub fn transmit_every(count: &str) -> Result<Choice, Notice> {
    match count.parse::<u8>() {
        Ok(0 | 1) => Ok(Choice::Transmit(SendWhen::Character)),
        Ok(count) => Ok(Choice::Transmit(SendWhen::Every(count))),
        Err(_) => Err(Word::Num.saying(format!("'{count}' is not a count from 0 to 255"))),
    }
}

pub fn transmit_now(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.port().require_open()?;
    call.port().transmit_now();
    Ok(Reply::Nothing)
}

/// The guide's section 4-D: a bad code, or none, puts `@` back.
pub fn intercept(call: &mut Call<'_>) -> Result<Reply, Notice> {
    if let Some(code) = call.argument().parse::<u8>().ok().filter(u8::is_ascii) {
        return choose(call, Choice::Intercept(Intercept(Some(code.into()))));
    }
    call.port().choose(Choice::Intercept(Intercept(Some('@'))));
    Err(Word::Num.saying(format!(
        "'{}' is not a decimal code below 128; the intercept is @",
        call.argument()
    )))
}

pub fn device_rate(text: &str) -> Result<Choice, Notice> {
    let text = text.to_lowercase();
    let in_bits = text
        .strip_suffix("bps")
        .or(text.strip_suffix("baud"))
        .or((text == "off").then_some("off"));
    let rate = match in_bits {
        Some(rate) => Rate::parse(rate.trim()).ok(),
        None => rate_of_code(&text),
    };

    let wrong = || {
        Word::Num.saying(format!(
            "'{text}' is not a rate: give one such as 9600 bps, or a code such as 633"
        ))
    };
    rate.map(Choice::Rate).ok_or_else(wrong)
}

/// The code's ten bits, from the highest: four of output rate, two of character size less five, and four of input rate.
fn rate_of_code(text: &str) -> Option<Rate> {
    let code = text.parse::<usize>().ok().filter(|code| code >> 10 == 0)?;
    let (send, display) = (RATES[code & 15], RATES[code >> 6]);
    Some(Rate {
        data_bits: Some(5 + ((code >> 4) & 3) as u8),
        ..Rate::parse(&format!("{send}/{display}")).ok()?
    })
}

/// Parity and padding are for a real printing terminal, and the 2741's spellings for a keyboard.
fn require_effect(code: DeviceCode, surface: Option<Surface>) -> Result<(), Notice> {
    let needed = match (code, surface) {
        (DeviceCode::Ascii, _) | (_, Some(Surface::Plain)) => return Ok(()),
        (DeviceCode::Ibm2741, Some(Surface::FullScreen)) => return Ok(()),
        (DeviceCode::Ibm2741, _) => "on keys typed at a terminal",
        _ => "with --plain, on a terminal",
    };
    Err(Word::Cant.saying(format!("device code {} acts only {needed}", code.show())))
}
