//! Command lines that must not be kept or quoted.

/// Login steps may spell out a password, however they are mistyped, and so may an address.
pub fn may_hold_a_secret(line: &str) -> bool {
    let line = line.to_lowercase();
    let has_steps = line.contains('{') && line.contains(['=', ':']) && line.contains(['"', '\'']);
    let names_login = line.split([' ', '=']).skip(1).any(|word| word == "login");
    has_steps
        || line.contains("expect")
        || holds_an_answer(&line)
        || names_login
        || line.replace('-', "_").contains("proxy_pass")
        || line.split(' ').any(has_password)
}

/// Whether `word` has the form `user:password@host`.
pub(super) fn has_password(word: &str) -> bool {
    word.rsplit_once('@')
        .is_some_and(|(user, _)| user.contains(':'))
}

/// Whether `text` has a login step's `send = …`.
pub(super) fn holds_an_answer(text: &str) -> bool {
    let is_send =
        |key: &str| key.trim_end().rsplit(|c: char| !c.is_alphabetic()).next() == Some("send");
    text.to_lowercase().split('=').rev().skip(1).any(is_send)
}
