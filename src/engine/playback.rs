//! Shows each call of a capture in a tab, as fast as the tabs take it.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::task::{Context, Poll};

use tokio::sync::mpsc;

use crate::hub::{Hub, TabId};
use crate::notice::{Word, counted};
use crate::port::{Connection, Port};
use crate::record::capture::{CallId, Capture, Feed, Happening, What};
use crate::turns::Pace;

/// How many happenings are read ahead, and how many a turn gives out. Each has at most one packet's bytes.
const BATCH: usize = 16;

enum Reading {
    Happened(Happening),
    /// With the reason why some of it is missing, if any is.
    Ended(Option<String>),
}

pub struct Playback {
    readings: mpsc::Receiver<Reading>,
    /// One that is not due yet.
    held: Option<Reading>,
    calls: BTreeMap<CallId, (TabId, Feed)>,
    shown: usize,
    left_out: usize,
}

impl Playback {
    /// The capture may come from a pipe, so a thread of its own waits for it.
    pub fn start(mut capture: Capture<impl Read + Send + 'static>) -> io::Result<Self> {
        let (sender, readings) = mpsc::channel(BATCH);
        std::thread::Builder::new().spawn(move || {
            for happening in &mut capture {
                sender.blocking_send(Reading::Happened(happening)).ok()?;
            }
            sender
                .blocking_send(Reading::Ended(capture.shortfall()))
                .ok()
        })?;

        Ok(Self {
            readings,
            held: None,
            calls: BTreeMap::new(),
            shown: 0,
            left_out: 0,
        })
    }

    /// It follows the tabs' own work in a turn, which asks for another turn while they have any left.
    pub fn advance<T>(&mut self, hub: &mut Hub, context: &mut Context<'_>) -> Pace<T> {
        let is_behind = |port: &Port| port.call().is_watched() && !port.wants_data();
        if hub.ports().any(is_behind) {
            return Pace::Wait(None);
        }

        for count in 0..BATCH {
            let reading = match self.held.take() {
                Some(reading) => reading,
                None => match self.readings.poll_recv(context) {
                    Poll::Ready(Some(reading)) => reading,
                    _ => return Pace::again_if(count > 0, None),
                },
            };

            match reading {
                Reading::Happened(happening) => self.show(happening, hub),
                Reading::Ended(shortfall) if count == 0 => self.sum_up(shortfall, hub),
                // The last word comes after the tabs' own.
                ended @ Reading::Ended(_) => {
                    self.held = Some(ended);
                    break;
                }
            }
        }
        Pace::Again
    }

    fn show(&mut self, Happening { call, time, what }: Happening, hub: &mut Hub) {
        if let What::Begun(ends) = what {
            let Some(id) = self.find_tab(hub) else {
                self.left_out += 1;
                return;
            };
            let now = hub.now();
            let feed = Feed::begin(&mut hub.nearest_mut(id).port, ends, time, now);
            self.calls.insert(call, (id, feed));
            self.shown += 1;
            return;
        }

        let Some(&(id, feed)) = self.calls.get(&call) else {
            return;
        };
        if what == What::Over {
            self.calls.remove(&call);
        }
        // The user may have closed it.
        if let Some(tab) = hub.tab_mut(id) {
            feed.give(&mut tab.port, what, time);
        }
    }

    /// The first call takes the empty tab that a hub starts with.
    fn find_tab(&self, hub: &mut Hub) -> Option<TabId> {
        let first = hub.nearest(TabId::default());
        if self.shown == 0 && first.port.call().state() == Connection::Idle {
            return Some(first.id());
        }
        hub.open_tab(first.port.output().room()).ok()
    }

    fn sum_up(&self, shortfall: Option<String>, hub: &mut Hub) {
        let number = hub.nearest(TabId::default()).port.number();
        if self.left_out > 0 {
            let calls = counted(self.left_out, "more call");
            hub.post(
                number,
                Word::Cant.saying(format!("show {calls}: every port is in use")),
            );
        }

        match shortfall {
            Some(cause) => hub.post(number, Word::Cant.saying(cause)),
            None if self.left_out == 0 => {
                let calls = counted(self.shown, "call");
                hub.post(number, Word::Done.saying(format!("{calls} in the capture")));
            }
            None => {}
        }
    }
}
