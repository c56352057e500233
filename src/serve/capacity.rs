//! How many callers fit in the files that the server may open.
//!
//! Sockets must be counted as they are accepted. Otherwise a crowd takes every file, and no program can start.

use crate::system::limits;

/// Beside its socket, a caller who is served needs a terminal and, on Linux, a handle on the program's process.
const FILES_PER_PROGRAM: u64 = 2;
/// Starting a program takes six files for a moment, and turning a caller away takes one. The rest is a margin.
const RESERVE: u64 = 10;
/// Callers who may wait for one who is leaving.
const MAX_WAITING: u64 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capacity {
    /// Callers who are served at once.
    pub programs: usize,
    /// Those, and the ones who are waiting or leaving.
    pub sockets: usize,
}

impl Capacity {
    /// Raises the limit on open files as far as `max_callers` needs, and returns what fits.
    pub fn obtain(max_callers: u32) -> Self {
        let max_callers = u64::from(max_callers);
        let unavailable = limits::open_files() + RESERVE;
        let wanted = unavailable + max_callers * FILES_PER_PROGRAM + wanted_sockets(max_callers);
        Self::within(
            limits::raise_open_files(wanted).saturating_sub(unavailable),
            max_callers,
        )
    }

    /// There is always room for one caller, however few the files. It is told if its program cannot start.
    fn within(files: u64, max_callers: u64) -> Self {
        let waiting = MAX_WAITING.min(files / 16);
        let programs = ((files - waiting) / (FILES_PER_PROGRAM + 1))
            .min(max_callers)
            .max(1);
        let sockets = files
            .saturating_sub(programs * FILES_PER_PROGRAM)
            .min(wanted_sockets(max_callers))
            .max(1);
        Self {
            programs: programs as usize,
            sockets: sockets as usize,
        }
    }
}

/// Two for each place, since the socket of the caller who had it before may still be closing.
fn wanted_sockets(max_callers: u64) -> u64 {
    2 * max_callers + MAX_WAITING
}

#[test]
fn as_many_callers_as_fit_are_served() {
    assert_eq!(
        Capacity::within(u64::MAX, 256),
        Capacity {
            programs: 256,
            sockets: 544
        }
    );
    assert_eq!(
        Capacity::within(234, 256),
        Capacity {
            programs: 73,
            sockets: 88
        }
    );
    assert_eq!(
        Capacity::within(0, 256),
        Capacity {
            programs: 1,
            sockets: 1
        }
    );

    for files in 4..2000 {
        let Capacity { programs, sockets } = Capacity::within(files, 256);
        let needed = programs as u64 * FILES_PER_PROGRAM + sockets as u64;
        assert!(programs <= sockets, "{files}");
        assert!(needed <= files, "{files}");
    }
}
