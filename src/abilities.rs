//! What a user's terminal can show, as one plain value that is worked out from its environment variables.

use encoding_rs::Encoding;

use crate::colour::Depth;
use crate::system::tty;

/// Terminals whose names say nothing of their true colour, and whose COLORTERM is lost over ssh.
const TRUE_COLOUR_NAMES: [&str; 7] = [
    "direct",
    "truecolor",
    "kitty",
    "alacritty",
    "foot",
    "wezterm",
    "ghostty",
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Charset {
    #[default]
    Utf8,
    Ascii,
    /// ASCII, and the letters of another set, such as Latin-1.
    Legacy(&'static Encoding),
}

/// The default can do everything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Abilities {
    pub colours: Depth,
    pub charset: Charset,
    /// It knows no escape sequence.
    pub is_dumb: bool,
}

/// One of this process's own variables.
pub fn own_variable(name: &str) -> Option<String> {
    match tty::known_variable(name) {
        Some(value) => Some(value.into()),
        None => std::env::var_os(name).map(|value| value.to_string_lossy().into()),
    }
}

impl Abilities {
    /// `colours` is the user's word, which wins over the guess and over NO_COLOR.
    pub fn of(variable: impl Fn(&str) -> Option<String>, colours: Option<Depth>) -> Self {
        let value = |name: &str| variable(name).unwrap_or_default().to_lowercase();
        let term = value("TERM");
        let is_dumb = term == "dumb";

        let locales = ["LC_ALL", "LC_CTYPE", "LANG"].map(value);
        let locale = locales.iter().find(|locale| !locale.is_empty());
        let charset = match locale.map_or(Charset::Utf8, |locale| charset_of(locale)) {
            Charset::Utf8 if is_vt(&term) => Charset::Ascii,
            named => named,
        };

        let colours = match colours {
            _ if is_dumb => Depth::None,
            Some(chosen) => chosen,
            None => guess_depth(&term, value),
        };
        Self {
            colours,
            charset,
            is_dumb,
        }
    }
}

/// One of DEC's, such as vt100. GNOME's `vte` is not.
fn is_vt(term: &str) -> bool {
    term.strip_prefix("vt")
        .is_some_and(|model| model.starts_with(|c: char| c.is_ascii_digit()))
}

fn guess_depth(term: &str, value: impl Fn(&str) -> String) -> Depth {
    let is_monochrome = is_vt(term) || term.ends_with("-m") || term.ends_with("-mono");
    if is_monochrome || !value("NO_COLOR").is_empty() {
        return Depth::None;
    }

    let is_said = matches!(&*value("COLORTERM"), "truecolor" | "24bit");
    let is_known = TRUE_COLOUR_NAMES.iter().any(|name| term.contains(name));
    let is_windows_console = cfg!(windows) && term.is_empty();
    // xterm has 256 colours, though its TERM does not say so.
    let is_xterm_itself = term == "xterm" && !value("XTERM_VERSION").is_empty();
    // GNU screen passes on the COLORTERM of the terminal that it started in, but not that terminal's colours.
    let is_in_screen = !value("STY").is_empty();

    match term {
        "ansi" | "cons25" => Depth::Eight,
        "linux" => Depth::Sixteen,
        _ if (is_said || is_known || is_windows_console) && !is_in_screen => Depth::True,
        _ if term.contains("256") || is_xterm_itself => Depth::Indexed,
        _ => Depth::Sixteen,
    }
}

/// A locale is `language_PLACE.charset@variant`. One that names no set, such as a container's `C`, is taken for UTF-8.
fn charset_of(locale: &str) -> Charset {
    let Some((_, rest)) = locale.split_once('.') else {
        return Charset::Utf8;
    };
    let name = rest.split('@').next().unwrap_or(rest);
    // The WHATWG's labels take these for Windows-1252.
    if name.contains("ascii") || name.starts_with("ansi") {
        return Charset::Ascii;
    }

    let label = name
        .replace("eucjp", "euc-jp")
        .replace("euckr", "euc-kr")
        .replace("koi8r", "koi8-r");
    match Encoding::for_label(label.as_bytes()) {
        Some(encoding) if encoding.output_encoding() == encoding_rs::UTF_8 => Charset::Utf8,
        Some(encoding) if encoding.is_ascii_compatible() => Charset::Legacy(encoding),
        _ => Charset::Ascii,
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// An environment of `NAME=value` words.
    pub fn variables(words: &str) -> impl Fn(&str) -> Option<String> {
        move |name| {
            words
                .split(' ')
                .find_map(|word| Some(word.strip_prefix(name)?.strip_prefix('=')?.into()))
        }
    }

    #[test]
    fn the_colours_are_guessed() {
        for (words, depth) in [
            ("TERM=xterm-256color COLORTERM=truecolor", Depth::True),
            ("TERM=xterm-kitty", Depth::True),
            ("TERM=xterm-256color NO_COLOR=", Depth::Indexed),
            (
                "TERM=screen-256color COLORTERM=truecolor STY=1.a",
                Depth::Indexed,
            ),
            ("TERM=vte-256color", Depth::Indexed),
            ("TERM=xterm XTERM_VERSION=XTerm(379)", Depth::Indexed),
            ("TERM=xterm", Depth::Sixteen),
            ("TERM=ansi", Depth::Eight),
            ("TERM=vt220 COLORTERM=truecolor", Depth::None),
            ("TERM=xterm-256color NO_COLOR=1", Depth::None),
        ] {
            assert_eq!(
                Abilities::of(variables(words), None).colours,
                depth,
                "{words}"
            );
        }
    }

    #[test]
    fn the_users_word_wins_but_on_a_dumb_terminal() {
        let colours = |words| Abilities::of(variables(words), Some(Depth::True)).colours;
        assert_eq!(colours("TERM=vt100 NO_COLOR=1"), Depth::True);
        assert_eq!(colours("TERM=dumb"), Depth::None);
    }

    #[test]
    fn the_character_set_is_the_locales() {
        for (words, charset) in [
            ("LANG=C", Charset::Utf8),
            ("LANG=en_US.utf8", Charset::Utf8),
            ("LANG=C.UTF-8 TERM=vt100", Charset::Ascii),
            ("LANG=en_US.US-ASCII", Charset::Ascii),
            (
                "LANG=C.UTF-8 LC_ALL=ja_JP.eucJP",
                Charset::Legacy(encoding_rs::EUC_JP),
            ),
            (
                "LC_ALL= LANG=de_DE.ISO-8859-15@euro",
                Charset::Legacy(encoding_rs::ISO_8859_15),
            ),
        ] {
            assert_eq!(
                Abilities::of(variables(words), None).charset,
                charset,
                "{words}"
            );
        }
    }
}
