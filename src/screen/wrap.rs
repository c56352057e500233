//! Breaking a host's lines into rows.
//!
//! A blank stays with the word before it, so rows that are joined again give exactly the host's line.

use std::mem;

use super::line::{self, Line};

/// Adds `lines`, which may be wrapped to any width, to `rows` as rows of `columns`.
pub fn reflow(
    lines: impl IntoIterator<Item = Line>,
    columns: usize,
    keeps_words: bool,
    rows: &mut impl Extend<Line>,
) {
    let (mut row, mut used) = (Line::default(), 0);
    for line in lines {
        if used == 0 && !line.wrapped && line::width(line.text()) <= columns {
            rows.extend([line]);
            continue;
        }

        for glyph in line.glyphs() {
            if used + glyph.width > columns {
                let mut full = mem::take(&mut row);
                if keeps_words && glyph.width == 1 {
                    (full, row) = split_at_last_word(full);
                }
                full.wrapped = true;
                rows.extend([full]);
                used = line::width(row.text());
            }
            row.stamp = row.stamp.or(line.stamp);
            row.push(&glyph);
            used += glyph.width;
        }
        if !line.wrapped {
            rows.extend([mem::take(&mut row)]);
            used = 0;
        }
    }
    if used > 0 {
        row.wrapped = true;
        rows.extend([row]);
    }
}

/// The column of the word that ends a full row. `None` if no word ends it, or if only blanks would stay behind.
pub fn last_word(row: &Line) -> Option<usize> {
    // Chinese and Japanese have no blanks, and may break after any character.
    let gap = row
        .glyphs()
        .skip_while(|glyph| glyph.text == " ")
        .filter(|glyph| glyph.text == " " || glyph.width > 1)
        .last()?;
    Some(gap.column + gap.width).filter(|&start| start < line::width(row.text()))
}

fn split_at_last_word(row: Line) -> (Line, Line) {
    let Some(start) = last_word(&row) else {
        return (row, Line::default());
    };

    let (mut before, mut word) = (Line::default(), Line::default());
    for glyph in row.glyphs() {
        let part = if glyph.column < start {
            &mut before
        } else {
            &mut word
        };
        part.push(&glyph);
        part.stamp = row.stamp;
    }
    (before, word)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::screen::Screen;
    use crate::screen::tests::lines;
    use crate::size::WindowSize;

    fn size(columns: u16) -> WindowSize {
        WindowSize { columns, rows: 3 }
    }

    fn prose(columns: u16, text: &str) -> Screen {
        let mut screen = Screen::new(size(columns), 1000);
        screen.set_word_wrap(true);
        screen.interject(text);
        screen
    }

    #[test]
    fn only_a_word_that_no_row_can_hold_is_cut() {
        assert_eq!(
            lines(&prose(10, "a winding passage")),
            "a winding |passage|"
        );
        assert_eq!(
            lines(&prose(10, "go to the_very_end")),
            "go to |the_very_e|nd"
        );
        assert_eq!(lines(&prose(10, "it is full\nok")), "it is full|ok|");
        assert_eq!(lines(&prose(10, "a 北北北北北")), "a 北北北北|北|");
    }

    #[test]
    fn a_full_screen_program_is_left_alone() {
        assert_eq!(
            lines(&prose(10, "\x1b[?1049hone two three")),
            "one two th|ree|"
        );
    }

    #[test]
    fn a_prompt_keeps_its_cursor_and_colour_through_a_resize() {
        let mut screen = prose(12, "Say your \x1b[31mname:\x1b[m ");
        assert_eq!(screen.text_before_cursor(), "name: ");

        screen.resize(size(30));
        assert_eq!(screen.text_before_cursor(), "Say your name: ");
        let row = screen.line(screen.cursor().line).unwrap();
        assert_eq!(row.glyphs().filter(|it| it.style.fg.is_some()).count(), 5);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded())]
        #[test]
        fn a_resize_gives_the_rows_that_the_new_width_would_have(
            text in "(([a-z北]{1,9} ){0,8}[a-z]{1,5}\n){0,6}([a-z]{1,9} ){0,5}",
            widths in prop::collection::vec(4..40u16, 1..4),
        ) {
            let shown = |screen: &Screen| lines(screen).trim_end_matches('|').to_owned();
            let mut screen = prose(20, &text);
            let mut last = 20;
            for columns in widths {
                screen.resize(size(columns));
                last = columns;
            }
            screen.interject("onward");
            prop_assert_eq!(shown(&screen), shown(&prose(last, &(text + "onward"))));
        }
    }
}
