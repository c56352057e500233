//! teletip is a full-screen Telnet client. Its Telnet core, [`protocol`], is also a library, and the only public API.
//!
//! The client is behind the default Cargo feature `client`. To use the library without tokio, ratatui
//! and the client's other dependencies, depend on teletip with `default-features = false`.

pub mod protocol;
mod size;

#[cfg(feature = "client")]
mod abilities;
#[cfg(feature = "client")]
mod answers;
#[cfg(feature = "client")]
mod app;
#[cfg(feature = "client")]
mod colour;
#[cfg(feature = "client")]
mod command;
#[cfg(feature = "client")]
mod config;
#[cfg(feature = "client")]
mod control;
#[cfg(feature = "client")]
mod editor;
#[cfg(feature = "client")]
mod engine;
#[cfg(feature = "client")]
mod front;
#[cfg(feature = "client")]
mod hub;
#[cfg(feature = "client")]
mod import;
#[cfg(feature = "client")]
mod input;
#[cfg(feature = "client")]
mod net;
#[cfg(feature = "client")]
mod notice;
#[cfg(feature = "client")]
mod pacer;
#[cfg(feature = "client")]
mod port;
#[cfg(feature = "client")]
mod record;
#[cfg(feature = "client")]
mod screen;
#[cfg(feature = "client")]
mod serve;
#[cfg(feature = "client")]
mod system;
#[cfg(feature = "client")]
mod transfer;
#[cfg(feature = "client")]
mod turns;
#[cfg(feature = "client")]
mod ui;
#[cfg(feature = "client")]
mod view;

#[cfg(all(feature = "client", fuzzing))]
pub mod fuzz;
#[cfg(all(feature = "client", test, not(fuzzing)))]
mod fuzz;
#[cfg(all(feature = "client", any(test, fuzzing)))]
mod testing;

#[doc(hidden)]
#[cfg(feature = "client")]
pub use app::main;
