//! An abbreviation that ran a command in the first release must run that command for ever.

use super::parse::{Grammar, parse};

const ABBREVIATIONS: &str = include_str!("../../tests/released/fixtures/abbreviations.txt");
/// No word of a command starts like this.
const ARGUMENT: &str = "15";

/// Every line that a pattern such as `S[end] BRE[ak]` stands for.
fn expand(pattern: &str) -> Vec<String> {
    let mut lines = vec![String::new()];

    for word in pattern.split(' ') {
        let (needed, optional) = word
            .trim_end_matches(']')
            .split_once('[')
            .unwrap_or((word, ""));
        let mut longer = Vec::new();
        for line in &lines {
            for length in 0..=optional.len() {
                longer.push(format!("{line}{needed}{} ", &optional[..length]));
            }
        }
        lines = longer;
    }

    lines
}

fn check(grammar: Grammar, letter: char) {
    let mut changed = Vec::new();

    for row in ABBREVIATIONS
        .lines()
        .filter(|row| !row.is_empty() && !row.starts_with('#'))
    {
        let fields: Vec<&str> = row.split('|').map(str::trim).collect();
        let [name, grammars, typed, pattern] = fields[..] else {
            panic!("expected four fields: {row}")
        };
        if !grammars.contains(letter) {
            continue;
        }

        let arguments: &[&str] = match typed {
            "bare" => &[""],
            "argument" => &[ARGUMENT],
            "both" => &["", ARGUMENT],
            _ => panic!("expected bare, argument or both: {row}"),
        };
        for words in expand(pattern) {
            for &argument in arguments {
                let line = format!("{words}{argument}");
                let found = parse(&line, grammar)
                    .ok()
                    .map(|parsed| (parsed.command.name(), parsed.argument));
                if found != Some((name, argument)) {
                    changed.push(format!(
                        "'{}' ran {name}, and now runs {found:?}",
                        line.trim()
                    ));
                }
            }
        }
    }

    assert!(
        changed.is_empty(),
        "in {grammar:?}:\n{}",
        changed.join("\n")
    );
}

#[test]
fn a_pattern_stands_for_every_combination_of_prefixes() {
    assert_eq!(
        expand("A[b] C D[e]"),
        ["A C D ", "A C De ", "Ab C D ", "Ab C De "]
    );
}

#[test]
fn after_the_escape_key() {
    check(Grammar::Full, 'F');
}

#[test]
fn after_the_intercept_character_with_a_host() {
    check(Grammar::TipOnly, 'O');
}

#[test]
fn after_the_intercept_character_with_no_host() {
    check(Grammar::TipFirst, 'T');
}

#[test]
fn as_the_classic_tip() {
    check(Grammar::Classic, 'C');
}
