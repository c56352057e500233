//! JOIN, the initiator of RFC 671: it has the far ends of two tabs connect to each other, and steps out.

use std::mem;
use std::time::{Duration, Instant};

use super::{Hub, TabId};
use crate::config::HostEntry;
use crate::notice::{Notice, Word};
use crate::port::wire::reconnection::{Decision, Stage};
use crate::port::{Port, PortNumber};
use crate::protocol::options::reconnection::{Order, Part};
use crate::protocol::{Dialect, Side, TelnetOption};
use crate::turns::Pace;

/// A program answers DO, but an order may be put to a person, who has a minute.
const REQUEST_PATIENCE: Duration = Duration::from_secs(10);
const ORDER_PATIENCE: Duration = Duration::from_secs(90);

/// The far end of a tab.
struct Party {
    tab: TabId,
    name: String,
    number: u8,
    /// Where it takes calls, if that is known.
    tcp_port: Option<u16>,
    was_dialled: bool,
}

impl Party {
    fn of(hub: &Hub, tab: TabId) -> Result<Self, Notice> {
        let port = &hub.nearest(tab).port;
        let (wire, name) = (port.wire(), hub.nearest(tab).name());
        let cant = |text: String| Err(Word::Cant.saying(text));
        if !port.is_open() {
            return cant(format!("port {} has no connection", port.number()));
        }
        if wire.telnet().dialect() != Dialect::New {
            return cant(format!("the call with {name} has no Telnet options"));
        }
        if port.call().tls_verified().is_some() {
            return cant(format!(
                "the call with {name} has TLS, which the new one might lack"
            ));
        }
        if wire.reconnection() != Stage::Idle || wire.is_on(Side::Us, TelnetOption::RECONNECTION) {
            return cant(format!("the call with {name} is being moved already"));
        }

        let entry = book_entry(hub, port);
        let Some(number) = entry.and_then(|entry| u8::try_from(entry.number?).ok()) else {
            return cant(format!("{name} needs a number below 256 in the host book"));
        };
        let callee = port.call().callee();
        let dialled_port = callee.map(|host| host.address.port_or_default());
        Ok(Self {
            tab,
            name: name.into(),
            number,
            tcp_port: dialled_port.or_else(|| entry?.address.port),
            was_dialled: callee.is_some(),
        })
    }

    /// Fails once it has dropped out.
    fn stage(&self, hub: &Hub) -> Result<Stage, String> {
        let port = hub.tab(self.tab).map(|tab| &tab.port);
        match port.map(|port| (port.wire().reconnection(), port.is_open())) {
            Some((Stage::Confirmed, _)) => Ok(Stage::Confirmed),
            Some((Stage::Declined, _)) => Err(format!("{} refuses to be moved", self.name)),
            Some((stage, true)) if stage.is_ours() => Ok(stage),
            _ => Err(format!("{} has dropped out", self.name)),
        }
    }

    /// Its port, unless that has gone on to another call.
    fn port<'a>(&self, hub: &'a mut Hub) -> Option<&'a mut Port> {
        let port = &mut hub.tab_mut(self.tab)?.port;
        (port.is_open() && port.wire().reconnection().is_ours()).then_some(port)
    }

    fn decide(&self, hub: &mut Hub, decision: Decision) {
        if let Some(port) = self.port(hub) {
            port.decide_reconnection(decision);
        }
    }

    fn close(&self, hub: &mut Hub) {
        if let Some(port) = self.port(hub) {
            port.close();
        }
    }
}

/// The entry that was called, else a numbered one with the same address, else one on the same machine.
fn book_entry<'a>(hub: &'a Hub, port: &'a Port) -> Option<&'a HostEntry> {
    let (machine, tcp_port) = match port.call().callee() {
        Some(host) if host.number.is_some() => return Some(host),
        Some(host) => (host.address.host.clone(), host.address.port),
        None => (port.call().caller()?.ip().to_canonical().to_string(), None),
    };
    hub.config
        .hosts
        .iter()
        .filter(|entry| entry.number.is_some() && entry.address.host.eq_ignore_ascii_case(&machine))
        .min_by_key(|entry| entry.address.port != tcp_port)
}

/// Whose answer is awaited.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Awaited {
    Both,
    Passive,
    Active,
}

enum Progress {
    Waiting,
    Stepped,
    Finished,
}

pub(super) struct Join {
    /// The port that the messages are about.
    owner: PortNumber,
    passive: Party,
    active: Party,
    tcp_port: u16,
    awaited: Awaited,
    due: Instant,
}

/// The far end of `other` listens, unless only that of `own` is known to take calls.
pub fn start(hub: &mut Hub, own: TabId, other: TabId) -> Result<(), Notice> {
    let (mut active, mut passive) = (Party::of(hub, own)?, Party::of(hub, other)?);
    if (active.was_dialled && !passive.was_dialled) || passive.tcp_port.is_none() {
        mem::swap(&mut active, &mut passive);
    }
    let tcp_port = passive.tcp_port.ok_or_else(|| {
        Word::Cant.saying("both ends called us, and the host book gives neither a TCP port")
    })?;

    for tab in [own, other] {
        hub.nearest_mut(tab)
            .port
            .decide_reconnection(Decision::Request);
    }
    let port = &mut hub.nearest_mut(own).port;
    port.say(
        Word::Trying,
        format!("to join {} to {}", active.name, passive.name),
    );
    let owner = port.number();
    hub.joins.push(Join {
        owner,
        passive,
        active,
        tcp_port,
        awaited: Awaited::Both,
        due: hub.now + REQUEST_PATIENCE,
    });
    Ok(())
}

/// Takes the next step of each JOIN whose answer has come.
pub fn advance<T>(hub: &mut Hub) -> Pace<T> {
    let mut pace = Pace::Wait(None);
    for mut join in mem::take(&mut hub.joins) {
        let progress = join.step(hub).unwrap_or_else(|cause| {
            join.cancel(hub, cause);
            Progress::Finished
        });

        let has_acted = !matches!(progress, Progress::Waiting);
        pace = pace.or(Pace::again_if(has_acted, Some(join.due)));
        if !matches!(progress, Progress::Finished) {
            hub.joins.push(join);
        }
    }
    pace
}

impl Join {
    /// The passive end goes first, so that it is listening when the active one calls.
    fn step(&mut self, hub: &mut Hub) -> Result<Progress, String> {
        let active = self.active.stage(hub)?;
        let late = match self.awaited {
            Awaited::Both if self.passive.stage(hub)? != Stage::Agreed => &self.passive,
            Awaited::Both if active != Stage::Agreed => &self.active,
            Awaited::Both => return Ok(self.instruct(hub, Part::Passive)),

            Awaited::Passive if self.passive.stage(hub)? != Stage::Confirmed => &self.passive,
            Awaited::Passive => {
                self.passive.close(hub);
                return Ok(self.instruct(hub, Part::Active));
            }

            Awaited::Active if active != Stage::Confirmed => &self.active,
            Awaited::Active => {
                self.active.close(hub);
                let text = format!(
                    "{} has agreed to call {}",
                    self.active.name, self.passive.name
                );
                self.report(hub, Word::Done.saying(text));
                return Ok(Progress::Finished);
            }
        };

        if self.due <= hub.now {
            return Err(format!("{} gave no answer", late.name));
        }
        Ok(Progress::Waiting)
    }

    fn instruct(&mut self, hub: &mut Hub, part: Part) -> Progress {
        let (party, partner, awaited) = match part {
            Part::Passive => (&self.passive, &self.active, Awaited::Passive),
            Part::Active => (&self.active, &self.passive, Awaited::Active),
        };
        let order = Order {
            part,
            host: partner.number,
            socket: self.tcp_port.into(),
        };
        party.decide(hub, Decision::Instruct(order));

        self.awaited = awaited;
        self.due = hub.now + ORDER_PATIENCE;
        Progress::Stepped
    }

    fn cancel(&self, hub: &mut Hub, cause: String) {
        self.active.decide(hub, Decision::Cancel);
        let mut text = format!("join: {cause}");
        if self.awaited == Awaited::Active {
            text += &format!("; {} has hung up already", self.passive.name);
        } else {
            self.passive.decide(hub, Decision::Cancel);
        }
        self.report(hub, Word::Cant.saying(text));
    }

    fn report(&self, hub: &mut Hub, notice: Notice) {
        hub.collect_all();
        hub.post(self.owner, notice);
    }
}
