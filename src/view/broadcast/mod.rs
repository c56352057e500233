//! BROADCAST: which other tabs get a key, and when.
//!
//! Words cannot tell every prompt for a secret, so the host in front gives the evidence. A tab at the same prompt gets
//! keys at once. Any other gets a line only when its text has shown in front, since then it is no secret.

#[cfg(test)]
mod tests;
mod witness;

use std::collections::{BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use crate::hub::{Hub, Tab, TabId};
use crate::notice::Word;
use crate::port::dialogue::prompt;
use crate::port::{PastePart, Port, PortEvent, PortNumber};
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
    Latin1(Key),
    Paste(PastePart),
}

impl Typed {
    pub fn give_to(&self, port: &mut Port) {
        match self {
            Self::Key(key) => port.type_key(*key),
            Self::Latin1(key) => port.type_latin1(*key),
            Self::Paste(part) => port.paste(part),
        }
    }

    /// A key that types no character counts as a control.
    fn text(&self) -> String {
        match self {
            Self::Key(key) | Self::Latin1(key) => key.character().unwrap_or('\x1b').into(),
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
    trusted: Vec<TabId>,
    doubted: Vec<TabId>,
    held: Vec<Typed>,
    /// Where the host's line began, and whether it asked for a secret. If either changes, so has the question.
    question: (Point, bool),
    is_finished: bool,
}

#[derive(Default)]
pub struct Broadcast {
    pub is_on: bool,
    /// The group that it keeps to.
    group: Option<String>,
    /// Tabs that were called from outside while it was on. Nobody chose to type in those.
    left_out: BTreeSet<TabId>,
    /// The tab that the lines were typed in.
    front: Option<TabId>,
    /// Those that are held, oldest first, and last the one being typed.
    lines: VecDeque<TypedLine>,
    held_bytes: usize,
    witness: Witness,
    last_progress: Option<Instant>,
}

fn open_port(hub: &mut Hub, id: TabId) -> Option<&mut Port> {
    hub.tab_mut(id)
        .map(|tab| &mut tab.port)
        .filter(|port| port.is_open())
}

fn question(port: &Port) -> (Point, bool) {
    let screen = port.screen();
    (
        screen.whole_line(screen.cursor().line).start,
        port.is_typing_secret(),
    )
}

fn listed(hub: &Hub, ids: &[TabId]) -> String {
    let tabs = ids.iter().filter_map(|&id| hub.tab(id));
    let numbers: Vec<_> = tabs.map(|tab| tab.port.number().to_string()).collect();
    let noun = if numbers.len() == 1 { "port" } else { "ports" };
    format!("{noun} {}", numbers.join(", "))
}

impl TypedLine {
    /// Gives the doubted tabs what was held for them, or with no evidence only a paste's start and end.
    fn hand_out(&self, held: &[Typed], hub: &mut Hub) {
        for &id in &self.doubted {
            let Some(port) = open_port(hub, id) else {
                continue;
            };
            for typed in held {
                if self.evidence == Evidence::Shown {
                    typed.give_to(port);
                } else if let Typed::Paste(part) = typed {
                    port.paste(&PastePart {
                        text: String::new(),
                        ..*part
                    });
                }
            }
        }
    }
}

impl Broadcast {
    pub fn leave_out(&mut self, id: TabId) {
        if self.is_on {
            self.left_out.insert(id);
        }
    }

    pub fn held_bytes(&self) -> usize {
        self.held_bytes
    }

    pub fn group(&self) -> Option<&str> {
        self.group.as_deref()
    }

    /// Whether a tab takes part. What is typed in one that does not stays there.
    pub fn includes(&self, tab: &Tab) -> bool {
        let is_left_out =
            tab.port.number() == PortNumber::TAPE || self.left_out.contains(&tab.id());
        !is_left_out && self.group().is_none_or(|group| tab.is_in(group))
    }

    /// The rest of a line that was begun for other tabs does not go to them.
    pub fn keep_to(&mut self, hub: &mut Hub, group: Option<String>) {
        self.left_out.clear();
        if self.group != group {
            self.give_up(hub);
            self.group = group;
        }
    }

    /// Passes on what is about to be typed into the tab `front`.
    pub fn pass_on(&mut self, hub: &mut Hub, front: TabId, typed: &Typed) {
        if self.front != Some(front) {
            self.give_up(hub);
            self.front = Some(front);
        }
        if !self.includes(hub.nearest(front)) {
            return;
        }
        self.last_progress = Some(hub.now());

        match typed {
            Typed::Key(_) | Typed::Latin1(_) => self.take(hub, front, typed.clone()),
            Typed::Paste(part) => {
                for line in part.lines() {
                    self.take(hub, front, Typed::Paste(line));
                }
            }
        }
    }

    fn take(&mut self, hub: &mut Hub, front: TabId, typed: Typed) {
        let text = typed.text();
        let is_interrupt = text == "\x03";
        if let Some(line) = self.lines.back_mut() {
            line.is_finished |= line.question != question(&hub.nearest(front).port) || is_interrupt;
        }
        if is_interrupt {
            self.give_up(hub);
        }

        let starts_line = self.lines.back().is_none_or(|line| line.is_finished);
        let is_lone_control = starts_line && text.chars().all(char::is_control);
        if starts_line {
            let line = self.begin_line(hub, front, is_lone_control);
            self.lines.push_back(line);
            self.held_bytes += OVERHEAD;
        }

        let Some(line) = self.lines.back_mut() else {
            return;
        };
        for c in text.trim_end_matches(['\r', '\n']).chars() {
            line.expected.add(c);
        }
        line.is_finished = is_lone_control || text.ends_with(['\r', '\n']);
        for &id in &line.trusted {
            if let Some(port) = open_port(hub, id) {
                typed.give_to(port);
            }
        }
        if line.evidence != Evidence::Lacking && !line.doubted.is_empty() {
            self.held_bytes += OVERHEAD + text.len();
            line.held.push(typed);
        }
        self.release(hub);
    }

    fn begin_line(&mut self, hub: &mut Hub, front: TabId, is_lone_control: bool) -> TypedLine {
        let here = &hub.nearest(front).port;
        let asked = question(here);
        let is_secret = here.is_typing_secret() && !is_lone_control;
        let (trusted, doubted) = self.sort_tabs(hub, front, is_secret);

        let evidence = if is_secret {
            Evidence::Lacking
        } else if is_lone_control || here.shows_typing() || doubted.is_empty() {
            Evidence::Shown
        } else {
            Evidence::Awaited
        };
        let expected = if self.is_waiting() {
            Expected::default()
        } else {
            self.witness
                .expect_first(&prompt::line_before_cursor(here.screen()))
        };

        if is_secret && !doubted.is_empty() {
            let text = "this may be a secret, so it goes only to the tabs that ask for one";
            hub.nearest_mut(front).port.say(Word::Note, text);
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

    /// The other open tabs: those that ask what the one in front asks, and the rest.
    fn sort_tabs(&self, hub: &Hub, front: TabId, is_secret: bool) -> (Vec<TabId>, Vec<TabId>) {
        let prompt = hub.nearest(front).port.prompt();
        let last_held = self.lines.back().filter(|line| !line.held.is_empty());

        let (mut trusted, mut doubted) = (Vec::new(), Vec::new());
        for tab in hub.tabs() {
            let port = &tab.port;
            if !port.is_open() || tab.id() == front || !self.includes(tab) {
                continue;
            }
            let asks_the_same = if is_secret {
                port.is_typing_secret()
            } else {
                prompt.is_some() && port.prompt() == prompt
            };
            let would_overtake = last_held.is_some_and(|line| line.doubted.contains(&tab.id()));
            if asks_the_same && !would_overtake {
                trusted.push(tab.id());
            } else {
                doubted.push(tab.id());
            }
        }
        (trusted, doubted)
    }

    fn is_waiting(&self) -> bool {
        self.lines
            .front()
            .is_some_and(|line| line.evidence == Evidence::Awaited)
    }

    /// Gives out, in order, what has its evidence, and forgets what never will.
    fn release(&mut self, hub: &mut Hub) {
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
            line.hand_out(&held, hub);

            if !line.is_finished {
                break;
            }
            self.lines.pop_front();
            self.held_bytes -= OVERHEAD;
        }

        if kept_from.is_empty() {
            return;
        }
        let what = if dropped == 1 {
            "a line".into()
        } else {
            format!("{dropped} lines")
        };
        let text = format!(
            "{what} not echoed here may be a secret, and did not go to {}",
            listed(hub, &kept_from)
        );
        if let Some(tab) = self.front.and_then(|id| hub.tab_mut(id)) {
            tab.port.say(Word::Note, text);
        }
    }

    fn give_up(&mut self, hub: &mut Hub) {
        for line in &mut self.lines {
            line.is_finished = true;
            if line.evidence == Evidence::Awaited {
                line.evidence = Evidence::Lacking;
            }
        }
        self.release(hub);
    }

    /// Reads what the host in front has said, and acts on it. Returns whether any line was settled.
    pub(super) fn advance(&mut self, hub: &mut Hub, news: &[(TabId, PortEvent)]) -> bool {
        if !self.is_waiting() {
            return false;
        }
        let before = (self.lines.len(), self.held_bytes);

        // A tab whose connection has closed may be given to another host.
        if let Some(line) = self.lines.back_mut() {
            line.doubted.retain(|&id| open_port(hub, id).is_some());
        }
        let front = self.front.and_then(|id| hub.tab(id));
        let is_gone = front.is_none();
        if let Some(tab) = front {
            self.listen(tab, news, hub.now());
        }

        self.release(hub);
        if is_gone
            || self
                .deadline()
                .is_some_and(|deadline| deadline <= hub.now())
        {
            self.give_up(hub);
        }
        before != (self.lines.len(), self.held_bytes)
    }

    fn listen(&mut self, front: &Tab, news: &[(TabId, PortEvent)], now: Instant) {
        let mut has_echo = false;
        for (_, event) in news.iter().filter(|(id, _)| *id == front.id()) {
            if let PortEvent::Text(shown) = event {
                has_echo |= self.find_echoes(&shown.text);
            }
        }
        if has_echo || !front.port.is_all_sent() {
            self.last_progress = Some(now);
        }

        // After a log line, a router shows the prompt and the line again on a new row.
        if has_echo
            && self.witness.is_on_echo()
            && let Some(line) = self.lines.back_mut()
        {
            line.question.0 = question(&front.port).0;
        }
    }

    /// Returns whether there was any.
    fn find_echoes(&mut self, heard: &str) -> bool {
        let lines = &mut self.lines;
        let first_awaited = lines
            .iter()
            .position(|line| line.evidence == Evidence::Awaited)
            .unwrap_or(lines.len());
        let mut next = first_awaited;
        self.witness.hear(heard, |witness| {
            let is_echoed = |line: &TypedLine| {
                line.evidence == Evidence::Awaited && witness.shows(&line.expected)
            };
            let Some(offset) = lines.range(next..).take(LOOK_AHEAD).position(is_echoed) else {
                return false;
            };

            for skipped in lines.range_mut(next..next + offset) {
                if skipped.evidence == Evidence::Awaited {
                    skipped.evidence = Evidence::Lacking;
                }
            }
            lines[next + offset].evidence = Evidence::Shown;
            next += offset + 1;
            true
        });
        next > first_awaited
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
