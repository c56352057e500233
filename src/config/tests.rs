use super::address::{Address, AddressError};
use super::keymap::Lookup;
use super::settings::{Setting, Settings};
use super::*;
use crate::command::check;

const EXAMPLE: &str = include_str!("../../assets/config.toml");

fn read(bytes: impl AsRef<[u8]>) -> Result<Config, String> {
    Config::from_bytes(bytes.as_ref(), check).map_err(|fault| fault.0)
}

#[test]
fn a_file_reads_alike_however_it_was_saved() {
    let clean = read(EXAMPLE).unwrap().to_toml();
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{EXAMPLE}")
            .encode_utf16()
            .flat_map(order)
            .collect::<Vec<_>>()
    };
    let recased = EXAMPLE
        .replace("\"bs\"", "\"BS\"")
        .replace("\"cp437\"", "\"CP437\"");
    let recased = recased.replace("true", "True").replace("alt-e", "ALT-E");
    let texts = [
        format!("\u{feff}{EXAMPLE}"),
        EXAMPLE.replace('\n', "\r\n"),
        recased,
    ]
    .map(Vec::from);
    for bytes in texts
        .into_iter()
        .chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)])
    {
        assert_eq!(read(bytes).unwrap().to_toml(), clean);
    }
}

#[test]
fn a_fault_names_the_file_the_line_and_the_nearest_name() {
    for (text, parts) in [
        (
            "[defaults]\n\nkeepalve = 5",
            &["config.toml:3", "keepalve", "keepalive"][..],
        ),
        (
            "[hosts.a]\naddress = 'a'\necho = 'remot'",
            &["config.toml:3", "echo", "remote"],
        ),
        ("[hosts.a]\nadress = 'a'", &["config.toml:2", "address"]),
        (
            "theme = 'nope'",
            &["config.toml:1", "amber", "high-contrast"],
        ),
        (
            "[keys]\nf5 = 'send braek'",
            &["config.toml:2", "SEND BREAK"],
        ),
        (
            "[keys]\nf5 = 'set encodng gbk'",
            &["config.toml:2", "f5", "encoding"],
        ),
        (
            "[keys]\nf5 = 'set echo=remot'",
            &["config.toml:2", "f5", "remote"],
        ),
        ("[keys]\nf5 = 'do ecoh'", &["config.toml:2", "f5", "ECHO"]),
        ("[hosts.a]\nport = 23", &["config.toml:2", "host:2323"]),
        (
            "[hosts.a.b.c]",
            &["config.toml:1", "needs quotes", "\"a.b.c\""],
        ),
        (
            "[defaults]\ntheme = 'dark'",
            &["config.toml:2", "top of the file"],
        ),
        ("\n[defaults", &["config.toml:2"]),
    ] {
        let fault = read(text).unwrap_err();
        assert!(parts.iter().all(|part| fault.contains(part)), "{fault}");
    }
}

#[test]
fn what_is_printed_reads_back_and_holds_no_answer() {
    let printed = read(EXAMPLE).unwrap().to_toml();
    assert!(!printed.contains("admin"));
    assert_eq!(read(&printed).unwrap().hosts.len(), 3);
}

#[test]
fn every_offered_value_is_valid() {
    for &setting in Setting::ALL {
        for value in setting.choices() {
            Settings::default().set(setting, &value).unwrap();
        }
    }
}

#[test]
fn every_built_in_theme_and_keymap_loads_and_a_users_own_inherits() {
    for (name, _) in theme::BUILT_IN {
        read(format!("theme = '{name}'")).unwrap();
    }
    for (name, _) in keymap::BUILT_IN {
        read(format!("keymap = '{name}'")).unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("themes")).unwrap();
    std::fs::write(
        folder.path().join("themes/mine.toml"),
        "inherits = 'amber'\n[roles]\nkey = 'blue'",
    )
    .unwrap();
    std::fs::write(folder.path().join("config.toml"), "theme = 'mine'").unwrap();
    let theme = Config::load(Some(&folder.path().join("config.toml")), None, check)
        .unwrap()
        .theme;
    assert_eq!(
        (theme.monochrome, theme.key.fg),
        (true, Some(ratatui::style::Color::Blue))
    );
}

#[test]
fn keys_are_bound_and_freed() {
    let keymap = read(EXAMPLE).unwrap().keymap;
    assert!(matches!(
        keymap.lookup(&["f5".parse().unwrap()]),
        Lookup::Command("send break")
    ));
    assert!(!keymap.takes("alt-e".parse().unwrap()));
    let default = read("").unwrap().keymap;
    assert!(
        ["alt-b", "alt-f", "alt-d", "alt-.", "f1", "ctrl-a"]
            .iter()
            .all(|key| !default.takes(key.parse().unwrap()))
    );
}

#[test]
fn every_form_of_a_host() {
    let config = read(format!("{EXAMPLE}[hosts.imp]\naddress = 'i'\nnumber = 108")).unwrap();
    for (text, address) in [
        ("a", "a:23"),
        ("a smtp", "a:25"),
        ("a:99", "a:99"),
        ("::1 99", "[::1]:99"),
        ("[::1]:99", "[::1]:99"),
        ("telnet://joe:pw@a/", "a:23"),
        ("TELNETS://a", "telnets://a:992"),
        ("127,1,2323", "127.0.0.1:2323"),
        ("CORE-SW 99", "192.0.2.1:99"),
        ("15", "192.0.2.1:23"),
        ("1/44", "i:23"),
    ] {
        assert_eq!(config.resolve(text).unwrap().address.to_string(), address);
    }
    for text in [
        "",
        "a 0",
        "a 65536",
        "a:1 2",
        "ssh://a",
        "[a]",
        "1.2.3.256",
        "256,1,23",
        "1,65536,23",
        "-x",
    ] {
        assert!(
            matches!(Address::parse(text), Err(AddressError::Bad(_))),
            "{text}"
        );
    }
    assert!(matches!(
        Address::parse("127,1,65536"),
        Err(AddressError::Cant(_))
    ));
}

#[test]
fn a_fault_in_a_list_names_the_line_of_its_entry() {
    let text = "[defaults]\nlogin = [\n  { expect = 'a', send = 'b' },\n  { expect = 'c', sned = 'd' },\n]";
    let fault = Config::from_bytes(text.as_bytes(), |_| Ok(()))
        .err()
        .unwrap()
        .0;
    assert!(fault.contains(":4: login: entry 2"), "{fault}");
    assert!(fault.contains("did you mean send"), "{fault}");
}

/// As large as the manual allows for. Work for each host that grew with the book would take hours in a debug build.
#[test]
fn a_book_of_fifty_thousand_hosts_is_read_and_searched() {
    const HOSTS: usize = 50_000;
    let host = |n| format!("[hosts.h{n}]\naddress = 'a{n}'\nnumber = {n}\necho = 'local'\n");
    let config = read((0..HOSTS).map(host).collect::<String>()).unwrap();

    assert_eq!(config.hosts.len(), HOSTS);
    for (number, host) in config.hosts.iter().enumerate() {
        for text in [format!("H{number}"), number.to_string()] {
            assert_eq!(config.resolve(&text).unwrap().name, host.name);
        }
    }
}

#[test]
fn a_name_in_its_own_case_wins_and_a_number_is_given_once() {
    let book = "[hosts.Sw]\naddress = 'a'\nnumber = 1\n[hosts.sw]\naddress = 'b'\n";
    let config = read(book).unwrap();
    for (text, host) in [("Sw", "a"), ("sw", "b"), ("SW", "a"), ("1", "a")] {
        assert_eq!(config.resolve(text).unwrap().address.host, host);
    }

    assert_eq!(
        read(format!("{book}number = 1")).unwrap_err(),
        "config.toml:6: number: Sw has this number already"
    );
}

#[test]
fn a_binding_replaces_those_that_it_would_hide_or_be_hidden_by() {
    let keys = "'f1 a' = 'quit'\n'f1 b' = 'quit'\nf1 = 'copy'\nf2 = 'quit'\n'f2 a' = 'zoom'\n'f2 b' = 'split'\n\
                f3 = 'quit'\n'f3 a' = 'none'\nf4 = 'quit'\nF4 = 'close'";
    let config = read(format!("keymap = 'minimal'\n[keys]\n{keys}")).unwrap();
    let bound: Vec<_> = config
        .keymap
        .bindings()
        .map(|(keys, line)| format!("{}={line}", keymap::spell(keys)))
        .collect();

    assert!(
        bound.ends_with(&["F1=copy", "F2 a=zoom", "F2 b=split", "F4=close"].map(String::from)),
        "{bound:?}"
    );
    assert!(
        !bound.iter().any(|binding| binding.ends_with("quit")),
        "{bound:?}"
    );
}

#[test]
fn a_table_of_twenty_thousand_keys_is_read_and_listed() {
    let keys: String = ('一'..)
        .take(20_000)
        .map(|c| format!("'f5 {c} x' = 'quit'\n"))
        .collect();
    let config = Config::from_bytes(format!("[keys]\n{keys}").as_bytes(), |_| Ok(())).unwrap();
    assert_eq!(
        config.keymap.continuations(&["f5".parse().unwrap()]).len(),
        20_000
    );
}

#[test]
fn a_broken_character_is_a_fault_only_outside_a_comment() {
    assert!(read(b"[defaults]\nuser = 'a#b' # caf\xe9").is_ok());

    let hashes = "#".repeat(1 << 20);
    let fault = read([b"[defaults]\nuser = '", hashes.as_bytes(), b"\xe9'"].concat()).unwrap_err();
    assert!(
        fault.starts_with("config.toml:2: this line is not valid Unicode"),
        "{fault}"
    );
}

#[test]
fn a_wrong_key_in_a_table_with_no_address_suggests_address() {
    for key in ["host", "ip", "hostname"] {
        let text = format!("[hosts.a]\n{key} = '192.0.2.1'");
        let fault = Config::from_bytes(text.as_bytes(), |_| Ok(()))
            .unwrap_err()
            .0;
        assert!(fault.contains("did you mean address?"), "{fault}");
    }
}

#[test]
fn the_terminal_program_is_a_list_or_words_with_quotes() {
    for value in [r#"["my term", "-e"]"#, r#""'my term' -e""#] {
        let config = read(format!("terminal = {value}")).unwrap();
        assert_eq!(config.terminal, ["my term", "-e"]);
    }
    let fault = read(r#"terminal = "'my term""#).unwrap_err();
    assert!(fault.contains("config.toml:1"), "{fault}");
}
