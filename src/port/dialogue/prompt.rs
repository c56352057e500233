//! What the host's last words ask for: its prompt, and whether that is for a secret.

use crate::screen::Screen;
use crate::screen::line::{LineNumber, Point};

const SECRET_WORDS: [&str; 17] = [
    "pass",
    "password",
    "passwords",
    "passwd",
    "passphrase",
    "passcode",
    "passkey",
    "secret",
    "key",
    "pin",
    "kennwort",
    "passwort",
    "passe",
    "contraseña",
    "senha",
    "wachtwoord",
    "пароль",
];
/// In scripts that put no spaces between words.
const SECRET_PHRASES: [&str; 5] = ["密码", "密碼", "口令", "パスワード", "비밀번호"];
const COLONS: [char; 2] = [':', '：'];
/// A question ends in one of these. So does a router's prompt, whose name may be `key-server`.
const OTHER_ENDS: [char; 3] = ['>', '?', '='];
/// A line that ends in one of these is a prompt of its own, and no log line.
const PROMPT_ENDS: [char; 7] = [':', '：', '>', '?', '#', '$', '%'];
/// How far a console's log lines may push a prompt from the cursor.
const MAX_LOG_ROWS: usize = 24;

/// The host's line, up to the cursor.
pub fn line_before_cursor(screen: &Screen) -> String {
    let cursor = screen.cursor();
    let start = screen.whole_line(cursor.line).start;
    screen.text_in(&(start..cursor)).trim_end().into()
}

fn asks_for_secret(prompt: &str) -> bool {
    let prompt = prompt.to_lowercase();
    let is_secret = |word: &str| SECRET_WORDS.contains(&word);
    let has_phrase = SECRET_PHRASES.iter().any(|phrase| prompt.contains(phrase));

    if prompt.ends_with(COLONS) {
        has_phrase || prompt.split(|c: char| !c.is_alphabetic()).any(is_secret)
    } else if let Some(question) = prompt.strip_suffix(OTHER_ENDS) {
        has_phrase || question.split_whitespace().any(is_secret)
    } else {
        false
    }
}

fn last_character(screen: &Screen) -> Option<char> {
    screen.behind_cursor().find(|c| !c.is_whitespace())
}

pub fn is_at_secret_prompt(screen: &Screen) -> bool {
    // This spares most keys the copying of a line. A blank row may be the end of a prompt that wrapped.
    let may_be_prompt =
        last_character(screen).is_none_or(|c| PROMPT_ENDS.contains(&c) || OTHER_ENDS.contains(&c));
    may_be_prompt && asks_for_secret(&line_before_cursor(screen))
}

/// Whether the host has asked for a secret since the row of the last Enter, and then written log lines.
pub fn has_buried_secret_prompt(screen: &Screen, last_enter: Option<LineNumber>) -> bool {
    let cursor = screen.cursor();
    let after_enter = last_enter.map(|line| line + 1).unwrap_or_default();
    let is_at_new_prompt = last_character(screen).is_some_and(|c| PROMPT_ENDS.contains(&c));
    if is_at_new_prompt || cursor.line < after_enter {
        return false;
    }

    let from = Point {
        line: after_enter.max(cursor.line - MAX_LOG_ROWS),
        column: 0,
    };
    let text = screen.text_in(&(from..cursor));
    // A log line may start on the prompt's own row.
    let starts_with_question = |line: &str| {
        line.split_inclusive(PROMPT_ENDS)
            .next()
            .is_some_and(asks_for_secret)
    };
    text.to_lowercase().contains("password:")
        || text
            .lines()
            .any(|line| asks_for_secret(line) || starts_with_question(line))
}

#[test]
fn a_secret_is_known_by_whole_words() {
    for prompt in [
        "Password:",
        "Password>",
        "[sudo] password for joe:",
        "Enter PIN2:",
        "Kennwort:",
        "密码：",
        "Secret?",
    ] {
        assert!(asks_for_secret(prompt), "{prompt}");
    }
    for prompt in [
        "Ping address:",
        "Keyboard layout:",
        "Bypass:",
        "key-server>",
        "sw(config-key)#",
        "password changed",
    ] {
        assert!(!asks_for_secret(prompt), "{prompt}");
    }
}
