//! The caller's side of the control socket: finding a session that answers, and making a request of it.

use std::time::Duration;

use serde::de::DeserializeOwned;

use crate::control::Channel;
use crate::control::message::{Answer, Greeting, Request, SessionFacts, VERSION};
use crate::control::registry::{Registry, SessionName};
use crate::front::Fatal;

/// A session answers within a turn of its loop, unless it is stopped.
pub const ANSWER_TIME: Duration = Duration::from_secs(5);

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error("the session hung up without an answer")]
    HungUp,
    #[error("the session does not answer; if it is suspended, fg wakes it")]
    Silent,
    #[error("{0}")]
    Refused(String),
    #[error("the session's answer was malformed: {0}")]
    Malformed(#[from] serde_json::Error),
}

impl From<Failure> for Fatal {
    fn from(failure: Failure) -> Self {
        Self::Network(failure.to_string())
    }
}

/// Makes one request. With a `patience` of `None`, the wait has no limit.
pub async fn ask(
    channel: &mut Channel,
    request: Request,
    patience: Option<Duration>,
) -> Result<Answer, Failure> {
    let version = VERSION.into();
    channel.send(&Greeting { version, request });
    match tokio::time::timeout(patience.unwrap_or(Duration::MAX), channel.exchange()).await {
        Ok(Ok(answer)) => Ok(answer),
        Ok(Err(_)) => Err(Failure::HungUp),
        Err(_) => Err(Failure::Silent),
    }
}

/// The same, for an answer that comes at once, and of which a refusal is a failure.
pub async fn demand(channel: &mut Channel, request: Request) -> Result<Answer, Failure> {
    let mut answer = ask(channel, request, Some(ANSWER_TIME)).await?;
    match answer.error.take() {
        Some(cause) => Err(Failure::Refused(cause)),
        None => Ok(answer),
    }
}

pub async fn facts<T: DeserializeOwned>(
    channel: &mut Channel,
    request: Request,
) -> Result<T, Failure> {
    let answer = demand(channel, request).await?;
    Ok(serde_json::from_str(&answer.output)?)
}

/// `None` if no session of that name is running.
///
/// A call that is taken does not prove that one is: until the system has closed the socket of a session that has quit
/// or was killed, calls still join its queue, and are then hung up on.
pub async fn about(registry: &Registry, name: &SessionName) -> Result<Option<SessionFacts>, Fatal> {
    let Some(mut channel) = registry.call(name).await.map_err(Fatal::Network)? else {
        return Ok(None);
    };
    match facts(&mut channel, Request::About).await {
        Ok(facts) => Ok(Some(facts)),
        Err(Failure::HungUp) => Ok(None),
        Err(failure) => Err(failure.into()),
    }
}

/// A call to a session that has just answered. The question that tests it changes nothing, so no request is made twice.
pub async fn reach(registry: &Registry, name: &SessionName) -> Result<Option<Channel>, Fatal> {
    if about(registry, name).await?.is_none() {
        return Ok(None);
    }
    registry.call(name).await.map_err(Fatal::Network)
}

/// The same, for the session that was last typed in.
pub async fn reach_latest(registry: &Registry) -> Result<Option<(SessionName, Channel)>, Fatal> {
    for name in registry.names().map_err(Fatal::Network)? {
        if let Some(channel) = reach(registry, &name).await? {
            return Ok(Some((name, channel)));
        }
    }
    Ok(None)
}
