//! teletip is a full-screen Telnet client. Its Telnet core, [`protocol`], is also a library, and the only public API.

mod answers;
mod app;
mod command;
mod config;
mod editor;
mod engine;
mod front;
#[cfg(fuzzing)]
pub mod fuzz;
#[cfg(all(test, not(fuzzing)))]
mod fuzz;
mod hub;
mod input;
mod net;
mod notice;
mod pacer;
mod port;
pub mod protocol;
mod record;
mod screen;
mod serve;
mod size;
mod system;
#[cfg(any(test, fuzzing))]
mod testing;
mod transfer;
mod turns;
mod ui;
mod view;

#[doc(hidden)]
pub use app::main;
