//! Four kinds of echo, felt over a slow link.

use std::time::{Duration, Instant};

use super::{Executive, HungUp};
use crate::protocol::Side::Us;
use crate::protocol::TelnetOption as O;

const ROUND_TRIP: Duration = Duration::from_millis(300);

struct Stop {
    title: &'static str,
    text: &'static str,
    options: &'static [O],
    predicts: bool,
}

const REMOTE: &[O] = &[O::ECHO, O::SGA];
const STOPS: [Stop; 4] = [
    Stop {
        title: "Remote echo",
        text: "Each key goes to the host and back before you see it.",
        options: REMOTE,
        predicts: false,
    },
    Stop {
        title: "Local echo",
        text: "teletip shows your keys and sends the line. It is quick, but the host cannot react to a key.",
        options: &[],
        predicts: false,
    },
    Stop {
        title: "Predicted echo",
        text: "Remote echo again. Once the host has echoed one key, teletip shows the next ones at once, underlined \
               until they come back. It works with any host.",
        options: REMOTE,
        predicts: true,
    },
    Stop {
        title: "RCTE",
        text: "The ARPANET's own cure: the host says which keys it must see, and teletip echoes and holds the rest.",
        options: &[O::SGA, O::RCTE],
        predicts: false,
    },
];

impl Executive {
    pub(super) async fn tour(&mut self) -> Result<(), HungUp> {
        self.say(&format!(
            "The link now has a round trip of {} ms. Ctrl-C ends the tour.",
            ROUND_TRIP.as_millis()
        ));
        self.flush();
        self.link.round_trip = ROUND_TRIP;

        for (stop, number) in STOPS.iter().zip(1..) {
            self.arrange(stop.options, stop.predicts).await?;
            self.heading(&format!("{number} of {}: {}", STOPS.len(), stop.title));
            self.say(stop.text);
            let is_refused = |option| stop.options.contains(&option) && !self.is_on(option);
            if is_refused(O::ECHO) || is_refused(O::RCTE) {
                self.say("Your echo setting refuses this; SET echo auto allows it.");
            }
            self.say("Type a sentence, then Enter.");

            // The prompt's own segment is not part of the typing.
            let before = self.link.segments + 1;
            let Some(line) = self.ask(">").await? else {
                break;
            };
            let keys = line.chars().count() + 1;
            let segments = self.link.segments.saturating_sub(before) + 1;
            self.say(&format!("Keys: {keys}. Segments: {segments}."));
        }

        self.link.round_trip = Duration::ZERO;
        self.arrange(REMOTE, true).await?;
        self.print("\r\n");
        self.say("The tour is over, and the link is fast again.");
        Ok(())
    }

    /// Turns on just these options, and waits for the answers.
    async fn arrange(&mut self, options: &[O], predicts: bool) -> Result<(), HungUp> {
        self.desk.prediction_paused.set(!predicts);
        let all = [O::RCTE, O::ECHO, O::SGA];
        for option in all {
            self.conversation
                .telnet
                .request(Us, option, options.contains(&option), Instant::now());
        }
        self.await_answers(|executive| executive.conversation.telnet.poll_timeout().is_none())
            .await
    }
}
