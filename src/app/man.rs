//! The man pages. clap_mangen would run the examples together as one paragraph, so the end of a page is set here.

use std::io::{self, Write};
use std::path::Path;

use clap::builder::Resettable;
use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::cli::Cli;

pub fn print(out: &mut impl Write) -> io::Result<()> {
    out.write_all(&page(&Cli::command())?)
}

/// Writes teletip's page, and one for each subcommand.
pub fn write_all(folder: &Path) -> io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let mut root = Cli::command();
    root.build();

    let mut waiting = vec![&root];
    while let Some(command) = waiting.pop() {
        let name = Man::new(command.clone()).get_filename();
        std::fs::write(folder.join(name), page(command)?)?;
        waiting.extend(command.get_subcommands());
    }
    Ok(())
}

fn page(command: &Command) -> io::Result<Vec<u8>> {
    let mut page = Vec::new();
    Man::new(command.clone().after_help(Resettable::Reset))
        .source(concat!("teletip ", env!("CARGO_PKG_VERSION")))
        .render(&mut page)?;
    if let Some(text) = command.get_after_help() {
        ending(&text.to_string()).to_writer(&mut page)?;
    }
    Ok(page)
}

/// The paragraphs of prose come first, and are the notes. Each with a heading is a section, whose lines stay as they are.
fn ending(text: &str) -> Roff {
    let mut roff = Roff::new();
    for (index, paragraph) in text.split("\n\n").enumerate() {
        if let Some((heading, lines)) = paragraph.split_once(":\n") {
            roff.control("SH", [heading.to_uppercase().as_str()]);
            roff.control("nf", []);
            for line in lines.lines() {
                roff.text([roman(line.strip_prefix("  ").unwrap_or(line))]);
            }
            roff.control("fi", []);
        } else {
            if index == 0 {
                roff.control("SH", ["NOTES"]);
            }
            roff.control("PP", []).text([roman(paragraph)]);
        }
    }
    roff
}

#[test]
fn each_subcommand_has_a_page_with_its_examples_on_lines_of_their_own() {
    let folder = tempfile::tempdir().unwrap();
    write_all(folder.path()).unwrap();
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();

    for command in Cli::command().get_subcommands() {
        let page = read(&format!("teletip-{}.1", command.get_name()));
        assert!(page.contains(".SH EXAMPLES\n.nf\n"), "{page}");
    }
    assert!(read("teletip.1").contains(".SH NOTES"));
    assert!(read("teletip-ctl-send.1").contains("expect"));
}
