use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::style::{Color, Modifier};

use super::key::Key;
use super::search::Direction;
use super::text::Stripper;
use super::*;

pub(super) fn showing(text: &str) -> Screen {
    let mut screen = Screen::new(
        WindowSize {
            columns: 10,
            rows: 3,
        },
        100,
    );
    screen.feed(text, false, &mut { usize::MAX });
    screen
}

pub(super) fn lines(screen: &Screen) -> String {
    let lines = (0..).map_while(|row| screen.line(screen.first_line() + row));
    lines
        .map(|line| line.text().to_owned())
        .collect::<Vec<_>>()
        .join("|")
}

#[test]
fn colours_and_wide_characters_survive_in_the_scrollback() {
    let screen = showing("\x1b[1;31m語\x1b[me\u{301}\r\n\n\n");
    let line = screen.line(screen.first_line()).unwrap();
    let glyphs: Vec<_> = line
        .glyphs()
        .map(|it| (it.column, it.text, it.style.fg, it.style.add_modifier))
        .collect();
    assert_eq!(
        glyphs,
        [
            (0, "語", Some(Color::Red), Modifier::BOLD),
            (2, "e\u{301}", None, Modifier::empty())
        ]
    );
}

#[test]
fn the_alternate_screen_leaves_the_text_as_it_was() {
    assert_eq!(
        lines(&showing(&format!(
            "kept\x1b[?1049h{}\x1b[?1049l",
            "x\r\n".repeat(20)
        ))),
        "kept||"
    );
}

#[test]
fn queries_are_answered_but_not_about_the_title_or_the_clipboard() {
    let mut screen = showing("ab\x1b[6n\x1b]0;ti\u{202e}tle\x07\x1b[21t\x1b]52;c;?\x07\x1b[c");
    assert_eq!(
        (&*screen.take_replies(), screen.title()),
        ("\x1b[1;3R\x1b[?6c", "ti tle")
    );
}

#[test]
fn text_resumes_after_a_string_that_never_ends() {
    for opening in ["\x1b]0;", "\x1bP", "\x1b_", "\x1b]8;;"] {
        let screen = showing(&format!("{opening}{}\r\nback", "\x00".repeat(1 << 20)));
        assert_eq!(lines(&screen), "|back|", "{opening:?}");
    }
}

#[test]
fn marks_and_repeats_are_bounded_and_work_stops_at_the_budget() {
    assert_eq!(
        lines(&showing(&format!("e{}", "\u{301}".repeat(999))))
            .chars()
            .count(),
        1 + 16 + 2
    );
    assert_eq!(lines(&showing("x\x1b[65535b")), "xxxxxxxxxx|x|");
    let costly = "\x1b[4000b".repeat(1000);
    assert!(showing("x").feed(&costly, false, &mut 10_000) < 100);
}

#[test]
fn a_flood_keeps_the_newest_lines_and_their_numbers() {
    let mut screen = showing("a\r\nb\r\nc\r\nd\r\n");
    let second = screen.live_top() - 1;
    let flood = |range: std::ops::Range<u32>| {
        range
            .map(|n| format!("\x1b[32m{n}\x1b[m\r\n"))
            .collect::<String>()
    };
    screen.feed(&flood(0..50), false, &mut { usize::MAX });
    assert_eq!(screen.line(second).unwrap().text(), "b");
    screen.feed(&flood(50..500), false, &mut { usize::MAX });
    assert_eq!(
        lines(&screen),
        (398..500).map(|n| format!("{n}|")).collect::<String>()
    );
}

#[test]
fn narrowing_and_widening_lose_no_text() {
    let mut screen = showing("0123456789abc\r\n\n\n\n");
    for columns in [4, 20] {
        screen.resize(WindowSize { columns, rows: 3 });
    }
    assert!(lines(&screen).starts_with("0123456789abc|"));
    let mut screen = showing(&format!("{}\r\n$", "0123456".repeat(50)));
    let before = lines(&screen);
    [6, 17, 10]
        .into_iter()
        .for_each(|columns| screen.resize(WindowSize { columns, rows: 3 }));
    assert_eq!(lines(&screen), before);
}

#[test]
fn a_screen_that_grows_again_gets_its_lines_back() {
    let mut screen = showing("0000000\r\n1111111\r\n2222222\r\n\x1b[31m33語33\r\n4444444\r\n$");
    let (before, size) = (
        (lines(&screen), screen.cursor(), screen.live_top()),
        screen.size(),
    );
    screen.resize(WindowSize {
        columns: 3,
        rows: 2,
    });
    screen.resize(size);
    assert_eq!((lines(&screen), screen.cursor(), screen.live_top()), before);
    assert_eq!(
        screen
            .line(screen.live_top())
            .unwrap()
            .glyphs()
            .next()
            .unwrap()
            .style
            .fg,
        Some(Color::Red)
    );
}

#[test]
fn what_the_emulator_gets_wrong_is_mended() {
    for (text, shown) in [
        ("abc\x1b[4h\x1b(0\x1b[!p\rqq", "qqc||"),
        ("main\x1b[?47h\x1b[HALT\x1b[?47l", "main||"),
        ("one\r\ntwo\x1b[2;2H\x1b[1J", "|  o|"),
        ("0123456789\x1b[9Zx", "x123456789||"),
        ("abcdef\x1b[3G\x1b[99P", "ab||"),
        ("\x1b[2;3r\x1b[?6h\x1b[5Gx\x1b[9Ay\x1b[?6lz", "z|    xy|"),
        ("\x1b[1;2r\x1b[9Bx", "|x|"),
        ("a語b\x1b[3G\x1b[Kxyz", "a xyz||"),
    ] {
        assert_eq!(lines(&showing(text)), shown, "{text:?}");
    }
    assert_eq!(
        showing("\x1b[2;3r\x1b[?6h\x1b[2;3H\x1b[6n").take_replies(),
        "\x1b[2;3R"
    );
}

#[test]
fn a_new_connection_has_the_usual_modes_and_tab_stops() {
    let mut screen = showing("\x1b[3g\x1b[2;3r\x1b[?6h\x1b[4h");
    screen.start_afresh();
    screen.feed("\x1b[Ha\tb", false, &mut { usize::MAX });
    assert_eq!(lines(&screen), "a       b||");
}

#[test]
fn a_match_is_found_and_copied_across_a_wrapped_line() {
    let screen = showing("01234567needle\r\n\n\nneed");
    let from = Point {
        line: screen.last_line(),
        column: 9,
    };
    let found = screen
        .find(
            &regex::Regex::new("ne+dle").unwrap(),
            from,
            Direction::Older,
        )
        .unwrap();
    assert_eq!(screen.text_in(&found), "needle");
    assert_eq!(
        screen.text_in(&screen.whole_line(found.start.line)),
        "01234567needle"
    );
}

#[test]
fn a_control_key_is_named_as_a_terminal_sends_it() {
    for (name, byte) in [
        ("ctrl-i", '\t'),
        ("^M", '\r'),
        ("ctrl-[", '\x1b'),
        ("ctrl-@", '\0'),
        ("ctrl-h", '\x08'),
    ] {
        assert_eq!(name.parse(), Ok(Key::typing(byte)));
    }
}

#[test]
fn keys_and_the_mouse_are_encoded_as_the_host_asks() {
    let encoded = |modes, name: &str| name.parse::<Key>().unwrap().encode(&showing(modes));
    assert_eq!(
        [
            encoded("", "up"),
            encoded("\x1b[?1h", "up"),
            encoded("", "ctrl-up")
        ],
        ["\x1b[A", "\x1bOA", "\x1b[1;5A"]
    );
    assert_eq!(
        [encoded("", "f1"), encoded("", "f5"), encoded("", "alt-b")],
        ["\x1bOP", "\x1b[15~", "\x1bb"]
    );
    let control =
        |c| Key::new(key::KeyCode::Char(c), key::KeyModifiers::CONTROL).encode(&showing(""));
    assert_eq!(
        ['4', '5', '6', '7', ' '].map(control).concat(),
        "\x1c\x1d\x1e\x1f\0"
    );
    let kind = MouseEventKind::Down(MouseButton::Left);
    let click = MouseEvent {
        kind,
        column: 2,
        row: 1,
        modifiers: key::KeyModifiers::NONE,
    };
    assert_eq!(
        showing("\x1b[?1000;1006h").encode_mouse(click).unwrap(),
        b"\x1b[<0;3;2M"
    );
    assert_eq!(
        showing("\x1b[?1000h").encode_mouse(click).unwrap(),
        b"\x1b[M #\""
    );
}

#[test]
fn plain_output_keeps_colour_and_nothing_that_drives_a_terminal() {
    let mut safe = String::new();
    Stripper::default().sanitize(
        "\x1b[31ma\x1b]52;c;eA==\x07\x1b[6n\x1b[?1049h\x1bc\x05\u{9b}b\x1b[9;1Hc",
        &mut safe,
    );
    assert_eq!(safe, "\x1b[31mab\r\nc");
}

#[test]
fn a_row_changes_only_in_the_columns_that_it_names() {
    let edits = [
        "a",
        "é",
        "語",
        "\u{301}",
        "\x08",
        "\r",
        "\x1b[31m",
        "\x1b[44m ",
        "\x1b[m",
        "\x1b[K",
        "\x1b[P",
        "\x1b[@",
    ];
    let row = |text: &str| {
        showing(text)
            .line(LineNumber::default())
            .unwrap()
            .into_owned()
    };
    for index in 0..edits.len().pow(4) {
        let [a, b, c, d] =
            [0, 1, 2, 3].map(|place| edits[index / edits.len().pow(place) % edits.len()]);
        let (old, new) = (
            row(&["x語y", a, b].concat()),
            row(&["x語y", a, b, c, d].concat()),
        );
        let changes = new.changes_from(&old);
        let outside = |line: &Line| -> Vec<_> {
            let glyphs = line
                .glyphs()
                .filter(|glyph| !changes.contains(&glyph.column));
            glyphs
                .map(|glyph| (glyph.column, glyph.text.to_owned(), glyph.style))
                .collect()
        };
        assert_eq!(outside(&old), outside(&new), "{:?}", [a, b, c, d]);
    }
    assert_eq!(row("01234567").changes_from(&row("0123456")), 5..8);
}

#[test]
fn text_blinks_on_the_screen_and_in_the_scrollback() {
    let blinking = [
        "5",
        "1;05;31",
        "6",
        "0;5",
        "5m\x1b[38;2;0;0;0",
        "38;5;1;5",
        "5m\x1b[4:0",
    ];
    for codes in blinking.into_iter().chain([
        "5;25",
        "5;0",
        "5m\x1b[",
        "38;5;5",
        "48;2;5;5;5",
        "35",
        ">4;5",
    ]) {
        let screen = showing(&format!("\x1b[{codes}mx\x1b[m\r\n").repeat(20));
        for row in 0..20 {
            let style = screen
                .line(screen.first_line() + row)
                .unwrap()
                .glyphs()
                .next()
                .unwrap()
                .style;
            assert_eq!(
                style.add_modifier.contains(Modifier::SLOW_BLINK),
                blinking.contains(&codes),
                "{codes:?}"
            );
        }
    }
}

#[test]
fn narrowing_pushes_no_line_out_of_the_scrollback() {
    let mut screen = showing(&(0..90).map(|n| format!("{n:09}\r\n")).collect::<String>());
    let before = lines(&screen);
    for columns in [5, 10] {
        screen.resize(WindowSize { columns, rows: 3 });
        screen.configure(100, Dialect::default());
    }
    assert_eq!(lines(&screen), before);
}

#[test]
fn a_full_reset_keeps_the_screen_in_the_scrollback() {
    assert_eq!(lines(&showing("panic\x1bcboot")), "panic|boot||");
}

#[test]
fn a_flood_in_vt52_mode_has_no_colours() {
    let screen = showing(&format!("\x1b[?2l{}", "\x1b[1mx\r\n".repeat(20)));
    assert_eq!(lines(&screen), "1mx|".repeat(20));
}
