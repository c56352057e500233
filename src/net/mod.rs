//! The socket backend: calling, listening, TLS, and TCP's urgent data.

mod delivery;
mod dial;
mod link;
mod listen;
pub mod tls;
mod trust;

pub use delivery::{Delivery, STALL};
pub use dial::{connect, dial};
pub use link::Link;
pub use listen::{accept, bind, next_caller};

use crate::system::error::cause;
