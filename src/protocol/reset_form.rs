//! The two framings of RCTE's subcommand, and which of them a host uses.
//!
//! No option tells them apart, so the first subcommand does. It is read in RFC 726's form. If another
//! command cuts it short, or its IAC SE does not come, its bytes are read again in RFC 560's.

use std::fmt;
use std::time::Duration;

/// A host writes a subcommand whole, so an IAC SE comes at once or never. Echo waits this long, once.
pub(super) const PATIENCE: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum ResetForm {
    /// RFC 726: like any subnegotiation, it doubles 255 and ends with IAC SE.
    #[default]
    Delimited,
    /// RFC 560: it ends at the length that its first byte announces, and doubles nothing.
    Counted,
    Unknown,
}

impl fmt::Display for ResetForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Counted => "RFC 560",
            Self::Delimited | Self::Unknown => "RFC 726",
        })
    }
}
