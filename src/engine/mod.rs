//! The hub, joined to the world: each tab's connection and files, the tape drive, and the clock.

mod circuit;
mod desk;
mod files;
mod leftovers;
mod playback;
mod questions;
mod relay;
mod save;
mod tap;

use std::collections::BTreeMap;
use std::mem;
use std::net::SocketAddr;
use std::path::Path;
use std::task::Context;
use std::time::Instant;

use jiff::tz::TimeZone;

use crate::command;
use crate::config::HostEntry;
use crate::hub::{Effect, Hub, TabId, join, moves};
use crate::net::Delivery;
use crate::notice::Notice;
use crate::port::{PortEvent, PortNumber, Request, Route, Trouble};
use crate::record::recent;
use crate::serve::executive::Switchboard;
use crate::transfer::Activity;
use crate::transfer::tape::Drive;
use crate::turns::{Pace, take_turns};
use circuit::Circuit;
use files::{Files, Trace};
use leftovers::{Leftovers, Owner};
pub use playback::Playback;
use tap::Tap;

/// The work of a turn, in cells: about half a millisecond. The busy ports share it, down to a few screenfuls each.
const BUDGET: usize = 64 << 10;
const LEAST_SHARE: usize = 8 << 10;
const READ_SIZE: usize = 64 << 10;

/// What the world holds for one tab.
struct Attachment {
    owner: Owner,
    circuit: Circuit,
    files: Files,
}

/// What is left to say when everything has been closed.
pub struct LastWords {
    pub notices: Vec<Notice>,
    pub has_lost_data: bool,
}

pub struct Engine {
    pub hub: Hub,
    /// The ports' events since the views last had them.
    pub news: Vec<(TabId, PortEvent)>,
    pub playback: Option<Playback>,
    attached: BTreeMap<TabId, Attachment>,
    /// How many ports had more to do after the last turn.
    busy_ports: usize,
    drive: Drive,
    switchboard: Switchboard,
    tap: Option<Tap>,
    trace: Trace,
    leftovers: Leftovers,
    buffer: Vec<u8>,
    zone: TimeZone,
}

impl Engine {
    pub fn new(hub: Hub, trace: Option<&Path>) -> Result<Self, String> {
        Ok(Self {
            hub,
            news: Vec::new(),
            playback: None,
            attached: BTreeMap::new(),
            busy_ports: 0,
            drive: Drive::default(),
            switchboard: Switchboard::default(),
            tap: None,
            trace: Trace::open(trace)?,
            leftovers: Leftovers::default(),
            buffer: vec![0; READ_SIZE],
            zone: TimeZone::system(),
        })
    }

    /// From now on, each call to `address` is passed on to `server`, and watched.
    pub fn open_tap(&mut self, address: SocketAddr, server: HostEntry) -> Result<(), Notice> {
        self.tap = Some(Tap::listen(address, server, &mut self.hub)?);
        Ok(())
    }

    pub fn read_clock(&mut self) {
        let time_of_day = self.zone.to_datetime(jiff::Timestamp::now()).time();
        self.hub.set_time(Instant::now(), time_of_day);
    }

    /// How far the hosts have got with what they were sent.
    pub fn delivery(&mut self) -> Delivery {
        let now = self.hub.now();
        self.attached
            .values_mut()
            .map(|it| it.circuit.delivery(now))
            .fold(Delivery::Complete, Delivery::and)
    }

    /// Whether a command's work on a file or the tape is still under way.
    pub fn is_working(&self, id: TabId) -> bool {
        self.hub.nearest(id).port.keyboard().progress().is_some()
            || self.hub.has_effects()
            || self.hub.is_joining()
            || self.drive.is_busy()
    }

    /// Whether a tab is not read, because a file's reader is behind.
    pub fn is_blocked(&self) -> bool {
        self.trace.is_full() || self.attached.values().any(|it| it.files.is_full())
    }

    /// Whether all that was typed in a tab has reached the system.
    pub fn is_all_sent(&self, id: TabId) -> bool {
        let is_flushed = self
            .attached
            .get(&id)
            .is_none_or(|it| it.circuit.is_flushed());
        is_flushed && self.hub.nearest(id).port.is_all_sent()
    }

    /// Gives every port its share of work.
    pub fn advance<T>(&mut self, context: &mut Context<'_>) -> Pace<T> {
        self.carry_out_effects();
        let share = (BUDGET / mem::take(&mut self.busy_ports).max(1)).max(LEAST_SHARE);
        let mut pace = Pace::Wait(None);
        for position in 0..self.hub.tabs().len() {
            let id = self.hub.tabs()[position].id();
            pace = pace.or(self.advance_tab(id, share, context));
        }

        pace = pace.or(self.advance_tap(context));
        if let Some(playback) = &mut self.playback {
            pace = pace.or(playback.advance(&mut self.hub, context));
        }
        pace = pace.or(moves::advance(&mut self.hub));
        pace = pace.or(join::advance(&mut self.hub));
        pace = pace.or(self.advance_tape(context));
        pace = pace.or(Pace::again_if(self.hub.carry_diverted_text(BUDGET), None));
        pace = pace.or(self.advance_leftovers(context));
        // What these last steps have asked for is done at the start of the next turn.
        self.hub.collect_all();
        pace.or(Pace::again_if(self.hub.has_effects(), None))
    }

    fn advance_tab<T>(&mut self, id: TabId, budget: usize, context: &mut Context<'_>) -> Pace<T> {
        let now = self.hub.now();
        let Some((tab, attachment)) = self.hub.tab_mut(id).zip(self.attached.get_mut(&id)) else {
            return Pace::Wait(None);
        };
        let was_blocked = attachment.files.is_full() || self.trace.is_full();

        // What a new connection asks for, such as its log, is seen to before its first text is read.
        let mut is_busy = attachment.circuit.poll_call(&mut tab.port, context);
        attachment.circuit.questions.advance(tab, context);
        if was_blocked {
            attachment.circuit.transmit(&mut tab.port, context);
        } else if !is_busy {
            is_busy =
                attachment
                    .circuit
                    .exchange(&mut tab.port, &mut self.buffer, budget, context, now);
            self.busy_ports += usize::from(is_busy);
        }
        self.hub.collect(id);
        is_busy |= self.drain_effects();

        let Some((tab, attachment)) = self.hub.tab_mut(id).zip(self.attached.get_mut(&id)) else {
            return Pace::Again;
        };
        let unwritten = attachment
            .files
            .flush(tab, now)
            .and(self.trace.flush(&mut tab.port, now));
        for outlet in attachment.files.take_closed() {
            self.leftovers.add_file(attachment.owner, outlet);
        }

        let for_files = Pace::Wait(unwritten.next_look(now));
        if attachment.files.is_full() || self.trace.is_full() {
            return for_files.or(Pace::again_if(is_busy, None));
        }
        let for_port = Pace::again_if(is_busy || was_blocked, tab.port.poll_timeout());
        for_files
            .or(for_port)
            .or(Pace::Wait(attachment.circuit.deadline()))
    }

    fn advance_tap<T>(&mut self, context: &mut Context<'_>) -> Pace<T> {
        self.tap.take_if(|tap| tap.is_dismissed(&self.hub));
        let caller = self
            .tap
            .as_mut()
            .and_then(|tap| tap.poll_caller(&mut self.hub, context));
        let Some((id, client, dial)) = caller else {
            return Pace::Wait(None);
        };

        self.carry_out_effects();
        if let Some(attachment) = self.attached.get_mut(&id) {
            attachment
                .circuit
                .relay(client, dial, self.hub.is_attended());
        }
        Pace::Again
    }

    fn advance_tape<T>(&mut self, context: &mut Context<'_>) -> Pace<T> {
        let now = self.hub.now();
        let tape = self
            .hub
            .tabs_mut()
            .iter_mut()
            .find(|tab| tab.port.number() == PortNumber::TAPE);
        let Some(tab) = tape else {
            return Pace::Wait(None);
        };

        let waiting = tab.port.output().unclaimed().len();
        let is_busy = self.drive.advance(&mut tab.port, now) == Activity::Busy;
        let has_read = tab.port.output().unclaimed().len() < waiting;
        let has_sent = self
            .attached
            .get_mut(&tab.id())
            .is_some_and(|it| it.circuit.transmit(&mut tab.port, context));
        Pace::again_if(is_busy || has_read || has_sent, self.drive.deadline())
    }

    fn advance_leftovers<T>(&mut self, context: &mut Context<'_>) -> Pace<T> {
        let pace = self.leftovers.advance(context, self.hub.now());
        self.report_losses();
        pace
    }

    fn report_losses(&mut self) {
        for (owner, notice) in self.leftovers.take_losses() {
            self.hub.post(owner.number, notice);
            self.news
                .push((owner.id, PortEvent::Trouble(Trouble::DataLost)));
        }
    }

    /// Does all that the ports and the commands have asked for.
    pub fn carry_out_effects(&mut self) {
        self.hub.collect_all();
        self.drain_effects();
    }

    /// Returns whether any effect may have given a port more to do.
    fn drain_effects(&mut self) -> bool {
        let mut has_acted = false;
        while let Some((id, effect)) = self.hub.poll_effect() {
            let is_only_news = matches!(
                effect,
                Effect::Port(PortEvent::Text(_) | PortEvent::Step(_) | PortEvent::Bell)
            );
            self.carry_out(id, effect);
            if !is_only_news {
                has_acted = true;
                self.hub.collect(id);
            }
        }
        has_acted
    }

    fn carry_out(&mut self, id: TabId, effect: Effect) {
        let now = self.hub.now();
        match effect {
            Effect::Attach(number) => self.attach(Owner { id, number }),
            Effect::Release => self.release(id),
            Effect::Port(PortEvent::Request(request)) => self.serve(id, request),
            Effect::Port(event) => {
                self.observe(id, &event);
                self.news.push((id, event));
            }
            Effect::Record(path) => {
                if let Some((tab, attachment)) =
                    self.hub.tab_mut(id).zip(self.attached.get_mut(&id))
                {
                    attachment.files.record(&mut tab.port, path.as_deref(), now);
                }
            }
            Effect::Transfer(start) => {
                if let Some((tab, attachment)) =
                    self.hub.tab_mut(id).zip(self.attached.get_mut(&id))
                {
                    attachment.circuit.start_transfer(start, &mut tab.port, now);
                }
            }
            Effect::Move(to) => {
                if let Some(tab) = self.hub.tab_mut(id) {
                    circuit::move_call(*to, &mut tab.port);
                }
            }
            Effect::Save(host, left_out) => save::save(&mut self.hub, id, &host, &left_out),
            Effect::Tape(order) => {
                let tape = self.hub.tape_tab();
                self.drive
                    .order(order, &mut self.hub.nearest_mut(tape).port);
            }
        }
    }

    fn attach(&mut self, owner: Owner) {
        let files = self
            .hub
            .tab_mut(owner.id)
            .map(|tab| Files::new(&mut tab.port))
            .unwrap_or_default();
        self.attached.insert(
            owner.id,
            Attachment {
                owner,
                circuit: Circuit::default(),
                files,
            },
        );
    }

    fn release(&mut self, id: TabId) {
        let Some(Attachment { owner, files, .. }) = self.attached.remove(&id) else {
            return;
        };
        for outlet in files.close() {
            self.leftovers.add_file(owner, outlet);
        }
        if owner.number == PortNumber::TAPE {
            self.drive = Drive::default();
        }
    }

    fn serve(&mut self, id: TabId, request: Request) {
        let Some(Attachment {
            owner,
            circuit,
            files,
        }) = self.attached.get_mut(&id)
        else {
            return;
        };
        let now = self.hub.now();
        let is_attended = self.hub.is_attended();
        let desk = (request == Request::ConnectExecutive)
            .then(|| desk::for_port(&self.hub, owner.number, &self.switchboard));

        match (request, self.hub.tab_mut(id).map(|tab| &mut tab.port)) {
            (Request::HangUp(parting), _) => {
                if let Some(link) = circuit.hang_up() {
                    self.leftovers.add_link(*owner, link, parting);
                }
            }
            // The tab has been closed since it asked.
            (_, None) => {}
            (Request::Connect(dial, listen), Some(port)) => {
                circuit.connect(dial, listen, port, is_attended)
            }
            (Request::ConnectExecutive, Some(port)) => {
                if let Some(desk) = desk {
                    circuit.connect_executive(desk, port);
                }
            }
            (Request::FetchAnswer(answer), _) => circuit.fetch_answer(answer),
            (Request::ReopenLog, Some(port)) => files.reopen_log(port),
            (Request::CancelTransfer, Some(port)) => circuit.cancel_transfer(port, now),
        }
    }

    /// The engine's own part in an event, before the views have it.
    fn observe(&mut self, id: TabId, event: &PortEvent) {
        let Some(attachment) = self.attached.get_mut(&id) else {
            return;
        };
        let now = self.hub.now();
        match event {
            PortEvent::Text(shown) => attachment.files.write(shown, now),
            PortEvent::Step(step) => self.trace.write(step, attachment.owner.number),
            PortEvent::Reached => self.remember_host(id),
            PortEvent::HostCommand(line) => {
                if let Some(tab) = self.hub.tab_mut(id) {
                    command::run_for_host(&mut tab.port, line);
                }
            }
            PortEvent::TriggerCommand(line) => command::run_for_trigger(&mut self.hub, id, line),
            PortEvent::Zmodem(offer) => {
                if let Some(notice) =
                    attachment
                        .circuit
                        .handle_offer(*offer, &self.hub.config.keymap, now)
                {
                    self.hub.post(attachment.owner.number, notice);
                }
            }
            _ => {}
        }
    }

    /// Neither a script's calls nor the tape's are remembered.
    fn remember_host(&mut self, id: TabId) {
        let Some(port) = self.hub.tab(id).map(|tab| &tab.port) else {
            return;
        };
        let Some((host, dial)) = port.call().host().zip(port.call().details(port.settings()))
        else {
            return;
        };
        if port.output().route() == Route::Direct || port.number() == PortNumber::TAPE {
            return;
        }

        // Only the address says that the call was by TLS.
        let is_in_book = self.hub.config.hosts.named(&host.name).is_some();
        let name = if dial.address.tls && !is_in_book {
            dial.address.to_string()
        } else {
            host.name.clone()
        };
        if self.hub.recent_hosts.remember(name) {
            recent::save(&self.hub.recent_hosts.0);
        }
    }

    /// Closes everything, and finishes writing to hosts and files.
    ///
    /// A person is kept waiting under two seconds. A script `is_patient`, and waits while anything moves.
    pub async fn wind_up(mut self, is_patient: bool) -> LastWords {
        self.read_clock();
        let mut seen = self.hub.messages().count();
        self.carry_out_effects();
        self.news.clear();
        self.close_everything();

        let limit = (!is_patient).then(|| self.hub.now() + leftovers::PATIENCE);
        take_turns(|context| {
            self.read_clock();
            let pace = self.advance_leftovers(context);
            if limit.is_some_and(|limit| self.hub.now() >= limit) {
                self.leftovers.give_up(self.hub.now());
                self.report_losses();
            }
            if self.leftovers.is_empty() {
                Pace::Done(())
            } else {
                pace.or(Pace::Wait(limit))
            }
        })
        .await;

        let is_loss = |(_, event): &(TabId, PortEvent)| {
            matches!(event, PortEvent::Trouble(Trouble::DataLost))
        };
        LastWords {
            notices: self
                .hub
                .messages()
                .unseen(&mut seen)
                .map(|message| message.notice.clone())
                .collect(),
            has_lost_data: self.news.iter().any(is_loss),
        }
    }

    fn close_everything(&mut self) {
        let now = self.hub.now();
        for tab in self.hub.tabs_mut() {
            let Some(Attachment { owner, circuit, .. }) = self.attached.get_mut(&tab.id()) else {
                continue;
            };
            let parting = tab.port.part();
            circuit.stop_transfer(&mut tab.port, now);
            if let Some(link) = circuit.hang_up() {
                self.leftovers.add_link(*owner, link, parting);
            }
        }
        self.carry_out_effects();

        if let Some((attachment, outlet)) = self.attached.values().next().zip(self.trace.close()) {
            self.leftovers.add_file(attachment.owner, outlet);
        }
        while let Some(&id) = self.attached.keys().next() {
            self.release(id);
        }
    }
}
