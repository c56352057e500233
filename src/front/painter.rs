//! Draws a view on the terminal, and as little of it as has changed.

use std::io;
use std::ops::Range;
use std::time::Instant;

use ratatui::layout::Rect;

use super::canvas::Canvas;
use super::frames::FRAME;
use crate::abilities::Abilities;
use crate::hub::TabId;
use crate::port::Pending;
use crate::screen::line::{Line, LineNumber};
use crate::screen::{Damage, Revision};
use crate::ui;
use crate::ui::pane::Highlight;
use crate::view::Sight;
use crate::view::layout::Layout;

/// While this stays the same, the body changes only where the emulator says so.
#[derive(PartialEq)]
struct Scene {
    layout: Layout,
    tab: TabId,
    top: LineNumber,
    live_top: LineNumber,
    /// A command may have changed the theme or a setting, and then it has said so.
    messages: usize,
}

impl Scene {
    /// `None` if the body holds more than one emulator's rows.
    fn of(sight: Sight<'_>, layout: &Layout) -> Option<Self> {
        let (port, screen) = (sight.port(), sight.port().screen());
        let top = sight
            .view
            .scroll
            .top(sight.tab(), layout.body.height.into());

        let fills_body =
            layout.inspector.is_empty() && layout.panes.len() == 1 && !layout.tab_bar.is_empty();
        let is_live =
            port.is_open() && screen.is_used() && !sight.view.scroll.is_held(sight.view.front());
        let has_typing = port.pending().is_some_and(|it| it != Pending::default())
            || ui::pane::inline(port).is_some();
        let is_drawn_over = sight.view.overlay.is_some()
            || sight.question().is_some()
            || has_typing
            || port.settings().timestamps;
        (fills_body && is_live && !is_drawn_over).then(|| Self {
            layout: layout.clone(),
            tab: sight.tab().id(),
            top,
            live_top: screen.live_top(),
            messages: sight.hub.messages().count(),
        })
    }
}

struct DrawnRow {
    row: u16,
    line: Line,
    highlights: Vec<Highlight>,
}

/// Whether a change in these rows of the body may alter a highlight in another. A match can run across a wrapped
/// line, and a row that is no longer wrapped may have been.
fn may_spread(sight: Sight<'_>, rows: &Range<u16>) -> bool {
    let port = sight.port();
    if rows.is_empty() || port.settings().highlight.is_empty() {
        return false;
    }

    let above = port.screen().line(sight.top() + rows.start.into() - 1);
    let below = port.screen().line(sight.top() + rows.end.into());
    above.is_some_and(|line| line.wrapped) || below.is_some_and(|line| !line.text().is_empty())
}

pub struct Painter {
    pub canvas: Canvas,
    scene: Option<Scene>,
    drawn: Revision,
    /// The row of the body that was last drawn alone, as it still stands on the canvas.
    last_row: Option<DrawnRow>,
    /// When the bars are to be drawn, which an echo did not wait for.
    bars_due: Option<Instant>,
}

impl Painter {
    pub fn new(abilities: Abilities) -> Self {
        Self {
            canvas: Canvas::new(abilities),
            scene: None,
            drawn: Revision::default(),
            last_row: None,
            bars_due: None,
        }
    }

    /// For when the terminal may show anything.
    pub fn forget(&mut self) {
        self.canvas.forget();
        self.scene = None;
    }

    pub fn bars_due(&self) -> Option<Instant> {
        self.bars_due
    }

    /// Has the bars drawn within a frame's time, which it returns.
    pub fn owe_bars(&mut self, now: Instant) -> Instant {
        *self.bars_due.get_or_insert(now + FRAME)
    }

    /// `revision` is that of the screen in front.
    pub fn draw(&mut self, sight: Sight<'_>, revision: Revision) -> io::Result<()> {
        let layout = sight.view.layout();
        let body = layout.body;
        let scene = Scene::of(sight, &layout);
        let is_same_scene = scene.is_some() && scene == self.scene;
        let screen = sight.port().screen();
        let above_pane = sight.top().since(screen.live_top()).unwrap_or(0);
        let mut rows = match screen.damage_since(self.drawn) {
            Damage::Rows(rows) if is_same_scene => within(
                rows.start.saturating_sub(above_pane)..rows.end.saturating_sub(above_pane),
                body.height,
            ),
            _ => 0..body.height,
        };
        if may_spread(sight, &rows) {
            rows = 0..body.height;
        }
        self.scene = scene;
        self.drawn = revision;

        let now = sight.hub.now();
        let bars_can_wait = is_same_scene && now < self.owe_bars(now);
        if bars_can_wait && rows.len() <= 1 {
            return if rows.is_empty() {
                Ok(())
            } else {
                self.draw_row(sight, body, rows.start)
            };
        }

        self.bars_due = None;
        if !rows.is_empty() {
            self.last_row = None;
        }
        self.canvas.fit(layout.whole)?;
        let cursor = ui::draw(sight, &layout, &mut self.canvas.buffer, rows.clone());

        let (above, below) = (0..body.y, body.bottom()..layout.whole.height);
        let changed = body.y + rows.start..body.y + rows.end;
        self.canvas.show(
            above.chain(changed).chain(below),
            0..layout.whole.width,
            cursor,
        )
    }

    /// An echo costs only the few cells that it changed.
    fn draw_row(&mut self, sight: Sight<'_>, body: Rect, row: u16) -> io::Result<()> {
        let (port, number) = (sight.port(), sight.top() + row.into());
        let line = port.screen().line(number).unwrap_or_default().into_owned();
        let highlights = ui::pane::highlights(port, number..number + 1);
        let columns = match self.last_row.take() {
            Some(old) if old.row == row && old.highlights == highlights => {
                within(line.changes_from(&old.line), body.width)
            }
            _ => 0..body.width,
        };

        let part = Rect::new(
            body.x + columns.start,
            body.y + row,
            columns.end - columns.start,
            1,
        );
        let cursor = ui::draw_part(
            sight,
            body,
            &mut self.canvas.buffer,
            part,
            &line,
            &highlights,
        );
        self.last_row = Some(DrawnRow {
            row,
            line,
            highlights,
        });
        self.canvas
            .show(part.top()..part.bottom(), part.left()..part.right(), cursor)
    }
}

fn within(range: Range<usize>, limit: u16) -> Range<u16> {
    let clamp = |place: usize| place.min(limit.into()) as u16;
    clamp(range.start)..clamp(range.end)
}

#[cfg(test)]
proptest::proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn highlights_drawn_a_change_at_a_time_are_as_those_drawn_at_once(
        texts in proptest::collection::vec("do|wn|x|\x08|\r\n|\x1b\\[(K|2K|A|B|78G|79G)", 0..24),
    ) {
        let mut rig = crate::testing::Rig::remote(r#"highlight = [{ pattern = "down|^wn|x$", style = "red" }]"#);
        let mut painter = Painter::new(Abilities::of(|_| None, None));
        for text in texts {
            rig.host(text.as_bytes());
            let revision = rig.port().revise_screen();
            painter.draw(rig.sight(), revision).unwrap();

            let (whole, body) = (rig.buffer(), rig.sight().view.layout().body);
            for place in body.positions() {
                assert_eq!(painter.canvas.buffer[place], whole[place], "{place}");
            }
        }
    }
}
