//! A capture with no terminal: the servers' text, as a log would have it.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Instant;

use crate::config::Config;
use crate::port::{Port, PortEvent, PortNumber, Room, Route};
use crate::record::capture::{CallId, Feed, Happening, What};
use crate::screen::transcript::Transcript;

struct Call {
    port: Port,
    feed: Feed,
    transcript: Transcript,
}

impl Call {
    /// Gives `print` the lines that this finishes.
    fn follow(
        &mut self,
        happening: Happening,
        mut print: impl FnMut(&str) -> io::Result<()>,
    ) -> io::Result<()> {
        let is_last = happening.what == What::Over;
        self.feed
            .give(&mut self.port, happening.what, happening.time);

        let mut lines = String::new();
        loop {
            self.port.advance(usize::MAX);
            self.port.unclaimed_mut().clear();
            while let Some(event) = self.port.poll_event() {
                if let PortEvent::Text(shown) = event {
                    let columns = shown.size.columns.max(1).into();
                    self.transcript
                        .feed(&shown.text, columns, |line| lines += line);
                }
            }

            let is_drained = self.port.wants_data();
            if is_drained && is_last {
                lines.extend(self.transcript.take_unfinished());
            }
            // One packet may inflate to a great deal, so it is not all gathered first.
            print(&lines)?;
            lines.clear();
            if is_drained {
                return Ok(());
            }
        }
    }
}

/// Where the text changes from one call to another, a heading names the new one.
pub fn print(
    capture: impl Iterator<Item = Happening>,
    config: &Config,
    mut out: impl Write,
) -> io::Result<()> {
    let mut calls: BTreeMap<CallId, Call> = BTreeMap::new();
    let mut speaker = None;
    let now = Instant::now();

    for happening in capture {
        let id = happening.call;
        if let What::Begun(ends) = happening.what {
            let mut port = Port::new(
                PortNumber(1),
                config.base_settings(),
                Room::default(),
                Route::Direct,
                now,
            );
            let feed = Feed::begin(&mut port, ends, happening.time, now);
            calls.insert(
                id,
                Call {
                    port,
                    feed,
                    transcript: Transcript::default(),
                },
            );
        }
        let Some(call) = calls.get_mut(&id) else {
            continue;
        };

        let (ends, is_last) = (call.feed.ends, happening.what == What::Over);
        call.follow(happening, |lines| {
            if !lines.is_empty() && speaker.replace(id).is_some_and(|before| before != id) {
                writeln!(out, "\n==> {ends} <==")?;
            }
            out.write_all(lines.as_bytes())
        })?;
        if is_last {
            calls.remove(&id);
        }
    }
    out.flush()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::protocol::End::{Client, Server};
    use crate::record::capture::sample::{Packet, opened, pcap, sent};
    use crate::record::capture::{Capture, Format};

    fn printed(packets: &[Packet]) -> String {
        let (file, mut out) = (pcap(packets), Vec::new());
        let capture = Capture::new(Format::Pcap, &file[..]).unwrap();
        print(capture, &Config::default(), &mut out).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn only_the_server_s_text_is_printed() {
        let packets = opened([
            sent(Server, 0, b"\xff\xfb\x01\x1b[1mPassword: \x1b]0;title\x07"),
            sent(Client, 0, "secret\r\n"),
            sent(Server, 27, "\r\n$"),
        ]);
        assert_eq!(printed(&packets), "Password:\n$\n");
    }

    #[test]
    fn a_gap_is_marked_even_inside_a_control_string() {
        let packets = opened([sent(Server, 0, "one\x1b]0;"), sent(Server, 12, "two\r\n")]);
        assert_eq!(printed(&packets), "one[gap: 5 bytes]two\n");
    }

    #[test]
    fn calls_at_the_same_time_keep_their_lines_apart() {
        let other = Packet {
            client: "192.0.2.9:40001".parse().unwrap(),
            ..sent(Server, 0, "other\r\n")
        };
        let packets = opened([
            sent(Server, 0, "one\r\ntw"),
            other,
            sent(Server, 7, "o\r\n"),
        ]);
        assert_eq!(
            printed(&packets),
            "one\n\n==> 192.0.2.9:40001 to 192.0.2.1:23 <==\nother\n\n==> 192.0.2.9:40000 to 192.0.2.1:23 <==\ntwo\n"
        );
    }
}
