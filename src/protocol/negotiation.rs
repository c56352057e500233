//! The table of every option seen: the Q method, plus who asked, time-outs and loop detection.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use super::{Event, Fault, Frame, Outcome, QState, Queue, Side, TelnetOption, Verb};

/// Several times the round trip of a geostationary link.
pub(super) const ANSWER_TIMEOUT: Duration = Duration::from_secs(3);
/// A host that toggles ECHO around prompts needs a few steps; a loop makes one per round trip, without a pause.
pub(super) const LOOP_STEPS: u32 = 16;
pub(super) const LOOP_PAUSE: Duration = Duration::from_millis(700);

/// The options that an endpoint agrees to when the other end asks. The default refuses all.
#[derive(Clone, Debug, Default)]
pub struct Policy {
    accepted: BTreeSet<(Side, TelnetOption)>,
    /// Whether a peer that loops on a refused request goes unanswered until it pauses.
    pub(crate) starves_loops: bool,
}

impl Policy {
    /// Also agrees to `side` performing `option`.
    #[must_use]
    pub fn accepting(mut self, side: Side, option: TelnetOption) -> Self {
        self.set(side, option, true);
        self
    }

    /// Agrees to, or refuses, later requests that `side` perform `option`.
    pub fn set(&mut self, side: Side, option: TelnetOption, accept: bool) {
        if accept {
            self.accepted.insert((side, option));
        } else {
            self.accepted.remove(&(side, option));
        }
    }

    pub(crate) fn accepts(&self, side: Side, option: TelnetOption) -> bool {
        self.accepted.contains(&(side, option))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct OptionSide {
    pub state: QState,
    /// Who began the latest exchange.
    pub asker: Option<Side>,
    pub refused: bool,
    pub unanswered: bool,
}

#[derive(Debug, Default)]
struct Entry {
    sides: [OptionSide; 2],
    /// The latest step received, and how many have come in a row.
    burst: Option<(Instant, u32)>,
    /// For each side, whether we have refused it, and nothing has changed since.
    has_refused: [bool; 2],
}

#[derive(Debug, Default)]
pub(crate) struct Table {
    entries: BTreeMap<TelnetOption, Entry>,
    /// Our open requests, oldest first.
    waiting: VecDeque<(Instant, Verb, TelnetOption)>,
    open_marks: u32,
}

impl Table {
    pub fn get(&self, side: Side, option: TelnetOption) -> OptionSide {
        self.entries
            .get(&option)
            .map(|entry| entry.sides[side as usize])
            .unwrap_or_default()
    }

    pub fn seen(&self) -> impl Iterator<Item = TelnetOption> {
        self.entries.keys().copied()
    }

    pub fn side_mut(&mut self, side: Side, option: TelnetOption) -> &mut OptionSide {
        &mut self.entries.entry(option).or_default().sides[side as usize]
    }

    /// Returns the reply. The events precede it.
    pub fn receive(
        &mut self,
        (verb, option): (Verb, TelnetOption),
        policy: &Policy,
        now: Instant,
        events: &mut VecDeque<Event>,
    ) -> Option<Verb> {
        let side = verb.side().other();
        let (state, mut say, mut outcome) = if option == TelnetOption::TIMING_MARK {
            self.timing_mark(verb)
        } else {
            self.get(side, option)
                .state
                .receive(verb.enables(), policy.accepts(side, option))
        };
        let earlier_steps = self.count_step(option, now);
        let is_refused_again = self.note_refusal(side, option, outcome);
        if is_refused_again && earlier_steps > LOOP_STEPS && policy.starves_loops {
            say = None;
            outcome = Outcome::Repeat;
        }

        events.push_back(Event::Received(Frame::Negotiation(verb, option), outcome));
        if let Some(at) = self
            .waiting
            .iter()
            .position(|&(_, asked, about)| (asked.side(), about) == (side, option))
        {
            events.extend(
                self.waiting
                    .remove(at)
                    .map(|(then, ..)| Event::RoundTrip(now.duration_since(then))),
            );
        }
        if earlier_steps == LOOP_STEPS {
            events.push_back(Event::Fault(Fault::Loop(option)));
        }
        let entry = self.side_mut(side, option);
        entry.unanswered = false;
        if outcome != Outcome::Repeat {
            entry.refused = matches!(outcome, Outcome::Refused | Outcome::Denied);
        }
        if matches!(outcome, Outcome::Accepted | Outcome::Refused) {
            entry.asker = Some(Side::Him);
        }
        self.enter(side, option, state, events);
        let reply = Verb::about(side, say?);
        if outcome == Outcome::Granted {
            self.waiting.push_back((now, reply, option));
        }
        Some(reply)
    }

    /// Returns the request to send, if one is due.
    pub fn ask(
        &mut self,
        (verb, option): (Verb, TelnetOption),
        now: Instant,
        events: &mut VecDeque<Event>,
    ) -> Option<Verb> {
        let side = verb.side();
        let entry = self.get(side, option);
        let (state, say) = if option == TelnetOption::TIMING_MARK {
            self.open_marks = self.open_marks.saturating_add((verb == Verb::Do).into());
            (QState::No, (verb == Verb::Do).then_some(true))
        } else if entry.unanswered {
            // Nothing queues behind a request that has timed out.
            let want = if verb.enables() {
                QState::WantYes
            } else {
                QState::WantNo
            };
            (want(Queue::Empty), Some(verb.enables()))
        } else {
            entry.state.ask(verb.enables())
        };
        if say.is_some() {
            *self.side_mut(side, option) = OptionSide {
                asker: Some(Side::Us),
                state: entry.state,
                ..Default::default()
            };
            self.waiting.push_back((now, verb, option));
        }
        if say.is_some() || state != entry.state {
            self.enter(side, option, state, events);
        }
        say.map(|_| verb)
    }

    /// Puts one side in `state` with no exchange.
    pub fn enter(
        &mut self,
        side: Side,
        option: TelnetOption,
        state: QState,
        events: &mut VecDeque<Event>,
    ) {
        let entry = self.side_mut(side, option);
        let enabled = state == QState::Yes;
        if enabled != (entry.state == QState::Yes) {
            events.push_back(Event::Changed {
                side,
                option,
                enabled,
            });
        }
        entry.state = state;
    }

    /// RFC 860: the option is never on, and each DO gets its own answer.
    fn timing_mark(&mut self, verb: Verb) -> (QState, Option<bool>, Outcome) {
        let (say, outcome) = match verb {
            Verb::Do => (Some(true), Outcome::Accepted),
            Verb::Will | Verb::Wont if self.open_marks > 0 => {
                self.open_marks -= 1;
                (None, Outcome::Granted)
            }
            Verb::Will => (Some(false), Outcome::Refused),
            Verb::Wont | Verb::Dont => (None, Outcome::Repeat),
        };
        (QState::No, say, outcome)
    }

    /// Returns how many steps have come before this one with no pause. Timing marks may come at any rate.
    fn count_step(&mut self, option: TelnetOption, now: Instant) -> u32 {
        if option == TelnetOption::TIMING_MARK {
            return 0;
        }

        let burst = &mut self.entries.entry(option).or_default().burst;
        let earlier = burst
            .filter(|&(last, _)| now.duration_since(last) < LOOP_PAUSE)
            .map_or(0, |(_, steps)| steps);
        *burst = Some((now, earlier.saturating_add(1)));
        earlier
    }

    /// Returns whether this refusal only repeats the last.
    fn note_refusal(&mut self, side: Side, option: TelnetOption, outcome: Outcome) -> bool {
        let has_refused = &mut self.entries.entry(option).or_default().has_refused[side as usize];
        let is_refused = outcome == Outcome::Refused;
        let is_repeat = is_refused && *has_refused;

        // A loop may acknowledge each refusal before it asks again. With ECHO that is how a host marks a password, so
        // the next request is a new one.
        if outcome != Outcome::Repeat || option == TelnetOption::ECHO {
            *has_refused = is_refused;
        }
        is_repeat
    }

    pub fn poll_timeout(&self) -> Option<Instant> {
        self.waiting
            .front()
            .map(|&(then, ..)| then + ANSWER_TIMEOUT)
    }

    pub fn handle_timeout(&mut self, now: Instant, events: &mut VecDeque<Event>) {
        while self.poll_timeout().is_some_and(|due| due <= now)
            && let Some((_, verb, option)) = self.waiting.pop_front()
        {
            self.side_mut(verb.side(), option).unanswered = true;
            events.push_back(Event::Fault(Fault::Unanswered(verb, option)));
        }
    }
}
