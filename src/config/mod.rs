//! Settings, the host book, themes and keymaps, and the files that they come from.

pub mod address;
pub mod alias;
mod document;
mod file;
mod host_book;
mod host_folder;
mod host_store;
mod host_table;
mod key_tree;
pub mod keymap;
pub mod paths;
pub mod pattern;
pub mod profile;
pub mod proxy;
pub mod rules;
pub mod settings;
pub mod table;
#[cfg(test)]
mod tests;
pub mod theme;
pub mod trigger;
pub mod values;
pub mod words;

pub use file::Config;
pub use host_book::HostEntry;
pub use host_store::{HostStore, SAVED};

/// The end of a message about a wrong name: the nearest of `names` if one is near, else all of them.
pub fn suggest<'a>(wrong: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<&str> = names.into_iter().collect();
    match nearest(wrong, names.iter().copied()) {
        Some(name) => format!("did you mean {name}?"),
        None => format!("use one of: {}", names.join(", ")),
    }
}

pub fn nearest<'a>(wrong: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    /// Jaro similarity, at the threshold that clap uses for its own suggestions.
    const NEAR: f64 = 0.7;
    let wrong = wrong.to_lowercase();
    let scored = names
        .into_iter()
        .map(|name| (strsim::jaro(&wrong, &name.to_lowercase()), name));
    scored
        .filter(|&(score, _)| score > NEAR)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, name)| name)
}
