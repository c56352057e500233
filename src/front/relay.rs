//! `teletip attach`: lends this terminal to a session, which does the drawing.

use std::io::{self, Write};
use std::task::{Context, Poll};

use super::terminal::Terminal;
use super::{Exit, Fatal};
use crate::abilities::Abilities;
use crate::control::message::{Order, RECEIPT_STEP, Report};
use crate::control::{Channel, Frame};
use crate::system::tty;
use crate::turns::{Pace, take_turns};

struct Relay {
    terminal: Terminal,
    channel: Channel,
    /// The bytes shown since the last receipt.
    shown: usize,
    last_words: Vec<String>,
}

/// `channel` leads to a session that has agreed to the attaching.
pub async fn run(channel: Channel, abilities: Abilities) -> Result<Exit, Fatal> {
    let mut relay = Relay {
        terminal: Terminal::open(true, abilities)?,
        channel,
        shown: 0,
        last_words: Vec::new(),
    };
    let exit = take_turns(|context| match relay.turn(context) {
        Ok(pace) => pace.map(Ok),
        Err(fatal) => Pace::Done(Err(fatal)),
    })
    .await;

    drop(relay.terminal);
    for line in relay.last_words {
        let _ = writeln!(io::stderr(), "{line}");
    }
    exit
}

impl Relay {
    fn turn(&mut self, context: &mut Context<'_>) -> Result<Pace<Exit>, Fatal> {
        // A session that has gone is noticed below, after its last words.
        let has_room = self.channel.poll_flush(context).is_ready();
        let input = self
            .terminal
            .poll_reports(context, has_room, |report| self.channel.send(&report))?;
        let _ = self.channel.poll_flush(context);
        if matches!(input, Pace::Done(_)) {
            return Ok(input);
        }

        let Poll::Ready(frame) = self.channel.poll_receive(context) else {
            return Ok(input);
        };
        match frame.map_err(|_| Fatal::Network("the session has ended without a word".into()))? {
            Frame::Drawing(bytes) => self.show(&bytes)?,
            Frame::Message(Order::Leave { words, has_failed }) => {
                self.last_words = words;
                return Ok(Pace::Done(if has_failed {
                    Exit::ConnectionFailed
                } else {
                    Exit::Success
                }));
            }
            Frame::Message(order) => self.terminal.obey(order)?,
        }
        Ok(Pace::Again)
    }

    fn show(&mut self, bytes: &[u8]) -> io::Result<()> {
        tty::write(bytes)?;
        self.shown += bytes.len();
        if self.shown >= RECEIPT_STEP {
            self.channel
                .send(&Report::Shown(std::mem::take(&mut self.shown)));
        }
        Ok(())
    }
}
