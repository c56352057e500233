//! The channel between one user's processes, as a named pipe.
//!
//! All users' pipes have one set of names, so a name that could be guessed could be taken first. Ours is random, and
//! stands in a file where Unix would have the socket.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};
use std::{fs, io};

use ring::rand::SystemRandom;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::windows::named_pipe::{ClientOptions, NamedPipeServer, ServerOptions};
use windows_sys::Win32::Foundation::ERROR_PIPE_BUSY;

use super::identity::{Descriptor, Sid};

/// A pipe has no queue of callers. One who finds it taken tries again until the listener has made the next instance.
const BUSY_PAUSE: Duration = Duration::from_millis(2);
const BUSY_PATIENCE: Duration = Duration::from_secs(5);
const ORDINARY_LEVEL: &str = "S-1-16-8192";

pub trait Duplex: AsyncRead + AsyncWrite + Unpin {}

impl<T: AsyncRead + AsyncWrite + Unpin> Duplex for T {}

pub type Stream = Box<dyn Duplex>;

/// What runs as administrator has sessions of its own, since the user's other programs could not open their pipes.
pub fn machine_name() -> String {
    let name = std::env::var("COMPUTERNAME").unwrap_or_default();
    match Sid::our_level() {
        Ok(Sid(level)) if level != ORDINARY_LEVEL => format!("{name}-{level}"),
        _ => name,
    }
}

/// It is as private as the user's profile. Nothing rests on that, since the pipe guards itself.
pub fn make_private_folder(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)
}

fn pipe_name(number: u128) -> String {
    format!(r"\\.\pipe\teletip-{number:032x}")
}

pub async fn connect(path: &Path) -> io::Result<Stream> {
    // The file is empty for a moment while its session starts.
    let number = fs::read_to_string(path)?.parse();
    let name = pipe_name(number.map_err(|_| io::ErrorKind::NotFound)?);

    let deadline = Instant::now() + BUSY_PATIENCE;
    let pipe = loop {
        // By default, this lets the listener learn who we are, but not act as us.
        match ClientOptions::new().open(&name) {
            Err(error)
                if error.raw_os_error() == Some(ERROR_PIPE_BUSY.cast_signed())
                    && Instant::now() < deadline =>
            {
                tokio::time::sleep(BUSY_PAUSE).await;
            }
            result => break result?,
        }
    };

    if Sid::owner_of(&pipe)? == Sid::our_user()? {
        Ok(Box::new(pipe))
    } else {
        Err(io::Error::other("another user listens there"))
    }
}

/// The first instance must be the first of its name, or it would have the descriptor of whoever made that.
#[allow(unsafe_code, reason = "tokio takes a descriptor only as a pointer")]
fn create(name: &str, descriptor: &Descriptor, is_first: bool) -> io::Result<NamedPipeServer> {
    let mut options = ServerOptions::new();
    options
        .first_pipe_instance(is_first)
        .reject_remote_clients(true);
    let mut attributes = descriptor.attributes();
    // SAFETY: the attributes and their descriptor outlast the call.
    unsafe { options.create_with_security_attributes_raw(name, (&raw mut attributes).cast()) }
}

type Waiting = Pin<Box<dyn Future<Output = (NamedPipeServer, io::Result<()>)>>>;

fn wait_for_caller(instance: NamedPipeServer) -> Waiting {
    Box::pin(async move {
        let result = instance.connect().await;
        (instance, result)
    })
}

pub struct Listener {
    path: PathBuf,
    name: String,
    descriptor: Descriptor,
    waiting: Waiting,
}

impl Listener {
    /// Replaces any file that is there, so the caller must know that it is a dead session's.
    pub fn bind(path: &Path) -> io::Result<Self> {
        Self::bind_with(path, Descriptor::private()?)
    }

    fn bind_with(path: &Path, descriptor: Descriptor) -> io::Result<Self> {
        let random = ring::rand::generate(&SystemRandom::new())
            .map_err(|_| io::Error::other("the system gives no random numbers"))?;
        let number = u128::from_be_bytes(random.expose());

        let name = pipe_name(number);
        let first = create(&name, &descriptor, true)?;
        fs::write(path, number.to_string())?;
        Ok(Self {
            path: path.into(),
            name,
            descriptor,
            waiting: wait_for_caller(first),
        })
    }

    pub fn poll_accept(&mut self, context: &mut Context<'_>) -> Poll<io::Result<Stream>> {
        let (instance, result) = ready!(self.waiting.as_mut().poll(context));

        // The name is free for anybody once it has no instance, so this one is kept until there is another.
        match create(&self.name, &self.descriptor, false) {
            Ok(next) => {
                self.waiting = wait_for_caller(next);
                Poll::Ready(result.map(|()| Box::new(instance) as Stream))
            }
            Err(error) => {
                self.waiting = wait_for_caller(instance);
                Poll::Ready(Err(error))
            }
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

#[cfg(test)]
mod tests {
    use std::future::poll_fn;

    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    use super::*;

    fn place() -> (tempfile::TempDir, PathBuf) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.socket");
        (folder, path)
    }

    #[tokio::test]
    async fn callers_who_come_together_are_taken_in_turn_until_the_listener_goes() {
        let (_folder, path) = place();
        let mut listener = Listener::bind(&path).unwrap();
        let call = async || connect(&path).await.unwrap().read_u8().await.unwrap();
        let answer = async {
            for number in 0..3 {
                let accepted = poll_fn(|context| listener.poll_accept(context)).await;
                accepted.unwrap().write_u8(number).await.unwrap();
            }
        };

        let (one, two, three, ()) = tokio::join!(call(), call(), call(), answer);
        let mut heard = [one, two, three];
        heard.sort();
        assert_eq!(heard, [0, 1, 2]);

        drop(listener);
        let error = connect(&path).await.err().unwrap();
        assert_eq!(error.kind(), io::ErrorKind::NotFound);
    }

    #[tokio::test]
    async fn a_name_that_is_taken_is_not_shared() {
        let (_folder, path) = place();
        let listener = Listener::bind(&path).unwrap();
        assert!(create(&listener.name, &listener.descriptor, true).is_err());
    }

    #[tokio::test]
    async fn the_descriptor_decides_who_may_call() {
        let (_folder, path) = place();
        let guests_only = Descriptor::parse("D:P(A;;GA;;;BG)").unwrap();
        let _listener = Listener::bind_with(&path, guests_only).unwrap();
        let error = connect(&path).await.err().unwrap();
        assert_eq!(error.kind(), io::ErrorKind::PermissionDenied);
    }

    #[tokio::test]
    async fn the_pipe_s_list_has_one_entry_which_is_our_user() {
        let (_folder, path) = place();
        let listener = Listener::bind(&path).unwrap();
        let pipe = ClientOptions::new().open(&listener.name).unwrap();
        assert_eq!(Sid::admitted_to(pipe), [Sid::our_user().unwrap()]);
    }

    #[tokio::test]
    #[ignore = "needs an administrator, or Wine, to give a pipe another owner"]
    async fn a_pipe_of_another_owner_is_not_spoken_to() {
        let (_folder, path) = place();
        let foreign = Descriptor::parse("O:BAD:P(A;;GA;;;WD)").unwrap();
        let _listener = Listener::bind_with(&path, foreign).unwrap();
        let error = connect(&path).await.err().unwrap();
        assert_eq!(error.to_string(), "another user listens there");
    }
}
