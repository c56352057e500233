//! The settings that describe a host's words, and their general defaults.

use std::sync::{Arc, LazyLock, OnceLock};

use regex::Regex;

use super::values::Value;
use crate::screen::matcher;

pub static PAGER: LazyLock<Pattern> = LazyLock::new(|| {
    Pattern::trusted(
        r"(?i)<?-{2,} ?\(?more\b[^-]*(-{2,}>?|$).*|-- \[Q quit.*|press (any key|<?space(bar)?>?) (to continue|for more).*",
    )
});
pub static ERRORS: LazyLock<Pattern> = LazyLock::new(|| {
    Pattern::trusted(
        r"(?i)^\s*(% ?)?(\[\w+\] )?(error:|syntax error|(invalid|unknown|unrecognized|incomplete|ambiguous|bad) (input|command))|: (command )?not found$",
    )
});
/// A syslog's date, an ISO date, a kernel's uptime, and Cisco's tag.
pub static LOG_LINES: LazyLock<Pattern> = LazyLock::new(|| {
    Pattern::trusted(
        r"[*.%]?[A-Z][a-z]{2} +[0-9]+ ([0-9]{4} )?[0-9]{2}:[0-9]{2}:[0-9]{2}|[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}[ T][0-9]{2}:[0-9]{2}|\[ *[0-9]+\.[0-9]+\] |([0-9:.]+: )?%[A-Z0-9_-]+-[0-7]-[A-Z]",
    )
});

/// A regex, or `none`, which matches nothing. Its copies share one compiled form.
#[derive(Clone, Debug, Default)]
pub struct Pattern(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    source: Option<String>,
    compiled: OnceLock<Option<Regex>>,
}

impl Pattern {
    /// One of our own, which a test checks. It is compiled when it is first used, so that it costs nothing at the start.
    pub fn trusted(source: &str) -> Self {
        Self(Arc::new(Shared {
            source: Some(source.into()),
            compiled: OnceLock::new(),
        }))
    }

    pub fn regex(&self) -> Option<&Regex> {
        let compile = || matcher::pattern(self.0.source.as_ref()?).ok();
        self.0.compiled.get_or_init(compile).as_ref()
    }

    pub fn is_copy_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn is_match(&self, line: &str) -> bool {
        self.regex().is_some_and(|regex| regex.is_match(line))
    }

    pub fn find(&self, line: &str) -> Option<std::ops::Range<usize>> {
        Some(self.regex()?.find(line)?.range())
    }
}

impl Value for Pattern {
    fn parse(text: &str) -> Result<Self, String> {
        if text.is_empty() || text.eq_ignore_ascii_case("none") {
            return Ok(Self::default());
        }
        Ok(Self(Arc::new(Shared {
            source: Some(text.into()),
            compiled: Some(matcher::pattern(text)?).into(),
        })))
    }

    fn show(&self) -> String {
        self.0.source.clone().unwrap_or("none".into())
    }
}

/// Lines of text: a list, or one alone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lines(pub Vec<String>);

impl Value for Lines {
    fn parse(text: &str) -> Result<Self, String> {
        if !text.trim_start().starts_with('[') {
            return Ok(Self(text.lines().map(String::from).collect()));
        }
        let list = text.parse::<toml::Value>().ok();
        let lines = list.and_then(|list| {
            list.as_array()?
                .iter()
                .map(|line| line.as_str().map(String::from))
                .collect()
        });
        lines
            .map(Self)
            .ok_or(r#"expected a list such as ["terminal length 0"]"#.into())
    }

    fn show(&self) -> String {
        toml::Value::from(self.0.clone()).to_string()
    }
}

#[test]
fn the_general_patterns_know_the_usual_words_and_no_others() {
    for (pattern, known, others) in [
        (
            &PAGER,
            &[
                " --More-- ",
                "---(more 45%)---",
                "  ---- More ----",
                "<--- More --->",
                "--More--(3%)",
            ][..],
            "no more -- ports",
        ),
        (
            &ERRORS,
            &[
                "% Invalid input detected at '^' marker.",
                "sh: x: not found",
                "Error: Wrong parameter",
            ],
            "  0 input error: 0",
        ),
        (
            &LOG_LINES,
            &[
                "*Mar  1 00:01:02.3: %LINK-3-UPDOWN: up",
                "[  12.50] eth0: up",
                "%SYS-5-CONFIG_I: by console",
            ],
            "% Invalid input",
        ),
    ] {
        for line in known {
            assert!(pattern.is_match(line), "{line}");
        }
        assert!(!pattern.is_match(others), "{others}");
    }
}
