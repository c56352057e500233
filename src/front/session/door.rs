//! The control socket: callers who have yet to say what they want, and those who have yet to read their answer.

use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use serde::Serialize;

use crate::control::message::{Answer, Greeting, MAX_REQUEST, Request, VERSION};
use crate::control::registry::Registration;
use crate::control::{Channel, Frame};
use crate::turns::{Pace, take_turns};

/// Further callers wait in the socket's queue.
const MAX_CALLERS: usize = 256;
/// Each of these may hold a request of the largest size.
const MAX_ARRIVING: usize = 16;
/// The time that a caller has for its request, and for reading its answer.
const PATIENCE: Duration = Duration::from_secs(3);
/// Accepting fails at once, again and again, while the process has no descriptor left.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(100);

struct Caller {
    channel: Channel,
    /// `None` until the next turn's clock has been read.
    deadline: Option<Instant>,
}

#[derive(Default)]
pub struct Door {
    /// `None` if there is no socket.
    registration: Option<Registration>,
    arriving: Vec<Caller>,
    leaving: Vec<Caller>,
    /// The callers that the session itself holds.
    guests: usize,
    paused_until: Option<Instant>,
    /// Whether callers were left in the queue for want of room.
    was_full: bool,
}

/// The error is what to answer.
fn read_request(greeting: Greeting<serde_json::Value>) -> Result<Request, String> {
    if greeting.version != VERSION {
        return Err(format!(
            "the session is of version {}, and this teletip of {}; it is left running",
            VERSION, greeting.version
        ));
    }
    serde_json::from_value(greeting.request).map_err(|_| "the request was malformed".into())
}

impl Door {
    pub fn new(registration: Option<Registration>) -> Self {
        Self {
            registration,
            ..Self::default()
        }
    }

    pub fn name(&self) -> String {
        self.registration
            .as_ref()
            .map(|it| it.name.to_string())
            .unwrap_or_default()
    }

    pub fn note_typing(&mut self, now: Instant) {
        if let Some(registration) = &mut self.registration {
            registration.note_typing(now);
        }
    }

    pub fn set_guests(&mut self, guests: usize) {
        self.guests = guests;
    }

    /// Takes no more calls, and frees the name.
    pub fn lock_up(&mut self) {
        self.registration = None;
        self.arriving.clear();
        self.was_full = false;
    }

    fn has_room(&self) -> bool {
        self.arriving.len() < MAX_ARRIVING
            && self.arriving.len() + self.leaving.len() + self.guests < MAX_CALLERS
    }

    fn accept(&mut self, context: &mut Context<'_>, now: Instant) {
        self.paused_until.take_if(|time| *time <= now);
        while self.has_room()
            && self.paused_until.is_none()
            && let Some(registration) = &mut self.registration
        {
            match registration.listener.poll_accept(context) {
                Poll::Ready(Ok(stream)) => self.arriving.push(Caller {
                    channel: Channel::new(stream, MAX_REQUEST),
                    deadline: Some(now + PATIENCE),
                }),
                Poll::Ready(Err(_)) => self.paused_until = Some(now + PAUSE_AFTER_ERROR),
                Poll::Pending => break,
            }
        }
        self.was_full = !self.has_room();
    }

    /// The next request that is whole. A caller that says anything else is hung up on.
    pub fn poll_request(
        &mut self,
        context: &mut Context<'_>,
        now: Instant,
    ) -> Option<(Channel, Request)> {
        self.accept(context, now);
        let mut index = 0;
        while let Some(caller) = self.arriving.get_mut(index) {
            let Poll::Ready(frame) = caller.channel.poll_receive(context) else {
                index += 1;
                continue;
            };
            let mut channel = self.arriving.remove(index).channel;
            let Ok(Frame::Message(greeting)) = frame else {
                continue;
            };

            // One that gave up while this process was stopped has told its user that nothing was done.
            if channel.has_left(context) {
                continue;
            }
            match read_request(greeting) {
                Ok(request) => {
                    self.guests += 1;
                    return Some((channel, request));
                }
                Err(cause) => self.see_off(channel, &Answer::failing(cause)),
            }
        }
        None
    }

    /// Sends a last message, and then hangs up.
    pub fn see_off(&mut self, mut channel: Channel, message: &impl Serialize) {
        channel.send(message);
        self.leaving.push(Caller {
            channel,
            deadline: None,
        });
    }

    /// Writes the answers, and hangs up on those who have taken too long.
    pub fn advance<T>(&mut self, context: &mut Context<'_>, now: Instant) -> Pace<T> {
        self.leaving.retain_mut(|caller| {
            let before = caller.channel.backlog();
            let is_pending = caller.channel.poll_flush(context).is_pending();
            if caller.deadline.is_none() || caller.channel.backlog() < before {
                caller.deadline = Some(now + PATIENCE);
            }
            is_pending && caller.deadline > Some(now)
        });
        self.arriving.retain(|caller| caller.deadline > Some(now));

        let deadlines = self
            .arriving
            .iter()
            .chain(&self.leaving)
            .filter_map(|caller| caller.deadline);
        Pace::again_if(
            self.was_full && self.has_room(),
            deadlines.chain(self.paused_until).min(),
        )
    }

    /// Waits until the last answers have been written.
    pub async fn finish(mut self) {
        take_turns(|context| {
            let pace = self.advance(context, Instant::now());
            if self.leaving.is_empty() {
                Pace::Done(())
            } else {
                pace
            }
        })
        .await;
    }
}
