//! A program that carries a call on its standard input and output.

use std::collections::VecDeque;
use std::io;
use std::pin::{Pin, pin};
use std::process::Stdio;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, BufReader, ReadBuf};
use tokio::process::{ChildStderr, ChildStdin, ChildStdout, Command};
use tokio::sync::oneshot;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::askpass::Booth;
use super::{Asker, ssh};
use crate::config::paths;
use crate::net::cause;
use crate::net::link::Stream;
use crate::notice::{Notice, Word};
use crate::port::Dial;
use crate::system::family::Family;

/// A program that gives no sign is taken to have got through if it lasts this long.
const SETTLING: Duration = Duration::from_millis(250);
/// Between the end of a program and the end of its output, either of which may come without the other.
const LAST_WORDS: Duration = Duration::from_millis(500);
/// So much of its standard error fits in a message.
const KEPT_LINES: usize = 4;
const MAX_LINE: u64 = 1024;

pub struct Launch {
    pub words: Vec<String>,
    /// Whether its standard error is ssh's log.
    pub tells_when_through: bool,
}

pub async fn start(
    name: &str,
    launch: Launch,
    dial: &Dial,
    asker: &Asker,
) -> Result<Box<dyn Stream>, Notice> {
    let (through, is_through) = oneshot::channel();
    let mut pipes = Pipes::spawn(name, &launch.words, dial, asker, through)
        .await
        .map_err(|error| Word::Cant.saying(format!("it cannot be started: {}", cause(&error))))?;

    tokio::select! {
        biased;
        Ok([_, ..]) = pipes.output.fill_buf() => {}
        Ok(()) = is_through => {}
        Some(end) = pipes.watcher.join_next() => {
            if let Ok(Err(fault)) = end {
                return Err(fault);
            }
        }
        () = sleep(SETTLING), if !launch.tells_when_through => {}
    }
    Ok(Box::new(pipes))
}

struct Pipes {
    name: String,
    /// `None` once it has been closed.
    input: Option<ChildStdin>,
    output: BufReader<ChildStdout>,
    /// One task, which owns the program. To drop it ends both.
    watcher: JoinSet<Result<(), Notice>>,
    /// How much longer to wait for the program, once its output has ended.
    ending: Option<Pin<Box<tokio::time::Sleep>>>,
}

impl Pipes {
    async fn spawn(
        name: &str,
        words: &[String],
        dial: &Dial,
        asker: &Asker,
        through: oneshot::Sender<()>,
    ) -> io::Result<Self> {
        let (program, arguments) = words.split_first().ok_or(io::ErrorKind::NotFound)?;
        let mut command = Command::new(paths::expand(program));
        command
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let booth = Booth::open(&mut command, asker.clone(), dial.detour.password.clone()).await?;

        let mut family = Family::spawn(&mut command)?;
        let child = &mut family.head;
        let (Some(output), Some(log)) = (child.stdout.take(), child.stderr.take()) else {
            return Err(io::ErrorKind::BrokenPipe.into());
        };
        let input = child.stdin.take();

        let mut watcher = JoinSet::new();
        watcher.spawn(Running { family, booth }.watch(log, through));
        Ok(Self {
            name: name.into(),
            input,
            output: BufReader::new(output),
            watcher,
            ending: None,
        })
    }

    /// At the end of the output, a program that has failed gives its own words as the error.
    fn poll_end(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        match self.watcher.poll_join_next(context) {
            Poll::Ready(Some(Ok(Err(fault)))) => Poll::Ready(Err(io::Error::other(format!(
                "{}: {}",
                self.name, fault.text
            )))),
            Poll::Ready(_) => Poll::Ready(Ok(())),
            Poll::Pending => {
                // ssh stays until both directions have ended.
                self.input = None;
                let ending = self
                    .ending
                    .get_or_insert_with(|| Box::pin(sleep(2 * LAST_WORDS)));
                ending.as_mut().poll(context).map(Ok)
            }
        }
    }
}

/// The fields are dropped in this order, so the program never sees a question go unanswered.
struct Running {
    family: Family,
    booth: Booth,
}

impl Running {
    async fn watch(mut self, log: ChildStderr, through: oneshot::Sender<()>) -> Result<(), Notice> {
        let mut kept = VecDeque::new();
        let status = {
            let mut reading = pin!(read_log(log, &mut kept, through));
            let mut ending = pin!(async {
                tokio::select! {
                    Err(fault) = self.booth.serve() => Err(fault),
                    status = self.family.head.wait() => status.map_err(|error| Word::NetTrouble.saying(cause(&error))),
                }
            });
            tokio::select! {
                () = &mut reading => ending.await?,
                status = &mut ending => {
                    let status = status?;
                    let _ = timeout(LAST_WORDS, reading).await;
                    status
                }
            }
        };

        if status.success() {
            return Ok(());
        }
        if kept.is_empty() {
            kept.push_back(format!("it ended with {status}"));
        }
        let complaint = Vec::from(kept).join("; ");
        Err(ssh::word_for(&complaint).saying(complaint))
    }
}

/// Keeps the last lines that are worth quoting.
async fn read_log(log: ChildStderr, kept: &mut VecDeque<String>, through: oneshot::Sender<()>) {
    let mut log = BufReader::new(log);
    let mut through = Some(through);
    let mut bytes = Vec::new();

    while let Ok(1..) = (&mut log)
        .take(MAX_LINE)
        .read_until(b'\n', &mut bytes)
        .await
    {
        let line = String::from_utf8_lossy(&bytes).trim().to_owned();
        bytes.clear();

        if let Some(through) = through.take_if(|_| ssh::says_through(&line)) {
            kept.clear();
            let _ = through.send(());
        } else if !line.is_empty() && !ssh::is_chatter(&line) {
            if kept.len() == KEPT_LINES {
                kept.pop_front();
            }
            kept.push_back(line);
        }
    }
}

impl Stream for Pipes {
    fn is_program(&self) -> bool {
        true
    }
}

impl AsyncRead for Pipes {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let room = buffer.remaining();
        ready!(Pin::new(&mut self.output).poll_read(context, buffer))?;
        if room > 0 && buffer.remaining() == room {
            return self.poll_end(context);
        }
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Pipes {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        match &mut self.input {
            Some(input) => Pin::new(input).poll_write(context, bytes),
            None => Poll::Ready(Err(io::ErrorKind::BrokenPipe.into())),
        }
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        match &mut self.input {
            Some(input) => Pin::new(input).poll_flush(context),
            None => Poll::Ready(Ok(())),
        }
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.input = None;
        Poll::Ready(Ok(()))
    }
}
