//! What the system knows of a TCP connection and the standard library does not tell.

use tokio::net::TcpStream;

/// Unix needs SO_REUSEADDR to listen again at once. On Windows it would take a port on which another program listens.
pub const REUSES_ADDRESS: bool = cfg!(unix);

/// The bytes that were written and that the other end has not acknowledged. Zero where the system does not say.
#[cfg(any(target_os = "linux", target_os = "macos"))]
#[allow(unsafe_code, reason = "no well-kept crate wraps these two calls")]
pub fn unacknowledged(socket: &TcpStream) -> usize {
    use std::os::fd::AsRawFd;
    let mut bytes: libc::c_int = 0;

    // SAFETY: the descriptor is open, and the call writes one int.
    #[cfg(target_os = "linux")]
    let status = unsafe { libc::ioctl(socket.as_raw_fd(), libc::TIOCOUTQ, &raw mut bytes) };
    // SAFETY: the descriptor is open, and the call writes at most `length` bytes.
    #[cfg(target_os = "macos")]
    let status = unsafe {
        let mut length = size_of::<libc::c_int>() as libc::socklen_t;
        libc::getsockopt(
            socket.as_raw_fd(),
            libc::SOL_SOCKET,
            libc::SO_NWRITE,
            (&raw mut bytes).cast(),
            &raw mut length,
        )
    };

    if status == 0 {
        bytes.try_into().unwrap_or(0)
    } else {
        0
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
pub fn unacknowledged(_: &TcpStream) -> usize {
    0
}

/// A read stops at the urgent mark, and POLLPRI lasts until the marked byte is read.
#[cfg(unix)]
pub fn has_urgent_data(socket: &TcpStream) -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let mut watched = [PollFd::new(socket, PollFlags::PRI)];
    // macOS also sets POLLPRI when the other end has closed.
    poll(&mut watched, Some(&Timespec::default())).is_ok()
        && watched[0].revents().contains(PollFlags::PRI)
        && (cfg!(target_os = "linux") || !watched[0].revents().contains(PollFlags::HUP))
}

/// Windows does not tell of urgent data that is left in the stream.
#[cfg(windows)]
pub fn has_urgent_data(_: &TcpStream) -> bool {
    false
}
