//! The socket backend: calling, listening, TLS, and TCP's urgent data.

pub mod answer;
mod delivery;
mod dial;
mod link;
mod listen;
mod proxy;
pub mod tls;
mod trust;

pub use delivery::{Delivery, STALL};
pub use dial::{connect, dial};
pub use link::Link;
pub use listen::{accept, bind, next_caller};

pub use proxy::{Asker, Query, askpass};

use crate::system::error::cause;
