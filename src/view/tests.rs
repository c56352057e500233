//! Several views on one hub, and commands with none.

use std::mem;

use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};

use super::{Surface, View};
use crate::command::{self, Reply};
use crate::notice::Word;
use crate::port::{EchoMode, PortNumber};
use crate::size::WindowSize;
use crate::testing::Rig;

/// A hub with two open tabs, each with a hundred lines. The rig's view is on the second, and the other on the first.
fn two_views() -> (Rig, View) {
    let lines = |name: &str| {
        (0..100)
            .map(|n| format!("{name} {n}\r\n"))
            .collect::<String>()
    };
    let mut rig = Rig::remote("");
    rig.host(lines("first").as_bytes());
    rig.command("tab empty");
    rig.connect("b 99");
    rig.host(lines("second").as_bytes());

    let other = View::new(&mut rig.hub, Surface::FullScreen, WindowSize::default());
    (rig, other)
}

fn top_line(rig: &Rig) -> String {
    let sight = rig.sight();
    sight
        .port()
        .screen()
        .line(sight.top())
        .unwrap()
        .text()
        .into()
}

#[test]
fn each_view_has_its_own_tab_scroll_position_and_overlay() {
    let (mut rig, mut other) = two_views();
    rig.presses("alt-1 shift-pageup ctrl-]");
    assert_eq!(top_line(&rig), "first 64");

    mem::swap(&mut rig.view, &mut other);
    assert_eq!(top_line(&rig), "first 82");
    assert_eq!(rig.types("x"), b"x");
    rig.presses("alt-2");
    assert!(rig.screen().contains("second 99"));

    mem::swap(&mut rig.view, &mut other);
    assert_eq!(top_line(&rig), "first 64");
    assert!(rig.screen().contains("teletip>"));
}

#[test]
fn text_is_news_only_to_a_view_that_has_not_shown_it() {
    let (mut rig, mut other) = two_views();
    rig.host(b"\x07");
    assert!(rig.view.errands.bell);

    mem::swap(&mut rig.view, &mut other);
    assert!(rig.screen().contains("●!"));
    assert!(!rig.view.errands.bell);
    mem::swap(&mut rig.view, &mut other);
    assert!(!rig.screen().contains("●!"));
}

#[test]
fn a_view_lets_go_of_a_tab_that_another_has_closed() {
    let (mut rig, mut other) = two_views();
    let closed = other.front();
    rig.presses("alt-1 alt-w y");
    rig.command("tab empty");
    assert_eq!(rig.port().number(), PortNumber(1));

    mem::swap(&mut rig.view, &mut other);
    assert!(rig.screen().contains("second 99"));
    assert_eq!(
        command::run(&mut rig.hub, None, closed, "close")
            .unwrap_err()
            .word,
        Word::No
    );
}

#[test]
fn a_command_runs_on_any_tab_with_no_view() {
    let (mut rig, other) = two_views();
    let (front, behind) = (rig.view.front(), other.front());
    let mut run = |line| command::run(&mut rig.hub, None, behind, line);

    assert_eq!(
        run("echo local"),
        Ok(Reply::Notice(PortNumber(1), Word::Set.saying("echo local")))
    );
    assert!(matches!(run("help echo"), Ok(Reply::Page(_))));
    assert_eq!(run("tab open c 99"), Ok(Reply::Nothing));
    for line in ["zoom", "tab next", "broadcast", "find x", "z"] {
        assert_eq!(run(line).unwrap_err().word, Word::Cant, "{line}");
    }

    assert_eq!(rig.hub.nearest(behind).port.modes().echo, EchoMode::Local);
    assert_eq!((rig.hub.tabs().len(), rig.view.front()), (3, front));
    assert_eq!(
        command::run(&mut rig.hub, None, behind, "tab close"),
        Ok(Reply::Nothing)
    );
    assert!(rig.hub.tab(behind).is_none());
}

#[test]
fn a_view_that_has_scrolled_back_keeps_its_place_through_text_and_a_new_width() {
    let (mut rig, _) = two_views();
    rig.presses("shift-pageup");
    let top = top_line(&rig);

    rig.host(&b"more\r\n".repeat(50));
    assert_eq!(top_line(&rig), top);
    rig.event(Event::Resize(4, 24));
    rig.event(Event::Resize(80, 24));
    assert_eq!(top_line(&rig), top);
}

#[test]
fn a_host_that_is_not_told_the_size_has_24_rows_if_the_terminal_has() {
    let mut rig = Rig::remote("");
    let menu: String = (1..=24)
        .map(|row| format!("\x1b[{row};1Hitem {row:02}"))
        .collect();
    rig.host(menu.as_bytes());
    assert!(rig.screen().contains("item 24"));
    assert!(rig.screen().contains("5 rows hidden: Alt-z"));
    rig.host(b"\x1b[H");
    assert_eq!(top_line(&rig), "item 01");

    rig.presses("alt-z");
    assert_eq!(rig.received().lines().count(), 24);
    rig.presses("alt-z");
    assert_eq!(
        rig.host(b"\xff\xfd\x1f"),
        b"\xff\xfb\x1f\xff\xfa\x1f\0\x50\0\x13\xff\xf0"
    );
    assert!(!rig.screen().contains("hidden"));

    rig.host(b"\xff\xfe\x1f");
    assert_eq!(rig.port().screen().size().rows, 24);
    rig.event(Event::Resize(80, 23));
    assert_eq!(rig.port().screen().size().rows, 18);
}

#[test]
fn a_click_names_the_hosts_row_when_rows_are_hidden_above() {
    let mut rig = Rig::remote("");
    rig.host(b"\x1b[?1000h\x1b[?1006h\x1b[24;1H");
    let click = MouseEvent {
        kind: MouseEventKind::Down(MouseButton::Left),
        column: 0,
        row: 1,
        modifiers: KeyModifiers::NONE,
    };
    assert_eq!(rig.event(Event::Mouse(click)), b"\x1b[<0;1;6M");
}

#[test]
fn find_counts_its_matches() {
    let (mut rig, _) = two_views();
    rig.command("find second 9");
    rig.presses("n");
    assert!(rig.screen().contains("find 2 of 11"));
}
