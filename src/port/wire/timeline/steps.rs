//! The timeline's store, which folds repeats and forgets the oldest.

use std::collections::VecDeque;

use super::{Data, Kind, Step};

const MAX_STEPS: usize = 2000;
/// Runs of data have an allowance of their own, so that a flood of text pushes out no command.
const MAX_RUNS: usize = 1000;
/// An option that goes on and off makes a cycle of four steps, and of six with a subnegotiation and its answer.
const LONGEST_CYCLE: usize = 6;

#[derive(Debug, Default)]
pub struct Steps {
    all: VecDeque<Step>,
    /// How many of them are data.
    runs: usize,
}

impl Steps {
    pub fn all(&self) -> &VecDeque<Step> {
        &self.all
    }

    pub fn newest_mut(&mut self) -> Option<&mut Step> {
        self.all.back_mut()
    }

    pub fn data_mut(&mut self) -> impl Iterator<Item = &mut Data> {
        self.all.iter_mut().filter_map(|step| match &mut step.kind {
            Kind::Data(data) => Some(data),
            _ => None,
        })
    }

    pub fn push(&mut self, step: Step) {
        self.runs += usize::from(step.is_data());
        self.all.push_back(step);
        self.fold();

        while self.all.len() - self.runs > MAX_STEPS
            && let Some(oldest) = self.all.pop_front()
        {
            self.runs -= usize::from(oldest.is_data());
        }
        if self.runs > MAX_RUNS {
            // Many go at once, since each pass reads every step.
            self.drop_oldest_runs(MAX_RUNS / 4);
        }
    }

    pub fn retain(&mut self, keep: impl FnMut(&Step) -> bool) {
        self.all.retain(keep);
        self.runs = self.all.iter().filter(|step| step.is_data()).count();
    }

    /// Makes one count of the counts that stand together.
    pub fn join_counts(&mut self) {
        for later in (1..self.all.len()).rev() {
            if let Kind::Data(Data::Counted(more)) = self.all[later].kind
                && let Kind::Data(Data::Counted(count)) = &mut self.all[later - 1].kind
            {
                *count += more;
                self.all.remove(later);
                self.runs -= 1;
            }
        }
    }

    fn drop_oldest_runs(&mut self, mut count: usize) {
        self.retain(|step| {
            let goes = step.is_data() && count > 0;
            count -= usize::from(goes);
            !goes
        });
    }

    /// If the newest steps are one more round of those before them, counts them there.
    fn fold(&mut self) {
        let longest = LONGEST_CYCLE.min(self.all.len() / 2);
        let Some(length) = (1..=longest).find(|&length| self.ends_in_cycle(length)) else {
            return;
        };

        self.all.truncate(self.all.len() - length);
        for step in self.all.iter_mut().rev().take(length) {
            step.times += 1;
        }
    }

    fn ends_in_cycle(&self, length: usize) -> bool {
        let middle = self.all.len() - length;
        let rounds = self.all[middle - 1].times;
        let mut pairs = self
            .all
            .range(middle - length..middle)
            .zip(self.all.range(middle..));
        pairs.all(|(old, new)| old.times == rounds && new.times == 1 && is_repeat(old, new))
    }
}

/// Steps that are cut short may differ in what was cut.
fn is_repeat(old: &Step, new: &Step) -> bool {
    let is_whole = !old.abridged && !new.abridged;
    is_whole && !new.is_data() && old.kind == new.kind && old.detail == new.detail
}
