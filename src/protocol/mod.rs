//! The Telnet protocol with no I/O: bytes and time go in, text, events and bytes come out.
//!
//! A [`Telnet`] is one end of a connection, in either role. Tell it what happened (`receive`, `handle_*`), then ask
//! what must be done (`poll_*`). Options are negotiated by the Q method of RFC 1143, under a [`Policy`].
//!
//! ```
//! use std::time::Instant;
//! use teletip::protocol::{Event, Policy, Side, Telnet, TelnetOption};
//!
//! let mut telnet = Telnet::new(Policy::default().accepting(Side::Him, TelnetOption::ECHO));
//!
//! // The host offers to echo (IAC WILL ECHO), then prompts.
//! let mut input: &[u8] = b"\xff\xfb\x01login: ";
//! let (mut text, mut host_echoes) = (Vec::new(), false);
//! while !input.is_empty() {
//!     text.extend_from_slice(telnet.receive(&mut input, Instant::now()));
//!     while let Some(event) = telnet.poll_event() {
//!         if let Event::Changed { side: Side::Him, option: TelnetOption::ECHO, enabled } = event {
//!             host_echoes = enabled;
//!         }
//!     }
//! }
//!
//! assert_eq!(text, b"login: ");
//! assert!(host_echoes);
//! assert_eq!(telnet.poll_transmit().unwrap().bytes, b"\xff\xfd\x01"); // IAC DO ECHO
//! ```
#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "client"),
    allow(
        dead_code,
        unused_imports,
        reason = "only the client uses the crate-private parts"
    )
)]

pub(crate) mod codec;
mod codes;
mod endpoint;
mod event;
pub(crate) mod inbox;
mod negotiation;
mod observer;
pub(crate) mod old;
pub(crate) mod options;
mod output;
mod qmethod;
mod registry;
mod reset_form;
mod synch;
#[cfg(test)]
mod tests;

pub use codes::{Command, Frame, Side, Verb};
pub(crate) use codes::{IAC, SB, SE};
pub(crate) use endpoint::Dialect;
pub use endpoint::Telnet;
pub use event::{Event, Fault, Outcome};
pub(crate) use negotiation::OptionSide;
pub use negotiation::Policy;
pub(crate) use observer::{End, Finding, Observer, Offence};
pub use old::OldSignal;
pub use output::Transmit;
pub(crate) use qmethod::{QState, Queue};
pub use registry::TelnetOption;
pub(crate) use reset_form::ResetForm;
