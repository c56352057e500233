//! DO and WILL by hand: each is performed, or answers CANT.

use super::sub;
use crate::protocol::TelnetOption;
use crate::testing::Rig;

#[test]
fn every_option_on_either_side_is_performed_or_refused() {
    let either = [0, 1, 3, 4, 5, 17, 24, 25, 31, 32, 39, 42, 44, 255];
    let ours = [8, 9, 10, 11, 12, 13, 14, 15, 16, 33, 34];
    let the_hosts = [6, 7, 18, 70, 86, 201];

    for (word, verb, one_sided) in [("will", 251, &ours[..]), ("do", 253, &the_hosts)] {
        for option in 0..=255 {
            let mut rig = Rig::open("");
            let sent = rig.command(&format!("{word} {option}"));
            let is_nameless = TelnetOption::named().all(|(named, _)| named.0 != option);
            let is_performed = either.contains(&option)
                || one_sided.contains(&option)
                || (word == "do" && is_nameless);

            assert_eq!(
                sent.starts_with(&[255, verb, option]),
                is_performed,
                "{word} {option}"
            );
            assert_eq!(sent.is_empty(), !is_performed, "{word} {option}");
            assert_eq!(
                rig.said().contains("CANT"),
                !is_performed,
                "{word} {option}"
            );
        }
    }
}

#[test]
fn the_hosts_value_is_asked_for_and_shown() {
    for (option, answer, shown) in [
        (24, &b"\0vt52"[..], "vt52"),
        (32, b"\x00300,300", "300"),
        (39, b"\0\0USER\x01joe", "joe"),
    ] {
        let mut rig = Rig::open("");
        rig.command(&format!("do {option}"));
        assert_eq!(rig.host(&[255, 251, option]), sub(option, &[1]));

        rig.host(&sub(option, answer));
        let value = rig.port().wire().options().value(TelnetOption(option));
        assert!(value.unwrap().contains(shown));
    }
}

#[test]
fn a_request_that_the_present_modes_would_not_honour_is_refused() {
    let cases = [
        ("transmit = 'char'", &b""[..], "will linemode", "transmit"),
        ("protocol = 'old'", b"", "will echo", "was called"),
        ("", b"\xff\xfb\x07", "do echo", "twice"),
    ];
    for (settings, from_host, command, reason) in cases {
        let mut rig = Rig::open(settings);
        rig.host(from_host);
        assert_eq!(rig.command(command), b"");
        assert!(rig.said().contains(reason), "{command}");
    }
}

#[test]
fn sending_each_key_ends_a_linemode_that_was_offered_by_hand() {
    let mut rig = Rig::open("");
    rig.command("will linemode");
    rig.host(b"\xff\xfd\x22");
    assert_eq!(rig.command("mode char"), b"\xff\xfc\x22");
}
