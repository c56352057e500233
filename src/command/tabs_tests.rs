//! Finding and naming tabs, by command and in the picker.

use crate::testing::Rig;

const BOOK: &str = "[hosts]\n\
    r1 = { address = '192.0.2.1' }\n\
    r10 = { address = '192.0.2.10' }\n\
    spine = { address = '192.0.2.20' }";

fn with_tabs(hosts: &[&str]) -> Rig {
    let mut rig = Rig::new(BOOK);
    for (position, host) in hosts.iter().enumerate() {
        if position > 0 {
            rig.command("tab empty");
        }
        rig.connect(host);
    }
    rig
}

/// As in the tab bar.
fn front(rig: &Rig) -> usize {
    rig.hub.position(rig.view.front()) + 1
}

fn pick(rig: &mut Rig, query: &str) {
    rig.presses("alt-o");
    rig.types(&format!("{query}\r"));
}

#[test]
fn tab_takes_a_name_in_any_case_or_its_start() {
    let mut rig = with_tabs(&["r10", "r1", "spine", "r1"]);
    for (name, position) in [("SPINE", 3), ("r1", 4), ("r1", 2), ("r10", 1), ("sp", 3)] {
        rig.command(&format!("tab {name}"));
        assert_eq!(front(&rig), position, "{name}");
    }

    rig.command("tab r");
    assert!(rig.said().contains("'r' could be r10, r1, r1"));
    rig.command("tab leaf");
    assert!(rig.said().contains("no tab is called 'leaf'"));
    assert_eq!(front(&rig), 3);
}

#[test]
fn a_given_name_stands_wherever_the_tab_is_named() {
    let mut rig = with_tabs(&["r1", "spine"]);
    rig.command("rename Zürich edge");
    rig.presses("alt-1");
    rig.command("tab ZÜRICH edge");
    rig.presses("alt-w");
    let screen = rig.screen();
    for place in [
        " 2 Zürich edge ●",
        "port 2 OPEN  Zürich edge",
        "connection to Zürich edge?",
    ] {
        assert!(screen.contains(place), "{place} in {screen}");
    }

    rig.presses("n");
    rig.command(&format!("rename {}", "x".repeat(65)));
    assert_eq!(rig.sight().tab().name(), "Zürich edge");
    rig.command("rename");
    assert_eq!(rig.sight().tab().name(), "spine");
}

#[test]
fn a_port_number_is_told_apart_from_a_position() {
    let mut rig = with_tabs(&["r1"; 20]);
    rig.command("tab 12");
    assert_eq!(front(&rig), 10);
    assert!(rig.said().contains("TAB INDEX 12"));
    assert!(rig.screen().contains("port 12 OPEN"));

    rig.command("tab 19");
    assert!(rig.said().contains("TAB INDEX 19"));
    pick(&mut rig, "19");
    assert_eq!(front(&rig), 19);
}

#[test]
fn the_picker_goes_to_an_open_tab_and_can_still_call_its_host_again() {
    let mut rig = with_tabs(&["spine", "r10"]);
    pick(&mut rig, "spi");
    assert_eq!((front(&rig), rig.hub.tabs().len()), (1, 2));

    pick(&mut rig, "r1");
    assert_eq!((front(&rig), rig.sight().tab().name()), (3, "r1"));

    rig.presses("alt-o s p i n e down enter");
    assert_eq!((front(&rig), rig.sight().tab().name()), (4, "spine"));
}
