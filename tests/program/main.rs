//! The real binary, on a pseudo terminal or in a pipe, against scripted hosts and real servers on loopback.
#![cfg(unix)]
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    reason = "helpers are test code too"
)]

mod as_telnet;
mod captures;
mod client;
mod completions;
mod files;
mod filter;
mod firmware;
mod host_book;
mod job_control;
mod jump_hosts;
mod losses;
mod manual;
mod probe;
mod real_servers;
mod reconnection;
mod run;
mod serve;
mod sessions;
mod soak;
mod support;
mod tap;
mod tls;
mod zmodem;
