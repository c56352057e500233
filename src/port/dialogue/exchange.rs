//! One line sent to a host, and what comes back: its echo, its output, any pager, and at last the prompt.

use std::time::Duration;

use crate::config::settings::Settings;
use crate::screen::matcher::Matcher;

/// Wider than any line that a host edits, so that a carriage return goes back to the line's start.
const COLUMNS: usize = 4096;
const MAX_PROMPT: usize = 512;
const PROMPT_ENDS: [char; 5] = ['#', '>', '$', '%', ']'];
/// What parts a prompt's name from its mode or folder, as in `r1(config)#`, `joe@box:~$` and `[sw-vlan7]`.
const NAME_ENDS: [char; 7] = ['(', ':', ' ', '#', '>', '$', ']'];
/// An echo is looked for among this many lines, and a prompt under as many.
const REACH: usize = 40;
/// A host that scrolls a long line sideways still shows this much of its end.
const ECHO_END: usize = 24;
/// A refusal comes first. Later lines are output, which may quote anything.
const ERROR_LINES: usize = 10;
/// After this much quiet, a prompt counts though the echo never came, or though other text has followed it.
pub const SETTLING: Duration = Duration::from_secs(1);

/// What has been learnt of one host.
#[derive(Clone, Debug, Default)]
pub struct Habits {
    /// The last prompt.
    prompt: Option<String>,
    lacks_echo: bool,
}

fn name_in(prompt: &str) -> &str {
    let start = prompt.trim_start_matches(['<', '[', '~', '*', '(', ' ']);
    start.split(NAME_ENDS).next().unwrap_or_default()
}

impl Habits {
    pub fn learn(&mut self, prompt: &str) {
        self.prompt = Some(prompt.trim().into());
    }

    /// Output that has no line end of its own is followed by the prompt on the same line.
    fn before_prompt<'a>(&self, line: &'a str) -> Option<&'a str> {
        let known = self.prompt.as_ref().filter(|it| it.chars().count() > 2)?;
        line.trim_end().strip_suffix(known)
    }

    /// Whether a line has the form of a prompt.
    pub fn may_be_prompt(line: &str, settings: &Settings) -> bool {
        match &settings.prompt {
            _ if line.len() > MAX_PROMPT || line.trim().is_empty() => false,
            Some(pattern) => pattern.is_match(line) || pattern.is_match(line.trim()),
            None => line.trim_end().ends_with(PROMPT_ENDS),
        }
    }

    /// The last prompt, or one of the same name in another mode. Before any is learnt, the `prompt` setting decides.
    pub fn is_prompt(&self, line: &str, settings: &Settings) -> bool {
        let Some(known) = &self.prompt else {
            return settings.prompt.is_some() && Self::may_be_prompt(line, settings);
        };
        let (name, found) = (name_in(known), name_in(line));
        let is_view = |whole: &str, name: &str| {
            whole
                .strip_prefix(name)
                .is_some_and(|rest| rest.starts_with('-'))
        };
        let has_views = line.trim_start().starts_with(['[', '<'])
            && (is_view(found, name) || is_view(name, found));

        // A line of output may start with the name too, as in `r1 queue #`. A prompt has no word after it.
        let after_name = line.split_once(found).map_or("", |(_, rest)| rest);
        let has_words = !known.contains(' ') && after_name.starts_with(' ');
        let has_name = !name.is_empty() && (found == name || has_views) && !has_words;
        line.trim() == known || (has_name && Self::may_be_prompt(line, settings))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Heard {
    /// The answer goes on, as far as can be told.
    More,
    /// The host wants a space. It is said once for each pause.
    Pager,
    /// The last line has a prompt's form but not the name that was learnt. Only an Enter can tell.
    Stranger(String),
    Prompt,
}

#[derive(Debug, Default)]
pub struct Exchange {
    /// What was sent, without its blanks.
    sent: String,
    matcher: Matcher,
    /// Where the output begins, once the echo has come, and where it ends, once the prompt has.
    start: Option<usize>,
    end: Option<usize>,
    /// Where each line begins on which the host paused.
    pauses: Vec<usize>,
}

fn without_blanks(text: &str) -> String {
    text.split_whitespace().collect()
}

/// A log line may start on any row, after whatever was there.
fn before_log<'a>(line: &'a str, settings: &Settings) -> &'a str {
    settings
        .log_lines
        .find(line)
        .map_or(line, |log| &line[..log.start])
}

impl Exchange {
    /// `line` has been sent, with its Enter.
    pub fn after(line: &str) -> Self {
        Self {
            sent: without_blanks(line),
            ..Self::default()
        }
    }

    /// For a host that speaks first.
    pub fn unasked() -> Self {
        Self {
            start: Some(0),
            ..Self::default()
        }
    }

    pub fn feed(&mut self, text: &str) {
        self.matcher.feed(text, COLUMNS);
    }

    /// The bytes of text that it holds.
    pub fn size(&self) -> usize {
        self.matcher.text().len()
    }

    pub fn has_echo(&self) -> bool {
        self.start.is_some()
    }

    /// The last lines, from the open one back, each with its place. Only the end of a very long text is looked at.
    fn last_lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let text = self.matcher.text();
        let from = text.floor_char_boundary(text.len().saturating_sub(REACH * MAX_PROMPT));
        let mut end = text.len();
        text[from.max(self.start.unwrap_or(0))..]
            .rsplit('\n')
            .take(REACH)
            .map(move |line| {
                let place = end - line.len();
                end = place.saturating_sub(1);
                (place, line)
            })
    }

    /// The last line that is neither blank nor a log's.
    pub fn last_words(&self, settings: &Settings) -> &str {
        let mut lines = self
            .last_lines()
            .map(|(_, line)| before_log(line, settings).trim());
        lines.find(|line| !line.is_empty()).unwrap_or_default()
    }

    /// The line that has no end yet.
    pub fn open_line(&self) -> &str {
        self.last_lines().next().map_or("", |(_, line)| line)
    }

    /// Where the echo ends. Old prompts and log lines may come before it, and in the middle of it.
    fn find_echo(&self, settings: &Settings) -> Option<usize> {
        let tail = &self.sent[self
            .sent
            .floor_char_boundary(self.sent.len().saturating_sub(ECHO_END))..];
        let text = self.matcher.text();
        let head = &text[..text.floor_char_boundary(self.sent.len() + REACH * MAX_PROMPT)];

        let (mut seen, mut end) = (String::new(), 0);
        for line in head
            .split_inclusive('\n')
            .take(REACH)
            .filter(|line| line.ends_with('\n'))
        {
            end += line.len();
            if without_blanks(line).ends_with(tail) {
                return Some(end);
            }
            seen += &without_blanks(before_log(line, settings));
            if seen.ends_with(tail) {
                return Some(end);
            }
        }
        None
    }

    /// `quiet` is the time since the host's last text.
    pub fn judge(&mut self, habits: &mut Habits, settings: &Settings, quiet: Duration) -> Heard {
        if self.start.is_none() {
            self.start = self.find_echo(settings);
        }
        let has_settled = quiet >= SETTLING;

        if let Some((place, prompt)) = self.find_prompt(habits, settings, has_settled) {
            // With no echo before it, it may be left over from an earlier Enter.
            if !(self.has_echo() || habits.lacks_echo || has_settled) {
                return Heard::More;
            }
            habits.learn(&prompt);
            habits.lacks_echo = !self.has_echo();
            self.end = Some(place);
            return Heard::Prompt;
        }

        let Some((place, line)) = self.last_lines().next() else {
            return Heard::More;
        };
        if self.pauses.last() != Some(&place) && settings.pager.is_match(line) {
            self.pauses.push(place);
            Heard::Pager
        } else if Habits::may_be_prompt(line, settings) && habits.before_prompt(line).is_none() {
            Heard::Stranger(line.trim().into())
        } else {
            Heard::More
        }
    }

    fn find_prompt(
        &self,
        habits: &Habits,
        settings: &Settings,
        has_settled: bool,
    ) -> Option<(usize, String)> {
        let mut has_log = false;
        for (count, (place, line)) in self.last_lines().enumerate() {
            let own = if count == 0 && habits.is_prompt(line, settings) {
                line
            } else {
                before_log(line, settings)
            };
            has_log |= own.len() < line.len();
            if (count == 0 || has_log || has_settled) && habits.is_prompt(own, settings) {
                return Some((place, own.into()));
            }

            if let Some(output) = habits
                .before_prompt(line)
                .filter(|_| count == 0 && has_settled)
            {
                return Some((place + output.len(), line[output.len()..].into()));
            }
            if !own.trim().is_empty() && !has_settled {
                return None;
            }
        }
        None
    }

    /// Ends the output where the open line begins, since that has proved to be a prompt.
    pub fn end_at_open_line(&mut self) {
        let place = self.last_lines().next().map(|(place, _)| place);
        self.end = place;
    }

    /// Whether anything but the echo and the open line has come.
    pub fn has_output(&self) -> bool {
        self.last_lines().skip(1).any(|(_, line)| !line.is_empty())
    }

    /// Whether all that has come may be the answer to an earlier Enter.
    pub fn has_only_prompts(&self, habits: &Habits, settings: &Settings) -> bool {
        let ended_lines = self.last_lines().skip(1);
        !self.has_echo()
            && ended_lines
                .map(|(_, line)| before_log(line, settings))
                .all(|line| line.trim().is_empty() || habits.is_prompt(line, settings))
    }

    /// With no echo, prompt or pager, and an LF after each line.
    pub fn output(&self, settings: &Settings) -> String {
        let text = self.matcher.text();
        let mut place = self.start.unwrap_or(0);
        let end = text.floor_char_boundary(self.end.unwrap_or(text.len()));

        let mut output = String::new();
        for line in text[place.min(end)..end].split_inclusive('\n') {
            let has_paused = self.pauses.binary_search(&place).is_ok();
            place += line.len();
            match has_paused.then(|| settings.pager.find(line)).flatten() {
                // Most hosts rub their pager out, but some only go on to a new line.
                Some(pager)
                    if line[..pager.start].trim().is_empty()
                        && line[pager.end..].trim().is_empty() => {}
                Some(pager) => output.extend([line[..pager.start].trim_end(), &line[pager.end..]]),
                None => output += line,
            }
        }
        if !output.is_empty() && !output.ends_with('\n') {
            output.push('\n');
        }
        output
    }

    /// The line in which the host refused the command.
    pub fn error(&self, settings: &Settings) -> Option<&str> {
        let lines = self.matcher.text()[self.start.unwrap_or(0)..].lines();
        let mut first = lines.filter(|line| !line.is_empty()).take(ERROR_LINES);
        first
            .find(|line| settings.errors.is_match(before_log(line, settings)))
            .map(str::trim)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The output of `show x`, if the prompt has come at the end of `text` and not before. It comes a byte at a time.
    fn output_of(prompt: &str, text: &str, quiet: Duration) -> Option<String> {
        let (mut habits, settings) = (Habits::default(), Settings::default());
        habits.learn(prompt);
        let mut exchange = Exchange::after("show x");
        for c in text.chars() {
            exchange.feed(&c.to_string());
            if exchange.judge(&mut habits, &settings, Duration::ZERO) == Heard::Prompt {
                return Some(exchange.output(&settings));
            }
        }
        (exchange.judge(&mut habits, &settings, quiet) == Heard::Prompt)
            .then(|| exchange.output(&settings))
    }

    #[test]
    fn the_output_is_what_lies_between_the_echo_and_the_prompt() {
        for (prompt, text) in [
            ("r1#", "show x\r\n\x1b[1ma\x1b[m\r\nb\r\nr1#"),
            ("r1>", "show x\r\na\r\nb\r\nr1(config-if)#"),
            ("<sw>", "show x\r\na\r\nb\r\n[sw-vlan7]"),
            ("joe@box:~$", "show x\r\na\r\nb\r\njoe@box:/etc$ "),
            ("r1#", "\r\nr1#show x\r\na\r\nb\r\nr1#"),
            ("r1#", "sho\r\n%LINK-3-UPDOWN: up\r\nw x\r\na\r\nb\r\nr1#"),
            ("r1#", "show x\r\na\r\n --More-- \r          \rb\r\nr1#"),
            ("r1#", "show x\r\na\r\n --More-- \r\nb\r\nr1#"),
        ] {
            assert_eq!(
                output_of(prompt, text, Duration::ZERO).as_deref(),
                Some("a\nb\n"),
                "{text:?}"
            );
        }
    }

    #[test]
    fn a_prompt_is_found_under_log_lines() {
        for log in [
            "\r\n%LINK-3-UPDOWN: up\r\n",
            "*Mar  1 00:00:01: %LINK-3-UPDOWN: up\r\n",
        ] {
            let (mut habits, settings, mut exchange) =
                (Habits::default(), Settings::default(), Exchange::after("x"));
            habits.learn("r1#");
            exchange.feed(&format!("x\r\na\r\nr1#{log}"));
            assert_eq!(
                exchange.judge(&mut habits, &settings, Duration::ZERO),
                Heard::Prompt
            );
            assert_eq!(exchange.output(&settings), "a\n");
        }
    }

    #[test]
    fn what_only_looks_like_a_prompt_is_none() {
        for text in [
            "show x\r\nqueue #",
            "show x\r\nr1 queue #",
            "show x\r\nr10#",
            "show x\r\nr1#5",
        ] {
            let (mut habits, mut exchange) = (Habits::default(), Exchange::after("show x"));
            habits.learn("r1#");
            exchange.feed(text);
            assert_ne!(
                exchange.judge(&mut habits, &Settings::default(), SETTLING),
                Heard::Prompt,
                "{text:?}"
            );
        }
    }

    #[test]
    fn a_prompt_with_no_echo_or_no_line_of_its_own_counts_after_a_pause() {
        for text in ["a\r\nr1#", "show x\r\nar1#"] {
            assert_eq!(output_of("r1#", text, Duration::ZERO), None);
            assert_eq!(output_of("r1#", text, SETTLING).as_deref(), Some("a\n"));
        }
    }
}
