use crossterm::event::{Event, KeyModifiers, MouseButton, MouseEvent, MouseEventKind as Kind};

use crate::testing::Rig;
use crate::ui;
use crate::view::Surface;

const DO_NAWS: &[u8] = b"\xff\xfd\x1f";

fn stamped() -> Rig {
    Rig::remote("timestamps = true")
}

/// The host sends `text` at so many seconds past nine.
fn at(rig: &mut Rig, second: i8, text: &str) {
    rig.hub
        .set_time(rig.hub.now(), jiff::civil::time(9, 0, second, 0));
    rig.host(text.as_bytes());
}

fn rows(rig: &mut Rig, count: usize) -> Vec<String> {
    let top = rig.view.layout().body.y.into();
    rig.screen()
        .lines()
        .skip(top)
        .take(count)
        .map(String::from)
        .collect()
}

fn mouse(rig: &mut Rig, kind: Kind, column: u16, row: u16) -> Vec<u8> {
    let pane = rig.view.layout().pane(rig.view.front());
    rig.event(Event::Mouse(MouseEvent {
        kind,
        column: pane.x + column,
        row: pane.y + row,
        modifiers: KeyModifiers::NONE,
    }))
}

fn tells_width(sent: &[u8], columns: u8) -> bool {
    sent.windows(5)
        .any(|it| it == [0xff, 0xfa, 0x1f, 0, columns])
}

#[test]
fn a_line_has_the_time_of_its_first_character() {
    let mut rig = stamped();
    at(&mut rig, 1, "r1#");
    at(&mut rig, 2, "show\r\n\r\n");
    at(&mut rig, 3, "\x1b[31m\tup\x1b[m\r\n 10%");
    at(&mut rig, 4, "\r100%");

    let expected = [
        "09:00:01 r1#show",
        "",
        "09:00:03         up",
        "09:00:04 100%",
    ];
    assert_eq!(rows(&mut rig, 4), expected);
}

#[test]
fn a_time_moves_with_its_row_and_is_erased_with_it() {
    let mut rig = stamped();
    at(&mut rig, 1, "\x1b7one\r\n");
    at(&mut rig, 2, "two\x1b[2K");
    at(&mut rig, 3, "\x1b8\x1b[Lnew");
    assert_eq!(rows(&mut rig, 3), ["09:00:03 new", "09:00:01 one", ""]);
}

#[test]
fn every_line_of_a_flood_has_its_time_in_the_scrollback() {
    let mut rig = stamped();
    for second in 1..=3 {
        at(
            &mut rig,
            second,
            &format!("from {second}  \r\n").repeat(100),
        );
    }

    for _ in 0..20 {
        rig.presses("shift-pageup");
        for row in rows(&mut rig, 15) {
            let second = row.chars().last().unwrap();
            assert_eq!(row, format!("09:00:0{second} from {second}"));
        }
    }
    assert_eq!(rows(&mut rig, 1), ["09:00:01 from 1"]);
    assert!(!rig.received().contains(" \n"));
}

#[test]
fn times_stay_with_their_lines_through_rewrapping() {
    let mut rig = stamped();
    for second in 10..50 {
        at(
            &mut rig,
            second,
            &format!("<{second}>{}\r\n", "語x".repeat(30)),
        );
    }

    for (columns, height) in [(40, 24), (130, 60), (31, 10), (80, 200)] {
        rig.event(Event::Resize(columns, height));
        let screen = rig.sight().port().screen();
        let times = (0..400).filter_map(|row| {
            let row = screen.first_line() + row;
            Some(format!(
                "{} {}",
                screen.stamp(row)?,
                screen.line(row)?.slice(0..4)
            ))
        });
        let expected: Vec<_> = (10..50).map(|it| format!("09:00:{it} <{it}>")).collect();
        assert_eq!(times.collect::<Vec<_>>(), expected, "{columns}");
    }
}

#[test]
fn text_from_before_has_no_time_and_a_host_cannot_give_it_one() {
    let mut rig = Rig::remote("");
    at(&mut rig, 1, "\x1b[58;2;1;2;3mold\r\n");
    rig.command("set timestamps true");
    at(&mut rig, 2, "\x1b[58:2::1:2:3mnew");
    assert_eq!(rows(&mut rig, 2), ["         old", "09:00:02 new"]);

    rig.command("set timestamps false");
    assert_eq!(rows(&mut rig, 2), ["old", "new"]);
}

#[test]
fn the_host_is_told_the_width_beside_the_gutter() {
    let mut rig = stamped();
    assert!(tells_width(&rig.host(DO_NAWS), 71));
    assert!(tells_width(&rig.command("set timestamps false"), 80));
    assert!(tells_width(&rig.command("set timestamps true"), 71));
    assert!(tells_width(&rig.event(Event::Resize(20, 24)), 20));

    rig.view.surface = Surface::Plain;
    assert!(tells_width(&rig.event(Event::Resize(90, 24)), 90));
}

#[test]
fn the_gutter_gives_way_to_a_fixed_screen_that_it_would_crop() {
    let mut rig = Rig::remote("timestamps = true\nsize = \"80x24\"");
    at(&mut rig, 1, "text");
    assert_eq!(rows(&mut rig, 1), ["text"]);

    rig.event(Event::Resize(89, 24));
    assert_eq!(rows(&mut rig, 1), ["09:00:01 text"]);
}

#[test]
fn the_cursor_and_the_mouse_count_from_the_text_in_every_layout() {
    for arrangement in ["zoom", "split", "grid"] {
        let mut rig = stamped();
        rig.command("tab empty");
        rig.connect("second 99");
        rig.host(b"\xff\xfb\x01\xff\xfb\x03");
        rig.host(DO_NAWS);
        rig.command(arrangement);
        at(&mut rig, 1, "one two\r\nthree");
        assert!(rig.screen().contains("09:00:01 one two"), "{arrangement}");

        let layout = rig.view.layout();
        let pane = layout.pane(rig.view.front());
        assert_eq!(rig.port().screen().size().columns, pane.width - 9);
        let mut buffer = rig.buffer();
        let cursor = ui::draw(rig.sight(), &layout, &mut buffer, 0..layout.body.height);
        assert_eq!(cursor.unwrap().at, (pane.x + 14, pane.y + 1).into());

        for (from, copied) in [(13, "two\nthr"), (2, "one two\nthr")] {
            mouse(&mut rig, Kind::Down(MouseButton::Left), from, 0);
            mouse(&mut rig, Kind::Drag(MouseButton::Left), 11, 1);
            mouse(&mut rig, Kind::Up(MouseButton::Left), 11, 1);
            assert_eq!(rig.view.errands.copy.take().as_deref(), Some(copied));
        }

        rig.host(b"\x1b[?1000;1006h");
        let press = Kind::Down(MouseButton::Left);
        assert_eq!(mouse(&mut rig, press, 9, 0), b"\x1b[<0;1;1M");
        assert_eq!(mouse(&mut rig, press, 8, 0), b"");
    }
}

#[test]
fn a_pane_that_is_scrolled_back_keeps_its_place_when_the_gutter_goes() {
    let mut rig = stamped();
    for second in 10..50 {
        at(
            &mut rig,
            second,
            &format!("<{second}>{}\r\n", "x".repeat(72)),
        );
    }
    rig.presses("shift-pageup shift-pageup");
    let screen = rig.sight().port().screen();
    let top = screen.line_at(screen.depth_of(rig.sight().top()));
    let expected = screen.line(top).unwrap().slice(0..4).to_owned();

    rig.command("set timestamps false");
    assert_eq!(rows(&mut rig, 1)[0][..4], expected);
}
