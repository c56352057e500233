//! Styles and characters, spelled so that the user's terminal can show them.

use std::fmt::Write;

use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthChar;

use crate::abilities::{Abilities, Charset};
use crate::colour::{self, BRIGHT, Depth, NAMED};

const CSI: &str = "\x1b[";
/// The widest paper of a printing terminal.
const MAX_MOVE: usize = 132;
const ATTRIBUTES: [(Modifier, u8); 8] = [
    (Modifier::BOLD, 1),
    (Modifier::DIM, 2),
    (Modifier::ITALIC, 3),
    (Modifier::UNDERLINED, 4),
    (Modifier::SLOW_BLINK, 5),
    (Modifier::REVERSED, 7),
    (Modifier::HIDDEN, 8),
    (Modifier::CROSSED_OUT, 9),
];

/// What a colour is for, as the first of its SGR codes.
#[derive(Clone, Copy)]
enum Layer {
    Text = 30,
    Background = 40,
}

/// A named colour keeps its short code, since only that one is made bright by bold.
fn colour_code(layer: Layer, colour: Color) -> String {
    let base = layer as u8;
    match (colour, colour::number(colour)) {
        (Color::Rgb(red, green, blue), _) => format!("{};2;{red};{green};{blue}", base + 8),
        (Color::Indexed(index), _) => format!("{};5;{index}", base + 8),
        (_, Some(number @ ..BRIGHT)) => (base + number).to_string(),
        (_, Some(number)) => (base + 60 + number - BRIGHT).to_string(),
        (_, None) => (base + 9).to_string(),
    }
}

/// A cell's colours and attributes. The default is the terminal's plain text.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Pen {
    pub text: Color,
    pub background: Color,
    pub attributes: Modifier,
}

impl Pen {
    /// The SGR sequence that takes it up, whatever pen was held before.
    pub fn sequence(self, depth: Depth) -> String {
        let (text, background) = depth.reduce_pair(self.text, self.background);
        let mut attributes = self.attributes;
        // Only a colour that was named was meant to be brightened.
        if colour::number(self.text).is_none() && colour::fades_in_bold(text, background) {
            attributes.remove(Modifier::BOLD);
        }

        let mut sequence = format!("{CSI}0");
        for (attribute, code) in ATTRIBUTES {
            if attributes.contains(attribute) {
                let _ = write!(sequence, ";{code}");
            }
        }

        for (layer, colour) in [(Layer::Text, text), (Layer::Background, background)] {
            if colour != Color::Reset {
                let _ = write!(sequence, ";{}", colour_code(layer, colour));
            }
        }
        sequence + "m"
    }
}

/// Appends `text`, in as many cells as it would take in UTF-8.
pub fn encode(text: &str, charset: Charset, out: &mut Vec<u8>) {
    if charset == Charset::Utf8 || text.is_ascii() {
        return out.extend(text.bytes());
    }

    for c in text.chars() {
        let cells = c.width().unwrap_or(0);
        if let Some(byte) = look_alike(c) {
            out.push(byte);
        } else if let Some(bytes) = legacy_bytes(c, charset).filter(|it| it.len() == cells) {
            out.extend(bytes);
        } else {
            out.extend(std::iter::repeat_n(b'?', cells));
        }
    }
}

fn legacy_bytes(c: char, charset: Charset) -> Option<Vec<u8>> {
    let Charset::Legacy(encoding) = charset else {
        return None;
    };
    let text = c.to_string();
    let (bytes, _, is_missing) = encoding.encode(&text);

    // Windows-1252 has letters where a Latin-1 terminal has controls, such as CSI.
    let is_control = matches!(*bytes, [..0xa0]);
    (!is_missing && !is_control).then(|| bytes.into())
}

/// ASCII for lines, arrows and marks: the frame's, and the host's.
fn look_alike(c: char) -> Option<u8> {
    Some(match c {
        _ if c.is_ascii() => c as u8,
        '─' | '–' | '—' | '·' | '⎺' | '⎻' | '⎼' => b'-',
        '⎽' => b'_',
        '━' | '═' => b'=',
        '│' | '┃' | '║' => b'|',
        '\u{2500}'..='\u{257f}' => b'+',
        '\u{2580}'..='\u{259f}' => b'#',
        '←' | '‹' | '↵' => b'<',
        '→' | '›' => b'>',
        '↑' => b'^',
        '↓' => b'v',
        '●' | '•' | '◆' => b'*',
        '○' | '◌' => b'o',
        '…' => b'~',
        '‘' | '’' => b'\'',
        '“' | '”' => b'"',
        _ => return None,
    })
}

/// The bytes for a stream of text whose only escape sequences are whole CSI ones, as `Stripper::sanitize` leaves it.
pub fn stream(text: &str, abilities: Abilities) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    let mut parts = text.split(CSI);
    encode(
        parts.next().unwrap_or_default(),
        abilities.charset,
        &mut out,
    );

    for part in parts {
        let Some(end) = part.find(|c| ('@'..='~').contains(&c)) else {
            continue;
        };
        let (parameters, last, after) = (&part[..end], &part[end..=end], &part[end + 1..]);
        out.extend(sequence(parameters, last, abilities).bytes());
        encode(after, abilities.charset, &mut out);
    }
    out
}

fn sequence(parameters: &str, last: &str, abilities: Abilities) -> String {
    if abilities.is_dumb {
        let count = parameters.parse().unwrap_or(1).clamp(1, MAX_MOVE);
        return match last {
            "C" => " ".repeat(count),
            "D" => "\x08".repeat(count),
            _ => String::new(),
        };
    }
    if last != "m" || abilities.colours == Depth::True {
        return format!("{CSI}{parameters}{last}");
    }

    let codes = reduce_codes(parameters, abilities.colours);
    // With no code at all, it would be a reset.
    if codes.is_empty() {
        String::new()
    } else {
        format!("{CSI}{}m", codes.join(";"))
    }
}

/// SGR's parameters, with each colour reduced or left out.
fn reduce_codes(parameters: &str, depth: Depth) -> Vec<String> {
    let mut reduced = Vec::new();
    let mut codes = parameters.split(';');
    while let Some(code) = codes.next() {
        let number: u8 = code
            .split(':')
            .next()
            .and_then(|it| it.parse().ok())
            .unwrap_or(0);
        let colour = match number {
            30..=37 | 40..=47 => Some(NAMED[usize::from(number % 10)]),
            90..=97 | 100..=107 => Some(NAMED[usize::from(number % 10 + BRIGHT)]),
            39 | 49 => Some(Color::Reset),
            38 | 48 | 58 => extended_colour(code, &mut codes),
            _ => {
                reduced.push(code.into());
                continue;
            }
        };

        let layer = match number {
            30..=39 | 90..=97 => Layer::Text,
            // A terminal that lacks true colour has no coloured underlines.
            58 => continue,
            _ => Layer::Background,
        };
        if let Some(colour) = colour.filter(|_| depth != Depth::None) {
            reduced.push(colour_code(layer, depth.reduce(colour)));
        }
    }
    reduced
}

/// Reads `38;5;n` or `38;2;r;g;b`, or their forms with colons, where a colour space may come before the red (ITU T.416).
fn extended_colour<'a>(code: &'a str, rest: &mut impl Iterator<Item = &'a str>) -> Option<Color> {
    let mut fields: Vec<_> = code.split(':').skip(1).collect();
    if fields.is_empty() {
        let kind = rest.next()?;
        fields.push(kind);
        fields.extend(rest.take(if kind == "2" { 3 } else { 1 }));
    }

    let level = |text: &str| {
        if text.is_empty() {
            Some(0)
        } else {
            text.parse().ok()
        }
    };
    match fields[..] {
        ["5", index] => Some(Color::Indexed(level(index)?)),
        ["2", red, green, blue] | ["2", _, red, green, blue, ..] => {
            Some(Color::Rgb(level(red)?, level(green)?, level(blue)?))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::abilities::tests::variables;

    fn shown(text: &str, environment: &str) -> Vec<u8> {
        stream(text, Abilities::of(variables(environment), None))
    }

    #[test]
    fn a_named_colour_keeps_its_short_code() {
        let pen = Pen {
            text: Color::Black,
            background: Color::LightRed,
            attributes: Modifier::BOLD,
        };
        assert_eq!(pen.sequence(Depth::True), "\x1b[0;1;30;101m");
        assert_eq!(pen.sequence(Depth::None), "\x1b[0;1m");
    }

    #[test]
    fn text_stays_legible_in_sixteen_colours() {
        for (text, background, expected) in [
            // Bold would turn this black into grey on blue.
            (234, 75, "\x1b[0;30;104m"),
            // The nearest to olive is a yellow that is lost on white.
            (58, 231, "\x1b[0;1;30;107m"),
            (252, 234, "\x1b[0;1;37;40m"),
        ] {
            let pen = Pen {
                text: Color::Indexed(text),
                background: Color::Indexed(background),
                attributes: Modifier::BOLD,
            };
            assert_eq!(pen.sequence(Depth::Sixteen), expected);
        }
    }

    #[test]
    fn a_stream_keeps_only_the_colours_that_the_terminal_has() {
        let text = "\x1b[1;38;2;255;100;0;4ma\x1b[48:2::0:0:95mb\x1b[m\x1b[2D\x1b[K";
        for (environment, expected) in [
            ("COLORTERM=truecolor", text),
            (
                "TERM=xterm-256color",
                "\x1b[1;38;5;202;4ma\x1b[48;5;17mb\x1b[m\x1b[2D\x1b[K",
            ),
            ("TERM=xterm", "\x1b[1;91;4ma\x1b[44mb\x1b[m\x1b[2D\x1b[K"),
            ("NO_COLOR=1", "\x1b[1;4mab\x1b[m\x1b[2D\x1b[K"),
            ("TERM=dumb", "ab\x08\x08"),
        ] {
            assert_eq!(
                shown(text, environment),
                expected.as_bytes(),
                "{environment}"
            );
        }
    }

    #[test]
    fn characters_keep_their_width_and_never_become_controls() {
        let text = "┌─›é語œ\r\n";
        assert_eq!(shown(text, "TERM=vt100"), b"+->????\r\n");
        assert_eq!(shown(text, "LANG=fr_FR.ISO-8859-1"), b"+->\xe9???\r\n");
        assert_eq!(shown("語", "LANG=ja_JP.eucJP"), b"\xb8\xec");
    }
}
