//! The checks, the rule behind each, and what a check can conclude.

/// In the order of the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Check {
    RefusesUnknown,
    NoLoop,
    TurnsOff,
    NoDoubleEcho,
    SplitCommands,
    Naws255,
    StraySubnegotiation,
    Nop,
    Sga,
    Binary,
    Ayt,
    LineEnds,
}

impl Check {
    /// The order in which they are made. The first finds out whether the server answers at all. AYT is the last thing
    /// sent, since some servers take every command for three bytes, and would pass the rest of the next one on as text.
    pub const IN_ORDER: [Self; 12] = [
        Self::RefusesUnknown,
        Self::Sga,
        Self::NoDoubleEcho,
        Self::NoLoop,
        Self::SplitCommands,
        Self::Naws255,
        Self::StraySubnegotiation,
        Self::Nop,
        Self::Binary,
        Self::TurnsOff,
        Self::Ayt,
        Self::LineEnds,
    ];

    pub fn id(self) -> &'static str {
        match self {
            Self::RefusesUnknown => "refuses-unknown",
            Self::NoLoop => "no-loop",
            Self::TurnsOff => "turns-off",
            Self::NoDoubleEcho => "no-double-echo",
            Self::SplitCommands => "split-commands",
            Self::Naws255 => "naws-255",
            Self::StraySubnegotiation => "stray-subnegotiation",
            Self::Nop => "nop",
            Self::Sga => "sga",
            Self::Binary => "binary",
            Self::Ayt => "ayt",
            Self::LineEnds => "line-ends",
        }
    }

    pub fn rule(self) -> &'static str {
        match self {
            Self::RefusesUnknown => {
                "RFC 1123, 3.2.1: answer DO with WONT, and WILL with DONT, for an option that you lack"
            }
            Self::NoLoop => "RFC 1143, 2: do not answer a request for the state already in force",
            Self::TurnsOff => {
                "RFC 1143, 2: answer DONT with WONT, and WONT with DONT, for an option that is on"
            }
            Self::NoDoubleEcho => "RFC 857, 5: while you echo, do not let the other end echo",
            Self::SplitCommands => {
                "RFC 1123, 3.2.6: a command may stand anywhere in the stream, so also across two reads"
            }
            Self::Naws255 => "RFC 1073, 2: a 255 in a window size comes doubled",
            Self::StraySubnegotiation => {
                "RFC 1123, 3.2.3: SB and SE are required, so skip what you cannot use up to IAC SE"
            }
            Self::Nop => "RFC 1123, 3.2.3: NOP is required; it has two bytes, and does nothing",
            Self::Sga => "RFC 1123, 3.2.2: always accept SGA",
            Self::Binary => "RFC 1123, 3.3.3: BINARY is required",
            Self::Ayt => "RFC 1123, 3.2.3: AYT is required; answer it with something visible",
            Self::LineEnds => "RFC 854, page 11: outside BINARY, follow each CR with LF or NUL",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grade {
    Pass,
    Fail,
    Unknown,
}

impl Grade {
    pub const ALL: [Self; 3] = [Self::Pass, Self::Fail, Self::Unknown];

    pub fn name(self) -> &'static str {
        match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Unknown => "unknown",
        }
    }
}

#[derive(Debug)]
pub struct Verdict {
    pub grade: Grade,
    pub reason: String,
}

impl Verdict {
    pub fn pass(reason: impl Into<String>) -> Self {
        Self::new(Grade::Pass, reason)
    }

    pub fn fail(reason: impl Into<String>) -> Self {
        Self::new(Grade::Fail, reason)
    }

    pub fn unknown(reason: impl Into<String>) -> Self {
        Self::new(Grade::Unknown, reason)
    }

    fn new(grade: Grade, reason: impl Into<String>) -> Self {
        Self {
            grade,
            reason: reason.into(),
        }
    }
}

#[derive(Debug)]
pub struct Finding {
    pub check: Check,
    pub verdict: Verdict,
    pub exchange: Vec<String>,
}
