//! The types of the settings, and how each is read and written.

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use super::suggest;
use crate::colour::Depth;
use crate::protocol::options::comport;
use crate::protocol::options::ttype;
use crate::screen::MAX_SIZE;
use crate::screen::encoding::Encoding;
use crate::screen::key::Key;
use crate::size::WindowSize;

/// A setting's value. An error says what is wrong and what would be right.
pub trait Value: Sized {
    /// What completion offers.
    const CHOICES: &[&str] = &[];
    fn parse(text: &str) -> Result<Self, String>;
    fn show(&self) -> String;
}

fn wrong(text: &str, choices: &[&str]) -> String {
    format!(
        "'{text}' is not one of its values; {}",
        suggest(text, choices.iter().copied())
    )
}

fn position(text: &str, choices: &[&str]) -> Result<usize, String> {
    choices
        .iter()
        .position(|name| name.eq_ignore_ascii_case(text))
        .ok_or_else(|| wrong(text, choices))
}

fn is_any(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// Enums whose values are words. The first is the default.
macro_rules! choices {
    ($($(#[$doc:meta])* $name:ident { $first:ident = $first_word:literal $(, $variant:ident = $word:literal)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub enum $name { #[default] $first, $($variant),* }

        impl Value for $name {
            const CHOICES: &[&str] = &[$first_word, $($word),*];
            fn parse(text: &str) -> Result<Self, String> {
                position(text, Self::CHOICES).map(|index| [Self::$first, $(Self::$variant),*][index])
            }
            fn show(&self) -> String {
                Self::CHOICES[*self as usize].into()
            }
        }
    )*};
}

choices! {
    Echo { Auto = "auto", Local = "local", Remote = "remote", Half = "half", Controlled = "controlled" }
    Enter { Auto = "auto", CrLf = "crlf", CrNul = "crnul", Cr = "cr", Lf = "lf", Telnet = "telnet" }
    Backspace { Del = "del", Bs = "bs" }
    Emulation { Auto = "auto", Xterm = "xterm", Ansi = "ansi" }
    Palette { Terminal = "terminal", Pc = "pc" }
    EditingKeys { Xterm = "xterm", Bbs = "bbs" }
    Negotiate { Auto = "auto", Active = "active", Passive = "passive", Off = "off" }
    Protocol { New = "new", Old = "old" }
    Reconnection { Never = "never", Ask = "ask", Book = "book" }
    PasteWait { None = "none", Echo = "echo", Prompt = "prompt" }
    Predict { Auto = "auto", Always = "always", Never = "never" }
    Wrap { Character = "char", Word = "word" }
    Family { Any = "any", V4 = "ipv4", V6 = "ipv6" }
    DeviceCode { Ascii = "ascii", Model37 = "37", ExtraPadding = "extra-padding", OtherPadding = "other-padding", Ibm2741 = "2741" }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SendWhen {
    #[default]
    Auto,
    Character,
    Line,
    /// Like `Line`, but no control key sends the line.
    Linefeed,
    Message,
    Every(u8),
}

impl Value for SendWhen {
    const CHOICES: &[&str] = &["auto", "char", "line", "linefeed", "message"];
    fn parse(text: &str) -> Result<Self, String> {
        match text.parse::<u64>().map(u8::try_from) {
            Ok(Ok(0 | 1)) => Ok(Self::Character),
            Ok(Ok(count)) => Ok(Self::Every(count)),
            Ok(Err(_)) => Err(format!("{text} is too many: a count is below 256")),
            Err(_) => position(text, Self::CHOICES).map(|index| {
                [
                    Self::Auto,
                    Self::Character,
                    Self::Line,
                    Self::Linefeed,
                    Self::Message,
                ][index]
            }),
        }
    }
    fn show(&self) -> String {
        match self {
            Self::Auto => "auto".into(),
            Self::Character => "char".into(),
            Self::Line => "line".into(),
            Self::Linefeed => "linefeed".into(),
            Self::Message => "message".into(),
            Self::Every(count) => count.to_string(),
        }
    }
}

impl Value for Depth {
    const CHOICES: &[&str] = &["none", "8", "16", "256", "truecolor"];
    fn parse(text: &str) -> Result<Self, String> {
        let depths = [
            Self::None,
            Self::Eight,
            Self::Sixteen,
            Self::Indexed,
            Self::True,
        ];
        position(text, Self::CHOICES).map(|index| depths[index])
    }
    fn show(&self) -> String {
        Self::CHOICES[*self as usize].into()
    }
}

impl Value for bool {
    const CHOICES: &[&str] = &["true", "false"];
    fn parse(text: &str) -> Result<Self, String> {
        let is_true = is_any(text, &["true", "on", "yes", "1"]);
        if is_true || is_any(text, &["false", "off", "no", "0"]) {
            Ok(is_true)
        } else {
            Err(wrong(text, Self::CHOICES))
        }
    }
    fn show(&self) -> String {
        self.to_string()
    }
}

/// `None` is written `auto`.
impl<T: Value> Value for Option<T> {
    const CHOICES: &[&str] = T::CHOICES;
    fn parse(text: &str) -> Result<Self, String> {
        if is_any(text, &["auto"]) {
            Ok(None)
        } else {
            T::parse(text).map(Some)
        }
    }
    fn show(&self) -> String {
        self.as_ref().map_or("auto".into(), T::show)
    }
}

/// Where to take calls, if anywhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ListenAt(pub Option<SocketAddr>);

impl Value for ListenAt {
    fn parse(text: &str) -> Result<Self, String> {
        let address = Text::parse(text)?
            .0
            .map(|text| super::address::parse_listen(&text));
        address
            .transpose()
            .map(Self)
            .map_err(|fault| fault.to_string())
    }
    fn show(&self) -> String {
        self.0.map_or("none".into(), |address| address.to_string())
    }
}

/// A path or a name that may be left out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Text(pub Option<String>);

impl Value for Text {
    fn parse(text: &str) -> Result<Self, String> {
        Ok(Self(
            (!is_any(text, &["", "none", "off"])).then(|| text.into()),
        ))
    }
    fn show(&self) -> String {
        self.0.clone().unwrap_or_else(|| "none".into())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number<const MIN: u32, const MAX: u32>(pub u32);

impl<const MIN: u32, const MAX: u32> Value for Number<MIN, MAX> {
    fn parse(text: &str) -> Result<Self, String> {
        let number = text
            .parse()
            .ok()
            .filter(|number| (MIN..=MAX).contains(number));
        number
            .map(Self)
            .ok_or_else(|| format!("'{text}' is not a whole number from {MIN} to {MAX}"))
    }
    fn show(&self) -> String {
        self.0.to_string()
    }
}

/// In seconds, which may have a fraction.
impl Value for Duration {
    fn parse(text: &str) -> Result<Self, String> {
        const WEEK: f64 = 604_800.0;
        let seconds = text
            .parse()
            .ok()
            .filter(|&seconds: &f64| seconds == 0.0 || (0.01..=WEEK).contains(&seconds));
        seconds
            .map(Duration::from_secs_f64)
            .ok_or_else(|| format!("'{text}' is not a number of seconds up to {WEEK}"))
    }
    fn show(&self) -> String {
        self.as_secs_f64().to_string()
    }
}

impl Value for Encoding {
    const CHOICES: &[&str] = &[
        "utf-8",
        "cp437",
        "latin1",
        "gbk",
        "big5",
        "shift_jis",
        "euc-jp",
        "euc-kr",
        "koi8-r",
        "windows-1251",
        "ibm866",
    ];
    fn parse(text: &str) -> Result<Self, String> {
        Self::from_label(text).ok_or_else(|| wrong(text, Self::CHOICES))
    }
    fn show(&self) -> String {
        self.to_string()
    }
}

impl Value for WindowSize {
    const CHOICES: &[&str] = &["80x24", "80x25", "132x24"];
    fn parse(text: &str) -> Result<Self, String> {
        let size = text
            .split_once(['x', 'X', '×'])
            .and_then(|(columns, rows)| {
                Some(Self {
                    columns: columns.trim().parse().ok()?,
                    rows: rows.trim().parse().ok()?,
                })
            });
        let fits = |size: &Self| {
            (2..=MAX_SIZE.columns).contains(&size.columns)
                && (1..=MAX_SIZE.rows).contains(&size.rows)
        };

        size.filter(fits).ok_or_else(|| {
            format!("'{text}' is not auto, or a size such as 80x25, up to {MAX_SIZE}")
        })
    }
    fn show(&self) -> String {
        self.to_string()
    }
}

impl Value for IpAddr {
    fn parse(text: &str) -> Result<Self, String> {
        text.parse()
            .map_err(|_| format!("'{text}' is not an IP address"))
    }
    fn show(&self) -> String {
        self.to_string()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TerminalName(pub String);

impl Value for TerminalName {
    const CHOICES: &[&str] = &[
        ttype::DEFAULT_NAME,
        "xterm",
        "vt100",
        "vt220",
        "ansi",
        "dumb",
    ];
    fn parse(text: &str) -> Result<Self, String> {
        let is_valid =
            (1..=40).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_graphic());
        is_valid
            .then(|| Self(text.into()))
            .ok_or_else(|| format!("'{text}' is not a terminal's name, such as vt100"))
    }
    fn show(&self) -> String {
        self.0.clone()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Intercept(pub Option<char>);

impl Value for Intercept {
    const CHOICES: &[&str] = &["@", "none"];
    fn parse(text: &str) -> Result<Self, String> {
        if is_any(text, &["none", "off"]) {
            return Ok(Self(None));
        }

        match text.parse().ok().and_then(Key::character) {
            Some(c) => Ok(Self(Some(c))),
            None => Err(format!("'{text}' is not one character, or none")),
        }
    }
    fn show(&self) -> String {
        self.0.map_or("none".into(), |c| Key::typing(c).to_string())
    }
}

/// Bits a second in each direction; `None` is as fast as it goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rate {
    pub send: Option<u32>,
    pub display: Option<u32>,
    /// The character size of DEVICE RATE's code. Only a serial line has a use for it.
    pub data_bits: Option<u8>,
}

impl Value for Rate {
    const CHOICES: &[&str] = &["off", "300", "1200", "2400", "9600", "19200", "115200"];
    fn parse(text: &str) -> Result<Self, String> {
        let one = |text: &str| match text.trim() {
            off if is_any(off, &["off", "0"]) => Ok(None),
            number => Number::<10, 100_000_000>::parse(number).map(|rate| Some(rate.0)),
        };
        let (send, display) = text.split_once('/').unwrap_or((text, text));
        Ok(Self {
            send: one(send)?,
            display: one(display)?,
            data_bits: None,
        })
    }
    fn show(&self) -> String {
        let one = |rate: Option<u32>| rate.map_or("off".into(), |rate| rate.to_string());
        if self.send == self.display {
            one(self.send)
        } else {
            format!("{}/{}", one(self.send), one(self.display))
        }
    }
}

/// What is wanted of BINARY in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// The option alone: asked for, refused, or with `None` agreed to.
    Option(Option<bool>),
    /// The TIP's binary mode (User's Guide, section 5-C). It asks for the option, and then no byte has a meaning here.
    Raw,
}

impl Binary {
    pub const AUTO: Self = Self::Option(None);
    pub const REFUSED: Self = Self::Option(Some(false));

    pub fn wants_option(self) -> Option<bool> {
        match self {
            Self::Option(wanted) => wanted,
            Self::Raw => Some(true),
        }
    }
}

impl Value for Binary {
    const CHOICES: &[&str] = &["auto", "true", "false", "raw"];
    fn parse(text: &str) -> Result<Self, String> {
        if is_any(text, &["raw"]) {
            return Ok(Self::Raw);
        }
        Value::parse(text)
            .map(Self::Option)
            .map_err(|_| wrong(text, Self::CHOICES))
    }
    fn show(&self) -> String {
        match self {
            Self::Option(wanted) => wanted.show(),
            Self::Raw => "raw".into(),
        }
    }
}

/// Values that RFC 2217 numbers from 1.
macro_rules! serial_codes {
    ($($name:ident = $list:expr;)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name(pub u8);

        impl Value for $name {
            const CHOICES: &[&str] = &$list;
            fn parse(text: &str) -> Result<Self, String> {
                position(text, Self::CHOICES).map(|index| Self(index as u8 + 1))
            }
            fn show(&self) -> String {
                comport::name(Self::CHOICES, self.0).unwrap_or_default().into()
            }
        }
    )*};
}

serial_codes! {
    Parity = comport::PARITIES;
    StopBits = comport::STOP_BITS;
    FlowControl = comport::FLOW_CONTROLS;
}
