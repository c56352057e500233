//! Finding and naming tabs and groups, by command and in the picker.

use crate::port::Connection::{Open, Trying};
use crate::testing::Rig;

const BOOK: &str = "[hosts]\n\
    r1 = { address = '192.0.2.1', groups = ['lab', 'core'] }\n\
    r10 = { address = '192.0.2.10', groups = ['lab', 'core'] }\n\
    spine = { address = '192.0.2.20', groups = ['lab'] }";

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

#[test]
fn a_group_calls_only_the_hosts_that_are_not_connected() {
    let mut rig = with_tabs(&["spine", "r10"]);
    rig.command("close");
    pick(&mut rig, "lab");

    let tabs: Vec<_> = rig
        .hub
        .tabs()
        .iter()
        .map(|tab| (tab.name(), tab.port.call().state()))
        .collect();
    assert_eq!(tabs, [("spine", Open), ("r10", Trying), ("r1", Trying)]);
    assert_eq!(front(&rig), 3);
    rig.command("group nowhere");
    assert!(rig.said().contains("no group 'nowhere'"));
}

/// Types a line, and says which tabs sent it.
fn reached(rig: &mut Rig) -> Vec<bool> {
    let in_front = rig.types("x\r");
    let front = rig.view.front();
    let tabs = rig.hub.tabs_mut().iter_mut();
    tabs.map(|tab| {
        let rest = std::iter::from_fn(|| tab.port.poll_transmit()).flat_map(|it| it.bytes);
        let sent: Vec<u8> = rest.collect();
        sent.contains(&b'x') || (tab.id() == front && in_front.contains(&b'x'))
    })
    .collect()
}

#[test]
fn a_broadcast_keeps_to_its_group() {
    let mut rig = with_tabs(&["r1", "r10", "spine"]);
    rig.command("grid");
    rig.command("broadcast Core");
    assert_eq!(reached(&mut rig), [true, true, false]);
    assert_eq!(rig.view.layout().panes.len(), 2);

    rig.presses("alt-3");
    assert_eq!(reached(&mut rig), [false, false, true]);
    assert!(rig.screen().contains("BROADCAST Core: not here"));

    rig.command("broadcast on");
    assert_eq!(reached(&mut rig), [true, true, true]);
}

#[test]
fn a_group_with_no_tab_starts_no_broadcast() {
    let mut rig = with_tabs(&["spine"]);
    for (group, answer) in [("core", "CANT"), ("croe", "BAD")] {
        rig.command(&format!("broadcast {group}"));
        assert!(rig.said().starts_with(answer), "{group}");
        assert!(!rig.view.broadcast.is_on);
    }
}
