//! A channel between one user's processes on one machine.

#[cfg(windows)]
pub use super::windows::pipe::*;
#[cfg(unix)]
pub use unix::*;

#[cfg(unix)]
mod unix {
    use std::fs::{self, DirBuilder, File};
    use std::io;
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::{DirBuilderExt, MetadataExt};
    use std::path::{Path, PathBuf};
    use std::task::{Context, Poll, ready};

    use rustix::process::geteuid;
    use tokio::net::{UnixListener, UnixStream};

    pub type Stream = UnixStream;

    /// A socket's address holds 104 bytes on macOS, and 108 on Linux.
    const MAX_ADDRESS: usize = 100;

    /// A Mac's name may change with its network, and would leave a socket's address no room for the session's.
    pub fn machine_name() -> String {
        if cfg!(target_os = "macos") {
            return "mac".into();
        }
        rustix::system::uname().nodename().to_string_lossy().into()
    }

    pub fn make_private_folder(folder: &Path) -> io::Result<()> {
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(folder)?;
        let found = fs::symlink_metadata(folder)?;
        if !found.is_dir() || found.uid() != geteuid().as_raw() {
            Err(io::Error::other("it is not a folder of your own"))
        } else if found.mode() & 0o077 != 0 {
            Err(io::Error::other("others can use it; chmod 700 mends that"))
        } else {
            Ok(())
        }
    }

    /// Linux reaches a path that is too long through its open folder, which must be kept until the address is used.
    fn address(path: &Path) -> io::Result<(PathBuf, Option<File>)> {
        let is_too_long = cfg!(target_os = "linux") && path.as_os_str().len() > MAX_ADDRESS;
        let Some((folder, name)) = path.parent().zip(path.file_name()).filter(|_| is_too_long)
        else {
            return Ok((path.into(), None));
        };
        let folder = File::open(folder)?;
        let short = PathBuf::from(format!("/proc/self/fd/{}", folder.as_raw_fd()));
        Ok((short.join(name), Some(folder)))
    }

    fn is_our_user(stream: &Stream) -> bool {
        stream
            .peer_cred()
            .is_ok_and(|peer| peer.uid() == geteuid().as_raw())
    }

    pub async fn connect(path: &Path) -> io::Result<Stream> {
        let (address, _folder) = address(path)?;
        let stream = UnixStream::connect(address).await?;
        if is_our_user(&stream) {
            Ok(stream)
        } else {
            Err(io::Error::other("another user listens there"))
        }
    }

    pub struct Listener {
        socket: UnixListener,
        path: PathBuf,
    }

    impl Listener {
        /// Replaces any socket that is there, so the caller must know that it is a dead one.
        pub fn bind(path: &Path) -> io::Result<Self> {
            let _ = fs::remove_file(path);
            let (address, _folder) = address(path)?;
            Ok(Self {
                socket: UnixListener::bind(address)?,
                path: path.into(),
            })
        }

        /// Another user's call is hung up on.
        pub fn poll_accept(&mut self, context: &mut Context<'_>) -> Poll<io::Result<Stream>> {
            loop {
                let (stream, _) = ready!(self.socket.poll_accept(context))?;
                if is_our_user(&stream) {
                    return Poll::Ready(Ok(stream));
                }
            }
        }
    }

    impl Drop for Listener {
        fn drop(&mut self) {
            let _ = fs::remove_file(&self.path);
        }
    }
}
