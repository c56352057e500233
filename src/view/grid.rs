//! GRID: which tabs are tiles, and where each tile is.

use ratatui::layout::Rect;

use crate::hub::TabId;
use crate::size::WindowSize;

/// A tile's least size, with its caption and the line beside it. Six fit at 80x24, and 40 at 200x50.
const LEAST: WindowSize = WindowSize {
    columns: 40,
    rows: 5,
};
/// The shape that tiles aim for. It is wide, since a console's lines are written for 80 columns.
const IDEAL: WindowSize = WindowSize {
    columns: 80,
    rows: 12,
};

#[derive(Debug, Default)]
pub struct Grid {
    pub is_on: bool,
    /// Those of the page that has the tab in front.
    tiles: Vec<TabId>,
    page: usize,
    pages: usize,
}

impl Grid {
    pub fn tiles(&self) -> &[TabId] {
        &self.tiles
    }

    /// Which page of how many, counting from 1, if there are several.
    pub fn page(&self) -> Option<(usize, usize)> {
        (self.pages > 1).then_some((self.page + 1, self.pages))
    }

    /// Shares `tabs` among as few pages as fit `area`, and turns to the one with `front`. Returns the tiles of before.
    pub(super) fn deal(&mut self, tabs: &[TabId], front: TabId, area: Rect) -> Vec<TabId> {
        let least_pages = tabs.len().div_ceil(capacity(area)).max(1);
        let on_each = tabs.len().div_ceil(least_pages).max(1);
        self.pages = tabs.len().div_ceil(on_each);
        self.page = tabs.iter().position(|&id| id == front).unwrap_or(0) / on_each;

        let tiles = tabs.chunks(on_each).nth(self.page).unwrap_or_default();
        std::mem::replace(&mut self.tiles, tiles.to_vec())
    }
}

/// The most tiles across and down.
fn limits(area: Rect) -> (usize, usize) {
    let across = area.width / LEAST.columns;
    let down = area.height / LEAST.rows;
    (across.max(1).into(), down.max(1).into())
}

pub fn capacity(area: Rect) -> usize {
    let (across, down) = limits(area);
    across * down
}

/// How many of `count` tiles stand in a row, so that they come nearest to the ideal in their worse direction.
fn best_across(count: usize, area: Rect) -> usize {
    let (most_across, most_down) = limits(area);
    let merit = |&across: &usize| {
        let columns = usize::from(area.width) / across;
        let rows = usize::from(area.height) / count.div_ceil(across);
        (columns * usize::from(IDEAL.rows)).min(rows * usize::from(IDEAL.columns))
    };
    (1..=most_across)
        .rev()
        .filter(|&across| count.div_ceil(across) <= most_down)
        .max_by_key(merit)
        .unwrap_or(most_across)
}

/// The start and the length of the `nth` of `parts` nearly equal parts of `length`.
fn share(length: u16, parts: usize, nth: usize) -> (u16, u16) {
    let edge = |nth: usize| (usize::from(length) * nth / parts) as u16;
    (edge(nth), edge(nth + 1) - edge(nth))
}

/// Each tile's pane. Its caption has the row above, and a line the column between two. A short last row is stretched.
pub(super) fn panes(tiles: &[TabId], area: Rect) -> Vec<(TabId, Rect)> {
    let rows = tiles.chunks(best_across(tiles.len(), area));
    let down = rows.len();

    let mut panes = Vec::new();
    for (row, ids) in rows.enumerate() {
        let (y, height) = share(area.height, down, row);
        for (column, &id) in ids.iter().enumerate() {
            let (x, width) = share(area.width + 1, ids.len(), column);
            let pane = Rect::new(
                area.x + x,
                area.y + y + 1,
                width.saturating_sub(1),
                height.saturating_sub(1),
            );
            panes.push((id, pane));
        }
    }
    panes
}

#[cfg(test)]
mod tests {
    use crossterm::event::Event;

    use crate::testing::Rig;

    fn tiled(count: usize) -> Rig {
        let mut rig = Rig::new("");
        for n in 1..=count {
            if n > 1 {
                rig.command("tab empty");
            }
            rig.connect(&format!("r{n} 99"));
            rig.host(b"\xff\xfb\x01\xff\xfb\x03\xff\xfd\x1f");
            rig.host(format!("console {n}.\r\n").as_bytes());
        }
        rig.presses("alt-1");
        rig.command("grid");
        rig
    }

    fn consoles(rig: &mut Rig) -> usize {
        rig.screen().matches("console ").count()
    }

    #[test]
    fn tabs_that_do_not_fit_are_on_further_pages() {
        let mut rig = tiled(40);
        assert_eq!(consoles(&mut rig), 6);
        assert!(rig.screen().contains("grid 1/7"));

        rig.presses("alt-p");
        assert!(rig.screen().contains("console 40."));
        assert!(rig.screen().contains("grid 7/7"));

        rig.event(Event::Resize(200, 50));
        assert_eq!(consoles(&mut rig), 40);
    }

    #[test]
    fn the_tiles_follow_tabs_that_open_and_close() {
        let mut rig = tiled(3);
        rig.command("tab empty");
        assert_eq!(rig.view.layout().panes.len(), 4);
        rig.presses("alt-w alt-w y alt-w y");
        assert_eq!(
            rig.view.layout().pane(rig.view.front()),
            rig.view.layout().body
        );
    }

    #[test]
    fn every_host_has_the_whole_window_again_afterwards() {
        for way_out in ["grid", "split"] {
            let mut rig = tiled(6);
            let last_size = |rig: &Rig| rig.hub.tabs()[3].port.screen().size();
            assert_eq!((last_size(&rig).columns, last_size(&rig).rows), (40, 5));
            rig.command(way_out);
            assert_eq!((last_size(&rig).columns, last_size(&rig).rows), (80, 19));
        }
    }

    #[test]
    fn zoom_shows_one_tile_and_comes_back() {
        let mut rig = tiled(4);
        rig.presses("alt-z alt-2");
        assert_eq!(consoles(&mut rig), 1);
        rig.presses("alt-z");
        assert_eq!(consoles(&mut rig), 4);
    }

    #[test]
    fn tiles_never_overlap_or_leave_the_body() {
        let mut rig = tiled(13);
        for columns in [1, 39, 80, 121, 200] {
            for rows in [1, 7, 14, 24, 50] {
                rig.event(Event::Resize(columns, rows));
                assert_eq!(rig.screen().lines().count(), usize::from(rows));

                let layout = rig.view.layout();
                for (nth, (_, pane)) in layout.panes.iter().enumerate() {
                    assert_eq!(pane.intersection(layout.body), *pane);
                    assert!(
                        !layout.panes[..nth]
                            .iter()
                            .any(|(_, it)| it.intersects(*pane))
                    );
                }
            }
        }
    }
}
