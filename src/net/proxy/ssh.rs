//! OpenSSH's command line, and how to read its log.

use super::program::Launch;
use crate::config::proxy::Proxy;
use crate::config::values::Family;
use crate::notice::Word;
use crate::port::Dial;

pub fn launch(proxy: &Proxy, dial: &Dial) -> Launch {
    let family = match dial.family {
        Family::Any => None,
        Family::V4 => Some("AddressFamily=inet".into()),
        Family::V6 => Some("AddressFamily=inet6".into()),
    };
    let options = [
        // Only its log tells that a silent host has answered. -vv would also reach the ssh of a ProxyJump.
        ("-o", Some("LogLevel=DEBUG2".into())),
        ("-o", family),
        ("-b", dial.bind.map(|local| local.to_string())),
        ("-l", proxy.address.user.clone()),
        ("-p", proxy.address.port.map(|port| port.to_string())),
        ("-W", Some(super::target(dial))),
    ];

    let mut words = vec!["ssh".to_owned()];
    for (flag, value) in options {
        if let Some(value) = value {
            words.extend([flag.into(), value]);
        }
    }
    words.extend(["--".into(), proxy.address.host.clone()]);
    Launch {
        words,
        tells_when_through: true,
    }
}

/// The second form is that of a shared connection (ControlMaster).
pub fn says_through(line: &str) -> bool {
    line.starts_with("debug")
        && (line.contains(": open confirm") || line.contains("master session id"))
}

/// Whether a line is one that only our LogLevel has brought out, or a rule around a warning.
pub fn is_chatter(line: &str) -> bool {
    let starts = [
        "debug1:",
        "debug2:",
        "debug3:",
        "Authenticated ",
        "Transferred:",
        "Bytes per second",
        "@@@",
    ];
    starts.iter().any(|start| line.starts_with(start))
}

/// CANT is for what trying again would not cure.
pub fn word_for(complaint: &str) -> Word {
    let has = |words| complaint.contains(words);
    if has("Permission denied (")
        || has("Host key verification failed")
        || has("Too many authentication")
    {
        Word::Cant
    } else if has("Connection refused") {
        Word::Refused
    } else {
        Word::NetTrouble
    }
}
