//! The server's side of Telnet: `teletip serve`, and the built-in executive.

#[cfg(unix)]
mod caller;
#[cfg(unix)]
mod capacity;
mod conversation;
pub mod executive;
#[cfg(unix)]
mod old_site;
#[cfg(unix)]
mod program;
#[cfg(unix)]
mod rcte;
#[cfg(unix)]
mod second_echo;
#[cfg(unix)]
pub mod server;
#[cfg_attr(windows, allow(dead_code, reason = "only the manual reads them"))]
pub mod settings;
