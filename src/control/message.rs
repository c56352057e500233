//! What a session and its callers say to each other. It is private: both ends must be of one version.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::abilities::Abilities;
use crate::colour::{Depth, Shade};
use crate::input::Input;
use crate::system::clipboard::Reached;

/// The number after the slash goes up with any change to this file.
pub const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), "/2");
/// The text of one `ctl send`.
pub const MAX_TEXT: usize = 1 << 20;
/// JSON may spell a byte of that text in six.
pub const MAX_REQUEST: usize = 8 * MAX_TEXT;
/// A terminal says how far it has got each time that it has shown this many bytes.
pub const RECEIPT_STEP: usize = 2048;

/// A caller's first message. It and [`Answer`] keep their form in every version, so that a difference can be told.
#[derive(Debug, Serialize, Deserialize)]
pub struct Greeting<R> {
    pub version: String,
    pub request: R,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Answer {
    pub output: String,
    pub error: Option<String>,
    /// After `open`, whether anybody can see the tab.
    #[serde(default)]
    pub audience: Audience,
}

impl Answer {
    pub fn saying(output: String) -> Self {
        Self {
            output,
            ..Self::default()
        }
    }

    pub fn failing(cause: String) -> Self {
        Self {
            error: Some(cause),
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Audience {
    #[default]
    Present,
    /// No terminal is attached, and this caller should bring one.
    Wanted,
    /// Another caller has just been told to.
    Expected,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    /// A [`SessionFacts`], as JSON.
    About,
    /// A [`TabFacts`] for each tab, as JSON.
    List,
    Open(Opening),
    Attach(Glass, Opening),
    Script {
        tab: String,
        verb: Verb,
        timeout: Duration,
    },
}

/// Tabs to open, or to go to.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Opening {
    /// Each as OPEN would be given it.
    pub hosts: Vec<String>,
    pub groups: Vec<String>,
    pub name: Option<String>,
    /// Each a key and a value.
    pub settings: Vec<(String, String)>,
}

/// The terminal that attaches.
#[derive(Debug, Serialize, Deserialize)]
pub struct Glass {
    pub columns: u16,
    pub rows: u16,
    pub abilities: Abilities,
    /// The user's word, if it was given on the command line.
    pub colors: Option<Depth>,
    pub joins_esc: bool,
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Verb {
    Screen {
        has_scrollback: bool,
    },
    Send {
        text: String,
        expect: Option<String>,
    },
    Wait {
        pattern: String,
    },
    Command {
        line: String,
    },
}

#[derive(Debug, Serialize, Deserialize)]
pub struct SessionFacts {
    pub name: String,
    pub pid: u32,
    pub tabs: usize,
    pub terminals: usize,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct TabFacts {
    /// The port's number, with its octal digits read as decimal ones, so that it prints as it is typed.
    pub tab: u16,
    pub name: String,
    pub address: Option<String>,
    pub state: String,
    pub echo: String,
    pub transmit: String,
    /// Those that are on: `WILL NAWS` for one that we perform, and `DO ECHO` for one that the host does.
    pub options: Vec<String>,
}

/// What a terminal reports beyond the usual keys, and the colour of its cursor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Manner {
    pub mouse: bool,
    pub application_keypad: bool,
    pub cursor: Option<Shade>,
}

/// What a terminal is to do, besides showing what is drawn.
#[derive(Debug, Serialize, Deserialize)]
pub enum Order {
    Adopt(Manner),
    Ring,
    /// Tell the desktop.
    Notify {
        tab: String,
        text: String,
    },
    Copy(String),
    Suspend,
    /// Only for an attached one: print these lines and exit.
    Leave {
        words: Vec<String>,
        has_failed: bool,
    },
}

/// What a terminal has to tell.
#[derive(Debug, Serialize, Deserialize)]
pub enum Report {
    Input(Input),
    Copied {
        characters: usize,
        reached: Reached,
    },
    /// Only from an attached one: it has shown this many more bytes.
    Shown(usize),
}
