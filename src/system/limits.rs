//! The limit on open files. Its soft value is 256 on macOS and 1,024 on Linux, but a program may raise that itself.

#[cfg(unix)]
use std::sync::OnceLock;

#[cfg(unix)]
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

/// Enough for 254 tabs, each with a socket, a listener, a log, a recording and a transfer, several times over.
pub const CLIENT_FILES: u64 = 4096;

/// The limit that teletip was started with, if it has been raised since.
#[cfg(unix)]
static ORIGINAL: OnceLock<Rlimit> = OnceLock::new();

/// Raises the soft limit towards `wanted`, and returns the limit that then holds.
///
/// It asks for no more than is wanted, since macOS refuses an infinite limit even when the hard one is infinite.
#[cfg(unix)]
pub fn raise_open_files(wanted: u64) -> u64 {
    let old = getrlimit(Resource::Nofile);
    let soft = old.current.unwrap_or(u64::MAX);
    let hard = old.maximum.unwrap_or(u64::MAX);

    let set = |limit| {
        setrlimit(
            Resource::Nofile,
            Rlimit {
                current: Some(limit),
                ..old
            },
        )
        .is_ok()
    };
    let raised = raise(soft, wanted.min(hard), set);
    if raised > soft {
        ORIGINAL.get_or_init(|| old);
    }
    raised
}

#[cfg(not(unix))]
pub fn raise_open_files(wanted: u64) -> u64 {
    wanted
}

/// macOS has a ceiling of its own below the hard limit, so the highest value that `set` takes is searched for.
#[cfg(unix)]
fn raise(soft: u64, wanted: u64, mut set: impl FnMut(u64) -> bool) -> u64 {
    if wanted <= soft {
        return soft;
    }
    if set(wanted) {
        return wanted;
    }

    let mut taken = soft;
    let mut refused = wanted;
    while refused - taken > 1 {
        let middle = taken.midpoint(refused);
        if set(middle) {
            taken = middle;
        } else {
            refused = middle;
        }
    }
    taken
}

/// How many files are open now.
#[cfg(unix)]
pub fn open_files() -> u64 {
    /// The standard streams and the runtime's own, for a system that cannot list them.
    const USUAL: u64 = 12;

    let listed = std::fs::read_dir("/dev/fd").map_or(0, |entries| entries.count() as u64);
    listed.max(USUAL)
}

/// Gives a program that has just started the limit that teletip was started with.
///
/// To do so between fork and exec would take unsafe code, and only Linux can change another process's limit.
#[cfg(target_os = "linux")]
pub fn restore_for(program: rustix::process::Pid) {
    use rustix::process::prlimit;

    let Some(&original) = ORIGINAL.get() else {
        return;
    };
    let inherited = getrlimit(Resource::Nofile);

    // A program that has already chosen a limit of its own gets that back.
    if let Ok(found) = prlimit(Some(program), Resource::Nofile, original)
        && found != inherited
    {
        let _ = prlimit(Some(program), Resource::Nofile, found);
    }
}

#[cfg(all(unix, not(target_os = "linux")))]
pub fn restore_for(_: rustix::process::Pid) {}

#[cfg(unix)]
#[test]
fn the_limit_rises_as_far_as_the_system_allows_and_never_falls() {
    for (soft, wanted, ceiling, expected) in [
        (256, 4096, 10_240, 4096),
        (256, 500_000, 10_240, 10_240),
        (256, 4096, 0, 256),
        (8192, 4096, 10_240, 8192),
    ] {
        let mut in_force = soft;
        let set = |limit| {
            if limit <= ceiling {
                in_force = limit;
            }
            limit <= ceiling
        };
        assert_eq!(raise(soft, wanted, set), expected);
        assert_eq!(in_force, expected);
    }
}
