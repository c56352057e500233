//! The fuzzy list of the host book and recent hosts.

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Matcher, Utf32Str};

use super::Workspace;

const MAX_RECENT: usize = 50;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pick {
    /// What OPEN would be given.
    pub host: String,
    pub detail: String,
}

impl Workspace {
    /// The host book, then the recent hosts that are not in it.
    pub fn known_hosts(&self) -> impl Iterator<Item = Pick> {
        let book = &self.config.hosts;
        let recent = self
            .recent_hosts
            .iter()
            .filter(|name| book.named(name).is_none());
        let entries = book.iter().map(|host| Pick {
            host: host.name.clone(),
            detail: host.address.to_string(),
        });
        entries.chain(recent.map(|name| Pick {
            host: name.clone(),
            detail: "recent".into(),
        }))
    }

    /// The best match first. What was typed is on the list too: first if it looks like an address, else last.
    pub fn picks(&self, query: &str) -> Vec<Pick> {
        let query = query.trim();
        let pattern = Pattern::new(
            query,
            CaseMatching::Ignore,
            Normalization::Smart,
            AtomKind::Fuzzy,
        );
        let (mut matcher, mut buffer) = (Matcher::default(), Vec::new());
        let mut scored: Vec<(u32, Pick)> = Vec::new();
        for pick in self.known_hosts() {
            let mut score =
                |text: &str| pattern.score(Utf32Str::new(text, &mut buffer), &mut matcher);
            let by_name = if pick.host == query {
                Some(u32::MAX)
            } else {
                score(&pick.host).map(|score| score * 2)
            };
            let by_address = || score(&pick.detail).filter(|_| pick.detail.contains(':'));
            scored.extend(
                by_name
                    .or_else(by_address)
                    .map(|score| (score, pick.clone())),
            );
        }
        scored.sort_by_key(|&(score, _)| std::cmp::Reverse(score));
        let mut picks: Vec<Pick> = scored.into_iter().map(|(_, pick)| pick).collect();
        if picks.iter().all(|pick| pick.host != query) {
            let is_address = query.contains(['.', ':', ' ']) && self.config.resolve(query).is_ok();
            let detail = if query.is_empty() {
                "an empty tab"
            } else {
                "as typed"
            };
            picks.insert(
                if is_address { 0 } else { picks.len() },
                Pick {
                    host: query.into(),
                    detail: detail.into(),
                },
            );
        }
        picks
    }

    pub fn remember_host(&mut self, host: String) {
        self.recent_hosts.retain(|old| *old != host);
        self.recent_hosts.insert(0, host);
        self.recent_hosts.truncate(MAX_RECENT);
    }
}
