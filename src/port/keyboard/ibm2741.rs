//! The 2741's spellings for keys that it lacks: a double quote and one more key (TIP User's Guide, section 6-C).

use crate::screen::key::Key;

const SPELLINGS: [(char, char); 26] = [
    ('"', '"'),
    ('P', '\0'),
    ('K', '\x1b'),
    ('L', '\x1c'),
    ('M', '\x1d'),
    ('N', '\x1e'),
    ('O', '\x1f'),
    ('D', '\x7f'),
    ('=', '#'),
    ('&', '$'),
    ('?', '%'),
    ('$', '&'),
    (',', '\''),
    ('<', '('),
    ('>', ')'),
    ('(', '<'),
    (')', '>'),
    ('+', '@'),
    ('B', '['),
    ('/', '\\'),
    ('E', ']'),
    ('!', '^'),
    ('*', '`'),
    ('6', '{'),
    ('V', '|'),
    ('9', '}'),
];

/// What a double quote and then `c` stand for.
fn spelled(c: char) -> Option<char> {
    match c {
        'a'..='z' => Some(char::from(c as u8 & 0x1f)),
        '_' => Some('~'),
        '±' => Some('_'),
        _ => SPELLINGS
            .iter()
            .find(|&&(second, _)| second == c)
            .map(|&(_, meant)| meant),
    }
}

#[derive(Debug, Default)]
pub struct Speller {
    is_after_quote: bool,
}

pub enum Spelled {
    Key(Key),
    /// The quote, which needs one more key.
    Unfinished,
    Unknown,
}

impl Speller {
    pub fn spell(&mut self, key: Key) -> Spelled {
        if std::mem::take(&mut self.is_after_quote) {
            let meant = key.character().and_then(spelled);
            return meant.map_or(Spelled::Unknown, |c| Spelled::Key(Key::typing(c)));
        }
        self.is_after_quote = key.character() == Some('"');
        if self.is_after_quote {
            Spelled::Unfinished
        } else {
            Spelled::Key(key)
        }
    }
}
