//! The inspector's state, and its table of options in words.

use crate::port::Port;
use crate::port::wire::wishes::Wish;
use crate::protocol::{OptionSide, QState, Queue, Side, TelnetOption};

/// Listed from the start, so that they can be asked for from the table.
const USUAL: [TelnetOption; 4] = [
    TelnetOption::ECHO,
    TelnetOption::SGA,
    TelnetOption::TTYPE,
    TelnetOption::NAWS,
];

#[derive(Clone, Copy, Debug, Default)]
pub struct Inspector {
    pub is_open: bool,
    pub selected: usize,
    /// How many of the timeline's newest steps are scrolled out of sight.
    pub steps_back: usize,
    pub shows_hex: bool,
}

impl Inspector {
    pub(super) fn rewind(&mut self) {
        self.selected = 0;
        self.steps_back = 0;
    }
}

pub fn options(port: &Port) -> Vec<TelnetOption> {
    let mut options: Vec<_> = port.wire().telnet().table().seen().chain(USUAL).collect();
    options.sort();
    options.dedup();
    options
}

/// What two others want is not known.
pub fn heads(port: &Port) -> [&'static str; 5] {
    if port.call().is_watched() {
        ["OPTION", "CLIENT", "SERVER", "", "ASKED"]
    } else {
        ["OPTION", "US", "HOST", "WANTED", "ASKED"]
    }
}

/// RFC 1143's state in a few letters. A `+` is the opposite request, queued.
pub fn state_word(side: OptionSide) -> &'static str {
    match side.state {
        QState::Yes => "yes",
        _ if side.unanswered => "silent",
        QState::No if side.refused => "refused",
        QState::No if side.asker.is_none() => "-",
        QState::No => "no",
        QState::WantYes(Queue::Empty) => "wantyes",
        QState::WantYes(Queue::Opposite) => "wantyes+",
        QState::WantNo(Queue::Empty) => "wantno",
        QState::WantNo(Queue::Opposite) => "wantno+",
    }
}

fn is_wanted(port: &Port, side: Side, option: TelnetOption) -> bool {
    matches!(
        port.wire().wish(side, option, port.settings()),
        Wish::Offer | Wish::Ask
    )
}

pub fn is_unmet(port: &Port, side: Side, option: TelnetOption) -> bool {
    port.is_open() && is_wanted(port, side, option) && !port.wire().is_on(side, option)
}

fn sides_word(us: bool, him: bool) -> &'static str {
    match (us, him) {
        (true, true) => "both",
        (true, false) => "us",
        (false, true) => "host",
        (false, false) => "-",
    }
}

/// The side on which this end wants the option.
pub fn wanted_word(port: &Port, option: TelnetOption) -> &'static str {
    let accepts = Side::BOTH
        .into_iter()
        .any(|side| port.wire().wish(side, option, port.settings()) == Wish::Accept);
    match sides_word(
        is_wanted(port, Side::Us, option),
        is_wanted(port, Side::Him, option),
    ) {
        "-" if accepts => "may",
        "-" => "no",
        word => word,
    }
}

pub fn asker_word(port: &Port, option: TelnetOption) -> &'static str {
    let asked = |who| {
        Side::BOTH
            .into_iter()
            .any(|side| port.wire().telnet().side(side, option).asker == Some(who))
    };
    match sides_word(asked(Side::Us), asked(Side::Him)) {
        "us" if port.call().is_watched() => "client",
        "host" if port.call().is_watched() => "server",
        word => word,
    }
}
