use std::fs;

use tempfile::TempDir;

use super::*;
use crate::config::Config;
use crate::config::settings::Settings;
use crate::testing::Rig;

fn load(files: &[(&str, &str)]) -> (TempDir, Result<Config, ConfigError>) {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    let config = Config::load(Some(&folder.path().join("config.toml")), None, |_| Ok(()));
    (folder, config)
}

fn settings_of(config: &Config, host: &str) -> Settings {
    config.resolve(host).unwrap().settings.settings()
}

#[test]
fn a_profile_lies_between_the_defaults_and_the_host_and_prints_so() {
    let text = "[defaults]\nprofile = 'bbs'\nterm = 'vt100'\nkeepalive = 5\n\
        [hosts.board]\naddress = 'a'\nsize = '132x37'\n\
        [hosts.game]\naddress = 'a'\nprofile = 'MUD'\n\
        [hosts.bare]\naddress = 'a'\nprofile = 'none'";
    let config = load(&[("config.toml", text)]).1.unwrap();
    let printed = config.to_toml();
    assert!(printed.contains("\n# intercept = \"none\"\n"), "{printed}");

    for config in [config, load(&[("config.toml", &printed)]).1.unwrap()] {
        for (host, expected) in [
            ("board", "ansi 132x37 @ 5"),
            ("game", "vt100 auto none 5"),
            ("bare", "vt100 auto @ 5"),
            ("stranger", "ansi 80x25 @ 5"),
        ] {
            let keys = [
                Setting::Term,
                Setting::Size,
                Setting::Intercept,
                Setting::Keepalive,
            ];
            let settings = settings_of(&config, host);
            assert_eq!(keys.map(|key| settings.show(key)).join(" "), expected);
        }
    }
}

#[test]
fn a_users_profile_inherits_and_its_hosts_share_one_compiled_pattern() {
    let host = |n| format!("[hosts.r{n}]\naddress = 'a'\nprofile = 'lab'\n");
    let (_folder, config) = load(&[
        ("config.toml", ""),
        ("hosts/all.toml", &(0..1000).map(host).collect::<String>()),
        ("profiles/lab.toml", "inherits = 'frr'\nerrors = '^oops'"),
        ("profiles/frr.toml", "inherits = 'frr'\nkeepalive = 7"),
    ]);
    let config = config.unwrap();

    let (first, last) = (settings_of(&config, "r0"), settings_of(&config, "r999"));
    assert!(std::ptr::eq(
        first.errors.regex().unwrap(),
        last.errors.regex().unwrap()
    ));
    assert!(last.errors.is_match("oops"));
    assert_eq!(last.on_open.0, ["terminal length 0"]);
    assert_eq!(last.keepalive.as_secs(), 7);
    assert!(config.profiles().names().contains(&"lab".into()));
}

#[test]
fn a_fault_names_its_file_line_and_key() {
    for (profile, expected) in [
        (
            "\npager = '(more'",
            "lab.toml:2: pager: '(more' is not a regex",
        ),
        ("profile = 'bbs'", "lab.toml:1: profile: a profile names"),
        ("promt = 'x'", "lab.toml:1: there is no setting 'promt'"),
        ("inherits = 'lab'", "'lab' inherits from itself"),
        ("inherits = 'junso'", "Did you mean junos?"),
    ] {
        let file = ("profiles/lab.toml", profile);
        let (_folder, used) = load(&[("config.toml", "[defaults]\nprofile = 'lab'"), file]);
        let fault = used.unwrap_err().0;
        assert!(fault.contains("config.toml:2: profile: "), "{fault}");
        assert!(fault.contains(expected), "{fault}");

        let (_folder, unused) = load(&[("config.toml", ""), file]);
        let fault = unused.unwrap().profiles().check_all().unwrap_err().0;
        assert!(fault.contains(expected), "{fault}");
    }
}

#[test]
fn set_puts_one_profile_in_the_place_of_another_at_once() {
    let mut rig = Rig::open("");
    rig.command("set profile bbs");
    assert_eq!(rig.port().screen().size().rows, 25);

    rig.command("set profile bsb");
    assert!(rig.said().contains("there is no profile 'bsb'"));
    assert_eq!(rig.port().settings().show(Setting::Encoding), "cp437");

    rig.command("set profile mud");
    assert_eq!(rig.port().settings().show(Setting::Encoding), "auto");
    assert_eq!(rig.port().settings().intercept.0, None);
}

#[test]
fn each_built_in_profile_knows_its_systems_words() {
    let mut profiles = Profiles::beside(None);
    profiles.check_all().unwrap();

    for (name, prompts, pager, error) in [
        (
            "cisco-ios",
            &["r1>", "sw-2.lab(config-if)#"][..],
            " --More-- ",
            "% Incomplete command.",
        ),
        (
            "frr",
            &["edge> ", "edge(config-router)# "],
            " --More-- ",
            "% [RIP] Unknown command: x",
        ),
        (
            "junos",
            &["joe@r1> ", "root# ", "root@r1:~ # "],
            "---(more 45%)---",
            "syntax error, expecting <command>.",
        ),
        (
            "huawei",
            &["<sw>", "[~sw-vlan7]", "HRP_M<fw>"],
            "  ---- More ----",
            "Error: Wrong parameter found at '^' position.",
        ),
        (
            "mikrotik",
            &[
                "[admin@r1] > ",
                "[admin@r 1] /ip address> ",
                "[admin@r1] >> ",
            ],
            "-- [Q quit|D dump|down]",
            "bad command name x (line 1 column 1)",
        ),
        (
            "u-boot",
            &["=> ", "U-Boot> ", "SMDK2410 # "],
            "",
            "Unknown command 'x' - try 'help'",
        ),
        (
            "linux",
            &[],
            "--More--(3%)",
            "cat: x: No such file or directory",
        ),
    ] {
        let settings = profiles.load(name).unwrap().settings.settings();
        let is_prompt = |line: &str| settings.prompt.as_ref().is_some_and(|it| it.is_match(line));
        assert!(prompts.iter().all(|line| is_prompt(line)), "{name}");
        assert_eq!(settings.pager.is_match(pager), !pager.is_empty(), "{name}");
        assert!(settings.errors.is_match(error), "{name}");

        for output in [
            "#####",
            "the first queue #",
            "Password: ",
            "  0 input errors",
        ] {
            assert!(
                !is_prompt(output) && !settings.errors.is_match(output),
                "{name}: {output}"
            );
        }
    }
}

#[test]
fn the_picker_completes_a_profile_and_open_takes_it() {
    let mut rig = Rig::new("");
    let offers = crate::hub::offers::search(&rig.hub, "a 99 profile=m");
    let names: Vec<&str> = offers.iter().map(|offer| offer.name.as_str()).collect();
    assert_eq!(names, ["a 99 profile=mikrotik", "a 99 profile=mud"]);

    rig.connect(names[1]);
    assert_eq!(rig.port().name(), "a:99");
    assert_eq!(rig.port().settings().intercept.0, None);
}
