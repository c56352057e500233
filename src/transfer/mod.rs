//! Moving files over a port: as typed text, by XMODEM, YMODEM or ZMODEM, and from tape to tape.

mod incoming;
pub mod tape;
mod text;
mod xmodem;
mod zmodem;

use std::path::PathBuf;
use std::time::Instant;

use crate::net::Delivery;
use crate::notice::{Notice, Word};
use crate::port::Port;
use crate::protocol::{Side, TelnetOption};
pub use text::whole_characters;
pub use xmodem::Protocol;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Start {
    SendText(PathBuf),
    Upload(PathBuf),
    /// Into this folder, or else the usual one.
    Download(Option<PathBuf>),
    Send(Protocol, PathBuf),
    /// Into this file, or for YMODEM this folder.
    Receive(Protocol, PathBuf),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// It has more to do at once.
    Busy,
    Waiting,
    Finished,
}

/// A transfer under way. It reports to the port, and sets its `progress`.
pub trait Transfer {
    /// Does a bounded amount of work.
    fn advance(&mut self, port: &mut Port, now: Instant) -> Activity;

    /// Says, before each step, how far the host has got with what was sent.
    fn handle_delivery(&mut self, _: Delivery, _: Instant) {}

    /// Advancing it then brings it to its end.
    fn cancel(&mut self, port: &mut Port, now: Instant);

    fn deadline(&self) -> Option<Instant>;
}

pub fn start(start: Start, port: &mut Port, now: Instant) -> Result<Box<dyn Transfer>, Notice> {
    let transfer: Result<Box<dyn Transfer>, String> = match start {
        Start::SendText(path) => text::TextFile::open(path).map(|it| Box::new(it) as _),
        Start::Upload(path) => zmodem::upload(&path, port, now),
        Start::Download(folder) => zmodem::download(folder, port, now),
        Start::Send(protocol, path) => xmodem::send(protocol, path, port, now),
        Start::Receive(protocol, path) => xmodem::receive(protocol, path, port, now),
    };
    transfer.map_err(|fault| Word::Cant.saying(fault))
}

/// Takes the line for a protocol. Returns the sides on which BINARY was off, and so must be given back.
fn borrow_line(port: &mut Port) -> Vec<Side> {
    let is_off = |&side: &Side| !port.wire().is_on(side, TelnetOption::BINARY);
    let borrowed: Vec<_> = Side::BOTH.into_iter().filter(is_off).collect();
    port.lend(&borrowed);
    borrowed
}

/// XMODEM's checksum, which ZMODEM has too.
fn crc16(bytes: &[u8]) -> u16 {
    let mut crc = 0;
    for &byte in bytes {
        crc ^= u16::from(byte) << 8;
        for _ in 0..8 {
            crc = (crc << 1) ^ if crc & 0x8000 == 0 { 0 } else { 0x1021 };
        }
    }
    crc
}

pub fn byte_count(bytes: u64) -> String {
    match bytes {
        ..10_000 => format!("{bytes} B"),
        10_000..1_000_000 => format!("{} kB", bytes / 1000),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

fn progress(verb: &str, name: &str, done: u64, size: Option<u64>) -> String {
    match size.filter(|&size| size > 0) {
        Some(size) => format!(
            "{verb} {name}: {}% of {}",
            done.min(size) * 100 / size,
            byte_count(size)
        ),
        None => format!("{verb} {name}: {}", byte_count(done)),
    }
}
