//! Drives a state machine that polls its own sockets, a bounded turn at a time.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};
use std::time::Instant;

use tokio::task::{unconstrained, yield_now};
use tokio::time::Sleep;

/// What a turn asks for next.
pub enum Pace<T> {
    /// Another turn, once other tasks and the sockets have been looked at.
    Again,
    /// Sleep until something that was polled is ready, or until this time.
    Wait(Option<Instant>),
    Done(T),
}

impl<T> Pace<T> {
    pub fn again_if(is_busy: bool, time: Option<Instant>) -> Self {
        if is_busy {
            Self::Again
        } else {
            Self::Wait(time)
        }
    }

    /// The more pressing of the two.
    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (done @ Self::Done(_), _) | (_, done @ Self::Done(_)) => done,
            (Self::Wait(one), Self::Wait(other)) => Self::Wait(one.into_iter().chain(other).min()),
            _ => Self::Again,
        }
    }

    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Pace<U> {
        match self {
            Self::Again => Pace::Again,
            Self::Wait(time) => Pace::Wait(time),
            Self::Done(result) => Pace::Done(change(result)),
        }
    }
}

pub async fn take_turns<T>(mut turn: impl FnMut(&mut Context<'_>) -> Pace<T>) -> T {
    let (mut timer, mut has_put_off) = (pin!(None), false);
    loop {
        let until_again = poll_fn(|context| match turn(context) {
            Pace::Done(result) => Poll::Ready(Some(result)),
            Pace::Again => Poll::Ready(None),
            Pace::Wait(time) => {
                let time = time.map(tokio::time::Instant::from_std);
                if timer
                    .as_ref()
                    .as_pin_ref()
                    .map(|timer: Pin<&Sleep>| timer.deadline())
                    != time
                {
                    // Setting a timer costs a system call. An answer that is here already should not wait for that.
                    has_put_off = !has_put_off;
                    if has_put_off {
                        return Poll::Ready(None);
                    }
                    timer.set(time.map(tokio::time::sleep_until));
                }
                timer
                    .as_mut()
                    .as_pin_mut()
                    .map_or(Poll::Pending, |timer| timer.poll(context).map(|()| None))
            }
        });
        // A turn bounds its own work. tokio's budget would starve the last of many tabs.
        match unconstrained(until_again).await {
            Some(result) => return result,
            None => yield_now().await,
        }
    }
}
