//! A program that uses all of the public API of teletip 0.1.0. It must compile and pass unchanged in later releases.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::{Duration, Instant};

use teletip::protocol::{
    Command, Event, Fault, Frame, OldSignal, Outcome, Policy, Side, Telnet, TelnetOption, Transmit,
    Verb,
};

const ECHO: TelnetOption = TelnetOption::ECHO;

fn receive(telnet: &mut Telnet, mut input: &[u8], now: Instant) -> Vec<u8> {
    let mut text = Vec::new();
    while !input.is_empty() {
        text.extend_from_slice(telnet.receive(&mut input, now));
    }
    text
}

fn events(telnet: &mut Telnet) -> Vec<Event> {
    std::iter::from_fn(|| telnet.poll_event()).collect()
}

fn sent(telnet: &mut Telnet) -> Vec<u8> {
    std::iter::from_fn(|| telnet.poll_transmit())
        .flat_map(|transmit| transmit.bytes)
        .collect()
}

#[test]
fn the_types_keep_their_traits() {
    fn ordinary<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
    fn value<T: Clone + Eq + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {
    }
    fn copied<T: Copy>() {}
    fn key<T: Copy + Ord + Hash>() {}
    fn shown<T: Display>() {}
    fn error<T: Error>() {}

    ordinary::<(Telnet, Policy)>();
    value::<(
        Command,
        Event,
        Fault,
        Frame,
        OldSignal,
        Outcome,
        Side,
        TelnetOption,
        Transmit,
        Verb,
    )>();
    copied::<(Command, Fault, Outcome, Verb)>();
    key::<(Side, TelnetOption)>();
    shown::<Command>();
    shown::<Frame>();
    shown::<OldSignal>();
    shown::<TelnetOption>();
    shown::<Verb>();
    error::<Fault>();
}

#[test]
fn the_codes_keep_their_numbers_and_names() {
    let commands = [
        (Command::EndOfFile, 236, "EOF"),
        (Command::Suspend, 237, "SUSP"),
        (Command::Abort, 238, "ABORT"),
        (Command::EndOfRecord, 239, "EOR"),
        (Command::Nop, 241, "NOP"),
        (Command::DataMark, 242, "DM"),
        (Command::Break, 243, "BRK"),
        (Command::InterruptProcess, 244, "IP"),
        (Command::AbortOutput, 245, "AO"),
        (Command::AreYouThere, 246, "AYT"),
        (Command::EraseCharacter, 247, "EC"),
        (Command::EraseLine, 248, "EL"),
        (Command::GoAhead, 249, "GA"),
    ];
    for (command, code, name) in commands {
        assert_eq!((command as u8, command.to_string().as_str()), (code, name));
    }

    // These two matches have no other arm, as a user's may not.
    for verb in [Verb::Will, Verb::Wont, Verb::Do, Verb::Dont] {
        let expected = match verb {
            Verb::Will => (251, "WILL"),
            Verb::Wont => (252, "WONT"),
            Verb::Do => (253, "DO"),
            Verb::Dont => (254, "DONT"),
        };
        assert_eq!((verb as u8, verb.to_string().as_str()), expected);
    }
    for side in [Side::Us, Side::Him] {
        match side {
            Side::Us => assert!(side < Side::Him),
            Side::Him => assert!(side > Side::Us),
        }
    }
}

#[test]
fn the_options_keep_their_numbers_and_names() {
    let options = [
        (TelnetOption::BINARY, 0, "BINARY"),
        (TelnetOption::ECHO, 1, "ECHO"),
        (TelnetOption::RECONNECTION, 2, "RECONNECTION"),
        (TelnetOption::SGA, 3, "SGA"),
        (TelnetOption::MESSAGE_SIZE, 4, "MESSAGE-SIZE"),
        (TelnetOption::STATUS, 5, "STATUS"),
        (TelnetOption::TIMING_MARK, 6, "TIMING-MARK"),
        (TelnetOption::RCTE, 7, "RCTE"),
        (TelnetOption::NAOL, 8, "NAOL"),
        (TelnetOption::NAOP, 9, "NAOP"),
        (TelnetOption::NAOCRD, 10, "NAOCRD"),
        (TelnetOption::NAOHTS, 11, "NAOHTS"),
        (TelnetOption::NAOHTD, 12, "NAOHTD"),
        (TelnetOption::NAOFFD, 13, "NAOFFD"),
        (TelnetOption::NAOVTS, 14, "NAOVTS"),
        (TelnetOption::NAOVTD, 15, "NAOVTD"),
        (TelnetOption::NAOLFD, 16, "NAOLFD"),
        (TelnetOption::EXTEND_ASCII, 17, "EXTEND-ASCII"),
        (TelnetOption::TTYPE, 24, "TTYPE"),
        (TelnetOption::EOR, 25, "EOR"),
        (TelnetOption::NAWS, 31, "NAWS"),
        (TelnetOption::TSPEED, 32, "TSPEED"),
        (TelnetOption::LFLOW, 33, "LFLOW"),
        (TelnetOption::LINEMODE, 34, "LINEMODE"),
        (TelnetOption::NEW_ENVIRON, 39, "NEW-ENVIRON"),
        (TelnetOption::CHARSET, 42, "CHARSET"),
        (TelnetOption::COM_PORT, 44, "COM-PORT"),
        (TelnetOption::MSSP, 70, "MSSP"),
        (TelnetOption::MCCP2, 86, "MCCP2"),
        (TelnetOption::GMCP, 201, "GMCP"),
        (TelnetOption::EXOPL, 255, "EXOPL"),
    ];
    for (option, code, name) in options {
        assert_eq!(option, TelnetOption(code));
        assert_eq!((option.0, option.to_string().as_str()), (code, name));
    }
}

#[test]
fn every_variant_can_be_named() {
    let _ = [
        Outcome::Accepted,
        Outcome::Refused,
        Outcome::Granted,
        Outcome::Denied,
    ];
    let _ = [Outcome::Repeat, Outcome::Contradiction, Outcome::Unagreed];
    let _ = [
        OldSignal::NoEcho,
        OldSignal::Echo,
        OldSignal::HideYourInput,
        OldSignal::Ascii,
    ];
    let _ = [OldSignal::Transparent, OldSignal::Ebcdic];
    let _ = [
        Fault::Overlong(ECHO),
        Fault::Unterminated(ECHO),
        Fault::NoOption,
        Fault::Loop(ECHO),
    ];
    let _ = Frame::Old(OldSignal::TipCommand(String::from("ECHO LOCAL")));
}

#[test]
fn an_offer_is_answered_by_the_policy() {
    let now = Instant::now();
    let policy = Policy::default().accepting(Side::Him, ECHO);
    let offer = Frame::Negotiation(Verb::Will, ECHO);
    assert_eq!(offer.to_string(), "WILL ECHO");

    let mut telnet = Telnet::new(policy.clone());
    assert_eq!(
        receive(&mut telnet, b"\xff\xfb\x01a\xff\xffb", now),
        b"a\xffb"
    );
    assert!(telnet.is_enabled(Side::Him, ECHO));
    assert_eq!(sent(&mut telnet), b"\xff\xfd\x01");

    let seen = events(&mut telnet);
    assert!(seen.contains(&Event::Received(offer.clone(), Outcome::Accepted)));
    assert!(seen.contains(&Event::Changed {
        side: Side::Him,
        option: ECHO,
        enabled: true
    }));
    assert!(seen.contains(&Event::Sent(Frame::Negotiation(Verb::Do, ECHO))));

    let mut telnet = Telnet::new(policy);
    telnet.policy_mut().set(Side::Him, ECHO, false);
    receive(&mut telnet, b"\xff\xfb\x01", now);
    assert!(events(&mut telnet).contains(&Event::Received(offer, Outcome::Refused)));
    assert_eq!(sent(&mut telnet), b"\xff\xfe\x01");
}

#[test]
fn a_request_is_granted_or_times_out() {
    let now = Instant::now();
    let delay = Duration::from_millis(40);
    let mut telnet = Telnet::default();
    assert!(!telnet.send_subnegotiation(TelnetOption::NAWS, b"x"));

    telnet.request(Side::Us, TelnetOption::NAWS, true, now);
    receive(&mut telnet, b"\xff\xfd\x1f", now + delay);
    assert!(events(&mut telnet).contains(&Event::RoundTrip(delay)));
    assert!(telnet.send_subnegotiation(TelnetOption::NAWS, b"\xff"));
    assert_eq!(
        sent(&mut telnet),
        b"\xff\xfb\x1f\xff\xfa\x1f\xff\xff\xff\xf0"
    );
    assert!(
        events(&mut telnet).contains(&Event::Sent(Frame::Subnegotiation(
            TelnetOption::NAWS,
            vec![255]
        )))
    );

    telnet.request(Side::Him, ECHO, true, now);
    let deadline: Instant = telnet.poll_timeout().unwrap();
    telnet.handle_timeout(deadline);
    assert!(events(&mut telnet).contains(&Event::Fault(Fault::Unanswered(Verb::Do, ECHO))));
}

#[test]
fn text_data_and_commands_are_framed() {
    let mut telnet = Telnet::default();
    telnet.send_data(b"\xff");
    assert_eq!(telnet.backlog(), 2_usize);

    telnet.send_text(b"a\rb\r\n");
    telnet.send_command(Command::Break);
    assert_eq!(sent(&mut telnet), b"\xff\xffa\r\0b\r\n\xff\xf3");
    assert!(events(&mut telnet).contains(&Event::Sent(Frame::Command(Command::Break))));

    receive(&mut telnet, b"\xff\x01", Instant::now());
    assert_eq!(
        events(&mut telnet),
        [Event::Fault(Fault::UnknownCommand(1))]
    );
}

#[test]
fn a_synch_is_urgent_and_drops_text_up_to_its_mark() {
    let now = Instant::now();
    let mut telnet = Telnet::default();
    telnet.send_synch();
    let Transmit { bytes, urgent, .. } = telnet.poll_transmit().unwrap();
    assert!(urgent && !Transmit::default().urgent);
    assert_eq!([bytes, sent(&mut telnet)].concat(), b"\xff\xf2");

    telnet.handle_urgent(true, now);
    assert_eq!(receive(&mut telnet, b"dropped", now), b"");
    telnet.handle_urgent(false, now);
    assert_eq!(receive(&mut telnet, b"\xff\xf2kept", now), b"kept");
}
