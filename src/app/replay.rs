//! `teletip replay`: tells a capture from a recording, and starts what shows it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::cli::Client;
use super::client;
use crate::abilities::{Abilities, own_variable};
use crate::config::Config;
use crate::engine::{Engine, Playback};
use crate::front::{Exit, Fatal, Session, printout, replay};
use crate::record::capture::{Capture, Format};
use crate::record::cast::Cast;
use crate::system::error;
use crate::view::{Seat, Surface};

pub async fn run(path: &Path, speed: f64, options: &Client, config: Config) -> Result<Exit, Fatal> {
    replay::check_speed(speed)?;
    let abilities = Abilities::of(own_variable, config.colors);
    let input = open(path).map_err(|error| error::fault(path, &error))?;
    let Some(format) = Format::of(input.get_ref().0.get_ref()) else {
        return replay::run(Cast::read(path, input)?, speed, config.theme, abilities).await;
    };

    let about_file = |fault| format!("{}: {fault}", path.display());
    let mut capture = Capture::new(format, input).map_err(about_file)?;
    if client::surface(options, abilities) != Surface::FullScreen {
        printout::print(&mut capture, &config, io::stdout().lock())?;
        return match capture.shortfall() {
            Some(fault) => Err(about_file(fault).into()),
            None => Ok(Exit::Success),
        };
    }

    let (hub, mut view) = client::set_up(options, config, Surface::FullScreen);
    view.inspector.is_open = true;
    let mut engine = Engine::new(hub, options.trace.as_deref())?;
    Seat::new(&mut engine.hub, &mut view).arrange();
    engine.playback = Some(Playback::start(capture)?);

    let mut session = Session::in_terminal(None, view, abilities)?;
    let exit = session.run(&mut engine).await;
    client::finish(engine, session, exit, false).await
}

/// The file's first bytes, and then its rest. It may be a pipe, which cannot be rewound.
fn open(path: &Path) -> io::Result<io::Chain<io::Cursor<Vec<u8>>, File>> {
    let file = File::open(path)?;
    let mut start = Vec::new();
    (&file).take(Format::MAGIC_LENGTH).read_to_end(&mut start)?;
    Ok(io::Cursor::new(start).chain(file))
}
