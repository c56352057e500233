//! Starts the client: its hub, its first calls, and the front end that suits the terminal.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::time::Instant;

use super::cli::Client;
use crate::abilities::{Abilities, own_variable};
use crate::config::{Config, HostEntry, paths};
use crate::control::registry::{Registration, Registry, SessionName};
use crate::engine::Engine;
use crate::front::{DropIn, Exit, Fatal, Filter, Plain, Session, drive};
use crate::hub::{Effect, Hub, TabId};
use crate::notice::{Notice, Word};
use crate::port::{Also, Claim, Medium, Route};
use crate::record::recent;
use crate::size::WindowSize;
use crate::system::{apart, error, tty};
use crate::view::{Seat, Surface, View};

pub async fn run(options: &Client, config: Config) -> Result<Exit, Fatal> {
    let abilities = Abilities::of(own_variable, config.colors);
    let surface = surface(options, abilities);
    let hosts = config.resolve_all(options.hosts(), &options.group)?;
    let calls = hosts.len() + usize::from(options.demo);
    if surface == Surface::Pipe && calls > 1 {
        return Err(Fatal::Usage(
            "--tab and --group need a terminal; a pipe has one host".into(),
        ));
    }
    let _pipes = check_named_files(options, &config)?;

    let (mut hub, mut view) = set_up(options, config, surface);
    hub.set_claim(claim(surface, abilities));
    place_calls(&mut Seat::new(&mut hub, &mut view), options.demo, hosts)
        .map_err(|notice| notice.text)?;
    let is_logged = hub.nearest(view.front()).port.settings().log.0.is_some();

    let drop_in = options.is_telnet.then_some(DropIn {
        has_named_host: calls > 0,
    });
    let mut engine = Engine::new(hub, options.trace.as_deref())?;
    let mut session = Session::default();
    let exit = match surface {
        Surface::FullScreen => {
            let registration = register_window(&mut Seat::new(&mut engine.hub, &mut view));
            session = Session::in_terminal(registration, view, abilities)?;
            session.run(&mut engine).await
        }
        Surface::Plain => {
            let plain = Plain::new(options.idle, calls == 1, abilities, drop_in)?;
            drive(&mut engine, view, plain).await
        }
        Surface::Pipe => {
            let filter = Filter::new(options.idle, is_logged, abilities)?;
            drive(&mut engine, view, filter.standing_in(drop_in)).await
        }
    };

    let is_patient = surface == Surface::Pipe && !matches!(exit, Ok(Exit::Signal(_)));
    finish(engine, session, exit, is_patient).await
}

/// A session with no terminal, and no tab in use until a caller asks for one.
pub async fn run_in_background(name: &SessionName, config: Config) -> Result<Exit, Fatal> {
    if config.refuses_control {
        return Err(Fatal::Usage(
            "the configuration has control = false, so no session could be reached".into(),
        ));
    }
    apart::leave_terminal();
    let Some(registration) = Registry::open()?.register(name.clone())? else {
        return Ok(Exit::Success);
    };

    let mut hub = Hub::new(config, Route::Screen, Instant::now());
    hub.recent_hosts.0 = recent::load();
    let first = hub.nearest_mut(TabId::default());
    if let Some(address) = first.port.settings().listen.0 {
        first.make_wild(address).map_err(|notice| notice.text)?;
    }

    let (mut engine, mut session) = (
        Engine::new(hub, None)?,
        Session::in_background(registration)?,
    );
    let exit = session.run(&mut engine).await;
    finish(engine, session, exit, false).await
}

/// The calls matter more than a socket that cannot be made.
fn register_window(seat: &mut Seat<'_>) -> Option<Registration> {
    if seat.hub.config.refuses_control {
        return None;
    }
    let registered = Registry::open().and_then(|registry| registry.register_window());
    if let Err(cause) = &registered {
        let text = format!("teletip open and ctl cannot reach this window: {cause}");
        seat.hub.post(seat.port().number(), Word::Note.saying(text));
    }
    registered.ok()
}

pub(super) async fn finish(
    engine: Engine,
    session: Session,
    exit: io::Result<Exit>,
    is_patient: bool,
) -> Result<Exit, Fatal> {
    let last_words = engine.wind_up(is_patient).await;
    session.part(&last_words).await;
    for notice in &last_words.notices {
        let _ = writeln!(io::stderr(), "{notice}");
    }
    Ok(match exit? {
        Exit::Success if last_words.has_lost_data => Exit::ConnectionFailed,
        exit => exit,
    })
}

fn claim(surface: Surface, abilities: Abilities) -> Claim {
    let (medium, abilities) = match surface {
        Surface::FullScreen => (Medium::Screen, abilities),
        Surface::Plain => (Medium::Paper, abilities),
        // A script must get the same text whichever terminal it was started from.
        Surface::Pipe => (Medium::Pipe, Abilities::default()),
    };
    Claim { medium, abilities }
}

pub(super) fn surface(options: &Client, abilities: Abilities) -> Surface {
    if !(io::stdin().is_terminal() && io::stdout().is_terminal()) {
        Surface::Pipe
    } else if options.plain || abilities.is_dumb {
        Surface::Plain
    } else {
        Surface::FullScreen
    }
}

/// A file that was named and cannot be written is bad usage, and no call should be made without it.
///
/// Returns those that are named pipes, since to close one would end its reader.
pub(super) fn check_named_files(options: &Client, config: &Config) -> Result<Vec<File>, String> {
    let is_log_fixed = options.log.as_ref().is_some_and(|log| !log.contains('{'));
    let log = config
        .flags
        .settings()
        .log
        .0
        .filter(|_| is_log_fixed)
        .map(|log| paths::expand(&log));

    let mut pipes = Vec::new();
    for path in log.iter().chain(&options.record) {
        let file = paths::open_to_append(path).map_err(|error| error::fault(path, &error))?;
        if !path.is_file() {
            pipes.push(file);
        }
    }
    Ok(pipes)
}

pub(super) fn set_up(options: &Client, config: Config, surface: Surface) -> (Hub, View) {
    let is_pipe = surface == Surface::Pipe;
    let mut hub = Hub::new(
        config,
        if is_pipe {
            Route::Direct
        } else {
            Route::Screen
        },
        Instant::now(),
    );
    if !is_pipe {
        hub.recent_hosts.0 = recent::load();
    }

    let mut view = View::new(
        &mut hub,
        surface,
        if is_pipe {
            WindowSize::default()
        } else {
            tty::size()
        },
    );
    view.joins_esc = tty::is_multiplexed();
    view.is_telnet = options.is_telnet;
    view.inspector.is_open = options.demo;
    Seat::new(&mut hub, &mut view).arrange();

    if let Some(path) = &options.record {
        hub.order(view.front(), Effect::Record(Some(path.clone())));
    }
    (hub, view)
}

/// A tab for each call, with the first in front.
fn place_calls(
    seat: &mut Seat<'_>,
    calls_executive: bool,
    hosts: Vec<HostEntry>,
) -> Result<(), Notice> {
    let first = seat.view.front();
    if calls_executive {
        seat.port_mut().open_executive()?;
    }
    let has_calls = calls_executive || !hosts.is_empty();
    let wild = seat.port().settings().listen.0;
    for (index, host) in hosts.into_iter().enumerate() {
        if calls_executive || index > 0 {
            seat.open_tab()?;
        }
        seat.port_mut().open(host, Also::Nothing)?;
    }
    // A pipe has only one tab.
    if let Some(address) = wild.filter(|_| !has_calls || seat.view.surface != Surface::Pipe) {
        let id = if has_calls { seat.open_tab()? } else { first };
        seat.hub.nearest_mut(id).make_wild(address)?;
    }
    seat.bring_to_front(first);
    Ok(())
}
