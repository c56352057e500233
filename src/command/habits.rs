//! Commands that people and scripts bring from telnet(1).

use super::{Call, Reply, help, modes};
use crate::config::settings::{Choice, Setting};
use crate::config::values::Enter;
use crate::notice::{Notice, Word};
use crate::port::{EchoMode, Signal, TransmitMode};
use crate::protocol::{TelnetOption, Verb};

pub fn display(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let key = call.argument();
    if key.is_empty() {
        return help::settings(call);
    }
    if key.eq_ignore_ascii_case("escape") {
        let escape = call.hub.config.keymap.escape_in_carets();
        return call.reply(Word::Note, format!("escape is {escape}"));
    }

    let setting = Setting::from_key(key).map_err(|fault| Word::Bad.saying(fault))?;
    modes::set_or_show(call, setting, "")
}

pub fn toggle_crlf(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let sends_crlf = matches!(call.port().settings().enter, Enter::Auto | Enter::CrLf);
    let enter = if sends_crlf {
        Enter::Telnet
    } else {
        Enter::CrLf
    };
    modes::choose(call, Choice::Enter(enter))
}

pub fn toggle_options(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let is_on = call.port().settings().show_options;
    modes::choose(call, Choice::ShowOptions(!is_on))
}

pub fn send_escape(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let Some(key) = call.hub.config.keymap.escape else {
        return Err(Word::Cant.saying("there is no escape key"));
    };

    let port = call.port();
    port.require_open()?;
    port.type_key(key);
    port.transmit_now();
    Ok(Reply::Nothing)
}

pub fn logout(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.port()
        .signal(Signal::Negotiation(Verb::Do, TelnetOption::LOGOUT))?;
    Ok(Reply::Nothing)
}

/// A lone `e` is more likely an unfinished ECHO than a wish to leave.
pub fn exit(call: &mut Call<'_>) -> Result<Reply, Notice> {
    if call.parsed.is_abbreviated {
        return Err(Word::Bad.saying("that could be ECHO or EXIT; type EXIT in full to leave"));
    }
    super::session::quit(call)
}

/// STATUS under the name `telnet`, where it describes the connection and asks the host nothing.
pub fn status(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let port = call.port();
    if port.is_open() {
        let modes = port.modes();
        let mode = match modes.transmit {
            TransmitMode::Character => "single character mode",
            _ => "line-by-line mode",
        };
        let echoer = match modes.echo {
            EchoMode::Remote | EchoMode::Hidden => "Remote",
            _ => "Local",
        };
        let host = port
            .call()
            .host()
            .map_or(port.name(), |host| &host.address.host);
        port.say(Word::Status, format!("Connected to {host}."));
        port.say(Word::Status, format!("Operating in {mode}"));
        port.say(Word::Status, format!("{echoer} character echo"));
    } else {
        port.say(Word::Status, "No connection.");
    }

    let escape = call.hub.config.keymap.escape_in_carets();
    call.reply(Word::Status, format!("Escape character is '{escape}'."))
}

#[cfg(test)]
mod tests {
    use crate::testing::Rig;

    #[test]
    fn toggle_crlf_changes_enter_only_where_keys_go_singly() {
        let mut rig = Rig::remote("");
        rig.command("toggle crlf");
        assert_eq!(rig.types("\r"), b"\r\0");
        rig.command("toggle crlf");
        assert_eq!(rig.types("\r"), b"\r\n");

        let mut rig = Rig::open("");
        rig.command("toggle crlf");
        assert_eq!(rig.types("a\r"), b"a\r\n");
    }

    #[test]
    fn toggle_options_makes_messages_of_the_negotiation() {
        let mut rig = Rig::open("");
        rig.command("toggle options");
        rig.host(b"\xff\xfb\x01");
        let said = rig.said();
        assert!(
            said.contains("RCVD WILL ECHO") && said.contains("SENT DO ECHO"),
            "{said}"
        );

        rig.command("toggle options");
        rig.host(b"\xff\xfb\x03");
        assert!(!rig.said().contains("SGA"));
    }

    #[test]
    fn the_host_gets_what_telnet_would_send() {
        let mut rig = Rig::remote("");
        rig.host(b"\xff\xfb\x05");
        assert_eq!(rig.command("send escape"), b"\x1d");
        assert_eq!(rig.command("send getstatus"), b"\xff\xfa\x05\x01\xff\xf0");
        assert_eq!(rig.command("logout"), b"\xff\xfd\x12");
        assert_eq!(Rig::open("").command("send escape"), b"\x1d");
    }

    #[test]
    fn display_shows_and_never_sets() {
        let mut rig = Rig::open("");
        rig.command("display escape");
        assert!(rig.said().contains("escape is ^]"));
        rig.command("display enter");
        assert!(rig.said().contains("enter is auto"));
        rig.command("display enter cr");
        assert!(rig.said().contains("BAD"));
    }

    #[test]
    fn disconnect_closes_and_only_a_whole_exit_quits() {
        let mut rig = Rig::open("");
        rig.command("disconnect");
        assert!(!rig.port().is_open());
        rig.command("e");
        assert!(!rig.hub.is_quitting);
        rig.command("exit");
        assert!(rig.hub.is_quitting);
    }
}
