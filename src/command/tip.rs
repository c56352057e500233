//! The first table: the commands of the TIP User's Guide and of Rubin's user TELNET.

use super::table::Action::{Read, Run, Send, Set};
use super::table::Argument::{Host, None, Text};
use super::table::Flag::*;
use super::table::{Definition as C, Family};
use super::{calls, files, modes, ports, signals};
use crate::config::settings::Choice;
use crate::config::values::{Binary, DeviceCode, Echo, Enter, Intercept, Protocol, SendWhen};
use crate::protocol::Command::*;

#[rustfmt::skip]
pub static FAMILIES: &[Family] = &[
    Family { title: "Connections", commands: &[
        C::new("OPEN|LOGIN", Host("host"), Run(calls::open), "Connect this tab to a host, a host book name or a number").with(&[Dials]),
        C::new("CLOSE", None, Run(calls::close), "Close the connection, or abort the attempt"),
        C::new("FLUSH", None, Run(ports::flush), "Drop typed text that has not been sent"),
        C::new("RESET", None, Run(ports::reset), "Close, restore this port's settings and end its captures"),
        C::new("RESET NCP", None, Run(calls::reset_ncp), "Close every connection to this tab's host"),
        C::new("NETWORK-VIRTUAL-TIP-EXECUTIVE", None, Run(calls::executive), "Connect to the built-in host: news, host status, a tour"),
    ]},
    Family { title: "Echo and transmit", commands: &[
        C::new("ECHO LOCAL|ECHO ALL", None, Set(Choice::Echo(Echo::Local)), "Show what you type here, at once"),
        C::new("ECHO REMOTE|ECHO NONE", None, Set(Choice::Echo(Echo::Remote)), "Ask the host to show what you type"),
        C::new("ECHO HALFDUPLEX|ECHO HALF DUPLEX", None, Set(Choice::Echo(Echo::Half)), "Echo nowhere, and take turns by GA"),
        C::new("ECHO REMOTE CONTROLLED", None, Set(Choice::Echo(Echo::Controlled)), "Echo here as the host directs (RCTE)"),
        C::new("TRANSMIT CHARACTER", None, Set(Choice::Transmit(SendWhen::Character)), "Send each key at once"),
        C::new("TRANSMIT LINE", None, Set(Choice::Transmit(SendWhen::Line)), "Edit a line here; send at Enter or a control key"),
        C::new("TRANSMIT ON LINEFEED", None, Set(Choice::Transmit(SendWhen::Linefeed)), "Edit a line here; send only at Enter"),
        C::new("TRANSMIT ON MESSAGE-END", None, Set(Choice::Transmit(SendWhen::Message)), "Hold keys until Ctrl-S"),
        C::new("TRANSMIT EVERY", Text("n"), Read(modes::transmit_every), "Send after every n keys, below 256, and at a line end"),
        C::new("TRANSMIT NOW", None, Run(modes::transmit_now), "Send what is held, with no line end"),
        C::new("INSERT LINEFEED", None, Set(Choice::Enter(Enter::CrLf)), "Enter sends CR LF"),
        C::new("CLEAR INSERT LINEFEED", None, Set(Choice::Enter(Enter::CrNul)), "Enter sends CR NUL"),
        C::new("INTERCEPT", Text("n"), Run(modes::intercept), "Start commands with the character of decimal code n").with(&[JudgesItsArgument]),
        C::new("INTERCEPT ESC", None, Set(Choice::Intercept(Intercept(Some('@')))), "Start commands with @"),
        C::new("INTERCEPT NONE", None, Set(Choice::Intercept(Intercept(Option::None))), "Start commands with the escape key only"),
    ]},
    Family { title: "Signals", commands: &[
        C::new("SEND BREAK", None, Send(Break), "The Break key, as for a router's boot monitor"),
        C::new("SEND SYNC", None, Send(DataMark), "A Synch: the host drops input that it has not read"),
        C::new("SEND INTERRUPT PROCESS", None, Send(InterruptProcess), "Interrupt the host's program"),
        C::new("SEND ABORT OUTPUT", None, Send(AbortOutput), "Drop the output that is on its way"),
        C::new("SEND ARE YOU THERE", None, Send(AreYouThere), "Ask the host for a sign of life"),
        C::new("SEND ERASE CHARACTER", None, Send(EraseCharacter), "Have the host erase the last character"),
        C::new("SEND ERASE LINE", None, Send(EraseLine), "Have the host erase the line"),
        C::new("SEND COMMAND", None, Run(signals::tip_command), "Old Telnet: the far TIP runs the line that you type next"),
    ]},
    Family { title: "Protocol", commands: &[
        C::new("BINARY INPUT START", None, Set(Choice::BinaryInput(Binary::Raw)), "Send all eight bits of each key as typed, @ included"),
        C::new("BINARY INPUT END", None, Set(Choice::BinaryInput(Binary::REFUSED)), "Stop sending in BINARY, and refuse to"),
        C::new("BINARY OUTPUT START", None, Set(Choice::BinaryOutput(Binary::Raw)), "Ask the host to send eight-bit data untranslated"),
        C::new("BINARY OUTPUT END", None, Set(Choice::BinaryOutput(Binary::REFUSED)), "Stop receiving in BINARY, and refuse to"),
        C::new("OLD TELNET", None, Set(Choice::Protocol(Protocol::Old)), "Speak 1972's Telnet of one-byte signals (RFC 318)"),
        C::new("NEW TELNET", None, Set(Choice::Protocol(Protocol::New)), "Speak today's Telnet (RFC 854)"),
    ]},
    Family { title: "Calls by hand", commands: &[
        C::new("HOST", Host("host"), Run(calls::host), "Set the host to call and to take a call from"),
        C::new("SEND TO HOST", Host("host"), Run(calls::send_to_host), "Set the host to call"),
        C::new("RECEIVE FROM HOST", Host("host"), Run(calls::receive_from_host), "Set the host to take a call from"),
        C::new("SEND TO SOCKET", Text("octal"), Run(calls::send_to_socket), "Set the TCP port to call"),
        C::new("RECEIVE FROM SOCKET", Text("octal"), Run(calls::receive_from_socket), "Set the TCP port to listen on"),
        C::new("SEND TO WILD", None, Run(calls::send_to_wild), "Answer on whatever port the caller uses"),
        C::new("RECEIVE FROM WILD", None, Run(calls::receive_from_wild), "Listen on any free port"),
        C::new("PROTOCOL TO TRANSMIT", None, Run(calls::transmit), "Call the host and socket that are set"),
        C::new("PROTOCOL TO RECEIVE", None, Run(calls::receive), "Wait for a call from the host that is set"),
        C::new("PROTOCOL BOTH", None, Run(calls::both), "Call and wait for a call; the first wins"),
        C::new("INITIAL CONNECTION PROTOCOL", None, Run(calls::initial_connection), "Call HOST at the receive socket, else at port 23"),
        C::new("SET DEVICE WILD", None, Run(calls::set_wild), "Take calls, for terminal-to-terminal talk"),
        C::new("CLEAR DEVICE WILD", None, Run(calls::clear_wild), "Stop taking calls"),
    ]},
    Family { title: "Ports and devices", commands: &[
        C::new("DIVERT OUTPUT", None, Run(ports::divert), "After a port number: show this tab's text there, until the next command").with(&[NeedsPortNumber]),
        C::new("GIVE BACK", None, Run(ports::give_back), "After a port number: release that port").with(&[NeedsPortNumber]),
        C::new("DEVICE RATE", Text("code or n bps"), Read(modes::device_rate), "Pace display and sending, and set a serial line; 633 is 2400 bps with 8 data bits"),
        C::new("DEVICE CODE ASCII", None, Set(Choice::DeviceCode(DeviceCode::Ascii)), "A plain terminal"),
        C::new("DEVICE CODE 37", None, Set(Choice::DeviceCode(DeviceCode::Model37)), "Even parity on --plain output, for a Teletype 37"),
        C::new("DEVICE CODE EXTRA-PADDING", None, Set(Choice::DeviceCode(DeviceCode::ExtraPadding)), "NULs after CR on --plain output"),
        C::new("DEVICE CODE OTHER-PADDING", None, Set(Choice::DeviceCode(DeviceCode::OtherPadding)), "NULs after CR and LF on --plain output"),
        C::new("DEVICE CODE 2741", None, Set(Choice::DeviceCode(DeviceCode::Ibm2741)), "Spell missing keys as on an IBM 2741: \"c is Ctrl-C"),
        C::new("M", Text("n [m]"), Run(files::tape_command), "Tape command n, 1 to 14, with argument m").with(&[OnTape]),
    ]},
];
