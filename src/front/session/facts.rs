//! What `ctl list` and `ctl screen` tell.

use serde::Serialize;

use crate::control::message::{Answer, TabFacts};
use crate::hub::{Hub, Tab};
use crate::protocol::{Side, TelnetOption};
use crate::screen::Screen;
use crate::screen::line::{LineNumber, Point};

pub fn as_answer(facts: &impl Serialize) -> Answer {
    match serde_json::to_string(facts) {
        Ok(json) => Answer::saying(json),
        Err(error) => Answer::failing(error.to_string()),
    }
}

pub fn of_tabs(hub: &Hub) -> Vec<TabFacts> {
    hub.tabs().iter().map(of_tab).collect()
}

fn of_tab(tab: &Tab) -> TabFacts {
    let port = &tab.port;
    let mut options = Vec::new();
    for (side, verb) in [(Side::Us, "WILL"), (Side::Him, "DO")] {
        let on = TelnetOption::named()
            .filter(|&(option, _)| port.is_open() && port.wire().is_on(side, option));
        options.extend(on.map(|(_, name)| format!("{verb} {name}")));
    }

    TabFacts {
        tab: port.number().to_string().parse().unwrap_or_default(),
        name: tab.name().into(),
        address: port
            .call()
            .details(port.settings())
            .map(|dial| dial.address.to_string()),
        state: crate::ui::state_word(port.call().state()).to_lowercase(),
        echo: port.modes().echo.to_string(),
        transmit: port.modes().transmit.to_string(),
        options,
    }
}

fn start_of(line: LineNumber) -> Point {
    Point { line, column: 0 }
}

/// With no blank lines at the end.
pub fn text_from(screen: &Screen, top: LineNumber) -> String {
    let mut text = screen.text_in(&(start_of(top)..start_of(screen.last_line() + 1)));
    text.truncate(text.trim_end().len());
    text
}

/// The screen as far as the cursor, so that a prompt keeps the space at its end.
pub fn text_to_cursor(screen: &Screen) -> String {
    let rows_above = start_of(screen.live_top())..start_of(screen.cursor().line);
    screen.text_in(&rows_above) + &screen.text_before_cursor()
}
