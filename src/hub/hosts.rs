//! The hosts on offer: the host book and the recent ones.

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
