//! What a VT52, a VT100 and a VT220 do, on a screen of 10 by 3.

use super::key::Key;
use super::tests::{lines, showing};
use super::*;

#[test]
fn the_screen_is_as_on_a_dec_terminal() {
    for (text, shown) in [
        ("\x1b[?2l\x1bY!\"a\x1bAb\x1b]c\x1b<\x1b[3Hd", "   bc|  a|d"),
        ("text\x1b[!p\x1b[?3;4l\x1b[4l\x1b>$", "text$||"),
        ("a\x1b[1\"q\x1b[mb\x1b[\"qc\x1b[?2K", " b||"),
        ("ab\r\ncd\r\nef\x1b[2;2H\x1b[?J", "ab|c|"),
        ("ab\x1b[Lc", "c|ab|"),
        ("\x1b[2;2H\x1b#8x", "xEEEEEEEEE|EEEEEEEEEE|EEEEEEEEEE"),
        ("a\x1b[?47h\x1b[2;3H\x1b[?47lb", "a|  b|"),
        ("\x1b[?47hA\x1b[?47l\x1b[?47h", "A||"),
        ("\x1b[?1047hA\x1b[?1047l\x1b[?1047h", "||"),
        ("\x1b7a\x1b[?47h\x1b[?47l\x1b8b", "b||"),
        ("\x1b#6abcdefg", "abcde|fg|"),
        ("\x1b#6\x1b[2K\x1b[9Cx", "    x||"),
        ("\x1b(A#\x1b*0\x1bNqq\x1b(K[\x1b[?42h\x1b(K[", "£─q[Ä||"),
        ("\x1b)0\x1b~ñq\x1b*<\x1b}÷\x1b+A\x1b|£Á", "─qœ£Á||"),
        ("\x1b)A\x1b~Á\x0e#\x1b[?42hÁ", "Á£A||"),
        ("\x1b*A\x1bNi\x1b(<$%", "é⸮¥||"),
        ("\x1b~é\x1b)B\x1b[!pé", "éé||"),
        ("\x1b-A\x0e,-.", "¬-®||"),
        ("\x1b)B\x1b~¬\u{ad}®", ",-.||"),
        ("\x1b)0\x0e\x1b7\x0f\x1b8q", "─||"),
        ("0123456789\nx", "0123456789|         x|"),
    ] {
        assert_eq!(lines(&showing(text)), shown, "{text:?}");
    }
}

#[test]
fn a_host_that_allows_it_gets_132_columns_until_a_reset() {
    let mut screen = showing("old\x1b[?40h\x1b[?3h\x1b[999C\x1b[6n");
    assert_eq!(screen.take_replies(), "\x1b[1;132R");
    assert_eq!(lines(&screen), "old|||");

    screen.reset();
    assert_eq!(screen.size().columns, 10);
}

#[test]
fn a_reset_keeps_the_text_of_both_screens() {
    let mut screen = showing("main\x1b[?1049h\x1b[Hmenu");
    screen.reset();
    assert_eq!(lines(&screen), "main|menu||");
}

#[test]
fn the_terminal_says_which_it_is() {
    for (term, asked, answer) in [
        ("vt100", "\x1b[c", "\x1b[?1;2c"),
        ("VT220", "\x1bZ", "\x1b[?62;1;6;9c"),
        ("vt220", "\x1b[?2l\x1bZ", "\x1b/Z"),
    ] {
        let mut screen = showing("");
        screen.set_model(Model::named(term));
        screen.feed(asked, false, &mut { usize::MAX });
        assert_eq!(screen.take_replies(), answer);
    }
}

#[test]
fn a_vt52_has_keys_of_its_own() {
    let screen = showing("\x1b[?2l\x1b=");
    let sent = ["up", "f1", "alt-shift-o"].map(|name| name.parse::<Key>().unwrap().encode(&screen));
    assert_eq!(sent, ["\x1bA", "\x1bP", "\x1b?"]);
}

#[test]
fn a_double_underline_leaves_bold_on() {
    use ratatui::style::Modifier;
    let screen = showing("\x1b[1m\x1b[21mx");
    let line = screen.line(screen.live_top()).unwrap();
    let style = line.glyphs().next().unwrap().style;
    assert_eq!(style.add_modifier, Modifier::BOLD | Modifier::UNDERLINED);
}
