//! The files that a session leaves: logs, recordings, and the list of recent hosts.

pub mod capture;
pub mod cast;
pub mod log;
pub mod outlet;
pub mod player;
pub mod recent;
pub mod recorder;
mod scribe;
