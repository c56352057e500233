//! Tab, pressed in real shells.

use crate::filter::{outcome, piped};
use crate::support::*;

/// Any part of it that a shell ran would make the file `ran`.
const ODD_NAME: &str = r#"odd $(>ran) `>ran`; (>ran) a:b\ * "it's"!"#;

/// A home with a host book, and `bin/teletip`, which passes on a script's question and prints any other words.
fn home() -> Home {
    use std::os::unix::fs::PermissionsExt;

    let home = Home::new();
    let book = format!(
        "[hosts.zebra]\naddress = '192.0.2.1'\ngroups = ['lab']\n[hosts.{ODD_NAME:?}]\naddress = '192.0.2.2'"
    );
    home.write("book.toml", book);
    std::fs::create_dir(home.path("bin")).unwrap();
    home.write(
        "bin/teletip",
        format!(
            "#!/bin/sh\n[ \"$1\" = completions ] && exec '{TELETIP}' \"$@\"\nshift 2; printf '<%s>' \"$@\"; echo\n"
        ),
    );
    std::fs::set_permissions(home.path("bin/teletip"), PermissionsExt::from_mode(0o755)).unwrap();
    home
}

fn completes_in(shell: &str, arguments: &[&str], set_up: &str) {
    let home = home();
    let terminal = Terminal::run(&home, shell, arguments);
    terminal.types(&format!("{set_up}; printf '%s-%s\\n' set up\r"));
    terminal.shows("set-up");

    for (keys, wanted) in [
        ("ze\t23", "<zebra><23>"),
        ("ru\t--gr\tl\t", "<run><--group><lab>"),
        ("--group=l\t", "<--group=lab>"),
        ("--set profi\tcis\t", "<--set><profile=cisco-ios>"),
        ("import boo\t", "<import><book.toml>"),
        ("--trace=boo\t", "<--trace=book.toml>"),
        ("man b\t", "<man><bin"),
        ("open od\t", &format!("<open><{ODD_NAME}>")),
        ("probe 'od\t", &format!("<probe><{ODD_NAME}>")),
        ("tap \"od\t", &format!("<tap><{ODD_NAME}>")),
    ] {
        terminal.types(&format!("teletip --config book.toml {keys}\r"));
        terminal.shows(wanted);
    }
    assert!(!home.path("ran").exists());
}

#[test]
#[ignore = "needs bash 4 or later"]
fn bash() {
    let set_up = "PATH=~/bin:$PATH; source <(teletip completions bash)";
    completes_in("bash", &["--norc"], set_up);
}

#[test]
#[ignore = "needs zsh"]
fn zsh() {
    let set_up =
        "PATH=~/bin:$PATH; autoload compinit; compinit -u; source <(teletip completions zsh)";
    completes_in("zsh", &["-f"], set_up);
}

#[test]
#[ignore = "needs zsh"]
fn zsh_from_a_file() {
    let set_up = "PATH=~/bin:$PATH; teletip completions zsh > bin/_teletip; fpath+=~/bin; autoload compinit; compinit -u";
    completes_in("zsh", &["-f"], set_up);
}

#[test]
#[ignore = "needs fish"]
fn fish() {
    let set_up = "set -p PATH ~/bin; teletip completions fish | source";
    completes_in("fish", &["--no-config"], set_up);
}

#[test]
fn a_running_session_and_its_tabs_are_offered() {
    let home = Home::new();
    let (terminal, _host) = home.connect("");
    terminal.command("rename closet");
    let offers = |line| outcome(piped(&home, &format!("completions fish -- {line}"), "")).1;

    assert_eq!(offers("teletip attach w"), "words\nwindow-1\t\n");
    until(
        || offers("teletip ctl send c"),
        |answer| answer.starts_with("words\ncloset\t127.0.0.1:"),
    );
    assert_eq!(offers("teletip ctl --session other send c"), "words\n");
}

#[test]
fn the_other_shells_get_the_subcommands_and_flags() {
    for words in ["completions elvish", "completions powershell"] {
        let script = outcome(piped(&Home::new(), words, "")).1;
        assert!(script.contains("--classic") && script.contains("attach"));
    }
}
