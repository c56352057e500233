//! Reading a recording in asciicast v2 or v3: a JSON header, then one event on each line.

mod clock;
mod reader;
#[cfg(test)]
mod reading_tests;
mod recording;
mod text;

pub use reader::{Change, Piece};
pub use recording::Cast;
