use ratatui::style::{Color, Modifier, Style};

use crate::colour::{Depth, NAMED, PC_SHADES};
use crate::screen::encoding::Encoding;
use crate::testing::Rig;

const PC: &str = "term = 'ansi'\nencoding = 'cp437'\nsize = '10x5'";

fn rows(rig: &mut Rig) -> String {
    let screen = rig.port().screen();
    let rows = (0..5).filter_map(|row| screen.line(screen.live_top() + row));
    let rows: Vec<_> = rows.map(|line| line.text().to_owned()).collect();
    rows.join("|").trim_end_matches('|').to_owned()
}

/// The same whether the bytes come at once or singly.
fn shown(settings: &str, bytes: &[u8]) -> String {
    let mut whole = Rig::remote(settings);
    whole.host(bytes);
    whole.wait(300);

    let mut singly = Rig::remote(settings);
    for byte in bytes {
        singly.host(&[*byte]);
    }
    singly.wait(300);

    assert_eq!(rows(&mut whole), rows(&mut singly));
    rows(&mut whole)
}

#[test]
fn the_last_column_wraps_at_once_only_on_a_pc() {
    let art = b"0123456789\x1b[2Cx";
    assert_eq!(shown(PC, art), "0123456789|  x");
    assert_eq!(
        shown(&format!("{PC}\nemulation = 'xterm'"), art),
        "012345678x"
    );
    assert_eq!(
        shown("emulation = 'ansi'\nsize = '10x5'", art),
        "0123456789|  x"
    );
    assert_eq!(shown(PC, b"\x1b[?7l0123456789x"), "012345678x");
}

#[test]
fn full_rows_take_two_in_a_flood_too() {
    let mut rig = Rig::remote(PC);
    rig.host(&b"0123456789\r\n".repeat(50));
    let screen = rig.port().screen();
    assert_eq!(screen.cursor().line.since(screen.first_line()), Some(100));
}

#[test]
fn control_bytes_are_glyphs_only_on_a_pc_under_cp437() {
    let bytes = b"\x01\x0e\x18\x1a\x7f\0\x07";
    assert_eq!(shown(PC, bytes), "☺♫↑→⌂");
    assert_eq!(shown("encoding = 'cp437'", b"\x01\x10a"), "a");
    assert_eq!(shown("term = 'ansi'", b"\x01\x10a"), "a");
}

#[test]
fn clearing_and_a_form_feed_home_the_cursor() {
    assert_eq!(shown(PC, b"a\r\nb\x0cc"), "c");
    assert_eq!(shown("term = 'ansi'", b"a\r\nb\x1b[2Jc"), "c");
}

#[test]
fn music_is_swallowed_and_delete_line_is_not() {
    assert_eq!(
        shown(PC, b"a\x1b[MFT120c#\x0eb\x1b[NG\x0ec\x1b[|E\x0ed"),
        "abcd"
    );
    assert_eq!(shown(PC, b"a\r\nb\x1b[H\x1b[M"), "b");
    assert_eq!(shown(PC, b"a\r\nb\x1b[H\x1b[Mface"), "face");
    assert_eq!(shown(PC, b"a\r\nb\x1b[H\x1b[Mhi\x0e"), "hi♫");

    let mut rig = Rig::remote(PC);
    rig.host(&[b"\x1b[M".as_slice(), &[b'a'; 5000]].concat());
    assert!(rows(&mut rig).starts_with("aaaa"));
}

#[test]
fn blinking_is_a_bright_background_while_mode_33_is_set() {
    let style = |rig: &mut Rig| -> Style {
        let screen = rig.port().screen();
        let line = screen.line(screen.live_top()).unwrap();
        line.glyphs().next().unwrap().style
    };
    let mut rig = Rig::remote(PC);
    rig.host(b"\x1b[?33h\x1b[5;44mx");
    assert_eq!(style(&mut rig), Style::new().bg(Color::LightBlue));
    rig.host(b"\x1b[?33l");
    assert_eq!(
        style(&mut rig),
        Style::new()
            .bg(Color::Blue)
            .add_modifier(Modifier::SLOW_BLINK)
    );
}

#[test]
fn the_bbs_profile_has_the_pc_s_colours_and_a_board_s_keys() {
    let mut rig = Rig::remote("profile = 'bbs'");
    rig.host(b"\x1b[33ma\x1b[0;1mb");
    let buffer = rig.buffer();
    assert_eq!(buffer[(0, 1)].fg, Color::Rgb(0xaa, 0x55, 0));
    assert_eq!(buffer[(1, 1)].fg, Color::Rgb(0xff, 0xff, 0xff));
    assert_eq!(buffer[(40, 5)].bg, Color::Rgb(0, 0, 0));
    assert_eq!(PC_SHADES.map(|shade| Depth::Sixteen.reduce(shade)), NAMED);

    let sent = rig.presses("end pageup pagedown insert backspace");
    assert_eq!(sent, b"\x1b[K\x1b[V\x1b[U\x1b[@\x08");
}

#[test]
fn a_window_that_is_too_small_for_a_board_is_named_once() {
    let mut rig = Rig::remote("term = 'ansi'\nsize = '132x60'");
    rig.host(b"Welcome");
    rig.host(b" back");
    assert_eq!(rig.said().matches("too small for 132x60").count(), 1);

    let mut rig = Rig::remote(PC);
    rig.host(b"Welcome");
    assert!(!rig.said().contains("too small"));
}

#[test]
fn a_two_byte_symbol_takes_two_columns() {
    let shown_in = |label: &str, text: &str| {
        let bytes = Encoding::from_label(label).unwrap().encode(text).unwrap();
        shown(&format!("encoding = '{label}'\nsize = '10x5'"), &bytes)
    };
    for label in ["big5", "gbk", "gb18030", "shift_jis", "euc-jp", "euc-kr"] {
        assert_eq!(shown_in(label, "┌─┐■a●中"), "┌───┐ ■ a |● 中", "{label}");
    }
    assert_eq!(shown_in("euc-jp", "ｱa"), "ｱa");
    assert_eq!(shown_in("utf-8", "┌─┐■a"), "┌─┐■a");
}
