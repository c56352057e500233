//! `teletip serve`: Davidson's Server TELNET. Each caller gets the program on a pseudo terminal of its own.

use std::ffi::OsString;
use std::io::Write;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use tokio::net::TcpStream;
use tokio::sync::{Semaphore, watch};
use tokio::task::JoinSet;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;

use super::caller;
use super::capacity::Capacity;
use super::settings::ServeSettings;
use crate::net::{self, Link, tls};
use crate::system::error::cause;

/// Callers over the limit wait this long for one who is leaving.
const WAIT_FOR_ROOM: Duration = Duration::from_millis(700);
/// A close with input unread is a reset, which would destroy the last output. So the caller has this long to close first.
const LINGER: Duration = Duration::from_secs(60);
/// A caller that timed out has taken nothing for a long time. If it reads at all, this is enough for the farewell.
const LINGER_AFTER_TIMEOUT: Duration = Duration::from_secs(2);
const NO_ROOM: &str = "too many callers; try again later";
const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);

pub struct Server {
    words: Vec<OsString>,
    settings: ServeSettings,
    tls: Option<TlsAcceptor>,
    capacity: Capacity,
    room: Semaphore,
}

/// A closed standard error must not stop the server.
fn report(text: &str) {
    let line = format!("{} {text}\n", jiff::ZonedDateTime::now().strftime("%F %T"));
    let _ = std::io::stderr().write_all(line.as_bytes());
}

fn is_runnable(name: &Path) -> bool {
    let can_run = |path: &Path| {
        path.is_file() && rustix::fs::access(path, rustix::fs::Access::EXEC_OK).is_ok()
    };
    if name.components().count() > 1 {
        return can_run(name);
    }
    std::env::var_os("PATH")
        .is_none_or(|path| std::env::split_paths(&path).any(|folder| can_run(&folder.join(name))))
}

impl Server {
    /// `words` are the program and its arguments.
    pub fn new(words: Vec<OsString>, settings: ServeSettings) -> Result<Self, String> {
        if let Some(name) = words.first().map(Path::new)
            && !is_runnable(name)
        {
            return Err(format!(
                "{} is not a program that can be run",
                name.display()
            ));
        }

        let tls = match (&settings.cert.0, &settings.key.0) {
            (Some(cert), key) => Some(tls::server(cert, key.as_ref().unwrap_or(cert))?),
            (None, Some(_)) => return Err("key needs cert as well".into()),
            (None, None) => None,
        };
        let capacity = Capacity::obtain(settings.max_callers.0);
        Ok(Self {
            words,
            settings,
            tls,
            capacity,
            room: Semaphore::new(capacity.programs),
        })
    }

    /// Serves until `stop`, and then ends every call.
    pub async fn run(self, address: SocketAddr, stop: impl Future) -> Result<(), String> {
        let (listener, address) = net::bind(address).map_err(|notice| notice.to_string())?;
        report(&format!("LISTENING on {address}"));

        if !address.ip().is_loopback() {
            let exposure = if self.tls.is_some() {
                ""
            } else {
                ", and all that is typed travels unencrypted"
            };
            report(&format!(
                "WARNING anyone who can reach this address runs the program as you{exposure}"
            ));
        }
        if self.is_short_of_files() {
            let callers = self.capacity.programs;
            report(&format!(
                "WARNING the limit on open files leaves room for {callers} callers; see ulimit -Hn"
            ));
        }
        let server = Arc::new(self);
        let mut calls = JoinSet::new();
        let mut stop = std::pin::pin!(stop);
        let (stopping, stopped) = watch::channel(());
        loop {
            tokio::select! {
                biased;
                _ = &mut stop => break,
                Some(_) = calls.join_next() => {}
                (socket, from) = net::next_caller(&listener) => {
                    if calls.len() < server.capacity.sockets {
                        calls.spawn(server.clone().answer(socket, from, stopped.clone()));
                    } else {
                        server.refuse_at_once(socket, from);
                    }
                }
            }
        }
        // Dropping the sender tells every call to end.
        drop(listener);
        drop(stopping);
        calls.join_all().await;
        Ok(())
    }

    fn is_short_of_files(&self) -> bool {
        self.capacity.programs < self.settings.max_callers.0 as usize
    }

    fn report_refusal(&self, from: SocketAddr) {
        let limit = if self.is_short_of_files() {
            "the limit on open files"
        } else {
            "max_callers"
        };
        report(&format!("REFUSED {from}: {limit} is reached"));
    }

    fn refuse_at_once(&self, socket: TcpStream, from: SocketAddr) {
        self.report_refusal(from);

        // Nothing can be said to a TLS caller without a handshake, which would keep the socket open.
        if self.tls.is_none() {
            caller::turn_away_at_once(socket, NO_ROOM);
        }
    }

    async fn answer(
        self: Arc<Self>,
        socket: TcpStream,
        from: SocketAddr,
        mut stopped: watch::Receiver<()>,
    ) {
        let place = timeout(WAIT_FOR_ROOM, self.room.acquire()).await;
        let link = match &self.tls {
            None => Link::tcp(socket),
            Some(tls) => {
                let handshake = timeout(HANDSHAKE_TIMEOUT, tls.accept(socket)).await;
                match handshake.unwrap_or_else(|late| Err(late.into())) {
                    Ok(stream) => Link::stream(stream),
                    Err(error) => {
                        return report(&format!("CONNECTION ERROR {from}: TLS: {}", cause(&error)));
                    }
                }
            }
        };

        if place.is_err() {
            self.report_refusal(from);
            return caller::turn_away(link, NO_ROOM).await;
        }

        report(&format!("OPEN {from}"));
        let mut stop = stopped.clone();
        let (why, closing) = caller::serve(link, &self.words, &self.settings, stop.changed()).await;
        let linger = if why == caller::TIMED_OUT {
            LINGER_AFTER_TIMEOUT
        } else {
            LINGER
        };
        drop(place);
        report(&format!("CLOSED {from}: {why}"));

        tokio::select! {
            _ = timeout(linger, closing) => {}
            _ = stopped.changed() => {}
        }
    }
}
