//! A view's terminal, whether it is this process's own or has attached from another.

use std::io;
use std::task::Context;
use std::time::{Duration, Instant};

use super::attached::Attached;
use super::terminal::Terminal;
use super::{Exit, copier};
use crate::abilities::Abilities;
use crate::control::message::{Order, Report};
use crate::input::Input;
use crate::notice::Notice;
use crate::port::keyboard::Paste;
use crate::system::tty;
use crate::turns::Pace;
use crate::view::Seat;

/// The bytes of a paste that may wait here. The host must then take a step of it within the patience.
const MAX_PASTE: usize = 12 << 20;
const PASTE_STEP: usize = 1 << 20;
const PASTE_PATIENCE: Duration = Duration::from_secs(10);

pub enum Device {
    Own(Box<Terminal>),
    Attached(Attached),
}

pub struct Console {
    pub device: Device,
    pub abilities: Abilities,
    /// What is to be said of a copy that has ended.
    copied: Option<Notice>,
    /// Since when no keys have been read, because a paste has filled its queue.
    full_since: Option<Instant>,
}

impl Console {
    pub fn new(device: Device, abilities: Abilities) -> Self {
        Self {
            device,
            abilities,
            copied: None,
            full_since: None,
        }
    }

    pub fn own(is_full_screen: bool, abilities: Abilities) -> io::Result<Self> {
        let terminal = Terminal::open(is_full_screen, abilities)?;
        Ok(Self::new(Device::Own(terminal.into()), abilities))
    }

    /// Gives `handle` the input that has come, up to a turn's worth.
    pub fn poll_events(
        &mut self,
        context: &mut Context<'_>,
        mut handle: impl FnMut(Input),
    ) -> io::Result<Pace<Exit>> {
        let reads_keys = self.full_since.is_none();
        let hear = |report| match report {
            Report::Input(input) => handle(input),
            Report::Copied {
                characters,
                reached,
            } => self.copied = Some(copier::notice(characters, reached, self.abilities)),
            Report::Shown(_) => {}
        };
        let pace = match &mut self.device {
            Device::Own(terminal) => terminal.poll_reports(context, reads_keys, hear)?,
            Device::Attached(attached) => attached.poll_reports(context, reads_keys, hear)?,
        };
        Ok(pace.or(Pace::Wait(
            self.full_since.map(|since| since + PASTE_PATIENCE),
        )))
    }

    /// Whether it has yet to show what was drawn, so that a new frame would only wait behind that.
    pub fn is_behind(&self) -> bool {
        match &self.device {
            Device::Own(_) => false,
            Device::Attached(attached) => attached.is_behind(self.full_since.is_none()),
        }
    }

    pub fn show(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.device {
            Device::Own(_) => tty::write(bytes)?,
            Device::Attached(attached) => attached.show(bytes),
        }
        Ok(())
    }

    pub fn obey(&mut self, order: Order) -> io::Result<()> {
        match &mut self.device {
            Device::Own(terminal) => terminal.obey(order)?,
            Device::Attached(attached) => attached.pass_on(order),
        }
        Ok(())
    }

    /// Runs the view's errands. Returns whether another turn is needed.
    pub fn oblige(&mut self, seat: &mut Seat<'_>) -> io::Result<bool> {
        let errands = std::mem::take(&mut seat.view.errands);
        let has_copy_moved = self.copied.is_some() || errands.copy.is_some();
        if let Some(notice) = self.copied.take() {
            seat.say(notice);
        }
        if let Some(text) = errands.copy {
            self.obey(Order::Copy(text))?;
        }

        if errands.bell && !self.is_behind() {
            self.obey(Order::Ring)?;
        }
        if self.is_behind() {
            seat.view.errands.alert = errands.alert;
        } else if let Some((tab, text)) = errands.alert {
            self.obey(Order::Notify { tab, text })?;
        }
        if errands.suspend {
            self.obey(Order::Suspend)?;
        }
        Ok(self.pace_paste(seat) || errands.suspend || has_copy_moved)
    }

    /// Leaves the rest of a long paste in the terminal while its queue is full. The keyboard waits behind it, so a
    /// paste that is too slow is cut. Returns whether the reading has stopped or started.
    fn pace_paste(&mut self, seat: &mut Seat<'_>) -> bool {
        // Another terminal's paste must not stop this one's keys.
        let pastes = || seat.hub.ports().map(|port| port.keyboard().paste());
        let is_coming = seat.view.is_mid_paste && pastes().any(Paste::expects_more);
        let fullest = pastes().map(Paste::backlog).max().unwrap_or(0);
        let backlog = fullest.max(seat.view.broadcast.held_bytes());

        let now = seat.hub.now();
        match self.full_since {
            None if is_coming && backlog >= MAX_PASTE => self.full_since = Some(now),
            Some(_) if !is_coming || backlog < MAX_PASTE - PASTE_STEP => self.full_since = None,
            Some(since) if now >= since + PASTE_PATIENCE => {
                for tab in seat.hub.tabs_mut() {
                    tab.port.cut_paste();
                }
                self.full_since = None;
            }
            _ => return false,
        }
        true
    }
}
