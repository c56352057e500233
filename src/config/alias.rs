//! Aliases: short words that stand for the start of an edited line.

use std::collections::BTreeMap;

use super::values::Value;

#[derive(Clone, Debug, Default)]
pub struct Aliases(BTreeMap<String, String>);

impl Aliases {
    /// What to send for `line`, if it starts with an alias. The result is not looked up again, so nothing can loop.
    pub fn expand(&self, line: &str) -> Option<String> {
        let (name, rest) = line.split_once(' ').unwrap_or((line, ""));
        let mut template = self.0.get(name)?.chars().peekable();
        let rest = rest.trim_start_matches(' ');

        let mut text = String::new();
        let mut has_placed_words = false;
        while let Some(c) = template.next() {
            match template.next_if(|next| c == '$' && matches!(next, '$' | '*' | '1'..='9')) {
                Some('*') => {
                    text += rest;
                    has_placed_words = true;
                }
                Some(digit @ '1'..='9') => {
                    text.extend(rest.split_whitespace().nth(digit as usize - '1' as usize));
                    has_placed_words = true;
                }
                // CR stands for Enter.
                _ if c == '\n' => text.push('\r'),
                _ => text.push(c),
            }
        }

        if !has_placed_words && !rest.is_empty() {
            text.extend([" ", rest]);
        }
        Some(text)
    }
}

impl Value for Aliases {
    fn parse(text: &str) -> Result<Self, String> {
        let table = BTreeMap::<String, String>::parse(text)?;
        match table
            .keys()
            .find(|name| name.is_empty() || name.contains(char::is_whitespace))
        {
            Some(name) => Err(format!("'{name}' cannot be an alias, which is one word")),
            None => Ok(Self(table)),
        }
    }

    fn show(&self) -> String {
        self.0.show()
    }
}

#[test]
fn the_words_after_an_alias_are_placed_or_follow() {
    let aliases =
        Aliases::parse(r#"{ g = "give $2 to $1", s = "say $*!", k = "k $$5", r = "n\ne" }"#)
            .unwrap();
    for (line, sent) in [
        ("g Ann  axe", Some("give axe to Ann")),
        ("g", Some("give  to ")),
        ("s a  $1", Some("say a  $1!")),
        ("k rat", Some("k $5 rat")),
        ("r", Some("n\re")),
        ("kiss k", None),
        (" k", None),
    ] {
        assert_eq!(aliases.expand(line).as_deref(), sent);
    }
    assert!(
        Aliases::parse("{ 'a b' = 'c' }")
            .unwrap_err()
            .contains("one word")
    );
}
