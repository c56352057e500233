//! The example of the TIP User's Guide, section 5-B, with sockets that are TCP ports.

use crate::notice::Word;
use crate::port::{Connection, Opened};
use crate::testing::Rig;

fn with_parameters_set() -> Rig {
    let mut rig = Rig::new("[hosts.far]\naddress = \"192.0.2.1\"\nnumber = 158");
    rig.types("@SEND TO HOST 158\r@RECEIVE FROM HOST 158\r@SEND TO SOCKET 16002\r");
    assert_eq!(rig.port().call().state(), Connection::Idle);
    rig.types("@RECEIVE FROM SOCKET 16003\r");
    assert_eq!(rig.port().call().state(), Connection::Listening);
    rig
}

#[test]
fn the_protocol_commands_are_no_error_at_either_end() {
    let mut caller = with_parameters_set();
    caller.types("@PROTOCOL TO TRANSMIT\r@PROTOCOL TO RECEIVE\r");
    assert_eq!(caller.port().call().state(), Connection::Trying);
    caller.port().handle_opened(&Opened::Dialled);
    caller.types("@PROTOCOL TO RECEIVE\r");

    let mut called = with_parameters_set();
    let from = "192.0.2.1:5000".parse().unwrap();
    called.port().handle_opened(&Opened::Answered(from));
    called.types("@PROTOCOL BOTH\r");

    for mut rig in [caller, called] {
        assert!(!rig.said().contains("CANT"));
        assert!(rig.port().is_open());
    }
}

#[test]
fn an_end_whose_call_is_refused_waits_for_the_other_s() {
    let mut rig = with_parameters_set();
    rig.types("@PROTOCOL TO TRANSMIT\r@PROTOCOL TO RECEIVE\r");
    rig.port().handle_failed(Word::Refused.saying("far"));
    assert_eq!(rig.port().call().state(), Connection::Listening);
}

#[test]
fn a_socket_that_cannot_be_listened_on_is_no_failure_until_that_is_asked_for() {
    let mut rig = with_parameters_set();
    rig.port().handle_failed(Word::Cant.saying("it is in use"));
    assert!(
        rig.said()
            .ends_with("NOTE this end takes no call: it is in use")
    );
    assert!(!rig.port().call().has_failed());
}
