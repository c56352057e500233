//! A session: one hub, any number of full-screen terminals, and the callers of its control socket.

mod door;
mod facts;
mod opening;
mod script;
mod viewer;

use std::io;
use std::mem;
use std::task::Context;
use std::time::{Duration, Instant};

use super::Exit;
use super::console::Console;
use crate::abilities::Abilities;
use crate::config::HostEntry;
use crate::control::Channel;
use crate::control::message::{Answer, Audience, Glass, Opening, Order, Request, SessionFacts};
use crate::control::registry::Registration;
use crate::engine::{Engine, LastWords};
use crate::hub::{Hub, TabId, placing};
use crate::notice::{Notice, Word};
use crate::port::Room;
use crate::system::signals::{Caught, Signals};
use crate::turns::{Pace, take_turns};
use crate::view::{Seat, View};
use door::Door;
use script::Script;
use viewer::Viewer;

/// Time for a terminal program to start and attach, during which no other is asked for.
const ARRIVAL_TIME: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Session {
    door: Door,
    /// The one that was last typed at comes last.
    viewers: Vec<Viewer>,
    scripts: Vec<(Channel, Script)>,
    /// Only with no terminal of our own, which would otherwise report them.
    signals: Option<Signals>,
    /// What the next terminal to attach has in front.
    front: TabId,
    terminal_asked_for: Option<Instant>,
}

impl Session {
    /// One that ends with this process's terminal.
    pub fn in_terminal(
        registration: Option<Registration>,
        view: View,
        abilities: Abilities,
    ) -> io::Result<Self> {
        Ok(Self {
            door: Door::new(registration),
            viewers: vec![Viewer::new(view, Console::own(true, abilities)?)],
            ..Self::default()
        })
    }

    pub fn in_background(registration: Registration) -> io::Result<Self> {
        Ok(Self {
            door: Door::new(Some(registration)),
            signals: Some(Signals::new()?),
            ..Self::default()
        })
    }

    /// Takes turns until the session is to end. It then hands back its own terminal, and gives up its name.
    pub async fn run(&mut self, engine: &mut Engine) -> io::Result<Exit> {
        let exit = take_turns(|context| match self.turn(engine, context) {
            Ok(pace) => pace.map(Ok),
            Err(error) => Pace::Done(Err(error)),
        })
        .await;

        self.viewers.retain(|viewer| viewer.view.is_attached);
        self.door.lock_up();
        exit
    }

    /// Tells those who are still on the line how it ended.
    pub async fn part(mut self, last_words: &LastWords) {
        for viewer in mem::take(&mut self.viewers) {
            let mut words: Vec<_> = last_words.notices.iter().map(Notice::to_string).collect();
            words.push("teletip: the session has ended".into());
            let has_failed = last_words.has_lost_data;
            self.see_off(viewer, &Order::Leave { words, has_failed });
        }
        for (channel, _) in self.scripts {
            self.door
                .see_off(channel, &Answer::failing("the session has ended".into()));
        }
        self.door.finish().await;
    }

    fn turn(&mut self, engine: &mut Engine, context: &mut Context<'_>) -> io::Result<Pace<Exit>> {
        engine.read_clock();
        if let Some(Caught::End(number)) = self.signals.as_mut().and_then(|it| it.poll(context)) {
            return Ok(Pace::Done(Exit::Signal(number)));
        }
        let mut pace =
            self.for_each_viewer(engine, |viewer, engine| viewer.take_input(engine, context))?;
        if let Pace::Done(Exit::Signal(_)) = pace {
            // The terminal may be the shell's by now.
            return Ok(pace);
        }
        self.note_input(engine.hub.now());
        while let Some((channel, request)) = self.door.poll_request(context, engine.hub.now()) {
            self.serve(channel, request, &mut engine.hub);
        }

        pace = pace.or(engine.advance(context));
        pace = pace.or(self.advance_scripts(engine, context));
        pace = pace
            .or(self.for_each_viewer(engine, |viewer, engine| viewer.present(engine, context))?);
        engine.news.clear();

        pace = pace.or(self.door.advance(context, engine.hub.now()));
        Ok(if engine.hub.is_quitting {
            pace.or(Pace::Done(Exit::Success))
        } else {
            pace
        })
    }

    /// An attached terminal that fails or is done is let go, and the session goes on.
    fn for_each_viewer(
        &mut self,
        engine: &mut Engine,
        mut act: impl FnMut(&mut Viewer, &mut Engine) -> io::Result<Pace<Exit>>,
    ) -> io::Result<Pace<Exit>> {
        let mut pace = Pace::Wait(None);
        for index in (0..self.viewers.len()).rev() {
            let result = act(&mut self.viewers[index], engine);
            if self.viewers[index].view.is_attached && matches!(result, Err(_) | Ok(Pace::Done(_)))
            {
                self.detach(index, &mut engine.hub);
                pace = pace.or(Pace::Again);
            } else {
                pace = pace.or(result?);
            }
        }
        Ok(pace)
    }

    fn note_input(&mut self, now: Instant) {
        for index in 0..self.viewers.len() {
            if !mem::take(&mut self.viewers[index].screen.has_had_input) {
                continue;
            }
            self.door.note_typing(now);
            self.viewers[index..].rotate_left(1);
            for other in self.viewers.iter_mut().rev().skip(1) {
                other.screen.look_again();
            }
        }
    }

    fn look_again(&mut self) {
        for viewer in &mut self.viewers {
            viewer.screen.look_again();
        }
    }

    fn detach(&mut self, index: usize, hub: &mut Hub) {
        let mut viewer = self.viewers.remove(index);
        self.front = viewer.view.front();
        Seat::new(hub, &mut viewer.view).leave();
        for other in &mut self.viewers {
            Seat::new(hub, &mut other.view).arrange();
        }
        self.look_again();

        let words = vec![format!(
            "teletip: detached; teletip attach {} comes back",
            self.door.name()
        )];
        self.see_off(
            viewer,
            &Order::Leave {
                words,
                has_failed: false,
            },
        );
    }

    fn see_off(&mut self, viewer: Viewer, order: &Order) {
        if let Some(channel) = viewer.into_channel() {
            self.door.see_off(channel, order);
        }
    }

    fn serve(&mut self, channel: Channel, request: Request, hub: &mut Hub) {
        self.look_again();
        let answer = match request {
            Request::About => Ok(facts::as_answer(&SessionFacts {
                name: self.door.name(),
                pid: std::process::id(),
                tabs: hub.tabs().len(),
                terminals: self.viewers.len(),
            })),
            Request::List => Ok(facts::as_answer(&facts::of_tabs(hub))),
            Request::Open(opening) => self.open(&opening, hub),
            Request::Attach(glass, opening) => return self.attach(channel, &glass, &opening, hub),
            Request::Script { tab, verb, timeout } => match Script::start(hub, &tab, verb, timeout)
            {
                Ok(script) => return self.scripts.push((channel, script)),
                Err(cause) => Err(cause),
            },
        };
        self.door
            .see_off(channel, &answer.unwrap_or_else(Answer::failing));
    }

    fn open(&mut self, opening: &Opening, hub: &mut Hub) -> Result<Answer, String> {
        let hosts = opening::resolve(opening, &mut hub.config)?;
        let room = self
            .viewers
            .last()
            .map(|viewer| viewer.view.room_in_front());
        let room = room.unwrap_or(hub.nearest(self.front).port.output().room());
        let id = self
            .place(hub, hosts, opening, room)?
            .ok_or("no host was named")?;

        self.front = id;
        if let Some(viewer) = self.viewers.last_mut() {
            opening::present(&mut Seat::new(hub, &mut viewer.view), id);
        }
        Ok(Answer {
            audience: self.audience(hub.now()),
            ..Answer::saying(format!("{}\n", hub.nearest(id).port.number()))
        })
    }

    /// Gives each host a tab, and returns the first one's.
    fn place(
        &mut self,
        hub: &mut Hub,
        hosts: Vec<HostEntry>,
        opening: &Opening,
        room: Room,
    ) -> Result<Option<TabId>, String> {
        let mut first = None;
        for host in hosts {
            let id = placing::place(hub, host, opening.name.as_deref(), room)
                .map_err(|notice| notice.text)?;
            first.get_or_insert(id);
            if !hub.nearest(id).port.is_open() {
                for viewer in &mut self.viewers {
                    viewer.view.broadcast.leave_out(id);
                }
            }
        }
        Ok(first)
    }

    fn audience(&mut self, now: Instant) -> Audience {
        if !self.viewers.is_empty() {
            Audience::Present
        } else if self
            .terminal_asked_for
            .is_some_and(|time| now < time + ARRIVAL_TIME)
        {
            Audience::Expected
        } else {
            self.terminal_asked_for = Some(now);
            Audience::Wanted
        }
    }

    fn attach(&mut self, mut channel: Channel, glass: &Glass, opening: &Opening, hub: &mut Hub) {
        let hosts = match opening::resolve(opening, &mut hub.config) {
            Ok(hosts) => hosts,
            Err(cause) => return self.door.see_off(channel, &Answer::failing(cause)),
        };
        channel.send(&Answer::default());

        let mut viewer = Viewer::attached(channel, glass, hub);
        let placed = self.place(hub, hosts, opening, viewer.view.room_in_front());
        let front = placed.clone().ok().flatten().unwrap_or(self.front);
        let front = hub.nearest(front).id();
        let mut seat = Seat::new(hub, &mut viewer.view);
        seat.bring_to_front(front);
        seat.arrange();
        if let Err(cause) = placed {
            seat.say(Word::Cant.saying(cause));
        }

        self.viewers.push(viewer);
        self.terminal_asked_for = None;
        self.door.note_typing(hub.now());
    }

    fn advance_scripts(&mut self, engine: &mut Engine, context: &mut Context<'_>) -> Pace<Exit> {
        let mut pace = Pace::Wait(None);
        for (mut channel, mut script) in mem::take(&mut self.scripts) {
            if channel.has_left(context) {
                continue;
            }
            match script.advance(engine) {
                Pace::Done(answer) => {
                    self.door.see_off(channel, &answer);
                    self.look_again();
                    continue;
                }
                Pace::Again => pace = pace.or(Pace::Again),
                Pace::Wait(time) => pace = pace.or(Pace::Wait(time)),
            }
            self.scripts.push((channel, script));
        }
        self.door
            .set_guests(self.scripts.len() + self.viewers.len());
        pace
    }
}
