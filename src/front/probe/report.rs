//! The probe's result, for a reader and as JSON.

use crossterm::style::Stylize;
use serde_json::{Map, json};
use textwrap::WordSplitter;

use super::checks::{Finding, Grade};
use super::record::{Answer, Options, request};
use crate::protocol::Side;
use crate::screen::text::printable;

const WIDTH: usize = 79;
/// Where the words start, after a grade and the longest id.
const MARGIN: usize = 30;

#[derive(Debug)]
pub struct Report {
    pub(super) options: Options,
    pub(super) findings: Vec<Finding>,
}

impl Report {
    pub fn has_failure(&self) -> bool {
        self.count(Grade::Fail) > 0
    }

    fn count(&self, grade: Grade) -> usize {
        let findings = self.findings.iter();
        findings.filter(|it| it.verdict.grade == grade).count()
    }

    /// Each list's key in JSON, and its members.
    fn option_lists(&self) -> [(&'static str, Vec<String>); 5] {
        let proposed = |side: Side| {
            let subjects = self.options.proposed.iter();
            subjects
                .filter(|subject| subject.0 == side)
                .map(|subject| subject.1.to_string())
                .collect()
        };
        let answered = |answer: Answer| {
            let answers = self.options.answers.iter();
            answers
                .filter(|(_, given)| **given == answer)
                .map(|(&subject, _)| request(subject, true).to_string())
                .collect()
        };

        [
            ("offered", proposed(Side::Him)),
            ("asked_for", proposed(Side::Us)),
            ("accepted", answered(Answer::Yes)),
            ("refused", answered(Answer::No)),
            ("ignored", answered(Answer::None)),
        ]
    }

    pub fn to_json(&self) -> String {
        let options: Map<_, _> = self
            .option_lists()
            .into_iter()
            .map(|(key, list)| (key.into(), list.into()))
            .collect();

        let check = |finding: &Finding| {
            let mut evidence = vec![&finding.verdict.reason];
            evidence.extend(&finding.exchange);
            json!({
                "id": finding.check.id(),
                "result": finding.verdict.grade.name(),
                "rule": finding.check.rule(),
                "evidence": evidence,
            })
        };
        let checks: Vec<_> = self.findings.iter().map(check).collect();

        format!("{:#}\n", json!({ "options": options, "checks": checks }))
    }

    /// Only a failure comes with its rule and its exchange, so that those stand out.
    pub fn to_text(&self, has_colour: bool) -> String {
        let mut text = String::new();
        for (key, list) in self.option_lists() {
            if !list.is_empty() {
                let heading = key.replace('_', " ");
                // No-break spaces keep each verb beside its option.
                let list = list.join(",").replace(' ', "\u{a0}").replace(',', ", ");
                text += &format!(
                    "{heading:11}{}\n",
                    hanging(&list, 11).replace('\u{a0}', " ")
                );
            }
        }
        if !text.is_empty() {
            text.push('\n');
        }

        for finding in &self.findings {
            text += &lines_of(finding, has_colour);
        }

        let totals = Grade::ALL.map(|grade| format!("{} {}", self.count(grade), grade.name()));
        text + &format!("\n{}\n", totals.join(", "))
    }
}

fn lines_of(finding: &Finding, has_colour: bool) -> String {
    let grade = finding.verdict.grade;
    let name = format!("{:8}", grade.name());
    let name = match grade {
        _ if !has_colour => name,
        Grade::Pass => name.dark_green().to_string(),
        Grade::Fail => name.red().bold().to_string(),
        Grade::Unknown => name.dark_yellow().to_string(),
    };

    // The reason may quote a proxy's words.
    let reason = hanging(&printable(&finding.verdict.reason), MARGIN);
    let mut text = format!("{name}{:22}{reason}\n", finding.check.id());

    if grade == Grade::Fail {
        text += &format!("{:8}{}\n", "", hanging(finding.check.rule(), 8));
        for line in &finding.exchange {
            text += &format!("{:10}{line}\n", "");
        }
    }
    text
}

/// Wraps text that starts in column `margin`.
fn hanging(text: &str, margin: usize) -> String {
    let line_break = format!("\n{:margin$}", "");
    let options = textwrap::Options::new(WIDTH - margin).word_splitter(WordSplitter::NoHyphenation);
    textwrap::wrap(text, options).join(&line_break)
}
