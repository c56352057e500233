//! The event loop: keys, then each port's share of work, then the screen, and sleep when there is nothing to do.

use std::io::{self, IsTerminal, Write};
use std::task::Context;
use std::time::Instant;

use super::cli::Client;
use super::engine::Engine;
use super::filter::Filter;
use super::full_screen::FullScreen;
use super::plain::Plain;
use super::{Exit, Fatal, terminal};
use crate::config::{Config, paths};
use crate::notice::Word;
use crate::record::recent;
use crate::system::error;
use crate::turns::{Pace, take_turns};
use crate::workspace::{Effect, FrontEnd, Workspace};

/// One way of meeting the user.
pub trait Front {
    /// Hands the engine a bounded amount of input.
    fn take_input(
        &mut self,
        engine: &mut Engine,
        context: &mut Context<'_>,
    ) -> io::Result<Pace<Exit>>;

    /// Shows what has changed.
    fn present(&mut self, engine: &mut Engine) -> io::Result<Pace<Exit>>;
}

pub async fn run(options: &Client, config: Config) -> Result<Exit, Fatal> {
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    let front_end = match io::stdin().is_terminal() && io::stdout().is_terminal() {
        false => FrontEnd::Filter,
        true if options.plain || is_dumb => FrontEnd::Plain,
        true => FrontEnd::FullScreen,
    };
    let hosts: Result<Vec<_>, _> = options.hosts().map(|host| config.resolve(&host)).collect();
    let hosts = hosts.map_err(|fault| fault.to_string())?;
    let calls = hosts.len() + usize::from(options.demo);
    if front_end == FrontEnd::Filter && calls > 1 {
        return Err(Fatal::Usage("--tab needs a terminal".into()));
    }
    // A file that was named and cannot be written is bad usage, and no call should be made without it.
    let log = options
        .log
        .as_deref()
        .filter(|log| !log.contains('{'))
        .and(config.flags.settings().log.0);
    let mut pipes = Vec::new();
    for path in log
        .as_deref()
        .map(paths::expand)
        .iter()
        .chain(&options.record)
    {
        let file = paths::open_to_append(path).map_err(|error| error::fault(path, &error))?;
        // To close a named pipe would end its reader.
        pipes.extend((!path.is_file()).then_some(file));
    }
    let size = if front_end == FrontEnd::Filter {
        Default::default()
    } else {
        terminal::size()
    };
    let mut workspace = Workspace::new(config, front_end, size, Instant::now());
    workspace.classic = options.classic;
    workspace.inspector.is_open = options.demo;
    workspace.arrange();
    let first_tab = workspace.port().number;
    workspace.effects.extend(
        options
            .record
            .clone()
            .map(|path| Effect::Record(first_tab, Some(path))),
    );
    if front_end != FrontEnd::Filter {
        workspace.recent_hosts = recent::load();
    }
    for (index, host) in options
        .demo
        .then_some(None)
        .into_iter()
        .chain(hosts.into_iter().map(Some))
        .enumerate()
    {
        if index > 0 {
            workspace.open_tab().map_err(|notice| notice.text)?;
        }
        let port = workspace.port_mut();
        let opened = match host {
            Some(host) => port.open(host, None),
            None => port.open_executive(),
        };
        opened.map_err(|notice| notice.text)?;
    }
    workspace.bring_to_front(0);
    let is_logged = workspace.port().settings().log.0.is_some();
    let mut engine = Engine::new(workspace, options.trace.as_deref())?;
    let exit = match front_end {
        FrontEnd::FullScreen => drive(&mut engine, FullScreen::new()?).await,
        FrontEnd::Plain => drive(&mut engine, Plain::new(options.idle, calls == 1)?).await,
        FrontEnd::Filter => drive(&mut engine, Filter::new(options.idle, is_logged)?).await,
    };

    let is_patient = front_end == FrontEnd::Filter && !matches!(exit, Ok(Exit::Signal(_)));
    let last_words = engine.wind_up(is_patient).await;
    for notice in &last_words {
        let _ = writeln!(io::stderr(), "{notice}");
    }
    let has_lost = last_words.iter().any(|notice| notice.word == Word::Lost);
    Ok(match exit? {
        Exit::Success if has_lost => Exit::ConnectionFailed,
        exit => exit,
    })
}

async fn drive(engine: &mut Engine, mut front: impl Front) -> io::Result<Exit> {
    let mut turn = |context: &mut Context<'_>| {
        engine.read_clock();
        let input = front.take_input(engine, context)?;
        if let Pace::Done(Exit::Signal(_)) = input {
            // The terminal may be the shell's by now.
            return Ok(input);
        }
        let work = engine.advance(context);
        Ok(input.or(front.present(engine)?).or(work))
    };
    take_turns(|context| {
        turn(context).map_or_else(
            |error| Pace::Done(Err(error)),
            |pace: Pace<Exit>| pace.map(Ok),
        )
    })
    .await
}
