//! The bodies of the fuzz targets in .fuzz/. Each panics on a fault, and the tests run each on seeded input.

use std::time::Instant;

use crossterm::event::Event as TerminalEvent;

use crate::command::{complete, parse::Grammar, typed};
use crate::config::Config;
use crate::config::address::Address;
use crate::protocol::{Dialect, Event, Policy, Side, Telnet, TelnetOption};
use crate::screen::Screen;
use crate::screen::text::Stripper;
use crate::screen::transcript::Transcript;
use crate::size::WindowSize;
use crate::testing::Rig;
use crate::view::overlay::Opener;

fn decode(
    dialect: Dialect,
    wire: &[u8],
    piece: usize,
    now: Instant,
) -> (Vec<u8>, Vec<Event>, Vec<u8>) {
    let accept = |policy: Policy, option| {
        policy
            .accepting(Side::Him, option)
            .accepting(Side::Us, option)
    };
    let mut telnet = Telnet::new((0..=40).map(TelnetOption).fold(Policy::default(), accept));
    telnet.set_dialect(dialect);
    let mut text = Vec::new();
    for mut input in wire.chunks(piece) {
        while !input.is_empty() {
            text.extend_from_slice(telnet.receive(&mut input, now));
        }
    }
    let events = std::iter::from_fn(|| telnet.poll_event()).collect();
    (
        text,
        events,
        std::iter::from_fn(|| telnet.poll_transmit())
            .flat_map(|it| it.bytes)
            .collect(),
    )
}

fn any_cut_decodes_alike(dialect: Dialect, data: &[u8]) {
    let (Some((&cut, wire)), now) = (data.split_first(), Instant::now()) else {
        return;
    };
    assert_eq!(
        decode(dialect, wire, usize::MAX, now),
        decode(dialect, wire, 1 + usize::from(cut % 16), now)
    );
}

pub fn codec(data: &[u8]) {
    any_cut_decodes_alike(Dialect::New, data);
}

pub fn old_codec(data: &[u8]) {
    any_cut_decodes_alike(
        Dialect::Old {
            serving: data.len().is_multiple_of(2),
        },
        data,
    );
}

/// Between bytes of 254: a kind, then an option and its payload, or raw bytes, or keys.
pub fn options(data: &[u8]) {
    let mut rig = Rig::open("scrollback = 20");
    for part in data.split(|&byte| byte == 254) {
        match part {
            [0..=127, option, payload @ ..] if rig.port().is_open() => {
                rig.host(
                    &[
                        &[255, 251, *option, 255, 253, *option, 255, 250, *option],
                        payload,
                        &[255, 240],
                    ]
                    .concat(),
                );
            }
            [128..=191, bytes @ ..] if rig.port().is_open() => _ = rig.host(bytes),
            [_, keys @ ..] => {
                String::from_utf8_lossy(keys)
                    .chars()
                    .for_each(|c| rig.port().type_key(crate::screen::key::Key::typing(c)));
                rig.wait(700);
            }
            [] => {}
        }
    }
    rig.presses("alt-i");
    assert!(!rig.screen().contains(|c: char| c.is_control() && c != '\n'));
}

/// A screen does not depend on how its text is cut, which also holds jump scrolling to the emulator's results.
pub fn guard(data: &[u8]) {
    let Some((&[columns, rows], text)) = data.split_first_chunk() else {
        return;
    };
    let (size, text) = (
        WindowSize {
            columns: (columns % 20).into(),
            rows: (rows % 5).into(),
        },
        String::from_utf8_lossy(text),
    );
    let shown = |pieces: Vec<&str>| {
        let mut screen = Screen::new(size, 1000);
        pieces
            .into_iter()
            .for_each(|piece| _ = screen.feed(piece, rows > 127, &mut { usize::MAX }));
        screen.resize(WindowSize {
            columns: size.columns + u16::from(columns / 64),
            ..size
        });
        let lines = (0..).map_while(|row| screen.line(screen.first_line() + row));
        let glyphs = |line: std::borrow::Cow<'_, crate::screen::line::Line>| {
            let glyphs = line
                .glyphs()
                .map(|glyph| (glyph.text.to_owned(), glyph.style));
            (glyphs.collect::<Vec<_>>(), line.wrapped)
        };
        (
            lines.map(glyphs).collect::<Vec<_>>(),
            screen.cursor(),
            screen.title().to_owned(),
        )
    };
    assert_eq!(
        shown(vec![&text]),
        shown(
            [""].into_iter()
                .chain(text.split_inclusive(|_| true))
                .collect()
        )
    );
    let mut plain = String::new();
    Stripper::default().strip(&text, &mut plain);
    Transcript::default().feed(&text, 10, |line| plain += line);
    assert!(!plain.contains(|c: char| c.is_control() && !"\t\r\n".contains(c)));
}

/// Lines are run as commands, and then typed as keys. Neither does any I/O but to list a folder.
pub fn command_line(data: &[u8]) {
    let Some((&[columns, rows], text)) = data.split_first_chunk() else {
        return;
    };
    let mut rig = Rig::remote("scrollback = 20");
    rig.event(TerminalEvent::Resize(
        (columns % 100).into(),
        (rows % 30).into(),
    ));
    for line in String::from_utf8_lossy(text).split('\n').take(8) {
        complete::complete(
            &rig.hub,
            line,
            if rows > 127 {
                Grammar::Classic
            } else {
                Grammar::TipFirst
            },
        );
        typed::run_line(&mut rig.seat(), line, Opener::Escape);
        rig.screen();
        rig.types(line);
        assert!(!rig.screen().contains(|c: char| c.is_control() && c != '\n'));
    }
}

/// Whatever a terminal sends: keys, clicks and pastes, with every overlay that they open drawn.
pub fn keys(data: &[u8]) {
    let (mut rig, mut decoder, mut events) = (
        Rig::remote("scrollback = 20"),
        crate::input::decode::Decoder::default(),
        Vec::new(),
    );
    rig.host("some text, 日本語\r\n".repeat(30).as_bytes());
    for read in data.split(|&byte| byte == 254) {
        decoder.feed(read, &mut events);
        for input in events.drain(..) {
            crate::input::handle(&mut rig.seat(), input);
        }
        rig.sent();
        assert!(!rig.screen().contains(|c: char| c.is_control() && c != '\n'));
    }
}

pub fn address(data: &[u8]) {
    let text = String::from_utf8_lossy(data);
    let _ = Config::default().resolve(&text);
    if let Ok(address) = Address::parse(&text) {
        let again =
            Address::parse(&address.to_string()).map(|it| (it.port_or_default(), it.host, it.tls));
        assert_eq!(
            again,
            Ok((address.port_or_default(), address.host, address.tls))
        );
    }
}

/// What a caller of the control socket sends: its request, and an attached terminal's reports.
pub fn control(data: &[u8]) {
    use crate::control::message::{Greeting, MAX_REQUEST, Report, Request};
    use crate::control::{Frame, take_frame};
    let _ = take_frame::<Greeting<Request>>(&mut data.into(), MAX_REQUEST);

    let mut rig = Rig::remote("");
    for body in data.split(|&byte| byte == b'\n') {
        let mut wire = [b"m", &(body.len() as u32).to_be_bytes()[..], body].concat();
        if let Ok(Some(Frame::Message(Report::Input(input)))) = take_frame(&mut wire, MAX_REQUEST) {
            assert!(wire.is_empty());
            crate::input::handle(&mut rig.seat(), input);
            rig.screen();
        }
    }
}

/// Whatever is imported, in any format, is written as a host book that reads back the same.
pub fn import(data: &[u8]) {
    let Ok(found) = crate::import::parse("file", data, None) else {
        return;
    };
    let written: String = found.hosts.iter().map(|host| host.to_toml()).collect();
    let read = Config::from_bytes(written.as_bytes(), |_| Ok(()));
    let again = read.map(|config| config.hosts.iter().map(|host| host.to_toml()).collect());

    assert_eq!(again, Ok(written));
    assert!(
        found
            .hosts
            .iter()
            .all(|host| !host.name.contains(char::is_control))
    );
}

/// Any file is read to its end, and each call is told of from its beginning to its end.
pub fn capture(data: &[u8]) {
    use crate::record::capture::{Capture, Format, What};

    let Some(Ok(capture)) = Format::of(data).map(|format| Capture::new(format, data)) else {
        return;
    };
    let mut open = std::collections::BTreeSet::new();
    for happening in capture {
        assert!(match happening.what {
            What::Begun(_) => open.insert(happening.call),
            What::Over => open.remove(&happening.call),
            _ => open.contains(&happening.call),
        });
    }
    assert!(open.is_empty());
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    fn made_of(words: &'static [&'static [u8]]) -> impl Strategy<Value = Vec<u8>> {
        let word = prop_oneof![9 => prop::sample::select(words).prop_map(Vec::from), 1 => any::<[u8; 1]>().prop_map(Vec::from)];
        (any::<[u8; 2]>(), prop::collection::vec(word, 0..60))
            .prop_map(|(start, words)| [start.into(), words.concat()].concat())
    }

    const TELNET: &[&[u8]] = &[
        b"\xff",
        b"\xff\xfa",
        b"\xff\xf0",
        b"\xff\xfb",
        b"\r",
        b"\0",
        b"\x01",
        b"\x02",
        b"\x87",
        b"\xfe\0\x22",
        b"\xfe\0\x2c",
        b"\xfe\0\x07",
        b"\xfe\xc0",
    ];
    const LINES: &[&[u8]] = &[
        b"\r\n",
        b"\r\n",
        b"a\r\n",
        b"b \r\n",
        b"\n",
        b" ",
        b"c",
        b"\x1b[31m",
        b"\x1b[m",
        b"\x1b[44m",
        b"\x1b[7m",
        b"\x1b[m\r\n",
        b"\t",
        b"\r\x1b[K",
        b"\x1b[K",
        "語é\r\n".as_bytes(),
        "e\u{301}".as_bytes(),
        b"a long line\r\n",
    ];
    const SCREEN: &[&[u8]] = &[
        b"\r\n",
        b"a\r\n",
        b"\x1b[",
        b"2",
        b";",
        b"r",
        b"H",
        b"b",
        b"\x1b]0;",
        b"\x07",
        "語".as_bytes(),
        "\u{301}".as_bytes(),
        b"\x1b[?1049h",
    ];
    const WORDS: &[&[u8]] = &[
        b" ",
        b" ",
        b"\n",
        b"\n",
        b"t",
        b"o",
        b"s",
        b"e",
        b"7",
        b"set ",
        b"find ",
        b"split",
        b"help",
        b"inspect",
        b"@",
        b"\x1d",
        b"\t",
        "語".as_bytes(),
    ];
    const HOSTS: &[&[u8]] = &[
        b"telnets://",
        b"[::1]",
        b":",
        b"23",
        b"a",
        b".",
        b",",
        b"/",
        b"@",
        b" ",
    ];

    const LIST_STARTS: &[&str] = &[
        "name,host,port,user,group\n",
        "[a]\nAddress=a\n",
        "[HKEY_USERS\\Sessions\\a]\nProtocol=telnet\nHostName=a\n",
        r#"{"topology":{"nodes":[{"console":1,"name":""#,
    ];
    const LISTS: &[&[u8]] = &[
        b"\n",
        b",",
        b",a,23,",
        b"\"",
        b"'",
        b"a",
        b"0x1",
        b"%1b",
        b"\n[a]\nAddress=",
        b"\nUserName=",
        b"\nTerminalType=",
        b"\nScreenMode=",
        b"\"}]}}",
    ];

    #[test]
    fn lines_are_not_jumped_while_a_wrap_is_pending() {
        super::guard(b"\0\0ab\x1b[9Z\n\n:\r\n:\r\n");
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]

        #[test]
        fn both_codecs(data in made_of(TELNET)) {
            super::codec(&data);
            super::old_codec(&data);
        }

        #[test]
        fn options(data in made_of(TELNET)) {
            super::options(&data);
        }

        #[test]
        fn guard(lines in made_of(LINES), others in made_of(SCREEN)) {
            super::guard(&lines);
            super::guard(&others);
        }

        #[test]
        fn command_line(data in made_of(WORDS)) {
            super::command_line(&data);
            super::keys(&data);
        }

        #[test]
        fn import(start in prop::sample::select(LIST_STARTS), data in made_of(LISTS)) {
            super::import(&[start.as_bytes(), &data[2..]].concat());
        }

        #[test]
        fn capture(damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..9)) {
            for mut file in crate::record::capture::sample::in_both_formats() {
                for (place, byte) in &damage {
                    *place.get_mut(&mut file) = *byte;
                }
                super::capture(&file);
            }
        }

        #[test]
        fn control(columns in any::<u16>(), rows in 0..4u16, junk in any::<Vec<u8>>()) {
            let resize = format!("{{\"Input\":{{\"Event\":{{\"Resize\":[{columns},{rows}]}}}}}}\n");
            super::control(&[resize.as_bytes(), &junk].concat());
        }

        #[test]
        fn address(data in made_of(HOSTS), length in 2..12usize) {
            super::address(&data[2..length.min(data.len())]);
        }
    }
}
