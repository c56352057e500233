//! The real binary, on a pseudo terminal or in a pipe, against scripted hosts and real servers on loopback.
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    reason = "helpers are test code too"
)]

mod control;
mod filter;
mod host_book;
mod manual;
mod probe;
mod run;
mod support;
mod tap;
mod tls;
mod transfers;

// These need a pseudo terminal, or Unix's programs.
#[cfg(unix)]
mod as_telnet;
#[cfg(unix)]
mod captures;
#[cfg(unix)]
mod client;
#[cfg(unix)]
mod completions;
#[cfg(unix)]
mod files;
#[cfg(unix)]
mod firmware;
#[cfg(unix)]
mod job_control;
#[cfg(unix)]
mod jump_hosts;
#[cfg(unix)]
mod losses;
#[cfg(unix)]
mod real_servers;
#[cfg(unix)]
mod reconnection;
#[cfg(unix)]
mod serve;
#[cfg(unix)]
mod sessions;
#[cfg(unix)]
mod soak;
#[cfg(unix)]
mod zmodem;

#[cfg(windows)]
mod windows;
