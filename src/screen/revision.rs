//! Which rows have changed since any given moment, so that each view can redraw only what it has not seen.

use super::Damage;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revision(u64);

#[derive(Debug, Default)]
pub(super) struct Revisions {
    latest: Revision,
    /// The last revision that changed the whole screen, and the last that changed each row.
    of_all: Revision,
    of_rows: Vec<Revision>,
}

impl Revisions {
    pub fn add(&mut self, damage: Damage) -> Revision {
        self.latest.0 += 1;
        match damage {
            Damage::All => self.of_all = self.latest,
            Damage::Rows(rows) => {
                self.of_rows
                    .resize(self.of_rows.len().max(rows.end), Revision::default());
                self.of_rows[rows].fill(self.latest);
            }
        }
        self.latest
    }

    pub fn since(&self, drawn: Revision) -> Damage {
        if self.of_all > drawn {
            return Damage::All;
        }
        let is_new = |row: &Revision| *row > drawn;
        match (
            self.of_rows.iter().position(is_new),
            self.of_rows.iter().rposition(is_new),
        ) {
            (Some(first), Some(last)) => Damage::Rows(first..last + 1),
            _ => Damage::Rows(0..0),
        }
    }
}

#[test]
fn each_view_is_told_what_it_has_missed() {
    let mut revisions = Revisions::default();
    let first = revisions.add(Damage::All);
    let second = revisions.add(Damage::Rows(1..2));
    let third = revisions.add(Damage::Rows(4..6));

    assert_eq!(revisions.since(Revision::default()), Damage::All);
    assert_eq!(revisions.since(first), Damage::Rows(1..6));
    assert_eq!(revisions.since(second), Damage::Rows(4..6));
    assert_eq!(revisions.since(third), Damage::Rows(0..0));
}
