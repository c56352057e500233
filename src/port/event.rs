//! What a port tells its owner, in the order in which it happened.

use super::call::{Dial, Listen};
use super::output::ZmodemOffer;
use super::wire::Parting;
use super::wire::timeline::Step;
use crate::config::rules::Answer;
use crate::notice::Notice;
use crate::size::WindowSize;

#[derive(Clone, Debug)]
pub enum PortEvent {
    Notice(Notice),
    Request(Request),
    Text(ShownText),
    Bell,
    /// A step was added to the timeline. This copy is not abridged.
    Step(Step),
    /// A call that we made has got through.
    Reached,
    /// The tap has begun to show a call here.
    Tapped,
    /// A line that came after Old Telnet's octal 207.
    HostCommand(String),
    /// A trigger's command, just as the user wrote it.
    TriggerCommand(String),
    /// A trigger's words for the desktop. They may be the host's.
    Alert(String),
    Zmodem(ZmodemOffer),
    Trouble(Trouble),
}

/// What the port needs done in the world.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    /// Make the call, take one, or both, of which the first wins.
    Connect(Option<Dial>, Option<Listen>),
    ConnectExecutive,
    /// Close, once the host has been sent what is left.
    HangUp(Parting),
    FetchAnswer(Answer),
    /// The `log` setting, or the host in it, may have changed.
    ReopenLog,
    /// Stop the file transfer or SEND FILE.
    CancelTransfer,
}

/// Text that has entered RECEIVED, with what a reader needs in order to lay it out alike.
#[derive(Clone, Debug)]
pub struct ShownText {
    pub text: String,
    pub size: WindowSize,
    pub implicit_cr: bool,
}

/// What makes a script fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    /// A file did not arrive by XMODEM, YMODEM or ZMODEM.
    TransferFailed,
    LoginStalled,
    LoginRefused,
    DataLost,
}
