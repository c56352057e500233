//! The README and the manual: their links lead somewhere, and their configurations load.

use std::path::{Path, PathBuf};

use regex::Regex;

use crate::filter::{outcome, piped};
use crate::support::*;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn read(page: &Path) -> String {
    std::fs::read_to_string(page).unwrap()
}

/// The README, and then the manual.
fn pages() -> Vec<PathBuf> {
    let manual = Path::new(ROOT).join("docs").read_dir().unwrap();
    std::iter::once(Path::new(ROOT).join("README.md"))
        .chain(manual.map(|entry| entry.unwrap().path()))
        .collect()
}

fn prose(page: &Path) -> String {
    read(page).split("```").step_by(2).collect()
}

/// Each link's file, and its anchor if it has one.
fn links(page: &Path) -> Vec<(PathBuf, Option<String>)> {
    let link = Regex::new(r"\]\(([^):#]*)(?:#([^)]*))?\)").unwrap();
    let target = |found: regex::Captures<'_>| {
        let file = match &found[1] {
            "" => page.into(),
            name => page.with_file_name(name),
        };
        (file, found.get(2).map(|anchor| anchor.as_str().into()))
    };
    link.captures_iter(&prose(page)).map(target).collect()
}

/// As GitHub makes them from the headings.
fn anchors(page: &Path) -> Vec<String> {
    let anchor = |heading: &str| {
        let words = heading.trim_start_matches('#').trim().to_lowercase();
        words
            .replace(' ', "-")
            .replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    let text = prose(page);
    let headings = text.lines().filter(|line| line.starts_with('#'));
    headings.map(anchor).collect()
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for page in pages() {
        for (file, anchor) in links(&page) {
            assert!(file.exists(), "{page:?} links to {file:?}");
            if let Some(anchor) = anchor {
                let is_there = anchors(&file).contains(&anchor);
                assert!(is_there, "{page:?} links to #{anchor} in {file:?}");
            }
        }
    }
}

#[test]
fn the_readme_links_to_every_page() {
    let pages = pages();
    let linked = links(&pages[0]);
    for page in &pages[1..] {
        assert!(linked.iter().any(|(file, _)| file == page), "{page:?}");
    }
}

#[test]
fn every_example_of_a_configuration_loads() {
    let example = Regex::new(r"(?s)```toml\r?\n(?:# (profiles/\S+))?(.*?)```").unwrap();
    let text: String = pages().iter().map(|page| read(page)).collect();
    assert!(example.is_match(&text));

    for found in example.captures_iter(&text) {
        let home = Home::new();
        std::fs::create_dir(home.path("profiles")).unwrap();
        home.write("config.toml", "");
        let file = found.get(1).map_or("config.toml", |name| name.as_str());
        home.write(file, &found[2]);

        let (status, _, fault) = outcome(piped(&home, "config check --config config.toml", ""));
        assert_eq!(status, Some(0), "{fault}{}", &found[0]);
    }
}
