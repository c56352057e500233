//! A lesson in which this host breaks Telnet's rules, and the inspector says how.

use std::time::Duration;

use super::{Executive, HungUp};
use crate::protocol::options::SEND;
use crate::protocol::{Command, IAC, SB, SE, TelnetOption, Verb};

/// No RFC assigns it, so it is refused.
const UNASSIGNED: u8 = 99;
const REPEATS: usize = 1000;
/// A little longer than a client waits before it names the fault.
const SWALLOWING: Duration = Duration::from_millis(3500);

impl Executive {
    pub(super) async fn faults(&mut self) -> Result<(), HungUp> {
        self.say("I will break three of Telnet's rules. Watch the timeline, which INSPECT opens. Ctrl-C ends this.");

        if !self
            .announce(
                "1 of 3: Out of turn",
                "I will ask for your terminal's speed, with no agreement that I may.",
            )
            .await?
        {
            return Ok(());
        }
        self.misbehave(vec![IAC, SB, TelnetOption::TSPEED.0, SEND, IAC, SE]);
        self.say("teletip ignored it, and marked it.");

        if !self
            .announce(
                "2 of 3: A loop",
                &format!(
                    "I will ask for option {UNASSIGNED} {REPEATS} times, whatever you answer."
                ),
            )
            .await?
        {
            return Ok(());
        }
        self.misbehave([IAC, Verb::Do as u8, UNASSIGNED].repeat(REPEATS));
        self.say("teletip refused, named the loop, and stopped answering. × counts the repeats.");

        if !self
            .announce(
                "3 of 3: No end",
                "I will start a subnegotiation and not end it. My text will vanish for 3 s.",
            )
            .await?
        {
            return Ok(());
        }
        self.misbehave(
            [
                &[IAC, SB, TelnetOption::TTYPE.0][..],
                b"Welcome!\r\nlogin: ",
            ]
            .concat(),
        );
        self.link.drain().await;
        tokio::time::sleep(SWALLOWING).await;

        // Any command cuts a subnegotiation short.
        self.conversation.telnet.send_command(Command::Nop);
        self.say("My login prompt was swallowed, and a message said why. The lesson is over. INSPECT DATA shows text too, in hex.");
        Ok(())
    }

    /// Returns whether the caller wants to go on.
    async fn announce(&mut self, title: &str, text: &str) -> Result<bool, HungUp> {
        self.heading(title);
        self.say(text);
        Ok(self.ask("Press Enter:").await?.is_some())
    }

    /// Sends past the Telnet core, which would not break a rule.
    fn misbehave(&mut self, bytes: Vec<u8>) {
        self.flush();
        self.link.send(bytes);
    }
}
