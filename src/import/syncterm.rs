//! SyncTERM's dialling directory, `syncterm.lst`: a section for each board.

use super::found::{Draft, Found, tidy};
use super::ini::Section;
use crate::config::settings::{Choice, Setting};

pub fn read(sections: &[Section<'_>], found: &mut Found) {
    for section in sections {
        if let Some(name) = section.heading {
            found.add(&format!("line {}", section.line), name, board(section));
        }
    }
}

fn board(section: &Section<'_>) -> Result<Draft, String> {
    let value = |key| without_comment(section.get(key).unwrap_or_default());
    let mut draft = Draft::new(value("ConnectionType"), value("Address"), value("Port"))?;
    draft.set(Setting::Profile, "bbs");

    // A mode is a size with perhaps more words, as in `LCD 80x25`, or a home computer, as in `C64`.
    let mode = value("ScreenMode");
    let size = mode
        .split(' ')
        .find_map(|word| Choice::parse(Setting::Size, word).ok());
    if let Some(size) = size {
        draft.choose(size);
    } else if !mode.is_empty() && !mode.eq_ignore_ascii_case("current") {
        draft
            .dropped
            .push(format!("its screen mode: teletip has no {}", tidy(mode)));
    }
    Ok(draft)
}

/// None of the values that are read can hold these marks.
fn without_comment(value: &str) -> &str {
    let value = value.split([';', '#']).next().unwrap_or_default();
    value.trim().trim_matches('"')
}
