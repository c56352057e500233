//! How many columns a character takes. Unicode's tables are slow to consult for each character of a flood.

use std::sync::LazyLock;

use unicode_width::UnicodeWidthChar;

/// For the Basic Multilingual Plane. It is made when the first character beyond ASCII comes.
static TABLE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let of_code = |code| char::from_u32(code).map_or(0, look_up) as u8;
    (0..=0xffff).map(of_code).collect()
});

fn look_up(c: char) -> usize {
    c.width().unwrap_or(1)
}

/// Zero for a combining mark. `c` must be printable.
#[inline]
pub fn of(c: char) -> usize {
    if c.is_ascii() {
        return 1;
    }
    TABLE
        .get(c as usize)
        .map_or_else(|| look_up(c), |&columns| columns.into())
}

#[test]
fn every_printable_character_has_the_width_that_unicode_gives_it() {
    for c in ('\0'..=char::MAX).filter(|c| !c.is_control()) {
        assert_eq!(Some(of(c)), c.width(), "{c:?}");
    }
}
