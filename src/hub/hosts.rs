//! The hosts on offer: the host book and the recent ones, as a list and by fuzzy search.

use std::cmp::Reverse;

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Matcher, Utf32Str};

use crate::config::Config;

const MAX_RECENT: usize = 50;

/// The newest first.
#[derive(Debug, Default)]
pub struct RecentHosts(pub Vec<String>);

impl RecentHosts {
    /// Returns whether the list has changed.
    pub fn remember(&mut self, host: String) -> bool {
        if self.0.first() == Some(&host) {
            return false;
        }
        self.0.retain(|old| *old != host);
        self.0.insert(0, host);
        self.0.truncate(MAX_RECENT);
        true
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pick {
    /// What OPEN would be given.
    pub host: String,
    pub detail: String,
}

/// The host book, then the recent hosts that are not in it.
pub fn known(config: &Config, recent: &RecentHosts) -> impl Iterator<Item = Pick> {
    let book = config.hosts.iter().map(|host| Pick {
        host: host.name.clone(),
        detail: host.address.to_string(),
    });
    let others = recent
        .0
        .iter()
        .filter(|name| config.hosts.named(name).is_none());
    book.chain(others.map(|name| Pick {
        host: name.clone(),
        detail: "recent".into(),
    }))
}

/// The best match first. What was typed is on the list too: first if it looks like an address, else last.
pub fn search(config: &Config, recent: &RecentHosts, query: &str) -> Vec<Pick> {
    let query = query.trim();
    let mut picks = best_first(known(config, recent), query);
    if picks.iter().any(|pick| pick.host == query) {
        return picks;
    }

    let is_address = query.contains(['.', ':', ' ']) && config.resolve(query).is_ok();
    let detail = if query.is_empty() {
        "an empty tab"
    } else {
        "as typed"
    };
    let place = if is_address { 0 } else { picks.len() };
    picks.insert(
        place,
        Pick {
            host: query.into(),
            detail: detail.into(),
        },
    );
    picks
}

/// Those that match. A match in the name counts for twice as much as one in the address.
fn best_first(picks: impl Iterator<Item = Pick>, query: &str) -> Vec<Pick> {
    let pattern = Pattern::new(
        query,
        CaseMatching::Ignore,
        Normalization::Smart,
        AtomKind::Fuzzy,
    );
    let (mut matcher, mut buffer) = (Matcher::default(), Vec::new());
    let mut score_of = |text: &str| pattern.score(Utf32Str::new(text, &mut buffer), &mut matcher);

    let mut scored = Vec::new();
    for pick in picks {
        let by_name = if pick.host == query {
            Some(u32::MAX)
        } else {
            score_of(&pick.host).map(|score| score * 2)
        };
        let has_address = pick.detail.contains(':');
        if let Some(score) = by_name.or_else(|| score_of(&pick.detail).filter(|_| has_address)) {
            scored.push((score, pick));
        }
    }
    scored.sort_by_key(|&(score, _)| Reverse(score));
    scored.into_iter().map(|(_, pick)| pick).collect()
}
