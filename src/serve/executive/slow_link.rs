//! The executive's end of the pipe, which can play a distant host.

use std::collections::VecDeque;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::time::{Instant, sleep_until};

/// The segments on their way, past which no more are read.
const MAX_IN_FLIGHT: usize = 256;

pub struct SlowLink {
    pipe: DuplexStream,
    pub round_trip: Duration,
    /// Counts both directions.
    pub segments: usize,
    incoming: VecDeque<(Instant, Vec<u8>)>,
    outgoing: VecDeque<(Instant, Vec<u8>)>,
}

/// Waits until the first segment is due. If it already is, the timer is left out, since that rounds up to a millisecond.
async fn due(queue: &VecDeque<(Instant, Vec<u8>)>) {
    match queue.front() {
        Some(&(time, _)) if time > Instant::now() => sleep_until(time).await,
        Some(_) => {}
        None => std::future::pending().await,
    }
}

impl SlowLink {
    pub fn new(pipe: DuplexStream) -> Self {
        Self {
            pipe,
            round_trip: Duration::ZERO,
            segments: 0,
            incoming: VecDeque::new(),
            outgoing: VecDeque::new(),
        }
    }

    pub fn send(&mut self, bytes: Vec<u8>) {
        self.segments += 1;
        self.outgoing
            .push_back((Instant::now() + self.round_trip / 2, bytes));
    }

    async fn write_next(&mut self) -> Option<()> {
        // The wait may be given up at any point, so only what has been written is removed.
        let (_, bytes) = self.outgoing.front_mut()?;
        let length = self.pipe.write(bytes).await.ok()?;
        bytes.drain(..length);
        if bytes.is_empty() {
            self.outgoing.pop_front();
        }
        Some(())
    }

    pub async fn drain(&mut self) {
        while !self.outgoing.is_empty() {
            due(&self.outgoing).await;
            if self.write_next().await.is_none() {
                return;
            }
        }
    }

    /// The next segment, or `None` once the caller has gone. Meanwhile, what was sent is delivered.
    pub async fn receive(&mut self) -> Option<Vec<u8>> {
        let mut buffer = [0; 1024];
        loop {
            let has_room = self.incoming.len() + self.outgoing.len() < MAX_IN_FLIGHT;
            tokio::select! {
                biased;
                () = due(&self.outgoing) => self.write_next().await?,
                () = due(&self.incoming) => {
                    self.segments += 1;
                    return self.incoming.pop_front().map(|(_, bytes)| bytes);
                }
                read = self.pipe.read(&mut buffer), if has_room => {
                    let length = read.ok().filter(|&length| length > 0)?;
                    let bytes = buffer[..length].to_vec();
                    self.incoming.push_back((Instant::now() + self.round_trip / 2, bytes));
                }
            }
        }
    }
}
