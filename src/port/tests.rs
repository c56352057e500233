//! A port against a scripted host, by subject.

mod advice;
mod boards;
mod by_hand;
mod connection;
mod davidson;
mod devices;
mod games;
mod guide;
mod old_telnet;
mod options;
mod pacing;
mod prediction;
mod rcte;
mod reconnection;
mod rubin;
mod terminal;
mod timeline;
mod triggers;
mod typing;
mod watching;

const WILL_ECHO: &[u8] = b"\xff\xfb\x01";

fn sub(option: u8, payload: &[u8]) -> Vec<u8> {
    [&[255, 250, option], payload, &[255, 240]].concat()
}
