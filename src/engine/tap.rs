//! The tap's listener, which gives each caller a watched tab.

use std::net::SocketAddr;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use tokio::net::{TcpListener, TcpStream};

use crate::config::HostEntry;
use crate::config::settings::Choice;
use crate::config::values::Number;
use crate::hub::{Hub, Tab, TabId};
use crate::net::{self, Link};
use crate::notice::{Notice, Word};
use crate::port::{Connection, Dial, PortEvent};

/// Both together stay below the 254 tabs that there can be. Further callers wait in the system's queue.
const MAX_CALLS: usize = 200;
const MAX_ENDED: usize = 32;

/// All the tabs together keep as much scrollback as this many ordinary ones.
const SHARED_SCROLLBACKS: u32 = 2;

type Accepting = Pin<Box<dyn Future<Output = (TcpStream, SocketAddr)>>>;

pub struct Tap {
    listener: Rc<TcpListener>,
    accepting: Option<Accepting>,
    server: HostEntry,
    /// The tab that shows LISTENING, and that the first call takes.
    first_tab: Option<TabId>,
}

fn is_watching(tab: &Tab) -> bool {
    tab.port.call().is_watched() && tab.port.call().state() == Connection::Open
}

impl Tap {
    /// The hub's first tab must be unused.
    pub fn listen(address: SocketAddr, server: HostEntry, hub: &mut Hub) -> Result<Self, Notice> {
        let (listener, address) = net::bind(address)?;

        let tab = hub.nearest_mut(TabId::default());
        tab.port.reset(server.settings.clone());
        tab.port.stand_by_to_watch(address);
        let text = format!(
            "point a client at {address}, and the tap passes it on to {}",
            server.name
        );
        tab.port.say(Word::Note, text);

        Ok(Self {
            listener: Rc::new(listener),
            accepting: None,
            server,
            first_tab: Some(tab.id()),
        })
    }

    /// Whether the user has closed the tab that was listening, or put it to another use.
    pub fn is_dismissed(&self, hub: &Hub) -> bool {
        let is_listening = |tab: &Tab| tab.port.call().state() == Connection::Listening;
        self.first_tab
            .is_some_and(|id| !hub.tab(id).is_some_and(is_listening))
    }

    /// The next caller, with the tab that watches it and the way to the server.
    pub fn poll_caller(
        &mut self,
        hub: &mut Hub,
        context: &mut Context<'_>,
    ) -> Option<(TabId, Link, Dial)> {
        if hub.tabs().iter().filter(|tab| is_watching(tab)).count() >= MAX_CALLS {
            return None;
        }

        loop {
            let listener = &self.listener;
            let accepting = self.accepting.get_or_insert_with(|| {
                let listener = Rc::clone(listener);
                Box::pin(async move { net::next_caller(&listener).await })
            });
            let Poll::Ready((socket, from)) = accepting.as_mut().poll(context) else {
                return None;
            };
            self.accepting = None;

            match self.find_tab(hub) {
                Ok(id) => {
                    let now = hub.now();
                    let port = &mut hub.nearest_mut(id).port;
                    port.begin_watching(&from.to_string(), now);
                    port.emit(PortEvent::Tapped);
                    let dial = Dial::new(&self.server.address, port.settings());
                    self.share_scrollback(hub);
                    return Some((id, Link::tcp(socket), dial));
                }
                Err(notice) => hub.post(hub.tabs()[0].port.number(), notice),
            }
        }
    }

    fn find_tab(&mut self, hub: &mut Hub) -> Result<TabId, Notice> {
        if let Some(id) = self.first_tab.take() {
            return Ok(id);
        }

        let has_ended = |tab: &&Tab| {
            tab.port.call().is_watched()
                && !is_watching(tab)
                && !tab.port.output().has_text_to_show()
        };
        let ended: Vec<TabId> = hub.tabs().iter().filter(has_ended).map(Tab::id).collect();
        for &id in ended.iter().rev().skip(MAX_ENDED) {
            hub.close_tab(id);
        }

        let id = hub.open_tab(hub.tabs()[0].port.output().room())?;
        hub.nearest_mut(id).port.reset(self.server.settings.clone());
        Ok(id)
    }

    fn share_scrollback(&self, hub: &mut Hub) {
        let whole = self.server.settings.settings().scrollback.0;
        let tabs = hub.ports().filter(|port| port.call().is_watched()).count();
        let share = whole.min(whole * SHARED_SCROLLBACKS / tabs.max(1) as u32);

        for tab in hub.tabs_mut() {
            if tab.port.call().is_watched() && tab.port.settings().scrollback.0 > share {
                tab.port.impose(Choice::Scrollback(Number(share)));
            }
        }
    }
}
