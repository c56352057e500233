//! ssh's questions. ssh runs SSH_ASKPASS, which is teletip again, and that passes the question to us and prints our answer.
//!
//! They meet on a loopback port, which every system has. Other users can reach it, so the helper first gives a random token.

use std::convert::Infallible;
use std::env;
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, SocketAddr};
use std::process::ExitCode;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use ring::rand::{SecureRandom, SystemRandom};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::process::Command;
use tokio::time::timeout;

use super::Asker;
use crate::config::rules::Answer;
use crate::net::cause;
use crate::notice::{Notice, Word};

/// It holds our address and the token.
const VARIABLE: &str = "TELETIP_ASKPASS";
const MAX_QUESTION: u64 = 16 << 10;
/// The helper writes as soon as it has connected.
const HELPER_PATIENCE: Duration = Duration::from_secs(2);

/// Does the helper's part, if that is what this process was started for.
pub fn stand_in() -> Option<ExitCode> {
    let meeting = env::var(VARIABLE).ok()?;
    let (address, token) = meeting.split_once(' ')?;
    let address = address.parse().ok()?;
    let [_, question] = &env::args_os().collect::<Vec<_>>()[..] else {
        return None;
    };

    Some(match relay(address, token, &question.to_string_lossy()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(_) => ExitCode::FAILURE,
    })
}

fn relay(address: SocketAddr, token: &str, question: &str) -> io::Result<()> {
    let mut socket = std::net::TcpStream::connect(address)?;
    socket.write_all(format!("{token}{question}\0").as_bytes())?;

    let mut answer = String::new();
    socket.read_to_string(&mut answer)?;
    if answer.is_empty() {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    io::stdout().write_all(answer.as_bytes())
}

/// Our end, for one program.
pub(super) struct Booth {
    listener: TcpListener,
    token: String,
    asker: Asker,
    /// It is given only once, so that a wrong one cannot use up the attempts.
    password: Option<Answer>,
    /// It is kept after a failure. If it closed before ssh was stopped, ssh would try an empty password.
    helper: Option<TcpStream>,
}

impl Booth {
    pub async fn open(
        command: &mut Command,
        asker: Asker,
        password: Option<Answer>,
    ) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await?;
        let mut random = [0; 24];
        SystemRandom::new()
            .fill(&mut random)
            .map_err(|_| io::Error::other("the system gives no random numbers"))?;
        let token = STANDARD.encode(random);

        command
            .env(VARIABLE, format!("{} {token}", listener.local_addr()?))
            .env("SSH_ASKPASS", env::current_exe()?)
            .env("SSH_ASKPASS_REQUIRE", "force");
        Ok(Self {
            listener,
            token,
            asker,
            password,
            helper: None,
        })
    }

    /// Returns only if a question gets no answer.
    pub async fn serve(&mut self) -> Result<Infallible, Notice> {
        loop {
            let accepted = self.listener.accept().await;
            let (mut helper, _) =
                accepted.map_err(|error| Word::NetTrouble.saying(cause(&error)))?;
            if let Ok(Some(question)) = timeout(HELPER_PATIENCE, self.read(&mut helper)).await {
                self.answer(&question, helper).await?;
            }
        }
    }

    async fn read(&self, helper: &mut TcpStream) -> Option<String> {
        let mut bytes = Vec::new();
        let mut reader = BufReader::new(helper.take(MAX_QUESTION));
        reader.read_until(0, &mut bytes).await.ok()?;

        let question = bytes.strip_prefix(self.token.as_bytes())?;
        Some(
            String::from_utf8_lossy(question)
                .trim_end_matches('\0')
                .into(),
        )
    }

    async fn answer(&mut self, question: &str, helper: TcpStream) -> Result<(), Notice> {
        let helper = self.helper.insert(helper);
        let is_for_password = question.trim_end().to_lowercase().ends_with("password:");
        let answering = async {
            match self.password.take_if(|_| is_for_password) {
                Some(password) => self.asker.fetch(password).await,
                None => self.asker.ask(question).await,
            }
        };

        tokio::select! {
            answer = answering => {
                let _ = helper.write_all(format!("{}\n", answer?).as_bytes()).await;
            }
            // ssh ends a helper that only showed a note, such as to touch a key.
            _ = helper.read_u8() => {}
        }
        self.helper = None;
        Ok(())
    }
}
