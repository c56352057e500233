//! A scripted end of a connection.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use socket2::SockRef;

use super::until;

pub struct Listener {
    pub socket: TcpListener,
    pub port: u16,
}

impl Listener {
    pub fn new() -> Self {
        let socket = TcpListener::bind("127.0.0.1:0").unwrap();
        socket.set_nonblocking(true).unwrap();
        Self {
            port: socket.local_addr().unwrap().port(),
            socket,
        }
    }

    #[track_caller]
    pub fn next_call(&self) -> TcpStream {
        let (socket, _) = until(|| self.socket.accept(), Result::is_ok).unwrap();
        socket.set_nonblocking(false).unwrap();
        socket
    }

    #[track_caller]
    pub fn accept(&self) -> Host {
        Host::over(self.next_call())
    }
}

/// A port that refuses calls. It is one end of a connection, so nothing else can listen on it meanwhile.
pub struct RefusingPort {
    pub port: u16,
    _ends: [TcpStream; 2],
}

impl RefusingPort {
    pub fn new() -> Self {
        let listener = Listener::new();
        let caller = TcpStream::connect(("127.0.0.1", listener.port)).unwrap();
        Self {
            port: caller.local_addr().unwrap().port(),
            _ends: [caller, listener.next_call()],
        }
    }
}

pub struct Host {
    pub socket: TcpStream,
    wire: Arc<Mutex<Wire>>,
}

#[derive(Default)]
struct Wire {
    /// What has come, and has not been asked for yet.
    bytes: Vec<u8>,
    has_closed: bool,
}

impl Host {
    pub fn call(port: u16) -> Self {
        Self::over(TcpStream::connect(("127.0.0.1", port)).unwrap())
    }

    pub fn over(socket: TcpStream) -> Self {
        socket.set_nodelay(true).unwrap();
        SockRef::from(&socket).set_out_of_band_inline(true).unwrap();
        let host = Self {
            socket,
            wire: Arc::default(),
        };

        let mut reader = host.socket.try_clone().unwrap();
        let wire = host.wire.clone();
        let mut buffer = [0; 4096];
        std::thread::spawn(move || {
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                wire.lock().unwrap().bytes.extend(&buffer[..length]);
            }
            wire.lock().unwrap().has_closed = true;
        });
        host
    }

    pub fn send(&self, bytes: impl AsRef<[u8]>) {
        (&self.socket).write_all(bytes.as_ref()).unwrap();
    }

    /// Waits until these bytes have come, and forgets them and all before them.
    #[track_caller]
    pub fn gets(&self, bytes: impl AsRef<[u8]>) {
        let look = || {
            let wire = &self.wire.lock().unwrap().bytes;
            let at = memchr::memmem::find(wire, bytes.as_ref());
            // A test that gives up prints this.
            let tail = &wire[wire.len().saturating_sub(400)..];
            (at, tail.escape_ascii().to_string())
        };
        let (at, _) = until(look, |(at, _)| at.is_some());

        let end = at.unwrap() + bytes.as_ref().len();
        self.wire.lock().unwrap().bytes.drain(..end);
    }

    /// Waits for the other end to close, and returns what had not been asked for.
    #[track_caller]
    pub fn gets_close(&self) -> Vec<u8> {
        until(
            || self.wire.lock().unwrap().has_closed,
            |&has_closed| has_closed,
        );
        self.wire.lock().unwrap().bytes.clone()
    }

    pub fn takes_echo(&self) {
        self.send(b"\xff\xfb\x01\xff\xfb\x03");
        self.gets(b"\xff\xfd\x03");
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }
}
