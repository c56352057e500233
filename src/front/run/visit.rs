//! One host's call. Each has a hub of its own, so that a turn costs the same however many hosts there are.

use std::task::Context;
use std::time::Instant;

use super::interview::{Interview, Plan, Record};
use crate::config::settings::Choice;
use crate::config::{Config, HostEntry};
use crate::engine::Engine;
use crate::hub::{Hub, TabId};
use crate::notice::Word;
use crate::port::{Also, Claim, Connection, Medium, Port, PortEvent, Room, Route, Trouble};
use crate::size::WindowSize;
use crate::turns::{Pace, take_turns};

/// So that a host that heeds the size neither folds nor pages. Cisco's IOS takes no more than 512 columns.
const WINDOW: WindowSize = WindowSize {
    columns: 511,
    rows: 500,
};

struct Visit<'a> {
    plan: &'a Plan,
    engine: Engine,
    /// `None` until the call has got through.
    interview: Option<Interview<'a>>,
    /// How long the host may take to answer the call.
    deadline: Option<Instant>,
}

fn only_port(hub: &mut Hub) -> &mut Port {
    &mut hub.nearest_mut(TabId::default()).port
}

fn unreached(cause: String) -> Vec<Record> {
    vec![Record {
        command: None,
        output: String::new(),
        error: Some(cause),
    }]
}

pub async fn visit(mut host: HostEntry, plan: &Plan) -> Vec<Record> {
    let now = Instant::now();
    let mut hub = Hub::new(Config::default(), Route::Direct, now);
    hub.set_claim(Claim {
        medium: Medium::Pipe,
        abilities: Default::default(),
    });

    // A command that has been cut off must not be sent again.
    host.settings.insert(Choice::Reconnect(false));
    let port = only_port(&mut hub);
    port.resize(
        Room {
            allows_gutter: false,
            pane: WINDOW,
            terminal_rows: WINDOW.rows,
        },
        false,
    );
    let opened = port
        .open(host, Also::Nothing)
        .map_err(|notice| notice.to_string());
    let engine = match opened.and_then(|()| Engine::new(hub, None)) {
        Ok(engine) => engine,
        Err(cause) => return unreached(cause),
    };

    let deadline = plan.timeout.and_then(|timeout| now.checked_add(timeout));
    let mut visit = Visit {
        plan,
        engine,
        interview: None,
        deadline,
    };
    let records = take_turns(|context| visit.turn(context)).await;
    visit.engine.wind_up(false).await;
    records
}

impl Visit<'_> {
    fn turn(&mut self, context: &mut Context<'_>) -> Pace<Vec<Record>> {
        self.engine.read_clock();
        let work = self.engine.advance(context);
        let (now, news) = (self.engine.hub.now(), std::mem::take(&mut self.engine.news));
        let messages = self.engine.hub.messages().kept();
        let is_cause = |word| !matches!(word, Word::Note | Word::Set | Word::Sent | Word::Trigger);
        let last_message = messages
            .iter()
            .rfind(|it| is_cause(it.notice.word))
            .map(|it| it.notice.clone());
        let cause = || {
            last_message
                .as_ref()
                .map(ToString::to_string)
                .unwrap_or_default()
        };

        let port = only_port(&mut self.engine.hub);
        port.unclaimed_mut().clear();
        let interview = match (&mut self.interview, port.call().state()) {
            (Some(interview), _) => interview,
            (None, Connection::Open) => self.interview.insert(Interview::new(self.plan, port, now)),
            (None, Connection::Trying) if self.deadline.is_none_or(|time| now < time) => {
                return work.or(Pace::Wait(self.deadline));
            }
            (None, Connection::Trying) => {
                return Pace::Done(unreached("timed out: the call did not get through".into()));
            }
            (None, _) => return Pace::Done(unreached(cause())),
        };

        let mut trouble = None;
        for (_, event) in news {
            match event {
                PortEvent::Text(shown) => interview.hear(&shown.text, now),
                PortEvent::Trouble(Trouble::LoginRefused) => {
                    trouble = Some("the host refused the name or the password".into())
                }
                PortEvent::Trouble(Trouble::LoginStalled) => trouble = Some(cause()),
                _ => {}
            }
        }

        if let Some(cause) = trouble {
            interview.fail(port, cause);
        } else {
            match interview.advance(port, now) {
                Pace::Done(()) => {}
                _ if !port.is_open() => interview.handle_closed(port, cause()),
                pace => return work.or(pace.map(|()| Vec::new())),
            }
        }
        Pace::Done(std::mem::take(&mut interview.records))
    }
}
