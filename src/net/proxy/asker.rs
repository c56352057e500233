//! What a call needs from the user while it is being made: a stored password, or the answer to a question.

use std::pin::pin;
use std::time::Duration;

use tokio::sync::{mpsc, oneshot, watch};
use tokio::time::{sleep, timeout};

use crate::config::rules::Answer;
use crate::net::answer;
use crate::notice::{Notice, Word};

/// A session may have no terminal yet, so this is long.
const QUESTION_PATIENCE: Duration = Duration::from_secs(600);
/// As for a login step: a password manager may wait for its own user.
const FETCH_PATIENCE: Duration = Duration::from_secs(60);

pub struct Query {
    pub text: String,
    /// It closes if the question is withdrawn. To drop it ends the call.
    pub reply: oneshot::Sender<String>,
}

#[derive(Clone)]
pub struct Asker {
    queries: Option<mpsc::Sender<Query>>,
    /// Whether the call is waiting for the user, and not for the network.
    is_waiting: watch::Sender<bool>,
}

impl Asker {
    /// A question then ends the call, with a message that quotes it.
    pub fn nobody() -> Self {
        Self {
            queries: None,
            is_waiting: watch::Sender::new(false),
        }
    }

    pub fn somebody() -> (Self, mpsc::Receiver<Query>) {
        let (sender, receiver) = mpsc::channel(1);
        let asker = Self {
            queries: Some(sender),
            ..Self::nobody()
        };
        (asker, receiver)
    }

    /// `None` if `limit` passes first. It counts afresh after each wait for the user.
    pub(in crate::net) async fn within<T>(
        &self,
        limit: Duration,
        call: impl Future<Output = T>,
    ) -> Option<T> {
        let mut call = pin!(call);
        let mut changes = self.is_waiting.subscribe();
        loop {
            let is_waiting = *changes.borrow_and_update();
            tokio::select! {
                biased;
                result = &mut call => return Some(result),
                _ = changes.changed() => {}
                () = sleep(limit), if !is_waiting => return None,
            }
        }
    }

    async fn wait<T>(&self, limit: Duration, work: impl Future<Output = T>) -> Option<T> {
        /// The wait also ends if it is dropped.
        struct Waiting<'a>(&'a watch::Sender<bool>);
        impl Drop for Waiting<'_> {
            fn drop(&mut self) {
                self.0.send_replace(false);
            }
        }

        self.is_waiting.send_replace(true);
        let _waiting = Waiting(&self.is_waiting);
        timeout(limit, work).await.ok()
    }

    pub(super) async fn fetch(&self, password: Answer) -> Result<String, Notice> {
        let fetched = self.wait(FETCH_PATIENCE, answer::fetch(password)).await;
        match fetched.unwrap_or_else(|| Err("its send_command did not finish".into())) {
            Ok(line) => Ok(line.trim_end_matches(['\r', '\n']).into()),
            Err(why) => Err(Word::Cant.saying(format!("no proxy_password: {why}"))),
        }
    }

    pub(super) async fn ask(&self, text: &str) -> Result<String, Notice> {
        let Some(queries) = &self.queries else {
            let question = text.split_whitespace().collect::<Vec<_>>().join(" ");
            return Err(Word::Cant.saying(format!(
                "nobody is here to answer it; connect once from a terminal, or set proxy_password. It asks: {question}"
            )));
        };

        let (reply, answer) = oneshot::channel();
        let exchange = async {
            let text = text.into();
            queries.send(Query { text, reply }).await.ok()?;
            answer.await.ok()
        };
        let answer = self.wait(QUESTION_PATIENCE, exchange).await.flatten();
        answer
            .ok_or_else(|| Word::Cant.saying("its question was not answered; RECONNECT asks again"))
    }
}
