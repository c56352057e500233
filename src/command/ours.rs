//! The second table: tabs, the inspector, files, and telnet(1)'s habits.

use super::Action::{Negotiate, Run, Send, Set};
use super::Argument::{self, Host, None, Path, Text};
use super::{Definition as C, Family, calls, files, help, modes, signals, view};
use crate::config::settings::Setting;
use crate::protocol::Command::*;
use crate::protocol::Verb;

#[rustfmt::skip]
pub static FAMILIES: &[Family] = &[
    Family { title: "Tabs", commands: &[
        C::new("TAB OPEN", Host("[host]"), Run(calls::tab_open), "Connect in a new tab; with no host, pick one"),
        C::new("TAB CLOSE", None, Run(view::tab_close), "Close the tab and its connection"),
        C::new("TAB NEXT", None, Run(view::tab_next), "Go to the tab on the right"),
        C::new("TAB PREVIOUS", None, Run(view::tab_previous), "Go to the tab on the left"),
        C::new("TAB", Text("port"), Run(view::tab_numbered), "Go to the tab with this octal number"),
        C::new("TAB INDEX", Text("n"), Run(view::tab_at), "Go to the nth tab from the left"),
        C::new("TAB EMPTY", None, Run(view::tab_empty), "Open a tab with no connection"),
        C::new("SPLIT", None, Run(view::split), "Show two tabs side by side, or one again"),
        C::new("ZOOM", None, Run(view::zoom), "Give the host the whole terminal, or take it back"),
        C::new("BROADCAST", Text("[on or off]"), Run(view::broadcast), "Type into every open tab, or stop"),
        C::new("RECONNECT", None, Run(calls::reconnect), "Call this tab's host again"),
        C::new("LISTEN", Text("[address:]port"), Run(calls::listen), "Take calls on this port; loopback unless an address is named"),
    ]},
    Family { title: "Negotiation", commands: &[
        C::new("INSPECT", None, Run(view::inspect), "Show or hide the live option table and timeline"),
        C::new("INSPECT OPTIONS", None, Run(view::inspect_options), "Move into the inspector, to explain and change options"),
        C::new("DO", Argument::Option, Negotiate(Verb::Do), "Ask the host to perform an option"),
        C::new("DONT", Argument::Option, Negotiate(Verb::Dont), "Tell the host to stop an option"),
        C::new("WILL", Argument::Option, Negotiate(Verb::Will), "Offer to perform an option"),
        C::new("WONT", Argument::Option, Negotiate(Verb::Wont), "Stop performing an option"),
        C::new("STATUS", None, Run(signals::status), "Compare the host's view of the options with ours"),
        C::new("TOGGLE ECHO", None, Run(modes::toggle_echo), "Switch between local and remote echo"),
        C::new("TOGGLE TRANSMIT", None, Run(modes::toggle_transmit), "Switch between sending keys and sending lines"),
    ]},
    Family { title: "Text", commands: &[
        C::new("SCROLL UP", None, Run(view::scroll_up), "Go back a page"),
        C::new("SCROLL DOWN", None, Run(view::scroll_down), "Go forward a page"),
        C::new("FIND", Text("[regex]"), Run(view::find), "Search the scrollback; a pattern in lower case matches any case"),
        C::new("COPY", None, Run(view::copy), "Select text with the keyboard, and copy it"),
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
        C::new("QUIT", None, Run(view::quit), "Close everything and exit; cut short, it asks before it ends several connections or a transfer"),
    ]},
    Family { title: "More to send, and telnet(1)'s spellings", commands: &[
        C::new("SEND BYTES", Text("hex"), Run(signals::bytes), "Send these bytes as data"),
        C::new("SERIAL BREAK", None, Run(signals::serial_break), "Hold a COM-PORT line in break for 0.4 s"),
        C::new("SEND NOP", None, Send(Nop), "No operation"),
        C::new("SEND GA", None, Send(GoAhead), "Go ahead"),
        C::new("SEND EOF", None, Send(EndOfFile), "End of file"),
        C::new("SEND EOR", None, Send(EndOfRecord), "End of record"),
        C::new("SEND SUSP", None, Send(Suspend), "Suspend the host's program"),
        C::new("SEND BRK", None, Send(Break), "SEND BREAK"),
        C::new("SEND SYNCH", None, Send(DataMark), "SEND SYNC"),
        C::new("SEND IP", None, Send(InterruptProcess), "SEND INTERRUPT PROCESS"),
        C::new("SEND AO", None, Send(AbortOutput), "SEND ABORT OUTPUT"),
        C::new("SEND AYT", None, Send(AreYouThere), "SEND ARE YOU THERE"),
        C::new("SEND EC", None, Send(EraseCharacter), "SEND ERASE CHARACTER"),
        C::new("SEND EL", None, Send(EraseLine), "SEND ERASE LINE"),
        C::new("MODE CHARACTER", None, Set(Setting::Transmit, "char"), "TRANSMIT CHARACTER"),
        C::new("MODE LINE", None, Set(Setting::Transmit, "line"), "TRANSMIT LINE"),
    ]},
];
