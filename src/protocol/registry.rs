//! Option numbers, with their names and what each is for.

use std::fmt;

/// A Telnet option's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TelnetOption(pub u8);

macro_rules! explained {
    ($($constant:ident = $code:literal, $name:literal, $purpose:literal;)*) => {
        impl TelnetOption {
            $(#[doc = $name] pub const $constant: Self = Self($code);)*
        }
        const EXPLAINED: &[(u8, &str, &str)] = &[$(($code, $name, $purpose)),*];
    };
}

explained! {
    BINARY = 0, "BINARY", "All eight bits pass untouched, with no line-end rules (RFC 856)";
    ECHO = 1, "ECHO", "That side echoes what the other side types (RFC 857)";
    RECONNECTION = 2, "RECONNECTION", "Moves the call to another host of the host book; refused unless `reconnection` allows it";
    SGA = 3, "SGA", "No go-ahead signals: full duplex, a character at a time (RFC 858)";
    MESSAGE_SIZE = 4, "MESSAGE-SIZE", "Approximate message size: no write is longer than the other end asks (NIC 15393)";
    STATUS = 5, "STATUS", "That side reports its view of every option (RFC 859)";
    TIMING_MARK = 6, "TIMING-MARK", "A marker that is answered each time and is never on (RFC 860)";
    RCTE = 7, "RCTE", "The host directs echo and transmission done at the terminal (RFC 726)";
    NAOL = 8, "NAOL", "Output line width: longer lines are folded; at an infinite width, the window's edge cuts them";
    NAOP = 9, "NAOP", "Output page size: output waits for a key after each page";
    NAOCRD = 10, "NAOCRD", "What a carriage return does: delay, discard or wait (RFC 652)";
    NAOHTS = 11, "NAOHTS", "Horizontal tab stops (RFC 653)";
    NAOHTD = 12, "NAOHTD", "What a tab does: delay, replace, discard, simulate or wait (RFC 654)";
    NAOFFD = 13, "NAOFFD", "What a form feed does: delay, replace, discard, simulate or wait (RFC 655)";
    NAOVTS = 14, "NAOVTS", "Vertical tab stops (RFC 656)";
    NAOVTD = 15, "NAOVTD", "What a vertical tab does: delay, replace, discard, simulate or wait (RFC 657)";
    NAOLFD = 16, "NAOLFD", "What a line feed does: delay, discard, simulate or wait (RFC 658)";
    EXTEND_ASCII = 17, "EXTEND-ASCII", "Characters carry Control and Meta bits (RFC 698)";
    TTYPE = 24, "TTYPE", "That side names its terminal type (RFC 1091, and the MTTS list)";
    EOR = 25, "EOR", "That side marks the end of a record or prompt (RFC 885)";
    NAWS = 31, "NAWS", "That side reports its window size (RFC 1073)";
    TSPEED = 32, "TSPEED", "That side reports its line speed (RFC 1079)";
    LFLOW = 33, "LFLOW", "Ctrl-S and Ctrl-Q stop and start output here, as the host directs (RFC 1372)";
    LINEMODE = 34, "LINEMODE", "Lines are edited and signals trapped here, as the host directs (RFC 1184)";
    NEW_ENVIRON = 39, "NEW-ENVIRON", "Sends the variables that you gave, and no others (RFC 1572)";
    CHARSET = 42, "CHARSET", "The two sides agree on an encoding (RFC 2066)";
    COM_PORT = 44, "COM-PORT", "Sets and watches the serial line of a console server (RFC 2217)";
    MSSP = 70, "MSSP", "A MUD describes itself; shown in the inspector";
    MCCP2 = 86, "MCCP2", "The host compresses all it sends with zlib";
    GMCP = 201, "GMCP", "A MUD sends game data beside the text; shown in the inspector, and vitals as gauges";
    EXOPL = 255, "EXOPL", "Opens a second list of 256 options, all of them refused (RFC 861)";
}

impl TelnetOption {
    /// RFC 727. The host does all of it.
    pub(crate) const LOGOUT: Self = Self(18);
}

/// The rest of IANA's list, and the numbers that MUDs use by custom.
const NAMED_ONLY: &[(u8, &str)] = &[
    (18, "LOGOUT"),
    (19, "BYTE-MACRO"),
    (20, "DET"),
    (21, "SUPDUP"),
    (22, "SUPDUP-OUTPUT"),
    (23, "SEND-LOCATION"),
    (26, "TUID"),
    (27, "OUTMRK"),
    (28, "TTYLOC"),
    (29, "3270-REGIME"),
    (30, "X.3-PAD"),
    (35, "XDISPLOC"),
    (36, "OLD-ENVIRON"),
    (37, "AUTHENTICATION"),
    (38, "ENCRYPT"),
    (40, "TN3270E"),
    (41, "XAUTH"),
    (43, "RSP"),
    (45, "SUPPRESS-LOCAL-ECHO"),
    (46, "START-TLS"),
    (47, "KERMIT"),
    (48, "SEND-URL"),
    (49, "FORWARD-X"),
    (69, "MSDP"),
    (85, "MCCP1"),
    (87, "MCCP3"),
    (90, "MSP"),
    (91, "MXP"),
    (93, "ZMP"),
    (138, "PRAGMA-LOGON"),
    (139, "SSPI-LOGON"),
    (140, "PRAGMA-HEARTBEAT"),
    (200, "ATCP"),
];

/// The RFCs' own names, where ours are shorter.
const LONG_NAMES: [(TelnetOption, &str); 9] = [
    (TelnetOption::BINARY, "TRANSMIT-BINARY"),
    (TelnetOption::SGA, "SUPPRESS-GO-AHEAD"),
    (TelnetOption::TTYPE, "TERMINAL-TYPE"),
    (TelnetOption::EOR, "END-OF-RECORD"),
    (TelnetOption::TSPEED, "TERMINAL-SPEED"),
    (TelnetOption::LFLOW, "TOGGLE-FLOW-CONTROL"),
    (TelnetOption(35), "X-DISPLAY-LOCATION"),
    (TelnetOption::COM_PORT, "COM-PORT-OPTION"),
    (TelnetOption::EXOPL, "EXTENDED-OPTIONS-LIST"),
];

impl TelnetOption {
    pub(crate) fn named() -> impl Iterator<Item = (Self, &'static str)> {
        let explained = EXPLAINED.iter().map(|&(code, name, _)| (code, name));
        explained
            .chain(NAMED_ONLY.iter().copied())
            .map(|(code, name)| (Self(code), name))
    }

    /// Reads a number, or a name in any case.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let name = text.replace(['_', ' '], "-");
        let by_name = || {
            Self::named()
                .chain(LONG_NAMES)
                .find(|(_, known)| known.eq_ignore_ascii_case(&name))
                .map(|(option, _)| option)
        };
        text.parse().ok().map(Self).or_else(by_name)
    }

    pub(crate) fn purpose(self) -> Option<&'static str> {
        EXPLAINED
            .iter()
            .find(|(code, ..)| *code == self.0)
            .map(|&(.., purpose)| purpose)
    }
}

impl fmt::Display for TelnetOption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::named().find(|(option, _)| option == self) {
            Some((_, name)) => f.pad(name),
            None => self.0.fmt(f),
        }
    }
}
