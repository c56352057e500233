//! The third table: commands added since the first release. Each gives way to any command of the other two that
//! the same words could mean, so that no released abbreviation changes its meaning.
//! A family with the title of an earlier one is listed with it.

use super::table::Action::Run;
use super::table::Argument::{Group, None, Path, Text};
use super::table::Flag::*;
use super::table::{Definition as C, Family};
use super::{calls, files, habits, signals, view};
use crate::protocol::old::DataType;
use crate::transfer::Protocol;

#[rustfmt::skip]
pub static FAMILIES: &[Family] = &[
    Family { title: "The program", commands: &[
        C::new("RESET TERMINAL", None, Run(super::ports::reset_terminal), "Undo the modes and character sets that the host left on; the call and the text stay"),
        C::new("DETACH", None, Run(super::session::detach), "Leave a session that was attached to, with its connections and logs running").with(&[KeepsDiversion]),
        C::new("LOCK", None, Run(view::lock), "Give the host every key but the escape key, or take the bound ones back").with(&[KeepsDiversion]),
    ]},
    Family { title: "Tabs", commands: &[
        C::new("RENAME", Text("[name]"), Run(super::tabs::rename), "Name this tab; with no name, call it after its host again").with(&[KeepsDiversion]),
        C::new("GROUP", Group("name"), Run(super::groups::open), "Call every host of a group that is not connected yet, each in a tab").with(&[KeepsDiversion]),
        C::new("GRID", None, Run(view::grid), "Tile the tabs, or those of the broadcast; or show one again").with(&[NeedsFullScreen, KeepsDiversion]),
    ]},
    Family { title: "Negotiation", commands: &[
        C::new("INSPECT DATA", None, Run(view::inspect_data), "Add the text of both directions to the timeline, in hex, or take it out").with(&[KeepsDiversion]),
    ]},
    Family { title: "Signals of RFC 318", commands: &[
        C::new("SUPPRESS END-OF-LINE", None, Run(signals::suppress_end_of_line), "Send what is held, and drop the next key if it is Enter"),
        C::new("DATA TYPE ASCII", None, Run(|call| signals::data_type(call, DataType::Ascii)), "Old Telnet: go back from EBCDIC to ASCII"),
        C::new("DATA TYPE EBCDIC", None, Run(|call| signals::data_type(call, DataType::Ebcdic)), "Old Telnet: send and read EBCDIC"),
        C::new("DATA TYPE TRANSPARENT", None, Run(|call| signals::data_type(call, DataType::Transparent)), "Old Telnet: make every byte data, until the connection closes"),
    ]},
    Family { title: "Tabs", commands: &[
        C::new("SAVE", Text("name"), Run(super::save::save), "Put this tab's host in the host book, with its settings and no secret"),
    ]},
    Family { title: "Files", commands: &[
        C::new("XMODEM SEND", Path("path"), Run(|call| files::send_by(call, Protocol::Xmodem)), "Send a file by XMODEM, in blocks of 128 bytes"),
        C::new("XMODEM 1K SEND", Path("path"), Run(|call| files::send_by(call, Protocol::Xmodem1k)), "Send a file by XMODEM, in blocks of 1 KiB"),
        C::new("XMODEM RECEIVE", Path("path"), Run(files::xmodem_receive), "Take a file by XMODEM, and give it this name"),
        C::new("YMODEM SEND", Path("path"), Run(|call| files::send_by(call, Protocol::Ymodem)), "Send a file by YMODEM, with its name, size and date"),
        C::new("YMODEM RECEIVE", Path("[folder]"), Run(files::ymodem_receive), "Take the files that the host sends by YMODEM"),
    ]},
    Family { title: "Moving a call", commands: &[
        C::new("JOIN", Text("port"), Run(super::moves::join), "Connect the far ends of this tab and another to each other, and step out"),
        C::new("ACCEPT MOVE", None, Run(super::moves::accept), "Let the host move this call, as it has asked"),
        C::new("REFUSE MOVE", None, Run(super::moves::refuse), "Keep this call where it is"),
    ]},
    Family { title: "As in telnet(1), and more to send", commands: &[
        C::new("DISPLAY", Text("[key]"), Run(habits::display), "Show this tab's settings, or one of them"),
        C::new("TOGGLE CRLF", None, Run(habits::toggle_crlf), "Switch Enter between CR LF and, where keys go singly, CR NUL"),
        C::new("TOGGLE OPTIONS", None, Run(habits::toggle_options), "Show each step of the negotiation as a message, or stop"),
        C::new("SEND ESCAPE", None, Run(habits::send_escape), "Send the escape key itself"),
        C::new("SEND GETSTATUS", None, Run(signals::ask_status), "Ask for the host's view of the options, and compare it with ours"),
        C::new("LOGOUT", None, Run(habits::logout), "Ask the host to log you out and close, by DO LOGOUT"),
        C::new("DISCONNECT", None, Run(calls::close), "Close the connection, as CLOSE"),
        C::new("EXIT", None, Run(habits::exit), "Leave, as QUIT; it cannot be cut short"),
    ]},
];
