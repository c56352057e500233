//! The connection and the clock, which the tests replace.

use std::future::poll_fn;
use std::task::Poll;
use std::time::Instant;

use tokio::time::timeout_at;

use crate::net::{self, Asker, Link};
use crate::notice::{Notice, Word};
use crate::port::Dial;
use crate::protocol::Transmit;

pub enum Arrival {
    Bytes(Vec<u8>),
    Silence,
    Closed,
}

/// Each wait ends at its `deadline`.
pub trait Carrier {
    fn now(&self) -> Instant;

    /// Ends the last call first.
    async fn call(&mut self, deadline: Instant) -> Result<(), Notice>;

    async fn send(&mut self, bytes: Vec<u8>, deadline: Instant);

    async fn receive(&mut self, deadline: Instant) -> Arrival;
}

pub struct Network {
    dial: Dial,
    link: Option<Link>,
}

impl Network {
    pub fn new(dial: Dial) -> Self {
        Self { dial, link: None }
    }
}

impl Carrier for Network {
    fn now(&self) -> Instant {
        Instant::now()
    }

    async fn call(&mut self, deadline: Instant) -> Result<(), Notice> {
        self.link = None;

        let call = net::dial(self.dial.clone(), Asker::nobody());
        let Ok(link) = timeout_at(deadline.into(), call).await else {
            let address = &self.dial.address;
            let text = format!("{address} gave no answer in time; check that it is up");
            return Err(Word::HostNotResponding.saying(text));
        };
        self.link = Some(link?);
        Ok(())
    }

    async fn send(&mut self, bytes: Vec<u8>, deadline: Instant) {
        let Some(link) = &mut self.link else { return };
        let mut next = Some(Transmit {
            bytes,
            urgent: false,
        });

        let sending = poll_fn(|context| {
            while link.send(context, || next.take()) {}
            if link.is_flushed() {
                Poll::Ready(())
            } else {
                Poll::Pending
            }
        });
        let _ = timeout_at(deadline.into(), sending).await;
    }

    async fn receive(&mut self, deadline: Instant) -> Arrival {
        let Some(link) = &mut self.link else {
            return Arrival::Closed;
        };

        let mut buffer = [0; 4096];
        let reading = poll_fn(|context| link.poll_read(context, &mut buffer));
        match timeout_at(deadline.into(), reading).await {
            Ok(Ok(read)) if read.length > 0 => Arrival::Bytes(buffer[..read.length].into()),
            Ok(_) => Arrival::Closed,
            Err(_) => Arrival::Silence,
        }
    }
}
