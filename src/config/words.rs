//! The general patterns for a secret's prompt, and for what a host says of a login.

use std::sync::LazyLock;

use super::pattern::Pattern;

/// What is no Latin or Cyrillic letter. Unicode's own class of letters is much slower to compile.
const GAP: &str = "[^A-Za-zÀ-ÖØ-öø-ɏЀ-ӿ]";

/// Any of `words`, whole and in any case.
fn whole(words: &str) -> String {
    format!("(^|{GAP})(?i:{words})({GAP}|$)")
}

pub static SECRET_PROMPT: LazyLock<Pattern> = LazyLock::new(|| {
    let word = "(?i:pass(words?|wd|phrase|code|key|wort|e)?|secret|key|pin|kennwort|contraseña|senha|wachtwoord|пароль)";
    let before_colon = format!("(^|{GAP}){word}({GAP}.*)?[:：]$");
    // A router's prompt ends so too, and its name may be `key-server`. Only blanks part the words here.
    let in_question = format!(r"(^|\s){word}(\s.*)?[>?=]$");
    // These scripts put no spaces between words.
    let phrase = "(密码|密碼|口令|パスワード|비밀번호).*[:：>?=]$";
    Pattern::trusted(&format!("{before_colon}|{in_question}|{phrase}"))
});

/// A shell's prompt may name the user, as in `user@host:~$`.
pub static LOGIN_CREDENTIAL: LazyLock<Pattern> =
    LazyLock::new(|| Pattern::trusted(r"(?is)(name|user|ogin|assw)(.*[^#$%])?\z"));

pub static LOGIN_PROMPT: LazyLock<Pattern> =
    LazyLock::new(|| Pattern::trusted(r"(?i)(^|\s)(login|username|name|user|password)\s*[:>?]$"));

/// A subject and a failure, in either order.
pub static LOGIN_REFUSAL: LazyLock<Pattern> = LazyLock::new(|| {
    let subject = "(?i:log(in|on)?|passwords?|secrets?|auth(entication|orization)?|access|user(name)?|account)";
    let failure = "(?i:fail(ed|ure)?|incorrect|invalid|denied|wrong|bad|rejected|refused|unsuccessful|mismatch|locked|error|unknown|not)";
    let between = format!("{GAP}(.*{GAP})?");
    Pattern::trusted(&format!(
        "(^|{GAP})({subject}{between}{failure}|{failure}{between}{subject})({GAP}|$)"
    ))
});

/// A banner's warning, or a count of the failures of the past.
pub static LOGIN_WARNING: LazyLock<Pattern> =
    LazyLock::new(|| Pattern::trusted(&whole("will|may|if|last|since|unauthori[sz]ed|prohibited")));

pub static LOGIN_WELCOME: LazyLock<Pattern> =
    LazyLock::new(|| Pattern::trusted("(?i)welcome|last login|logged in"));

pub static LOGIN_DOUBT: LazyLock<Pattern> =
    LazyLock::new(|| Pattern::trusted(&whole("not?|sorry|already|again")));

#[test]
fn each_pattern_knows_its_words_and_no_others() {
    let check = |pattern: &Pattern, known: &[&str], others: &[&str]| {
        for line in known {
            assert!(pattern.is_match(line), "{line}");
        }
        for line in others {
            assert!(!pattern.is_match(line), "{line}");
        }
    };

    check(
        &SECRET_PROMPT,
        &[
            "Password:",
            "Password>",
            "[sudo] password for joe:",
            "Enter PIN2:",
            "Kennwort:",
            "密码：",
            "Secret?",
            "ПАРОЛЬ:",
            "Mot de passe :",
            "api_key:",
        ],
        &[
            "Ping address:",
            "Keyboard layout:",
            "Bypass:",
            "key-server>",
            "sw(config-key)#",
            "password changed",
            "Passé:",
        ],
    );
    check(
        &LOGIN_CREDENTIAL,
        &["ogin:", "assword", "Your name?"],
        &["user@host:~$", "Code:"],
    );
    check(
        &LOGIN_PROMPT,
        &["box login:", "Username>", "Name ?"],
        &["hostname:", "login: joe"],
    );
    check(
        &LOGIN_REFUSAL,
        &["% Login invalid", "Bad user name or password"],
        &["blog error", "login failover"],
    );
    check(&LOGIN_WARNING, &["Last failed login"], &["Mayday"]);
    check(&LOGIN_WELCOME, &["You are logged in."], &["Goodbye"]);
    check(&LOGIN_DOUBT, &["Not logged in"], &["Welcome to the north"]);
}
