//! What a view shows of the tab in front that can change with no event, such as the line being typed.
//!
//! The full screen is drawn again after an event, a message or a command, or when this differs from the last time.

use crate::port::wire::{Gauges, Turn};
use crate::port::{Connection, Modes};
use crate::size::WindowSize;
use crate::view::Sight;

#[derive(Debug, PartialEq)]
pub struct Glance {
    state: Connection,
    modes: Modes,
    /// Another view may change it.
    size: WindowSize,
    /// The keys that were echoed, those that are held, the line, and the cursor's place in it.
    pending: Option<([String; 3], usize)>,
    predicted: String,
    progress: Option<String>,
    paste_percent: Option<usize>,
    paste_paused_at: Option<usize>,
    has_question: bool,
    is_stopped: bool,
    turn: Turn,
    is_logged: bool,
    is_recorded: bool,
    is_scrolled_back: bool,
    /// Only while the inspector shows them.
    gauges: Option<Gauges>,
}

impl Glance {
    pub fn of(sight: Sight<'_>) -> Self {
        let (tab, port) = (sight.tab(), sight.port());
        let gauges = port.wire().gauges();
        Self {
            state: port.call().state(),
            modes: port.modes(),
            size: port.screen().size(),
            pending: port.pending().map(|it| {
                (
                    [it.echoed, it.held, it.line].map(String::from),
                    it.before_cursor.len(),
                )
            }),
            predicted: port.predicted(),
            progress: port.keyboard().progress().map(String::from),
            paste_percent: port.keyboard().paste().percent(),
            paste_paused_at: port.dialogue().pacing().paused_at(),
            has_question: sight.question().is_some(),
            is_stopped: port.is_output_stopped(),
            turn: port.wire().queue().turn(),
            is_logged: tab.is_logged,
            is_recorded: tab.is_recorded,
            is_scrolled_back: sight.view.scroll.is_held(tab.id()),
            gauges: sight.view.inspector.is_open.then_some(gauges),
        }
    }
}

#[test]
fn a_key_that_only_goes_to_the_host_changes_nothing_in_sight() {
    use crate::testing::Rig;
    let mut scrolled = Rig::remote("");
    scrolled.host(&b"line\r\n".repeat(50));
    scrolled.presses("shift-pageup");

    let showing = [
        scrolled,
        Rig::new(""),
        Rig::open(""),
        Rig::remote("transmit = 3"),
    ]
    .map(|rig| (rig, true));
    for (mut rig, is_seen) in showing.into_iter().chain([(Rig::remote(""), false)]) {
        let before = Glance::of(rig.sight());
        rig.types("a");
        assert_eq!(Glance::of(rig.sight()) != before, is_seen);
    }
}
