//! What the picker offers for what has been typed: open tabs, groups and hosts.

use std::cmp::Reverse;

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Matcher, Utf32Str};

use super::{Hub, TabId};
use crate::config::profile;
use crate::notice::counted;
use crate::port::Connection;

/// What choosing an offer does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Tab(TabId),
    Group,
    Host,
    EmptyTab,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Offer {
    pub goal: Goal,
    /// For a host, what OPEN would be given.
    pub name: String,
    pub detail: String,
}

/// The parts of the list, from the top.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    /// It is just what was typed, so a tab called r10 does not come before the host r1.
    Exact,
    Tab,
    Other,
}

/// Those that have been used or named.
pub fn tabs(hub: &Hub) -> impl Iterator<Item = Offer> {
    hub.tabs().iter().zip(1..).filter_map(|(tab, position)| {
        let call = tab.port.call();
        if call.state() == Connection::Idle && tab.given_name.is_none() {
            return None;
        }
        let detail = match call.callee() {
            Some(host) => format!("tab {position} · {}", host.address),
            None => format!("tab {position}"),
        };
        Some(Offer {
            goal: Goal::Tab(tab.id()),
            name: tab.name().into(),
            detail,
        })
    })
}

pub fn groups(hub: &Hub) -> impl Iterator<Item = Offer> {
    let book = &hub.config.hosts;
    book.groups().map(|name| Offer {
        goal: Goal::Group,
        name: name.into(),
        detail: format!("group of {}", counted(book.group(name).len(), "host")),
    })
}

fn hosts(hub: &Hub) -> impl Iterator<Item = Offer> {
    hub.known_hosts().map(|pick| Offer {
        goal: Goal::Host,
        name: pick.host,
        detail: pick.detail,
    })
}

/// For `HOST profile=` and the start of a name, that host with each such profile.
fn with_profiles(hub: &Hub, query: &str) -> Vec<Offer> {
    let Some((host, start)) = profile::split_off(query) else {
        return Vec::new();
    };

    let mut names = hub.config.profiles().names();
    names.retain(|name| name.to_lowercase().starts_with(&start.to_lowercase()));
    names.sort_by_key(|name| !name.eq_ignore_ascii_case(start));
    let offer = |name| Offer {
        goal: Goal::Host,
        name: format!("{host} profile={name}"),
        detail: "with this profile".into(),
    };
    names.into_iter().map(offer).collect()
}

/// Never empty. What was typed is on the list too: ahead of loose matches if it looks like an address, else last.
pub fn search(hub: &Hub, query: &str) -> Vec<Offer> {
    let query = query.trim();
    let completed = with_profiles(hub, query);
    if !completed.is_empty() {
        return completed;
    }

    let mut ranked = best_first(hub, tabs(hub).chain(groups(hub)).chain(hosts(hub)), query);

    let is_listed = |(_, offer): &(Rank, Offer)| offer.goal == Goal::Host && offer.name == query;
    if !ranked.iter().any(is_listed) {
        let is_address = query.contains(['.', ':', ' ']) && hub.config.resolve(query).is_ok();
        let place = if is_address {
            ranked.partition_point(|(rank, _)| *rank == Rank::Exact)
        } else {
            ranked.len()
        };
        ranked.insert(place, (Rank::Other, as_typed(query)));
    }
    ranked.into_iter().map(|(_, offer)| offer).collect()
}

fn as_typed(query: &str) -> Offer {
    let (goal, detail) = if query.is_empty() {
        (Goal::EmptyTab, "an empty tab")
    } else {
        (Goal::Host, "as typed")
    };
    Offer {
        goal,
        name: query.into(),
        detail: detail.into(),
    }
}

/// A tab answers to its number in the tab bar too.
fn rank(hub: &Hub, offer: &Offer, query: &str) -> Rank {
    match offer.goal {
        _ if offer.name.eq_ignore_ascii_case(query) => Rank::Exact,
        Goal::Tab(id) if query.parse() == Ok(hub.position(id) + 1) => Rank::Exact,
        Goal::Tab(_) => Rank::Tab,
        _ => Rank::Other,
    }
}

/// Those that match. A match in the name counts for twice as much as one in the address.
fn best_first(hub: &Hub, offers: impl Iterator<Item = Offer>, query: &str) -> Vec<(Rank, Offer)> {
    let pattern = Pattern::new(
        query,
        CaseMatching::Ignore,
        Normalization::Smart,
        AtomKind::Fuzzy,
    );
    let (mut matcher, mut buffer) = (Matcher::default(), Vec::new());
    let mut score_of = |text: &str| pattern.score(Utf32Str::new(text, &mut buffer), &mut matcher);

    let mut scored = Vec::new();
    for offer in offers {
        let rank = rank(hub, &offer, query);
        let by_name = if rank == Rank::Exact {
            // Of two that differ only in case, the one that was typed.
            Some(u32::from(offer.name == query))
        } else {
            score_of(&offer.name).map(|score| score * 2)
        };
        let address = offer
            .detail
            .rsplit(' ')
            .next()
            .filter(|it| it.contains(':'));
        if let Some(score) = by_name.or_else(|| score_of(address?)) {
            scored.push((rank, score, offer));
        }
    }
    scored.sort_by_key(|&(rank, score, _)| (rank, Reverse(score)));
    scored
        .into_iter()
        .map(|(rank, _, offer)| (rank, offer))
        .collect()
}
