//! The one table of a port's timers. Each part works out its own deadlines from its state, so none can go stale.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Timer {
    Redial,
    /// Received text that a rate or a format holds back.
    Display,
    /// A control string that the host has not ended.
    StrayString,
    /// Text that is held back in case it is music.
    Tune,
    /// The quiet after which a symptom is judged.
    Advice,
    Wire(WireTimer),
    /// A guess at the host's echo that has not come true.
    Guess,
    /// The pause after a line of a paste.
    Paste,
    /// The quiet in which a line of a paste has had no answer.
    Pacing,
    /// A login step, or the host's verdict on the last.
    Login,
    /// The pause that lets a trigger fire on a line with no end.
    Trigger,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WireTimer {
    /// A request that the host has not answered.
    Negotiation,
    /// A subnegotiation that the host has not ended.
    Subnegotiation,
    Status,
    SerialBreak,
    /// Data to send that a rate, or the host's turn, holds back.
    Rate,
    Keepalive,
}

impl Timer {
    pub const ALL: [Self; 16] = [
        Self::Redial,
        Self::Display,
        Self::StrayString,
        Self::Tune,
        Self::Advice,
        Self::Wire(WireTimer::Negotiation),
        Self::Wire(WireTimer::Subnegotiation),
        Self::Wire(WireTimer::Status),
        Self::Wire(WireTimer::SerialBreak),
        Self::Wire(WireTimer::Rate),
        Self::Wire(WireTimer::Keepalive),
        Self::Guess,
        Self::Paste,
        Self::Pacing,
        Self::Login,
        Self::Trigger,
    ];
}
