//! BROADCAST: which other tabs get a key, and when.
//!
//! Words cannot tell every prompt for a secret, so the host in front gives the evidence. A tab at the same prompt gets
//! keys at once. Any other gets a line only when its text has shown in front, since then it is no secret.

#[cfg(test)]
mod tests;
mod witness;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::Tab;
use crate::notice::Word;
use crate::port::{PastePart, Port, PortNumber, prompt};
use crate::screen::key::Key;
use crate::screen::line::Point;
use witness::{Expected, Witness};

/// How long a finished line waits for its echo: several round trips of a satellite link.
const PATIENCE: Duration = Duration::from_secs(3);
/// An echo is looked for among this many waiting lines, of which those before it were secrets.
const LOOK_AHEAD: usize = 8;
/// What a waiting line and a waiting key cost besides their text, in bytes.
const OVERHEAD: usize = 256;

#[derive(Clone, Debug)]
pub enum Typed {
    Key(Key),
    Paste(PastePart),
}

impl Typed {
    pub fn give_to(&self, port: &mut Port) {
        match self {
            Self::Key(key) => port.type_key(*key),
            Self::Paste(part) => port.paste(part),
        }
    }

    /// A key that types no character counts as a control.
    fn text(&self) -> String {
        match self {
            Self::Key(key) => key.character().unwrap_or('\x1b').into(),
            Self::Paste(part) => part.text.clone(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Evidence {
    Awaited,
    Shown,
    /// It is a secret, or was never echoed.
    Lacking,
}

struct TypedLine {
    evidence: Evidence,
    expected: Expected,
    /// The tabs that get its keys at once, and those that get them on evidence.
    trusted: Vec<PortNumber>,
    doubted: Vec<PortNumber>,
    held: Vec<Typed>,
    /// Where the host's line began, and whether it asked for a secret. If either changes, so has the question.
    question: (Point, bool),
    is_finished: bool,
}

#[derive(Default)]
pub struct Broadcast {
    pub is_on: bool,
    /// The tab that the lines were typed in.
    front: Option<PortNumber>,
    /// Those that are held, oldest first, and last the one being typed.
    lines: VecDeque<TypedLine>,
    held_bytes: usize,
    witness: Witness,
    last_progress: Option<Instant>,
}

fn port_of(tabs: &mut [Tab], number: PortNumber) -> Option<&mut Port> {
    tabs.iter_mut()
        .map(|tab| &mut tab.port)
        .find(|port| port.number == number)
}

fn question(port: &Port) -> (Point, bool) {
    (
        port.screen.whole_line(port.screen.cursor().line).start,
        port.is_typing_secret(),
    )
}

fn listed(numbers: &[PortNumber]) -> String {
    let noun = if numbers.len() == 1 { "port" } else { "ports" };
    format!(
        "{noun} {}",
        numbers
            .iter()
            .map(PortNumber::to_string)
            .collect::<Vec<_>>()
            .join(", ")
    )
}

impl Broadcast {
    pub fn held_bytes(&self) -> usize {
        self.held_bytes
    }

    /// Passes on what is about to be typed into `tabs[front]`.
    pub fn pass_on(&mut self, tabs: &mut [Tab], front: usize, typed: &Typed, now: Instant) {
        if self.front != Some(tabs[front].port.number) {
            self.give_up(tabs);
            self.front = Some(tabs[front].port.number);
        }
        self.last_progress = Some(now);

        match typed {
            Typed::Key(_) => self.take(tabs, front, typed.clone()),
            Typed::Paste(part) => {
                for line in part.lines() {
                    self.take(tabs, front, Typed::Paste(line));
                }
            }
        }
        tabs[front].port.outbox.heard = self
            .is_waiting()
            .then(|| tabs[front].port.outbox.heard.take().unwrap_or_default());
    }

    fn take(&mut self, tabs: &mut [Tab], front: usize, typed: Typed) {
        let text = typed.text();
        let is_interrupt = text == "\x03";
        let asked = question(&tabs[front].port);
        if let Some(line) = self.lines.back_mut() {
            line.is_finished |= line.question != asked || is_interrupt;
        }
        if is_interrupt {
            self.give_up(tabs);
        }

        let is_control = text.chars().all(char::is_control);
        let is_lone = is_control && self.lines.back().is_none_or(|line| line.is_finished);
        if self.lines.back().is_none_or(|line| line.is_finished) {
            let line = self.begin_line(tabs, front, is_lone);
            self.lines.push_back(line);
            self.held_bytes += OVERHEAD;
        }

        let Some(line) = self.lines.back_mut() else {
            return;
        };
        text.trim_end_matches(['\r', '\n'])
            .chars()
            .for_each(|c| line.expected.add(c));
        line.is_finished = is_lone || text.ends_with(['\r', '\n']);
        for &number in &line.trusted {
            if let Some(port) = port_of(tabs, number).filter(|port| port.is_open()) {
                typed.give_to(port);
            }
        }
        if line.evidence != Evidence::Lacking && !line.doubted.is_empty() {
            self.held_bytes += OVERHEAD + text.len();
            line.held.push(typed);
        }
        self.release(tabs);
    }

    fn begin_line(&mut self, tabs: &mut [Tab], front: usize, is_lone_control: bool) -> TypedLine {
        let here = &tabs[front].port;
        let asked = question(here);
        let is_secret = asked.1 && !is_lone_control;
        let prompt = here.prompt();
        // Keys must not overtake those that are held for the same tab.
        let is_behind = |port: &Port| {
            self.lines
                .back()
                .is_some_and(|line| !line.held.is_empty() && line.doubted.contains(&port.number))
        };
        let asks_the_same = |port: &Port| match is_secret {
            true => port.is_typing_secret(),
            false => prompt.is_some() && port.prompt() == prompt,
        };

        let (mut trusted, mut doubted) = (Vec::new(), Vec::new());
        for Tab { port, .. } in &*tabs {
            if port.is_open() && ![here.number, PortNumber::TAPE].contains(&port.number) {
                let is_trusted = !is_behind(port) && asks_the_same(port);
                if is_trusted {
                    &mut trusted
                } else {
                    &mut doubted
                }
                .push(port.number);
            }
        }

        let evidence = if is_secret {
            Evidence::Lacking
        } else if is_lone_control || here.shows_typing() || doubted.is_empty() {
            Evidence::Shown
        } else {
            Evidence::Awaited
        };
        let expected = match self.is_waiting() {
            true => Expected::default(),
            false => self
                .witness
                .expect_first(&prompt::line_before_cursor(&here.screen)),
        };
        if is_secret && !doubted.is_empty() {
            tabs[front].port.say(
                Word::Note,
                "this may be a secret, so it goes only to the tabs that ask for one",
            );
        }
        TypedLine {
            evidence,
            expected,
            trusted,
            doubted,
            held: Vec::new(),
            question: asked,
            is_finished: false,
        }
    }

    fn is_waiting(&self) -> bool {
        self.lines
            .front()
            .is_some_and(|line| line.evidence == Evidence::Awaited)
    }

    /// Gives out, in order, what has its evidence, and forgets what never will.
    fn release(&mut self, tabs: &mut [Tab]) {
        let (mut kept_from, mut dropped) = (Vec::new(), 0);
        while let Some(line) = self
            .lines
            .front_mut()
            .filter(|line| line.evidence != Evidence::Awaited)
        {
            let held = std::mem::take(&mut line.held);
            self.held_bytes -= held
                .iter()
                .map(|typed| OVERHEAD + typed.text().len())
                .sum::<usize>();
            if line.evidence == Evidence::Lacking && !held.is_empty() {
                kept_from.clone_from(&line.doubted);
                dropped += 1;
            }
            for &number in &line.doubted {
                let Some(port) = port_of(tabs, number).filter(|port| port.is_open()) else {
                    continue;
                };
                for typed in &held {
                    match typed {
                        _ if line.evidence == Evidence::Shown => typed.give_to(port),
                        // The paste must still begin and end there.
                        Typed::Paste(part) => port.paste(&PastePart {
                            text: String::new(),
                            ..*part
                        }),
                        Typed::Key(_) => {}
                    }
                }
            }
            if !line.is_finished {
                break;
            }
            self.lines.pop_front();
            self.held_bytes -= OVERHEAD;
        }

        if let Some(port) = self
            .front
            .and_then(|number| port_of(tabs, number))
            .filter(|_| !kept_from.is_empty())
        {
            let what = if dropped == 1 {
                "a line".into()
            } else {
                format!("{dropped} lines")
            };
            port.say(
                Word::Note,
                format!(
                    "{what} not echoed here may be a secret, and did not go to {}",
                    listed(&kept_from)
                ),
            );
        }
    }

    fn give_up(&mut self, tabs: &mut [Tab]) {
        for line in &mut self.lines {
            line.is_finished = true;
            if line.evidence == Evidence::Awaited {
                line.evidence = Evidence::Lacking;
            }
        }
        self.release(tabs);
    }

    /// Reads what the host in front has said, and acts on it. Returns whether any line was settled.
    pub fn advance(&mut self, tabs: &mut [Tab], now: Instant) -> bool {
        let (lines, held_bytes) = (self.lines.len(), self.held_bytes);
        if !self.is_waiting() {
            return false;
        }

        // A tab that has closed may be given to another host.
        if let Some(line) = self.lines.back_mut() {
            line.doubted
                .retain(|&number| port_of(tabs, number).is_some_and(|port| port.is_open()));
        }
        let front = self.front.and_then(|number| port_of(tabs, number));
        let is_gone = front.is_none();
        if let Some(port) = front {
            let heard = port.outbox.heard.replace(String::new()).unwrap_or_default();
            let has_echo = self.find_echoes(&heard);
            if has_echo || !port.is_all_sent() {
                self.last_progress = Some(now);
            }
            // After a log line, a router shows the prompt and the line again on a new row.
            if let Some(line) = self
                .lines
                .back_mut()
                .filter(|_| has_echo && self.witness.is_on_echo())
            {
                line.question.0 = question(port).0;
            }
        }
        self.release(tabs);
        if is_gone || self.deadline().is_some_and(|deadline| deadline <= now) {
            self.give_up(tabs);
        }

        if let Some(port) = self
            .front
            .and_then(|number| port_of(tabs, number))
            .filter(|_| !self.is_waiting())
        {
            port.outbox.heard = None;
        }
        (lines, held_bytes) != (self.lines.len(), self.held_bytes)
    }

    /// Returns whether there was any.
    fn find_echoes(&mut self, heard: &str) -> bool {
        let (lines, mut next) = (&mut self.lines, 0);
        self.witness.hear(heard, |witness| {
            let is_echoed = |line: &TypedLine| {
                line.evidence == Evidence::Awaited && witness.shows(&line.expected)
            };
            let Some(offset) = lines.range(next..).take(LOOK_AHEAD).position(is_echoed) else {
                return false;
            };

            for skipped in lines
                .range_mut(next..next + offset)
                .filter(|line| line.evidence == Evidence::Awaited)
            {
                skipped.evidence = Evidence::Lacking;
            }
            lines[next + offset].evidence = Evidence::Shown;
            next += offset + 1;
            true
        });
        next > 0
    }

    /// A line that is still being typed waits for ever, since in line mode it has not been sent.
    pub fn deadline(&self) -> Option<Instant> {
        let oldest = self
            .lines
            .front()
            .filter(|line| line.evidence == Evidence::Awaited)?;
        (oldest.is_finished || !self.is_on).then_some(self.last_progress? + PATIENCE)
    }
}
