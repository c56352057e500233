//! The second table: tabs, the inspector, files, and telnet(1)'s habits.

use super::table::Action::{Negotiate, Run, Send, Set};
use super::table::Argument::{self, Group, Host, None, Path, Tab, Text};
use super::table::Flag::*;
use super::table::{Definition as C, Family};
use super::{calls, files, help, modes, signals, tabs, view};
use crate::config::settings::Choice;
use crate::config::values::SendWhen;
use crate::protocol::Command::*;
use crate::protocol::Verb;

#[rustfmt::skip]
pub static FAMILIES: &[Family] = &[
    Family { title: "Tabs", commands: &[
        C::new("TAB OPEN", Host("[host]"), Run(calls::tab_open), "Connect in a new tab; with no host, pick a tab, a group or a host").with(&[KeepsDiversion]),
        C::new("TAB CLOSE", None, Run(tabs::tab_close), "Close the tab and its connection").with(&[KeepsDiversion]),
        C::new("TAB NEXT", None, Run(tabs::tab_next), "Go to the tab on the right").with(&[KeepsDiversion]),
        C::new("TAB PREVIOUS", None, Run(tabs::tab_previous), "Go to the tab on the left").with(&[KeepsDiversion]),
        C::new("TAB", Tab, Run(tabs::tab), "Go to the tab with this name, or this octal port number").with(&[KeepsDiversion]),
        C::new("TAB INDEX", Text("n"), Run(tabs::tab_at), "Go to the tab with this number in the tab bar").with(&[KeepsDiversion]),
        C::new("TAB EMPTY", None, Run(tabs::tab_empty), "Open a tab with no connection").with(&[KeepsDiversion]),
        C::new("SPLIT", None, Run(view::split), "Show two tabs side by side, or one again").with(&[NeedsFullScreen, KeepsDiversion]),
        C::new("ZOOM", None, Run(view::zoom), "Give the host the whole terminal, or take it back").with(&[NeedsFullScreen, KeepsDiversion]),
        C::new("BROADCAST", Group("[on, off or group]"), Run(super::groups::broadcast), "Type into every open tab, or into a group's only, or stop"),
        C::new("RECONNECT", None, Run(calls::reconnect), "Call this tab's host again"),
        C::new("LISTEN", Text("[address:]port"), Run(calls::listen), "Take calls on this port; loopback unless an address is named"),
    ]},
    Family { title: "Negotiation", commands: &[
        C::new("INSPECT", None, Run(view::inspect), "Show or hide the live option table and timeline").with(&[KeepsDiversion]),
        C::new("INSPECT OPTIONS", None, Run(view::inspect_options), "Move into the inspector, to explain and change options").with(&[NeedsFullScreen, KeepsDiversion]),
        C::new("DO", Argument::Option, Negotiate(Verb::Do), "Ask the host to perform an option"),
        C::new("DONT", Argument::Option, Negotiate(Verb::Dont), "Tell the host to stop an option"),
        C::new("WILL", Argument::Option, Negotiate(Verb::Will), "Offer to perform an option"),
        C::new("WONT", Argument::Option, Negotiate(Verb::Wont), "Stop performing an option"),
        C::new("STATUS", None, Run(signals::status), "Compare the host's view of the options with ours"),
        C::new("TOGGLE ECHO", None, Run(modes::toggle_echo), "Switch between local and remote echo"),
        C::new("TOGGLE TRANSMIT", None, Run(modes::toggle_transmit), "Switch between sending keys and sending lines"),
    ]},
    Family { title: "Text", commands: &[
        C::new("SCROLL UP", None, Run(view::scroll_up), "Go back a page").with(&[NeedsFullScreen, KeepsDiversion]),
        C::new("SCROLL DOWN", None, Run(view::scroll_down), "Go forward a page").with(&[NeedsFullScreen, KeepsDiversion]),
        C::new("FIND", Text("[regex]"), Run(view::find), "Search the scrollback; a pattern in lower case matches any case").with(&[NeedsFullScreen]),
        C::new("COPY", None, Run(view::copy), "Select text with the keyboard, and copy it").with(&[NeedsFullScreen]),
        C::new("MESSAGES", None, Run(help::messages), "Show all past messages"),
    ]},
    Family { title: "Files", commands: &[
        C::new("LOG", Path("file or OFF"), Run(files::log), "Append this tab's text to a file"),
        C::new("RECORD", Path("file or OFF"), Run(files::record), "Record this tab as an asciicast"),
        C::new("SEND FILE", Path("path"), Run(files::send_file), "Type a file's text, paced as a paste is"),
        C::new("UPLOAD", Path("path"), Run(files::upload), "Send a file by ZMODEM"),
        C::new("DOWNLOAD", Path("[folder]"), Run(files::download), "Take the files that the host offers by ZMODEM"),
        C::new("TAPE", Path("file or OFF"), Run(files::mount), "Mount a SIMH .tap image on port 77, read-only"),
        C::new("TAPE WRITE", Path("file"), Run(files::mount_for_writing), "Mount an image for writing; a new one is created"),
    ]},
    Family { title: "The program", commands: &[
        C::new("SET", Argument::Setting, Run(modes::set), "Change a setting of this tab; with no value, show it"),
        C::new("THEME", Argument::Theme, Run(view::theme), "Change the colours"),
        C::new("HELP|?", Text("[word]"), Run(help::help), "List the commands and keys, or those about a word"),
        C::new("PROMPT", Text("[text]"), Run(view::prompt), "Open the command line with this text; for key bindings"),
        C::new("Z", None, Run(view::suspend), "Suspend teletip; fg resumes it"),
        C::new("QUIT", None, Run(super::session::quit), "Close everything and exit; cut short, it asks before it ends several connections or a transfer"),
    ]},
    Family { title: "As in telnet(1), and more to send", commands: &[
        C::new("SEND BYTES", Text("hex"), Run(signals::bytes), "Send these bytes as data"),
        C::new("SERIAL BREAK", None, Run(signals::serial_break), "Hold a COM-PORT line in break for 0.4 s"),
        C::new("SEND NOP", None, Send(Nop), "A command that does nothing, to test the line or keep it alive"),
        C::new("SEND GA", None, Send(GoAhead), "Go ahead: tell a half-duplex host that it may send"),
        C::new("SEND EOF", None, Send(EndOfFile), "Tell the host's program that its input has ended"),
        C::new("SEND EOR", None, Send(EndOfRecord), "Mark the end of a record, for a host that reads whole ones"),
        C::new("SEND SUSP", None, Send(Suspend), "Suspend the host's program"),
        C::new("SEND BRK", None, Send(Break), "The Break key, as SEND BREAK"),
        C::new("SEND SYNCH", None, Send(DataMark), "Have the host drop input that it has not read, as SEND SYNC"),
        C::new("SEND IP", None, Send(InterruptProcess), "Interrupt the host's program, as SEND INTERRUPT PROCESS"),
        C::new("SEND AO", None, Send(AbortOutput), "Drop the output that is on its way, as SEND ABORT OUTPUT"),
        C::new("SEND AYT", None, Send(AreYouThere), "Ask the host for a sign of life, as SEND ARE YOU THERE"),
        C::new("SEND EC", None, Send(EraseCharacter), "Erase the last character, as SEND ERASE CHARACTER"),
        C::new("SEND EL", None, Send(EraseLine), "Erase the line, as SEND ERASE LINE"),
        C::new("MODE CHARACTER", None, Set(Choice::Transmit(SendWhen::Character)), "Send each key at once, as TRANSMIT CHARACTER"),
        C::new("MODE LINE", None, Set(Choice::Transmit(SendWhen::Line)), "Edit a line here and send it at Enter, as TRANSMIT LINE"),
    ]},
];
