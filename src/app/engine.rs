//! The workspace, joined to the world: each tab's line and files, the tape drive, and the clock.

use std::collections::BTreeMap;
use std::mem;
use std::path::Path;
use std::task::Context;
use std::time::Instant;

use jiff::tz::TimeZone;

use super::Exit;
use super::files::{Files, write_trace};
use super::leftovers::{self, Leftovers};
use super::line::Circuit;
use crate::input::Input;
use crate::net::Delivery;
use crate::notice::Notice;
use crate::port::{Dial, Parting, PortNumber, Request};
use crate::record::outlet::Outlet;
use crate::record::recent;
use crate::serve::executive::Desk;
use crate::transfer::Activity;
use crate::transfer::tape::Drive;
use crate::turns::{Pace, take_turns};
use crate::workspace::{Effect, FrontEnd, Workspace};
use crate::{command, input};

/// The work of a turn, in cells: about half a millisecond. The busy ports share it, down to a few screenfuls each.
const BUDGET: usize = 64 << 10;
const LEAST_SHARE: usize = 8 << 10;
const READ_SIZE: usize = 64 << 10;

pub struct Engine {
    pub workspace: Workspace,
    /// Whether anything may look different. The front end resets it.
    pub has_changed: bool,
    /// Likewise for the tabs behind, of which only the tab bar tells.
    pub has_changed_behind: bool,
    /// What the front end is to do to the terminal.
    pub wants_suspend: bool,
    pub to_copy: Option<String>,
    /// For `--plain`: the text that has entered RECEIVED in front.
    pub shown: String,
    wants_quit: bool,
    /// How many had more to do after the last turn.
    busy_ports: usize,
    attached: BTreeMap<PortNumber, (Circuit, Files)>,
    drive: Drive,
    trace: Option<Outlet>,
    leftovers: Leftovers,
    buffer: Vec<u8>,
    zone: TimeZone,
}

impl Engine {
    pub fn new(workspace: Workspace, trace: Option<&Path>) -> Result<Self, String> {
        Ok(Self {
            workspace,
            has_changed: true,
            has_changed_behind: false,
            wants_suspend: false,
            to_copy: None,
            shown: String::new(),
            wants_quit: false,
            busy_ports: 0,
            attached: BTreeMap::new(),
            drive: Drive::default(),
            trace: trace.map(Outlet::open).transpose()?,
            leftovers: Leftovers::default(),
            buffer: vec![0; READ_SIZE],
            zone: TimeZone::system(),
        })
    }

    pub fn read_clock(&mut self) {
        self.workspace.set_time(
            Instant::now(),
            self.zone.to_datetime(jiff::Timestamp::now()).time(),
        );
    }

    pub fn handle_input(&mut self, input: Input) {
        if !self.wants_quit {
            // The inspector counts the bytes sent.
            self.has_changed |=
                !input::is_text(&self.workspace, &input) || self.workspace.inspector.is_open;
            input::handle(&mut self.workspace, input);
            self.carry_out_effects();
        }
    }

    /// How far the hosts have got with what they were sent.
    pub fn delivery(&mut self) -> Delivery {
        let now = self.workspace.now;
        self.attached
            .values_mut()
            .map(|(line, _)| line.delivery(now))
            .fold(Delivery::Complete, Delivery::and)
    }

    /// Closes everything, and finishes writing to hosts and files. Returns what could not be written.
    ///
    /// A person is kept waiting under two seconds. A script `is_patient`, and waits while anything moves.
    pub async fn wind_up(mut self, is_patient: bool) -> Vec<Notice> {
        self.read_clock();
        let (seen, now) = (self.workspace.messages.count, self.workspace.now);
        for index in 0..self.workspace.tabs.len() {
            let port = &mut self.workspace.tabs[index].port;
            port.outbox
                .requests
                .retain(|request| matches!(request, Request::HangUp(_)));
            self.serve_requests(index);

            let tab = &mut self.workspace.tabs[index];
            let (number, parting) = (tab.port.number, tab.port.part());
            if let Some((line, files)) = self.attached.get_mut(&number) {
                line.stop_transfer(&mut tab.port, now);
                files.write(tab, now);
            }
            self.release(number, parting);
        }
        if let Some(trace) = self.trace.take() {
            self.leftovers.add_file(self.workspace.port().number, trace);
        }

        let (limit, mut losses) = ((!is_patient).then(|| now + leftovers::PATIENCE), Vec::new());
        take_turns(|context| {
            let now = Instant::now();
            let pace = self.leftovers.advance(context, now, &mut losses);
            if limit.is_some_and(|limit| now >= limit) {
                self.leftovers.give_up(now, &mut losses);
            }
            if self.leftovers.is_empty() {
                Pace::Done(())
            } else {
                pace.or(Pace::Wait(limit))
            }
        })
        .await;

        self.workspace.collect_messages();
        let said = self
            .workspace
            .messages
            .since(seen)
            .map(|message| message.notice.clone());
        said.chain(losses.into_iter().map(|(_, notice)| notice))
            .collect()
    }

    /// Lets go of a tab's link and files.
    fn release(&mut self, number: PortNumber, parting: Parting) {
        let Some((mut line, files)) = self.attached.remove(&number) else {
            return;
        };
        if let Some(link) = line.hang_up() {
            self.leftovers.add_link(number, link, parting);
        }
        for outlet in files.close() {
            self.leftovers.add_file(number, outlet);
        }
    }

    pub fn is_quitting(&self) -> bool {
        self.wants_quit
    }

    /// Whether the last call of the tab in front failed, or ended in an error.
    pub fn has_failed(&self) -> bool {
        self.attached
            .get(&self.workspace.port().number)
            .is_some_and(|(line, _)| line.has_failed)
    }

    /// Whether a command's work on a file or the tape is still under way.
    pub fn is_working(&self) -> bool {
        self.workspace.port().progress.is_some()
            || !self.workspace.effects.is_empty()
            || self.drive.is_busy()
    }

    /// Whether a tab is not read, because a file's reader is behind.
    pub fn is_blocked(&self) -> bool {
        self.attached.values().any(|(_, files)| files.is_full())
            || self.trace.as_ref().is_some_and(Outlet::is_full)
    }

    /// Whether all that was typed in front has reached the system.
    pub fn is_all_sent(&self) -> bool {
        let port = self.workspace.port();
        port.is_all_sent()
            && self
                .attached
                .get(&port.number)
                .is_none_or(|(line, _)| line.is_flushed())
    }

    fn carry_out_effects(&mut self) {
        self.attach_new_tabs();
        while let Some(effect) = self.workspace.effects.pop_front() {
            let now = self.workspace.now;
            match effect {
                Effect::Quit => self.wants_quit = true,
                Effect::Suspend => self.wants_suspend = true,
                Effect::Copy(text) => self.to_copy = Some(text),
                Effect::Record(number, path) => {
                    if let Some((tab, (_, files))) = self
                        .workspace
                        .tab_mut(number)
                        .zip(self.attached.get_mut(&number))
                    {
                        files.record(tab, path.as_deref(), now);
                    }
                }
                Effect::Transfer(number, start) => {
                    if let Some((tab, (line, _))) = self
                        .workspace
                        .tab_mut(number)
                        .zip(self.attached.get_mut(&number))
                    {
                        line.start_transfer(start, &mut tab.port, now);
                    }
                }
                Effect::Tape(order) => {
                    let index = self.workspace.tape_tab();
                    self.drive
                        .order(order, &mut self.workspace.tabs[index].port);
                }
                Effect::Release(number, parting) => {
                    self.release(number, parting);
                    if number == PortNumber::TAPE {
                        self.drive = Drive::default();
                    }
                }
            }
            self.attach_new_tabs();
        }
    }

    fn attach_new_tabs(&mut self) {
        let is_plain = self.workspace.front_end == FrontEnd::Plain;
        for tab in &mut self.workspace.tabs {
            self.attached.entry(tab.port.number).or_insert_with(|| {
                tab.port.outbox.trace = self.trace.as_ref().map(|_| String::new());
                (Circuit::default(), Files::new(tab, is_plain))
            });
        }
    }

    /// Gives every port its share of work.
    pub fn advance(&mut self, context: &mut Context<'_>) -> Pace<Exit> {
        self.carry_out_effects();
        let mut pace = Pace::Wait(None);
        let share = (BUDGET / mem::take(&mut self.busy_ports).max(1)).max(LEAST_SHARE);
        for index in 0..self.workspace.tabs.len() {
            pace = pace.or(self.advance_tab(index, share, context));
        }
        let now = self.workspace.now;
        if let Some(tab) = self.workspace.tab_mut(PortNumber::TAPE) {
            let before = tab.port.outbox.raw.len();
            let is_busy = self.drive.advance(&mut tab.port, now) == Activity::Busy
                || tab.port.outbox.raw.len() < before;
            let sent = self
                .attached
                .get_mut(&PortNumber::TAPE)
                .is_some_and(|(line, _)| line.transmit(&mut tab.port, context));
            pace = pace.or(Pace::again_if(
                is_busy || sent || !tab.port.outbox.requests.is_empty(),
                self.drive.deadline(),
            ));
        }
        let is_broadcasting = self
            .workspace
            .broadcast
            .advance(&mut self.workspace.tabs, now);
        pace = pace.or(Pace::again_if(
            is_broadcasting,
            self.workspace.broadcast.deadline(),
        ));
        let (messages, is_diverting) = (
            self.workspace.messages.count,
            self.workspace.carry_diverted_text(BUDGET),
        );
        self.workspace.collect_messages();
        let mut losses = Vec::new();
        pace = pace.or(self.leftovers.advance(context, now, &mut losses));
        losses
            .into_iter()
            .for_each(|(number, notice)| self.workspace.post(number, notice));
        self.has_changed |= is_diverting || self.workspace.messages.count != messages;
        if self.wants_quit {
            Pace::Done(Exit::Success)
        } else {
            pace.or(Pace::again_if(is_diverting, None))
        }
    }

    fn advance_tab(
        &mut self,
        index: usize,
        budget: usize,
        context: &mut Context<'_>,
    ) -> Pace<Exit> {
        self.serve_requests(index);
        let (now, is_front) = (self.workspace.now, index == self.workspace.front_index());
        let is_shown = self
            .workspace
            .is_shown(self.workspace.tabs[index].port.number);
        let tab = &mut self.workspace.tabs[index];
        let Some((line, files)) = self.attached.get_mut(&tab.port.number) else {
            return Pace::Wait(None);
        };
        // A new connection's log is opened before its first text is read.
        let (has_opened, mut is_busy) = (line.poll_call(tab, context), false);
        let was_blocked = files.is_full() || self.trace.as_ref().is_some_and(Outlet::is_full);
        if was_blocked {
            line.transmit(&mut tab.port, context);
        } else if tab.port.outbox.requests.is_empty() {
            is_busy = line.exchange(&mut tab.port, &mut self.buffer, budget, context, now);
            self.busy_ports += usize::from(is_busy);
        }
        let port = &mut tab.port;
        for command in mem::take(&mut port.outbox.host_commands) {
            command::run_for_host(port, &command);
            is_busy = true;
        }
        if let Some(offer) = port.outbox.zmodem.take() {
            line.handle_offer(offer, port, &self.workspace.config.keymap, now);
        }
        let traced = self
            .trace
            .as_mut()
            .and_then(|trace| write_trace(trace, port, now));
        if traced.is_none() {
            self.trace = None;
            port.outbox.trace = None;
        }
        let shown = files.write(tab, now);
        for outlet in files.closed.drain(..) {
            self.leftovers.add_file(tab.port.number, outlet);
        }
        let is_blocked = files.is_full() || self.trace.as_ref().is_some_and(Outlet::is_full);
        is_busy |= was_blocked && !is_blocked;
        let next_write = files
            .delivery
            .and(traced.unwrap_or_default())
            .next_look(now);
        if is_front && self.workspace.front_end == FrontEnd::Plain {
            self.shown += &shown;
        }
        let port = &mut tab.port;
        *(if is_shown {
            &mut self.has_changed
        } else {
            &mut self.has_changed_behind
        }) |= mem::take(&mut port.outbox.changed);
        let own = port
            .poll_timeout()
            .into_iter()
            .chain(line.deadline())
            .filter(|_| !is_blocked);
        let deadline = own.chain(next_write).min();
        let pace = Pace::again_if(is_busy || !port.outbox.requests.is_empty(), deadline);
        if has_opened {
            self.remember_host(index);
        }
        pace
    }

    fn serve_requests(&mut self, index: usize) {
        while let Some(request) = self.workspace.tabs[index].port.outbox.requests.pop_front() {
            let desk = (request == Request::ConnectExecutive).then(|| self.desk(index));
            let (now, tab) = (self.workspace.now, &mut self.workspace.tabs[index]);
            let Some((line, files)) = self.attached.get_mut(&tab.port.number) else {
                return;
            };
            match request {
                Request::Connect(dial, listen) => line.connect(dial, listen, &mut tab.port),
                Request::ConnectExecutive => desk
                    .into_iter()
                    .for_each(|desk| line.connect_executive(desk, &mut tab.port)),
                Request::HangUp(parting) => {
                    if let Some(link) = line.hang_up() {
                        self.leftovers.add_link(tab.port.number, link, parting);
                    }
                }
                Request::FetchAnswer(answer) => line.fetch_answer(answer),
                Request::ReopenLog => files.reopen_log(tab),
                Request::CancelTransfer => line.cancel_transfer(&mut tab.port, now),
            }
            self.has_changed = true;
        }
    }

    fn desk(&self, index: usize) -> Desk {
        let (config, ports) = (
            &self.workspace.config,
            self.workspace.tabs.iter().map(|tab| &tab.port),
        );
        let entries = config
            .hosts
            .iter()
            .filter_map(|host| config.resolve(&host.name).ok());
        let keys = [
            ("tab open", "connect to a real host"),
            ("help", "every command and key"),
            ("quit", "leave teletip"),
        ];
        Desk {
            port: self.workspace.tabs[index].port.number.to_string(),
            hosts: entries
                .map(|host| {
                    (
                        host.name,
                        Dial::new(&host.address, &host.settings.settings()),
                    )
                })
                .collect(),
            trace: ports
                .flat_map(|port| port.timeline.steps.iter().map(|step| port.trace_line(step)))
                .collect(),
            keys: keys
                .map(|(command, text)| (config.keymap.advice(command), text))
                .into(),
            prediction_paused: Default::default(),
        }
    }

    fn remember_host(&mut self, index: usize) {
        let (workspace, port) = (&self.workspace, &self.workspace.tabs[index].port);
        let Some((host, dial)) = port.host.as_ref().zip(port.call_details()) else {
            return;
        };
        if workspace.front_end != FrontEnd::Filter && port.number != PortNumber::TAPE {
            // Only the address says that the call was by TLS.
            let is_in_book = workspace.config.hosts.named(&host.name).is_some();
            let name = if dial.address.tls && !is_in_book {
                dial.address.to_string()
            } else {
                host.name.clone()
            };
            if workspace.recent_hosts.first() != Some(&name) {
                self.workspace.remember_host(name);
                recent::save(&self.workspace.recent_hosts);
            }
        }
    }
}
