//! Keys: their names, and the bytes that an xterm sends for them.

use std::fmt;
use std::str::FromStr;

use alacritty_terminal::term::TermMode;
pub use crossterm::event::{KeyCode, KeyModifiers};

use super::Screen;

const NAMES: [(&str, KeyCode); 18] = [
    ("Enter", KeyCode::Enter),
    ("Tab", KeyCode::Tab),
    ("BackTab", KeyCode::BackTab),
    ("Esc", KeyCode::Esc),
    ("Space", KeyCode::Char(' ')),
    ("Backspace", KeyCode::Backspace),
    ("Delete", KeyCode::Delete),
    ("Insert", KeyCode::Insert),
    ("Home", KeyCode::Home),
    ("End", KeyCode::End),
    ("PageUp", KeyCode::PageUp),
    ("PageDown", KeyCode::PageDown),
    ("Up", KeyCode::Up),
    ("Down", KeyCode::Down),
    ("Left", KeyCode::Left),
    ("Right", KeyCode::Right),
    ("Return", KeyCode::Enter),
    ("Escape", KeyCode::Esc),
];
const MODIFIERS: [(&str, KeyModifiers); 3] = [
    ("Ctrl", KeyModifiers::CONTROL),
    ("Alt", KeyModifiers::ALT),
    ("Shift", KeyModifiers::SHIFT),
];

/// A key in one spelling, so that equal keys compare equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Key {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

impl Key {
    /// F1 to F20 as `ESC [ n ~`. An xterm sends letters for the first four.
    pub const FUNCTION_NUMBERS: [u8; 20] = [
        11, 12, 13, 14, 15, 17, 18, 19, 20, 21, 23, 24, 25, 26, 28, 29, 31, 32, 33, 34,
    ];

    pub fn new(code: KeyCode, modifiers: KeyModifiers) -> Self {
        let mut modifiers =
            modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT | KeyModifiers::SHIFT);
        let shifted = modifiers.contains(KeyModifiers::SHIFT);
        let code = match code {
            // crossterm names the codes 28 to 31 after the digit keys that also send them.
            KeyCode::Char(c @ '4'..='7') if modifiers.contains(KeyModifiers::CONTROL) => {
                KeyCode::Char(char::from(c as u8 - b'4' + b'\\'))
            }
            KeyCode::Char(c) if modifiers.contains(KeyModifiers::CONTROL) => {
                KeyCode::Char(c.to_ascii_lowercase())
            }
            KeyCode::Char(c) if shifted => KeyCode::Char(c.to_ascii_uppercase()),
            KeyCode::Tab if shifted => KeyCode::BackTab,
            other => other,
        };
        if matches!(code, KeyCode::Char(_) | KeyCode::BackTab) {
            modifiers.remove(KeyModifiers::SHIFT);
        }
        Self { code, modifiers }
    }

    pub fn plain(code: KeyCode) -> Self {
        Self::new(code, KeyModifiers::NONE)
    }

    /// The key that types `c`.
    pub fn typing(c: char) -> Self {
        match c {
            '\r' => Self::plain(KeyCode::Enter),
            '\t' => Self::plain(KeyCode::Tab),
            '\x1b' => Self::plain(KeyCode::Esc),
            '\x7f' => Self::plain(KeyCode::Backspace),
            '\0' => Self::new(KeyCode::Char(' '), KeyModifiers::CONTROL),
            '\x01'..='\x1f' => Self::new(
                KeyCode::Char(char::from(c as u8 + 0x40)),
                KeyModifiers::CONTROL,
            ),
            _ => Self::plain(KeyCode::Char(c)),
        }
    }

    /// The one character that the key types, if it is that simple.
    pub fn character(self) -> Option<char> {
        if self.modifiers.contains(KeyModifiers::ALT) {
            return None;
        }

        let control = self.modifiers.contains(KeyModifiers::CONTROL);
        match self.code {
            KeyCode::Char(' ') if control => Some('\0'),
            KeyCode::Char(c @ ('@'..='_' | 'a'..='z')) if control => {
                Some(char::from(c as u8 & 0x1f))
            }
            KeyCode::Char(c) => Some(c),
            KeyCode::Enter => Some('\r'),
            KeyCode::Tab => Some('\t'),
            KeyCode::Esc => Some('\x1b'),
            KeyCode::Backspace => Some('\x7f'),
            _ => None,
        }
    }

    pub fn printable(self) -> Option<char> {
        self.character().filter(|c| !c.is_control())
    }

    /// What the key sends to the host that `screen` shows. Empty for a key that an xterm does not send.
    pub fn encode(self, screen: &Screen) -> String {
        // The keypad's `ESC O x` comes as Alt-O and a letter. A VT52 sends `ESC ? x`.
        let is_vt52 = screen.emulator.modes.is_vt52;
        let starts_keypad_key = self == Self::new(KeyCode::Char('O'), KeyModifiers::ALT);
        if is_vt52 && starts_keypad_key && screen.wants_application_keypad() {
            return "\x1b?".into();
        }

        let without_alt = Self {
            modifiers: self.modifiers - KeyModifiers::ALT,
            ..self
        };
        if let Some(c) = without_alt.character() {
            return if without_alt == self {
                c.into()
            } else {
                format!("\x1b{c}")
            };
        }

        let weights = [
            (KeyModifiers::SHIFT, 1),
            (KeyModifiers::ALT, 2),
            (KeyModifiers::CONTROL, 4),
        ];
        let held: u8 = weights
            .iter()
            .filter(|(it, _)| self.modifiers.contains(*it))
            .map(|(_, weight)| weight)
            .sum();

        let letter = |letter: char, application: bool| match held {
            _ if is_vt52 => format!("\x1b{letter}"),
            0 if application => format!("\x1bO{letter}"),
            0 => format!("\x1b[{letter}"),
            _ => format!("\x1b[1;{}{letter}", held + 1),
        };
        let cursor = |last| letter(last, screen.mode().contains(TermMode::APP_CURSOR));
        let number = |n: u8| {
            if held == 0 {
                format!("\x1b[{n}~")
            } else {
                format!("\x1b[{n};{}~", held + 1)
            }
        };

        let is_for_board = screen.dialect().has_board_keys;
        match self.code {
            KeyCode::End if is_for_board => "\x1b[K".into(),
            KeyCode::PageUp if is_for_board => "\x1b[V".into(),
            KeyCode::PageDown if is_for_board => "\x1b[U".into(),
            KeyCode::Insert if is_for_board => "\x1b[@".into(),
            KeyCode::Up => cursor('A'),
            KeyCode::Down => cursor('B'),
            KeyCode::Right => cursor('C'),
            KeyCode::Left => cursor('D'),
            KeyCode::KeypadBegin => cursor('E'),
            KeyCode::End => cursor('F'),
            KeyCode::Home => cursor('H'),
            KeyCode::BackTab => letter('Z', false),
            KeyCode::Insert => number(2),
            KeyCode::Delete => number(3),
            KeyCode::PageUp => number(5),
            KeyCode::PageDown => number(6),
            KeyCode::F(n @ 1..=4) => letter(char::from(b'P' + n - 1), true),
            KeyCode::F(n @ 5..=20) => number(Self::FUNCTION_NUMBERS[usize::from(n - 1)]),
            _ => String::new(),
        }
    }
}

impl FromStr for Key {
    type Err = String;

    /// Reads `x`, `f5`, `ctrl-]`, `^]`, `alt-shift-left` and the like. Case matters only in a bare letter.
    fn from_str(text: &str) -> Result<Self, String> {
        let (mut modifiers, mut rest) = (KeyModifiers::NONE, text);
        if let Some(after) = text.strip_prefix('^').filter(|after| !after.is_empty()) {
            modifiers = KeyModifiers::CONTROL;
            rest = after;
        }
        while let Some((word, after)) = rest.split_once(['-', '+'])
            && let Some((_, modifier)) = MODIFIERS
                .iter()
                .find(|(name, _)| name.eq_ignore_ascii_case(word))
        {
            modifiers |= *modifier;
            rest = after;
        }

        let named = NAMES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(rest))
            .map(|&(_, code)| code);
        let function = rest
            .strip_prefix(['f', 'F'])
            .and_then(|n| n.parse().ok())
            .filter(|n| (1..=24).contains(n));

        match (rest.parse::<char>(), named.or(function.map(KeyCode::F))) {
            (Ok(c), _) if c.is_control() => Ok(Self::typing(c)),
            (Ok(c), _) if modifiers.is_empty() => Ok(Self::typing(c)),
            (Ok(c), _) => {
                // A terminal sends Ctrl-i as Tab, Ctrl-m as Enter and Ctrl-[ as Esc.
                let key = Self::new(KeyCode::Char(c.to_ascii_lowercase()), modifiers);
                Ok(key
                    .character()
                    .filter(|c| c.is_control())
                    .map_or(key, Self::typing))
            }
            (_, Some(code)) => Ok(Self::new(code, modifiers)),
            _ => Err(format!(
                "'{text}' is not a key; keys are written like f5, ctrl-t, alt-x or shift-pageup"
            )),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (name, modifier) in MODIFIERS {
            if self.modifiers.contains(modifier) {
                write!(f, "{name}-")?;
            }
        }
        match (NAMES.iter().find(|(_, code)| *code == self.code), self.code) {
            (Some((name, _)), _) => f.write_str(name),
            (_, KeyCode::Char(c @ 'A'..='Z')) if !self.modifiers.is_empty() => {
                write!(f, "Shift-{}", c.to_ascii_lowercase())
            }
            (_, code) => code.fmt(f),
        }
    }
}
