use std::path::{Path, PathBuf};

use super::*;
use crate::testing::Rig;

/// Two files: an odd record and an even one, then a record that was read with an error.
const REEL: &[u8] =
    b"\x03\0\0\0a\xffc\0\x03\0\0\0\x02\0\0\0de\x02\0\0\0\0\0\0\0\x02\0\0\x80fg\x02\0\0\x80\0\0\0\0";

struct Site(Drive, Rig, PathBuf);

fn site(folder: &Path, name: &str, content: &[u8], writable: bool) -> Site {
    let (mut drive, mut rig, path) = (
        Drive::default(),
        Rig::open("negotiate = 'off'"),
        folder.join(name),
    );
    std::fs::write(&path, content).unwrap();
    rig.port().lend(&[]);
    drive.order(
        Order::Mount {
            path: path.clone(),
            writable,
        },
        rig.port(),
    );
    rig.said();
    Site(drive, rig, path)
}

impl Site {
    fn run(&mut self, wire: &[u8]) -> Vec<u8> {
        let now = self.1.hub.now();
        self.1.host(wire);
        while self.0.advance(self.1.port(), now) == Activity::Busy {}
        self.1.sent()
    }

    fn m(&mut self, number: u8, count: u32) -> Vec<u8> {
        self.0.order(
            Order::Move(Motion::numbered(number).unwrap(), count),
            self.1.port(),
        );
        self.run(b"")
    }
}

#[test]
fn a_transfer_copies_records_and_marks_and_rewinds_both_tapes() {
    let folder = tempfile::tempdir().unwrap();
    let (mut from, mut to) = (
        site(folder.path(), "a", REEL, false),
        site(folder.path(), "b", &[7; 99], true),
    );
    from.m(3, 1);
    let wire = from.run(&to.m(10, 2));
    for &byte in &wire {
        to.run(&[byte]);
    }
    assert_eq!(std::fs::read(&to.2).unwrap(), REEL);
    assert!(from.1.said().contains("UNREC ERR MTT"));
    assert_eq!([from.m(6, 1), to.m(6, 1)], [b"R\0\0\0\x03a\xffc"; 2]);
}

#[test]
fn spacing_counts_a_mark_as_a_record() {
    let folder = tempfile::tempdir().unwrap();
    let mut site = site(folder.path(), "a", REEL, false);
    site.m(2, 3);
    assert_eq!(site.m(6, 1), b"B\0\0\0\x02fg");
    site.m(5, 1);
    site.m(4, 1);
    assert_eq!(site.m(7, 1), b"R\0\0\0\x02deM\0\0\0\0");
}

#[test]
fn the_guides_errors() {
    let folder = tempfile::tempdir().unwrap();
    for (content, writable, command, error) in [
        (REEL, false, 13, "OFFLINE"),
        (REEL, false, 3, "EOT"),
        (&REEL[..20], false, 3, "UNREC ERR"),
        (REEL, true, 9, "TIMEOUT MTR"),
    ] {
        let mut site = site(folder.path(), "a", content, writable);
        site.m(command, 3);
        site.1.wait(60_000);
        site.run(b"");
        assert!(site.1.said().starts_with(error), "{error}");
        assert_eq!(std::fs::read(&site.2).unwrap(), content);
    }
}
