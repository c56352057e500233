//! The ways of meeting the user, and the loop that joins one of them to the engine.

mod adapt;
mod attached;
mod canvas;
mod console;
mod copier;
mod cursor_colour;
mod drop_in;
mod ending;
mod exit;
mod filter;
mod frames;
mod full_screen;
mod glance;
mod keys;
mod meta;
mod page;
mod painter;
mod paper;
mod plain;
pub mod printout;
pub mod probe;
pub mod relay;
pub mod replay;
pub mod run;
mod script;
mod session;
mod terminal;
mod timeline;

use std::io;
use std::task::Context;

use crate::engine::Engine;
use crate::input::{self, Input};
use crate::turns::{Pace, take_turns};
use crate::view::{Seat, View};
pub use drop_in::DropIn;
pub use exit::{Exit, Fatal};
pub use filter::Filter;
pub use plain::Plain;
pub use session::Session;
pub use timeline::TimelinePrinter;

pub trait Front {
    /// Hands on a bounded amount of input.
    fn take_input(
        &mut self,
        engine: &mut Engine,
        view: &mut View,
        context: &mut Context<'_>,
    ) -> io::Result<Pace<Exit>>;

    /// Shows what has changed. The engine has this turn's news.
    fn present(&mut self, engine: &mut Engine, view: &mut View) -> io::Result<Pace<Exit>>;
}

/// Takes turns until the program is to end: keys, then each port's share of work, then the screen.
pub async fn drive(engine: &mut Engine, mut view: View, mut front: impl Front) -> io::Result<Exit> {
    take_turns(
        |context| match turn(engine, &mut view, &mut front, context) {
            Ok(pace) => pace.map(Ok),
            Err(error) => Pace::Done(Err(error)),
        },
    )
    .await
}

fn turn(
    engine: &mut Engine,
    view: &mut View,
    front: &mut impl Front,
    context: &mut Context<'_>,
) -> io::Result<Pace<Exit>> {
    engine.read_clock();
    let input = front.take_input(engine, view, context)?;
    if let Pace::Done(Exit::Signal(_)) = input {
        // The terminal may be the shell's by now.
        return Ok(input);
    }

    let work = engine.advance(context);
    let showing = present(engine, view, front)?;
    engine.news.clear();

    let quitting = if engine.hub.is_quitting {
        Pace::Done(Exit::Success)
    } else {
        Pace::Wait(None)
    };
    Ok(input.or(showing).or(quitting).or(work))
}

/// Lets a view act on the turn's news, and shows it.
fn present(engine: &mut Engine, view: &mut View, front: &mut impl Front) -> io::Result<Pace<Exit>> {
    let has_typed_more = Seat::new(&mut engine.hub, view).keep_up(&engine.news);
    let showing = front.present(engine, view)?;
    Ok(showing.or(Pace::again_if(has_typed_more, view.broadcast.deadline())))
}

/// Keys that come after QUIT or DETACH are dropped.
fn hand_on(engine: &mut Engine, view: &mut View, input: Input) {
    if !engine.hub.is_quitting && !view.is_leaving {
        input::handle(&mut Seat::new(&mut engine.hub, view), input);
    }
}
