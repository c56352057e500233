//! bash neither unquotes the line for a completion nor quotes the answer, so both are done here.

/// What is still open at the cursor.
#[derive(Clone, Copy)]
enum Quote {
    None,
    Single,
    Double,
}

pub struct Line<'a> {
    /// The last is the one at the cursor, and may be empty.
    pub words: Vec<String>,
    /// The end of the last word, as typed. bash replaces only this, since it also breaks words at `=` and `:`.
    piece: &'a str,
    quote: Quote,
}

impl<'a> Line<'a> {
    pub fn read(line: &str, piece: &'a str) -> Self {
        // Two names that part at a quoted character leave its backslash alone at the end.
        let backslashes = line.len() - line.trim_end_matches('\\').len();
        let (line, piece) = match (line.strip_suffix('\\'), piece.strip_suffix('\\')) {
            (Some(line), Some(piece)) if backslashes % 2 == 1 => (line, piece),
            _ => (line, piece),
        };

        // Empty quotes make a word where none has begun.
        let endings = [
            ("''", Quote::None),
            ("'", Quote::Single),
            ("\"", Quote::Double),
        ];
        let (words, quote) = endings
            .into_iter()
            .find_map(|(end, quote)| Some((shlex::split(&format!("{line}{end}"))?, quote)))
            .unwrap_or((Vec::new(), Quote::None));
        Self {
            words,
            piece,
            quote,
        }
    }

    /// What makes the last word into `word`, if it begins so.
    pub fn replacement(&self, word: &str) -> Option<String> {
        let rest = word.strip_prefix(self.words.last()?)?;
        let mut text = self.piece.to_owned();
        for c in rest.chars() {
            let is_plain = !c.is_ascii() || c.is_ascii_alphanumeric() || "-_.,/:=@+%".contains(c);
            match (self.quote, c) {
                (Quote::None, _) if !is_plain => text.extend(['\\', c]),
                (Quote::Single, '\'') => text += r"'\''",
                (Quote::Double, '$' | '`' | '"' | '\\') => text.extend(['\\', c]),
                // Within double quotes, a backslash before it would stay.
                (Quote::Double, '!') => text += r#""\!""#,
                _ => text.push(c),
            }
        }

        // bash closes the quote by itself, unless the text seems to end with it already.
        match self.quote {
            Quote::Single if text.ends_with('\'') => text.push('\''),
            Quote::Double if text.ends_with('"') => text.push('"'),
            _ => {}
        }
        Some(text)
    }
}
