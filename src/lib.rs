//! teletip is a full-screen Telnet client. Its Telnet core, [`protocol`], is also a library, and the only public API.

mod app;
mod command;
mod config;
#[cfg(fuzzing)]
pub mod fuzz;
#[cfg(all(test, not(fuzzing)))]
mod fuzz;
mod input;
mod net;
mod port;
pub mod protocol;
mod record;
mod screen;
mod serve;
mod system;
#[cfg(any(test, fuzzing))]
mod testing;
mod transfer;
mod ui;
mod workspace;

#[doc(hidden)]
pub use app::main;
