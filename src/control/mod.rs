//! How other processes reach a running session: where it is, what they say to it, and the channel that carries that.

mod channel;
pub mod message;
pub mod registry;

#[cfg(any(test, fuzzing))]
pub use channel::take_frame;
pub use channel::{Channel, Frame};
