//! The 2741's spellings for keys that it lacks: a double quote and one more key (TIP User's Guide, section 6-C).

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
pub fn spelled(c: char) -> Option<char> {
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
