//! The checks of how a server negotiates.

use super::carrier::Carrier;
use super::checks::Verdict;
use super::peer::{Marker, Peer};
use super::record::{Answer, Subject, request};
use crate::protocol::Side::{Him, Us};
use crate::protocol::TelnetOption as O;

pub const DEAF: &str = "it answers no request, so nothing shows what it has read";
const HUNG_UP: &str = "it hung up";

/// Asked for only to fill in the report's list. None of them changes anything without a subnegotiation.
const SURVEY: [Subject; 7] = [
    (Him, O::STATUS),
    (Him, O::EOR),
    (Us, O::TTYPE),
    (Us, O::TSPEED),
    (Us, O::LFLOW),
    (Us, O::NEW_ENVIRON),
    (Us, O::COM_PORT),
];

/// Such as "it refused DO SGA", if any of the requests got that answer.
fn complaint(
    deed: &str,
    answer: Answer,
    (subjects, enable): (&[Subject], bool),
    answers: &[Answer],
) -> Option<String> {
    let requests: Vec<_> = (subjects.iter().zip(answers))
        .filter(|(_, given)| **given == answer)
        .map(|(&subject, _)| request(subject, enable).to_string())
        .collect();
    (!requests.is_empty()).then(|| format!("it {deed} {}", requests.join(", ")))
}

/// Makes requests that have one right answer. Returns what was wrong, if anything.
async fn demand(
    peer: &mut Peer<impl Carrier>,
    subjects: &[Subject],
    enable: bool,
    right: Answer,
) -> Option<Verdict> {
    let answers = peer.ask(subjects, enable).await;
    let asked = (subjects, enable);

    let wrong = match (right, enable) {
        (Answer::Yes, _) => complaint("refused", Answer::No, asked, &answers),
        (_, true) => complaint("agreed to", Answer::Yes, asked, &answers),
        (_, false) => complaint("refused", Answer::Yes, asked, &answers),
    };
    let missing = complaint("did not answer", Answer::None, asked, &answers);

    match (wrong, missing) {
        (None, None) => None,
        // A server may hang up for reasons of its own, such as a program that has ended.
        (None, Some(_)) if peer.is_closed() => Some(Verdict::unknown(HUNG_UP)),
        (Some(wrong), Some(missing)) => Some(Verdict::fail(format!("{wrong}, and {missing}"))),
        (Some(fault), None) | (None, Some(fault)) => Some(Verdict::fail(fault)),
    }
}

/// Also finds the marker that the other checks use.
pub async fn refuses_unknown(peer: &mut Peer<impl Carrier>) -> Verdict {
    let subjects = [(Him, peer.unassigned()), (Us, peer.unassigned())];
    let fault = demand(peer, &subjects, true, Answer::No).await;

    if peer.exchange.answers.contains_key(&subjects[0]) {
        peer.marker = Some(Marker::Unassigned);
    } else if !peer.is_closed() && peer.ask(&[(Him, O::TIMING_MARK)], true).await != [Answer::None]
    {
        peer.marker = Some(Marker::TimingMark);
    }
    fault.unwrap_or_else(|| Verdict::pass("it refused two unassigned options"))
}

pub async fn no_loop(peer: &mut Peer<impl Carrier>) -> Verdict {
    let off = peer.unassigned();
    let mut states = vec![((Him, off), false), ((Us, off), false)];
    states.extend(peer.all_on().into_iter().map(|subject| (subject, true)));
    for &(subject, is_on) in &states {
        peer.send(&request(subject, is_on)).await;
    }

    let has_read = match peer.marker {
        Some(marker) => peer.mark(marker).await,
        None => {
            peer.listen(|exchange| !exchange.answers.is_empty()).await;
            false
        }
    };

    let acknowledged: Vec<_> = states
        .into_iter()
        .filter(|(subject, is_on)| {
            let answer = peer.exchange.answers.get(subject);
            answer.is_some_and(|verb| verb.enables() == *is_on)
        })
        .map(|(subject, is_on)| request(subject, is_on).to_string())
        .collect();

    if !acknowledged.is_empty() {
        let requests = acknowledged.join(", ");
        Verdict::fail(format!("it answered {requests}, which changed nothing"))
    } else if has_read {
        Verdict::pass("it let requests for the present state go by")
    } else if peer.marker.is_none() {
        Verdict::unknown(DEAF)
    } else {
        Verdict::unknown("it stopped answering")
    }
}

pub async fn turns_off(peer: &mut Peer<impl Carrier>) -> Verdict {
    // The survey comes here, so that what it turns on is turned off again at once.
    if peer.marker.is_some() {
        let mut survey = SURVEY.to_vec();
        survey.retain(|subject| !peer.options.proposed.contains(subject));
        peer.ask(&survey, true).await;
        peer.begin_exchange();
    }

    let on = peer.all_on();
    if on.is_empty() {
        return Verdict::unknown("it agreed to no option, so none could be turned off");
    }

    let fault = demand(peer, &on, false, Answer::No).await;
    fault.unwrap_or_else(|| Verdict::pass("it turned off every option that was on"))
}

pub async fn no_double_echo(peer: &mut Peer<impl Carrier>) -> Verdict {
    let (its_echo, our_echo) = ((Him, O::ECHO), (Us, O::ECHO));
    if !peer.is_on(its_echo) && peer.ask(&[its_echo], true).await != [Answer::Yes] {
        return Verdict::unknown("it would not echo");
    }

    match peer.ask(&[our_echo], true).await[..] {
        [Answer::No] => return Verdict::pass("it refused our echo while it had its own"),
        [Answer::Yes] => {}
        _ => return Verdict::unknown("it did not answer WILL ECHO"),
    }

    // It may yet give up one of the two.
    let is_withdrawn = |peer: &Peer<_>| !(peer.is_on(its_echo) && peer.is_on(our_echo));
    peer.await_pause().await;
    let verdict = if is_withdrawn(peer) {
        Verdict::pass("it kept only one of the two echoes")
    } else {
        Verdict::fail("it agreed to our echo and kept its own")
    };

    if peer.is_on(our_echo) {
        peer.ask(&[our_echo], false).await;
    }
    verdict
}

pub async fn sga(peer: &mut Peer<impl Carrier>) -> Verdict {
    has_both_ways(peer, O::SGA).await
}

pub async fn binary(peer: &mut Peer<impl Carrier>) -> Verdict {
    has_both_ways(peer, O::BINARY).await
}

/// What the server has itself proposed, it has.
async fn has_both_ways(peer: &mut Peer<impl Carrier>, option: O) -> Verdict {
    let mut in_doubt = Vec::new();
    for subject in [(Him, option), (Us, option)] {
        if peer.options.proposed.contains(&subject) {
            let proposal = request((subject.0.other(), option), true);
            peer.exchange.note(format!("server: {proposal}, earlier"));
        } else {
            in_doubt.push(subject);
        }
    }

    let fault = if in_doubt.is_empty() {
        None
    } else {
        demand(peer, &in_doubt, true, Answer::Yes).await
    };
    fault.unwrap_or_else(|| Verdict::pass(format!("it has {option} in both directions")))
}
