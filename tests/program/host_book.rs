//! SAVE and import, through to a call by the new name.

use crate::filter::{outcome, piped};
use crate::support::*;

#[test]
#[cfg(unix)]
fn a_saved_host_is_called_by_its_name_with_its_settings() {
    let (home, listener) = (Home::new(), Listener::new());
    home.write("config.toml", "# mine\n");
    let mut terminal = home.teletip(&format!("--config config.toml 127.0.0.1 {}", listener.port));
    let _first = listener.accept();
    terminal.shows("OPEN");
    terminal.command("set enter lf");
    terminal.command("save closet");
    terminal.shows("closet is saved");
    terminal.command("quit");
    assert_eq!(terminal.process.exit_code(), Some(0));
    assert_eq!(home.read("config.toml"), "# mine\n");

    assert!(home.read("hosts/saved.toml").contains("[hosts.closet]"));
    let terminal = home.teletip("--config config.toml closet");
    let host = listener.accept();
    terminal.shows("OPEN");
    terminal.types("x\r");
    host.gets("x\n");
}

#[test]
fn an_import_names_what_it_skips_and_a_failed_one_keeps_the_last() {
    let home = Home::new();
    let run = |words| outcome(piped(&home, words, ""));

    home.write("racks.csv", "Name;Host;Port\nr1;192.0.2.1;2001\nr2;;2002\n");
    let (status, summary, remarks) = run("import racks.csv");
    assert_eq!(
        (status, remarks.as_str()),
        (Some(0), "skipped line 3 (r2): it has no host\n")
    );
    assert!(
        summary.ends_with("group: racks; hosts: 1; skipped: 1\n"),
        "{summary}"
    );
    assert!(run("import racks.csv --name spare").2.contains("spare/r1"));

    home.write("racks.csv", "Name;Host;Port\n");
    assert_eq!(run("import racks.csv").0, Some(2));
    assert!(run("config check").1.contains("hosts: 2"));
    let table = "[hosts.r1]\naddress = \"192.0.2.1:2001\"\ngroups = [\"racks\"]\n";
    assert!(run("config print").1.contains(table));
}
